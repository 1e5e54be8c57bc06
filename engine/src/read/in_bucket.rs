//! The files at a place in a bucket. Each goes by the path that its copy in the cache has, or would have.

use super::{Job, ReadOptions, WILDCARDS, is_data_file, is_helper_file, is_readme, split_name, stamp::FileVersion};
use crate::{
    Engine, Error, Result, Table,
    buckets::{Bucket, BucketAddress, ParquetInBucket},
    lock, refuse,
    table::FileOrigin,
    text,
};
use futures::{
    FutureExt,
    future::{BoxFuture, Shared},
};
use object_store::ObjectMeta;
use std::{
    collections::{BTreeMap, HashSet},
    path::{Path, PathBuf},
    sync::{Arc, Mutex, OnceLock},
    time::Duration,
};
use tokio::time::{Instant, timeout_at};

/// How long a question waits for a new listing. A slower one serves later questions.
const PATIENCE: Duration = Duration::from_secs(1);
/// Clouds charge for each listing. One is followed by this rest, or by several times its own length.
const SHORTEST_REST: Duration = Duration::from_secs(3);
const REST_FACTOR: u32 = 10;
const PARQUET_EXTENSIONS: &str = "parquet pq parq";

pub(super) struct BucketPlace {
    bucket: Arc<Bucket>,
    choice: Choice,
    /// The most bytes that its files may take in the cache.
    download_limit: u64,
    listing: Mutex<Arc<Listing>>,
    schedule: Mutex<Schedule>,
}

/// Which objects are meant.
enum Choice {
    File,
    Folder,
    Glob(glob::Pattern),
}

#[derive(Default)]
struct Listing {
    files: BTreeMap<PathBuf, ObjectMeta>,
    /// Also those that hold none of its files.
    folders: HashSet<PathBuf>,
    /// Counts the listings that the bucket has answered.
    number: u64,
}

#[derive(Default)]
struct Schedule {
    /// With the time until which it is worth waiting for.
    running: Option<(Shared<BoxFuture<'static, ()>>, Instant)>,
    rests_until: Option<Instant>,
    has_failed: bool,
}

impl BucketPlace {
    pub async fn open(engine: &Engine, address: BucketAddress) -> Result<Arc<Self>> {
        let bucket = Arc::new(Bucket::connect(engine, address).await?);
        let key = &bucket.address.key;
        let may_be_file = !key.is_empty() && !key.ends_with('/') && !key.contains('*');
        let file = if may_be_file { bucket.object(key).await? } else { None };
        let choice = match (&file, glob::Pattern::new(key)) {
            (Some(_), _) => Choice::File,
            (None, _) if !key.contains(WILDCARDS) => Choice::Folder,
            (None, Ok(pattern)) => Choice::Glob(pattern),
            (None, Err(error)) => refuse!(Invalid, "{error}"),
        };
        let download_limit = engine.limits().unpacked_size;
        let place = Self { bucket, choice, download_limit, listing: Mutex::default(), schedule: Mutex::default() };
        let started = Instant::now();
        let objects = match file {
            Some(file) => vec![file],
            None => place.list().await?,
        };
        if objects.is_empty() && !matches!(place.choice, Choice::Glob(_)) {
            refuse!(Io, "there is no such file or folder, or it is empty.");
        }
        place.record(objects)?;
        place.rest_after(started);
        Ok(Arc::new(place))
    }

    pub fn is_one_file(&self) -> bool {
        matches!(self.choice, Choice::File)
    }

    /// The files of the last listing, in the order of their paths.
    pub fn files(&self) -> Vec<PathBuf> {
        lock(&self.listing).files.keys().cloned().collect()
    }

    pub fn has_folder(&self, path: &Path) -> bool {
        lock(&self.listing).folders.contains(path)
    }

    pub fn listing_number(&self) -> u64 {
        lock(&self.listing).number
    }

    pub fn version_of(&self, path: &Path) -> Option<FileVersion> {
        lock(&self.listing).files.get(path).map(FileVersion::of_object)
    }

    /// The folder that holds all of its files.
    pub fn root(&self) -> PathBuf {
        self.bucket.path_of(&self.root_key()).unwrap_or_else(|| self.bucket.mirror.clone())
    }

    fn root_key(&self) -> String {
        let key = &self.bucket.address.key;
        let plain_start = match self.choice {
            Choice::Folder => return key.trim_end_matches('/').into(),
            Choice::File => key,
            Choice::Glob(_) => key.split(WILDCARDS).next().unwrap_or_default(),
        };
        plain_start.rsplit_once('/').map_or("", |(folder, _)| folder).into()
    }

    /// Lists the files again, unless that was done just now. After a failure they stay as they were.
    pub async fn refresh(self: &Arc<Self>) {
        let (listed, deadline) = {
            let mut schedule = lock(&self.schedule);
            let is_resting = schedule.rests_until.is_some_and(|until| Instant::now() < until);
            if !self.bucket.take_seen_change() && is_resting {
                return;
            }
            let start = || {
                let task = tokio::spawn(self.clone().list_again());
                (task.map(drop).boxed().shared(), Instant::now() + PATIENCE)
            };
            schedule.running.get_or_insert_with(start).clone()
        };
        let _ = timeout_at(deadline, listed).await;
    }

    async fn list_again(self: Arc<Self>) {
        let started = Instant::now();
        let outcome = self.list().await.and_then(|objects| self.record(objects));
        self.rest_after(started);
        let mut schedule = lock(&self.schedule);
        if let Err(error) = &outcome
            && !schedule.has_failed
        {
            tracing::warn!(%error, source = %self.bucket.address, "the list of files cannot be brought up to date");
        }
        schedule.has_failed = outcome.is_err();
        schedule.running = None;
    }

