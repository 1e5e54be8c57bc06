//! A conversation's events as a link's reader gets them: what stands now, without what the page folds away.

use super::Conversation;
use candela_agents::feed::{Event, Item, Log, StepStatus};
use futures::{Stream, StreamExt};
use std::sync::Arc;

/// Takes the place of an event that is left out, so that the numbers have no gap. It changes nothing in the feed.
const NOTHING: Event = Event::TablesChanged;

/// A failed step's error and a probe's caveats may quote values that the owner never saw.
fn redacted(mut event: Event) -> Event {
    match &mut event {
        Event::Item { item: Item::Step { status: StepStatus::Failed, detail, .. }, .. } => {
            *detail = "Only the conversation's owner sees why this failed.".into();
        }
        Event::Item { item: Item::Result { probe: true, finding, notes, warnings, lineage, .. }, .. } => {
            *finding = None;
            notes.clear();
            warnings.clear();
            *lineage = None;
        }
        // These labels may be of a column that the result does not show.
        Event::Item { item: Item::Result { lineage: Some(lineage), .. }, .. } => lineage.possible_totals.clear(),
        _ => {}
    }
    event
}

fn is_text(log: &Log, id: u32) -> bool {
    log.entry(id).is_some_and(|(_, entry)| matches!(entry.item, Item::Text { .. }))
}

/// An event from before the stream opened. What was undone is left out, and an item comes as it stood then.
fn replayed(event: Event, log: &Log) -> Event {
    match event {
        Event::TurnStarted { turn, .. } if log.exchange(turn).is_none() => NOTHING,
        Event::Item { id, .. } | Event::Append { id, .. } => match log.entry(id) {
            Some((exchange, entry)) => {
                let entry = entry.clone();
                Event::Item { turn: exchange.turn, id, speaker: entry.speaker, at: entry.at, item: entry.item }
            }
            None => NOTHING,
        },
        other => other,
    }
}

impl Conversation {
    /// The number of the last event, and the fewest events that rebuild the feed.
    pub fn snapshot_for_reader(&self) -> (u32, Vec<Event>) {
        self.feed.read(|log| (log.seq, log.compacted().into_iter().map(redacted).collect()))
    }

    pub fn events_for_reader(self: Arc<Self>, after: u32) -> impl Stream<Item = (u32, String)> {
        let at_opening = self.feed.read(|log| (after < log.seq).then(|| log.clone()));
        let feed = self.feed.clone();
        self.events_after(after).map(move |(seq, json)| {
            let event = serde_json::from_str(&json).unwrap_or(NOTHING);
            let event = match (event, at_opening.as_ref().filter(|log| seq <= log.seq)) {
                (event, Some(log)) => replayed(event, log),
                // A step's detail comes with its next change, when it is known whether the step failed.
                (Event::Append { id, .. }, None) if !feed.read(|log| is_text(log, id)) => NOTHING,
                (event, None) => event,
            };
            (seq, serde_json::json!(redacted(event)).to_string())
        })
    }
}
