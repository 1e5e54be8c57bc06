//! Starting and stopping turns.

use super::Conversation;
use crate::{failure::Failure, quotas::Slot};
use candela_agents::{
    OpenPrompt, Request, Turn,
    feed::{Event, Item, Log, Said, Speaker, Transcript, TurnStatus},
    is_typed_sql,
};
use candela_engine::{error_text, lock, panic_text, text};
use futures::FutureExt;
use std::{panic::AssertUnwindSafe, sync::Arc};
use tokio_util::sync::{CancellationToken, DropGuard};

const LONGEST_MESSAGE: usize = 100_000;
const FETCHES: &str = "fetch";

pub(crate) struct Start {
    pub text: String,
    pub request: Request,
    /// Removes this turn and the later ones first.
    pub replace: Option<u32>,
    /// Makes a repeat of the same send harmless.
    pub key: Option<String>,
    /// Whether nobody is there to answer a prompt.
    pub unattended: bool,
}

impl Start {
    pub fn message(text: &str) -> Self {
        Self { text: text.trim().into(), request: Request::Answer, replace: None, key: None, unattended: false }
    }
}

/// The right to change the feed. Only one turn or edit holds it at a time.
pub(super) struct Busy {
    conversation: Arc<Conversation>,
    pub stop: CancellationToken,
    slot: Option<Slot>,
}

impl Drop for Busy {
    fn drop(&mut self) {
        // First, so that whoever waits for this turn finds its place free.
        self.slot = None;
        self.conversation.running.send_replace(None);
    }
}

fn check_length(message: &str) -> Result<(), Failure> {
    if message.is_empty() {
        return Err(Failure::invalid("The message is empty."));
    }
    if message.len() > LONGEST_MESSAGE {
        return Err(Failure::too_large(format!("A message may be {} bytes at most.", text::grouped(LONGEST_MESSAGE))));
    }
    Ok(())
}

impl Conversation {
    pub(super) fn claim(self: &Arc<Self>) -> Result<Busy, Failure> {
        let stop = self.app.shutdown.child_token();
        let is_claimed = self.running.send_if_modified(|running| {
            if running.is_some() {
                return false;
            }
            *running = Some(stop.clone());
            true
        });
        if !is_claimed {
            return Err(Failure::conflict("An answer is still being made. Wait for it, or stop it."));
        }
        Ok(Busy { conversation: self.clone(), stop, slot: None })
    }

    /// A claim that counts among the running turns.
    pub(super) fn claim_for_work(self: &Arc<Self>) -> Result<Busy, Failure> {
        let mut busy = self.claim()?;
        busy.slot = Some(self.app.quotas.take_slot(&self.owner)?);
        Ok(busy)
    }

    /// Returns once the message is on disk. The answer follows as events.
    pub async fn start(self: &Arc<Self>, start: Start) -> anyhow::Result<u32> {
        // Its own task, so that a caller who hangs up cannot leave a turn half begun.
        tokio::spawn(self.clone().begin_once(start)).await?
    }

    pub(super) async fn begin(self: Arc<Self>, start: Start) -> anyhow::Result<u32> {
        check_length(&start.text)?;
        self.settle().await;
        if self.app.reserve_disk(&self.owner, start.text.len() as u64).await.is_err() {
            // Undo and Clear must make room, though what they removed is still on disk.
            let _busy = self.claim()?;
            self.discard_removed().await?;
            self.app.reserve_disk(&self.owner, start.text.len() as u64).await?;
        }
        self.offer_pipelines(&start.text).await?;
        let is_built_in = self.is_for_interpreter(&start).await?;
        let busy = self.claim_for_work()?;
        if let Some(turn) = start.replace {
            if self.feed.read(|log| log.exchange(turn).is_none()) {
                return Err(Failure::not_found("turn").into());
            }
            let replacement = self.feed.read(Log::next_turn);
            self.remove_from(turn, Some(replacement)).await?;
        } else {
            self.discard_removed().await?;
            self.release_names_of_undone_tables().await?;
        }
        self.retitle(Some(self.first_question().as_deref().unwrap_or(&start.text))).await?;
        let turn = self.feed.start_turn(&start.text, is_built_in);
        self.index(turn);
        self.record_retry_key(turn, &start);
        if let Request::Fetch { function, args, .. } = &start.request {
            self.record(FETCHES, turn, "", &(function, args));
        }
        if let Err(error) = self.app.store.flush().await {
            self.feed.emit(Event::Removed { from_turn: turn });
            return Err(error);
        }
        self.call_hooks(&[Said::new("User", &start.text)]);
        tokio::spawn(self.run(turn, start, busy));
        Ok(turn)
    }

