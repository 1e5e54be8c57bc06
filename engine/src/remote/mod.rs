//! Databases, Flight SQL engines and whatever has an ADBC driver.
//!
//! A query on one database is rewritten for it ([`write`]) and runs there. Any other query runs here, and reads
//! the rows that it needs through [`provider`].

mod adbc;
mod address;
mod cells;
mod connections;
mod discovery;
mod enum_order;
mod file_state;
mod filters;
mod flight;
mod intervals;
mod listing;
mod mysql;
mod postgres;
mod provider;
mod reading;
mod relay;
mod remarks;
mod sqlite;
#[cfg(test)]
mod tests;
mod tls;
mod types;
mod urls;
mod write;
mod zones;

pub(crate) use adbc::is_duckdb_file;
pub(crate) use enum_order::keep_enum_order;
pub(crate) use intervals::show_intervals_as_sent;
pub(crate) use remarks::{explain_text_columns, remarks};
pub(crate) use zones::query_zone;
pub use zones::zone_in_address;

use crate::{Data, Engine, Error, Result, Source, Table};
use address::Address;
use datafusion::arrow::array::RecordBatch;
use discovery::Connector;
use file_state::FileState;
use futures::{FutureExt, StreamExt, stream::BoxStream};
use listing::Lister;
use provider::Provider;
use reading::Reading;
use sqlparser::ast::Query;
use std::{path::Path, sync::Arc, time::Duration};
use types::{RemoteColumn, Type};
use write::{Dialect, Statement};
use zones::Zones;

const CONNECT_TIME: Duration = Duration::from_secs(30);
const LISTING_TIME: Duration = Duration::from_secs(120);
/// How long start-up waits for a database's first answer, where there is other data to serve.
const GREETING_TIME: Duration = Duration::from_secs(5);

#[derive(Debug, Clone)]
struct RemoteTable {
    /// Its name in the database, after its schema's if it has one.
    path: Vec<String>,
    columns: Vec<RemoteColumn>,
    database: Arc<Database>,
    is_view: bool,
    type_checks: String,
}

struct Database {
    name: String,
    dialect: Dialect,
    backend: Arc<dyn Backend>,
    zones: Zones,
    file: Option<FileState>,
    sampling_slots: Arc<tokio::sync::Semaphore>,
}

/// Leaves out the back end, which holds the password.
impl std::fmt::Debug for Database {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{:?} database {}", self.dialect, self.name)
    }
}

trait Backend: Send + Sync {
    /// Runs a query, after the statements of `preamble` in the same transaction. Dropping the stream cancels it.
    fn fetch(self: Arc<Self>, statement: Statement, preamble: String) -> BoxStream<'static, Result<Batch, Fault>>;
}

/// Some rows of a result. A column of text is still to be read as its type.
struct Batch {
    rows: RecordBatch,
    types: Vec<Type>,
}

/// An error from a database.
struct Fault {
    error: Error,
    /// The database cannot run the query as it is written, though DataFusion may.
    unsupported: bool,
}

impl<E: Into<Error>> From<E> for Fault {
    fn from(error: E) -> Self {
        Self { error: error.into(), unsupported: false }
    }
}

/// Connects to a database, and lists its tables. Relative paths start at `base`.
pub(crate) async fn open(engine: &Engine, location: &str, base: &Path) -> Result<Source> {
    lister(engine, location, base)?.listed().await
}

/// The same, but a database that does not answer soon gives a source without tables for now, and a warning.
pub(crate) async fn open_without_hanging(
    engine: &Engine,
    location: &str,
    base: &Path,
) -> Result<(Source, Option<String>)> {
    let lister = lister(engine, location, base)?;
    match tokio::time::timeout(GREETING_TIME, lister.greet()).await {
        Ok(greeting) => {
            greeting?;
            Ok((lister.listed().await?, None))
        }
        Err(_) => {
            let seconds = GREETING_TIME.as_secs();
            let warning = format!("{lister}: it has not answered in {seconds} s. Its tables appear when it does.");
            Ok((lister.not_yet_listed(), Some(warning)))
        }
    }
}

fn lister(engine: &Engine, location: &str, base: &Path) -> Result<Arc<Lister>> {
    crate::http::install_tls();
    let address = Address::parse(location, base)?;
    let shown = address.to_string();
    let connector = connector(&address, engine).map_err(|error| error.within(&shown))?;
    Ok(Lister::new(connector, shown, zone_in_address(location)))
}

fn connector(address: &Address, engine: &Engine) -> Result<Box<dyn Connector>> {
    let limit = engine.limits().query_time;
    let ignores_environment = engine.source_settings.ignores_environment;
    Ok(match address {
        Address::Adbc(address) => adbc::connector(address, engine)?,
        Address::Postgres(url) => Box::new(postgres::Postgres::new(url, limit, ignores_environment)?),
        Address::MySql(url) => Box::new(mysql::MySqlServer::new(url, limit)?),
        Address::Sqlite(path) => Box::new(sqlite::Sqlite::new(path, limit)?),
        Address::Flight(url) => Box::new(flight::Flight::new(url)),
    })
}

/// Runs a resolved query in the one database that holds all its tables, if there is one and it can.
///
/// `plans_here` tells whether DataFusion accepts the query. It is awaited only where that matters.
pub(crate) async fn run_whole(
    engine: &Engine,
    query: &Query,
    tables: &[Arc<Table>],
    plans_here: impl Future<Output = Result<()>>,
) -> Result<Option<Data>> {
    let zone = query_zone(engine, tables);
    let tables: Option<Vec<&RemoteTable>> = tables.iter().map(|table| Provider::remote_table_of(table)).collect();
    let Some(tables @ [first, ..]) = tables.as_deref() else { return Ok(None) };
    let database = &first.database;
    if !tables.iter().all(|table| Arc::ptr_eq(&table.database, database)) {
        return Ok(None);
    }
    let reading = Reading::of(database, tables, &zone);
    let tables: Vec<&RemoteTable> = reading.tables.iter().map(|table| table.as_ref()).collect();
    let Some((statement, names)) = write::query(database.dialect, &tables, query, reading.is_in_query_zone) else {
        tracing::debug!(source = database.name, "the query runs here, as the database may read it differently");
        return Ok(None);
    };
    let plans_here = plans_here.shared();
    // The others answer some faulty queries, such as one with an ungrouped column, with arbitrary rows.
    if database.dialect != Dialect::Postgres {
        plans_here.clone().await?;
    }
    let mut types = statement.types.clone();
    let mut unsupported = false;
    let batches = database.fetch(statement, reading.preamble).map(|batch| match batch {
        Ok(batch) => {
            types = batch.types;
            Ok(batch.rows)
        }
        Err(fault) => {
            unsupported = fault.unsupported;
            Err(fault.error)
        }
    });
    match engine.collect(batches).await {
        Ok(batches) => cells::into_data(&names, &types, &batches).map(Some),
        Err(error) if unsupported && plans_here.await.is_ok() => {
            tracing::debug!(%error, "the query runs here, as the database refused it");
            Ok(None)
        }
        Err(error) => Err(error),
    }
}

impl Database {
    fn fetch(&self, statement: Statement, preamble: String) -> BoxStream<'static, Result<Batch, Fault>> {
        tracing::debug!(source = self.name, sql = statement.sql, "sent to the database");
        let name = self.name.clone();
        let named = move |fault: Fault| Fault { error: fault.error.within(&name), ..fault };
        self.backend.clone().fetch(statement, preamble).map(move |batch| batch.map_err(&named)).boxed()
    }
}
