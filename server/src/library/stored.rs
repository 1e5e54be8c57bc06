//! The stored form of a saved table. A field may be added, with a default, but never changed.

use super::ancestry::Ancestry;
use crate::{app::App, failure::Failure};
use candela_dashboard::TableName;
use candela_engine::{Doubts, Note, Table, data::Unit, text};
use chrono::{DateTime, Utc};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use std::{collections::BTreeSet, path::PathBuf};

const KIND: &str = "table";
/// Starts the notes that a saved result has from its inputs. They may name tables and columns that are private.
pub(crate) const WHEN_SAVED: &str = "When this was saved";

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct SavedTable {
    pub id: String,
    pub owner: String,
    /// What others see as its publisher.
    pub owner_name: String,
    pub name: String,
    pub former_names: Vec<String>,
    pub description: String,
    /// The store reads this field by its name.
    pub published: bool,
    pub saved_at: DateTime<Utc>,
    pub content: Content,
}

/// What "replace" replaces.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Content {
    /// In its owner's folder. It holds a snapshot's rows, or only the columns of a query.
    pub file: String,
    pub query: Option<SavedQuery>,
    /// The key and the version of the table that it is a whole copy of.
    pub copy_of: Option<(String, String)>,
    /// The names that the tables which it read had then.
    pub made_from: Vec<String>,
    pub notes: Vec<Note>,
    /// Of a snapshot. A query's are found each time that it runs.
    #[serde(default)]
    pub doubts: Doubts,
    pub column_comments: IndexMap<String, String>,
    pub units: IndexMap<String, Unit>,
    /// A query's does not hold that of its inputs, which may be replaced.
    pub ancestry: Ancestry,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct SavedQuery {
    pub sql: String,
    pub inputs: Vec<QueryInput>,
}

/// A table that a saved query reads, and what the query knows it as.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct QueryInput {
    pub target: TableName,
    pub source: String,
    pub name: String,
    pub former_names: Vec<String>,
    pub rank: u8,
    /// Whether the target was a set of files. A single file may come to take its name.
    #[serde(default)]
    pub was_set: bool,
}

impl QueryInput {
    /// Where the query named `named`, it reads `target` from now on.
    pub fn new(named: &Table, target: &Table) -> Self {
        Self {
            target: TableName::of(target),
            source: named.source.clone(),
            name: named.name.clone(),
            former_names: named.former_names.clone(),
            rank: named.rank,
            was_set: target.is_set(),
        }
    }

    pub fn as_named_in_query(&self, target: &Table) -> Table {
        let mut table = target.clone();
        table.source.clone_from(&self.source);
        table.name.clone_from(&self.name);
        table.former_names.extend(self.former_names.iter().cloned());
        table.rank = self.rank;
        table.is_listed = true;
        table
    }
}

/// Holds the files of one person's saved tables.
pub(crate) fn folder_of(app: &App, owner: &str) -> PathBuf {
    app.state_dir.join("library").join(text::digest(owner))
}

impl SavedTable {
    /// The person's own, and those that others published.
    pub(super) async fn offered_to(app: &App, person: &str) -> anyhow::Result<Vec<Self>> {
        app.store.documents_or_published(person, KIND).await
    }

    pub(super) async fn find(app: &App, id: &str) -> anyhow::Result<Option<Self>> {
        app.store.document(KIND, id).await
    }

    /// Someone else's is as if it did not exist, unless it is published.
    pub async fn get_owned(app: &App, person: &str, id: &str) -> anyhow::Result<Self> {
        match Self::find(app, id).await? {
            Some(saved) if saved.owner == person => Ok(saved),
            Some(saved) if saved.published => {
                Err(Failure::forbidden(format!("Only the person who published {} can change it.", saved.name)).into())
            }
            _ => Err(Failure::not_found("saved table").into()),
        }
    }

    /// The saved queries that read this table, whoever owns them.
    pub async fn readers(&self, app: &App) -> anyhow::Result<Vec<Self>> {
        let mut readers: Vec<Self> = app.store.documents_mentioning(KIND, &self.id).await?;
        readers.retain(|reader| reader.inputs().iter().any(|input| input.target.saved_id() == Some(&self.id)));
        Ok(readers)
    }

    /// Its name, and those that it had.
    pub fn names(&self) -> BTreeSet<&str> {
        self.former_names.iter().chain([&self.name]).map(String::as_str).collect()
    }

    pub(super) fn inputs(&self) -> &[QueryInput] {
        self.content.query.as_ref().map_or(&[], |query| &query.inputs)
    }

    pub(super) fn path(&self, app: &App) -> PathBuf {
        folder_of(app, &self.owner).join(&self.content.file)
    }

    pub(super) async fn put(&self, app: &App) -> anyhow::Result<()> {
        app.store.put_document(&self.owner, KIND, &self.id, self).await
    }

    pub(super) async fn delete(&self, app: &App) -> anyhow::Result<()> {
        app.store.delete_document(&self.owner, KIND, &self.id).await?;
        self.delete_file(app);
        Ok(())
    }

    pub(super) fn delete_file(&self, app: &App) {
        app.library.open_tables.invalidate(&self.content.file);
        let _ = std::fs::remove_file(self.path(app));
    }
}
