//! The HTTP server. Each module declares the routes of one resource.

mod api;
pub(crate) mod conversations;
pub(crate) mod download;
mod error;
mod functions;
mod guard;
pub(crate) mod info;
mod items;
mod knowledge;
pub(crate) mod page;
pub(crate) mod tables;
pub(crate) mod turns;

pub(crate) use api::Api;
#[cfg(test)]
pub(crate) use error::Problem;
pub(crate) use error::{Refusal, Reply};
pub(crate) use guard::check_address;

use crate::{app::App, conversation::Conversation, dashboards};
use axum::{
    extract::{FromRequestParts, RawPathParams, State},
    http::{StatusCode, request::Parts},
    middleware,
    serve::ListenerExt,
};
use schemars::JsonSchema;
use serde::Serialize;
use std::{sync::Arc, time::Duration};
use tokio::net::TcpListener;
use ts_rs::TS;

/// How long requests in flight get after a signal to stop.
const DRAIN: Duration = Duration::from_secs(5);
pub(crate) const DONE: Reply<StatusCode> = Ok(StatusCode::NO_CONTENT);

pub(crate) type Shared = State<Arc<App>>;

#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct Created {
    pub id: String,
}

/// The conversation that the path names.
pub(crate) struct Open(pub Arc<Conversation>);

impl FromRequestParts<Arc<App>> for Open {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Reply<Self> {
        let parameters =
            RawPathParams::from_request_parts(parts, app).await.map_err(|_| Refusal::not_found("conversation"))?;
        let id = parameters
            .iter()
            .find(|(name, _)| *name == "conversation")
            .map(|(_, id)| id.to_string())
            .unwrap_or_default();
        // Its own task, so that a caller who hangs up cannot leave it half loaded.
        let app = app.clone();
        Ok(Self(tokio::spawn(async move { app.conversation(&id).await }).await.map_err(anyhow::Error::from)??))
    }
}

#[derive(Default)]
pub(crate) struct Serving {
    /// Answers under any host name.
    pub insecure: bool,
    /// Loads the spec again when it is saved.
    pub watch: bool,
}

pub(crate) async fn serve(app: Arc<App>, listener: TcpListener, serving: Serving) -> anyhow::Result<()> {
    if serving.watch {
        dashboards::watch(&app);
    }
    let mut api = Api::new();
    for declare in [
        info::routes,
        conversations::routes,
        turns::routes,
        items::routes,
        tables::routes,
        functions::routes,
        knowledge::routes,
        dashboards::routes,
    ] {
        declare(&mut api);
    }
    let router = api.finish().fallback(page::page).layer(middleware::map_response(error::as_problem));
    let router = router.layer(middleware::from_fn_with_state(serving.insecure, guard::guard)).with_state(app.clone());
    // Events are small, and must not wait for a fuller packet.
    let listener = listener.tap_io(|stream| drop(stream.set_nodelay(true)));
    let server = tokio::spawn(
        axum::serve(listener, router).with_graceful_shutdown(app.shutdown.clone().cancelled_owned()).into_future(),
    );
    let _stop_when_dropped = app.shutdown.clone().drop_guard();
    signal().await?;
    let closed = app.close().await;
    let _ = tokio::time::timeout(DRAIN, server).await;
    closed
}

async fn signal() -> std::io::Result<()> {
    #[cfg(unix)]
    {
        let mut terminate = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate())?;
        tokio::select! { _ = terminate.recv() => Ok(()), outcome = tokio::signal::ctrl_c() => outcome }
    }
    #[cfg(not(unix))]
    tokio::signal::ctrl_c().await
}
