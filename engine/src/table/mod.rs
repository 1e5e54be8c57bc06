//! Tables, the sources that group them, and the catalog that a query sees.

mod catalog;
mod doubts;
mod file;
mod findings;
mod former;
mod listing;
mod live;
mod outline;
mod unreadable;

pub use catalog::Catalog;
pub(crate) use catalog::is_same_name;
pub use doubts::Doubts;
pub use file::{FileOrigin, ReadOptions};
pub(crate) use findings::{Conventions, Files, Findings};
pub(crate) use former::uses_name;
pub(crate) use listing::Listing;
pub(crate) use live::LiveRows;
pub use outline::{OutlineRow, RowRole};

use crate::{
    Column, Data, Result, Values,
    data::{Rollup, Unit},
    text,
};
use chrono::{DateTime, Utc};
use datafusion::catalog::TableProvider;
use indexmap::IndexMap;
use polars_core::frame::DataFrame;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::{any::Any, sync::Arc};
use tokio::sync::OnceCell;
use ts_rs::TS;

/// A decision that the reader made.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct Note {
    pub text: String,
    pub column: Option<String>,
    /// The reading option that would decide otherwise, such as `day_first`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub option: Option<String>,
    /// The labels of rows that were kept although they may be totals. An empty label stands for any row.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[ts(skip)]
    pub possible_totals: Vec<String>,
    /// Whether it only tells how the file is written, as its separator does, and so bears on no answer.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[ts(skip)]
    pub routine: bool,
}

impl Note {
    /// Is in the note that a table gets when its file changes.
    pub const READ_AGAIN: &str = ", so the table was read again at";

    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), column: None, option: None, possible_totals: Vec::new(), routine: false }
    }

    pub(crate) fn routine(text: impl Into<String>) -> Self {
        Self { routine: true, ..Self::new(text) }
    }

    pub(crate) fn on(column: &str, text: impl std::fmt::Display) -> Self {
        Self { column: Some(column.into()), ..Self::new(format!("Column \"{column}\": {text}")) }
    }

    pub(crate) fn with_option(self, option: &str) -> Self {
        Self { option: Some(option.into()), ..self }
    }
}

/// Where a table came from.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Origin {
    File,
    Upload,
    Function,
    Database,
    Memory,
}

/// The call that made a table.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct Fetched {
    pub function: String,
    #[ts(type = "Values")]
    pub args: Values,
    pub at: DateTime<Utc>,
}

/// A declared link from a column to another table of the same source.
#[derive(Debug, Clone)]
pub struct ForeignKey {
    pub column: String,
    pub table: String,
    pub target: String,
}

/// Rows that can be queried, and what is known about them.
#[derive(Debug, Clone)]
pub struct Table {
    pub name: String,
    pub source: String,
    pub origin: Origin,
    /// Unknown for a database's tables, which are not counted at start-up.
    pub rows: Option<usize>,
    pub notes: Vec<Note>,
    pub doubts: Doubts,
    /// Set where the reader may not know what the table was made from.
    pub hides_origins: bool,
    pub comment: Option<String>,
    pub column_comments: IndexMap<String, String>,
    /// The units of the columns that have one.
    pub units: IndexMap<String, Unit>,
    pub primary_key: Vec<String>,
    pub foreign_keys: Vec<ForeignKey>,
    pub fetched: Option<Fetched>,
    pub file: Option<FileOrigin>,
    /// Set for a table that a person saved. It outlasts a change of name.
    pub saved_id: Option<String>,
    /// Tells the stored rows that this table was read from apart from earlier and later ones.
    pub stamp: Option<String>,
    /// The rows, when they are held in memory.
    pub data: Option<Data>,
    /// An unlisted table answers to its name, but people and the model are not shown it. A file of a set is one.
    pub is_listed: bool,
    /// A table gives way to a namesake of a lower rank, and above rank 0 to a result too.
    pub rank: u8,
    /// Names that it answers to as long as no table has them.
    pub former_names: Vec<String>,
    /// What the reader found out about its file.
    pub(crate) findings: Arc<Findings>,
    /// Set where the rows follow files.
    pub(crate) live: Option<Arc<dyn LiveRows>>,
    pub(crate) is_unread: bool,
    pub(crate) provider: Arc<dyn TableProvider>,
    /// Set for a saved query: how its columns combined when it was saved.
    pub(crate) saved_rollups: Option<Arc<[Rollup]>>,
    /// Set where the rows are in a database.
    pub(crate) remote: Option<RemoteOrigin>,
    /// Computed once, and shared by all clones.
    pub(crate) summary: Arc<OnceCell<AnySummary>>,
    /// Set where the rows are an earlier result.
    pub(crate) result: Option<ResultOrigin>,
}

