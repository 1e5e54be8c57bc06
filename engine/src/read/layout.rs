//! Which rows are the table: titles above it, its header, and totals and footnotes below.

use super::{
    dates,
    grid::Row,
    numbers,
    survey::{self, Presence},
};
use crate::{Note, Result, refuse, text};

pub(super) const HEAD_ROWS: usize = 60;

/// Where the table starts.
pub(super) struct Start {
    pub header: Option<Row>,
    /// The first line that may hold data.
    pub line: usize,
    pub notes: Vec<Note>,
}

#[derive(PartialEq, Clone, Copy)]
enum Class {
    Text,
    Number,
    Date,
}

fn class(cell: &str) -> Class {
    let cell = cell.trim();
    match numbers::parse(cell, '.').or_else(|| numbers::parse(cell, ',')) {
        Some(_) => Class::Number,
        None if dates::parse(cell).is_some() => Class::Date,
        None => Class::Text,
    }
}

pub(super) fn excerpt(row: &Row) -> String {
    text::clip(&row.filled().collect::<Vec<_>>().join(" | "), 100)
}

/// `head` holds the first rows that are not blank.
pub(super) fn find_start(head: &[Row], given: Option<usize>) -> Result<Start> {
    if head.is_empty() {
        refuse!("the file is empty.");
    }
    let index = match given {
        Some(0) => return Ok(Start { header: None, line: 0, notes: Vec::new() }),
        Some(line) => match head.iter().position(|row| row.line >= line) {
            Some(index) => index,
            None => refuse!("there is no header on line {line}: the file ends before it."),
        },
        None => count_titles(head),
    };
    let mut notes = Vec::new();
    if index > 0 {
        notes.push(Note::new(format!(
            "Set aside {} above the header, starting with \"{}\".",
            text::counted(index, "title row"),
            excerpt(&head[0])
        )));
    }
    if given.is_none() && is_data(&head[index], &head[index + 1..]) {
        notes.push(Note::new("The first row looks like data and not a header, so the columns are numbered."));
        return Ok(Start { header: None, line: head[index].line, notes });
    }
    let units = head.get(index + 1).filter(|row| given.is_none() && is_units(row, &head[index + 2..]));
    notes.extend(
        units.map(|row| Note::new(format!("Set aside a row of units under the header: \"{}\".", excerpt(row)))),
    );
    Ok(Start { header: Some(head[index].clone()), line: units.unwrap_or(&head[index]).line + 1, notes })
}

fn count_titles(head: &[Row]) -> usize {
    let mut widths: Vec<usize> = head.iter().map(Row::width).collect();
    widths.sort_unstable();
    let width = widths[widths.len() * 3 / 4];
    let is_sparse = |index: usize| {
        let (row, filled) = (&head[index], head[index].filled().count());
        let gap_follows = head.get(index + 1).is_some_and(|next| next.line > row.line + 1);
        let comment = row.cell(0).starts_with('#') && row.width() != width;
        let unnamed_index = row.width() == width && filled + 1 == width;
        comment
            || (width > 1
                && !unnamed_index
                && (filled == 1 || filled * 2 < width || (gap_follows && row.width() < width)))
    };
    let candidate = (0..head.len()).find(|index| !is_sparse(*index)).unwrap_or(0);
    // Without a row that reads as a header below them, the sparse rows are the table itself.
    let row = &head[candidate];
    let words = row.filled().filter(|cell| class(cell) == Class::Text).count();
    let short_above =
        head[..candidate].iter().all(|above| above.cells.len() < row.cells.len()) && row.line > head[0].line + 1;
    let reads_as_header =
        words == row.filled().count() || (words > 0 && is_numbered(row) && !is_data(row, &head[candidate + 1..]));
    if (reads_as_header || short_above) && candidate + 1 < head.len() { candidate } else { 0 }
}

/// Units such as `kg` or `(°C)` stand over columns of numbers, and over no other column. A dash stands for none.
fn is_units(row: &Row, below: &[Row]) -> bool {
    let is_typed = |column: usize| below.len() > 1 && below.iter().all(|row| class(row.cell(column)) != Class::Text);
    let is_unit = |cell: &str| {
        cell.chars().count() <= 12 && class(cell) == Class::Text && survey::presence(cell, None) == Presence::Value
    };
    let is_dash = |cell: &str| matches!(cell, "-" | "–" | "—");
    let filled = || {
        let cells = (0..row.cells.len()).map(|column| (column, row.cell(column).trim()));
        cells.filter(|(_, cell)| !cell.is_empty() && !is_dash(cell))
    };
    let is_marked = row.filled().count() > 1 || filled().all(|(_, cell)| cell.starts_with(['(', '[']));
    row.cells.len() > 1
        && filled().next().is_some()
        && is_marked
        && filled().all(|(column, cell)| is_unit(cell) && is_typed(column))
}

/// Headers such as 2019, 2020, 2021 or 1, 2, 3.
fn is_numbered(row: &Row) -> bool {
    let cells: Vec<&str> = row.filled().filter(|cell| class(cell) == Class::Number).collect();
    let Ok(values) = cells.iter().map(|cell| cell.parse::<i64>()).collect::<Result<Vec<_>, _>>() else { return false };
    let years = values.iter().all(|value| (1800..=2200).contains(value));
    years || (values.len() > 2 && values.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1])))
}

/// A first row is data if it has numbers and dates in just the columns where the rows below do.
fn is_data(first: &Row, below: &[Row]) -> bool {
    let mut typed = Vec::new();
    for column in 0..first.cells.len() {
        let classes: Vec<Class> =
            below.iter().map(|row| row.cell(column)).filter(|cell| !cell.trim().is_empty()).map(class).collect();
        let usual = [Class::Number, Class::Date]
            .into_iter()
            .find(|kind| classes.iter().filter(|own| *own == kind).count() * 2 > classes.len());
        match usual {
            Some(kind) if class(first.cell(column)) == kind => typed.push(kind),
            Some(_) => return false,
            None => {}
        }
    }
    let repeats = || below.iter().any(|row| row.cell(0) == first.cell(0));
    !typed.is_empty() && (typed.contains(&Class::Date) || !is_numbered(first) || repeats())
}

/// A remark under a wider table, such as its source.
pub(super) fn is_footnote(row: &Row, after_gap: bool, width: usize) -> bool {
    let cell = row.cell(0).trim().to_lowercase();
    let marked = ["source:", "sources:", "note:", "notes:", "quelle:", "generated ", "exported ", "*", "#", "©", "```"]
        .iter()
        .any(|start| cell.starts_with(start));
    let counts_rows = cell.starts_with('(') && (cell.ends_with("rows)") || cell.ends_with("affected)"));
    width > 1
        && row.width() == 1
        && (marked || counts_rows || (after_gap && cell.contains(' ') && class(&cell) == Class::Text))
}

pub(super) fn is_labelled_total(row: &Row) -> bool {
    const LABELS: &str = "total totals totale totaal totalt sum summe gesamt gesamtsumme insgesamt suma soma somme overall all 合计 总计 合計 総計 итого всего";
    row.filled().any(|cell| cell.len() < 40 && text::words(cell).iter().any(|word| text::listed(LABELS, word)))
}
