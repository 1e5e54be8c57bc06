//! The part of the grammar that reads aggregates and counts.

use super::{
    draft::{Mention, Subject},
    grammar::{Parser, is_money, misplaced},
    meaning::{Aggregate, Key, Measure},
    tokens::{Puzzle, Rewording, Term, Token},
    vocabulary::Word,
};
use crate::view::{Concept, FieldId, Nature, Role};
use candela_engine::Kind;

const AND: Term = Term::Word(Word::And);

impl Parser<'_> {
    /// "min, mean and max".
    fn aggregate_list(&mut self, first: Aggregate) -> Vec<Aggregate> {
        let mut functions = vec![first];
        loop {
            let checkpoint = self.at;
            let is_joined = self.eat(&AND) || self.tokens.get(self.at + 1).is_some_and(|token| token.term == AND);
            match self.peek() {
                Some(Term::Word(Word::Aggregate(more))) if is_joined => functions.push(*more),
                _ => {
                    self.at = checkpoint;
                    return functions;
                }
            }
            self.at += 1;
        }
    }

    /// Aggregates, and the fields that they are taken of.
    pub fn aggregate(&mut self, first: Aggregate, token: &Token) -> Result<(), Puzzle> {
        let functions = self.aggregate_list(first);
        if functions.len() == 1 && self.aggregate_of_groups(first)? {
            return Ok(());
        }
        let noun = self.peek_token().filter(|_| self.eat_rows());
        let mut fields = self.measured_fields(&functions)?;
        if fields.is_empty()
            && let Some(noun) = noun
        {
            // "Total orders" counts them. "Total sales" and "the average order" are about money.
            if functions == [Aggregate::Sum] && !is_money(&noun.written) && noun.is_plural() {
                self.draft.measures.push(Measure::Rows);
                return Ok(());
            }
            fields.push(self.amount_about(self.draft.concept.unwrap_or(Concept::Spending), noun)?);
        }
        if fields.is_empty() {
            if functions.len() > 1 || self.draft.loose_aggregate.is_some() {
                return Err(format!("I did not find a column to take the {} of.", token.written).into());
            }
            self.draft.loose_aggregate = Some(first);
        }
        for field in fields {
            if *self.view.role(field) == Role::Metric {
                return self.taught_metric(field, &functions);
            }
            self.draft.measures.extend(functions.iter().map(|function| Measure::Of(*function, field)));
        }
        Ok(())
    }

    /// "lowest and highest mass" is its minimum and its maximum. `first` has been passed already.
    pub fn both_ends(&mut self, first: Aggregate, token: &Token) -> Result<(), Puzzle> {
        self.at += 2;
        let second = if first == Aggregate::Minimum { Aggregate::Maximum } else { Aggregate::Minimum };
        let fields = self.measured_fields(&[first, second])?;
        if fields.is_empty() || self.draft.subject.is_some() {
            return Err(
                format!("I did not find a column after \"{}\". Ask for one end at a time.", token.written).into()
            );
        }
        for field in fields {
            self.draft.measures.extend([Measure::Of(first, field), Measure::Of(second, field)]);
        }
        Ok(())
    }

    fn taught_metric(&mut self, field: FieldId, functions: &[Aggregate]) -> Result<(), Puzzle> {
        if !matches!(functions, [Aggregate::Sum | Aggregate::Average]) {
            return Err(format!("{} is an aggregate already.", self.view.spoken(field)).into());
        }
        self.draft.measures.push(Measure::Metric(field));
        Ok(())
    }

    /// "average monthly revenue" and "average number of orders per customer" aggregate twice.
    fn aggregate_of_groups(&mut self, function: Aggregate) -> Result<bool, Puzzle> {
        let next_is_amount = self.tokens.get(self.at + 1).is_some_and(|next| match next.term {
            Term::Field(id, _) => self.is_amount(id),
            Term::Word(word) => matches!(word, Word::Noun(_)),
            _ => false,
        });
        let counts_rows_per_key = self.peek_token().is_some_and(|noun| {
            let is_per = self.tokens.get(self.at + 1).is_some_and(|next| next.written == "per");
            noun.term == Term::Table && noun.is_plural() && !is_money(&noun.written) && is_per
        });
        match self.peek() {
            _ if function == Aggregate::Sum => return Ok(false),
            Some(Term::Word(Word::Periodic(grain))) => {
                self.draft.inner_key = Some(self.period(*grain)?);
                self.at += 1;
            }
            Some(Term::Entity(entity)) if next_is_amount => {
                self.draft.inner_key = Some(Key::Entity(*entity));
                self.at += 1;
            }
            Some(Term::Word(Word::Count | Word::Aggregate(Aggregate::Sum))) => {}
            _ if counts_rows_per_key => {}
            _ => return Ok(false),
        }
        self.draft.loose_aggregate = Some(function);
        Ok(true)
    }

    fn measured_fields(&mut self, functions: &[Aggregate]) -> Result<Vec<FieldId>, Puzzle> {
        let suits_dates = functions.iter().all(|function| matches!(function, Aggregate::Minimum | Aggregate::Maximum));
        let mut fields = Vec::new();
        while let Some(token) = self.peek_token() {
            let id = match token.term {
                Term::Field(id, _) => id,
                Term::Word(Word::Noun(concept)) if self.tokens.get(self.at + 1).and_then(Token::field).is_none() => {
                    self.amount_about(concept, token)?
                }
                Term::Word(Word::Noun(_)) => {
                    self.at += 1;
                    continue;
                }
                _ => break,
            };
            let kind = self.view.fields[id].kind;
            let is_measurable = kind.is_numeric() || (suits_dates && kind.is_temporal());
            if !is_measurable && fields.is_empty() {
                return Err(format!("{} does not hold numbers.", self.view.fields[id].name).into());
            }
            if !is_measurable {
                break;
            }
            fields.push(id);
            self.at += 1;
            let is_listed = self.peek_token().and_then(Token::field).is_some_and(|next| self.is_amount(next));
            if !self.eat(&AND) && !is_listed {
                break;
            }
        }
        Ok(fields)
    }

    /// What "more than 5" or "the most" counts, if a noun follows.
    pub fn counted_noun(&mut self) -> Result<Option<Measure>, Puzzle> {
        self.eat(&Term::Word(Word::Distinct));
        if self.eat_rows() {
            return Ok(Some(Measure::Rows));
        }
        Ok(self.key()?.map(Measure::Distinct))
    }

    /// "How many stores grew" is not the growth of their number.
    fn check_count_is_not_of_changes(&self) -> Result<(), Puzzle> {
        let count = &self.tokens[self.at - 1];
        let has_direction = self.tokens.iter().any(|token| matches!(token.term, Term::Word(Word::Change(Some(_)))));
        if count.written != "how many" || !has_direction {
            return Ok(());
        }
        let which = Rewording::replacing(&count.words, "which".into());
        Err(Puzzle::with_choices("I can list those that rose or fell, but not count them.".into(), vec![which]))
    }

    pub fn count(&mut self) -> Result<(), Puzzle> {
        self.check_count_is_not_of_changes()?;
        let is_distinct = self.eat(&Term::Word(Word::Distinct));
        let Some(noun) = self.peek_token() else { return self.count_of_what_came_before() };
        let measure = match noun.term {
            Term::Table | Term::Word(Word::Rows)
                if !is_distinct || self.tokens.get(self.at + 1).and_then(Token::field).is_none() =>
            {
                self.eat_rows();
                Measure::Rows
            }
            // "How many units" adds them up.
            Term::Field(id, _) if !is_distinct && self.is_amount(id) => self.count_in(id, noun)?,
            Term::Word(Word::Noun(Concept::Quantity)) => {
                let quantity = self.amount_about(Concept::Quantity, noun)?;
                self.count_in(quantity, noun)?
            }
            // "How many were hired in 2020" names the date that it goes by.
            Term::Field(id, _) if !is_distinct && *self.view.role(id) == Role::Time && !noun.is_plural() => {
                Measure::Rows
            }
            _ => match self.key_or_amount()? {
                Some(key) => self.count_of_values(key, is_distinct)?,
                None if is_distinct => return Err("I did not find a column after \"different\".".into()),
                None => return self.count_of_what_came_before(),
            },
        };
        self.draft.measures.push(measure);
        Ok(())
    }

    fn count_in(&mut self, id: FieldId, noun: &Token) -> Result<Measure, Puzzle> {
        self.at += 1;
        // In "how many low cost tickets", the cost is not what is counted.
        let describes_rows = |next: &Token| next.term == Term::Table && next.words.start == noun.words.end;
        if self.peek_token().is_some_and(describes_rows) {
            return Err(misplaced(noun));
        }
        match self.view.role(id) {
            Role::Metric => Ok(Measure::Metric(id)),
            Role::Amount(Nature::Averaged) => {
                let different = Rewording::replacing(&noun.words, format!("different {}", noun.written));
                Err(Puzzle::with_choices(format!("{} is not a count.", self.view.fields[id].name), vec![different]))
            }
            _ => {
                self.draft.assumptions.note(format!("The column {} is added up.", self.view.spoken(id)));
                Ok(Measure::Of(Aggregate::Sum, id))
            }
        }
    }

    fn count_of_values(&mut self, key: Key, is_distinct: bool) -> Result<Measure, Puzzle> {
        let noun = &self.tokens[self.at - 1];
        if let Key::Field(id) = key
            && self.view.fields[id].kind == Kind::Text
            && !is_distinct
            && !noun.written.ends_with('s')
        {
            let name = self.view.spoken(id);
            let choices = ["different", "by"].map(|word| Rewording::replacing(&noun.words, format!("{word} {name}")));
            let reason = format!("Say \"how many different {name}\" or \"count by {name}\".");
            return Err(Puzzle::with_choices(reason, choices.into()));
        }
        if !is_distinct && key.period(self.view).is_none() {
            self.draft.assumptions.note(format!("Each {} is counted once.", key.spoken(self.view)));
        }
        Ok(Measure::Distinct(key))
    }

    /// "customer count by country", or a count that names nothing.
    fn count_of_what_came_before(&mut self) -> Result<(), Puzzle> {
        let is_grouped = self.peek() == Some(&Term::Word(Word::By));
        let follows_noun = self.at == 2 && self.tokens[1].written.starts_with("count");
        let leading_key = match (self.draft.subject, &self.draft.mentions[..]) {
            (Some(Subject::Key(key)), []) => Some(key),
            (None, [Mention { field, .. }]) if !self.is_amount(*field) => Some(Key::Field(*field)),
            _ => None,
        };
        let is_counted = |key: &Key| is_grouped || matches!(key, Key::Entity(_)) || self.draft.subject_is_plural;
        match leading_key.filter(|key| follows_noun && is_counted(key)) {
            Some(key) => {
                self.draft.subject = None;
                self.draft.mentions.clear();
                self.draft.assumptions.note(format!("Each {} is counted once.", key.spoken(self.view)));
                self.draft.measures.push(Measure::Distinct(key));
            }
            None => self.draft.measures.push(Measure::Rows),
        }
        Ok(())
    }
}
