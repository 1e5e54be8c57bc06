//! What a question's words say, before what they leave open is settled.

use super::{
    assumptions::Assumptions,
    conditions::Placed,
    meaning::{Aggregate, Analysis, Condition, Key, Measure, Test, When},
    spans::Grain,
    times::span_of,
};
use crate::view::{Concept, FieldId};
use candela_engine::chart::Mark;
use chrono::Datelike;
use std::ops::Range;

/// What "which" or "top 5" is about.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Subject {
    Rows,
    Key(Key),
}

/// A field that was named with no aggregate.
#[derive(Debug, Clone)]
pub(super) struct Mention {
    pub field: FieldId,
    /// The aggregate that its name starts with.
    pub implied: Option<Aggregate>,
    /// `None` if no word of this message names it.
    pub words: Option<Range<usize>>,
}

/// A word such as "growth" or "drop".
#[derive(Debug, Clone)]
pub(super) struct ChangeWord {
    /// True for a rise, and false for a fall.
    pub direction: Option<bool>,
    pub written: String,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Draft {
    pub filters: Vec<Placed>,
    pub keys: Vec<Key>,
    pub subject: Option<Subject>,
    pub subject_is_plural: bool,
    pub measures: Vec<Measure>,
    pub mentions: Vec<Mention>,
    /// Without a measure, a test is of the question's last one.
    pub thresholds: Vec<(Option<Measure>, Test)>,
    /// An aggregate with no field after it, as in "on average".
    pub loose_aggregate: Option<Aggregate>,
    /// The "monthly" of "average monthly revenue".
    pub inner_key: Option<Key>,
    /// The kind of amount that a verb or an adjective is about.
    pub concept: Option<Concept>,
    pub names_rows: bool,
    pub lists_rows: bool,
    /// "top" or "highest" was said; true for the high end.
    pub high_end: Option<bool>,
    /// Whether that was "highest", which may also mean the maximum.
    pub is_superlative: bool,
    pub is_sorted: bool,
    pub limit: Option<usize>,
    /// The places among the words of "share", of the verb after it, and of the first "by".
    pub share_at: Option<usize>,
    pub verb_at: Option<usize>,
    pub by_at: Option<usize>,
    /// Whether that word was "percent" by itself, with no "of" after it.
    pub says_percent: bool,
    pub change: Option<ChangeWord>,
    pub against_previous: Option<Option<Grain>>,
    pub over_time: bool,
    pub is_cumulative: bool,
    pub analysis: Option<Analysis>,
    /// "the next 6 months".
    pub ahead: Option<(usize, Grain)>,
    pub apart: bool,
    pub together: bool,
    pub plot: bool,
    pub mark: Option<Mark>,
    pub versus: bool,
    /// The field that says when a row happened.
    pub clock: Option<FieldId>,
    pub assumptions: Assumptions,
}

impl Draft {
    pub fn names_an_amount(&self) -> bool {
        !self.measures.is_empty() || !self.mentions.is_empty()
    }

    /// Whether it says what to compute, and so can stand without an earlier question.
    pub fn is_whole(&self) -> bool {
        self.names_an_amount() && (!self.keys.is_empty() || self.subject.is_some())
    }

    /// "Why did it drop?" and "Forecast it" are about the question before.
    pub fn leans_on_a_measure(&self) -> bool {
        let is_about_a_series = matches!(self.analysis, Some(Analysis::Why | Analysis::Forecast));
        is_about_a_series && !self.names_an_amount() && !self.names_rows && self.concept.is_none()
    }

    /// "Top 3" and "not refunded" name nothing to show.
    pub fn is_fragment(&self) -> bool {
        let names_something = self.names_an_amount() || self.names_rows || self.concept.is_some();
        let has_shape = !self.keys.is_empty() || self.subject.is_some() || self.lists_rows || self.plot;
        let computes = self.analysis.is_some() || self.share_at.is_some() || self.change.is_some();
        let narrows = self.high_end.is_some() || !self.filters.is_empty();
        narrows && !names_something && !has_shape && !computes
    }

