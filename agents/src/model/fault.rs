//! Every way in which a model call fails, each as one sentence that says what to do.

use candela_engine::text;
use serde_json::Value;
use std::time::Duration;

#[derive(Debug, Clone, thiserror::Error)]
pub(crate) enum Fault {
    #[error("The model server could not be reached: {0}. Check that it runs, and check CANDELA_MODEL_URL.")]
    Unreachable(String),
    #[error("The model did not answer in {} s. Try again, or raise --model-timeout.", .0.as_secs())]
    Timeout(Duration),
    #[error("The model's reply was cut off. Try again.")]
    CutOff,
    #[error("The model's reply ran past its length limit. Ask something narrower, or raise CANDELA_CONTEXT_TOKENS.")]
    RanOn,
    #[error("The model gave no answer{0}. Try again, in other words.")]
    Empty(String),
    #[error("The server's reply is not a chat completion. Check CANDELA_MODEL_URL; it usually ends in /v1.")]
    NotACompletion,
    #[error("The request is too long for this model, even at its smallest. Use a model with a larger context.")]
    TooLong { window: Option<usize> },
    #[error("{}", advice(*.status, .message))]
    Refused { status: u16, message: String, wait: Option<Duration> },
}

fn advice(status: u16, message: &str) -> String {
    let (what, action) = match status {
        401 | 403 => ("refused the API key", "Check CANDELA_API_KEY, or your provider's key."),
        402 => ("says that the account has no credit", "Add credit, then ask again."),
        404 => ("does not know this model or path", "Check CANDELA_MODEL and CANDELA_MODEL_URL."),
        429 => ("is limiting requests", "Wait a little and ask again, or check your quota."),
        500.. => ("failed", "Try again in a moment."),
        _ => ("refused the request", "Check the model's settings."),
    };
    let said = if message.is_empty() {
        String::new()
    } else {
        format!(": {}", text::clip(message.trim_end_matches('.'), 300))
    };
    format!("The model server {what} ({status}{said}). {action}")
}

impl Fault {
    /// Reads an error body in any provider's shape.
    pub(super) fn from_reply(status: u16, body: &str, retry_after: Option<Duration>) -> Self {
        let parsed: Value = serde_json::from_str(body).unwrap_or_default();
        let outer = parsed.get(0).unwrap_or(&parsed);
        let error = outer.get("error").unwrap_or(outer);
        let words = [error, &error["message"], &error["detail"]].into_iter().find_map(Value::as_str);
        let message = words.unwrap_or(if body.trim_start().starts_with('<') { "" } else { body.trim() });
        let lower = body.to_lowercase();
        const OVERFLOW: [&str; 8] = [
            "context_length",
            "context length",
            "context_size",
            "context size",
            "context window",
            "prompt is too long",
            "too many tokens",
            "maximum number of tokens",
        ];
        if status != 429 && (status == 413 || OVERFLOW.iter().any(|sign| lower.contains(sign))) {
            return Self::TooLong { window: error["n_ctx"].as_u64().map(|window| window as usize) };
        }
        let in_body = error["details"]
            .as_array()
            .into_iter()
            .flatten()
            .find_map(|detail| seconds(detail["retryDelay"].as_str()?.trim_end_matches('s')));
        // An error may come with status 200, and its real status in `code`.
        let status = if status < 300 {
            error["code"].as_u64().and_then(|code| u16::try_from(code).ok()).unwrap_or(500)
        } else {
            status
        };
        Self::Refused { status, message: message.into(), wait: retry_after.or(in_body) }
    }

    pub(super) fn may_pass(&self) -> bool {
        match self {
            Self::Refused { status, message, .. } => {
                matches!(status, 408 | 409 | 429 | 500..) && !message.contains("billing")
            }
            other => matches!(other, Self::Unreachable(_) | Self::CutOff),
        }
    }
}

pub(super) fn seconds(text: &str) -> Option<Duration> {
    Duration::try_from_secs_f64(text.trim().parse().ok()?).ok()
}
