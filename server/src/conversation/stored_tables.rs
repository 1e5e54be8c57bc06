//! The stored form of a conversation's tables. A field may be added, with a default, but never changed.

use super::privacy_choices::PrivacyChoices;
use crate::library::table_key;
use candela_engine::{Fetched, Note, Origin, Table, read::ReadOptions};
use serde::{Deserialize, Serialize};
use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

pub(super) const UPLOADS_SOURCE: &str = "uploads";

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct StoredTables {
    /// Uploaded and fetched tables. A later one covers an earlier one of the same name, which undo brings back.
    #[serde(rename = "own")]
    pub added: Vec<StoredTable>,
    #[serde(flatten)]
    pub privacy: PrivacyChoices,
    /// Reading options for shared files, by [`table_key`].
    pub options: BTreeMap<String, ReadOptions>,
    /// Whether the shared tables are left out, as for a question about a dashboard's filtered data.
    #[serde(rename = "alone")]
    pub without_shared: bool,
    /// The id of the dashboard that such a question was asked on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub asked_on: Option<String>,
    /// The spec's pipelines that a message has named.
    pub pipelines: BTreeSet<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct StoredTable {
    pub name: String,
    pub source: String,
    /// 0 for one that no undo removes.
    pub turn: u32,
    /// In the conversation's `tables` folder.
    pub file: String,
    pub content: TableContent,
    #[serde(default)]
    pub upload: UploadFacts,
}

/// The first release does not know these. To it, an appended file is a table of its own, so nothing is lost.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct UploadFacts {
    /// The bytes in its file.
    pub size: Option<u64>,
    /// Whether its file is a SQLite database.
    pub is_database: bool,
    /// The name of the table whose rows it adds to.
    pub appended_to: Option<String>,
    /// Whether it was kept beside another file of its name. Uploading that name again leaves it alone.
    pub is_apart: bool,
    /// Whether a newer file has taken its place. The model is not shown it.
    pub is_set_aside: bool,
    /// Come before the reader's.
    pub notes: Vec<Note>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[allow(clippy::large_enum_variant, reason = "a conversation has few tables")]
pub(super) enum TableContent {
    Upload { file_name: String, part: String, options: ReadOptions },
    Rows { notes: Vec<Note>, fetched: Option<Fetched> },
}

/// A row that was set aside by its line is another row in another file.
pub(super) fn without_row_numbers(options: &ReadOptions) -> ReadOptions {
    let mut options = options.clone();
    options.skip_rows = None;
    options.keep_rows = None;
    options
}

pub(super) fn chooses_rows(options: &ReadOptions) -> bool {
    options.skip_rows.iter().chain(&options.keep_rows).any(|lines| !lines.is_empty())
}

impl StoredTables {
    /// The added tables that no later one covers.
    pub fn uncovered(&self) -> Vec<&StoredTable> {
        let mut uncovered: Vec<&StoredTable> = Vec::new();
        for stored in &self.added {
            uncovered.retain(|earlier| earlier.name != stored.name);
            uncovered.push(stored);
        }
        uncovered
    }

    pub fn find_added(&self, table: &Table) -> Option<&StoredTable> {
        self.added.iter().rfind(|stored| stored.is_named_like(table))
    }

    /// The table, and then the files that were appended to it.
    pub fn pieces_of<'a>(&'a self, first: &'a StoredTable) -> Vec<&'a StoredTable> {
        let appended = self.added.iter().filter(|stored| stored.upload.appended_to.as_ref() == Some(&first.name));
        [first].into_iter().chain(appended).collect()
    }

    pub fn remove(&mut self, table: &Table) {
        self.added
            .retain(|stored| stored.name != table.name && stored.upload.appended_to.as_ref() != Some(&table.name));
        self.privacy.table_removed(table);
    }

    /// Adds tables again that an undo removed. None covers a file that was uploaded under its name since.
    pub fn put_back(&mut self, tables: &[StoredTable]) {
        for table in tables {
            let upload = self.added.iter().position(|added| added.name == table.name && added.file_name().is_some());
            self.added.insert(upload.unwrap_or(self.added.len()), table.clone());
        }
    }

    pub fn set_options(&mut self, table: &Table, new_options: ReadOptions) {
        if self.find_added(table).and_then(StoredTable::options).is_none() {
            self.options.insert(table_key(table), new_options);
            return;
        }
        for stored in self.added.iter_mut().filter(|stored| stored.is_named_like(table)) {
            if let TableContent::Upload { options, .. } = &mut stored.content {
                options.clone_from(&new_options);
                stored.upload.notes.clear();
            }
        }
    }

    /// Gives options to one of several uploads, and to what was appended to it. `shown` are the whole table's so far.
    ///
    /// Each file keeps its own choice of rows, and its own header unless that is what changes.
    pub fn set_shared_options(&mut self, file: &Table, shown: &ReadOptions, new_options: &ReadOptions) {
        let keeps_header = shown.header_row == new_options.header_row && shown.header_rows == new_options.header_rows;
        for stored in &mut self.added {
            let is_piece = stored.is_named_like(file) || stored.upload.appended_to.as_ref() == Some(&file.name);
            if let TableContent::Upload { options, .. } = &mut stored.content
                && is_piece
            {
                let earlier = std::mem::replace(options, new_options.clone());
                options.skip_rows = earlier.skip_rows;
                options.keep_rows = earlier.keep_rows;
                if keeps_header {
                    options.header_row = earlier.header_row;
                    options.header_rows = earlier.header_rows;
                }
                stored.upload.notes.clear();
            }
        }
    }
}

impl StoredTable {
    /// Changes whenever the table would be read differently.
    pub fn recipe(&self) -> String {
        serde_json::json!(self).to_string()
    }

    /// Gives rows that were just read this table's name, source, origin and notes.
    pub fn apply_to(&self, mut table: Table) -> Arc<Table> {
        table.name.clone_from(&self.name);
        table.source.clone_from(&self.source);
        // The file's name is new for each upload, and outlasts a copy of the state folder.
        table.stamp = Some(self.file.clone());
        match &self.content {
            TableContent::Upload { .. } => {
                table.origin = Origin::Upload;
                table.is_listed = !self.upload.is_set_aside;
                table.notes.retain(|note| !self.upload.notes.contains(note));
                table.notes.splice(0..0, self.upload.notes.iter().cloned());
            }
            TableContent::Rows { notes, fetched } => {
                table.notes.clone_from(notes);
                table.fetched.clone_from(fetched);
                table.origin = if fetched.is_some() { Origin::Function } else { Origin::Memory };
            }
        }
        Arc::new(table)
    }

    fn is_named_like(&self, table: &Table) -> bool {
        self.name == table.name && self.source == table.source
    }

    pub fn file_name(&self) -> Option<&str> {
        match &self.content {
            TableContent::Upload { file_name, .. } => Some(file_name),
            TableContent::Rows { .. } => None,
        }
    }

    /// The name under which a new upload would meet this one.
    pub fn file_name_to_match(&self) -> Option<&str> {
        self.file_name().filter(|_| !self.upload.is_apart)
    }

    pub fn options(&self) -> Option<&ReadOptions> {
        match &self.content {
            TableContent::Upload { options, .. } => Some(options),
            TableContent::Rows { .. } => None,
        }
    }

    /// A file that was kept apart is another version of its namesake, and not more of it.
    pub fn may_join_a_set(&self) -> bool {
        self.file_name_to_match().is_some() && !self.upload.is_database
    }

    /// Whether it is this part of an uploaded file, which may hold several tables.
    pub fn is_part(&self, name: &str) -> bool {
        matches!(&self.content, TableContent::Upload { part, .. } if part == name)
    }

    /// Whether `table` comes from the same call, or without a call has the same name.
    pub fn is_replaced_by(&self, table: &Table) -> bool {
        match (&self.content, &table.fetched) {
            (TableContent::Rows { fetched: Some(old), .. }, Some(new)) => {
                old.function == new.function && old.args == new.args
            }
            (TableContent::Rows { fetched: None, .. }, None) => self.is_named_like(table),
            _ => false,
        }
    }
}
