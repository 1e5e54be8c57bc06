//! The patterns of PostgreSQL's `to_char`, `to_date` and `to_timestamp`.

use crate::{Error, Result, read::month_number, refuse};
use chrono::{Datelike, NaiveDate, NaiveDateTime, Timelike};

/// Longer keys come before their prefixes.
const KEYS: [&str; 26] = [
    "HH24", "HH12", "HH", "MI", "SS", "MS", "US", "AM", "PM", "YYYY", "IYYY", "YY", "MONTH", "MON", "MM", "DAY", "DY",
    "DDD", "DD", "ID", "IW", "WW", "D", "W", "Q", "TZ",
];

enum Piece<'a> {
    /// `written` keeps the pattern's letter case, which names copy.
    Field {
        key: &'static str,
        written: &'a str,
        padded: bool,
    },
    Literal(&'a str),
}

fn pieces(mut pattern: &str) -> Vec<Piece<'_>> {
    let starts = |text: &str, key: &str| text.get(..key.len()).is_some_and(|start| start.eq_ignore_ascii_case(key));
    let mut pieces = Vec::new();
    while let Some(first) = pattern.chars().next() {
        let padded = !starts(pattern, "FM") && !starts(pattern, "TM");
        let rest = if padded { pattern } else { &pattern[2..] };
        if let Some(key) = KEYS.into_iter().find(|key| starts(rest, key)) {
            pieces.push(Piece::Field { key, written: &rest[..key.len()], padded });
            pattern = &rest[key.len()..];
        } else if first == '"' {
            let (quoted, rest) = pattern[1..].split_once('"').unwrap_or((&pattern[1..], ""));
            pieces.push(Piece::Literal(quoted));
            pattern = rest;
        } else {
            let (literal, rest) = pattern.split_at(first.len_utf8());
            pieces.push(Piece::Literal(literal));
            pattern = rest;
        }
    }
    pieces
}

pub(super) fn format_moment(moment: NaiveDateTime, pattern: &str) -> Result<String> {
    let mut text = String::new();
    if pattern.contains('%') {
        use std::fmt::Write;
        write!(text, "{}", moment.format(pattern))
            .map_err(|_| Error::new(format!("'{pattern}' is not a date pattern. Write it like 'YYYY-MM-DD'.")))?;
        return Ok(text);
    }
    for piece in pieces(pattern) {
        let (key, written, padded) = match piece {
            Piece::Field { key, written, padded } => (key, written, padded),
            Piece::Literal(literal) => {
                text.push_str(literal);
                continue;
            }
        };
        let number = |value: u32, width: usize| format!("{value:0width$}", width = if padded { width } else { 0 });
        let name = |format: &str, width: usize| {
            let name = format!("{:width$}", moment.format(format).to_string(), width = if padded { width } else { 0 });
            match written {
                _ if written == key => name.to_uppercase(),
                _ if written.starts_with(char::is_lowercase) => name.to_lowercase(),
                _ => name,
            }
        };
        text += &match key {
            "HH24" => number(moment.hour(), 2),
            "HH12" | "HH" => number(moment.hour12().1, 2),
            "MI" => number(moment.minute(), 2),
            "SS" => number(moment.second(), 2),
            "MS" => number(moment.nanosecond() / 1_000_000, 3),
            "US" => number(moment.nanosecond() / 1000, 6),
            "AM" | "PM" => name("%p", 0),
            "YYYY" => number(moment.year().unsigned_abs(), 4),
            "IYYY" => number(moment.iso_week().year().unsigned_abs(), 4),
            "YY" => number(moment.year().unsigned_abs() % 100, 2),
            "MONTH" => name("%B", 9),
            "MON" => name("%b", 0),
            "MM" => number(moment.month(), 2),
            "DAY" => name("%A", 9),
            "DY" => name("%a", 0),
            "DDD" => number(moment.ordinal(), 3),
            "DD" => number(moment.day(), 2),
            "ID" => number(moment.weekday().number_from_monday(), 1),
            "IW" => number(moment.iso_week().week(), 2),
            "WW" => number(moment.ordinal0() / 7 + 1, 2),
            "D" => number(moment.weekday().number_from_sunday(), 1),
            "W" => number(moment.day0() / 7 + 1, 1),
            "Q" => number(moment.quarter(), 1),
            _ => "UTC".into(),
        };
    }
    Ok(text)
}

