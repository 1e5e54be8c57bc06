//! Tries and sets a table's reading options.

use super::{
    Conversation,
    stored_tables::{StoredTable, chooses_rows, without_row_numbers},
    tables::is_upload,
};
use crate::failure::Failure;
use candela_engine::{Table, read::ReadOptions, text};
use std::sync::Arc;

/// A table of several uploads shows no line numbers, as each of its files has its own.
pub(crate) fn shown_options(table: &Table) -> Option<ReadOptions> {
    let options = table.reading_options()?;
    Some(if is_several_uploads(table) { without_row_numbers(&options) } else { options })
}

/// Changes when the table's file does.
pub(crate) fn file_version(table: &Table) -> Option<String> {
    table.stamp.as_ref().map(text::digest)
}

/// Lines that were chosen in an earlier file are other rows in this one.
pub(crate) fn check_same_file(table: &Table, version: Option<&str>, options: &ReadOptions) -> Result<(), Failure> {
    if version.is_none() || !chooses_rows(options) || version == file_version(table).as_deref() {
        return Ok(());
    }
    let name = &table.name;
    Err(Failure::conflict(format!("The file of {name} has changed. Reload the page, and choose its rows again.")))
}

fn is_several_uploads(table: &Table) -> bool {
    is_upload(table) && table.is_set()
}

impl Conversation {
    /// The table as it would be with these reading options.
    pub async fn preview(&self, table: &Table, options: ReadOptions) -> anyhow::Result<Table> {
        let Some(shown) = shown_options(table) else {
            let message = "This table is not read from text or a workbook, so it has no reading options.";
            return Err(Failure::invalid(message).into());
        };
        // Each reading of a large file leaves a copy.
        self.app.recheck_disk(&self.owner).await?;
        if is_several_uploads(table) {
            return self.preview_files(table, &shown, &options).await;
        }
        Ok(self.engine_for(table).read_with(table, &options).await?)
    }

    /// Several uploads as one table, each read with these options.
    async fn preview_files(&self, table: &Table, shown: &ReadOptions, options: &ReadOptions) -> anyhow::Result<Table> {
        let files = self.files_of(table).await;
        if chooses_rows(options) {
            return Err(refusal_to_choose_rows(table, &files).into());
        }
        let mut stored = self.tables.lock().await.stored.clone();
        for file in files.iter().filter(|file| file.reading_options().is_some()) {
            stored.set_shared_options(file, shown, options);
        }
        let firsts = files.iter().filter_map(|file| stored.find_added(file));
        let pieces: Vec<&StoredTable> = firsts.flat_map(|first| stored.pieces_of(first)).collect();
        let mut tables = Vec::new();
        for piece in pieces {
            tables.push(self.open_stored(piece).await?);
        }
        Ok(self.join_files(&table.name, &tables).await?)
    }

    /// The uploads that form a set, or else the table itself.
    async fn files_of(&self, table: &Table) -> Vec<Arc<Table>> {
        let files = self.uploads_in_set(table).await;
        if files.is_empty() { vec![Arc::new(table.clone())] } else { files }
    }

    /// Takes effect only if the file can be read that way.
    pub async fn set_options(&self, table: &Table, options: ReadOptions) -> anyhow::Result<()> {
        self.preview(table, options.clone()).await?;
        if !is_several_uploads(table) {
            return self.change_tables(|state| state.stored.set_options(table, options)).await;
        }
        let shown = shown_options(table).unwrap_or_default();
        let files = self.files_of(table).await;
        self.change_tables(|state| {
            for file in files.iter().filter(|file| file.reading_options().is_some()) {
                state.stored.set_shared_options(file, &shown, &options);
            }
        })
        .await
    }
}

fn refusal_to_choose_rows(table: &Table, files: &[Arc<Table>]) -> Failure {
    let names: Vec<&str> = files.iter().map(|file| file.name.as_str()).collect();
    let advice = if names.len() > 1 {
        format!("Choose rows in the table of one file: {}.", text::some_of(&names, 3))
    } else {
        "Leave the row out in your query. Or take it out of its file, replace the table and append again.".into()
    };
    Failure::invalid(format!("{} holds several files, so a line number does not say which row. {advice}", table.name))
}
