//! What a report holds. This is stored, so a field may be added, with a default, but never changed.

use super::inputs::Input;
use candela_agents::{feed::Figure, write_up::Standing};
use candela_dashboard::TableName;
use candela_engine::{Format, chart::Chart};
use chrono::{DateTime, Utc};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

/// A table of up to so many rows is shown whole.
pub(super) const SMALL_TABLE: usize = 25;
const FIRST_ROWS: usize = 10;
/// More do not fit on a sheet of paper.
pub(super) const MOST_COLUMNS: usize = 10;

/// All that undo brings back.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Content {
    /// The title is the first.
    pub blocks: Vec<Block>,
    pub results: Vec<ReportResult>,
    /// Words whose numbers any text may repeat.
    pub given: String,
    /// The caveats that the owner has removed.
    pub dismissed: Vec<String>,
    /// Counts the refreshes that brought other rows.
    pub generation: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
pub(crate) enum BlockKind {
    Title,
    Summary,
    Heading,
    Text,
    Chart,
    Table,
    Caveats,
    Queries,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Block {
    pub id: u32,
    pub kind: BlockKind,
    /// Markdown in a summary or a text. Elsewhere it is one plain line: a heading, or a caption.
    pub text: String,
    /// The key of the result that it shows, or in whose section it was written.
    pub result: Option<String>,
    /// How many rows a table shows, if its owner has chosen.
    pub rows: Option<usize>,
    /// The names of the columns that a table shows, if they were chosen.
    pub columns: Option<Vec<String>>,
    pub basis: Basis,
    pub check: Check,
}

/// What supported a text when it was written or last edited.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Basis {
    pub figures: Vec<SupportedFigure>,
    /// By the result's key.
    pub standings: IndexMap<String, Standing>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct SupportedFigure {
    pub written: String,
    pub was_in_cells: bool,
}

/// How a text stands against the present rows.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Check {
    pub figures: Vec<Figure>,
    /// The positions in `figures` of those that were supported once.
    pub outdated_figures: Vec<usize>,
    /// The claims without a figure that no longer hold.
    pub changes: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct ReportResult {
    /// Stays the same over refreshes.
    pub key: String,
    pub name: String,
    /// What it answers, in words that claim nothing.
    pub heading: String,
    /// What was asked of it. A text may repeat its numbers.
    pub asked: String,
    /// Its rows, in the report's folder.
    pub file: String,
    pub ran_at: DateTime<Utc>,
    pub sql: Option<String>,
    /// What the query reads. `None` if it cannot run outside its conversation.
    pub inputs: Option<Vec<Input>>,
    pub shared_tables: Vec<SharedTable>,
    pub formats: IndexMap<String, Format>,
    pub chart: Option<Chart>,
    /// Vega-Lite that a person wrote, or null.
    pub custom: Value,
    pub caveats: Vec<Caveat>,
    /// Why the last refresh left it as it was.
    pub failure: Option<String>,
}

/// A table of the server or of a library that a result was made from.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct SharedTable {
    pub name: TableName,
    /// Whether the report's owner saved it.
    pub is_owners: bool,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Caveat {
    pub text: String,
    /// What a link's reader gets in place of a text that quotes stored values.
    pub without_values: Option<String>,
    /// Whether it is about the query, and so outlasts a refresh.
    pub is_lasting: bool,
}

impl BlockKind {
    pub(super) fn holds_markdown(self) -> bool {
        matches!(self, Self::Summary | Self::Text)
    }

    pub(super) fn shows_rows(self) -> bool {
        matches!(self, Self::Chart | Self::Table)
    }
}

impl Block {
    pub fn new(id: u32, kind: BlockKind, text: &str, result: Option<&str>) -> Self {
        Self {
            id,
            kind,
            text: text.into(),
            result: result.map(String::from),
            rows: None,
            columns: None,
            basis: Basis::default(),
            check: Check::default(),
        }
    }

    pub fn rows_shown(&self, row_count: usize) -> usize {
        let usual = if row_count <= SMALL_TABLE { row_count } else { FIRST_ROWS };
        self.rows.unwrap_or(usual).min(row_count)
    }

    pub fn is_outdated(&self) -> bool {
        !self.check.outdated_figures.is_empty() || !self.check.changes.is_empty()
    }

    fn rests_on(&self, key: &str) -> bool {
        let cites_it = |figure: &Figure| figure.result.as_deref() == Some(key);
        let is_about_it = self.result.as_deref() == Some(key) && self.kind != BlockKind::Heading;
        is_about_it || self.check.figures.iter().any(cites_it) || self.basis.standings.contains_key(key)
    }
}

impl Content {
    pub fn title(&self) -> &str {
        self.blocks.first().map_or("", |block| &block.text)
    }

    pub fn result(&self, key: &str) -> Option<&ReportResult> {
        self.results.iter().find(|result| result.key == key)
    }

    /// The results that a block shows or speaks of, in the order of their sections.
    pub fn results_in_use(&self) -> Vec<&ReportResult> {
        let is_used = |result: &&ReportResult| self.blocks.iter().any(|block| block.rests_on(&result.key));
        let mut used: Vec<&ReportResult> = self.results.iter().filter(is_used).collect();
        used.sort_by_key(|result| {
            self.blocks.iter().position(|block| block.result.as_ref() == Some(&result.key)).unwrap_or(usize::MAX)
        });
        used
    }

    /// The names of the files in the report's folder that it needs.
    pub fn files(&self) -> Vec<&str> {
        let mut files = Vec::new();
        for result in &self.results {
            files.push(result.file.as_str());
            files.extend(result.inputs.iter().flatten().filter_map(Input::file));
        }
        files
    }
}
