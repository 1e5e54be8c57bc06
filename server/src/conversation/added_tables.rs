//! Opens the tables that a conversation uploaded or fetched, and deletes their files.

use super::{
    Conversation,
    stored_tables::{StoredTable, StoredTables, TableContent},
};
use candela_engine::{
    Data, Engine, Error, Table,
    read::{FileOrigin, Progress, ReadOptions},
    text,
};
use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    sync::Arc,
};

/// Tables that have been read, by their recipe. What one pass does not ask for is let go.
#[derive(Default)]
pub(super) struct OpenedTables {
    pub earlier: HashMap<String, Vec<Arc<Table>>>,
    pub current: HashMap<String, Vec<Arc<Table>>>,
}

impl OpenedTables {
    pub fn get(&mut self, recipe: &str) -> Option<Vec<Arc<Table>>> {
        if let Some(tables) = self.earlier.get(recipe) {
            self.current.insert(recipe.into(), tables.clone());
        }
        self.current.get(recipe).cloned()
    }

    pub fn get_one(&mut self, recipe: &str) -> Option<Arc<Table>> {
        self.get(recipe)?.pop()
    }

    pub fn put_one(&mut self, recipe: String, table: Arc<Table>) {
        self.current.insert(recipe, vec![table]);
    }
}

impl Conversation {
    pub(super) fn tables_folder(&self) -> PathBuf {
        self.folder.join("tables")
    }

    /// Holds what an upload was unpacked or converted to, so that these go when it does.
    pub(super) fn copies_folder(&self, file: &str) -> PathBuf {
        self.folder.join("cache").join("uploads").join(file)
    }

    pub(super) fn upload_engine(&self, file: &str) -> Engine {
        self.app.engine().caching_in(&self.copies_folder(file))
    }

    /// Holds the copies of uploads that are read another way as a part of a larger table.
    fn sets_folder(&self) -> PathBuf {
        self.folder.join("cache").join("sets")
    }

    /// Keeps the table's converted files in the conversation's folder, so that they go when it does.
    pub(super) fn engine_for(&self, table: &Table) -> Engine {
        let upload = table.file.as_ref().and_then(|origin| origin.path.strip_prefix(self.tables_folder()).ok());
        match upload {
            Some(file) => self.upload_engine(&file.to_string_lossy()),
            None => self.app.engine().caching_in(&self.folder.join("cache").join("served")),
        }
    }

    pub(super) fn delete_table_file(&self, file: &str) {
        // SQLite may put the last two beside a database that it reads.
        for ending in ["", "-wal", "-shm"] {
            let _ = std::fs::remove_file(self.tables_folder().join(format!("{file}{ending}")));
        }
        let _ = std::fs::remove_dir_all(self.copies_folder(file));
        // A set makes those that it still needs again.
        let _ = std::fs::remove_dir_all(self.sets_folder());
    }

    /// A table that cannot be opened is there all the same, and says why when it is queried.
    pub(super) async fn open_added(&self, stored: &StoredTables, opened: &mut OpenedTables) -> Vec<Arc<Table>> {
        let mut tables = Vec::new();
        let mut may_form_sets = Vec::new();
        let mut set_recipe = String::from("sets of ");
        for first in stored.uncovered().into_iter().filter(|table| table.upload.appended_to.is_none()) {
            let pieces = stored.pieces_of(first);
            let table = self.open_pieces(stored, &pieces, opened).await.unwrap_or_else(|error| {
                tracing::error!("The table {} of conversation {} cannot be opened: {error}", first.name, self.id);
                let mut unreadable = Table::unreadable(&first.name, error);
                // By this a set knows that it lacks the file.
                unreadable.file = self.origin_of(first);
                first.apply_to(unreadable)
            });
            if first.may_join_a_set() {
                set_recipe.extend(pieces.iter().map(|piece| piece.recipe()));
                set_recipe += if table.fault().is_some() { "unreadable" } else { "" };
                may_form_sets.push(table);
            } else {
                tables.push(table);
            }
        }
        tables.extend(self.with_sets(stored, may_form_sets, set_recipe, opened).await);
        // A set comes after the tables that were added one by one, which keep their order.
        tables
            .sort_by_key(|table| stored.added.iter().rposition(|added| added.name == table.name).unwrap_or(usize::MAX));
        tables
    }

    fn origin_of(&self, stored: &StoredTable) -> Option<FileOrigin> {
        let TableContent::Upload { file_name, part, options } = stored.content.clone() else { return None };
        let path = self.tables_folder().join(&stored.file);
        Some(FileOrigin { path, name: file_name, part, options, typed: stored.upload.is_database })
    }

    /// Files of like name and columns also form one table.
    async fn with_sets(
        &self,
        stored: &StoredTables,
        files: Vec<Arc<Table>>,
        recipe: String,
        opened: &mut OpenedTables,
    ) -> Vec<Arc<Table>> {
        if files.len() < 2 {
            return files;
        }
        let tables = match opened.get(&recipe) {
            Some(tables) => tables,
            None => {
                let tables = self.app.engine().caching_in(&self.sets_folder()).with_sets(files.clone()).await;
                opened.current.insert(recipe, tables.clone());
                tables
            }
        };
        let is_file = |name: &str| files.iter().any(|file| file.name == name);
        let takes_a_name =
            |table: &Arc<Table>| !is_file(&table.name) && stored.added.iter().any(|added| added.name == table.name);
        if tables.iter().any(takes_a_name) { files } else { tables }
    }

