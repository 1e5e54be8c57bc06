//! The values that library users' agents wrote, from one turn to the next. Results come back from the log instead.

use crate::{
    context::{Context, SOURCE},
    result::ResultKeys,
};
use candela_engine::lock;
use std::sync::Mutex;

/// Undo brings back the values of so many turns.
const MOST_TURNS: usize = 20;
const MOST_VALUES: usize = 500;

/// The context after each recent turn of one conversation. Its values are of any type, so it lives in memory only.
#[derive(Default)]
pub struct SavedContexts {
    current: Mutex<Vec<(u32, Context)>>,
    /// Those of turns that were removed, and may be restored.
    set_aside: Mutex<Vec<(u32, Context)>>,
}

fn keep_recent(saved: &mut Vec<(u32, Context)>) {
    let excess = saved.len().saturating_sub(MOST_TURNS);
    saved.drain(..excess);
}

impl SavedContexts {
    pub(super) fn latest(&self) -> Context {
        lock(&self.current).last().map(|(_, context)| context.clone()).unwrap_or_default()
    }

    pub(super) fn save(&self, turn: u32, context: &Context) {
        let mut lasting = context.filtered(|key, _| key.name != SOURCE && !ResultKeys::include(key));
        lasting.keep_last(MOST_VALUES);
        let mut current = lock(&self.current);
        current.push((turn, lasting));
        keep_recent(&mut current);
    }

    /// Later turns no longer see what this turn and the later ones wrote.
    pub fn set_aside_from(&self, turn: u32) {
        let removed: Vec<_> = lock(&self.current).extract_if(.., |(saved_turn, _)| *saved_turn >= turn).collect();
        let mut set_aside = lock(&self.set_aside);
        set_aside.extend(removed);
        keep_recent(&mut set_aside);
    }

    /// Brings back what these turns wrote. They must be later than all current ones.
    pub fn put_back(&self, turns: &[u32]) {
        let restored: Vec<_> = lock(&self.set_aside).extract_if(.., |(turn, _)| turns.contains(turn)).collect();
        lock(&self.current).extend(restored);
    }
}
