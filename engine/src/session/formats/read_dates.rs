//! `to_date` and `to_timestamp` with a pattern.

use super::{
    date_pattern::{Field, Piece, is_strftime, pieces},
    write_dates::JULIAN_OFFSET,
};
use crate::{
    Error, Result,
    session::values::zone::Zone,
    text::{clip, month_number},
};
use chrono::{
    NaiveDate, NaiveDateTime, TimeDelta, Weekday,
    format::{self, StrftimeItems},
};

pub(super) struct Parsed {
    pub clock: NaiveDateTime,
    /// The offset that the text gave.
    pub zone: Option<Zone>,
}

pub(super) fn parse(text: &str, pattern: &str) -> Result<Parsed> {
    let parsed = if is_strftime(pattern) { read_strftime(text, pattern) } else { read_moment(text, pattern) };
    parsed.ok_or_else(|| Error::new(format!("'{}' is not a date in the pattern '{pattern}'.", clip(text, 60))))
}

/// What the pattern leaves out is the start of its period: `%Y-%m` gives the first of the month.
fn read_strftime(text: &str, pattern: &str) -> Option<Parsed> {
    let mut fields = format::Parsed::new();
    format::parse(&mut fields, text, StrftimeItems::new(pattern)).ok()?;
    let names_week = fields.isoweek().or(fields.week_from_mon()).or(fields.week_from_sun()).is_some();
    if fields.timestamp().is_none() {
        // A field that the text gave refuses a second value, and so keeps its own.
        if !names_week && fields.ordinal().is_none() {
            fields.set_month(1).ok();
            fields.set_day(1).ok();
        }
        if fields.hour_mod_12().is_none() {
            fields.set_hour(0).ok();
        }
        fields.set_minute(0).ok();
    }
    let zone = fields.offset().map(|seconds| Zone::Fixed(TimeDelta::seconds(seconds.into())));
    Some(Parsed { clock: fields.to_naive_datetime_with_offset(fields.offset().unwrap_or(0)).ok()?, zone })
}

fn read_moment(mut text: &str, pattern: &str) -> Option<Parsed> {
    let mut parts = MomentParts { year: 1, month: 1, day: 1, iso_weekday: 1, ..MomentParts::default() };
    let pieces = pieces(pattern);
    for (index, piece) in pieces.iter().enumerate() {
        let touches_field = matches!(pieces.get(index + 1), Some(Piece::Field(_)));
        match piece {
            // A minus sign in the text may be that of an offset.
            Piece::Literal(" ") => text = text.trim_start(),
            Piece::Literal(literal) => text = text.strip_prefix(literal).unwrap_or(text),
            Piece::Field(field) => text = parts.read(field, text, touches_field)?,
        }
    }
    let offset_sign = if parts.is_west { -1 } else { 1 };
    let zone = parts.offset_minutes.map(|minutes| Zone::Fixed(TimeDelta::minutes(offset_sign * i64::from(minutes))));
    Some(Parsed { clock: parts.clock()?, zone })
}

/// How many bytes at the start of `text` belong to a key. Only a field straight before another has a fixed width.
fn value_length(key: &str, text: &str, touches_field: bool) -> usize {
    let most_digits = match key {
        "MONTH" | "MON" | "DAY" | "DY" | "AM" | "PM" | "TZ" => {
            return text.bytes().take_while(u8::is_ascii_alphabetic).count();
        }
        "A.M." | "P.M." => return text.bytes().take(4).take_while(u8::is_ascii).count(),
        "US" | "FF1" | "FF2" | "FF3" | "FF4" | "FF5" | "FF6" => 6,
        "MS" => 3,
        "TZH" => 2,
        _ if !touches_field => 8,
        "J" => 7,
        "SSSS" | "SSSSS" => 5,
        "YYYY" | "IYYY" => 4,
        "DDD" => 3,
        "Q" | "D" | "ID" => 1,
        _ => 2,
    };
    text.bytes().take(most_digits).take_while(u8::is_ascii_digit).count()
}

