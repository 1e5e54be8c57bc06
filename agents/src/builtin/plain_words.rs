//! A short explanation that needs no model.

use super::statistics_words;
use crate::markdown::escape;
use candela_engine::{Column, Data, insight::Summary, text};
use std::collections::HashSet;

const MOST_COMPARED: usize = 100_000;
const MOST_DESCRIBED: usize = 12;
const MOST_MEASURES: usize = 4;
const MOST_ROWS_OF_A_FINDING: usize = 1000;

pub(crate) fn explain(data: &Data, summary: &Summary, sql: &str) -> anyhow::Result<String> {
    let columns = data.columns();
    if let Some(explanation) = statistics_words::explain(data)? {
        return Ok(explanation);
    }
    if data.rows() == 0 {
        return Ok("No rows match.".into());
    }
    if data.rows() == 1 && columns.len() <= MOST_DESCRIBED {
        return describe_only_row(data, &columns);
    }
    let size = format!("The result has {}.", text::counted(data.rows(), "row"));
    let Some(measure_index) = columns.iter().position(Column::is_measure) else { return Ok(size) };
    let measure = &columns[measure_index];
    let name = spoken_name(measure);
    let range = &summary.columns[measure_index].range;
    let varies = |index: &usize| summary.columns[*index].range.as_ref().is_some_and(|(low, high)| low != high);
    let compared = (measure_index..columns.len()).filter(|index| is_worth_comparing(&columns[*index]) && varies(index));
    let mut comparisons = Vec::new();
    for index in compared.take(MOST_MEASURES) {
        comparisons.extend(compare_groups(data, &columns, measure_index, index, sql)?);
    }
    if let Some((low, high)) = range
        && low == high
    {
        comparisons.insert(0, format!("{size} In each, the {name} is {}.", figure(low, measure)));
    }
    if !comparisons.is_empty() {
        return Ok(comparisons.join(" "));
    }
    let Some((low, high)) = range else { return Ok(size) };
    Ok(format!("{size} The {name} runs from {} to {}.", figure(low, measure), figure(high, measure)))
}

/// One sentence for a result that nobody explains, if its rows are a statistic or a comparison of groups.
pub(crate) fn finding(data: &Data, sql: Option<&str>) -> Option<String> {
    let sql = sql.unwrap_or_default();
    if data.rows() == 0 || data.rows() > MOST_ROWS_OF_A_FINDING {
        return None;
    }
    if let Some(statistic) = statistics_words::explain(data).ok()? {
        return Some(statistic);
    }
    // A row of totals would always be the highest.
    if text::words(sql).iter().any(|word| text::listed("rollup cube grouping union", word)) {
        return None;
    }
    let columns = data.columns();
    let measure_index = columns.iter().position(Column::is_measure)?;
    let numbers: Vec<f64> = data.numbers(measure_index).ok()?.into_iter().flatten().collect();
    if !numbers.iter().all(|number| number.is_finite()) || numbers.windows(2).all(|pair| pair[0] == pair[1]) {
        return None;
    }
    compare_groups(data, &columns, measure_index, measure_index, sql).ok()?
}

pub(crate) fn leaves_groups_out(sql: &str) -> bool {
    text::words(sql).iter().any(|word| text::listed("limit fetch having qualify ranking", word))
}

/// Whether the query forms its groups itself, so that no inner query can have cut them.
fn groups_a_table(sql: &str) -> bool {
    let words = text::words(sql);
    words.iter().filter(|word| *word == "select").count() == 1 && words.iter().any(|word| word == "group")
}

fn describe_only_row(data: &Data, columns: &[Column]) -> anyhow::Result<String> {
    let cells = row_cells(data, 0)?;
    if cells.iter().all(Option::is_none) {
        return Ok("There is no figure: no rows match, or none of them has a value.".into());
    }
    let mut clauses = Vec::new();
    for (cell, column) in cells.iter().zip(columns) {
        clauses.push(format!("{} is **{}**", spoken_name(column), cell_text(cell, column)));
    }
    let last = clauses.pop().unwrap_or_default();
    Ok(if clauses.is_empty() {
        format!("The {last}.")
    } else {
        format!("The {}, and the {last}.", clauses.join(", the "))
    })
}

/// A period's earlier value only repeats another row's.
fn is_worth_comparing(column: &Column) -> bool {
    column.is_measure() && !column.name.ends_with("_before")
}

/// Names the highest and the lowest group, if the first `key_count` columns are the keys of groups.
fn compare_groups(
    data: &Data,
    columns: &[Column],
    key_count: usize,
    measure_index: usize,
    sql: &str,
) -> anyhow::Result<Option<String>> {
    let (keys, measures) = columns.split_at(key_count);
    let is_grouped = (1..=2).contains(&keys.len())
        && measures.len() <= MOST_MEASURES
        && measures.iter().all(Column::is_measure)
        && data.rows() <= MOST_COMPARED
        && has_one_row_each(data, keys.len())?;
    if !is_grouped {
        return Ok(None);
    }
    let numbers = data.numbers(measure_index)?;
    let Some(highest) = first_extreme(&numbers, |next, best| next > best) else { return Ok(None) };
    let Some(lowest) = first_extreme(&numbers, |next, best| next < best) else { return Ok(None) };
    let measure = &columns[measure_index];
    let describe = |row: usize| -> anyhow::Result<String> {
        let cells = row_cells(data, row)?;
        let labels: Vec<String> = cells.iter().zip(keys).map(|(cell, key)| cell_text(cell, key)).collect();
        let equals = numbers.iter().filter(|number| **number == numbers[row]).count();
        let tied = if equals > 1 { ", tied with others" } else { "" };
        Ok(format!("**{}** ({}{tied})", labels.join(", "), cell_text(&cells[measure_index], measure)))
    };
    let name = spoken_name(measure);
    // Rows in the order of their measure may be the top of a longer list.
    let is_ranked = numbers.len() > 2 && (numbers.is_sorted() || numbers.iter().rev().is_sorted());
    let opening = if leaves_groups_out(sql) || (is_ranked && !groups_a_table(sql)) { "Of these, the" } else { "The" };
    Ok(Some(format!("{opening} {name} is highest for {} and lowest for {}.", describe(highest)?, describe(lowest)?)))
}

/// The first row whose number no other `beats`.
fn first_extreme(numbers: &[Option<f64>], beats: impl Fn(f64, f64) -> bool) -> Option<usize> {
    let mut best: Option<(usize, f64)> = None;
    for (row, number) in numbers.iter().enumerate() {
        let Some(number) = *number else { continue };
        if best.is_none_or(|(_, best_number)| beats(number, best_number)) {
            best = Some((row, number));
        }
    }
    best.map(|(row, _)| row)
}

/// Only then does a row speak for its group.
fn has_one_row_each(data: &Data, keys: usize) -> anyhow::Result<bool> {
    let labels = data.column_texts(0)?.into_iter().zip(data.column_texts(keys - 1)?);
    Ok(labels.collect::<HashSet<_>>().len() == data.rows())
}

fn row_cells(data: &Data, row: usize) -> anyhow::Result<Vec<Option<String>>> {
    let mut rows = data.slice(row, 1).texts()?;
    Ok(rows.pop().unwrap_or_default())
}

fn spoken_name(column: &Column) -> String {
    escape(&text::spoken(&column.name))
}

fn cell_text(cell: &Option<String>, column: &Column) -> String {
    match cell {
        Some(cell) => figure(cell, column),
        None => "missing".into(),
    }
}

fn figure(cell: &str, column: &Column) -> String {
    escape(&text::clip(&column.write_in_text(cell), 80))
}
