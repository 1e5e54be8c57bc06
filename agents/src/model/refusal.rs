//! Reads a server's error, in any provider's shape. Providers agree on few codes, so their words are matched too.

use super::fault::Fault;
use candela_engine::text;
use regex::Regex;
use reqwest::header::HeaderMap;
use serde_json::Value;
use std::{sync::LazyLock, time::Duration};

const OVERFLOW_SIGNS: [&str; 9] = [
    "context_length",
    "context length",
    "context_size",
    "context size",
    "context window",
    "prompt is too long",
    "maximum prompt length",
    "too many tokens",
    "maximum number of tokens",
];
const UNKNOWN_MODEL_SIGNS: [&str; 9] = [
    "not found",
    "not_found",
    "not exist",
    "invalid model",
    "not a valid model",
    "unknown model",
    "decommissioned",
    "deprecated",
    "no models loaded",
];
const MALFORMED_REPLY_SIGNS: [&str; 3] = ["json_validate_failed", "failed to validate json", "failed to generate json"];

static WINDOW: LazyLock<Option<Regex>> =
    LazyLock::new(|| Regex::new(r"(?:context length is|context length of only|prompt length is|n_ctx:) ([0-9]+)").ok());
static AFFORDABLE: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(r"can only afford ([0-9]+)").ok());
/// "Try again in 1m3.5s", "retry in 820ms", "retry after 45 seconds".
static WAIT: LazyLock<Option<Regex>> = LazyLock::new(|| {
    Regex::new(r"(?:try again|retry) (?:in|after) (?:([0-9]+)h)?(?:([0-9]+)m)?([0-9.]+) ?(ms|s)").ok()
});

#[derive(Debug, Clone)]
pub(crate) struct Refusal {
    pub(super) status: u16,
    pub(super) message: String,
    /// How long the server asks us to wait.
    pub(super) wait: Option<Duration>,
    /// The message with the error's code, type and parameter, in lower case. It is searched and never shown.
    signs: String,
}

/// The fault that an error body stands for. `wait` is from the response's headers.
pub(super) fn read(status: u16, body: &str, wait: Option<Duration>) -> Fault {
    let parsed: Value = serde_json::from_str(body).unwrap_or_default();
    let error = error_object(&parsed);
    let mut message = message_of(error, body);
    let mut signs = codes_of(error);
    // OpenRouter says "Provider returned error", and keeps the provider's words here.
    let raw = &error["metadata"]["raw"];
    if !raw.is_null() {
        let raw_body = raw.as_str().map_or_else(|| raw.to_string(), String::from);
        let raw_parsed: Value = serde_json::from_str(&raw_body).unwrap_or_default();
        message = format!("{message}: {}", message_of(error_object(&raw_parsed), &raw_body));
        signs += &codes_of(error_object(&raw_parsed));
    }
    let signs = format!("{signs} {message}").to_lowercase();

    // An error may come with status 200, and its real status in `code`.
    let status_in_body = error["code"].as_u64().and_then(|code| u16::try_from(code).ok());
    let status = if status < 300 { status_in_body.unwrap_or(500) } else { status };
    let wait = wait.max(retry_delay(error)).or_else(|| wait_in_words(&signs));
    let refusal = Refusal { status, message, wait, signs };
    if refusal.is_too_long() {
        let stated = error["n_ctx"].as_u64().map(|window| window as usize);
        return Fault::TooLong { window: stated.or_else(|| number_after(&WINDOW, &refusal.signs)) };
    }
    Fault::Refused(refusal)
}

/// Gemini wraps its error in an array, and Mistral in nothing.
fn error_object(body: &Value) -> &Value {
    let outer = body.get(0).unwrap_or(body);
    outer.get("error").unwrap_or(outer)
}

fn message_of(error: &Value, body: &str) -> String {
    let words = [error, &error["message"], &error["detail"]].into_iter().find_map(Value::as_str);
    let is_html = body.trim_start().starts_with('<');
    words.unwrap_or(if is_html { "" } else { body.trim() }).into()
}

fn codes_of(error: &Value) -> String {
    ["code", "type", "param"].map(|field| error[field].as_str().unwrap_or_default()).join(" ") + " "
}

fn number_after(pattern: &Option<Regex>, text: &str) -> Option<usize> {
    pattern.as_ref()?.captures(text)?.get(1)?.as_str().parse().ok()
}

fn seconds(text: &str) -> Option<Duration> {
    Duration::try_from_secs_f64(text.trim().parse().ok()?).ok()
}

pub(super) fn wait_in_headers(headers: &HeaderMap) -> Option<Duration> {
    let header = |name: &str| headers.get(name)?.to_str().ok();
    if let Some(milliseconds) = header("retry-after-ms").and_then(seconds) {
        return Some(milliseconds / 1000);
    }
    let retry_after = header("retry-after")?;
    match chrono::DateTime::parse_from_rfc2822(retry_after) {
        Ok(time) => (time.to_utc() - chrono::Utc::now()).to_std().ok(),
        Err(_) => seconds(retry_after),
    }
}

