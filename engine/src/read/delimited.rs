//! CSV and its relatives.

use super::{
    Job,
    decode::TextFile,
    grid::{Grid, Row, RowVisitor},
    numbers, separator,
};
use crate::{Error, Note, Result, refuse};
use std::io::{self, Read};

/// Appended to the text as a line. If it ends up inside a cell, a quote was left open.
const END_MARK: &str = "\u{1}end\u{1}";
const LONGEST_ROW: u64 = 64 << 20;

pub(super) struct Delimited {
    file: TextFile,
    separator: u8,
    /// Whether the first line is Excel's `sep=;`.
    declares_separator: bool,
}

impl Delimited {
    pub fn new(file: TextFile, job: &Job, extension: &str) -> Result<Self> {
        let head = file.head()?;
        let start = head.trim_start().get(..15).unwrap_or_default().to_lowercase();
        if ["<!doctype", "<html", "<?xml"].iter().any(|tag| start.starts_with(tag)) {
            refuse!("this is a web page or XML, not a table.");
        }
        let declared = declared_separator(&head);
        let separator = match job.options.separator.as_deref().or(declared) {
            Some("tab" | "\\t") => b'\t',
            Some(given) if given.len() == 1 && !given.contains(['"', '\n', '\r']) => given.as_bytes()[0],
            Some(given) => refuse!("the separator must be one character or \"tab\", not \"{given}\"."),
            None => separator::detect(&head, extension),
        };
        Ok(Self { separator, declares_separator: declared.is_some(), file })
    }

    /// Mends what people type and strict CSV would misread.
    fn mend_cells(&self, row: &mut Row) {
        if row.cells.as_slice().contains(" \"") {
            row.cells = rejoin_spaced_quotes(&row.cells, char::from(self.separator));
        }
        if numbers::has_full_width_digit(row.cells.as_slice()) {
            row.cells = row.cells.iter().map(numbers::narrowed).collect();
        }
    }
}

fn declared_separator(head: &str) -> Option<&str> {
    let declared = head.lines().next()?.trim_matches('"').strip_prefix("sep=")?;
    (declared.len() == 1).then_some(declared)
}

pub(super) fn csv_reader<R: Read>(text: R, separator: u8) -> csv::Reader<R> {
    csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .buffer_capacity(1 << 16)
        .from_reader(text)
}

/// Ends a read that has gone too far without finishing a row, before the row fills memory.
struct BoundedReader<R> {
    text: R,
    room: u64,
}

impl<R: Read> Read for BoundedReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.text.read(buffer)?;
        self.room = self.room.checked_sub(length as u64).ok_or(io::ErrorKind::FileTooLarge)?;
        Ok(length)
    }
}

fn row_error(error: csv::Error, line: usize) -> Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) if cause.kind() == io::ErrorKind::FileTooLarge => {
            Error::new(format!("the row on line {line} is longer than 64 MB. A quote may have been left open."))
        }
        _ => error.into(),
    }
}

impl Grid for Delimited {
    fn scan(&mut self, visit: RowVisitor<'_>) -> Result<()> {
        let ending = format!("\n{END_MARK}\n");
        let text = BoundedReader { text: self.file.reader()?.chain(ending.as_bytes()), room: LONGEST_ROW };
        let mut reader = csv_reader(text, self.separator);
        let mut row = Row::default();
        loop {
            let line_before = reader.position().line() as usize;
            reader.get_mut().room = LONGEST_ROW;
            let has_row = reader.read_record(&mut row.cells).map_err(|error| row_error(error, line_before))?;
            if !has_row || row.cell(0) == END_MARK {
                return Ok(());
            }
            // The reader passes over empty lines without a word, so they are what the row's own lines leave over.
            let lines_passed = reader.position().line() as usize - line_before;
            let breaks_in_cells = if lines_passed > 1 { row.cells.as_slice().matches('\n').count() } else { 0 };
            if row.cells.as_slice().ends_with(&ending) {
                let line = line_before + lines_passed.saturating_sub(breaks_in_cells);
                refuse!("a quote that opens on line {line} is never closed.");
            }
            row.gap = lines_passed.saturating_sub(breaks_in_cells + 1);
            row.line = line_before + row.gap;
            self.mend_cells(&mut row);
            let is_declaration = self.declares_separator && row.line == 1;
            if !is_declaration && !visit(&mut row, self.file.fraction())? {
                return Ok(());
            }
        }
    }

    fn notes(&self) -> Vec<Note> {
        let name = match self.separator {
            b',' => return Vec::new(),
            b'\t' => "a tab".into(),
            other => format!("\"{}\"", char::from(other)),
        };
        vec![Note::new(format!("The separator is {name}."))]
    }

    fn leans_to_comma(&self) -> bool {
        self.separator == b';'
    }

    fn has_decimal_points(&self) -> bool {
        self.separator == b','
    }
}

/// People type `a, "b, c"`, where strict CSV takes the quote after the space for text.
fn rejoin_spaced_quotes(cells: &csv::StringRecord, separator: char) -> csv::StringRecord {
    let cells: Vec<&str> = cells.iter().collect();
    let mut joined = csv::StringRecord::new();
    let mut rest = &cells[..];
    while let Some(cell) = rest.first() {
        let Some(length) = quoted_run_length(rest) else {
            joined.push_field(cell);
            rest = &rest[1..];
            continue;
        };
        let quoted = rest[..length].join(&separator.to_string());
        let quoted = quoted.trim();
        joined.push_field(&quoted[1..quoted.len() - 1].replace("\"\"", "\""));
        rest = &rest[length..];
    }
    joined
}

/// How many cells a quote spans, if the first one opens it after a space.
fn quoted_run_length(cells: &[&str]) -> Option<usize> {
    let first = cells.first()?;
    if !first.starts_with(' ') || !first.trim_start().starts_with('"') {
        return None;
    }
    // A lone quote opens, and cannot close as well.
    let earliest_close = usize::from(first.trim().len() == 1);
    let last = (earliest_close..cells.len()).find(|index| cells[*index].trim_end().ends_with('"'))?;
    Some(last + 1)
}
