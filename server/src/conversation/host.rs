//! What a conversation gives its agents to work with.

use super::Conversation;
use candela_agents::{Host, OpenPrompt, RowStore, TableAccess, Today, TurnSetup, feed::ColumnRead, model::ModelCall};
use candela_engine::{Data, Table, lock};
use chrono_tz::Tz;
use std::sync::{Arc, LazyLock};

const CALLS: &str = "call";

/// For a person whose own time zone is not known, as on the command line.
static SERVER_TIME_ZONE: LazyLock<Tz> = LazyLock::new(|| {
    let from_variable = std::env::var("TZ").ok().and_then(|name| name.trim_start_matches(':').parse().ok());
    from_variable.or_else(|| iana_time_zone::get_timezone().ok()?.parse().ok()).unwrap_or(Tz::UTC)
});

struct ConversationHost {
    conversation: Arc<Conversation>,
    /// Whether nobody is there to answer a prompt.
    unattended: bool,
}

#[async_trait::async_trait]
impl RowStore for ConversationHost {
    async fn save_rows(&self, data: &Data) -> anyhow::Result<String> {
        self.conversation.store_result(data).await
    }

    async fn load_rows(&self, id: &str) -> anyhow::Result<Data> {
        self.conversation.result(id).await
    }

    fn table_version(&self, table: &Table) -> Option<String> {
        self.conversation.table_version(table)
    }
}

#[async_trait::async_trait]
impl Host for ConversationHost {
    async fn table_access(&self) -> anyhow::Result<TableAccess> {
        let (all, visible) = self.conversation.catalogs().await?;
        let has_hidden = !self.conversation.hidden_tables().await.is_empty();
        let mut access = TableAccess { all, visible, has_hidden, ..TableAccess::default() };
        for (source, table, column, exposure) in self.conversation.column_exposures().await {
            access.exposures.insert(ColumnRead { source, table, column }, exposure);
        }
        Ok(access)
    }

    async fn keep_table(&self, turn: u32, table: Table) -> anyhow::Result<Table> {
        self.conversation.keep_table(turn, table).await
    }

    async fn keep_report(&self, draft: candela_agents::write_up::Draft) -> anyhow::Result<String> {
        self.conversation.keep_report(draft).await
    }

    async fn keep_dashboard(&self, draft: candela_agents::DashboardDraft) -> anyhow::Result<String> {
        crate::dashboards::keep_draft(&self.conversation, draft).await
    }

    fn record_call(&self, turn: u32, call: ModelCall) {
        self.conversation.record(CALLS, turn, &super::new_id(), &call);
    }

    fn open_prompt(&self, item: u32, prompt: OpenPrompt) {
        if !self.unattended {
            lock(&self.conversation.prompts).insert(item, prompt);
        }
    }
}

impl Conversation {
    pub(super) async fn turn_setup(
        self: &Arc<Self>,
        turn: u32,
        message: &str,
        unattended: bool,
    ) -> anyhow::Result<TurnSetup> {
        let zone_of_queries = self.app.engine().time_zone().and_then(|zone| zone.name().parse().ok());
        let time_zone = lock(&self.time_zone).or(zone_of_queries).unwrap_or(*SERVER_TIME_ZONE);
        Ok(TurnSetup {
            settings: self.app.settings(),
            host: Arc::new(ConversationHost { conversation: self.clone(), unattended }),
            feed: self.feed.clone(),
            turn,
            message: message.into(),
            scope: self.id.clone(),
            functions: self.app.functions(),
            knowledge: Arc::new(self.app.knowledge(&self.owner).await?),
            today: Today::at(chrono::Utc::now(), time_zone),
        })
    }

    /// Later turns take today's date from this zone.
    pub fn set_time_zone(&self, time_zone: Tz) {
        *lock(&self.time_zone) = Some(time_zone);
    }

    pub async fn calls(&self, turn: u32) -> anyhow::Result<Vec<ModelCall>> {
        // A removed turn's calls are stored for as long as it can be restored.
        if self.feed.read(|log| log.exchange(turn).is_none()) {
            return Ok(Vec::new());
        }
        self.app.store.flush().await?;
        self.app.store.records(&self.id, CALLS, turn).await
    }
}
