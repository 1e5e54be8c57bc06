//! The tables that a report's queries read. Those that only a conversation has are copied.

use super::stored::NewFiles;
use crate::{app::App, conversation::Conversation, library::QueryInput};
use anyhow::Context as _;
use candela_engine::{
    Data, Doubts, Note, Origin, Table, Unit,
    read::{Progress, ReadOptions},
};
use chrono::{DateTime, Utc};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    sync::Arc,
};

/// A table up to this size is copied as it is in memory. A larger one becomes Parquet.
const LARGEST_IN_MEMORY: usize = 16 << 20;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Input {
    pub table: QueryInput,
    pub copy: Option<TableCopy>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct TableCopy {
    file: String,
    /// Of the conversation's table, when it was copied.
    version: Option<String>,
    /// When its rows were copied or fetched.
    pub taken_at: DateTime<Utc>,
    pub is_fetched: bool,
    notes: Vec<Note>,
    doubts: Doubts,
    units: IndexMap<String, Unit>,
}

impl Input {
    pub fn file(&self) -> Option<&str> {
        self.copy.as_ref().map(|copy| copy.file.as_str())
    }
}

impl TableCopy {
    pub fn is_current(&self, conversation: &Conversation, table: &Table) -> bool {
        self.version.is_some() && self.version == conversation.table_version(table)
    }

    pub async fn open(&self, app: &App, folder: &Path, name: &str) -> anyhow::Result<Table> {
        let read = self.read(app, folder.join(&self.file), name).await;
        let mut table = read.with_context(|| format!("The report's copy of \"{name}\" is missing or damaged."))?;
        table.notes.clone_from(&self.notes);
        table.doubts = self.doubts.clone();
        table.units.clone_from(&self.units);
        Ok(table)
    }

    async fn read(&self, app: &App, path: PathBuf, name: &str) -> anyhow::Result<Table> {
        if self.file.ends_with(".arrow") {
            let data = tokio::task::spawn_blocking(move || Data::load(&path)).await??;
            return Ok(Table::in_memory(name, &data)?);
        }
        let engine = app.engine();
        let tables = engine.read_file(&path, "rows.parquet", &ReadOptions::default(), &Progress::default()).await?;
        let mut table = tables.into_iter().next().context("The file holds no table.")?;
        table.origin = Origin::Memory;
        table.file = None;
        Ok(table)
    }
}

/// Copies each of a conversation's tables once, however many queries read it.
#[derive(Default)]
pub(super) struct Copier {
    /// By source and name.
    made: HashMap<(String, String), TableCopy>,
}

impl Copier {
    pub async fn copy(
        &mut self,
        conversation: &Conversation,
        table: &Arc<Table>,
        folder: &Path,
        new_files: &mut NewFiles,
    ) -> anyhow::Result<TableCopy> {
        let key = (table.source.clone(), table.name.clone());
        if let Some(made) = self.made.get(&key) {
            return Ok(made.clone());
        }
        let app = &conversation.app;
        let owner = &conversation.owner;
        let version = conversation.table_version(table);
        let table = table.current().await;
        let file = if let Some(data) = table.data.as_ref().filter(|data| data.bytes() <= LARGEST_IN_MEMORY) {
            new_files.write_rows(app, owner, folder, data).await?
        } else {
            let (file, path) = new_files.add(folder, "parquet");
            let writing = async { anyhow::Ok(app.engine().write_snapshot(&table, &path).await?) };
            app.within_disk_limit(owner, folder, writing).await?;
            file
        };
        let copy = TableCopy {
            file,
            version,
            taken_at: table.fetched.as_ref().map_or_else(Utc::now, |call| call.at),
            is_fetched: table.fetched.is_some(),
            notes: table.notes.clone(),
            doubts: table.doubts.clone(),
            units: table.units.clone(),
        };
        self.made.insert(key, copy.clone());
        Ok(copy)
    }
}
