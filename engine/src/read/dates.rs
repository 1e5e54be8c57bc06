//! Dates and times as people write them.

use crate::text::month_number;
use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};

/// Two-digit years are first read as the hundred that ends here. A column may then move its later ones back.
pub(super) const LAST_SHORT_YEAR: i32 = 2068;

/// A date under both readings. They differ only for spellings such as 01/02/2024.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Moment {
    pub day_first: Option<NaiveDate>,
    pub month_first: Option<NaiveDate>,
    pub time: Option<NaiveTime>,
    /// Seconds east of UTC.
    pub offset: Option<i32>,
    pub iso: bool,
    pub short_year: bool,
    /// Whether it names a month, and stands for its first day.
    pub month_only: bool,
}

impl Moment {
    fn on(date: NaiveDate) -> Self {
        Self { day_first: Some(date), month_first: Some(date), ..Self::default() }
    }

    /// The moment under one reading, in UTC if it has an offset. A two-digit year is `last_year` at the latest.
    pub fn resolve(&self, day_first: bool, last_year: i32) -> Option<NaiveDateTime> {
        let mut date = if day_first { self.day_first } else { self.month_first }?;
        if self.short_year && date.year() > last_year {
            date = date.with_year(date.year() - 100)?;
        }
        let local = date.and_time(self.time.unwrap_or_default());
        match self.offset {
            Some(offset) => local.checked_sub_signed(TimeDelta::seconds(offset.into())),
            None => Some(local),
        }
    }
}

/// A run of digits of one of these lengths.
fn number(text: &str, lengths: std::ops::RangeInclusive<usize>) -> Option<u32> {
    if !lengths.contains(&text.len()) || !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    text.parse().ok()
}

/// `5`, `05` or `5th`.
fn day_number(text: &str) -> Option<u32> {
    let digits = ["st", "nd", "rd", "th"].iter().find_map(|ending| text.strip_suffix(ending));
    number(digits.unwrap_or(text), 1..=2)
}

/// Four digits, or two for a year from 1969 to 2068.
fn year_number(text: &str) -> Option<i32> {
    if let Some(year) = number(text, 4..=4) {
        return Some(year as i32);
    }
    let short_year = number(text, 2..=2)? as i32;
    Some(short_year + if 2000 + short_year <= LAST_SHORT_YEAR { 2000 } else { 1900 })
}

#[inline]
pub(super) fn parse(text: &str) -> Option<Moment> {
    super::plain::moment(text).or_else(|| parse_any(text))
}

fn parse_any(text: &str) -> Option<Moment> {
    if !(6..=48).contains(&text.len()) {
        return None;
    }
    let (date, clock) = match text.find(':') {
        Some(colon) if parse_packed(&text[..colon]).is_some() => text.split_at(colon),
        Some(colon) => text.split_at(text[..colon].rfind([' ', 'T'])?),
        None => (text, ""),
    };
    let mut moment = parse_date(date.trim_end_matches([' ', ',']))?;
    if !clock.is_empty() {
        if moment.month_only {
            return None;
        }
        let (time, offset) = parse_clock(&clock[1..])?;
        moment.time = Some(time);
        moment.offset = offset;
    }
    Some(moment)
}

fn parse_date(text: &str) -> Option<Moment> {
    let is_weekday = |part: &&str| part.parse::<chrono::Weekday>().is_ok();
    let parts = text.split(['-', '/', '.', ' ', ',', '年', '月', '日']).filter(|part| !part.is_empty());
    let mut parts = parts.skip_while(is_weekday);
    let first = parts.next()?;
    let Some(second) = parts.next() else { return parse_packed(text) };
    let Some(third) = parts.next() else { return parse_month(text, first, second) };
    if parts.next().is_some() {
        return None;
    }
    let short_year = first.len() != 4 && third.len() == 2;
    let mut moment = Moment { short_year, ..Moment::default() };
    if let Some(year) = number(first, 4..=4) {
        let month = number(second, 1..=2).or_else(|| month_number(second))?;
        moment.day_first = NaiveDate::from_ymd_opt(year as i32, month, day_number(third)?);
        moment.month_first = moment.day_first;
        moment.iso = text.len() == 10 && text.as_bytes()[4] == b'-';
    } else if let Some(first_number) = day_number(first)
        && let Some(second_number) = day_number(second)
    {
        // 1.2.10 is a version, and 10 11 12 a list.
        if third.len() == 2 && !text.contains('/') && (text.len() != 8 || text.contains([' ', ','])) {
            return None;
        }
        let year = year_number(third)?;
        moment.day_first = NaiveDate::from_ymd_opt(year, second_number, first_number);
        moment.month_first = NaiveDate::from_ymd_opt(year, first_number, second_number);
    } else {
        let (day, month_name) = match day_number(first) {
            Some(day) => (day, second),
            None => (day_number(second)?, first),
        };
        moment.day_first = NaiveDate::from_ymd_opt(year_number(third)?, month_number(month_name)?, day);
        moment.month_first = moment.day_first;
    }
    let is_a_date = moment.day_first.is_some() || moment.month_first.is_some();
    is_a_date.then_some(moment)
}

