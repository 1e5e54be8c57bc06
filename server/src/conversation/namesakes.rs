//! Keeps an uploaded file's tables: beside, in place of or under those of an earlier file of its name.

use super::{
    Conversation,
    stored_tables::{StoredTable, TableContent, UPLOADS_SOURCE, UploadFacts},
    tables::TableState,
    upload_reading::{Arrival, ReadPart},
    uploads::ReceivedFile,
};
use crate::failure::Failure;
use candela_engine::{Table, text};
use schemars::JsonSchema;
use serde::Deserialize;
use ts_rs::TS;

/// What to do if the conversation has a file of this name. `ask` answers 409, and changes nothing.
#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
pub(crate) enum IfExists {
    Ask,
    Replace,
    KeepBoth,
    Append,
}

/// What a new file does to the tables of an earlier one.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Treatment {
    Replace,
    /// The new tables take the names, and the earlier ones stay under others.
    SetAside,
    KeepBoth,
    Append,
}

/// The tables of the earlier file of a name, with what was appended to them.
pub(super) struct Namesakes {
    pub tables: Vec<StoredTable>,
    pub treatment: Treatment,
}

impl Conversation {
    pub(super) async fn namesakes_of(
        &self,
        file_name: &str,
        if_exists: Option<IfExists>,
    ) -> Result<Namesakes, Failure> {
        let state = self.tables.lock().await;
        let added = &state.stored.added;
        let mut tables = tables_of_file(added, |name| name == file_name);
        // To a client of the first release, which makes no choice, a name in another case is another file.
        if tables.is_empty() && if_exists.is_some() {
            let mut names = added.iter().filter_map(StoredTable::file_name_to_match);
            let like_name = names.find(|name| name.to_lowercase() == file_name.to_lowercase());
            tables = tables_of_file(added, |name| Some(name) == like_name);
        }
        let treatment = match if_exists {
            _ if tables.is_empty() => Treatment::Replace,
            Some(IfExists::Ask) => {
                return Err(Failure::conflict(format!(
                    "This conversation already has {file_name}. Say whether to replace it, keep both or append."
                )));
            }
            Some(IfExists::Replace) => Treatment::Replace,
            Some(IfExists::KeepBoth) => Treatment::KeepBoth,
            Some(IfExists::Append) => Treatment::Append,
            // The first release replaced the tables, and its clients expect the new rows under the old names.
            None => Treatment::SetAside,
        };
        Ok(Namesakes { tables, treatment })
    }

    /// Gives the names of the tables that hold the file's rows.
    pub(super) fn keep_upload(&self, state: &mut TableState, received: &ReceivedFile, arrival: Arrival) -> Vec<String> {
        let Arrival { parts, namesakes, is_database } = arrival;
        let treatment = namesakes.treatment;
        let is_earlier = |stored: &StoredTable| {
            !stored.upload.is_apart && namesakes.tables.iter().any(|earlier| earlier.file == stored.file)
        };
        if treatment == Treatment::SetAside {
            self.set_aside(state, &namesakes.tables);
        }
        let mut names = Vec::new();
        for ReadPart { table, options, notes, earlier_name } in parts {
            // It may have been removed while the file was read.
            let earlier_name = earlier_name.filter(|name| {
                treatment == Treatment::SetAside || state.stored.added.iter().any(|stored| stored.name == *name)
            });
            let mut upload = UploadFacts {
                size: Some(received.size),
                is_database,
                is_apart: treatment == Treatment::KeepBoth,
                notes,
                ..UploadFacts::default()
            };
            let name = match earlier_name {
                Some(earlier_name) if treatment == Treatment::Append => {
                    upload.appended_to = Some(earlier_name.clone());
                    self.free_name(&state.stored, &format!("{earlier_name}_appended"))
                }
                // It keeps its earlier name, and with that what was hidden of it.
                Some(earlier_name) if !names.contains(&earlier_name) => earlier_name,
                _ if is_database => self.free_name(&state.stored, &text::table_name(&table.name)),
                _ => self.free_name(&state.stored, &table.name),
            };
            names.push(upload.appended_to.clone().unwrap_or_else(|| name.clone()));
            let content = TableContent::Upload { file_name: received.name.into(), part: table.name.clone(), options };
            let file = received.file.clone();
            state.add(StoredTable { name, source: UPLOADS_SOURCE.into(), turn: 0, file, content, upload }, table);
        }
        // Last, so that no new table takes the name that an earlier one is yet to hand on.
        if matches!(treatment, Treatment::Replace | Treatment::SetAside) {
            state.stored.added.retain(|stored| !is_earlier(stored));
        }
        names
    }

    /// Adds the tables once more under other names, with what was kept from the model.
    fn set_aside(&self, state: &mut TableState, tables: &[StoredTable]) {
        for earlier in tables.iter().filter(|stored| stored.upload.appended_to.is_none()) {
            let name = self.free_name(&state.stored, &format!("{}_earlier", earlier.name));
            let appended = tables.iter().filter(|stored| stored.upload.appended_to.as_ref() == Some(&earlier.name));
            let mut moved = earlier.clone();
            moved.name.clone_from(&name);
            moved.upload.is_apart = true;
            moved.upload.is_set_aside = true;
            state.stored.added.push(moved);
            for piece in appended {
                let mut moved = piece.clone();
                moved.name = self.free_name(&state.stored, &format!("{name}_appended"));
                moved.upload.is_apart = true;
                moved.upload.appended_to = Some(name.clone());
                state.stored.added.push(moved);
            }
            state
                .stored
                .privacy
                .copy_choices(&format!("{UPLOADS_SOURCE}.{}", earlier.name), &format!("{UPLOADS_SOURCE}.{name}"));
        }
    }
}

/// The tables of the file of a name, and what was appended to them under any name.
fn tables_of_file(added: &[StoredTable], is_its_name: impl Fn(&str) -> bool) -> Vec<StoredTable> {
    let is_of_file = |stored: &StoredTable| stored.file_name_to_match().is_some_and(&is_its_name);
    let belongs = |stored: &&StoredTable| match &stored.upload.appended_to {
        Some(name) => added.iter().any(|first| first.name == *name && is_of_file(first)),
        None => is_of_file(stored),
    };
    added.iter().filter(belongs).cloned().collect()
}

impl Namesakes {
    /// The earlier table that a table of the new file follows.
    pub fn earlier_of(&self, table: &Table, is_only_table: bool) -> Option<&StoredTable> {
        if self.treatment == Treatment::KeepBoth {
            return None;
        }
        let whole: Vec<&StoredTable> =
            self.tables.iter().filter(|stored| stored.upload.appended_to.is_none()).collect();
        let is_same_part = |stored: &&StoredTable| {
            stored.is_part(&table.name) || table.former_names.iter().any(|name| stored.is_part(name))
        };
        match whole[..] {
            // A workbook's one sheet may have been renamed.
            [only] if is_only_table && !only.upload.is_database => Some(only),
            _ => whole.into_iter().find(is_same_part),
        }
    }
}
