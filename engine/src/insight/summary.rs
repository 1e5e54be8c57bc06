//! Ranges, counts and the distinct values of text columns, computed once for each table.

use crate::{Catalog, Column, Data, Engine, Kind, Result, Table, text::quote_name};
use std::{collections::HashMap, sync::Arc};

/// Rows read from a table that is not in memory, and from a database.
const SAMPLE_ROWS: usize = 100_000;
const DATABASE_SAMPLE_ROWS: usize = 2000;
const SAMPLE_CELLS: usize = 2_000_000;
/// The index keeps this much of a table's distinct text, and no value longer than a name or a phrase.
const INDEX_BYTES: usize = 4 << 20;
const LONGEST_VALUE: usize = 120;

#[derive(Debug, Clone)]
pub struct ColumnSummary {
    pub column: Column,
    pub missing: usize,
    pub range: Option<(String, String)>,
    pub mean: Option<f64>,
    pub sum: Option<f64>,
    /// Text values with their counts, the commonest first.
    pub values: Vec<(String, usize)>,
    /// Whether `values` holds every value of the table's column.
    pub complete: bool,
}

#[derive(Debug, Clone)]
pub struct Summary {
    /// The rows that were read.
    pub rows: usize,
    /// Whether they are all of the table.
    pub whole: bool,
    pub columns: Vec<ColumnSummary>,
}

impl Engine {
    pub async fn summary(&self, table: &Arc<Table>) -> Result<Arc<Summary>> {
        let compute = async || {
            let most = if table.remote.is_some() { DATABASE_SAMPLE_ROWS } else { SAMPLE_ROWS }
                .min(SAMPLE_CELLS / table.columns().len().max(1));
            let (data, whole) = match &table.data {
                Some(data) => (data.clone(), true),
                None => {
                    let data = self
                        .query(
                            &Catalog::of([table.clone()]),
                            &format!("SELECT * FROM {} LIMIT {most}", quote_name(&table.name)),
                        )
                        .await?
                        .data;
                    (data.clone(), data.rows() < most)
                }
            };
            Ok(Arc::new(self.summarize(&data, whole).await?))
        };
        table.summary.get_or_try_init(compute).await.cloned()
    }

    /// Summarizes rows in memory. `whole` says whether they are all there are.
    pub async fn summarize(&self, data: &Data, whole: bool) -> Result<Summary> {
        let data = data.clone();
        tokio::task::spawn_blocking(move || {
            let columns = data.columns();
            let room = INDEX_BYTES / columns.iter().filter(|column| column.kind == Kind::Text).count().max(1);
            let columns = columns
                .into_iter()
                .enumerate()
                .map(|(index, column)| summarize_column(&data, index, column, room, whole));
            Ok(Summary { rows: data.rows(), whole, columns: columns.collect::<Result<_>>()? })
        })
        .await?
    }
}

fn summarize_column(data: &Data, index: usize, column: Column, room: usize, whole: bool) -> Result<ColumnSummary> {
    let missing = data.batches.iter().map(|batch| batch.column(index).logical_null_count()).sum();
    let mut summary =
        ColumnSummary { missing, range: None, mean: None, sum: None, values: Vec::new(), complete: false, column };
    let kind = summary.column.kind;
    if kind.is_numeric() || kind.is_temporal() {
        summary.range = range(data, index)?;
    }
    if kind.is_numeric() {
        let (sum, count) =
            data.numbers(index)?.into_iter().flatten().fold((0.0, 0), |(sum, count), number| (sum + number, count + 1));
        (summary.sum, summary.mean) = ((count > 0).then_some(sum), (count > 0).then(|| sum / f64::from(count)));
    }
    if matches!(kind, Kind::Text | Kind::Boolean) {
        let (mut counts, mut bytes, mut complete) = (HashMap::<String, usize>::new(), 0, whole);
        for batch in data.batches.iter() {
            for value in crate::data::cell_texts(batch.column(index))?.into_iter().flatten() {
                if let Some(count) = counts.get_mut(&value) {
                    *count += 1;
                } else if value.len() <= LONGEST_VALUE && bytes < room {
                    bytes += value.len() + 48;
                    counts.insert(value, 1);
                } else {
                    complete = false;
                }
            }
        }
        summary.values = counts.into_iter().collect();
        summary.values.sort_by(|a, b| b.1.cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
        summary.complete = complete;
    }
    Ok(summary)
}

fn range(data: &Data, index: usize) -> Result<Option<(String, String)>> {
    use datafusion::{
        functions_aggregate::min_max::{MaxAccumulator, MinAccumulator},
        logical_expr::Accumulator,
    };
    let data_type = data.schema.field(index).data_type();
    let mut ends: [Box<dyn Accumulator>; 2] =
        [Box::new(MinAccumulator::try_new(data_type)?), Box::new(MaxAccumulator::try_new(data_type)?)];
    let [low, high] = ends.each_mut().map(|end| -> Result<Option<String>> {
        data.batches.iter().try_for_each(|batch| end.update_batch(std::slice::from_ref(batch.column(index))))?;
        Ok(crate::data::cell_texts(&end.evaluate()?.to_array()?)?.pop().flatten())
    });
    Ok(low?.zip(high?))
}
