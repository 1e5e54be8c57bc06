//! What every outgoing HTTP request shares, and messages that keep the secrets of URLs.

use crate::{Error, ErrorKind};
use std::time::Duration;

/// An HTTP client builder with the one TLS back end in place.
pub fn client_builder() -> reqwest::ClientBuilder {
    install_tls();
    reqwest::Client::builder()
        .connect_timeout(Duration::from_secs(15))
        .user_agent(concat!("candela/", env!("CARGO_PKG_VERSION")))
}

#[allow(
    deprecated,
    reason = "ring lacks post-quantum key exchange, but is the one back end that every dependency shares"
)]
pub(crate) fn install_tls() {
    // An error means that a provider is installed already.
    let _ = rustls::crypto::ring::default_provider().install_default();
}

/// The cause of a failed request, without its URL, which may hold a key.
pub fn describe_failure(error: &reqwest::Error) -> String {
    if error.is_timeout() {
        return "it did not answer in time".into();
    }
    let mut cause = std::error::Error::source(error);
    while let Some(deeper) = cause.and_then(std::error::Error::source) {
        cause = Some(deeper);
    }
    let Some(cause) = cause else { return "the request failed".into() };
    if error.is_dns() {
        return format!("its host name was not found ({cause})");
    }
    if is_tls_failure(cause) {
        return format!("TLS failed ({cause})");
    }
    cause.to_string()
}

/// An I/O error does not list the error that it wraps among its sources.
fn is_tls_failure(error: &(dyn std::error::Error + 'static)) -> bool {
    match error.downcast_ref::<std::io::Error>().and_then(std::io::Error::get_ref) {
        Some(wrapped) => is_tls_failure(wrapped),
        None => error.is::<rustls::Error>(),
    }
}

/// The error for a failed request. Neither its message nor its source has the URL.
pub(crate) fn request_error(error: reqwest::Error) -> Error {
    Error::of_kind(ErrorKind::Io, describe_failure(&error)).caused_by(error.without_url())
}

/// The error for a failure of a user's code. It has no source, as that may hold a URL with a key.
pub(crate) fn user_code_error(error: &anyhow::Error) -> Error {
    // Words that the user put around an error of ours may say anything, which its kind would not vouch for.
    let outermost = error.chain().next().and_then(|outermost| outermost.downcast_ref::<Error>());
    Error::of_kind(outermost.map_or(ErrorKind::Other, Error::kind), describe(error))
}

/// A URL without its user, password and query.
pub fn without_secrets(url: &str) -> String {
    let Some((scheme, rest)) = url.split_once("://") else { return url.into() };
    let before_query = rest.split('?').next().unwrap_or_default();
    // If the only `@` comes after a `?`, that `?` may be part of a password.
    let login_and_place = if before_query.contains('@') { before_query } else { rest };
    let place = login_and_place.rsplit('@').next().unwrap_or_default();
    let place = place.split(['?', '#']).next().unwrap_or_default();
    format!("{scheme}://{place}")
}

/// An error and its causes, without the parts of URLs where keys travel.
pub fn describe(error: &anyhow::Error) -> String {
    let message = crate::error_text(error);
    let words: Vec<String> = message.split(' ').map(word_without_secrets).collect();
    crate::text::clip(&words.join(" "), 1000)
}

fn word_without_secrets(word: &str) -> String {
    let Some(url_start) = word.find("http://").or(word.find("https://")) else { return word.into() };
    let (before, url) = word.split_at(url_start);
    format!("{before}{}", without_secrets(url))
}
