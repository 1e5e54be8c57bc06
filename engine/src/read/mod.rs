//! The one reader, behind paths, folders, globs, URLs, uploads and functions' replies.
//!
//! A text file or sheet is a [`grid::Grid`] of cells. Every cell is surveyed to decide its column's
//! type, and converted, to memory or to a cached Parquet file.

mod aligned;
mod archive;
mod block;
mod body;
mod book;
mod build;
mod cells;
mod columnar;
mod conventions;
mod data_rows;
mod dates;
mod decode;
mod delimited;
mod durations;
mod encoding;
mod folder;
mod grid;
mod headers;
mod in_bucket;
mod json;
mod listing;
mod loaded;
mod locate;
mod marks;
mod numbers;
mod plain;
mod progress;
mod regions;
mod released;
mod released_header;
mod separator;
mod sets;
mod stamp;
mod store;
mod survey;
mod tables;
mod tally;
#[cfg(test)]
mod tests;
mod text_format;
mod typing;
mod units;
mod unpivot;
mod watch;
mod workbook;

pub use crate::table::{FileOrigin, OutlineRow, ReadOptions, RowRole};
pub use folder::NamedSet;
pub use loaded::Loaded;
pub use locate::Location;
pub use progress::Progress;
pub use stamp::file_stamp;

use crate::{Engine, Result, Table, refuse, table::Findings, text};
use archive::Container;
use progress::StopOnDrop;
use std::{fs::File, io::Read, path::Path};

/// The extensions that are read from a folder or an archive, and offered for upload.
pub const EXTENSIONS: [&str; 21] = [
    "csv", "tsv", "tab", "psv", "txt", "json", "jsonl", "ndjson", "parquet", "pq", "arrow", "feather", "ipc", "xlsx",
    "xlsm", "xlsb", "xls", "ods", "gz", "zip", "geojson",
];

const WILDCARDS: [char; 3] = ['*', '?', '['];

/// One request to read.
#[derive(Clone)]
struct Job {
    engine: Engine,
    options: ReadOptions,
    progress: Progress,
    /// Reads this part alone.
    only: Option<String>,
}

/// A table that has been read, before it is opened for queries.
struct Part {
    name: String,
    rows: store::Stored,
    notes: Vec<crate::Note>,
    typed: bool,
    findings: Findings,
}

impl Engine {
    /// Reads the file at `path`, whose format and table names come from `name`.
    pub async fn read_file(
        &self,
        path: &Path,
        name: &str,
        options: &ReadOptions,
        progress: &Progress,
    ) -> Result<Vec<Table>> {
        let job = Job { engine: self.clone(), options: options.clone(), progress: progress.clone(), only: None };
        self.read_parts(path, name, job).await
    }

    /// Reads one table of a file again.
    pub async fn reread(&self, origin: &FileOrigin) -> Result<Table> {
        let job = Job {
            engine: self.clone(),
            options: origin.options.clone(),
            progress: Progress::default(),
            only: Some(origin.part.clone()),
        };
        let tables = self.read_parts(&origin.path, &origin.name, job).await?;
        let by_former_name = || tables.iter().find(|table| table.former_names.contains(&origin.part));
        match tables.iter().find(|table| table.name == origin.part).or_else(by_former_name) {
            Some(table) => Ok(table.clone()),
            None => refuse!("{} no longer holds the table {}.", origin.name, origin.part),
        }
    }

    async fn read_parts(&self, path: &Path, name: &str, job: Job) -> Result<Vec<Table>> {
        let stamp = file_stamp(path);
        let version = stamp::FileVersion::of(path).ok();
        let options = ReadOptions { large_from: None, ..job.options.clone() };
        let parts = job.read_on_a_thread(path, name).await.map_err(|error| error.within(name))?;
        let mut tables = Vec::new();
        for part in parts {
            let queried = part.rows.path();
            let mut table = self.open_stored(&part.name, part.rows).await.map_err(|error| error.within(name))?;
            table.notes.splice(0..0, part.notes);
            table.stamp.clone_from(&stamp);
            table.is_listed = !part.findings.is_unlisted;
            table.former_names.extend(part.findings.former.table.clone());
            table.column_comments.extend(part.findings.descriptions.clone());
            let origin = FileOrigin {
                path: path.into(),
                name: name.into(),
                part: part.name,
                options: options.clone(),
                typed: part.typed,
            };
            table.findings = watch::located(part.findings, &origin, queried).into();
            table.file = Some(origin);
            tables.push(watch::guarded(self, table, version));
        }
        Ok(tables)
    }
}

