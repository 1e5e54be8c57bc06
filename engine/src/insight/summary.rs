//! Ranges, counts and the distinct values of text columns, computed once for each table.

use super::{
    Exposure,
    exposure::{ContentScan, column_exposure},
    joins::TableKeys,
};
use crate::{
    Catalog, Column, Data, Engine, Kind, Result, Table, data::cell_texts, table::AnySummary, text::quote_name,
};
use datafusion::{
    functions_aggregate::min_max::{MaxAccumulator, MinAccumulator},
    logical_expr::Accumulator,
};
use std::{collections::HashMap, sync::Arc, time::Duration};
use tokio::sync::OnceCell;

/// Rows read from a table that is not in memory, and from a database.
const SAMPLE_ROWS: usize = 100_000;
const DATABASE_SAMPLE_ROWS: usize = 2000;
const SAMPLE_CELLS: usize = 2_000_000;
/// The index keeps this much of a table's distinct text, and no value longer than a name or a phrase.
const INDEX_BYTES: usize = 4 << 20;
const LONGEST_VALUE: usize = 120;
/// What the index spends on a value, besides its text.
const BYTES_PER_VALUE: usize = 48;
/// Text that the index has no room for is searched for secrets up to this many times that room.
const SCAN_FACTOR: usize = 4;
/// The last rows of a result are shown as well as the first, so they are always searched.
const LAST_ROWS_SCANNED: usize = 50;
/// How long the dates of a sampled file, and of a sampled database table, are searched for their ends.
const FILE_RANGE_TIME: Duration = Duration::from_secs(5);
const DATABASE_RANGE_TIME: Duration = Duration::from_secs(2);

/// What the rows that were read show of one column.
#[derive(Debug, Clone)]
pub struct ColumnSummary {
    pub column: Column,
    pub missing: usize,
    /// The lowest and highest value among the rows that were read.
    pub range: Option<(String, String)>,
    /// The first and last date or time in the whole table, if they were cheap to find.
    pub true_range: Option<(String, String)>,
    pub mean: Option<f64>,
    pub sum: Option<f64>,
    /// Text values with their counts, the commonest first.
    pub values: Vec<(String, usize)>,
    /// Whether `values` holds every value of the table's column.
    pub complete: bool,
    /// How much of the column a model should see. The other fields are filled whatever this is.
    pub exposure: Exposure,
    /// Why the values are held back, such as "looks like a password".
    pub exposure_reason: Option<&'static str>,
}

/// What is known of a table from all its rows, or from its first ones.
#[derive(Debug, Clone)]
pub struct Summary {
    /// The rows that were read.
    pub rows: usize,
    /// Whether they are all of the table.
    pub whole: bool,
    pub columns: Vec<ColumnSummary>,
    /// Filled when joins are first looked for.
    pub(super) keys: OnceCell<Arc<TableKeys>>,
}

impl Summary {
    /// The table's summary, if it has been computed.
    pub(super) fn known(table: &Table) -> Option<&Self> {
        table.summary.get()?.downcast_ref()
    }

    /// The column with exactly this name.
    pub fn column(&self, name: &str) -> Option<&ColumnSummary> {
        self.columns.iter().find(|summary| summary.column.name == name)
    }
}

impl Engine {
    /// The table's summary, which is computed on the first call.
    pub async fn summary(&self, table: &Arc<Table>) -> Result<Arc<Summary>> {
        let table = &if table.is_unread() { table.current().await } else { table.clone() };
        let kept = table.summary.get_or_try_init(|| self.summary_to_keep(table)).await?;
        kept.clone().downcast().map_err(|_| crate::Error::new("The table holds something other than its summary."))
    }

