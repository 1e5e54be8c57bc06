//! A small result's cells by their columns' names, and numbers as a sentence has them.

use candela_engine::{Column, Data, FormatStyle, text};
use std::{collections::HashMap, sync::Arc};

pub(super) struct Row {
    cells: HashMap<String, Option<String>>,
    columns: Arc<[Column]>,
}

pub(super) fn rows_of(data: &Data) -> anyhow::Result<Vec<Row>> {
    let columns: Arc<[Column]> = data.columns().into();
    let mut rows = Vec::new();
    for texts in data.texts()? {
        let cells = columns.iter().map(|column| column.name.clone()).zip(texts).collect();
        rows.push(Row { cells, columns: columns.clone() });
    }
    Ok(rows)
}

impl Row {
    pub fn has(&self, column: &str) -> bool {
        self.cells.contains_key(column)
    }

    /// Empty for a missing value.
    pub fn text(&self, column: &str) -> &str {
        self.cells.get(column).and_then(Option::as_deref).unwrap_or_default()
    }

    /// NaN for a missing value.
    pub fn number(&self, column: &str) -> f64 {
        self.text(column).parse().unwrap_or(f64::NAN)
    }

    /// The cell in its column's format, as a sentence has it.
    pub fn written(&self, column: &str) -> String {
        let exact = self.text(column);
        self.column(column).map_or_else(|| exact.into(), |column| column.write_in_text(exact))
    }

    /// An amount that was computed from a column, with that column's decimals and signs.
    pub fn written_like(&self, column: &str, amount: f64) -> String {
        match self.column(column).and_then(|column| column.format.as_ref()) {
            Some(format) if format.style != FormatStyle::Plain && amount.is_finite() => {
                format.clone().with_decimals(format.decimals.unwrap_or(0).max(2)).write_in_text(&amount.to_string())
            }
            _ => number(amount),
        }
    }

    fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }
}

/// Rounded to two decimals, or to three digits if it is small, with its thousands grouped.
pub(super) fn number(value: f64) -> String {
    let magnitude = value.abs();
    let is_small = magnitude > 0.0 && magnitude < 1.0;
    let decimals = if is_small { (2.0 - magnitude.log10().floor()).min(15.0) as usize } else { 2 };
    with_groups(&format!("{magnitude:.decimals$}"), value < 0.0)
}

fn with_groups(digits: &str, is_negative: bool) -> String {
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let fraction = fraction.trim_end_matches('0');
    let sign = if is_negative { "-" } else { "" };
    let point = if fraction.is_empty() { "" } else { "." };
    format!("{sign}{}{point}{fraction}", text::grouped(whole))
}
