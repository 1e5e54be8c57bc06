//! One request to a model, through all the tries that it takes.
//!
//! [`Request::call`] repeats what the server refused or lost. After a call that failed for its size,
//! [`Request::adapt_to`] changes the limits, and the caller composes the messages again.

use super::{
    Model, SMALLEST_BUDGET, Shape,
    call::CallProgress,
    fault::Fault,
    learned::{AMPLE_REPLY_TOKENS, Learned, ReplyCap},
    offer::list_models,
    ollama,
    presets::LOCAL_CONTEXT_TOKENS,
    refusal::Refusal,
    reply::ReplyReader,
    tokens::{message_tokens, tokens},
};
use crate::feed::Message;
use candela_engine::{lock, text};
use futures::StreamExt;
use serde_json::{Value, json};
use std::time::{Duration, Instant};
use tokio::time::timeout;

const MOST_TRIES: u32 = 3;
/// One for each field that a server can refuse, and some to spare.
const MOST_CHANGES: u32 = 8;
const LONGEST_WAIT: Duration = Duration::from_secs(60);
/// A server that asks for more than the longest wait gets one more try after this.
const COURTESY_WAIT: Duration = Duration::from_secs(10);
/// A stream may take this many times the timeout of its gaps.
const TIMEOUTS_PER_STREAM: u32 = 5;
const MOST_RESERVED_TOKENS: usize = 4096;

/// Is told what the person may want to see while a call runs.
pub(crate) trait Listener: Send {
    fn text(&mut self, more: &str);
    /// The server has asked for a wait.
    fn wait_started(&mut self, wait: Duration);
    fn wait_ended(&mut self);
}

pub(crate) struct Request<'a> {
    model: &'a Model,
    /// With a shape the reply is JSON and comes whole. Without one it is streamed.
    shape: Option<&'a Shape>,
    /// A lower budget for this request alone.
    budget: Option<usize>,
    /// A higher reply cap for this request alone, and the fault that it is to mend.
    raised_cap: Option<(usize, Fault)>,
    /// Whether this request keeps to the reserved cap, though a fixed one was learned.
    lowers_fixed_cap: bool,
    has_dropped_cap: bool,
    sent_cap: Option<usize>,
    /// Whether this request goes without `response_format`, though the server takes it.
    skips_schema: bool,
    /// Text cannot be taken back, so later tries show none.
    has_shown_text: bool,
    changes: u32,
}

impl<'a> Request<'a> {
    pub fn new(model: &'a Model, shape: Option<&'a Shape>) -> Self {
        Self {
            model,
            shape,
            budget: None,
            raised_cap: None,
            lowers_fixed_cap: false,
            has_dropped_cap: false,
            sent_cap: None,
            skips_schema: false,
            has_shown_text: false,
            changes: 0,
        }
    }

    fn learned(&self) -> Learned {
        *lock(&self.model.learned)
    }

    fn budget(&self) -> usize {
        let lower_limits = [self.budget, self.learned().window(Instant::now())];
        let budget = lower_limits.into_iter().flatten().fold(self.model.endpoint.context_tokens, usize::min);
        budget.max(SMALLEST_BUDGET)
    }

    fn room_within(&self, budget: usize) -> usize {
        let schema_tokens = self.shape.map_or(0, |shape| tokens(&shape.schema.to_string()) + 20);
        budget.saturating_sub(reserved_for_reply(budget) + schema_tokens)
    }

    /// The tokens that the messages may take.
    pub fn room(&self) -> usize {
        self.room_within(self.budget())
    }

    /// Before messages that Ollama might cut, asks whether the server is Ollama. Returns whether they no longer fit.
    pub async fn finds_less_room(&self, messages: &[Message]) -> bool {
        let size = message_tokens(messages);
        let is_safe = !self.model.endpoint.guesses_context || size <= self.room_within(LOCAL_CONTEXT_TOKENS);
        if is_safe || self.learned().has_recent_window_finding(Instant::now()) {
            return false;
        }
        let window = ollama::window(self.model).await;
        lock(&self.model.learned).set_window(window, Instant::now());
        size > self.room()
    }

    /// Makes one call, which leaves its reply in `progress`.
    pub async fn call(
        &mut self,
        messages: &[Message],
        progress: &mut CallProgress,
        listener: &mut dyn Listener,
    ) -> Result<(), Fault> {
        let fault = match self.try_until_answered(messages, progress, listener).await {
            Ok(()) => return Ok(()),
            Err(Fault::Refused(refusal)) if refusal.may_be_unknown_model() => self.offer_models(refusal).await,
            Err(fault) => fault,
        };
        Err(fault.without_secrets(&self.model.endpoint))
    }

