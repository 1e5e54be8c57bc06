//! The events of a conversation's log. They are stored as JSON, so a field may be added but never changed.

use super::Lineage;
use candela_engine::{Column, chart::Chart, params::Form};
use chrono::{DateTime, Utc};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct Speaker {
    pub name: String,
    pub avatar: Option<String>,
}

impl Speaker {
    /// A speaker with no avatar.
    pub fn named(name: &str) -> Self {
        Self { name: name.into(), avatar: None }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StepStatus {
    Pending,
    Running,
    Done,
    Failed,
    Stopped,
}

/// How a turn ended.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
#[schemars(transform = candela_engine::schema::plain_variants)]
#[non_exhaustive]
pub enum TurnStatus {
    /// It has an answer, which may say that it is not whole.
    Answered,
    /// The message was not understood, or more was needed to answer it.
    Declined,
    /// An error ended it.
    Failed,
    /// The person stopped it.
    Stopped,
    /// The server stopped while it ran.
    Interrupted,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PromptState {
    Open,
    Answered,
    Expired,
    Closed,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Reaction {
    Up,
    Down,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct Cell {
    pub row: usize,
    pub column: usize,
}

/// `start` and `end` count UTF-16 units of the item's Markdown text.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct Figure {
    pub start: usize,
    pub end: usize,
    pub supported: bool,
    pub reason: String,
    pub cells: Vec<Cell>,
    /// The id of the result that `cells` are in.
    #[serde(default)]
    pub result: Option<String>,
}

/// The figures of a text that no result supports, as they are written.
pub fn unsupported_figures(text: &str, figures: &[Figure]) -> Vec<String> {
    let units: Vec<u16> = text.encode_utf16().collect();
    let written = |figure: &Figure| String::from_utf16_lossy(units.get(figure.start..figure.end).unwrap_or_default());
    figures.iter().filter(|figure| !figure.supported).map(written).collect()
}

/// A footer button that sends `message` as the next question.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct Action {
    pub label: String,
    pub message: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StepRole {
    /// One plan, with its steps under it.
    Round,
    /// A query that was written again after an error or a doubt.
    Repair,
    /// A role that a later release added.
    #[serde(other)]
    Other,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct WrittenKey {
    pub key: String,
    /// The id of the result that its value was made from.
    pub result: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "its stored form is flat, and a turn has few items")]
pub enum Item {
    Text {
        text: String,
        stale: bool,
        figures: Vec<Figure>,
        actions: Vec<Action>,
        /// The ids of the results that it explains.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        #[ts(as = "Option<Vec<String>>", optional)]
        about: Vec<String>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        #[ts(optional)]
        lineage: Option<Lineage>,
    },
    Step {
        title: String,
        status: StepStatus,
        detail: String,
        parent: Option<u32>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        #[ts(optional)]
        role: Option<StepRole>,
        /// The keys that a library user's agent wrote. Their values are held in memory only.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        #[ts(as = "Option<Vec<WrittenKey>>", optional)]
        wrote: Vec<WrittenKey>,
    },
    Result {
        result: String,
        sql: Option<String>,
        columns: Vec<Column>,
        rows: usize,
        notes: Vec<String>,
        warnings: Vec<String>,
        /// Later queries read it as the table of this name. Without one, it is `result_` and the item's id.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        #[ts(optional)]
        name: Option<String>,
        /// What the plan asked of it.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        #[ts(optional)]
        title: Option<String>,
        /// What its rows show, in Markdown. It leads an answer that has no explanation.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        #[ts(optional)]
        finding: Option<String>,
        /// The question that it answers, worded to stand alone.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        #[ts(optional)]
        question: Option<String>,
        /// The id of the step that made it. Steps are numbered in the plan's order.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        #[ts(optional)]
        step: Option<u32>,
        /// A look on the way, which is never the answer.
        #[serde(default)]
        #[ts(as = "Option<bool>", optional)]
        probe: bool,
        /// Whether a query that it reads was edited after it ran.
        #[serde(default)]
        #[ts(as = "Option<bool>", optional)]
        stale: bool,
        /// Whether the person edited its query.
        #[serde(default)]
        #[ts(as = "Option<bool>", optional)]
        edited: bool,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        #[ts(optional)]
        lineage: Option<Lineage>,
    },
    Chart {
        result: String,
        chart: Option<Chart>,
        custom: Value,
    },
    Prompt {
        text: String,
        form: Form,
        state: PromptState,
        expires: Option<DateTime<Utc>>,
    },
    Error {
        text: String,
        detail: Option<String>,
    },
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(tag = "type", rename_all = "snake_case")]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "events are written out at once, and never held in bulk")]
pub enum Event {
    TurnStarted {
        turn: u32,
        text: String,
        at: DateTime<Utc>,
        built_in: bool,
    },
    TurnEnded {
        turn: u32,
        status: TurnStatus,
    },
    /// Adds an item, or replaces the one with this id.
    Item {
        turn: u32,
        id: u32,
        speaker: Speaker,
        at: DateTime<Utc>,
        item: Item,
    },
    /// Adds to a text, or to a step's detail.
    Append {
        id: u32,
        text: String,
    },
    Removed {
        from_turn: u32,
    },
    Reaction {
        turn: u32,
        reaction: Option<Reaction>,
    },
    TablesChanged,
}
