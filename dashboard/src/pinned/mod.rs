//! A dashboard made of results and charts from the chat. It is shown by way of the same spec that it downloads as.

mod access;
mod add;
mod drafts;
mod edits;
mod files;
mod filters;
mod layout;
mod outline;
mod titles;
pub(crate) mod wire;
mod write;

pub use access::{Grants, ServerTables};
pub use add::{NewPin, PinnedRows};
pub use drafts::{EditContext, warning_for_readers};
pub use files::SpecFiles;
pub use titles::{tidy_title, title_for};

use candela_engine::{Catalog, Column, Error, Kind, Result, Table, chart::Chart, read::FileOrigin};
use chrono::{DateTime, Utc};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// The name of the table that holds a pin's fixed rows.
const FIXED_ROWS: &str = "result";

/// What is stored of a pinned dashboard, beside the folder that holds its copies of tables.
///
/// The first release knows only the title, the pins and the tables. Call [`Pinboard::complete`] after reading one.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Pinboard {
    pub title: String,
    pins: Vec<Pin>,
    /// By the name of the source and the pipeline that each has in the spec.
    tables: IndexMap<String, PinnedTable>,
    texts: Vec<TextTile>,
    tabs: Vec<layout::Tab>,
    filters: Vec<wire::PinnedFilter>,
    /// Those that were removed. Their ids are not given to other columns.
    former_filters: Vec<wire::PinnedFilter>,
    tiles_made: usize,
    tabs_made: usize,
}

/// How a pinned result is shown.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Look {
    #[default]
    Table,
    Chart(Box<Chart>),
    /// Vega-Lite without data.
    Custom(Value),
}

/// One value of a result, as a large number.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Figure {
    field: String,
    /// As in an `indicator` view.
    format: Option<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct TextTile {
    id: String,
    /// Markdown, or a heading's plain words.
    text: String,
    is_heading: bool,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
struct Pin {
    #[serde(default)]
    id: String,
    title: String,
    /// Whether the title follows what the tile shows.
    #[serde(default)]
    has_automatic_title: bool,
    look: Look,
    /// Takes the place of the look, which is then a table for the first release.
    #[serde(default)]
    figure: Option<Figure>,
    /// Without one, the pin shows its one table as it is.
    sql: Option<String>,
    /// From the names that the query uses to keys of [`Pinboard::tables`].
    reads: IndexMap<String, String>,
    #[serde(default)]
    warnings: Vec<String>,
    /// The formats that were chosen for its columns, by name.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    formats: IndexMap<String, candela_engine::Format>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct PinnedTable {
    name: String,
    #[serde(rename = "home")]
    location: TableLocation,
    #[serde(default)]
    provenance: Provenance,
    /// Whether it was a set of files. A single file may come to take its name.
    #[serde(default)]
    was_set: bool,
    /// Whether it holds a dashboard's rows as they were filtered for a question.
    #[serde(default)]
    is_excerpt: bool,
    /// When a copy's rows were uploaded or fetched.
    #[serde(default)]
    copied_at: Option<DateTime<Utc>>,
    /// Those that can be filtered by.
    columns: Vec<String>,
    #[serde(default)]
    kinds: IndexMap<String, Kind>,
    /// The columns that [`Pinboard::filters`] drive, as the first release reads them.
    filters: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum TableLocation {
    /// A Parquet file in the dashboard's folder, named after its contents. For a saved table or a set of the
    /// server, it is written only when the spec is downloaded.
    Copy {
        file: String,
    },
    File {
        origin: Box<FileOrigin>,
    },
    Database {
        source: String,
    },
}

/// Whose rows a copy holds.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Provenance {
    /// Version 0.1 did not record it.
    #[default]
    Unknown,
    /// The owner's, such as an upload.
    Owner,
    /// Those of one of the server's tables.
    Server(TableName),
    /// Rows that were made from these tables of the server.
    MadeFrom(Vec<TableName>),
}

/// Names a table of a catalog.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TableName {
    pub source: String,
    pub name: String,
}

/// A saved table's [`TableName::source`] is this and then its id, which outlasts a change of name.
const SAVED_TABLE: &str = "saved:";

impl TableName {
    pub fn of(table: &Table) -> Self {
        let source = table.saved_id.as_ref().map_or(table.source.clone(), |id| format!("{SAVED_TABLE}{id}"));
        Self { source, name: table.name.clone() }
    }

