//! One conversation: its log, its tables, its results and its running turn.

mod added_tables;
mod asked_on;
mod edits;
mod formats;
mod host;
mod inherited;
mod listing;
mod loaded;
mod namesakes;
mod privacy;
mod privacy_choices;
mod reactions;
mod reading_options;
mod related_choices;
mod removals;
mod result_cache;
mod results;
mod retries;
mod saving;
mod shared_view;
mod stored_tables;
mod stream;
mod tables;
#[cfg(test)]
mod testing;
mod turns;
mod upload_reading;
mod uploads;
mod versions;
mod write_up;

pub(crate) use edits::ChartEdit;
pub(crate) use formats::FormatEdit;
pub(crate) use loaded::LoadedConversations;
pub(crate) use namesakes::IfExists;
#[cfg(test)]
pub(crate) use privacy::ColumnExposure;
pub(crate) use privacy::{ExposureChoices, TableExposures};
pub(crate) use reading_options::{check_same_file, file_version, shown_options};
pub(crate) use removals::Restorable;
pub(crate) use result_cache::ResultCache;
pub(crate) use saving::Keep;
pub(crate) use tables::Listing;
pub(crate) use turns::Start;

use crate::{
    app::App,
    failure::Failure,
    store::{Store, Write},
};
use anyhow::Context as _;
use candela_agents::{
    OpenPrompt, SavedContexts,
    feed::{Feed, Item, Log, Speaker, TurnStatus},
};
use candela_engine::read::Progress;
use serde::Serialize;
use std::{
    collections::HashMap,
    fs::File,
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
};
use tokio::sync::watch;
use tokio_util::sync::CancellationToken;

pub(crate) struct Conversation {
    pub id: String,
    pub owner: String,
    pub app: Arc<App>,
    pub feed: Feed,
    pub folder: PathBuf,
    /// The number of the last event that is on disk. Only those are sent to a page.
    saved: watch::Receiver<u32>,
    recent: Arc<Mutex<stream::RecentEvents>>,
    pub deleted: CancellationToken,
    /// Cancelled, and replaced, when its link is revoked.
    pub unshared: Mutex<CancellationToken>,
    /// Holds the means to stop the running turn or edit.
    running: watch::Sender<Option<CancellationToken>>,
    /// Held while a message with a retry key begins its turn.
    keyed_sends: tokio::sync::Mutex<()>,
    contexts: SavedContexts,
    /// The person's, as their page last told it.
    time_zone: Mutex<Option<chrono_tz::Tz>>,
    prompts: Mutex<HashMap<u32, OpenPrompt>>,
    tables: tokio::sync::Mutex<tables::TableState>,
    /// The uploads that are being read, by file name.
    readings: Mutex<Vec<(String, Progress)>>,
    /// Held from finding an upload's namesakes until its tables are kept.
    keeping_upload: tokio::sync::Mutex<()>,
    /// Several servers may share a state folder, but never a conversation.
    _lock: Option<File>,
}

impl Conversation {
    async fn load(app: &Arc<App>, id: &str, owner: &str) -> anyhow::Result<Arc<Self>> {
        let folder = app.folder_of(id);
        let folder_lock = lock_folder(&folder)?;
        // The first release kept the copies of all uploads together, and never deleted one.
        let _ = std::fs::remove_dir_all(folder.join("cache").join("files"));
        let log = read_log(&app.store, id).await?;
        Self::open(app, id, owner, log, Some(folder_lock)).await
    }

    async fn open(app: &Arc<App>, id: &str, owner: &str, log: Log, lock: Option<File>) -> anyhow::Result<Arc<Self>> {
        let folder = app.folder_of(id);
        let stored_tables = app.store.records(id, tables::RECORD, 0).await?.pop().unwrap_or_default();
        let (announce_saved, saved) = watch::channel(log.seq);
        let recent = Arc::new(Mutex::new(stream::RecentEvents::default()));
        let feed = Feed::new(log, {
            let store = app.store.clone();
            let id = id.to_string();
            let recent = recent.clone();
            move |seq, event| {
                let json = to_json(event);
                candela_engine::lock(&recent).push(seq, &json);
                store.write(Write::Event { conversation: id.clone(), seq, json, saved: announce_saved.clone() });
            }
        });
        let conversation = Arc::new(Self {
            id: id.into(),
            owner: owner.into(),
            unshared: Mutex::default(),
            app: app.clone(),
            feed,
            folder,
            saved,
            recent,
            deleted: CancellationToken::new(),
            running: watch::Sender::new(None),
            keyed_sends: tokio::sync::Mutex::default(),
            contexts: SavedContexts::default(),
            time_zone: Mutex::default(),
            prompts: Mutex::default(),
            tables: tokio::sync::Mutex::new(tables::TableState::new(stored_tables)),
            readings: Mutex::default(),
            keeping_upload: tokio::sync::Mutex::default(),
            _lock: lock,
        });
        if let Some(turn) = conversation.unfinished_turn() {
            conversation.interrupt(turn);
        }
        Ok(conversation)
    }

    fn unfinished_turn(&self) -> Option<u32> {
        self.feed.read(|log| {
            let last = log.exchanges.last()?;
            if last.status.is_none() { Some(last.turn) } else { None }
        })
    }

    fn interrupt(&self, turn: u32) {
        let text = "The server stopped before this answer was finished. Rerun it to try again.".into();
        self.feed.add(turn, &Speaker::named("Candela"), Item::Error { text, detail: None });
        self.feed.end_turn(turn, TurnStatus::Interrupted);
    }

    fn is_saved(&self) -> bool {
        *self.saved.borrow() == self.feed.read(|log| log.seq)
    }

    fn record(&self, kind: &'static str, turn: u32, name: &str, value: &impl Serialize) {
        self.app.store.write(Write::Record {
            conversation: self.id.clone(),
            kind,
            turn,
            name: name.into(),
            json: to_json(value),
        });
    }

    /// An item, and the number of its turn.
    pub fn item(&self, id: u32) -> anyhow::Result<(u32, Item)> {
        self.feed.read(|log| {
            let (exchange, entry) = log.entry(id).ok_or_else(|| Failure::not_found("item"))?;
            Ok((exchange.turn, entry.item.clone()))
        })
    }
}

fn lock_folder(folder: &Path) -> anyhow::Result<File> {
    std::fs::create_dir_all(folder)?;
    let lock_file = File::create(folder.join("lock"))?;
    if let Err(std::fs::TryLockError::WouldBlock) = lock_file.try_lock() {
        let message = "This conversation is open in another Candela that shares the state folder.";
        return Err(Failure::conflict(message).into());
    }
    Ok(lock_file)
}

async fn read_log(store: &Store, id: &str) -> anyhow::Result<Log> {
    let mut log = Log::default();
    loop {
        let batch = store.events(id, log.seq).await?;
        if batch.is_empty() {
            return Ok(log);
        }
        for (seq, json) in batch {
            let event = serde_json::from_str(&json).with_context(|| format!("Event {seq} cannot be read"))?;
            log.apply(event);
        }
    }
}

/// Events and records have only text for keys, so they can always be written.
fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("a stored form is valid JSON")
}

fn new_id() -> String {
    uuid::Uuid::new_v4().simple().to_string()
}
