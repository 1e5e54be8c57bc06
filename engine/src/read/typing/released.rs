//! The types that the first release gave, which the SQL in stored conversations and pins may rely on.

use super::decision::{ColumnType, TypeDecision};
use crate::text;

/// The marks that it took for missing among numbers, dates and booleans.
const SOFT_MARKERS: &str = "na n.a. n.a none null nil nan nat missing - -- – — ? . .. #div/0! #value! #ref! #num! \
    #name? #null!";

impl TypeDecision<'_> {
    /// The type that the column had then, if it is not today's.
    pub fn released_type(&self, today: ColumnType) -> Option<ColumnType> {
        let Self { survey, numbers, mark, .. } = *self;
        let has_new_marks =
            survey.soft_markers.keys().any(|marker| !text::listed(SOFT_MARKERS, &marker.to_lowercase()));
        let has_marked_numbers = numbers.footnoted + numbers.dashes + numbers.doubtful_marks.len() > 0;
        let was_text = match today {
            ColumnType::Text { .. } => {
                let were_exponents = numbers.fits() && numbers.code_with_e.is_some() && numbers.code.is_none();
                return (were_exponents && !has_new_marks && !has_marked_numbers).then_some(ColumnType::Float { mark });
            }
            ColumnType::Seconds { .. } if survey.times == survey.values && !has_new_marks => {
                return Some(ColumnType::Time);
            }
            ColumnType::Seconds { .. } => true,
            ColumnType::Date { .. } | ColumnType::Timestamp { .. } => self.has_new_dates(),
            other => other.is_number() && has_marked_numbers,
        };
        (was_text || has_new_marks).then(|| self.text_type())
    }

    /// Months, dates such as 31JAN2024, and dates whose order only another column shows.
    fn has_new_dates(&self) -> bool {
        let dates = &self.survey.dates;
        let first_date = dates.respelled.as_ref().and_then(|example| example.split(':').next());
        let is_packed = first_date.is_some_and(|date| date.bytes().all(|byte| byte.is_ascii_alphanumeric()));
        let is_unclear = dates.unclear.is_some() && dates.evident_day_first().is_none();
        dates.months > 0 || is_packed || (is_unclear && self.options.day_first.is_none())
    }
}
