//! Conditions as SQL.

use super::Writer;
use crate::{
    interpreter::{
        meaning::{Condition, Filter, Test, When},
        spans::Span,
    },
    view::{FieldId, Role},
};
use candela_engine::text::quote_text;
use chrono::{Datelike, NaiveDate};

pub(super) fn tested(subject: &str, test: &Test) -> String {
    match test {
        Test::Compare(operator, number) => format!("{subject} {operator} {number}"),
        Test::Between(low, high) => format!("{subject} BETWEEN {low} AND {high}"),
        Test::OneOf(numbers) => one_of(subject, numbers, false),
    }
}

fn one_of(subject: &str, literals: &[String], negated: bool) -> String {
    match literals {
        [only] if negated => format!("{subject} <> {only}"),
        [only] => format!("{subject} = {only}"),
        _ if negated => format!("{subject} NOT IN ({})", literals.join(", ")),
        _ => format!("{subject} IN ({})", literals.join(", ")),
    }
}

impl Writer<'_> {
    pub fn condition(&self, filter: &Filter) -> String {
        let subject = self.frame.sql(filter.field);
        match &filter.condition {
            Condition::Values { values, negated, .. } => {
                let literals: Vec<String> = values.iter().flatten().map(|value| quote_text(value)).collect();
                one_of(&subject, &literals, *negated)
            }
            Condition::Missing { negated: false } => format!("{subject} IS NULL"),
            Condition::Missing { negated: true } => format!("{subject} IS NOT NULL"),
            Condition::Flag(is_set) => match self.view.role(filter.field) {
                Role::Flag { yes, no } => format!("{subject} = {}", if *is_set { yes } else { no }),
                _ => format!("{subject} = {is_set}"),
            },
            Condition::Number(test) => tested(&subject, test),
            Condition::Time(when) => self.time_condition(filter.field, when),
        }
    }

    fn time_condition(&self, clock: FieldId, when: &When) -> String {
        let subject = self.frame.sql(clock);
        let from = |day: NaiveDate| format!("{subject} >= {}", self.boundary(clock, day));
        let before = |day: NaiveDate| format!("{subject} < {}", self.boundary(clock, day));
        match when {
            When::In(spans, _) => match &spans[..] {
                [only] => self.within(clock, only),
                _ => {
                    format!("({})", spans.iter().map(|span| self.within(clock, span)).collect::<Vec<_>>().join(" OR "))
                }
            },
            When::Between(first, last) => format!("{} AND {}", from(first.first), before(last.end)),
            When::Compare(">", span) => from(span.end),
            When::Compare(">=", span) => from(span.first),
            When::Compare("<", span) => before(span.first),
            When::Compare(_, span) => before(span.end),
            When::Every(cycle, numbers, _) => {
                one_of(&self.cycle(clock, *cycle), &numbers.iter().map(u32::to_string).collect::<Vec<_>>(), false)
            }
        }
    }

    pub fn within(&self, clock: FieldId, span: &Span) -> String {
        let subject = self.frame.sql(clock);
        if *self.view.role(clock) == Role::Year && span.is_one_period() {
            return format!("{subject} = {}", span.first.year());
        }
        format!("{subject} >= {} AND {subject} < {}", self.boundary(clock, span.first), self.boundary(clock, span.end))
    }

    fn boundary(&self, clock: FieldId, day: NaiveDate) -> String {
        if *self.view.role(clock) == Role::Year { day.year().to_string() } else { format!("DATE '{day}'") }
    }
}
