//! Reads a message against every table, and picks the table that it is about.

use super::{
    conditions::{Scanner, join_tests},
    draft::Draft,
    grammar::Parser,
    lexicon::Lexicon,
    meaning::{Analysis, Measure, Question},
    settle::{Settled, settle},
    spans::Grain,
    sql::{Writer, Written},
    times::{Calendar, join_times},
    tokens::{Puzzle, Rewording, Term, Token, split},
    vocabulary::Word,
};
use crate::view::{Concept, FieldId, Role, View, as_words};
use candela_engine::text;
use chrono::NaiveDate;

/// What a follow-up builds on.
#[derive(Clone)]
pub(super) struct Earlier {
    pub table: usize,
    draft: Draft,
}

pub(super) struct Reading {
    /// A position among the reader's tables.
    pub table: usize,
    pub settled: Settled,
    pub written: Written,
    pub is_follow_up: bool,
    draft: Draft,
    /// Lower for a likelier reading: whether a verb fits nothing here, whether the table is unnamed, and the joins.
    doubt: (bool, bool, usize),
}

impl Reading {
    pub fn question(&self) -> &Question {
        &self.settled.question
    }

    /// Whether it follows up on the earlier question, and groups the rows as that did.
    pub fn keeps_groups_of(&self, earlier: &Earlier) -> bool {
        self.is_follow_up && self.table == earlier.table && self.draft.keys == earlier.draft.keys
    }

    pub fn as_earlier(&self) -> Earlier {
        Earlier { table: self.table, draft: self.draft.clone() }
    }
}

pub(super) struct Reader {
    pub lexicons: Vec<Lexicon>,
    pub today: NaiveDate,
    /// Taught terms that are defined in words, and those words.
    pub definitions: Vec<(String, String)>,
}

/// Whether a message starts like a follow-up.
fn continues(tokens: &[Token]) -> bool {
    const OPENINGS: [&str; 6] = ["only", "just", "and", "by", "per", "excluding"];
    let opens_so = tokens.first().is_some_and(|first| OPENINGS.contains(&first.written.as_str()));
    opens_so || tokens.iter().any(|token| token.is(Word::Again))
}

impl Reader {
    pub fn view(&self, table: usize) -> &View {
        &self.lexicons[table].view
    }

    pub fn read(&self, message: &str, earlier: Option<&Earlier>) -> Result<Reading, Puzzle> {
        let (message, notes) = self.with_definitions(message);
        let mut readings = Vec::new();
        let mut puzzles = Vec::new();
        for table in 0..self.lexicons.len() {
            match self.read_as_about(&message, table, earlier) {
                Ok(reading) => readings.push(reading),
                Err(puzzle) => puzzles.push(puzzle),
            }
        }
        if readings.is_empty() {
            let closest = puzzles.into_iter().min_by_key(|puzzle| (puzzle.unknown.len(), puzzle.choices.is_empty()));
            return Err(closest.unwrap_or_else(|| "No table could be read.".into()));
        }
        let mut reading = self.likeliest(&message, readings)?;
        if !notes.is_empty() {
            // Their places are among other words than the person's.
            reading.settled.assumptions.alternatives.retain(|alternative| alternative.place.start == usize::MAX);
            reading.settled.assumptions.notes.extend(notes);
        }
        Ok(reading)
    }

    /// The message with each taught term put in the words that define it, and a note for each.
    fn with_definitions(&self, message: &str) -> (String, Vec<String>) {
        let mut message = message.to_string();
        let mut notes = Vec::new();
        for (term, definition) in &self.definitions {
            let stems = |words: &str| split(words).iter().map(|word| text::stem(word)).collect::<Vec<_>>();
            let wanted = stems(term);
            let is_field = self
                .lexicons
                .iter()
                .any(|lexicon| lexicon.view.fields.iter().any(|field| stems(&as_words(&field.name)) == wanted));
            if let Some(start) =
                stems(&message).windows(wanted.len().max(1)).position(|words| words == wanted).filter(|_| !is_field)
            {
                message = Rewording::replacing(&(start..start + wanted.len()), definition.clone()).applied_to(&message);
                notes.push(format!("\"{term}\" is as it was taught: {definition}"));
            }
        }
        (message, notes)
    }

