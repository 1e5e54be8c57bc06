//! One database or bucket that was added on the page.

use super::stored::Place;
use crate::failure::Failure;
use candela_engine::{
    Engine, Source, Table, lock,
    read::{Location, Progress, ReadOptions},
    text,
};
use std::{
    path::Path,
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};
use tokio::sync::watch;
use tokio_util::task::AbortOnDropHandle;

/// A source that could not be opened is tried again after this, when tables are next asked for.
const RETRY_AFTER: Duration = Duration::from_secs(30);
const SQLITE_EXTENSIONS: &str = "sqlite sqlite3 db";

#[derive(Clone)]
pub(super) enum State {
    Opening,
    Open(Arc<Location>),
    Failed { cause: String, at: Instant },
}

pub(super) struct Connection {
    engine: Engine,
    pub place: Place,
    state: watch::Sender<State>,
    opening: Mutex<Option<AbortOnDropHandle<()>>>,
}

impl Connection {
    /// Opens the place in the background.
    pub fn start(engine: &Engine, place: Place) -> Arc<Self> {
        let connection = Self::new(engine, place, State::Opening);
        connection.open_in_background();
        connection
    }

    /// Opens the place, or says why it cannot.
    pub async fn open(engine: &Engine, place: Place) -> candela_engine::Result<Arc<Self>> {
        let location = locate(engine, &place).await?;
        Ok(Self::new(engine, place, State::Open(location)))
    }

    fn new(engine: &Engine, place: Place, state: State) -> Arc<Self> {
        Arc::new(Self { engine: engine.clone(), place, state: watch::Sender::new(state), opening: Mutex::default() })
    }

    /// Connects anew, so that rows, columns and summaries are read again. Until then the old tables stay.
    pub async fn refresh(&self) {
        let mut changes = self.state.subscribe();
        self.open_in_background();
        let _ = changes.changed().await;
    }

    fn open_in_background(&self) {
        let engine = self.engine.clone();
        let place = self.place.clone();
        let state = self.state.clone();
        let task = tokio::spawn(async move {
            state.send_replace(match locate(&engine, &place).await {
                Ok(location) => State::Open(location),
                Err(error) => State::Failed { cause: error.message, at: Instant::now() },
            });
        });
        *lock(&self.opening) = Some(AbortOnDropHandle::new(task));
    }

    pub fn state(&self) -> State {
        self.state.borrow().clone()
    }

    pub async fn until_settled(&self) {
        let _ = self.state.subscribe().wait_for(|state| !matches!(state, State::Opening)).await;
    }

    /// Its sources as they are now. It has none while it is not open.
    pub async fn current_sources(&self) -> Vec<Source> {
        match self.state() {
            State::Open(location) => return location.current().await.sources.clone(),
            State::Failed { at, .. } if at.elapsed() > RETRY_AFTER && !self.is_opening() => self.open_in_background(),
            _ => {}
        }
        Vec::new()
    }

    fn is_opening(&self) -> bool {
        lock(&self.opening).as_ref().is_some_and(|task| !task.is_finished())
    }
}

async fn locate(engine: &Engine, place: &Place) -> candela_engine::Result<Arc<Location>> {
    let engine = engine.with_bucket_access(place.access.clone());
    let location =
        engine.locate(&place.address, Path::new(""), &ReadOptions::default(), None, &Progress::default()).await?;
    Ok(Arc::new(location))
}

/// The tables of several sources as those of one. A table whose name is taken gets its source's before it.
pub(super) fn tables_of(sources: &[Source]) -> Vec<Table> {
    let mut tables: Vec<Table> = Vec::new();
    let mut names = std::collections::HashSet::new();
    for source in sources {
        for table in source.every_table() {
            let mut table = Table::clone(table);
            while !names.insert(table.name.clone()) {
                table.name = format!("{}_{}", source.name(), table.name);
            }
            tables.push(table);
        }
    }
    tables
}

/// The chosen tables, and the files of the chosen sets.
pub(super) fn chosen_tables(mut tables: Vec<Table>, chosen: Option<&[String]>) -> Vec<Table> {
    let Some(chosen) = chosen else { return tables };
    let listed: Vec<Table> = tables.extract_if(.., |table| table.is_listed && chosen.contains(&table.name)).collect();
    tables.retain(|file| !file.is_listed && listed.iter().any(|set| set.holds_rows_of(file)));
    [listed, tables].concat()
}

/// The address as it is stored: a database's or a bucket's, and never that of a file in the state folder.
pub(super) fn checked_address(written: &str, state_folder: &Path) -> Result<String, Failure> {
    // One that is copied from a shell or a file of settings often comes in quotes.
    let written = written.trim();
    let unquoted = ['"', '\''].into_iter().find_map(|quote| written.strip_prefix(quote)?.strip_suffix(quote));
    let written = unquoted.unwrap_or(written);
    let (scheme, rest) = match written.split_once("://") {
        Some((scheme, rest)) => (scheme.to_lowercase(), rest),
        None => (scheme_of_file(written)?.into(), written),
    };
    let system = scheme.split('+').next().unwrap_or_default();
    if text::listed("http https file", system) {
        return Err(Failure::invalid("This is a file's address. Add it with \"From a URL\", or upload it."));
    }
    if !scheme.contains("sqlite") && !scheme.contains("duckdb") {
        return Ok(written.into());
    }
    if !text::listed("sqlite duckdb", system) {
        return Err(Failure::invalid("Give the path of the database's file, such as /data/shop.duckdb."));
    }
    if system == "duckdb" && written.contains("://") && rest.contains('?') {
        return Err(Failure::invalid("A DuckDB file takes no options here. Give such an address on the command line."));
    }
    let path = database_file(rest, written.contains("://"))?;
    if state_folder.canonicalize().is_ok_and(|state_folder| path.starts_with(state_folder)) {
        return Err(Failure::invalid("This file is in Candela's own state folder."));
    }
    // The server may next be started in another folder.
    let url = url::Url::from_file_path(&path).map_err(|()| Failure::invalid("This path cannot be used."))?;
    Ok(format!("{system}:///{}", url.path()))
}

fn scheme_of_file(path: &str) -> Result<&'static str, Failure> {
    let extension = path.rsplit('.').next().unwrap_or_default().to_lowercase();
    if text::listed(SQLITE_EXTENSIONS, &extension) {
        return Ok("sqlite");
    }
    if text::listed("duckdb ddb", &extension) {
        return Ok("duckdb");
    }
    Err(Failure::invalid("Write the address like postgres://USER:PASSWORD@HOST/DATABASE or s3://BUCKET/FOLDER/."))
}

/// After `sqlite:///` comes a relative path for SQLAlchemy, and an absolute one for other tools.
fn database_file(written: &str, is_url: bool) -> Result<std::path::PathBuf, Failure> {
    let mut candidates = vec![written.to_string()];
    if is_url {
        let encoded = written.split('?').next().unwrap_or_default();
        let path = percent_encoding::percent_decode_str(encoded).decode_utf8_lossy();
        candidates = vec![path.strip_prefix('/').unwrap_or(&path).to_string(), path.to_string()];
    }
    let found = candidates.iter().filter_map(|path| Path::new(path).canonicalize().ok()).find(|path| path.is_file());
    found.ok_or_else(|| Failure::invalid("The server has no such file. To use a file of your own computer, upload it."))
}
