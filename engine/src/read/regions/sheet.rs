//! A sheet's rows in memory, with the class of each cell.

use crate::{
    read::{
        dates,
        grid::{Merge, Row},
        numbers,
        plain::{PlainNumber, trim},
        survey::{self, Presence},
    },
    text,
};
use std::{collections::HashSet, ops::Range};

/// The rows whose figures decide which decimal mark the sheet's arithmetic is checked with.
const ROWS_FOR_MARK: usize = 200;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Class {
    Empty,
    /// A marker such as `NA` or `-`.
    Missing,
    Text,
    Number(f64),
    Date,
}

impl Class {
    /// Whether it is a number or a date.
    pub fn is_typed(self) -> bool {
        matches!(self, Self::Number(_) | Self::Date)
    }

    pub fn number(self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(number),
            _ => None,
        }
    }

    pub fn is_year(self) -> bool {
        self.number().is_some_and(|number| number.fract() == 0.0 && (1800.0..=2200.0).contains(&number))
    }
}

/// How a file writes its values.
#[derive(Clone, Default)]
pub(in crate::read) struct Spelling {
    has_decimal_comma: bool,
    given_markers: Option<Vec<String>>,
}

impl Spelling {
    pub fn of(rows: &[Row], options: &crate::read::ReadOptions, leans_to_comma: bool) -> Self {
        let mut votes_for_comma = 0;
        for row in rows.iter().take(ROWS_FOR_MARK) {
            for (column, cell) in row.cells.iter().map(trim).enumerate() {
                if row.native.get(column) != Some(&true) && cell.contains(['.', ',']) {
                    votes_for_comma += i32::from(numbers::parse(cell, ',').is_some());
                    votes_for_comma -= i32::from(numbers::parse(cell, '.').is_some());
                }
            }
        }
        let has_decimal_comma = match options.decimal.as_deref() {
            Some(mark) => mark == ",",
            None => votes_for_comma > 0 || (votes_for_comma == 0 && leans_to_comma),
        };
        Self { has_decimal_comma, given_markers: options.missing.clone() }
    }

    fn class(&self, cell: &str, native: bool) -> Class {
        match survey::presence(cell, self.given_markers.as_deref()) {
            Presence::Empty => return Class::Empty,
            Presence::Value => {}
            _ => return Class::Missing,
        }
        let has_point = native || !self.has_decimal_comma;
        if has_point && let Some(number) = PlainNumber::parse(cell) {
            return Class::Number(number.float());
        }
        if !cell.bytes().any(|byte| byte.is_ascii_digit()) {
            return Class::Text;
        }
        let marks = if has_point { ['.', ','] } else { [',', '.'] };
        if let Some(number) = marks.into_iter().find_map(|mark| numbers::parse(cell, mark)) {
            return Class::Number(number.rough());
        }
        if dates::parse(cell).is_some() { Class::Date } else { Class::Text }
    }
}

pub(in crate::read) struct Sheet {
    pub rows: Vec<Row>,
    pub spelling: Spelling,
    pub(super) merges: Vec<Merge>,
    pub width: usize,
    classes: Vec<Vec<Class>>,
}

impl Sheet {
    pub fn new(rows: Vec<Row>, merges: Vec<Merge>, spelling: Spelling) -> Self {
        let mut classes = Vec::new();
        for row in &rows {
            let is_native = |column: usize| row.native.get(column) == Some(&true);
            let cells = row.cells.iter().enumerate();
            classes.push(cells.map(|(column, cell)| spelling.class(trim(cell), is_native(column))).collect());
        }
        let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        Self { rows, spelling, merges, width, classes }
    }

