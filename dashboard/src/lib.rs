//! Candela's YAML spec: read with positions, checked without data, and shown to each visitor.
//!
//! Text becomes a tree (`yaml`), which is held to a JSON Schema (`schema`) and linked into a `model`.
//! An [`Evaluator`] then fills in one visitor's values and computes what they see.
//!
//! This crate is an inner part of `candela`, which re-exports what is meant for library users.

mod altair;
mod claims;
mod duckdb;
mod evaluator;
mod externals;
mod knowledge;
mod model;
mod names;
mod parts;
mod pinned;
mod registry;
mod report;
mod schema;
mod spec;
#[cfg(test)]
mod tests;
mod vega_lite;
mod wire;
mod yaml;

pub use evaluator::{Evaluator, Export, PipelineRows, Visitor};
pub use knowledge::KnowledgePiece;
pub use pinned::{
    EditContext, Figure, Grants, Look, NewPin, Pinboard, PinnedRows, ServerTables, SpecFiles, TableName, tidy_title,
    title_for, warning_for_readers,
    wire::{
        ColumnOutline, DraftLook, Edit, FilterColumn, FilterDraft, PinnedFilter, Pins, TableOutline, TileDraft,
        TileOutline, TilePreview,
    },
};
pub use registry::{Registry, Shown};
pub use report::Diagnostic;
pub use spec::{LoadOptions, Spec, template_vars};
pub use wire::FilterDetails;
pub use wire::{
    Arrangement, Board, Card, Content, DashboardState, DashboardSummary, Download, Freshness, FreshnessBasis, Section,
    Selector, Tile,
};