impl Job {
    async fn read_on_a_thread(self, path: &Path, name: &str) -> Result<Vec<Part>> {
        let path = path.to_path_buf();
        let name = name.to_string();
        let guard = StopOnDrop::new(&self.progress);
        let parts = tokio::task::spawn_blocking(move || self.read(&path, &name, Container::None)).await;
        guard.disarm();
        parts?
    }

    /// The first bytes decide the format where they can, as extensions often lie.
    fn read(&self, path: &Path, name: &str, container: Container) -> Result<Vec<Part>> {
        let mut start = Vec::new();
        File::open(path)?.take(8).read_to_end(&mut start)?;
        let (stem, extension) = split_name(name);
        let table = text::table_name(stem);
        match &start[..] {
            [] => refuse!("the file is empty."),
            [0x1f, 0x8b, ..] => archive::gzip(self, path, name, container),
            [b'P', b'K', 3 | 5, 4 | 6, ..] if !archive::is_workbook(path) => archive::zip(self, path, container),
            [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                workbook::read(self, book::load(self, path)?, &table)
            }
            [b'P', b'A', b'R', b'1', 0 | 0x15, ..] => Ok(vec![Part {
                name: table,
                rows: store::Stored::Parquet(path.into()),
                notes: Vec::new(),
                typed: true,
                findings: Findings::default(),
            }]),
            [b'A', b'R', b'R', b'O', b'W', b'1', ..] | [0xff, 0xff, 0xff, 0xff, ..] => {
                Ok(vec![columnar::read_arrow(self, path, table, start[0] == b'A')?])
            }
            b"SQLite f" => {
                refuse!("this is a SQLite database. Give its path when the server starts, or upload it as it is.")
            }
            _ if crate::remote::is_duckdb_file(path) => {
                refuse!("this is a DuckDB database. Give its path when the server starts.")
            }
            _ if let Some(sheets) = book::load_markup(self, path, &extension)? => workbook::read(self, sheets, &table),
            _ if text::listed("parquet pq arrow feather ipc xlsx xlsm xlsb ods zip", &extension) => {
                refuse!("this is not a valid .{extension} file. It may be damaged or cut short.")
            }
            _ => self.read_text(path, table, &extension),
        }
    }

    fn read_text(&self, path: &Path, table: String, extension: &str) -> Result<Vec<Part>> {
        let mut parts = Vec::new();
        let main = store::cached(self, path, table.clone(), |sink| {
            let mut grid = text_format::open(decode::TextFile::open(path, self)?, self, extension)?;
            let notes = tables::read(self, grid.as_mut(), &table, sink, &mut parts)?;
            sink.findings.former.was_read_otherwise |= grid.was_shaped_otherwise();
            Ok(notes)
        })?;
        parts.insert(0, main);
        Ok(parts)
    }
}

/// The stem and the lower-case extension of the last part of a name.
fn split_name(name: &str) -> (&str, String) {
    let file = name.rsplit(['/', '\\']).next().unwrap_or(name);
    match file.rsplit_once('.') {
        Some((stem, extension)) if extension.len() <= 8 && extension.starts_with(|c: char| c.is_ascii_alphabetic()) => {
            (stem, extension.to_lowercase())
        }
        _ => (file, String::new()),
    }
}

/// Whether a file found in a folder or an archive is meant to be read.
fn is_data_file(name: &str) -> bool {
    let is_hidden = |part: &str| (part.starts_with('.') && part != ".") || part.starts_with("~$") || part == "__MACOSX";
    let (_, extension) = split_name(name);
    !name.split(['/', '\\']).any(is_hidden) && EXTENSIONS.contains(&extension.as_str())
}

/// What Spark, Excel and macOS leave beside data files.
fn is_helper_file(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name == "_SUCCESS"
        || name == ".DS_Store"
        || name.starts_with("~$")
        || name.starts_with("._")
        || name.ends_with(".crc")
}

fn is_readme(name: &str) -> bool {
    text::listed("readme license licence notice", &split_name(name).0.to_lowercase())
}

#[cfg(test)]
impl Engine {
    /// A table from CSV or JSON text.
    pub(crate) fn read_text(&self, name: &str, content: &str) -> Table {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, content).unwrap();
        let job =
            Job { engine: self.clone(), options: ReadOptions::default(), progress: Progress::default(), only: None };
        let part = job.read_text(file.path(), name.into(), "").unwrap().remove(0);
        let store::Stored::Memory(data) = part.rows else { panic!("too large") };
        let notes = part.notes.into_iter().filter(|note| !note.possible_totals.is_empty()).collect();
        Table { notes, ..Table::in_memory(name, &data).unwrap() }
    }
}
