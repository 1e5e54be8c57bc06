//! A dashboard that an agent has drafted, for the host to keep.

use crate::feed::ResultRecord;
use candela_engine::{Data, chart::Chart};

pub struct DashboardDraft {
    pub title: String,
    /// The figures come first.
    pub tiles: Vec<DraftedTile>,
    /// Each is `column`, for every table that has it, or `table.column`.
    pub filters: Vec<String>,
}

/// A tile whose query has run.
pub struct DraftedTile {
    /// Empty for a title from what it shows.
    pub title: String,
    pub look: DraftedLook,
    /// Has its query, warnings and lineage. It is not in the feed.
    pub result: ResultRecord,
    pub data: Data,
}

pub enum DraftedLook {
    Figure,
    Chart(Box<Chart>),
    Table,
}
