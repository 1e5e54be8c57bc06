//! The library's face: an explorer, a chat with it, and an answer.

mod builder;

pub use builder::Builder;
pub(crate) use builder::Hook;

use crate::{
    access::Person,
    app::App,
    conversation::{Conversation, Start},
    routes,
};
use anyhow::Context as _;
use candela_agents::{
    feed::{Item, StepStatus, Transcript, TurnStatus},
    model::Call,
};
use candela_engine::{Data, pipeline::Pipeline};
use std::sync::Arc;
use tokio::net::TcpListener;

/// Data, functions and agents, ready for questions. Cheap to clone.
#[derive(Clone)]
pub struct Explorer {
    pub(crate) app: Arc<App>,
}

/// What came of one message.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Answer {
    pub status: TurnStatus,
    pub sql: Option<String>,
    pub data: Option<Data>,
    /// Warnings about the query, then what the reader decided.
    pub notes: Vec<String>,
    /// A Vega-Lite spec.
    pub chart: Option<serde_json::Value>,
    /// The explanation, or why there is no answer.
    pub text: String,
    pub(crate) suggestions: Vec<String>,
    pub(crate) repairs: usize,
    pub(crate) calls: Vec<Call>,
}

/// A conversation that code takes part in. A prompt to the person declines its turn.
pub struct Chat(pub(crate) Arc<Conversation>);

impl Explorer {
    pub fn builder() -> Builder {
        Builder::default()
    }

    /// Runs a read-only query.
    pub async fn sql(&self, query: &str) -> anyhow::Result<Data> {
        Ok(self.app.engine().query(&self.app.catalog(), query).await?.data)
    }

    /// A pipeline that starts from a table.
    pub fn pipeline(&self, table: &str) -> anyhow::Result<Pipeline> {
        Ok(Pipeline::over(self.app.engine(), &self.app.catalog(), table)?)
    }

    /// One of the spec's pipelines, with its filters at their defaults.
    pub async fn spec_pipeline(&self, name: &str) -> anyhow::Result<Pipeline> {
        Ok(self.app.spec().context("The explorer has no spec.")?.pipeline(name).await?)
    }

    /// Starts a conversation.
    pub async fn chat(&self) -> anyhow::Result<Chat> {
        Ok(Chat(self.app.new_conversation(&Person::default().id).await?))
    }

    /// Empties one function's cache, or with `None` all of them.
    pub fn clear_cache(&self, function: Option<&str>) -> anyhow::Result<()> {
        Ok(self.app.functions().clear_cache(function)?)
    }

    /// Serves the page on a loopback listener, until Ctrl-C or SIGTERM.
    pub async fn serve_on(&self, listener: TcpListener) -> anyhow::Result<()> {
        let serving = routes::Serving::default();
        serving.access.check(listener.local_addr()?.ip(), self.app.spec().is_some_and(|spec| spec.has_auth()))?;
        routes::serve(self.app.clone(), listener, serving).await
    }
}

impl Chat {
    pub fn transcript(&self) -> Transcript {
        self.0.feed.read(|log| Transcript::of(&log.exchanges))
    }

    /// Sends a message and waits for the whole answer. Dropping the future stops the turn.
    pub async fn ask(&self, message: &str) -> anyhow::Result<Answer> {
        let turn = self.0.start(Start { unattended: true, ..Start::message(message) }).await?;
        let guard = self.0.stop_on_drop();
        self.0.idle().await;
        drop(guard);
        let exchange = self.0.feed.read(|log| log.exchange(turn).cloned()).context("The turn was removed.")?;
        let mut answer = Answer {
            status: exchange.status.unwrap_or(TurnStatus::Interrupted),
            sql: exchange.sql().map(String::from),
            data: None,
            notes: Vec::new(),
            chart: None,
            text: exchange.reply(),
            suggestions: Vec::new(),
            repairs: 0,
            calls: self.0.calls(turn).await?,
        };
        for (id, entry) in &exchange.entries {
            match &entry.item {
                Item::Result { result, notes, warnings, .. } => {
                    (answer.data, answer.notes) =
                        (Some(self.0.result(result).await?), [warnings.clone(), notes.clone()].concat())
                }
                Item::Chart { .. } => {
                    let drawing = self.0.drawing(*id).await?;
                    answer.notes.extend(drawing.note);
                    answer.chart = Some(drawing.spec);
                }
                Item::Text { text, actions, figures, .. } => {
                    answer.suggestions.extend(actions.iter().map(|action| action.message.clone()));
                    let units: Vec<u16> = text.encode_utf16().collect();
                    let unverified = figures
                        .iter()
                        .filter(|figure| !figure.supported)
                        .filter_map(|figure| units.get(figure.start..figure.end));
                    answer.notes.extend(unverified.map(|figure| {
                        format!(
                            "Unverified: the result does not support the figure {}.",
                            String::from_utf16_lossy(figure)
                        )
                    }));
                }
                Item::Step { title, status: StepStatus::Done | StepStatus::Failed, .. } => {
                    answer.repairs += usize::from(title.contains("repaired"))
                }
                _ => {}
            }
        }
        Ok(answer)
    }
}
