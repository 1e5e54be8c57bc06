//! Summaries for callers that can do without, so that a database that hangs delays no question about something else.

use super::Summary;
use crate::{Engine, Table, lock};
use std::{sync::Arc, time::Duration};
use tokio::{
    sync::{Semaphore, watch},
    time::{Instant, timeout_at},
};

impl Engine {
    /// The table's summary. A database or a bucket gets `patience` to give it, counted from when it was first asked.
    ///
    /// The work goes on afterwards, so that a slow summary is ready for a later question.
    pub async fn summary_if_soon(&self, table: &Arc<Table>, patience: Duration) -> Option<Arc<Summary>> {
        let remote = table.remote.as_ref().or(table.findings.files.in_bucket.as_ref());
        let Some(remote) = remote.filter(|_| !table.summary.initialized()) else {
            return self.summary(table).await.ok();
        };
        let (since, mut has_ended) = {
            let mut sampling = lock(&remote.sampling);
            let since = *sampling.since.get_or_insert_with(Instant::now);
            let running = sampling.has_ended.take().filter(|has_ended| has_ended.has_changed().is_ok());
            (
                since,
                sampling
                    .has_ended
                    .insert(running.unwrap_or_else(|| self.start_sampling(table, &remote.sampling_slots)))
                    .clone(),
            )
        };
        let _ = timeout_at(since + patience, has_ended.changed()).await;
        table.summary.get()?.clone().downcast().ok()
    }

    /// The channel closes when the work ends.
    fn start_sampling(&self, table: &Arc<Table>, slots: &Arc<Semaphore>) -> watch::Receiver<()> {
        let (sender, receiver) = watch::channel(());
        let engine = self.clone();
        let table = table.clone();
        let slots = slots.clone();
        tokio::spawn(async move {
            let _slot = slots.acquire().await;
            let _ = engine.summary(&table).await;
            drop(sender);
        });
        receiver
    }
}
