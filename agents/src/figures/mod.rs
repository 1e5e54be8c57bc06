//! Checks each figure of an explanation against the results that its passage is about, with no model call.

mod across;
mod claims;
mod conventions;
mod derived;
mod extract;
mod mentions;
mod passages;
mod prose;
mod rows;
mod scope;
mod stated;
#[cfg(test)]
mod tests;

use crate::feed::{Cell, Figure};
use candela_engine::{Data, insight::Summary, text};
use claims::Claims;
use conventions::Phrase;
use extract::WrittenNumber;
use mentions::Mentions;
use passages::{Outline, Passages};
use prose::{Prose, Span, is_within};
use rows::Rows;
use std::sync::Arc;

const MOST_FIGURES: usize = 500;
/// How many of a paragraph's other figures, the nearest first, a figure may be computed from.
const MOST_OPERANDS: usize = 4;
const CURRENCY_SIGNS: [char; 5] = ['$', '€', '£', '¥', '₹'];
const ENGLISH_WORDS: &str = "the what which how why and with has have are were by";

/// A result that an explanation may speak of.
#[derive(Clone)]
pub(crate) struct Subject {
    pub id: String,
    pub name: String,
    pub data: Data,
    pub summary: Arc<Summary>,
    /// Its instruction, SQL and caveats, whose numbers may be repeated.
    pub wording: String,
    /// Whether it is from an earlier turn.
    pub earlier: bool,
}

/// Finds the figures of `text`, and for each what supports it.
pub(crate) fn check(text: &str, question: &str, subjects: &[Subject]) -> anyhow::Result<Vec<Figure>> {
    let mut numbers = extract::numbers(text);
    if numbers.is_empty() {
        return Ok(Vec::new());
    }
    let prose = Prose::new(text);
    let names: Vec<Span> = subjects.iter().flat_map(|subject| mentions::names_with_digits(&prose, subject)).collect();
    numbers.retain(|number| !names.iter().any(|name| is_within(&prose.span_of(&number.bytes), name)));
    numbers.truncate(MOST_FIGURES);

    let mut results = Vec::new();
    for subject in subjects {
        let rows = Rows::read(subject)?;
        results.push(Evidence { subject, mentions: Mentions::find(&prose, subject, &rows), rows });
    }
    results.sort_by_key(|result| result.subject.earlier);

    let checker = Checker { prose: &prose, question, results: &results };
    let statements = checker.statements(&numbers);
    let mut facts: Vec<Option<Fact>> = statements.iter().map(|statement| checker.within_a_result(statement)).collect();
    for (index, statement) in statements.iter().enumerate() {
        if facts[index].is_none() {
            facts[index] = checker.across_results(statement, nearby_facts(index, &statements, &facts));
        }
    }
    for (number, fact) in numbers.iter().zip(&mut facts) {
        fact.take_if(|fact| has_another_currency(text, number, fact, subjects));
    }
    Ok(numbers.iter().zip(facts).map(|(number, fact)| figure(text, number, fact)).collect())
}

/// A result, and where the text names it.
struct Evidence<'a> {
    subject: &'a Subject,
    rows: Rows,
    mentions: Mentions,
}

impl Evidence<'_> {
    fn fact(&self, value: f64, reason: &'static str, cells: Vec<Cell>) -> Fact {
        Fact { value: Some(value), reason, result: Some(self.subject.id.clone()), cells }
    }
}

/// What supports a figure.
#[derive(Clone)]
struct Fact {
    /// The exact amount. `None` for a label or a convention, with which nothing is computed.
    value: Option<f64>,
    reason: &'static str,
    result: Option<String>,
    cells: Vec<Cell>,
}

impl Fact {
    fn given(reason: &'static str) -> Self {
        Self { value: None, reason, result: None, cells: Vec::new() }
    }
}

/// A figure, with what the text says around it.
struct Statement<'a> {
    number: &'a WrittenNumber,
    span: Span,
    passages: Passages,
    claims: Claims,
    /// The other amounts in its clause.
    neighbours: Vec<&'a WrittenNumber>,
    /// In another language, the lack of an English word means nothing.
    is_english: bool,
}

struct Checker<'a> {
    prose: &'a Prose<'a>,
    question: &'a str,
    /// This turn's first.
    results: &'a [Evidence<'a>],
}

