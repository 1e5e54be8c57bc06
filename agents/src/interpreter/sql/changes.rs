//! Queries that compare a measure with its value in an earlier period.

use super::{
    Grouping, Selected, Writer, Written, clause, expressions, group_by,
    groups::{Unordered, by_their_names},
    nested, select_list, shown,
};
use crate::{
    interpreter::{
        meaning::{Condition, Filter, Key, Question, When},
        spans::{Grain, Span},
        tokens::Puzzle,
    },
    view::FieldId,
};
use candela_engine::text::sql_name;

const PERCENT: &str = "change_percent";

/// The earlier value, the later one, and their difference as it is and in percent.
fn compared(earlier: Selected, later: Selected) -> Vec<Selected> {
    let change = format!("{} - {}", later.sql, earlier.sql);
    let percent = format!("100.0 * ({change}) / ABS({})", earlier.sql);
    vec![
        earlier,
        later,
        Selected { sql: change, name: "change".into() },
        Selected { sql: percent, name: PERCENT.into() },
    ]
}

impl Writer<'_> {
    fn only_measure(&self) -> Result<Selected, Puzzle> {
        match &self.measures()[..] {
            [only] if self.question.thresholds.is_empty() => Ok(only.clone()),
            _ => Err("A change needs one measure, and no condition on its groups.".into()),
        }
    }

    fn ranked_change(&self, columns: &[Selected]) -> String {
        columns[if self.question.ranks_by_percent { 3 } else { 2 }].sql.clone()
    }

    fn direction_test(&self, columns: &[Selected]) -> Vec<String> {
        let test = |rose: bool| format!("{} {} 0", columns[2].sql, if rose { ">" } else { "<" });
        self.question.direction.map(test).into_iter().collect()
    }

    /// Each group's value in two periods.
    pub(super) fn change(&self, clock: FieldId, before: &Span, after: &Span) -> Result<Written, Puzzle> {
        let measure = self.only_measure()?;
        let groupings = self.groupings();
        let is_after = self.within(clock, after);
        let mut conditions = self.ranked_keys_are_known();
        conditions.push(format!("({} OR {is_after})", self.within(clock, before)));
        let mut selected = with_hidden(&groupings);
        selected.push(Selected { sql: is_after.clone(), name: "is_later".into() });
        selected.push(Selected { sql: measure.sql, name: "amount".into() });
        let keys = [expressions(&groupings), vec![is_after]].concat();
        let periods = format!(
            "SELECT {}\n{}{}",
            select_list(&selected),
            self.source(&conditions),
            clause("GROUP BY", &keys, ", ")
        );
        let in_period = |span: &Span, test: &str| {
            let mut sql = format!("MAX(amount) FILTER (WHERE {test})");
            // A group with no rows in a period has a total of nothing there. A whole period with none is unknown.
            if self.question.measures[0].adds_up() && !groupings.is_empty() {
                sql = format!("COALESCE({sql}, 0)");
            }
            Selected {
                sql,
                name: format!("{}_{}", measure.name, span.spoken().to_lowercase().replace([' ', '-'], "_")),
            }
        };
        let columns = compared(in_period(before, "NOT is_later"), in_period(after, "is_later"));
        let outer = outside(&groupings, "");
        let having = clause("HAVING", &self.direction_test(&columns), " AND ");
        let body = format!("FROM {} periods{}{having}", nested(&periods), group_by(&outer));
        let chart = self.chart_of(&groupings, "change");
        let amount = self.ranked_change(&columns);
        let selected = [shown(&outer), columns].concat();
        Ok(Written { sql: self.ordered(&Unordered { selected, body, groupings: outer, amount }), chart })
    }

    /// Each period's value beside that of the one `step` earlier. A period that is missing is not skipped over.
    pub(super) fn growth(&self, step: Grain) -> Result<Written, Puzzle> {
        let measure = self.only_measure()?;
        let keys = &self.question.keys;
        let position =
            keys.iter().position(|key| key.period(self.view).is_some()).ok_or("I did not find the periods.")?;
        let (times, others): (Vec<Filter>, Vec<Filter>) =
            self.question.filters.iter().cloned().partition(Filter::is_about_time);
        let groupings = self.groupings();
        let mut selected = with_hidden(&groupings);
        selected.push(measure.clone());
        // The first period that is shown is compared with one that is not.
        if !times.is_empty() {
            self.check_whole_periods(&times, keys[position])?;
            let is_shown: Vec<String> = times.iter().map(|filter| self.condition(filter)).collect();
            let sql = format!("COUNT(*) FILTER (WHERE {})", is_shown.join(" AND "));
            selected.push(Selected { sql, name: "rows_shown".into() });
        }
        let all_periods = Question { filters: others, ..self.question.clone() };
        let writer = Writer { question: &all_periods, ..Writer::new(self.view, self.question) };
        let periods = format!("SELECT {}\n{}{}", select_list(&selected), writer.source(&[]), group_by(&groupings));
        let later = outside(&groupings, "later.");
        let earlier = outside(&groupings, "earlier.");
        let mut matches = Vec::new();
        for (index, (later, earlier)) in later.iter().zip(&earlier).enumerate() {
            let later = later.hidden.as_ref().unwrap_or(&later.shown.sql);
            let earlier = earlier.hidden.as_ref().unwrap_or(&earlier.shown.sql);
            matches.push(match step {
                _ if index != position => format!("({earlier} IS NOT DISTINCT FROM {later})"),
                _ if keys[position].period(self.view).is_some_and(|(_, grain)| grain == Grain::Year) => {
                    format!("{earlier} = {later} - 1")
                }
                Grain::Quarter => format!("{earlier} = CAST({later} - INTERVAL '3 months' AS DATE)"),
                _ => format!("{earlier} = CAST({later} - INTERVAL '1 {}' AS DATE)", step.name()),
            });
        }
        let name = sql_name(&measure.name);
        let mut columns = compared(
            Selected { sql: format!("earlier.{name}"), name: format!("{}_before", step.name()) },
            Selected { sql: format!("later.{name}"), name: measure.name },
        );
        let amount = self.ranked_change(&columns);
        let mut kept = self.direction_test(&columns);
        kept.extend((!times.is_empty()).then(|| "later.rows_shown > 0".into()));
        let joined = format!("FROM periods later\nLEFT JOIN periods earlier ON {}", matches.join(" AND "));
        let body = joined + &clause("WHERE", &kept, " AND ");
        columns.swap(0, 1);
        let selected = [shown(&later), columns].concat();
        let ordered = self.ordered(&Unordered { selected, body, groupings: later, amount });
        Ok(Written {
            sql: format!("WITH periods AS {}\n{ordered}", nested(&periods)),
            chart: self.chart_of(&groupings, PERCENT),
        })
    }

    /// Growth is of whole periods, so a condition may pick periods, but not cut one.
    fn check_whole_periods(&self, times: &[Filter], key: Key) -> Result<(), Puzzle> {
        let grain = key.period(self.view).map_or(Grain::Day, |(_, grain)| grain);
        let starts_one = |span: &Span| {
            span.grain >= grain && Span::around(span.first, grain).is_some_and(|period| period.first == span.first)
        };
        for filter in times {
            let picks_periods = match &filter.condition {
                Condition::Time(When::In(spans, _)) => spans
                    .iter()
                    .all(|span| span.grain >= grain && (grain < Grain::Month || starts_one(span) || span.steps > 1)),
                Condition::Time(When::Between(first, _) | When::Compare(_, first)) => first.grain >= grain,
                _ => grain <= Grain::Month,
            };
            if !picks_periods {
                return Err(format!("The condition on time takes only a part of each {}.", grain.name()).into());
            }
        }
        Ok(())
    }
}

fn hidden_name(position: usize) -> String {
    format!("key_{}", position + 1)
}

/// The keys, and under names of their own what else tells their groups apart.
fn with_hidden(groupings: &[Grouping]) -> Vec<Selected> {
    let mut selected = shown(groupings);
    for (position, grouping) in groupings.iter().enumerate() {
        selected.extend(grouping.hidden.clone().map(|sql| Selected { sql, name: hidden_name(position) }));
    }
    selected
}

/// The keys of [`with_hidden`] as a query around it knows them, after `prefix`.
fn outside(groupings: &[Grouping], prefix: &str) -> Vec<Grouping> {
    let mut outer = by_their_names(groupings);
    for (position, (outer, inner)) in outer.iter_mut().zip(groupings).enumerate() {
        outer.shown.sql.insert_str(0, prefix);
        outer.hidden = inner.hidden.as_ref().map(|_| format!("{prefix}{}", hidden_name(position)));
        outer.is_ordered_by_hidden = inner.is_ordered_by_hidden;
    }
    outer
}
