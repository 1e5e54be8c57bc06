//! Why a server could not be reached, in words that say what to check, and without secrets.

use std::error::Error;

/// A shorter value, such as `true`, would garble a message.
const SHORTEST_HIDDEN: usize = 5;

/// The end of a sentence that starts with "… cannot be reached: ".
pub(crate) fn why_unreachable(error: &(dyn Error + 'static)) -> String {
    let causes: Vec<String> = std::iter::successors(Some(error), |cause: &&(dyn Error + 'static)| (*cause).source())
        .map(ToString::to_string)
        .collect();
    let root = causes.last().cloned().unwrap_or_default();
    // Resolvers and TLS libraries arrive here as plain I/O errors, which only their words tell apart.
    let words = causes.join(" ").to_lowercase();
    let has_any = |phrases: &[&str]| phrases.iter().any(|phrase| words.contains(phrase));
    if has_any(&["failed to lookup address", "dns error", "no such host"]) {
        "its host name is not known. Check the host.".into()
    } else if has_any(&["connection refused"]) {
        "the connection was refused. Check the host and the port.".into()
    } else if has_any(&["peer certificate"]) {
        format!("its TLS certificate is not accepted ({root}).")
    } else if has_any(&["corrupt message", "tls handshake", "fatal alert"]) {
        format!("TLS failed ({root}). Check whether the server speaks TLS on this port.")
    } else if has_any(&["timed out", "deadline has elapsed"]) {
        "the host did not answer in time.".into()
    } else {
        format!("{root}.")
    }
}

/// A message of a server or a driver, which may quote what it was given.
pub(crate) fn hiding(message: &str, secrets: &[String]) -> String {
    let mut longest_first: Vec<&String> = secrets.iter().filter(|secret| secret.len() >= SHORTEST_HIDDEN).collect();
    longest_first.sort_by_key(|secret| std::cmp::Reverse(secret.len()));
    let mut message = message.to_string();
    for secret in longest_first {
        message = message.replace(secret.as_str(), "…");
    }
    message
}
