//! Finds out from the first lines where the cells are, and splits a line there.

use super::words::{self, Word};
use crate::read::separator::is_rule;
use std::ops::Range;

const LINES_TRIED: usize = 1000;

/// Where a line's cells are.
pub(in crate::read) enum Spacing {
    /// Each word is a cell, and a row has this many.
    Words(usize),
    /// The characters that each column takes. A cell may then be empty, or hold spaces.
    Columns(Vec<Range<usize>>),
    /// Each word is a cell, in every line.
    AnyWords,
}

impl Spacing {
    /// `None` if the text does not look like such a table.
    pub fn find(head: &str) -> Option<Self> {
        let lines = longest_paragraph(head);
        let rows: Vec<Vec<Word<'_>>> = lines.iter().map(|line| words::of(line)).collect();
        let is_one_value = lines.iter().skip(1).all(|line| words::is_figure(line.trim()));
        let width = count_words(&rows).filter(|_| !is_one_value);
        // Figures hold no spaces, so it does not matter how well they are aligned.
        if let Some(width) = width
            && rows.iter().all(|row| row.len() == width)
            && rows[1..].iter().flatten().all(Word::is_figure)
        {
            return Some(Self::Words(width));
        }
        let is_tabular = |row: &&[Word<'_>]| words::have_wide_gap(row) || row.iter().all(Word::is_figure);
        let aligned: Vec<&[Word<'_>]> = rows.iter().map(Vec::as_slice).filter(is_tabular).collect();
        let with_gaps = aligned.iter().filter(|row| words::have_wide_gap(row)).count();
        if with_gaps >= 2
            && aligned.len() * 2 > rows.len()
            && let Some(columns) = find_columns(&aligned)
        {
            return Some(Self::Columns(columns));
        }
        width.map(Self::Words)
    }

    pub(super) fn split(&self, line: &str, cells: &mut csv::StringRecord) {
        let words = words::of(line);
        match self {
            _ if self.is_remark(&words) => cells.push_field(line.trim()),
            Self::Words(_) | Self::AnyWords => cells.extend(words.iter().map(Word::unquoted)),
            Self::Columns(columns) => {
                let mut texts = vec![Vec::new(); columns.len()];
                for word in &words {
                    texts[word.nearest(columns)].push(word.text);
                }
                cells.extend(texts.iter().map(|words| words.join(" ")));
            }
        }
    }

    /// A title, a comment or a footnote, which stays one cell.
    fn is_remark(&self, words: &[Word<'_>]) -> bool {
        let is_comment = words.first().is_some_and(|first| first.text.starts_with('#') && first.place.start == 0);
        match self {
            Self::AnyWords => false,
            _ if is_comment && !words::have_wide_gap(words) => true,
            // A header may have no name for the first column.
            Self::Words(width) => {
                let fits = words.len() == *width || words.len() + 1 == *width;
                !fits && !words::are_mostly_figures(words)
            }
            Self::Columns(columns) => {
                let keeps_to_a_column =
                    |word: &Word<'_>| word.overlap(&columns[word.nearest(columns)]) == word.place.len() as isize;
                !words::have_wide_gap(words)
                    && !words.iter().all(keeps_to_a_column)
                    && !words::are_mostly_figures(words)
            }
        }
    }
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

/// The columns between the gaps that run through every row.
fn find_columns(rows: &[&[Word<'_>]]) -> Option<Vec<Range<usize>>> {
    let mut places: Vec<Range<usize>> = rows.iter().copied().flatten().map(|word| word.place.clone()).collect();
    places.sort_by_key(|place| place.start);
    let mut strips: Vec<Range<usize>> = Vec::new();
    for place in places {
        match strips.last_mut() {
            Some(last) if place.start <= last.end => last.end = last.end.max(place.end),
            _ => strips.push(place),
        }
    }
    let contents = contents_of(&strips, rows);
    let mut columns: Vec<Range<usize>> = Vec::new();
    for (index, strip) in strips.into_iter().enumerate() {
        match columns.last_mut() {
            Some(last) if strip.start == last.end + 1 && !contents[index].is_apart_from(&contents[index - 1]) => {
                last.end = strip.end;
            }
            _ => columns.push(strip),
        }
    }
    // A wide gap inside a column shows that the lines are not aligned after all.
    let is_split =
        |pair: &[Word<'_>]| words::is_wide_gap(pair) && pair[0].nearest(&columns) == pair[1].nearest(&columns);
    let split_rows = rows.iter().filter(|row| row.windows(2).any(is_split)).count();
    (columns.len() > 1 && split_rows * 10 <= rows.len()).then_some(columns)
}

/// What stands between two gaps that run through every row.
#[derive(Default, Clone)]
struct Contents {
    has_header: bool,
    has_values: bool,
    has_text: bool,
    /// Whether some row has more than one space between the strip before and this one.
    follows_widely: bool,
}

impl Contents {
    /// One space may lie inside `New York` or `Max temp`, so it takes more to part two columns.
    fn is_apart_from(&self, left: &Self) -> bool {
        let have_values = self.has_values && left.has_values;
        let are_headed_figures = self.has_header && left.has_header && !(self.has_text && left.has_text);
        have_values && (are_headed_figures || self.follows_widely)
    }
}

fn contents_of(strips: &[Range<usize>], rows: &[&[Word<'_>]]) -> Vec<Contents> {
    let mut contents = vec![Contents::default(); strips.len()];
    for (row_index, row) in rows.iter().enumerate() {
        for word in *row {
            let strip = &mut contents[word.nearest(strips)];
            strip.has_header |= row_index == 0;
            strip.has_values |= row_index > 0 || word.is_figure();
            strip.has_text |= row_index > 0 && !word.is_figure();
        }
        for pair in row.windows(2) {
            let index = pair[1].nearest(strips);
            if pair[0].nearest(strips) + 1 == index {
                contents[index].follows_widely |= words::is_wide_gap(pair);
            }
        }
    }
    contents
}

/// The number of words in nearly every row, if one of them is mostly a figure.
fn count_words(rows: &[Vec<Word<'_>>]) -> Option<usize> {
    let width = rows.get(rows.len() / 2)?.len();
    let even_rows: Vec<&Vec<Word<'_>>> = rows.iter().filter(|row| row.len() == width).collect();
    if width < 2 || even_rows.len() < 2 || even_rows.len() * 10 < rows.len() * 9 {
        return None;
    }
    let body = &even_rows[1..];
    let holds_figures =
        |column: usize| body.iter().filter(|row| words::is_figure(row[column].text)).count() * 2 > body.len();
    // A list of addresses has a figure in its first word alone.
    (1..width).any(holds_figures).then_some(width)
}
