//! What the reader found out about a file, beyond its rows and the notes on them.

use super::{OutlineRow, RemoteOrigin};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use std::{collections::HashSet, path::PathBuf};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Findings {
    pub former: FormerNames,
    pub conventions: Conventions,
    /// Set for a part of the file that is no table to a person, but that a stored query may name.
    pub is_unlisted: bool,
    #[serde(skip)]
    pub files: Files,
    /// The table as the first release read it, once a query has needed that.
    #[serde(skip)]
    pub as_released: tokio::sync::OnceCell<Option<std::sync::Arc<super::Table>>>,
    /// What the header says of a column besides its name.
    pub descriptions: IndexMap<String, String>,
    pub outline: Vec<OutlineRow>,
}

/// How the first release read the same cells. Stored conversations, pins and specs use its names.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct FormerNames {
    /// The table that held these cells, if it had another name.
    pub table: Option<String>,
    /// A column's name then, and its name today, where they differ.
    pub columns: Vec<(String, String)>,
    /// Whether `ReadOptions::as_released` gives another shape or other types.
    pub was_read_otherwise: bool,
}

/// How a file writes numbers and dates. In a set, the files that show it settle it for those that do not.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Conventions {
    pub shows_decimal_point: bool,
    pub shows_decimal_comma: bool,
    /// Whether a column, such as one that holds only `1,200`, reads both ways.
    pub has_unclear_numbers: bool,
    /// Whether the separator suggests that commas are decimal marks.
    pub leans_to_comma: bool,
    pub shows_day_first: bool,
    pub shows_month_first: bool,
    pub has_unclear_dates: bool,
}

/// A file's path, and a table's name within the file.
pub(crate) type FilePart = (PathBuf, String);

/// Where a table's rows lie.
#[derive(Debug, Clone, Default)]
pub(crate) struct Files {
    pub is_set: bool,
    pub parts: HashSet<FilePart>,
    /// The tables of the first release that held these rows, where those are others.
    pub former_parts: HashSet<FilePart>,
    /// The file that queries read, unless the rows are in memory.
    pub queried: Option<PathBuf>,
    /// Set where queries read from a bucket. It has no path.
    pub in_bucket: Option<RemoteOrigin>,
    /// How many files a set has left out.
    pub misfit_count: usize,
    pub may_repeat_rows: bool,
}

impl Files {
    pub fn holds_one_of(&self, other: &Self) -> bool {
        !self.parts.is_disjoint(&other.parts)
    }

    pub fn was_part_of(&self, other: &Self) -> bool {
        !self.former_parts.is_disjoint(&other.parts)
    }
}