    /// A summary that has at least this column. From a bucket, the other columns' first rows would be whole row groups.
    pub(super) async fn summary_with(&self, table: &Arc<Table>, column: &str) -> Result<Arc<Summary>> {
        let is_large_in_bucket = table.findings.files.in_bucket.is_some() && table.rows > Some(DATABASE_SAMPLE_ROWS);
        if !is_large_in_bucket || table.summary.initialized() {
            return self.summary(table).await;
        }
        let sql =
            format!("SELECT {} FROM {} LIMIT {DATABASE_SAMPLE_ROWS}", quote_name(column), quote_name(&table.name));
        let sample = self.query_table(table, &sql).await?;
        Ok(Arc::new(self.summarize(&sample, false).await?))
    }

    async fn summary_to_keep(&self, table: &Arc<Table>) -> Result<AnySummary> {
        Ok(Arc::new(self.summarize_table(table).await?))
    }

    /// Summarizes rows in memory. `whole` says whether they are all there are.
    pub async fn summarize(&self, data: &Data, whole: bool) -> Result<Summary> {
        // Waking another thread would cost more than the work.
        const SMALL_BYTES: usize = 16 << 10;
        if data.rows() <= 100 && data.bytes() <= SMALL_BYTES {
            return summarize_rows(data, whole);
        }
        let data = data.clone();
        tokio::task::spawn_blocking(move || summarize_rows(&data, whole)).await?
    }

    /// Runs a query that reads one table.
    pub(super) async fn query_table(&self, table: &Arc<Table>, sql: &str) -> Result<Data> {
        Ok(self.query(&Catalog::of([table.clone()]), sql).await?.data)
    }

    async fn summarize_table(&self, table: &Arc<Table>) -> Result<Summary> {
        if let Some(data) = &table.data {
            return self.summarize(data, true).await;
        }
        let sample_rows = if table.is_far_away() { DATABASE_SAMPLE_ROWS } else { SAMPLE_ROWS };
        let row_limit = sample_rows.min(SAMPLE_CELLS / table.columns().len().max(1));
        let sql = format!("SELECT * FROM {} LIMIT {row_limit}", quote_name(&table.name));
        let sample = self.query_table(table, &sql).await?;
        let mut summary = self.summarize(&sample, sample.rows() < row_limit).await?;
        if !summary.whole
            && let Err(error) = self.add_true_ranges(table, &mut summary).await
        {
            tracing::debug!(table = table.name, %error, "the range of the dates stays unknown");
        }
        Ok(summary)
    }

    /// Asks the whole table, in one query, where its dates and times begin and end. A slow answer is given up.
    async fn add_true_ranges(&self, table: &Arc<Table>, summary: &mut Summary) -> Result<()> {
        let dated: Vec<&mut ColumnSummary> =
            summary.columns.iter_mut().filter(|summary| is_date_or_time(summary.column.kind)).collect();
        if dated.is_empty() {
            return Ok(());
        }
        let ends: Vec<String> =
            dated.iter().map(|summary| format!("min({0}), max({0})", quote_name(&summary.column.name))).collect();
        let sql = format!("SELECT {} FROM {}", ends.join(", "), quote_name(&table.name));
        let time_limit = if table.is_far_away() { DATABASE_RANGE_TIME } else { FILE_RANGE_TIME };
        let Ok(found) = tokio::time::timeout(time_limit, self.query_table(table, &sql)).await else { return Ok(()) };
        let cells = found?.texts()?.concat();
        for (summary, ends) in dated.into_iter().zip(cells.chunks_exact(2)) {
            summary.true_range = ends[0].clone().zip(ends[1].clone());
        }
        Ok(())
    }
}

fn is_date_or_time(kind: Kind) -> bool {
    kind.is_temporal() || kind == Kind::Time
}

fn summarize_rows(data: &Data, whole: bool) -> Result<Summary> {
    let text_columns = data.columns().iter().filter(|column| column.kind == Kind::Text).count();
    let index_room = INDEX_BYTES / text_columns.max(1);
    let mut columns = Vec::new();
    for (index, column) in data.columns().into_iter().enumerate() {
        columns.push(summarize_column(data, index, column, index_room, whole)?);
    }
    Ok(Summary { rows: data.rows(), whole, columns, keys: OnceCell::new() })
}

