//! Memory for queries: a total for all, of which no one query can take everything.

use datafusion::{
    common::{Result, resources_err},
    execution::memory_pool::{FairSpillPool, MemoryConsumer, MemoryLimit, MemoryPool, MemoryReservation},
};
use std::sync::{
    Arc,
    atomic::{AtomicUsize, Ordering},
};

#[derive(Debug, Clone)]
pub(crate) struct QueryMemory {
    total: usize,
    used: Arc<AtomicUsize>,
}

#[derive(Debug)]
struct Share {
    own: FairSpillPool,
    all: QueryMemory,
}

impl QueryMemory {
    pub fn new(total: usize) -> Self {
        Self { total, used: Arc::default() }
    }

    /// The pool for one query. A quarter stays for the others.
    pub fn share(&self) -> Arc<dyn MemoryPool> {
        Arc::new(Share { own: FairSpillPool::new(self.total / 4 * 3), all: self.clone() })
    }
}

impl std::fmt::Display for Share {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.own.fmt(formatter)
    }
}

impl MemoryPool for Share {
    fn name(&self) -> &str {
        "share"
    }

    fn register(&self, consumer: &MemoryConsumer) {
        self.own.register(consumer);
    }

    fn unregister(&self, consumer: &MemoryConsumer) {
        self.own.unregister(consumer);
    }

    fn grow(&self, reservation: &MemoryReservation, additional: usize) {
        self.own.grow(reservation, additional);
        self.all.used.fetch_add(additional, Ordering::Relaxed);
    }

    fn shrink(&self, reservation: &MemoryReservation, amount: usize) {
        self.own.shrink(reservation, amount);
        self.all.used.fetch_sub(amount, Ordering::Relaxed);
    }

    fn try_grow(&self, reservation: &MemoryReservation, additional: usize) -> Result<()> {
        self.own.try_grow(reservation, additional)?;
        if self.all.used.fetch_add(additional, Ordering::Relaxed) + additional > self.all.total {
            self.shrink(reservation, additional);
            return resources_err!("other queries hold the memory");
        }
        Ok(())
    }

    fn reserved(&self) -> usize {
        self.own.reserved()
    }

    fn memory_limit(&self) -> MemoryLimit {
        self.own.memory_limit()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_query_leaves_room_for_others_and_all_keep_to_the_total() {
        let memory = QueryMemory::new(400);
        let (greedy, other) =
            (MemoryConsumer::new("a").register(&memory.share()), MemoryConsumer::new("b").register(&memory.share()));
        assert!(greedy.try_grow(301).is_err() && greedy.try_grow(300).is_ok());
        assert!(other.try_grow(101).is_err() && other.try_grow(100).is_ok());
        drop(greedy);
        assert!(other.try_grow(200).is_ok());
    }
}