/// `31JAN2024` and `31jan24`, as SAS and Stata write them, or the month `2024M01`.
fn parse_packed(text: &str) -> Option<Moment> {
    let (first, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit())?);
    let (letters, last) = rest.split_at(rest.find(|c: char| c.is_ascii_digit())?);
    if letters.eq_ignore_ascii_case("m") {
        return month_of(recent_year(first)?, number(last, 2..=2)?);
    }
    let day = number(first, 1..=2)?;
    let date = NaiveDate::from_ymd_opt(year_number(last)?, month_number(letters)?, day)?;
    Some(Moment { short_year: last.len() == 2, ..Moment::on(date) })
}

/// `2024-01`, `01/2024`, `January 2024`, `2024 Jan` or `Jan-24`, of which `first` and `second` are the parts.
fn parse_month(text: &str, first: &str, second: &str) -> Option<Moment> {
    let is_joined = text.len() == first.len() + second.len() + 1 && text.contains(['-', '/']);
    let month = |part: &str| match number(part, 1..=2) {
        Some(month) => ((is_joined && part.len() == 2) || text.ends_with('月')).then_some(month),
        None => month_number(part),
    };
    if let Some(year) = recent_year(first) {
        return month_of(year, month(second)?);
    }
    if let Some(year) = recent_year(second) {
        return month_of(year, month(first)?);
    }
    // Jan 24, with a space, is more likely a day.
    if !is_joined || second.len() != 2 {
        return None;
    }
    Some(Moment { short_year: true, ..month_of(year_number(second)?, month_number(first)?)? })
}

/// Beside nothing but a month, other figures are more likely part of a code.
fn recent_year(text: &str) -> Option<i32> {
    number(text, 4..=4).map(|year| year as i32).filter(|year| (1700..=2100).contains(year))
}

fn month_of(year: i32, month: u32) -> Option<Moment> {
    Some(Moment { month_only: true, ..Moment::on(NaiveDate::from_ymd_opt(year, month, 1)?) })
}

/// A time of day, with its offset from UTC if it has one.
pub(super) fn parse_clock(text: &str) -> Option<(NaiveTime, Option<i32>)> {
    let clock_end = text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(text.len());
    let (clock, rest) = text.split_at(clock_end);
    let mut parts = clock.splitn(3, ':');
    let mut hour = number(parts.next()?, 1..=2)?;
    let minute = number(parts.next()?, 2..=2)?;
    let seconds = parts.next().unwrap_or("00");
    let (second, fraction) = seconds.split_once(['.', ',']).unwrap_or((seconds, "0"));
    let nanos = number(fraction, 1..=9)? * 10u32.pow(9 - fraction.len() as u32);

    let mut zone = rest.trim_start();
    let half_of_day = zone.get(..2).unwrap_or_default();
    let is_afternoon = half_of_day.eq_ignore_ascii_case("pm");
    if is_afternoon || half_of_day.eq_ignore_ascii_case("am") {
        if hour > 12 {
            return None;
        }
        hour = hour % 12 + if is_afternoon { 12 } else { 0 };
        zone = zone[2..].trim_start();
    }
    let offset = if zone.is_empty() { None } else { Some(parse_offset(zone)?) };
    Some((NaiveTime::from_hms_nano_opt(hour, minute, number(second, 2..=2)?, nanos)?, offset))
}

/// The seconds east of UTC in `Z`, `UTC`, `+01`, `-0730` or `GMT+05:30`.
fn parse_offset(zone: &str) -> Option<i32> {
    let signed = ["Z", "UTC", "GMT"].iter().find_map(|name| zone.strip_prefix(name)).unwrap_or(zone);
    if signed.is_empty() {
        return Some(0);
    }
    let digits = signed.strip_prefix(['+', '-'])?.replace(':', "");
    let (hours, minutes) = digits.split_at_checked(2)?;
    let minutes = if minutes.is_empty() { 0 } else { number(minutes, 2..=2)? };
    let seconds = (number(hours, 2..=2)? * 3600 + minutes * 60) as i32;
    Some(if signed.starts_with('-') { -seconds } else { seconds })
}
