//! What a file's cells show of its decimal mark and its order of day and month.

use super::survey::Survey;
use crate::table::Conventions;

pub(super) fn conventions_of(surveys: &[Survey], leans_to_comma: bool) -> Conventions {
    let mut conventions = Conventions { leans_to_comma, ..Conventions::default() };
    for survey in surveys.iter().filter(|survey| survey.values > 0) {
        match (survey.with_point.fits(), survey.with_comma.fits()) {
            (true, false) => conventions.shows_decimal_point = true,
            (false, true) => conventions.shows_decimal_comma = true,
            (true, true) => conventions.has_unclear_numbers |= survey.ambiguous_number.is_some(),
            (false, false) => {}
        }
        let dates = &survey.dates;
        if dates.misfit.is_none() {
            conventions.shows_day_first |= dates.only_day_first.is_some();
            conventions.shows_month_first |= dates.only_month_first.is_some();
            let shows_an_order = dates.only_day_first.is_some() || dates.only_month_first.is_some();
            conventions.has_unclear_dates |= dates.unclear.is_some() && !shows_an_order;
        }
    }
    conventions
}