    fn read_as_about(&self, message: &str, table: usize, earlier: Option<&Earlier>) -> Result<Reading, Puzzle> {
        let view = self.view(table);
        let tokens = self.lexicons[table].read(message)?;
        let base = earlier.filter(|earlier| earlier.table == table).map(|earlier| &earlier.draft);
        let mut draft = self.draft(view, &tokens, base.filter(|_| continues(&tokens)).and_then(|base| base.clock))?;
        let names_table = tokens.iter().any(|token| token.term == Term::Table);
        let leans_on_earlier =
            (draft.leans_on_a_measure() && earlier.is_some()) || (draft.is_fragment() && base.is_some());
        let is_follow_up = (continues(&tokens) && !draft.is_whole()) || leans_on_earlier;
        if is_follow_up {
            let reason = "That reads as a follow-up, but the last result is not one that I can build on. \
                Ask the whole question.";
            let base = base.ok_or(reason)?;
            if leans_on_earlier {
                draft = self.draft(view, &tokens, base.clock)?;
            }
            draft = draft.over(base.clone());
        }
        let settled = settle(view, draft.clone())?;
        let asks_for_rows = draft.names_rows || tokens.iter().any(|token| token.written.ends_with("data"));
        if settled.question == Question::default() && !asks_for_rows {
            return Err("I did not find a question in that.".into());
        }
        let writer = Writer::new(view, &settled.question);
        let written = writer.write()?;
        let is_trade = matches!(draft.concept, Some(Concept::Takings | Concept::Spending));
        let has_idle_verb = is_trade
            && view.amounts_about(Concept::Spending).is_empty()
            && view.amounts_about(Concept::Quantity).is_empty();
        let doubt = (has_idle_verb, !names_table && !is_follow_up, writer.frame.table_count());
        let formula_notes = writer.frame.notes.clone();
        let mut reading = Reading { table, settled, written, is_follow_up, draft, doubt };
        reading.settled.assumptions.notes.extend(formula_notes);
        Ok(reading)
    }

    fn draft(&self, view: &View, tokens: &[Token], earlier_clock: Option<FieldId>) -> Result<Draft, Puzzle> {
        let clock = named_clock(view, tokens).or(earlier_clock).or(view.clocks().first().copied());
        let calendar =
            Calendar { today: self.today, last_day: clock.and_then(|clock| view.days(clock)).map(|(_, last)| last) };
        let (joined, mut assumptions) = join_times(view, &calendar, &meaningful(view, tokens))?;
        let joined = join_tests(&joined);
        let scanner = Scanner { view, tokens: &joined, at: 0, clock, assumptions: &mut assumptions };
        let (filters, mut rest) = scanner.extract()?;
        let is_analysis =
            rest.iter().any(|token| matches!(token.term, Term::Word(Word::Analysis(_) | Word::Distinct | Word::Apart)));
        rest.retain(|token| {
            let is_link = matches!(token.term, Term::Word(Word::Between | Word::To)) && is_analysis;
            !is_link && !matches!(token.term, Term::Word(Word::Is | Word::Again | Word::From))
        });
        let share_at = tokens.iter().position(|token| token.is(Word::Share));
        let is_verb =
            |token: &&Token| token.is(Word::Is) || text::listed("has have had that did do does", &token.written);
        let verb_at = share_at.and_then(|at| tokens[at..].iter().find(is_verb)).map(|verb| verb.words.start);
        let leads_a_whole = |at: usize| tokens.get(at + 1).is_some_and(|next| next.written == "of");
        let says_percent =
            share_at.is_some_and(|at| text::listed("percent percentage %", &tokens[at].written) && !leads_a_whole(at));
        let draft = Draft { filters, clock, assumptions, verb_at, says_percent, ..Draft::default() };
        Parser { view, tokens: &rest, at: 0, draft }.parse()
    }

