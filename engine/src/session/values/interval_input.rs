//! Reads an interval: `1 day 2 hours`, `01:30`, `2 days ago`, `1-6` or `P1DT2H`.

use super::span::{MICROS_PER_DAY, MICROS_PER_HOUR, MICROS_PER_MINUTE, MICROS_PER_SECOND, Span, whole_part};
use crate::{
    Error, Result,
    text::{clip, listed},
};

const LONGEST_TEXT: usize = 256;

const fn months(months: i128) -> Span {
    Span { months, days: 0, micros: 0 }
}

const fn days(days: i128) -> Span {
    Span { months: 0, days, micros: 0 }
}

const fn micros(micros: i128) -> Span {
    Span { months: 0, days: 0, micros }
}

/// Each unit's spellings, of which the first is its name.
const UNITS: [(&str, Span); 13] = [
    ("microsecond microseconds us usec usecs", micros(1)),
    ("millisecond milliseconds ms msec msecs", micros(1000)),
    ("second seconds s sec secs", micros(MICROS_PER_SECOND)),
    ("minute minutes m min mins", micros(MICROS_PER_MINUTE)),
    ("hour hours h hr hrs", micros(MICROS_PER_HOUR)),
    ("day days d", days(1)),
    ("week weeks w", days(7)),
    ("month months mon mons", months(1)),
    ("quarter quarters qtr", months(3)),
    ("year years y yr yrs", months(12)),
    ("decade decades dec decs", months(120)),
    ("century centuries c cent", months(1200)),
    ("millennium millennia millenniums mil mils", months(12_000)),
];

/// `day` for `Days` or `d`.
pub(crate) fn unit_name(spelling: &str) -> Option<&'static str> {
    let spelling = spelling.to_lowercase();
    let (spellings, _) = UNITS.iter().find(|(spellings, _)| listed(spellings, &spelling))?;
    spellings.split(' ').next()
}

pub(crate) fn parse_interval(text: &str) -> Result<Span> {
    let lower = text.trim().to_lowercase();
    let span = match lower.strip_prefix('p') {
        _ if lower.len() > LONGEST_TEXT => None,
        Some(designated) => read_iso(designated),
        None => read_words(lower.trim_start_matches('@')),
    };
    span.ok_or_else(|| Error::new(format!("'{}' is not an interval. Write it like '2 days 3 hours'.", clip(text, 60))))
}

fn read_words(text: &str) -> Option<Span> {
    if let Some(past) = text.strip_suffix("ago") {
        return read_parts(past).map(Span::negated);
    }
    read_parts(text)
}

fn read_parts(text: &str) -> Option<Span> {
    let mut total = None;
    let mut rest = text.trim();
    while !rest.is_empty() {
        let (sign, unsigned) = rest.split_at(usize::from(rest.starts_with(['-', '+'])));
        let (amount, after_amount) = split_while(unsigned.trim_start(), |next| "0123456789.:-".contains(next));
        let (unit, after_unit) = split_while(after_amount.trim_start(), char::is_alphabetic);
        rest = after_unit.trim_start_matches([' ', ',']);
        let part = match unit {
            "" if amount.contains(':') => read_clock(amount)?,
            "" if amount.contains('-') => read_years_and_months(amount)?,
            "" if rest.is_empty() => read_amount(amount, "second")?,
            "" if rest.contains(':') => read_amount(amount, "day")?,
            _ => read_amount(amount, unit)?,
        };
        let signed = if sign == "-" { part.negated() } else { part };
        total = Some(signed.plus(total.unwrap_or_default()));
    }
    total
}

fn read_iso(text: &str) -> Option<Span> {
    let (date, time) = text.split_once('t').unwrap_or((text, ""));
    let mut total = None;
    for (mut rest, meaning_of_m) in [(date, "month"), (time, "minute")] {
        while !rest.is_empty() {
            let (amount, after_amount) = split_while(rest, |next| "0123456789.-".contains(next));
            let (unit, after_unit) = after_amount.split_at_checked(1)?;
            let part = read_amount(amount, if unit == "m" { meaning_of_m } else { unit })?;
            total = Some(part.plus(total.unwrap_or_default()));
            rest = after_unit;
        }
    }
    total
}

fn split_while(text: &str, belongs: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|next| !belongs(next)).unwrap_or(text.len()))
}

fn read_amount(amount: &str, unit: &str) -> Option<Span> {
    let (_, one) = UNITS.iter().find(|(spellings, _)| listed(spellings, unit))?;
    let count: f64 = amount.parse().ok()?;
    // A fraction of a year gives whole months.
    if one.months >= 12 {
        return Some(months(whole_part((count * one.months as f64).round_ties_even()).ok()?));
    }
    if one.months == 0 && one.days > 0 {
        let day_count = count * one.days as f64;
        let spare = (day_count.fract() * MICROS_PER_DAY as f64).round();
        return Some(days(whole_part(day_count).ok()?).plus(micros(whole_part(spare).ok()?)));
    }
    one.scaled(|part| part * count).ok()
}

fn read_clock(clock: &str) -> Option<Span> {
    let parts: Vec<&str> = clock.split(':').collect();
    let (hours, minutes, seconds) = match parts[..] {
        [minutes, seconds] if seconds.contains('.') => ("0", minutes, seconds),
        [hours, minutes] => (hours, minutes, "0"),
        [hours, minutes, seconds] => (hours, minutes, seconds),
        _ => return None,
    };
    if minutes.parse::<u8>().ok()? > 59 || !(0.0..=60.0).contains(&seconds.parse::<f64>().ok()?) {
        return None;
    }
    Some(read_amount(hours, "hour")?.plus(read_amount(minutes, "minute")?).plus(read_amount(seconds, "second")?))
}

fn read_years_and_months(amount: &str) -> Option<Span> {
    let (years, month_count) = amount.split_once('-')?;
    let years: u32 = years.parse().ok()?;
    let month_count: u8 = month_count.parse().ok()?;
    (month_count < 12).then(|| months(i128::from(years) * 12 + i128::from(month_count)))
}