fn summarize_column(data: &Data, index: usize, column: Column, room: usize, whole: bool) -> Result<ColumnSummary> {
    let kind = column.kind;
    let mut scan = ContentScan::new(&column.name);
    let mut summary = ColumnSummary {
        column,
        missing: data.batches.iter().map(|batch| batch.column(index).logical_null_count()).sum(),
        range: None,
        true_range: None,
        mean: None,
        sum: None,
        values: Vec::new(),
        complete: false,
        exposure: Exposure::Values,
        exposure_reason: None,
    };
    let mut numbers = Vec::new();
    if kind.is_numeric() {
        summary.range = range(data, index)?;
        numbers.extend(data.numbers(index)?.into_iter().flatten());
        if !numbers.is_empty() {
            let sum = numbers.iter().fold(0.0, |sum, number| sum + number);
            summary.sum = Some(sum);
            summary.mean = Some(sum / numbers.len() as f64);
        }
        if ContentScan::may_find_card_among(&numbers) {
            scan_cells(data, index, room * SCAN_FACTOR, &mut scan)?;
        }
    } else if is_date_or_time(kind) {
        let range = range(data, index)?;
        if whole {
            summary.true_range = range.clone();
        }
        if kind.is_temporal() {
            summary.range = range;
        }
    } else if matches!(kind, Kind::Text | Kind::Boolean) {
        let holds_all = index_values(data, index, room, &mut summary.values, &mut scan)?;
        summary.complete = whole && holds_all;
    } else {
        // Lists and records hold text too. One that cannot be written as text cannot be shown either.
        scan_cells(data, index, room * SCAN_FACTOR, &mut scan).ok();
    }
    if let Some((exposure, reason)) = column_exposure(&summary.column, &numbers, &scan) {
        summary.exposure = exposure;
        summary.exposure_reason = Some(reason);
    }
    Ok(summary)
}

