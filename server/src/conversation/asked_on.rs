//! The dashboard that a conversation began on, with "Ask about this data".

use super::Conversation;

impl Conversation {
    pub async fn set_asked_on(&self, dashboard: &str) -> anyhow::Result<()> {
        self.change_tables(|state| state.stored.asked_on = Some(dashboard.into())).await
    }

    pub async fn was_asked_on(&self, dashboard: &str) -> bool {
        self.tables.lock().await.stored.asked_on.as_deref() == Some(dashboard)
    }
}
