//! Memory for queries: a total for all, of which no one query can take everything.

use datafusion::{
    common::{Result, resources_err},
    execution::memory_pool::{FairSpillPool, MemoryConsumer, MemoryLimit, MemoryPool, MemoryReservation},
};
use std::sync::{
    Arc,
    atomic::{AtomicUsize, Ordering},
};

/// A result of up to so many bytes is never refused, whatever others do.
const SMALL_RESULT: usize = 1 << 20;

#[derive(Debug, Clone)]
pub(crate) struct QueryMemory {
    total: usize,
    used: Arc<AtomicUsize>,
}

#[derive(Debug)]
struct QueryShare {
    pool: FairSpillPool,
    shared: QueryMemory,
}

impl QueryMemory {
    pub fn new(total: usize) -> Self {
        Self { total, used: Arc::default() }
    }

    /// The pool for one query. A quarter stays for the others.
    pub fn share(&self) -> Arc<dyn MemoryPool> {
        Arc::new(QueryShare { pool: FairSpillPool::new(self.total / 4 * 3), shared: self.clone() })
    }

    pub fn for_result(&self) -> ResultMemory {
        ResultMemory { bytes: 0, shared: self.clone() }
    }
}

/// The rows that a query has given so far. They count until it ends.
pub(crate) struct ResultMemory {
    bytes: usize,
    shared: QueryMemory,
}

impl ResultMemory {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Whether the result still fits: in half of the total, and beside what other queries hold.
    pub fn grow(&mut self, additional: usize) -> bool {
        self.bytes += additional;
        let used = self.shared.used.fetch_add(additional, Ordering::Relaxed) + additional;
        self.bytes <= SMALL_RESULT || (self.bytes <= self.shared.total / 2 && used <= self.shared.total)
    }
}

impl Drop for ResultMemory {
    fn drop(&mut self) {
        self.shared.used.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}

impl std::fmt::Display for QueryShare {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.pool.fmt(formatter)
    }
}

impl MemoryPool for QueryShare {
    fn name(&self) -> &str {
        "share"
    }

    fn register(&self, consumer: &MemoryConsumer) {
        self.pool.register(consumer);
    }

    fn unregister(&self, consumer: &MemoryConsumer) {
        self.pool.unregister(consumer);
    }

    fn grow(&self, reservation: &MemoryReservation, additional: usize) {
        self.pool.grow(reservation, additional);
        self.shared.used.fetch_add(additional, Ordering::Relaxed);
    }

    fn shrink(&self, reservation: &MemoryReservation, amount: usize) {
        self.pool.shrink(reservation, amount);
        self.shared.used.fetch_sub(amount, Ordering::Relaxed);
    }

    fn try_grow(&self, reservation: &MemoryReservation, additional: usize) -> Result<()> {
        self.pool.try_grow(reservation, additional)?;
        let used_before = self.shared.used.fetch_add(additional, Ordering::Relaxed);
        if used_before + additional > self.shared.total {
            self.shrink(reservation, additional);
            return resources_err!("other queries hold the memory");
        }
        Ok(())
    }

    fn reserved(&self) -> usize {
        self.pool.reserved()
    }

    fn memory_limit(&self) -> MemoryLimit {
        self.pool.memory_limit()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_query_leaves_room_for_others_and_all_keep_to_the_total() {
        let memory = QueryMemory::new(400);
        let greedy = MemoryConsumer::new("a").register(&memory.share());
        let other = MemoryConsumer::new("b").register(&memory.share());
        assert!(greedy.try_grow(301).is_err());
        assert!(greedy.try_grow(300).is_ok());
        assert!(other.try_grow(101).is_err());
        assert!(other.try_grow(100).is_ok());
        drop(greedy);
        assert!(other.try_grow(200).is_ok());
    }
}
