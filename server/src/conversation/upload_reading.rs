//! Reads a file that has just been uploaded, the way that the earlier file of its name was read.

use super::{
    Conversation,
    namesakes::{Namesakes, Treatment},
    stored_tables::{StoredTable, chooses_rows, without_row_numbers},
    uploads::ReceivedFile,
};
use crate::failure::Failure;
use candela_engine::{
    Note, Table,
    read::{Progress, ReadOptions},
};
use std::{
    fs::File,
    io::{self, Read},
    path::Path,
    sync::Arc,
};

const SQLITE_START: &[u8] = b"SQLite format 3\0";
const COMPARED_AT_ONCE: u64 = 1 << 20;

/// A file that has been read whole, and is ready to be kept.
pub(super) struct Arrival {
    pub parts: Vec<ReadPart>,
    pub namesakes: Namesakes,
    pub is_database: bool,
}

/// One of a file's tables.
pub(super) struct ReadPart {
    pub table: Table,
    pub options: ReadOptions,
    /// Says which of the earlier options did not fit.
    pub notes: Vec<Note>,
    /// The table that it replaces, or is appended to.
    pub earlier_name: Option<String>,
}

impl Conversation {
    pub(super) async fn read_upload(
        &self,
        received: &ReceivedFile<'_>,
        mut namesakes: Namesakes,
        progress: &Progress,
    ) -> anyhow::Result<Arrival> {
        let is_database = is_sqlite(&received.path)?;
        let is_repeat = self.is_repeat(received, &namesakes).await?;
        let is_append = namesakes.treatment == Treatment::Append;
        if is_append && (is_database || namesakes.tables.iter().any(|stored| stored.upload.is_database)) {
            return Err(Failure::invalid("A SQLite database cannot be appended. Replace it, or keep both.").into());
        }
        if is_append && is_repeat {
            let message = format!("{} is here already, byte for byte, so its rows would count twice.", received.name);
            return Err(Failure::invalid(message).into());
        }
        let is_one_file = namesakes.tables.iter().all(|stored| stored.upload.appended_to.is_none());
        if namesakes.treatment == Treatment::SetAside && is_repeat && is_one_file {
            namesakes.treatment = Treatment::Replace;
        }

        let tables = if is_database {
            self.open_database(&received.file, received.name).await?
        } else {
            self.read_tables(received, &namesakes, progress).await?
        };
        let is_only_table = tables.len() == 1;
        let mut parts = Vec::new();
        for table in tables {
            let earlier = namesakes.earlier_of(&table, is_only_table);
            let mut part = match earlier.zip(earlier.and_then(StoredTable::options)) {
                Some((_, options)) if is_repeat && is_one_file => self.read_with(table, options.clone()).await,
                Some((earlier, options)) => {
                    let (mut part, dropped) = self.read_like(table, earlier, options).await;
                    // An appended file takes nothing from the earlier one, which keeps its options.
                    if !is_append {
                        part.notes.extend(dropped);
                    }
                    part
                }
                None => ReadPart::as_read(table),
            };
            if let Some(earlier) = earlier.filter(|_| is_append) {
                self.check_append(earlier, &part, received.name).await?;
            }
            part.earlier_name = earlier.map(|stored| stored.name.clone());
            parts.push(part);
        }
        if is_append && parts.iter().all(|part| part.earlier_name.is_none()) {
            let message = format!("{} has none of the earlier file's tables, so it cannot be appended.", received.name);
            return Err(Failure::invalid(message).into());
        }
        Ok(Arrival { parts, namesakes, is_database })
    }

    async fn is_repeat(&self, received: &ReceivedFile<'_>, namesakes: &Namesakes) -> anyhow::Result<bool> {
        let mut earlier_paths: Vec<_> =
            namesakes.tables.iter().map(|stored| self.tables_folder().join(&stored.file)).collect();
        earlier_paths.dedup();
        let path = received.path.clone();
        let compare = move || earlier_paths.iter().any(|earlier| have_same_bytes(earlier, &path).unwrap_or(false));
        Ok(tokio::task::spawn_blocking(compare).await?)
    }

    async fn read_tables(
        &self,
        received: &ReceivedFile<'_>,
        namesakes: &Namesakes,
        progress: &Progress,
    ) -> candela_engine::Result<Vec<Table>> {
        let engine = self.upload_engine(&received.file);
        let error = match engine.read_file(&received.path, received.name, &ReadOptions::default(), progress).await {
            Ok(tables) => return Ok(tables),
            Err(error) => error,
        };
        // The earlier options may be the very reason that this file can be read.
        let earlier_options = namesakes.tables.first().and_then(StoredTable::options).map(without_row_numbers);
        match earlier_options.filter(|options| *options != ReadOptions::default()) {
            Some(options) => engine.read_file(&received.path, received.name, &options, progress).await.or(Err(error)),
            None => Err(error),
        }
    }

