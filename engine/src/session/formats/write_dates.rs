//! `to_char` of dates, times and intervals.

use super::{
    date_pattern::{Field, Piece, is_strftime, pieces},
    write_numbers::{ordinal_suffix, roman},
};
use crate::{
    Error, Result, refuse,
    session::values::span::{MICROS_PER_HOUR, MICROS_PER_MINUTE, MICROS_PER_SECOND, Span},
};
use chrono::{Datelike, FixedOffset, NaiveDateTime, NaiveTime, TimeDelta};
use std::fmt::Write;

/// The Julian day before 1 January of the year 1.
pub(super) const JULIAN_OFFSET: i32 = 1_721_425;

/// `offset` is that of the clock's zone, if the moment has one.
pub(super) fn format_moment(clock: NaiveDateTime, offset: Option<TimeDelta>, pattern: &str) -> Result<String> {
    if is_strftime(pattern) {
        let not_a_pattern = || Error::new(format!("'{pattern}' is not a date pattern. Write it like 'YYYY-MM-DD'."));
        return strftime(clock, offset.unwrap_or_default(), pattern).ok_or_else(not_a_pattern);
    }
    let since_midnight = (clock.time() - NaiveTime::MIN).num_microseconds().unwrap_or_default();
    let mut text = String::new();
    for piece in pieces(pattern) {
        match piece {
            Piece::Literal(literal) => text += literal,
            Piece::Field(field) => {
                let written = time_field(&field, since_midnight.into()).or_else(|| date_field(&field, clock));
                text += &written.unwrap_or_else(|| zone_field(&field, offset));
            }
        }
    }
    Ok(text)
}

fn strftime(clock: NaiveDateTime, offset: TimeDelta, pattern: &str) -> Option<String> {
    let zone = FixedOffset::east_opt(offset.num_seconds().try_into().ok()?)?;
    let mut text = String::new();
    write!(text, "{}", clock.and_local_timezone(zone).single()?.format(pattern)).ok()?;
    Some(text)
}

pub(super) fn format_interval(span: Span, pattern: &str) -> Result<String> {
    let mut text = String::new();
    for piece in pieces(pattern) {
        match piece {
            Piece::Literal(literal) => text += literal,
            Piece::Field(field) => {
                let written = match field.key {
                    "YYYY" => Some(number(&field, span.months / 12, 4)),
                    "YY" => Some(number(&field, span.months / 12 % 100, 2)),
                    "MM" => Some(number(&field, span.months % 12, 2)),
                    "DD" => Some(number(&field, span.days, if span.days < 0 { 1 } else { 2 })),
                    _ => time_field(&field, span.micros),
                };
                let Some(written) = written else {
                    refuse!("An interval has no {}. Write a pattern like 'DD HH24:MI:SS'.", field.written);
                };
                text += &written;
            }
        }
    }
    Ok(text)
}

fn time_field(field: &Field, micros: i128) -> Option<String> {
    let hour = micros / MICROS_PER_HOUR;
    let fraction = |digits: u32| {
        format!("{:0width$}", micros % MICROS_PER_SECOND / 10i128.pow(6 - digits), width = digits as usize)
    };
    Some(match field.key {
        "HH24" => number(field, hour, 2),
        "HH12" | "HH" => number(field, if hour % 12 == 0 { 12 } else { hour % 12 }, 2),
        "MI" => number(field, micros / MICROS_PER_MINUTE % 60, 2),
        "SS" => number(field, micros / MICROS_PER_SECOND % 60, 2),
        "SSSS" | "SSSSS" => number(field, micros / MICROS_PER_SECOND, 1),
        "MS" => fraction(3),
        "US" => fraction(6),
        "AM" | "PM" => name(field, if hour % 24 < 12 { "AM" } else { "PM" }, 0),
        "A.M." | "P.M." => name(field, if hour % 24 < 12 { "A.M." } else { "P.M." }, 0),
        other => fraction(other.strip_prefix("FF")?.parse().ok()?),
    })
}

fn date_field(field: &Field, clock: NaiveDateTime) -> Option<String> {
    let (is_common_era, year) = clock.year_ce();
    let week = clock.iso_week();
    let last_digits = |year: u32, count: usize| number(field, year % 10u32.pow(count as u32), count);
    let spelled = |strftime: &str, padded_width| name(field, &clock.format(strftime).to_string(), padded_width);
    Some(match field.key {
        "YYYY" => number(field, year, 4),
        "YYY" | "YY" | "Y" => last_digits(year, field.key.len()),
        "Y,YYY" => format!("{},{:03}", year / 1000, year % 1000),
        "IYYY" => number(field, week.year(), 4),
        "IYY" | "IY" | "I" => last_digits(week.year().unsigned_abs(), field.key.len()),
        "CC" => number(field, year.div_ceil(100), 2),
        "AD" | "BC" => name(field, if is_common_era { "AD" } else { "BC" }, 0),
        "A.D." | "B.C." => name(field, if is_common_era { "A.D." } else { "B.C." }, 0),
        "Q" => number(field, clock.quarter(), 1),
        "MONTH" => spelled("%B", 9),
        "MON" => spelled("%b", 0),
        "MM" => number(field, clock.month(), 2),
        "RM" => name(field, &roman(clock.month() as usize), 4),
        "IW" => number(field, week.week(), 2),
        "WW" => number(field, clock.ordinal0() / 7 + 1, 2),
        "W" => number(field, clock.day0() / 7 + 1, 1),
        "DAY" => spelled("%A", 9),
        "DY" => spelled("%a", 0),
        "DDD" => number(field, clock.ordinal(), 3),
        "IDDD" => number(field, week.week0() * 7 + clock.weekday().number_from_monday(), 3),
        "DD" => number(field, clock.day(), 2),
        "ID" => number(field, clock.weekday().number_from_monday(), 1),
        "D" => number(field, clock.weekday().number_from_sunday(), 1),
        "J" => number(field, clock.num_days_from_ce() + JULIAN_OFFSET, 1),
        _ => return None,
    })
}

/// `TZ` names UTC, and gives the offset of any other zone.
fn zone_field(field: &Field, offset: Option<TimeDelta>) -> String {
    let minutes = offset.unwrap_or_default().num_minutes();
    let hours = format!("{}{:02}", if minutes < 0 { '-' } else { '+' }, minutes.abs() / 60);
    match field.key {
        "TZ" if offset.is_none() => String::new(),
        "TZ" if minutes == 0 => name(field, "UTC", 0),
        "TZM" => format!("{:02}", minutes.abs() % 60),
        "TZ" | "OF" if minutes % 60 != 0 => format!("{hours}:{:02}", minutes.abs() % 60),
        _ => hours,
    }
}

fn number(field: &Field, value: impl Into<i128>, digits: usize) -> String {
    let value = value.into();
    let width = if field.is_padded { digits + usize::from(value < 0) } else { 0 };
    let text = format!("{value:0width$}");
    let suffix = field.ordinal_suffix.map(|written| ordinal_suffix(&text, written));
    text + &suffix.unwrap_or_default()
}

fn name(field: &Field, name: &str, padded_width: usize) -> String {
    let width = if field.is_padded { padded_width } else { 0 };
    let name = format!("{name:width$}");
    if field.written == field.key {
        name.to_uppercase()
    } else if field.written.starts_with(char::is_lowercase) {
        name.to_lowercase()
    } else {
        name
    }
}
