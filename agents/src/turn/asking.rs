//! Model calls on behalf of a turn: fitted to the budget, shown while they wait, and recorded.

use super::{Step, Turn};
use crate::{
    feed::Message,
    model::{CallProgress, Listener, Model, Request, Shape, extract, fit_messages, tokens},
    words::calls_for_statistics,
};
use anyhow::{Context as _, anyhow};
use candela_engine::sql;
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use std::time::{Duration, Instant};

/// A shorter wait would only flicker on the page.
const SHORTEST_SHOWN_WAIT: Duration = Duration::from_secs(1);
/// For what the server adds around the messages.
const SPARE_TOKENS: usize = 16;

/// Makes the messages for a number of tokens.
type Compose<'a> = &'a (dyn Fn(usize) -> anyhow::Result<Vec<Message>> + Sync);
/// Makes a template's values, whose text together takes no more than a number of tokens.
pub(crate) type Fill<'a> = &'a (dyn Fn(usize) -> Value + Sync);

impl Turn {
    /// Whether a model is connected. Without one, [`Self::complete`] and [`Self::complete_as`] fail.
    pub fn has_model(&self) -> bool {
        self.setup().settings.models.is_some()
    }

    /// Asks this agent's model for text. Messages that pass the token budget are cut.
    pub async fn complete(&self, messages: &[Message]) -> anyhow::Result<String> {
        self.call(&|room| Ok(fit_messages(messages.to_vec(), room)), None, &mut |_| {}).await
    }

    /// Asks this agent's model to fill a struct.
    pub async fn complete_as<T: DeserializeOwned + JsonSchema>(&self, messages: &[Message]) -> anyhow::Result<T> {
        self.structured(&|room| Ok(fit_messages(messages.to_vec(), room)), &Shape::of::<T>("reply")).await
    }

    /// What the model is told of the dialect, and of the statistics if the question calls for them.
    pub(crate) fn guide_to_sql(&self) -> String {
        let guide = sql::dialect_guide_for(self.engine());
        if calls_for_statistics(&self.question()) { format!("{guide}\n{}", sql::statistics_guide()) } else { guide }
    }

    pub(crate) async fn ask<T: DeserializeOwned>(&self, shape: &Shape, fill: Fill<'_>) -> anyhow::Result<T> {
        self.structured(&|room| self.compose(shape.name, fill, room), shape).await
    }

    /// The text that is returned must replace what `on_text` was given, which may turn out to have been the model's
    /// thinking, or the start of a reply that had to be asked for again.
    pub(crate) async fn stream(
        &self,
        template: &str,
        fill: Fill<'_>,
        on_text: &mut (dyn FnMut(&str) + Send),
    ) -> anyhow::Result<String> {
        self.call(&|room| self.compose(template, fill, room), None, on_text).await
    }

    fn compose(&self, template: &str, fill: Fill<'_>, room: usize) -> anyhow::Result<Vec<Message>> {
        let render = |values: &Value| self.setup().settings.prompts.render(template, values);
        // With every value blank but present, what is left is the template's own wording.
        let mut blank_values = Map::new();
        if let Value::Object(values) = fill(0) {
            blank_values.extend(values.into_iter().map(|(name, _)| (name, Value::from(" "))));
        }
        let wording_tokens: usize = render(&Value::Object(blank_values))?.iter().map(|text| tokens(text)).sum();
        let [system, user] = render(&fill(room.saturating_sub(wording_tokens + SPARE_TOKENS)))?;
        Ok(fit_messages(vec![Message::new("system", system), Message::new("user", user)], room))
    }

    /// A reply that does not parse gets one more try, with the schema spelled out in the prompt.
    async fn structured<T: DeserializeOwned>(&self, compose: Compose<'_>, shape: &Shape) -> anyhow::Result<T> {
        let first_reply = self.call(compose, Some(shape), &mut |_| {}).await?;
        if let Ok(parsed) = extract(&first_reply, shape) {
            return Ok(parsed);
        }
        self.model()?.spell_out_schemas();
        let second_reply = self.call(compose, Some(shape), &mut |_| {}).await?;
        extract(&second_reply, shape).map_err(|cause| {
            anyhow!(
                "The model did not reply in the form that was asked for ({cause}). \
                 Ask again, or use a more capable model."
            )
        })
    }

    fn model(&self) -> anyhow::Result<&Model> {
        let models = self.setup().settings.models.as_ref().context("This needs a model, and none is connected.")?;
        Ok(models.for_agent(&self.speaker.name))
    }

    async fn call(
        &self,
        compose: Compose<'_>,
        shape: Option<&Shape>,
        on_text: &mut (dyn FnMut(&str) + Send),
    ) -> anyhow::Result<String> {
        let model = self.model()?;
        let mut request = Request::new(model, shape);
        let mut listener = FeedListener { turn: self, on_text, wait_step: None };
        loop {
            let messages = compose(request.room())?;
            if request.finds_less_room(&messages).await {
                continue;
            }
            let mut recorder = CallRecorder {
                turn: self,
                model: model.name(),
                started: Instant::now(),
                progress: CallProgress::default(),
                error: Some("It was stopped.".into()),
            };
            let outcome = request.call(&messages, &mut recorder.progress, &mut listener).await;
            recorder.error = outcome.as_ref().err().map(ToString::to_string);
            match outcome {
                Ok(()) => return Ok(recorder.progress.reply.clone()),
                Err(fault) => request.adapt_to(fault, &recorder.progress)?,
            }
        }
    }
}

/// Passes on a call's text, and shows its waits as steps.
struct FeedListener<'a> {
    turn: &'a Turn,
    on_text: &'a mut (dyn FnMut(&str) + Send),
    wait_step: Option<Step>,
}

impl Listener for FeedListener<'_> {
    fn text(&mut self, more: &str) {
        (self.on_text)(more);
    }

    fn wait_started(&mut self, wait: Duration) {
        if wait >= SHORTEST_SHOWN_WAIT {
            let seconds = wait.as_secs_f64().ceil();
            self.wait_step = Some(self.turn.step(format!("Wait {seconds} s for the model server's rate limit")));
        }
    }

    fn wait_ended(&mut self) {
        if let Some(step) = self.wait_step.take() {
            step.done();
        }
    }
}

/// Records a call when it ends, also if it ends by being dropped.
struct CallRecorder<'a> {
    turn: &'a Turn,
    model: &'a str,
    started: Instant,
    progress: CallProgress,
    error: Option<String>,
}

impl Drop for CallRecorder<'_> {
    fn drop(&mut self) {
        let progress = std::mem::take(&mut self.progress);
        let call = progress.into_call(&self.turn.speaker.name, self.model, self.error.take(), self.started.elapsed());
        self.turn.record_call(call);
    }
}
