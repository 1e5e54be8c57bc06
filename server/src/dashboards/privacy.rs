//! What a pin's conversation kept from the model. A question on the dashboard keeps it too.

use crate::conversation::Conversation;
use candela_agents::feed::TableRead;
use candela_engine::insight::Exposure;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Holds for the whole dashboard, as its tables and fixed rows have other names than in the conversation.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct PinnedPrivacy {
    has_hidden_table: bool,
    /// By column.
    exposures: BTreeMap<String, Exposure>,
}

impl PinnedPrivacy {
    /// `tables_read` is `None` if it is not known, and then every table counts.
    pub(super) async fn add(&mut self, conversation: &Conversation, tables_read: Option<&[TableRead]>) {
        let is_read = |source: &str, name: &str| {
            tables_read.is_none_or(|tables| tables.iter().any(|read| read.source == source && read.name == name))
        };
        let hidden = conversation.hidden_tables().await;
        self.has_hidden_table |= hidden.iter().any(|(source, name)| is_read(source, name));
        for (source, table, column, exposure) in conversation.column_exposures().await {
            if exposure != Exposure::Values && is_read(&source, &table) {
                let strictest = self.exposures.entry(column).or_insert(exposure);
                *strictest = exposure.max(*strictest);
            }
        }
    }

    pub async fn apply_to(&self, conversation: &Conversation) -> anyhow::Result<()> {
        let (tables, _) = conversation.catalogs().await?;
        let mut exposures = self.exposures.clone();
        // The dashboard's rows may have today's name for a column that was withheld under an earlier one.
        for served in conversation.app.catalog().every_table() {
            for (former, present) in served.column_renamings() {
                let strictest = self.exposures.get(former).max(self.exposures.get(present));
                if let Some(strictest) = strictest {
                    exposures.extend([(former.clone(), *strictest), (present.clone(), *strictest)]);
                }
            }
        }
        for table in tables.tables() {
            if self.has_hidden_table {
                conversation.hide_table(table, true).await?;
            }
            conversation.restrict_columns(table, &exposures).await?;
        }
        Ok(())
    }
}
