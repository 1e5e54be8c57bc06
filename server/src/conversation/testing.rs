//! A conversation in a state folder of its own, for this module's tests.

use super::Conversation;
use crate::{Builder, app::App};
use std::sync::Arc;
use tempfile::TempDir;

pub(super) struct Fixture {
    pub conversation: Arc<Conversation>,
    state: TempDir,
}

impl Fixture {
    /// As the one person of a server without sign-in.
    pub async fn start(builder: Builder) -> Self {
        Self::start_as("", builder).await
    }

    pub async fn start_as(owner: &str, builder: Builder) -> Self {
        let state = tempfile::tempdir().unwrap();
        let app = App::start(builder.state_dir(state.path())).await.unwrap();
        Self { conversation: app.new_conversation(owner).await.unwrap(), state }
    }

    /// The same conversation, in a new app over the same state folder.
    pub async fn restart(self, builder: Builder) -> Self {
        let Self { conversation, state } = self;
        let id = conversation.id.clone();
        let owner = conversation.owner.clone();
        conversation.app.close().await.unwrap();
        drop(conversation);
        let app = App::start(builder.state_dir(state.path())).await.unwrap();
        Self { conversation: app.conversation(&id, &owner).await.unwrap(), state }
    }

    pub async fn upload(&self, name: &str, content: &'static str) {
        self.conversation.upload(name, None, content.into(), Some(super::IfExists::Replace)).await.unwrap();
    }
}
