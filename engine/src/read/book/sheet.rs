//! One sheet in memory, as a grid of text.

use crate::{
    Error, Note, Result,
    data::Unit,
    read::{
        durations,
        grid::{Grid, Merge, Row, RowVisitor},
        numbers,
    },
    text,
};
use calamine::{Data as Cell, Dimensions, Range};
use chrono::Timelike;
use std::{collections::HashMap, ops::RangeInclusive};

/// A sheet is held as a full rectangle, so one stray cell far away could fill memory.
const MOST_CELLS: u64 = 100_000_000;

#[derive(Default)]
pub(in crate::read) struct Sheet {
    pub title: String,
    pub is_hidden: bool,
    /// Whether some cell's text is not what the first release read.
    pub was_read_otherwise: bool,
    pub(super) cells: Range<Cell>,
    pub(super) merged: Vec<Dimensions>,
    pub(super) notes: Vec<Note>,
    /// For each column of the sheet, the units of its numbers from top to bottom.
    units: HashMap<u32, Vec<UnitRun>>,
}

/// Numbers below each other whose formats give the same unit.
struct UnitRun {
    rows: RangeInclusive<u32>,
    unit: Option<Unit>,
}

/// Gathers a sheet's cells, row by row. Rows and columns count from 0.
#[derive(Default)]
pub(super) struct SheetBuilder {
    pub sheet: Sheet,
    cells: Vec<calamine::Cell<Cell>>,
    height: u64,
    width: u64,
}

impl SheetBuilder {
    pub fn new(title: &str) -> Self {
        Self { sheet: Sheet { title: title.into(), ..Sheet::default() }, ..Self::default() }
    }

    pub fn add(&mut self, (row, column): (u32, u32), value: Cell, unit: Option<&Unit>) -> Result<()> {
        if value == Cell::Empty {
            return Ok(());
        }
        self.height = self.height.max(u64::from(row) + 1);
        self.width = self.width.max(u64::from(column) + 1);
        if self.height.saturating_mul(self.width) > MOST_CELLS {
            let limit = text::grouped(MOST_CELLS);
            return Err(Error::too_large(format!("the sheet \"{}\" spans more than {limit} cells.", self.sheet.title)));
        }
        if matches!(value, Cell::Int(_) | Cell::Float(_) | Cell::DateTime(_)) {
            let runs = self.sheet.units.entry(column).or_default();
            match runs.last_mut() {
                Some(run) if run.unit.as_ref() == unit => run.rows = *run.rows.start()..=row,
                _ => runs.push(UnitRun { rows: row..=row, unit: unit.cloned() }),
            }
        }
        self.cells.push(calamine::Cell::new((row, column), value));
        Ok(())
    }

    /// Notes that a cell reaches so many further rows down and columns across.
    pub fn merge(&mut self, start: (u32, u32), down: u32, across: u32) {
        if down > 0 || across > 0 {
            let end = (start.0.saturating_add(down), start.1.saturating_add(across));
            self.sheet.merged.push(Dimensions { start, end });
        }
    }

    pub fn finish(mut self) -> Result<Sheet> {
        self.sheet.cells = Range::from_sparse(self.cells).map_err(|error| Error::too_large(error.to_string()))?;
        Ok(self.sheet)
    }
}

impl Sheet {
    pub(super) fn whole(title: &str, cells: Range<Cell>) -> Self {
        Self { title: title.into(), cells, ..Self::default() }
    }

    pub(super) fn is_filled(&self) -> bool {
        self.cells.used_cells().any(|(_, _, cell)| !cell.to_string().trim().is_empty())
    }

    /// The sheet's column that is the first of each row.
    fn first_column(&self) -> usize {
        self.cells.start().map_or(0, |(_, column)| column as usize)
    }
}

fn cell_text(cell: &Cell) -> String {
    match cell {
        Cell::DateTime(moment) if moment.is_duration() || (0.0..1.0).contains(&moment.as_f64()) => {
            clock_text(moment.as_f64() * 86_400.0)
        }
        Cell::DateTime(moment) => match moment.as_datetime() {
            Some(moment) if moment.num_seconds_from_midnight() == 0 => moment.date().to_string(),
            Some(moment) => moment.to_string(),
            None => moment.as_f64().to_string(),
        },
        Cell::DateTimeIso(moment) => moment.trim_end_matches("T00:00:00").into(),
        // OpenDocument writes a time of day so too.
        Cell::DurationIso(length) => durations::seconds(length).map_or_else(|| length.clone(), clock_text),
        Cell::Float(number) if number.abs() >= 1e18 || (*number != 0.0 && number.abs() < 1e-9) => format!("{number:e}"),
        Cell::String(text) if numbers::has_full_width_digit(text) => numbers::narrowed(text),
        other => other.to_string(),
    }
}

/// A time of day or a duration as `hh:mm:ss`.
fn clock_text(seconds: f64) -> String {
    let signed_seconds = seconds.round().clamp(-1e15, 1e15) as i64;
    let sign = if signed_seconds < 0 { "-" } else { "" };
    let seconds = signed_seconds.abs();
    format!("{sign}{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

impl Grid for Sheet {
    fn scan(&mut self, visit: RowVisitor<'_>) -> Result<()> {
        let first_line = self.cells.start().map_or(0, |(row, _)| row as usize) + 1;
        for (index, cells) in self.cells.rows().enumerate() {
            let mut row = Row {
                cells: cells.iter().map(cell_text).collect(),
                native: cells.iter().map(|cell| matches!(cell, Cell::Int(_) | Cell::Float(_))).collect(),
                line: first_line + index,
                gap: 0,
            };
            if !visit(&mut row, index as f32 / self.cells.height() as f32)? {
                break;
            }
        }
        Ok(())
    }

    fn notes(&self) -> Vec<Note> {
        self.notes.clone()
    }

    fn merges(&self) -> Vec<Merge> {
        let Some((last_row, last_column)) = self.cells.end() else { return Vec::new() };
        let mut merges = Vec::new();
        for Dimensions { start, end } in &self.merged {
            // A merge whose first cell lies outside the filled cells holds nothing.
            let Some(first) = (start.1 as usize).checked_sub(self.first_column()) else { continue };
            if start.0 <= end.0.min(last_row) && start.1 <= end.1.min(last_column) {
                let lines = start.0 as usize + 1..=end.0.min(last_row) as usize + 1;
                merges.push(Merge { lines, columns: first..=end.1.min(last_column) as usize - self.first_column() });
            }
        }
        merges
    }

    fn column_unit(&self, index: usize, lines: RangeInclusive<usize>) -> Option<Unit> {
        let runs = self.units.get(&u32::try_from(index + self.first_column()).ok()?)?;
        let is_within = |run: &&UnitRun| {
            (*run.rows.start() as usize) < *lines.end() && *run.rows.end() as usize + 1 >= *lines.start()
        };
        let mut runs = runs.iter().filter(is_within);
        let unit = runs.next()?.unit.clone();
        // A second run has another unit.
        if runs.next().is_none() { unit } else { None }
    }
}
