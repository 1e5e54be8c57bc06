//! Opens saved tables, and checks at each use that they may still be read.

use super::{
    OpenTable, PIPELINES, SAVED_BY_OTHERS, SAVED_BY_READER,
    ancestry::{Ancestry, DerivedTable},
    stored::{QueryInput, SavedTable, WHEN_SAVED},
};
use crate::app::App;
use anyhow::{Context as _, bail};
use candela_engine::{
    Catalog, Data, Doubts, Note, Origin, Table,
    read::{Progress, ReadOptions},
    text,
};
use futures::{FutureExt, future::BoxFuture};
use serde_json::json;
use std::{
    collections::HashMap,
    sync::Arc,
    time::{Duration, Instant},
};

/// A saved query may read a database or the clock, so what is computed from it is kept only this long.
const QUERY_LIFETIME: Duration = Duration::from_secs(300);
/// How many saved queries may stand on each other.
const DEEPEST_QUERY: usize = 16;

pub(crate) struct LibraryEntry {
    pub saved: SavedTable,
    /// Or why it cannot be read now, in words for its owner.
    pub opened: Result<DerivedTable, String>,
}

/// Opens each saved table once, however many queries read it.
struct Opener<'a> {
    app: &'a App,
    served: Catalog,
    /// By id, as each table's owner sees it.
    opened: HashMap<String, Result<DerivedTable, String>>,
}

impl App {
    /// The person's saved tables, and those that others published and that can be read.
    pub async fn library_of(&self, person: &str) -> anyhow::Result<Vec<LibraryEntry>> {
        let mut opener = Opener::new(self);
        let mut entries = Vec::new();
        for saved in SavedTable::offered_to(self, person).await? {
            let opened = opener.open_for(person, &saved, 0).await;
            if opened.is_ok() || saved.owner == person {
                entries.push(LibraryEntry { saved, opened });
            }
        }
        Ok(entries)
    }

    /// What the person can query beside the server's tables: their library, and the pipelines of these names.
    pub async fn lasting_tables(&self, person: &str, pipelines: &[String]) -> anyhow::Result<Vec<DerivedTable>> {
        let mut tables = Vec::new();
        for name in pipelines {
            match self.pipeline_table(name).await {
                Ok(pipeline) => tables.push(pipeline),
                Err(error) => tracing::warn!("The pipeline {name} cannot be read as a table: {error}"),
            }
        }
        tables.extend(self.library_of(person).await?.into_iter().filter_map(|entry| entry.opened.ok()));
        // A served folder may be called "library" too, and its tables must stay in reach.
        let served = self.catalog();
        let is_served =
            |table: &Table| served.every_table().any(|other| other.source == table.source && other.name == table.name);
        tables.retain(|derived| !is_served(&derived.table));
        Ok(tables)
    }

    /// The server's tables and the person's lasting ones.
    pub async fn lasting_catalog(&self, person: &str, pipelines: &[String]) -> anyhow::Result<Catalog> {
        let mut tables: Vec<Arc<Table>> = self.current_catalog().await.every_table().cloned().collect();
        tables.extend(self.lasting_tables(person, pipelines).await?.into_iter().map(|derived| derived.table));
        Ok(Catalog::of(tables))
    }

    /// A saved table as its owner sees it, whether or not it is stored yet.
    pub(super) async fn open_saved(&self, saved: &SavedTable) -> Result<DerivedTable, String> {
        Opener::new(self).open_for(&saved.owner, saved, 0).await
    }

    /// Why a table that was made from this may not be offered to others.
    pub(super) async fn reason_to_keep_private(&self, ancestry: &Ancestry) -> Option<&'static str> {
        if ancestry.is_personal {
            return Some("it holds a dashboard's rows, which may have been chosen for you");
        }
        for id in &ancestry.borrowed {
            if !SavedTable::find(self, id).await.is_ok_and(|found| found.is_some_and(|saved| saved.published)) {
                return Some("it was made from someone else's table, which is no longer published");
            }
        }
        None
    }
}

impl<'a> Opener<'a> {
    fn new(app: &'a App) -> Self {
        Self { app, served: app.catalog(), opened: HashMap::new() }
    }

