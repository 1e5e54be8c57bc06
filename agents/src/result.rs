//! A result is one type: its name, query, rows, caveats and lineage.

use crate::{
    context::{Context, Key, Keys, Provenance},
    feed::{Feed, ResultRecord},
};
use candela_engine::{Catalog, Data, Engine, Table, chart::Chart, pipeline::Pipeline};
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct NamedResult {
    pub record: ResultRecord,
    pub data: Data,
    /// Its newest chart, when it was loaded.
    pub chart: Option<Chart>,
}

impl PartialEq for NamedResult {
    fn eq(&self, other: &Self) -> bool {
        self.record.id == other.record.id
    }
}

/// A result as context keys. Built-in keys start with `candela_`, so that no library user's key is taken.
#[derive(candela_derive::Keys)]
pub(crate) struct ResultKeys {
    /// The query that ran.
    sql: Option<String>,
    /// The query, ready for more filters and transforms.
    pipeline: Option<Pipeline>,
    /// Its rows.
    data: Data,
    /// What a reader of the result should know.
    caveats: Option<Vec<String>>,
    candela_result: NamedResult,
}

impl ResultKeys {
    /// The key of the whole result.
    pub const WHOLE: &str = "candela_result";
    /// The key under which an agent gets all the results that its step works on.
    pub const SEVERAL: &str = "candela_results";
    /// The key of the rows. An agent that writes it makes a result.
    pub const ROWS: &str = "data";

    pub fn include(key: &Key) -> bool {
        Self::keys().iter().any(|known| known.name == key.name && known.type_id == key.type_id)
    }
}

impl NamedResult {
    /// The one place where a result becomes context keys.
    pub fn keys(&self, engine: &Engine, catalog: &Catalog) -> ResultKeys {
        let sql = self.record.exported_sql();
        ResultKeys {
            sql: sql.map(String::from),
            pipeline: sql.map(|sql| Pipeline::from_result(engine, catalog, sql, self.data.clone())),
            data: self.data.clone(),
            caveats: Some(self.record.caveats()),
            candela_result: self.clone(),
        }
    }

    /// The result as a table that a query can name.
    pub fn to_table(&self) -> candela_engine::Result<Arc<Table>> {
        let definition = self.record.standalone_sql().map(String::from);
        let mut table = Table::of_result(&self.record.name, &self.data, definition)?;
        if let Some(lineage) = &self.record.lineage {
            table.doubts.possible_totals.clone_from(&lineage.possible_totals);
        }
        Ok(Arc::new(table))
    }

    pub fn provenance(&self) -> Provenance {
        let id = self.record.id.clone();
        Provenance { version: id.clone(), result: Some(id), inputs: Vec::new(), lineage: self.record.lineage.clone() }
    }

    pub fn add_to(&self, context: &mut Context, engine: &Engine, catalog: &Catalog) {
        let mut writes = Context::default();
        self.keys(engine, catalog).write(&mut writes);
        context.add(&writes, self.provenance());
    }

    /// Whether it has no rows, or none of its figures is there. A count of 0 beside a null sum is no figure.
    pub fn is_blank(&self) -> bool {
        const MOST_ROWS: usize = 1000;
        if self.data.rows() == 0 || self.data.rows() > MOST_ROWS {
            return self.data.rows() == 0;
        }
        let columns = self.data.columns();
        let has_measures = columns.iter().any(|column| column.is_measure());
        let mut cells = Vec::new();
        for index in (0..columns.len()).filter(|index| !has_measures || columns[*index].is_measure()) {
            cells.extend(self.data.column_texts(index).unwrap_or_default());
        }
        let is_nothing =
            |cell: &Option<String>| cell.is_none() || (self.data.rows() == 1 && cell.as_deref() == Some("0"));
        cells.contains(&None) && cells.iter().all(is_nothing)
    }
}

/// Keeps the rows of results and tables. The agents do not know where.
#[async_trait::async_trait]
pub trait RowStore: Send + Sync {
    /// Returns the id of the rows.
    async fn save_rows(&self, data: &Data) -> anyhow::Result<String>;
    async fn load_rows(&self, id: &str) -> anyhow::Result<Data>;
    /// Changes when the table's rows are replaced. `None` if that cannot be known.
    fn table_version(&self, table: &Table) -> Option<String>;
}

/// A conversation's results: the log, and the rows that it names.
#[derive(Clone)]
pub(crate) struct Results {
    pub feed: Feed,
    pub rows: Arc<dyn RowStore>,
}

impl Results {
    pub async fn load(&self, record: ResultRecord) -> anyhow::Result<NamedResult> {
        let data = self.rows.load_rows(&record.id).await?;
        let chart = self.feed.read(|log| log.chart_of(&record));
        Ok(NamedResult { record, data, chart })
    }
}
