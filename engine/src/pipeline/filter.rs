//! A condition on columns. Its values become typed literals, so none can alter the query.

use crate::{
    Column, Kind, Result,
    params::value_text,
    refuse,
    text::{clip, quote_name, quote_text},
};
use chrono::{DateTime, NaiveDate, NaiveDateTime};
use indexmap::IndexMap;
use serde_json::{Value, json};

/// Which rows to keep.
#[derive(Debug, Clone, PartialEq)]
pub struct Filter(Test);

#[derive(Debug, Clone, PartialEq)]
enum Test {
    OneOf { field: String, values: Vec<Value> },
    Between { field: String, low: Value, high: Value },
    Present { field: String },
    Any(Vec<Filter>),
    All(Vec<Filter>),
}

impl Filter {
    /// Keeps the rows where the field has this value. Null keeps those where it is missing.
    pub fn equals(field: &str, value: impl Into<Value>) -> Self {
        Self::one_of(field, [value])
    }

    /// A null among the values keeps the rows where the field is missing.
    pub fn one_of<V: Into<Value>>(field: &str, values: impl IntoIterator<Item = V>) -> Self {
        Self(Test::OneOf { field: field.into(), values: values.into_iter().map(Into::into).collect() })
    }

    /// Both ends are included. A null end is open.
    pub fn between(field: &str, low: impl Into<Value>, high: impl Into<Value>) -> Self {
        Self(Test::Between { field: field.into(), low: low.into(), high: high.into() })
    }

    /// Keeps the rows where the field is not missing.
    #[doc(hidden)]
    pub fn present(field: &str) -> Self {
        Self(Test::Present { field: field.into() })
    }

    /// Keeps the rows that pass at least one of the filters.
    #[doc(hidden)]
    pub fn any(filters: Vec<Self>) -> Self {
        Self(Test::Any(filters))
    }

    /// Keeps the rows that pass every one of the filters.
    #[doc(hidden)]
    pub fn all(filters: Vec<Self>) -> Self {
        Self(Test::All(filters))
    }

    /// Equal for two filters only if they are.
    #[doc(hidden)]
    pub fn to_json(&self) -> Value {
        match &self.0 {
            Test::OneOf { field, values } => json!({ "field": field, "one_of": values }),
            Test::Between { field, low, high } => json!({ "field": field, "between": [low, high] }),
            Test::Present { field } => json!({ "present": field }),
            Test::Any(filters) => json!({ "any": filters.iter().map(Self::to_json).collect::<Value>() }),
            Test::All(filters) => json!({ "all": filters.iter().map(Self::to_json).collect::<Value>() }),
        }
    }

    /// As SQL over these columns.
    #[doc(hidden)]
    pub fn condition(&self, columns: &[Column]) -> Result<String> {
        match &self.0 {
            Test::OneOf { field, values } => membership_condition(Column::find(columns, field)?, values),
            Test::Between { field, low, high } => range_condition(Column::find(columns, field)?, low, high),
            Test::Present { field } => Ok(format!("{} IS NOT NULL", quote_name(&Column::find(columns, field)?.name))),
            Test::Any(filters) if filters.is_empty() => Ok("FALSE".into()),
            Test::All(filters) if filters.is_empty() => Ok("TRUE".into()),
            Test::Any(filters) => Ok(bracketed_conditions(filters, columns)?.join(" OR ")),
            Test::All(filters) => Ok(bracketed_conditions(filters, columns)?.join(" AND ")),
        }
    }
}

fn bracketed_conditions(filters: &[Filter], columns: &[Column]) -> Result<Vec<String>> {
    filters.iter().map(|filter| Ok(format!("({})", filter.condition(columns)?))).collect()
}

fn range_condition(column: &Column, low: &Value, high: &Value) -> Result<String> {
    let mut tests = Vec::new();
    for (sign, end) in [(">=", low), ("<=", high)] {
        if !value_text(end).is_empty() {
            let (left, right) = operands(column, end)?;
            tests.push(format!("{left} {sign} {right}"));
        }
    }
    Ok(if tests.is_empty() { "TRUE".into() } else { tests.join(" AND ") })
}

fn membership_condition(column: &Column, values: &[Value]) -> Result<String> {
    // Dates and times each compare with their own cast of the column.
    let mut lists: IndexMap<String, Vec<String>> = IndexMap::new();
    for value in values {
        let is_blank = value.is_null() || (column.kind != Kind::Text && value.as_str() == Some(""));
        if !is_blank {
            let (left, right) = operands(column, value)?;
            lists.entry(left).or_default().push(right);
        }
    }
    let mut tests: Vec<String> = lists.iter().map(|(left, list)| format!("{left} IN ({})", list.join(", "))).collect();
    if values.contains(&Value::Null) {
        tests.push(format!("{} IS NULL", quote_name(&column.name)));
    }
    Ok(if tests.is_empty() { "FALSE".into() } else { tests.join(" OR ") })
}

/// The two sides of a comparison. A date stands for its whole day.
fn operands(column: &Column, value: &Value) -> Result<(String, String)> {
    let name = quote_name(&column.name);
    let cast = |to: &str, kind: Kind| if column.kind == kind { name.clone() } else { format!("CAST({name} AS {to})") };
    let written = value_text(value);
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
        Kind::Date | Kind::Timestamp => match (trimmed.parse::<NaiveDate>(), parse_timestamp(trimmed)) {
            (Ok(day), _) => return Ok((cast("DATE", Kind::Date), format!("DATE '{day}'"))),
            (_, Some(time)) => return Ok((cast("TIMESTAMP", Kind::Timestamp), format!("TIMESTAMP '{time}'"))),
            _ => "a date like 2024-01-31",
        },
        _ => return Ok((cast("TEXT", Kind::Text), quote_text(&written))),
    };
    refuse!(Value, "The filter on \"{}\" needs {wanted}, not \"{}\".", column.name, clip(&written, 40))
}

fn parse_timestamp(text: &str) -> Option<NaiveDateTime> {
    match DateTime::parse_from_rfc3339(text) {
        Ok(zoned) => Some(zoned.naive_utc()),
        Err(_) => text.replacen(' ', "T", 1).parse().ok(),
    }
}
