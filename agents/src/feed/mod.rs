//! A conversation is its numbered event log. The feed writes that log, and holds what it adds up to.

mod caveats;
mod events;
mod lineage;
mod results;
mod transcript;

pub(crate) use caveats::keep_new_caveats;
pub use caveats::{is_same_caveat, repeats_skipped_rows, with_each_caveat_once};
pub use events::*;
pub use lineage::{ColumnRead, Lineage, Quotation, TableRead};
pub use results::ResultRecord;
pub use transcript::{Message, Said, Transcript};

use candela_engine::lock;
use chrono::{DateTime, Utc};
use indexmap::IndexMap;
use std::sync::{Arc, Mutex};

/// An item, with who added it and when.
#[derive(Debug, Clone)]
pub struct FeedEntry {
    pub speaker: Speaker,
    pub at: DateTime<Utc>,
    pub item: Item,
}

/// A message and everything that answered it.
#[derive(Debug, Clone)]
pub struct Exchange {
    pub turn: u32,
    pub text: String,
    pub at: DateTime<Utc>,
    pub built_in: bool,
    /// `None` while it runs.
    pub status: Option<TurnStatus>,
    pub reaction: Option<Reaction>,
    pub entries: IndexMap<u32, FeedEntry>,
}

impl Exchange {
    pub fn items(&self) -> impl DoubleEndedIterator<Item = &Item> {
        self.entries.values().map(|entry| &entry.item)
    }

    /// The fewest events that rebuild it.
    pub fn events(&self) -> Vec<Event> {
        let Self { turn, text, at, built_in, status, reaction, entries } = self.clone();
        let mut events = vec![Event::TurnStarted { turn, text, at, built_in }];
        for (id, FeedEntry { speaker, at, item }) in entries {
            events.push(Event::Item { turn, id, speaker, at, item });
        }
        if let Some(status) = status {
            events.push(Event::TurnEnded { turn, status });
        }
        if reaction.is_some() {
            events.push(Event::Reaction { turn, reaction });
        }
        events
    }

    /// Its texts and errors.
    pub fn reply(&self) -> String {
        let texts = self.items().filter_map(|item| match item {
            Item::Text { text, stale: false, .. } | Item::Error { text, .. } => Some(text.as_str()),
            _ => None,
        });
        texts.collect::<Vec<_>>().join("\n\n")
    }
}

#[derive(Clone, Default)]
pub struct Log {
    pub exchanges: Vec<Exchange>,
    /// The number of the last event.
    pub seq: u32,
    /// How often the tables, or what the model may see of them, have changed.
    pub table_changes: u32,
    last_turn: u32,
    last_item: u32,
}

impl Log {
    pub fn apply(&mut self, event: Event) {
        self.seq += 1;
        match event {
            Event::TurnStarted { turn, text, at, built_in } => {
                // A restored turn keeps its number.
                self.last_turn = self.last_turn.max(turn);
                self.exchanges.push(Exchange {
                    turn,
                    text,
                    at,
                    built_in,
                    status: None,
                    reaction: None,
                    entries: IndexMap::new(),
                });
            }
            Event::TurnEnded { turn, status } => {
                if let Some(exchange) = self.exchange_mut(turn) {
                    exchange.status = Some(status);
                }
            }
            Event::Reaction { turn, reaction } => {
                if let Some(exchange) = self.exchange_mut(turn) {
                    exchange.reaction = reaction;
                }
            }
            Event::Item { turn, id, speaker, at, item } => {
                self.last_item = self.last_item.max(id);
                if let Some(exchange) = self.exchange_mut(turn) {
                    exchange.entries.insert(id, FeedEntry { speaker, at, item });
                }
            }
            Event::Append { id, text: more } => {
                let entry = self.exchanges.iter_mut().rev().find_map(|exchange| exchange.entries.get_mut(&id));
                if let Some(FeedEntry { item: Item::Text { text, .. } | Item::Step { detail: text, .. }, .. }) = entry {
                    text.push_str(&more);
                }
            }
            Event::Removed { from_turn } => self.exchanges.retain(|exchange| exchange.turn < from_turn),
            Event::TablesChanged => self.table_changes += 1,
        }
    }

