//! A file that is read when its rows are needed, and again when it or its copy in the cache has changed.

use super::{Job, Progress, ReadOptions, file_stamp, in_bucket::BucketPlace, split_name, stamp::FileVersion};
use crate::{
    Engine, Error, ErrorKind, Note, Result, Table, lock,
    read::FileOrigin,
    table::{Files, Findings, LiveRows, RemoteOrigin},
    text,
};
use async_trait::async_trait;
use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
};

pub(super) struct WatchedFile {
    engine: Engine,
    path: PathBuf,
    pub name: String,
    options: ReadOptions,
    /// Set for a file that is not meant to change, such as an upload. Only this table of it is read.
    fixed_part: Option<String>,
    /// Set for a file in a bucket.
    bucket: Option<Arc<BucketPlace>>,
    last_reading: Mutex<Option<Arc<Reading>>>,
    /// Those who find the same change wait for one reading.
    turn_to_read: tokio::sync::Mutex<()>,
}

struct Reading {
    /// From before the file was read, so that a change during the reading is noticed.
    version: Option<FileVersion>,
    copies: Vec<(PathBuf, Option<FileVersion>)>,
    /// After a fault, those of the last good reading, without their rows.
    tables: Vec<Arc<Table>>,
    fault: Option<Error>,
    /// For a fault in a bucket, the listing that was the newest then.
    listing_number: Option<u64>,
}

/// One table of a watched file.
struct WatchedPart {
    file: Arc<WatchedFile>,
    part: String,
}

#[async_trait]
impl LiveRows for WatchedPart {
    async fn newest(&self) -> Result<Arc<Table>> {
        let reading = self.file.reading(&Progress::default()).await;
        if let Some(fault) = &reading.fault {
            return Err(fault.clone());
        }
        let table = reading.tables.iter().find(|table| table.name == self.part);
        let gone = || format!("{} no longer holds the table {}.", self.file.name, self.part);
        table.cloned().ok_or_else(|| Error::of_kind(ErrorKind::Io, gone()))
    }
}

impl Reading {
    fn of(version: Option<FileVersion>, tables: Vec<Arc<Table>>) -> Self {
        let copies = tables.iter().filter_map(|table| table.findings.files.queried.clone());
        let copies = copies.map(|copy| (copy.clone(), FileVersion::of(&copy).ok())).collect();
        Self { version, copies, tables, fault: None, listing_number: None }
    }

    fn still_holds(&self, file: &WatchedFile) -> bool {
        // A bucket that hangs would hold up every question, so it is not tried again until it has answered a listing.
        let is_worth_trying = file.bucket.is_none() || file.listing_number() != self.listing_number;
        // A full disk or too many open files may have passed.
        let may_have_passed = is_worth_trying && self.fault.as_ref().is_some_and(|fault| fault.kind() == ErrorKind::Io);
        let is_watched = |copy: &PathBuf| *copy == file.path && file.bucket.is_none();
        let is_as_read = |(copy, version): &(PathBuf, _)| is_watched(copy) || FileVersion::of(copy).ok() == *version;
        !may_have_passed && file.version() == self.version && self.copies.iter().all(is_as_read)
    }
}

impl WatchedFile {
    pub fn new(engine: &Engine, path: &Path, name: &str, options: &ReadOptions) -> Self {
        Self {
            engine: engine.clone(),
            path: path.into(),
            name: name.into(),
            options: options.clone(),
            fixed_part: None,
            bucket: None,
            last_reading: Mutex::default(),
            turn_to_read: tokio::sync::Mutex::default(),
        }
    }

    pub fn in_bucket(self, bucket: Option<Arc<BucketPlace>>) -> Self {
        Self { bucket, ..self }
    }

    fn version(&self) -> Option<FileVersion> {
        match &self.bucket {
            Some(bucket) => bucket.version_of(&self.path),
            None => FileVersion::of(&self.path).ok(),
        }
    }

    fn stamp(&self) -> Option<String> {
        if self.bucket.is_some() { self.version().map(|version| version.to_string()) } else { file_stamp(&self.path) }
    }

