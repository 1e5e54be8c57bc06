//! From what a database's catalog lists to tables.

use super::{
    Backend, Database, Dialect, Fault, RemoteColumn, RemoteTable, Type, connections::Row, file_state::FileState,
    provider::Provider, zones::Zones,
};
use crate::{ForeignKey, Note, Origin, Table, table::RemoteOrigin, text};
use async_trait::async_trait;
use datafusion::arrow::datatypes::{DataType, Schema};
use indexmap::IndexMap;
use std::{collections::HashMap, sync::Arc};
use tokio::sync::Semaphore;

const MOST_SAMPLED_AT_ONCE: usize = 4;

/// A database whose tables can be listed. Making one does not connect.
#[async_trait]
pub(super) trait Connector: Send + Sync {
    /// What its source is called.
    fn name(&self) -> String;

    /// Shows that it answers, which is quick however many tables it has.
    async fn greet(&self) -> Result<(), Fault>;

    async fn list(&self) -> Result<FoundDatabase, Fault>;
}

/// Where a table is in its database.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct TablePath {
    /// Empty except in a Flight SQL engine, DuckDB or a warehouse.
    pub catalog: String,
    /// Empty where there are no schemas.
    pub schema: String,
    pub name: String,
}

impl TablePath {
    pub fn new(schema: &str, name: &str) -> Self {
        Self { catalog: String::new(), schema: schema.into(), name: name.into() }
    }

    /// The names that SQL joins with a dot.
    pub fn parts(&self) -> Vec<String> {
        let qualifiers = [&self.catalog, &self.schema].into_iter().filter(|part| !part.is_empty());
        qualifiers.chain([&self.name]).cloned().collect()
    }
}

/// A foreign key: `column` refers to the column `target` of `table`.
#[derive(Clone, PartialEq)]
pub(super) struct FoundLink {
    pub column: String,
    pub table: TablePath,
    pub target: String,
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct FoundTable {
    pub comment: Option<String>,
    pub columns: Vec<RemoteColumn>,
    pub primary_key: Vec<String>,
    pub links: Vec<FoundLink>,
    pub notes: Vec<Note>,
    /// Whether its rows are computed in the session's time zone.
    pub is_view: bool,
    /// SQLite's statements that fail if a column has gained values that break its type.
    pub type_checks: String,
}

pub(super) type FoundTables = IndexMap<TablePath, FoundTable>;

pub(super) struct FoundDatabase {
    pub dialect: Dialect,
    pub backend: Arc<dyn Backend>,
    pub default_catalog: String,
    pub default_schema: String,
    pub tables: FoundTables,
    pub zones: Zones,
    /// A SQLite or DuckDB file, as it was before the listing.
    pub file: Option<FileState>,
}

// The cells that both listings start with.
const SCHEMA: usize = 0;
const TABLE: usize = 1;
const COLUMN: usize = 2;
// The further cells of a listing of columns.
const DECLARED_TYPE: usize = 3;
const NEVER_NULL: usize = 4;
pub(super) const TABLE_COMMENT: usize = 5;
const COLUMN_COMMENT: usize = 6;
pub(super) const IS_VIEW: usize = 7;
// The further cells of a listing of keys, which are null for a primary key.
const TARGET_SCHEMA: usize = 3;
const TARGET_TABLE: usize = 4;
const TARGET_COLUMN: usize = 5;

/// Gathers tables from a listing of columns and one of keys. `read_column` gets a name and a declared type.
pub(super) fn tables_from(
    columns: &[Row],
    keys: &[Row],
    read_column: impl Fn(&str, &str) -> RemoteColumn,
) -> FoundTables {
    let mut tables = FoundTables::new();
    for row in columns {
        let table = tables.entry(TablePath::new(row.text(SCHEMA), row.text(TABLE))).or_default();
        table.comment = comment(row, TABLE_COMMENT);
        table.is_view = row.text(IS_VIEW) == "1";
        table.columns.push(RemoteColumn {
            never_null: row.text(NEVER_NULL) == "1",
            comment: comment(row, COLUMN_COMMENT),
            ..read_column(row.text(COLUMN), row.text(DECLARED_TYPE))
        });
    }
    for row in keys {
        let Some(table) = tables.get_mut(&TablePath::new(row.text(SCHEMA), row.text(TABLE))) else { continue };
        let column = row.text(COLUMN).to_string();
        match row.get(TARGET_COLUMN) {
            Some(target) => {
                let target_table = TablePath::new(row.text(TARGET_SCHEMA), row.text(TARGET_TABLE));
                table.links.push(FoundLink { column, table: target_table, target: target.into() });
            }
            None => table.primary_key.push(column),
        }
    }
    tables
}

fn comment(row: &Row, cell: usize) -> Option<String> {
    row.get(cell).filter(|comment| !comment.is_empty()).map(String::from)
}

impl FoundDatabase {
    pub fn new(dialect: Dialect, backend: Arc<dyn Backend>, default_schema: &str, tables: FoundTables) -> Self {
        Self {
            dialect,
            backend,
            default_catalog: String::new(),
            default_schema: default_schema.into(),
            tables,
            zones: Zones::default(),
            file: None,
        }
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        self.tables == other.tables
            && self.default_catalog == other.default_catalog
            && self.default_schema == other.default_schema
            && self.zones == other.zones
            && self.file == other.file
    }

