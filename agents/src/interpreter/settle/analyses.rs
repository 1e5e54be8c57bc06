//! Settles what an analysis is of.

use super::Settler;
use crate::{
    interpreter::{
        draft::Subject,
        grammar::period_key,
        meaning::{Analysis, Condition, Derived, Filter, Key, When},
        spans::{Grain, Span},
        tokens::{Puzzle, Rewording},
    },
    view::{FieldId, Role},
};

impl Settler<'_> {
    pub(super) fn settle_analysis(&mut self, analysis: Analysis) -> Result<(), Puzzle> {
        let draft = &mut self.draft;
        if let Some(Subject::Key(key)) = draft.subject {
            draft.keys.insert(0, key);
            draft.subject = None;
        }
        let is_tested = matches!(analysis, Analysis::Related | Analysis::Different);
        if draft.share_at.is_some() && !is_tested {
            return Err("I cannot analyse a share. Ask about a count, a total or an average, or teach the share as \
                a metric."
                .into());
        }
        let has_more = draft.high_end.is_some() && !is_tested;
        if has_more || !draft.thresholds.is_empty() || draft.limit.is_some() || draft.is_cumulative {
            return Err("Ask for the analysis by itself, with no ranking or condition on groups.".into());
        }
        match analysis {
            Analysis::Why => self.settle_why(),
            Analysis::Forecast => self.settle_forecast(),
            Analysis::Unusual => self.settle_unusual(),
            Analysis::Related | Analysis::Different | Analysis::Normal => self.settle_variables(),
            Analysis::Summary if draft.names_an_amount() || !draft.keys.is_empty() || !draft.filters.is_empty() => {
                Err("I can summarize a whole table. For a part of it, ask for a total or an average.".into())
            }
            Analysis::Summary => Ok(()),
        }
    }

    fn settle_one_measure(&mut self) -> Result<(), Puzzle> {
        self.add_implied_amount()?;
        self.aggregate_mentions()?;
        if self.question.measures.len() != 1 || self.draft.loose_aggregate.is_some() {
            return Err("Name one measure, such as a total, an average or a count.".into());
        }
        Ok(())
    }

    /// Two values stay among the filters as a list, and two periods become a change.
    fn settle_why(&mut self) -> Result<(), Puzzle> {
        let has_two_values = self.draft.filters.iter().any(|placed| placed.filter.two_groups().is_some());
        let has_time = self.draft.filters.iter().any(|placed| placed.filter.is_about_time());
        let written = self.draft.change.as_ref().map_or("", |change| change.written.as_str());
        let compares_groups = has_two_values && (["", "higher", "lower"].contains(&written) || !has_time);
        if !compares_groups && !has_time && (written.is_empty() || written == "higher" || written == "lower") {
            return Err("I can explain a change between two periods, or a difference between two groups.".into());
        }
        self.settle_one_measure()?;
        let grain = self.draft.keys.iter().find_map(|key| key.period(self.view)).map(|(_, grain)| grain);
        // The keys that are left are the only ones to look in.
        self.question.keys = self.draft.keys.iter().copied().filter(|key| key.period(self.view).is_none()).collect();
        if compares_groups {
            return Ok(());
        }
        let clock = self.draft.clock.ok_or("This table has no date column.")?;
        let (before, after) = self.take_compared_spans(grain.unwrap_or(self.usual_grain()))?;
        if *self.view.role(clock) == Role::Year && !after.is_whole_years() {
            return Err("This table has years, and no dates.".into());
        }
        self.question.derived = Derived::Change(clock, before, after);
        self.note_unfinished_period();
        Ok(())
    }

    /// Puts the period first among the keys, and leaves out a first or last period that is not whole.
    fn settle_series(&mut self, grain: Grain) -> Result<(FieldId, Grain), Puzzle> {
        self.settle_one_measure()?;
        self.settle_lists()?;
        let named = self.draft.keys.iter().position(|key| key.period(self.view).is_some());
        let key = match named {
            Some(position) => self.draft.keys.remove(position),
            None => period_key(self.view, self.draft.clock, grain)?,
        };
        self.question.keys = [vec![key], self.draft.keys.clone()].concat();
        let (clock, grain) = key.period(self.view).ok_or("This table has no date column.")?;
        let Some((first, last)) = self.view.days(clock) else { return Ok((clock, grain)) };
        let mut leave_out = |operator: &'static str, span: Span| {
            self.question
                .filters
                .push(Filter { field: clock, condition: Condition::Time(When::Compare(operator, span)) });
            self.note(format!("The data covers only a part of {}, so that is left out.", span.spoken()));
        };
        if let Some(span) = Span::around(last, grain).filter(|span| span.is_cut_short_by(last)) {
            leave_out("<", span);
        }
        let spare_days = if grain >= Grain::Month { 3 } else { 0 };
        let is_dated_by_its_end = |span: &Span| first == span.last();
        let is_partial = |span: &Span| (first - span.first).num_days() > spare_days && !is_dated_by_its_end(span);
        if let Some(span) = Span::around(first, grain).filter(is_partial) {
            leave_out(">", span);
        }
        Ok((clock, grain))
    }

    fn settle_forecast(&mut self) -> Result<(), Puzzle> {
        let last = self.draft.clock.and_then(|clock| self.view.days(clock)).map(|(_, last)| last);
        let is_ahead = |filter: &Filter| match &filter.condition {
            Condition::Time(When::In(spans, _)) => spans.iter().map(|span| span.end).max(),
            Condition::Time(When::Between(_, span) | When::Compare("<=", span)) => Some(span.end),
            _ => None,
        };
        let position = self
            .draft
            .filters
            .iter()
            .position(|placed| placed.filter.is_about_time() && is_ahead(&placed.filter).is_some());
        let until = position.and_then(|position| is_ahead(&self.draft.filters.remove(position).filter));
        let usual = self.usual_grain();
        let (clock, grain) =
            self.settle_series(self.draft.ahead.map_or(usual, |(_, grain)| if grain < usual { grain } else { usual }))?;
        let last = last.or(self.view.days(clock).map(|(_, last)| last));
        let start = last.and_then(|last| Span::last_whole(last, grain)).map(|span| span.end);
        let until = until.or_else(|| self.draft.ahead.and_then(|(count, step)| step.shift(start?, count as i32)));
        self.question.periods_ahead = match (start.zip(until), self.draft.ahead) {
            (Some((start, until)), _) if until <= start => return Err("That period is in the data already.".into()),
            (Some((start, until)), _) => {
                (1..1000).find(|count| grain.shift(start, *count) >= Some(until)).unwrap_or(1000) as usize
            }
            (None, Some((count, _))) => count,
            (None, None) if grain == Grain::Day => 14,
            (None, None) if grain == Grain::Year => 3,
            (None, None) => 6,
        };
        self.note("The forecast begins where the data ends.".into());
        Ok(())
    }

    fn settle_unusual(&mut self) -> Result<(), Puzzle> {
        let has_period = self.draft.keys.iter().any(|key| key.period(self.view).is_some()) || self.draft.over_time;
        let has_dates = self.draft.clock.is_some_and(|clock| *self.view.role(clock) == Role::Time);
        let is_about_rows =
            self.draft.lists_rows || (self.draft.names_rows && self.question.measures.is_empty()) || !has_dates;
        if !has_period && is_about_rows {
            self.draft.names_rows = false;
            self.add_implied_amount()?;
            self.question.columns = self.draft.mentions.iter().map(|named| named.field).collect();
            if !matches!(self.question.columns[..], [only] if self.is_amount(only)) || !self.draft.keys.is_empty() {
                return Err("Name one column of numbers to look for outliers in.".into());
            }
            self.note("An outlier is over 3.5 robust standard deviations from the median.".into());
            return Ok(());
        }
        let days = self.draft.clock.and_then(|clock| self.view.days(clock));
        let rows = self.view.relations[0].summary.rows;
        let has_a_row_a_day =
            days.is_some_and(|(first, last)| rows.abs_diff((last - first).num_days() as usize) * 20 < rows);
        let (_, grain) = self.settle_series(if has_a_row_a_day { Grain::Day } else { self.usual_grain() })?;
        if !has_period {
            self.note(format!("Each {} is looked at as a whole.", grain.name()));
            self.offer(Rewording::adding(if grain == Grain::Day { "by month" } else { "by day" }.into()));
        }
        Ok(())
    }

    /// The fields that a test is of, as columns.
    fn settle_variables(&mut self) -> Result<(), Puzzle> {
        let view = self.view;
        let mut variables: Vec<FieldId> =
            self.question.measures.drain(..).flat_map(|measure| measure.fields(view)).collect();
        variables.extend(self.draft.mentions.iter().map(|named| named.field));
        if variables.is_empty()
            && let Some(concept) = self.draft.concept
        {
            variables.extend(self.draft.assumptions.amount_about(view, concept));
        }
        let needed = if self.question.analysis == Some(Analysis::Normal) { 1 } else { 2 };
        for placed in std::mem::take(&mut self.draft.filters) {
            let is_list = placed.filter.joiner().is_some() && !placed.filter.is_about_time();
            let is_flag = matches!(placed.filter.condition, Condition::Flag(_));
            let is_variable = variables.len() < needed && (is_list || is_flag);
            if is_variable && !variables.contains(&placed.filter.field) {
                variables.push(placed.filter.field);
            }
            if !(is_variable && is_flag) {
                self.draft.filters.push(placed);
            }
        }
        for key in std::mem::take(&mut self.draft.keys) {
            match key {
                Key::Field(_) | Key::Entity(_) if variables.len() < needed => variables.extend(key.fields(view).last()),
                _ => self.question.keys.push(key),
            }
        }
        variables.dedup();
        if variables.is_empty()
            || variables.iter().any(|id| matches!(view.role(*id), Role::Metric | Role::Time | Role::Other))
        {
            return Err("Name the columns to test, such as an amount and the groups to compare.".into());
        }
        self.question.columns = variables;
        Ok(())
    }
}