impl<'a> Checker<'a> {
    fn statements(&self, numbers: &'a [WrittenNumber]) -> Vec<Statement<'a>> {
        let prose = self.prose;
        let amounts: Vec<&WrittenNumber> = numbers.iter().filter(|number| !number.looks_like_year).collect();
        let amount_spans: Vec<Span> = amounts.iter().map(|number| prose.span_of(&number.bytes)).collect();
        let row_mentions = self.results.iter().flat_map(|result| &result.mentions.of_rows);
        let mut label_spans: Vec<Span> = row_mentions.map(|mention| mention.span.clone()).collect();
        label_spans.retain(|label| !amount_spans.iter().any(|amount| is_within(label, amount)));
        let outline = Outline::new(prose, &amount_spans, &label_spans);
        let is_english = prose.has_any(&(0..prose.words.len()), ENGLISH_WORDS)
            || text::words(self.question).iter().any(|word| text::listed(ENGLISH_WORDS, word));

        let mut statements = Vec::new();
        for number in numbers {
            let span = prose.span_of(&number.bytes);
            let passages = outline.around(span.start);
            let mut neighbours = Vec::new();
            for (amount, amount_span) in amounts.iter().zip(&amount_spans) {
                if amount.bytes != number.bytes && passages.clause.contains(&amount_span.start) {
                    neighbours.push(*amount);
                }
            }
            let claims = Claims::read(prose, number, &span, &passages);
            statements.push(Statement { number, span, passages, claims, neighbours, is_english });
        }
        statements
    }

    fn within_a_result(&self, statement: &Statement<'_>) -> Option<Fact> {
        let number = statement.number;
        let phrase =
            Phrase { prose: self.prose, number, span: &statement.span, sentence: &statement.passages.sentence };
        if phrase.is_convention() || phrase.is_sound_p_value_bound(self.results) {
            return Some(Fact::given("A convention"));
        }
        let discussed = scope::discussed(self.results, statement);
        let mut meant = discussed.clone();
        meant.retain(|result| !scope::is_said_of_another(result, self.results, statement));
        let in_meant = |find: fn(&Evidence<'_>, &Statement<'_>) -> Option<Fact>| {
            meant.iter().find_map(|result| find(result, statement))
        };
        if number.looks_like_year
            && let Some(year) = self.results.iter().find_map(|result| stated::label(result, number))
        {
            return Some(year);
        }
        in_meant(stated::cell)
            .or_else(|| in_meant(stated::column_total))
            .or_else(|| discussed.iter().find_map(|result| stated::extent(result, number)))
            .or_else(|| in_meant(derived::support))
            .or_else(|| self.total_from_elsewhere(statement))
            .or_else(|| discussed.iter().find_map(|result| stated::label(result, number)))
            .or_else(|| self.repeated(number, &discussed))
    }

    /// A total is often cited without naming its result, as in "124 of the 344".
    fn total_from_elsewhere(&self, statement: &Statement<'_>) -> Option<Fact> {
        for result in self.results {
            let is_unclaimed = !scope::is_said_of_another(result, self.results, statement);
            let is_unlikely_by_chance = statement.number.significant_digits >= 3 || !statement.neighbours.is_empty();
            let found =
                if result.rows.count() == 1 && (statement.claims.whole || (is_unclaimed && is_unlikely_by_chance)) {
                    stated::cell(result, statement)
                } else if statement.claims.whole {
                    stated::column_total(result, statement)
                } else {
                    None
                };
            if found.is_some() {
                return found;
            }
        }
        None
    }

    fn repeated(&self, number: &WrittenNumber, discussed: &[&Evidence<'_>]) -> Option<Fact> {
        let this_turn = self.results.iter().filter(|result| !result.subject.earlier);
        let mut wordings = this_turn.chain(discussed.iter().copied()).map(|result| &result.subject.wording);
        let is_repeated =
            stated::repeats(number, self.question) || wordings.any(|wording| stated::repeats(number, wording));
        is_repeated.then(|| Fact::given("From the question or the query"))
    }

    fn across_results(&self, statement: &Statement<'_>, written: Vec<Fact>) -> Option<Fact> {
        let discussed = scope::discussed(self.results, statement);
        let mut totals = Vec::new();
        for result in self.results {
            let is_discussed = discussed.iter().any(|other| other.subject.id == result.subject.id);
            if statement.claims.whole && result.rows.count() == 1 && !is_discussed {
                totals.push(result);
            }
        }
        across::support(self.prose, &discussed, &totals, written, statement)
    }
}

/// Whether the text has "$820" for a cell that is shown as €820.
fn has_another_currency(text: &str, number: &WrittenNumber, fact: &Fact, subjects: &[Subject]) -> bool {
    let before = text[..number.bytes.start].trim_end_matches('*').chars().next_back();
    let Some(sign) = before.filter(|sign| CURRENCY_SIGNS.contains(sign)) else { return false };
    let Some(cell) = fact.cells.first() else { return false };
    let Some(subject) = subjects.iter().find(|subject| fact.result.as_ref() == Some(&subject.id)) else { return false };
    let columns = subject.data.columns();
    let symbol = columns.get(cell.column).and_then(|column| column.format.as_ref()?.symbol.as_deref());
    symbol.is_some_and(|symbol| symbol.contains(CURRENCY_SIGNS) && !symbol.contains(sign))
}

/// The amounts behind the supported figures nearest to this one in its paragraph.
fn nearby_facts(index: usize, statements: &[Statement<'_>], facts: &[Option<Fact>]) -> Vec<Fact> {
    let paragraph = &statements[index].passages.paragraph;
    let mut others: Vec<usize> = (0..statements.len()).collect();
    others.retain(|other| statements[*other].passages.paragraph == *paragraph && !statements[*other].number.percent);
    others.sort_by_key(|other| other.abs_diff(index));
    let supported = others.into_iter().filter_map(|other| facts[other].clone());
    supported.filter(|fact| fact.value.is_some()).take(MOST_OPERANDS).collect()
}

fn figure(text: &str, number: &WrittenNumber, fact: Option<Fact>) -> Figure {
    let utf16_offset = |byte: usize| text[..byte].encode_utf16().count();
    let supported = fact.is_some();
    let fact = fact.unwrap_or(Fact::given("The result does not support this figure"));
    Figure {
        start: utf16_offset(number.bytes.start),
        end: utf16_offset(number.bytes.end),
        supported,
        reason: fact.reason.into(),
        cells: fact.cells,
        result: fact.result,
    }
}
