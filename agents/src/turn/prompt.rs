//! An agent pauses, and asks the person with a form.

use super::Turn;
use crate::feed::{Item, PromptState};
use anyhow::bail;
use candela_engine::{
    Error, Values, lock,
    params::{Choice, Field, FieldType, Form, Params},
};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::Value;
use std::{
    sync::{Arc, Mutex},
    time::Duration,
};
use tokio::sync::oneshot;

type Parse<T> = Arc<dyn Fn(&Values) -> Result<T, String> + Send + Sync>;

/// A question for the person, whose answer is a `T`.
#[must_use]
pub struct Prompt<T> {
    text: String,
    params: Result<Params, Error>,
    parse: Parse<T>,
    timeout: Duration,
    timeout_message: String,
}

impl Prompt<String> {
    /// Asks for a line of text.
    pub fn text(question: impl Into<String>) -> Self {
        Self::single(question.into(), None)
    }

    /// Asks for one of these options.
    pub fn choice(question: impl Into<String>, options: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::single(question.into(), Some(options.into_iter().map(|option| Choice::plain(option.into())).collect()))
    }

    fn single(question: String, options: Option<Vec<Choice>>) -> Self {
        let mut field = Field::new("answer", FieldType::Text);
        field.required = true;
        field.options = options;
        Self::over(
            question,
            Ok(Params::new(vec![field])),
            Arc::new(|values| Ok(values.get("answer").and_then(Value::as_str).unwrap_or_default().into())),
        )
    }
}

impl<T: 'static> Prompt<T> {
    /// A form made from a struct, as a function's is.
    pub fn form(question: impl Into<String>) -> Self
    where
        T: DeserializeOwned + JsonSchema,
    {
        Self::over(
            question.into(),
            Params::of::<T>(),
            Arc::new(|values| serde_json::from_value(Value::Object(values.clone())).map_err(|error| error.to_string())),
        )
    }

    pub(crate) fn over(text: String, params: Result<Params, Error>, parse: Parse<T>) -> Self {
        Self {
            text,
            params,
            parse,
            timeout: Duration::from_secs(600),
            timeout_message: "There was no answer in time. Ask again when you are ready.".into(),
        }
    }

    /// Keeps Submit disabled, with `hint` as the reason, until the answer passes.
    pub fn accept_if(self, hint: impl Into<String>, predicate: impl Fn(&T) -> bool + Send + Sync + 'static) -> Self {
        let parse = self.parse.clone();
        let hint = hint.into();
        Self {
            parse: Arc::new(move |values| {
                parse(values).and_then(|answer| if predicate(&answer) { Ok(answer) } else { Err(hint.clone()) })
            }),
            ..self
        }
    }

    /// Ten minutes by default. Past it, `prompt_user` fails with this message.
    pub fn timeout(self, timeout: Duration, message: impl Into<String>) -> Self {
        Self { timeout, timeout_message: message.into(), ..self }
    }
}

/// The other end of a prompt, through which the answer arrives.
#[derive(Clone)]
pub struct OpenPrompt {
    params: Params,
    check: Parse<()>,
    reply: Arc<Mutex<Option<oneshot::Sender<Values>>>>,
}

impl OpenPrompt {
    pub async fn form(&self, values: &Values) -> Result<Form, Error> {
        let mut form = self.params.settle(values).await?;
        let given = form.arguments();
        form.problem = form.problem.or_else(|| (self.check)(&given).err());
        Ok(form)
    }

    pub async fn answer(&self, values: &Values) -> Result<(), Error> {
        let values = self.params.validate(values).await?;
        (self.check)(&values).map_err(Error::new)?;
        let closed = || Error::new("This question is no longer open.");
        let reply = lock(&self.reply).take().ok_or_else(closed)?;
        reply.send(values).map_err(|_| closed())
    }
}

/// There is nobody to answer a prompt, as on the command line.
#[derive(Debug, thiserror::Error)]
#[error("More is needed to answer this. {0}")]
pub(crate) struct Unanswered(String);

impl Turn {
    /// Shows a form and waits for the answer. The form survives a reload of the page.
    pub async fn prompt_user<T: 'static>(&self, prompt: Prompt<T>) -> anyhow::Result<T> {
        let (sender, receiver) = oneshot::channel();
        let parse = prompt.parse.clone();
        let open = OpenPrompt {
            params: prompt.params?.remembering(),
            check: Arc::new(move |values| parse(values).map(drop)),
            reply: Arc::new(Mutex::new(Some(sender))),
        };
        let form = open.form(&Values::new()).await?;
        let expires = chrono::TimeDelta::from_std(prompt.timeout)
            .ok()
            .and_then(|wait| chrono::Utc::now().checked_add_signed(wait));
        let params = open.params.clone();
        // The prompt takes answers before anyone can see it.
        let id = self.feed().add_with(self.number(), &self.speaker, |id| {
            self.setup().host.open_prompt(id, open);
            Item::Prompt { text: prompt.text.clone(), form, state: PromptState::Open, expires }
        });
        let pause = self.meter().pause();
        let outcome = tokio::time::timeout(prompt.timeout, receiver).await;
        drop(pause);
        // The answer may be among other options than those that were first shown.
        let answered_form = match &outcome {
            Ok(Ok(values)) => params.settle(values).await.ok(),
            _ => None,
        };
        self.feed().update(id, |item| {
            let Item::Prompt { form, state, .. } = item else { return };
            *state = match &outcome {
                Ok(Ok(values)) => {
                    if let Some(answered) = &answered_form {
                        form.clone_from(answered);
                    }
                    for field in &mut form.fields {
                        field.value = values.get(&field.name).cloned().unwrap_or_default();
                    }
                    form.problem = None;
                    PromptState::Answered
                }
                Ok(Err(_)) => PromptState::Closed,
                Err(_) => PromptState::Expired,
            };
        });
        match outcome {
            Ok(Ok(values)) => (prompt.parse)(&values).map_err(anyhow::Error::msg),
            Ok(Err(_)) => bail!(Unanswered(prompt.text)),
            Err(_) => bail!(prompt.timeout_message),
        }
    }
}