    /// Reads another file with an earlier one's options. The notes name the line numbers that do not hold for it.
    async fn read_like(&self, table: Table, earlier: &StoredTable, options: &ReadOptions) -> (ReadPart, Vec<Note>) {
        let mut dropped = Vec::new();
        if chooses_rows(options) {
            dropped.push(Note::new("Rows that were set aside or taken back in the earlier file are not carried over."));
        }
        let mut options = without_row_numbers(options);
        let part = self.read_with(table.clone(), options.clone()).await;
        let places_header = options.header_row.is_some() || options.header_rows.is_some();
        if !places_header || self.has_header_of(earlier, &part.table).await {
            return (part, dropped);
        }
        options.header_row = None;
        options.header_rows = None;
        let part = self.read_with(table, options).await;
        let text = "The earlier file's header row does not hold the same names in this one, so it is not carried over.";
        dropped.push(Note { option: Some("header_row".into()), ..Note::new(text) });
        (part, dropped)
    }

    /// Whether the table has most of the earlier one's column names.
    async fn has_header_of(&self, earlier: &StoredTable, table: &Table) -> bool {
        let Ok(earlier) = self.open_stored(earlier).await else { return false };
        let earlier_names = earlier.column_names();
        let names: Vec<String> = table.column_names().iter().map(|name| name.to_lowercase()).collect();
        let shared = earlier_names.iter().filter(|name| names.contains(&name.to_lowercase())).count();
        shared * 2 > earlier_names.len()
    }

    /// Keeps as many of the options as fit the new file, and says which did not.
    async fn read_with(&self, table: Table, options: ReadOptions) -> ReadPart {
        if table.reading_options().is_none_or(|used| used == options) {
            return ReadPart::as_read(table);
        }
        let engine = self.engine_for(&table);
        let reread = async |options: &ReadOptions| engine.read_with(&table, options).await;
        let error = match reread(&options).await {
            Ok(table) => return ReadPart::as_read(table),
            Err(error) => error,
        };
        let mut fitting = options.clone();
        fitting.types = None;
        let Ok(mut best) = reread(&fitting).await else {
            let note = format!("The earlier file's reading options do not fit this one, and are not used. {error}");
            return ReadPart { notes: vec![Note::new(note)], ..ReadPart::as_read(table) };
        };
        let mut notes = Vec::new();
        for (column, kind) in options.types.into_iter().flatten() {
            let mut with_type = fitting.clone();
            with_type.types.get_or_insert_default().insert(column.clone(), kind);
            if let Ok(typed) = reread(&with_type).await {
                best = typed;
                fitting = with_type;
            } else {
                let text = format!("Column \"{column}\": its earlier type, {}, does not fit this file.", kind.name());
                notes.push(Note { column: Some(column), ..Note::new(text) });
            }
        }
        ReadPart { notes, ..ReadPart::as_read(best) }
    }

    async fn check_append(&self, earlier: &StoredTable, part: &ReadPart, file_name: &str) -> anyhow::Result<()> {
        let cannot =
            |reason: &str| Failure::invalid(format!("{file_name} cannot be appended to {}. {reason}", earlier.name));
        if let Some(note) = part
            .notes
            .iter()
            .find(|note| note.column.as_ref().is_none_or(|name| part.table.column_names().contains(name)))
        {
            return Err(cannot(&note.text).into());
        }
        let first = self.open_stored(earlier).await?;
        let second = Arc::new(part.table.clone());
        let joined = self.join_files(&earlier.name, &[first.clone(), second.clone()]).await;
        joined.map_err(|error| cannot(&error.message))?;
        Ok(())
    }
}

impl ReadPart {
    fn as_read(table: Table) -> Self {
        let options = table.file.as_ref().map(|origin| origin.options.clone()).unwrap_or_default();
        Self { table, options, notes: Vec::new(), earlier_name: None }
    }
}

fn is_sqlite(path: &Path) -> io::Result<bool> {
    let mut start = Vec::new();
    File::open(path)?.take(SQLITE_START.len() as u64).read_to_end(&mut start)?;
    Ok(start == SQLITE_START)
}

fn have_same_bytes(first: &Path, second: &Path) -> io::Result<bool> {
    let first = File::open(first)?;
    let second = File::open(second)?;
    if first.metadata()?.len() != second.metadata()?.len() {
        return Ok(false);
    }
    let next_bytes = |file: &File| {
        let mut bytes = Vec::new();
        file.take(COMPARED_AT_ONCE).read_to_end(&mut bytes).map(|_| bytes)
    };
    loop {
        let bytes = next_bytes(&first)?;
        if bytes != next_bytes(&second)? {
            return Ok(false);
        }
        if bytes.is_empty() {
            return Ok(true);
        }
    }
}
