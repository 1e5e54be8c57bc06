//! One value of a table, written for people.

use crate::Content;
use candela_engine::{Column, Data, FormatStyle, Result, params::value_text, text};
use serde_json::Value;

const MOST_DECIMALS: usize = 15;

/// Without a label, the field's name.
pub(crate) fn content(data: &Data, field: &str, label: Option<String>, format: Option<&str>) -> Result<Content> {
    let (column, value) = last_value(data, field)?;
    // A plain number keeps the digits that the first release gave it.
    let has_own_format = column.chosen_format.is_some()
        || column
            .format
            .as_ref()
            .is_some_and(|format| !matches!(format.style, FormatStyle::Number | FormatStyle::Plain));
    let value = match format {
        _ if value.is_null() => None,
        None if has_own_format => Some(column.write(&value_text(&value))),
        _ => Some(formatted(&column, &value, format)),
    };
    Ok(Content::Indicator { label: label.unwrap_or_else(|| text::title(&column.name)), value })
}

pub(super) fn last_row(data: &Data) -> Data {
    data.slice(data.rows().saturating_sub(1), 1)
}

pub(super) fn last_value(data: &Data, field: &str) -> Result<(Column, Value)> {
    let columns = data.columns();
    let wanted = Column::find(&columns, field)?;
    let last_row = last_row(data).values()?.pop().unwrap_or_default();
    let position = columns.iter().position(|column| column == wanted);
    let value = position.and_then(|position| last_row.get(position)).cloned();
    Ok((wanted.clone(), value.unwrap_or_default()))
}

/// A Python format such as `about {value:,.2f} kg`.
#[derive(Default)]
struct Pattern<'a> {
    before: &'a str,
    /// What follows the colon.
    style: &'a str,
    after: &'a str,
}

impl<'a> Pattern<'a> {
    fn parse(format: &'a str) -> Option<Self> {
        let (before, rest) = format.split_once('{')?;
        let (field, after) = rest.split_once('}')?;
        let style = field.split_once(':').map_or("", |(_, style)| style);
        Some(Self { before, style, after })
    }
}

/// `format` is Python's, as far as `{value:,.2f}`, `{value:d}` and `{value:.0%}`.
pub(super) fn formatted(column: &Column, value: &Value, format: Option<&str>) -> String {
    let Pattern { before, style, after } = format.and_then(Pattern::parse).unwrap_or_default();
    let Some(number) = value.as_f64() else { return format!("{before}{}{after}", value_text(value)) };
    let mut digits = digits(value, number, style);
    if style.contains(',') || (style.is_empty() && column.is_measure()) {
        digits = with_thousands_separators(&digits);
    }
    format!("{before}{digits}{after}")
}

fn digits(value: &Value, number: f64, style: &str) -> String {
    let precision = style.split_once('.').and_then(|(_, rest)| rest.trim_end_matches(['f', '%']).parse::<usize>().ok());
    let decimals = precision.unwrap_or(0).min(MOST_DECIMALS);
    if style.ends_with('%') {
        return format!("{:.decimals$}%", number * 100.0);
    }
    if precision.is_some() || style.ends_with('d') {
        return format!("{number:.decimals$}");
    }
    if !value.is_f64() {
        return value.to_string();
    }
    // Two decimals, or three digits of a small number.
    let is_small = number.abs() < 1.0 && number != 0.0;
    let decimals = if is_small { (2.0 - number.abs().log10().floor()) as usize } else { 2 };
    let decimals = decimals.min(MOST_DECIMALS);
    format!("{number:.decimals$}").trim_end_matches('0').trim_end_matches('.').to_string()
}

fn with_thousands_separators(digits: &str) -> String {
    let (sign, unsigned) = digits.split_at(usize::from(digits.starts_with('-')));
    let (whole, rest) = unsigned.split_at(unsigned.find(['.', '%']).unwrap_or(unsigned.len()));
    format!("{sign}{}{rest}", text::grouped(whole))
}
