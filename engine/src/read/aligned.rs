//! Text whose columns are set apart by spaces, as instruments and reports print it.

use super::{
    dates,
    decode::TextFile,
    grid::{Grid, Row, RowVisitor},
    numbers,
    survey::{self, Presence},
};
use crate::{Note, Result, refuse};
use std::{
    io::{BufRead, BufReader, Read},
    ops::Range,
};

const LINES_TRIED: usize = 1000;
const LONGEST_LINE: usize = 1 << 20;

/// Where a line's cells are.
pub(super) enum Spacing {
    /// Each word is a cell, and a row has this many.
    Words(usize),
    /// The characters that each column takes. A cell may then be empty, or hold spaces.
    Columns(Vec<Range<usize>>),
}

impl Spacing {
    /// `None` if the text does not look like such a table.
    pub fn find(head: &str) -> Option<Self> {
        let lines = longest_paragraph(head);
        let aligned: Vec<&str> = lines.iter().copied().filter(|line| line.trim().contains("  ")).collect();
        let is_aligned = aligned.len() >= 2 && aligned.len() * 2 > lines.len();
        if is_aligned && let Some(columns) = find_columns(&aligned) {
            return Some(Self::Columns(columns));
        }
        count_words(&lines).map(Self::Words)
    }

    fn split(&self, line: &str, cells: &mut csv::StringRecord) {
        let words = words(line);
        let has_gap = line.trim().contains("  ");
        let is_remark = match self {
            _ if line.starts_with('#') && !has_gap => true,
            Self::Words(width) => words.len() != *width && !has_gap && !words.iter().any(Word::is_figure),
            Self::Columns(columns) => !has_gap && !words.iter().all(|word| word.keeps_to_one_of(columns)),
        };
        match self {
            _ if is_remark => cells.push_field(line.trim()),
            Self::Words(_) => cells.extend(words.iter().map(|word| word.text)),
            Self::Columns(columns) => {
                let mut texts = vec![Vec::new(); columns.len()];
                for word in &words {
                    texts[word.nearest(columns)].push(word.text);
                }
                cells.extend(texts.iter().map(|words| words.join(" ")));
            }
        }
    }
}

struct Word<'a> {
    text: &'a str,
    /// In characters.
    place: Range<usize>,
}

impl Word<'_> {
    fn is_figure(&self) -> bool {
        is_figure(self.text)
    }

    fn overlap(&self, column: &Range<usize>) -> isize {
        self.place.end.min(column.end) as isize - self.place.start.max(column.start) as isize
    }

    fn keeps_to_one_of(&self, columns: &[Range<usize>]) -> bool {
        columns.iter().any(|column| column.start <= self.place.start && self.place.end <= column.end)
    }

    /// Further down, a value may be wider than those from which the columns were found.
    fn nearest(&self, columns: &[Range<usize>]) -> usize {
        (0..columns.len()).rev().max_by_key(|index| self.overlap(&columns[*index])).unwrap_or(0)
    }
}

fn words(line: &str) -> Vec<Word<'_>> {
    let mut words = Vec::new();
    let mut start = 0;
    for text in line.split(char::is_whitespace) {
        let end = start + text.chars().count();
        if !text.is_empty() {
            words.push(Word { text, place: start..end });
        }
        start = end + 1;
    }
    words
}

fn is_figure(text: &str) -> bool {
    numbers::is_number(text) || dates::parse(text).is_some()
}

/// A line such as `-----  ----`.
fn is_rule(line: &str) -> bool {
    (line.contains("---") || line.contains("===")) && line.chars().all(|character| "-=+ \n".contains(character))
}

/// Titles and footnotes are mostly set apart by an empty line.
fn longest_paragraph(head: &str) -> Vec<&str> {
    let mut lines: Vec<&str> = head.lines().take(LINES_TRIED).collect();
    // The head may end in the middle of a line.
    if lines.len() > 100 && !head.ends_with('\n') {
        lines.pop();
    }
    lines.retain(|line| !is_rule(line) && !line.starts_with('#'));
    lines.split(|line| line.trim().is_empty()).max_by_key(|paragraph| paragraph.len()).unwrap_or_default().to_vec()
}

