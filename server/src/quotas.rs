//! Limits on what one person, and everyone together, may use.

use crate::{
    app::App,
    failure::{Failure, FailureKind},
};
use candela_engine::{lock, text};
use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter, clock::Clock};
use std::{
    collections::HashMap,
    num::NonZeroU32,
    path::Path,
    sync::Mutex,
    time::{Duration, Instant},
};
use tokio::sync::watch;
use tokio_util::sync::CancellationToken;

const DEFAULT_MOST_TURNS: usize = 1000;
/// How long to wait when no turn may start.
const RETRY_TURN_AFTER: Duration = Duration::from_secs(5);
/// Between two measurements of a person's files, what they add is only counted.
const MEASURED_FOR: Duration = Duration::from_secs(60);
/// How often a folder is measured while it grows by an unknown amount.
const WATCH_DISK_EVERY: Duration = Duration::from_millis(50);
/// Past this many people and addresses, those that are at rest are forgotten.
const MOST_COUNTED: usize = 10_000;

/// Where one for each person is `None`, there is no such limit.
#[derive(Clone, Default)]
pub(crate) struct QuotaOptions {
    pub turns: Option<usize>,
    pub turns_each: Option<usize>,
    pub requests_each: Option<NonZeroU32>,
    pub disk_each: Option<u64>,
}

impl QuotaOptions {
    /// Without sign-in everyone counts as one person, so these defaults would not fit.
    pub fn with_sign_in_defaults(self) -> Self {
        Self {
            turns_each: self.turns_each.or(Some(8)),
            requests_each: self.requests_each.or(NonZeroU32::new(3000)),
            disk_each: self.disk_each.or(Some(20 << 30)),
            ..self
        }
    }
}

pub(crate) struct Quotas {
    options: QuotaOptions,
    requests: Option<DefaultKeyedRateLimiter<String>>,
    /// The owner of each running turn.
    running: watch::Sender<Vec<String>>,
    disk: Mutex<HashMap<String, DiskUse>>,
    /// Once cancelled, no turn may start.
    pub draining: CancellationToken,
}

struct DiskUse {
    measured: Instant,
    /// What was measured, and what has been reserved since.
    bytes: u64,
}

/// A place among the running turns, given back when dropped.
pub(crate) struct Slot {
    running: watch::Sender<Vec<String>>,
    owner: String,
}

impl Drop for Slot {
    fn drop(&mut self) {
        self.running.send_modify(|running| {
            if let Some(index) = running.iter().position(|owner| *owner == self.owner) {
                running.swap_remove(index);
            }
        });
    }
}

impl Quotas {
    pub fn new(options: QuotaOptions) -> Self {
        Self {
            requests: options.requests_each.map(|limit| RateLimiter::keyed(Quota::per_minute(limit))),
            options,
            running: watch::Sender::default(),
            disk: Mutex::default(),
            draining: CancellationToken::new(),
        }
    }

    pub fn count_request(&self, who: &String) -> Result<(), Failure> {
        let (Some(limiter), Some(limit)) = (&self.requests, self.options.requests_each) else { return Ok(()) };
        if limiter.len() > MOST_COUNTED {
            limiter.retain_recent();
        }
        let Err(denied) = limiter.check_key(who) else { return Ok(()) };
        let requests = text::counted(limit.get() as usize, "request");
        let message = format!("You passed the limit of {requests} a minute. Wait a moment.");
        let wait = denied.wait_time_from(limiter.clock().now());
        Err(Failure::new(FailureKind::OverLimit, message).with_retry_after(wait))
    }

    pub fn take_slot(&self, owner: &str) -> Result<Slot, Failure> {
        let mut outcome = Ok(());
        self.running.send_modify(|running| {
            outcome = self.check_room(running, owner);
            if outcome.is_ok() {
                running.push(owner.into());
            }
        });
        outcome.map_err(|failure| failure.with_retry_after(RETRY_TURN_AFTER))?;
        Ok(Slot { running: self.running.clone(), owner: owner.into() })
    }

