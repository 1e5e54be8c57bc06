//! What delimited text, JSON and sheets have in common: rows of cells that can be read more than once.

use super::plain::trim;
use crate::{Note, Result, data::Unit};
use std::ops::RangeInclusive;

#[derive(Debug, Clone, Default)]
pub(super) struct Row {
    pub cells: csv::StringRecord,
    /// Marks the cells that the format itself typed: a real number, or a deliberately empty text.
    pub native: Vec<bool>,
    /// Where the row starts, from 1.
    pub line: usize,
    /// Empty lines right before this row that the format did not report as rows.
    pub gap: usize,
}

impl Row {
    pub fn cell(&self, index: usize) -> &str {
        self.cells.get(index).unwrap_or_default()
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(trim).filter(|cell| !cell.is_empty())
    }

    pub fn is_blank(&self) -> bool {
        self.filled().next().is_none()
    }

    /// The number of cells up to the last filled one.
    pub fn width(&self) -> usize {
        (0..self.cells.len()).rfind(|index| !trim(self.cell(*index)).is_empty()).map_or(0, |last| last + 1)
    }
}

/// Cells that are shown as one, with the value of the first.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Merge {
    /// From 1, as a row's line.
    pub lines: RangeInclusive<usize>,
    /// Places in a row's cells.
    pub columns: RangeInclusive<usize>,
}

impl Merge {
    pub fn is_across(&self) -> bool {
        self.columns.end() > self.columns.start()
    }
}

/// Takes a row, which it may swap for another, and the share of the file that has been read.
/// Returns whether to go on.
pub(super) type RowVisitor<'a> = &'a mut dyn FnMut(&mut Row, f32) -> Result<bool>;

pub(super) trait Grid {
    fn scan(&mut self, visit: RowVisitor<'_>) -> Result<()>;

    /// The column names met so far, if the format has its own and so no header row.
    fn names(&self) -> Option<Vec<String>> {
        None
    }

    fn notes(&self) -> Vec<Note>;

    /// Whether the separator suggests that commas are decimal marks.
    fn leans_to_comma(&self) -> bool {
        false
    }

    /// Whether the format leaves no doubt that the point in `1.200` is a decimal mark.
    fn has_decimal_points(&self) -> bool {
        false
    }

    /// The unit that the cells' formats give to the column at this index, on these lines.
    fn column_unit(&self, _index: usize, _lines: RangeInclusive<usize>) -> Option<Unit> {
        None
    }

    fn merges(&self) -> Vec<Merge> {
        Vec::new()
    }

    /// Whether the first release found other columns here. It is known once the grid has been scanned.
    fn was_shaped_otherwise(&self) -> bool {
        false
    }
}
