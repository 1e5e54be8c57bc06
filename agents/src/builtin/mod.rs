//! The agents that come with Candela, one to a module.

mod analyst;
mod change;
mod chart_shapes;
mod chat;
mod checked_text;
mod dashboard;
mod map_places;
mod numbers;
mod overview;
mod plain_words;
mod source;
mod sql;
mod statistics_words;
mod table_list;
mod vega_lite;
pub mod write_up;

pub(crate) use analyst::{explain, explain_again};
pub(crate) use dashboard::asks_for_a_dashboard;
pub(crate) use plain_words::{explain as in_plain_words, finding, leaves_groups_out};
pub(crate) use source::{fetch_from_form, show_fetched};
pub(crate) use sql::QueryFailed;
pub(crate) use statistics_words::{OWN_FIGURES, explain as in_statistics_words};
pub(crate) use vega_lite::change_chart;

use crate::{agent::AnyAgent, plan::Role};

/// The key under which a built-in agent gets its step's arguments.
pub(crate) const STEP_ARGUMENTS: &str = "candela_step";

pub(crate) fn all() -> Vec<AnyAgent> {
    vec![
        AnyAgent::built_in(Role::Fetch, source::SourceAgent),
        AnyAgent::built_in(Role::Query, sql::Sql),
        AnyAgent::built_in(Role::Draw, vega_lite::VegaLite),
        AnyAgent::built_in(Role::Explain, analyst::Analyst),
        AnyAgent::built_in(Role::ListTables, table_list::TableList),
        AnyAgent::built_in(Role::Chat, chat::Chat),
        AnyAgent::built_in(Role::ExplainChange, change::ExplainChange),
        AnyAgent::built_in(Role::Summarize, overview::Summarize),
        AnyAgent::built_in(Role::WriteUp, write_up::WriteUp),
        AnyAgent::built_in(Role::BuildDashboard, dashboard::BuildDashboard),
    ]
}
