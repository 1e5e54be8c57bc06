//! Whether a column of dates is read as dates: in which order, and in which century.

use super::decision::{ColumnType, TypeDecision};
use crate::{Kind, Result, read::dates::LAST_SHORT_YEAR, refuse};
use chrono::{Datelike, Utc};
use std::collections::BTreeSet;

/// Words in the names of dates that have passed, and of dates that may lie far ahead.
const PAST_WORDS: &str = "born birth birthday birthdate dob died death hired founded built geburtsdatum geboren \
    naissance nacimiento nascimento nascita";
const FUTURE_WORDS: &str = "due expiry expires expiration maturity matures until retirement";
/// How far ahead a two-digit year may lie when nothing else tells.
const YEARS_AHEAD: i32 = 20;

impl TypeDecision<'_> {
    /// `None` if the dates cannot be read with certainty.
    pub fn date_type(&mut self) -> Option<ColumnType> {
        let dates = &self.survey.dates;
        if dates.months > 0 && self.names_a_label() {
            return None;
        }
        if let Some(reason) = self.reason_to_doubt_dates() {
            self.note(format!("kept as text, because {reason}."));
            return None;
        }
        let Some(day_first) = dates.evident_day_first().or_else(|| self.assumed_day_first()) else {
            let example = dates.unclear.as_deref().unwrap_or_default();
            self.note_option("day_first", format!(
                "kept as text, because {example} could be day-first or month-first. Set day_first to read it as dates."
            ));
            return None;
        };
        let kind = if dates.timed > 0 { Kind::Timestamp } else { Kind::Date };
        Some(self.noted_date_type(kind, day_first))
    }

    /// Every value is read in the one order, so values that need both are an error.
    pub fn given_date_type(&mut self, kind: Kind) -> Result<ColumnType> {
        let name = self.name;
        let dates = &self.survey.dates;
        if let (Some(first), Some(second)) = (&dates.only_day_first, &dates.only_month_first) {
            refuse!("the dates in \"{name}\" mix two orders: {first} is day-first, and {second} is month-first.");
        }
        let Some(day_first) = dates.evident_day_first().or_else(|| self.assumed_day_first()) else {
            refuse!("the dates in \"{name}\" could be day-first or month-first. Set day_first.")
        };
        Ok(self.noted_date_type(kind, day_first))
    }

    fn reason_to_doubt_dates(&self) -> Option<String> {
        let dates = &self.survey.dates;
        let example = dates.respelled.as_deref().unwrap_or_default();
        if dates.only_day_first.is_some() && dates.only_month_first.is_some() {
            Some("it mixes day-first and month-first dates".into())
        } else if dates.zoned > 0 && dates.zoned < dates.timed {
            Some("only some of its times have a zone".into())
        } else if dates.months == 0 {
            None
        } else if dates.months < dates.fitting {
            Some("only some of its dates have a day".into())
        } else if dates.are_spans_of_years() {
            Some(format!("{example} could be a month or a span of years"))
        } else if dates.may_be_days() {
            Some(format!("{example} could be a month or a day"))
        } else {
            None
        }
    }

    /// The order of dates that do not show it themselves.
    fn assumed_day_first(&self) -> Option<bool> {
        let dates = &self.survey.dates;
        if dates.unclear.is_none() {
            return Some(true);
        }
        self.options.day_first.or_else(|| self.conventions.day_first_like(dates))
    }

    fn noted_date_type(&mut self, kind: Kind, day_first: bool) -> ColumnType {
        let dates = &self.survey.dates;
        let last_year = self.last_short_year();
        if let Some(mut note) = self.spelling_note(day_first) {
            if !dates.short_years.is_empty() {
                note += &format!(" Two-digit years are taken as {} to {last_year}.", last_year - 99);
            }
            self.note(note);
        }
        let zoned = dates.zoned > 0;
        if zoned {
            self.note("times were converted to UTC.");
        }
        match kind {
            Kind::Timestamp => ColumnType::Timestamp { day_first, last_year, zoned },
            _ => ColumnType::Date { day_first, last_year },
        }
    }

    fn spelling_note(&self, day_first: bool) -> Option<String> {
        let dates = &self.survey.dates;
        let example = dates.unclear.as_ref().or(dates.respelled.as_ref())?;
        if dates.months == dates.fitting {
            return Some(format!("months such as {example} were read as dates, each the first of its month."));
        }
        if dates.unclear.is_none() {
            return Some(format!("read as dates, such as {example}."));
        }
        let order = if day_first { "day-first" } else { "month-first" };
        let evidence = dates.only_day_first.as_ref().or(dates.only_month_first.as_ref());
        Some(match (evidence, self.options.day_first) {
            (Some(evidence), Some(given)) if given != day_first => {
                format!("read as {order} dates, against the order that was set, because {evidence} has no other.")
            }
            (None, None) => format!("read as {order} dates, such as {example}, since another column has that order."),
            _ => format!("read as {order} dates, such as {example}."),
        })
    }

    fn last_short_year(&self) -> i32 {
        let years = &self.survey.dates.short_years;
        let this_year = Utc::now().year().min(LAST_SHORT_YEAR);
        if years.is_empty() || self.name_has(FUTURE_WORDS) {
            LAST_SHORT_YEAR
        } else if self.name_has(PAST_WORDS) {
            this_year
        } else {
            closest_century(years, this_year)
        }
    }
}

/// The last year of the hundred in which these two-digit years lie closest together.
fn closest_century(short_years: &BTreeSet<i32>, this_year: i32) -> i32 {
    let spread = |last_year: &i32| {
        let ages: Vec<i32> = short_years.iter().map(|year| (last_year - year).rem_euclid(100)).collect();
        ages.iter().max().unwrap_or(&0) - ages.iter().min().unwrap_or(&0)
    };
    let usual = (this_year + YEARS_AHEAD).min(LAST_SHORT_YEAR);
    let nearer = if spread(&this_year) < spread(&usual) { this_year } else { usual };
    // Most dates are past, so it takes more to put them far ahead.
    if spread(&LAST_SHORT_YEAR) * 2 < spread(&nearer) { LAST_SHORT_YEAR } else { nearer }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn years_before_the_seventies_stay_with_the_rest_of_their_century() {
        assert_eq!(closest_century(&BTreeSet::from([30, 45, 55, 88, 5]), 2026), 2026);
    }

    #[test]
    fn a_schedule_runs_on_into_the_future() {
        assert_eq!(closest_century(&BTreeSet::from([24, 34, 44, 54]), 2026), 2068);
    }

    #[test]
    fn the_next_few_years_lie_ahead() {
        assert_eq!(closest_century(&BTreeSet::from([28, 29]), 2026), 2046);
    }
}
