//! What holds for the whole file, and settles columns that cannot tell by themselves.

use crate::{
    Result,
    read::{
        ReadOptions,
        survey::{DateSurvey, NumberSurvey, Survey},
    },
    refuse,
};
use std::collections::BTreeSet;

pub(in crate::read) struct FileConventions {
    given_mark: Option<char>,
    comma_is_likelier: bool,
    /// Whether the options, or numbers that read only one way, show the decimal mark.
    pub(super) mark_is_known: bool,
    /// The separator and the order of each column of dates that read only one way.
    date_orders: BTreeSet<(Option<char>, bool)>,
    /// Marks such as `x` that stand among amounts in some column.
    withheld_marks: BTreeSet<String>,
}

impl FileConventions {
    pub fn new(surveys: &[Survey], options: &ReadOptions, leans_to_comma: bool) -> Result<Self> {
        let given_mark = match options.decimal.as_deref() {
            None => None,
            Some(".") => Some('.'),
            Some(",") => Some(','),
            Some(other) => refuse!("the decimal mark must be \".\" or \",\", not \"{other}\"."),
        };
        let some_need_comma = surveys.iter().any(|survey| survey.with_comma.fits() && !survey.with_point.fits());
        let some_need_point = surveys.iter().any(|survey| survey.with_point.fits() && !survey.with_comma.fits());
        let is_shown = some_need_comma != some_need_point;
        let mut conventions = Self {
            given_mark,
            comma_is_likelier: if is_shown { some_need_comma } else { leans_to_comma },
            mark_is_known: is_shown || given_mark.is_some(),
            date_orders: BTreeSet::new(),
            withheld_marks: BTreeSet::new(),
        };
        for survey in surveys {
            conventions.learn_from(survey);
        }
        Ok(conventions)
    }

    fn learn_from(&mut self, survey: &Survey) {
        let dates = &survey.dates;
        if dates.misfit.is_none() && dates.only_day_first.is_some() {
            self.date_orders.insert((dates.separator(), true));
        }
        if dates.misfit.is_none() && dates.only_month_first.is_some() {
            self.date_orders.insert((dates.separator(), false));
        }
        let (_, numbers) = self.as_numbers(survey);
        if numbers.fits() && numbers.are_amounts() {
            self.withheld_marks.extend(numbers.doubtful_marks.keys().cloned());
        }
    }

    /// A column's decimal mark, and its survey as numbers with that mark.
    pub fn as_numbers<'a>(&self, survey: &'a Survey) -> (char, &'a NumberSurvey) {
        let mark = self.given_mark.unwrap_or_else(|| self.guess_mark(survey));
        let numbers = if mark == ',' { &survey.with_comma } else { &survey.with_point };
        (mark, numbers)
    }

    fn guess_mark(&self, survey: &Survey) -> char {
        let prefers_comma = self.comma_is_likelier && survey.ambiguous_number.is_some();
        if survey.with_comma.fits() && (prefers_comma || !survey.with_point.fits()) { ',' } else { '.' }
    }

    /// The order of the columns that write their dates as this one does, if they agree.
    pub(super) fn day_first_like(&self, dates: &DateSurvey) -> Option<bool> {
        let some_are_day_first = self.date_orders.contains(&(dates.separator(), true));
        let some_are_month_first = self.date_orders.contains(&(dates.separator(), false));
        (some_are_day_first != some_are_month_first).then_some(some_are_day_first)
    }

    pub(super) fn means_withheld(&self, mark: &str) -> bool {
        self.withheld_marks.contains(mark)
    }
}
