//! CSV and its relatives.

mod careful;
mod quotes;
mod window;

use super::{
    dates,
    decode::TextFile,
    grid::{Grid, Row, RowVisitor},
    numbers,
    separator::{self, csv_reader},
    tally::Tally,
};
use crate::{Note, Result};
use careful::{CarefulReader, Quoting};
use std::io::{self, BufRead};
use window::Window;

pub(super) struct Delimited {
    file: TextFile,
    separator: u8,
    /// Whether the first line is Excel's `sep=;`.
    declares_separator: bool,
    /// One of the first rows, with as many cells as most of them have.
    usual_row: csv::StringRecord,
    /// How many rows right before the present one have that many cells.
    full_rows: usize,
    stray_quotes: Tally,
    backslashed_quotes: Tally,
    cut_off: Tally,
    /// Reads `="007"` and a rule under the header as they are, as the first release did.
    as_released: bool,
    was_read_otherwise: bool,
}

impl Delimited {
    pub fn new(file: TextFile, head: &str, separator: u8, as_released: bool) -> Self {
        Self {
            file,
            separator,
            declares_separator: separator::declared(head).is_some(),
            usual_row: separator::usual_row(head, separator),
            full_rows: 0,
            stray_quotes: Tally::default(),
            backslashed_quotes: Tally::default(),
            cut_off: Tally::default(),
            as_released,
            was_read_otherwise: separator == b' ',
        }
    }

    /// Mends what people type and strict CSV would misread, and visits the row. Returns whether to go on.
    #[inline]
    fn visit_row(&mut self, row: &mut Row, has_quote: bool, visit: RowVisitor<'_>) -> Result<bool> {
        if has_quote && row.cells.as_slice().contains(" \"") {
            row.cells = quotes::rejoin_spaced(&row.cells, char::from(self.separator));
        }
        if has_quote && !self.as_released && row.cells.iter().any(|cell| quotes::in_formula(cell).is_some()) {
            row.cells = row.cells.iter().map(|cell| quotes::in_formula(cell).unwrap_or(cell)).collect();
            self.was_read_otherwise = true;
        }
        // Markdown and the clients of databases draw it. With commas, a row of dashes is missing values.
        if row.line == 2 && self.separator == b'|' && !self.as_released && separator::is_rule(row.cells.as_slice()) {
            self.was_read_otherwise = true;
            return Ok(true);
        }
        if numbers::has_full_width_digit(row.cells.as_slice()) {
            row.cells = row.cells.iter().map(numbers::narrowed).collect();
        }
        self.full_rows = if row.cells.len() >= self.usual_row.len() { self.full_rows + 1 } else { 0 };
        if self.declares_separator && row.line == 1 {
            return Ok(true);
        }
        visit(row, self.file.fraction())
    }

    /// Whether the standard reading of a row, which is `written` so, may have lost rows, cells or quotes.
    #[inline]
    fn is_in_doubt(&self, row: &Row, written: &[u8], has_quote: bool, has_line_break: bool) -> bool {
        let has_quoted_tabs = self.separator == b'\t' && memchr::memchr(b'"', written).is_some();
        if !has_quote && !has_line_break && !has_quoted_tabs {
            return false;
        }
        let width = self.usual_row.len();
        if !quotes::is_standard(written, self.separator) || (has_quoted_tabs && row.cells.len() < width) {
            return true;
        }
        has_line_break && quotes::are_rows(String::from_utf8_lossy(written).lines(), char::from(self.separator), width)
    }

    fn scan_carefully(&mut self, text: impl BufRead, line: usize, visit: RowVisitor<'_>) -> Result<()> {
        let mut reader = CarefulReader::new(text, line, char::from(self.separator), self.usual_row.len());
        let mut row = Row::default();
        while let Some(quoting) = reader.read_row(&mut row)? {
            match quoting {
                Quoting::Standard => {}
                Quoting::Backslashed => self.backslashed_quotes.add(row.line),
                Quoting::Stray => self.stray_quotes.add(row.line),
                Quoting::CutOff => self.cut_off.add(row.line),
            }
            if reader.is_at_bare_end() {
                self.check_last_row(&mut row);
            }
            if !self.visit_row(&mut row, true, visit)? {
                break;
            }
        }
        Ok(())
    }

