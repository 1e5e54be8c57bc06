//! Support from numbers that stand in a result, in its summary, or in the question.

use super::{
    Evidence, Fact, Statement,
    extract::{self, WrittenNumber},
    rows::Measure,
};
use candela_engine::text;
use std::collections::BTreeSet;

const IN_RESULT: &str = "A value in the result";
const RANGE_END: &str = "An end of a column's range";

/// A cell, which must be in a row that the figure's clause names if it names any.
pub(super) fn cell(result: &Evidence<'_>, statement: &Statement<'_>) -> Option<Fact> {
    let named = result.mentions.rows_in(&statement.passages.clause);
    let find = |measure: &Measure, row: usize| {
        let value = measure.values[row].filter(|value| measure.is_stated(*value, statement.number))?;
        Some(result.fact(value, IN_RESULT, vec![result.rows.cell(row, measure.column)]))
    };
    let measures = &result.rows.measures;
    let in_named_row = named.iter().find_map(|row| measures.iter().find_map(|measure| find(measure, *row)));
    if in_named_row.is_some() {
        return in_named_row;
    }
    // Of equal values, link to one that the sentence is about.
    let mut rows = result.mentions.rows_touched_in(&statement.passages.sentence);
    rows.extend(0..result.rows.count());
    let mut open = measures.iter().filter(|measure| may_be_in_any_row(measure, &named, statement));
    open.find_map(|measure| rows.iter().find_map(|row| find(measure, *row)))
}

fn may_be_in_any_row(measure: &Measure, named: &BTreeSet<usize>, statement: &Statement<'_>) -> bool {
    if named.is_empty() || statement.claims.other_row {
        return true;
    }
    // In "Gentoo's 5,076 g beats 3,733 g", the named row's value is taken by another figure.
    let is_taken = |row: &usize| {
        measure.values[*row].is_some_and(|value| statement.neighbours.iter().any(|number| number.states(value)))
    };
    named.iter().all(is_taken)
}

/// A column's sum or mean, which is not the value of a row that the clause names.
pub(super) fn column_total(result: &Evidence<'_>, statement: &Statement<'_>) -> Option<Fact> {
    let named = result.mentions.rows_in(&statement.passages.clause);
    let names_some_rows = !named.is_empty() && named.len() < result.rows.count();
    let may_be_whole = statement.claims.whole || !statement.is_english || !statement.neighbours.is_empty();
    if names_some_rows && !may_be_whole {
        return None;
    }
    for measure in &result.rows.measures {
        for (value, reason) in [(measure.sum, "A column's sum"), (measure.mean, "A column's mean")] {
            if let Some(value) = value.filter(|value| measure.is_stated(*value, statement.number)) {
                return Some(result.fact(value, reason, Vec::new()));
            }
        }
    }
    None
}

/// The number of rows or of different labels, or an end of a range that lies outside the rows that were read.
pub(super) fn extent(result: &Evidence<'_>, number: &WrittenNumber) -> Option<Fact> {
    let summary = &result.subject.summary;
    if !number.percent && number.fits(summary.rows as f64) {
        return Some(result.fact(summary.rows as f64, "The number of rows", Vec::new()));
    }
    for measure in &result.rows.measures {
        let Some((low, high)) = &summary.columns[measure.column].range else { continue };
        for end in [low, high].into_iter().filter_map(|end| end.parse::<f64>().ok()) {
            let is_in_a_cell = measure.values.iter().flatten().any(|value| (value - end).abs() <= end.abs() * 1e-7);
            if !is_in_a_cell && measure.is_stated(end, number) {
                return Some(result.fact(end, RANGE_END, Vec::new()));
            }
        }
    }
    let mut label_counts = summary.columns.iter().filter(|column| column.complete).map(|column| column.values.len());
    if !number.percent && label_counts.any(|count| number.equals(count as f64)) {
        return Some(Fact::given("The number of different values"));
    }
    None
}

/// A number in a label or a column's name, such as a year. It must be written exactly.
pub(super) fn label(result: &Evidence<'_>, number: &WrittenNumber) -> Option<Fact> {
    for column in &result.rows.label_columns {
        let holds_number =
            |label: &Option<String>| label.as_deref().is_some_and(|label| repeats(number, &text::clip(label, 200)));
        if let Some(row) = column.labels.iter().position(holds_number) {
            let cells = vec![result.rows.cell(row, column.column)];
            return Some(Fact { result: Some(result.subject.id.clone()), cells, ..Fact::given(IN_RESULT) });
        }
    }
    for column in &result.subject.summary.columns {
        if repeats(number, &column.column.name) {
            return Some(Fact::given("From a column's name"));
        }
        if let Some((low, high)) = &column.range
            && !column.column.is_measure()
            && (repeats(number, low) || repeats(number, high))
        {
            return Some(Fact::given(RANGE_END));
        }
    }
    None
}

/// Whether `source` holds this very number. `LIMIT 10` does not support "10%", but `> 0.1` does.
pub(super) fn repeats(number: &WrittenNumber, source: &str) -> bool {
    if !source.contains(|c: char| c.is_ascii_digit()) {
        return false;
    }
    for given in extract::all_numbers(source) {
        for reading in &given.readings {
            let is_same = if number.percent && !given.percent {
                reading.value < 1.0 && number.equals(reading.value * 100.0)
            } else {
                number.equals(reading.value)
            };
            if is_same {
                return true;
            }
        }
    }
    false
}
