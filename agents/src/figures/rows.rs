//! The part of a result that figures are checked against: its first and last rows.

use super::{Subject, extract::WrittenNumber, prose};
use crate::feed::Cell;
use candela_engine::{FormatStyle, text};

/// More than a model is shown from either end.
const ROWS_AT_EACH_END: usize = 200;
/// Words of column and result names that say nothing about what was measured.
const GENERIC_WORDS: &str = "avg average mean median sum total count num number min max pct percent percentage \
    value amount result query step id name by per of in on to for and the all top first last as is at with from";

/// A column of amounts.
pub(super) struct Measure {
    pub column: usize,
    /// One for each row that was read.
    pub values: Vec<Option<f64>>,
    pub sum: Option<f64>,
    pub mean: Option<f64>,
    /// The telling words of its name.
    pub terms: Vec<String>,
    /// Whether 1 is known to be 100%, so that 150% states 1.5.
    is_fraction: bool,
}

impl Measure {
    /// Whether a figure states this value of the column.
    pub fn is_stated(&self, value: f64, number: &WrittenNumber) -> bool {
        number.states(value) || (self.is_fraction && number.percent && number.fits(value * 100.0))
    }
}

/// A column that says what each row is about.
pub(super) struct LabelColumn {
    pub column: usize,
    /// One for each row that was read.
    pub labels: Vec<Option<String>>,
}

/// Rows are counted among those that were read. Only [`Self::cell`] gives their numbers in the whole result.
pub(super) struct Rows {
    row_numbers: Vec<usize>,
    pub measures: Vec<Measure>,
    pub label_columns: Vec<LabelColumn>,
}

impl Rows {
    pub fn read(subject: &Subject) -> anyhow::Result<Self> {
        let total = subject.data.rows();
        let head_end = total.min(ROWS_AT_EACH_END);
        let tail_start = total.saturating_sub(ROWS_AT_EACH_END).max(head_end);
        let head = subject.data.slice(0, head_end);
        let tail = subject.data.slice(tail_start, total - tail_start);

        let mut measures = Vec::new();
        let mut label_columns = Vec::new();
        for (column, (described, summary)) in subject.data.columns().iter().zip(&subject.summary.columns).enumerate() {
            if described.is_measure() {
                let values = [head.numbers(column)?, tail.numbers(column)?].concat();
                let terms = terms(&described.name);
                let is_fraction = described.format.as_ref().is_some_and(|format| format.style == FormatStyle::Fraction);
                measures.push(Measure { column, values, sum: summary.sum, mean: summary.mean, terms, is_fraction });
            } else {
                let labels = [head.column_texts(column)?, tail.column_texts(column)?].concat();
                label_columns.push(LabelColumn { column, labels });
            }
        }
        Ok(Self { row_numbers: (0..head_end).chain(tail_start..total).collect(), measures, label_columns })
    }

    pub fn count(&self) -> usize {
        self.row_numbers.len()
    }

    pub fn cell(&self, row: usize, column: usize) -> Cell {
        Cell { row: self.row_numbers[row], column }
    }
}

/// The stems of the telling words in a column's or a result's name.
pub(super) fn terms(name: &str) -> Vec<String> {
    let is_telling =
        |stem: &String| stem.len() > 1 && stem.contains(char::is_alphabetic) && !text::listed(GENERIC_WORDS, stem);
    prose::stems(&text::words(name).join(" ")).into_iter().filter(is_telling).collect()
}