    /// A table, with the files that were appended to it.
    async fn open_pieces(
        &self,
        stored: &StoredTables,
        pieces: &[&StoredTable],
        opened: &mut OpenedTables,
    ) -> candela_engine::Result<Arc<Table>> {
        let mut tables = Vec::new();
        for piece in pieces {
            if piece.upload.is_database && opened.get(&piece.recipe()).is_none() {
                self.open_stored_database(stored, piece, opened).await?;
            }
            let table = match opened.get_one(&piece.recipe()) {
                Some(table) => table,
                None => self.open_stored(piece).await?,
            };
            opened.put_one(piece.recipe(), table.clone());
            tables.push(table);
        }
        let [first, _, ..] = pieces else { return Ok(tables.remove(0)) };
        let recipe: String = pieces.iter().map(|piece| piece.recipe()).collect();
        if let Some(table) = opened.get_one(&recipe) {
            return Ok(table);
        }
        let mut table = Table::clone(&first.apply_to(self.join_files(&first.name, &tables).await?));
        table.stamp = Some(text::digest(&recipe));
        // Under its first file's name, it can be a part of a set of like-named files.
        table.file.clone_from(&tables[0].file);
        let table = Arc::new(table);
        opened.put_one(recipe, table.clone());
        Ok(table)
    }

    /// One table of several files. It is an error if any of them does not fit.
    pub(super) async fn join_files(&self, name: &str, files: &[Arc<Table>]) -> candela_engine::Result<Table> {
        let joined = self.app.engine().caching_in(&self.sets_folder()).table_of_files(name, files.to_vec()).await?;
        if files.iter().all(|file| joined.holds_rows_of(file)) {
            return Ok(joined);
        }
        let notes: Vec<&str> = joined.notes.iter().map(|note| note.text.as_str()).collect();
        Err(Error::new(format!("The files' columns do not fit together. {}", notes.join(" "))))
    }

    pub(super) async fn open_stored(&self, stored: &StoredTable) -> candela_engine::Result<Arc<Table>> {
        let path = self.tables_folder().join(&stored.file);
        let table = match self.origin_of(stored) {
            Some(origin) => {
                check_whole(stored, &path, &origin.name)?;
                self.upload_engine(&stored.file).reread(&origin).await?
            }
            None => {
                let data = tokio::task::spawn_blocking(move || Data::load(&path)).await??;
                Table::in_memory(&stored.name, &data)?
            }
        };
        Ok(stored.apply_to(table))
    }

    /// Opens all of a database's tables at once, so that a query over several of them runs in it.
    async fn open_stored_database(
        &self,
        stored: &StoredTables,
        wanted: &StoredTable,
        opened: &mut OpenedTables,
    ) -> candela_engine::Result<()> {
        let file_name = wanted.file_name().unwrap_or_default();
        check_whole(wanted, &self.tables_folder().join(&wanted.file), file_name)?;
        let stored_part =
            |part: &str| stored.added.iter().find(|added| added.file == wanted.file && added.is_part(part));
        for mut table in self.open_database(&wanted.file, file_name).await? {
            let Some(added) = stored_part(&table.name) else { continue };
            table.foreign_keys.retain_mut(|key| {
                let Some(target) = stored_part(&key.table) else { return false };
                key.table.clone_from(&target.name);
                true
            });
            opened.put_one(added.recipe(), added.apply_to(table));
        }
        Ok(())
    }

    /// The tables of an uploaded SQLite file, under the names that they have in it.
    pub(super) async fn open_database(&self, file: &str, file_name: &str) -> candela_engine::Result<Vec<Table>> {
        let folder = self.tables_folder();
        let loaded = self.app.engine().open(file, &folder, &ReadOptions::default(), &Progress::default()).await;
        // The cause would name the file's place on the server.
        let loaded = loaded.map_err(|error| {
            tracing::debug!("An uploaded database cannot be opened: {error}");
            Error::new(format!("{file_name}: this SQLite database cannot be read. It may be damaged or cut short."))
        })?;
        let tables: Vec<Table> =
            loaded.sources.iter().flat_map(|source| source.tables()).map(|table| Table::clone(table)).collect();
        if tables.is_empty() {
            return Err(Error::new(format!("{file_name}: this SQLite database has no table that can be read.")));
        }
        Ok(tables)
    }
}

/// A text file that was cut short on disk would still read, with fewer rows.
fn check_whole(stored: &StoredTable, path: &Path, file_name: &str) -> candela_engine::Result<()> {
    let size = std::fs::metadata(path).map(|metadata| metadata.len()).ok();
    if size.is_none() || stored.upload.size.is_some_and(|uploaded| Some(uploaded) != size) {
        return Err(Error::new(format!("{file_name}: the server's copy is missing or damaged. Upload it again.")));
    }
    Ok(())
}
