//! Opens a source once for each of its settings, and again when it is due for a refresh.

use super::{Visit, files, live};
use crate::{
    memo::Memo,
    parts,
    schema::Family,
    yaml::{Node, Reference},
};
use candela_engine::{
    Catalog, Data, Error, Result, Source, Table,
    functions::describe,
    lock,
    pipeline::{Expression, Pipeline},
    read::{Progress, ReadOptions},
    refuse, text,
};
use serde_json::Value;
use std::{
    collections::HashMap,
    sync::Arc,
    time::{Duration, Instant},
};

/// The steps whose results are kept for one source, whoever asked for them.
const MOST_STEPS: usize = 512;
/// How long results from a database or a website are kept, where no layout says.
const CHANGING_SOURCE_LIFETIME: Duration = Duration::from_secs(300);

/// Visitors who want the same source at once wait for one reading.
pub(crate) type Slot = Arc<tokio::sync::Mutex<Option<Arc<Opened>>>>;

pub(crate) struct Opened {
    pub(super) key: String,
    pub(super) source: Source,
    /// The columns that pandas would hold as each table's index.
    pub(super) indexes: HashMap<String, Vec<String>>,
    pub(super) steps: Memo<Pipeline>,
    at: Instant,
}

impl Opened {
    pub(super) fn table(&self, wanted: Option<&str>) -> Result<&Arc<Table>> {
        let (tables, source, names) = (self.source.tables(), self.source.name(), self.source.table_names());
        let Some(wanted) = wanted else {
            let [only] = tables else {
                refuse!("The source \"{source}\" has several tables. Give a table: {}.", text::some_of(&names, 20))
            };
            return Ok(only);
        };
        let loosely = || tables.iter().find(|table| text::table_name(&table.name) == text::table_name(wanted));
        let missing = || {
            Error::new(format!("The source \"{source}\" has no table \"{wanted}\".{}", text::suggest(wanted, names)))
        };
        tables.iter().find(|table| table.name == wanted).or_else(loosely).ok_or_else(missing)
    }
}

impl Visit {
    pub(crate) async fn sources(&self) -> Result<Vec<Source>> {
        let mut sources = Vec::new();
        for (name, definition) in &self.spec.model.sources {
            match self.open(name).await {
                Ok(opened) => sources.push(opened.source.clone()),
                // It may well open with the values of a real visitor.
                Err(_) if self.varies_by_visitor(&definition.node) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(sources)
    }

    fn varies_by_visitor(&self, node: &Node) -> bool {
        let is_fixed = |variable: &Node| matches!(variable.text_of("type").as_deref(), Some("constant" | "env"));
        node.references().into_iter().any(|(_, reference)| match reference {
            Reference::External(external) => external.provider.is_visitors(),
            Reference::Variable(name) => {
                self.spec.model.variables.get(name).is_some_and(|own| !is_fixed(own) || self.varies_by_visitor(own))
            }
            _ => false,
        })
    }

    pub(super) async fn open(&self, name: &str) -> Result<Arc<Opened>> {
        if let Some(known) = lock(&self.sources).get(name) {
            return known.clone();
        }
        let opened = self.open_if_due(name).await.map_err(|error| error.within(&format!("Source \"{name}\"")));
        lock(&self.sources).insert(name.into(), opened.clone());
        opened
    }

    async fn open_if_due(&self, name: &str) -> Result<Arc<Opened>> {
        let Some(definition) = self.spec.model.sources.get(name) else { refuse!("there is no such source.") };
        let filled = self.filled(&definition.node, self.spec.schemas.of(Family::Source)).await?;
        let key = self.key((name, filled.to_string()));
        let slot = self.spec.opened.get_or(&key, Slot::default);
        let mut held = slot.lock().await;
        let lifetime = match definition.refresh_ms {
            // A page asks at this very rate, and must not miss a turn by asking a moment early.
            Some(rate) => Duration::from_millis(u64::from(rate) * 9 / 10),
            None if filled["type"] == "database" || filled["type"] == "live" => CHANGING_SOURCE_LIFETIME,
            None => Duration::MAX,
        };
        if let Some(fresh) = held.as_ref().filter(|opened| opened.at.elapsed() < lifetime) {
            return Ok(fresh.clone());
        }
        let mut indexes = HashMap::new();
        let provided = self.spec.provided.iter().find(|source| source.name() == name);
        let tables = match (provided, self.spec.registry.sources.get(filled["type"].as_str().unwrap_or_default())) {
            (Some(source), _) => source.tables().iter().map(|table| Table::clone(table)).collect(),
            (_, Some(read)) => vec![Table::in_memory(name, &Data::from_frame(&isolated(read(filled)).await?)?)?],
            _ => self.read(&definition.node, filled, &mut indexes).await?,
        };
        let (source, at) = (Source::new(name, tables), Instant::now());
        Ok(held
            .insert(Arc::new(Opened { key: self.key((key, at)), source, indexes, steps: Memo::new(MOST_STEPS), at }))
            .clone())
    }

    async fn read(&self, node: &Node, filled: Value, indexes: &mut HashMap<String, Vec<String>>) -> Result<Vec<Table>> {
        match self.parsed(node, filled)? {
            parts::Source::Files(listed) => files::read(&self.spec.engine, self.spec.folder(), &listed, indexes).await,
            parts::Source::Live { urls } => Ok(vec![live::status(&self.spec.engine, &urls).await?]),
            parts::Source::Database { url, tables } => self.database(&url, tables).await,
            parts::Source::Function { function, args, table } => {
                let mut fetched = self.spec.functions().fetch(&function, &args, "", false, drop).await?;
                fetched.name = table.unwrap_or(function);
                Ok(vec![fetched])
            }
        }
    }

    async fn database(&self, url: &str, wanted: Option<parts::Named<Expression>>) -> Result<Vec<Table>> {
        if url.trim().is_empty() {
            refuse!("the database's URL is not set.");
        }
        let engine = &self.spec.engine;
        let loaded = engine.open(url, self.spec.folder(), &ReadOptions::default(), &Progress::default()).await?;
        let catalog = Catalog::new(&loaded.sources);
        let Some(wanted) = wanted else {
            return Ok(catalog.tables().iter().map(|table| Table::clone(table)).collect());
        };
        let mut tables = Vec::new();
        for (name, definition) in wanted.members() {
            let written = definition.to_sql(&[])?;
            let mut table = match (catalog.get(&written), name) {
                (Err(_), Some(name)) if written.trim().contains(' ') => {
                    Table::in_memory(name, &engine.query(&catalog, &written).await?.data)?
                }
                (found, _) => Table::clone(found?),
            };
            table.name = name.map_or(table.name, String::from);
            tables.push(table);
        }
        Ok(tables)
    }
}

/// Runs a library user's code as a task of its own, so that a panic ends only that.
async fn isolated<T: Send + 'static>(work: impl Future<Output = anyhow::Result<T>> + Send + 'static) -> Result<T> {
    tokio::spawn(work).await?.map_err(|error| Error::new(describe(&error)))
}
