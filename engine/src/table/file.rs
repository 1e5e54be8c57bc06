//! Which file a table was read from, and how.

use crate::Kind;
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;
use ts_rs::TS;

/// Overrides for what the reader would decide by itself.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(default, deny_unknown_fields)]
#[ts(optional_fields)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Such as `utf-8`, `windows-1252` or `shift_jis`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encoding: Option<String>,
    /// One character, or `tab`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub separator: Option<String>,
    /// The line that holds the column names, from 1; 0 if there is none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub header_row: Option<usize>,
    /// `.` or `,`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal: Option<String>,
    /// Whether 01/02/2024 is the first of February.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub day_first: Option<bool>,
    /// The texts that mean missing, in place of the usual ones.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub missing: Option<Vec<String>>,
    /// Keeps totals, footnotes and repeated headers as rows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub keep_total: Option<bool>,
    /// The dotted path to the records in a JSON object.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub records: Option<String>,
    /// The types of named columns.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub types: Option<IndexMap<String, Kind>>,
    /// How many rows the header has.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub header_rows: Option<usize>,
    /// The lines to set aside, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub skip_rows: Option<Vec<usize>>,
    /// The lines that are data, whatever they look like.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub keep_rows: Option<Vec<usize>>,
    /// Whether a blank or merged cell in the first columns repeats the label above it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fill_down: Option<bool>,
    /// Turns columns that are named after years, or other periods, into rows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unpivot: Option<bool>,
    /// Gives the shape and types that the first release gave, for a stored query that needs them.
    #[serde(skip)]
    pub(crate) as_released: bool,
    /// The size from which a file is kept on disk, where many files share the memory.
    #[serde(skip)]
    pub(crate) large_from: Option<u64>,
}

/// What is needed to read a table again.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FileOrigin {
    pub path: PathBuf,
    /// The name that the person knows the file by. It is never used as a path.
    pub name: String,
    /// The table's name within the file, which may hold several.
    pub part: String,
    pub options: ReadOptions,
    /// Whether the file declares its own types, so that options do not apply.
    pub typed: bool,
}
