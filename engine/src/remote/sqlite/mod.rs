//! SQLite.

mod typing;

use super::{
    CONNECT_TIME, Dialect, Fault,
    cells::{hexadecimal, text_or_hexadecimal},
    connections::{Connection, Driver, Pool, Row},
    discovery::{Found, FoundTable},
};
use crate::{
    refuse,
    text::{quote_name, quote_text},
};
use async_trait::async_trait;
use futures::{StreamExt, stream::BoxStream};
use indexmap::IndexMap;
use sqlx::{
    AssertSqlSafe, ConnectOptions, Row as _, SqliteConnection, TypeInfo, ValueRef,
    sqlite::{SqliteConnectOptions, SqliteRow},
};
use std::{
    path::Path,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

const SCHEMA: &str = "main";
const SAMPLE_ROWS: usize = 500;
/// Steps of SQLite's virtual machine between two looks at whether to go on.
const STEPS: i32 = 10_000;
/// The first rows of a view may need a scan of a large table, which start-up does not wait for.
const SAMPLE_LOOKS: u64 = 300;

pub(super) async fn open(path: &Path) -> Result<Found, Fault> {
    if !path.is_file() {
        refuse!("There is no such file.");
    }
    let options = SqliteConnectOptions::new()
        .filename(std::path::absolute(path)?)
        .read_only(true)
        .busy_timeout(CONNECT_TIME)
        .pragma("query_only", "ON")
        .disable_statement_logging();
    let listing = "SELECT name FROM pragma_table_list
                   WHERE schema = 'main' AND type <> 'shadow' AND name NOT GLOB 'sqlite_*'";
    let mut connection = File { options: options.clone(), looks: SAMPLE_LOOKS }.open().await?;
    let mut tables = IndexMap::new();
    for row in connection.all(listing).await? {
        match describe(connection.as_mut(), row.text(0)).await {
            Ok(table) => drop(tables.insert((SCHEMA.into(), row.text(0).into()), table)),
            // Such as a view of a dropped table, or a virtual table whose extension is missing.
            Err(fault) => tracing::warn!(table = row.text(0), error = %fault.error, "a table is left out"),
        }
    }
    connection.close().await;
    Ok(Found {
        name: path.file_stem().unwrap_or_default().to_string_lossy().into(),
        dialect: Dialect::Sqlite,
        backend: Pool::new(File { options, looks: u64::MAX }, "BEGIN".into()),
        default_schema: SCHEMA.into(),
        tables,
    })
}

async fn describe(connection: &mut dyn Connection, name: &str) -> Result<FoundTable, Fault> {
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
    let link = |row: &Row| Some((row.get(0)?.into(), (SCHEMA.into(), row.get(1)?.into()), row.get(2)?.into()));
    let mut table = FoundTable {
        primary_key: connection.all(&key).await?.iter().map(|row| row.text(0).into()).collect(),
        links: connection.all(&links).await?.iter().filter_map(link).collect(),
        ..FoundTable::default()
    };
    let quoted: Vec<String> =
        columns.iter().map(|column| format!("substr(quote({}), 1, 60)", quote_name(column.text(0)))).collect();
    let sample = format!("SELECT {} FROM {} LIMIT {SAMPLE_ROWS}", quoted.join(", "), quote_name(name));
    let sample = connection.all(&sample).await.unwrap_or_default();
    for (index, column) in columns.iter().enumerate() {
        let values: Vec<&str> = sample.iter().map(|row| row.text(index)).collect();
        table.columns.push(typing::column(column.text(0), column.text(1), &values, &mut table.notes));
    }
    Ok(table)
}

struct File {
    options: SqliteConnectOptions,
    /// How long one statement may run, in looks.
    looks: u64,
}

struct Open {
    connection: SqliteConnection,
    signals: Watched,
}

#[derive(Default)]
struct Signals {
    new_statement: AtomicBool,
    stop: AtomicBool,
}

/// Stops the running statement when it is dropped.
struct Watched(Arc<Signals>);

impl Drop for Watched {
    fn drop(&mut self) {
        self.0.stop.store(true, Ordering::Relaxed);
    }
}

#[async_trait]
impl Driver for File {
    async fn connect(&self) -> sqlx::Result<Box<dyn Connection>> {
        let mut connection = self.options.connect().await?;
        let signals = Arc::<Signals>::default();
        let (seen, most, mut looks) = (signals.clone(), self.looks, 0);
        connection.lock_handle().await?.set_progress_handler(STEPS, move || {
            looks = if seen.new_statement.swap(false, Ordering::Relaxed) { 0 } else { looks + 1 };
            looks < most && !seen.stop.load(Ordering::Relaxed)
        });
        Ok(Box::new(Open { connection, signals: Watched(signals) }))
    }
}

#[async_trait]
impl Connection for Open {
    fn rows(&mut self, sql: String) -> BoxStream<'_, sqlx::Result<Row>> {
        self.signals.0.new_statement.store(true, Ordering::Relaxed);
        sqlx::raw_sql(AssertSqlSafe(sql)).fetch(&mut self.connection).map(|row| read(&row?)).boxed()
    }

    async fn close(self: Box<Self>) {
        let _ = sqlx::Connection::close(self.connection).await;
    }
}

fn read(row: &SqliteRow) -> sqlx::Result<Row> {
    let cell = |index: usize| {
        let value = row.try_get_raw(index)?;
        if value.is_null() {
            return Ok(None);
        }
        Ok(Some(match value.type_info().name() {
            "INTEGER" => row.try_get_unchecked::<i64, _>(index)?.to_string(),
            "REAL" => row.try_get_unchecked::<f64, _>(index)?.to_string(),
            "BLOB" => hexadecimal(row.try_get_unchecked(index)?),
            _ => text_or_hexadecimal(row.try_get_unchecked(index)?),
        }))
    };
    Ok(Row { cells: (0..row.len()).map(cell).collect::<sqlx::Result<_>>()?, types: None })
}
