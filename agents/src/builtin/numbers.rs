//! A small result's cells by their columns' names, and numbers as a sentence has them.

use candela_engine::{Data, text};
use std::collections::HashMap;

pub(super) struct Row(HashMap<String, Option<String>>);

pub(super) fn rows_of(data: &Data) -> anyhow::Result<Vec<Row>> {
    let names: Vec<String> = data.columns().into_iter().map(|column| column.name).collect();
    Ok(data.texts()?.into_iter().map(|cells| Row(names.iter().cloned().zip(cells).collect())).collect())
}

impl Row {
    pub fn has(&self, column: &str) -> bool {
        self.0.contains_key(column)
    }

    /// Empty for a missing value.
    pub fn text(&self, column: &str) -> &str {
        self.0.get(column).and_then(Option::as_deref).unwrap_or_default()
    }

    /// NaN for a missing value.
    pub fn number(&self, column: &str) -> f64 {
        self.text(column).parse().unwrap_or(f64::NAN)
    }
}

/// Rounded to two decimals, or to three digits if it is small, with its thousands grouped.
pub(super) fn number(value: f64) -> String {
    let magnitude = value.abs();
    let is_small = magnitude > 0.0 && magnitude < 1.0;
    let decimals = if is_small { (2.0 - magnitude.log10().floor()).min(15.0) as usize } else { 2 };
    with_groups(&format!("{magnitude:.decimals$}"), value < 0.0)
}

pub(super) fn with_groups(digits: &str, is_negative: bool) -> String {
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let fraction = fraction.trim_end_matches('0');
    let sign = if is_negative { "-" } else { "" };
    let point = if fraction.is_empty() { "" } else { "." };
    format!("{sign}{}{point}{fraction}", text::grouped(whole))
}
