//! Handles on a text and on a step that are already in the feed.

use super::Turn;
use crate::{
    feed::{Action, Event, Feed, Figure, Item, Lineage, StepRole, StepStatus, WrittenKey},
    markdown,
};

/// A message that can still grow or change.
pub struct Text {
    pub(super) feed: Feed,
    pub(super) id: u32,
}

impl Text {
    /// Adds Markdown at its end.
    pub fn append(&self, more: &str) {
        self.feed.emit(Event::Append { id: self.id, text: more.into() });
    }

    /// Replaces all of its Markdown.
    pub fn replace(&self, whole: impl Into<String>) {
        self.feed.update(self.id, |item| {
            if let Item::Text { text, .. } = item {
                *text = whole.into();
            }
        });
    }

    /// Adds a footer button that sends `message` as the person's next one.
    pub fn action(&self, label: impl Into<String>, message: impl Into<String>) -> &Self {
        self.feed.update(self.id, |item| {
            if let Item::Text { actions, .. } = item {
                actions.push(Action { label: label.into(), message: message.into() });
            }
        });
        self
    }

    /// Replaces its Markdown, and records its figures, the results that it explains, and what it was made from.
    pub(crate) fn show_checked(
        &self,
        whole: String,
        checked: Vec<Figure>,
        explained: Vec<String>,
        made_from: Lineage,
        is_stale: bool,
    ) {
        self.feed.update(self.id, |item| {
            if let Item::Text { text, figures, about, lineage, stale, .. } = item {
                *text = whole;
                *figures = checked;
                *about = explained;
                *lineage = Some(made_from);
                *stale = is_stale;
            }
        });
    }
}

/// A step of the work. One that is dropped unfinished ends with its turn, as failed or stopped.
#[must_use = "call `done` or `fail`"]
pub struct Step {
    turn: Turn,
    pub(super) id: u32,
}

impl Turn {
    pub(crate) fn step_with_role(&self, title: impl Into<String>, role: StepRole) -> Step {
        Step::start(self, title.into(), self.parent, Some(role))
    }
}

impl Step {
    pub(super) fn start(turn: &Turn, title: String, parent: Option<u32>, role: Option<StepRole>) -> Self {
        Self::add(turn, title, StepStatus::Running, parent, role)
    }

    fn add(turn: &Turn, title: String, status: StepStatus, parent: Option<u32>, role: Option<StepRole>) -> Self {
        let id = turn.add(Item::Step { title, status, detail: String::new(), parent, role, wrote: Vec::new() });
        Self { id, turn: turn.clone() }
    }

    /// Starts a step under this one.
    pub fn step(&self, title: impl Into<String>) -> Self {
        Self::start(&self.turn, title.into(), Some(self.id), None)
    }

    pub(crate) fn pending(&self, title: String, agent: &str) -> Self {
        Self::add(&self.turn.speaking_as(agent, None), title, StepStatus::Pending, Some(self.id), None)
    }

    pub(crate) fn record_writes(&self, keys: Vec<WrittenKey>) {
        self.turn.feed().update(self.id, |item| {
            if let Item::Step { wrote, .. } = item {
                *wrote = keys;
            }
        });
    }

    /// Adds Markdown to its detail.
    pub fn append(&self, more: &str) {
        self.turn.feed().emit(Event::Append { id: self.id, text: more.into() });
    }

    /// Replaces its detail.
    pub fn replace(&self, whole: impl Into<String>) {
        self.turn.feed().update(self.id, |item| {
            if let Item::Step { detail, .. } = item {
                *detail = whole.into();
            }
        });
    }

    /// Marks it as done.
    pub fn done(&self) {
        self.set(StepStatus::Done);
    }

    /// Marks it as failed. The reason is shown as plain text.
    pub fn fail(&self, reason: impl std::fmt::Display) {
        self.append(&format!("\n\n{}", markdown::escape(&reason.to_string())));
        self.set(StepStatus::Failed);
    }

    pub(crate) fn set(&self, new: StepStatus) {
        self.turn.feed().update(self.id, |item| {
            if let Item::Step { status, .. } = item {
                *status = new;
            }
        });
    }
}
