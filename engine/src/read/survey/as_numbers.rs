//! A column, read as numbers.

use super::misfit::Misfit;
use crate::read::{marks::Footnote, numbers::Number, plain::PlainNumber};
use std::collections::{BTreeMap, BTreeSet};

/// More different marks than this, such as `<1`, `<2` and so on, are values.
const MOST_MARKS: usize = 24;

/// The column as numbers with one particular decimal mark.
#[derive(Debug, Default, Clone, PartialEq)]
pub(in crate::read) struct NumberSurvey {
    pub misfit: Option<Misfit>,
    pub fitting: usize,
    pub fractional: bool,
    /// Whether some value, as text, had the decimal mark.
    pub marked: bool,
    pub exponent: bool,
    pub grouped: bool,
    pub past_64_bits: bool,
    /// The first value with a leading zero, or like a phone number.
    pub code: Option<String>,
    /// The first value like `12E4`.
    pub code_with_e: Option<String>,
    /// Whether some value has a fraction, or an exponent that no code has.
    pub measured: bool,
    /// Whether some whole number has more digits than a double keeps.
    pub long_integer: bool,
    pub whole_digits: usize,
    pub scale: usize,
    pub significant: usize,
    pub units: BTreeSet<&'static str>,
    pub sum: f64,
    /// How many values are an accountant's zero, `$ -`.
    pub dashes: usize,
    pub footnoted: usize,
    pub first_footnoted: Option<Misfit>,
    /// The first value whose footnote could be part of a label.
    pub doubtful_footnote: Option<Misfit>,
    /// Cells such as `x` and `<5`, which are no misfits if the numbers prove to be amounts.
    pub doubtful_marks: BTreeMap<String, usize>,
    pub first_doubtful_mark: Option<Misfit>,
}

impl NumberSurvey {
    /// Whether every value so far is a number with this mark.
    pub fn fits(&self) -> bool {
        self.misfit.is_none()
    }

    /// Grades, ranks and chromosomes are small whole numbers.
    pub fn are_amounts(&self) -> bool {
        self.fractional || self.grouped || self.whole_digits >= 3 || !self.units.is_empty()
    }

    /// It has too few digits for `significant` to matter.
    pub(super) fn add_plain(&mut self, number: &PlainNumber, native: bool) {
        self.fitting += 1;
        self.fractional |= number.scale > 0;
        self.measured |= number.scale > 0;
        self.marked |= number.scale > 0 && !native;
        self.whole_digits = self.whole_digits.max(number.whole_digits);
        self.scale = self.scale.max(number.scale);
        self.sum += number.float();
    }

    pub(super) fn add_doubtful_mark(&mut self, cell: &str, line: usize) {
        if self.doubtful_marks.len() > MOST_MARKS {
            Misfit::keep_first(&mut self.misfit, cell, line);
        }
        if self.fits() {
            *self.doubtful_marks.entry(cell.into()).or_default() += 1;
            Misfit::keep_first(&mut self.first_doubtful_mark, cell, line);
        }
    }

    pub(super) fn add(&mut self, number: Option<&Number<'_>>, cell: &str, line: usize, native: bool) {
        let Some(number) = number else {
            Misfit::keep_first(&mut self.misfit, cell, line);
            return;
        };
        let is_fractional = number.fraction.is_some() || number.exponent.is_some();
        let may_be_code = !native && number.may_be_code_with_e(cell);
        self.fitting += 1;
        self.fractional |= is_fractional;
        self.measured |= is_fractional && !may_be_code;
        self.marked |= number.fraction.is_some() && !native;
        self.exponent |= number.exponent.is_some();
        self.grouped |= number.grouped;
        self.past_64_bits |=
            number.whole_digits > 18 && number.scaled(0).is_none_or(|value| i64::try_from(value).is_err());
        self.long_integer |= !is_fractional && number.is_rounded_as_double();
        let (whole_digits, scale) = number.digits_written_out();
        self.whole_digits = self.whole_digits.max(whole_digits);
        self.scale = self.scale.max(scale);
        self.significant = self.significant.max(number.significant_digits());
        self.units.extend(number.unit);
        self.sum += number.rough();
        self.dashes += usize::from(number.is_dash);
        if number.code && self.code.is_none() {
            self.code = Some(cell.into());
        }
        if may_be_code && self.code_with_e.is_none() {
            self.code_with_e = Some(cell.into());
        }
        if let Some(footnote) = number.footnote {
            self.add_footnote(footnote, cell, line);
        }
    }

    fn add_footnote(&mut self, footnote: Footnote, cell: &str, line: usize) {
        self.footnoted += 1;
        Misfit::keep_first(&mut self.first_footnoted, cell, line);
        if footnote == Footnote::Possible {
            Misfit::keep_first(&mut self.doubtful_footnote, cell, line);
        }
    }
}
