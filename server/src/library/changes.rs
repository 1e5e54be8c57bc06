//! Saving, replacing, renaming, describing, publishing and removing.

use super::{
    ancestry::Ancestry,
    stored::{Content, SavedQuery, SavedTable, folder_of},
};
use crate::{access::Person, app::App, failure::Failure};
use candela_engine::{Note, Table, text};
use schemars::JsonSchema;
use serde::Deserialize;
use std::path::PathBuf;

const MOST_TABLES: usize = 500;
const LONGEST_NAME: usize = 100;
const LONGEST_DESCRIPTION: usize = 2000;
/// A snapshot up to this size is read into memory. A larger one is queried where it lies.
const LARGEST_IN_MEMORY: usize = 16 << 20;

/// What a conversation hands to the library.
pub(crate) struct Draft {
    /// The rows of a snapshot. For a query, a table in memory that has its columns.
    pub table: Table,
    pub query: Option<SavedQuery>,
    pub copy_of: Option<(String, String)>,
    pub made_from: Vec<String>,
    pub notes: Vec<Note>,
    pub ancestry: Ancestry,
}

/// What to do if the person has a saved table of that name.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum IfTaken {
    Refuse,
    Replace,
}

pub(crate) struct Naming {
    pub name: String,
    /// Without one, a table that is replaced keeps its own.
    pub description: Option<String>,
    pub if_taken: IfTaken,
}

/// What is left out stays as it is.
#[derive(Deserialize, JsonSchema)]
#[schemars(rename = "SavedTableChange")]
pub(crate) struct Change {
    name: Option<String>,
    /// The model is told this.
    description: Option<String>,
    /// Whether everyone who is admitted can read it.
    published: Option<bool>,
    /// Whether it is hidden from the model in every conversation.
    hidden: Option<bool>,
}

/// Removes a file unless its table gets stored.
struct UnstoredFile(Option<PathBuf>);

impl Drop for UnstoredFile {
    fn drop(&mut self) {
        if let Some(path) = &self.0 {
            let _ = std::fs::remove_file(path);
        }
    }
}

fn checked_name(given: &str) -> Result<String, Failure> {
    if !given.chars().any(char::is_alphanumeric) || given.chars().count() > LONGEST_NAME {
        let message = format!("A table's name needs a letter or a digit, and at most {LONGEST_NAME} characters.");
        return Err(Failure::invalid(message));
    }
    Ok(text::table_name(given))
}

fn checked_description(given: &str) -> Result<String, Failure> {
    if given.chars().count() > LONGEST_DESCRIPTION {
        let most = text::grouped(LONGEST_DESCRIPTION);
        return Err(Failure::invalid(format!("A description may have at most {most} characters.")));
    }
    Ok(given.trim().into())
}

fn new_id() -> String {
    uuid::Uuid::new_v4().simple().to_string()
}

impl App {
    /// Gives the table's id. A table that is replaced stays until the new one is whole.
    pub async fn save_table(&self, person: &Person, draft: Draft, naming: Naming) -> anyhow::Result<String> {
        let name = checked_name(&naming.name)?;
        let description = naming.description.as_deref().map(checked_description).transpose()?;
        // Before the rows are copied, and again after it.
        self.table_to_replace(&person.id, &name, naming.if_taken).await?;
        let mut unstored = UnstoredFile(None);
        let content = self.write_content(&person.id, draft, &mut unstored).await?;

        let _one_at_a_time = self.library.editing.lock().await;
        let earlier = self.table_to_replace(&person.id, &name, naming.if_taken).await?;
        let mut saved = SavedTable {
            id: new_id(),
            owner: person.id.clone(),
            owner_name: person.name.clone(),
            name,
            former_names: Vec::new(),
            description: String::new(),
            published: false,
            saved_at: chrono::Utc::now(),
            content,
        };
        if let Some(earlier) = &earlier {
            saved.content.ancestry.keep_limits_of(&earlier.content.ancestry);
            saved = SavedTable { saved_at: saved.saved_at, content: saved.content, ..earlier.clone() };
        }
        if let Some(description) = description {
            saved.description = description;
        }
        self.check_readable(&saved).await?;
        saved.put(self).await?;
        unstored.0 = None;
        if let Some(earlier) = earlier {
            earlier.delete_file(self);
        }
        self.take_name_from_others(&saved).await?;
        Ok(saved.id)
    }

    async fn table_to_replace(&self, owner: &str, name: &str, if_taken: IfTaken) -> anyhow::Result<Option<SavedTable>> {
        let mut tables = SavedTable::offered_to(self, owner).await?;
        tables.retain(|saved| saved.owner == owner);
        let count = tables.len();
        match tables.into_iter().find(|saved| saved.name == name) {
            Some(earlier) if if_taken == IfTaken::Replace => Ok(Some(earlier)),
            Some(_) => Err(Failure::conflict(format!("Your library already has a table \"{name}\".")).into()),
            None if count >= MOST_TABLES => {
                Err(Failure::invalid(format!("A library holds at most {MOST_TABLES} tables. Remove one first.")).into())
            }
            None => {
                self.check_not_served(name)?;
                Ok(None)
            }
        }
    }

    fn check_not_served(&self, name: &str) -> Result<(), Failure> {
        let is_table = self.catalog().every_table().any(|table| table.name.to_lowercase() == name);
        if is_table || self.pipeline_names().iter().any(|pipeline| pipeline == name) {
            return Err(Failure::invalid(format!("The server has a table \"{name}\". Choose another name.")));
        }
        Ok(())
    }

