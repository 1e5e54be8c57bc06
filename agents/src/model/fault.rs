//! Every way in which a model call fails, each as one message that says what to do.

use super::{endpoint::Endpoint, refusal::Refusal};
use candela_engine::text;
use std::time::Duration;

#[derive(Debug, Clone, thiserror::Error)]
pub(crate) enum Fault {
    #[error("The model server could not be reached: {0}. Check that it runs, and check CANDELA_MODEL_URL.")]
    Unreachable(String),
    #[error("The model did not answer in {} s. Try again, or raise --model-timeout.", .0.as_secs())]
    Timeout(Duration),
    #[error("The model's reply did not end in {} s. Try again, or raise --model-timeout.", .0.as_secs())]
    Unfinished(Duration),
    #[error("The model's reply was cut off. Try again.")]
    CutOff,
    #[error("The model's reply ran past its length limit. Ask something narrower, or raise CANDELA_CONTEXT_TOKENS.")]
    RanOn,
    #[error(
        "The model reached its length limit while it was still thinking. \
         Lower --reasoning-effort, or give the model a larger context."
    )]
    RanOnThinking,
    #[error("The model's reply was too large, and was dropped. Try again, or use another model.")]
    Oversized,
    #[error("The model gave no answer{0}. Try again, in other words.")]
    Empty(String),
    #[error("The server's reply is not a chat completion. Check CANDELA_MODEL_URL; it usually ends in /v1.")]
    NotACompletion,
    #[error("The request is too long for this model, even at its smallest. Use a model with a larger context.")]
    TooLong { window: Option<usize> },
    #[error(
        "The model server read only part of the request. \
         Give the model a larger context; in Ollama, set OLLAMA_CONTEXT_LENGTH."
    )]
    PromptCut { window: usize },
    #[error(
        "The model server does not know the model \"{model}\" ({}). It offers: {}. \
         Pick one with CANDELA_MODEL or --model.",
        .refusal.quoted(),
        text::some_of(.offered, 20)
    )]
    UnknownModel { model: String, offered: Vec<String>, refusal: Refusal },
    #[error("{}", .0.advice())]
    Refused(Refusal),
}

impl Fault {
    /// Whether the same request may succeed a moment later.
    pub(super) fn may_pass(&self) -> bool {
        match self {
            Self::Refused(refusal) => refusal.may_pass(),
            other => matches!(other, Self::Unreachable(_) | Self::CutOff),
        }
    }

    /// The message for someone who is filling in the set-up form, and so has set no variable.
    pub(super) fn at_set_up(&self) -> String {
        match self {
            Self::Unreachable(cause) => format!("The server could not be reached: {cause}. Check the URL."),
            Self::NotACompletion => "This is no OpenAI-compatible server. Its URL usually ends in /v1.".into(),
            Self::UnknownModel { model, offered, .. } => {
                format!("The server has no model \"{model}\". It offers: {}.", text::some_of(offered, 20))
            }
            Self::Refused(refusal) => refusal.advice_at_set_up(),
            other => other.to_string(),
        }
    }

    /// Takes the key and the headers' values out of whatever the server said.
    pub(super) fn without_secrets(mut self, endpoint: &Endpoint) -> Self {
        match &mut self {
            Self::Refused(Refusal { message, .. })
            | Self::UnknownModel { refusal: Refusal { message, .. }, .. }
            | Self::Unreachable(message)
            | Self::Empty(message) => *message = endpoint.hide_secrets(message),
            _ => {}
        }
        self
    }
}

/// Why a model call failed, for someone who is filling in the set-up form.
pub(crate) fn words_at_set_up(error: &anyhow::Error) -> String {
    error.downcast_ref::<Fault>().map_or_else(|| error.to_string(), Fault::at_set_up)
}
