//! Tables that outlast a conversation: those that people saved, and the spec's pipelines.

mod ancestry;
mod changes;
mod open;
mod pipelines;
mod stored;

pub(crate) use ancestry::{Ancestry, ColumnAncestry, DerivedTable, table_key};
pub(crate) use changes::{Change, Draft, IfTaken, Naming};
pub(crate) use open::LibraryEntry;
pub(crate) use pipelines::pipelines_among;
pub(crate) use stored::{QueryInput, SavedQuery, SavedTable, WHEN_SAVED, folder_of};

use candela_engine::{Table, lock};
use moka::sync::Cache;
use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
    time::Instant,
};

/// The memory that open snapshots may take together.
const OPEN_BYTES: u64 = 256 << 20;
/// What a table whose rows are elsewhere is taken to weigh.
const TABLE_BYTES: usize = 64 << 10;

/// Where such tables stand in a catalog. Of namesakes the lowest rank is meant, and other tables rank lower.
#[derive(Clone, Copy)]
struct Tier {
    source: &'static str,
    rank: u8,
}

const PIPELINES: Tier = Tier { source: "pipelines", rank: 2 };
const SAVED_BY_READER: Tier = Tier { source: "library", rank: 3 };
const SAVED_BY_OTHERS: Tier = Tier { source: "published", rank: 4 };

pub(crate) struct Library {
    /// By the name of the saved table's file.
    open_tables: Cache<String, OpenTable>,
    /// By the pipeline's name.
    open_pipelines: Mutex<HashMap<String, pipelines::OpenPipeline>>,
    /// Changes go one at a time, so that no two tables get one name.
    editing: tokio::sync::Mutex<()>,
}

#[derive(Clone)]
struct OpenTable {
    table: Arc<Table>,
    /// What a saved query read when it was opened.
    inputs: Vec<Arc<Table>>,
    opened: Instant,
}

impl Default for Library {
    fn default() -> Self {
        let weigh = |_: &String, open: &OpenTable| {
            let bytes = open.table.data.as_ref().map_or(0, candela_engine::Data::bytes) + TABLE_BYTES;
            u32::try_from(bytes).unwrap_or(u32::MAX)
        };
        Self {
            open_tables: Cache::builder().max_capacity(OPEN_BYTES).weigher(weigh).build(),
            open_pipelines: Mutex::default(),
            editing: tokio::sync::Mutex::default(),
        }
    }
}

impl Library {
    fn open_pipeline(&self, name: &str) -> Option<pipelines::OpenPipeline> {
        lock(&self.open_pipelines).get(name).cloned()
    }
}

pub(crate) fn is_published_by_another(table: &Table) -> bool {
    table.saved_id.is_some() && table.source == SAVED_BY_OTHERS.source
}

/// Whether the table is a saved one or a pipeline, and so can be found again outside its conversation.
pub(crate) fn is_lasting(table: &Table) -> bool {
    table.saved_id.is_some() || pipelines::is_pipeline(table)
}
