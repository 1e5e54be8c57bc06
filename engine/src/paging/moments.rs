//! A date or a time in a filter, which may be typed as the table shows it: `Jan 2024` or `2024-01-31 14:05`.

use super::filter::{Operand, Reach};
use crate::text;
use chrono::{DateTime, Days, Months, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};
use datafusion::arrow::datatypes::DataType;

const CLOCK_PATTERNS: [&str; 4] = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p"];

/// Zoned times are compared in UTC, which is how the table shows them.
pub(super) fn operand(name: &str, data_type: &DataType, typed: &str) -> Option<Operand> {
    let typed = typed.trim_end_matches("UTC").trim_end_matches('Z').trim();
    let is_zoned = matches!(data_type, DataType::Timestamp(_, Some(_)));
    let is_date = matches!(data_type, DataType::Date32 | DataType::Date64);
    if let Some(time) = clock(typed) {
        let subject = match data_type {
            DataType::Timestamp(_, Some(_)) => format!("CAST({name} AT TIME ZONE 'UTC' AS TIME)"),
            DataType::Timestamp(..) => format!("CAST({name} AS TIME)"),
            _ if is_date => return None,
            _ => name.into(),
        };
        let literal = |time: NaiveTime| format!("TIME '{time}'");
        let last = time + (precision(typed) - TimeDelta::microseconds(1));
        let reach = Reach::Rounded(format!("{subject} BETWEEN {} AND {}", literal(time), literal(last)));
        return Some(Operand { subject, value: literal(time), reach });
    }
    if matches!(data_type, DataType::Time32(_) | DataType::Time64(_)) {
        return None;
    }
    let literal = |moment: NaiveDateTime| {
        if is_zoned { format!("TIMESTAMPTZ '{moment}+00'") } else { format!("TIMESTAMP '{moment}'") }
    };
    if let Some((first, next)) = period(typed) {
        let day_literal = |day: NaiveDate| if is_date { format!("DATE '{day}'") } else { literal(day.into()) };
        return Some(Operand {
            subject: name.into(),
            value: day_literal(first),
            reach: Reach::Until(day_literal(next)),
        });
    }
    let start = moment(typed)?;
    let end = start.checked_add_signed(precision(typed))?;
    let reach = Reach::Rounded(format!("{name} >= {} AND {name} < {}", literal(start), literal(end)));
    Some(Operand { subject: name.into(), value: literal(start), reach })
}

pub(super) fn clock(typed: &str) -> Option<NaiveTime> {
    CLOCK_PATTERNS.iter().find_map(|pattern| NaiveTime::parse_from_str(typed, pattern).ok())
}

/// `=10:00` is all of that minute.
fn precision(typed: &str) -> TimeDelta {
    if typed.contains('.') {
        TimeDelta::microseconds(1)
    } else if typed.matches(':').count() == 1 {
        TimeDelta::minutes(1)
    } else {
        TimeDelta::seconds(1)
    }
}

fn moment(typed: &str) -> Option<NaiveDateTime> {
    let (date, time) = typed.split_once(['T', ' '])?;
    let date = day(date)?;
    if let Some(time) = clock(time.trim()) {
        return Some(date.and_time(time));
    }
    let with_offset = |pattern: &&str| DateTime::parse_from_str(&format!("{date} {time}"), pattern).ok();
    Some(["%F %H:%M:%S%.f%#z", "%F %H:%M%#z"].iter().find_map(with_offset)?.naive_utc())
}

fn day(typed: &str) -> Option<NaiveDate> {
    year(typed.split(['-', '/']).next()?)?;
    typed.replace('/', "-").parse().ok()
}

fn year(typed: &str) -> Option<i32> {
    let is_year = typed.len() == 4 && typed.bytes().all(|byte| byte.is_ascii_digit());
    if is_year { typed.parse().ok() } else { None }
}

/// The first day of a day, month, quarter or year, and of the next.
fn period(typed: &str) -> Option<(NaiveDate, NaiveDate)> {
    if let Some(day) = day(typed) {
        return Some((day, day.checked_add_days(Days::new(1))?));
    }
    let words: Vec<&str> = typed.split([' ', '-', '/']).filter(|word| !word.is_empty()).collect();
    let (year, part) = match words[..] {
        [only] => (year(only)?, None),
        [first, second] if year(first).is_some() => (year(first)?, Some(second)),
        [first, second] => (year(second)?, Some(first)),
        _ => return None,
    };
    let (month, length) = match part {
        None => (1, 12),
        Some(part) => match part.strip_prefix(['Q', 'q']) {
            Some(quarter) => (u32::from(quarter.parse::<u8>().ok()?.checked_sub(1)?) * 3 + 1, 3),
            None => (part.parse().ok().or_else(|| text::month_number(part))?, 1),
        },
    };
    let first = NaiveDate::from_ymd_opt(year, month, 1)?;
    Some((first, first.checked_add_months(Months::new(length))?))
}
