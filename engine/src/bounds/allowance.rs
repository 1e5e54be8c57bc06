//! What one query may still do, known to whichever thread works on it.

use super::{passing_through, remarks::Remarks};
use crate::{Error, ErrorKind, text};
use datafusion::common::Result;
use std::{
    cell::Cell,
    sync::{
        Arc, OnceLock,
        atomic::{AtomicBool, AtomicUsize, Ordering},
    },
    time::{Duration, Instant},
};
use tokio::runtime::Handle;

/// Building a larger batch or value takes too long to stop in time.
const LARGEST_STEP: usize = 100 << 20;
const SMALLEST_STEP: usize = 4 << 20;
/// A query lets others use its thread this often.
const TIME_SLICE: Duration = Duration::from_millis(10);
/// Work that cannot pause keeps its thread after this long, and the other queries get a new one.
const LONGEST_HOLD: Duration = Duration::from_millis(50);
/// The last parts of a query are dropped just after its allowance.
const CLEARING_UP: Duration = Duration::from_millis(150);

static AFTER_RUNAWAY_QUERY: OnceLock<fn()> = OnceLock::new();

/// Has `release` called after a query that was stopped or passed a limit, so that an allocator can give memory back.
#[doc(hidden)]
pub fn after_runaway_query(release: fn()) {
    AFTER_RUNAWAY_QUERY.get_or_init(|| release);
}

#[derive(Debug)]
pub(crate) struct Allowance {
    threads: Handle,
    kept_its_limits: AtomicBool,
    is_stopped: AtomicBool,
    /// Bytes that a batch may take. Every core may be building one.
    batch_bytes: usize,
    /// Bytes that one step may take when it cannot be made smaller.
    row_bytes: usize,
    batch_rows: AtomicUsize,
    /// The rows in a batch with which the query should begin again, or 0.
    wanted_batch_rows: AtomicUsize,
    pub remarks: Remarks,
}

/// A stretch of work on one thread, without a pause.
struct Stretch {
    allowance: Arc<Allowance>,
    began: Instant,
    has_own_thread: Cell<bool>,
    bytes_built: Cell<usize>,
}

tokio::task_local! {
    static STRETCH: Stretch;
}

impl Allowance {
    pub fn new(query_memory: usize, threads: &Handle) -> Arc<Self> {
        let cores = threads.metrics().num_workers();
        let batch_bytes = (query_memory / (4 * cores.max(2))).clamp(SMALLEST_STEP, LARGEST_STEP);
        Arc::new(Self {
            threads: threads.clone(),
            kept_its_limits: AtomicBool::new(false),
            is_stopped: AtomicBool::new(false),
            batch_bytes,
            row_bytes: (query_memory / 4).max(SMALLEST_STEP),
            batch_rows: AtomicUsize::new(1),
            wanted_batch_rows: AtomicUsize::new(0),
            remarks: Remarks::default(),
        })
    }

    /// That of the query which this thread works on.
    pub fn current() -> Option<Arc<Self>> {
        STRETCH.try_with(|stretch| stretch.allowance.clone()).ok()
    }

    /// Does some of the query's work. Only for the query threads.
    pub fn enter<T>(self: &Arc<Self>, work: impl FnOnce() -> T) -> T {
        if STRETCH.try_with(|_| ()).is_ok() {
            return work();
        }
        let stretch = Stretch {
            allowance: self.clone(),
            began: Instant::now(),
            has_own_thread: Cell::new(false),
            bytes_built: Cell::new(0),
        };
        STRETCH.sync_scope(stretch, work)
    }

    /// Notes that the query ended by itself.
    pub fn kept_its_limits(&self) {
        self.kept_its_limits.store(true, Ordering::Relaxed);
    }

    pub fn stop(&self) {
        self.is_stopped.store(true, Ordering::Relaxed);
    }

    /// Notes that the query begins to run, in batches of so many rows.
    pub fn begin_with_batches_of(&self, rows: usize) {
        self.batch_rows.store(rows, Ordering::Relaxed);
        self.wanted_batch_rows.store(0, Ordering::Relaxed);
        self.remarks.take();
    }

    pub fn batch_rows(&self) -> usize {
        self.batch_rows.load(Ordering::Relaxed)
    }

