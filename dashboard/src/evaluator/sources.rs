//! Opens a source once for each of its settings, and again when it is due for a refresh.

use super::{
    Evaluator, duckdb_source::DuckDbReader, files, json_source, live, locations::Locations, step_cache::StepCache,
};
use crate::{
    model::{SourceDef, SourceKind, VariableDef, VariableKind},
    parts::{self, Named},
    registry::registered,
    schema::Family,
    yaml::{Node, Position, Reference},
};
use candela_engine::{
    Catalog, Data, Error, Result, Source, Table, functions::describe, lock, pipeline::Expression, read::ReadOptions,
    refuse, text,
};
use futures::FutureExt;
use serde_json::{Value, json};
use std::{
    collections::HashMap,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    time::{Duration, Instant},
};

/// How long results from a database or a website are kept, where no layout says.
const CHANGING_SOURCE_LIFETIME: Duration = Duration::from_secs(300);

/// Numbers every reading of a source, so that no key outlives the rows that it stood for.
static READINGS: AtomicU64 = AtomicU64::new(0);

/// Visitors who want the same source at once wait for one reading.
pub(crate) type SourceSlot = Arc<tokio::sync::Mutex<Option<Arc<OpenSource>>>>;

/// The columns that pandas would hold as each table's index, by the table's name.
type Indexes = HashMap<String, Vec<String>>;

pub(crate) struct OpenSource {
    pub(super) key: String,
    pub(super) source: Source,
    pub(super) indexes: Indexes,
    pub(super) steps: StepCache,
    read_at: Instant,
    pub(super) read_time: chrono::DateTime<chrono::Utc>,
    locations: Locations,
    /// The keys of the sources that it joins, as they were when it was read.
    input_keys: Vec<String>,
    /// The tables that views have started from, as the spec knows them.
    prepared: tokio::sync::Mutex<HashMap<String, Arc<Table>>>,
}

/// Whether a source is read again when its refresh rate says so, or only when its files or tables have changed.
#[derive(Clone, Copy, PartialEq)]
enum Renewal {
    WhenDue,
    OnChange,
}

#[derive(Default)]
pub(super) struct ReadTables {
    pub tables: Vec<Table>,
    pub indexes: Indexes,
}

impl From<Vec<Table>> for ReadTables {
    fn from(tables: Vec<Table>) -> Self {
        Self { tables, indexes: Indexes::new() }
    }
}

impl OpenSource {
    /// Without a name, the source's only table.
    pub(super) fn table(&self, wanted: Option<&str>) -> Result<&Arc<Table>> {
        let tables = self.source.tables();
        let source = self.source.name();
        let Some(wanted) = wanted else {
            let [only] = tables else {
                let names = text::some_of(&self.source.table_names(), 20);
                refuse!("The source \"{source}\" has several tables. Give a table: {names}.")
            };
            return Ok(only);
        };
        let exact = self.source.every_table().find(|table| table.name == wanted);
        let loose =
            || self.source.every_table().find(|table| text::table_name(&table.name) == text::table_name(wanted));
        exact.or_else(loose).ok_or_else(|| {
            let hint = text::suggest(wanted, self.source.table_names());
            Error::new(format!("The source \"{source}\" has no table \"{wanted}\".{hint}"))
        })
    }
}

impl Evaluator {
    pub(crate) async fn sources(&self) -> Result<Vec<Source>> {
        let mut sources = Vec::new();
        for (name, definition) in &self.spec.model.sources {
            match self.open(name).await {
                Ok(open) => sources.push(open.source.clone()),
                // It may well open with the values of a real visitor.
                Err(_) if self.varies_by_visitor(&definition.node) => {}
                Err(error) => {
                    let Position { line, column } = self.place_of_failure(name, definition, &error).await;
                    return Err(error.within(&format!("{}:{line}:{column}", self.spec.path.display())));
                }
            }
        }
        Ok(sources)
    }

    /// The same sources, with those whose files or tables have changed as they are now.
    pub(crate) async fn current_sources(&self, sources: &[Source]) -> Vec<Source> {
        let mut current = Vec::new();
        for source in sources {
            let kind = self.spec.model.sources.get(source.name()).map(|definition| definition.kind);
            let is_from_files = kind.is_some_and(|kind| kind == SourceKind::File || kind.follows_lumen());
            if !is_from_files && kind != Some(SourceKind::Database) {
                current.push(source.clone());
                continue;
            }
            current.push(match self.open_if_due(source.name(), Renewal::OnChange).await {
                Ok(open) => open.source.clone(),
                Err(error) if is_from_files => {
                    let unreadable = Table::unreadable("", self.spec.concealed(error));
                    Source::new(source.name(), source.every_table().map(|table| table.with_computed_rows(&unreadable)))
                }
                Err(_) => source.clone(),
            });
        }
        current
    }

