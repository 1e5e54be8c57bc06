//! An interval with room to compute in.

use crate::{Error, Result};
use datafusion::arrow::datatypes::IntervalMonthDayNano;
use std::fmt;

pub(crate) const MICROS_PER_SECOND: i128 = 1_000_000;
pub(crate) const MICROS_PER_MINUTE: i128 = 60 * MICROS_PER_SECOND;
pub(crate) const MICROS_PER_HOUR: i128 = 60 * MICROS_PER_MINUTE;
pub(crate) const MICROS_PER_DAY: i128 = 24 * MICROS_PER_HOUR;
pub(crate) const DAYS_PER_MONTH: i128 = 30;
const SECONDS_PER_DAY: f64 = 86_400.0;

/// No part of an interval comes near this, and sums of such parts cannot overflow.
const LARGEST_PART: f64 = 1e25;

/// The three parts are kept apart, as the lengths of months and days vary.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Span {
    pub months: i128,
    pub days: i128,
    pub micros: i128,
}

impl Span {
    /// The time between two moments: whole days, and the rest.
    pub fn elapsed(micros: i128) -> Self {
        Self { months: 0, days: micros / MICROS_PER_DAY, micros: micros % MICROS_PER_DAY }
    }

    pub fn plus(self, other: Self) -> Self {
        Self { months: self.months + other.months, days: self.days + other.days, micros: self.micros + other.micros }
    }

    pub fn negated(self) -> Self {
        Self { months: -self.months, days: -self.days, micros: -self.micros }
    }

    /// Microseconds, with 30 days to a month.
    pub fn length(self) -> i128 {
        (self.months * DAYS_PER_MONTH + self.days) * MICROS_PER_DAY + self.micros
    }

    /// Multiplies or divides each part. What is left of a month becomes days, and what is left of a day becomes time.
    pub fn scaled(self, scale: impl Fn(f64) -> f64) -> Result<Self> {
        let months = scale(self.months as f64);
        let days = scale(self.days as f64);
        let spare_days = to_six_places(months.fract() * DAYS_PER_MONTH as f64);
        let spare_seconds = to_six_places((days.fract() + spare_days - spare_days.trunc()) * SECONDS_PER_DAY);
        let carried_days = (spare_seconds / SECONDS_PER_DAY).trunc();
        let micros = scale(self.micros as f64) + (spare_seconds - carried_days * SECONDS_PER_DAY) * 1e6;
        Ok(Self {
            months: whole_part(months)?,
            days: whole_part(days.trunc() + spare_days.trunc() + carried_days)?,
            micros: whole_part(micros.round_ties_even())?,
        })
    }

    /// Arrow holds 292 years of hours. Past that, whole days of them are counted as days.
    pub fn to_arrow(self) -> Result<IntervalMonthDayNano> {
        let fits = i64::try_from(self.micros * 1000).is_ok();
        let span = if fits { self } else { Self { micros: 0, ..self }.plus(Self::elapsed(self.micros)) };
        let months = i32::try_from(span.months).map_err(|_| out_of_range())?;
        let days = i32::try_from(span.days).map_err(|_| out_of_range())?;
        Ok(IntervalMonthDayNano::new(months, days, span.micros as i64 * 1000))
    }
}

fn to_six_places(number: f64) -> f64 {
    (number * 1e6).round_ties_even() / 1e6
}

pub(crate) fn whole_part(number: f64) -> Result<i128> {
    if number.abs() < LARGEST_PART { Ok(number as i128) } else { Err(out_of_range()) }
}

fn out_of_range() -> Error {
    Error::new("An interval is out of range.")
}

impl From<IntervalMonthDayNano> for Span {
    fn from(interval: IntervalMonthDayNano) -> Self {
        Self {
            months: interval.months.into(),
            days: interval.days.into(),
            micros: (interval.nanoseconds / 1000).into(),
        }
    }
}

/// As PostgreSQL writes it: `1 year 2 mons 3 days 04:05:06.5`.
impl fmt::Display for Span {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts = Vec::new();
        let mut follows_negative = false;
        for (count, unit) in [(self.months / 12, "year"), (self.months % 12, "mon"), (self.days, "day")] {
            if count != 0 {
                let sign = if follows_negative && count > 0 { "+" } else { "" };
                parts.push(format!("{sign}{count} {unit}{}", if count == 1 { "" } else { "s" }));
                follows_negative = count < 0;
            }
        }
        if self.micros != 0 || parts.is_empty() {
            let positive_sign = if follows_negative { "+" } else { "" };
            let sign = if self.micros < 0 { "-" } else { positive_sign };
            parts.push(format!("{sign}{}", clock_text(self.micros.abs())));
        }
        formatter.write_str(&parts.join(" "))
    }
}

/// `04:05:06`, with a fraction only where there is one.
pub(crate) fn clock_text(micros: i128) -> String {
    let hours = micros / MICROS_PER_HOUR;
    let minutes = micros / MICROS_PER_MINUTE % 60;
    let seconds = micros / MICROS_PER_SECOND % 60;
    let fraction = format!(".{:06}", micros % MICROS_PER_SECOND);
    format!("{hours:02}:{minutes:02}:{seconds:02}{}", fraction.trim_end_matches(['0', '.']))
}
