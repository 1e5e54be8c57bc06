//! Settles what a question's words leave open. Whatever is assumed is noted, and what cannot be is asked.

mod amounts;
mod analyses;
mod derived;
mod groups;

use super::{
    assumptions::Assumptions,
    conditions::Placed,
    draft::{Draft, Mention, Subject},
    meaning::{Aggregate, Condition, Cycle, Derived, Filter, Key, Measure, Question, Test, When},
    spans::Span,
    tokens::{Puzzle, Rewording},
};
use crate::view::{FieldId, Role, View};
use chrono::Datelike;
use std::ops::Range;

pub(super) struct Settled {
    pub question: Question,
    pub assumptions: Assumptions,
    /// What to ask if a group turns out to have several rows, whose amounts could be combined in several ways.
    pub if_rows_repeat: Option<Puzzle>,
}

struct Settler<'a> {
    view: &'a View,
    draft: Draft,
    question: Question,
    if_rows_repeat: Option<Puzzle>,
}

pub(super) fn settle(view: &View, draft: Draft) -> Result<Settled, Puzzle> {
    let question = Question {
        measures: draft.measures.clone(),
        analysis: draft.analysis,
        plot: draft.plot,
        mark: draft.mark,
        ..Question::default()
    };
    let mut settler = Settler { view, draft, question, if_rows_repeat: None };
    settler.drop_mentions_of_the_clock();
    match settler.draft.analysis {
        Some(analysis) => settler.settle_analysis(analysis)?,
        None => settler.settle_query()?,
    }
    settler.question.filters.extend(settler.draft.filters.iter().map(|placed| placed.filter.clone()));
    settler.check_filters()?;
    settler.check_measures()?;
    settler.note_the_clock();
    settler.note_missing_entities();
    let Settler { question, draft, if_rows_repeat, .. } = settler;
    Ok(Settled { question, assumptions: draft.assumptions, if_rows_repeat })
}

