//! A table's columns at a glance.

use super::ColumnSummary;
use crate::{
    Data, Engine, Kind, Result, Table,
    chart::round_step,
    text::{self, quote_name},
};
use schemars::JsonSchema;
use serde::Serialize;
use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
};
use ts_rs::TS;

const MOST_CELLS: usize = 5_000_000;
/// A column with no more distinct values than this lists them, and has no histogram.
const TOP_VALUES: usize = 8;
const LAST_BIN: usize = 40;
const MOST_PERIODS: usize = 48;

#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
pub struct Bar {
    pub label: String,
    pub count: usize,
}

#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
pub struct ColumnProfile {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: Kind,
    /// The number of missing values.
    pub missing: usize,
    pub distinct: usize,
    pub minimum: Option<String>,
    pub maximum: Option<String>,
    pub histogram: Vec<Bar>,
    pub top: Vec<Bar>,
}

#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
pub struct Profile {
    pub rows: usize,
    pub columns: Vec<ColumnProfile>,
    pub note: Option<String>,
}

impl Engine {
    /// Profiles the table, or the start of a very large one, and then says so.
    pub async fn profile(&self, table: &Arc<Table>) -> Result<Profile> {
        let table = &table.current().await;
        let row_limit = MOST_CELLS / table.columns().len().max(1);
        let sql = format!("SELECT * FROM {} LIMIT {}", quote_name(&table.name), row_limit + 1);
        let rows_read = self.query_table(table, &sql).await?;
        let mut note = None;
        if rows_read.rows() > row_limit {
            note = Some(format!("From the first {}.", text::counted(row_limit, "row")));
        }
        let data = rows_read.slice(0, row_limit);
        let summary = self.summarize(&data, true).await?;
        tokio::task::spawn_blocking(move || {
            let mut columns = Vec::new();
            for (index, column) in summary.columns.into_iter().enumerate() {
                columns.push(profile_column(&data, index, column)?);
            }
            Ok(Profile { rows: data.rows(), columns, note })
        })
        .await?
    }
}

fn profile_column(data: &Data, index: usize, summary: ColumnSummary) -> Result<ColumnProfile> {
    let mut counts: HashMap<String, usize> = HashMap::new();
    for value in data.column_texts(index)?.into_iter().flatten() {
        *counts.entry(value).or_default() += 1;
    }
    let kind = summary.column.kind;
    let distinct = counts.len();
    let histogram = if distinct > TOP_VALUES && kind.is_numeric() {
        histogram(data, index, kind)?
    } else if distinct > TOP_VALUES && kind.is_temporal() {
        by_period(&counts)
    } else {
        Vec::new()
    };
    let top = if histogram.is_empty() { commonest(counts) } else { Vec::new() };
    let (minimum, maximum) = summary.range.unzip();
    let name = summary.column.name;
    Ok(ColumnProfile { name, kind, missing: summary.missing, distinct, minimum, maximum, histogram, top })
}

fn commonest(counts: HashMap<String, usize>) -> Vec<Bar> {
    let mut bars: Vec<Bar> =
        counts.into_iter().map(|(value, count)| Bar { label: text::clip(&value, 80), count }).collect();
    bars.sort_by(|a, b| b.count.cmp(&a.count).then_with(|| a.label.cmp(&b.label)));
    bars.truncate(TOP_VALUES);
    bars
}

fn histogram(data: &Data, index: usize, kind: Kind) -> Result<Vec<Bar>> {
    let values: Vec<f64> = data.numbers(index)?.into_iter().flatten().collect();
    let lowest = values.iter().copied().fold(f64::MAX, f64::min);
    let highest = values.iter().copied().fold(f64::MIN, f64::max);
    let smallest_step = if kind == Kind::Integer { 1.0 } else { 0.0 };
    let step = round_step((highest - lowest) / 16.0).max(smallest_step);
    let first_step = (lowest / step).floor();
    let bin_of = |value: f64| (((value / step).floor() - first_step) as usize).min(LAST_BIN);
    let mut counts = vec![0; bin_of(highest) + 1];
    for value in values {
        counts[bin_of(value)] += 1;
    }
    let decimals = (-step.log10().floor()).clamp(0.0, 20.0) as usize;
    let edge = |bin: usize| format!("{:.decimals$}", (first_step + bin as f64) * step);
    let mut bars = Vec::new();
    for (bin, count) in counts.into_iter().enumerate() {
        bars.push(Bar { label: format!("{} to {}", edge(bin), edge(bin + 1)), count });
    }
    Ok(bars)
}

/// Counts by day, month or year: the finest that stays small.
fn by_period(counts: &HashMap<String, usize>) -> Vec<Bar> {
    let mut periods: BTreeMap<&str, usize> = BTreeMap::new();
    for pattern in ["yyyy-mm-dd", "yyyy-mm", "yyyy"] {
        periods.clear();
        for (value, count) in counts {
            let period = value.get(..pattern.len()).unwrap_or(value);
            *periods.entry(period).or_default() += count;
        }
        if periods.len() <= MOST_PERIODS {
            break;
        }
    }
    periods.into_iter().map(|(label, count)| Bar { label: label.into(), count }).collect()
}
