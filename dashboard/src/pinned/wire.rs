//! A pinned dashboard as its owner's page gets it, and the changes that the page sends.

use crate::Content;
use candela_engine::{Column, Kind, chart::Chart};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

/// What the owner of a pinned dashboard can change.
#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
pub struct Pins {
    /// The columns that it could filter by, each as `column` or `table.column`.
    pub filterable: Vec<String>,
    /// Those that it does filter by.
    pub filters: Vec<String>,
    pub controls: Vec<PinnedFilter>,
    pub tables: Vec<TableOutline>,
    pub tiles: Vec<TileOutline>,
    /// What Undo would take back.
    pub undo: Option<String>,
    pub redo: Option<String>,
}

/// `id` is its parameter in the page's URL.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct PinnedFilter {
    pub id: String,
    pub label: Option<String>,
    pub columns: Vec<FilterColumn>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct FilterColumn {
    pub table: String,
    pub column: String,
}

/// A filter to have. One that exists is kept by its `id`.
#[derive(Debug, Clone, Deserialize, JsonSchema, TS)]
pub struct FilterDraft {
    pub id: Option<String>,
    pub label: Option<String>,
    pub columns: Vec<FilterColumn>,
}

/// `name` is what a new tile's query and a filter call the table.
#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
pub struct TableOutline {
    pub name: String,
    /// The first of the dashboard's versions of this table, which may be itself.
    pub version_of: String,
    pub columns: Vec<ColumnOutline>,
}

#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
pub struct ColumnOutline {
    pub name: String,
    pub kind: Option<Kind>,
}

#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
pub enum TileOutline {
    Pin { id: String, draft: TileDraft, has_newer_upload: bool },
    Text { id: String, text: String, is_heading: bool },
}

/// What a tile is made from. Without a title, it gets one from what it shows.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct TileDraft {
    pub title: Option<String>,
    pub sql: String,
    pub look: DraftLook,
}

/// A chart or a field that is left out is chosen from the query's columns.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
pub enum DraftLook {
    Table,
    Chart { chart: Option<Box<Chart>> },
    Figure { field: Option<String>, format: Option<String> },
    Custom { spec: Value },
}

/// A draft as it would be shown without filters. If only its look is at fault, `problem` says why.
#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
pub struct TilePreview {
    pub title: String,
    pub columns: Vec<Column>,
    pub look: DraftLook,
    pub content: Option<Content>,
    pub problem: Option<String>,
    pub warnings: Vec<String>,
}

/// One change to a pinned dashboard.
#[derive(Debug, Clone, Deserialize, JsonSchema, TS)]
#[serde(tag = "action", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Edit {
    Rename { title: String },
    AddTile { tab: Option<String>, draft: TileDraft },
    SetTile { tile: String, draft: TileDraft },
    AddText { tab: Option<String>, text: String, is_heading: bool },
    SetText { tile: String, text: String },
    RenameTile { tile: String, title: String },
    MoveTile { tile: String, tab: Option<String>, before: Option<String> },
    ResizeTile { tile: String, span: u8, height: Option<u32> },
    DuplicateTile { tile: String },
    RemoveTile { tile: String },
    UseNewestUpload { tile: String },
    AddTab { title: String },
    RenameTab { tab: String, title: String },
    MoveTab { tab: String, before: Option<String> },
    RemoveTab { tab: String },
    SetFilters { filters: Vec<FilterDraft> },
}

impl FilterColumn {
    pub fn new(table: &str, column: &str) -> Self {
        Self { table: table.into(), column: column.into() }
    }
}

impl Edit {
    /// What follows "Undo" on its button.
    pub fn in_words(&self) -> &'static str {
        match self {
            Self::Rename { .. } => "renaming the dashboard",
            Self::AddTile { .. } | Self::AddText { .. } => "adding a tile",
            Self::SetTile { .. } | Self::SetText { .. } => "editing a tile",
            Self::RenameTile { .. } => "renaming a tile",
            Self::MoveTile { .. } => "moving a tile",
            Self::ResizeTile { .. } => "resizing a tile",
            Self::DuplicateTile { .. } => "duplicating a tile",
            Self::RemoveTile { .. } => "removing a tile",
            Self::UseNewestUpload { .. } => "using the newest upload",
            Self::AddTab { .. } => "adding a tab",
            Self::RenameTab { .. } => "renaming a tab",
            Self::MoveTab { .. } => "moving a tab",
            Self::RemoveTab { .. } => "removing a tab",
            Self::SetFilters { .. } => "changing the filters",
        }
    }
}
