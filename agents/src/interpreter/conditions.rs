//! Takes the conditions on rows out of a question, and leaves the rest.

use super::{
    assumptions::Assumptions,
    meaning::{Condition, Filter, Joiner, Test, When},
    spans::{Grain, Span},
    tokens::{Holder, Puzzle, Rewording, Term, Token},
    vocabulary::Word,
};
use crate::view::{Concept, FieldId, Role, View};
use candela_engine::{Kind, text};
use std::ops::Range;

/// A filter, and the words that it was read from.
#[derive(Debug, Clone)]
pub(super) struct Placed {
    pub filter: Filter,
    pub words: Range<usize>,
}

/// Makes one term of each comparison with numbers. A number by itself stays as it is.
pub(super) fn join_tests(tokens: &[Token]) -> Vec<Token> {
    let mut joined = Vec::new();
    let mut at = 0;
    while at < tokens.len() {
        let terms: Vec<&Term> = tokens[at..].iter().take(4).map(|token| &token.term).collect();
        let (length, test) = match terms[..] {
            [
                Term::Word(Word::Between | Word::From),
                Term::Number(low),
                Term::Word(Word::And | Word::To),
                Term::Number(high),
            ] => (4, Some(Test::Between(low.clone(), high.clone()))),
            [Term::Word(Word::Compare(operator)), Term::Number(number), ..]
            | [Term::Number(number), Term::Word(Word::Onward(operator)), ..] => {
                (2, Some(Test::Compare(operator, number.clone())))
            }
            _ => (1, None),
        };
        joined.push(
            test.map_or_else(|| tokens[at].clone(), |test| Token::spanning(&tokens[at..at + length], Term::Test(test))),
        );
        at += length;
    }
    joined
}

/// Whether a field after this token is what is measured or grouped by. A comparison there would be about groups.
fn introduces_measure_or_key(token: &Token) -> bool {
    let Term::Word(word) = token.term else { return false };
    matches!(word, Word::Aggregate(_) | Word::Extreme(_) | Word::Plot(_) | Word::By | Word::Which | Word::Periodic(_))
}

pub(super) struct Scanner<'a> {
    pub view: &'a View,
    pub tokens: &'a [Token],
    pub at: usize,
    /// The field that a time is about, unless it names another.
    pub clock: Option<FieldId>,
    pub assumptions: &'a mut Assumptions,
}

impl<'a> Scanner<'a> {
    /// The conditions, and the tokens that are not part of one.
    pub fn extract(mut self) -> Result<(Vec<Placed>, Vec<Token>), Puzzle> {
        let mut filters: Vec<Placed> = Vec::new();
        let mut rest: Vec<Token> = Vec::new();
        while let Some(token) = self.tokens.get(self.at) {
            let start = self.at;
            let Some(filter) = self.condition(self.tokens[..start].last())? else {
                rest.push(token.clone());
                self.at = start + 1;
                continue;
            };
            if filters.iter().any(|earlier| contradict(&earlier.filter, &filter)) {
                return Err("Two conditions on the same column cannot both hold. Join their values with \"or\".".into());
            }
            // An "and" between two conditions is part of them, and so is the "to" of "to Paris".
            let leads_here = |word: &mut Token| {
                let is_verb =
                    word.field().is_some_and(|id| *self.view.role(id) == Role::Time) && word.written.ends_with(" at");
                let is_preposition = (word.is(Word::To) || is_verb) && !filter.is_about_time();
                let is_link = is_preposition || (word.is(Word::And) && !filters.is_empty());
                is_link && word.words == self.tokens[start - 1].words
            };
            rest.pop_if(leads_here);
            // The "years" of "age over 30 years".
            let is_age = Concept::Age.closeness(&self.view.fields[filter.field].name).is_some();
            self.at += usize::from(is_age && self.tokens.get(self.at).is_some_and(|next| next.written == "years"));
            filters.push(Placed { filter, words: token.words.start..self.tokens[self.at - 1].words.end });
        }
        Ok((filters, rest))
    }

