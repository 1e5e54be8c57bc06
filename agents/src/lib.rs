//! Candela's planner, agents, model client and feed.
//!
//! This crate is an inner part of `candela`, which re-exports what is meant for library users.

// The derive macro writes `::candela::…`, so the built-in agents can use it as library users do.
extern crate self as candela;

mod agent;
mod budget;
mod builtin;
mod calendar;
mod context;
mod dashboard_draft;
pub mod edits;
pub mod examples;
pub mod feed;
mod figures;
mod fitting;
mod format_reply;
mod gate;
mod interpreter;
pub mod knowledge;
pub mod markdown;
pub mod marks;
pub mod model;
mod plan;
mod planner;
mod query;
#[doc(hidden)]
pub mod reformat;
mod report_draft;
mod result;
mod turn;
mod view;
mod words;

pub use agent::{Agent, AnyAgent, Tool};
pub use budget::TurnBudget;
pub use builtin::write_up;
pub use calendar::Today;
pub use candela_derive::Keys;
pub use context::{Context, Keys};
pub use dashboard_draft::{DashboardDraft, DraftedLook, DraftedTile};
pub use gate::TableAccess;
pub use interpreter::suggestions;
pub use planner::{AgentSet, ModelTrial, Request, SavedContexts, is_typed_sql};
pub use result::RowStore;
pub use turn::{Host, OpenPrompt, Prompt, Settings, Step, Text, Turn, TurnSetup};

#[doc(hidden)]
pub mod __private {
    pub use crate::context::{Context, Key};
}