/// The columns between the gaps that run through every line.
fn find_columns(lines: &[&str]) -> Option<Vec<Range<usize>>> {
    let rows: Vec<Vec<Word<'_>>> = lines.iter().map(|line| words(line)).collect();
    let mut places: Vec<Range<usize>> = rows.iter().flatten().map(|word| word.place.clone()).collect();
    places.sort_by_key(|place| place.start);
    let mut strips: Vec<Range<usize>> = Vec::new();
    for place in places {
        match strips.last_mut() {
            Some(last) if place.start <= last.end => last.end = last.end.max(place.end),
            _ => strips.push(place),
        }
    }
    let mut columns: Vec<Range<usize>> = Vec::new();
    for strip in strips {
        match columns.last_mut() {
            Some(last) if strip.start == last.end + 1 && !are_two_columns(last, &strip, &rows) => last.end = strip.end,
            _ => columns.push(strip),
        }
    }
    // A wide gap inside a column shows that the lines are not aligned after all.
    let is_split = |pair: &[Word<'_>]| {
        pair[1].place.start > pair[0].place.end + 1 && pair[0].nearest(&columns) == pair[1].nearest(&columns)
    };
    let split_rows = rows.iter().filter(|row| row.windows(2).any(is_split)).count();
    (columns.len() > 1 && split_rows * 10 <= rows.len()).then_some(columns)
}

/// A single space may lie inside `New York` or `Max temp`, so it needs a header on each side, and figures on one.
fn are_two_columns(left: &Range<usize>, right: &Range<usize>, rows: &[Vec<Word<'_>>]) -> bool {
    let [header, body @ ..] = rows else { return false };
    let mut has_figures = false;
    for strip in [left, right] {
        let values: Vec<&Word<'_>> = body.iter().flatten().filter(|word| word.overlap(strip) > 0).collect();
        if values.is_empty() || !header.iter().any(|word| word.overlap(strip) > 0) {
            return false;
        }
        has_figures |=
            values.iter().all(|word| word.is_figure() || survey::presence(word.text, None) != Presence::Value);
    }
    has_figures
}

/// The number of words in nearly every line, if one of them is always a figure.
fn count_words(lines: &[&str]) -> Option<usize> {
    let rows: Vec<Vec<Word<'_>>> = lines.iter().map(|line| words(line)).collect();
    let width = rows.get(rows.len() / 2)?.len();
    let even_rows: Vec<&Vec<Word<'_>>> = rows.iter().filter(|row| row.len() == width).collect();
    if width < 2 || even_rows.len() < 2 || even_rows.len() * 10 < rows.len() * 9 {
        return None;
    }
    let is_one_value = lines[1..].iter().all(|line| is_figure(line.trim()));
    let holds_figures =
        |column: usize| even_rows[1..].iter().filter(|row| row[column].is_figure()).count() * 2 > even_rows.len() - 1;
    // Prose has a figure here and there, and a list of addresses has one in the first word alone.
    let has_figures = (1..width).any(holds_figures);
    (has_figures && !is_one_value).then_some(width)
}

pub(super) struct Aligned {
    pub file: TextFile,
    pub spacing: Spacing,
}

impl Grid for Aligned {
    fn scan(&mut self, visit: RowVisitor<'_>) -> Result<()> {
        let mut text = BufReader::new(self.file.reader()?);
        let mut row = Row::default();
        let mut bytes = Vec::new();
        let mut gap = 0;
        for number in 1.. {
            bytes.clear();
            if (&mut text).take(LONGEST_LINE as u64).read_until(b'\n', &mut bytes)? == 0 {
                break;
            }
            if bytes.len() == LONGEST_LINE {
                refuse!("line {number} is longer than 1 MB.");
            }
            let line = String::from_utf8_lossy(&bytes);
            if line.trim().is_empty() {
                gap += 1;
            } else if !is_rule(&line) {
                row.cells.clear();
                self.spacing.split(&line, &mut row.cells);
                row.line = number;
                row.gap = std::mem::take(&mut gap);
                if !visit(&mut row, self.file.fraction())? {
                    break;
                }
            }
        }
        Ok(())
    }

    fn notes(&self) -> Vec<Note> {
        let mut notes = self.file.notes();
        notes.push(Note::new("The columns are separated by spaces."));
        notes
    }

    fn was_shaped_otherwise(&self) -> bool {
        true
    }

    fn has_decimal_points(&self) -> bool {
        true
    }
}
