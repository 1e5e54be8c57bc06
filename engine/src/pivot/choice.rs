//! Checks what a pivot was asked to cross, and chooses where it was not told.

use super::{PivotLayout, PivotMethod, PivotQuery};
use crate::{
    Column, Data, Kind, Result,
    data::{Rollup, Statistic},
    refuse,
};
use std::collections::HashSet;

const MOST_DOWN: usize = 4;
const ROWS_LOOKED_AT: usize = 2000;
/// A column with more values is not put across the top unasked.
const MOST_ACROSS_UNASKED: usize = 24;

pub(super) fn settle(data: &Data, query: &PivotQuery) -> Result<PivotLayout> {
    let columns = data.columns();
    let mut layout = PivotLayout {
        down: Vec::new(),
        across: query.across,
        value: query.value,
        method: PivotMethod::Query,
        methods: Vec::new(),
    };
    match &query.down {
        Some(list) => layout.down = indices(list)?,
        None => choose(data, &columns, &mut layout)?,
    }
    let mut seen = HashSet::new();
    for index in layout.down.iter().chain(&layout.across).chain(&layout.value) {
        let Some(column) = columns.get(*index) else { refuse!(Invalid, "There is no column number {index}.") };
        if !seen.insert(index) {
            refuse!(Invalid, "\"{}\" can have only one place in a pivot.", column.name);
        }
    }
    let Some(value) = layout.value else { return Ok(layout) };
    let name = &columns[value].name;
    if !columns[value].kind.is_numeric() {
        refuse!(Invalid, "A pivot's value must be a column of numbers, and \"{name}\" is not.");
    }
    let rollup = data.rollup(value);
    layout.methods = if matches!(rollup, Rollup::Values | Rollup::Sum) {
        vec![PivotMethod::Sum, PivotMethod::Mean, PivotMethod::Median, PivotMethod::Min, PivotMethod::Max]
    } else if rollup == Rollup::Never(Statistic::Ratio) && !is_computed(data, value) {
        // Stored rates, such as a price per kilo, are values like any other, but for their sum.
        vec![PivotMethod::Mean, PivotMethod::Median, PivotMethod::Min, PivotMethod::Max]
    } else {
        vec![PivotMethod::Query, PivotMethod::Min, PivotMethod::Max]
    };
    layout.method = query.method.filter(|method| *method != PivotMethod::Query).unwrap_or(layout.methods[0]);
    if !layout.methods.contains(&layout.method) {
        refuse!(Invalid, "\"{name}\" is {}, so it cannot be combined in that way.", rollup.noun());
    }
    Ok(layout)
}

fn indices(list: &str) -> Result<Vec<usize>> {
    match list.split(',').map(|index| index.trim().parse()).collect::<Result<Vec<usize>, _>>() {
        Ok(indices) if indices.len() <= MOST_DOWN => Ok(indices),
        _ => refuse!(Invalid, "down must be one to {MOST_DOWN} column numbers, such as 0,2."),
    }
}

fn is_computed(data: &Data, column: usize) -> bool {
    data.rollups.get(column).is_some_and(|rollup| *rollup != Rollup::Values)
}

/// The first figure that the query computed from groups of rows.
fn summarized_column(data: &Data) -> Option<usize> {
    let columns = data.columns();
    (0..columns.len()).find(|index| columns[*index].is_measure() && is_computed(data, *index))
}

pub(super) fn is_summary(data: &Data) -> bool {
    summarized_column(data).is_some()
}

/// A summary keeps all of its groups. Stored rows are counted by the two columns with the fewest values.
fn choose(data: &Data, columns: &[Column], layout: &mut PivotLayout) -> Result<()> {
    layout.value = summarized_column(data);
    let first_rows = data.slice(0, ROWS_LOOKED_AT);
    let mut keys = Vec::new();
    for (index, column) in columns.iter().enumerate() {
        let is_figure = if layout.value.is_some() { is_computed(data, index) } else { column.is_measure() };
        if !(is_figure && column.is_measure()) && column.kind != Kind::Other {
            let value_count = first_rows.column_texts(index)?.into_iter().collect::<HashSet<_>>().len();
            keys.push((value_count, index));
        }
    }
    if layout.value.is_none() {
        keys.sort_by_key(|(value_count, _)| (*value_count < 2, *value_count));
        keys.truncate(2);
        let has_few_columns = columns.len() <= 3;
        layout.value = columns.iter().position(Column::is_measure).filter(|_| has_few_columns && !keys.is_empty());
    }
    let narrowest = keys.iter().rev().min_by_key(|(value_count, _)| *value_count);
    let across = narrowest.filter(|(value_count, _)| keys.len() > 1 && *value_count <= MOST_ACROSS_UNASKED);
    layout.across = across.map(|(_, index)| *index);
    let others = keys.iter().map(|(_, index)| *index).filter(|index| Some(*index) != layout.across);
    layout.down = others.take(MOST_DOWN).collect();
    if layout.down.is_empty() {
        layout.down.push(0);
        layout.value = layout.value.filter(|value| *value != 0);
    }
    Ok(())
}
