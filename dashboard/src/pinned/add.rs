//! Adds a pin, and takes a copy of each table that would not last.

use super::{FIXED_ROWS, Figure, Look, Pin, Pinboard, PinnedTable, Provenance, TableLocation, TableName};
use candela_engine::{
    Catalog, Data, Engine, Origin, Result, Table,
    data::{Format, write_whole},
    pipeline::Pipeline,
    text,
};
use chrono::{DateTime, Utc};
use indexmap::IndexMap;
use std::{path::Path, sync::Arc};

/// The source of a dashboard's tables, in a question about it and in the draft of a tile.
pub(super) const OWN_SOURCE: &str = "dashboard";

const EXCERPT: &str = "This reads a copy of a dashboard's rows, as they were filtered when the question was asked.";

pub struct NewPin {
    /// It gives way to a title from what the tile shows, once that changes.
    pub title: String,
    pub look: Look,
    pub figure: Option<Figure>,
    pub rows: PinnedRows,
    /// What casts doubt on its numbers. Anyone who sees the pin sees these.
    pub warnings: Vec<String>,
    /// The formats that were chosen for its columns, by name.
    pub formats: IndexMap<String, candela_engine::Format>,
}

/// Where a pin gets its rows.
pub enum PinnedRows {
    /// A query that reads at least one table. It runs again under the dashboard's filters.
    Query { sql: String, catalog: Catalog },
    /// A query from a question about this very dashboard. It reads the tables that the question had copies of.
    QueryOfOwnTables { sql: String, catalog: Catalog },
    /// Rows that stay as they are, with the server's tables that they came from.
    Fixed { data: Data, made_from: Vec<TableName> },
}

/// A table of a query's catalog that stands for the dashboard's table `key`.
pub(super) struct OwnTable {
    pub source: String,
    pub name: String,
    pub key: String,
}

/// Makes a dashboard's tables. It copies each only once, however many pins read it.
pub(super) struct Copier<'a> {
    engine: &'a Engine,
    folder: &'a Path,
    served: &'a Catalog,
    made: Vec<(Arc<Table>, PinnedTable)>,
}

impl<'a> Copier<'a> {
    pub fn new(engine: &'a Engine, folder: &'a Path, served: &'a Catalog) -> Self {
        Self { engine, folder, served, made: Vec::new() }
    }

    async fn pinned(&mut self, table: &Arc<Table>) -> Result<PinnedTable> {
        if let Some((_, pinned)) = self.made.iter().find(|(known, _)| Arc::ptr_eq(known, table)) {
            return Ok(pinned.clone());
        }
        let pinned = PinnedTable::new(self.engine, self.folder, table, provenance_of(table, self.served)).await?;
        self.made.push((table.clone(), pinned.clone()));
        Ok(pinned)
    }
}

impl Pinboard {
    /// Copies go into `folder`. `served` holds the tables that the server offers to everyone.
    pub async fn pin(&mut self, engine: &Engine, folder: &Path, served: &Catalog, new: NewPin) -> Result<()> {
        self.pin_all(engine, folder, served, vec![new]).await?;
        Ok(())
    }

    /// Like [`Self::pin`]. Gives the ids of the tiles.
    pub async fn pin_all(
        &mut self,
        engine: &Engine,
        folder: &Path,
        served: &Catalog,
        new_pins: Vec<NewPin>,
    ) -> Result<Vec<String>> {
        let mut copier = Copier::new(engine, folder, served);
        let mut ids = Vec::new();
        for NewPin { title, look, figure, rows, warnings, formats } in new_pins {
            self.check_room()?;
            let mut pin = Pin { title, has_automatic_title: true, look, figure, warnings, formats, ..Pin::default() };
            match rows {
                PinnedRows::Query { sql, catalog } => {
                    self.link_query(&mut pin, &mut copier, &catalog, &[], &sql).await?;
                }
                PinnedRows::QueryOfOwnTables { sql, catalog } => {
                    let own_tables = self.originals_in(&catalog);
                    self.link_query(&mut pin, &mut copier, &catalog, &own_tables, &sql).await?;
                }
                PinnedRows::Fixed { data, made_from } => {
                    let rows = Arc::new(Table::in_memory(FIXED_ROWS, &data)?);
                    let table = PinnedTable::new(engine, folder, &rows, Provenance::MadeFrom(made_from)).await?;
                    pin.reads.insert(FIXED_ROWS.into(), self.add_table(table));
                }
            }
            ids.push(self.push_pin(None, pin)?);
        }
        Ok(ids)
    }

