//! gzip and zip, unpacked under a limit. An entry's name is never used as a path.

use super::{Job, Part, is_data_file, split_name, store};
use crate::{Error, Note, Result, data::write_whole, refuse, text};
use std::{
    fs::File,
    io::{BufReader, Read, Write},
    path::{Path, PathBuf},
};

const MOST_ENTRIES: usize = 1000;

fn damaged(error: impl std::fmt::Display) -> Error {
    Error::new(format!("the archive cannot be unpacked: {error}"))
}

pub(super) fn past_limit(job: &Job) -> Error {
    Error::too_large(format!("it unpacks to more than the limit of {}.", text::size(job.engine.limits().unpacked_size)))
}

pub(super) fn is_workbook(path: &Path) -> bool {
    let archive = File::open(path).ok().and_then(|file| zip::ZipArchive::new(BufReader::new(file)).ok());
    archive.is_some_and(|mut archive| {
        ["[Content_Types].xml", "META-INF/manifest.xml"].iter().any(|name| archive.by_name(name).is_ok())
    })
}

/// The size that a zip file's entries declare.
pub(super) fn declared_size(path: &Path) -> u128 {
    let archive = File::open(path).ok().and_then(|file| zip::ZipArchive::new(BufReader::new(file)).ok());
    archive.map_or(0, |mut archive| {
        (0..archive.len()).filter_map(|index| Some(u128::from(archive.by_index_raw(index).ok()?.size()))).sum()
    })
}

pub(super) fn gzip(job: &Job, path: &Path, name: &str, entered: usize) -> Result<Vec<Part>> {
    if entered > 1 {
        refuse!("archives inside archives are not read.");
    }
    let mut room = job.engine.limits().unpacked_size;
    let inner =
        unpack(job, flate2::read::MultiGzDecoder::new(BufReader::new(File::open(path)?)), path, "gzip", &mut room)?;
    let (stem, extension) = split_name(name);
    job.read(&inner, if extension == "gz" { stem } else { name }, 2)
}

pub(super) fn zip(job: &Job, path: &Path, entered: usize) -> Result<Vec<Part>> {
    if entered > 0 {
        refuse!("archives inside archives are not read.");
    }
    let mut archive = zip::ZipArchive::new(BufReader::new(File::open(path)?)).map_err(damaged)?;
    let mut room = job.engine.limits().unpacked_size;
    if declared_size(path) > u128::from(room) {
        return Err(past_limit(job));
    }
    if archive.len() > MOST_ENTRIES {
        return Err(Error::too_large(format!("the archive holds more than {} files.", text::grouped(MOST_ENTRIES))));
    }
    let (mut parts, mut left_out): (Vec<Part>, Vec<Note>) = (Vec::new(), Vec::new());
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(damaged)?;
        let name = entry.name().map_err(damaged)?.replace("../", "");
        if entry.is_dir() || !is_data_file(&name) {
            continue;
        }
        let inner = unpack(job, entry, path, &index.to_string(), &mut room)?;
        // Options are for one table, and must not fail the others.
        let own = job
            .only
            .as_ref()
            .is_none_or(|only| only.starts_with(&text::table_name(split_name(name.trim_end_matches(".gz")).0)));
        let inner_job =
            Job { options: if own { job.options.clone() } else { Default::default() }, only: None, ..job.clone() };
        match inner_job.read(&inner, &name, 1) {
            Ok(more) => parts.extend(more),
            Err(error) if error.too_large || (own && job.only.is_some()) => return Err(error.within(&name)),
            Err(error) => left_out.push(Note::new(format!("{name}, in the same archive, was left out: {error}"))),
        }
        if name.ends_with(".gz") {
            room = room
                .checked_sub(std::fs::metadata(store::cache_path(job, &inner, "gzip")?).map_or(0, |file| file.len()))
                .ok_or_else(|| past_limit(job))?;
        }
    }
    let names = text::unique_names(parts.iter().map(|part| part.name.as_str()));
    parts.iter_mut().zip(names).for_each(|(part, name)| part.name = name);
    match parts.first_mut() {
        Some(first) => first.notes.extend(left_out),
        None => refuse!(
            "the archive holds no data file that can be read. {}",
            left_out.first().map_or("", |note| &note.text)
        ),
    }
    Ok(parts)
}

fn unpack(job: &Job, mut packed: impl Read, archive: &Path, entry: &str, room: &mut u64) -> Result<PathBuf> {
    let path = store::cache_path(job, archive, entry)?;
    if let Ok(unpacked) = std::fs::metadata(&path) {
        *room = room.checked_sub(unpacked.len()).ok_or_else(|| past_limit(job))?;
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
            *room = room.checked_sub(length as u64).ok_or_else(|| past_limit(job))?;
            file.write_all(&buffer[..length])?;
        }
    })?;
    Ok(path)
}
