//! A dashboard made of results and charts from the chat. It is shown by way of the same spec that it downloads as.

mod access;
mod add;
mod files;
mod write;

pub use access::{Grants, ServerTables};
pub use add::{NewPin, PinnedRows};
pub use files::SpecFiles;

use crate::{Board, Pins};
use candela_engine::{Catalog, Result, Table, chart::Chart, read::FileOrigin, refuse, text};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// What is stored of a pinned dashboard, beside the folder that holds its copies of tables.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Pinboard {
    pub title: String,
    pins: Vec<Pin>,
    /// By the name of the source and the pipeline that each has in the spec.
    tables: IndexMap<String, PinnedTable>,
}

/// How a pinned result is shown.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Look {
    Table,
    Chart(Box<Chart>),
    /// Vega-Lite without data.
    Custom(Value),
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Pin {
    title: String,
    look: Look,
    /// Without one, the pin shows its one table as it is.
    sql: Option<String>,
    /// From the names that the query uses to keys of [`Pinboard::tables`].
    reads: IndexMap<String, String>,
    #[serde(default)]
    warnings: Vec<String>,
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
    columns: Vec<String>,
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

    fn copy_file(&self) -> Option<&str> {
        match &self.location {
            TableLocation::Copy { file } => Some(file),
            TableLocation::File { .. } | TableLocation::Database { .. } => None,
        }
    }
}

impl Pinboard {
    pub fn new(title: &str) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    fn index_of(&self, tile: &str) -> Option<usize> {
        (0..self.pins.len()).find(|index| tile == format!("0-{index}"))
    }

    /// Puts each pin's warnings under its view. `served` holds the server's tables of today.
    pub fn add_warnings(&self, board: &mut Board, served: &Catalog) {
        let cards = board.sections.iter_mut().flat_map(|section| &mut section.cards);
        for tile in cards.flat_map(|card| card.rows.iter_mut().flatten()) {
            if let Some(index) = self.index_of(&tile.id) {
                tile.notes.extend_from_slice(&self.pins[index].warnings);
                let tables = self.pins[index].reads.values().filter_map(|key| self.tables.get(key));
                tile.notes.extend(tables.filter_map(|table| table.no_longer_a_set(served)));
            }
        }
    }

    /// Removes the pin in this tile, if there is one, and the tables that only it needed.
    pub fn unpin(&mut self, tile: &str) -> bool {
        let Some(index) = self.index_of(tile) else { return false };
        self.pins.remove(index);
        self.tables.retain(|key, _| self.pins.iter().any(|pin| pin.reads_table(key)));
        true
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

    /// A column goes by its name, after its table's where several have it.
    fn column_label(&self, key: &str, column: &String) -> String {
        let tables_with_column = self.tables.values().filter(|table| table.columns.contains(column)).count();
        if tables_with_column > 1 { format!("{key}.{column}") } else { column.clone() }
    }

    pub fn pins(&self) -> Pins {
        let mut pins = Pins { filterable: Vec::new(), filters: Vec::new() };
        for (key, table) in &self.tables {
            pins.filterable.extend(table.columns.iter().map(|column| self.column_label(key, column)));
            pins.filters.extend(table.filters.iter().map(|column| self.column_label(key, column)));
        }
        pins
    }

    pub fn set_filters(&mut self, labels: &[String]) -> Result<()> {
        let filterable = self.pins().filterable;
        if let Some(label) = labels.iter().find(|label| !filterable.contains(label)) {
            let hint = text::suggest(label, filterable.iter().map(String::as_str));
            refuse!("There is no column \"{label}\" to filter by.{hint}");
        }
        let before = self.clone();
        for (key, table) in &mut self.tables {
            let is_chosen = |column: &&String| labels.contains(&before.column_label(key, column));
            table.filters = table.columns.iter().filter(is_chosen).cloned().collect();
        }
        Ok(())
    }
}
