//! A column, read as dates or as lengths of time.

use super::misfit::Misfit;
use crate::read::{
    dates::{self, Moment},
    durations,
};
use chrono::Datelike;
use std::collections::BTreeSet;

/// The column as dates.
#[derive(Debug, Default, Clone, PartialEq)]
pub(in crate::read) struct DateSurvey {
    pub misfit: Option<Misfit>,
    pub fitting: usize,
    /// The first value such as 25/02/2024, and the first such as 02/25/2024.
    pub only_day_first: Option<Misfit>,
    pub only_month_first: Option<Misfit>,
    /// A value that reads differently each way.
    pub unclear: Option<String>,
    /// A value that is not in ISO form.
    pub respelled: Option<String>,
    pub timed: usize,
    pub zoned: usize,
    /// The years that are written with two digits, from 0 to 99.
    pub short_years: BTreeSet<i32>,
    /// How many values name a month and no day.
    pub months: usize,
    month_numbers: BTreeSet<u32>,
    /// For each value like `2011-12`, how many years it would span. For other months, 0.
    spans: BTreeSet<i32>,
}

impl DateSurvey {
    pub(super) fn add(&mut self, cell: &str, line: usize) {
        match dates::parse(cell) {
            Some(moment) => self.add_moment(&moment, cell, line),
            None => Misfit::keep_first(&mut self.misfit, cell, line),
        }
    }

    #[inline]
    pub(super) fn add_moment(&mut self, moment: &Moment, cell: &str, line: usize) {
        self.fitting += 1;
        self.timed += usize::from(moment.time.is_some());
        self.zoned += usize::from(moment.offset.is_some());
        if !moment.iso {
            self.add_respelled(moment, cell, line);
        }
    }

    fn add_respelled(&mut self, moment: &Moment, cell: &str, line: usize) {
        self.respelled.get_or_insert_with(|| cell.into());
        if moment.day_first != moment.month_first {
            self.unclear.get_or_insert_with(|| cell.into());
        }
        if moment.month_first.is_none() {
            Misfit::keep_first(&mut self.only_day_first, cell, line);
        }
        if moment.day_first.is_none() {
            Misfit::keep_first(&mut self.only_month_first, cell, line);
        }
        let Some(date) = moment.day_first.or(moment.month_first) else { return };
        if moment.short_year {
            self.short_years.insert(date.year() % 100);
        }
        if moment.month_only {
            self.months += 1;
            self.month_numbers.insert(date.month());
            let is_year_first = cell.len() == 7 && matches!(cell.as_bytes()[4], b'-' | b'/');
            let span = (date.month() as i32 - date.year()).rem_euclid(100);
            self.spans.insert(if is_year_first { span } else { 0 });
        }
    }

    /// The order that the values themselves show, if they show just one.
    pub fn evident_day_first(&self) -> Option<bool> {
        let is_day_first = self.only_day_first.is_some();
        (is_day_first != self.only_month_first.is_some()).then_some(is_day_first)
    }

    /// The slash, dot or dash in dates such as 01/02/2024.
    pub fn separator(&self) -> Option<char> {
        self.unclear.as_ref()?.chars().find(|character| matches!(character, '/' | '.' | '-'))
    }

    /// Whether the months are financial years: 2009-10, 2010-11, 2011-12.
    pub fn are_spans_of_years(&self) -> bool {
        self.spans.len() == 1 && self.spans.iter().all(|span| (1..=5).contains(span))
    }

    /// Whether the months are days with no year: Jan-01, Jan-02, Jan-03.
    pub fn may_be_days(&self) -> bool {
        let figures = &self.short_years;
        let months = self.month_numbers.len();
        let are_in_a_month = figures.iter().all(|figure| (1..=31).contains(figure));
        are_in_a_month && figures.len() > months.max(2) && (months <= 3 || figures.contains(&30))
    }
}

/// The column as lengths of time.
#[derive(Debug, Default, Clone, PartialEq)]
pub(in crate::read) struct DurationSurvey {
    /// How many of the first values are lengths of time.
    pub fitting: usize,
    pub example: Option<String>,
    pub unmistakable: bool,
    /// How many are like `12:30`.
    pub short_clocks: usize,
    pub fractional: bool,
}

impl DurationSurvey {
    #[inline]
    pub(super) fn add(&mut self, cell: &str) {
        // Long columns of times of day come here too, and must not be slowed by it.
        match cell.as_bytes() {
            _ if !self.unmistakable => self.add_any(cell),
            [b'0'..=b'9', b'0'..=b'9', b':', b'0'..=b'5', b'0'..=b'9'] => {
                self.fitting += 1;
                self.short_clocks += 1;
            }
            [b'0'..=b'9', b'0'..=b'9', b':', b'0'..=b'5', b'0'..=b'9', b':', b'0'..=b'5', b'0'..=b'9'] => {
                self.fitting += 1;
            }
            _ => self.add_any(cell),
        }
    }

    fn add_any(&mut self, cell: &str) {
        let Some(seconds) = durations::seconds(cell) else { return };
        self.fitting += 1;
        self.example.get_or_insert_with(|| cell.into());
        self.unmistakable = self.unmistakable || durations::is_unmistakable(cell);
        self.short_clocks += usize::from(durations::is_short_clock(cell));
        self.fractional |= seconds.fract() != 0.0;
    }
}
