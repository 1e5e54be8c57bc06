//! Today's date for the person, and the periods that words such as "last month" name.

use candela_engine::text;
use chrono::{DateTime, Datelike, Days, Months, NaiveDate, Utc};
use chrono_tz::Tz;

#[derive(Clone, Copy)]
pub struct Today {
    date: NaiveDate,
    zone: Tz,
}

/// Days that a question names by their distance from today.
#[derive(Debug, PartialEq)]
pub(crate) struct Period {
    /// As the question has it.
    pub words: String,
    pub first: NaiveDate,
    pub last: NaiveDate,
}

impl Today {
    pub fn at(now: DateTime<Utc>, zone: Tz) -> Self {
        Self { date: now.with_timezone(&zone).date_naive(), zone }
    }

    pub(crate) fn date(&self) -> NaiveDate {
        self.date
    }

    pub(crate) fn describe(&self) -> String {
        format!("{}, time zone {}", self.date.format("%A %Y-%m-%d"), self.zone.name())
    }

    /// The first such period in a question.
    pub(crate) fn period_in(&self, question: &str) -> Option<Period> {
        let words = text::words(&text::clip(question, 2000));
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        (0..words.len()).find_map(|start| self.period_at(&words[..start], &words[start..]))
    }

    fn period_at(&self, before: &[&str], words: &[&str]) -> Option<Period> {
        let (length, first, last) = match words {
            ["today", ..] => (1, self.date, self.date),
            ["yesterday", ..] => (1, self.date.pred_opt()?, self.date.pred_opt()?),
            ["this", unit, ..] => (2, start_of(unit, self.date)?, self.date),
            // "The last month of 2020" and "the last year in the data" are not counted from today.
            ["last", _, "of" | "in", ..] if before.last() == Some(&"the") => return None,
            ["last" | "past", count, unit, ..] if count.parse::<u32>().is_ok() => {
                (3, go_back(&text::stem(unit), count.parse().ok()?, self.date)?, self.date)
            }
            ["past", unit, ..] => (2, go_back(unit, 1, self.date)?, self.date),
            ["last", unit, ..] => {
                let last = start_of(unit, self.date)?.pred_opt()?;
                (2, start_of(unit, last)?, last)
            }
            _ => return None,
        };
        Some(Period { words: words[..length].join(" "), first, last })
    }

    /// What to say if a column's dates end before the period does.
    pub(crate) fn shortfall(&self, period: &Period, column: &str, data_end: NaiveDate) -> Option<String> {
        let Period { words, first, last } = period;
        let days = if first == last { first.to_string() } else { format!("{first} to {last}") };
        if data_end < *first {
            return Some(format!("The data ends before \"{words}\" ({days}): the last {column} is {data_end}."));
        }
        // Monthly figures are dated on the first, and a period may well end on a weekend.
        let is_cut_short = *last < self.date && data_end.day() != 1 && (*last - data_end).num_days() > 3;
        is_cut_short
            .then(|| format!("The data covers only part of \"{words}\" ({days}): the last {column} is {data_end}."))
    }
}

fn start_of(unit: &str, date: NaiveDate) -> Option<NaiveDate> {
    match unit {
        "week" => date.checked_sub_days(Days::new(date.weekday().num_days_from_monday().into())),
        "month" => date.with_day(1),
        "quarter" => date.with_day(1)?.with_month0(date.month0() / 3 * 3),
        "year" => date.with_ordinal(1),
        _ => None,
    }
}

fn go_back(unit: &str, count: u32, date: NaiveDate) -> Option<NaiveDate> {
    match unit {
        "day" => date.checked_sub_days(Days::new(count.into())),
        "week" => date.checked_sub_days(Days::new(u64::from(count) * 7)),
        "month" => date.checked_sub_months(Months::new(count)),
        "quarter" => date.checked_sub_months(Months::new(count.checked_mul(3)?)),
        "year" => date.checked_sub_months(Months::new(count.checked_mul(12)?)),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn today() -> Today {
        Today::at("2026-02-28T23:30:00Z".parse().unwrap(), chrono_tz::Asia::Tokyo)
    }

    fn days(question: &str) -> Option<String> {
        today().period_in(question).map(|period| format!("{} {}", period.first, period.last))
    }

    #[test]
    fn the_date_is_the_persons() {
        assert_eq!(today().describe(), "Sunday 2026-03-01, time zone Asia/Tokyo");
    }

    #[test]
    fn periods_are_counted_from_today() {
        assert_eq!(days("Last month against the month before").unwrap(), "2026-02-01 2026-02-28");
        assert_eq!(days("sales last quarter").unwrap(), "2025-10-01 2025-12-31");
        assert_eq!(days("last week").unwrap(), "2026-02-16 2026-02-22");
        assert_eq!(days("in the past 30 days").unwrap(), "2026-01-30 2026-03-01");
        assert_eq!(days("this year").unwrap(), "2026-01-01 2026-03-01");
    }

    #[test]
    fn other_uses_of_last_name_no_period() {
        for question in ["the last month of 2020", "last name", "the last 5 orders", "last 99999999999 years"] {
            assert_eq!(days(question), None, "{question}");
        }
    }

    #[test]
    fn only_data_that_falls_short_is_remarked_on() {
        let period = today().period_in("last month").unwrap();
        let remark = |end: &str| today().shortfall(&period, "day", end.parse().unwrap());
        assert!(remark("2025-12-31").unwrap().contains("ends before \"last month\""));
        assert!(remark("2026-02-12").unwrap().contains("only part"));
        assert_eq!([remark("2026-02-01"), remark("2026-02-27"), remark("2026-05-01")], [None, None, None]);
    }
}
