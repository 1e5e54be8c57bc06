//! Dates and times as people write them.

use chrono::{NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};

/// A date under both readings. They differ only for spellings such as 01/02/2024.
#[derive(Debug, Clone, Copy)]
pub(super) struct Moment {
    pub day_first: Option<NaiveDate>,
    pub month_first: Option<NaiveDate>,
    pub time: Option<NaiveTime>,
    /// Seconds east of UTC.
    pub offset: Option<i32>,
    pub iso: bool,
    pub short_year: bool,
}

impl Moment {
    pub fn resolve(&self, day_first: bool) -> Option<NaiveDateTime> {
        let date = if day_first { self.day_first } else { self.month_first }?;
        let local = date.and_time(self.time.unwrap_or_default());
        self.offset.map_or(Some(local), |offset| local.checked_sub_signed(TimeDelta::seconds(offset.into())))
    }
}

const MONTHS: [&str; 12] = [
    "january januar janvier enero",
    "february februar fevrier febrero",
    "march marz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august aout agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember decembre diciembre",
];

/// The month that a name, or its first three or more letters, stands for.
pub(crate) fn month_number(name: &str) -> Option<u32> {
    let name = crate::text::fold(name);
    let fits = |names: &&str| name.len() >= 3 && names.split(' ').any(|full| full.starts_with(&name));
    MONTHS.iter().position(fits).map(|index| index as u32 + 1)
}

fn number(text: &str, lengths: std::ops::RangeInclusive<usize>) -> Option<u32> {
    (lengths.contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| text.parse().ok())
        .flatten()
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
        Some(colon) => text.split_at(text[..colon].rfind([' ', 'T'])?),
        None => (text, ""),
    };
    let mut moment = parse_date(date.trim_end_matches([' ', ',']))?;
    if !clock.is_empty() {
        let (time, offset) = parse_clock(&clock[1..])?;
        (moment.time, moment.offset) = (Some(time), offset);
    }
    Some(moment)
}

fn parse_date(text: &str) -> Option<Moment> {
    let weekday = |part: &&str| part.parse::<chrono::Weekday>().is_ok();
    let mut parts =
        text.split(['-', '/', '.', ' ', ',', '年', '月', '日']).filter(|part| !part.is_empty()).skip_while(weekday);
    let (first, second, third) = (parts.next()?, parts.next()?, parts.next()?);
    if parts.next().is_some() {
        return None;
    }
    let day = |part: &str| {
        number(["st", "nd", "rd", "th"].iter().find_map(|ending| part.strip_suffix(ending)).unwrap_or(part), 1..=2)
    };
    let year = |part: &str| {
        number(part, 4..=4)
            .or_else(|| number(part, 2..=2).map(|year| year + if year < 69 { 2000 } else { 1900 }))
            .map(|year| year as i32)
    };
    let moment = |day_first: Option<NaiveDate>, month_first: Option<NaiveDate>, iso: bool| {
        day_first.or(month_first).map(|_| Moment {
            day_first,
            month_first,
            time: None,
            offset: None,
            iso,
            short_year: first.len() != 4 && third.len() == 2,
        })
    };
    let clear = |date: Option<NaiveDate>, iso: bool| moment(date, date, iso);
    if let Some(year) = number(first, 4..=4) {
        let month = number(second, 1..=2).or_else(|| month_number(second))?;
        return clear(
            NaiveDate::from_ymd_opt(year as i32, month, day(third)?),
            text.len() == 10 && text.as_bytes()[4] == b'-',
        );
    }
    match (day(first), day(second)) {
        // 1.2.10 is a version, and 10 11 12 a list.
        (Some(_), Some(_))
            if third.len() == 2 && !text.contains('/') && (text.len() != 8 || text.contains([' ', ','])) =>
        {
            None
        }
        (Some(a), Some(b)) => {
            moment(NaiveDate::from_ymd_opt(year(third)?, b, a), NaiveDate::from_ymd_opt(year(third)?, a, b), false)
        }
        (Some(day), None) => clear(NaiveDate::from_ymd_opt(year(third)?, month_number(second)?, day), false),
        (None, Some(day)) => clear(NaiveDate::from_ymd_opt(year(third)?, month_number(first)?, day), false),
        (None, None) => None,
    }
}

/// A time of day, with its offset from UTC if it has one.
pub(super) fn parse_clock(text: &str) -> Option<(NaiveTime, Option<i32>)> {
    let (clock, rest) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(text.len()));
    let mut parts = clock.splitn(3, ':');
    let (mut hour, minute) = (number(parts.next()?, 1..=2)?, number(parts.next()?, 2..=2)?);
    let seconds = parts.next().unwrap_or("00");
    let (second, fraction) = seconds.split_once(['.', ',']).unwrap_or((seconds, "0"));
    let nanos = number(fraction, 1..=9)? * 10u32.pow(9 - fraction.len() as u32);
    let mut rest = rest.trim_start();
    if let Some(half) = rest.get(..2).filter(|half| half.eq_ignore_ascii_case("am") || half.eq_ignore_ascii_case("pm"))
    {
        hour = (hour <= 12).then_some(hour % 12)? + if half.eq_ignore_ascii_case("pm") { 12 } else { 0 };
        rest = rest[2..].trim_start();
    }
    let offset = match ["Z", "UTC", "GMT"].iter().find_map(|name| rest.strip_prefix(name)).unwrap_or(rest) {
        "" => (!rest.is_empty()).then_some(0),
        signed => {
            let digits = signed.strip_prefix(['+', '-'])?.replace(':', "");
            let (hours, minutes) = digits.split_at_checked(2)?;
            let seconds =
                number(hours, 2..=2)? * 3600 + if minutes.is_empty() { 0 } else { number(minutes, 2..=2)? * 60 };
            Some(seconds as i32 * if signed.starts_with('-') { -1 } else { 1 })
        }
    };
    Some((NaiveTime::from_hms_nano_opt(hour, minute, number(second, 2..=2)?, nanos)?, offset))
}
