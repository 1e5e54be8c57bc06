//! What PostgreSQL, MySQL and SQLite share: a read-only transaction for each query, streaming and cancelling.

use super::{Backend, Batch, CONNECT_TIME, Fault, LISTING_TIME, Statement, Type};
use crate::{Error, ErrorKind, Result, lock, refuse, text};
use async_trait::async_trait;
use datafusion::arrow::array::{ArrayRef, RecordBatch, StringBuilder};
use futures::{
    StreamExt, TryStreamExt,
    stream::{self, BoxStream},
};
use sqlx::{error::DatabaseError, mysql::MySqlDatabaseError};
use std::{
    sync::{Arc, Mutex},
    time::Duration,
};
use tokio::{sync::mpsc, time::timeout};

const MOST_IDLE: usize = 4;
/// A connection that a firewall forgot neither answers nor fails.
const IDLE_ANSWER_TIME: Duration = Duration::from_secs(5);
const BATCH_ROWS: usize = 8192;
const BATCH_BYTES: usize = 4 << 20;

#[derive(Default)]
pub(super) struct Row {
    pub cells: Vec<Option<String>>,
    /// On the first row, from a database whose types can be trusted.
    pub types: Option<Vec<Type>>,
}

impl Row {
    pub fn get(&self, index: usize) -> Option<&str> {
        self.cells.get(index)?.as_deref()
    }

    pub fn text(&self, index: usize) -> &str {
        self.get(index).unwrap_or_default()
    }

    pub fn set(&mut self, index: usize, text: &str) {
        if let Some(cell) = self.cells.get_mut(index) {
            *cell = Some(text.into());
        }
    }
}

#[async_trait]
pub(super) trait Connection: Send {
    /// Runs statements over the text protocol, in which every type has a faithful form.
    fn rows(&mut self, sql: String) -> BoxStream<'_, Result<Row, Fault>>;

    /// Starts a read-only transaction, and runs `preamble` in it. Each statement may take as long as `limit`.
    async fn begin(&mut self, limit: Duration, preamble: &str) -> Result<(), Fault>;

    /// Ends the running statement from outside. The connection is dropped afterwards.
    async fn cancel(&mut self) -> Result<()>;

    /// Says goodbye, which keeps a warning out of the server's log.
    async fn close(self: Box<Self>);

    /// Whether it may serve another query.
    fn is_reusable(&self) -> bool {
        true
    }

    async fn all(&mut self, sql: &str) -> Result<Vec<Row>, Fault> {
        self.rows(sql.into()).try_collect().await
    }
}

#[async_trait]
pub(super) trait Driver: Send + Sync + 'static {
    async fn connect(&self) -> Result<Box<dyn Connection>>;

    async fn open(&self) -> Result<Box<dyn Connection>> {
        match timeout(CONNECT_TIME, self.connect()).await {
            Ok(outcome) => outcome,
            Err(_) => refuse!(Io, "The database did not answer in time."),
        }
    }
}

pub(super) fn faulty_option(error: sqlx::Error) -> Error {
    let reason = match &error {
        sqlx::Error::Configuration(reason) => reason.to_string(),
        other => other.to_string(),
    };
    Error::of_kind(ErrorKind::Invalid, format!("An option is wrong: {reason}")).caused_by(error)
}

pub(super) fn fault(error: sqlx::Error) -> Fault {
    let Some(refusal) = error.as_database_error() else {
        let message = format!("The connection to the database failed: {error}");
        return Error::of_kind(ErrorKind::Io, message).caused_by(error).into();
    };
    let unsupported = is_unsupported(refusal);
    // Whatever its code, a database's message may quote cells.
    let message = text::clip(refusal.message(), 600);
    Fault { error: Error::of_kind(ErrorKind::Value, message).caused_by(error), unsupported }
}

/// Whether the database cannot run a query as it is written.
fn is_unsupported(error: &dyn DatabaseError) -> bool {
    // MySQL's numbers for an illegal mix of two, three or more collations, whose code says nothing.
    const MIXED_COLLATIONS: [u16; 3] = [1267, 1270, 1271];
    if let Some(error) = error.try_downcast_ref::<MySqlDatabaseError>()
        && MIXED_COLLATIONS.contains(&error.number())
    {
        return true;
    }
    let code = error.code().unwrap_or_default();
    // Syntax, names and types; missing features; overflow of a narrow integer; SQLite's code for all of those.
    code.starts_with("42") || text::listed("0A000 22003 1", &code)
}

/// Busy connections have no cap, as one query may wait on many scans at once.
pub(super) struct Pool {
    driver: Box<dyn Driver>,
    limit: Duration,
    idle: Mutex<Vec<Box<dyn Connection>>>,
    /// Each query that waits for a new connection holds a clone.
    waiting: Arc<()>,
}

type Sender = mpsc::Sender<Result<Batch, Fault>>;

impl Pool {
    /// `limit` is how long a query may take.
    pub fn new(driver: impl Driver, limit: Duration) -> Arc<Self> {
        Arc::new(Self { driver: Box::new(driver), limit, idle: Mutex::default(), waiting: Arc::default() })
    }

