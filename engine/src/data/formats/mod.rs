//! How a column's values are written for people. A format changes no value.

mod codes;
mod columns;
mod dates;
mod digits;
mod infer;
mod numbers;
mod survey;
#[cfg(test)]
mod tests;

pub(crate) use columns::{ColumnFormats, Given};
pub(crate) use infer::is_label_name;

use super::{Column, Kind};
use crate::{Result, refuse};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

const MOST_DECIMALS: u8 = 12;
const LONGEST_SYMBOL: usize = 8;

/// What a column's values are written as.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
#[schemars(transform = crate::schema::plain_variants)]
#[non_exhaustive]
pub enum FormatStyle {
    /// As stored, with no separators: years and codes.
    Plain,
    /// With separators between the thousands.
    #[default]
    Number,
    /// With a currency's symbol.
    Currency,
    /// Hundredths: 12 is 12%.
    Percent,
    /// A share of one: 0.12 is 12%.
    Fraction,
    /// With a power of ten: 1.2e-7.
    Scientific,
    /// Seconds as hours, minutes and seconds.
    Duration,
    /// A date or a timestamp, at a grain.
    Date,
}

/// The smallest part of a date that is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
#[schemars(transform = crate::schema::plain_variants)]
#[non_exhaustive]
pub enum Grain {
    /// 2024
    Year,
    /// Q1 2024
    Quarter,
    /// Jan 2024
    Month,
    /// 2024-01-31
    Day,
    /// 2024-01-31 14:05
    Minute,
    /// 2024-01-31 14:05:09
    Second,
}

/// How a column's values are written for people.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema, TS)]
#[schemars(rename = "ColumnFormat")]
#[ts(rename = "ColumnFormat")]
#[non_exhaustive]
pub struct Format {
    /// What the values are written as.
    #[serde(default)]
    pub style: FormatStyle,
    /// The digits after the point, from 0 to 12.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub decimals: Option<u8>,
    /// A currency's sign or code, such as `$` or `EUR`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub symbol: Option<String>,
    /// Whether 1,200,000 is written 1.2M.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[ts(as = "Option<bool>", optional)]
    pub compact: bool,
    /// The smallest part of a date that is written.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub grain: Option<Grain>,
}

impl Format {
    /// A format that writes each value with the digits that it has.
    pub fn new(style: FormatStyle) -> Self {
        Self { style, ..Self::default() }
    }

    /// The same, with so many digits after the point.
    #[must_use]
    pub fn with_decimals(self, decimals: u8) -> Self {
        Self { decimals: Some(decimals), ..self }
    }

    pub(crate) fn of_dates(grain: Option<Grain>) -> Self {
        Self { grain, ..Self::new(FormatStyle::Date) }
    }

    /// Writes a cell's exact text. What is no number or date, such as `NaN`, stays as it is.
    pub fn write(&self, exact: &str) -> String {
        let written = match self.style {
            FormatStyle::Date => dates::write(exact, self.grain),
            _ => numbers::write(exact, self),
        };
        written.unwrap_or_else(|| exact.into())
    }

    /// Writes a number that is in no cell, such as a total.
    pub fn write_number(&self, number: f64) -> String {
        self.write(&format!("{number:?}"))
    }

    /// Writes a cell for a sentence, where no column needs lining up: 12.00 is 12, but 12.50 stays as the table has it.
    pub fn write_in_text(&self, exact: &str) -> String {
        numbers::needed_in_text(exact, self).write(exact)
    }

    /// The format, if it can write this column, without the options that its style does not use.
    pub fn checked(&self, column: &Column) -> Result<Self> {
        let name = &column.name;
        let style = if self.style == FormatStyle::Number && self.grain.is_some() && column.kind.is_temporal() {
            FormatStyle::Date
        } else {
            self.style
        };
        if !column.kind.is_numeric() && !column.kind.is_temporal() {
            refuse!(Invalid, "Only numbers and dates have a format, and \"{name}\" holds {}.", held_in(column));
        }
        if style == FormatStyle::Date && column.kind.is_numeric() {
            refuse!(Invalid, "\"{name}\" holds numbers, so it cannot be written as dates.");
        }
        if column.kind.is_temporal() {
            return match style {
                FormatStyle::Date => Ok(Self::of_dates(self.grain)),
                FormatStyle::Plain => Ok(Self::new(style)),
                _ => refuse!(Invalid, "\"{name}\" holds dates, so it cannot be written as numbers."),
            };
        }
        if self.decimals > Some(MOST_DECIMALS) {
            refuse!(Invalid, "A format has at most {MOST_DECIMALS} decimals.");
        }
        let symbol = if style == FormatStyle::Currency { Some(self.checked_symbol()?) } else { None };
        let compact = self.compact && matches!(style, FormatStyle::Number | FormatStyle::Currency);
        Ok(Self { style, decimals: self.decimals, symbol, compact, grain: None })
    }

    /// A symbol goes into charts' expressions and Excel's codes, and must not read as part of the number.
    fn checked_symbol(&self) -> Result<String> {
        let symbol = self.symbol.as_deref().unwrap_or_default().trim();
        let is_allowed = |character: char| match character {
            '$' | '.' | '/' => true,
            _ if character.is_ascii() => character.is_ascii_alphabetic(),
            _ => character.is_alphabetic() || matches!(character, '¢'..='¥' | '\u{20a0}'..='\u{20c0}' | '฿' | '﷼'),
        };
        if symbol.is_empty() || symbol.chars().count() > LONGEST_SYMBOL || !symbol.chars().all(is_allowed) {
            refuse!(Invalid, "A currency needs its sign or code, such as $, € or CHF.");
        }
        Ok(symbol.into())
    }

    /// What stands before the digits: `$`, or nothing.
    pub fn prefix(&self) -> &str {
        self.currency().filter(|symbol| !is_word(symbol)).unwrap_or_default()
    }

    /// What follows the digits that [`Self::d3_number`] gives: ` EUR`, the `%` of hundredths, or nothing.
    pub fn suffix(&self) -> String {
        match self.currency() {
            Some(symbol) if is_word(symbol) => format!(" {symbol}"),
            _ if self.style == FormatStyle::Percent => "%".into(),
            _ => String::new(),
        }
    }

    fn currency(&self) -> Option<&str> {
        self.symbol.as_deref().filter(|_| self.style == FormatStyle::Currency)
    }
}

fn is_word(symbol: &str) -> bool {
    symbol.trim_end_matches('.').ends_with(char::is_alphabetic)
}

fn held_in(column: &Column) -> &'static str {
    match column.kind {
        Kind::Text => "text",
        Kind::Boolean => "true and false",
        Kind::Time => "times of day",
        _ => "other values",
    }
}

impl Column {
    /// A cell's exact text, in the column's format.
    pub fn write(&self, exact: &str) -> String {
        self.format.as_ref().map_or_else(|| exact.into(), |format| format.write(exact))
    }

    /// A cell's exact text, as a sentence has it.
    pub fn write_in_text(&self, exact: &str) -> String {
        self.format.as_ref().map_or_else(|| exact.into(), |format| format.write_in_text(exact))
    }
}