    fn peek(&self) -> Option<&'a Term> {
        self.tokens.get(self.at).map(|token| &token.term)
    }

    fn peek_field(&self) -> Option<FieldId> {
        self.tokens.get(self.at)?.field()
    }

    fn eat(&mut self, word: Word) -> bool {
        let found = self.peek() == Some(&Term::Word(word));
        self.at += usize::from(found);
        found
    }

    fn condition(&mut self, before: Option<&Token>) -> Result<Option<Filter>, Puzzle> {
        let start = self.at;
        let is_measured = before.is_some_and(introduces_measure_or_key);
        if let Some(field) = self.subject_field()
            && !is_measured
        {
            self.at += 1;
            self.eat(Word::Is);
            if let Some(condition) = self.condition_on(field)? {
                return Ok(Some(Filter { field, condition }));
            }
            self.at = start;
        }
        let is_without = self.eat(Word::Without);
        if is_without && let Some(field) = self.peek_field() {
            self.at += 1;
            return Ok(Some(Filter { field, condition: self.absence_of(field)? }));
        }
        let negated = is_without || self.eat(Word::Not);
        let Some(term) = self.peek() else { return Ok(None) };
        self.at += 1;
        let filter = |field: FieldId, condition: Condition| Ok(Some(Filter { field, condition }));
        match term {
            Term::Value(holders) => {
                let holder = self.holder_meant(holders, before)?;
                filter(holder.field, self.values(holder, negated))
            }
            Term::Word(Word::Missing) => {
                let Some(field) = self.subject_field() else { return Ok(None) };
                self.at += 1;
                filter(field, Condition::Missing { negated })
            }
            Term::Field(field, _) if self.is_flag_condition(*field, before) => {
                filter(*field, Condition::Flag(!negated))
            }
            _ if negated => Ok(None),
            Term::Time(when) => {
                let clock = self.clock.ok_or("This table has no date column.")?;
                filter(clock, Condition::Time(when.clone()))
            }
            _ => Ok(self.condition_on_an_amount(term, before)),
        }
    }

    /// "No rain" is a rainfall of 0, and "no rating" is a missing one.
    fn absence_of(&mut self, field: FieldId) -> Result<Condition, Puzzle> {
        let summary = self.view.summary(field);
        let has_missing = self.view.may_be_missing(field);
        let lowest = summary.and_then(|summary| summary.range.as_ref()?.0.parse::<f64>().ok());
        let name = self.view.spoken(field);
        match self.view.role(field) {
            Role::Flag { .. } => Ok(Condition::Flag(false)),
            Role::Amount(_) if lowest.is_some_and(|lowest| lowest <= 0.0) && has_missing => {
                let place = self.tokens[self.at - 2].words.start..self.tokens[self.at - 1].words.end;
                let choices =
                    [format!("{name} = 0"), format!("missing {name}")].map(|words| Rewording::replacing(&place, words));
                Err(Puzzle::with_choices(format!("\"No {name}\" could mean 0, or a missing value."), choices.into()))
            }
            Role::Amount(_) if !has_missing => {
                self.assumptions.note(format!("\"No {name}\" is read as 0."));
                Ok(Condition::Number(Test::Compare("=", "0".into())))
            }
            _ => {
                self.assumptions.note(format!("\"No {name}\" is read as a missing value."));
                Ok(Condition::Missing { negated: false })
            }
        }
    }

    /// The field that is named here. For an entity, it is the one that holds the value which follows.
    fn subject_field(&self) -> Option<FieldId> {
        let Term::Entity(entity) = self.peek()? else { return self.peek_field() };
        let entity = &self.view.entities[*entity];
        let leads_a_key = match self.tokens.get(self.at + 1).map(|next| &next.term) {
            Some(Term::Number(_)) => true,
            Some(Term::Value(holders)) => holders.iter().any(|holder| holder.field == entity.id),
            _ => false,
        };
        Some(if leads_a_key { entity.id } else { entity.label })
    }

    /// In "average survived" and "by member", a flag is a number or a key.
    fn is_flag_condition(&self, field: FieldId, before: Option<&Token>) -> bool {
        let is_key = before.is_some_and(|token| matches!(token.term, Term::Word(Word::By | Word::Which)));
        let is_measured = before.is_some_and(|token| matches!(token.term, Term::Word(Word::Aggregate(_))));
        let is_a_number = is_measured && self.view.fields[field].kind.is_numeric() && self.peek_field().is_none();
        matches!(self.view.role(field), Role::Flag { .. }) && !is_key && !is_a_number
    }

    /// What follows a field's name.
    fn condition_on(&mut self, field: FieldId) -> Result<Option<Condition>, Puzzle> {
        let role = self.view.role(field);
        let kind = self.view.fields[field].kind;
        let follows_entity = matches!(self.tokens[self.at - 1].term, Term::Entity(_));
        let negated = self.eat(Word::Not);
        if self.eat(Word::Missing) {
            return Ok(Some(Condition::Missing { negated }));
        }
        if kind == Kind::Text {
            self.eat(Word::Compare("="));
            let Some(holder) = self.peek_value_of(field) else { return Ok(None) };
            self.at += 1;
            return Ok(Some(self.values(holder, negated)));
        }
        let Some(term) = self.peek().filter(|_| !negated && *role != Role::Metric) else { return Ok(None) };
        self.at += 1;
        if matches!(term, Term::Test(_) | Term::Number(_)) && self.follows_closely_as_noun() {
            return Ok(None);
        }
        Ok(match term {
            Term::Time(when) if matches!(role, Role::Time | Role::Year) => Some(Condition::Time(when.clone())),
            Term::Test(test) if matches!(role, Role::Time | Role::Year) => years_of(test).map(Condition::Time),
            Term::Test(test) if kind.is_numeric() && !follows_entity => Some(Condition::Number(test.clone())),
            Term::Number(number) if kind.is_numeric() => Some(Condition::Number(self.one_of(number))),
            _ => None,
        })
    }

    /// In "price of 3 bedrooms" and "revenue of the 3 biggest", the number is about the word after it.
    fn follows_closely_as_noun(&self) -> bool {
        let Some(next) = self.tokens.get(self.at) else { return false };
        let is_noun = match next.term {
            Term::Field(id, _) => self.view.fields[id].kind.is_numeric(),
            Term::Word(word) => {
                matches!(word, Word::Extreme(_) | Word::ExtremeIn(..) | Word::Commonest(_) | Word::Rows)
            }
            Term::Table | Term::Entity(_) => true,
            _ => false,
        };
        is_noun && next.words.start == self.tokens[self.at - 1].words.end
    }

    /// "4 or 6", from the second number on.
    fn one_of(&mut self, first: &str) -> Test {
        let mut numbers = vec![first.to_string()];
        while let [or, Token { term: Term::Number(more), .. }, ..] = &self.tokens[self.at..]
            && or.is(Word::Or)
        {
            numbers.push(more.clone());
            self.at += 2;
        }
        Test::OneOf(numbers)
    }

    /// "over 5 units", "3 bedrooms", "older than 30" and "orders over 500", from their second token on.
    fn condition_on_an_amount(&mut self, term: &Term, before: Option<&Token>) -> Option<Filter> {
        let before_word = before.and_then(|token| if let Term::Word(word) = token.term { Some(word) } else { None });
        let is_row_count = matches!(before_word, Some(Word::Rank(_) | Word::First | Word::Which | Word::Relative));
        let (test, concept) = match (term, before_word) {
            (Term::Test(test), Some(Word::Verb(concept) | Word::Noun(concept))) => (test.clone(), Some(concept)),
            (Term::Test(test), _) => (test.clone(), None),
            (Term::Number(number), _) if !is_row_count && before.is_some() => (self.one_of(number), None),
            (Term::Word(Word::CompareIn(concept, operator)), _) => {
                let Term::Number(number) = self.peek()? else { return None };
                self.at += 1;
                (Test::Compare(operator, number.clone()), Some(*concept))
            }
            _ => return None,
        };
        let is_counted =
            matches!(self.peek(), Some(Term::Table | Term::Entity(_) | Term::Word(Word::Rows | Word::Distinct)));
        let is_number = |id: &FieldId| matches!(self.view.role(*id), Role::Amount(_) | Role::Ordinal);
        let field = if let Some(named) = self.peek_field().filter(is_number) {
            self.at += 1;
            named
        } else if let Some(Term::Word(Word::Noun(concept))) = self.peek() {
            self.at += 1;
            self.assumptions.amount_about(self.view, *concept)?
        } else if is_counted || self.peek_field().is_some() || matches!(term, Term::Number(_)) {
            return None;
        } else if let Some(concept) = concept {
            self.assumptions.amount_about(self.view, concept)?
        } else if before.is_some_and(|token| token.term == Term::Table) {
            self.assumptions.amount_about(self.view, Concept::Takings)?
        } else {
            return None;
        };
        Some(Filter { field, condition: Condition::Number(test) })
    }

    fn peek_value_of(&self, field: FieldId) -> Option<&'a Holder> {
        let Term::Value(holders) = self.peek()? else { return None };
        holders.iter().find(|holder| holder.field == field)
    }

    fn is_named_here(&self, field: FieldId) -> bool {
        match self.peek() {
            Some(Term::Entity(entity)) => self.view.entity_of(field) == Some(*entity),
            _ => self.peek_field() == Some(field),
        }
    }

    /// Of the fields that hold the value just read: the one named after it, or the nearest, or the one a word hints at.
    fn holder_meant(&self, holders: &'a [Holder], before: Option<&Token>) -> Result<&'a Holder, Puzzle> {
        if let Some(named) = holders.iter().find(|holder| self.is_named_here(holder.field)) {
            return Ok(named);
        }
        let least_depth = holders.iter().map(|holder| self.view.depth(holder.field)).min();
        let mut nearest: Vec<&Holder> =
            holders.iter().filter(|holder| Some(self.view.depth(holder.field)) == least_depth).collect();
        let hints = match before {
            Some(word) if word.is(Word::From) || word.written.starts_with("start") => {
                "origin from source departure dep start pickup"
            }
            Some(word) if word.is(Word::To) || word.written.starts_with("end") => {
                "destination dest to target arrival arr end dropoff"
            }
            _ => "",
        };
        let is_hinted = |holder: &&Holder| {
            text::words(&self.view.spoken(holder.field)).iter().any(|word| text::listed(hints, word))
        };
        if nearest.iter().any(is_hinted) {
            nearest.retain(is_hinted);
        }
        if let [only] = nearest[..] {
            return Ok(only);
        }
        let token = &self.tokens[self.at - 1];
        let names: Vec<String> = nearest.iter().map(|holder| self.view.spoken(holder.field)).collect();
        let reason = format!("\"{}\" is a value of {}.", token.written, names.join(" and of "));
        let choice = |name: &String| Rewording::replacing(&token.words, format!("{name} {}", holders[0].spellings[0]));
        Err(Puzzle::with_choices(reason, names.iter().map(choice).collect()))
    }

    /// The rest of a list of one field's values, which that field's name may follow: "Dream or Biscoe island".
    fn values(&mut self, first: &Holder, negated: bool) -> Condition {
        let mut values = vec![first.spellings.clone()];
        let mut joiner = Joiner::Or;
        loop {
            let checkpoint = self.at;
            // "male penguins and female penguins"
            self.at += usize::from(self.peek() == Some(&Term::Table) || self.is_named_here(first.field));
            let is_comparing = self.tokens.iter().any(|token| token.is(Word::Apart));
            let next_joiner = if self.eat(Word::Or) {
                Joiner::Or
            } else if self.eat(Word::Versus) || (is_comparing && self.eat(Word::To)) {
                Joiner::Versus
            } else {
                self.eat(Word::And);
                Joiner::And
            };
            self.at += usize::from(self.is_named_here(first.field));
            let Some(more) = self.peek_value_of(first.field) else {
                self.at = checkpoint;
                break;
            };
            self.at += 1;
            joiner = next_joiner;
            values.push(more.spellings.clone());
        }
        self.at += usize::from(self.is_named_here(first.field));
        Condition::Values { values, joiner, negated }
    }
}

fn years_of(test: &Test) -> Option<When> {
    let year = |digits: &String| Span::starting(digits.parse().ok().filter(|year| *year > 999)?, 1, Grain::Year);
    match test {
        Test::Compare("=", only) => Some(When::In(vec![year(only)?], Joiner::Or)),
        Test::Compare(operator, limit) => Some(When::Compare(operator, year(limit)?)),
        Test::Between(first, last) => Some(When::Between(year(first)?, year(last)?)),
        Test::OneOf(_) => None,
    }
}

fn contradict(first: &Filter, second: &Filter) -> bool {
    let picks_values = |filter: &Filter| {
        matches!(
            filter.condition,
            Condition::Values { negated: false, .. }
                | Condition::Flag(_)
                | Condition::Number(Test::OneOf(_))
                | Condition::Time(When::In(..))
        )
    };
    first.field == second.field && picks_values(first) && picks_values(second)
}
