//! The library's face: an explorer, a chat with it, and an answer.

mod answer;
mod builder;

pub use answer::{Answer, AnswerResult};
pub use builder::Builder;
pub(crate) use builder::Hook;

use crate::{
    access::Person,
    app::App,
    conversation::{Conversation, Start},
    routes,
};
use anyhow::Context as _;
use candela_agents::feed::Transcript;
use candela_engine::{Data, pipeline::Pipeline};
use std::sync::Arc;
use tokio::net::TcpListener;

/// Data, functions and agents, ready for questions. Cheap to clone.
#[derive(Clone)]
pub struct Explorer {
    pub(crate) app: Arc<App>,
}

/// A conversation that code takes part in. A prompt to the person declines its turn.
pub struct Chat(pub(crate) Arc<Conversation>);

impl Explorer {
    /// Starts setting an explorer up.
    pub fn builder() -> Builder {
        Builder::default()
    }

    /// Runs a read-only query.
    pub async fn sql(&self, query: &str) -> anyhow::Result<Data> {
        self.app.wait_for_tables_of(&Person::default().id, query).await?;
        let catalog = self.app.catalog_for(&Person::default().id, query).await?;
        Ok(self.app.engine().query(&catalog, query).await?.data)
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
    /// Everything that was said so far.
    pub fn transcript(&self) -> Transcript {
        self.0.feed.read(|log| Transcript::of(&log.exchanges))
    }

    /// Sends a message and waits for the whole answer. Dropping the future stops the turn.
    pub async fn ask(&self, message: &str) -> anyhow::Result<Answer> {
        let turn = self.0.start(Start { unattended: true, ..Start::message(message) }).await?;
        let guard = self.0.stop_on_drop();
        self.0.idle().await;
        drop(guard);
        Answer::of_turn(&self.0, turn).await
    }
}
