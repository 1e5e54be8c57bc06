//! Finds the rows that are sums of other rows. Arithmetic decides, and a label lowers the proof that it must give.

mod derived;
mod judged;
mod pivot;
mod search;
mod sums;
mod verdict;
mod words;

pub(in crate::read) use sums::Sum;
pub(in crate::read) use verdict::Verdict;
pub(in crate::read) use words::is_total_label;
pub(super) use words::{is_only_total_word, is_part_label};

use super::{
    profile::{Holds, Profile},
    sheet::Line,
};
use judged::Judged;
use search::{Entry, Search};
use std::{cell::Cell, collections::BTreeMap};
use sums::{Agreement, FigureColumn};
use verdict::{Look, Signs};
use words::Wording;

/// More columns than this add no certainty.
const MOST_COLUMNS: usize = 32;

/// What was decided, by line number.
pub(super) struct Totals {
    /// Only totals and possible totals are here.
    pub verdicts: BTreeMap<usize, Verdict>,
    /// For a record, the name of the subtotal that it adds to, where that name is the only one that its group has.
    pub groups: BTreeMap<usize, String>,
    pub has_subtotals: bool,
}

/// The lines in `skipped` are those that a person set aside. A total may count them or not.
pub(super) fn find(lines: &[Line<'_>], profile: &Profile, skipped: &[usize]) -> Totals {
    let indexes = profile.columns_of(Holds::Numbers).take(MOST_COLUMNS);
    let columns: Vec<FigureColumn> = indexes.map(|index| FigureColumn::of(lines, index)).collect();
    let label_columns = label_columns(lines, profile);
    let has_figure = |line: &&Line<'_>| columns.iter().any(|column| line.class(column.index).number().is_some());
    let mut entries: Vec<Entry<'_>> = lines
        .iter()
        .filter(has_figure)
        .map(|line| Entry { line: *line, signs: Signs::of(line, &label_columns) })
        .collect();
    mark_keyed_records(&mut entries, &label_columns);
    let search = Search { entries: &entries, columns: &columns, steps_left: Cell::new(search::MOST_STEPS) };
    let mut table = Judged::new(&search, profile.columns_of(Holds::Text).count() == 1);
    table.judge_by_sums(&[]);
    if !skipped.is_empty() {
        table.judge_by_sums(skipped);
    }
    table.judge_as_pivot();
    let parts = derived::parts_of_rows(&search, &table.verdicts);
    if !parts.is_empty() {
        let part_lines = parts.iter().map(|row| entries[*row].line.number());
        table.judge_by_sums(&part_lines.chain(skipped.iter().copied()).collect::<Vec<_>>());
    }
    table.judge_interleaved(profile);
    table.judge_by_labels();
    table.judge_averages();
    derived::judge(&search, &parts, &mut table.verdicts);
    let judged = entries.iter().zip(table.verdicts).filter(|(_, verdict)| *verdict >= Verdict::Possible);
    let verdicts = judged.map(|(entry, verdict)| (entry.line.number(), verdict)).collect();
    Totals { verdicts, groups: table.groups, has_subtotals: table.has_subtotals }
}

/// A row with an id or a date that its neighbours do not share is a record, even if one of its labels is missing.
fn mark_keyed_records(entries: &mut [Entry<'_>], label_columns: &[usize]) {
    for row in 0..entries.len() {
        let Entry { line, signs } = &entries[row];
        if signs.look != Look::LacksLabel || signs.wording != Wording::Other {
            continue;
        }
        let is_own_key = |column: &usize| {
            let is_shared =
                |other: usize| entries.get(other).is_some_and(|entry| entry.line.cell(*column) == line.cell(*column));
            let class = line.class(*column);
            class.is_typed() && !class.is_year() && !is_shared(row.wrapping_sub(1)) && !is_shared(row + 1)
        };
        let labels = label_columns.iter().filter(|column| line.has(**column)).count();
        if labels * 2 > label_columns.len() && label_columns.iter().any(is_own_key) {
            entries[row].signs.look = Look::Keyed;
        }
    }
}

/// The columns that most lines fill with a label, a date or a key.
fn label_columns(lines: &[Line<'_>], profile: &Profile) -> Vec<usize> {
    let has_other_figures = profile.columns_of(Holds::Numbers).count() > 1;
    let is_label = |column: &usize| {
        let is_key = *column == profile.key && has_other_figures;
        let filled = lines.iter().filter(|line| line.has(*column)).count();
        (profile.holds(*column) != Holds::Numbers || is_key) && filled * 2 > lines.len()
    };
    profile.used_columns().filter(is_label).collect()
}

/// Judges a line at one end of a long file against the sums of the other lines, which come with each column's unit.
pub(super) fn judge_end(line: &Line<'_>, profile: &Profile, sums: &[(usize, f64, Sum)]) -> Verdict {
    let label_columns: Vec<usize> = profile.used_columns().filter(|at| profile.holds(*at) != Holds::Numbers).collect();
    let signs = Signs::of(line, &label_columns);
    let columns: Vec<FigureColumn> =
        sums.iter().map(|(index, unit, _)| FigureColumn { index: *index, unit: *unit, has_negatives: true }).collect();
    let sums: Vec<Sum> = sums.iter().map(|(_, _, sum)| *sum).collect();
    let agreement = Agreement::of(line, &columns, &sums, signs.is_labelled());
    let is_large = |(column, sum): (&FigureColumn, &Sum)| {
        line.class(column.index).number().is_some_and(|figure| sum.is_of_the_order_of(figure))
    };
    let is_suspect =
        signs.wording == Wording::IsTotal || (signs.is_marked() && columns.iter().zip(&sums).any(is_large));
    match signs.as_grand_total(&agreement) {
        Verdict::Total => Verdict::Total,
        Verdict::Possible => Verdict::Possible,
        _ if is_suspect => Verdict::Possible,
        _ => Verdict::Record,
    }
}

/// The label by which a query could leave a line out.
pub(super) fn label_of<'a>(line: &Line<'a>) -> &'a str {
    Signs::of(line, &[]).label
}
