//! The tables that a conversation has added, and its changes to the shared ones.

use super::{
    Conversation, new_id,
    stored_tables::{StoredTable, StoredTables, TableContent, table_key},
};
use crate::failure::{Failure, FailureKind};
use anyhow::Context as _;
use candela_agents::feed::Event;
use candela_engine::{
    Catalog, Data, Table,
    read::{FileOrigin, ReadOptions},
};
use std::{collections::HashMap, path::PathBuf, sync::Arc};

/// The kind of record that holds [`StoredTables`].
pub(super) const RECORD: &str = "tables";

#[derive(Default)]
pub(super) struct TableState {
    pub stored: StoredTables,
    /// Tables that have been read, by their recipe.
    opened: HashMap<String, Arc<Table>>,
}

impl TableState {
    pub fn new(stored: StoredTables) -> Self {
        Self { stored, opened: HashMap::new() }
    }

    /// Adds a table whose rows have been read already.
    pub fn add(&mut self, stored: StoredTable, table: Table) -> Arc<Table> {
        let table = stored.apply_to(table);
        self.opened.insert(stored.recipe(), table.clone());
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
        let visible = tables.iter().filter(|table| !choices.is_hidden(table));
        let visible = Catalog::of(visible.cloned());
        Ok((Catalog::of(tables), visible))
    }

    /// The shared tables, then the added ones. It reads what is not open yet, and lets go of what is no longer used.
    pub(super) async fn open_tables(&self, state: &mut TableState) -> Vec<Arc<Table>> {
        let mut tables = Vec::new();
        let mut opened = HashMap::new();
        self.app.refresh().await;
        for shared in self.shared_tables(&state.stored).every_table() {
            let Some(options) = state.stored.options.get(&table_key(shared)) else {
                tables.push(shared.clone());
                continue;
            };
            let recipe = serde_json::json!([table_key(shared), options, shared.stamp, shared.is_listed]).to_string();
            let table = match state.opened.get(&recipe) {
                Some(table) => table.clone(),
                None => self.engine().read_with(shared, options).await.map_or(shared.clone(), Arc::new),
            };
            opened.insert(recipe, table.clone());
            tables.push(table);
        }
        for stored in state.stored.uncovered() {
            let recipe = stored.recipe();
            let table = match state.opened.get(&recipe) {
                Some(table) => Ok(table.clone()),
                None => self.open_stored(stored).await,
            };
            match table {
                Ok(table) => {
                    opened.insert(recipe, table.clone());
                    tables.push(table);
                }
                Err(error) => {
                    tracing::error!("The table {} of conversation {} cannot be opened: {error}", stored.name, self.id);
                }
            }
        }
        state.opened = opened;
        tables
    }

    fn shared_tables(&self, stored: &StoredTables) -> Catalog {
        if stored.without_shared { Catalog::default() } else { self.app.catalog() }
    }

    pub(super) fn tables_folder(&self) -> PathBuf {
        self.folder.join("tables")
    }

    /// Gives a new conversation these tables in place of the shared ones.
    pub async fn keep_only(&self, tables: Vec<Table>) -> anyhow::Result<()> {
        self.change_tables(|state| state.stored.without_shared = true).await?;
        for table in tables {
            self.keep_table(0, table).await?;
        }
        Ok(())
    }

    async fn open_stored(&self, stored: &StoredTable) -> anyhow::Result<Arc<Table>> {
        let path = self.tables_folder().join(&stored.file);
        let table = match stored.content.clone() {
            TableContent::Upload { file_name, part, options } => {
                let origin = FileOrigin { path, name: file_name, part, options, typed: false };
                self.engine().reread(&origin).await?
            }
            TableContent::Rows { .. } => {
                let data = tokio::task::spawn_blocking(move || Data::load(&path)).await??;
                Table::in_memory(&stored.name, &data)?
            }
        };
        Ok(stored.apply_to(table))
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
                let _ = std::fs::remove_file(self.tables_folder().join(&earlier.file));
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
            let stored = StoredTable { name, source: table.source.clone(), turn, file, content };
            Table::clone(&state.add(stored, table))
        })
        .await
    }

    pub(super) async fn drop_tables_from(&self, from_turn: u32) -> anyhow::Result<()> {
        self.change_tables(|state| state.stored.added.retain(|stored| stored.turn < from_turn.max(1))).await
    }

    /// Whether the conversation added this table, as opposed to the server sharing it.
    pub async fn owns_table(&self, table: &Table) -> bool {
        self.tables.lock().await.stored.find_added(table).is_some()
    }

    pub async fn remove_table(&self, table: &Table) -> anyhow::Result<()> {
        if !self.owns_table(table).await {
            let message = "This table belongs to the server. It can be hidden, but not removed.";
            return Err(Failure::forbidden(message).into());
        }
        self.change_tables(|state| state.stored.remove(table)).await
    }

    /// The table as it would be with these reading options.
    pub async fn preview(&self, table: &Table, options: ReadOptions) -> anyhow::Result<Table> {
        if table.reading_options().is_none() {
            let message = "This table is not read from text or a workbook, so it has no reading options.";
            return Err(Failure::invalid(message).into());
        }
        // Each reading of a large file leaves a copy.
        self.app.recheck_disk(&self.owner).await?;
        Ok(self.engine().read_with(table, &options).await?)
    }

    /// Takes effect only if the file can be read that way.
    pub async fn set_options(&self, table: &Table, options: ReadOptions) -> anyhow::Result<()> {
        self.preview(table, options.clone()).await?;
        self.change_tables(|state| state.stored.set_options(table, options)).await
    }
}