    pub fn saved_id(&self) -> Option<&str> {
        self.source.strip_prefix(SAVED_TABLE)
    }
}

impl Pin {
    fn reads_table(&self, key: &str) -> bool {
        self.reads.values().any(|read_key| read_key == key)
    }
}

impl PinnedTable {
    fn no_longer_a_set(&self, served: &Catalog) -> Option<String> {
        match &self.provenance {
            Provenance::Server(name) if self.was_set => name.find_in(served)?.no_longer_a_set(),
            _ => None,
        }
    }

    fn set_columns(&mut self, mut columns: Vec<Column>) {
        columns.retain(|column| column.kind != Kind::Other);
        self.columns = columns.iter().map(|column| column.name.clone()).collect();
        self.kinds = columns.into_iter().map(|column| (column.name, column.kind)).collect();
    }

    /// Whether it is a copy that nothing keeps up to date.
    fn is_snapshot(&self) -> bool {
        self.copy_file().is_some() && !matches!(self.provenance, Provenance::Server(_))
    }

    fn is_upload(&self) -> bool {
        self.is_snapshot() && !self.is_excerpt && matches!(self.provenance, Provenance::Owner | Provenance::Unknown)
    }

    fn copy_file(&self) -> Option<&str> {
        match &self.location {
            TableLocation::Copy { file } => Some(file),
            TableLocation::File { .. } | TableLocation::Database { .. } => None,
        }
    }
}

impl Pinboard {
    pub fn new(title: &str) -> Self {
        let mut board = Self { title: title.into(), ..Self::default() };
        board.complete();
        board
    }

    /// Adds what the first release did not store: ids, places and named filters.
    pub fn complete(&mut self) {
        self.place_released_pins();
        self.name_released_filters();
    }

    fn find_pin(&self, tile: &str) -> Option<&Pin> {
        self.pins.iter().find(|pin| pin.id == tile)
    }

    fn find_text(&self, tile: &str) -> Option<&TextTile> {
        self.texts.iter().find(|text| text.id == tile)
    }

    fn pin_position(&self, tile: &str) -> Result<usize> {
        let position = self.pins.iter().position(|pin| pin.id == tile);
        position.ok_or_else(|| Error::new("This dashboard has no such tile with data."))
    }

    fn pin_called(&self, tile: &str) -> Result<&Pin> {
        Ok(&self.pins[self.pin_position(tile)?])
    }

    /// Removes this tile, if there is one, and the tables that only it needed.
    pub fn unpin(&mut self, tile: &str) -> bool {
        self.remove_tile(tile).is_ok()
    }

    fn drop_unread_tables(&mut self) {
        self.tables.retain(|key, _| self.pins.iter().any(|pin| pin.reads_table(key)));
        self.update_filters();
    }

    /// Whether two of its tables are one table as it was at different times, or as it was read in different ways.
    fn are_versions(&self, first_key: &str, second_key: &str) -> bool {
        let (Some(first), Some(second)) = (self.tables.get(first_key), self.tables.get(second_key)) else {
            return false;
        };
        let is_same_file = match (&first.location, &second.location) {
            (TableLocation::File { origin }, TableLocation::File { origin: other }) => origin.path == other.path,
            _ => false,
        };
        let has_one_name = first.name == second.name && first.name != FIXED_ROWS;
        first_key == second_key || (has_one_name && (is_same_file || first.is_snapshot() || second.is_snapshot()))
    }

    /// The key of the newest upload of this table, if that is another.
    fn newer_upload(&self, key: &str) -> Option<&str> {
        let table = self.tables.get(key).filter(|table| table.is_upload())?;
        let uploads =
            self.tables.iter().filter(|(other_key, other)| other.is_upload() && self.are_versions(key, other_key));
        let (newest_key, newest) = uploads.max_by_key(|(_, other)| other.copied_at)?;
        if newest.location == table.location { None } else { Some(newest_key) }
    }

    /// The names of the files in its folder that it needs.
    pub fn copies(&self) -> Vec<&str> {
        self.tables.values().filter_map(PinnedTable::copy_file).collect()
    }

    /// The tables that its copies were taken or made from, unless they are the owner's uploads.
    pub fn originals(&self) -> Vec<&TableName> {
        let mut names = Vec::new();
        for table in self.tables.values() {
            match &table.provenance {
                Provenance::Server(name) => names.push(name),
                Provenance::MadeFrom(made_from) => names.extend(made_from),
                Provenance::Unknown | Provenance::Owner => {}
            }
        }
        names
    }
}