    async fn is_for_interpreter(&self, start: &Start) -> anyhow::Result<bool> {
        if self.app.settings().models.is_some() || !matches!(start.request, Request::Answer) {
            return Ok(false);
        }
        let (tables, _) = self.catalogs().await?;
        Ok(!is_typed_sql(&start.text, &tables, false))
    }

    async fn run(self: Arc<Self>, turn: u32, start: Start, busy: Busy) {
        let started = std::time::Instant::now();
        let work = async {
            let handle = Turn::open(self.turn_setup(turn, &start.text, start.unattended).await?).await?;
            anyhow::Ok(self.app.agents.run(&handle, start.request, &self.contexts).await)
        };
        let outcome = busy.stop.run_until_cancelled(AssertUnwindSafe(work).catch_unwind()).await;
        lock(&self.prompts).clear();
        match outcome {
            None if self.app.shutdown.is_cancelled() => self.interrupt(turn),
            None => self.feed.end_turn(turn, TurnStatus::Stopped),
            Some(Ok(Ok(status))) => self.feed.end_turn(turn, status),
            Some(Ok(Err(error))) => self.fail(turn, error_text(&error)),
            Some(Err(panic)) => {
                self.fail(turn, format!("Candela failed here, which is a bug: {}", panic_text(panic.as_ref())));
            }
        }
        let status = self.feed.read(|log| log.exchange(turn)?.status);
        self.app.metrics.turn_ended(status.unwrap_or(TurnStatus::Interrupted), started.elapsed());
        let transcript =
            self.feed.read(|log| Transcript::of(log.exchange(turn).map(std::slice::from_ref).unwrap_or_default()));
        self.index(turn);
        // The hooks heard the person's message when the turn began.
        self.call_hooks(transcript.said().get(1..).unwrap_or_default());
    }

    fn fail(&self, turn: u32, text: String) {
        self.feed.add(turn, &Speaker::named("Candela"), Item::Error { text, detail: None });
        self.feed.end_turn(turn, TurnStatus::Failed);
    }

    fn call_hooks(&self, messages: &[Said]) {
        for said in messages {
            for hook in &self.app.hooks {
                if std::panic::catch_unwind(AssertUnwindSafe(|| hook(said))).is_err() {
                    tracing::error!("An after_message hook panicked.");
                }
            }
        }
    }

    /// A turn shows as ended a moment before it lets go, and the next request may come in between.
    pub(super) async fn settle(&self) {
        if self.feed.read(|log| log.exchanges.last().is_some_and(|last| last.status.is_some())) {
            let _ = tokio::time::timeout(std::time::Duration::from_secs(10), self.idle()).await;
        }
    }

    pub async fn idle(&self) {
        let _ = self.running.subscribe().wait_for(Option::is_none).await;
    }

    /// Returns once the turn has ended.
    pub async fn stop(&self) {
        let mut running = self.running.subscribe();
        let token = running.borrow_and_update().clone();
        if let Some(token) = token {
            token.cancel();
            let _ = running.changed().await;
        }
    }

    pub fn stop_on_drop(&self) -> Option<DropGuard> {
        self.running.borrow().clone().map(CancellationToken::drop_guard)
    }

    /// The ids of the results of this turn and the later ones.
    pub(super) fn result_ids(&self, from_turn: u32) -> Vec<String> {
        self.feed.read(|log| {
            let exchanges = log.exchanges.iter().filter(|exchange| exchange.turn >= from_turn);
            exchanges.flat_map(|exchange| exchange.results()).map(|result| result.id).collect()
        })
    }

    /// The call that a turn made, if it came from a form.
    pub async fn fetch_of(&self, turn: u32) -> anyhow::Result<Option<Request>> {
        let call = self.app.store.records(&self.id, FETCHES, turn).await?.pop();
        Ok(call.map(|(function, args)| Request::Fetch { function, args, fresh: true }))
    }

    pub fn prompt(&self, item: u32) -> Result<OpenPrompt, Failure> {
        lock(&self.prompts).get(&item).cloned().ok_or_else(|| Failure::conflict("This question is no longer open."))
    }
}