    async fn try_until_answered(
        &mut self,
        messages: &[Message],
        progress: &mut CallProgress,
        listener: &mut dyn Listener,
    ) -> Result<(), Fault> {
        let mut tries = 0;
        loop {
            *progress = CallProgress { messages: self.with_schema_if_needed(messages), ..CallProgress::default() };
            let body = self.body(&progress.messages);
            let Err(fault) = self.send(&body, progress, listener).await else {
                if let Some((cap, Fault::RanOnThinking)) = self.raised_cap {
                    lock(&self.model.learned).reply_cap = ReplyCap::Fixed(cap);
                }
                return Ok(());
            };
            let refusal = if let Fault::Refused(refusal) = &fault { Some(refusal) } else { None };
            if let Some(refusal) = refusal
                && self.changes < MOST_CHANGES
                && lock(&self.model.learned).adapt_to(refusal, &body)
            {
                self.changes += 1;
                continue;
            }
            tries += 1;
            let asked_wait = refusal.and_then(|refusal| refusal.wait);
            let is_asking_too_much = tries > 1 && asked_wait > Some(LONGEST_WAIT);
            if tries == MOST_TRIES || !fault.may_pass() || self.has_shown_text || is_asking_too_much {
                return Err(fault);
            }
            // Our own reading of a reply forgives more than the server's check does.
            self.skips_schema |= tries + 1 == MOST_TRIES && refusal.is_some_and(Refusal::is_malformed_reply);
            wait_before_retry(asked_wait, tries, listener).await;
        }
    }

    fn with_schema_if_needed(&self, messages: &[Message]) -> Vec<Message> {
        let mut messages = messages.to_vec();
        if let Some(shape) = self.shape
            && let Some(first) = messages.first_mut()
            && (self.skips_schema || self.learned().needs_schema_in_prompt)
        {
            first.content += "\nReply with one JSON object and nothing else, in this schema: ";
            first.content += &shape.schema.to_string();
        }
        messages
    }

    fn body(&mut self, messages: &[Message]) -> Value {
        let endpoint = &self.model.endpoint;
        let learned = self.learned();
        let mut body = json!({ "model": self.model.name, "messages": messages });
        self.sent_cap = None;
        if let Some(field) = learned.reply_cap_field
            && let Some(cap) = self.reply_cap(&learned)
        {
            body[field] = json!(cap);
            self.sent_cap = Some(cap);
        }
        if learned.takes_temperature && endpoint.temperature.is_some() {
            body["temperature"] = json!(endpoint.temperature);
        }
        if learned.takes_reasoning_effort && endpoint.reasoning_effort.is_some() {
            body["reasoning_effort"] = json!(endpoint.reasoning_effort);
        }
        match self.shape {
            Some(shape) if learned.takes_schema && !self.skips_schema => {
                let json_schema = json!({ "name": shape.name, "strict": true, "schema": shape.schema });
                body["response_format"] = json!({ "type": "json_schema", "json_schema": json_schema });
            }
            Some(_) => {}
            None => {
                if learned.takes_stream_options {
                    body["stream_options"] = json!({ "include_usage": true });
                }
                body["stream"] = json!(true);
            }
        }
        body
    }

    fn reply_cap(&self, learned: &Learned) -> Option<usize> {
        match (&self.raised_cap, learned.reply_cap) {
            (Some((cap, _)), _) => Some(*cap),
            (None, ReplyCap::Fixed(cap)) if self.lowers_fixed_cap => Some(cap.min(reserved_for_reply(self.budget()))),
            (None, ReplyCap::Fixed(cap)) => Some(cap),
            (None, ReplyCap::Reserved) => Some(reserved_for_reply(self.budget())),
            (None, ReplyCap::Absent) => None,
        }
    }

    async fn send(
        &mut self,
        body: &Value,
        progress: &mut CallProgress,
        listener: &mut dyn Listener,
    ) -> Result<(), Fault> {
        let model = self.model;
        let gap_limit = model.endpoint.timeout;
        let total_limit = gap_limit.saturating_mul(TIMEOUTS_PER_STREAM);
        let mut reader = ReplyReader::new(&self.learned());
        let wants_json = self.shape.is_some();
        let shows_text = !wants_json && !self.has_shown_text;
        let mut show = |new_text: String| {
            if shows_text && !new_text.is_empty() {
                listener.text(&new_text);
                self.has_shown_text = true;
            }
        };

        let started = Instant::now();
        let too_late = |_| Fault::Timeout(gap_limit);
        let mut pieces = timeout(gap_limit, model.transport.complete(body)).await.map_err(too_late)??;
        while let Some(piece) = timeout(gap_limit, pieces.next()).await.map_err(too_late)? {
            show(reader.read(&piece?, progress)?);
            if started.elapsed() > total_limit {
                return Err(Fault::Unfinished(total_limit));
            }
        }
        reader.teach(&mut lock(&model.learned));
        // Hosted providers refuse a prompt that is too long.
        if model.endpoint.preset.key_variable.is_none()
            && let Some(window) = ollama::window_of_cut_prompt(progress)
        {
            return Err(Fault::PromptCut { window });
        }
        show(reader.finish(progress, wants_json)?);
        Ok(())
    }