    /// Set when the query failed only because its batches were too large.
    pub fn wanted_batch_rows(&self) -> Option<usize> {
        let rows = self.wanted_batch_rows.load(Ordering::Relaxed);
        (rows > 0).then_some(rows)
    }

    fn afford(&self, bytes: f64, rows: usize) -> Result<()> {
        if bytes <= self.batch_bytes as f64 {
            return Ok(());
        }
        let batch_rows = self.batch_rows();
        if rows > 1 && batch_rows > 1 {
            let rows_that_fit = (rows as f64 * self.batch_bytes as f64 / bytes) as usize;
            let wanted = (rows_that_fit / 2).min(batch_rows / 2).max(1);
            self.wanted_batch_rows.store(wanted, Ordering::Relaxed);
        } else if bytes <= self.row_bytes as f64 {
            return Ok(());
        }
        Err(passing_through(out_of_memory()))
    }
}

impl Drop for Allowance {
    fn drop(&mut self) {
        if let Some(release) = AFTER_RUNAWAY_QUERY.get()
            && !*self.kept_its_limits.get_mut()
        {
            let threads = self.threads.clone();
            let _ = std::thread::Builder::new().spawn(move || {
                std::thread::sleep(CLEARING_UP);
                release_on_each(&threads, *release);
            });
        }
    }
}

/// Memory that one thread took and another freed goes back only when the first one is asked.
fn release_on_each(threads: &Handle, release: fn()) {
    for _ in 0..threads.metrics().num_workers() {
        threads.spawn(async move {
            release();
            // The thread is kept, so that the next task goes to another.
            std::thread::sleep(LONGEST_HOLD);
        });
    }
    std::thread::sleep(CLEARING_UP);
    release();
}

fn out_of_memory() -> Error {
    let message = "The query builds values too large for the memory limit. Narrow it, or raise --query-memory.";
    Error::of_kind(ErrorKind::Limit, message)
}

/// Fails once the query has been stopped. Long work calls this often.
pub(crate) fn check() -> Result<()> {
    let is_stopped = STRETCH.try_with(|stretch| {
        if !stretch.has_own_thread.get() && stretch.began.elapsed() > LONGEST_HOLD {
            stretch.has_own_thread.set(true);
            // Tokio moves this thread's other tasks to a new thread, unless the block ends before that has begun.
            tokio::task::block_in_place(|| std::thread::sleep(Duration::from_millis(5)));
        }
        stretch.allowance.is_stopped.load(Ordering::Relaxed)
    });
    if is_stopped.unwrap_or(false) {
        return Err(passing_through(Error::of_kind(ErrorKind::Stopped, "The query was stopped.")));
    }
    Ok(())
}

/// Asks to build `bytes` for a batch of `rows`. If that is too much, the query fails, or begins again with fewer rows.
pub(crate) fn afford(bytes: f64, rows: usize) -> Result<()> {
    check()?;
    STRETCH.try_with(|stretch| stretch.allowance.afford(bytes, rows)).unwrap_or(Ok(()))
}

/// Refuses one value that `function` could not build within a moment.
pub(super) fn afford_value(function: &str, bytes: f64) -> Result<()> {
    if bytes <= LARGEST_STEP as f64 {
        return Ok(());
    }
    let advice = match function {
        "generate_series" | "range" => "Put the series in FROM, where it can be of any length.",
        _ => "Give it smaller arguments.",
    };
    let limit = text::size(LARGEST_STEP as u64);
    let message = format!("{function} could build a value past the limit of {limit} for one value. {advice}");
    Err(passing_through(Error::of_kind(ErrorKind::Limit, message)))
}

/// Counts bytes that pile up until the work next pauses.
pub(super) fn afford_more(bytes: usize) -> Result<()> {
    check()?;
    let fits = STRETCH.try_with(|stretch| {
        stretch.bytes_built.set(stretch.bytes_built.get().saturating_add(bytes));
        stretch.bytes_built.get() <= stretch.allowance.row_bytes
    });
    if fits.unwrap_or(true) { Ok(()) } else { Err(passing_through(out_of_memory())) }
}

pub(super) fn should_pause() -> bool {
    STRETCH.try_with(|stretch| stretch.began.elapsed() > TIME_SLICE).unwrap_or(false)
}
