//! A dashboard as the page gets it.

use crate::Pins;
use candela_engine::{chart::Drawing, data::Page, params::Field};
use chrono::{DateTime, Utc};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// The columns of the grid that tiles with a span stand on.
pub(crate) const FULL_SPAN: u8 = 12;

/// How the sections share the page.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Arrangement {
    #[default]
    Grid,
    Tabs,
    Column,
}

/// A view's place. `key` changes when its content does.
#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
pub struct Tile {
    pub id: String,
    pub title: Option<String>,
    pub key: String,
    pub height: Option<u32>,
    /// Its width, in twelfths.
    pub span: Option<u8>,
    /// Null for a view that has no data.
    pub freshness: Option<Freshness>,
    /// What to know when reading the view, such as the filters that do not apply to it.
    pub notes: Vec<String>,
    /// The names in the visitor's state of the selection that is made in it, and of those that filter it.
    pub selections: Vec<String>,
    /// For a table, the name in the visitor's state of its row filter: a map from columns to conditions.
    pub row_filter: Option<String>,
}

/// How old a tile's data is.
#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
pub struct Freshness {
    pub at: DateTime<Utc>,
    pub basis: FreshnessBasis,
}

/// Whether a time is when the source was read, when its file last changed, or when the dashboard's copy was made.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FreshnessBasis {
    Read,
    FileChanged,
    Copied,
}

/// A section's views, once for each facet.
#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
pub struct Card {
    pub title: Option<String>,
    pub rows: Vec<Vec<Tile>>,
}

#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
pub struct Download {
    pub id: String,
    pub label: String,
    pub format: String,
}

/// One of a spec's layouts.
#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
pub struct Section {
    pub id: String,
    /// Whether each row of a card is a tab.
    pub tabbed: bool,
    pub title: String,
    pub cards: Vec<Card>,
    pub refresh_ms: Option<u32>,
    pub downloads: Vec<Download>,
    pub error: Option<String>,
}

#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
pub struct Board {
    pub title: String,
    pub logo: Option<String>,
    pub theme: Option<String>,
    pub arrangement: Arrangement,
    pub ncols: usize,
    pub controls: Vec<Field>,
    /// One for each control that filters a column.
    pub filters: Vec<FilterDetails>,
    /// Whether changes wait for the Update button.
    pub manual: bool,
    pub sections: Vec<Section>,
    pub warnings: Vec<String>,
}

/// `error` says why the spec on disk was not taken, while the last good one is shown.
#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
pub struct DashboardState {
    pub board: Board,
    pub version: u32,
    pub watched: bool,
    pub error: Option<String>,
    pub pins: Option<Pins>,
    /// Whether it was reached by a shared link.
    pub read_only: bool,
}

#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
pub struct DashboardSummary {
    pub id: String,
    pub title: String,
    pub pinned: bool,
}

/// What a filter's control offers beyond its field.
#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
pub struct FilterDetails {
    /// That of the control.
    pub name: String,
    /// Whether some rows have no value in its column.
    pub has_missing: bool,
    /// The first and the last day of a choice such as "last 7 days".
    pub period: Option<[String; 2]>,
}

/// Links the selection `param` of a chart to `key` in the visitor's state.
#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
pub struct Selector {
    pub key: String,
    pub param: String,
    pub interval: bool,
    /// Whether it is a brush on a map, whose `fields` are the longitude and the latitude.
    pub on_map: bool,
    pub fields: Vec<String>,
}

/// What a tile shows.
#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Content {
    Table { page: Page, page_size: usize },
    Chart { drawing: Drawing, selector: Option<Selector> },
    Indicator { label: String, value: Option<String> },
    Text { text: String },
    Markdown { text: String },
    Download { format: String, file_name: String },
}