    /// A question's table is named after its key, which may since have gone to another table.
    fn originals_in(&self, catalog: &Catalog) -> Vec<OwnTable> {
        let mut own_tables = Vec::new();
        for table in catalog.tables().iter().filter(|table| table.source == OWN_SOURCE) {
            let names = table.column_names();
            let original = self.tables.get(&table.name);
            if original.is_some_and(|original| original.columns.iter().all(|column| names.contains(column))) {
                let name = table.name.clone();
                own_tables.push(OwnTable { source: OWN_SOURCE.into(), key: name.clone(), name });
            }
        }
        own_tables
    }

    /// Gives the pin its query, and the dashboard the tables that the query reads.
    pub(super) async fn link_query(
        &mut self,
        pin: &mut Pin,
        copier: &mut Copier<'_>,
        catalog: &Catalog,
        own_tables: &[OwnTable],
        sql: &str,
    ) -> Result<()> {
        let query = copier.engine.with_plain_table_names(catalog, sql).await?;
        pin.reads.clear();
        for named in query.tables {
            let is_it = |known: &&OwnTable| known.source == named.table.source && known.name == named.table.name;
            let key = match own_tables.iter().find(is_it) {
                Some(known) => known.key.clone(),
                None => self.add_table(copier.pinned(&named.table).await?),
            };
            pin.reads.insert(named.label, key);
        }
        pin.sql = Some(query.sql);
        self.update_filters();
        Ok(())
    }

    /// A pin's warnings, and what its reader must know of its copies.
    pub(super) fn notes_of(&self, pin: &Pin) -> Vec<String> {
        let mut notes = pin.warnings.clone();
        for key in pin.reads.values() {
            let Some(table) = self.tables.get(key) else { continue };
            if table.is_excerpt {
                notes.push(EXCERPT.into());
            }
            if self.newer_upload(key).is_some() {
                notes.push(format!("This shows an earlier upload of {} than another tile does.", table.name));
            }
        }
        notes.dedup();
        notes
    }

    /// Gives the table's key. Pins share a table, so that one filter reaches them all.
    fn add_table(&mut self, table: PinnedTable) -> String {
        if let Some((key, known)) = self.tables.iter_mut().find(|(_, known)| known.is_same_as(&table)) {
            known.provenance = table.provenance;
            known.was_set = table.was_set;
            known.is_excerpt &= table.is_excerpt;
            known.copied_at = known.copied_at.max(table.copied_at);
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
        let mut pinned = Self {
            name: table.name.clone(),
            location,
            is_excerpt: table.source == OWN_SOURCE && provenance == Provenance::Owner,
            provenance,
            was_set: table.is_set(),
            copied_at: Some(time_of_rows(table)),
            columns: Vec::new(),
            kinds: IndexMap::new(),
            filters: Vec::new(),
        };
        pinned.set_columns(table.columns());
        Ok(pinned)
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

/// When the table was fetched or uploaded, or else now.
fn time_of_rows(table: &Table) -> DateTime<Utc> {
    if let Some(call) = &table.fetched {
        return call.at;
    }
    let upload = table.file.as_ref().filter(|_| table.origin == Origin::Upload);
    let uploaded = upload.and_then(|file| std::fs::metadata(&file.path).and_then(|facts| facts.modified()).ok());
    uploaded.map_or_else(Utc::now, DateTime::from)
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
