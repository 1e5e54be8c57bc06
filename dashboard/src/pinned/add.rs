//! Adds a pin, and takes a copy of each table that would not last.

use super::{Look, Pin, Pinboard, PinnedTable, Provenance, TableLocation, TableName};
use candela_engine::{
    Catalog, Data, Engine, Kind, Origin, Result, Table,
    data::{Format, write_whole},
    pipeline::Pipeline,
    refuse, text,
};
use indexmap::IndexMap;
use std::{path::Path, sync::Arc};

const MOST_PINS: usize = 100;
/// The name of the table that holds a pin's fixed rows.
const FIXED_ROWS: &str = "result";

pub struct NewPin {
    pub title: String,
    pub look: Look,
    pub rows: PinnedRows,
    /// What casts doubt on its numbers. Anyone who sees the pin sees these.
    pub warnings: Vec<String>,
}

/// Where a pin gets its rows.
pub enum PinnedRows {
    /// A query that reads at least one table. It runs again under the dashboard's filters.
    Query { sql: String, catalog: Catalog },
    /// Rows that stay as they are, with the server's tables that they came from.
    Fixed { data: Data, made_from: Vec<TableName> },
}

impl Pinboard {
    /// Copies go into `folder`. `served` holds the tables that the server offers to everyone.
    pub async fn pin(&mut self, engine: &Engine, folder: &Path, served: &Catalog, new: NewPin) -> Result<()> {
        if self.pins.len() >= MOST_PINS {
            refuse!("A dashboard holds at most {MOST_PINS} pins. Start another.");
        }
        let mut pin =
            Pin { title: new.title, look: new.look, sql: None, reads: IndexMap::new(), warnings: new.warnings };
        match new.rows {
            PinnedRows::Query { sql, catalog } => {
                let query = engine.with_plain_table_names(&catalog, &sql).await?;
                for named in query.tables {
                    let provenance = provenance_of(&named.table, served);
                    let table = PinnedTable::new(engine, folder, &named.table, provenance).await?;
                    pin.reads.insert(named.label, self.add_table(table));
                }
                pin.sql = Some(query.sql);
            }
            PinnedRows::Fixed { data, made_from } => {
                let rows = Arc::new(Table::in_memory(FIXED_ROWS, &data)?);
                let table = PinnedTable::new(engine, folder, &rows, Provenance::MadeFrom(made_from)).await?;
                pin.reads.insert(FIXED_ROWS.into(), self.add_table(table));
            }
        }
        self.pins.push(pin);
        Ok(())
    }

    /// Gives the table's key. Pins share a table, so that one filter reaches them all.
    fn add_table(&mut self, table: PinnedTable) -> String {
        if let Some((key, known)) = self.tables.iter_mut().find(|(_, known)| known.is_same_as(&table)) {
            known.provenance = table.provenance;
            known.was_set = table.was_set;
            return key.clone();
        }
        let key = crate::names::first_free(&text::table_name(&table.name), |key| self.tables.contains_key(key));
        self.tables.insert(key.clone(), table);
        key
    }
}

impl PinnedTable {
    async fn new(engine: &Engine, folder: &Path, table: &Arc<Table>, provenance: Provenance) -> Result<Self> {
        let is_never_copied = table.saved_id.is_some() || table.is_set() || engine.is_in_bucket(table);
        let location = match lasting_location(engine, table) {
            Some(location) => location,
            // Such a table may be very large, and a copy would keep its rows after it is removed or unpublished.
            None if matches!(provenance, Provenance::Server(_)) && is_never_copied => {
                let digest = text::digest(serde_json::to_string(&provenance)?);
                TableLocation::Copy { file: file_name(table, &digest) }
            }
            None => TableLocation::Copy { file: write_copy(engine, folder, table).await? },
        };
        let filterable = table.columns().into_iter().filter(|column| column.kind != Kind::Other);
        let columns = filterable.map(|column| column.name).collect();
        Ok(Self {
            name: table.name.clone(),
            location,
            provenance,
            was_set: table.is_set(),
            columns,
            filters: Vec::new(),
        })
    }

    fn is_same_as(&self, newer: &Self) -> bool {
        if self.name != newer.name || (self.was_set && !newer.was_set) {
            return false;
        }
        let is_same_location = self.location == newer.location;
        if self.copy_file().is_none() || newer.copy_file().is_none() {
            return is_same_location;
        }
        match self.provenance {
            Provenance::Unknown => is_same_location,
            // Such a table is read from the server, whatever its copy holds.
            Provenance::Server(_) => self.provenance == newer.provenance,
            Provenance::Owner | Provenance::MadeFrom(_) => is_same_location && self.provenance == newer.provenance,
        }
    }
}

/// Where the table can be read again, if anywhere.
pub(super) fn lasting_location(engine: &Engine, table: &Table) -> Option<TableLocation> {
    match (table.origin, &table.file) {
        (Origin::Database, _) => Some(TableLocation::Database { source: table.source.clone() }),
        // A download lies in the cache, which may be emptied.
        (Origin::File, Some(origin)) if !origin.path.starts_with(engine.cache_folder()) => {
            Some(TableLocation::File { origin: Box::new(origin.clone()) })
        }
        _ => None,
    }
}

fn provenance_of(table: &Table, served: &Catalog) -> Provenance {
    let name = TableName::of(table);
    match name.find_in(served) {
        None => Provenance::Owner,
        Some(_) if table.origin == Origin::Upload => Provenance::Owner,
        Some(served_table) if served_table.same_rows(table) => Provenance::Server(name),
        // The conversation reads the server's table with other options.
        Some(_) => Provenance::MadeFrom(vec![name]),
    }
}

pub(super) async fn rows_of(engine: &Engine, table: &Arc<Table>) -> Result<Data> {
    Pipeline::over(engine, &Catalog::of([table.clone()]), &table.name)?.data().await
}

fn file_name(table: &Table, digest: &str) -> String {
    format!("{}-{}.parquet", text::table_name(&text::clip(&table.name, 40)), &digest[..8])
}

/// Gives the file's name.
async fn write_copy(engine: &Engine, folder: &Path, table: &Arc<Table>) -> Result<String> {
    let data = rows_of(engine, table).await?;
    let folder = folder.to_path_buf();
    let table = table.clone();
    let write = move || {
        let draft = folder.join("draft.parquet");
        write_whole(&draft, |file| data.export(Format::Parquet, file))?;
        let digest = text::digest(std::fs::read(&draft)?);
        let file = file_name(&table, &digest);
        std::fs::rename(draft, folder.join(&file))?;
        Ok(file)
    };
    tokio::task::spawn_blocking(write).await?
}
