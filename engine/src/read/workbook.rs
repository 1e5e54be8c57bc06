//! Excel and OpenDocument workbooks: a table for each sheet that holds anything.

use super::{
    Job, Part, archive, build,
    grid::{Grid, Row, RowVisitor},
    numbers,
    store::{Sink, Stored},
};
use crate::{Error, Note, Result, refuse, text};
use calamine::{Data as Cell, Ods, Range, Reader, Sheets, Xls, Xlsb, Xlsx};
use chrono::Timelike;
use std::{fs::File, io::BufReader, path::Path};

/// A sheet is held as a full rectangle, so one stray cell far away could fill memory.
const MOST_CELLS: u64 = 100_000_000;

struct Sheet {
    title: String,
    cells: Range<Cell>,
}

pub(super) fn read(job: &Job, path: &Path, stem: &str) -> Result<Vec<Part>> {
    if archive::declared_size(path) > u128::from(job.engine.limits().unpacked_size) {
        return Err(archive::past_limit(job));
    }
    let sheets = filled_sheets(path)?;
    let names: Vec<String> = match sheets.len() {
        0 => refuse!("the workbook is empty."),
        1 => vec![stem.into()],
        _ => sheets.iter().map(|sheet| text::table_name(&format!("{stem}_{}", sheet.title))).collect(),
    };
    let names = text::unique_names(names.iter().map(String::as_str));
    let mut parts = Vec::new();
    for (mut sheet, name) in sheets.into_iter().zip(names) {
        if job.only.as_ref().is_some_and(|only| *only != name) {
            continue;
        }
        let mut sink = Sink::new(None);
        let place = format!("sheet \"{}\"", sheet.title);
        let notes = build::convert(job, &mut sheet, &mut sink).map_err(|error| error.within(&place))?;
        let findings = sink.findings.clone();
        parts.push(Part { name, rows: Stored::Memory(sink.into_data()), notes, typed: false, findings });
    }
    Ok(parts)
}

fn damaged(error: impl std::error::Error + Send + Sync + 'static) -> Error {
    Error::new(format!("the workbook cannot be read: {error}")).caused_by(error)
}

/// Tries each format, as the extension may lie.
fn open(path: &Path) -> Result<Sheets<BufReader<File>>> {
    let file = || File::open(path).map(BufReader::new);
    let xlsx_error = match Xlsx::new(file()?) {
        Ok(book) => return Ok(Sheets::Xlsx(book)),
        Err(error) => error,
    };
    if let Ok(book) = Xls::new(file()?) {
        return Ok(Sheets::Xls(book));
    }
    if let Ok(book) = Ods::new(file()?) {
        return Ok(Sheets::Ods(book));
    }
    if let Ok(book) = Xlsb::new(file()?) {
        return Ok(Sheets::Xlsb(book));
    }
    Err(damaged(xlsx_error))
}

fn filled_sheets(path: &Path) -> Result<Vec<Sheet>> {
    let mut book = open(path)?;
    let mut sheets = Vec::new();
    for title in book.sheet_names() {
        let cells = cells_of(&mut book, &title)?;
        if cells.used_cells().any(|(_, _, cell)| !cell.to_string().trim().is_empty()) {
            sheets.push(Sheet { title, cells });
        }
    }
    Ok(sheets)
}

fn cells_of(book: &mut Sheets<BufReader<File>>, title: &str) -> Result<Range<Cell>> {
    let Sheets::Xlsx(book) = book else { return book.worksheet_range(title).map_err(damaged) };
    let mut reader = match book.worksheet_cells_reader(title) {
        Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(Range::default()),
        other => other.map_err(damaged)?,
    };
    let mut cells = Vec::new();
    let mut height: u64 = 0;
    let mut width: u64 = 0;
    while let Some(cell) = reader.next_cell().map_err(damaged)? {
        let value = Cell::from(cell.get_value().clone());
        if value == Cell::Empty {
            continue;
        }
        let (row, column) = cell.get_position();
        height = height.max(u64::from(row) + 1);
        width = width.max(u64::from(column) + 1);
        if height.saturating_mul(width) > MOST_CELLS {
            let limit = text::grouped(MOST_CELLS);
            return Err(Error::too_large(format!("the sheet \"{title}\" spans more than {limit} cells.")));
        }
        cells.push(calamine::Cell::new((row, column), value));
    }
    Range::from_sparse(cells).map_err(damaged)
}

fn cell_text(cell: &Cell) -> String {
    match cell {
        Cell::DateTime(moment) if moment.is_duration() || (0.0..1.0).contains(&moment.as_f64()) => {
            clock_text(moment.as_f64())
        }
        Cell::DateTime(moment) => match moment.as_datetime() {
            Some(moment) if moment.num_seconds_from_midnight() == 0 => moment.date().to_string(),
            Some(moment) => moment.to_string(),
            None => moment.as_f64().to_string(),
        },
        Cell::DateTimeIso(moment) => moment.trim_end_matches("T00:00:00").into(),
        Cell::Float(number) if number.abs() >= 1e18 || (*number != 0.0 && number.abs() < 1e-9) => format!("{number:e}"),
        Cell::String(text) if numbers::has_full_width_digit(text) => numbers::narrowed(text),
        other => other.to_string(),
    }
}

/// A time of day or a duration, which a sheet stores in days, as `hh:mm:ss`.
fn clock_text(days: f64) -> String {
    let signed_seconds = (days * 86_400.0).round().clamp(-1e15, 1e15) as i64;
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
        Vec::new()
    }
}