    fn check_room(&self, running: &[String], owner: &str) -> Result<(), Failure> {
        if self.draining.is_cancelled() {
            return Err(Failure::new(FailureKind::Unavailable, "The server is shutting down. Try again in a moment."));
        }
        let owners_turns = running.iter().filter(|other| *other == owner).count();
        if self.options.turns_each.is_some_and(|limit| owners_turns >= limit) {
            let answers = text::counted(owners_turns, "answer");
            let message = format!("You have {answers} under way, which is the limit. Wait for one, or stop it.");
            return Err(Failure::new(FailureKind::OverLimit, message));
        }
        if running.len() >= self.options.turns.unwrap_or(DEFAULT_MOST_TURNS) {
            let answers = text::counted(running.len(), "answer");
            let message = format!("The server is making {answers}, which is its limit. Try again in a moment.");
            return Err(Failure::new(FailureKind::Unavailable, message));
        }
        Ok(())
    }

    pub fn running_turns(&self) -> usize {
        self.running.borrow().len()
    }

    pub async fn until_no_turn_runs(&self) {
        let _ = self.running.subscribe().wait_for(Vec::is_empty).await;
    }
}

impl App {
    /// Counts bytes that a person is about to store, or refuses them.
    pub async fn reserve_disk(&self, owner: &str, bytes: u64) -> anyhow::Result<()> {
        let Some(limit) = self.quotas.options.disk_each else { return Ok(()) };
        if let Some(usage) = lock(&self.quotas.disk).get_mut(owner)
            && usage.measured.elapsed() < MEASURED_FOR
            && usage.bytes.saturating_add(bytes) <= limit
        {
            usage.bytes += bytes;
            return Ok(());
        }
        // The count misses what was deleted, so a refusal rests on a fresh measurement.
        let used = self.measure_disk(owner).await?;
        let fits = used.saturating_add(bytes) <= limit;
        let usage = DiskUse { measured: Instant::now(), bytes: if fits { used + bytes } else { used } };
        lock(&self.quotas.disk).insert(owner.into(), usage);
        if fits { Ok(()) } else { Err(past_disk_limit(limit, used).into()) }
    }

    /// Runs work that adds an unknown amount to one of the person's folders, and stops it once that is too much.
    ///
    /// After an error the caller deletes what the work wrote.
    pub async fn within_disk_limit<T>(
        &self,
        owner: &str,
        folder: &Path,
        work: impl Future<Output = anyhow::Result<T>>,
    ) -> anyhow::Result<T> {
        let Some(limit) = self.quotas.options.disk_each else { return work.await };
        let measure_folder = || {
            let folder = folder.to_path_buf();
            tokio::task::spawn_blocking(move || folder_size(&folder))
        };
        let used = self.measure_disk(owner).await?;
        let largest_size = measure_folder().await? + limit.saturating_sub(used);
        let until_too_large = async {
            while measure_folder().await.is_ok_and(|size| size <= largest_size) {
                tokio::time::sleep(WATCH_DISK_EVERY).await;
            }
        };
        let outcome = tokio::select! {
            outcome = work => outcome?,
            () = until_too_large => return Err(past_disk_limit(limit, used).into()),
        };
        // Other work of the same person may have used the room meanwhile.
        lock(&self.quotas.disk).remove(owner);
        if self.measure_disk(owner).await? > limit {
            return Err(past_disk_limit(limit, used).into());
        }
        Ok(outcome)
    }

    /// For a change whose size is not known beforehand.
    pub async fn recheck_disk(&self, owner: &str) -> anyhow::Result<()> {
        lock(&self.quotas.disk).remove(owner);
        self.reserve_disk(owner, 0).await
    }

    async fn measure_disk(&self, owner: &str) -> anyhow::Result<u64> {
        let mut folders = crate::dashboards::folders_of(self, owner).await?;
        folders.push(crate::library::folder_of(self, owner));
        folders.push(crate::reports::folder_of(self, owner));
        for id in self.store.conversation_ids(owner).await? {
            folders.push(self.folder_of(&id));
        }
        let files = tokio::task::spawn_blocking(move || folders.iter().map(|folder| folder_size(folder)).sum::<u64>());
        Ok(files.await? + self.store.bytes_of(owner).await?)
    }
}

fn past_disk_limit(limit: u64, used: u64) -> Failure {
    let message = format!(
        "This would pass your disk limit of {}; you use {}. Delete a conversation or a table first.",
        text::size(limit),
        text::size(used)
    );
    Failure::new(FailureKind::NoSpace, message)
}

/// What cannot be read counts as nothing.
fn folder_size(folder: &Path) -> u64 {
    let Ok(entries) = std::fs::read_dir(folder) else { return 0 };
    let mut size = 0;
    for entry in entries.flatten() {
        let Ok(metadata) = entry.metadata() else { continue };
        size += if metadata.is_dir() { folder_size(&entry.path()) } else { metadata.len() };
    }
    size
}
