//! Rows that count other rows' figures again without being their sum: parts, carried totals, profits and balances.

use super::{
    search::{Entry, Search},
    verdict::Verdict,
    words::{is_carried_label, is_part_label, is_result_label},
};

/// How many earlier totals a profit is tried against.
const EARLIER_TOTALS: usize = 4;
/// Smaller figures, counted in their last digit, are a difference by chance too often.
const LEAST_DIFFERENCE: f64 = 50.0;

/// The rows such as `of which wages`, where the row that they are a part of stays in the table.
pub(super) fn parts_of_rows(search: &Search<'_>, verdicts: &[Verdict]) -> Vec<usize> {
    let mut parts = Vec::new();
    let mut has_whole = false;
    for (row, entry) in search.entries.iter().enumerate() {
        if !is_part_label(entry.signs.label) {
            has_whole = verdicts[row] != Verdict::Total;
        } else if has_whole {
            parts.push(row);
        }
    }
    parts
}

/// Such rows are asked for by name, so they are kept and doubted. Only a total that is carried over is set aside.
pub(super) fn judge(search: &Search<'_>, parts: &[usize], verdicts: &mut [Verdict]) {
    let mut totals: Vec<usize> = Vec::new();
    let results = named_results(search);
    for row in 0..search.entries.len() {
        let follows_total = row > 0 && verdicts[row - 1] >= Verdict::Possible;
        if follows_total && verdicts[row] < verdicts[row - 1] && is_carried_over(search, row) {
            verdicts[row] = verdicts[row - 1];
        }
        let is_derived = parts.binary_search(&row).is_ok()
            || results.contains(&row)
            || (follows_total && is_difference(search, row, &totals));
        if is_derived && verdicts[row] < Verdict::Possible {
            verdicts[row] = Verdict::Possible;
        }
        if verdicts[row] >= Verdict::Possible {
            totals.push(row);
        }
    }
}

/// A label that many rows have is a category. A balance that has a column to itself adds to no other figures.
fn named_results(search: &Search<'_>) -> Vec<usize> {
    const MOST_RESULTS: usize = 12;
    let entries = search.entries;
    let is_named = |row: &usize| is_result_label(entries[*row].signs.label);
    let named: Vec<usize> = (1..entries.len()).filter(is_named).take(MOST_RESULTS + 1).collect();
    if named.len() > MOST_RESULTS {
        return Vec::new();
    }
    let is_result = |row: &usize| {
        let namesakes = named.iter().filter(|other| entries[**other].signs.label == entries[*row].signs.label);
        namesakes.count() == 1 && (search.columns.len() < 3 || figures(search, *row).flatten().count() > 1)
    };
    named.iter().copied().filter(is_result).collect()
}

/// Whether the row repeats the one before it, as the top of a page does the foot of the last.
fn is_carried_over(search: &Search<'_>, row: usize) -> bool {
    let Entry { line, signs } = &search.entries[row];
    let is_copy = signs.is_marked() && line.has_same_cells(&search.entries[row - 1].line);
    is_copy || (is_carried_label(signs.label) && figures(search, row).eq(figures(search, row - 1)))
}

/// Whether the row is an earlier total less the total just above it, as a profit is.
fn is_difference(search: &Search<'_>, row: usize, totals: &[usize]) -> bool {
    let is_left_of = |earlier: &usize| {
        let mut is_large = false;
        for column in search.columns {
            let figure_of = |row: usize| search.entries[row].line.class(column.index).number().unwrap_or(0.0);
            if (figure_of(*earlier) - figure_of(row - 1) - figure_of(row)).abs() > column.unit / 2.0 {
                return false;
            }
            is_large |= figure_of(row).abs() >= LEAST_DIFFERENCE * column.unit.min(1.0) && figure_of(row - 1) != 0.0;
        }
        is_large
    };
    // One figure in the middle of a table agrees by chance too often.
    let is_near_end = row + EARLIER_TOTALS >= search.entries.len();
    (is_near_end || search.columns.len() > 1) && totals.iter().rev().skip(1).take(EARLIER_TOTALS).any(is_left_of)
}

fn figures<'a>(search: &'a Search<'a>, row: usize) -> impl Iterator<Item = Option<f64>> + 'a {
    search.columns.iter().map(move |column| search.entries[row].line.class(column.index).number())
}
