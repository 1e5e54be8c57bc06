//! Tells whether a SQLite file has changed.

use std::{
    path::{Path, PathBuf},
    time::SystemTime,
};

#[derive(Debug, Clone, PartialEq)]
pub(super) struct FileState {
    path: PathBuf,
    file: Option<Stamp>,
    /// Its write-ahead log, unless that is missing or empty.
    log: Option<Stamp>,
}

#[derive(Debug, Clone, PartialEq)]
struct Stamp {
    bytes: u64,
    modified: Option<SystemTime>,
    created: Option<SystemTime>,
}

impl FileState {
    pub fn of(path: &Path) -> Self {
        // SQLite keeps the log beside the file that a link leads to.
        let mut log = path.canonicalize().unwrap_or_else(|_| path.into()).into_os_string();
        log.push("-wal");
        Self { path: path.into(), file: Stamp::of(path), log: Stamp::of(log.as_ref()).filter(|log| log.bytes > 0) }
    }

    pub fn has_log(&self) -> bool {
        self.log.is_some()
    }

    pub fn is_current(&self) -> bool {
        *self == Self::of(&self.path)
    }
}

impl Stamp {
    /// The file is not opened, as closing it would give up the locks that SQLite holds on it.
    fn of(path: &Path) -> Option<Self> {
        let metadata = std::fs::metadata(path).ok()?;
        Some(Self { bytes: metadata.len(), modified: metadata.modified().ok(), created: metadata.created().ok() })
    }
}
