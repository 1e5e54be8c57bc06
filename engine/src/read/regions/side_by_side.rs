//! Finds the empty column between two tables that stand side by side.

use super::{
    profile::{Holds, Profile},
    sheet::{Line, Sheet},
};
use std::ops::Range;

const MOST_CUTS: usize = 30;

/// The column at which a second table starts.
///
/// An empty column is often only a space within one table. Cutting there would part the cells of a row, so the two
/// sides must also show that their rows have nothing to do with each other.
pub(super) fn find_cut(sheet: &Sheet, lines: &[Line<'_>], columns: &Range<usize>) -> Option<usize> {
    let numbers = lines.first()?.number()..lines.last()?.number() + 1;
    let mut is_used = vec![false; lines.iter().map(|line| line.end).max()?];
    for line in lines.iter().filter(|line| line.is_wide()) {
        for column in line.columns() {
            is_used[column] |= line.has(column);
        }
    }
    let first_used = is_used.iter().position(|used| *used)?;
    let cuts = (first_used + 1..is_used.len()).filter(|column| is_used[*column] && !is_used[column - 1]);
    cuts.take(MOST_CUTS).find(|cut| {
        let left = sheet.lines(&numbers, &(columns.start..*cut));
        let right = sheet.lines(&numbers, &(*cut..columns.end));
        are_two_tables(&left, &right, !is_used[cut - 2])
    })
}

fn are_two_tables(left: &[Line<'_>], right: &[Line<'_>], is_gap_wide: bool) -> bool {
    let Some(left) = Side::of(left) else { return false };
    let Some(right) = Side::of(right) else { return false };
    let right_key = right.profile.key;
    let has_same_key = left.top.first_cell() == right.top.first_cell() && left.top.first == left.profile.key;
    let has_own_labels = right.profile.holds(right_key) != Holds::Numbers;
    let has_other_rows = left.last.number() != right.last.number() || left.top.number() != right.top.number();
    let is_whole_table = |side: &Side<'_>| side.profile.has_typed_column();
    if !has_own_labels {
        // Figures with no labels of their own belong to the labels on their left, unless they go on past them.
        let is_longer = right.last.number() > left.last.number() + 1;
        return (has_same_key && right.top.first == right_key) || is_longer;
    }
    has_same_key || has_other_rows || (is_gap_wide && is_whole_table(&left) && is_whole_table(&right))
}

struct Side<'a> {
    top: Line<'a>,
    last: Line<'a>,
    profile: Profile,
}

impl<'a> Side<'a> {
    /// `None` unless it has a header and rows without holes, as a column of occasional remarks does not.
    fn of(lines: &[Line<'a>]) -> Option<Self> {
        let top = lines.iter().position(Line::is_wide)?;
        let last = lines.iter().rposition(Line::is_wide)?;
        let table = &lines[top..=last];
        let gaps: usize = table[1..].iter().map(|line| line.gap).sum();
        let is_dense = table.iter().filter(|line| line.is_wide()).count() >= 2 * gaps;
        let has_header = table[0].texts().next().is_some();
        let profile = Profile::below_header(table);
        (last > top && is_dense && has_header).then_some(Self { top: lines[top], last: lines[last], profile })
    }
}
