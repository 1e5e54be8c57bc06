//! Handles on a text and on a step that are already in the feed.

use super::Turn;
use crate::feed::{Action, Event, Feed, Figure, Item, StepStatus};

/// A message that can still grow or change.
pub struct Text {
    pub(super) feed: Feed,
    pub(super) id: u32,
}

impl Text {
    pub fn append(&self, more: &str) {
        self.feed.emit(Event::Append { id: self.id, text: more.into() });
    }

    pub fn replace(&self, whole: impl Into<String>) {
        self.rewrite(whole.into(), Vec::new());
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

    pub(crate) fn rewrite(&self, whole: String, checked: Vec<Figure>) {
        self.feed.update(self.id, |item| {
            if let Item::Text { text, figures, .. } = item {
                (*text, *figures) = (whole, checked);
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

impl Step {
    pub(super) fn start(turn: &Turn, title: String, parent: Option<u32>) -> Self {
        Self {
            id: turn.add(Item::Step { title, status: StepStatus::Running, detail: String::new(), parent }),
            turn: turn.clone(),
        }
    }

    /// Starts a step under this one.
    pub fn step(&self, title: impl Into<String>) -> Self {
        Self::start(&self.turn, title.into(), Some(self.id))
    }

    pub(crate) fn pending(&self, title: String) -> Self {
        let item = Item::Step { title, status: StepStatus::Pending, detail: String::new(), parent: Some(self.id) };
        Self { id: self.turn.add(item), turn: self.turn.clone() }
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

    pub fn done(&self) {
        self.set(StepStatus::Done);
    }

    /// Marks it as failed. The reason is shown as plain text.
    pub fn fail(&self, reason: impl std::fmt::Display) {
        self.append(&format!("\n\n{}", crate::briefing::markdown::escape(&reason.to_string())));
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
