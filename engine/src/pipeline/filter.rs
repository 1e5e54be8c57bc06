//! A condition on one column. Its values become typed literals, so none can alter the query.

use crate::{
    Column, Kind, Result,
    params::value_text,
    refuse,
    text::{clip, quote_name, quote_text},
};
use chrono::{DateTime, NaiveDate, NaiveDateTime};
use serde_json::Value;

/// Which rows to keep.
#[derive(Debug, Clone, PartialEq)]
pub struct Filter {
    field: String,
    test: Test,
}

#[derive(Debug, Clone, PartialEq)]
enum Test {
    OneOf(Vec<Value>),
    Between(Value, Value),
}

impl Filter {
    pub fn equals(field: &str, value: impl Into<Value>) -> Self {
        Self::one_of(field, [value])
    }

    /// A null among the values keeps the rows where the field is missing.
    pub fn one_of<V: Into<Value>>(field: &str, values: impl IntoIterator<Item = V>) -> Self {
        Self { field: field.into(), test: Test::OneOf(values.into_iter().map(Into::into).collect()) }
    }

    /// Both ends are included. A null end is open.
    pub fn between(field: &str, low: impl Into<Value>, high: impl Into<Value>) -> Self {
        Self { field: field.into(), test: Test::Between(low.into(), high.into()) }
    }

    pub(super) fn condition(&self, columns: &[Column]) -> Result<String> {
        let column = Column::find(columns, &self.field)?;
        let (mut parts, joint, if_none) = match &self.test {
            Test::Between(low, high) => {
                let ends = [(">=", low), ("<=", high)].into_iter().filter(|(_, end)| !value_text(end).is_empty());
                let compare = |(sign, end)| operands(column, end).map(|(left, right)| format!("{left} {sign} {right}"));
                (ends.map(compare).collect::<Result<Vec<_>>>()?, " AND ", "TRUE")
            }
            Test::OneOf(values) => (memberships(column, values)?, " OR ", "FALSE"),
        };
        if parts.is_empty() {
            parts.push(if_none.into());
        }
        Ok(parts.join(joint))
    }
}

fn memberships(column: &Column, values: &[Value]) -> Result<Vec<String>> {
    let mut lists = indexmap::IndexMap::<String, Vec<String>>::new();
    let comparable = |value: &&Value| !value.is_null() && (column.kind == Kind::Text || value.as_str() != Some(""));
    for value in values.iter().filter(comparable) {
        let (left, right) = operands(column, value)?;
        lists.entry(left).or_default().push(right);
    }
    let missing = values.contains(&Value::Null).then(|| format!("{} IS NULL", quote_name(&column.name)));
    Ok(lists.iter().map(|(left, list)| format!("{left} IN ({})", list.join(", "))).chain(missing).collect())
}

/// The two sides of a comparison. A date stands for its whole day.
fn operands(column: &Column, value: &Value) -> Result<(String, String)> {
    let (name, written) = (quote_name(&column.name), value_text(value));
    let cast = |to: &str, own: Kind| if column.kind == own { name.clone() } else { format!("CAST({name} AS {to})") };
    let trimmed = written.trim();
    let wanted = match column.kind {
        _ if value.is_array() || value.is_object() => "a single value",
        kind if kind.is_numeric() => match (trimmed.parse::<i128>(), trimmed.parse::<f64>()) {
            (Ok(whole), _) => return Ok((name, whole.to_string())),
            (_, Ok(number)) if number.is_finite() => return Ok((name, format!("{number:?}"))),
            _ => "a number",
        },
        Kind::Boolean => match trimmed.to_lowercase().parse::<bool>() {
            Ok(truth) => return Ok((name, truth.to_string())),
            Err(_) => "true or false",
        },
        Kind::Date | Kind::Timestamp => match (trimmed.parse::<NaiveDate>(), moment(trimmed)) {
            (Ok(day), _) => return Ok((cast("DATE", Kind::Date), format!("DATE '{day}'"))),
            (_, Some(time)) => return Ok((cast("TIMESTAMP", Kind::Timestamp), format!("TIMESTAMP '{time}'"))),
            _ => "a date like 2024-01-31",
        },
        _ => return Ok((cast("TEXT", Kind::Text), quote_text(&written))),
    };
    refuse!("The filter on \"{}\" needs {wanted}, not \"{}\".", column.name, clip(&written, 40))
}

fn moment(text: &str) -> Option<NaiveDateTime> {
    let zoned = DateTime::parse_from_rfc3339(text).map(|time| time.naive_utc());
    zoned.or_else(|_| text.replacen(' ', "T", 1).parse()).ok()
}
