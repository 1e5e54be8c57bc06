//! Results by their arguments, bounded in count, bytes and age. Identical calls at the same time run once.

use super::Reply;
use crate::{Data, Result, data::write_whole, lock, params::Param, text};
use chrono::{DateTime, Utc};
use futures::{
    FutureExt,
    future::{BoxFuture, Shared, WeakShared},
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    time::Duration,
};

/// Which entry goes when the cache is full.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Policy {
    /// The least recently used.
    #[default]
    #[serde(alias = "LRU")]
    Lru,
    /// The least often used.
    #[serde(alias = "LFU")]
    Lfu,
    /// The oldest.
    #[serde(alias = "FIFO")]
    Fifo,
}

/// How a function's results are kept. By default 100 of them, in 256 MB of memory, for everyone, for ever.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[must_use]
pub struct Cache {
    max_items: usize,
    max_bytes: usize,
    policy: Policy,
    /// Seconds.
    ttl: Option<f64>,
    to_disk: bool,
    per_conversation: bool,
}

impl Default for Cache {
    fn default() -> Self {
        Self {
            max_items: 100,
            max_bytes: 256 << 20,
            policy: Policy::Lru,
            ttl: None,
            to_disk: false,
            per_conversation: false,
        }
    }
}

impl Cache {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn max_items(self, max_items: usize) -> Self {
        Self { max_items, ..self }
    }

    pub fn max_bytes(self, max_bytes: usize) -> Self {
        Self { max_bytes, ..self }
    }

    pub fn policy(self, policy: Policy) -> Self {
        Self { policy, ..self }
    }

    pub fn ttl(self, ttl: Duration) -> Self {
        Self { ttl: Some(ttl.as_secs_f64()), ..self }
    }

    /// Keeps entries across restarts, in the state folder.
    pub fn to_disk(self) -> Self {
        Self { to_disk: true, ..self }
    }

    pub fn per_conversation(self) -> Self {
        Self { per_conversation: true, ..self }
    }
}

pub(super) trait Kept: Clone + Send + Sync + 'static {
    fn bytes(&self) -> usize;
    /// May also write `path` with the extension `.more`.
    fn save(&self, path: &Path) -> Result<()>;
    fn load(path: &Path) -> Result<Self>;
}

impl Kept for Reply {
    fn bytes(&self) -> usize {
        self.data.bytes()
    }

    fn save(&self, path: &Path) -> Result<()> {
        write_whole(&path.with_extension("more"), |file| Ok(serde_json::to_writer(file, &self.notes)?))?;
        self.data.save(path)
    }

    fn load(path: &Path) -> Result<Self> {
        Ok(Self {
            data: Data::load(path)?,
            notes: serde_json::from_slice(&std::fs::read(path.with_extension("more"))?)?,
        })
    }
}

impl Kept for Param {
    fn bytes(&self) -> usize {
        serde_json::to_vec(self).map_or(0, |json| json.len())
    }

    fn save(&self, path: &Path) -> Result<()> {
        let json = serde_json::to_vec(self)?;
        write_whole(path, |mut file| Ok(std::io::Write::write_all(&mut file, &json)?))
    }

    fn load(path: &Path) -> Result<Self> {
        Ok(serde_json::from_slice(&std::fs::read(path)?)?)
    }
}

struct Slot<T> {
    /// `None` for an entry that is only on disk so far.
    value: Option<T>,
    bytes: usize,
    made: DateTime<Utc>,
    used: DateTime<Utc>,
    uses: u64,
}

type Computing<T> = BoxFuture<'static, Result<(T, DateTime<Utc>)>>;

struct State<T> {
    slots: HashMap<String, Slot<T>>,
    /// Weak, so that a call ends when everyone waiting for it has stopped.
    running: HashMap<String, WeakShared<Computing<T>>>,
    /// Counts clearings, so that a call from before one is not kept after it.
    generation: u64,
}

#[derive(Clone)]
pub(super) struct Store<T> {
    settings: Option<Cache>,
    folder: PathBuf,
    state: Arc<Mutex<State<T>>>,
}

impl<T: Kept> Store<T> {
    pub fn new(settings: Option<Cache>, folder: PathBuf) -> Self {
        let on_disk = settings.as_ref().filter(|cache| cache.to_disk).and_then(|_| std::fs::read_dir(&folder).ok());
        let slots = on_disk.into_iter().flatten().flatten().filter_map(|file| {
            let (name, details) =
                (file.file_name().into_string().ok().filter(|name| !name.contains('.'))?, file.metadata().ok()?);
            let made = details.modified().ok()?.into();
            Some((name, Slot { value: None, bytes: details.len() as usize, made, used: made, uses: 0 }))
        });
        Self {
            state: Arc::new(Mutex::new(State { slots: slots.collect(), running: HashMap::new(), generation: 0 })),
            settings,
            folder,
        }
    }

