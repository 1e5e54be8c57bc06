//! A table's columns at a glance.

use crate::{
    Catalog, Data, Engine, Kind, Result, Table,
    chart::round_step,
    text::{self, quote_name},
};
use schemars::JsonSchema;
use serde::Serialize;
use std::{collections::HashMap, sync::Arc};
use ts_rs::TS;

const MOST_CELLS: usize = 5_000_000;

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
        let most = MOST_CELLS / table.columns().len().max(1);
        let read = self
            .query(
                &Catalog::of([table.clone()]),
                &format!("SELECT * FROM {} LIMIT {}", quote_name(&table.name), most + 1),
            )
            .await?
            .data;
        let note = (read.rows() > most).then(|| format!("From the first {}.", text::counted(most, "row")));
        let data = read.slice(0, most);
        let summary = self.summarize(&data, true).await?;
        tokio::task::spawn_blocking(move || {
            let mut columns = Vec::new();
            for (index, column) in summary.columns.into_iter().enumerate() {
                let mut counts: HashMap<String, usize> = HashMap::new();
                data.column_texts(index)?
                    .into_iter()
                    .flatten()
                    .for_each(|value| *counts.entry(value).or_default() += 1);
                let (kind, distinct) = (column.column.kind, counts.len());
                let histogram = match kind {
                    _ if distinct <= 8 => Vec::new(),
                    _ if kind.is_numeric() => histogram(&data, index, kind)?,
                    _ if kind.is_temporal() => by_period(&counts),
                    _ => Vec::new(),
                };
                let mut top: Vec<Bar> = counts
                    .into_iter()
                    .filter(|_| histogram.is_empty())
                    .map(|(label, count)| Bar { label: text::clip(&label, 80), count })
                    .collect();
                top.sort_by(|a, b| b.count.cmp(&a.count).then_with(|| a.label.cmp(&b.label)));
                top.truncate(8);
                let (minimum, maximum) = column.range.unzip();
                columns.push(ColumnProfile {
                    name: column.column.name,
                    kind,
                    missing: column.missing,
                    distinct,
                    minimum,
                    maximum,
                    histogram,
                    top,
                });
            }
            Ok(Profile { rows: data.rows(), columns, note })
        })
        .await?
    }
}

fn histogram(data: &Data, index: usize, kind: Kind) -> Result<Vec<Bar>> {
    let values: Vec<f64> = data.numbers(index)?.into_iter().flatten().collect();
    let (low, high) =
        values.iter().fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(*value), high.max(*value)));
    let step = round_step((high - low) / 16.0).max(if kind == Kind::Integer { 1.0 } else { 0.0 });
    let first = (low / step).floor();
    let bin = |value: f64| (((value / step).floor() - first) as usize).min(40);
    let mut counts = vec![0; bin(high) + 1];
    values.iter().for_each(|value| counts[bin(*value)] += 1);
    let digits = (-step.log10().floor()).clamp(0.0, 20.0) as usize;
    let edge = |bin: usize| format!("{:.digits$}", (first + bin as f64) * step);
    Ok(counts
        .into_iter()
        .enumerate()
        .map(|(bin, count)| Bar { label: format!("{} to {}", edge(bin), edge(bin + 1)), count })
        .collect())
}

/// Counts by day, month or year: the finest that stays small.
fn by_period(counts: &HashMap<String, usize>) -> Vec<Bar> {
    let group = |length: usize| {
        let mut periods = std::collections::BTreeMap::<&str, usize>::new();
        counts
            .iter()
            .for_each(|(value, count)| *periods.entry(value.get(..length).unwrap_or(value)).or_default() += count);
        periods
    };
    let periods = [10, 7].into_iter().map(group).find(|periods| periods.len() <= 48).unwrap_or_else(|| group(4));
    periods.into_iter().map(|(label, count)| Bar { label: label.into(), count }).collect()
}