/// Gemini's way to ask for a wait.
fn retry_delay(error: &Value) -> Option<Duration> {
    let delay = error["details"].as_array()?.iter().find_map(|detail| detail["retryDelay"].as_str())?;
    seconds(delay.trim_end_matches('s'))
}

fn wait_in_words(message: &str) -> Option<Duration> {
    let parts = WAIT.as_ref()?.captures(message)?;
    let number = |group: usize| parts.get(group).and_then(|digits| digits.as_str().parse().ok()).unwrap_or(0.0);
    let last_unit = if &parts[4] == "ms" { 0.001 } else { 1.0 };
    Duration::try_from_secs_f64(number(1) * 3600.0 + number(2) * 60.0 + number(3) * last_unit).ok()
}

impl Refusal {
    pub(super) fn mentions(&self, signs: &[&str]) -> bool {
        signs.iter().any(|sign| self.signs.contains(sign))
    }

    fn is_too_long(&self) -> bool {
        match self.status {
            413 => true,
            // No wait helps a request that is larger than a whole minute's allowance.
            429 => self.mentions(&["request too large"]),
            _ => self.mentions(&OVERFLOW_SIGNS),
        }
    }

    /// Gemini's and Groq's limits for a minute mention billing too, so that word means nothing.
    fn is_out_of_credit(&self) -> bool {
        self.status == 402 || self.mentions(&["insufficient_quota"])
    }

    /// Groq checks the model's JSON after it is written, and refuses the request if it is wrong.
    pub(super) fn is_malformed_reply(&self) -> bool {
        self.mentions(&MALFORMED_REPLY_SIGNS)
    }

    pub(super) fn may_be_unknown_model(&self) -> bool {
        matches!(self.status, 404 | 410) || (self.mentions(&["model"]) && self.mentions(&UNKNOWN_MODEL_SIGNS))
    }

    /// Without a reply cap, OpenRouter checks the credit against the model's longest reply.
    pub(super) fn affordable_tokens(&self) -> Option<usize> {
        number_after(&AFFORDABLE, &self.signs)
    }

    pub(super) fn may_pass(&self) -> bool {
        let is_transient = matches!(self.status, 408 | 409 | 429 | 500..) && !self.is_out_of_credit();
        is_transient || self.is_malformed_reply()
    }

    /// The status and the server's words.
    pub(super) fn quoted(&self) -> String {
        if self.message.is_empty() {
            return self.status.to_string();
        }
        format!("{}: {}", self.status, text::clip(self.message.trim_end_matches('.'), 300))
    }

    pub(super) fn advice_at_set_up(&self) -> String {
        let what = match self.status {
            _ if self.is_out_of_credit() => return self.advice(),
            300..=399 => "sends requests on to another URL, which Candela does not follow",
            401 => "refused the key",
            403 => "says that this key has no permission",
            404 => "does not know this model or path. Its URL usually ends in /v1",
            _ if self.may_be_unknown_model() => "does not know this model",
            _ => return self.advice(),
        };
        format!("The server {what} ({}).", self.quoted())
    }

    pub(super) fn advice(&self) -> String {
        let (what, action) = match self.status {
            _ if self.is_out_of_credit() => ("says that the account has no credit", "Add credit, then ask again."),
            _ if self.is_malformed_reply() => ("rejected its model's reply", "Ask again, or use a more capable model."),
            401 | 403 => ("refused the API key", "Check CANDELA_API_KEY, or your provider's key."),
            404 => ("does not know this model or path", "Check CANDELA_MODEL and CANDELA_MODEL_URL."),
            429 => ("is limiting requests", "Wait a little and ask again, or check your quota."),
            500.. => ("failed", "Try again in a moment."),
            _ if self.may_be_unknown_model() => ("does not know this model", "Check CANDELA_MODEL."),
            _ => ("refused the request", "Check the model's settings."),
        };
        let quoted = self.quoted();
        match self.wait.map(|wait| wait.as_secs().div_ceil(60) as usize) {
            Some(minutes @ 2..) if self.may_pass() => {
                format!(
                    "The model server {what} ({quoted}). It asks for a wait of {}.",
                    text::counted(minutes, "minute")
                )
            }
            _ => format!("The model server {what} ({quoted}). {action}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wait_is_read_from_words() {
        for (message, milliseconds) in [
            ("please try again in 4.5s. need more?", 4500),
            ("please try again in 1m3.5s", 63_500),
            ("please try again in 250ms", 250),
            ("please retry after 45 seconds.", 45_000),
        ] {
            assert_eq!(wait_in_words(message), Some(Duration::from_millis(milliseconds)), "{message}");
        }
    }

    #[test]
    fn a_context_window_is_read_from_words() {
        for message in [
            "This model's maximum context length is 4096 tokens. However, you requested 9000",
            "The model is loaded with context length of only 4096 tokens, which is not enough",
            "The prompt is greater than the context length (n_keep: 13055>= n_ctx: 4096)",
        ] {
            assert!(matches!(read(400, message, None), Fault::TooLong { window: Some(4096) }), "{message}");
        }
    }
}
