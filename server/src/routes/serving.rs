//! Puts the routes together, listens, and drains on a signal.

use super::{
    Api, conversations, dashboards, error, functions, info, items, knowledge, library, page, pins, pivots, sign_in,
    tables, turns,
};
use crate::{
    access::{self, Access},
    app::App,
    metrics,
};
use axum::{Router, middleware, serve::ListenerExt};
use std::{net::SocketAddr, sync::Arc, time::Duration};
use tokio::net::TcpListener;

/// How long replies in flight get once the turns have ended.
const LAST_REPLIES: Duration = Duration::from_secs(5);

pub(crate) struct Serving {
    pub access: Access,
    /// Loads the spec again when it is saved.
    pub watch: bool,
    /// How long running turns get after SIGTERM.
    pub drain: Duration,
}

impl Default for Serving {
    fn default() -> Self {
        Self { access: Access::default(), watch: false, drain: Duration::from_secs(20) }
    }
}

fn router(app: &Arc<App>, access: Access) -> Router {
    let mut api = Api::new();
    for declare in [
        info::routes,
        super::examples::routes,
        super::setup::routes,
        sign_in::routes,
        conversations::routes,
        turns::routes,
        items::routes,
        pivots::routes,
        tables::routes,
        functions::routes,
        knowledge::routes,
        library::routes,
        dashboards::routes,
        pins::routes,
        super::reports::routes,
        super::shaping::routes,
        metrics::routes,
    ] {
        declare(&mut api);
    }
    let routes = api
        .finish()
        .fallback(page::page)
        .layer(middleware::map_response(error::as_problem))
        .layer(middleware::from_fn_with_state(app.clone(), access::gate))
        .layer(middleware::from_fn_with_state(app.clone(), metrics::observe))
        .with_state(app.clone());
    // The guard changes the path, so it comes before routing.
    Router::new().fallback_service(routes).layer(middleware::from_fn_with_state(Arc::new(access), access::guard))
}

pub(crate) async fn serve(app: Arc<App>, listener: TcpListener, serving: Serving) -> anyhow::Result<()> {
    let mut terminated = Terminations::listen()?;
    if serving.watch {
        crate::dashboards::watch(&app);
    }
    let service = router(&app, serving.access).into_make_service_with_connect_info::<SocketAddr>();
    // Events are small, and must not wait for a fuller packet.
    let listener = listener.tap_io(|stream| {
        let _ = stream.set_nodelay(true);
    });
    let shutdown = app.shutdown.clone().cancelled_owned();
    let server = tokio::spawn(axum::serve(listener, service).with_graceful_shutdown(shutdown).into_future());
    let _stop_when_dropped = app.shutdown.clone().drop_guard();
    let drained = async {
        terminated.next().await;
        app.quotas.draining.cancel();
        tracing::info!(turns = app.quotas.running_turns(), "Shutting down once the running turns have ended.");
        tokio::select! {
            _ = tokio::time::timeout(serving.drain, app.quotas.until_no_turn_runs()) => {}
            () = terminated.next() => {}
        }
        // So that the streams have their last events before they end. A failure shows again on closing.
        let _ = app.store.flush().await;
    };
    tokio::select! {
        () = drained => {}
        interrupted = tokio::signal::ctrl_c() => interrupted?,
    }
    let closed = app.close().await;
    let _ = tokio::time::timeout(LAST_REPLIES, server).await;
    closed
}

struct Terminations(#[cfg(unix)] tokio::signal::unix::Signal);

#[cfg(unix)]
impl Terminations {
    fn listen() -> std::io::Result<Self> {
        tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate()).map(Self)
    }

    async fn next(&mut self) {
        self.0.recv().await;
    }
}

#[cfg(not(unix))]
impl Terminations {
    fn listen() -> std::io::Result<Self> {
        Ok(Self())
    }

    async fn next(&mut self) {
        std::future::pending().await
    }
}
