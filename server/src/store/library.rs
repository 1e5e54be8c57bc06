//! Finding documents and conversations across their owners, for saved tables.

use super::{Store, parse_all};
use serde::de::DeserializeOwned;
use std::collections::BTreeSet;

impl Store {
    /// The owner's, and anyone's whose `published` is true, in the order in which they were first stored.
    pub async fn documents_or_published<T: DeserializeOwned>(&self, owner: &str, kind: &str) -> anyhow::Result<Vec<T>> {
        let sql = "SELECT value FROM documents WHERE kind = ? AND (owner = ? OR value ->> 'published') ORDER BY rowid";
        parse_all(sqlx::query_scalar(sql).bind(kind).bind(owner).fetch_all(&self.pool).await?)
    }

    /// Whoever owns it.
    pub async fn document<T: DeserializeOwned>(&self, kind: &str, id: &str) -> anyhow::Result<Option<T>> {
        let select = sqlx::query_scalar("SELECT value FROM documents WHERE kind = ? AND id = ?");
        Ok(parse_all(select.bind(kind).bind(id).fetch_all(&self.pool).await?)?.pop())
    }

    /// Those whose JSON holds this text, whoever owns them.
    pub async fn documents_mentioning<T: DeserializeOwned>(&self, kind: &str, text: &str) -> anyhow::Result<Vec<T>> {
        let select =
            sqlx::query_scalar("SELECT value FROM documents WHERE kind = ? AND instr(value, ?) ORDER BY rowid");
        parse_all(select.bind(kind).bind(text).fetch_all(&self.pool).await?)
    }

    /// The owner and title of each conversation with a result that read a saved table under one of these names.
    pub async fn conversations_reading(
        &self,
        table_owner: &str,
        names: &BTreeSet<&str>,
        is_published: bool,
    ) -> anyhow::Result<Vec<(String, String)>> {
        let sql = "SELECT owner, title FROM conversations WHERE (owner = ?1 OR ?2) AND EXISTS (
                       SELECT 1 FROM events, json_each(event, '$.item.lineage.tables') AS table_read
                       WHERE conversation = conversations.id
                         AND table_read.value ->> 'source' = iif(owner = ?1, 'library', 'published')
                         AND table_read.value ->> 'name' IN (SELECT value FROM json_each(?3)))
                   ORDER BY updated DESC";
        let names = serde_json::to_string(names)?;
        Ok(sqlx::query_as(sql).bind(table_owner).bind(is_published).bind(names).fetch_all(&self.pool).await?)
    }
}