    /// The rows that hold anything within these lines and columns.
    pub(super) fn lines(&self, numbers: &Range<usize>, columns: &Range<usize>) -> Vec<Line<'_>> {
        let across = self.merges.iter().filter(|merge| merge.is_across() && columns.contains(merge.columns.start()));
        let merged_lines: HashSet<usize> = across.map(|merge| *merge.lines.start()).collect();
        let start = self.rows.partition_point(|row| row.line < numbers.start);
        let mut lines = Vec::new();
        let mut gap = 0;
        for (row, classes) in self.rows[start..].iter().zip(&self.classes[start..]) {
            if row.line >= numbers.end {
                break;
            }
            gap += row.gap;
            let mut filled = (columns.start..columns.end.min(classes.len())).filter(|at| classes[*at] != Class::Empty);
            let Some(first) = filled.next() else {
                gap += 1;
                continue;
            };
            let (count, last) = filled.fold((1, first), |(count, _), column| (count + 1, column));
            let is_merged_across = merged_lines.contains(&row.line);
            lines.push(Line { row, classes, gap, filled: count, first, end: last + 1, is_merged_across });
            gap = 0;
        }
        lines
    }

    pub(super) fn all_lines(&self) -> Vec<Line<'_>> {
        self.lines(&(0..usize::MAX), &(0..usize::MAX))
    }
}

/// The part of a row that lies in some columns, and is not blank. Columns keep their numbers in the sheet.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub row: &'a Row,
    classes: &'a [Class],
    /// The blank lines before it.
    pub gap: usize,
    pub filled: usize,
    /// The first filled column, and the one after the last.
    pub first: usize,
    pub end: usize,
    pub is_merged_across: bool,
}

impl<'a> Line<'a> {
    pub fn number(&self) -> usize {
        self.row.line
    }

    pub fn columns(&self) -> Range<usize> {
        self.first..self.end
    }

    #[inline]
    pub fn class(&self, column: usize) -> Class {
        if column >= self.first && column < self.end { self.classes[column] } else { Class::Empty }
    }

    pub fn classes(&self) -> impl Iterator<Item = Class> + use<'a> {
        self.classes[self.first..self.end].iter().copied()
    }

    pub fn has(&self, column: usize) -> bool {
        self.class(column) != Class::Empty
    }

    pub fn cell(&self, column: usize) -> &'a str {
        if self.has(column) { trim(self.row.cell(column)).trim_start_matches('\u{feff}') } else { "" }
    }

    pub fn first_cell(&self) -> &'a str {
        self.cell(self.first)
    }

    pub fn texts(&self) -> impl Iterator<Item = (usize, &'a str)> + use<'a> {
        let line = *self;
        self.columns().filter(move |at| line.class(*at) == Class::Text).map(move |at| (at, line.cell(at)))
    }

    pub fn is_wide(&self) -> bool {
        self.filled > 1
    }

    /// Whether it holds one piece of text and nothing else.
    pub fn is_lone_text(&self) -> bool {
        self.filled == 1 && !self.class(self.first).is_typed()
    }

    pub fn has_typed_cell(&self) -> bool {
        self.classes().any(Class::is_typed)
    }

    /// As in `Account:,Everyday`.
    pub fn is_key_and_value(&self) -> bool {
        let is_key = |cell: &str| cell.ends_with([':', '：']);
        self.is_wide() && is_key(self.first_cell()) && !is_key(self.cell(self.end - 1))
    }

    pub fn has_same_cells(&self, other: &Line<'_>) -> bool {
        self.columns() == other.columns() && self.columns().all(|column| self.cell(column) == other.cell(column))
    }

    /// The years in a line whose numbers are all years, in rising or falling order.
    pub fn ordered_years(&self) -> Vec<f64> {
        if self.classes().any(|class| class.number().is_some() && !class.is_year()) {
            return Vec::new();
        }
        let mut years: Vec<f64> = Vec::new();
        for year in self.classes().filter_map(Class::number) {
            if !years.contains(&year) {
                years.push(year);
            }
        }
        if years.is_sorted() || years.iter().rev().is_sorted() { years } else { Vec::new() }
    }

    pub fn excerpt(&self) -> String {
        let cells = self.columns().filter(|column| self.has(*column)).take(30).map(|column| self.cell(column));
        text::clip(&one_line(&cells.collect::<Vec<_>>().join(" | ")), 100)
    }
}

/// The text with single spaces in place of its line breaks and runs of spaces.
pub(super) fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
