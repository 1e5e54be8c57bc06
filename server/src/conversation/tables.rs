//! The tables that a conversation has added, and its changes to the shared ones.

use super::{
    Conversation,
    added_tables::OpenedTables,
    inherited::Inherited,
    new_id,
    stored_tables::{StoredTable, StoredTables, TableContent, UPLOADS_SOURCE, UploadFacts},
};
use crate::{
    failure::{Failure, FailureKind},
    library::{DerivedTable, table_key},
};
use anyhow::Context as _;
use candela_agents::feed::Event;
use candela_engine::{Catalog, Origin, Table};
use std::{collections::HashMap, sync::Arc};

/// The kind of record that holds [`StoredTables`].
pub(super) const RECORD: &str = "tables";

#[derive(Default)]
pub(super) struct TableState {
    pub stored: StoredTables,
    /// Tables that have been read, by their recipe.
    opened: HashMap<String, Vec<Arc<Table>>>,
    /// The saved tables and pipelines, as they were when the tables were last opened.
    pub derived: Vec<DerivedTable>,
    /// What each of those inherited then, by its key.
    pub inherited: HashMap<String, Inherited>,
}

/// A table as its owner sees it in a list.
pub(crate) struct Listing {
    pub table: Arc<Table>,
    pub is_hidden: bool,
    /// Whether the conversation added it.
    pub is_added: bool,
    /// The name under which a new upload would meet it.
    pub file_name: Option<String>,
    /// The table of several files that it is a part of.
    pub set: Option<Arc<Table>>,
}

impl TableState {
    pub fn new(stored: StoredTables) -> Self {
        Self { stored, ..Self::default() }
    }

    /// Adds a table whose rows have been read already.
    pub fn add(&mut self, stored: StoredTable, table: Table) -> Arc<Table> {
        let table = stored.apply_to(table);
        // A database's keys name its tables, whose names here are not all known yet.
        if !stored.upload.is_database {
            self.opened.insert(stored.recipe(), vec![table.clone()]);
        }
        self.stored.added.push(stored);
        self.stored.privacy.table_added(&table);
        table
    }
}

impl Conversation {
    /// Every table, and those that are not hidden from the model.
    pub async fn catalogs(&self) -> anyhow::Result<(Catalog, Catalog)> {
        let mut state = self.tables.lock().await;
        let tables = self.open_tables(&mut state).await;
        let choices = state.stored.privacy.among(&tables);
        let visible = tables.iter().filter(|table| !choices.is_hidden(table) && !state.inherits_hiding(table));
        let visible = Catalog::of(visible.cloned());
        Ok((Catalog::of(tables), visible))
    }

    /// The shared tables, then the added ones. It reads what is not open yet, and lets go of what is no longer used.
    pub(super) async fn open_tables(&self, state: &mut TableState) -> Vec<Arc<Table>> {
        let mut tables = Vec::new();
        let mut opened = OpenedTables { earlier: state.opened.clone(), ..OpenedTables::default() };
        self.app.refresh().await;
        for shared in self.shared_tables(&state.stored).every_table() {
            let Some(options) = state.stored.options.get(&table_key(shared)) else {
                tables.push(shared.clone());
                continue;
            };
            let recipe = serde_json::json!([table_key(shared), options, shared.stamp, shared.is_listed]).to_string();
            let table = match opened.get_one(&recipe) {
                Some(table) => table,
                None => self.engine_for(shared).read_with(shared, options).await.map_or(shared.clone(), Arc::new),
            };
            opened.put_one(recipe, table.clone());
            tables.push(table);
        }
        tables.extend(self.open_added(&state.stored, &mut opened).await);
        state.opened = opened.current;
        let lasting = self.open_lasting(state, &tables).await;
        tables.extend(lasting);
        tables
    }

    fn shared_tables(&self, stored: &StoredTables) -> Catalog {
        if stored.without_shared { Catalog::default() } else { self.app.catalog() }
    }

    /// Gives a new conversation these tables in place of the shared ones.
    pub async fn keep_only(&self, tables: Vec<Table>) -> anyhow::Result<()> {
        self.change_tables(|state| state.stored.without_shared = true).await?;
        for table in tables {
            self.keep_table(0, table).await?;
        }
        Ok(())
    }

    pub async fn table(&self, label: &str) -> anyhow::Result<Arc<Table>> {
        let (catalog, _) = self.catalogs().await?;
        match catalog.get(label) {
            Ok(table) if table.is_unread() => Ok(table.current().await),
            Ok(table) => Ok(table.clone()),
            Err(error) => Err(Failure::new(FailureKind::NotFound, error.message.clone()).with_source(error).into()),
        }
    }