    /// Changes the limits after a failed call, so that another may succeed. Gives the fault back if none can.
    pub fn adapt_to(&mut self, fault: Fault, progress: &CallProgress) -> Result<(), Fault> {
        self.changes += 1;
        let is_adapted = match &fault {
            _ if self.changes > MOST_CHANGES => false,
            // It was the higher cap that did not fit.
            Fault::TooLong { .. } if self.raised_cap.is_some() => {
                return Err(self.raised_cap.take().map_or(fault, |(_, first_fault)| first_fault));
            }
            Fault::TooLong { window } => self.shrink(*window, &progress.messages),
            Fault::PromptCut { window } => self.shrink(Some(*window), &progress.messages),
            Fault::RanOnThinking if self.sent_cap.is_some() => self.drop_cap(),
            // No cap was sent, so it was the server's default.
            Fault::RanOnThinking => self.raise_cap(AMPLE_REPLY_TOKENS, &fault),
            // A model that goes round in circles would use any cap, so it gets only a little more.
            Fault::RanOn if self.shape.is_some() => self.sent_cap.is_some_and(|cap| self.raise_cap(cap * 2, &fault)),
            _ => false,
        };
        if is_adapted { Ok(()) } else { Err(fault) }
    }

    /// Only once: a server that insists on its cap would otherwise be paid for the same thinking again and again.
    fn drop_cap(&mut self) -> bool {
        if self.has_dropped_cap || self.raised_cap.is_some() {
            return false;
        }
        self.has_dropped_cap = true;
        lock(&self.model.learned).reply_cap = ReplyCap::Absent;
        true
    }

    fn raise_cap(&mut self, cap: usize, fault: &Fault) -> bool {
        if self.raised_cap.is_some() || self.learned().reply_cap_field.is_none() {
            return false;
        }
        self.raised_cap = Some((cap, fault.clone()));
        true
    }

    /// A window that the server has shown holds for everyone, for a while. A guess holds for this request alone.
    fn shrink(&mut self, window: Option<usize>, refused: &[Message]) -> bool {
        let budget = self.budget();
        let size = message_tokens(refused);
        let mut learned = lock(&self.model.learned);
        // A cap that was raised for thinking counts against the window too, so it goes first.
        if matches!(learned.reply_cap, ReplyCap::Fixed(_)) && !self.lowers_fixed_cap {
            self.lowers_fixed_cap = true;
            return true;
        }
        match window {
            Some(window) if window < budget => learned.set_window(Some(window), Instant::now()),
            _ => self.budget = Some((budget / 2).min(size)),
        }
        drop(learned);
        // Another request may have lowered the shared window since these messages were composed.
        self.budget() < budget || size > budget
    }

    /// Adds the server's models to its refusal, those with the most similar name first.
    async fn offer_models(&self, refusal: Refusal) -> Fault {
        let model = self.model;
        let mut offered = list_models(&model.transport, &model.endpoint).await.unwrap_or_default();
        if offered.is_empty() || offered.contains(&model.name) {
            return Fault::Refused(refusal);
        }
        let wanted = text::words(&model.name);
        let shared_words = |name: &String| text::words(name).iter().filter(|word| wanted.contains(word)).count();
        offered.sort_by_cached_key(|name| std::cmp::Reverse(shared_words(name)));
        Fault::UnknownModel { model: model.name.clone(), offered, refusal }
    }
}

fn reserved_for_reply(budget: usize) -> usize {
    (budget / 5).min(MOST_RESERVED_TOKENS)
}

async fn wait_before_retry(asked: Option<Duration>, tries: u32, listener: &mut dyn Listener) {
    let Some(asked) = asked else {
        let backoff = Duration::from_millis(200 << tries).mul_f64(0.5 + fastrand::f64());
        return tokio::time::sleep(backoff).await;
    };
    let wait = if asked > LONGEST_WAIT { COURTESY_WAIT } else { asked };
    listener.wait_started(wait);
    tokio::time::sleep(wait).await;
    listener.wait_ended();
}
