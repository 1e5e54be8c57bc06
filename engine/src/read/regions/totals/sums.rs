//! How well a row's figures agree with the sums of other rows.

use crate::read::regions::sheet::{Class, Line};

/// No rounding explains a larger difference than this share of a figure.
const MOST_ROUNDING: f64 = 0.03;
/// A labelled total may be off by this share, as when its parts were revised.
const LABELLED_SLACK: f64 = 0.005;
const MOST_DIGITS_OF_PROOF: f64 = 6.0;

/// A column of figures.
#[derive(Clone)]
pub(super) struct FigureColumn {
    pub index: usize,
    /// The power of ten that all its figures are multiples of.
    pub unit: f64,
    pub has_negatives: bool,
}

impl FigureColumn {
    pub fn of(lines: &[Line<'_>], index: usize) -> Self {
        let mut unit = 1e6;
        let mut has_negatives = false;
        for number in lines.iter().filter_map(|line| line.class(index).number()) {
            has_negatives |= number < 0.0;
            let is_multiple = |unit: f64| (number - (number / unit).round() * unit).abs() <= number.abs() * 1e-13;
            while unit > 2e-9 && !is_multiple(unit) {
                unit /= 10.0;
            }
        }
        Self { index, unit, has_negatives }
    }
}

/// One column's figures, added up over some rows.
#[derive(Default, Clone, Copy)]
pub(in crate::read) struct Sum {
    value: f64,
    /// The figures other than zero.
    parts: usize,
    last_part: f64,
    is_varied: bool,
    has_withheld: bool,
}

impl Sum {
    pub fn of_many(value: f64, parts: usize) -> Self {
        Self { value, parts, is_varied: true, ..Self::default() }
    }

    #[inline]
    pub(super) fn add(&mut self, class: Class) {
        match class {
            Class::Number(number) if number != 0.0 => {
                self.is_varied |= self.parts > 0 && number != self.last_part;
                self.value += number;
                self.parts += 1;
                self.last_part = number;
            }
            Class::Missing => self.has_withheld = true,
            _ => {}
        }
    }

    /// Whether more rows could only take the sum further from the figure.
    #[inline]
    pub(super) fn is_past(&self, figure: f64, column: &FigureColumn) -> bool {
        !column.has_negatives && self.value > figure * (1.0 + MOST_ROUNDING)
    }

    /// As a total is to a sum that counts its subtotals too.
    pub(super) fn is_of_the_order_of(&self, figure: f64) -> bool {
        figure != 0.0 && (0.15..=1.1).contains(&(figure / self.value))
    }

    pub(super) fn has_mean(&self, figure: f64, rows: usize) -> bool {
        (self.value / rows as f64 - figure).abs() <= (figure.abs() * LABELLED_SLACK).max(0.05)
    }

    /// In how many digits the figure is the sum, if it is.
    #[inline]
    fn proof_of(&self, figure: f64, unit: f64, is_labelled: bool) -> Option<f64> {
        let size = figure.abs();
        let difference = (figure - self.value).abs();
        if difference > size * MOST_ROUNDING {
            return None;
        }
        let parts = self.parts as f64;
        let rounding = unit * (parts.min(2.0 * parts.sqrt()) + 1.0) / 2.0;
        let window = if difference <= size * 1e-11 {
            unit
        } else if difference <= rounding && self.parts > 1 {
            2.0 * rounding
        } else if is_labelled && difference <= size * LABELLED_SLACK && self.parts > 1 {
            size / 10.0
        } else {
            return None;
        };
        let digits = (size / window).log10().clamp(0.0, MOST_DIGITS_OF_PROOF);
        // Twice the same price is an everyday figure.
        Some(if self.is_varied { digits } else { digits / 2.0 })
    }
}

#[derive(Default, Clone, Copy)]
pub(super) struct Agreement {
    /// The row's figures that could be checked. A zero proves nothing, and is not one.
    pub figures: usize,
    pub matched: usize,
    /// The most rows that add to one matched figure.
    pub parts: usize,
    /// How unlikely the agreement is to be chance, in powers of ten.
    pub proof: f64,
    /// Whether some figure is further from its sum than rounding explains.
    pub is_loose: bool,
}

impl Agreement {
    pub fn of(line: &Line<'_>, columns: &[FigureColumn], sums: &[Sum], is_labelled: bool) -> Self {
        let mut agreement = Self::default();
        let mut previous_figure = 0.0;
        for (column, sum) in columns.iter().zip(sums) {
            let Some(figure) = line.class(column.index).number().filter(|figure| *figure != 0.0) else { continue };
            if let Some(proof) = sum.proof_of(figure, column.unit, is_labelled) {
                agreement.figures += 1;
                agreement.matched += 1;
                agreement.is_loose |= is_labelled && sum.proof_of(figure, column.unit, false).is_none();
                agreement.parts = agreement.parts.max(sum.parts);
                // A copy of the column before it proves nothing more.
                if figure != previous_figure {
                    agreement.proof += proof;
                }
                previous_figure = figure;
            } else if !(sum.has_withheld && figure > sum.value) {
                agreement.figures += 1;
            }
        }
        agreement
    }

    /// A column of prices or shares is not summed, so half of the figures are enough.
    pub fn holds_for_half(&self) -> bool {
        self.matched > 0 && self.matched * 2 >= self.figures
    }

    pub fn is_better_than(&self, other: &Self) -> bool {
        self.matched > other.matched || (self.matched == other.matched && self.proof > other.proof)
    }
}
