//! Tries a model with one real planning call, on a small table that is made up.

use super::{
    AgentSet,
    ask::{self, Situation},
    findings::Findings,
    workspace::Workspace,
};
use crate::{
    calendar::Today,
    context::Context,
    feed::{Feed, Log},
    gate::TableAccess,
    model::{ModelCall, words_at_set_up},
    plan::Role,
    result::RowStore,
    turn::{Host, OpenPrompt, Settings, Turn, TurnSetup},
};
use anyhow::{anyhow, bail};
use candela_engine::{Catalog, Data, Engine, Table, functions::Functions};
use schemars::JsonSchema;
use serde::Serialize;
use std::{sync::Arc, time::Instant};
use ts_rs::TS;

const QUESTION: &str = "What is the total amount of the sales in the North region?";
const SALES: &str = "SELECT * FROM (VALUES ('North', 120), ('South', 75), ('North', 30)) AS sales (region, amount)";
const RIGHT_ANSWER: f64 = 150.0;

/// What a model made of the trial's question.
#[derive(Serialize, JsonSchema, TS)]
pub struct ModelTrial {
    pub model: String,
    pub question: String,
    /// The query in its plan.
    pub sql: Option<String>,
    /// Why the plan does not answer the question. Null if it does.
    pub doubt: Option<String>,
    pub milliseconds: u32,
}

impl AgentSet {
    /// Fails if the model gives no plan. None of anyone's data is sent.
    pub async fn try_model(&self, settings: Arc<Settings>) -> anyhow::Result<ModelTrial> {
        let engine = settings.engine.clone();
        let model = settings.models.as_ref().map(|models| models.name().to_string()).unwrap_or_default();
        let rows = engine.query(&Catalog::default(), SALES).await?.data;
        let tables = Catalog::of([Arc::new(Table::in_memory("sales", &rows)?)]);
        let setup = TurnSetup {
            settings,
            host: Arc::new(TrialHost(tables.clone())),
            feed: Feed::new(Log::default(), |_, _| {}),
            turn: 1,
            message: QUESTION.into(),
            scope: String::new(),
            functions: Functions::default(),
            knowledge: Arc::default(),
            today: Today::at(chrono::Utc::now(), chrono_tz::UTC),
        };
        let mut agents = self.0.clone();
        agents.retain(|agent| !agent.is(Role::Fetch));
        let workspace = Workspace::new(&Turn::open(setup).await?, agents, Context::default());
        let situation = Situation { findings: &Findings::default(), is_last_round: true, problem: "" };

        let started = Instant::now();
        let reply = ask::call(&workspace, &situation).await.map_err(|error| anyhow!(words_at_set_up(&error)))?;
        let milliseconds = started.elapsed().as_millis() as u32;
        let plan = reply.into_plan(QUESTION, &workspace.agents, true);
        let sql = plan.steps.into_iter().find_map(|step| step.arguments.sql);
        let doubt = doubt_about(&engine, &tables, sql.as_deref()).await;
        Ok(ModelTrial { model, question: QUESTION.into(), sql, doubt, milliseconds })
    }
}

async fn doubt_about(engine: &Engine, tables: &Catalog, sql: Option<&str>) -> Option<String> {
    let Some(sql) = sql else { return Some("Its plan has no query.".into()) };
    let data = match engine.query(tables, sql).await {
        Ok(answer) => answer.data,
        Err(error) => return Some(format!("Its query fails: {error}")),
    };
    let holds_answer = |column: usize| data.numbers(column).is_ok_and(|numbers| numbers.contains(&Some(RIGHT_ANSWER)));
    if (0..data.columns().len()).any(holds_answer) {
        return None;
    }
    Some(format!("Its query does not give the right answer, which is {RIGHT_ANSWER}."))
}

/// Offers the trial's table, and keeps nothing.
struct TrialHost(Catalog);

#[async_trait::async_trait]
impl RowStore for TrialHost {
    async fn save_rows(&self, _: &Data) -> anyhow::Result<String> {
        bail!("A trial keeps no rows.")
    }

    async fn load_rows(&self, _: &str) -> anyhow::Result<Data> {
        bail!("A trial keeps no rows.")
    }

    fn table_version(&self, _: &Table) -> Option<String> {
        None
    }
}

#[async_trait::async_trait]
impl Host for TrialHost {
    async fn table_access(&self) -> anyhow::Result<TableAccess> {
        Ok(TableAccess { all: self.0.clone(), visible: self.0.clone(), ..TableAccess::default() })
    }

    async fn keep_table(&self, _: u32, _: Table) -> anyhow::Result<Table> {
        bail!("A trial keeps no tables.")
    }

    async fn keep_report(&self, _: crate::write_up::Draft) -> anyhow::Result<String> {
        bail!("A trial keeps no reports.")
    }

    fn record_call(&self, _: u32, _: ModelCall) {}

    fn open_prompt(&self, _: u32, _: OpenPrompt) {}
}
