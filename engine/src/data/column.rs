//! A column's name and the kind of its values.

use super::{
    formats::Format,
    unit::{Unit, UnitKind},
};
use crate::{Result, refuse, text};
use datafusion::arrow::datatypes::{DataType, Schema, TimeUnit};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// What a column holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
#[schemars(transform = crate::schema::plain_variants)]
#[non_exhaustive]
pub enum Kind {
    /// Text of any length.
    Text,
    /// Whole numbers.
    Integer,
    /// Floating-point numbers.
    Number,
    /// Exact decimal numbers.
    Decimal,
    /// True or false.
    Boolean,
    /// Calendar days.
    Date,
    /// Times of day.
    Time,
    /// Days with a time, with or without a zone.
    Timestamp,
    /// Lists, records, intervals and binary values.
    Other,
}

impl Kind {
    pub(crate) fn of(data_type: &DataType) -> Self {
        match data_type {
            DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View | DataType::Null => Self::Text,
            DataType::Boolean => Self::Boolean,
            DataType::Date32 | DataType::Date64 => Self::Date,
            DataType::Time32(_) | DataType::Time64(_) => Self::Time,
            DataType::Timestamp(..) => Self::Timestamp,
            DataType::Dictionary(_, values) => Self::of(values),
            other if other.is_integer() => Self::Integer,
            other if other.is_floating() => Self::Number,
            other if other.is_numeric() => Self::Decimal,
            _ => Self::Other,
        }
    }

    /// Whether the values are integers, floating-point numbers or decimals.
    pub fn is_numeric(self) -> bool {
        matches!(self, Self::Integer | Self::Number | Self::Decimal)
    }

    /// Whether the values are dates or timestamps. Times of day are not.
    pub fn is_temporal(self) -> bool {
        matches!(self, Self::Date | Self::Timestamp)
    }

    /// The name in lower case, as JSON and messages have it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Integer => "integer",
            Self::Number => "number",
            Self::Decimal => "decimal",
            Self::Boolean => "boolean",
            Self::Date => "date",
            Self::Time => "time",
            Self::Timestamp => "timestamp",
            Self::Other => "other",
        }
    }
}

/// Microseconds reach every year that people write; nanoseconds end in 2262.
pub(crate) fn timestamp_type(zoned: bool) -> DataType {
    DataType::Timestamp(TimeUnit::Microsecond, zoned.then(|| "+00:00".into()))
}

/// A column's name and kind.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[non_exhaustive]
pub struct Column {
    /// The name, in its exact spelling.
    pub name: String,
    /// What the column holds.
    #[serde(rename = "type")]
    pub kind: Kind,
    /// The currency or other unit of its numbers, where the file that they came from names one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub unit: Option<Unit>,
    /// How its numbers or dates are written for people. A result's columns have one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub format: Option<Format>,
    /// The part of that format that a person or the model chose.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub chosen_format: Option<Format>,
}

impl Column {
    pub(crate) fn new(name: &str, kind: Kind) -> Self {
        Self { name: name.into(), kind, unit: None, format: None, chosen_format: None }
    }

    pub(crate) fn all(schema: &Schema) -> Vec<Self> {
        schema
            .fields()
            .iter()
            .map(|field| Self { unit: Unit::of(field), ..Self::new(field.name(), Kind::of(field.data_type())) })
            .collect()
    }

    /// The column of this name, or else of this name in another letter case.
    pub fn find<'a>(columns: &'a [Self], name: &str) -> Result<&'a Self> {
        if let Some(exact) = columns.iter().find(|column| column.name == name) {
            return Ok(exact);
        }
        if let Some(other_case) = columns.iter().find(|column| column.name.to_lowercase() == name.to_lowercase()) {
            return Ok(other_case);
        }
        let hint = text::suggest(name, columns.iter().map(|column| column.name.as_str()));
        refuse!(UnknownName, "There is no column \"{name}\".{hint}")
    }

    /// The kind's name, with the unit where SQL that does not know it would be wrong.
    #[doc(hidden)]
    pub fn kind_in_words(&self) -> String {
        let scale = match self.unit.as_ref().map(|unit| unit.kind) {
            Some(UnitKind::Duration) => " in seconds",
            Some(UnitKind::Fraction) => " where 1 is 100%",
            _ => "",
        };
        format!("{}{scale}", self.kind.name())
    }

    /// Whether the numbers here are years, which are labels and not amounts.
    pub fn is_year(&self) -> bool {
        let words = text::words(&self.name);
        let is_year = |word: &String| text::listed("year yr vintage jahr annee ano anno", word);
        self.kind.is_numeric() && words.last().is_some_and(is_year) && !words.iter().any(|word| word == "per")
    }

    /// Whether the values here identify rows, so that adding them means nothing.
    pub fn is_identifier(&self) -> bool {
        text::words(&self.name).last().is_some_and(|word| text::listed("id key code zip uuid", word))
    }

    /// Whether the numbers here are amounts, and so neither years nor identifiers.
    pub fn is_measure(&self) -> bool {
        self.kind.is_numeric() && !self.is_year() && !self.is_identifier()
    }
}
