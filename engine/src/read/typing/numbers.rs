//! Whether a column of numbers is read as numbers, and as which kind.

use super::decision::{ColumnType, TypeDecision};
use crate::text;

pub(super) const MOST_DECIMAL_DIGITS: usize = 38;
/// The numbers that a spreadsheet stores for the days from 1968 to 2064.
const SPREADSHEET_DAYS: std::ops::Range<f64> = 25_000.0..60_000.0;
const DATE_WORDS: &str = "date day datum fecha datetime timestamp";

impl TypeDecision<'_> {
    /// `None` if the numbers are better kept as text.
    pub fn number_type(&mut self) -> Option<ColumnType> {
        let Self { mark, numbers, .. } = *self;
        if numbers.fitting == 0 {
            return None;
        }
        let is_too_long = numbers.whole_digits + numbers.scale > MOST_DECIMAL_DIGITS;
        if let Some(reason) = self.reason_to_keep_text(is_too_long) {
            self.note(format!("kept as text, {reason}."));
            return None;
        }
        self.note_decimal_mark();
        match numbers.units.first() {
            Some(&"%") => self.note("the % sign was removed, so 12% is 12."),
            Some(currency) => self.note(format!("the currency is {currency}.")),
            None => {}
        }
        if is_too_long && numbers.long_integer {
            self.note("its longest whole numbers were rounded, to fit beside its fractions. The type text keeps them.");
        }
        // A double prints up to 17 digits, but holds whole numbers exactly only up to 15.
        let has_many_digits = numbers.significant > 17
            || numbers.whole_digits > 15
            || (numbers.whole_digits > 12 && numbers.significant > 15);
        let needs_digits = numbers.long_integer || (has_many_digits && !numbers.exponent);
        Some(if !numbers.fractional && numbers.past_64_bits {
            ColumnType::Decimal { mark, scale: 0 }
        } else if !numbers.fractional {
            ColumnType::Integer { mark }
        } else if needs_digits && !is_too_long {
            ColumnType::Decimal { mark, scale: numbers.scale }
        } else {
            ColumnType::Float { mark }
        })
    }

    fn reason_to_keep_text(&self, is_too_long: bool) -> Option<String> {
        let numbers = self.numbers;
        let code_with_e = numbers.code_with_e.as_ref().filter(|_| !numbers.measured);
        if let Some(code) = numbers.code.as_ref().or(code_with_e) {
            return Some(format!("so that codes such as {code} stay as written"));
        }
        if numbers.units.len() > 1 {
            let units: Vec<&str> = numbers.units.iter().copied().collect();
            return Some(format!("because it mixes units ({})", units.join(", ")));
        }
        if is_too_long && !numbers.fractional {
            return Some("so that its long numbers keep every digit".into());
        }
        let marks = numbers.first_doubtful_mark.as_ref().filter(|_| !self.marks_mean_withheld());
        let footnotes = numbers.first_footnoted.as_ref().filter(|_| !self.marks_are_footnotes());
        let misfit = marks.or(footnotes)?;
        Some(format!("because {misfit} is not a number"))
    }

    fn marks_mean_withheld(&self) -> bool {
        let marks = &self.numbers.doubtful_marks;
        // Grades and chromosomes are capitals, and the 1, x and 2 of football pools have one digit.
        let is_small_letter = |mark: &str| self.numbers.whole_digits > 1 && mark.contains(char::is_lowercase);
        let are_known = marks.keys().all(|mark| self.conventions.means_withheld(mark) || is_small_letter(mark));
        are_known && !self.names_a_label() && marks.values().sum::<usize>() <= self.numbers.fitting * 10
    }

    fn marks_are_footnotes(&self) -> bool {
        let numbers = self.numbers;
        let are_clear = numbers.doubtful_footnote.is_none();
        if self.names_a_label() {
            return false;
        }
        // What every value carries is more likely a unit, or a part of its name.
        if numbers.footnoted == numbers.fitting {
            return are_clear && numbers.are_amounts();
        }
        are_clear || numbers.are_amounts()
    }

    fn note_decimal_mark(&mut self) {
        let Self { survey, mark, numbers, .. } = *self;
        let both_marks_fit = survey.with_point.fits() && survey.with_comma.fits();
        if let Some(example) = &survey.ambiguous_number
            && both_marks_fit
            && (mark == ',' || numbers.grouped || !self.conventions.mark_is_known)
        {
            self.note_option("decimal", format!(
                "{example} could be read two ways; \"{mark}\" was taken as the decimal mark. Set decimal to change it."
            ));
        } else if mark == ',' && numbers.marked {
            self.note("read with a decimal comma.");
        } else if numbers.grouped {
            self.note_routine("thousands marks were removed.");
        }
    }

    pub fn note_footnotes_and_dashes(&mut self) {
        let numbers = self.numbers;
        if let Some(example) = &numbers.first_footnoted {
            let values = text::counted(numbers.footnoted, "value");
            self.note(format!("a footnote mark was removed from {values}, such as {example}."));
        }
        if numbers.dashes > 0 {
            let values = text::counted(numbers.dashes, "value");
            self.note(format!("{values} with a dash beside the currency read as 0, as accounts write it."));
        }
    }

    pub fn note_spreadsheet_dates(&mut self, column_type: ColumnType) {
        let names_a_date = text::words(self.name).last().is_some_and(|word| text::listed(DATE_WORDS, word));
        let mean = self.numbers.sum / self.numbers.fitting as f64;
        if !names_a_date || !SPREADSHEET_DAYS.contains(&mean) {
            return;
        }
        match column_type {
            ColumnType::Integer { .. } => self.note(
                "kept as numbers, which may be a spreadsheet's dates. \
                 In SQL, DATE '1899-12-30' plus the column gives those.",
            ),
            ColumnType::Float { .. } => self.note(
                "kept as numbers, which may be a spreadsheet's dates with times. \
                 In SQL, to_timestamp(round((the column - 25569) * 86400)) gives those.",
            ),
            _ => {}
        }
    }
}
