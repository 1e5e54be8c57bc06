//! What a query's functions want its reader to know, such as an assumption that the rows do not meet.

use crate::{lock, text};
use indexmap::IndexSet;
use std::sync::{
    Mutex,
    atomic::{AtomicUsize, Ordering},
};

const MOST_REMARKS: usize = 8;
/// From so many tests on, a p-value below 0.05 is likely enough by chance to say so.
const MANY_TESTS: usize = 3;

#[derive(Debug, Default)]
pub(crate) struct Remarks {
    texts: Mutex<IndexSet<String>>,
    tests: AtomicUsize,
}

impl Remarks {
    pub fn add(&self, remark: String) {
        let mut texts = lock(&self.texts);
        if texts.len() < MOST_REMARKS {
            texts.insert(remark);
        }
    }

    /// Notes that one more p-value was computed.
    pub fn count_test(&self) {
        self.tests.fetch_add(1, Ordering::Relaxed);
    }

    /// Gives the remarks so far, and forgets them.
    pub fn take(&self) -> Vec<String> {
        let mut texts: Vec<String> = lock(&self.texts).drain(..).collect();
        texts.sort();
        let tests = self.tests.swap(0, Ordering::Relaxed);
        if tests >= MANY_TESTS {
            let tests = text::grouped(tests);
            texts.push(format!(
                "These are {tests} tests, so some may look significant by chance. Multiply each p-value by {tests} \
                 before you compare it with 0.05."
            ));
        }
        texts
    }
}
