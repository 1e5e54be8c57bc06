//! Ends an event stream with the sign-in that opened it.

use super::Access;
use crate::app::App;
use axum::{
    body::Body,
    http::{HeaderMap, header::CONTENT_TYPE},
    response::Response,
};
use futures::StreamExt;
use std::{net::IpAddr, sync::Arc, time::Duration};
use tokio::sync::watch;

/// Nothing signals that a sign-in has run out, so it is looked up again this often.
const RECHECK: Duration = Duration::from_secs(300);

pub(super) fn while_signed_in(
    response: Response,
    app: Arc<App>,
    access: Arc<Access>,
    headers: HeaderMap,
    peer: IpAddr,
    mut sign_outs: watch::Receiver<()>,
) -> Response {
    if response.headers().get(CONTENT_TYPE).is_none_or(|kind| kind != "text/event-stream") {
        return response;
    }
    let ended = async move {
        loop {
            let _ = tokio::time::timeout(RECHECK, sign_outs.changed()).await;
            if !matches!(access.identify(&app, &headers, peer).await, Ok(Some(_))) {
                break;
            }
        }
    };
    response.map(|body| Body::from_stream(body.into_data_stream().take_until(ended)))
}
