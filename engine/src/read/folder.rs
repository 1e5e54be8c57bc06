//! The tables of the files at one place. They follow as files change, come and go.

use super::{
    Loaded, Progress, ReadOptions,
    listing::{Place, source_name},
    sets::{
        BUCKET_FILES_AT_ONCE, FORMED_RANK, FileSet, MANY_FILES, SetPlan, find_sets, have_like_columns, large_groups,
    },
    stamp::FileVersion,
    store::size_for_disk,
    watch::{WatchedFile, likely_table_name},
};
use crate::{Engine, Note, Result, Source, Table};
use futures::{FutureExt, StreamExt, stream};
use indexmap::IndexMap;
use std::{
    collections::{HashMap, HashSet},
    ops::Range,
    path::{Path, PathBuf},
    sync::Arc,
};

/// So many files of a large set are read at once, to see what its columns are likely to be.
const SAMPLED_FILES: usize = 4;
/// A file that is gone or unreadable keeps its name only as long as nothing else has it.
const UNREADABLE_RANK: u8 = u8::MAX;

/// Delta and Hudi keep old files beside new ones, and say in these folders which count.
const TABLE_LOGS: [&str; 2] = ["_delta_log", ".hoodie"];

/// Of the tables of one file, the position of the one that goes into a set.
pub type TableChoice = dyn Fn(&[Arc<Table>]) -> Result<usize> + Send + Sync;

/// Makes one table of all the files of a folder or a glob.
#[derive(Clone)]
pub struct NamedSet {
    pub name: String,
    pub choose_table: Arc<TableChoice>,
}

pub(super) struct WatchedPlace {
    engine: Engine,
    place: Place,
    options: ReadOptions,
    named_set: Option<NamedSet>,
    /// Also those that are gone, as a query may still name them.
    files: IndexMap<PathBuf, KnownFile>,
    /// By their folders and names.
    sets: HashMap<(PathBuf, String), Arc<FileSet>>,
    /// The files that were there when the tables were last made.
    listing: Vec<(PathBuf, Option<FileVersion>)>,
}

struct KnownFile {
    watched: Arc<WatchedFile>,
    source: String,
}

/// The tables of the files that are there now.
#[derive(Default)]
struct FileTables {
    tables: Vec<Arc<Table>>,
    /// For each file, its source and its part of `tables`.
    files: Vec<(String, Range<usize>)>,
    /// The positions in `tables` of those that stand for a file which has never been readable.
    unreadable: Vec<usize>,
    /// Each set's source, and the position in `tables` before which it is listed.
    sets: Vec<(usize, Source)>,
}

impl WatchedPlace {
    pub fn new(engine: &Engine, place: Place, options: &ReadOptions, named_set: Option<NamedSet>) -> Self {
        Self {
            engine: engine.clone(),
            named_set: named_set.filter(|_| !place.is_one_file()),
            place,
            options: options.clone(),
            files: IndexMap::new(),
            sets: HashMap::new(),
            listing: Vec::new(),
        }
    }

    pub fn is_one_file(&self) -> bool {
        self.place.is_one_file()
    }

    /// Asks a bucket for its files again. A folder is listed each time that its files are wanted.
    pub async fn refresh(&self) {
        if let Some(bucket) = self.place.bucket() {
            bucket.refresh().await;
        }
    }

    pub fn list(&self) -> Result<Vec<PathBuf>> {
        self.place.files()
    }

    /// Whether `loaded`, which was made last, is out of date. `paths` are the files that are there now.
    pub async fn has_changed(&self, paths: &[PathBuf], loaded: &Loaded) -> bool {
        let is_as_it_was = |(path, (known_path, version)): (&PathBuf, &(PathBuf, Option<FileVersion>))| {
            path == known_path && self.place.version_of(path) == *version
        };
        if paths.len() != self.listing.len() || !paths.iter().zip(&self.listing).all(is_as_it_was) {
            return true;
        }
        // A set may have been read since, or a fault may have passed.
        let listed: Vec<&Arc<Table>> = loaded.sources.iter().flat_map(Source::tables).collect();
        for table in listed {
            let has_changed = match FileSet::of(table) {
                Some(set) if table.is_unread() => set.has_been_needed().await,
                _ => table.fault().is_some() && !table.current().await.same_rows(table),
            };
            if has_changed {
                return true;
            }
        }
        false
    }

