//! Evaluates a spec for one request. Nothing of a visitor outlives it but results, kept by what they depend on.

mod board;
mod by_link;
mod choices;
mod colours;
mod constants;
mod controls;
mod data_check;
mod downloads;
mod duckdb_source;
mod facets;
mod files;
mod filters;
mod flow;
mod formats;
mod freshness;
mod hidden;
pub(crate) mod indicator;
mod join_source;
mod json_source;
mod live;
mod locations;
mod map_plot;
mod outer_joins;
pub(crate) mod pandas_options;
mod pipeline_rows;
mod plot;
mod reach;
mod row_filters;
mod selectable;
mod selection;
mod settings;
mod sources;
mod step_cache;
mod substitute;
mod tile_id;
mod tile_rows;
mod variables;
mod views;
mod widgets;

pub use downloads::Export;
pub use pipeline_rows::PipelineRows;
pub(crate) use sources::SourceSlot;
pub(crate) use widgets::widget_kind;

use crate::spec::LoadedSpec;
use candela_engine::{Result, Values, text};
use chrono::NaiveDate;
use indexmap::IndexMap;
use serde_json::Value;
use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
};

/// What a request tells about who is looking, and what they chose.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Visitor {
    /// The controls and selections that they changed, and the other parameters of the page's URL.
    pub state: Values,
    /// By names in lower case.
    pub headers: Values,
    pub cookies: Values,
    /// What signing in told about them.
    pub claims: Values,
    /// Whether they came by a shared link, and so may have only what the views show.
    pub by_link: bool,
}

/// Fills one visitor's values into a spec, and computes what they see.
pub struct Evaluator {
    spec: Arc<LoadedSpec>,
    visitor: Visitor,
    /// Whether a value that a variable does not allow is an error, and not mended.
    strict: bool,
    /// Whether a function that is called passes over its cache.
    is_refreshing: bool,
    variables: Mutex<HashMap<String, variables::ResolvedValue>>,
    sources: Mutex<HashMap<String, Result<Arc<sources::OpenSource>>>>,
    /// The widget filters that have been met so far, by key.
    controls: Mutex<IndexMap<String, controls::Control>>,
    /// The stages that have been asked for, each by its index and its focus.
    flows: Mutex<HashMap<String, Result<flow::Flow>>>,
    /// One request sees one date.
    today: NaiveDate,
}

impl Evaluator {
    pub(crate) fn new(spec: Arc<LoadedSpec>, visitor: Visitor) -> Self {
        Self {
            flows: Mutex::default(),
            today: spec.engine.date_today(),
            spec,
            visitor,
            strict: false,
            is_refreshing: false,
            variables: Mutex::default(),
            sources: Mutex::default(),
            controls: Mutex::default(),
        }
    }

    /// A short name for everything that a result depends on.
    fn key(&self, inputs: &Value) -> String {
        text::digest(format!("{} {inputs}", self.spec.salt))
    }
}
