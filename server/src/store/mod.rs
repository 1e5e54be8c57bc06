//! Conversations, knowledge, saved tables and pinned dashboards, in SQLite.

mod access;
mod library;
mod versioned;
mod writer;

pub(crate) use access::new_secret;
pub(crate) use writer::Write;

use crate::failure::{Failure, FailureKind};
use anyhow::bail;
use candela_engine::text;
use schemars::JsonSchema;
use serde::{Serialize, de::DeserializeOwned};
use sqlx::{
    SqlSafeStr, SqlitePool,
    migrate::{MigrateError, Migration, MigrationType, Migrator},
    sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous},
};
use std::{path::Path, time::Duration};
use tokio::sync::{mpsc, oneshot};
use ts_rs::TS;

/// Applied in order. A released one is never edited: its checksum is in people's stores.
const MIGRATIONS: [&str; 1] = [include_str!("migrations/0001_initial.sql")];
/// A batch of events ends once it is this large.
const BATCH_BYTES: u32 = 128 << 10;
const MOST_SEARCHED_WORDS: usize = 50;
/// The kind of record that holds a turn's text, folded for search.
pub(crate) const SEARCHABLE: &str = "text";

#[derive(Debug, Serialize, JsonSchema, TS)]
pub(crate) struct Summary {
    pub id: String,
    pub title: String,
    pub updated: String,
}

#[derive(Clone)]
pub(crate) struct Store {
    pool: SqlitePool,
    queue: mpsc::UnboundedSender<Write>,
}

fn now() -> String {
    chrono::Utc::now().to_rfc3339_opts(chrono::SecondsFormat::Micros, true)
}

fn parse_all<T: DeserializeOwned>(rows: Vec<String>) -> anyhow::Result<Vec<T>> {
    rows.iter().map(|json| Ok(serde_json::from_str(json)?)).collect()
}

async fn connect_in_folder(folder: &Path) -> anyhow::Result<SqlitePool> {
    let mut private_folder = std::fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut private_folder, 0o700);
    private_folder.recursive(true).create(folder)?;
    let options = SqliteConnectOptions::new()
        .filename(folder.join("candela.sqlite"))
        .create_if_missing(true)
        .journal_mode(SqliteJournalMode::Wal)
        .synchronous(SqliteSynchronous::Full)
        .busy_timeout(Duration::from_secs(30));
    let pool_options = SqlitePoolOptions::new()
        .max_connections(4)
        .test_before_acquire(false)
        .acquire_timeout(Duration::from_secs(120));
    Ok(pool_options.connect_with(options).await?)
}

/// The data lives as long as the pool's one connection does.
async fn connect_in_memory() -> anyhow::Result<SqlitePool> {
    let pool_options =
        SqlitePoolOptions::new().max_connections(1).test_before_acquire(false).idle_timeout(None).max_lifetime(None);
    Ok(pool_options.connect("sqlite::memory:").await?)
}

async fn migrate(pool: &SqlitePool) -> anyhow::Result<()> {
    let mut migrations = Vec::new();
    for (version, sql) in (1..).zip(MIGRATIONS) {
        migrations.push(Migration::new(version, "".into(), MigrationType::Simple, sql.into_sql_str(), false));
    }
    match Migrator::with_migrations(migrations).run(pool).await {
        Err(MigrateError::VersionMissing(_)) => {
            bail!("it was written by a newer release of Candela. Upgrade, or use another --state-dir.")
        }
        outcome => Ok(outcome?),
    }
}

impl Store {
    /// In memory if there is no folder.
    pub async fn open(folder: Option<&Path>) -> anyhow::Result<Self> {
        let pool = match folder {
            Some(folder) => connect_in_folder(folder).await?,
            None => connect_in_memory().await?,
        };
        migrate(&pool).await?;
        let writer_pool = if folder.is_some() {
            // A connection of its own, so that readers can never keep it waiting.
            let options = SqliteConnectOptions::clone(&pool.connect_options());
            SqlitePoolOptions::new().max_connections(1).connect_lazy_with(options)
        } else {
            pool.clone()
        };
        let (queue, waiting) = mpsc::unbounded_channel();
        tokio::spawn(writer::run(writer_pool, waiting));
        Ok(Self { pool, queue })
    }

    pub fn write(&self, write: Write) {
        // The writer lives as long as any sender, unless the runtime is shutting down.
        let _ = self.queue.send(write);
    }

    /// Waits until everything written so far is on disk.
    pub async fn flush(&self) -> anyhow::Result<()> {
        let (waiter, done) = oneshot::channel();
        self.write(Write::Flush(waiter));
        done.await?.map_err(|cause| {
            let message = format!("This could not be saved. Is the disk full? ({cause})");
            Failure::new(FailureKind::NoSpace, message).with_source(cause).into()
        })
    }

    pub async fn create_conversation(&self, id: &str, owner: &str) -> anyhow::Result<()> {
        sqlx::query("INSERT INTO conversations (id, owner, updated) VALUES (?, ?, ?)")
            .bind(id)
            .bind(owner)
            .bind(now())
            .execute(&self.pool)
            .await?;
        Ok(())
    }

    pub async fn summary(&self, id: &str, owner: &str) -> anyhow::Result<Option<Summary>> {
        let row = sqlx::query_as("SELECT title, updated FROM conversations WHERE id = ? AND owner = ?")
            .bind(id)
            .bind(owner)
            .fetch_optional(&self.pool)
            .await?;
        Ok(row.map(|(title, updated)| Summary { id: id.into(), title, updated }))
    }