    /// A source's table with its files read, and with any earlier names of columns that the spec uses.
    pub(super) async fn prepared_table(&self, source: &OpenSource, wanted: Option<&str>) -> Result<Arc<Table>> {
        let table = source.table(wanted)?;
        let mut prepared = source.prepared.lock().await;
        if let Some(known) = prepared.get(&table.name) {
            return Ok(known.clone());
        }
        let table = if table.fault().is_some() { table.current().await } else { table.clone() };
        if let Some(fault) = table.fault() {
            return Err(fault.clone());
        }
        let table = Box::pin(self.spec.engine.as_named_in(&table, &self.spec.text)).await?;
        prepared.insert(table.name.clone(), table.clone());
        Ok(table)
    }

    fn varies_by_visitor(&self, node: &Node) -> bool {
        let varies = |variable: &VariableDef| {
            !matches!(variable.kind, VariableKind::Constant | VariableKind::Env)
                || self.varies_by_visitor(&variable.node)
        };
        node.references().into_iter().any(|(_, reference)| match reference {
            Reference::External(external) => external.provider.is_visitors(),
            Reference::Variable(name) => self.spec.model.variables.get(name).is_some_and(varies),
            Reference::Source(..) | Reference::Broken(_) => false,
        }) || self.joined_sources(node).any(|source| self.varies_by_visitor(source))
    }

    /// Whether it uses a header, a cookie, a claim or a part of the URL, of which a check has none.
    pub(super) fn needs_a_request(&self, node: &Node) -> bool {
        let needs = |variable: &VariableDef| {
            !matches!(variable.kind, VariableKind::Constant | VariableKind::Env | VariableKind::Widget)
                || self.needs_a_request(&variable.node)
        };
        node.references().into_iter().any(|(_, reference)| match reference {
            Reference::External(external) => external.provider.is_visitors(),
            Reference::Variable(name) => self.spec.model.variables.get(name).is_some_and(needs),
            Reference::Source(..) | Reference::Broken(_) => false,
        })
    }

    fn joined_sources<'a>(&'a self, join: &'a Node) -> impl Iterator<Item = &'a Node> {
        let parts = join.entries_of("tables").iter().flat_map(|table| table.node.items());
        parts.filter_map(|part| Some(&self.spec.model.sources.get(&part.text_of("source")?)?.node))
    }

    /// One request sees one reading of each source.
    pub(super) async fn open(&self, name: &str) -> Result<Arc<OpenSource>> {
        if let Some(known) = lock(&self.sources).get(name) {
            return known.clone();
        }
        let open = Box::pin(self.open_if_due(name, Renewal::WhenDue)).await;
        let open = open.map_err(|error| error.within(&format!("Source \"{name}\"")));
        if let Ok(open) = &open {
            open.steps.weigh_again();
        }
        lock(&self.sources).insert(name.into(), open.clone());
        open
    }

    async fn open_if_due(&self, name: &str, renewal: Renewal) -> Result<Arc<OpenSource>> {
        let Some(definition) = self.spec.model.sources.get(name) else { refuse!("there is no such source.") };
        let options = self.filled(&definition.node, self.spec.schemas.of(Family::Source)).await?;
        let options_key = self.key(&json!([name, options]));
        let input_keys = self.keys_of_sources(&definition.inputs).await?;
        let slot = self.spec.open_sources.get_with_by_ref(&options_key, SourceSlot::default);
        let mut held = if renewal == Renewal::OnChange && definition.kind == SourceKind::Database {
            // Whoever holds it may be waiting for a database that hangs.
            slot.try_lock().map_err(|_| Error::new("it is being read."))?
        } else {
            slot.lock().await
        };
        let mut locations = Locations::default();
        let mut first_read_at = None;
        if let Some(open) = held.as_ref()
            && open.input_keys == input_keys
            && (renewal == Renewal::OnChange || open.read_at.elapsed() < lifetime(definition))
        {
            if !open.locations.have_changed().await {
                return Ok(open.clone());
            }
            locations = open.locations.to_reuse();
            first_read_at = Some(open.read_at);
        }
        let ReadTables { tables, indexes } = self.read(name, &definition.node, options, &mut locations).await?;
        let reading = READINGS.fetch_add(1, Ordering::Relaxed);
        let open = Arc::new(OpenSource {
            key: self.key(&json!([options_key, reading])),
            source: Source::new(name, tables),
            indexes,
            steps: StepCache::new(),
            read_at: first_read_at.unwrap_or_else(Instant::now),
            read_time: chrono::Utc::now(),
            locations,
            input_keys,
            prepared: tokio::sync::Mutex::default(),
        });
        *held = Some(open.clone());
        Ok(open)
    }

