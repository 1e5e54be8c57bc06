//! A pinned dashboard as files to take away: its spec, and beside it every file that the spec reads.

use super::{
    Grants, Pinboard, PinnedTable, TableLocation,
    add::rows_of,
    write::{SPEC_FILE, TableFiles},
};
use crate::{Spec, Visitor, names::first_free};
use candela_engine::{Data, Error, Result, Table, data::Format, read::ReadOptions, text};
use indexmap::IndexMap;
use std::{
    fs::File,
    io::{Seek, Write},
    path::{Path, PathBuf},
};
use zip::{CompressionMethod, ZipWriter, result::ZipError, write::SimpleFileOptions};

/// Any other kind of file may hold more tables than the one that the server offers.
const ONE_TABLE_EXTENSIONS: &str = "csv tsv parquet";

pub struct SpecFiles {
    pub yaml: String,
    /// By their paths from the spec's folder.
    copies: IndexMap<String, CopyContent>,
}

enum CopyContent {
    Stored(PathBuf),
    /// The file may hold rows that the server does not offer.
    Served(Data),
}

impl Pinboard {
    /// What `grants` refuses is left out. `spec` is the dashboard as it is shown under them.
    pub async fn spec_files(&self, spec: &Spec, folder: &Path, grants: &Grants) -> Result<SpecFiles> {
        let evaluator = spec.evaluator(Visitor::default());
        let mut copies = IndexMap::new();
        let mut files = TableFiles::new();
        for (key, table) in self.allowed_tables(grants) {
            let (file, content) = match &table.location {
                TableLocation::Database { .. } => continue,
                TableLocation::Copy { file } if grants.served_source(key).is_none() => {
                    (file.clone(), CopyContent::Stored(folder.join(file)))
                }
                TableLocation::Copy { .. } | TableLocation::File { .. } => {
                    let today = evaluator.only_table_of(key).await?;
                    let stem = first_free(key, |stem| copies.keys().any(|file: &String| has_stem(file, stem)));
                    match whole_file(table, &today) {
                        Some((path, extension)) => (format!("{stem}.{extension}"), CopyContent::Stored(path)),
                        None => {
                            (format!("{stem}.parquet"), CopyContent::Served(rows_of(&spec.0.engine, &today).await?))
                        }
                    }
                }
            };
            files.insert(key.clone(), file.clone());
            copies.insert(file, content);
        }
        Ok(SpecFiles { yaml: self.yaml_with(grants, &files)?, copies })
    }
}

fn has_stem(file: &str, stem: &str) -> bool {
    Path::new(file).file_stem().is_some_and(|found| found.eq_ignore_ascii_case(stem))
}

/// The table's file and its extension, if the table is all of that file as the reader takes it by itself.
fn whole_file(pinned: &PinnedTable, today: &Table) -> Option<(PathBuf, String)> {
    let TableLocation::File { origin } = &pinned.location else { return None };
    let extension = origin.path.extension()?.to_str()?.to_lowercase();
    let stem = origin.path.file_stem()?.to_string_lossy();
    let is_whole = text::listed(ONE_TABLE_EXTENSIONS, &extension)
        && origin.options == ReadOptions::default()
        && origin.part == text::table_name(&stem)
        && today.file.is_some()
        && !today.is_set();
    if is_whole { Some((origin.path.clone(), extension)) } else { None }
}

impl SpecFiles {
    pub fn has_copies(&self) -> bool {
        !self.copies.is_empty()
    }

    pub fn write_zip(&self, file: &File) -> Result<()> {
        let mut archive = ZipWriter::new(file);
        archive.start_file(SPEC_FILE, SimpleFileOptions::default()).map_err(zip_failed)?;
        archive.write_all(self.yaml.as_bytes())?;
        for (name, content) in &self.copies {
            let mut copy = content.open()?;
            let is_large = copy.metadata()?.len() >= u32::MAX.into();
            let method =
                if name.ends_with(".parquet") { CompressionMethod::Stored } else { CompressionMethod::Deflated };
            let options = SimpleFileOptions::default().compression_method(method);
            archive.start_file(name, options.large_file(is_large)).map_err(zip_failed)?;
            std::io::copy(&mut copy, &mut archive)?;
        }
        archive.finish().map_err(zip_failed)?;
        Ok(())
    }
}

impl CopyContent {
    fn open(&self) -> Result<File> {
        match self {
            Self::Stored(path) => Ok(File::open(path)?),
            Self::Served(data) => {
                let mut file = tempfile::tempfile()?;
                data.export(Format::Parquet, &file)?;
                file.rewind()?;
                Ok(file)
            }
        }
    }
}

fn zip_failed(error: ZipError) -> Error {
    Error::new(error.to_string())
}
