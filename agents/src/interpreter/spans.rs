//! Stretches of the calendar.

use chrono::{Datelike, Days, Months, NaiveDate};

/// From the shortest to the longest.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Grain {
    Day,
    Week,
    Month,
    Quarter,
    Year,
}

impl Grain {
    /// Its name in SQL, in a question, and as a column of the result.
    pub fn name(self) -> &'static str {
        match self {
            Self::Year => "year",
            Self::Quarter => "quarter",
            Self::Month => "month",
            Self::Week => "week",
            Self::Day => "day",
        }
    }

    pub fn named(word: &str) -> Option<Self> {
        let singular = word.strip_suffix('s').unwrap_or(word);
        [Self::Day, Self::Week, Self::Month, Self::Quarter, Self::Year]
            .into_iter()
            .find(|grain| grain.name() == singular)
    }

    /// The step in which dates from `first` to `last` are best looked at.
    pub fn suiting(first: NaiveDate, last: NaiveDate) -> Self {
        match (last - first).num_days() {
            ..=120 => Self::Day,
            121..=4400 => Self::Month,
            _ => Self::Year,
        }
    }

    /// `date`, moved by so many of these.
    pub fn shift(self, date: NaiveDate, count: i32) -> Option<NaiveDate> {
        let steps = count.unsigned_abs();
        let months = |each: u32| Some(Months::new(steps.checked_mul(each)?));
        let days = |each: u64| Days::new(u64::from(steps) * each);
        match (self, count < 0) {
            (Self::Day, false) => date.checked_add_days(days(1)),
            (Self::Day, true) => date.checked_sub_days(days(1)),
            (Self::Week, false) => date.checked_add_days(days(7)),
            (Self::Week, true) => date.checked_sub_days(days(7)),
            (_, false) => date.checked_add_months(months(self.months())?),
            (_, true) => date.checked_sub_months(months(self.months())?),
        }
    }

    fn months(self) -> u32 {
        match self {
            Self::Year => 12,
            Self::Quarter => 3,
            _ => 1,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Span {
    pub first: NaiveDate,
    /// The day after its last.
    pub end: NaiveDate,
    /// The span before it lies `steps` of these earlier.
    pub grain: Grain,
    pub steps: i32,
}

impl Span {
    /// The whole year, month or other period that holds a day.
    pub fn around(day: NaiveDate, grain: Grain) -> Option<Self> {
        let first = match grain {
            Grain::Day => day,
            Grain::Week => Grain::Day.shift(day, -(day.weekday().num_days_from_monday() as i32))?,
            _ => day.with_day(1)?.with_month0(day.month0() / grain.months() * grain.months())?,
        };
        Some(Self { first, end: grain.shift(first, 1)?, grain, steps: 1 })
    }

    pub fn starting(year: i32, month: u32, grain: Grain) -> Option<Self> {
        Self::around(NaiveDate::from_ymd_opt(year, month, 1)?, grain)
    }

    /// The last whole period of dates that end on `last`.
    pub fn last_whole(last: NaiveDate, grain: Grain) -> Option<Self> {
        let span = Self::around(last, grain)?;
        if span.is_cut_short_by(last) { span.previous() } else { Some(span) }
    }

    /// Whether dates that end on `last` cover only a part of it.
    ///
    /// Monthly figures are dated on the first, and a month may well end on a weekend.
    pub fn is_cut_short_by(&self, last: NaiveDate) -> bool {
        let is_dated_by_its_start = last == self.first && self.grain >= Grain::Month;
        let is_its_last_month = last.day() == 1 && Grain::Month.shift(last, 1) == Some(self.end);
        let spare_days = if self.grain >= Grain::Month { 4 } else { 1 };
        let falls_short = (self.first..self.end).contains(&last) && (self.end - last).num_days() > spare_days;
        falls_short && !is_dated_by_its_start && !is_its_last_month
    }

    pub fn previous(&self) -> Option<Self> {
        self.earlier_by(self.grain, self.steps)
    }

    pub fn earlier_by(&self, grain: Grain, steps: i32) -> Option<Self> {
        Some(Self { first: grain.shift(self.first, -steps)?, end: grain.shift(self.end, -steps)?, ..*self })
    }

    /// As much of this span as a later one of its kind has up to `last`.
    pub fn as_far_as(&self, later: &Self, last: NaiveDate) -> Option<Self> {
        if (self.grain, self.steps) != (later.grain, later.steps) {
            return None;
        }
        let months_apart =
            12 * (later.first.year() - self.first.year()) + later.first.month() as i32 - self.first.month() as i32;
        let own_last = if self.grain >= Grain::Month {
            Grain::Month.shift(last, -months_apart)?
        } else {
            self.first.checked_add_signed(last - later.first)?
        };
        Some(Self { end: own_last.succ_opt()?, ..*self })
    }

    pub fn last(&self) -> NaiveDate {
        self.end.pred_opt().unwrap_or(self.end)
    }

    pub fn is_one_period(&self) -> bool {
        Self::around(self.first, self.grain) == Some(*self)
    }

    pub fn is_whole_years(&self) -> bool {
        self.first.ordinal() == 1 && self.end.ordinal() == 1
    }

    /// In words that are read as this span again.
    pub fn spoken(&self) -> String {
        match self.grain {
            Grain::Year if self.is_one_period() => self.first.year().to_string(),
            Grain::Quarter if self.is_one_period() => format!("Q{} {}", self.first.month0() / 3 + 1, self.first.year()),
            Grain::Month if self.is_one_period() => self.first.format("%B %Y").to_string(),
            Grain::Day if self.is_one_period() => self.first.to_string(),
            _ => format!("{} to {}", self.first, self.last()),
        }
    }
}