#[derive(Default)]
struct MomentParts {
    year: u32,
    month: u32,
    day: u32,
    day_of_year: Option<u32>,
    iso_week: Option<u32>,
    iso_weekday: u32,
    julian_day: Option<u32>,
    hour: u32,
    is_afternoon: Option<bool>,
    minute: u32,
    second: u32,
    microsecond: u32,
    offset_minutes: Option<u32>,
    is_west: bool,
}

impl MomentParts {
    /// Reads a field from the start of the text, and gives what follows it.
    fn read<'a>(&mut self, field: &Field, text: &'a str, touches_field: bool) -> Option<&'a str> {
        let start = text.trim_start_matches(|character: char| !character.is_alphanumeric());
        if start.is_empty() {
            return Some(start);
        }
        if field.key == "TZH" {
            self.is_west = text[..text.len() - start.len()].ends_with('-');
        }
        let (value, rest) = start.split_at(value_length(field.key, start, touches_field));
        self.set(field.key, value)?;
        if field.ordinal_suffix.is_some() { rest.get(2..) } else { Some(rest) }
    }

    /// Gives `None` if the value does not suit the key, or the key cannot be read.
    fn set(&mut self, key: &str, value: &str) -> Option<()> {
        let number = value.parse::<u32>().ok();
        match key {
            "YYYY" | "IYYY" => self.year = number?,
            "YY" | "IY" if value.len() > 2 => self.year = number?,
            "YY" | "IY" => self.year = number? + if number? < 70 { 2000 } else { 1900 },
            "MONTH" | "MON" => self.month = month_number(value)?,
            "MM" => self.month = number?,
            "DD" => self.day = number?,
            "DDD" => self.day_of_year = Some(number?),
            "WW" => self.day_of_year = Some(number?.checked_sub(1)? * 7 + 1),
            "IW" => self.iso_week = Some(number?),
            "ID" => self.iso_weekday = number?,
            "J" => self.julian_day = Some(number?),
            "HH24" => self.hour = number?,
            "HH12" | "HH" => {
                self.hour = number.filter(|hour| (1..=12).contains(hour))?;
                self.is_afternoon.get_or_insert(false);
            }
            "MI" => self.minute = number?,
            "SS" => self.second = number?,
            "SSSS" | "SSSSS" => {
                self.hour = number? / 3600;
                self.minute = number? / 60 % 60;
                self.second = number? % 60;
            }
            "MS" | "US" | "FF1" | "FF2" | "FF3" | "FF4" | "FF5" | "FF6" => {
                self.microsecond = number? * 10u32.pow(6 - value.len() as u32);
            }
            "AM" | "PM" | "A.M." | "P.M." => self.is_afternoon = Some(value.starts_with(['p', 'P'])),
            "TZH" => *self.offset_minutes.get_or_insert(0) += number? * 60,
            "TZM" => *self.offset_minutes.get_or_insert(0) += number.filter(|minutes| *minutes < 60)?,
            "TZ" if ["utc", "gmt", "z"].contains(&value.to_lowercase().as_str()) => self.offset_minutes = Some(0),
            // PostgreSQL too passes over these.
            "DAY" | "DY" | "D" | "Q" => {}
            _ => return None,
        }
        Some(())
    }

    fn date(&self) -> Option<NaiveDate> {
        let year = self.year as i32;
        if let Some(day) = self.julian_day {
            return NaiveDate::from_num_days_from_ce_opt(day as i32 - JULIAN_OFFSET);
        }
        if let Some(week) = self.iso_week {
            let monday = NaiveDate::from_isoywd_opt(year, 1, Weekday::Mon)?;
            let days = week.checked_sub(1)? * 7 + self.iso_weekday.checked_sub(1)?;
            return monday.checked_add_signed(TimeDelta::days(days.into()));
        }
        match self.day_of_year {
            Some(day) => NaiveDate::from_yo_opt(year, day),
            None => NaiveDate::from_ymd_opt(year, self.month, self.day),
        }
    }

    fn clock(&self) -> Option<NaiveDateTime> {
        let hour = match self.is_afternoon {
            Some(is_afternoon) => self.hour % 12 + 12 * u32::from(is_afternoon),
            None => self.hour,
        };
        self.date()?.and_hms_micro_opt(hour, self.minute, self.second, self.microsecond)
    }
}
