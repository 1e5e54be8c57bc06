//! Excel and OpenDocument workbooks: a table for each sheet that holds anything.

use super::{
    Job, Part, archive, build,
    grid::{Each, Grid, Row},
    store::{Sink, Stored},
};
use crate::{Error, Note, Result, refuse, text};
use calamine::{Data as Cell, Ods, Range, Reader, Sheets, Xls, Xlsb, Xlsx};
use chrono::Timelike;
use std::{fs::File, io::BufReader, path::Path};

/// A sheet is held as a full rectangle, so one stray cell far away could fill memory.
const MOST_CELLS: u64 = 100_000_000;

struct Sheet(Range<Cell>);

fn damaged(error: impl std::fmt::Display) -> Error {
    Error::new(format!("the workbook cannot be read: {error}"))
}

fn open(path: &Path) -> Result<Sheets<BufReader<File>>> {
    let file = || File::open(path).map(BufReader::new);
    let first = match Xlsx::new(file()?) {
        Ok(book) => return Ok(Sheets::Xlsx(book)),
        Err(error) => error,
    };
    let (old, open, binary) = (file()?, file()?, file()?);
    let other = Xls::new(old)
        .ok()
        .map(Sheets::Xls)
        .or_else(|| Ods::new(open).ok().map(Sheets::Ods))
        .or_else(|| Xlsb::new(binary).ok().map(Sheets::Xlsb));
    other.ok_or_else(|| damaged(first))
}

fn cells_of(book: &mut Sheets<BufReader<File>>, name: &str) -> Result<Range<Cell>> {
    let Sheets::Xlsx(book) = book else { return book.worksheet_range(name).map_err(damaged) };
    let mut reader = match book.worksheet_cells_reader(name) {
        Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(Range::default()),
        other => other.map_err(damaged)?,
    };
    let (mut cells, mut rows, mut columns) = (Vec::new(), 0, 0);
    while let Some(cell) = reader.next_cell().map_err(damaged)? {
        let (position, value) = (cell.get_position(), Cell::from(cell.get_value().clone()));
        if value != Cell::Empty {
            (rows, columns) = (rows.max(u64::from(position.0) + 1), columns.max(u64::from(position.1) + 1));
            if rows.saturating_mul(columns) > MOST_CELLS {
                return Err(Error::too_large(format!(
                    "the sheet \"{name}\" spans more than {} cells.",
                    text::grouped(MOST_CELLS)
                )));
            }
            cells.push(calamine::Cell::new(position, value));
        }
    }
    Range::from_sparse(cells).map_err(damaged)
}

pub(super) fn read(job: &Job, path: &Path, stem: &str) -> Result<Vec<Part>> {
    if archive::declared_size(path) > u128::from(job.engine.limits().unpacked_size) {
        return Err(archive::past_limit(job));
    }
    let mut book = open(path)?;
    let mut sheets = Vec::new();
    for name in book.sheet_names() {
        let range = cells_of(&mut book, &name)?;
        if range.used_cells().any(|(_, _, cell)| !cell.to_string().trim().is_empty()) {
            sheets.push((name, Sheet(range)));
        }
    }
    if sheets.is_empty() {
        refuse!("the workbook is empty.");
    }
    let names: Vec<String> = sheets
        .iter()
        .map(|(sheet, _)| if sheets.len() > 1 { text::table_name(&format!("{stem}_{sheet}")) } else { stem.into() })
        .collect();
    let mut parts = Vec::new();
    for ((title, mut sheet), name) in sheets.into_iter().zip(text::unique_names(names.iter().map(String::as_str))) {
        if job.only.as_ref().is_none_or(|only| *only == name) {
            let mut sink = Sink::new(None);
            let notes = build::convert(job, &mut sheet, &mut sink)
                .map_err(|error| error.within(&format!("sheet \"{title}\"")))?;
            parts.push(Part { name, rows: Stored::Memory(sink.into_data()), notes, typed: false });
        }
    }
    Ok(parts)
}

fn spell(cell: &Cell) -> String {
    let clock = |seconds: i64| {
        format!(
            "{}{:02}:{:02}:{:02}",
            if seconds < 0 { "-" } else { "" },
            seconds.abs() / 3600,
            seconds.abs() / 60 % 60,
            seconds.abs() % 60
        )
    };
    match cell {
        Cell::DateTime(moment) if moment.is_duration() || (0.0..1.0).contains(&moment.as_f64()) => {
            clock((moment.as_f64() * 86_400.0).round().clamp(-1e15, 1e15) as i64)
        }
        Cell::DateTime(moment) => match moment.as_datetime() {
            Some(moment) if moment.num_seconds_from_midnight() == 0 => moment.date().to_string(),
            Some(moment) => moment.to_string(),
            None => moment.as_f64().to_string(),
        },
        Cell::DateTimeIso(moment) => moment.trim_end_matches("T00:00:00").into(),
        Cell::Float(number) if number.abs() >= 1e18 || (*number != 0.0 && number.abs() < 1e-9) => format!("{number:e}"),
        Cell::String(text) if text.contains(|c| ('０'..='９').contains(&c)) => super::numbers::narrowed(text),
        other => other.to_string(),
    }
}

impl Grid for Sheet {
    fn scan(&mut self, each: Each<'_>) -> Result<()> {
        let first = self.0.start().map_or(0, |(row, _)| row as usize);
        for (index, cells) in self.0.rows().enumerate() {
            let native = cells.iter().map(|cell| matches!(cell, Cell::Int(_) | Cell::Float(_))).collect();
            let mut row = Row { cells: cells.iter().map(spell).collect(), native, line: first + index + 1, gap: 0 };
            if !each(&mut row, index as f32 / self.0.height() as f32)? {
                break;
            }
        }
        Ok(())
    }

    fn notes(&self) -> Vec<Note> {
        Vec::new()
    }
}