    /// Reads a source without keeping it.
    pub(super) async fn read_apart(&self, name: &str, node: &Node) -> Result<ReadTables> {
        let options = self.filled(node, self.spec.schemas.of(Family::Source)).await?;
        self.read(name, node, options, &mut Locations::default()).await
    }

    async fn read(&self, name: &str, node: &Node, options: Value, locations: &mut Locations) -> Result<ReadTables> {
        if let Some(provided) = self.spec.provided.iter().find(|source| source.name() == name) {
            return Ok(cloned(provided.tables()).into());
        }
        if let Some(read_frame) = registered(&self.spec.registry.sources, node) {
            // A task for itself, so that a panic in a library user's code ends only that.
            let frame = tokio::spawn(read_frame(options)).await?.map_err(|error| Error::new(describe(&error)))?;
            return Ok(vec![Table::in_memory(name, &Data::from_frame(&frame)?)?].into());
        }
        let engine = &self.spec.engine;
        Ok(match self.parsed(node, options)? {
            parts::Source::Files(listed) => files::read(engine, self.spec.folder(), &listed, locations).await?,
            parts::Source::Json(source) => json_source::read(engine, self.spec.folder(), &source, locations).await?,
            parts::Source::Join { tables, .. } => self.read_join(&tables).await?.into(),
            parts::Source::Duckdb(source) => {
                let mut has_visitors_text = false;
                for (_, reference) in node.references() {
                    has_visitors_text |= self.resolve(reference).await?.is_untrusted;
                }
                let reader = DuckDbReader { engine, folder: self.spec.folder(), locations, has_visitors_text };
                reader.read(&source).boxed().await?.into()
            }
            parts::Source::Live { urls } => vec![live::status(engine, &urls).await?].into(),
            parts::Source::Database { url, tables } => self.read_database(&url, tables, locations).await?.into(),
            parts::Source::Function { function, args, table } => {
                let mut fetched = self.spec.functions().fetch(&function, &args, "", self.is_refreshing, drop).await?;
                fetched.name = table.unwrap_or(function);
                vec![fetched].into()
            }
        })
    }

    async fn read_database(
        &self,
        url: &str,
        wanted: Option<Named<Expression>>,
        locations: &mut Locations,
    ) -> Result<Vec<Table>> {
        if url.trim().is_empty() {
            refuse!("the database's URL is not set.");
        }
        let engine = &self.spec.engine;
        let loaded = locations.open(engine, url, self.spec.folder(), &ReadOptions::default(), None).await?;
        let catalog = Catalog::new(&loaded.sources);
        let Some(wanted) = wanted else { return Ok(cloned(catalog.tables())) };
        let mut tables = Vec::new();
        for (new_name, definition) in wanted.members() {
            let table_or_query = definition.to_sql(&[])?;
            let mut table = match (catalog.get(&table_or_query), new_name) {
                (Ok(table), _) => Table::clone(table),
                // The spec has one key for both, and a query has at least two words.
                (Err(_), Some(name)) if table_or_query.trim().contains(' ') => {
                    Table::in_memory(name, &engine.query(&catalog, &table_or_query).await?.data)?
                }
                (Err(error), _) => return Err(error),
            };
            if let Some(name) = new_name {
                table.name = name.into();
            }
            tables.push(table);
        }
        Ok(tables)
    }
}

fn lifetime(source: &SourceDef) -> Duration {
    match (source.refresh_ms, source.kind) {
        // A page asks at this very rate, and must not miss a turn by asking a moment early.
        (Some(rate), _) => Duration::from_millis(u64::from(rate) * 9 / 10),
        (None, SourceKind::Database | SourceKind::Live) => CHANGING_SOURCE_LIFETIME,
        (None, SourceKind::File | SourceKind::Function | SourceKind::Other) => Duration::MAX,
        (None, SourceKind::DuckDb | SourceKind::Json | SourceKind::Join) => Duration::MAX,
    }
}

fn cloned(tables: &[Arc<Table>]) -> Vec<Table> {
    tables.iter().map(|table| Table::clone(table)).collect()
}
