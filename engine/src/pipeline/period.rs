//! Periods that are named from today, such as "last 7 days".

use crate::Engine;
use chrono::{Datelike, Days, Months, NaiveDate, Utc};

/// Whole days, with both ends.
#[derive(Debug, Clone, Copy, PartialEq)]
#[doc(hidden)]
pub struct Period {
    pub first: NaiveDate,
    pub last: NaiveDate,
}

#[derive(Clone, Copy)]
enum Unit {
    Day,
    Week,
    Month,
    Quarter,
    Year,
}

impl Engine {
    /// Today, in the zone in which queries tell days.
    #[doc(hidden)]
    pub fn date_today(&self) -> NaiveDate {
        let now = Utc::now().naive_utc();
        let rules = self.time_zone().and_then(|zone| zone.rules().ok());
        rules.and_then(|rules| rules.clock_at(now)).unwrap_or(now).date()
    }
}

impl Period {
    /// None if the words name no period. "Last month" is the calendar's, and "last 3 months" ends today.
    pub fn named(name: &str, today: NaiveDate) -> Option<Self> {
        let name = name.to_lowercase();
        let words: Vec<&str> = name.split_whitespace().collect();
        match words[..] {
            ["today"] => Self::whole(Unit::Day, today, 0),
            ["yesterday"] => Self::whole(Unit::Day, today, -1),
            ["tomorrow"] => Self::whole(Unit::Day, today, 1),
            ["this", unit] => Self::whole(Unit::named(unit)?, today, 0),
            ["last" | "previous", unit] => Self::whole(Unit::named(unit)?, today, -1),
            ["next", unit] => Self::whole(Unit::named(unit)?, today, 1),
            [unit, "to", "date"] => Some(Self { first: Unit::named(unit)?.start(today)?, last: today }),
            ["last" | "past", count, unit] => {
                Some(Self { first: Unit::named(unit)?.moved(today.succ_opt()?, -positive(count)?)?, last: today })
            }
            ["next", count, unit] => {
                let after = Unit::named(unit)?.moved(today, positive(count)?)?;
                Some(Self { first: today, last: after.pred_opt()? })
            }
            _ => None,
        }
    }

    /// The calendar's unit that lies `steps` from today's.
    fn whole(unit: Unit, today: NaiveDate, steps: i32) -> Option<Self> {
        let first = unit.moved(unit.start(today)?, steps)?;
        Some(Self { first, last: unit.moved(first, 1)?.pred_opt()? })
    }
}

fn positive(count: &str) -> Option<i32> {
    let count: u16 = count.parse().ok()?;
    if count == 0 { None } else { Some(count.into()) }
}

impl Unit {
    fn named(word: &str) -> Option<Self> {
        match word.strip_suffix('s').unwrap_or(word) {
            "day" => Some(Self::Day),
            "week" => Some(Self::Week),
            "month" => Some(Self::Month),
            "quarter" => Some(Self::Quarter),
            "year" => Some(Self::Year),
            _ => None,
        }
    }

    /// A week starts on Monday.
    fn start(self, day: NaiveDate) -> Option<NaiveDate> {
        match self {
            Self::Day => Some(day),
            Self::Week => day.checked_sub_days(Days::new(day.weekday().num_days_from_monday().into())),
            Self::Month => day.with_day(1),
            Self::Quarter => day.with_day(1)?.with_month0(day.month0() / 3 * 3),
            Self::Year => day.with_ordinal(1),
        }
    }

    fn moved(self, day: NaiveDate, steps: i32) -> Option<NaiveDate> {
        let months = match self {
            Self::Day => return day.checked_add_signed(chrono::TimeDelta::days(steps.into())),
            Self::Week => return day.checked_add_signed(chrono::TimeDelta::weeks(steps.into())),
            Self::Month => steps,
            Self::Quarter => steps * 3,
            Self::Year => steps * 12,
        };
        let distance = Months::new(months.unsigned_abs());
        if months < 0 { day.checked_sub_months(distance) } else { day.checked_add_months(distance) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn days(name: &str) -> Option<String> {
        let sunday = NaiveDate::from_ymd_opt(2024, 3, 31).unwrap();
        Period::named(name, sunday).map(|period| format!("{} {}", period.first, period.last))
    }

    #[test]
    fn a_named_period_has_the_calendars_days() {
        for (name, expected) in [
            ("Today", "2024-03-31 2024-03-31"),
            ("yesterday", "2024-03-30 2024-03-30"),
            ("this week", "2024-03-25 2024-03-31"),
            ("last month", "2024-02-01 2024-02-29"),
            ("last quarter", "2023-10-01 2023-12-31"),
            ("next year", "2025-01-01 2025-12-31"),
            ("year to date", "2024-01-01 2024-03-31"),
            ("last 7 days", "2024-03-25 2024-03-31"),
            ("last 1 month", "2024-03-01 2024-03-31"),
            ("last 12 months", "2023-04-01 2024-03-31"),
            ("next 2 weeks", "2024-03-31 2024-04-13"),
        ] {
            assert_eq!(days(name).as_deref(), Some(expected), "{name}");
        }
    }

    #[test]
    fn other_words_name_no_period() {
        for name in ["", "2024-01-01", "last 0 days", "last -1 days", "last 9999999999 years", "last fortnight"] {
            assert_eq!(days(name), None, "{name}");
        }
    }
}
