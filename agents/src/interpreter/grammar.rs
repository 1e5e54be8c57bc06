//! Reads what a question asks for, once its conditions are out.

use super::{
    draft::{ChangeWord, Draft, Mention, Subject},
    meaning::{Aggregate, Analysis, Key, Measure},
    spans::Grain,
    tokens::{Puzzle, Rewording, Term, Token},
    vocabulary::Word,
};
use crate::view::{Concept, FieldId, Role, View};
use candela_engine::{Kind, chart::Mark, text};

/// The columns that "who" may mean.
const PEOPLE: &str = "customer client employee rep salesperson seller agent user player student author manager driver";

pub(super) struct Parser<'a> {
    pub view: &'a View,
    pub tokens: &'a [Token],
    pub at: usize,
    pub draft: Draft,
}

pub(super) fn misplaced(token: &Token) -> Puzzle {
    format!("I did not understand how \"{}\" fits into the question.", token.written).into()
}

impl<'a> Parser<'a> {
    pub fn parse(mut self) -> Result<Draft, Puzzle> {
        while let Some(token) = self.next() {
            self.phrase(token)?;
        }
        Ok(self.draft)
    }

    pub fn peek_token(&self) -> Option<&'a Token> {
        self.tokens.get(self.at)
    }

    pub fn peek(&self) -> Option<&'a Term> {
        self.peek_token().map(|token| &token.term)
    }

    pub fn next(&mut self) -> Option<&'a Token> {
        let token = self.peek_token()?;
        self.at += 1;
        Some(token)
    }

    pub fn eat(&mut self, term: &Term) -> bool {
        let found = self.peek() == Some(term);
        self.at += usize::from(found);
        found
    }

    pub fn eat_rows(&mut self) -> bool {
        let found = self.eat(&Term::Table) || self.eat(&Term::Word(Word::Rows));
        self.draft.names_rows |= found;
        found
    }

    pub fn is_amount(&self, id: FieldId) -> bool {
        matches!(self.view.role(id), Role::Amount(_) | Role::Metric)
    }

    /// A number that can be a count of rows.
    fn row_count(&mut self) -> Option<usize> {
        let Term::Number(number) = self.peek()? else { return None };
        let count = number.parse().ok().filter(|count| (1..=1_000_000).contains(count))?;
        self.at += 1;
        Some(count)
    }

    pub fn period(&self, grain: Grain) -> Result<Key, Puzzle> {
        period_key(self.view, self.draft.clock, grain)
    }

    /// What groups rows. An amount is left for the caller.
    pub fn key(&mut self) -> Result<Option<Key>, Puzzle> {
        match self.peek() {
            Some(Term::Field(id, _)) if self.is_amount(*id) => Ok(None),
            _ => self.key_or_amount(),
        }
    }

    pub fn key_or_amount(&mut self) -> Result<Option<Key>, Puzzle> {
        let start = self.at;
        // "order month" and "hire year" are periods, and "product category" is a category.
        let qualifies = match self.peek() {
            Some(Term::Field(id, _)) => *self.view.role(*id) == Role::Time,
            Some(Term::Table | Term::Entity(_)) => true,
            _ => false,
        };
        if qualifies && self.is_followed_closely_by_a_key() {
            self.at += 1;
        }
        let key = match self.peek() {
            Some(Term::Field(id, _)) if self.view.fields[*id].kind == Kind::Timestamp => Key::Period(*id, Grain::Day),
            Some(Term::Field(id, _)) => Key::Field(*id),
            Some(Term::Entity(entity)) => Key::Entity(*entity),
            Some(Term::Word(Word::Period(grain))) => self.period(*grain)?,
            Some(Term::Word(Word::Cycle(cycle))) => {
                let clock = self.draft.clock.filter(|clock| *self.view.role(*clock) == Role::Time);
                Key::Cycle(clock.ok_or("This table has no date column.")?, *cycle)
            }
            _ => {
                self.at = start;
                return Ok(None);
            }
        };
        self.at += 1;
        Ok(Some(key))
    }

    fn is_followed_closely_by_a_key(&self) -> bool {
        let [this, next, ..] = &self.tokens[self.at..] else { return false };
        let is_key = match next.term {
            Term::Field(id, _) => !self.is_amount(id),
            Term::Word(word) => matches!(word, Word::Period(_) | Word::Cycle(_)),
            _ => false,
        };
        is_key && next.words.start == this.words.end
    }

    /// Reads the phrase that starts with `token`, which has been passed already.
    fn phrase(&mut self, token: &'a Token) -> Result<(), Puzzle> {
        match &token.term {
            Term::Word(word) => self.keyword_phrase(*word, token)?,
            Term::Table => self.noun_for_rows(token),
            Term::Field(field, implied) => {
                self.draft.mentions.push(Mention {
                    field: *field,
                    implied: *implied,
                    words: Some(token.words.clone()),
                });
            }
            Term::Entity(_) => self.noun_for_a_key(token)?,
            // "forecast for 12 months"
            Term::Number(_) if self.draft.analysis == Some(Analysis::Forecast) => {
                self.at -= 1;
                self.ahead(token)?;
            }
            // "the 3 species with the highest…"
            Term::Number(_) if self.draft.limit.is_none() => {
                self.at -= 1;
                self.draft.limit = Some(self.row_count().ok_or_else(|| misplaced(token))?);
                self.subject()?;
            }
            Term::Test(test) => {
                let counted = self.counted_noun()?;
                self.draft.measures.extend(counted.filter(|counted| !self.draft.measures.contains(counted)));
                self.draft.thresholds.push((counted, test.clone()));
            }
            _ => return Err(misplaced(token)),
        }
        Ok(())
    }

    /// A table's noun means its rows. But "sales" in a table of sales is mostly money.
    fn noun_for_rows(&mut self, token: &Token) {
        self.draft.names_rows = true;
        if self.at == 1 && self.draft.subject.is_none() && !is_money(&token.written) {
            self.draft.subject = Some(Subject::Rows);
            self.draft.subject_is_plural = token.is_plural();
        }
        if is_money(&token.written) && token.is_plural() {
            self.draft.concept = self.draft.concept.or(Some(Concept::Spending));
        }
    }

    /// An entity or a period that no "by" or "which" leads.
    fn noun_for_a_key(&mut self, token: &Token) -> Result<(), Puzzle> {
        self.at -= 1;
        let is_first = self.at == 0 || (self.draft.high_end.is_some() && self.draft.subject.is_none());
        let is_analysed = self.draft.analysis.is_some();
        let key = self.key_or_amount()?.ok_or_else(|| misplaced(token))?;
        if is_first && self.draft.subject.is_none() {
            self.draft.subject = Some(Subject::Key(key));
            self.draft.subject_is_plural = token.is_plural();
        } else if self.draft.share_at.is_some() && token.is_plural() && !self.draft.names_an_amount() {
            // "the share of days with fog"
            self.draft.measures.push(Measure::Distinct(key));
        } else if is_analysed {
            self.draft.keys.push(key);
        } else if !(matches!(key, Key::Entity(_)) && self.is_only_a_noun(token)) {
            let by = Rewording::replacing(&token.words, format!("by {}", token.written));
            return Err(Puzzle { choices: vec![by], ..misplaced(token) });
        }
        Ok(())
    }

    /// The "customers" of "revenue from customers in Germany".
    fn is_only_a_noun(&self, token: &Token) -> bool {
        let Term::Entity(entity) = token.term else { return false };
        let relation = self.view.entities[entity].relation;
        let is_described =
            self.draft.filters.iter().any(|placed| Some(self.view.fields[placed.filter.field].relation) == relation);
        is_described && token.is_plural()
    }

    fn keyword_phrase(&mut self, word: Word, token: &'a Token) -> Result<(), Puzzle> {
        match word {
            Word::Rows => self.noun_for_rows(token),
            Word::Periodic(grain) => self.draft.keys.insert(0, self.period(grain)?),
            Word::Period(_) | Word::Cycle(_) => self.noun_for_a_key(token)?,
            Word::Aggregate(function) => self.aggregate(function, token)?,
            Word::Count => self.count()?,
            Word::Noun(concept) => self.mention_of(concept, token)?,
            Word::Distinct if self.draft.analysis.is_some() || self.follows_an_amount() => {
                self.draft.analysis = self.draft.analysis.or(Some(Analysis::Different));
            }
            Word::Distinct | Word::Which | Word::List if self.draft.subject.is_none() => {
                self.draft.lists_rows |= word == Word::List;
                self.draft.limit = self.row_count().or(self.draft.limit);
                self.eat(&Term::Word(Word::Distinct));
                self.subject()?;
            }
            Word::Who if self.draft.subject.is_none() => self.who(token)?,
            // "customers who spent"
            Word::Who | Word::Which => {}
            Word::First if self.draft.limit.is_none() => {
                self.draft.limit = Some(self.row_count().ok_or_else(|| misplaced(token))?);
            }
            Word::Rank(_) | Word::Extreme(_) | Word::ExtremeIn(..) | Word::Commonest(_) => self.ranking(word, token)?,
            Word::Sorted(direction) => {
                self.draft.is_sorted = true;
                self.draft.high_end = direction.or(self.draft.high_end).or(Some(true));
                self.subject()?;
            }
            Word::By => self.grouping(token)?,
            Word::Relative if token.written.ends_with("next") || token.written == "coming" => self.ahead(token)?,
            _ => self.single_word(word, token)?,
        }
        Ok(())
    }

    /// The words that need no others.
    fn single_word(&mut self, word: Word, token: &Token) -> Result<(), Puzzle> {
        let draft = &mut self.draft;
        match word {
            Word::And => {}
            Word::Versus => draft.versus = true,
            Word::Apart => draft.apart = true,
            Word::Together => draft.together = true,
            Word::Cumulative => draft.is_cumulative = true,
            Word::OverTime => draft.over_time = true,
            Word::Share => draft.share_at = draft.share_at.or(Some(token.words.start)),
            Word::AgainstPrevious(grain) => {
                let is_comparison = draft.versus || draft.change.is_some() || !token.written.starts_with("pr");
                if let Some(grain) = grain.filter(|_| !is_comparison) {
                    let last = Rewording::replacing(&token.words, format!("last {}", grain.name()));
                    return Err(Puzzle { choices: vec![last], ..misplaced(token) });
                }
                draft.against_previous = Some(grain);
            }
            Word::Verb(concept) => draft.concept = Some(concept),
            Word::Change(direction) => draft.change = Some(ChangeWord { direction, written: token.written.clone() }),
            // "Is the correlation significant?" is still about the correlation.
            Word::Analysis(Analysis::Different) if draft.analysis.is_some() => {}
            Word::Analysis(analysis)
                if draft.analysis.is_none_or(|earlier| earlier == analysis || earlier == Analysis::Different) =>
            {
                draft.analysis = Some(analysis);
                draft.lists_rows |= token.written.starts_with("outlier");
            }
            Word::Plot(mark) => {
                draft.plot = true;
                draft.mark = mark.or(draft.mark);
                draft.over_time |= mark == Some(Mark::Line) && !self.tokens.iter().any(introduces_key);
            }
            _ => return Err(misplaced(token)),
        }
        Ok(())
    }

    /// "Is mass different between the species?"
    fn follows_an_amount(&self) -> bool {
        self.at > 1 && self.tokens[self.at - 2].field().is_some_and(|id| self.is_amount(id))
    }

    pub fn mention_of(&mut self, concept: Concept, token: &Token) -> Result<(), Puzzle> {
        // "sales revenue" names one amount twice.
        let is_beside_a_field = self.peek_token().is_some_and(|next| next.field().is_some_and(|id| self.is_amount(id)));
        if !is_beside_a_field {
            let field = self.amount_about(concept, token)?;
            self.draft.mentions.push(Mention { field, implied: None, words: Some(token.words.clone()) });
        }
        Ok(())
    }

    pub fn amount_about(&mut self, concept: Concept, token: &Token) -> Result<FieldId, Puzzle> {
        self.draft.assumptions.amount_about(self.view, concept).ok_or_else(|| Puzzle {
            reason: format!("I did not understand \"{}\".", token.written),
            unknown: token.words.clone().collect(),
            choices: Vec::new(),
        })
    }

    /// What "which" or "top 5" is about.
    pub fn subject(&mut self) -> Result<(), Puzzle> {
        let start = self.at;
        let is_money_noun = self.peek_token().is_some_and(|token| is_money(&token.written) && token.is_plural());
        if self.draft.subject.is_some() || (is_money_noun && self.draft.limit.is_none()) {
            return Ok(());
        }
        if let Some(key) = self.key()? {
            self.draft.subject = Some(Subject::Key(key));
        } else if self.eat_rows() {
            self.draft.subject = Some(Subject::Rows);
        }
        if self.at > start {
            let last = &self.tokens[self.at - 1];
            let is_spelled_so = last.field().is_some_and(|id| self.view.spoken(id).ends_with(&last.written));
            self.draft.subject_is_plural = last.is_plural() && !is_spelled_so;
        }
        Ok(())
    }

    fn who(&mut self, token: &Token) -> Result<(), Puzzle> {
        let view = self.view;
        let names_subject =
            |token: &Token| matches!(token.term, Term::Word(Word::Rank(_)) | Term::Table | Term::Entity(_));
        let has_superlative_noun = self.tokens.windows(2).any(|pair| {
            let is_key = pair[1].field().is_some_and(|id| !self.is_amount(id));
            is_key && matches!(pair[0].term, Term::Word(Word::Extreme(_) | Word::ExtremeIn(..)))
        });
        let ranks_a_count = self.tokens.iter().any(|token| text::listed("most fewest", &token.written));
        if has_superlative_noun || (self.tokens.iter().any(names_subject) && !ranks_a_count) {
            return Ok(());
        }
        let is_person = |noun: &str| text::words(noun).iter().any(|word| text::listed(PEOPLE, word));
        let has_names = view
            .ids()
            .any(|id| view.depth(id) == 0 && ["name", "last name", "full name"].contains(&view.spoken(id).as_str()));
        let entity = view.entities.iter().position(|entity| is_person(&entity.noun)).map(Key::Entity);
        let field = view.ids().find(|id| *view.role(*id) == Role::Category && is_person(&view.spoken(*id)));
        self.draft.subject = Some(match entity.or(field.map(Key::Field)) {
            _ if has_names => Subject::Rows,
            Some(key) => {
                self.draft.assumptions.note(format!("\"Who\" is taken to mean the {}.", key.spoken(view)));
                Subject::Key(key)
            }
            None => return Err(misplaced(token)),
        });
        Ok(())
    }

    fn ranking(&mut self, word: Word, token: &Token) -> Result<(), Puzzle> {
        let (Word::Rank(high) | Word::Extreme(high) | Word::ExtremeIn(_, high) | Word::Commonest(high)) = word else {
            return Err(misplaced(token));
        };
        if self.names_both_ends(high) {
            let first = if high { Aggregate::Maximum } else { Aggregate::Minimum };
            return self.both_ends(first, token);
        }
        // "top 5 highest" says one thing twice, and "top 5 cheapest" is the low end.
        if self.draft.is_superlative {
            return Err(misplaced(token));
        }
        self.draft.high_end = Some(high);
        self.draft.is_superlative = !matches!(word, Word::Rank(_));
        self.draft.limit = self.row_count().or(self.draft.limit);
        match word {
            Word::ExtremeIn(concept, _) => self.draft.concept = Some(concept),
            Word::Commonest(_) => return self.commonest(),
            _ if text::listed("most fewest least", &token.written) && !self.peek_is_money() => {
                if let Some(counted) = self.counted_noun()? {
                    self.draft.measures.push(counted);
                }
                return Ok(());
            }
            _ => {}
        }
        // "the best selling product"
        if let Some(Term::Word(Word::Verb(concept))) = self.peek() {
            let is_selling = self.next().is_some_and(|verb| verb.written == "selling");
            let has_quantity = !self.view.amounts_about(Concept::Quantity).is_empty();
            self.draft.concept = Some(if is_selling && has_quantity { Concept::Quantity } else { *concept });
        }
        if let Some(Term::Word(Word::Periodic(grain))) = self.peek()
            && self.draft.subject.is_none()
        {
            self.draft.subject = Some(Subject::Key(self.period(*grain)?));
            self.at += 1;
        }
        self.subject()
    }

    /// "lowest and highest", from its second word on.
    fn names_both_ends(&self, high: bool) -> bool {
        let is_other_end = |token: &Token| match token.term {
            Term::Word(Word::Extreme(end) | Word::ExtremeIn(_, end)) => end != high,
            _ => false,
        };
        matches!(&self.tokens[self.at..], [and, other, ..] if and.is(Word::And) && is_other_end(other))
    }

    fn peek_is_money(&self) -> bool {
        let has_amount = !self.view.amounts_about(Concept::Spending).is_empty();
        has_amount && self.peek_token().is_some_and(|token| is_money(&token.written))
    }

    /// "the most common species", or "the species that is most common".
    fn commonest(&mut self) -> Result<(), Puzzle> {
        if let Some(key) = self.key_or_amount()? {
            self.draft.subject = Some(Subject::Key(key));
        }
        self.draft.measures.push(Measure::Rows);
        Ok(())
    }

    /// The keys after "by".
    fn grouping(&mut self, token: &Token) -> Result<(), Puzzle> {
        self.draft.by_at = self.draft.by_at.or(Some(token.words.start));
        if token.written == "by" && self.by_leads_to_a_measure()? {
            return Ok(());
        }
        let Some(first) = self.key_or_amount()? else {
            // "revenue per order" is an average.
            if token.written == "per" && self.eat_rows() {
                self.draft.loose_aggregate = self.draft.loose_aggregate.or(Some(Aggregate::Average));
                return Ok(());
            }
            return Err(format!("I did not find a column after \"{}\".", token.written).into());
        };
        if let Key::Field(id) = first
            && token.written == "per"
            && self.is_amount(id)
        {
            let name = self.view.spoken(id);
            let reason = format!("I do not divide one amount by another. To group by {name}, say \"by {name}\".");
            return Err(Puzzle::with_choices(reason, vec![Rewording::replacing(&token.words, "by".into())]));
        }
        self.draft.keys.push(first);
        loop {
            let checkpoint = self.at;
            self.eat(&Term::Word(Word::And));
            let Some(more) = self.key()? else {
                self.at = checkpoint;
                return Ok(());
            };
            self.draft.keys.push(more);
        }
    }

    /// In "top 5 by mass" and "customers by number of orders", what follows is the measure.
    fn by_leads_to_a_measure(&mut self) -> Result<bool, Puzzle> {
        let draft = &self.draft;
        let has_amount = !draft.measures.is_empty() || draft.mentions.iter().any(|named| self.is_amount(named.field));
        let leads_with_key = matches!(draft.subject, Some(Subject::Key(_))) || !draft.mentions.is_empty();
        let is_ranked = draft.high_end.is_some();
        let Some(next) =
            self.peek_token().filter(|_| (is_ranked || leads_with_key) && (!has_amount || draft.is_sorted))
        else {
            return Ok(false);
        };
        let is_measure = match next.term {
            Term::Field(id, _) => self.is_amount(id),
            Term::Word(word) => matches!(word, Word::Aggregate(_) | Word::Count | Word::Noun(_) | Word::Change(_)),
            _ => false,
        };
        if is_measure || self.peek_is_money() {
            self.draft.is_sorted |= !is_ranked;
            self.draft.high_end = self.draft.high_end.or(Some(true));
            return Ok(true);
        }
        if next.is_plural()
            && is_ranked
            && self.draft.subject.is_some()
            && matches!(next.term, Term::Table | Term::Entity(_))
        {
            let counted = self.counted_noun()?;
            self.draft.measures.extend(counted);
            return Ok(true);
        }
        Ok(false)
    }

    /// "the next 6 months", from its second word on.
    fn ahead(&mut self, token: &Token) -> Result<(), Puzzle> {
        let count = self.row_count().unwrap_or(1);
        let grain = self.next().and_then(|period| Grain::named(&period.written)).ok_or_else(|| misplaced(token))?;
        self.draft.ahead = Some((count, grain));
        self.draft.analysis = self.draft.analysis.or(Some(Analysis::Forecast));
        Ok(())
    }
}

fn introduces_key(token: &Token) -> bool {
    matches!(token.term, Term::Word(Word::By | Word::Periodic(_) | Word::Again))
}

/// Whether a table of this name is about amounts of money.
pub(super) fn is_money(noun: &str) -> bool {
    text::listed("sale expense payment donation revenue spending spend cost earning", &text::stem(noun))
}

/// The key for the periods of a clock.
pub(super) fn period_key(view: &View, clock: Option<FieldId>, grain: Grain) -> Result<Key, Puzzle> {
    let clock = clock.ok_or("This table has no date column.")?;
    match view.role(clock) {
        Role::Year if grain == Grain::Year => Ok(Key::Field(clock)),
        Role::Year => Err("This table has years, and no dates.".into()),
        _ => Ok(Key::Period(clock, grain)),
    }
}
