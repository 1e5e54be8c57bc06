//! Undo, Rerun and Clear remove turns. What they removed is kept, and can be restored, until the conversation goes on.

use super::{Conversation, stored_tables::StoredTable};
use crate::{failure::Failure, store::Write};
use candela_agents::feed::{Event, Exchange, Log};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::{
    path::{Path, PathBuf},
    sync::Arc,
};
use ts_rs::TS;

/// The kind of record that holds the removals, the oldest first.
const RECORD: &str = "removals";
const MOST_REMOVALS: usize = 20;

/// Turns that were removed together. It is stored, so a field may be added but never changed.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Removal {
    turns: Vec<u32>,
    /// What rebuilds those turns.
    events: Vec<Event>,
    results: Vec<String>,
    tables: Vec<StoredTable>,
    /// The turn that was asked in their place.
    replacement: Option<u32>,
    /// The conversation's last turn afterwards. With any other, the conversation has gone on.
    last_turn: Option<u32>,
}

/// What `restore` would bring back.
#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct Restorable {
    /// How many turns.
    turns: usize,
    /// The number of the first of them.
    first_turn: u32,
    /// Whether the last turn was asked in their place. Restoring removes it.
    replaced: bool,
}

impl Removal {
    fn first_question(&self) -> Option<String> {
        match self.events.first()? {
            Event::TurnStarted { text, .. } => Some(text.clone()),
            _ => None,
        }
    }
}

fn last_turn(log: &Log) -> Option<u32> {
    log.exchanges.last().map(|exchange| exchange.turn)
}

/// A file that is missing stays missing, and says so when it is read.
fn duplicate(from: &Path, to: &Path) -> std::io::Result<()> {
    if to.exists() || !from.exists() {
        return Ok(());
    }
    if let Some(folder) = to.parent() {
        std::fs::create_dir_all(folder)?;
    }
    std::fs::hard_link(from, to).or_else(|_| std::fs::copy(from, to).map(drop))
}

impl Conversation {
    /// Removes a turn and all later ones, with their results, their tables, their context and their examples.
    ///
    /// With `expected_last`, nothing is removed unless that is the last turn.
    pub async fn undo(self: &Arc<Self>, from_turn: u32, expected_last: Option<u32>) -> anyhow::Result<()> {
        self.check_last_turn(expected_last)?;
        self.stop().await;
        let busy = self.claim()?;
        self.check_last_turn(expected_last)?;
        let conversation = self.clone();
        // Its own task, so that a caller who hangs up cannot leave it half done.
        let removing = tokio::spawn(async move {
            let outcome = conversation.remove_from(from_turn, None).await;
            drop(busy);
            outcome
        });
        removing.await?
    }

    fn check_last_turn(&self, expected: Option<u32>) -> Result<(), Failure> {
        if expected.is_some() && expected != self.feed.read(last_turn) {
            return Err(Failure::conflict("The conversation has changed in the meantime, so nothing was removed."));
        }
        Ok(())
    }

    /// `replacement` is the number of the turn that is about to be asked in their place.
    pub(super) async fn remove_from(&self, from_turn: u32, replacement: Option<u32>) -> anyhow::Result<()> {
        let mut removal = self.removal_from(from_turn).await;
        if removal.turns.is_empty() {
            return Ok(());
        }
        removal.replacement = replacement;
        removal.last_turn = replacement.or(removal.last_turn);
        for id in &removal.results {
            duplicate(&self.result_path(id)?, &self.kept_path(id))?;
        }
        for table in &removal.tables {
            duplicate(&self.tables_folder().join(&table.file), &self.kept_path(&table.file))?;
        }
        if self.restorable().await?.is_none() {
            self.discard_removed().await?;
        }
        let mut removals = self.removals().await?;
        removals.push(removal);
        if removals.len() > MOST_REMOVALS {
            self.discard(&removals.remove(0));
        }
        // Before the event, at which a page asks what can be restored.
        self.record(RECORD, 0, "", &removals);
        self.take_out(from_turn).await
    }

    async fn removal_from(&self, from_turn: u32) -> Removal {
        let mut tables = self.tables.lock().await.stored.added.clone();
        tables.retain(|stored| stored.turn >= from_turn.max(1));
        let results = self.result_ids(from_turn);
        self.feed.read(|log| {
            let (staying, leaving) = log.exchanges.split_at(log.before(from_turn).len());
            Removal {
                turns: leaving.iter().map(|exchange| exchange.turn).collect(),
                events: leaving.iter().flat_map(Exchange::events).collect(),
                results,
                tables,
                replacement: None,
                last_turn: staying.last().map(|exchange| exchange.turn),
            }
        })
    }

