//! The agents that come with Candela, one to a module.

mod analyst;
mod chat;
mod plain_words;
mod source;
mod sql;
mod table_list;
mod vega_lite;

pub(crate) use source::fetch_from_form;
pub use vega_lite::change_chart;
pub(crate) use vega_lite::last_chart;

use crate::AnyAgent;

pub(crate) const NAMES: [&str; 6] = ["Source", "SQL", "VegaLite", "Analyst", "TableList", "Chat"];

/// What a step is called when the plan gives it no instruction.
pub(crate) fn step_title(agent: &str) -> &str {
    match agent {
        "Source" => "Fetch the data",
        "SQL" => "Query the data",
        "VegaLite" => "Draw a chart",
        "Analyst" => "Explain the result",
        "TableList" => "List the tables",
        "Chat" => "Reply",
        own => own,
    }
}

pub(crate) fn all() -> Vec<AnyAgent> {
    vec![
        AnyAgent::new(source::SourceAgent),
        AnyAgent::new(sql::Sql),
        AnyAgent::new(vega_lite::VegaLite),
        AnyAgent::new(analyst::Analyst),
        AnyAgent::new(table_list::TableList),
        AnyAgent::new(chat::Chat),
    ]
}