    /// Shows that the database answers.
    pub async fn greet(&self) -> Result<(), Fault> {
        let connection = self.begin_listing().await?;
        self.keep(connection).await;
        Ok(())
    }

    /// A transaction for reading the catalog, to be given back with [`Self::keep`].
    pub async fn begin_listing(&self) -> Result<Box<dyn Connection>> {
        self.begin(LISTING_TIME, "").await
    }

    /// Beginning shows whether an idle connection still lives.
    async fn begin(&self, limit: Duration, preamble: &str) -> Result<Box<dyn Connection>> {
        let idle = lock(&self.idle).pop();
        if let Some(mut connection) = idle
            && let Ok(Ok(())) = timeout(IDLE_ANSWER_TIME, connection.begin(limit, preamble)).await
        {
            return Ok(connection);
        }
        let _waiting = self.waiting.clone();
        let mut connection = self.driver.open().await?;
        connection.begin(limit, preamble).await.map_err(|fault| fault.error)?;
        Ok(connection)
    }

    async fn run(&self, statement: Statement, preamble: &str, sender: &Sender) -> Result<(), Fault> {
        let mut connection = tokio::select! {
            begun = self.begin(self.limit, preamble) => begun?,
            () = sender.closed() => return Ok(()),
        };
        let outcome = tokio::select! {
            outcome = send_rows(connection.as_mut(), statement, sender) => Some(outcome),
            () = sender.closed() => None,
        };
        if let Some(outcome) = outcome {
            self.keep(connection).await;
            return outcome;
        }
        // The connection is held meanwhile, so that its number cannot pass to another.
        if let Err(error) = connection.cancel().await {
            tracing::warn!(%error, "a query could not be cancelled, and runs until its time limit");
        }
        Ok(())
    }

    pub async fn keep(&self, mut connection: Box<dyn Connection>) {
        if !connection.is_reusable() {
            return;
        }
        let Ok(Ok(_)) = timeout(IDLE_ANSWER_TIME, connection.all("ROLLBACK")).await else { return };
        // A pooler may make the new connection wait until this one closes.
        let is_awaited = Arc::strong_count(&self.waiting) > 1;
        if !is_awaited && lock(&self.idle).len() < MOST_IDLE {
            lock(&self.idle).push(connection);
        } else {
            connection.close().await;
        }
    }
}

impl Backend for Pool {
    fn fetch(self: Arc<Self>, statement: Statement, preamble: String) -> BoxStream<'static, Result<Batch, Fault>> {
        let (sender, mut receiver) = mpsc::channel(2);
        // A task of its own outlives the stream, and so can still cancel.
        let task = tokio::spawn(async move {
            if let Err(fault) = self.run(statement, &preamble, &sender).await {
                let _ = sender.send(Err(fault)).await;
            }
        });
        // Without this a crash would look like the end of the rows.
        let crash = stream::once(task).filter_map(async |ended| ended.err().map(|error| Err(error.into())));
        stream::poll_fn(move |context| receiver.poll_recv(context)).chain(crash).boxed()
    }
}

async fn send_rows(connection: &mut dyn Connection, statement: Statement, sender: &Sender) -> Result<(), Fault> {
    let mut builder = BatchBuilder::new(statement.types);
    let mut rows = connection.rows(statement.sql);
    while let Some(row) = rows.try_next().await? {
        builder.push(row);
        if builder.is_full() {
            send_batch(builder.take()?, sender).await;
        }
    }
    if builder.row_count > 0 {
        send_batch(builder.take()?, sender).await;
    }
    Ok(())
}

async fn send_batch(batch: Batch, sender: &Sender) {
    if sender.send(Ok(batch)).await.is_err() {
        // Nobody listens. The caller sees that too, and cancels.
        std::future::pending::<()>().await;
    }
}

/// Gathers rows into columns of text.
struct BatchBuilder {
    types: Vec<Type>,
    columns: Vec<StringBuilder>,
    row_count: usize,
    bytes: usize,
}

impl BatchBuilder {
    fn new(types: Vec<Type>) -> Self {
        let columns = types.iter().map(|_| StringBuilder::new()).collect();
        Self { types, columns, row_count: 0, bytes: 0 }
    }

    fn push(&mut self, row: Row) {
        for (column, cell) in self.columns.iter_mut().zip(row.cells) {
            self.bytes += cell.as_ref().map_or(0, String::len);
            column.append_option(cell);
        }
        if let Some(types) = row.types {
            self.types = types;
        }
        self.row_count += 1;
    }

    fn is_full(&self) -> bool {
        self.row_count >= BATCH_ROWS || self.bytes >= BATCH_BYTES
    }

    /// The rows so far, after which the builder is empty.
    fn take(&mut self) -> Result<Batch> {
        self.row_count = 0;
        self.bytes = 0;
        let arrays = self.columns.iter_mut().map(|column| ("", Arc::new(column.finish()) as ArrayRef, true));
        let rows = RecordBatch::try_from_iter_with_nullable(arrays)?;
        Ok(Batch { rows, types: self.types.clone() })
    }
}