    fn open_for<'b>(
        &'b mut self,
        reader: &'b str,
        saved: &'b SavedTable,
        depth: usize,
    ) -> BoxFuture<'b, Result<DerivedTable, String>> {
        async move {
            let opened = match self.opened.get(&saved.id) {
                Some(known) => known.clone(),
                None => self.open(saved, depth).await.map_err(|error| error.to_string()),
            };
            self.opened.insert(saved.id.clone(), opened.clone());
            let opened = opened?;
            if saved.owner == reader {
                return Ok(opened);
            }
            if !saved.published || self.app.reason_to_keep_private(&opened.ancestry).await.is_some() {
                return Err("It is no longer published.".into());
            }
            let mut table = Table::clone(&opened.table);
            table.source = SAVED_BY_OTHERS.source.into();
            table.rank = SAVED_BY_OTHERS.rank;
            hide_origins(&mut table);
            Ok(DerivedTable { table: Arc::new(table), ..opened })
        }
        .boxed()
    }

    async fn open(&mut self, saved: &SavedTable, depth: usize) -> anyhow::Result<DerivedTable> {
        if depth > DEEPEST_QUERY {
            bail!("More than {DEEPEST_QUERY} saved queries stand on each other.");
        }
        let mut ancestry = saved.content.ancestry.clone();
        self.check_still_served(&ancestry)?;
        let mut inputs = Vec::new();
        let mut doubts = saved.content.doubts.clone();
        for input in saved.inputs() {
            let table = self.open_input(&saved.owner, input, &mut ancestry, depth).await?;
            if input.was_set {
                doubts.warnings.extend(table.no_longer_a_set());
            }
            inputs.push(table);
        }
        let mut table = Table::clone(&*self.rows_of(saved, inputs).await?);
        table.name.clone_from(&saved.name);
        table.former_names.clone_from(&saved.former_names);
        table.saved_id = Some(saved.id.clone());
        table.source = SAVED_BY_READER.source.into();
        table.rank = SAVED_BY_READER.rank;
        table.notes.clone_from(&saved.content.notes);
        table.doubts = doubts;
        table.column_comments.clone_from(&saved.content.column_comments);
        table.units.clone_from(&saved.content.units);
        table.comment = if saved.description.is_empty() { None } else { Some(saved.description.clone()) };
        Ok(DerivedTable { table: Arc::new(table), ancestry, copy_of: saved.content.copy_of.clone() })
    }

    /// With sign-in, a table that is gone may have been withdrawn, or may now have its rows chosen for each person.
    fn check_still_served(&self, ancestry: &Ancestry) -> anyhow::Result<()> {
        let withdrawn = ancestry.served.iter().find(|name| name.find_in(&self.served).is_none());
        match withdrawn {
            Some(name) if self.app.setup.has_sign_in => bail!(no_longer_served(&name.name)),
            _ => Ok(()),
        }
    }

    async fn open_input(
        &mut self,
        owner: &str,
        input: &QueryInput,
        ancestry: &mut Ancestry,
        depth: usize,
    ) -> anyhow::Result<Arc<Table>> {
        let name = &input.target.name;
        let parent = if let Some(id) = input.target.saved_id() {
            let saved = SavedTable::find(self.app, id).await?;
            let saved = saved.with_context(|| format!("It reads the saved table \"{name}\", which was removed."))?;
            match self.open_for(owner, &saved, depth + 1).await {
                Ok(parent) => parent,
                Err(_) if saved.owner != owner => bail!("It reads \"{name}\", which is no longer published."),
                Err(_) => bail!("It reads the saved table \"{}\", which cannot be read.", saved.name),
            }
        } else if let Some(table) = input.target.find_in(&self.served) {
            return Ok(table.clone());
        } else if input.target.source == PIPELINES.source {
            self.app.pipeline_table(name).await?
        } else {
            bail!(no_longer_served(name));
        };
        ancestry.absorb(&parent);
        Ok(parent.table)
    }

    /// The same rows give the same table, so that its summary and a dashboard's results are computed once.
    async fn rows_of(&self, saved: &SavedTable, inputs: Vec<Arc<Table>>) -> anyhow::Result<Arc<Table>> {
        let open_tables = &self.app.library.open_tables;
        if let Some(open) = open_tables.get(&saved.content.file)
            && (saved.content.query.is_none() || open.opened.elapsed() < QUERY_LIFETIME)
            && open.inputs.iter().zip(&inputs).all(|(earlier, input)| earlier.same_rows(input))
        {
            return Ok(open.table);
        }
        let mut table = self.read(saved, &inputs).await.map_err(|error| {
            tracing::error!("The saved table {} cannot be opened: {error}", saved.id);
            anyhow::anyhow!("Its file is missing or damaged. Save it again.")
        })?;
        let input_versions: Vec<_> =
            inputs.iter().map(|input| json!([input.stamp, input.file.as_ref().map(|file| &file.options)])).collect();
        table.stamp = Some(text::digest(json!([saved.content.file, input_versions]).to_string()));
        table.origin = Origin::Memory;
        table.file = None;
        let table = Arc::new(table);
        let open = OpenTable { table: table.clone(), inputs, opened: Instant::now() };
        open_tables.insert(saved.content.file.clone(), open);
        Ok(table)
    }

    async fn read(&self, saved: &SavedTable, inputs: &[Arc<Table>]) -> anyhow::Result<Table> {
        let engine = self.app.engine();
        let path = saved.path(self.app);
        if saved.content.file.ends_with(".parquet") {
            let tables = engine.read_file(&path, "rows.parquet", &ReadOptions::default(), &Progress::default()).await?;
            return tables.into_iter().next().context("The file holds no table.");
        }
        let data = tokio::task::spawn_blocking(move || Data::load(&path)).await??;
        let Some(query) = &saved.content.query else { return Ok(Table::in_memory(&saved.name, &data)?) };
        let named = query.inputs.iter().zip(inputs).map(|(input, table)| Arc::new(input.as_named_in_query(table)));
        Ok(engine.table_of_query(&saved.name, Catalog::of(named), &query.sql, &data)?)
    }
}

/// Others may read a published table, but not learn the names or values of what it was made from.
fn hide_origins(table: &mut Table) {
    table.hides_origins = true;
    for warning in &mut table.doubts.warnings {
        *warning = Doubts::without_origins(warning);
    }
    let count = table.notes.len();
    table.notes.retain(|note| !note.text.starts_with(WHEN_SAVED));
    if table.notes.len() < count {
        table.notes.push(Note::new(format!("{WHEN_SAVED}, it had notes or warnings that its publisher can see.")));
    }
}

fn no_longer_served(table: &str) -> String {
    format!(
        "It needs the table \"{table}\". The server no longer offers that table, \
         or now chooses its rows for each person."
    )
}
