//! The slower reader, which takes over at the first row that is not standard CSV.

use super::{
    quotes::{self, InnerQuote, RowState, Splitter},
    window::LONGEST_ROW,
};
use crate::{Result, read::grid::Row, refuse};
use std::{
    collections::VecDeque,
    io::{BufRead, Read},
};

/// How a row's quotes had to be read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quoting {
    Standard,
    Backslashed,
    Stray,
    /// The file ends inside a quoted cell.
    CutOff,
}

/// One way to read the next row.
struct Reading {
    cells: Vec<String>,
    lines: usize,
    quoting: Quoting,
}

pub(super) struct CarefulReader<R> {
    text: R,
    separator: char,
    /// The number of cells in most rows.
    width: usize,
    /// Lines that were read ahead, and the number of the first.
    ahead: VecDeque<String>,
    line: usize,
    lacks_last_line_end: bool,
    has_backslashed_quotes: bool,
}

impl<R: BufRead> CarefulReader<R> {
    pub fn new(text: R, line: usize, separator: char, width: usize) -> Self {
        let ahead = VecDeque::new();
        Self { text, separator, width, ahead, line, lacks_last_line_end: false, has_backslashed_quotes: false }
    }

    /// Whether the row that was just read ends the file, with no line end after it.
    pub fn is_at_bare_end(&self) -> bool {
        self.lacks_last_line_end && self.ahead.is_empty()
    }

    /// `None` at the end of the file.
    pub fn read_row(&mut self, row: &mut Row) -> Result<Option<Quoting>> {
        row.gap = 0;
        while self.line_ahead(0)?.is_some_and(str::is_empty) {
            self.pass_lines(1);
            row.gap += 1;
        }
        let Some(line) = self.ahead.front() else { return Ok(None) };
        row.line = self.line;
        row.cells.clear();
        if !line.contains('"') {
            row.cells.extend(line.split(self.separator));
            self.pass_lines(1);
            return Ok(Some(Quoting::Standard));
        }
        let reading = self.read_quoted_row()?;
        self.has_backslashed_quotes |= reading.quoting == Quoting::Backslashed;
        row.cells.extend(&reading.cells);
        self.pass_lines(reading.lines);
        Ok(Some(reading.quoting))
    }

    fn pass_lines(&mut self, count: usize) {
        self.ahead.drain(..count);
        self.line += count;
    }

    fn line_ahead(&mut self, index: usize) -> Result<Option<&str>> {
        if index == self.ahead.len() {
            let mut line = Vec::new();
            if (&mut self.text).take(LONGEST_ROW as u64 + 1).read_until(b'\n', &mut line)? == 0 {
                return Ok(None);
            }
            if line.len() > LONGEST_ROW {
                refuse!("line {} is longer than 64 MB.", self.line + index);
            }
            self.lacks_last_line_end = line.pop_if(|last| *last == b'\n').is_none();
            self.ahead.push_back(String::from_utf8_lossy(&line).into_owned());
        }
        Ok(self.ahead.get(index).map(String::as_str))
    }

    /// The first reading that gives the table's width, or else the first that holds at all.
    fn read_quoted_row(&mut self) -> Result<Reading> {
        let mut styles = [InnerQuote::Doubled, InnerQuote::Backslashed];
        if self.has_backslashed_quotes {
            styles.reverse();
        }
        let mut readings = Vec::new();
        for style in styles {
            match self.read_strictly(style)? {
                Some(reading) if reading.cells.len() == self.width => return Ok(reading),
                other => readings.extend(other),
            }
        }
        let line = &self.ahead[0];
        let mut splitter = Splitter::new(self.separator, InnerQuote::Bare);
        let is_closed = splitter.add_line(line) == RowState::Whole;
        let stray =
            Reading { cells: quotes::split_with_stray_quotes(line, self.separator), lines: 1, quoting: Quoting::Stray };
        if !is_closed && self.ahead.len() == 1 && self.lacks_last_line_end && !self.fits_with_tabs(&stray) {
            splitter.cells.extend(splitter.open_cell.take());
            return Ok(Reading { cells: splitter.cells, lines: 1, quoting: Quoting::CutOff });
        }
        if self.fits_with_tabs(&stray) {
            return Ok(stray);
        }
        if is_closed {
            readings.push(Reading { cells: splitter.cells, lines: 1, quoting: Quoting::Stray });
        }
        let lines = self.ahead.iter().take(20).map(String::as_str);
        let is_among_rows = quotes::are_rows(lines, self.separator, self.width);
        if !readings.is_empty() {
            let best = readings.iter().position(|reading| reading.cells.len() == self.width);
            return Ok(readings.swap_remove(best.unwrap_or(0)));
        }
        let has_other_quote = self.ahead.iter().flat_map(|line| line.matches('"')).nth(1).is_some();
        let is_closed_early = Splitter::new(self.separator, InnerQuote::Doubled).add_line(line) != RowState::Open;
        if self.separator == '\t' || is_closed_early || (is_among_rows && has_other_quote) {
            return Ok(stray);
        }
        let cause = if self.lacks_last_line_end { " The file may have been cut off." } else { "" };
        refuse!("a quote that opens on line {} is never closed.{cause}", self.line)
    }

    /// Programs that write tabs seldom quote, so there a quote is most often text.
    fn fits_with_tabs(&self, stray: &Reading) -> bool {
        self.separator == '\t' && stray.cells.len() == self.width
    }

    /// `None` if the row breaks this style, or if its quotes would swallow other rows.
    fn read_strictly(&mut self, style: InnerQuote) -> Result<Option<Reading>> {
        let mut splitter = Splitter::new(self.separator, style);
        let mut lines = 0;
        let mut bytes = 0;
        let mut has_backslashed_quote = false;
        loop {
            let Some(line) = self.line_ahead(lines)? else { return Ok(None) };
            lines += 1;
            // An empty line takes memory too.
            bytes += line.len() + size_of::<String>();
            has_backslashed_quote |= line.contains("\\\"");
            match splitter.add_line(line) {
                RowState::Whole => break,
                RowState::Open if bytes <= LONGEST_ROW => {}
                RowState::Open | RowState::Broken => return Ok(None),
            }
        }
        if lines > 1 && quotes::are_rows(self.ahead.iter().take(lines).map(String::as_str), self.separator, self.width)
        {
            return Ok(None);
        }
        let is_backslashed = style == InnerQuote::Backslashed && has_backslashed_quote;
        let quoting = if is_backslashed { Quoting::Backslashed } else { Quoting::Standard };
        Ok(Some(Reading { cells: splitter.cells, lines, quoting }))
    }
}