    /// This follow-up, laid over the question before it.
    pub fn over(mut self, mut base: Self) -> Self {
        base.forget_places();
        self.take_year_from(&base);
        if self.analysis.is_some() {
            base = base.only_its_measure();
        }
        let is_replaced = |old: &Placed| {
            let is_alike = |new: &Placed| {
                new.filter.field == old.filter.field || (new.filter.is_about_time() && old.filter.is_about_time())
            };
            self.filters.iter().any(is_alike)
        };
        base.filters.retain(|old| !is_replaced(old));
        base.filters.extend(self.filters.iter().cloned());
        base.take_measures_from(&self);
        if !self.keys.is_empty() || self.subject.is_some() {
            base.take_keys_from(&self);
        } else if self.high_end.is_some() && base.subject.is_none() {
            base.subject = base.keys.pop().map(Subject::Key);
        }
        base.assumptions.notes.extend(self.assumptions.notes);
        base.assumptions.alternatives = self.assumptions.alternatives;
        base.thresholds.extend(self.thresholds);
        Self {
            high_end: self.high_end.or(base.high_end),
            is_sorted: self.is_sorted || (base.is_sorted && self.high_end.is_none()),
            limit: self.limit.or(base.limit),
            share_at: self.share_at.or(base.share_at),
            change: self.change.or(base.change),
            against_previous: self.against_previous.or(base.against_previous),
            is_cumulative: self.is_cumulative || base.is_cumulative,
            analysis: self.analysis.or(base.analysis),
            ahead: self.ahead.or(base.ahead),
            apart: self.apart || base.apart,
            plot: self.plot || base.plot,
            mark: self.mark.or(base.mark),
            clock: self.clock,
            ..base
        }
    }

    /// After a question about 2023, "May" is May 2023.
    fn take_year_from(&mut self, base: &Self) {
        let year = base.filters.iter().find_map(|placed| match &placed.filter.condition {
            Condition::Time(When::In(spans, _)) => {
                let year = spans.first()?.first.year();
                spans.iter().all(|span| span.first.year() == year && span.last().year() == year).then_some(year)
            }
            _ => None,
        });
        let Some(year) = year else { return };
        for placed in &mut self.filters {
            let Condition::Time(When::Every(cycle, numbers, joiner)) = &placed.filter.condition else { continue };
            let spans: Option<Vec<_>> = numbers.iter().map(|number| span_of(*cycle, *number, year)).collect();
            if let Some(spans) = spans {
                placed.filter.condition = Condition::Time(When::In(spans, *joiner));
            }
        }
    }

    fn forget_places(&mut self) {
        for mention in &mut self.mentions {
            mention.words = None;
        }
    }

    /// A new analysis keeps what was measured and of which rows, and not how that was shown.
    fn only_its_measure(self) -> Self {
        Self {
            filters: self.filters,
            measures: self.measures,
            mentions: self.mentions,
            loose_aggregate: self.loose_aggregate,
            inner_key: self.inner_key,
            share_at: self.share_at,
            concept: self.concept,
            names_rows: self.names_rows,
            assumptions: self.assumptions,
            ..Self::default()
        }
    }

    fn take_measures_from(&mut self, later: &Self) {
        match (&self.measures[..], &later.mentions[..], later.loose_aggregate) {
            // "What about flipper length?" keeps the aggregate, and "the median instead" keeps the field.
            ([Measure::Of(function, _)], [named], None) if later.measures.is_empty() => {
                self.measures = vec![Measure::Of(*function, named.field)];
            }
            ([Measure::Of(_, field)], [], Some(function)) => self.measures = vec![Measure::Of(function, *field)],
            _ if later.names_an_amount() => {
                self.measures.clone_from(&later.measures);
                self.mentions.clone_from(&later.mentions);
                self.loose_aggregate = later.loose_aggregate;
            }
            _ => self.loose_aggregate = later.loose_aggregate.or(self.loose_aggregate),
        }
    }

    fn take_keys_from(&mut self, later: &Self) {
        self.keys.clone_from(&later.keys);
        self.subject = later.subject;
        self.over_time = later.over_time;
        if self.high_end.is_some() && self.subject.is_none() {
            self.subject = self.keys.pop().map(Subject::Key);
        }
        self.mark = self.mark.filter(|mark| !matches!(mark, Mark::Line | Mark::Area));
    }
}