    /// Its tables, under the names that they go by here.
    pub fn named_tables(&self, source_name: &str) -> IndexMap<TablePath, Table> {
        let database = Arc::new(Database {
            name: source_name.into(),
            dialect: self.dialect,
            backend: self.backend.clone(),
            zones: self.zones.clone(),
            file: self.file.clone(),
            sampling_slots: Arc::new(Semaphore::new(MOST_SAMPLED_AT_ONCE)),
        });
        // The default schema comes first, so its tables keep their names in a clash.
        let mut paths: Vec<&TablePath> = self.tables.keys().collect();
        paths.sort_by_cached_key(|path| (self.needed_parts(path).len(), *path));
        let wanted_names: Vec<String> = paths.iter().map(|path| self.needed_parts(path).join("_")).collect();
        let unique_names = text::unique_names(wanted_names.iter().map(String::as_str));
        let names: HashMap<TablePath, String> = paths.iter().copied().cloned().zip(unique_names).collect();
        let mut tables = IndexMap::new();
        for path in paths {
            let mut table = self.tables[path].clone().into_table(path, &names, &database);
            // Stored queries may know it by its name without the catalog.
            if path.catalog != self.default_catalog && !self.has_namesake(path) {
                let without_catalog = TablePath { catalog: self.default_catalog.clone(), ..path.clone() };
                table.former_names.push(self.needed_parts(&without_catalog).join("_"));
            }
            tables.insert(path.clone(), table);
        }
        tables
    }

    fn has_namesake(&self, path: &TablePath) -> bool {
        self.tables.keys().any(|other| other != path && other.schema == path.schema && other.name == path.name)
    }

    /// The parts of a path, without those at its start that are the default.
    fn needed_parts(&self, path: &TablePath) -> Vec<String> {
        if path.catalog != self.default_catalog {
            return path.parts();
        }
        let schema = if path.schema == self.default_schema { "" } else { &path.schema };
        TablePath::new(schema, &path.name).parts()
    }
}

impl FoundTable {
    /// For a database that describes its tables in Arrow's types.
    pub fn of_schema(schema: &Schema) -> Self {
        let mut table = Self::default();
        for field in schema.fields() {
            let data_type = match field.data_type() {
                DataType::Dictionary(_, values) => values.as_ref().clone(),
                other => other.clone(),
            };
            let metadata = field.metadata();
            let comment = metadata.get("ARROW:FLIGHT:SQL:REMARKS").or(metadata.get("comment")).cloned();
            let kind = Type::of(&data_type);
            table.columns.push(RemoteColumn { data_type, comment, ..RemoteColumn::new(field.name(), kind) });
        }
        table
    }

    /// `names` has the name that each table of the database goes by here.
    fn into_table(self, path: &TablePath, names: &HashMap<TablePath, String>, database: &Arc<Database>) -> Table {
        let mut foreign_keys = Vec::new();
        for FoundLink { column, table, target } in self.links {
            if let Some(table) = names.get(&table) {
                foreign_keys.push(ForeignKey { column, table: table.clone(), target });
            }
        }
        let mut column_comments = IndexMap::new();
        for column in &self.columns {
            if let Some(comment) = &column.comment {
                column_comments.insert(column.name.clone(), comment.clone());
            }
        }
        let name = names.get(path).unwrap_or(&path.name);
        let remote = Arc::new(RemoteTable {
            path: path.parts(),
            columns: self.columns,
            database: database.clone(),
            is_view: self.is_view,
            type_checks: self.type_checks,
        });
        Table {
            comment: self.comment,
            column_comments,
            primary_key: self.primary_key,
            foreign_keys,
            notes: self.notes,
            remote: Some(RemoteOrigin {
                path: remote.path.clone(),
                sampling: Arc::default(),
                sampling_slots: database.sampling_slots.clone(),
            }),
            ..Table::over(name, Origin::Database, Arc::new(Provider::new(remote)))
        }
    }
}
