//! The handle through which work runs, with its limits and its threads.

use crate::{
    BucketAccess, Error, ErrorKind, Result, SourceSettings, TimeZone, bounds::Allowance, data::batch_bytes,
    memory::QueryMemory, refuse, session, text,
};
use datafusion::{arrow::array::RecordBatch, execution::SessionState};
use futures::{Stream, TryStreamExt};
use std::{
    path::{Path, PathBuf},
    sync::{Arc, LazyLock},
    time::Duration,
};
use tokio_util::task::AbortOnDropHandle;

/// How much one query or file may use.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Limits {
    /// How long one query may run.
    pub query_time: Duration,
    /// Bytes that running queries share; one may take three quarters. Sorts and aggregates spill to disk past it.
    pub query_memory: u64,
    /// Bytes in one result.
    pub result_size: u64,
    /// Bytes in one upload or download.
    pub upload_size: u64,
    /// Bytes that one archive unpacks to.
    pub unpacked_size: u64,
    /// Columns in one table.
    pub columns: usize,
    /// Levels of nesting in a JSON file.
    pub json_depth: usize,
    /// Private addresses that a visitor's or a model's URL may reach.
    #[doc(hidden)]
    pub allowed_addresses: Vec<ipnet::IpNet>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            query_time: Duration::from_secs(120),
            query_memory: 4 << 30,
            result_size: 1 << 30,
            upload_size: 2 << 30,
            unpacked_size: 8 << 30,
            columns: 5000,
            json_depth: 32,
            allowed_addresses: Vec::new(),
        }
    }
}

/// Reads data and runs queries. Cheap to clone.
#[derive(Clone)]
pub struct Engine {
    limits: Arc<Limits>,
    cache: Arc<Path>,
    time_zone: Option<TimeZone>,
    pub(crate) session: Arc<SessionState>,
    pub(crate) memory: QueryMemory,
    pub(crate) source_settings: Arc<SourceSettings>,
}

/// Planning recurses once for each level of a query.
pub(crate) const QUERY_STACK_BYTES: usize = 256 << 20;

/// Queries have threads of their own, so a busy one never holds up a request.
static QUERY_THREADS: LazyLock<std::io::Result<tokio::runtime::Runtime>> = LazyLock::new(|| {
    let mut builder = tokio::runtime::Builder::new_multi_thread();
    // A spare thread holds on to memory for as long as it lives.
    builder.thread_keep_alive(std::time::Duration::from_millis(100));
    builder.thread_name("query").thread_stack_size(QUERY_STACK_BYTES).enable_all().build()
});

/// Ends the work that is between two pauses, which aborting its task does not.
struct StopOnDrop(Arc<Allowance>);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.stop();
    }
}

impl Engine {
    /// `cache` is the folder for converted files and cached results.
    pub fn new(cache: impl Into<PathBuf>, limits: Limits) -> Result<Self> {
        let memory = QueryMemory::new(limits.query_memory as usize);
        let session = session::new_session()?;
        Ok(Self {
            limits: Arc::new(limits),
            cache: cache.into().into(),
            time_zone: None,
            session: Arc::new(session),
            memory,
            source_settings: Arc::default(),
        })
    }

    /// The same engine, keeping converted files in another folder.
    #[must_use]
    pub fn caching_in(&self, folder: &Path) -> Self {
        Self { cache: folder.into(), ..self.clone() }
    }

    /// The same engine, whose queries tell days and hours in this zone.
    #[must_use]
    pub fn in_time_zone(self, time_zone: Option<TimeZone>) -> Self {
        Self { time_zone, ..self }
    }

    #[must_use]
    pub fn with_source_settings(mut self, settings: SourceSettings) -> Self {
        self.source_settings = Arc::new(settings);
        self
    }

    /// The same engine, which opens buckets with just these settings, and databases with just their address's password.
    #[must_use]
    pub fn with_bucket_access(&self, access: BucketAccess) -> Self {
        self.clone().with_source_settings(SourceSettings {
            bucket_access: Some(access),
            uses_instance_credentials: false,
            adbc_drivers: self.source_settings.adbc_drivers.clone(),
            ignores_environment: true,
        })
    }

    /// The zone that was chosen for its queries, if one was.
    pub fn time_zone(&self) -> Option<&TimeZone> {
        self.time_zone.as_ref()
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    pub fn cache_folder(&self) -> &Path {
        &self.cache
    }

    /// Runs work on the query threads, under the time limit. Dropping the future ends it.
    pub(crate) async fn offload<T: Send + 'static>(
        &self,
        work: impl Future<Output = Result<T>> + Send + 'static,
    ) -> Result<T> {
        let threads = match QUERY_THREADS.as_ref() {
            Ok(threads) => threads,
            Err(error) => refuse!("No thread could be started: {error}"),
        };
        let allowance = Allowance::new(self.limits.query_memory as usize, threads.handle());
        let stop = StopOnDrop(allowance.clone());
        let mut work = Box::pin(work);
        let allowed_work = std::future::poll_fn(move |context| allowance.enter(|| work.as_mut().poll(context)));
        let task = AbortOnDropHandle::new(threads.spawn(allowed_work));
        let Ok(outcome) = tokio::time::timeout(self.limits.query_time, task).await else {
            let seconds = self.limits.query_time.as_secs();
            refuse!(Limit, "The query passed the time limit of {seconds} s. Narrow it, or raise --query-timeout.");
        };
        let outcome = outcome.map_err(|error| Error::from(error).within("The query failed"))?;
        if !outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Limit) {
            stop.0.kept_its_limits();
        }
        outcome
    }

    /// Gathers a result, or refuses it whole: it is never cut.
    pub(crate) async fn collect(&self, stream: impl Stream<Item = Result<RecordBatch>>) -> Result<Vec<RecordBatch>> {
        let limit = self.limits().result_size;
        let mut stream = std::pin::pin!(stream);
        let mut batches = Vec::new();
        let mut memory = self.memory.for_result();
        while let Some(batch) = stream.try_next().await? {
            let fits = memory.grow(batch_bytes(&batch));
            if memory.bytes() as u64 > limit {
                let limit = text::size(limit);
                return Err(Error::too_large(format!(
                    "The result passed the limit of {limit}. Filter or aggregate it, or raise --result-size."
                )));
            }
            if !fits {
                let advice = "Filter or aggregate it, or raise --query-memory.";
                return Err(Error::too_large(format!("The result passed the memory limit. {advice}")));
            }
            batches.push(batch);
        }
        Ok(batches)
    }
}

#[cfg(test)]
impl Engine {
    pub(crate) fn scratch() -> (Self, tempfile::TempDir) {
        let folder = tempfile::tempdir().unwrap();
        let engine = Self::new(folder.path().join("cache"), Limits::default()).unwrap();
        (engine, folder)
    }
}