impl Settler<'_> {
    fn note(&mut self, note: String) {
        self.draft.assumptions.note(note);
    }

    fn offer(&mut self, alternative: Rewording) {
        self.draft.assumptions.alternatives.push(alternative);
    }

    fn is_amount(&self, id: FieldId) -> bool {
        matches!(self.view.role(id), Role::Amount(_) | Role::Metric)
    }

    fn settle_query(&mut self) -> Result<(), Puzzle> {
        self.take_date_as_state()?;
        self.find_subject();
        self.take_share_filters()?;
        self.settle_change()?;
        self.settle_lists()?;
        self.add_time_key()?;
        self.promote_tests_of_totals();
        self.settle_amounts()?;
        self.settle_groups()?;
        self.settle_share()?;
        self.question.versus = self.draft.versus && self.question.measures.is_empty();
        self.note_unfinished_period();
        self.note_empty_periods();
        Ok(())
    }

    fn keep_rows_that_have(&mut self, field: FieldId, words: Range<usize>) {
        let filter = Filter { field, condition: Condition::Missing { negated: true } };
        self.draft.filters.push(Placed { filter, words });
        self.note(format!("Only the rows with a value in {} count.", self.view.spoken(field)));
    }

    /// "Closed tickets" are those with a date in `closed_at`. If all have one, the word means something else.
    fn take_date_as_state(&mut self) -> Result<(), Puzzle> {
        let is_state = |named: &Mention| {
            let is_verb = self.view.spoken(named.field).split(' ').any(|word| word.ends_with("ed"));
            let is_one_word = named.words.as_ref().is_none_or(|words| words.len() == 1);
            *self.view.role(named.field) == Role::Time && is_verb && is_one_word
        };
        let is_about_rows = self.draft.names_rows || !self.question.measures.is_empty();
        let position = self.draft.mentions.iter().position(is_state);
        let Some(position) = position.filter(|_| is_about_rows) else { return Ok(()) };
        let Mention { field, words, .. } = self.draft.mentions.remove(position);
        if !self.view.may_be_missing(field) {
            let name = self.view.spoken(field);
            return Err(format!("Every row has a date in {name}, so I cannot tell which rows you mean.").into());
        }
        self.keep_rows_that_have(field, words.unwrap_or_default());
        Ok(())
    }

    /// Among few rows, a period may have none, and its fall to nothing is then in no row of the result.
    fn note_empty_periods(&mut self) {
        let Derived::Growth(_) = self.question.derived else { return };
        let has_part = self.draft.filters.iter().any(|placed| !placed.filter.is_about_time());
        if let Some((_, grain)) = self.question.period_key(self.view)
            && (has_part || self.question.keys.len() > 1)
        {
            self.note(format!("A {} with no rows is left out, and the next one has no change.", grain.name()));
        }
    }

    /// In "hired per year", the date is named only to say which one counts.
    fn drop_mentions_of_the_clock(&mut self) {
        let draft = &mut self.draft;
        let has_period = draft.keys.iter().any(|key| matches!(key, Key::Period(..) | Key::Cycle(..)))
            || draft.filters.iter().any(|placed| placed.filter.is_about_time())
            || matches!(draft.subject, Some(Subject::Key(Key::Period(..) | Key::Cycle(..))))
            || draft.over_time
            || draft.analysis.is_some();
        if has_period {
            let named_before = draft.mentions.len();
            draft.mentions.retain(|named| Some(named.field) != draft.clock);
            let was_named = draft.mentions.len() < named_before;
            draft.names_rows |= was_named && !draft.names_an_amount();
            let is_plain = draft.analysis.is_none() && draft.share_at.is_none();
            let has_time = draft.filters.iter().any(|placed| placed.filter.is_about_time());
            let clock = draft.clock.filter(|_| was_named && is_plain && !has_time);
            if let Some(clock) = clock.filter(|clock| self.view.may_be_missing(*clock)) {
                self.keep_rows_that_have(clock, 0..0);
            }
        }
    }

    fn check_filters(&mut self) -> Result<(), Puzzle> {
        for Filter { field, condition } in self.question.filters.clone() {
            let name = self.view.spoken(field);
            match condition {
                Condition::Values { negated: true, .. } => self.check_negation(field)?,
                Condition::Time(when) if *self.view.role(field) == Role::Year && !is_in_whole_years(&when) => {
                    return Err(format!("{name} holds years, and no dates.").into());
                }
                Condition::Time(When::Every(Cycle::Month | Cycle::Quarter, ..)) => self.note_every_year(field),
                _ => {}
            }
        }
        Ok(())
    }

    fn note_every_year(&mut self, clock: FieldId) {
        let names_a_year = |filter: &Filter| matches!(filter.condition, Condition::Time(When::In(..)));
        let has_several_years = self.view.days(clock).is_none_or(|(first, last)| first.year() != last.year());
        if has_several_years && !self.question.filters.iter().any(names_a_year) {
            self.note("The question names no year, so the months count in every year of the data.".into());
        }
    }

    fn check_negation(&mut self, field: FieldId) -> Result<(), Puzzle> {
        let name = self.view.spoken(field);
        let is_known = Filter { field, condition: Condition::Missing { negated: true } };
        if self.question.filters.contains(&is_known) {
            return Ok(());
        }
        if self.view.has_missing(field) {
            let reason =
                format!("{name} has missing values, and I cannot tell whether those rows should be left out too.");
            let without = Rewording::adding(format!("with {name} not missing")).labelled("Leave those rows out too");
            return Err(Puzzle::with_choices(reason, vec![without]));
        }
        if self.view.depth(field) > 0 || !self.view.relations[0].summary.whole {
            self.note(format!("Any rows with no {name} are left out too."));
        }
        Ok(())
    }

    /// An amount of another table would count once for each row that leads to it.
    fn check_measures(&self) -> Result<(), Puzzle> {
        let tested = self.question.thresholds.iter().map(|(measure, _)| measure);
        for measure in self.question.measures.iter().chain(tested) {
            let Measure::Of(function, id) = *measure else { continue };
            let field = &self.view.fields[id];
            if !field.kind.is_numeric() && !field.kind.is_temporal() {
                return Err(format!("{} does not hold numbers.", field.name).into());
            }
            if field.relation > 0 && !matches!(function, Aggregate::Minimum | Aggregate::Maximum) {
                let noun = &self.view.relations[field.relation].noun;
                let rows = self.view.rows_noun();
                return Err(format!(
                    "{} belongs to each {noun}, and would count again for each of its {rows}.",
                    field.name
                )
                .into());
            }
        }
        Ok(())
    }

    /// Says which date was used, where the question could have meant another.
    fn note_the_clock(&mut self) {
        let Some(clock) = self.draft.clock else { return };
        let mut others = self.view.clocks();
        others.retain(|other| *other != clock && self.view.role(*other) == self.view.role(clock));
        let is_used = self.question.fields(self.view).contains(&clock);
        if !is_used || (others.is_empty() && self.view.depth(clock) == 0) {
            return;
        }
        self.note(format!("Times are those of {}.", self.view.spoken(clock)));
        if let Some(other) = others.first().filter(|other| self.view.depth(**other) <= self.view.depth(clock)) {
            self.offer(Rewording::adding(format!("using {}", self.view.spoken(*other))));
        }
    }

    /// A customer with no orders is in no group of the orders.
    fn note_missing_entities(&mut self) {
        let question = &self.question;
        let looks_low = question.ranking.is_some_and(|ranking| !ranking.descending)
            || question.thresholds.iter().any(|(_, test)| matches!(test, Test::Compare("<" | "<=" | "=", _)));
        let inner_key = if let Derived::OverGroups(_, key) = question.derived { Some(key) } else { None };
        let is_averaged = matches!(question.derived, Derived::OverGroups(Some(_), _));
        let key = inner_key.or(question.keys.last().copied());
        let could_be_absent = |key: &Key| match key {
            Key::Entity(entity) => self.view.entities[*entity].relation.is_some(),
            Key::Period(..) => question.measures.iter().all(|measure| measure.adds_up()),
            _ => false,
        };
        if let Some(key) = key.filter(|key| could_be_absent(key) && (looks_low || is_averaged)) {
            self.note(format!("A {} with no {} is left out.", key.spoken(self.view), self.view.rows_noun()));
        }
    }

    /// A total for a period that the data covers only in part is too low.
    fn note_unfinished_period(&mut self) {
        let compared = match (&self.question.derived, self.question.period_key(self.view)) {
            (Derived::Change(clock, _, after), _) => Some((*clock, Some(*after), after.grain)),
            (_, Some((clock, grain))) => Some((clock, None, grain)),
            _ => None,
        };
        let Some((clock, span, grain)) = compared else { return };
        let Some((_, last)) = self.view.days(clock) else { return };
        let Some(span) = span.or(Span::around(last, grain)) else { return };
        let ends_earlier = |filter: &Filter| match &filter.condition {
            Condition::Time(When::In(spans, _)) => spans.iter().all(|shown| shown.end <= span.first),
            Condition::Time(When::Between(_, shown) | When::Compare("<" | "<=", shown)) => shown.first < span.first,
            _ => false,
        };
        let is_shown = !self.draft.filters.iter().any(|placed| ends_earlier(&placed.filter));
        if is_shown && span.is_cut_short_by(last) && self.question.measures.iter().any(|measure| measure.adds_up()) {
            self.note(format!("The data stops before the end of {}, so that figure is not whole.", span.spoken()));
        }
    }
}

fn is_in_whole_years(when: &When) -> bool {
    match when {
        When::In(spans, _) => spans.iter().all(Span::is_whole_years),
        When::Between(first, last) => first.is_whole_years() && last.is_whole_years(),
        When::Compare(_, span) => span.is_whole_years(),
        When::Every(..) => false,
    }
}
