//! From what a person names (a file, folder, glob, URL or database) to sources.

use super::{Progress, ReadOptions, is_data_file, split_name};
use crate::{ChosenBy, Engine, Error, Result, Source, file_name_of, http, refuse, remote, text};
use futures::StreamExt;
use std::{
    io::Read,
    path::{Path, PathBuf},
};
use tokio::io::AsyncWriteExt;

const DEEPEST_FOLDER: usize = 8;

/// Sources, and the files of a folder that could not be read.
#[derive(Debug, Default)]
pub struct Loaded {
    pub sources: Vec<Source>,
    pub skipped: Vec<String>,
}

impl Loaded {
    /// Adds more, numbering a source whose name and a table are both taken, so that nothing is replaced.
    pub fn extend(&mut self, more: Self) {
        self.skipped.extend(more.skipped);
        for source in more.sources {
            let mut name = source.name().to_string();
            let mut number = 1;
            while self.holds_any(&name, &source.table_names()) {
                number += 1;
                name = format!("{}_{number}", source.name());
            }
            self.sources.push(source.renamed(&name));
        }
    }

    fn holds_any(&self, source_name: &str, table_names: &[&str]) -> bool {
        let namesakes = self.sources.iter().filter(|source| source.name() == source_name);
        namesakes.flat_map(Source::table_names).any(|table| table_names.contains(&table))
    }

    fn of(source: Source) -> Self {
        Self { sources: vec![source], skipped: Vec::new() }
    }
}

impl Engine {
    /// Opens a location that the operator gave. Relative paths start at `base`.
    pub async fn open(
        &self,
        location: &str,
        base: &Path,
        options: &ReadOptions,
        progress: &Progress,
    ) -> Result<Loaded> {
        if location.starts_with("http://") || location.starts_with("https://") {
            let (path, name) =
                self.download(location).await.map_err(|error| error.within(&http::without_secrets(location)))?;
            let tables = self.read_file(&path, &name, options, progress).await?;
            return Ok(Loaded::of(Source::new("web", tables)));
        }
        let path = base.join(location.strip_prefix("file://").unwrap_or(location));
        let is_database_url = location.contains("://") && !location.starts_with("file://");
        if is_database_url || is_sqlite(&path) {
            return Ok(Loaded::of(remote::open(self, location, base).await?));
        }
        let files = match std::fs::metadata(&path) {
            Ok(found) if found.is_dir() => files_under(&path, 0)?,
            Ok(_) => return self.open_file(&path, options, progress).await,
            Err(_) if location.contains(['*', '?', '[']) => files_matching(location, base)?,
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
                refuse!("{location}: there is no such file or folder.")
            }
            Err(error) => refuse!("{location}: {error}"),
        };
        let mut loaded = Loaded::default();
        for file in files {
            match self.open_file(&file, options, progress).await {
                Ok(more) => loaded.extend(more),
                Err(error) => loaded.skipped.push(error.message),
            }
        }
        if loaded.sources.is_empty() {
            refuse!("{location}: no data file could be read there. {}", loaded.skipped.join(" "));
        }
        Ok(loaded)
    }

    /// The same, but a database that hangs is not waited for: its source is empty until it is listed again.
    pub async fn open_without_hanging(
        &self,
        location: &str,
        base: &Path,
        options: &ReadOptions,
        progress: &Progress,
    ) -> Result<Loaded> {
        let is_database_url =
            location.split_once("://").is_some_and(|(scheme, _)| !text::listed("http https file", scheme));
        if !is_database_url && !is_sqlite(&base.join(location)) {
            return self.open(location, base, options, progress).await;
        }
        let (source, warning) = remote::open_without_hanging(self, location, base).await?;
        Ok(Loaded { skipped: warning.into_iter().collect(), ..Loaded::of(source) })
    }

    async fn open_file(&self, path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Loaded> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let tables = self.read_file(&std::path::absolute(path)?, &name, options, progress).await?;
        Ok(Loaded::of(Source::new(&folder_name(path), tables)))
    }

    /// Returns the downloaded file's path and its name.
    async fn download(&self, url: &str) -> Result<(PathBuf, String)> {
        let failed = |error: reqwest::Error| Error::new(http::describe_failure(&error));
        let response = self.get(url, ChosenBy::Operator).await?;
        if !response.status().is_success() {
            refuse!("the server answered {}.", response.status());
        }
        let folder = self.cache_folder().join("downloads");
        tokio::fs::create_dir_all(&folder).await?;
        let draft = tempfile::NamedTempFile::new_in(&folder)?;
        let mut file = tokio::fs::File::from_std(draft.reopen()?);
        let mut body = response.bytes_stream();
        let mut bytes = 0;
        while let Some(chunk) = body.next().await.transpose().map_err(failed)? {
            bytes += chunk.len() as u64;
            if bytes > self.limits().upload_size {
                return Err(Error::too_large(format!(
                    "the download is larger than the limit of {}.",
                    text::size(self.limits().upload_size)
                )));
            }
            file.write_all(&chunk).await?;
        }
        file.flush().await?;
        let path = folder.join(text::digest(url));
        super::stamp::replace_if_changed(draft, &path).await?;
        Ok((path, file_name_of(url)))
    }
}

fn is_sqlite(path: &Path) -> bool {
    if !path.is_file() {
        return false;
    }
    let Ok(mut file) = std::fs::File::open(path) else { return false };
    let mut start = [0; 15];
    file.read_exact(&mut start).is_ok() && &start == b"SQLite format 3"
}

/// A file's source is named after its folder.
fn folder_name(file: &Path) -> String {
    let file = file.canonicalize().unwrap_or_default();
    match file.parent().and_then(Path::file_name) {
        Some(folder) => text::table_name(&folder.to_string_lossy()),
        None => "files".into(),
    }
}

fn files_matching(pattern: &str, base: &Path) -> Result<Vec<PathBuf>> {
    let full_pattern = Path::new(&glob::Pattern::escape(&base.to_string_lossy())).join(pattern);
    match glob::glob(&full_pattern.to_string_lossy()) {
        Ok(paths) => Ok(paths.flatten().filter(|path| path.is_file()).collect()),
        Err(error) => refuse!("{pattern}: {error}"),
    }
}

fn files_under(folder: &Path, depth: usize) -> Result<Vec<PathBuf>> {
    let mut entries: Vec<PathBuf> = std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?;
    entries.sort();
    let mut files = Vec::new();
    for path in entries {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let (stem, _) = split_name(&name);
        let is_readme = text::listed("readme license licence notice", &stem.to_lowercase());
        if path.is_dir() && !path.is_symlink() && !name.starts_with('.') && depth < DEEPEST_FOLDER {
            files.extend(files_under(&path, depth + 1)?);
        } else if path.is_file() && is_data_file(&name) && !is_readme {
            files.push(path);
        }
    }
    Ok(files)
}
