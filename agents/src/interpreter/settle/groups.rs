//! Settles what is grouped, ranked and listed.

use super::Settler;
use crate::{
    interpreter::{
        draft::Subject,
        grammar::period_key,
        meaning::{Aggregate, Condition, Derived, Filter, Joiner, Key, Measure, Ranking, When},
        spans::Grain,
        tokens::{Puzzle, Rewording},
    },
    view::{Nature, Role},
};

/// "The top customers" are so many.
const USUAL_LIMIT: usize = 10;

impl Settler<'_> {
    /// In "species with the highest mass" and "country revenue", the first field is what the question is about.
    pub(super) fn find_subject(&mut self) {
        let draft = &self.draft;
        let Some(position) = draft.mentions.iter().position(|named| !self.is_amount(named.field)) else { return };
        let first = &draft.mentions[position];
        let is_only_category = draft.mentions.iter().filter(|named| !self.is_amount(named.field)).count() == 1;
        let end_of_first = first.words.as_ref().map(|words| words.end);
        let leads_amount = draft
            .mentions
            .get(position + 1)
            .is_some_and(|next| next.words.as_ref().map(|words| words.start) == end_of_first);
        let is_compared = draft.high_end.is_some() || !draft.thresholds.is_empty() || draft.change.is_some();
        let is_alone = draft.mentions.len() == 1 && draft.keys.is_empty() && !draft.plot;
        let is_subject = is_compared || (position == 0 && (leads_amount || is_alone));
        let is_free = draft.subject.is_none() || (draft.subject == Some(Subject::Rows) && is_alone && !is_compared);
        // "The most recent date" and "the highest year" have nothing to rank by.
        if is_free && is_only_category && is_subject {
            self.draft.subject = Some(Subject::Key(Key::Field(first.field)));
            self.draft.mentions.remove(position);
        }
    }

    /// "Germany and France" are shown apart when they are compared. Otherwise that is asked.
    pub(super) fn settle_lists(&mut self) -> Result<(), Puzzle> {
        let lists_rows = self.lists_rows();
        for placed in self.draft.filters.clone() {
            let Some(joiner) = placed.filter.joiner() else { continue };
            let key = self.key_of_list(&placed.filter)?;
            let field = placed.filter.field;
            let is_grouped =
                |grouped: &Key| grouped.fields(self.view).contains(&field) || self.is_same_clock(*grouped, key);
            let subject_key = if let Some(Subject::Key(key)) = self.draft.subject { Some(key) } else { None };
            if self.draft.keys.iter().chain(&subject_key).any(is_grouped) || lists_rows {
                continue;
            }
            if self.draft.apart || joiner == Joiner::Versus {
                self.draft.keys.insert(0, key);
            } else if joiner == Joiner::And && !self.draft.together {
                let name = key.spoken(self.view);
                let reason = format!("Several values of {name} could be meant together or apart.");
                let choices = vec![Rewording::adding(format!("by {name}")), Rewording::adding("together".into())];
                return Err(Puzzle::with_choices(reason, choices));
            }
        }
        Ok(())
    }

    fn is_same_clock(&self, first: Key, second: Key) -> bool {
        first.period(self.view).is_some() && second.period(self.view).is_some()
    }

    fn key_of_list(&self, filter: &Filter) -> Result<Key, Puzzle> {
        match &filter.condition {
            Condition::Time(When::In(spans, _)) => {
                if spans.iter().any(|span| span.grain != spans[0].grain || span.steps != 1) {
                    return Err("Compare periods of one kind, such as two months.".into());
                }
                period_key(self.view, Some(filter.field), spans[0].grain)
            }
            Condition::Time(When::Every(cycle, ..)) => Ok(Key::Cycle(filter.field, *cycle)),
            _ => Ok(Key::Field(filter.field)),
        }
    }

    /// Whether rows are wanted as they are.
    pub(super) fn lists_rows(&self) -> bool {
        let draft = &self.draft;
        let computes =
            !self.question.measures.is_empty() || draft.share_at.is_some() || draft.loose_aggregate.is_some();
        let is_ranked = draft.high_end.is_some() && draft.subject == Some(Subject::Rows);
        let has_no_amount = draft.mentions.is_empty() && draft.concept.is_none() && draft.high_end.is_none();
        let is_ungrouped = draft.keys.is_empty() && !draft.over_time && draft.change.is_none() && !draft.apart;
        !computes && (is_ranked || (is_ungrouped && (draft.lists_rows || has_no_amount)))
    }

    /// "Over time" is by the step that suits the dates.
    pub(super) fn add_time_key(&mut self) -> Result<(), Puzzle> {
        let has_period = self.draft.keys.iter().any(|key| key.period(self.view).is_some());
        if has_period || !(self.draft.over_time || self.draft.is_cumulative) {
            return Ok(());
        }
        let key = period_key(self.view, self.draft.clock, self.usual_grain())?;
        self.draft.keys.insert(0, key);
        Ok(())
    }

    pub(super) fn usual_grain(&self) -> Grain {
        let Some(clock) = self.draft.clock else { return Grain::Month };
        let shown = self.draft.filters.iter().find_map(|placed| match &placed.filter.condition {
            Condition::Time(When::In(spans, _)) if spans.len() == 1 => Some((spans[0].first, spans[0].last())),
            _ => None,
        });
        match shown.or(self.view.days(clock)) {
            _ if *self.view.role(clock) == Role::Year => Grain::Year,
            Some((first, last)) => Grain::suiting(first, last),
            None => Grain::Month,
        }
    }

    /// "Which customers have revenue over 1,000" is about their totals, and not about single rows.
    pub(super) fn promote_tests_of_totals(&mut self) {
        let is_about_groups = match (self.draft.subject, &self.question.measures[..]) {
            (Some(Subject::Key(_)), []) => self.draft.high_end.is_none(),
            (None, [Measure::Distinct(_)]) => self.draft.keys.is_empty(),
            _ => false,
        };
        if !is_about_groups || self.draft.names_rows || !self.draft.mentions.is_empty() {
            return;
        }
        for placed in std::mem::take(&mut self.draft.filters) {
            let field = placed.filter.field;
            let is_summed = *self.view.role(field) == Role::Amount(Nature::Summed) && self.view.depth(field) == 0;
            match &placed.filter.condition {
                Condition::Number(test) if is_summed => {
                    let total = Measure::Of(Aggregate::Sum, field);
                    self.note(format!("The condition is on the {}, and not on single rows.", total.spoken(self.view)));
                    self.question.measures.push(total);
                    self.draft.thresholds.push((Some(total), test.clone()));
                    self.draft.concept = None;
                }
                _ => self.draft.filters.push(placed),
            }
        }
    }

    pub(super) fn settle_groups(&mut self) -> Result<(), Puzzle> {
        for (measure, test) in self.draft.thresholds.clone() {
            let last = self.question.measures.last().copied();
            let tested = measure.or(last).ok_or("I did not find what the condition is about.")?;
            if measure.is_none() {
                self.note(format!("The condition is on the {} of each group.", tested.spoken(self.view)));
            }
            self.question.thresholds.push((tested, test));
        }
        self.settle_aggregate_of_groups()?;
        let mut keys = std::mem::take(&mut self.draft.keys);
        keys.dedup();
        if !keys.is_empty() && self.question.measures.is_empty() && self.question.columns.is_empty() {
            return Err("I did not find what to compute. Add a count or an aggregate, such as average or total.".into());
        }
        if self.draft.high_end.is_some() && self.draft.subject.is_none() && !self.question.measures.is_empty() {
            self.draft.subject = keys.pop().map(Subject::Key);
        }
        if let Some(descending) = self.draft.high_end {
            self.question.ranked_within = keys.len();
            self.question.ranking = Some(Ranking { descending, limit: self.limit() });
        } else {
            self.question.first_rows = self.draft.limit;
        }
        match self.draft.subject {
            Some(Subject::Key(key)) if self.question.ranking.is_some() => keys.push(key),
            Some(Subject::Key(key)) => keys.insert(0, key),
            _ => {}
        }
        self.question.keys = keys;
        let has_groups = !self.question.keys.is_empty() || matches!(self.question.derived, Derived::OverGroups(..));
        if !self.question.thresholds.is_empty() && !has_groups {
            return Err("I did not find the groups that the condition is about. Ask \"which … have …\".".into());
        }
        Ok(())
    }

    fn limit(&mut self) -> Option<usize> {
        if self.draft.limit.is_some() || self.draft.is_sorted {
            return self.draft.limit;
        }
        if !self.draft.subject_is_plural {
            return Some(1);
        }
        self.note(format!("The question gives no number, so up to {USUAL_LIMIT} are shown."));
        Some(USUAL_LIMIT)
    }

    /// "How many customers have over 5 orders" and "average orders per customer" first group, and then aggregate.
    fn settle_aggregate_of_groups(&mut self) -> Result<(), Puzzle> {
        let derived = match (&self.question.measures[..], self.draft.loose_aggregate) {
            ([Measure::Distinct(key), _, ..], None)
                if !self.question.thresholds.is_empty() && self.draft.subject.is_none() =>
            {
                let key = *key;
                self.question.measures.remove(0);
                Derived::OverGroups(None, key)
            }
            ([_], Some(function)) => {
                let key =
                    self.draft.inner_key.or_else(|| (!self.draft.keys.is_empty()).then(|| self.draft.keys.remove(0)));
                let missing = format!("I did not find the groups to take the {} over. Add \"per …\".", function.word());
                Derived::OverGroups(Some(function), key.ok_or(missing)?)
            }
            (_, Some(function)) => {
                return Err(format!("I did not find a column to take the {} of.", function.word()).into());
            }
            _ => return Ok(()),
        };
        self.derive(derived)
    }
}
