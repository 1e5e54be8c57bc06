//! Keeps other sites out of a server that has no sign-in.

use super::Refusal;
use crate::app::App;
use anyhow::bail;
use axum::{
    extract::{Request, State},
    http::{HeaderValue, header, uri::Authority},
    middleware::Next,
    response::{IntoResponse, Response},
};
use std::net::IpAddr;

const POLICY: &str = "default-src 'self'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; connect-src 'self'; \
    base-uri 'self'; object-src 'none'; frame-ancestors 'none'; form-action 'self'";

pub(crate) fn check_address(app: &App, address: IpAddr, insecure: bool) -> anyhow::Result<()> {
    if (insecure || !address.is_loopback()) && app.spec().is_some_and(|spec| spec.has_auth()) {
        bail!("The spec has an auth section, but Candela has no sign-in, so it serves this spec on loopback only.");
    }
    if !address.is_loopback() && !insecure {
        bail!(
            "Candela has no sign-in, so anyone who can reach {address} could read all of its data. Pass --insecure if that is what you want."
        );
    }
    Ok(())
}

fn is_loopback(host: &str) -> bool {
    let name = host
        .parse::<Authority>()
        .map(|authority| authority.host().trim_matches(['[', ']']).to_lowercase())
        .unwrap_or_default();
    name == "localhost" || name.parse::<IpAddr>().is_ok_and(|address| address.is_loopback())
}

/// A foreign Host is DNS rebinding, and a foreign Origin is another site's script.
pub(super) async fn guard(State(any_host): State<bool>, request: Request, next: Next) -> Response {
    let (host, origin, site) = {
        let read = |name: &str| request.headers().get(name).map(|value| value.to_str().unwrap_or_default().to_string());
        (read("host").unwrap_or_default(), read("origin"), read("sec-fetch-site"))
    };
    let is_foreign =
        origin.is_some_and(|origin| origin.split_once("://").is_none_or(|(_, own)| !own.eq_ignore_ascii_case(&host)));
    let mut response = if !any_host && !is_loopback(&host) {
        Refusal::new(403, "This server answers only under localhost or a loopback address.").into_response()
    } else if is_foreign || (site.as_deref() == Some("cross-site") && request.uri().path().starts_with("/api/")) {
        Refusal::new(403, "Requests from other sites are refused.").into_response()
    } else {
        next.run(request).await
    };
    let fixed = [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "no-store"),
    ];
    for (name, value) in fixed {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}
