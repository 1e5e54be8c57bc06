//! Settles shares, running totals and growth.

use super::Settler;
use crate::interpreter::{
    conditions::Placed,
    draft::Subject,
    grammar::period_key,
    meaning::{Condition, Derived, Filter, Joiner, Key, When},
    spans::{Grain, Span},
    times::span_of,
    tokens::Puzzle,
};
use chrono::Datelike;

impl Settler<'_> {
    pub(super) fn derive(&mut self, derived: Derived) -> Result<(), Puzzle> {
        if self.question.derived != Derived::Nothing {
            return Err("That asks for two computations at once, such as a share and its growth. Ask for one.".into());
        }
        self.question.derived = derived;
        Ok(())
    }

    /// Parts the conditions of "what share of web orders came from Germany" into the part and the whole.
    pub(super) fn take_share_filters(&mut self) -> Result<(), Puzzle> {
        let is_about_change = self.draft.change.is_some() || self.draft.against_previous.is_some();
        if is_about_change && self.draft.share_at.take().is_some() {
            // "The change in percent" is no share.
            if !self.draft.says_percent {
                return Err("That asks for a share and its change at once. Ask for the share by period.".into());
            }
            self.question.ranks_by_percent = true;
        }
        let Some(share_at) = self.draft.share_at else { return Ok(()) };
        let draft = &self.draft;
        let has_keys = !draft.keys.is_empty() || matches!(draft.subject, Some(Subject::Key(_)));
        let picked = |is_picked: &dyn Fn(&Placed) -> bool| -> Vec<usize> {
            let is_part = |position: &usize| is_picked(&draft.filters[*position]);
            (0..draft.filters.len()).filter(is_part).collect()
        };
        let is_value = |placed: &Placed| !placed.filter.is_about_time();
        let is_after_verb = |placed: &Placed| draft.verb_at.is_some_and(|verb_at| placed.words.end > verb_at);
        let mut part = picked(&|placed| is_value(placed) && placed.words.end == share_at);
        if part.is_empty() {
            part = picked(&|placed| is_value(placed) && is_after_verb(placed));
        }
        if part.is_empty() && !has_keys {
            part = picked(&is_after_verb);
        }
        if part.is_empty() {
            part = picked(&|placed| is_value(placed) && draft.by_at.is_none_or(|by_at| placed.words.start < by_at));
            if part.len() > 1 || (part.is_empty() && !has_keys) {
                return Err("I cannot tell the part from the whole. Ask \"what share of … are …\".".into());
            }
        }
        let mut filters = Vec::new();
        for position in part.into_iter().rev() {
            filters.insert(0, self.draft.filters.remove(position).filter);
        }
        if filters.iter().any(|filter| filter.joiner().is_some_and(|joiner| joiner != Joiner::Or))
            && !self.draft.together
        {
            return Err("Ask for the share \"by\" that column, or join its values with \"or\".".into());
        }
        if filters.is_empty() { Ok(()) } else { self.derive(Derived::ShareOfRows(filters)) }
    }

    pub(super) fn settle_share(&mut self) -> Result<(), Puzzle> {
        if self.draft.share_at.is_none() && !self.draft.is_cumulative {
            return Ok(());
        }
        let measure = match self.question.measures[..] {
            [measure] if measure.adds_up() || matches!(self.question.derived, Derived::ShareOfRows(_)) => measure,
            _ => return Err("A share or a running total needs one count or total.".into()),
        };
        if self.draft.is_cumulative {
            return self.derive(Derived::RunningTotal);
        }
        let whole = measure.spoken(self.view);
        if let Derived::ShareOfRows(filters) = &self.question.derived {
            let names: Vec<String> = filters.iter().map(|filter| self.view.spoken(filter.field)).collect();
            let names = names.join(" and ");
            let is_sometimes_unknown = |filter: &Filter| {
                self.view.has_missing(filter.field) && !matches!(filter.condition, Condition::Missing { .. })
            };
            if filters.iter().any(is_sometimes_unknown) {
                self.note(format!("Some rows have no {names}. They count in the whole, and not in the part."));
            }
            self.note(format!("The share is the {whole} that meets the condition on {names}, out of all of it."));
            return Ok(());
        }
        // The shares of the first key that is no period add up to 100 within the other keys.
        let mut within = self.question.keys.clone();
        let ranked = self.question.ranking.map(|_| within.len().saturating_sub(1));
        let position = ranked.or(within.iter().position(|key| key.period(self.view).is_none())).unwrap_or(0);
        if position < within.len() {
            within.remove(position);
        }
        if let Some(key) = within.first() {
            self.note(format!("The shares add up to 100 within each {}.", key.spoken(self.view)));
        }
        self.derive(Derived::ShareOfTotal(within))
    }

    pub(super) fn settle_change(&mut self) -> Result<(), Puzzle> {
        let written = self.draft.change.as_ref().map(|change| change.written.clone()).unwrap_or_default();
        if written == "higher" || written == "lower" {
            self.draft.change = None;
            self.draft.apart = true;
            let has_list = self.draft.filters.iter().any(|placed| placed.filter.joiner().is_some());
            if !has_list && self.draft.against_previous.is_none() {
                return Err(format!("I did not find what it should be {written} than.").into());
            }
        }
        let is_plain_trend = self.draft.over_time && written.starts_with("change");
        if self.draft.against_previous.is_none() && (self.draft.change.is_none() || is_plain_trend) {
            self.draft.change = None;
            return Ok(());
        }
        self.rank_by_change(&written);
        let subject_key = if let Some(Subject::Key(key)) = self.draft.subject { Some(key) } else { None };
        if subject_key.is_some() && self.draft.high_end.is_none() {
            self.keep_one_direction();
        }
        let keys: Vec<Key> = self.draft.keys.iter().copied().chain(subject_key).collect();
        let step = self.draft.against_previous.flatten();
        if let Some((_, grain)) = keys.iter().find_map(|key| key.period(self.view)) {
            return self.derive(Derived::Growth(step.filter(|step| *step >= grain).unwrap_or(grain)));
        }
        let has_time = self.draft.filters.iter().any(|placed| placed.filter.is_about_time());
        let is_shorter_than_asked = |span: &Span| step.is_some_and(|step| step < span.grain);
        let is_series = self.only_span().is_some_and(|span| is_shorter_than_asked(&span));
        if !is_series && !self.draft.over_time && (has_time || (!keys.is_empty() && step.is_none())) {
            let clock = self.draft.clock.ok_or("This table has no date column.")?;
            let (before, after) = self.take_compared_spans(Grain::Year)?;
            return self.derive(Derived::Change(clock, before, after));
        }
        let grain = step.unwrap_or(self.usual_grain());
        self.draft.keys.insert(0, period_key(self.view, self.draft.clock, grain)?);
        self.derive(Derived::Growth(grain))
    }

    /// "Which stores grew" is not about those that shrank.
    fn keep_one_direction(&mut self) {
        self.question.direction = self.draft.change.as_ref().and_then(|change| change.direction);
        if let Some(rose) = self.question.direction {
            self.note(format!("Only those that {} are shown.", if rose { "rose" } else { "fell" }));
        }
    }

    /// The biggest drop is the lowest change.
    fn rank_by_change(&mut self, written: &str) {
        let falls = self.draft.change.as_ref().is_some_and(|change| change.direction == Some(false));
        self.question.ranks_by_percent |= written.starts_with("gr") || written.contains("percent");
        if let Some(high) = self.draft.high_end {
            self.draft.high_end = Some(high != falls);
            let by = if self.question.ranks_by_percent { "in percent" } else { "in its own unit" };
            self.note(format!("The ranking is by the change {by}."));
        }
    }

    fn only_span(&self) -> Option<Span> {
        self.draft.filters.iter().find_map(|placed| match &placed.filter.condition {
            Condition::Time(When::In(spans, _)) if spans.len() == 1 => Some(spans[0]),
            _ => None,
        })
    }

    /// Takes the condition on time, and gives the two periods that it compares. With none, `grain` says which.
    pub(super) fn take_compared_spans(&mut self, grain: Grain) -> Result<(Span, Span), Puzzle> {
        let position = self.draft.filters.iter().position(|placed| placed.filter.is_about_time());
        let filter = position.map(|position| self.draft.filters.remove(position).filter);
        let days = self.draft.clock.and_then(|clock| self.view.days(clock));
        let step = self.draft.against_previous.flatten();
        let with_previous = |after: Span| {
            let before =
                step.filter(|step| *step >= after.grain).map_or(after.previous(), |step| after.earlier_by(step, 1));
            Some((before?, after))
        };
        // A month with no year is the latest such month in the data.
        let latest = |cycle, number: u32| {
            let (_, last) = days?;
            [last.year(), last.year() - 1]
                .into_iter()
                .filter_map(|year| span_of(cycle, number, year))
                .find(|span| span.first <= last)
        };
        let spans = match filter.map(|filter| filter.condition) {
            None => days.and_then(|(_, last)| with_previous(Span::last_whole(last, grain)?)),
            Some(Condition::Time(When::In(spans, _))) => match spans[..] {
                [only] => with_previous(only),
                [first, second] if first.first <= second.first => Some((first, second)),
                [first, second] => Some((second, first)),
                _ => None,
            },
            Some(Condition::Time(When::Between(first, last))) if first.end <= last.first => Some((first, last)),
            Some(Condition::Time(When::Every(cycle, numbers, _))) => match numbers[..] {
                [only] => latest(cycle, only).and_then(with_previous),
                [first, .., last] => latest(cycle, last.max(first))
                    .and_then(|after| Some((span_of(cycle, last.min(first), after.first.year())?, after))),
                _ => None,
            },
            _ => None,
        };
        let (mut before, mut after) = spans.ok_or("I did not find the two periods to compare. Name one or both.")?;
        if before.end > after.first {
            return Err("The two periods overlap.".into());
        }
        if let Some((_, last)) = days
            && after.is_cut_short_by(last)
            && let Some(as_much) = before.as_far_as(&after, last)
        {
            self.note(format!("The data stops before the end of {}, so both periods end early.", after.spoken()));
            before = as_much;
            after.end = last.succ_opt().unwrap_or(last);
        }
        self.note(format!("{} is compared with {}.", after.spoken(), before.spoken()));
        if days.is_some_and(|(first, _)| (first - before.first).num_days() > 6 && first < before.end) {
            self.note(format!("The data begins within {}, so that figure is not whole.", before.spoken()));
        }
        Ok((before, after))
    }
}