    fn exchange_mut(&mut self, turn: u32) -> Option<&mut Exchange> {
        self.exchanges.iter_mut().rfind(|exchange| exchange.turn == turn)
    }

    /// The exchanges before this turn, the oldest first.
    pub fn before(&self, turn: u32) -> &[Exchange] {
        let count = self.exchanges.partition_point(|exchange| exchange.turn < turn);
        &self.exchanges[..count]
    }

    pub fn exchange(&self, turn: u32) -> Option<&Exchange> {
        self.exchanges.iter().rfind(|exchange| exchange.turn == turn)
    }

    pub fn entry(&self, id: u32) -> Option<(&Exchange, &FeedEntry)> {
        self.exchanges.iter().rev().find_map(|exchange| Some((exchange, exchange.entries.get(&id)?)))
    }

    /// The fewest events that rebuild the present state.
    pub fn compacted(&self) -> Vec<Event> {
        self.exchanges.iter().flat_map(Exchange::events).collect()
    }

    /// The number that the next turn will have. No number is used twice.
    pub fn next_turn(&self) -> u32 {
        self.last_turn + 1
    }
}

type Sink = dyn Fn(u32, &Event) + Send + Sync;

/// Cheap to clone.
#[derive(Clone)]
pub struct Feed {
    log: Arc<Mutex<Log>>,
    sink: Arc<Sink>,
}

impl Feed {
    /// `sink` gets each new event with its number, in order. It must not block.
    pub fn new(log: Log, sink: impl Fn(u32, &Event) + Send + Sync + 'static) -> Self {
        Self { log: Arc::new(Mutex::new(log)), sink: Arc::new(sink) }
    }

    pub fn read<T>(&self, look: impl FnOnce(&Log) -> T) -> T {
        look(&lock(&self.log))
    }

    fn write(&self, log: &mut Log, event: Event) {
        (self.sink)(log.seq + 1, &event);
        log.apply(event);
    }

    pub fn emit(&self, event: Event) {
        self.write(&mut lock(&self.log), event);
    }

    pub fn start_turn(&self, text: &str, built_in: bool) -> u32 {
        let mut log = lock(&self.log);
        let turn = log.next_turn();
        self.write(&mut log, Event::TurnStarted { turn, text: text.into(), at: Utc::now(), built_in });
        turn
    }

    pub fn add(&self, turn: u32, speaker: &Speaker, item: Item) -> u32 {
        self.add_with(turn, speaker, |_| item)
    }

    /// `make` learns the item's id before its event is written.
    pub(crate) fn add_with(&self, turn: u32, speaker: &Speaker, make: impl FnOnce(u32) -> Item) -> u32 {
        let mut log = lock(&self.log);
        let id = log.last_item + 1;
        let item = make(id);
        self.write(&mut log, Event::Item { turn, id, speaker: speaker.clone(), at: Utc::now(), item });
        id
    }

    pub fn update(&self, id: u32, change: impl FnOnce(&mut Item)) {
        let mut log = lock(&self.log);
        let Some((exchange, old)) = log.entry(id) else { return };
        let turn = exchange.turn;
        let FeedEntry { speaker, at, mut item } = old.clone();
        change(&mut item);
        if item != old.item {
            self.write(&mut log, Event::Item { turn, id, speaker, at, item });
        }
    }

    /// Ends a turn, and closes the steps and prompts that it left open.
    pub fn end_turn(&self, turn: u32, status: TurnStatus) {
        let ids: Vec<u32> = self.read(|log| {
            log.exchange(turn).map(|exchange| exchange.entries.keys().copied().collect()).unwrap_or_default()
        });
        for id in ids {
            self.update(id, |item| match item {
                Item::Step { status: open @ (StepStatus::Running | StepStatus::Pending), .. } => {
                    *open = if status == TurnStatus::Failed && *open == StepStatus::Running {
                        StepStatus::Failed
                    } else {
                        StepStatus::Stopped
                    };
                }
                Item::Prompt { state: open @ PromptState::Open, .. } => *open = PromptState::Closed,
                _ => {}
            });
        }
        self.emit(Event::TurnEnded { turn, status });
    }
}
