//! One piece of work on one connection, on a thread of its own. Dropping its future cancels its statement.

use super::drivers;
use crate::{
    Engine, Error, ErrorKind, Result,
    causes::hiding,
    data::cell_texts,
    lock, refuse,
    remote::{Batch, CONNECT_TIME, Fault, connections::Row},
    text,
};
use adbc_core::{
    CancelHandle, Connection, Database, Driver, Statement,
    error::{Error as AdbcError, Status},
    options::{OptionDatabase, OptionValue},
};
use adbc_driver_manager::{ManagedConnection, ManagedDatabase, ManagedDriver};
use datafusion::arrow::{
    array::{RecordBatch, RecordBatchReader},
    datatypes::SchemaRef,
    error::ArrowError,
};
use futures::{
    StreamExt,
    stream::{self, BoxStream},
};
use std::{
    path::PathBuf,
    sync::{Arc, Mutex, Weak},
    time::Duration,
};
use tokio::sync::{mpsc, oneshot};

/// DuckDB plans a query on the calling thread, and recurses as it does.
const STACK_BYTES: usize = 64 << 20;
/// A request to cancel is lost if it comes just before the statement starts, so it is repeated.
const CANCEL_PAUSE: Duration = Duration::from_millis(200);
const MOST_CANCELS: usize = 50;

/// All that it takes to connect.
pub(super) struct Server {
    driver_name: String,
    named_drivers: Vec<(String, PathBuf)>,
    options: Vec<(String, String)>,
    secrets: Vec<String>,
    driver: Mutex<Option<ManagedDriver>>,
    /// It is open only while work is under way, as DuckDB locks its file against writers.
    database: Mutex<Weak<ManagedDatabase>>,
}

pub(super) struct Session {
    pub connection: ManagedConnection,
    server: Arc<Server>,
    progress: Arc<Mutex<Progress>>,
    _database: Arc<ManagedDatabase>,
}

#[derive(Default)]
struct Progress {
    statement: Option<Arc<dyn CancelHandle>>,
    is_stopped: bool,
}

struct CancelOnDrop(Arc<Mutex<Progress>>);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        let mut progress = lock(&self.0);
        progress.is_stopped = true;
        if progress.statement.is_none() {
            return;
        }
        let shared = self.0.clone();
        let cancel = move || {
            for _ in 0..MOST_CANCELS {
                let Some(statement) = lock(&shared).statement.clone() else { return };
                let _ = statement.try_cancel();
                std::thread::sleep(CANCEL_PAUSE);
            }
            tracing::warn!("a query could not be cancelled, and runs on in its database");
        };
        if let Err(error) = std::thread::Builder::new().spawn(cancel) {
            tracing::warn!(%error, "a query could not be cancelled");
        }
    }
}

impl Server {
    pub fn new(engine: &Engine, driver_name: &str, options: Vec<(String, String)>, secrets: &[String]) -> Arc<Self> {
        Arc::new(Self {
            driver_name: driver_name.into(),
            named_drivers: engine.source_settings.adbc_drivers.clone(),
            options,
            secrets: secrets.to_vec(),
            driver: Mutex::default(),
            database: Mutex::default(),
        })
    }

    pub async fn work<T: Send + 'static>(
        self: Arc<Self>,
        work: impl FnOnce(&mut Session) -> Result<T, Fault> + Send + 'static,
    ) -> Result<T, Fault> {
        let progress = Arc::<Mutex<Progress>>::default();
        let _cancel = CancelOnDrop(progress.clone());
        let (connected, connecting) = oneshot::channel::<()>();
        let (ended, ending) = oneshot::channel();
        let run = move || {
            let session = self.connect(progress);
            drop(connected);
            // The session is closed before the outcome is known, so that a process does not exit beneath its driver.
            let outcome = session.map_err(Fault::from).and_then(|mut session| work(&mut session));
            let _ = ended.send(outcome);
        };
        std::thread::Builder::new().name("adbc".into()).stack_size(STACK_BYTES).spawn(run)?;
        if tokio::time::timeout(CONNECT_TIME, connecting).await.is_err() {
            refuse!(Io, "The database did not answer in time.");
        }
        ending.await.unwrap_or_else(|_| Err(Error::new("The driver crashed.").into()))
    }

    /// The rows that `work` hands on. Its second argument says whether more are wanted.
    pub fn stream(
        self: Arc<Self>,
        work: impl FnOnce(&mut Session, &dyn Fn(Batch) -> bool) -> Result<(), Fault> + Send + 'static,
    ) -> BoxStream<'static, Result<Batch, Fault>> {
        let (sender, mut receiver) = mpsc::channel(2);
        let working = self.work(move |session| work(session, &|batch| sender.blocking_send(Ok(batch)).is_ok()));
        let fault = stream::once(working).filter_map(|outcome| std::future::ready(outcome.err().map(Err)));
        stream::select(stream::poll_fn(move |context| receiver.poll_recv(context)), fault).boxed()
    }

    fn connect(self: Arc<Self>, progress: Arc<Mutex<Progress>>) -> Result<Session> {
        let database = self.open_database()?;
        let connection = database.new_connection().map_err(|error| self.connection_error(&error))?;
        Ok(Session { connection, server: self, progress, _database: database })
    }

    fn open_database(&self) -> Result<Arc<ManagedDatabase>> {
        let mut shared = lock(&self.database);
        if let Some(database) = shared.upgrade() {
            return Ok(database);
        }
        let mut driver = self.driver()?;
        let mut options = Vec::new();
        for (key, value) in &self.options {
            options.push((OptionDatabase::from(key.as_str()), OptionValue::from(value.as_str())));
        }
        let database = Arc::new(driver.new_database_with_opts(options).map_err(|error| self.connection_error(&error))?);
        *shared = Arc::downgrade(&database);
        Ok(database)
    }

    fn driver(&self) -> Result<ManagedDriver> {
        let mut loaded = lock(&self.driver);
        match &*loaded {
            Some(driver) => Ok(driver.clone()),
            None => Ok(loaded.insert(drivers::load(&self.driver_name, &self.named_drivers)?).clone()),
        }
    }

    /// A driver's errors are not kept as sources, as they may quote the address.
    fn connection_error(&self, error: &AdbcError) -> Error {
        Error::of_kind(ErrorKind::Io, format!("The database cannot be opened: {}", self.shown(&error.message)))
    }

    /// Drivers add the SQL that they were sent, which is not what the person wrote.
    fn shown(&self, message: &str) -> String {
        let before_sql = ["\nLINE ", "\nQuery was:"].iter().filter_map(|mark| message.find(mark)).min();
        let message = hiding(&message[..before_sql.unwrap_or(message.len())], &self.secrets);
        text::clip(&message.split_whitespace().collect::<Vec<_>>().join(" "), 600)
    }
}

