//! CSV and its relatives.

use super::{
    Job,
    decode::TextFile,
    grid::{Each, Grid, Row},
    numbers,
};
use crate::{Error, Note, Result, refuse};
use std::{collections::HashMap, io::Read};

/// Appended to the text. If it ends up inside a cell, a quote was left open.
const END: &str = "\u{1}end\u{1}";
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
        let declared = head
            .lines()
            .next()
            .and_then(|line| line.trim_matches('"').strip_prefix("sep="))
            .filter(|rest| rest.len() == 1);
        let separator = match job.options.separator.as_deref().or(declared) {
            Some("tab" | "\\t") => b'\t',
            Some(given) if given.len() == 1 && !given.contains(['"', '\n', '\r']) => given.as_bytes()[0],
            Some(given) => refuse!("the separator must be one character or \"tab\", not \"{given}\"."),
            None => detect(&head, extension),
        };
        Ok(Self { separator, declares_separator: declared.is_some(), file })
    }
}

fn reader<R: Read>(text: R, separator: u8) -> csv::Reader<R> {
    csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .buffer_capacity(1 << 16)
        .from_reader(text)
}

/// The separator that gives most lines the same number of cells.
fn detect(head: &str, extension: &str) -> u8 {
    // One column of numbers such as 1,5 under a header without a comma.
    let mut lines = head.lines().filter(|line| !line.trim().is_empty()).take(200);
    let header = lines.next().unwrap_or_default();
    let is_number =
        |line: &str| numbers::parse(line.trim(), ',').or_else(|| numbers::parse(line.trim(), '.')).is_some();
    if !header.contains([',', ';', '\t', '|']) && lines.clone().any(|line| line.contains(',')) && lines.all(is_number) {
        return b';';
    }
    let score = |separator: u8| {
        let rows: Vec<csv::StringRecord> =
            reader(head.as_bytes(), separator).into_records().take(200).flatten().collect();
        let mut widths: HashMap<usize, usize> = HashMap::new();
        rows.iter().filter(|row| row.len() > 1).for_each(|row| *widths.entry(row.len()).or_default() += 1);
        let (count, width) = widths.into_iter().map(|(width, count)| (count, width)).max().unwrap_or_default();
        let splits_header = rows.first().is_some_and(|row| row.len() > 1);
        if count * 2 < rows.len() && !splits_header && (count < 2 || rows.len() > 40) {
            return (0, false, 0);
        }
        let stray_quotes = rows
            .iter()
            .filter(|row| row.iter().any(|cell| cell.ends_with('"') && cell.matches('"').count() == 1))
            .count();
        // On a tie a rarer character wins, as commas are also found in text and numbers.
        let hinted = separator == b'\t' || (separator == b';' && extension != "tsv");
        ((count + usize::from(splits_header)).saturating_sub(stray_quotes), hinted, width)
    };
    let best = [b'|', b';', b'\t', b',']
        .into_iter()
        .map(|separator| (score(separator), separator))
        .max_by_key(|(score, _)| *score);
    best.filter(|(score, _)| score.0 > 0)
        .map_or(if extension == "tsv" { b'\t' } else { b',' }, |(_, separator)| separator)
}

/// Ends a read that has gone too far without finishing a row, before the row fills memory.
struct Bounded<R> {
    text: R,
    room: u64,
}

impl<R: Read> Read for Bounded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let length = self.text.read(buffer)?;
        self.room = self.room.checked_sub(length as u64).ok_or(std::io::ErrorKind::FileTooLarge)?;
        Ok(length)
    }
}

impl Grid for Delimited {
    fn scan(&mut self, each: Each<'_>) -> Result<()> {
        let ending = format!("\n{END}\n");
        let mut reader =
            reader(Bounded { text: self.file.reader()?.chain(ending.as_bytes()), room: LONGEST_ROW }, self.separator);
        let mut row = Row::default();
        loop {
            let before = reader.position().line() as usize;
            reader.get_mut().room = LONGEST_ROW;
            let found = reader.read_record(&mut row.cells).map_err(|error| match error.kind() {
                csv::ErrorKind::Io(cause) if cause.kind() == std::io::ErrorKind::FileTooLarge => Error::new(format!(
                    "the row on line {before} is longer than 64 MB. A quote may have been left open."
                )),
                _ => error.into(),
            })?;
            if !found || row.cell(0) == END {
                return Ok(());
            }
            let lines = reader.position().line() as usize - before;
            let inside = if lines > 1 { row.cells.as_slice().matches('\n').count() } else { 0 };
            if row.cells.as_slice().ends_with(&ending) {
                refuse!("a quote that opens on line {} is never closed.", before + lines.saturating_sub(inside));
            }
            row.gap = lines.saturating_sub(inside + 1);
            row.line = before + row.gap;
            if row.cells.as_slice().contains(" \"") {
                row.cells = rejoin_spaced_quotes(&row.cells, char::from(self.separator));
            }
            if !row.cells.as_slice().is_ascii() && row.cells.as_slice().contains(|c| ('０'..='９').contains(&c)) {
                row.cells = row.cells.iter().map(numbers::narrowed).collect();
            }
            let is_declaration = self.declares_separator && row.line == 1;
            if !is_declaration && !each(&mut row, self.file.fraction())? {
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
}

/// People type `a, "b, c"`, where strict CSV takes the quote after the space for text.
fn rejoin_spaced_quotes(cells: &csv::StringRecord, separator: char) -> csv::StringRecord {
    let cells: Vec<&str> = cells.iter().collect();
    let mut joined = csv::StringRecord::new();
    let mut index = 0;
    while let Some(cell) = cells.get(index) {
        let closes = |last: &usize| cells[*last].trim_end().ends_with('"') && (*last > index || cell.trim().len() > 1);
        match (cell.starts_with(' ') && cell.trim_start().starts_with('"'))
            .then(|| (index..cells.len()).find(closes))
            .flatten()
        {
            Some(last) => {
                let whole = cells[index..=last].join(&separator.to_string());
                let whole = whole.trim();
                joined.push_field(&whole[1..whole.len() - 1].replace("\"\"", "\""));
                index = last;
            }
            None => joined.push_field(cell),
        }
        index += 1;
    }
    joined
}
