//! A small cache that forgets what was used longest ago.

use candela_engine::lock;
use indexmap::IndexMap;
use std::sync::Mutex;

pub(crate) struct Memo<V> {
    entries: Mutex<IndexMap<String, V>>,
    most: usize,
}

impl<V: Clone> Memo<V> {
    pub fn new(most: usize) -> Self {
        Self { entries: Mutex::default(), most }
    }

    pub fn get_or(&self, key: &str, make: impl FnOnce() -> V) -> V {
        let mut entries = lock(&self.entries);
        let value = entries.shift_remove(key).unwrap_or_else(make);
        entries.insert(key.into(), value.clone());
        if entries.len() > self.most {
            entries.shift_remove_index(0);
        }
        value
    }

    /// Keeps the latest entries that together weigh no more than the budget.
    pub fn trim(&self, budget: usize, weight: impl Fn(&V) -> usize) {
        let mut entries = lock(&self.entries);
        let mut total = 0;
        let too_old = entries.values().rposition(|value| {
            total += weight(value);
            total > budget
        });
        entries.drain(..too_old.map_or(0, |index| index + 1));
    }
}