pub(super) fn parse_moment(text: &str, pattern: &str) -> Result<NaiveDateTime> {
    let parsed = match pattern.contains('%') {
        true => NaiveDateTime::parse_from_str(text, pattern)
            .or_else(|_| NaiveDate::parse_from_str(text, pattern).map(Into::into))
            .ok(),
        false => read_moment(text, pattern),
    };
    parsed.ok_or_else(|| Error::new(format!("'{text}' is not a date in the pattern '{pattern}'.")))
}

fn read_moment(mut text: &str, pattern: &str) -> Option<NaiveDateTime> {
    let (mut year, mut month, mut day, mut hour, mut minute, mut second, mut micros) = (1, 1, 1, 0, 0, 0, 0);
    let (mut afternoon, mut ordinal) = (None, None);
    for piece in pieces(pattern) {
        let key = match piece {
            Piece::Field { key, .. } => key,
            Piece::Literal(literal) => {
                text = text.strip_prefix(literal).unwrap_or(text);
                continue;
            }
        };
        text = text.trim_start_matches(|c: char| !c.is_alphanumeric());
        if text.is_empty() {
            break;
        }
        let length = match key {
            "MONTH" | "MON" | "DAY" | "DY" | "AM" | "PM" | "TZ" => {
                text.bytes().take_while(u8::is_ascii_alphabetic).count()
            }
            _ => text.bytes().take_while(u8::is_ascii_digit).count().min(match key {
                "YYYY" => 4,
                "DDD" | "MS" => 3,
                "US" => 6,
                _ => 2,
            }),
        };
        let (field, rest) = text.split_at(length);
        text = rest;
        let number = field.parse::<u32>().ok();
        match key {
            "YYYY" => year = number?,
            "YY" => year = number? + if number? < 70 { 2000 } else { 1900 },
            "MONTH" | "MON" => month = month_number(field)?,
            "MM" => month = number?,
            "DD" => day = number?,
            "DDD" => ordinal = Some(number?),
            "HH24" | "HH12" | "HH" => hour = number?,
            "MI" => minute = number?,
            "SS" => second = number?,
            "MS" | "US" => micros = number? * 10u32.pow(6 - length as u32),
            "AM" | "PM" => afternoon = Some(field.eq_ignore_ascii_case("pm")),
            "DAY" | "DY" | "TZ" => {}
            _ => return None,
        }
    }
    let date = ordinal.map_or(NaiveDate::from_ymd_opt(year as i32, month, day), |ordinal| {
        NaiveDate::from_yo_opt(year as i32, ordinal)
    })?;
    date.and_hms_micro_opt(
        afternoon.map_or(hour, |afternoon| hour % 12 + 12 * u32::from(afternoon)),
        minute,
        second,
        micros,
    )
}

/// Handles `9`, `0`, the point, group marks and `FM`, with literal text before and after.
pub(super) fn format_number(number: f64, pattern: &str) -> Result<String> {
    let compact = pattern.to_uppercase().starts_with("FM");
    let pattern = pattern[if compact { 2 } else { 0 }..].replace('G', ",").replace('D', ".");
    let (Some(start), Some(end)) = (pattern.find(['9', '0', '.']), pattern.rfind(['9', '0'])) else {
        refuse!("'{pattern}' is not a number pattern. Write it like 'FM999,990.00'.");
    };
    let digits = pattern.get(start..=end).unwrap_or_default();
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let scale = 10f64.powi(fraction.len().min(300) as i32);
    let rounded = format!("{:.*}", fraction.len().min(300), (number.abs() * scale).round() / scale);
    let (before, after) = rounded.split_once('.').unwrap_or((&rounded, ""));
    let mut left: Vec<char> = if before == "0" && !fraction.is_empty() { Vec::new() } else { before.chars().collect() };
    let mut reversed = String::new();
    for (index, slot) in whole.char_indices().rev() {
        let forced = whole[..index].contains('0') || slot == '0';
        match slot {
            ',' if !left.is_empty() || forced => reversed.push(','),
            '9' | '0' => reversed.extend(left.pop().or(forced.then_some('0'))),
            _ => {}
        }
    }
    let mut text: String =
        if left.is_empty() { reversed.chars().rev().collect() } else { whole.replace(['9', '0'], "#") };
    if !fraction.is_empty() {
        let kept = if compact {
            after.trim_end_matches('0').len().max(fraction.rfind('0').map_or(0, |last| last + 1))
        } else {
            after.len()
        };
        text = format!("{text}.{}", after.get(..kept).unwrap_or(after));
    }
    let signed = format!("{}{text}", if number < 0.0 { "-" } else { "" });
    Ok(format!(
        "{}{signed:>width$}{}",
        &pattern[..start],
        &pattern[end + 1..],
        width = if compact { 0 } else { digits.len().min(300) + 1 }
    ))
}
