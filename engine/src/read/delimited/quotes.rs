//! The ways in which quotes are written around cells, the standard one and the others.

use crate::read::{dates, numbers};

/// How a quote inside a quoted cell is written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum InnerQuote {
    Doubled,
    Backslashed,
    /// As it is, so only the separator after a quote shows that it closes the cell.
    Bare,
}

#[derive(PartialEq)]
pub(super) enum RowState {
    Whole,
    /// A quoted cell goes on in the next line.
    Open,
    /// A closing quote is followed by more than the separator.
    Broken,
}

/// Splits one row, a line at a time.
pub(super) struct Splitter {
    separator: char,
    inner_quote: InnerQuote,
    pub cells: Vec<String>,
    /// The quoted cell that has begun.
    pub open_cell: Option<String>,
}

impl Splitter {
    pub fn new(separator: char, inner_quote: InnerQuote) -> Self {
        Self { separator, inner_quote, cells: Vec::new(), open_cell: None }
    }

    pub fn add_line(&mut self, line: &str) -> RowState {
        if let Some(cell) = &mut self.open_cell {
            cell.push('\n');
        }
        let mut rest = line;
        loop {
            if self.open_cell.is_none() && !rest.starts_with('"') {
                let Some((cell, after)) = rest.split_once(self.separator) else {
                    self.cells.push(rest.into());
                    return RowState::Whole;
                };
                self.cells.push(cell.into());
                rest = after;
                continue;
            }
            let inside = if self.open_cell.is_some() { rest } else { &rest[1..] };
            let mut cell = self.open_cell.take().unwrap_or_default();
            let Some(after) = take_quoted(inside, self.separator, self.inner_quote, &mut cell) else {
                self.open_cell = Some(cell);
                return RowState::Open;
            };
            self.cells.push(cell);
            if !ends_cell(after, self.separator) {
                return RowState::Broken;
            }
            let Some((_, next_cell)) = after.split_once(self.separator) else { return RowState::Whole };
            rest = next_cell;
        }
    }
}

/// Adds the text up to the closing quote to `cell`, and returns what follows that quote, if the line has one.
fn take_quoted<'a>(mut text: &'a str, separator: char, inner: InnerQuote, cell: &mut String) -> Option<&'a str> {
    while let Some(at) = memchr::memchr2(b'"', b'\\', text.as_bytes()) {
        cell.push_str(&text[..at]);
        let is_quote = text.as_bytes()[at] == b'"';
        let after = &text[at + 1..];
        let is_escape = match inner {
            InnerQuote::Bare => false,
            _ if is_quote => after.starts_with('"'),
            InnerQuote::Backslashed => after.starts_with(['"', '\\']),
            InnerQuote::Doubled => false,
        };
        if is_escape {
            cell.push_str(&after[..1]);
            text = &after[1..];
        } else if is_quote && (inner != InnerQuote::Bare || ends_cell(after, separator)) {
            return Some(after);
        } else {
            cell.push_str(&text[at..=at]);
            text = after;
        }
    }
    cell.push_str(text);
    None
}

/// Spaces may stand between a closing quote and the separator.
fn ends_cell(after_quote: &str, separator: char) -> bool {
    let rest = after_quote.trim_start_matches(|character| character == ' ' && separator != ' ');
    rest.is_empty() || rest.starts_with(separator)
}

/// The cells of one line, in which a quote that does not enclose a cell is text. Tabs are never inside quotes.
pub(super) fn split_with_stray_quotes(line: &str, separator: char) -> Vec<String> {
    let mut cells = Vec::new();
    let mut rest = Some(line);
    while let Some(text) = rest {
        let mut cell = String::new();
        let inside = text.strip_prefix('"');
        let after_quote = inside.and_then(|inside| take_quoted(inside, separator, InnerQuote::Doubled, &mut cell));
        match after_quote.filter(|after| ends_cell(after, separator) && !cell.contains('\t')) {
            Some(after) => rest = after.split_once(separator).map(|(_, next_cell)| next_cell),
            None => {
                let mut parts = text.splitn(2, separator);
                cell = parts.next().unwrap_or_default().into();
                rest = parts.next();
            }
        }
        cells.push(cell);
    }
    cells
}

/// Whether every quoted cell of a row is closed where it ends, as the standard wants.
pub(super) fn is_standard(row: &[u8], separator: u8) -> bool {
    let mut is_quoted = false;
    let mut quotes = memchr::memchr_iter(b'"', row);
    while let Some(at) = quotes.next() {
        if !is_quoted {
            is_quoted = at == 0 || row[at - 1] == separator;
        } else if row.get(at + 1) == Some(&b'"') {
            quotes.next();
        } else {
            let next = row[at + 1..].iter().find(|byte| **byte != b' ' || separator == b' ');
            if next.is_some_and(|byte| *byte != separator && *byte != b'\n') {
                return false;
            }
            is_quoted = false;
        }
    }
    !is_quoted
}

/// Whether lines that quotes join into one row are each a row of the table, which a stray quote has swallowed.
pub(super) fn are_rows<'a>(lines: impl Iterator<Item = &'a str>, separator: char, width: usize) -> bool {
    let mut lines = lines.filter(|line| !line.is_empty());
    let Some(first_line) = lines.next().filter(|line| width > 1 && line.matches(separator).count() + 1 >= width) else {
        return false;
    };
    let first_row = split_with_stray_quotes(first_line, separator);
    if first_row.len() != width {
        return false;
    }
    let mut figure_columns: Vec<usize> = (0..width).filter(|column| is_figure(&first_row[*column])).collect();
    let mut full_rows = 0;
    let mut other_rows = 0;
    for line in lines {
        let row = split_with_stray_quotes(line, separator);
        if row.len() == width {
            full_rows += 1;
            figure_columns.retain(|column| row[*column].is_empty() || is_figure(&row[*column]));
        } else {
            other_rows += 1;
        }
    }
    // Prose has commas but hardly tabs, so other separators also need a column of figures to run through.
    if separator == '\t' { full_rows > other_rows } else { full_rows > other_rows * 10 && !figure_columns.is_empty() }
}

fn is_figure(cell: &str) -> bool {
    numbers::is_number(cell) || dates::parse(cell).is_some()
}

/// The text in `="007"`, which exports write so that Excel keeps it as it is.
pub(super) fn in_formula(cell: &str) -> Option<&str> {
    cell.strip_prefix("=\"")?.strip_suffix('"').filter(|text| !text.contains('"'))
}

/// People type `a, "b, c"`, where strict CSV takes the quote after the space for text.
pub(super) fn rejoin_spaced(cells: &csv::StringRecord, separator: char) -> csv::StringRecord {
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