    /// Stores a change, and then deletes the files that nothing refers to any more.
    pub(super) async fn change_tables<T>(&self, change: impl FnOnce(&mut TableState) -> T) -> anyhow::Result<T> {
        let mut state = self.tables.lock().await;
        let before = state.stored.clone();
        let outcome = change(&mut state);
        if serde_json::json!(before) == serde_json::json!(state.stored) {
            return Ok(outcome);
        }
        self.record(RECORD, 0, "", &state.stored);
        self.feed.emit(Event::TablesChanged);
        self.app.store.flush().await?;
        for earlier in &before.added {
            let is_needed = state.stored.added.iter().any(|stored| stored.file == earlier.file);
            if !is_needed {
                self.delete_table_file(&earlier.file);
            }
        }
        Ok(outcome)
    }

    /// `wanted`, or that with a number if a table has the name already.
    pub(super) fn free_name(&self, stored: &StoredTables, wanted: &str) -> String {
        let shared = self.shared_tables(stored);
        let mut taken: Vec<&String> = shared.every_table().map(|table| &table.name).collect();
        taken.extend(stored.added.iter().map(|table| &table.name));
        let mut name = wanted.to_string();
        let mut number = 1;
        while taken.iter().any(|taken_name| taken_name.eq_ignore_ascii_case(&name)) {
            number += 1;
            name = format!("{wanted}_{number}");
        }
        name
    }

    /// Keeps rows as a table. The same call made again takes its earlier table's place, and no other.
    pub async fn keep_table(&self, turn: u32, table: Table) -> anyhow::Result<Table> {
        let data = table.data.clone().context("Only rows in memory can be kept.")?;
        self.app.reserve_disk(&self.owner, data.bytes() as u64).await?;
        let file = new_id();
        let path = self.tables_folder().join(&file);
        tokio::task::spawn_blocking(move || data.save(&path)).await??;
        self.change_tables(|state| {
            let name = match state.stored.added.iter().find(|stored| stored.is_replaced_by(&table)) {
                Some(earlier) => earlier.name.clone(),
                None => self.free_name(&state.stored, &table.name),
            };
            let content = TableContent::Rows { notes: table.notes.clone(), fetched: table.fetched.clone() };
            let stored =
                StoredTable { name, source: table.source.clone(), turn, file, content, upload: UploadFacts::default() };
            Table::clone(&state.add(stored, table))
        })
        .await
    }

    pub(super) async fn drop_tables_from(&self, from_turn: u32) -> anyhow::Result<()> {
        self.change_tables(|state| state.stored.added.retain(|stored| stored.turn < from_turn.max(1))).await
    }

    /// What was chosen for a fetched table holds through Rerun and Restore, but not for a later table of its name.
    pub(super) async fn release_names_of_undone_tables(&self) -> anyhow::Result<()> {
        self.change_tables(|state| {
            let present: Vec<&str> = state.stored.added.iter().map(|stored| stored.name.as_str()).collect();
            state.stored.privacy.fetched_tables_removed(&present);
        })
        .await
    }

    /// Whether the conversation added this table, as opposed to the server sharing it.
    pub async fn owns_table(&self, table: &Table) -> bool {
        is_upload(table) || self.tables.lock().await.stored.find_added(table).is_some()
    }

    pub async fn remove_table(&self, table: &Table) -> anyhow::Result<()> {
        if table.saved_id.is_some() {
            return Err(Failure::forbidden("This is a saved table. Its owner can remove it in the library.").into());
        }
        if !self.owns_table(table).await {
            let message = "This table belongs to the server. It can be hidden, but not removed.";
            return Err(Failure::forbidden(message).into());
        }
        let files = self.uploads_in_set(table).await;
        self.change_tables(|state| {
            state.stored.remove(table);
            for file in &files {
                state.stored.remove(file);
            }
        })
        .await
    }

    /// The uploads that a table was formed from because of their names.
    pub(super) async fn uploads_in_set(&self, table: &Table) -> Vec<Arc<Table>> {
        if !is_upload(table) {
            return Vec::new();
        }
        let is_in_it = |listing: &Listing| listing.set.as_ref().is_some_and(|set| set.name == table.name);
        self.listings().await.into_iter().filter(is_in_it).map(|listing| listing.table).collect()
    }

    /// The listed tables, and the uploads that are not, as their owner must be able to change and remove those too.
    pub async fn listings(&self) -> Vec<Listing> {
        let mut state = self.tables.lock().await;
        let tables = self.open_tables(&mut state).await;
        let choices = state.stored.privacy.among(&tables);
        let mut listings = Vec::new();
        for table in tables.iter().filter(|table| table.is_listed || is_upload(table)) {
            let added = state.stored.find_added(table);
            let is_its_set = |set: &&Arc<Table>| is_upload(set) && set.holds_rows_of(table);
            listings.push(Listing {
                table: table.clone(),
                is_hidden: choices.is_hidden(table) || state.inherits_hiding(table),
                is_added: added.is_some() || is_upload(table),
                file_name: added.and_then(StoredTable::file_name_to_match).map(String::from),
                set: if is_upload(table) { tables.iter().find(is_its_set).cloned() } else { None },
            });
        }
        listings
    }
}

/// A file that was uploaded, or a set of them.
pub(super) fn is_upload(table: &Table) -> bool {
    table.origin == Origin::Upload && table.source == UPLOADS_SOURCE
}
