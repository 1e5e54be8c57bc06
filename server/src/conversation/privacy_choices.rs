//! The stored form of what is kept from the model. A field may be added, with a default, but never changed.

use crate::library::table_key;
use candela_engine::{Origin, Table, insight::Exposure, text};
use serde::{Deserialize, Serialize};
use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

/// The chosen exposures of a table's columns, by column.
pub(super) type ColumnChoices = BTreeMap<String, Exposure>;

/// A served file's choices are also stored by its path, as its source is renumbered when a namesake comes before it.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct PrivacyChoices {
    /// By [`table_key`].
    hidden: BTreeSet<String>,
    exposures: BTreeMap<String, ColumnChoices>,
    /// By [`file_key`].
    hidden_files: BTreeSet<String>,
    file_exposures: BTreeMap<String, ColumnChoices>,
    /// The keys of removed tables. Their choices guard their results, until a new table takes the key.
    removed: BTreeSet<String>,
}

/// What was chosen for a table that the conversation no longer has.
pub(super) struct GoneTable {
    pub source: String,
    pub name: String,
    pub is_hidden: bool,
    pub exposures: ColumnChoices,
}

fn file_key(table: &Table) -> Option<String> {
    match &table.file {
        Some(file) if table.origin == Origin::File => Some(format!("{} {}", file.path.display(), table.name)),
        _ => None,
    }
}

fn set_member(set: &mut BTreeSet<String>, key: String, is_member: bool) {
    if is_member {
        set.insert(key);
    } else {
        set.remove(&key);
    }
}

/// Choices that were stored under the first release's names go to the columns that hold those cells today.
fn move_to_present_names(choices: &mut ColumnChoices, table: &Table, columns: &[String]) {
    let earlier: Vec<String> = choices.keys().filter(|chosen| !columns.contains(chosen)).cloned().collect();
    for chosen in earlier {
        let is_key_of = |column: &&String| chosen.strip_suffix(column.as_str()).is_some_and(|rest| rest.ends_with('.'));
        let heirs: Vec<String> = match (table.renamed_column(&chosen), columns.iter().find(is_key_of)) {
            (Some(present), _) => vec![present.into()],
            _ if !table.was_read_otherwise() || choices[&chosen] == Exposure::Values => continue,
            (None, Some(column)) => vec![column.clone()],
            (None, None) if columns.iter().any(|column| text::words(column) == text::words(&chosen)) => continue,
            // The file has another shape today, and its cells may be in any column.
            (None, None) => columns.to_vec(),
        };
        let Some(exposure) = choices.remove(&chosen) else { continue };
        for heir in heirs {
            let strictest = choices.entry(heir).or_insert(exposure);
            *strictest = exposure.max(*strictest);
        }
    }
}

impl PrivacyChoices {
    pub fn is_hidden(&self, table: &Table) -> bool {
        self.hidden.contains(&table_key(table)) || file_key(table).is_some_and(|key| self.hidden_files.contains(&key))
    }

    pub fn set_hidden(&mut self, table: &Table, hidden: bool) {
        set_member(&mut self.hidden, table_key(table), hidden);
        if let Some(key) = file_key(table) {
            set_member(&mut self.hidden_files, key, hidden);
        }
    }

    /// Under the names that the columns had when the choices were made.
    pub fn stored_exposures_of(&self, table: &Table) -> ColumnChoices {
        let by_file = file_key(table).and_then(|key| self.file_exposures.get(&key));
        by_file.or_else(|| self.exposures.get(&table_key(table))).cloned().unwrap_or_default()
    }

    pub fn exposures_of(&self, table: &Table) -> ColumnChoices {
        let mut choices = self.stored_exposures_of(table);
        if choices.is_empty() {
            return choices;
        }
        let columns = table.column_names();
        move_to_present_names(&mut choices, table, &columns);
        // A file that is uploaded again may spell a column another way: `salary`, then `Salary`.
        for column in &columns {
            let is_respelled =
                |chosen: &&String| !columns.contains(chosen) && text::words(chosen) == text::words(column);
            if !choices.contains_key(column)
                && let Some(old_name) = choices.keys().find(is_respelled).cloned()
                && let Some(exposure) = choices.remove(&old_name)
            {
                choices.insert(column.clone(), exposure);
            }
        }
        choices
    }

    /// `None` returns the column to what was detected.
    pub fn set_exposure(&mut self, table: &Table, column: String, exposure: Option<Exposure>) {
        let mut choices = self.exposures_of(table);
        match exposure {
            Some(exposure) => choices.insert(column, exposure),
            None => choices.remove(&column),
        };
        if let Some(key) = file_key(table) {
            self.file_exposures.insert(key, choices.clone());
        }
        self.exposures.insert(table_key(table), choices);
    }

    pub fn hides_key(&self, key: &str) -> bool {
        self.hidden.contains(key)
    }

    pub fn exposures_by_key(&self, key: &str) -> ColumnChoices {
        self.exposures.get(key).cloned().unwrap_or_default()
    }

    /// For a table that goes on under a second key.
    pub fn copy_choices(&mut self, key: &str, new_key: &str) {
        self.removed.remove(new_key);
        let is_hidden = self.hidden.contains(key);
        set_member(&mut self.hidden, new_key.into(), is_hidden);
        match self.exposures.get(key).cloned() {
            Some(choices) => self.exposures.insert(new_key.into(), choices),
            None => self.exposures.remove(new_key),
        };
    }

    pub fn table_removed(&mut self, table: &Table) {
        self.removed.insert(table_key(table));
    }

    /// Counts as removed each fetched table that has choices and is not among these names.
    pub fn fetched_tables_removed(&mut self, present: &[&str]) {
        for key in self.hidden.iter().chain(self.exposures.keys()) {
            if key.strip_prefix("fetched.").is_some_and(|name| !present.contains(&name)) {
                self.removed.insert(key.clone());
            }
        }
    }

    /// A table that replaces another keeps its choices, but one that follows a removed table starts without.
    pub fn table_added(&mut self, table: &Table) {
        let key = table_key(table);
        if self.removed.remove(&key) {
            self.hidden.remove(&key);
            self.exposures.remove(&key);
        }
    }

    /// The tables that have choices and are not among `present`.
    pub fn gone_tables(&self, present: &[Arc<Table>]) -> Vec<GoneTable> {
        let mut keys: BTreeSet<&String> = self.hidden.iter().chain(self.exposures.keys()).collect();
        for table in present {
            keys.remove(&table_key(table));
        }
        let mut gone = Vec::new();
        for key in keys {
            let Some((source, name)) = key.split_once('.') else { continue };
            gone.push(GoneTable {
                source: source.into(),
                name: name.into(),
                is_hidden: self.hidden.contains(key),
                exposures: self.exposures.get(key).cloned().unwrap_or_default(),
            });
        }
        gone
    }
}
