//! Tables, the sources that group them, and the catalog that a query sees.

use crate::{Column, Data, Error, Result, Values, insight::Summary, read::FileOrigin, remote::RemoteTable, text};
use chrono::{DateTime, Utc};
use datafusion::catalog::TableProvider;
use indexmap::IndexMap;
use polars_core::frame::DataFrame;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use tokio::sync::OnceCell;
use ts_rs::TS;

/// A decision that the reader made.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct Note {
    pub text: String,
    pub column: Option<String>,
}

impl Note {
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), column: None }
    }

    pub(crate) fn on(column: &str, text: impl std::fmt::Display) -> Self {
        Self { text: format!("Column \"{column}\": {text}"), column: Some(column.into()) }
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
    pub comment: Option<String>,
    pub column_comments: IndexMap<String, String>,
    pub primary_key: Vec<String>,
    pub foreign_keys: Vec<ForeignKey>,
    pub fetched: Option<Fetched>,
    pub file: Option<FileOrigin>,
    /// The rows, when they are held in memory.
    pub data: Option<Data>,
    pub(crate) provider: Arc<dyn TableProvider>,
    pub(crate) remote: Option<Arc<RemoteTable>>,
    pub(crate) summary: Arc<OnceCell<Arc<Summary>>>,
}

impl Table {
    pub(crate) fn over(name: &str, origin: Origin, provider: Arc<dyn TableProvider>) -> Self {
        Self {
            name: name.into(),
            source: name.into(),
            origin,
            rows: None,
            notes: Vec::new(),
            comment: None,
            column_comments: IndexMap::new(),
            primary_key: Vec::new(),
            foreign_keys: Vec::new(),
            fetched: None,
            file: None,
            data: None,
            provider,
            remote: None,
            summary: Arc::default(),
        }
    }

    /// A table over rows in memory. Repeated column names are numbered.
    pub fn in_memory(name: &str, data: &Data) -> Result<Self> {
        let data = data.with_unique_names()?;
        Ok(Self {
            rows: Some(data.rows()),
            data: Some(data.clone()),
            ..Self::over(name, Origin::Memory, data.provider()?)
        })
    }

    pub fn columns(&self) -> Vec<Column> {
        Column::all(&self.provider.schema())
    }

    pub fn column_names(&self) -> Vec<String> {
        self.provider.schema().fields().iter().map(|field| field.name().clone()).collect()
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
    tables: Vec<Arc<Table>>,
}

impl Source {
    /// A source with one table, which takes its name.
    pub fn from_frame(name: &str, frame: &DataFrame) -> Result<Self> {
        let name = text::table_name(name);
        Ok(Self::new(&name, [Table::in_memory(&name, &Data::from_frame(frame)?)?]))
    }

    #[doc(hidden)]
    pub fn new(name: &str, tables: impl IntoIterator<Item = Table>) -> Self {
        Self {
            name: name.into(),
            tables: tables.into_iter().map(|table| Arc::new(Table { source: name.into(), ..table })).collect(),
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn table_names(&self) -> Vec<&str> {
        self.tables.iter().map(|table| table.name.as_str()).collect()
    }

    #[doc(hidden)]
    pub fn tables(&self) -> &[Arc<Table>] {
        &self.tables
    }
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
            && self.tables.len() == other.tables.len()
            && self.tables.iter().zip(&other.tables).all(|(a, b)| a.name == b.name && a.same_rows(b))
    }
}

/// The tables that a query may name.
#[derive(Debug, Clone, Default)]
pub struct Catalog {
    tables: Vec<Arc<Table>>,
}

impl Catalog {
    /// A later table replaces an earlier one of the same source and name.
    pub fn new<'a>(sources: impl IntoIterator<Item = &'a Source>) -> Self {
        Self::of(sources.into_iter().flat_map(|source| source.tables.iter().cloned()))
    }

    pub fn of(tables: impl IntoIterator<Item = Arc<Table>>) -> Self {
        let unique: IndexMap<_, _> =
            tables.into_iter().map(|table| ((table.source.clone(), table.name.clone()), table)).collect();
        Self { tables: unique.into_values().collect() }
    }

    pub fn tables(&self) -> &[Arc<Table>] {
        &self.tables
    }

    pub fn sources(&self) -> Vec<Source> {
        let mut groups: IndexMap<&str, Vec<Arc<Table>>> = IndexMap::new();
        for table in &self.tables {
            groups.entry(&table.source).or_default().push(table.clone());
        }
        groups.into_iter().map(|(name, tables)| Source { name: name.into(), tables }).collect()
    }

    fn is_shared_name(&self, table: &Table) -> bool {
        self.tables.iter().any(|other| other.source != table.source && other.name.eq_ignore_ascii_case(&table.name))
    }

    /// The table's name, after its source's where another table has it too.
    pub fn label(&self, table: &Table) -> String {
        if self.is_shared_name(table) { format!("{}.{}", table.source, table.name) } else { table.name.clone() }
    }

    /// The label, as it is written in SQL.
    pub fn reference(&self, table: &Table) -> String {
        let name = text::sql_name(&table.name);
        if self.is_shared_name(table) { format!("{}.{name}", text::sql_name(&table.source)) } else { name }
    }

    /// The table with this label.
    pub fn get(&self, label: &str) -> Result<&Arc<Table>> {
        self.find(None, label).or_else(|error| match label.split_once('.') {
            Some((source, name)) => self.find(Some(source), name),
            None => Err(error),
        })
    }

    /// `qualifier` is a source, or a schema of a database.
    pub(crate) fn find(&self, qualifier: Option<&str>, name: &str) -> Result<&Arc<Table>> {
        let same = |a: &str, b: &str| a.to_lowercase() == b.to_lowercase();
        let fits = |table: &&Arc<Table>| match (qualifier, table.remote.as_ref().map(|remote| &remote.path[..])) {
            (None, _) => same(&table.name, name),
            (Some(qualifier), Some([.., schema, own])) if same(schema, qualifier) && same(own, name) => true,
            (Some(qualifier), _) => {
                (same(&table.source, qualifier) || same(qualifier, "public")) && same(&table.name, name)
            }
        };
        let mut found: Vec<&Arc<Table>> = self.tables.iter().filter(fits).collect();
        if found.iter().all(|table| table.source == found[0].source) && found.iter().any(|table| table.name == name) {
            found.retain(|table| table.name == name);
        }
        match found[..] {
            [table] => Ok(table),
            [] => {
                let labels: Vec<String> = self.tables.iter().map(|table| self.label(table)).collect();
                let wanted = qualifier.map_or(name.into(), |qualifier| format!("{qualifier}.{name}"));
                Err(Error::new(format!(
                    "There is no table \"{wanted}\".{}",
                    text::suggest(&wanted, labels.iter().map(String::as_str))
                )))
            }
            _ => {
                let labels: Vec<String> = found.iter().map(|table| self.reference(table)).collect();
                Err(Error::new(format!("Several sources have a table \"{name}\". Write {}.", labels.join(" or "))))
            }
        }
    }
}