/// A table only keeps its summary. What a summary holds is for the module that computes it to know.
pub(crate) type AnySummary = Arc<dyn Any + Send + Sync>;

/// Where in a database a table is.
#[derive(Debug, Clone)]
pub(crate) struct RemoteOrigin {
    /// Its name there, after its schema's if it has one.
    pub path: Vec<String>,
    pub sampling: Arc<std::sync::Mutex<Sampling>>,
    /// Shared by the tables of a database, so that only a few are sampled at once.
    pub sampling_slots: Arc<tokio::sync::Semaphore>,
}

impl RemoteOrigin {
    pub fn in_bucket() -> Self {
        Self { path: Vec::new(), sampling: Arc::default(), sampling_slots: Arc::new(tokio::sync::Semaphore::new(1)) }
    }
}

/// The attempts at a summary of a database's table.
#[derive(Debug, Default)]
pub(crate) struct Sampling {
    /// When the first began.
    pub since: Option<tokio::time::Instant>,
    /// Closes when the last one ends.
    pub has_ended: Option<tokio::sync::watch::Receiver<()>>,
}

/// What made the rows of a result.
#[derive(Debug, Clone)]
pub(crate) struct ResultOrigin {
    definition: Option<String>,
}

impl Table {
    pub(crate) fn over(name: &str, origin: Origin, provider: Arc<dyn TableProvider>) -> Self {
        Self {
            name: name.into(),
            source: name.into(),
            origin,
            rows: None,
            notes: Vec::new(),
            doubts: Doubts::default(),
            hides_origins: false,
            comment: None,
            column_comments: IndexMap::new(),
            units: IndexMap::new(),
            primary_key: Vec::new(),
            foreign_keys: Vec::new(),
            fetched: None,
            file: None,
            saved_id: None,
            stamp: None,
            data: None,
            is_listed: true,
            rank: 0,
            former_names: Vec::new(),
            findings: Arc::default(),
            live: None,
            is_unread: false,
            provider,
            saved_rollups: None,
            remote: None,
            summary: Arc::default(),
            result: None,
        }
    }

    /// A table over rows in memory. Repeated column names are numbered.
    pub fn in_memory(name: &str, data: &Data) -> Result<Self> {
        let data = data.with_unique_names()?;
        let table = Self::over(name, Origin::Memory, data.provider()?);
        Ok(Self { rows: Some(data.rows()), units: Unit::all(&data.schema), data: Some(data), ..table })
    }

    /// A result, as a table for later queries. Repeated column names are numbered.
    ///
    /// `definition` is SQL that gives these rows from real tables alone. Rows that no query made have none.
    pub fn of_result(name: &str, data: &Data, definition: Option<String>) -> Result<Self> {
        Ok(Self { result: Some(ResultOrigin { definition }), ..Self::in_memory(name, data)? })
    }

    /// Whether its rows are in a database or a bucket, which may be slow to answer.
    pub fn is_far_away(&self) -> bool {
        self.origin == Origin::Database || self.findings.files.in_bucket.is_some()
    }

    /// Whether this is an earlier result, and not a real table.
    pub fn is_result(&self) -> bool {
        self.result.is_some()
    }

