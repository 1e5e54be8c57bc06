//! Documents that carry a `title`, an `updated` time and a `version`.

use super::Store;
use serde::Serialize;

impl Store {
    /// The id, title and time of each, the last changed first. With no owner, everyone's.
    pub async fn titled_documents(
        &self,
        kind: &str,
        owner: Option<&str>,
    ) -> anyhow::Result<Vec<(String, String, String)>> {
        let sql = "SELECT id, value ->> 'title', value ->> 'updated' AS updated FROM documents
                   WHERE kind = ?1 AND (?2 IS NULL OR owner = ?2) ORDER BY updated DESC";
        Ok(sqlx::query_as(sql).bind(kind).bind(owner).fetch_all(&self.pool).await?)
    }

    /// Returns false, and changes nothing, unless the stored one has this version.
    pub async fn replace_document(
        &self,
        owner: &str,
        kind: &str,
        id: &str,
        version: u32,
        value: &impl Serialize,
    ) -> anyhow::Result<bool> {
        let sql = "UPDATE documents SET value = ? WHERE owner = ? AND kind = ? AND id = ? AND value ->> 'version' = ?";
        let json = serde_json::to_string(value)?;
        let update = sqlx::query(sql).bind(json).bind(owner).bind(kind).bind(id).bind(version);
        Ok(update.execute(&self.pool).await?.rows_affected() > 0)
    }
}
