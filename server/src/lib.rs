//! A self-hosted data explorer: ask about your data, and get a table, a chart and an explanation.
//!
//! ```no_run
//! use candela::{DataFrame, Explorer, Function, polars::df};
//!
//! #[derive(serde::Deserialize, schemars::JsonSchema)]
//! struct Squares {
//!     /// How many to list.
//!     count: i64,
//! }
//!
//! async fn squares(args: Squares) -> anyhow::Result<DataFrame> {
//!     Ok(df!("square" => (1..=args.count).map(|n| n * n).collect::<Vec<_>>())?)
//! }
//!
//! #[tokio::main]
//! async fn main() -> anyhow::Result<()> {
//!     Explorer::builder().function(Function::new("squares", "Square numbers.", squares)).serve().await
//! }
//! ```

#![warn(missing_docs)]
// Proving that a turn is `Send` goes through every future that it awaits.
#![recursion_limit = "256"]

mod access;
mod app;
mod cli;
mod conversation;
mod dashboards;
mod dependents;
mod explorer;
mod export;
mod failure;
mod knowledge;
mod library;
mod metrics;
mod quotas;
mod reports;
mod routes;
mod setup;
mod startup;
mod store;
#[cfg(test)]
mod typescript;

pub use candela_agents::{
    Agent, Keys, Prompt, Step, Text, Tool, Turn, TurnBudget,
    feed::{Message, Said, Transcript, TurnStatus},
    model::ModelOptions,
};
pub use candela_dashboard::{Registry, Shown};
pub use candela_engine::{
    BucketAccess, Column, Data, Error, Format, FormatStyle, Grain, Kind, Limits, Source, Unit, UnitKind,
    chart::{Band, Chart, ChartFilter, ChartForm, Layer, Map, MapKind, Mark, Reference, SeriesColor, Sort},
    functions::{Cache, Call, Function, Policy},
    params::{Choice, Param},
    pipeline::Pipeline,
    polars::{self, frame::DataFrame},
};
pub use explorer::{Answer, AnswerResult, Builder, Chat, Explorer};

/// The steps of a [`Pipeline`].
pub mod pipeline {
    pub use candela_engine::pipeline::{Expression, Filter, How, Method, Pipeline, Transform};
}

/// A `reqwest` client builder with Candela's TLS set up, for functions that fetch over HTTP.
pub use candela_engine::client_builder as http_client;

/// For the derive macro and the binary. Not part of the API.
#[doc(hidden)]
pub mod __private {
    pub use crate::cli::main;
    pub use candela_agents::__private::*;
    pub use candela_engine::after_runaway_query;
}
