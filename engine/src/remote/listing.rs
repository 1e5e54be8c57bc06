//! Keeps the list of a database's tables current, without letting a slow database hold anyone up.

use super::{
    LISTING_TIME,
    discovery::{Connector, FoundDatabase, TablePath},
};
use crate::{Error, ErrorKind, Result, Source, Table, TimeZone, lock, table::Listing, text};
use async_trait::async_trait;
use futures::{
    FutureExt,
    future::{BoxFuture, Shared},
};
use indexmap::IndexMap;
use std::{
    sync::{Arc, Mutex},
    time::Duration,
};
use tokio::time::{Instant, timeout, timeout_at};

/// How long a question waits for the list. A slower list serves later questions.
const PATIENCE: Duration = Duration::from_secs(1);
/// A listing is followed by a rest of its own length, or of several times that if it took longer than this.
const CHEAP: Duration = Duration::from_millis(250);
const REST_FACTOR: u32 = 5;

pub(super) struct Lister {
    connector: Box<dyn Connector>,
    /// Without its login.
    address: String,
    zone_in_address: Option<TimeZone>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    found: Option<FoundDatabase>,
    tables: IndexMap<TablePath, Table>,
    /// Counts the changes to `tables`.
    edition: u64,
    running: Option<Attempt>,
    was_slow: bool,
    has_failed: bool,
    rests_until: Option<Instant>,
}

#[derive(Clone)]
struct Attempt {
    outcome: Shared<BoxFuture<'static, Result<()>>>,
    /// Until when it is worth waiting for.
    deadline: Instant,
}

/// What a source knows of where its tables came from.
struct Edition {
    lister: Arc<Lister>,
    number: u64,
}

impl Lister {
    pub fn new(connector: Box<dyn Connector>, address: String, zone_in_address: Option<TimeZone>) -> Arc<Self> {
        Arc::new(Self { connector, address, zone_in_address, state: Mutex::default() })
    }

    pub async fn greet(&self) -> Result<()> {
        self.connector.greet().await.map_err(|fault| fault.error.within(&self.address))
    }

    /// Lists the tables, however long that takes.
    pub async fn listed(self: &Arc<Self>) -> Result<Source> {
        self.attempt().outcome.await?;
        Ok(self.source())
    }

    /// A source without tables, which are listed meanwhile.
    pub fn not_yet_listed(self: &Arc<Self>) -> Source {
        lock(&self.state).was_slow = true;
        self.attempt();
        self.source()
    }

    fn source_name(&self) -> String {
        text::table_name(&self.connector.name())
    }

    fn source(self: &Arc<Self>) -> Source {
        let state = lock(&self.state);
        let edition = Edition { lister: self.clone(), number: state.edition };
        Source::new(&self.source_name(), state.tables.values().cloned()).listed_by(Arc::new(edition))
    }

    /// The listing that is running, or else a new one. It has a task of its own, and so ends though nobody waits.
    fn attempt(self: &Arc<Self>) -> Attempt {
        let mut state = lock(&self.state);
        if let Some(running) = &state.running {
            return running.clone();
        }
        let started = Instant::now();
        let lister = self.clone();
        let task = tokio::spawn(async move {
            let found = lister.list().await;
            lister.record(found, started)
        });
        let outcome = async move { task.await? }.boxed().shared();
        let deadline = if state.was_slow { started } else { started + PATIENCE };
        state.running.insert(Attempt { outcome, deadline }).clone()
    }

    async fn list(&self) -> Result<FoundDatabase> {
        let outcome = match timeout(LISTING_TIME, self.connector.list()).await {
            Ok(outcome) => outcome.map_err(|fault| fault.error),
            Err(_) => Err(Error::of_kind(ErrorKind::Io, "The database did not list its tables in time.")),
        };
        let mut found = outcome.map_err(|error| error.within(&self.address))?;
        found.zones.in_address.clone_from(&self.zone_in_address);
        Ok(found)
    }

    /// After a failure the tables stay as they were.
    fn record(&self, found: Result<FoundDatabase>, started: Instant) -> Result<()> {
        let mut state = lock(&self.state);
        let took = started.elapsed();
        if let Err(error) = &found
            && state.edition > 0
            && !state.has_failed
        {
            tracing::warn!(%error, "the list of tables cannot be brought up to date");
        }
        state.running = None;
        state.was_slow = took > PATIENCE;
        state.has_failed = found.is_err();
        let rest = if took > CHEAP { took * REST_FACTOR } else { took };
        state.rests_until = found.is_ok().then(|| Instant::now() + rest);
        state.replace(found?, &self.source_name());
        Ok(())
    }
}

impl State {
    fn replace(&mut self, found: FoundDatabase, source_name: &str) {
        if self.found.as_ref().is_some_and(|known| known.is_same_as(&found)) {
            return;
        }
        let mut tables = found.named_tables(source_name);
        for (path, table) in &mut tables {
            let known = self.found.as_ref().and_then(|known| known.tables.get(path));
            if let Some(earlier) = self.tables.get(path)
                && known == found.tables.get(path)
            {
                table.summary = earlier.summary.clone();
                table.remote.clone_from(&earlier.remote);
            }
        }
        self.tables = tables;
        self.found = Some(found);
        self.edition += 1;
    }
}

#[async_trait]
impl Listing for Edition {
    async fn newer(&self) -> Option<Source> {
        let is_resting = lock(&self.lister.state).rests_until.is_some_and(|until| Instant::now() < until);
        if !is_resting {
            let attempt = self.lister.attempt();
            let _ = timeout_at(attempt.deadline, attempt.outcome).await;
        }
        let has_changed = lock(&self.lister.state).edition != self.number;
        has_changed.then(|| self.lister.source())
    }

    async fn first_list(&self) -> Result<()> {
        let is_listed = lock(&self.lister.state).edition > 0;
        if is_listed { Ok(()) } else { self.lister.attempt().outcome.await }
    }
}

impl std::fmt::Display for Lister {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.address)
    }
}

impl std::fmt::Debug for Edition {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "list {} of {}", self.number, self.lister)
    }
}