    pub async fn load(&mut self, paths: Vec<PathBuf>, progress: &Progress) -> Loaded {
        let listing = paths.iter().map(|path| (path.clone(), self.place.version_of(path))).collect();
        self.add_files(&paths);
        let mut found = self.read_files(&paths, progress).await;
        match self.named_set.clone() {
            Some(named_set) => self.form_named_set(&named_set, &mut found).await,
            None => self.form_sets(&mut found).await,
        }
        let mut loaded = Loaded::default();
        let mut more = self.sources_of(found, progress).await;
        more.sources.extend(self.sources_of_gone_files(&paths).await);
        loaded.extend(more);
        // Last, so that a load that is stopped halfway is made again.
        self.listing = listing;
        loaded
    }

    fn add_files(&mut self, paths: &[PathBuf]) {
        let options = ReadOptions { large_from: Some(size_for_disk(paths.len())), ..self.options.clone() };
        for path in paths {
            self.files.entry(path.clone()).or_insert_with(|| {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                let source = source_name(resolved(path).parent());
                let watched = WatchedFile::new(&self.engine, path, &name, &options);
                KnownFile { watched: Arc::new(watched.in_bucket(self.place.bucket().cloned())), source }
            });
        }
    }

    async fn read_files(&self, paths: &[PathBuf], progress: &Progress) -> FileTables {
        let unread = self.files_to_leave_unread(paths, progress).await;
        if self.place.bucket().is_some() {
            let wanted = paths.iter().enumerate().filter(|(position, _)| !unread.contains_key(position));
            let wanted: Vec<&PathBuf> = wanted.map(|(_, path)| path).collect();
            self.fetch_together(wanted, progress).await;
        }
        let mut found = FileTables::default();
        for (position, path) in paths.iter().enumerate() {
            let KnownFile { watched, source } = &self.files[path];
            let start = found.tables.len();
            match unread.get(&position) {
                Some(like) => found.tables.push(watched.unread_table(like)),
                None => match watched.tables(progress).await {
                    Ok(tables) => found.tables.extend(tables),
                    Err(cause) => {
                        found.unreadable.push(start);
                        found.tables.push(watched.unreadable_table(cause));
                    }
                },
            }
            found.files.push((source.clone(), start..found.tables.len()));
        }
        found
    }

    /// Each file keeps what was read, or its fault.
    async fn fetch_together(&self, paths: Vec<&PathBuf>, progress: &Progress) {
        let mut readings = Vec::new();
        for path in paths {
            readings.push(self.files[path].watched.tables(progress).boxed());
        }
        stream::iter(readings).buffer_unordered(BUCKET_FILES_AT_ONCE).count().await;
    }

    /// By the position of each, a table that it is likely to resemble.
    async fn files_to_leave_unread(&self, paths: &[PathBuf], progress: &Progress) -> HashMap<usize, Arc<Table>> {
        let groups = match &self.named_set {
            Some(_) if paths.len() > MANY_FILES => vec![(0..paths.len()).collect()],
            Some(_) => Vec::new(),
            None => large_groups(paths, &self.place.root()),
        };
        let mut unread = HashMap::new();
        for group in groups {
            let mut sample = Vec::new();
            // The names of a workbook's tables are known only once it is read.
            let mut are_named_as_their_files = true;
            for step in 0..SAMPLED_FILES {
                let watched = &self.files[&paths[group[step * (group.len() - 1) / (SAMPLED_FILES - 1)]]].watched;
                let Ok(tables) = watched.tables(progress).await else { continue };
                are_named_as_their_files &= tables.iter().all(|table| table.name == likely_table_name(&watched.name));
                sample.extend(tables);
            }
            let is_likely_a_set = are_named_as_their_files && have_like_columns(&sample);
            if let Some(like) = sample.first().filter(|_| is_likely_a_set) {
                let is_unread = |position: &usize| !self.files[&paths[*position]].watched.has_been_read();
                unread.extend(group.into_iter().filter(is_unread).map(|position| (position, like.clone())));
            }
        }
        unread
    }

