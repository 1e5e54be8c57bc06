//! Telling whether a file has changed, without reading it.

use std::{
    fmt,
    fs::{File, Metadata},
    io::{self, BufRead, BufReader},
    path::Path,
    time::{SystemTime, UNIX_EPOCH},
};

/// The file's size and time of change. `None` if the system does not tell them.
pub fn file_stamp(path: &Path) -> Option<String> {
    let metadata = std::fs::metadata(path).ok()?;
    let modified = metadata.modified().ok()?.duration_since(UNIX_EPOCH).ok()?;
    Some(format!("{} {}", metadata.len(), modified.as_nanos()))
}

/// What shows that a file has changed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct FileVersion {
    pub length: u64,
    modified: Option<SystemTime>,
    /// In nanoseconds. Unlike the time of modification, a program cannot set this one back.
    status_changed: i128,
}

impl FileVersion {
    pub fn of(path: &Path) -> io::Result<Self> {
        let metadata = std::fs::metadata(path)?;
        Ok(Self {
            length: metadata.len(),
            modified: metadata.modified().ok(),
            status_changed: status_changed(&metadata),
        })
    }

    /// The time of an object in a bucket may be in whole seconds, so its tag stands for the finer one.
    pub fn of_object(object: &object_store::ObjectMeta) -> Self {
        let digest = crate::text::digest(object.e_tag.as_deref().unwrap_or_default());
        Self {
            length: object.size,
            modified: Some(object.last_modified.into()),
            status_changed: u128::from_str_radix(&digest, 16).unwrap_or_default() as i128,
        }
    }
}

impl fmt::Display for FileVersion {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {} {}", self.length, self.modified.map_or(0, nanoseconds), self.status_changed)
    }
}

fn nanoseconds(time: SystemTime) -> i128 {
    match time.duration_since(UNIX_EPOCH) {
        Ok(after) => after.as_nanos() as i128,
        Err(before) => -(before.duration().as_nanos() as i128),
    }
}

#[cfg(unix)]
fn status_changed(metadata: &Metadata) -> i128 {
    use std::os::unix::fs::MetadataExt;
    i128::from(metadata.ctime()) * 1_000_000_000 + i128::from(metadata.ctime_nsec())
}

#[cfg(not(unix))]
fn status_changed(metadata: &Metadata) -> i128 {
    metadata.created().map_or(0, nanoseconds)
}

/// Puts a download at `path`. A file that has the same bytes stays, and so keeps its stamp and its converted copy.
pub(super) async fn replace_if_changed(download: tempfile::NamedTempFile, path: &Path) -> crate::Result<()> {
    let path = path.to_path_buf();
    let replacing = tokio::task::spawn_blocking(move || -> io::Result<()> {
        let is_unchanged = have_same_bytes(download.path(), &path).unwrap_or(false);
        if !is_unchanged {
            download.persist(&path)?;
        }
        Ok(())
    });
    Ok(replacing.await??)
}

pub(super) fn have_same_bytes(first: &Path, second: &Path) -> io::Result<bool> {
    let mut first = BufReader::new(File::open(first)?);
    let mut second = BufReader::new(File::open(second)?);
    loop {
        let first_bytes = first.fill_buf()?;
        let second_bytes = second.fill_buf()?;
        let length = first_bytes.len().min(second_bytes.len());
        if length == 0 {
            return Ok(first_bytes.is_empty() && second_bytes.is_empty());
        }
        if first_bytes[..length] != second_bytes[..length] {
            return Ok(false);
        }
        first.consume(length);
        second.consume(length);
    }
}