    async fn write_content(&self, owner: &str, draft: Draft, unstored: &mut UnstoredFile) -> anyhow::Result<Content> {
        let in_memory = match (&draft.table.data, &draft.query) {
            (Some(data), Some(_)) => Some(data.slice(0, 0)),
            (Some(data), None) if data.bytes() <= LARGEST_IN_MEMORY => Some(data.clone()),
            _ => None,
        };
        let file = format!("{}.{}", new_id(), if in_memory.is_some() { "arrow" } else { "parquet" });
        let folder = folder_of(self, owner);
        let path = folder.join(&file);
        unstored.0 = Some(path.clone());
        if let Some(data) = in_memory {
            // This cannot be stopped halfway: the file would appear after it was to be removed.
            tokio::task::spawn_blocking(move || data.save(&path)).await??;
            self.recheck_disk(owner).await?;
        } else {
            let writing = async { anyhow::Ok(self.engine().write_snapshot(&draft.table, &path).await?) };
            self.within_disk_limit(owner, &folder, writing).await?;
        }
        Ok(Content {
            file,
            query: draft.query,
            copy_of: draft.copy_of,
            made_from: draft.made_from,
            notes: draft.notes,
            doubts: draft.table.doubts,
            column_comments: draft.table.column_comments,
            units: draft.table.units,
            ancestry: draft.ancestry,
        })
    }

    /// Its owner must be able to read it, and everyone else too if it is published.
    async fn check_readable(&self, saved: &SavedTable) -> anyhow::Result<()> {
        let name = &saved.name;
        let opened = self.open_saved(saved).await;
        let opened = opened.map_err(|reason| Failure::invalid(format!("{name} cannot be read. {reason}")))?;
        if saved.content.query.is_some() && self.reads_itself(saved).await? {
            let message = format!("This query reads {name}, so it cannot take its place. Save a snapshot instead.");
            return Err(Failure::invalid(message).into());
        }
        if saved.published
            && let Some(reason) = self.reason_to_keep_private(&opened.ancestry).await
        {
            return Err(Failure::forbidden(format!("{name} cannot be published, as {reason}.")).into());
        }
        Ok(())
    }

    /// Directly, or by way of other saved queries.
    async fn reads_itself(&self, saved: &SavedTable) -> anyhow::Result<bool> {
        let input_ids = |table: &SavedTable| -> Vec<String> {
            table.inputs().iter().filter_map(|input| input.target.saved_id().map(String::from)).collect()
        };
        let mut reached: indexmap::IndexSet<String> = input_ids(saved).into_iter().collect();
        let mut position = 0;
        while let Some(id) = reached.get_index(position).cloned() {
            if let Some(input) = SavedTable::find(self, &id).await? {
                reached.extend(input_ids(&input));
            }
            position += 1;
        }
        Ok(reached.contains(&saved.id))
    }

    /// A name means one table, so the person's tables that once had it no longer answer to it.
    async fn take_name_from_others(&self, saved: &SavedTable) -> anyhow::Result<()> {
        for mut other in SavedTable::offered_to(self, &saved.owner).await? {
            if other.owner == saved.owner && other.former_names.contains(&saved.name) {
                other.former_names.retain(|name| *name != saved.name);
                other.put(self).await?;
            }
        }
        Ok(())
    }

    /// Makes the whole change, or none of it.
    pub async fn change_saved_table(&self, person: &Person, id: &str, change: Change) -> anyhow::Result<()> {
        let _one_at_a_time = self.library.editing.lock().await;
        let mut saved = SavedTable::get_owned(self, &person.id, id).await?;
        let name = change.name.as_deref().map(checked_name).transpose()?;
        if let Some(name) = name.filter(|name| *name != saved.name) {
            let namesakes = SavedTable::offered_to(self, &person.id).await?;
            if namesakes.iter().any(|other| other.owner == person.id && other.name == name) {
                return Err(Failure::conflict(format!("Your library already has a table \"{name}\".")).into());
            }
            self.check_not_served(&name)?;
            let old_name = std::mem::replace(&mut saved.name, name);
            saved.former_names.push(old_name);
        }
        if let Some(description) = &change.description {
            saved.description = checked_description(description)?;
        }
        if let Some(hidden) = change.hidden {
            saved.content.ancestry.is_hidden = hidden;
        }
        if let Some(published) = change.published {
            saved.published = published;
            saved.owner_name.clone_from(&person.name);
        }
        if change.published == Some(true) {
            self.check_readable(&saved).await?;
        }
        if saved.published {
            self.check_no_published_namesake(&saved).await?;
        }
        saved.put(self).await?;
        self.take_name_from_others(&saved).await
    }

    /// Others' queries may use any name that a published table has or had.
    async fn check_no_published_namesake(&self, saved: &SavedTable) -> anyhow::Result<()> {
        let offered = SavedTable::offered_to(self, &saved.owner).await?;
        let has_the_name = |other: &&SavedTable| other.name == saved.name || other.former_names.contains(&saved.name);
        if offered.iter().filter(has_the_name).any(|other| other.owner != saved.owner) {
            let message = format!("Someone else has published a table as \"{}\". Choose another name.", saved.name);
            return Err(Failure::conflict(message).into());
        }
        Ok(())
    }

    pub async fn remove_saved_table(&self, person: &Person, id: &str) -> anyhow::Result<()> {
        let _one_at_a_time = self.library.editing.lock().await;
        SavedTable::get_owned(self, &person.id, id).await?.delete(self).await
    }
}
