//! gzip and zip, unpacked under a limit. An entry's name is never used as a path.

use super::{Job, Part, ReadOptions, is_data_file, split_name, store};
use crate::{Error, Note, Result, data::write_whole, refuse, text};
use std::{
    fs::File,
    io::{BufReader, Read, Write},
    path::{Path, PathBuf},
};
use zip::ZipArchive;

const MOST_ENTRIES: usize = 1000;

/// What a file was unpacked from. A zip may hold a gzip, and no other archive may hold one.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Container {
    None,
    Zip,
    Gzip,
}

fn damaged(error: impl std::error::Error + Send + Sync + 'static) -> Error {
    Error::new(format!("the archive cannot be unpacked: {error}")).caused_by(error)
}

pub(super) fn past_limit(job: &Job) -> Error {
    Error::too_large(format!("it unpacks to more than the limit of {}.", text::size(job.engine.limits().unpacked_size)))
}

fn open_zip(path: &Path) -> Result<ZipArchive<BufReader<File>>> {
    ZipArchive::new(BufReader::new(File::open(path)?)).map_err(damaged)
}

pub(super) fn is_workbook(path: &Path) -> bool {
    let Ok(mut archive) = open_zip(path) else { return false };
    ["[Content_Types].xml", "META-INF/manifest.xml"].iter().any(|name| archive.by_name(name).is_ok())
}

/// The size that a zip file's entries declare.
pub(super) fn declared_size(path: &Path) -> u128 {
    let Ok(mut archive) = open_zip(path) else { return 0 };
    let mut size = 0;
    for index in 0..archive.len() {
        if let Ok(entry) = archive.by_index_raw(index) {
            size += u128::from(entry.size());
        }
    }
    size
}

pub(super) fn gzip(job: &Job, path: &Path, name: &str, container: Container) -> Result<Vec<Part>> {
    if container == Container::Gzip {
        refuse!("archives inside archives are not read.");
    }
    let mut room = job.engine.limits().unpacked_size;
    let packed = flate2::read::MultiGzDecoder::new(BufReader::new(File::open(path)?));
    let unpacked = unpack(job, packed, path, "gzip", &mut room)?;
    let (stem, extension) = split_name(name);
    let inner_name = if extension == "gz" { stem } else { name };
    job.read(&unpacked, inner_name, Container::Gzip)
}

pub(super) fn zip(job: &Job, path: &Path, container: Container) -> Result<Vec<Part>> {
    if container != Container::None {
        refuse!("archives inside archives are not read.");
    }
    let mut archive = open_zip(path)?;
    let mut room = job.engine.limits().unpacked_size;
    if declared_size(path) > u128::from(room) {
        return Err(past_limit(job));
    }
    if archive.len() > MOST_ENTRIES {
        return Err(Error::too_large(format!("the archive holds more than {} files.", text::grouped(MOST_ENTRIES))));
    }
    // Options are for one table. Which file holds it is known only once all the tables have their names.
    let options = if job.only.is_some() { ReadOptions::default() } else { job.options.clone() };
    let entry_job = Job { options, only: None, ..job.clone() };
    let mut parts = Vec::new();
    let mut origins = Vec::new();
    let mut left_out = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(damaged)?;
        let name = entry.name().map_err(damaged)?.replace("../", "");
        if entry.is_dir() || !is_data_file(&name) {
            continue;
        }
        let unpacked = unpack(job, entry, path, &index.to_string(), &mut room)?;
        match entry_job.read(&unpacked, &name, Container::Zip) {
            Ok(entry_parts) => {
                for part in entry_parts {
                    origins.push(PartOrigin { path: unpacked.clone(), entry: name.clone(), part: part.name.clone() });
                    parts.push(part);
                }
            }
            Err(error) if error.too_large => return Err(error.within(&name)),
            Err(error) => left_out.push(Note::new(format!("{name}, in the same archive, was left out: {error}"))),
        }
        if name.ends_with(".gz") {
            let unpacked_again = std::fs::metadata(store::cache_path(job, &unpacked, "gzip")?);
            take_room(job, &mut room, unpacked_again.map_or(0, |file| file.len()))?;
        }
    }
    let names = text::unique_names(parts.iter().map(|part| part.name.as_str()));
    for ((part, origin), name) in parts.iter_mut().zip(&origins).zip(names) {
        if job.only.as_ref() == Some(&name) && job.options != entry_job.options {
            *part = origin.read(job).map_err(|error| error.within(&origin.entry))?;
        }
        part.name = name;
    }
    let Some(first_part) = parts.first_mut() else {
        let cause = left_out.first().map_or("", |note| &note.text);
        refuse!("the archive holds no data file that can be read. {cause}");
    };
    first_part.notes.extend(left_out);
    Ok(parts)
}

/// Where in a zip file a table is.
struct PartOrigin {
    /// The unpacked file.
    path: PathBuf,
    entry: String,
    /// The table's name within that file.
    part: String,
}

impl PartOrigin {
    fn read(&self, job: &Job) -> Result<Part> {
        let job = Job { only: Some(self.part.clone()), ..job.clone() };
        match job.read(&self.path, &self.entry, Container::Zip)?.into_iter().find(|part| part.name == self.part) {
            Some(part) => Ok(part),
            None => refuse!("with these options it no longer holds the table {}.", self.part),
        }
    }
}

/// Counts bytes against what is left of the limit.
fn take_room(job: &Job, room: &mut u64, bytes: u64) -> Result<()> {
    *room = room.checked_sub(bytes).ok_or_else(|| past_limit(job))?;
    Ok(())
}

/// Writes an entry to the cache, unless it is there already.
fn unpack(job: &Job, mut packed: impl Read, archive: &Path, entry: &str, room: &mut u64) -> Result<PathBuf> {
    let path = store::cache_path(job, archive, entry)?;
    if let Ok(unpacked) = std::fs::metadata(&path)
        && store::is_sealed(&path)
    {
        take_room(job, room, unpacked.len())?;
        return Ok(path);
    }
    store::remove_older(&path);
    write_whole(&path, |mut file| {
        let mut buffer = vec![0; 1 << 16];
        loop {
            job.progress.report(0.0)?;
            let length = packed.read(&mut buffer).map_err(damaged)?;
            if length == 0 {
                return Ok(());
            }
            take_room(job, room, length as u64)?;
            file.write_all(&buffer[..length])?;
        }
    })?;
    store::seal(&path)?;
    Ok(path)
}