    fn listing_number(&self) -> Option<u64> {
        self.bucket.as_ref().map(|bucket| bucket.listing_number())
    }

    pub fn has_been_read(&self) -> bool {
        lock(&self.last_reading).is_some()
    }

    /// The file's tables as they are now. If it can no longer be read, they are still there, each with its fault.
    pub async fn tables(self: &Arc<Self>, progress: &Progress) -> Result<Vec<Arc<Table>>> {
        let reading = self.reading(progress).await;
        if let Some(fault) = &reading.fault
            && reading.tables.is_empty()
        {
            return Err(fault.clone());
        }
        Ok(reading.tables.iter().map(|table| Arc::new(self.watching(Table::clone(table)))).collect())
    }

    /// Stands for the file's one table until that is needed. It is taken to have the columns of `like`.
    pub fn unread_table(self: &Arc<Self>, like: &Table) -> Arc<Table> {
        let note = Error::new("The file is read when it is first needed.");
        let mut table = self.named_after_file(Table::unreadable_with("", like.provider.schema(), note));
        if let (Some(origin), Some(like_origin)) = (&mut table.file, &like.file) {
            origin.typed = like_origin.typed;
        }
        Arc::new(Table { is_unread: true, stamp: self.stamp(), ..table })
    }

    /// Stands for a file that has never been readable, so that its name leads to the cause.
    pub fn unreadable_table(self: &Arc<Self>, cause: Error) -> Arc<Table> {
        Arc::new(self.named_after_file(Table::unreadable("", cause)))
    }

    fn named_after_file(self: &Arc<Self>, mut table: Table) -> Table {
        table.name = likely_table_name(&self.name);
        let origin = FileOrigin {
            path: self.path.clone(),
            name: self.name.clone(),
            part: table.name.clone(),
            options: ReadOptions { large_from: None, ..self.options.clone() },
            typed: false,
        };
        table.findings = Arc::new(located(Findings::default(), &origin, None));
        table.file = Some(origin);
        self.watching(table)
    }

    fn watching(self: &Arc<Self>, table: Table) -> Table {
        Table { live: Some(Arc::new(WatchedPart { file: self.clone(), part: table.name.clone() })), ..table }
    }

    async fn reading(&self, progress: &Progress) -> Arc<Reading> {
        let _turn = self.turn_to_read.lock().await;
        let last = lock(&self.last_reading).clone();
        if let Some(last) = &last
            && last.still_holds(self)
        {
            return last.clone();
        }
        let version = self.version();
        let reading = match (self.read(version, last.as_deref(), progress).await, &last) {
            (Ok(tables), None) => Reading::of(version, tables.into_iter().map(Arc::new).collect()),
            (Ok(tables), Some(last)) => {
                let has_changed = version != last.version && self.fixed_part.is_none();
                let tables = tables.into_iter().map(|table| self.successor(table, &last.tables, has_changed));
                Reading::of(version, tables.collect())
            }
            (Err(fault), _) => {
                let tables =
                    last.iter().flat_map(|last| &last.tables).map(|table| without_rows(table, &fault)).collect();
                let known_version = last.filter(|_| self.fixed_part.is_some()).map_or(version, |last| last.version);
                let listing_number = self.listing_number();
                Reading { version: known_version, copies: Vec::new(), tables, fault: Some(fault), listing_number }
            }
        };
        let reading = Arc::new(reading);
        *lock(&self.last_reading) = Some(reading.clone());
        reading
    }

