//! The embedded page.

use crate::{
    access::{Access, Site},
    failure::Failure,
    store::new_secret,
};
use axum::{
    Extension,
    body::Bytes,
    http::{HeaderMap, Uri, header},
    response::{Html, IntoResponse, Response},
};
use std::sync::Arc;

/// A debug build takes the files from `CANDELA_UI_DIR` if that is set, so that the page can change without a rebuild.
pub(crate) fn file(path: &str) -> Option<Bytes> {
    if cfg!(debug_assertions)
        && !path.contains("..")
        && let Some(folder) = std::env::var_os("CANDELA_UI_DIR")
    {
        return std::fs::read(std::path::Path::new(&folder).join(path)).ok().map(Bytes::from);
    }
    candela_ui::file(path).map(Bytes::from_static)
}

/// Made for each request, as it names the server's path and a fresh nonce.
fn index(site: &Site) -> Response {
    let Some(template) = file("index.html") else { return Failure::not_found("page").into_response() };
    let nonce = new_secret();
    let base = format!("<base href=\"{}\"", site.path());
    let html = String::from_utf8_lossy(&template).replace("CSP_NONCE", &nonce).replacen("<base href=\"/\"", &base, 1);
    ([(header::CONTENT_SECURITY_POLICY, Site::policy(Some(&nonce)))], Html(html)).into_response()
}

pub(super) async fn page(Extension(access): Extension<Arc<Access>>, uri: Uri, headers: HeaderMap) -> Response {
    let path = uri.path().trim_start_matches('/');
    if matches!(path, "" | "index.html") || ["c/", "d/", "r/"].iter().any(|page| path.starts_with(page)) {
        return index(&access.site);
    }
    // Assets have their content's hash in their names.
    let caching = if path.starts_with("assets/") { "public, max-age=31536000, immutable" } else { "no-cache" };
    let file_headers =
        [(header::CONTENT_TYPE, media_type(path)), (header::CACHE_CONTROL, caching), (header::VARY, "accept-encoding")];
    if accepts_gzip(&headers)
        && let Some(compressed) = file(&format!("{path}.gz"))
    {
        return (file_headers, [(header::CONTENT_ENCODING, "gzip")], compressed).into_response();
    }
    match file(path) {
        Some(bytes) => (file_headers, bytes).into_response(),
        None => Failure::not_found("page").into_response(),
    }
}

fn accepts_gzip(headers: &HeaderMap) -> bool {
    let accepted = headers.get(header::ACCEPT_ENCODING).and_then(|value| value.to_str().ok());
    accepted.is_some_and(|encodings| encodings.contains("gzip"))
}

fn media_type(path: &str) -> &'static str {
    match path.rsplit('.').next() {
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        Some("woff2") => "font/woff2",
        _ => "application/octet-stream",
    }
}
