//! Writes in order and in batches. What cannot be written stays queued, and is tried again.

use sqlx::{SqliteConnection, SqlitePool};
use std::{sync::Arc, time::Duration};
use tokio::sync::{mpsc, oneshot, watch};

const RETRY: Duration = Duration::from_millis(500);
const MOST_WRITES_AT_ONCE: usize = 4096;

pub(crate) enum Write {
    /// `saved` learns the number once the event is on disk.
    Event {
        conversation: String,
        seq: u32,
        json: String,
        saved: watch::Sender<u32>,
    },
    Record {
        conversation: String,
        kind: &'static str,
        turn: u32,
        name: String,
        json: String,
    },
    DropRecords {
        conversation: String,
        turn: u32,
    },
    /// Marks the conversation as changed, and gives it this title if it has none or one of `replaced`.
    Touch {
        conversation: String,
        title: String,
        replaced: Vec<String>,
    },
    Flush(oneshot::Sender<Result<(), Arc<sqlx::Error>>>),
}

pub(super) async fn run(pool: SqlitePool, mut queue: mpsc::UnboundedReceiver<Write>) {
    let mut batch = Vec::new();
    loop {
        let has_unsaved = !batch.is_empty();
        let receiving = queue.recv_many(&mut batch, MOST_WRITES_AT_ONCE);
        let is_closed =
            if has_unsaved { tokio::time::timeout(RETRY, receiving).await == Ok(0) } else { receiving.await == 0 };
        if is_closed {
            return;
        }
        let outcome = commit(&pool, &batch).await.map_err(Arc::new);
        if let Err(error) = &outcome {
            tracing::error!("A conversation cannot be saved: {error}");
        }
        for write in std::mem::take(&mut batch) {
            match write {
                Write::Flush(waiter) => {
                    let _ = waiter.send(outcome.clone());
                }
                unsaved if outcome.is_err() => batch.push(unsaved),
                Write::Event { seq, saved, .. } => {
                    saved.send_replace(seq);
                }
                _ => {}
            }
        }
    }
}

async fn commit(pool: &SqlitePool, batch: &[Write]) -> sqlx::Result<()> {
    if batch.iter().all(|write| matches!(write, Write::Flush(_))) {
        return Ok(());
    }
    let mut transaction = pool.begin_with("BEGIN IMMEDIATE").await?;
    for write in batch {
        apply(&mut transaction, write).await?;
    }
    transaction.commit().await
}

/// The inserts select their conversation, so that one deleted meanwhile takes nothing.
async fn apply(connection: &mut SqliteConnection, write: &Write) -> sqlx::Result<()> {
    let query = match write {
        Write::Event { conversation, seq, json, .. } => {
            sqlx::query("INSERT OR IGNORE INTO events SELECT id, ?, ? FROM conversations WHERE id = ?")
                .bind(seq)
                .bind(json)
                .bind(conversation)
        }
        Write::Record { conversation, kind, turn, name, json } => {
            sqlx::query("INSERT OR REPLACE INTO records SELECT id, ?, ?, ?, ? FROM conversations WHERE id = ?")
                .bind(kind)
                .bind(turn)
                .bind(name)
                .bind(json)
                .bind(conversation)
        }
        Write::DropRecords { conversation, turn } => {
            sqlx::query("DELETE FROM records WHERE conversation = ? AND turn = ?").bind(conversation).bind(turn)
        }
        Write::Touch { conversation, title, replaced } => {
            let sql = "UPDATE conversations SET updated = ?,
                           title = iif(title = '' OR title IN (SELECT value FROM json_each(?)), ?, title)
                       WHERE id = ?";
            let replaced = serde_json::json!(replaced).to_string();
            sqlx::query(sql).bind(super::now()).bind(replaced).bind(title).bind(conversation)
        }
        Write::Flush(_) => return Ok(()),
    };
    query.execute(connection).await?;
    Ok(())
}