    async fn read(
        &self,
        version: Option<FileVersion>,
        last: Option<&Reading>,
        progress: &Progress,
    ) -> Result<Vec<Table>> {
        let failed = |cause: &str| Err(Error::of_kind(ErrorKind::Io, format!("{} {cause}", self.name)));
        let Some(version) = version else { return failed("is no longer there.") };
        let was_another_length = last.and_then(|last| last.version).is_some_and(|last| last.length != version.length);
        if self.fixed_part.is_some() && was_another_length {
            return failed("has been changed or cut short since it was read.");
        }
        let job = Job {
            engine: self.engine.clone(),
            options: self.options.clone(),
            progress: progress.clone(),
            only: self.fixed_part.clone(),
        };
        let Some(bucket) = &self.bucket else {
            let tables = self.engine.read_parts(&self.path, &self.name, job).await?;
            return Ok(tables.into_iter().map(|table| Table { live: None, ..table }).collect());
        };
        let mut tables = bucket.read(&self.path, &self.name, job).await?;
        for table in &mut tables {
            table.live = None;
            table.stamp = Some(version.to_string());
            if let Some(origin) = table.file.as_ref().filter(|_| table.findings.files.parts.is_empty()) {
                // This is a Parquet file, which has no copy here.
                let mut findings = located(Findings::default(), origin, None);
                findings.files.in_bucket = Some(RemoteOrigin::in_bucket());
                table.findings = Arc::new(findings);
            }
        }
        Ok(tables)
    }

    /// A table that was read again. If its rows are the same, the earlier table stays.
    fn successor(&self, mut table: Table, earlier_tables: &[Arc<Table>], has_changed: bool) -> Arc<Table> {
        let Some(earlier) = earlier_tables.iter().find(|earlier| earlier.name == table.name) else {
            return Arc::new(table);
        };
        if let (Some(data), Some(earlier_data)) = (&table.data, &earlier.data)
            && data.schema == earlier_data.schema
            && data.batches == earlier_data.batches
            && earlier.notes.ends_with(&table.notes)
        {
            return earlier.clone();
        }
        if has_changed {
            table.notes.insert(0, change_note(&format!("{} changed", self.name), earlier, &table));
            // A program may put the time of modification back.
            if table.stamp == earlier.stamp {
                table.stamp = table.stamp.map(|stamp| format!("{stamp} {}", chrono::Utc::now()));
            }
        }
        Arc::new(table)
    }
}

/// What is kept of a table whose file can no longer be read.
fn without_rows(table: &Table, fault: &Error) -> Arc<Table> {
    let unreadable = Table::unreadable_with(&table.name, table.provider.schema(), fault.clone());
    Arc::new(Table { file: table.file.clone(), findings: table.findings.clone(), ..unreadable })
}

/// Says on each answer that the rows are others than at first.
pub(super) fn change_note(change: &str, before: &Table, after: &Table) -> Note {
    let time = chrono::Utc::now().format("%Y-%m-%d %H:%M UTC");
    let rows = match (before.rows, after.rows) {
        (Some(rows_before), Some(rows)) if rows != rows_before => {
            format!(" It has {}, and had {}.", text::counted(rows, "row"), text::grouped(rows_before))
        }
        _ => String::new(),
    };
    Note::new(format!("{change}{} {time}.{rows}", Note::READ_AGAIN))
}

/// What the table of a file is called, unless the file holds several.
pub(super) fn likely_table_name(file_name: &str) -> String {
    text::table_name(stem_of(file_name))
}

/// A file's name without its extension, and without `.gz`.
pub(super) fn stem_of(file_name: &str) -> &str {
    match split_name(file_name) {
        (inner_name, extension) if extension == "gz" => split_name(inner_name).0,
        (stem, _) => stem,
    }
}

/// Adds where the rows lie. `queried` is the file that queries read.
pub(super) fn located(mut findings: Findings, origin: &FileOrigin, queried: Option<PathBuf>) -> Findings {
    let former_part = findings.former.table.iter().map(|former| (origin.path.clone(), former.clone()));
    findings.files = Files {
        parts: [(origin.path.clone(), origin.part.clone())].into(),
        former_parts: former_part.collect(),
        queried,
        ..Files::default()
    };
    findings
}

/// Has a table whose rows stay on disk check its files before each query. `version` is that of the file as it was read.
pub(super) fn guarded(engine: &Engine, table: Table, version: Option<FileVersion>) -> Table {
    let (Some(origin), None) = (&table.file, &table.data) else { return table };
    let mut file = WatchedFile::new(engine, &origin.path, &origin.name, &origin.options);
    file.fixed_part = Some(origin.part.clone());
    file.last_reading = Mutex::new(Some(Arc::new(Reading::of(version, vec![Arc::new(table.clone())]))));
    Arc::new(file).watching(table)
}
