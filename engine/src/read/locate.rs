//! From what a person names (a file, folder, glob, URL, bucket or database) to sources.

use super::{
    Loaded, Progress, ReadOptions,
    folder::{NamedSet, WatchedPlace},
    in_bucket::BucketPlace,
    listing::Place,
};
use crate::{
    ChosenBy, Engine, Error, Result, Source, buckets::BucketAddress, file_name_of, http, is_bucket_address, lock,
    refuse, remote, text,
};
use futures::StreamExt;
use std::{
    io::Read,
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
};
use tokio::io::AsyncWriteExt;

/// A location that has been opened. It can tell when its tables have changed.
pub struct Location {
    loaded: Mutex<Arc<Loaded>>,
    /// Set for files on this machine or in a bucket.
    files: Option<tokio::sync::Mutex<WatchedPlace>>,
}

impl Location {
    fn of(source: Source) -> Self {
        Self { loaded: Mutex::new(Arc::new(Loaded::of(source))), files: None }
    }

    /// Its sources as they were when it was last looked at.
    pub fn loaded(&self) -> Arc<Loaded> {
        lock(&self.loaded).clone()
    }

    /// Its sources as they are now. If nothing has changed, it is the same `Arc` as before.
    pub async fn current(&self) -> Arc<Loaded> {
        let Some(files) = &self.files else {
            if let [source] = &self.loaded().sources[..]
                && let Some(newer) = source.relisted().await
            {
                *lock(&self.loaded) = Arc::new(Loaded::of(newer));
            }
            return self.loaded();
        };
        let mut files = files.lock().await;
        files.refresh().await;
        // A folder that is gone has no files.
        let paths = files.list().unwrap_or_default();
        if files.has_changed(&paths, &self.loaded()).await {
            let loaded = files.load(paths, &Progress::default()).await;
            *lock(&self.loaded) = Arc::new(loaded);
        }
        self.loaded()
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
        Ok(Loaded::clone(&self.locate(location, base, options, None, progress).await?.loaded()))
    }

    /// Opens a location, to be looked at again later. With `named_set`, a folder or a glob is one table.
    pub async fn locate(
        &self,
        location: &str,
        base: &Path,
        options: &ReadOptions,
        named_set: Option<NamedSet>,
        progress: &Progress,
    ) -> Result<Location> {
        if location.starts_with("http://") || location.starts_with("https://") {
            let (path, name) =
                self.download(location).await.map_err(|error| error.within(&http::without_secrets(location)))?;
            let tables = self.read_file(&path, &name, options, progress).await?;
            return Ok(Location::of(Source::new("web", tables)));
        }
        if is_database(location, base) {
            return Ok(Location::of(remote::open(self, location, base).await?));
        }
        let mut files = WatchedPlace::new(self, self.place(location, base).await?, options, named_set);
        let paths = files.list()?;
        let loaded = files.load(paths, progress).await;
        let tables = || loaded.sources.iter().flat_map(Source::every_table);
        if tables().all(|table| table.fault().is_some() && !table.is_unread()) {
            if let Some(fault) = tables().find_map(|table| table.fault()).filter(|_| files.is_one_file()) {
                return Err(fault.clone());
            }
            refuse!("{location}: no data file could be read there. {}", text::clip(&loaded.skipped.join(" "), 2000));
        }
        Ok(Location { loaded: Mutex::new(Arc::new(loaded)), files: Some(tokio::sync::Mutex::new(files)) })
    }

    async fn place(&self, location: &str, base: &Path) -> Result<Place> {
        if !is_bucket_address(location) {
            return Place::of(location, base);
        }
        let bucket = BucketPlace::open(self, BucketAddress::parse(location)?).await;
        Ok(Place::Bucket(bucket.map_err(|error| error.within(location))?))
    }

    /// The same, but a database that hangs is not waited for: its source is empty until it is listed again.
    pub async fn locate_without_hanging(
        &self,
        location: &str,
        base: &Path,
        options: &ReadOptions,
        progress: &Progress,
    ) -> Result<Location> {
        if !is_database(location, base) {
            return self.locate(location, base, options, None, progress).await;
        }
        let (source, warning) = remote::open_without_hanging(self, location, base).await?;
        let loaded = Loaded { skipped: warning.into_iter().collect(), ..Loaded::of(source) };
        Ok(Location { loaded: Mutex::new(Arc::new(loaded)), files: None })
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

fn is_database(location: &str, base: &Path) -> bool {
    let path = match location.split_once("://") {
        None => base.join(location),
        Some(("file", path)) => base.join(path),
        Some((scheme, _)) => return !text::listed("http https", scheme) && !is_bucket_address(location),
    };
    is_sqlite(&path) || remote::is_duckdb_file(&path)
}

fn is_sqlite(path: &Path) -> bool {
    if !path.is_file() {
        return false;
    }
    let Ok(mut file) = std::fs::File::open(path) else { return false };
    let mut start = [0; 15];
    file.read_exact(&mut start).is_ok() && &start == b"SQLite format 3"
}