    /// A last row with no line end was cut off, if it starts as the rows above do and then stops short.
    fn check_last_row(&mut self, row: &mut Row) {
        let starts_with_digit = |cell: &str| cell.starts_with(|character: char| character.is_ascii_digit());
        let usual_cell = |index: usize| self.usual_row.get(index).unwrap_or_default();
        let last = row.cells.len().saturating_sub(1);
        let starts_alike = starts_with_digit(row.cell(0)) == starts_with_digit(usual_cell(0))
            && (last > 0 || starts_with_digit(row.cell(0)));
        if self.full_rows < 2 || row.gap > 0 || !starts_alike {
            return;
        }
        let ends_in_part_of_a_date = starts_with_digit(row.cell(last))
            && row.cell(last).len() < usual_cell(last).len()
            && dates::parse(usual_cell(last)).is_some()
            && dates::parse(row.cell(last)).is_none_or(|moment| moment.month_only);
        let is_short = row.cells.len() < self.usual_row.len();
        // In a row of full width, a year or a month may be all that is known.
        let is_cut_in_date = ends_in_part_of_a_date && (is_short || !matches!(row.cell(last).len(), 4 | 7));
        if is_short || is_cut_in_date {
            self.cut_off.add(row.line);
        }
        if is_cut_in_date {
            row.cells.truncate(last);
            row.cells.push_field("");
        }
    }
}

fn is_too_long(error: &csv::Error) -> bool {
    matches!(error.kind(), csv::ErrorKind::Io(cause) if cause.kind() == io::ErrorKind::FileTooLarge)
}

impl Grid for Delimited {
    fn scan(&mut self, visit: RowVisitor<'_>) -> Result<()> {
        let mut reader = csv_reader(Window::new(self.file.reader()?), self.separator);
        let mut row = Row::default();
        self.full_rows = 0;
        let line_in_doubt = loop {
            let line_before = reader.position().line() as usize;
            reader.get_mut().row_start = reader.position().byte();
            match reader.read_record(&mut row.cells) {
                Ok(false) => return Ok(()),
                Ok(true) if reader.get_ref().has_ended => break line_before,
                Ok(true) => {}
                Err(error) if is_too_long(&error) => break line_before,
                Err(error) => return Err(error.into()),
            }
            // The reader passes over empty lines without a word.
            let written = reader.get_ref().row_up_to(reader.position().byte());
            row.gap = written.iter().take_while(|byte| **byte == b'\n').count();
            row.line = line_before + row.gap;
            let has_quote = memchr::memchr(b'"', row.cells.as_slice().as_bytes()).is_some();
            let has_line_break = reader.position().line() as usize > row.line + 1;
            if self.is_in_doubt(&row, &written[row.gap..], has_quote, has_line_break) {
                break line_before;
            }
            if !self.visit_row(&mut row, has_quote, visit)? {
                return Ok(());
            }
        };
        self.scan_carefully(reader.into_inner().rewound(), line_in_doubt, visit)
    }

    fn notes(&self) -> Vec<Note> {
        let mut notes = self.file.notes();
        match self.separator {
            b',' => {}
            b'\t' => notes.push(Note::routine("The separator is a tab.")),
            b' ' => notes.push(Note::routine("The separator is a space.")),
            other => notes.push(Note::routine(format!("The separator is \"{}\".", char::from(other)))),
        }
        if let Some(places) = self.stray_quotes.places() {
            notes.push(Note::new(format!("A quote that encloses no cell was kept as text, on {places}.")));
        }
        if let Some(places) = self.backslashed_quotes.places() {
            notes.push(Note::new(format!("\\\" was read as a quote, on {places}.")));
        }
        if let Some(place) = self.cut_off.places() {
            notes.push(Note::new(format!(
                "The file stops in the middle of {place}, so it may have been cut off. \
                 That row is incomplete, and later rows may be missing."
            )));
        }
        notes
    }

    fn leans_to_comma(&self) -> bool {
        self.separator == b';'
    }

    fn was_shaped_otherwise(&self) -> bool {
        self.was_read_otherwise
    }

    fn has_decimal_points(&self) -> bool {
        self.separator == b','
    }
}
