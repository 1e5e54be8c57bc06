//! Which files a path, a folder or a glob stands for.

use super::{WILDCARDS, in_bucket::BucketPlace, is_data_file, is_helper_file, is_readme, stamp::FileVersion};
use crate::{Result, refuse, text};
use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

const DEEPEST_FOLDER: usize = 8;

/// Its paths are absolute.
pub(super) enum Place {
    File(PathBuf),
    Folder(PathBuf),
    Glob { pattern: String, base: PathBuf },
    Bucket(Arc<BucketPlace>),
}

impl Place {
    /// Relative paths start at `base`.
    pub fn of(location: &str, base: &Path) -> Result<Self> {
        let base = std::path::absolute(if base.as_os_str().is_empty() { Path::new(".") } else { base })?;
        let given = location.strip_prefix("file://").unwrap_or(location);
        let path = std::path::absolute(base.join(given))?;
        match std::fs::metadata(&path) {
            Ok(found) if found.is_dir() => Ok(Self::Folder(path)),
            Ok(_) => Ok(Self::File(path)),
            Err(_) if location.contains(WILDCARDS) => Ok(Self::Glob { pattern: given.into(), base }),
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
                refuse!("{location}: there is no such file or folder.")
            }
            Err(error) => refuse!("{location}: {error}"),
        }
    }

    /// The files that are there now, in the order of their paths.
    pub fn files(&self) -> Result<Vec<PathBuf>> {
        match self {
            Self::File(path) => Ok(vec![path.clone()]),
            Self::Folder(folder) => files_under(folder, 0),
            Self::Glob { pattern, base } => files_matching(pattern, base),
            Self::Bucket(bucket) => Ok(bucket.files()),
        }
    }

    pub fn bucket(&self) -> Option<&Arc<BucketPlace>> {
        match self {
            Self::Bucket(bucket) => Some(bucket),
            _ => None,
        }
    }

    pub fn is_one_file(&self) -> bool {
        matches!(self, Self::File(_)) || self.bucket().is_some_and(|bucket| bucket.is_one_file())
    }

    pub fn has_folder(&self, path: &Path) -> bool {
        self.bucket().map_or_else(|| path.is_dir(), |bucket| bucket.has_folder(path))
    }

    /// `None` if the file is gone.
    pub fn version_of(&self, path: &Path) -> Option<FileVersion> {
        self.bucket().map_or_else(|| FileVersion::of(path).ok(), |bucket| bucket.version_of(path))
    }

    /// The folder that holds all of its files.
    pub fn root(&self) -> PathBuf {
        match self {
            Self::File(path) => path.parent().unwrap_or(path).into(),
            Self::Folder(folder) => folder.clone(),
            Self::Glob { pattern, base } => {
                let is_plain = |part: &&std::ffi::OsStr| !part.to_string_lossy().contains(WILDCARDS);
                let root = base.join(Path::new(pattern).iter().take_while(is_plain).collect::<PathBuf>());
                root.components().collect()
            }
            Self::Bucket(bucket) => bucket.root(),
        }
    }
}

/// A source is named after a folder.
pub(super) fn source_name(folder: Option<&Path>) -> String {
    match folder.and_then(Path::file_name) {
        Some(name) => text::table_name(&name.to_string_lossy()),
        None => "files".into(),
    }
}

fn files_matching(pattern: &str, base: &Path) -> Result<Vec<PathBuf>> {
    let full_pattern = Path::new(&glob::Pattern::escape(&base.to_string_lossy())).join(pattern);
    let paths = match glob::glob(&full_pattern.to_string_lossy()) {
        Ok(paths) => paths.flatten().filter(|path| path.is_file() && !is_helper_file(path)),
        Err(error) => refuse!("{pattern}: {error}"),
    };
    Ok(paths.map(std::path::absolute).collect::<Result<_, _>>()?)
}

fn files_under(folder: &Path, depth: usize) -> Result<Vec<PathBuf>> {
    let mut entries: Vec<PathBuf> = std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?;
    entries.sort_by(|first, second| first.file_name().cmp(&second.file_name()));
    let mut files = Vec::new();
    for path in entries {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        if is_data_file(&name) && !is_readme(&name) && path.is_file() {
            files.push(path);
        } else if path.is_dir() && !path.is_symlink() && !name.starts_with('.') && depth < DEEPEST_FOLDER {
            files.extend(files_under(&path, depth + 1)?);
        }
    }
    Ok(files)
}
