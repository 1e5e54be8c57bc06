//! What casts doubt on rows because of how they were computed.

use serde::{Deserialize, Serialize};

/// What a result or a saved table takes over from the tables that it was made from.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Doubts {
    /// Every answer that reads the table gets these. They may name tables and columns, but quote no stored value.
    pub warnings: Vec<String>,
    /// The labels of its rows that may be totals. An empty label stands for any row.
    pub possible_totals: Vec<String>,
}

impl Doubts {
    /// Starts every warning about a possible total.
    pub const COUNTS_A_TOTAL: &str = "This may count a total along with its parts.";

    /// A warning for someone who may not know what the table was made from.
    pub fn without_origins(warning: &str) -> String {
        if warning.contains(Self::COUNTS_A_TOTAL) {
            format!("{} Its publisher can see which row.", Self::COUNTS_A_TOTAL)
        } else {
            "The query that made it has a warning, so it may mislead. Its publisher can see why.".into()
        }
    }
}