    async fn take_out(&self, from_turn: u32) -> anyhow::Result<()> {
        let results = self.result_ids(from_turn);
        let examples = self.examples();
        let first_question = self.feed.read(|log| log.before(from_turn).first().map(|first| first.text.clone()));
        self.retitle(first_question.as_deref()).await?;
        self.unindex_from(from_turn);
        self.feed.emit(Event::Removed { from_turn });
        self.contexts.set_aside_from(from_turn);
        self.drop_tables_from(from_turn).await?;
        self.update_examples(examples).await?;
        self.app.store.flush().await?;
        for id in &results {
            self.delete_result(id);
        }
        Ok(())
    }

    pub async fn restorable(&self) -> anyhow::Result<Option<Restorable>> {
        let Some(removal) = self.removals().await?.pop() else { return Ok(None) };
        let Some(&first_turn) = removal.turns.first() else { return Ok(None) };
        if removal.last_turn != self.feed.read(last_turn) {
            return Ok(None);
        }
        Ok(Some(Restorable { turns: removal.turns.len(), first_turn, replaced: removal.replacement.is_some() }))
    }

    /// Takes back the last removal, if it began at this turn.
    pub async fn restore(self: &Arc<Self>, first_turn: u32) -> anyhow::Result<()> {
        self.check_restorable(first_turn).await?;
        self.stop().await;
        let busy = self.claim()?;
        self.check_restorable(first_turn).await?;
        let conversation = self.clone();
        let restoring = tokio::spawn(async move {
            let outcome = conversation.put_back().await;
            drop(busy);
            outcome
        });
        restoring.await?
    }

    async fn check_restorable(&self, first_turn: u32) -> anyhow::Result<()> {
        if self.restorable().await?.is_none_or(|restorable| restorable.first_turn != first_turn) {
            return Err(Failure::conflict("This cannot be restored: the conversation has changed since.").into());
        }
        Ok(())
    }

    async fn put_back(&self) -> anyhow::Result<()> {
        let mut removals = self.removals().await?;
        let Some(removal) = removals.pop() else { return Ok(()) };
        for id in &removal.results {
            duplicate(&self.kept_path(id), &self.result_path(id)?)?;
        }
        for table in &removal.tables {
            duplicate(&self.kept_path(&table.file), &self.tables_folder().join(&table.file))?;
        }
        if let Some(replacement) = removal.replacement {
            self.take_out(replacement).await?;
            self.drop_records(replacement);
        }
        let examples = self.examples();
        self.change_tables(|state| state.stored.put_back(&removal.tables)).await?;
        self.retitle(self.first_question().or_else(|| removal.first_question()).as_deref()).await?;
        self.record(RECORD, 0, "", &removals);
        for event in &removal.events {
            self.feed.emit(event.clone());
        }
        for turn in &removal.turns {
            self.index(*turn);
        }
        self.contexts.put_back(&removal.turns);
        self.update_examples(examples).await?;
        self.app.store.flush().await?;
        self.delete_kept_files(&removal);
        Ok(())
    }

    /// Deletes for good whatever could still be restored.
    pub(super) async fn discard_removed(&self) -> anyhow::Result<()> {
        let removals = self.removals().await?;
        if !removals.is_empty() {
            self.record(RECORD, 0, "", &Vec::<Removal>::new());
        }
        for removal in &removals {
            self.discard(removal);
        }
        Ok(())
    }

    fn discard(&self, removal: &Removal) {
        for turn in &removal.turns {
            self.drop_records(*turn);
        }
        self.delete_kept_files(removal);
    }

    fn drop_records(&self, turn: u32) {
        self.app.store.write(Write::DropRecords { conversation: self.id.clone(), turn });
    }

    fn delete_kept_files(&self, removal: &Removal) {
        for name in removal.results.iter().chain(removal.tables.iter().map(|table| &table.file)) {
            let _ = std::fs::remove_file(self.kept_path(name));
        }
    }

    /// No route reads from this folder.
    fn kept_path(&self, name: &str) -> PathBuf {
        self.folder.join("removed").join(name)
    }

    async fn removals(&self) -> anyhow::Result<Vec<Removal>> {
        self.app.store.flush().await?;
        Ok(self.app.store.records(&self.id, RECORD, 0).await?.pop().unwrap_or_default())
    }
}
