//! One value of a table, written for people.

use candela_engine::{Column, Data, Result, params::value_text, text};
use serde_json::Value;

pub(super) fn last_value(data: &Data, field: &str) -> Result<(Column, Value)> {
    let columns = data.columns();
    let column = Column::find(&columns, field)?;
    let row = data.slice(data.rows().saturating_sub(1), 1).values()?.pop().unwrap_or_default();
    Ok((
        column.clone(),
        columns.iter().zip(row).find(|(own, _)| *own == column).map(|found| found.1).unwrap_or_default(),
    ))
}

/// `format` is Python's, as far as `{value:,.2f}`, `{value:d}` and `{value:.0%}`.
pub(super) fn formatted(column: &Column, value: &Value, format: Option<&str>) -> String {
    let parts = format.and_then(|format| {
        let (before, rest) = format.split_once('{')?;
        let (field, after) = rest.split_once('}')?;
        Some((before, field.split_once(':').map_or("", |(_, style)| style), after))
    });
    let (before, style, after) = parts.unwrap_or_default();
    let Some(number) = value.as_f64() else { return format!("{before}{}{after}", value_text(value)) };
    let precision = style.split_once('.').and_then(|(_, rest)| rest.trim_end_matches(['f', '%']).parse::<usize>().ok());
    let places = precision.unwrap_or(0).min(15);
    let digits = match style.chars().last() {
        Some('%') => format!("{:.places$}%", number * 100.0),
        _ if precision.is_some() || style.ends_with('d') => format!("{number:.places$}"),
        _ if !value.is_f64() => value.to_string(),
        _ => {
            // Two decimals, or three digits of a small number.
            let places = if number.abs() < 1.0 && number != 0.0 {
                (2.0 - number.abs().log10().floor()).min(15.0) as usize
            } else {
                2
            };
            format!("{number:.places$}").trim_end_matches('0').trim_end_matches('.').to_string()
        }
    };
    let grouped = style.contains(',') || (style.is_empty() && column.is_measure());
    let (sign, digits) = digits.split_at(usize::from(digits.starts_with('-')));
    let (whole, rest) = digits.split_at(digits.find(['.', '%']).unwrap_or(digits.len()));
    format!("{before}{sign}{}{rest}{after}", if grouped { text::grouped(whole) } else { whole.into() })
}