/// Counts a column's distinct values into `values`, and says whether all had room. Each one kept is scanned.
fn index_values(
    data: &Data,
    index: usize,
    room: usize,
    values: &mut Vec<(String, usize)>,
    scan: &mut ContentScan,
) -> Result<bool> {
    let mut counts: HashMap<String, usize> = HashMap::new();
    let mut indexed_bytes = 0;
    let mut left_out_bytes = 0;
    for batch in data.batches.iter() {
        for value in cell_texts(batch.column(index))?.into_iter().flatten() {
            if let Some(count) = counts.get_mut(&value) {
                *count += 1;
            } else if value.len() <= LONGEST_VALUE && indexed_bytes < room {
                indexed_bytes += value.len() + BYTES_PER_VALUE;
                scan.read(&value);
                counts.insert(value, 1);
            } else {
                if left_out_bytes < room * SCAN_FACTOR {
                    scan.read(&value);
                }
                left_out_bytes += value.len().max(1);
            }
        }
    }
    if left_out_bytes >= room * SCAN_FACTOR {
        scan_last_rows(data, index, scan)?;
    }
    values.extend(counts);
    values.sort_by(|a, b| b.1.cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
    Ok(left_out_bytes == 0)
}

/// Scans a column that has no index: its first `room` bytes and its last rows.
fn scan_cells(data: &Data, index: usize, room: usize, scan: &mut ContentScan) -> Result<()> {
    let mut scanned_bytes = 0;
    for batch in data.batches.iter() {
        for value in cell_texts(batch.column(index))?.into_iter().flatten() {
            if scanned_bytes >= room {
                return scan_last_rows(data, index, scan);
            }
            scan.read(&value);
            scanned_bytes += value.len();
        }
    }
    Ok(())
}

fn scan_last_rows(data: &Data, index: usize, scan: &mut ContentScan) -> Result<()> {
    let last_rows = data.slice(data.rows().saturating_sub(LAST_ROWS_SCANNED), LAST_ROWS_SCANNED);
    for value in last_rows.column_texts(index)?.into_iter().flatten() {
        scan.read(&value);
    }
    Ok(())
}

fn range(data: &Data, index: usize) -> Result<Option<(String, String)>> {
    let data_type = data.schema.field(index).data_type();
    let lowest = accumulate(data, index, MinAccumulator::try_new(data_type)?)?;
    let highest = accumulate(data, index, MaxAccumulator::try_new(data_type)?)?;
    Ok(lowest.zip(highest))
}

fn accumulate(data: &Data, index: usize, mut accumulator: impl Accumulator) -> Result<Option<String>> {
    for batch in data.batches.iter() {
        accumulator.update_batch(std::slice::from_ref(batch.column(index)))?;
    }
    let result = accumulator.evaluate()?.to_array()?;
    Ok(cell_texts(&result)?.pop().flatten())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::read::{Progress, ReadOptions};
    use datafusion::{
        arrow::array::{ArrayRef, Date32Array},
        parquet::arrow::ArrowWriter,
    };
    use sqlx::Connection;

    fn ends(first: &str, last: &str) -> Option<(String, String)> {
        Some((first.into(), last.into()))
    }

    #[tokio::test]
    async fn dates_and_times_in_memory_have_a_true_range() {
        let (engine, _folder) = Engine::scratch();
        let table = engine.read_text("visits", "day,at,n\n2024-03-01,09:30:00,1\n2023-01-05,17:00:00,2\n");
        let summary = engine.summary(&Arc::new(table)).await.unwrap();
        assert_eq!(summary.columns[0].true_range, ends("2023-01-05", "2024-03-01"));
        assert_eq!(summary.columns[1].true_range, ends("09:30:00", "17:00:00"));
        assert_eq!(summary.columns[2].true_range, None);
    }

    #[tokio::test]
    async fn a_sample_alone_gives_no_true_range() {
        let (engine, _folder) = Engine::scratch();
        let sample = engine.read_text("visits", "day\n2024-03-01\n").data.unwrap();
        assert_eq!(engine.summarize(&sample, false).await.unwrap().columns[0].true_range, None);
    }

    #[tokio::test]
    async fn the_true_range_of_a_large_file_reaches_past_its_sample() {
        let (engine, folder) = Engine::scratch();
        let days = std::iter::repeat_n(1, SAMPLE_ROWS + 10).chain([0, 365]);
        let days: ArrayRef = Arc::new(Date32Array::from_iter_values(days));
        let data = Data::from_arrays(vec![("day".into(), days)]).unwrap();
        let path = folder.path().join("visits.parquet");
        let mut writer = ArrowWriter::try_new(std::fs::File::create(&path).unwrap(), data.schema, None).unwrap();
        writer.write(&data.batches[0]).unwrap();
        writer.close().unwrap();

        let tables = engine.read_file(&path, "visits.parquet", &ReadOptions::default(), &Progress::default()).await;
        let summary = engine.summary(&Arc::new(tables.unwrap().remove(0))).await.unwrap();
        assert_eq!(summary.columns[0].range, ends("1970-01-02", "1970-01-02"));
        assert_eq!(summary.columns[0].true_range, ends("1970-01-01", "1971-01-01"));
    }

    #[tokio::test]
    async fn the_true_range_of_a_database_table_reaches_past_its_sample() {
        let (engine, folder) = Engine::scratch();
        let url = format!("sqlite://{}?mode=rwc", folder.path().join("visits.db").display());
        let mut connection = sqlx::SqliteConnection::connect(&url).await.unwrap();
        let fill = "CREATE TABLE visits (day DATE);
            WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 3653)
            INSERT INTO visits SELECT date('2000-01-01', i || ' days') FROM n";
        sqlx::raw_sql(fill).execute(&mut connection).await.unwrap();

        let source = crate::remote::open(&engine, "visits.db", folder.path()).await.unwrap();
        let summary = engine.summary(&source.tables()[0]).await.unwrap();
        assert!(!summary.whole);
        assert_eq!(summary.columns[0].true_range, ends("2000-01-01", "2010-01-01"));
    }
}
