//! SQLite.

mod file;
mod strays;
mod typing;

use super::{
    Dialect, Fault, RemoteColumn, Type,
    connections::{Connection, Pool, Row},
    discovery::{Connector, FoundDatabase, FoundLink, FoundTable, FoundTables, TablePath},
    file_state::FileState,
};
use crate::{
    ErrorKind, Result, lock,
    text::{quote_name, quote_text},
};
use async_trait::async_trait;
use file::{Session, SqliteFile};
use std::{
    path::Path,
    sync::{Arc, Mutex},
    time::Duration,
};

const SCHEMA: &str = "main";
const SAMPLE_ROWS: usize = 500;
/// The first rows of a view may need a scan of a large table, which start-up does not wait for.
const CHECKS_FOR_A_SAMPLE: i64 = 300;
/// Enough to search about two million cells of a table for stray values.
const CHECKS_FOR_STRAYS: i64 = 1000;
/// Enough to search a column that has an index.
const LEAST_CHECKS_FOR_A_COLUMN: i64 = 2;

pub(super) struct Sqlite {
    file: SqliteFile,
    pool: Arc<Pool>,
    /// The last listing, which holds until the file changes.
    listed: Mutex<Option<(FileState, FoundTables)>>,
}

impl Sqlite {
    pub fn new(path: &Path, limit: Duration) -> Result<Self> {
        let file = SqliteFile(std::path::absolute(path)?);
        Ok(Self { pool: Pool::new(file.clone(), limit), file, listed: Mutex::default() })
    }

    async fn read_tables(&self) -> Result<FoundTables, Fault> {
        let listing = "SELECT name FROM pragma_table_list
                       WHERE schema = 'main' AND type <> 'shadow' AND name NOT GLOB 'sqlite_*'";
        let mut connection = self.file.session().await?;
        let mut tables = FoundTables::new();
        for row in connection.all(listing).await? {
            let name = row.text(0);
            match describe(&mut connection, name).await {
                Ok(table) => {
                    tables.insert(TablePath::new(SCHEMA, name), table);
                }
                Err(fault) if fault.error.kind() == ErrorKind::Io => return Err(fault),
                // Such as a view of a dropped table, or a virtual table whose extension is missing.
                Err(fault) => tracing::warn!(table = name, error = %fault.error, "a table is left out"),
            }
        }
        Box::new(connection).close().await;
        Ok(tables)
    }
}

#[async_trait]
impl Connector for Sqlite {
    fn name(&self) -> String {
        self.file.0.file_stem().unwrap_or_default().to_string_lossy().into()
    }

    async fn greet(&self) -> Result<(), Fault> {
        self.pool.greet().await
    }

    async fn list(&self) -> Result<FoundDatabase, Fault> {
        let state = FileState::of(&self.file.0);
        let known = lock(&self.listed).clone();
        let tables = match known {
            Some((known_state, tables)) if known_state == state => tables,
            _ => self.read_tables().await?,
        };
        *lock(&self.listed) = Some((state.clone(), tables.clone()));
        let database = FoundDatabase::new(Dialect::Sqlite, self.pool.clone(), SCHEMA, tables);
        Ok(FoundDatabase { file: Some(state), ..database })
    }
}

async fn describe(connection: &mut Session, name: &str) -> Result<FoundTable, Fault> {
    let literal = quote_text(name);
    let columns = format!("SELECT name, type FROM pragma_table_xinfo({literal}) WHERE hidden <> 1");
    let key = format!("SELECT name FROM pragma_table_xinfo({literal}) WHERE pk > 0 ORDER BY pk");
    // A foreign key may spell its table in any letter case, and leave out a column that is the primary key.
    let links = format!(
        "SELECT k.\"from\", t.name,
                coalesce(k.\"to\", (SELECT name FROM pragma_table_xinfo(t.name) WHERE pk = k.seq + 1))
         FROM pragma_foreign_key_list({literal}) k JOIN sqlite_schema t ON t.name = k.\"table\" COLLATE NOCASE"
    );
    let columns = connection.all(&columns).await?;
    let key = connection.all(&key).await?;
    let links = connection.all(&links).await?;
    let mut table = FoundTable {
        primary_key: key.iter().map(|row| row.text(0).into()).collect(),
        links: links.iter().filter_map(read_link).collect(),
        ..FoundTable::default()
    };
    let quoted: Vec<String> =
        columns.iter().map(|column| format!("substr(quote({}), 1, 60)", quote_name(column.text(0)))).collect();
    let sample = format!("SELECT {} FROM {} LIMIT {SAMPLE_ROWS}", quoted.join(", "), quote_name(name));
    let mut checks = CHECKS_FOR_A_SAMPLE;
    let sample = connection.all_within(&sample, &mut checks).await.unwrap_or_default();
    let mut reader = ColumnReader { connection, table_name: name, table: &mut table, checks: CHECKS_FOR_STRAYS };
    for (index, column) in columns.iter().enumerate() {
        let values = sample.iter().map(|row| row.text(index).to_string()).collect();
        reader.add_column(column.text(0), column.text(1), values).await;
    }
    Ok(table)
}

struct ColumnReader<'a> {
    connection: &'a mut Session,
    table_name: &'a str,
    table: &'a mut FoundTable,
    /// What is left for the table's further columns.
    checks: i64,
}

impl ColumnReader<'_> {
    /// `values` are literals from the first rows.
    async fn add_column(&mut self, name: &str, declared: &str, mut values: Vec<String>) {
        let kind = typing::column(name, declared, &values, &mut Vec::new()).kind;
        let mut is_searched = false;
        if is_typed(kind) {
            self.checks = self.checks.max(LEAST_CHECKS_FOR_A_COLUMN);
            let search = strays::search(self.table_name, name, kind);
            if let Some(rows) = self.connection.all_within(&search, &mut self.checks).await {
                let stray = rows.first().and_then(|row| row.get(0));
                values.extend(stray.map(|literal| if literal.is_empty() { "''".into() } else { literal.into() }));
                is_searched = true;
            }
        }
        let mut column = typing::column(name, declared, &values, &mut self.table.notes);
        if is_searched && column.kind == kind {
            let allows_empty = values.iter().any(|value| value == "''");
            self.table.type_checks += &strays::check(self.table_name, name, kind, allows_empty);
        } else if is_typed(column.kind) {
            // Without the bare column, a join would compare every row with every other.
            let reading = strays::guarded_reading(name, column.kind);
            column = RemoteColumn { reading, loosely_indexed: true, ..column };
        }
        self.table.columns.push(column);
    }
}

fn is_typed(kind: Type) -> bool {
    !matches!(kind, Type::Text | Type::Other)
}

fn read_link(row: &Row) -> Option<FoundLink> {
    let table = TablePath::new(SCHEMA, row.get(1)?);
    Some(FoundLink { column: row.get(0)?.into(), table, target: row.get(2)?.into() })
}
