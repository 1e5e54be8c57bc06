//! From what a control, a selection or a constant holds to a filter.

use candela_engine::{
    Column, Result,
    pipeline::{Filter, Period},
    refuse,
};
use chrono::NaiveDate;
use serde_json::Value;

/// Reads the choices for one column.
#[derive(Clone, Copy)]
pub(super) struct Chooser<'a> {
    pub column: &'a Column,
    pub today: NaiveDate,
}

impl Chooser<'_> {
    /// Null and an empty list filter nothing.
    pub fn filter(self, choice: &Value, is_range: bool) -> Result<Option<Filter>> {
        let field = &self.column.name;
        Ok(match choice {
            Value::Null => None,
            Value::Array(values) => match &values[..] {
                [] => None,
                [Value::Null, Value::Null] if is_range => None,
                [low, high] if is_range => Some(Filter::between(field, low.clone(), high.clone())),
                _ if values.iter().any(|value| self.period(value).is_some()) => {
                    Some(Filter::any(values.iter().map(|value| self.one_value(value)).collect()))
                }
                _ => Some(Filter::one_of(field, values.iter().cloned())),
            },
            Value::Object(members) => {
                let missing = members.get("missing");
                let chosen = match (members.get("range"), members.get("values")) {
                    (Some(range), _) => self.filter(range, true)?,
                    (_, Some(values)) => self.filter(values, false)?,
                    _ if missing.is_some() => None,
                    _ => Some(Filter::equals(field, choice.clone())),
                };
                match missing {
                    Some(missing) => self.with_missing(chosen, missing)?,
                    None => chosen,
                }
            }
            single => Some(self.one_value(single)),
        })
    }

    /// The days of a choice such as "last 7 days", also as the `range` of a map.
    pub fn period(self, choice: &Value) -> Option<Period> {
        if !self.column.kind.is_temporal() {
            return None;
        }
        Period::named(choice.get("range").unwrap_or(choice).as_str()?, self.today)
    }

    fn one_value(self, value: &Value) -> Filter {
        match self.period(value) {
            Some(period) => Filter::between(&self.column.name, period.first.to_string(), period.last.to_string()),
            None => Filter::equals(&self.column.name, value.clone()),
        }
    }

    fn with_missing(self, chosen: Option<Filter>, missing: &Value) -> Result<Option<Filter>> {
        let field = &self.column.name;
        let is_missing = Filter::equals(field, Value::Null);
        Ok(match missing.as_str() {
            Some("include") => chosen.map(|chosen| Filter::any(vec![chosen, is_missing])),
            Some("exclude") => Some(Filter::all(chosen.into_iter().chain([Filter::present(field)]).collect())),
            Some("only") => Some(is_missing),
            _ => refuse!("In the filter on \"{field}\", missing must be include, exclude or only."),
        })
    }
}