    /// The newest first. Each word of `search` must be somewhere in the title, questions, queries or answers.
    pub async fn conversations(&self, owner: &str, search: &str) -> anyhow::Result<Vec<Summary>> {
        let search = text::fold(search);
        let words: Vec<&str> = search.split_whitespace().take(MOST_SEARCHED_WORDS).collect();
        let sql = "SELECT id, title, updated, (
                       SELECT json_group_array(word.value) FROM json_each(?1) AS word WHERE NOT EXISTS (
                           SELECT 1 FROM records WHERE conversation = conversations.id AND kind = ?2
                               AND instr(records.value ->> '$', word.value)))
                   FROM conversations WHERE owner = ?3 AND title <> '' ORDER BY updated DESC";
        let words = serde_json::to_string(&words)?;
        let rows: Vec<(String, String, String, String)> =
            sqlx::query_as(sql).bind(words).bind(SEARCHABLE).bind(owner).fetch_all(&self.pool).await?;
        let mut summaries = Vec::new();
        for (id, title, updated, not_in_turns) in rows {
            let not_in_turns: Vec<String> = serde_json::from_str(&not_in_turns)?;
            let folded_title = text::fold(&title);
            if not_in_turns.iter().all(|word| folded_title.contains(word)) {
                summaries.push(Summary { id, title, updated });
            }
        }
        Ok(summaries)
    }

    pub async fn rename(&self, id: &str, title: &str) -> anyhow::Result<()> {
        sqlx::query("UPDATE conversations SET title = ? WHERE id = ?").bind(title).bind(id).execute(&self.pool).await?;
        Ok(())
    }

    pub async fn delete_conversation(&self, id: &str) -> anyhow::Result<()> {
        sqlx::query("DELETE FROM conversations WHERE id = ?").bind(id).execute(&self.pool).await?;
        self.unshare(id).await
    }

    /// The next stored events, as JSON with their numbers.
    pub async fn events(&self, id: &str, after: u32) -> anyhow::Result<Vec<(u32, String)>> {
        let sql = "SELECT seq, event FROM events WHERE conversation = ?1 AND seq > ?2 AND seq <= (
                       SELECT max(seq) FROM (
                           SELECT seq, sum(size) OVER (ORDER BY seq) - size AS before FROM (
                               SELECT seq, octet_length(event) AS size FROM events
                               WHERE conversation = ?1 AND seq > ?2 ORDER BY seq LIMIT 500))
                       WHERE before < ?3)
                   ORDER BY seq";
        Ok(sqlx::query_as(sql).bind(id).bind(after).bind(BATCH_BYTES).fetch_all(&self.pool).await?)
    }

    pub async fn records<T: DeserializeOwned>(&self, id: &str, kind: &str, turn: u32) -> anyhow::Result<Vec<T>> {
        let sql = "SELECT value FROM records WHERE conversation = ? AND kind = ? AND turn = ? ORDER BY rowid";
        parse_all(sqlx::query_scalar(sql).bind(id).bind(kind).bind(turn).fetch_all(&self.pool).await?)
    }

    /// The turns that have a record of this kind and value.
    pub async fn turns_with_record(&self, id: &str, kind: &str, value: &impl Serialize) -> anyhow::Result<Vec<u32>> {
        let sql = "SELECT turn FROM records WHERE conversation = ? AND kind = ? AND value = ? ORDER BY turn";
        let json = serde_json::to_string(value)?;
        Ok(sqlx::query_scalar(sql).bind(id).bind(kind).bind(json).fetch_all(&self.pool).await?)
    }

    /// In the order in which they were first stored.
    pub async fn documents<T: DeserializeOwned>(&self, owner: &str, kind: &str) -> anyhow::Result<Vec<T>> {
        let sql = "SELECT value FROM documents WHERE owner = ? AND kind = ? ORDER BY rowid";
        parse_all(sqlx::query_scalar(sql).bind(owner).bind(kind).fetch_all(&self.pool).await?)
    }

    pub async fn document_of<T: DeserializeOwned>(
        &self,
        owner: &str,
        kind: &str,
        id: &str,
    ) -> anyhow::Result<Option<T>> {
        let sql = "SELECT value FROM documents WHERE owner = ? AND kind = ? AND id = ?";
        Ok(parse_all(sqlx::query_scalar(sql).bind(owner).bind(kind).bind(id).fetch_all(&self.pool).await?)?.pop())
    }

    pub async fn put_document(&self, owner: &str, kind: &str, id: &str, value: &impl Serialize) -> anyhow::Result<()> {
        let sql = "INSERT INTO documents VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET value = excluded.value";
        let json = serde_json::to_string(value)?;
        sqlx::query(sql).bind(owner).bind(kind).bind(id).bind(json).execute(&self.pool).await?;
        Ok(())
    }

    /// Returns whether there was one.
    pub async fn delete_document(&self, owner: &str, kind: &str, id: &str) -> anyhow::Result<bool> {
        let sql = "DELETE FROM documents WHERE owner = ? AND kind = ? AND id = ?";
        let outcome = sqlx::query(sql).bind(owner).bind(kind).bind(id).execute(&self.pool).await?;
        Ok(outcome.rows_affected() > 0)
    }
}
