//! The requests that are made to one bucket. All of them only read.

use super::{
    address::BucketAddress,
    clouds::{self, Client},
    faults,
};
use crate::{Engine, Error, ErrorKind, Result, Table, refuse, text};
use datafusion::parquet::file::metadata::ParquetMetaData;
use futures::TryStreamExt;
use object_store::{GetOptions, ObjectMeta, ObjectStoreExt, path::Path as Key};
use std::{
    ops::Range,
    path::{Component, Path, PathBuf},
    sync::{
        Arc, OnceLock,
        atomic::{AtomicBool, Ordering},
    },
};
use tokio::io::AsyncWriteExt;
use tokio_util::bytes::Bytes;

const MOST_OBJECTS: usize = 200_000;
const FOOTER_CACHE_BYTES: u64 = 256 << 20;
const CACHE_FOLDER: &str = "buckets";

pub(crate) struct Bucket {
    pub address: BucketAddress,
    /// The folder in the cache under which each object has its path, whether or not it has been downloaded.
    pub mirror: PathBuf,
    /// By the object's key and version.
    pub(super) footers: moka::future::Cache<String, Arc<ParquetMetaData>>,
    client: Client,
    /// Set when a read finds that an object is no longer as it was listed.
    has_seen_change: AtomicBool,
}

impl Bucket {
    pub async fn connect(engine: &Engine, address: BucketAddress) -> Result<Self> {
        let client = clouds::connect(&address, &engine.source_settings).await?;
        let server = text::digest(format!("{:?} {:?}", client.endpoint, client.account));
        let mirror = mirrors(engine)?.join(server).join(address.cloud.scheme()).join(&address.bucket);
        let footers = moka::future::Cache::builder()
            .max_capacity(FOOTER_CACHE_BYTES)
            .weigher(|_: &String, footer: &Arc<ParquetMetaData>| footer.memory_size().try_into().unwrap_or(u32::MAX))
            .build();
        Ok(Self { address, mirror, footers, client, has_seen_change: AtomicBool::new(false) })
    }

    fn fault(&self, error: &object_store::Error) -> Error {
        faults::explain(error, self.address.cloud, &self.client)
    }

    /// Whether a read has found a change since this was last asked.
    pub fn take_seen_change(&self) -> bool {
        self.has_seen_change.swap(false, Ordering::Relaxed)
    }

    /// `None` for a key that would lead out of the mirror.
    pub fn path_of(&self, key: &str) -> Option<PathBuf> {
        let stays_inside = Path::new(key).components().all(|part| matches!(part, Component::Normal(_)));
        stays_inside.then(|| self.mirror.join(key).components().collect())
    }

    /// `None` if the key may be a folder's. A refusal of this request gives no cause, and that of a listing does.
    pub async fn object(&self, key: &str) -> Result<Option<ObjectMeta>> {
        use object_store::Error::{NotFound, PermissionDenied, Unauthenticated};
        match self.client.store.head(&parse_key(key)?).await {
            Ok(object) => Ok(Some(object).filter(|object| object.size > 0)),
            Err(NotFound { .. } | PermissionDenied { .. } | Unauthenticated { .. }) => Ok(None),
            Err(error) if error.to_string().contains("status code: 400") => Ok(None),
            Err(error) => Err(self.fault(&error)),
        }
    }

    /// The objects under a folder, at any depth.
    pub async fn objects_under(&self, folder: &str) -> Result<Vec<ObjectMeta>> {
        let mut listing = self.client.store.list(Some(&parse_key(folder)?));
        let mut objects = Vec::new();
        while let Some(object) = listing.try_next().await.map_err(|error| self.fault(&error))? {
            if objects.len() == MOST_OBJECTS {
                refuse!(Limit, "it holds more than {}. Name a folder in it.", text::counted(MOST_OBJECTS, "file"));
            }
            objects.push(object);
        }
        Ok(objects)
    }

    /// The objects of a folder, without those of its folders.
    pub async fn objects_in(&self, folder: &str) -> Result<Vec<ObjectMeta>> {
        let listing = self.client.store.list_with_delimiter(Some(&parse_key(folder)?)).await;
        Ok(listing.map_err(|error| self.fault(&error))?.objects)
    }

    /// A part of an object. `tag` keeps the version of the first part, as parts of two versions would be garbage.
    pub async fn range(&self, object: &ObjectMeta, range: Range<u64>, tag: &OnceLock<Option<String>>) -> Result<Bytes> {
        if range.is_empty() {
            return Ok(Bytes::new());
        }
        let options = GetOptions::new().with_range(Some(range));
        let reply = match self.client.store.get_opts(&object.location, options).await {
            Ok(reply) => reply,
            Err(object_store::Error::NotFound { .. }) => return Err(self.changed()),
            Err(error) if error.to_string().contains("status code: 416") => return Err(self.changed()),
            Err(error) => return Err(self.fault(&error)),
        };
        if reply.meta.size != object.size || *tag.get_or_init(|| reply.meta.e_tag.clone()) != reply.meta.e_tag {
            return Err(self.changed());
        }
        reply.bytes().await.map_err(|error| self.fault(&error))
    }

    fn changed(&self) -> Error {
        self.has_seen_change.store(true, Ordering::Relaxed);
        Error::of_kind(ErrorKind::Io, "it has just been changed or deleted. Ask again.")
    }

    /// Puts the whole object at `path`, in one step.
    pub async fn download(&self, object: &ObjectMeta, path: &Path) -> Result<()> {
        let reply = self.client.store.get(&object.location).await.map_err(|error| self.fault(&error))?;
        let folder = path.parent().unwrap_or(&self.mirror);
        tokio::fs::create_dir_all(folder).await?;
        let draft = tempfile::NamedTempFile::new_in(folder)?;
        let mut file = tokio::fs::File::from_std(draft.reopen()?);
        let mut body = reply.into_stream();
        while let Some(chunk) = body.try_next().await.map_err(|error| self.fault(&error))? {
            file.write_all(&chunk).await?;
        }
        file.flush().await?;
        draft.persist(path).map_err(|error| error.error)?;
        Ok(())
    }
}

impl std::fmt::Debug for Bucket {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}", self.address)
    }
}

fn parse_key(key: &str) -> Result<Key> {
    match Key::parse(key) {
        Ok(key) => Ok(key),
        Err(_) => refuse!(Invalid, "a path in a bucket cannot hold \"//\", \"..\" or a control character."),
    }
}

fn mirrors(engine: &Engine) -> Result<PathBuf> {
    Ok(std::path::absolute(engine.cache_folder().join(CACHE_FOLDER))?)
}

impl Engine {
    /// Whether a table is that of one file in a bucket.
    pub fn is_in_bucket(&self, table: &Table) -> bool {
        let Some(origin) = &table.file else { return false };
        mirrors(self).is_ok_and(|mirrors| origin.path.starts_with(mirrors))
    }
}
