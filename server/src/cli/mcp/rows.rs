//! Rows as a tool's reply, cut to fit a model's context. The reply says what was left out.

use anyhow::bail;
use candela_engine::{Column, Data, Values, text};
use serde::Serialize;
use serde_json::{Value, value::RawValue};
use std::borrow::Cow;

const MOST_ROWS: usize = 200;
/// The lengths to which values are cut, in characters. The second is tried only if not one row fits with the first.
const VALUE_LENGTHS: [usize; 2] = [1000, 100];
/// Texts beside the rows, such as an explanation, may be so many times as long as a value.
const TEXT_FACTOR: usize = 10;

pub(super) struct RowsReply {
    columns: Vec<Column>,
    rows: Vec<Vec<Box<RawValue>>>,
    row_count: Option<usize>,
    notes: Vec<String>,
    results: Option<Vec<RowsReply>>,
    more: Values,
}

/// The most that is shown.
#[derive(Clone, Copy)]
struct Cut {
    rows: usize,
    columns: usize,
    value_length: usize,
}

#[derive(Serialize)]
struct Shown<'a> {
    columns: &'a [Column],
    rows: Vec<Vec<Cow<'a, RawValue>>>,
    notes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    results: Option<Vec<Shown<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    row_count: Option<usize>,
    #[serde(flatten)]
    more: Values,
}

impl RowsReply {
    pub fn new(data: Option<&Data>, notes: Vec<String>) -> anyhow::Result<Self> {
        Ok(Self {
            columns: data.map(Data::columns).unwrap_or_default(),
            rows: data.map(|data| data.slice(0, MOST_ROWS).exact_json()).transpose()?.unwrap_or_default(),
            row_count: data.map(Data::rows),
            notes,
            results: None,
            more: Values::new(),
        })
    }

    pub fn with(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.more.insert(name.into(), value.into());
        self
    }

    pub fn with_results(self, results: Vec<Self>) -> Self {
        Self { results: Some(results), ..self }
    }

    /// Long values give way first, then rows, and last columns.
    pub fn json_within(&self, most_bytes: usize) -> anyhow::Result<String> {
        let fitting = |cut: Cut| serde_json::to_string(&self.shown(cut)).ok().filter(|json| json.len() <= most_bytes);
        let whole = Cut { rows: MOST_ROWS, columns: usize::MAX, value_length: usize::MAX };
        if let Some(json) = fitting(whole) {
            return Ok(json);
        }
        for value_length in VALUE_LENGTHS {
            if let Some(json) = largest_fitting(MOST_ROWS, |rows| fitting(Cut { rows, value_length, ..whole })) {
                return Ok(json);
            }
        }
        let narrow = |columns| fitting(Cut { rows: 1, columns, value_length: VALUE_LENGTHS[1] });
        match largest_fitting(self.columns.len(), narrow) {
            Some(json) => Ok(json),
            None => bail!("The reply does not fit in {}. Raise --reply-size.", text::size(most_bytes as u64)),
        }
    }

    fn shown(&self, cut: Cut) -> Shown<'_> {
        let columns = &self.columns[..cut.columns.min(self.columns.len())];
        let mut has_cut_values = false;
        let mut rows = Vec::new();
        for row in self.rows.iter().take(cut.rows) {
            let cells: Vec<_> = row.iter().take(columns.len()).map(|cell| clipped(cell, cut.value_length)).collect();
            has_cut_values |= cells.iter().any(|cell| matches!(cell, Cow::Owned(_)));
            rows.push(cells);
        }
        let text_length = cut.value_length.saturating_mul(TEXT_FACTOR);
        let mut notes: Vec<String> = self.notes.iter().map(|note| text::clip(note, text_length)).collect();
        if let Some(count) = self.row_count.filter(|count| *count > rows.len()) {
            notes.push(format!("These are the first {} of {}.", rows.len(), text::counted(count, "row")));
        }
        if columns.len() < self.columns.len() {
            let count = text::counted(self.columns.len(), "column");
            notes.push(format!("These are the first {} of {count}. Select those that you need.", columns.len()));
        }
        if has_cut_values {
            notes.push(format!("Long values are cut to {} characters, and end in \"…\".", cut.value_length));
        }
        let mut more = self.more.clone();
        for value in more.values_mut() {
            if let Value::String(long) = value {
                *long = text::clip(long, text_length);
            }
        }
        let results = self.results.as_ref().map(|results| results.iter().map(|result| result.shown(cut)).collect());
        Shown { columns, rows, notes, results, row_count: self.row_count, more }
    }
}

/// A number keeps all of its digits.
fn clipped(cell: &RawValue, length: usize) -> Cow<'_, RawValue> {
    let written = cell.get();
    if written.len() <= length || !written.starts_with(['"', '[', '{']) {
        return Cow::Borrowed(cell);
    }
    let whole: String = serde_json::from_str(written).unwrap_or_else(|_| written.into());
    let start = text::clip(&whole, length);
    match serde_json::value::to_raw_value(&start) {
        Ok(shorter) if start != whole => Cow::Owned(shorter),
        _ => Cow::Borrowed(cell),
    }
}

/// What `attempt` gives for the largest count from 1 to `most` that it gives anything for.
pub(super) fn largest_fitting(most: usize, attempt: impl Fn(usize) -> Option<String>) -> Option<String> {
    if let Some(all) = attempt(most) {
        return Some(all);
    }
    let counts: Vec<usize> = (1..most).collect();
    match counts.partition_point(|count| attempt(*count).is_some()) {
        0 => None,
        largest => attempt(largest),
    }
}
