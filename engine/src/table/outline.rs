//! What the reader took each row of a sheet for, so that a person can decide otherwise.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// One row of a sheet or a text file.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct OutlineRow {
    /// Where it starts in the file, from 1.
    pub line: usize,
    pub role: RowRole,
    /// Its first cells.
    pub text: String,
}

/// What a row was taken for. Only data and possible totals are in the table.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RowRole {
    Data,
    PossibleTotal,
    Title,
    Header,
    Total,
    Heading,
    Note,
    Comment,
    RepeatedHeader,
    Skipped,
    OtherTable,
}

impl RowRole {
    pub(crate) fn is_kept(self) -> bool {
        matches!(self, Self::Data | Self::PossibleTotal)
    }
}