    fn rest_after(&self, started: Instant) {
        let rest = SHORTEST_REST.max(started.elapsed() * REST_FACTOR);
        lock(&self.schedule).rests_until = Some(Instant::now() + rest);
    }

    async fn list(&self) -> Result<Vec<ObjectMeta>> {
        let key = &self.bucket.address.key;
        let root = self.root_key();
        let below_root = key.get(root.len()..).unwrap_or_default().trim_start_matches('/');
        match self.choice {
            Choice::File => match self.bucket.object(key).await? {
                Some(file) => Ok(vec![file]),
                // The listing tells a file that is gone from a key that has run out.
                None => self.bucket.objects_under(key).await.map(|_| Vec::new()),
            },
            Choice::Glob(_) if !below_root.contains('/') && below_root != "**" => self.bucket.objects_in(&root).await,
            Choice::Folder | Choice::Glob(_) => self.bucket.objects_under(&root).await,
        }
    }

    fn record(&self, objects: Vec<ObjectMeta>) -> Result<()> {
        let mut listing = Listing { number: self.listing_number() + 1, ..Listing::default() };
        let root = self.root();
        for object in objects {
            let Some(path) = self.bucket.path_of(object.location.as_ref()) else { continue };
            listing.folders.extend(path.parent().map(Path::to_path_buf));
            if self.is_chosen(&object, path.strip_prefix(&root).unwrap_or(&path)) {
                listing.files.insert(path, object);
            }
        }
        let is_downloaded = |object: &&ObjectMeta| is_data_file(object.location.as_ref()) && !is_named_parquet(object);
        let bytes: u64 = listing.files.values().filter(is_downloaded).map(|object| object.size).sum();
        if bytes > self.download_limit {
            return Err(Error::too_large(format!(
                "its files that are not Parquet would take {} here. Name fewer, or raise --unpacked-size.",
                text::size(bytes)
            )));
        }
        *lock(&self.listing) = Arc::new(listing);
        Ok(())
    }

    fn is_chosen(&self, object: &ObjectMeta, below_root: &Path) -> bool {
        let name = below_root.to_string_lossy();
        match &self.choice {
            Choice::File => true,
            Choice::Folder => is_data_file(&name) && !is_readme(&name),
            Choice::Glob(pattern) => {
                let options = glob::MatchOptions { require_literal_separator: true, ..glob::MatchOptions::new() };
                // An empty object often stands for a folder.
                let is_file = object.size > 0 || is_data_file(&name);
                is_file && pattern.matches_with(object.location.as_ref(), options) && !is_helper_file(below_root)
            }
        }
    }

    /// The tables of one of its files. A Parquet file is queried where it lies, and any other is downloaded.
    pub async fn read(&self, path: &Path, name: &str, job: Job) -> Result<Vec<Table>> {
        let Some(object) = lock(&self.listing).files.get(path).cloned() else {
            refuse!(Io, "{name} is no longer there.");
        };
        let address = self.bucket.address.of_key(object.location.as_ref());
        if self.is_parquet(&object).await.map_err(|error| error.within(&address))? {
            return Ok(vec![self.parquet_table(&object, path, name, job).await?]);
        }
        self.download(&job.engine, &object, path).await.map_err(|error| error.within(&address))?;
        let engine = job.engine.clone();
        engine.read_parts(path, name, job).await
    }

    /// Hive and Athena write Parquet files without an extension.
    async fn is_parquet(&self, object: &ObjectMeta) -> Result<bool> {
        const MARK: &[u8] = b"PAR1";
        let mark_length = MARK.len() as u64;
        if is_named_parquet(object) || is_data_file(object.location.as_ref()) || object.size < mark_length {
            return Ok(is_named_parquet(object));
        }
        let end = self.bucket.range(object, object.size - mark_length..object.size, &OnceLock::new()).await?;
        Ok(end == MARK)
    }

    async fn parquet_table(&self, object: &ObjectMeta, path: &Path, name: &str, job: Job) -> Result<Table> {
        let (provider, footer) = ParquetInBucket::open(&self.bucket, object).await?;
        let part = text::table_name(split_name(name).0);
        let table = job.engine.parquet_table(&part, Arc::new(provider), footer.file_metadata());
        let mut table = table.map_err(|error| error.within(name))?;
        let options = ReadOptions { large_from: None, ..job.options };
        table.file = Some(FileOrigin { path: path.into(), name: name.into(), part, options, typed: true });
        Ok(table)
    }

    /// A copy of the same version, from an earlier run too, is kept.
    async fn download(&self, engine: &Engine, object: &ObjectMeta, path: &Path) -> Result<()> {
        let limit = engine.limits().upload_size;
        if object.size > limit {
            let limit = text::size(limit);
            return Err(Error::too_large(format!("it is larger than the limit of {limit}. Raise --upload-size.")));
        }
        let receipts = self.bucket.mirror.with_file_name(".receipts");
        let receipt = receipts.join(text::digest(path.as_os_str().as_encoded_bytes()));
        let versions = || format!("{} {:?}", FileVersion::of_object(object), FileVersion::of(path).ok());
        if tokio::fs::read_to_string(&receipt).await.is_ok_and(|recorded| recorded == versions()) {
            return Ok(());
        }
        self.bucket.download(object, path).await?;
        tokio::fs::create_dir_all(&receipts).await?;
        Ok(tokio::fs::write(&receipt, versions()).await?)
    }
}

fn is_named_parquet(object: &ObjectMeta) -> bool {
    text::listed(PARQUET_EXTENSIONS, &split_name(object.location.as_ref()).1)
}
