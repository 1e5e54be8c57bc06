//! The embedded page.

use super::Refusal;
use axum::{
    body::Bytes,
    http::{HeaderMap, Uri, header},
    response::{IntoResponse, Response},
};

/// A debug build takes the files from `CANDELA_UI_DIR` if that is set, so that the page can change without a rebuild.
pub(crate) fn file(path: &str) -> Option<Bytes> {
    match std::env::var_os("CANDELA_UI_DIR").filter(|_| cfg!(debug_assertions) && !path.contains("..")) {
        Some(folder) => std::fs::read(std::path::Path::new(&folder).join(path)).ok().map(Bytes::from),
        None => candela_ui::file(path).map(Bytes::from_static),
    }
}

pub(super) async fn page(uri: Uri, headers: HeaderMap) -> Response {
    let path = uri.path().trim_start_matches('/');
    let path = if path.is_empty() || path.starts_with("c/") || path.starts_with("d/") { "index.html" } else { path };
    let takes_gzip = headers
        .get(header::ACCEPT_ENCODING)
        .and_then(|value| value.to_str().ok())
        .is_some_and(|value| value.contains("gzip"));
    let packed = file(&format!("{path}.gz")).filter(|_| takes_gzip);
    let encoding = packed.as_ref().map(|_| [(header::CONTENT_ENCODING, "gzip")]);
    let Some(bytes) = packed.or_else(|| file(path)) else { return Refusal::not_found("page").into_response() };
    let kind = match path.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        Some("woff2") => "font/woff2",
        _ => "application/octet-stream",
    };
    // Assets have their content's hash in their names.
    let caching = if path.starts_with("assets/") { "public, max-age=31536000, immutable" } else { "no-cache" };
    (
        [(header::CONTENT_TYPE, kind), (header::CACHE_CONTROL, caching), (header::VARY, "accept-encoding")],
        encoding,
        bytes,
    )
        .into_response()
}
