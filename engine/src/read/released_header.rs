//! The header as the first release found it. Stored conversations, pins and specs use the names that it gave.

use super::{
    dates,
    grid::Row,
    numbers,
    survey::{self, Presence},
};
use crate::{Result, refuse};

pub(super) const HEAD_ROWS: usize = 60;

/// Where the table starts.
pub(super) struct Start {
    pub header: Option<Row>,
    /// The first line that may hold data.
    pub line: usize,
}

#[derive(PartialEq, Clone, Copy)]
enum CellClass {
    Text,
    Number,
    Date,
}

fn class(cell: &str) -> CellClass {
    let cell = cell.trim();
    if numbers::is_number(cell) {
        CellClass::Number
    } else if dates::parse(cell).is_some() {
        CellClass::Date
    } else {
        CellClass::Text
    }
}

/// The header's cells, which are none for a table without one.
pub(super) fn names(rows: &[Row], given_line: Option<usize>) -> Option<Vec<String>> {
    let header = find_start(rows, given_line).ok()?.header.unwrap_or_default();
    Some(header.cells.iter().take(header.width()).map(String::from).collect())
}

/// `rows` are the first that are not blank. `given_line` is the header's, if the options say it.
pub(super) fn find_start(rows: &[Row], given_line: Option<usize>) -> Result<Start> {
    if rows.is_empty() {
        refuse!("the file is empty.");
    }
    match given_line {
        Some(0) => return Ok(Start { header: None, line: 0 }),
        Some(line) => match rows.iter().find(|row| row.line >= line) {
            Some(row) => return Ok(Start { header: Some(row.clone()), line: row.line + 1 }),
            None => refuse!("there is no header on line {line}: the file ends before it."),
        },
        None => {}
    }
    let head = &rows[..rows.len().min(HEAD_ROWS)];
    let titles = count_titles(head);
    let first_row = &head[titles];
    let rows_below = &head[titles + 1..];
    if is_data(first_row, rows_below) {
        return Ok(Start { header: None, line: first_row.line });
    }
    let last_header_row = match rows_below {
        [second_row, rest @ ..] if is_units(second_row, rest) => second_row,
        _ => first_row,
    };
    Ok(Start { header: Some(first_row.clone()), line: last_header_row.line + 1 })
}

fn count_titles(head: &[Row]) -> usize {
    let mut widths: Vec<usize> = head.iter().map(Row::width).collect();
    widths.sort_unstable();
    let table_width = widths[widths.len() * 3 / 4];
    let is_full = |index: &usize| !is_sparse(&head[*index], head.get(index + 1), table_width);
    let titles = (0..head.len()).find(is_full).unwrap_or(0);

    // Without a row that reads as a header below them, the sparse rows are the table itself.
    let row = &head[titles];
    let rows_below = &head[titles + 1..];
    let words = row.filled().filter(|cell| class(cell) == CellClass::Text).count();
    let reads_as_header = words == row.filled().count() || (words > 0 && is_numbered(row) && !is_data(row, rows_below));
    let titles_are_shorter =
        head[..titles].iter().all(|title| title.cells.len() < row.cells.len()) && row.line > head[0].line + 1;
    if (reads_as_header || titles_are_shorter) && !rows_below.is_empty() { titles } else { 0 }
}

/// Whether a row has too few cells to belong to a table of this width.
fn is_sparse(row: &Row, next_row: Option<&Row>, table_width: usize) -> bool {
    let is_comment = row.cell(0).starts_with('#') && row.width() != table_width;
    if is_comment {
        return true;
    }
    let filled = row.filled().count();
    let has_unnamed_index = row.width() == table_width && filled + 1 == table_width;
    if table_width <= 1 || has_unnamed_index {
        return false;
    }
    let gap_follows = next_row.is_some_and(|next| next.line > row.line + 1);
    filled == 1 || filled * 2 < table_width || (gap_follows && row.width() < table_width)
}

/// Units such as `kg` or `(°C)` stand over columns of numbers, and over no other column. A dash stands for none.
fn is_units(row: &Row, below: &[Row]) -> bool {
    let mut units = Vec::new();
    for (column, cell) in row.cells.iter().map(str::trim).enumerate() {
        if matches!(cell, "" | "-" | "–" | "—") {
            continue;
        }
        if !may_be_unit(cell) || !holds_no_text(column, below) {
            return false;
        }
        units.push(cell);
    }
    // One lone word could be a remark.
    let is_marked = row.filled().count() > 1 || units.iter().all(|unit| is_clear_unit(unit));
    row.cells.len() > 1 && !units.is_empty() && is_marked
}

fn may_be_unit(cell: &str) -> bool {
    cell.chars().count() <= 12 && class(cell) == CellClass::Text && survey::presence(cell, None) == Presence::Value
}

/// In brackets, or a currency or `%`.
fn is_clear_unit(unit: &str) -> bool {
    unit.starts_with(['(', '[']) || numbers::is_unit(unit)
}

/// Missing values say nothing either way.
fn holds_no_text(column: usize, rows: &[Row]) -> bool {
    let cells = rows.iter().map(|row| row.cell(column).trim());
    let values: Vec<&str> = cells.filter(|cell| survey::presence(cell, None) == Presence::Value).collect();
    values.len() > 1 && values.iter().all(|value| class(value) != CellClass::Text)
}

/// Headers such as 2019, 2020, 2021 or 1, 2, 3.
fn is_numbered(row: &Row) -> bool {
    let numbers = row.filled().filter(|cell| class(cell) == CellClass::Number);
    let Ok(values) = numbers.map(str::parse).collect::<Result<Vec<i64>, _>>() else { return false };
    let are_years = values.iter().all(|value| (1800..=2200).contains(value));
    let count_up = values.len() > 2 && values.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1]));
    are_years || count_up
}

/// A first row is data if it has numbers and dates in just the columns where the rows below do.
fn is_data(first: &Row, below: &[Row]) -> bool {
    let mut shared_classes = Vec::new();
    for column in 0..first.cells.len() {
        let Some(usual) = usual_number_or_date(column, below) else { continue };
        if class(first.cell(column)) != usual {
            return false;
        }
        shared_classes.push(usual);
    }
    if shared_classes.is_empty() {
        return false;
    }
    let first_cell_repeats = below.iter().any(|row| row.cell(0) == first.cell(0));
    shared_classes.contains(&CellClass::Date) || !is_numbered(first) || first_cell_repeats
}

/// The class of most of a column's filled cells, unless that is text.
fn usual_number_or_date(column: usize, rows: &[Row]) -> Option<CellClass> {
    let filled = rows.iter().map(|row| row.cell(column)).filter(|cell| !cell.trim().is_empty());
    let classes: Vec<CellClass> = filled.map(class).collect();
    let is_usual = |wanted: &CellClass| classes.iter().filter(|found| *found == wanted).count() * 2 > classes.len();
    [CellClass::Number, CellClass::Date].into_iter().find(is_usual)
}
