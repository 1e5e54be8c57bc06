//! A connection to a SQLite file, which can be stopped, and which needs no writable folder.

use super::strays;
use crate::{
    Result, refuse,
    remote::{
        CONNECT_TIME, Fault,
        cells::{hexadecimal, text_or_hexadecimal},
        connections::{Connection, Driver, Row, fault},
        file_state::FileState,
    },
};
use async_trait::async_trait;
use futures::{
    StreamExt,
    stream::{self, BoxStream},
};
use sqlx::{
    AssertSqlSafe, ConnectOptions, Row as _, SqliteConnection, TypeInfo, ValueRef,
    sqlite::{SqliteConnectOptions, SqliteLockingMode, SqliteRow},
};
use std::{
    path::PathBuf,
    sync::{
        Arc,
        atomic::{AtomicI64, Ordering},
    },
    time::Duration,
};

/// Steps of SQLite's virtual machine between two checks of whether to go on.
const STEPS_PER_CHECK: i32 = 10_000;
/// A query that has enough rows does not read on to the end, so a file without locks is also checked on the way.
const ROWS_PER_CHECK: usize = 1024;
/// SQLite's codes where it cannot make the files that go with a write-ahead log: CANTOPEN and READONLY_DIRECTORY.
const NO_ROOM_FOR_LOG: [&str; 2] = ["14", "1544"];

#[derive(Clone)]
pub(super) struct SqliteFile(pub PathBuf);

pub(super) struct Session {
    connection: SqliteConnection,
    /// Set where no lock keeps writers out.
    unlocked: Option<FileState>,
    checks_left: StopOnDrop,
}

/// How many more checks statements may pass. Dropping it stops the one that runs.
struct StopOnDrop(Arc<AtomicI64>);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.store(0, Ordering::Relaxed);
    }
}

impl SqliteFile {
    pub async fn session(&self) -> Result<Session> {
        if !self.0.is_file() {
            refuse!(Io, "There is no such file.");
        }
        self.open_either_way().await.map_err(|error| fault(error).error)
    }

    async fn open_either_way(&self) -> sqlx::Result<Session> {
        // The file may be a stranger's, whose views must not call functions that have effects.
        let options = SqliteConnectOptions::new()
            .filename(&self.0)
            .read_only(true)
            .busy_timeout(CONNECT_TIME)
            .pragma("query_only", "ON")
            .pragma("trusted_schema", "OFF")
            .pragma("cell_size_check", "ON")
            .disable_statement_logging();
        match Session::open(&options, None).await {
            Err(sqlx::Error::Database(error)) if error.code().is_some_and(|code| NO_ROOM_FOR_LOG.contains(&&*code)) => {
                // Nobody has the file open, or those files would be there. `immutable` would overlook a leftover log.
                let state = FileState::of(&self.0);
                let options = if state.has_log() {
                    options.vfs("unix-none").locking_mode(SqliteLockingMode::Exclusive)
                } else {
                    options.immutable(true)
                };
                Session::open(&options, Some(state)).await
            }
            outcome => outcome,
        }
    }
}

#[async_trait]
impl Driver for SqliteFile {
    async fn connect(&self) -> Result<Box<dyn Connection>> {
        Ok(Box::new(self.session().await?))
    }
}

impl Session {
    async fn open(options: &SqliteConnectOptions, unlocked: Option<FileState>) -> sqlx::Result<Self> {
        let mut connection = options.connect().await?;
        // SQLite opens the log at the first reading.
        sqlx::raw_sql("PRAGMA schema_version").execute(&mut connection).await?;
        let checks_left = Arc::new(AtomicI64::new(i64::MAX));
        let counter = checks_left.clone();
        let may_go_on = move || counter.fetch_sub(1, Ordering::Relaxed) > 0;
        connection.lock_handle().await?.set_progress_handler(STEPS_PER_CHECK, may_go_on);
        Ok(Self { connection, unlocked, checks_left: StopOnDrop(checks_left) })
    }

    /// The rows, if they come within a number of checks. `checks` is left with those that were not used.
    pub async fn all_within(&mut self, sql: &str, checks: &mut i64) -> Option<Vec<Row>> {
        self.checks_left.0.store(*checks, Ordering::Relaxed);
        let rows = self.all(sql).await;
        *checks = self.checks_left.0.swap(i64::MAX, Ordering::Relaxed);
        rows.ok()
    }
}

#[async_trait]
impl Connection for Session {
    fn rows(&mut self, sql: String) -> BoxStream<'_, Result<Row, Fault>> {
        let unlocked = self.unlocked.as_ref();
        let rows = sqlx::raw_sql(AssertSqlSafe(sql)).fetch(&mut self.connection);
        let rows = rows.enumerate().map(move |(index, row)| {
            if row.is_err() || (index + 1).is_multiple_of(ROWS_PER_CHECK) {
                check_unchanged(unlocked)?;
            }
            row.and_then(|row| read(&row)).map_err(|error| strays::explain(&error).unwrap_or_else(|| fault(error)))
        });
        let last_check = stream::iter(std::iter::once_with(move || check_unchanged(unlocked).err().map(Err)).flatten());
        rows.chain(last_check).boxed()
    }

    async fn begin(&mut self, _: Duration, preamble: &str) -> Result<(), Fault> {
        self.all(&format!("BEGIN; {preamble}")).await.map(drop)
    }

    /// It stops when it is dropped.
    async fn cancel(&mut self) -> Result<()> {
        Ok(())
    }

    async fn close(self: Box<Self>) {
        let _ = sqlx::Connection::close(self.connection).await;
    }

    /// A new connection sees a file that was replaced.
    fn is_reusable(&self) -> bool {
        false
    }
}

fn check_unchanged(unlocked: Option<&FileState>) -> Result<(), Fault> {
    if unlocked.is_some_and(|state| !state.is_current()) {
        refuse!(Io, "The file changed while it was read, and its folder has no room for a lock. Ask again.");
    }
    Ok(())
}

fn read(row: &SqliteRow) -> sqlx::Result<Row> {
    let cells = (0..row.len()).map(|index| read_cell(row, index)).collect::<sqlx::Result<_>>()?;
    Ok(Row { cells, types: None })
}

fn read_cell(row: &SqliteRow, index: usize) -> sqlx::Result<Option<String>> {
    let value = row.try_get_raw(index)?;
    if value.is_null() {
        return Ok(None);
    }
    let text = match value.type_info().name() {
        "INTEGER" => row.try_get_unchecked::<i64, _>(index)?.to_string(),
        "REAL" => row.try_get_unchecked::<f64, _>(index)?.to_string(),
        "BLOB" => hexadecimal(row.try_get_unchecked(index)?),
        _ => text_or_hexadecimal(row.try_get_unchecked(index)?),
    };
    Ok(Some(text))
}