    async fn set_table(&mut self, folder: &Path, name: &str, mut plan: SetPlan) -> Table {
        if let Some(log) = TABLE_LOGS.iter().find(|log| self.place.has_folder(&folder.join(log))) {
            let warning = "is not read, so the table may have rows that were since changed or deleted.";
            plan.notes.push(Note::new(format!("The log in {log} {warning}")));
        }
        let set = self.sets.entry((folder.into(), name.into())).or_insert_with(|| FileSet::new(&self.engine));
        Table::clone(&*set.table(name, plan).await)
    }

    async fn form_named_set(&mut self, named_set: &NamedSet, found: &mut FileTables) {
        let mut members = Vec::new();
        for (_, range) in &found.files {
            let tables = &found.tables[range.clone()];
            members.push(match (named_set.choose_table)(tables) {
                Ok(position) => tables[position].clone(),
                Err(cause) => Arc::new(Table { file: tables[0].file.clone(), ..Table::unreadable("", cause) }),
            });
        }
        let root = self.place.root();
        let set = self.set_table(&root, &named_set.name, SetPlan::of_all(&members, &root)).await;
        for table in found.tables.iter_mut().filter(|table| set.holds_rows_of(table)) {
            Arc::make_mut(table).is_listed = false;
        }
        found.sets.push((0, Source::new(&named_set.name, [set])));
    }

    async fn form_sets(&mut self, found: &mut FileTables) {
        let found_sets = find_sets(&found.tables, &self.place.root(), self.sets.keys().cloned().collect());
        for found_set in found_sets {
            // Its files in folders such as `2023/sales.csv` have its name, and none of them alone is meant by it.
            let has_name_of_its_files = found_set.plan.members.iter().any(|member| member.table.name == found_set.name);
            let mut set = self.set_table(&found_set.folder, &found_set.name, found_set.plan).await;
            set.rank = if has_name_of_its_files { 0 } else { FORMED_RANK };
            for position in found_set.unlisted {
                if set.holds_rows_of(&found.tables[position]) {
                    Arc::make_mut(&mut found.tables[position]).is_listed = false;
                }
            }
            let folder = resolved(&found_set.folder);
            let source = source_name(if folder.is_file() { folder.parent() } else { Some(&folder) });
            found.sets.push((found_set.first, Source::new(&source, [set])));
        }
    }

    async fn sources_of(&self, mut found: FileTables, progress: &Progress) -> Loaded {
        let mut loaded = Loaded::default();
        for (source, range) in found.files {
            let sets = found.sets.extract_if(.., |(first, _)| *first < range.end);
            loaded.sources.extend(sets.map(|(_, set)| set));
            let mut tables = found.tables[range.clone()].to_vec();
            let mut is_unreadable = found.unreadable.contains(&range.start);
            // It was left unread for a set, but is in none.
            if let [table] = &tables[..]
                && table.is_unread()
                && table.is_listed
                && let Some(file) = table.file.as_ref().and_then(|origin| self.files.get(&origin.path))
            {
                let outcome = file.watched.tables(progress).await;
                is_unreadable = outcome.is_err();
                tables = outcome.unwrap_or_else(|cause| vec![file.watched.unreadable_table(cause)]);
            }
            if is_unreadable {
                loaded.skipped.extend(tables[0].fault().map(|fault| fault.message.clone()));
                loaded.sources.push(source_of_unreadable(&source, &tables));
            } else {
                loaded.sources.push(Source::new(&source, tables.iter().map(|table| Table::clone(table))));
            }
        }
        // A named set is there even when it has no files.
        loaded.sources.extend(found.sets.into_iter().map(|(_, set)| set));
        loaded
    }

    async fn sources_of_gone_files(&mut self, paths: &[PathBuf]) -> Vec<Source> {
        let present: HashSet<&PathBuf> = paths.iter().collect();
        self.files.retain(|path, file| present.contains(path) || file.watched.has_been_read());
        let mut sources = Vec::new();
        for (path, file) in &self.files {
            if !present.contains(path)
                && let Ok(tables) = file.watched.tables(&Progress::default()).await
            {
                sources.push(source_of_unreadable(&file.source, &tables));
            }
        }
        sources
    }
}

/// A file in a bucket may have no copy here.
fn resolved(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

fn source_of_unreadable(name: &str, tables: &[Arc<Table>]) -> Source {
    let unlisted = |table: &Arc<Table>| Table { is_listed: false, rank: UNREADABLE_RANK, ..Table::clone(table) };
    Source::new(name, tables.iter().map(unlisted))
}
