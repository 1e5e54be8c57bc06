//! What the server gives a turn to work with.

use super::OpenPrompt;
use crate::{
    budget::TurnBudget,
    calendar::Today,
    feed::Feed,
    gate::TableAccess,
    knowledge::KnowledgeEntry,
    model::{ModelCall, Models},
    report_draft::Draft,
    result::RowStore,
};
use candela_engine::{Engine, Table, functions::Functions};
use candela_prompts::Prompts;
use std::sync::Arc;

/// What is the same for every conversation.
pub struct Settings {
    pub engine: Engine,
    /// `None` for the built-in interpreter.
    pub models: Option<Models>,
    pub prompts: Prompts,
    /// Sends the model names and types, never values.
    pub schema_only: bool,
    /// Shows an error's causes in the feed.
    pub verbose_errors: bool,
    pub budget: TurnBudget,
}

/// Keeps what a turn makes. The agents do not know where.
#[async_trait::async_trait]
pub trait Host: RowStore {
    async fn table_access(&self) -> anyhow::Result<TableAccess>;

    /// Adds a table to the conversation, under a name that is free.
    async fn keep_table(&self, turn: u32, table: Table) -> anyhow::Result<Table>;
    /// Stores a report, and gives its id.
    async fn keep_report(&self, draft: Draft) -> anyhow::Result<String>;
    /// Keeps a new pinned dashboard for the conversation's owner, and gives its id.
    async fn keep_dashboard(&self, _draft: crate::DashboardDraft) -> anyhow::Result<String> {
        anyhow::bail!("No dashboard can be kept here.")
    }

    fn record_call(&self, turn: u32, call: ModelCall);
    fn open_prompt(&self, item: u32, prompt: OpenPrompt);
}

/// One message, and the conversation around it.
#[derive(Clone)]
pub struct TurnSetup {
    pub settings: Arc<Settings>,
    pub host: Arc<dyn Host>,
    pub feed: Feed,
    pub turn: u32,
    pub message: String,
    /// Names the conversation to caches.
    pub scope: String,
    pub functions: Functions,
    pub knowledge: Arc<Vec<KnowledgeEntry>>,
    pub today: Today,
}