    /// The SQL that gives a result's rows from real tables alone.
    pub fn definition(&self) -> Option<&str> {
        self.result.as_ref()?.definition.as_deref()
    }

    pub fn columns(&self) -> Vec<Column> {
        let mut columns = Column::all(&self.provider.schema());
        for column in &mut columns {
            column.unit = self.units.get(&column.name).cloned();
        }
        columns
    }

    /// What the reader took the rows of its sheet for: the first and last ones, and those that are not plain data.
    pub fn outline(&self) -> &[OutlineRow] {
        &self.findings.outline
    }

    pub fn column_names(&self) -> Vec<String> {
        self.provider.schema().fields().iter().map(|field| field.name().clone()).collect()
    }

    /// `qualifier` is a source, or a schema of a database, which may have its catalog and a dot before it.
    pub(crate) fn is_called(&self, qualifier: Option<&str>, name: &str) -> bool {
        let Some(qualifier) = qualifier else { return is_same_name(&self.name, name) };
        if let Some(remote) = &self.remote
            && let [qualifiers @ .., schema, name_in_schema] = &remote.path[..]
            && (is_same_name(schema, qualifier)
                || is_same_name(&format!("{}.{schema}", qualifiers.concat()), qualifier))
            && is_same_name(name_in_schema, name)
        {
            return true;
        }
        (is_same_name(&self.source, qualifier) || is_same_name(qualifier, "public")) && is_same_name(&self.name, name)
    }

    fn was_called(&self, qualifier: Option<&str>, name: &str) -> bool {
        let is_of_source = qualifier.is_none_or(|qualifier| is_same_name(&self.source, qualifier));
        is_of_source && self.former_names.iter().any(|former| is_same_name(former, name))
    }

    /// What its database calls it, if it has another name here.
    #[doc(hidden)]
    pub fn other_name_in_database(&self) -> Option<String> {
        let path = &self.remote.as_ref()?.path;
        if path.last() == Some(&self.name) { None } else { Some(path.join(".")) }
    }

    /// Whether both stand for the very same rows.
    pub fn same_rows(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.summary, &other.summary)
    }
}

/// A named group of tables: a folder, a workbook, a database or a function's results.
#[derive(Debug, Clone)]
pub struct Source {
    name: String,
    /// Set for a database.
    listing: Option<Arc<dyn Listing>>,
    tables: Vec<Arc<Table>>,
    unlisted: Vec<Arc<Table>>,
}

impl Source {
    /// A source with one table, which takes its name.
    pub fn from_frame(name: &str, frame: &DataFrame) -> Result<Self> {
        let name = text::table_name(name);
        let table = Table::in_memory(&name, &Data::from_frame(frame)?)?;
        Ok(Self::new(&name, [table]))
    }

    #[doc(hidden)]
    pub fn new(name: &str, tables: impl IntoIterator<Item = Table>) -> Self {
        let tables = tables.into_iter().map(|table| Arc::new(Table { source: name.into(), ..table }));
        let (tables, unlisted) = tables.partition(|table| table.is_listed);
        Self { name: name.into(), listing: None, tables, unlisted }
    }

    /// The name that stands before a table's where two sources have a table of one name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names of its tables, in their order.
    pub fn table_names(&self) -> Vec<&str> {
        self.tables.iter().map(|table| table.name.as_str()).collect()
    }

    #[doc(hidden)]
    pub fn tables(&self) -> &[Arc<Table>] {
        &self.tables
    }

    /// The listed tables, and then the unlisted ones.
    #[doc(hidden)]
    pub fn every_table(&self) -> impl Iterator<Item = &Arc<Table>> {
        self.tables.iter().chain(&self.unlisted)
    }
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        let mut pairs = self.every_table().zip(other.every_table());
        self.name == other.name
            && self.unlisted.len() == other.unlisted.len()
            && self.table_names() == other.table_names()
            && pairs.all(|(table, other_table)| table.same_rows(other_table))
    }
}