    fn likeliest(&self, message: &str, mut readings: Vec<Reading>) -> Result<Reading, Puzzle> {
        let has_rivals = readings.len() > 1;
        // Rows that are counted with no noun could be any table's, however many joins that takes.
        let counts_unnamed_rows =
            readings.iter().all(|reading| reading.doubt.1 && reading.question().measures == [Measure::Rows]);
        let is_summary =
            readings.iter().all(|reading| reading.doubt.1 && reading.question().analysis == Some(Analysis::Summary));
        if is_summary {
            readings.sort_by_key(|reading| std::cmp::Reverse(importance(self.view(reading.table))));
            readings.truncate(1);
        }
        let least_doubt = readings.iter().map(|reading| reading.doubt).min();
        readings.retain(|reading| counts_unnamed_rows || Some(reading.doubt) == least_doubt);
        // "census" names the table census exactly, and census_2018 only in part.
        let name_of = |reading: &Reading| as_words(&self.view(reading.table).table().name);
        let spoken = format!(" {} ", as_words(message));
        let named_length =
            |reading: &Reading| spoken.contains(&format!(" {} ", name_of(reading))).then(|| name_of(reading).len());
        let longest = readings.iter().map(named_length).max().flatten();
        readings.retain(|reading| named_length(reading) == longest);
        // A table that is saved or published must not make a question about the other tables unclear.
        let is_saved = |reading: &Reading| self.view(reading.table).table().saved_id.is_some();
        if !readings.iter().all(is_saved) {
            readings.retain(|reading| !is_saved(reading));
        }
        if readings.len() > 1 {
            let names: Vec<String> = readings.iter().map(name_of).collect();
            let reason = format!("That fits several tables: {}. Name the one you mean.", text::some_of(&names, 6));
            return Err(Puzzle::with_choices(
                reason,
                names.iter().map(|name| Rewording::adding(format!("in {name}"))).collect(),
            ));
        }
        let mut reading = readings.pop().ok_or("No table could be read.")?;
        if has_rivals && reading.doubt.1 {
            let note = format!("The answer is from the table {}.", self.view(reading.table).table().name);
            reading.settled.assumptions.note(note);
        }
        Ok(reading)
    }
}

/// Higher for a table of events with amounts, which the others describe.
pub(super) fn importance(view: &View) -> (bool, usize, bool, usize) {
    let has_takings = !view.amounts_about(Concept::Takings).is_empty();
    (has_takings, view.relations.len(), !view.clocks().is_empty(), view.relations[0].summary.rows)
}

/// The one date field that the question names, if it names just one.
fn named_clock(view: &View, tokens: &[Token]) -> Option<FieldId> {
    let mut named: Vec<FieldId> =
        tokens.iter().filter_map(Token::field).filter(|id| *view.role(*id) == Role::Time).collect();
    named.dedup();
    if let [only] = named[..] { Some(only) } else { None }
}

/// "Hires", where there is a hire date.
fn is_an_event(view: &View, token: &Token) -> bool {
    let is_period = Grain::named(&token.written).is_some() || text::listed("dates times periods", &token.written);
    let is_one_noun = token.words.len() == 1 && token.is_plural() && !is_period;
    is_one_noun && token.field().is_some_and(|id| *view.role(id) == Role::Time)
}

/// The tokens without the fillers.
fn meaningful(view: &View, tokens: &[Token]) -> Vec<Token> {
    let mut kept = Vec::new();
    for (position, token) in tokens.iter().enumerate() {
        let next = tokens.get(position + 1).map(|next| &next.term);
        let leads_noun =
            matches!(next, Some(Term::Field(..) | Term::Entity(_) | Term::Word(Word::Period(_) | Word::Cycle(_))));
        // "What species has…" asks which; "What is the…" does not.
        if token.written == "what" && position <= 1 && leads_noun {
            kept.push(Token { term: Term::Word(Word::Which), ..token.clone() });
        } else if is_an_event(view, token) {
            // Only the rows that have the date are such events.
            let same_place = |term: Term| Token { term, ..token.clone() };
            kept.push(same_place(Term::Word(Word::Rows)));
            if token.field().is_none_or(|id| view.may_be_missing(id)) {
                kept.extend([same_place(Term::Word(Word::Not)), same_place(Term::Word(Word::Missing)), token.clone()]);
            }
        } else if !token.is_filler() {
            kept.push(token.clone());
        }
    }
    kept
}
