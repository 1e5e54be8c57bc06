//! Whether two answers hold the same values, though each spells them in its own way.

use super::oracle::{Expected, Rows};
use chrono::{NaiveDateTime, NaiveTime};

/// Doubles are added up in any order, and a `numeric` without a scale has ten decimals.
const TOLERANCE: f64 = 1e-9;
const SECONDS_PER_DAY: f64 = 86_400.0;

type Row = Vec<Option<String>>;

/// The first row that only one side has.
pub fn difference(expected: &Expected, actual: &Rows, is_ordered: bool) -> Option<String> {
    let mut unmatched: Vec<&Row> = actual.iter().collect();
    let mut missing = Vec::new();
    for row in &expected.rows {
        let candidates = if is_ordered { 1 } else { unmatched.len() };
        match unmatched.iter().take(candidates).position(|other| is_same_row(&expected.types, row, other)) {
            Some(index) => drop(unmatched.remove(index)),
            None => missing.push(row),
        }
    }
    if missing.is_empty() && unmatched.is_empty() {
        return None;
    }
    let theirs = describe(missing.first().copied(), expected.rows.len());
    let ours = describe(unmatched.first().copied(), actual.len());
    Some(format!("PostgreSQL {theirs}, Candela {ours}"))
}

fn describe(row: Option<&Row>, row_count: usize) -> String {
    let cells: Vec<&str> = row.into_iter().flatten().map(|cell| cell.as_deref().unwrap_or("null")).collect();
    format!("[{}] of {row_count} rows", cells.join("|"))
}

fn is_same_row(types: &[String], expected: &Row, actual: &Row) -> bool {
    expected.len() == actual.len()
        && types.iter().zip(expected).zip(actual).all(|((kind, expected), actual)| match (expected, actual) {
            (Some(expected), Some(actual)) => expected == actual || is_same_value(kind, expected, actual),
            _ => expected == actual,
        })
}

fn is_same_value(kind: &str, expected: &str, actual: &str) -> bool {
    match kind {
        "BOOL" => actual == if expected == "t" { "true" } else { "false" },
        "INT2" | "INT4" | "INT8" | "NUMERIC" | "FLOAT4" | "FLOAT8" => is_same_number(expected, actual),
        "TIMESTAMP" | "TIMESTAMPTZ" => moment(expected).is_some() && moment(expected) == moment(actual),
        // ISO 8601 puts a plus before a year of five digits.
        "DATE" => actual.strip_prefix('+') == Some(expected),
        "TIME" => expected.parse::<NaiveTime>().is_ok_and(|time| actual.parse() == Ok(time)),
        "INTERVAL" => seconds(expected).zip(seconds(actual)).is_some_and(|(left, right)| (left - right).abs() < 1e-4),
        _ => false,
    }
}

fn is_same_number(expected: &str, actual: &str) -> bool {
    if let (Ok(expected), Ok(actual)) = (expected.parse::<i128>(), actual.parse::<i128>()) {
        return expected == actual;
    }
    let (Ok(expected), Ok(actual)) = (expected.parse::<f64>(), actual.parse::<f64>()) else { return false };
    expected == actual || (expected - actual).abs() <= TOLERANCE * expected.abs().max(1.0)
}

/// Every session is in UTC.
fn moment(text: &str) -> Option<NaiveDateTime> {
    text.trim_end_matches("+00").trim_end_matches('Z').replace(' ', "T").parse().ok()
}

/// The length of `1 year 2 mons -04:05:06`, or of `14 mons -4 hours -5 mins -6.0 secs`.
fn seconds(interval: &str) -> Option<f64> {
    let mut total = 0.0;
    let mut words = interval.split_whitespace();
    while let Some(amount) = words.next() {
        if amount.contains(':') {
            total += clock_seconds(amount)?;
            continue;
        }
        let unit = match words.next()?.trim_end_matches('s') {
            "year" => 360.0 * SECONDS_PER_DAY,
            "mon" => 30.0 * SECONDS_PER_DAY,
            "day" => SECONDS_PER_DAY,
            "hour" => 3600.0,
            "min" => 60.0,
            "sec" => 1.0,
            _ => return None,
        };
        total += amount.parse::<f64>().ok()? * unit;
    }
    Some(total)
}

fn clock_seconds(clock: &str) -> Option<f64> {
    let mut total = 0.0;
    for part in clock.split(':') {
        total = total * 60.0 + part.parse::<f64>().ok()?.abs();
    }
    Some(if clock.starts_with('-') { -total } else { total })
}