    pub async fn get(
        &self,
        key: &str,
        scope: &str,
        fresh: bool,
        compute: impl FnOnce() -> BoxFuture<'static, Result<T>>,
    ) -> Result<(T, DateTime<Utc>)> {
        let Some(settings) = &self.settings else { return Ok((compute().await?, Utc::now())) };
        let key = format!(
            "{}-{}",
            if settings.per_conversation { text::digest(scope) } else { "all".into() },
            text::digest(key)
        );
        let shared = {
            let mut state = lock(&self.state);
            let alive = |slot: &&mut Slot<T>| {
                !fresh && settings.ttl.is_none_or(|ttl| (Utc::now() - slot.made).as_seconds_f64() < ttl)
            };
            if let Some(slot) = state.slots.get_mut(&key).filter(alive) {
                (slot.used, slot.uses) = (Utc::now(), slot.uses + 1);
                slot.value = slot.value.take().or_else(|| T::load(&self.folder.join(&key)).ok());
                if let Some(value) = &slot.value {
                    return Ok((value.clone(), slot.made));
                }
            }
            state
                .running
                .get(&key)
                .and_then(WeakShared::upgrade)
                .unwrap_or_else(|| self.start(&mut state, key, compute()))
        };
        shared.await
    }

    fn start(
        &self,
        state: &mut State<T>,
        key: String,
        computing: BoxFuture<'static, Result<T>>,
    ) -> Shared<Computing<T>> {
        let (store, own_key, generation) = (self.clone(), key.clone(), state.generation);
        let shared = async move {
            let (outcome, made) = (computing.await, Utc::now());
            let mut state = lock(&store.state);
            state.running.remove(&own_key);
            let value = outcome?;
            if state.generation == generation {
                store.keep(
                    &mut state,
                    own_key,
                    Slot { bytes: value.bytes(), value: Some(value.clone()), made, used: made, uses: 0 },
                );
            }
            Ok((value, made))
        }
        .boxed()
        .shared();
        state.running.retain(|_, running| running.upgrade().is_some());
        state.running.extend(shared.downgrade().map(|weak| (key, weak)));
        shared
    }

    fn keep(&self, state: &mut State<T>, key: String, slot: Slot<T>) {
        self.remove(state, &key);
        let Some(settings) =
            self.settings.as_ref().filter(|cache| cache.max_items > 0 && slot.bytes <= cache.max_bytes)
        else {
            return;
        };
        while state.slots.len() >= settings.max_items
            || state.slots.values().map(|kept| kept.bytes).sum::<usize>() + slot.bytes > settings.max_bytes
        {
            let rank = |kept: &Slot<T>| match settings.policy {
                Policy::Lru => (0, kept.used),
                Policy::Lfu => (kept.uses, kept.used),
                Policy::Fifo => (0, kept.made),
            };
            let Some(victim) = state.slots.iter().min_by_key(|(_, kept)| rank(kept)).map(|(key, _)| key.clone()) else {
                break;
            };
            self.remove(state, &victim);
        }
        if settings.to_disk
            && let Some(Err(error)) = slot.value.as_ref().map(|value| value.save(&self.folder.join(&key)))
        {
            tracing::warn!("A result could not be cached on disk: {error}");
        }
        state.slots.insert(key, slot);
    }

    fn remove(&self, state: &mut State<T>, key: &str) {
        if state.slots.remove(key).is_some() {
            let path = self.folder.join(key);
            let _ = (std::fs::remove_file(path.with_extension("more")), std::fs::remove_file(path));
        }
    }

    pub fn clear(&self) -> Result<()> {
        let mut state = lock(&self.state);
        state.slots.clear();
        state.generation += 1;
        match std::fs::remove_dir_all(&self.folder) {
            Err(error) if error.kind() != std::io::ErrorKind::NotFound => Err(error.into()),
            _ => Ok(()),
        }
    }

    pub fn clear_for(&self, scopes: &[String]) {
        let (mut state, own): (_, Vec<String>) = (lock(&self.state), scopes.iter().map(text::digest).collect());
        let is_theirs = |key: &&String| key.starts_with("all-") || own.iter().any(|prefix| key.starts_with(prefix));
        let keys: Vec<String> = state.slots.keys().filter(is_theirs).cloned().collect();
        keys.iter().for_each(|key| self.remove(&mut state, key));
        state.generation += 1;
    }

    pub fn forget(&self, scope: &str) {
        let (mut state, prefix) = (lock(&self.state), text::digest(scope));
        let keys: Vec<String> = state.slots.keys().filter(|key| key.starts_with(&prefix)).cloned().collect();
        keys.iter().for_each(|key| self.remove(&mut state, key));
    }
}
