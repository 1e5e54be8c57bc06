//! The step between the times of a series.

use chrono::{DateTime, Datelike, Months, NaiveDateTime};

const MINUTE: i64 = 60_000_000;
const HOUR: i64 = 60 * MINUTE;
const DAY: i64 = 24 * HOUR;
const WEEK: i64 = 7 * DAY;
/// Day 0 was a Thursday.
const DAYS_FROM_MONDAY: i64 = 3;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Step {
    /// Between plain numbers, such as years.
    Count(i64),
    Microseconds(i64),
    /// Days from Monday to Friday.
    Workday,
    Months {
        count: i64,
        at_month_end: bool,
    },
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Frequency {
    first: i64,
    step: Step,
}

impl Frequency {
    /// The longest step that all the times fall on. They must be distinct and ascending, and at least two.
    pub fn of(times: &[i64], has_calendar: bool) -> Self {
        let first = times[0];
        let common = common_step(times);
        let step = if !has_calendar {
            Step::Count(common)
        } else if let Some(months) = month_step(times) {
            months
        } else if common == DAY && times.len() >= 10 && times.iter().all(|time| weekday(*time) < 5) {
            Step::Workday
        } else {
            Step::Microseconds(common)
        };
        Self { first, step }
    }

    /// How many steps `time` is after the first.
    pub fn position(&self, time: i64) -> i64 {
        match self.step {
            Step::Count(step) | Step::Microseconds(step) => time.saturating_sub(self.first) / step,
            Step::Workday => workday_number(time) - workday_number(self.first),
            Step::Months { count, .. } => (month_number(time) - month_number(self.first)) / count,
        }
    }

    pub fn time(&self, position: usize) -> i64 {
        let position = position as i64;
        match self.step {
            Step::Count(step) | Step::Microseconds(step) => self.first.saturating_add(step.saturating_mul(position)),
            Step::Workday => {
                let weekends = (weekday(self.first) + position) / 5;
                self.first + (position + 2 * weekends) * DAY
            }
            Step::Months { count, at_month_end } => {
                // A month's end is the day before the next month's start.
                let shift = if at_month_end { DAY } else { 0 };
                let later = clock(self.first + shift).checked_add_months(Months::new((count * position) as u32));
                later.map_or(i64::MAX, |later| later.and_utc().timestamp_micros() - shift)
            }
        }
    }

    /// Whether the period at `position` has begun and not ended.
    pub fn holds(&self, position: usize, now: i64) -> bool {
        match self.step {
            Step::Count(1) => self.time(position) == i64::from(clock(now).year()) && self.first > 1800,
            Step::Count(_) | Step::Months { at_month_end: true, .. } => false,
            _ => (self.time(position)..self.time(position + 1)).contains(&now),
        }
    }

    /// The lengths of the seasons that the calendar suggests, the shortest first.
    pub fn calendar_seasons(&self) -> Vec<usize> {
        let lengths = match self.step {
            Step::Months { count, .. } if 12 % count == 0 => vec![12 / count],
            Step::Workday => vec![5, 261],
            Step::Microseconds(DAY) => vec![7, 365],
            Step::Microseconds(WEEK) => vec![52],
            Step::Microseconds(step) if DAY % step == 0 => vec![DAY / step, WEEK / step],
            _ => Vec::new(),
        };
        lengths.into_iter().filter(|length| *length > 1).map(|length| length as usize).collect()
    }

    /// What one step is called.
    pub fn name(&self) -> &'static str {
        match self.step {
            Step::Months { count: 1, .. } => "month",
            Step::Months { count: 3, .. } => "quarter",
            Step::Months { count: 12, .. } => "year",
            Step::Microseconds(WEEK) => "week",
            Step::Microseconds(DAY) | Step::Workday => "day",
            Step::Microseconds(HOUR) => "hour",
            Step::Microseconds(MINUTE) => "minute",
            _ => "period",
        }
    }
}

fn common_step(numbers: &[i64]) -> i64 {
    let mut step = 0;
    for pair in numbers.windows(2) {
        let mut other = pair[1].saturating_sub(pair[0]);
        while other != 0 {
            let remainder = step % other;
            step = other;
            other = remainder;
        }
    }
    step.max(1)
}

fn month_step(times: &[i64]) -> Option<Step> {
    let first = clock(times[0]);
    let at_month_end = times.iter().all(|time| clock(time.saturating_add(DAY)).day() == 1);
    let has_same_day = times.iter().all(|time| clock(*time).day() == first.day());
    let has_same_hour = times.iter().all(|time| clock(*time).time() == first.time());
    let months: Vec<i64> = times.iter().map(|time| month_number(*time)).collect();
    (has_same_hour && (at_month_end || has_same_day))
        .then(|| Step::Months { count: common_step(&months), at_month_end })
}

fn clock(time: i64) -> NaiveDateTime {
    DateTime::from_timestamp_micros(time).unwrap_or_default().naive_utc()
}

fn month_number(time: i64) -> i64 {
    i64::from(clock(time).year()) * 12 + i64::from(clock(time).month0())
}

/// 0 for Monday.
fn weekday(time: i64) -> i64 {
    (time.div_euclid(DAY) + DAYS_FROM_MONDAY).rem_euclid(7)
}

fn workday_number(time: i64) -> i64 {
    (time.div_euclid(DAY) + DAYS_FROM_MONDAY).div_euclid(7) * 5 + weekday(time)
}
