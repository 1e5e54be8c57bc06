//! The conversation that a path names, for its owner or for someone with its link.

use super::{Reply, error::Refusal};
use crate::{access::Person, app::App, conversation::Conversation, failure::Failure};
use axum::{
    extract::{FromRequestParts, RawPathParams},
    http::request::Parts,
};
use candela_engine::lock;
use schemars::JsonSchema;
use serde::Serialize;
use std::sync::Arc;
use tokio_util::sync::CancellationToken;
use ts_rs::TS;

/// The caller's own. Anyone else's is as if it did not exist.
pub(crate) struct OwnedConversation(pub Arc<Conversation>);

/// The caller's own, or one whose link stands in the path. Only for routes that read the feed.
pub(crate) struct ViewedConversation(pub Arc<Conversation>, pub Option<Link>);

pub(crate) struct Link {
    pub token: String,
    pub revoked: CancellationToken,
}

#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct Share {
    /// The read-only page, relative to the server's URL. Null while it is not shared.
    link: Option<String>,
}

impl Share {
    /// `page` is `c` for a conversation, `d` for a dashboard and `r` for a report.
    pub async fn of(app: &App, page: &str, target: &str) -> Reply<axum::Json<Self>> {
        let token = app.store.link_to(target).await?;
        Ok(axum::Json(Self { link: token.map(|token| format!("{page}/{token}")) }))
    }
}

/// The path's `{conversation}`: an id, or a link's token.
async fn conversation_in_path(parts: &mut Parts) -> Result<String, Failure> {
    if let Ok(parameters) = RawPathParams::from_request_parts(parts, &()).await
        && let Some((_, value)) = parameters.iter().find(|(name, _)| *name == "conversation")
    {
        return Ok(value.into());
    }
    Err(Failure::not_found("conversation"))
}

async fn load(app: &Arc<App>, id: String, owner: String) -> Reply<Arc<Conversation>> {
    // Its own task, so that a caller who hangs up cannot leave it half loaded.
    let app = app.clone();
    let loading = tokio::spawn(async move { app.conversation(&id, &owner).await });
    let conversation = loading.await.map_err(anyhow::Error::from)??;
    Ok(conversation)
}

impl FromRequestParts<Arc<App>> for OwnedConversation {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Reply<Self> {
        let person = Person::from_request_parts(parts, app).await?;
        let id = conversation_in_path(parts).await?;
        Ok(Self(load(app, id, person.id).await?))
    }
}

impl FromRequestParts<Arc<App>> for ViewedConversation {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Reply<Self> {
        let refusal = match OwnedConversation::from_request_parts(parts, app).await {
            Ok(OwnedConversation(conversation)) => return Ok(Self(conversation, None)),
            Err(refusal) => refusal,
        };
        let token = conversation_in_path(parts).await?;
        let (id, owner) = app.store.follow(&token).await?.ok_or(refusal)?;
        let conversation = load(app, id, owner).await?;
        let revoked = lock(&conversation.unshared).clone();
        // It may have been revoked just before that signal was taken.
        if app.store.follow(&token).await?.is_none() {
            return Err(Failure::not_found("conversation").into());
        }
        Ok(Self(conversation, Some(Link { token, revoked })))
    }
}