impl Session {
    /// Drivers do not agree on the status for SQL that their database cannot run, so most count as that.
    pub fn fault(&self, error: &AdbcError) -> Fault {
        let has_sql_state = error.sqlstate[0] != 0;
        let (kind, unsupported) = match error.status {
            Status::IO if !has_sql_state => (ErrorKind::Io, false),
            Status::Cancelled | Status::Timeout | Status::Unauthenticated | Status::Unauthorized => {
                (ErrorKind::Value, false)
            }
            _ => (ErrorKind::Value, true),
        };
        Fault { error: Error::of_kind(kind, self.server.shown(&error.message)), unsupported }
    }

    fn reading_fault(&self, error: ArrowError) -> Fault {
        let message = match error {
            ArrowError::CDataInterface(message) => message,
            other => other.to_string(),
        };
        let from_driver = message.split_once("Producer error: ").map_or(message.as_str(), |(_, words)| words);
        Fault { error: Error::of_kind(ErrorKind::Value, self.server.shown(from_driver)), unsupported: true }
    }

    /// Runs a statement that gives no rows.
    pub fn execute(&mut self, sql: &str) -> Result<(), Fault> {
        self.with_statement(sql, |session, statement| {
            statement.execute_update().map(drop).map_err(|error| session.fault(&error))
        })
    }

    /// Hands each batch to `take`, for as long as that wants more. Gives the columns.
    pub fn query(
        &mut self,
        sql: &str,
        mut take: impl FnMut(RecordBatch) -> Result<bool, Fault>,
    ) -> Result<SchemaRef, Fault> {
        self.with_statement(sql, |session, statement| {
            let mut batches = statement.execute().map_err(|error| session.fault(&error))?;
            let schema = batches.schema();
            for batch in &mut batches {
                if !take(batch.map_err(|error| session.reading_fault(error))?)? {
                    // A driver may otherwise read the rest before it lets go.
                    let _ = statement.get_cancel_handle().try_cancel();
                    break;
                }
            }
            Ok(schema)
        })
    }

    /// A small result, as text.
    pub fn rows(&mut self, sql: &str) -> Result<Vec<Row>, Fault> {
        let mut rows = Vec::new();
        self.query(sql, |batch| {
            let columns = batch.columns().iter().map(cell_texts).collect::<Result<Vec<_>>>()?;
            for index in 0..batch.num_rows() {
                rows.push(Row { cells: columns.iter().map(|column| column[index].clone()).collect(), types: None });
            }
            Ok(true)
        })?;
        Ok(rows)
    }

    fn with_statement<T>(
        &mut self,
        sql: &str,
        run: impl FnOnce(&Self, &mut adbc_driver_manager::ManagedStatement) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let mut statement = self.connection.new_statement().map_err(|error| self.fault(&error))?;
        {
            let mut progress = lock(&self.progress);
            if progress.is_stopped {
                refuse!(Stopped, "The query was stopped.");
            }
            progress.statement = Some(statement.get_cancel_handle().into());
        }
        let outcome = match statement.set_sql_query(sql) {
            Ok(()) => run(self, &mut statement),
            Err(error) => Err(self.fault(&error)),
        };
        lock(&self.progress).statement = None;
        outcome
    }
}
