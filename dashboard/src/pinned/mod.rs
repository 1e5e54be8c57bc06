//! A dashboard made of results and charts from the chat. It is shown by way of the same spec that it downloads as.

mod write;

use crate::{Pins, Spec};
use candela_engine::{
    Catalog, Data, Engine, Kind, Origin, Result, Source, Table,
    chart::Chart,
    data::{Format, write_whole},
    pipeline::Pipeline,
    read::FileOrigin,
    refuse, text,
};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::{path::Path, sync::Arc};

const MOST_PINS: usize = 100;

/// What is stored of a pinned dashboard, beside the folder that holds its copies of tables.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Pinboard {
    pub title: String,
    pins: Vec<Pin>,
    /// By the name of the source and the pipeline that each has in the spec.
    tables: IndexMap<String, Needed>,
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
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Needed {
    name: String,
    home: Home,
    columns: Vec<String>,
    filters: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Home {
    /// A Parquet file in the dashboard's folder, named after its contents.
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

impl Pinboard {
    pub fn new(title: &str) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    /// Adds a result: the query that gave it, if any, and its rows.
    pub async fn pin(
        &mut self,
        engine: &Engine,
        folder: &Path,
        title: &str,
        look: Look,
        query: Option<(&str, &Catalog)>,
        rows: &Data,
    ) -> Result<()> {
        if self.pins.len() >= MOST_PINS {
            refuse!("A dashboard holds at most {MOST_PINS} pins. Start another.");
        }
        let mut reads = IndexMap::new();
        if let Some((sql, catalog)) = query {
            // If a table has been removed since, only the rows are left to pin.
            for table in engine.tables_read(catalog, sql).await.unwrap_or_default() {
                let label = if is_qualified(sql, &table.name) {
                    format!("{}.{}", table.source, table.name)
                } else {
                    table.name.clone()
                };
                reads.insert(label, self.need(engine, folder, table).await?);
            }
        }
        let sql = query.filter(|_| !reads.is_empty()).map(|(sql, _)| sql.to_string());
        if reads.is_empty() {
            reads
                .insert("result".into(), self.need(engine, folder, Arc::new(Table::in_memory("result", rows)?)).await?);
        }
        self.pins.push(Pin { title: title.into(), look, sql, reads });
        Ok(())
    }

    async fn need(&mut self, engine: &Engine, folder: &Path, table: Arc<Table>) -> Result<String> {
        let home = match (table.origin, &table.file) {
            (Origin::Database, _) => Home::Database { source: table.source.clone() },
            // A download lies in the cache, which may be emptied.
            (Origin::File, Some(origin)) if !origin.path.starts_with(engine.cache_folder()) => {
                Home::File { origin: Box::new(origin.clone()) }
            }
            _ => Home::Copy { file: copy(engine, folder, &table).await? },
        };
        if let Some((key, _)) = self.tables.iter().find(|(_, known)| known.name == table.name && known.home == home) {
            return Ok(key.clone());
        }
        let plain = text::table_name(&table.name);
        let mut keys = std::iter::once(plain.clone()).chain((2..).map(|number| format!("{plain}_{number}")));
        let key = keys.find(|key| !self.tables.contains_key(key)).unwrap_or_default();
        let columns =
            table.columns().into_iter().filter(|column| column.kind != Kind::Other).map(|column| column.name).collect();
        self.tables.insert(key.clone(), Needed { name: table.name.clone(), home, columns, filters: Vec::new() });
        Ok(key)
    }

    /// Removes the pin in this tile, if there is one, and the tables that only it needed.
    pub fn unpin(&mut self, tile: &str) -> bool {
        let Some(index) = (0..self.pins.len()).find(|index| tile == format!("0-{index}")) else { return false };
        self.pins.remove(index);
        self.tables.retain(|key, _| self.pins.iter().any(|pin| pin.reads.values().any(|read| read == key)));
        true
    }

    /// The names of the files in its folder that it needs.
    pub fn copies(&self) -> Vec<&str> {
        self.tables
            .values()
            .filter_map(|table| if let Home::Copy { file } = &table.home { Some(file.as_str()) } else { None })
            .collect()
    }

    /// A column goes by its name, after its table's where several have it.
    fn label(&self, key: &str, column: &String) -> String {
        let is_shared = self.tables.values().filter(|table| table.columns.contains(column)).count() > 1;
        if is_shared { format!("{key}.{column}") } else { column.clone() }
    }

    pub fn pins(&self) -> Pins {
        let labels = |of: fn(&Needed) -> &Vec<String>| {
            self.tables.iter().flat_map(|(key, table)| of(table).iter().map(|column| self.label(key, column))).collect()
        };
        Pins { filterable: labels(|table| &table.columns), filters: labels(|table| &table.filters) }
    }

    pub fn set_filters(&mut self, wanted: &[String]) -> Result<()> {
        let known = self.pins().filterable;
        if let Some(name) = wanted.iter().find(|name| !known.contains(name)) {
            refuse!(
                "There is no column \"{name}\" to filter by.{}",
                text::suggest(name, known.iter().map(String::as_str))
            );
        }
        let before = self.clone();
        for (key, table) in &mut self.tables {
            table.filters =
                table.columns.iter().filter(|column| wanted.contains(&before.label(key, column))).cloned().collect();
        }
        Ok(())
    }

    /// The dashboard, ready to show. Tables that the server has open already are taken from `shared`.
    pub async fn spec(&self, engine: &Engine, folder: &Path, shared: &Catalog) -> Result<Spec> {
        let is_it = |needed: &Needed, table: &Table| match &needed.home {
            _ if table.name != needed.name => false,
            Home::Copy { .. } => false,
            Home::File { origin } => table.file.as_ref() == Some(origin),
            Home::Database { source } => table.source == *source && table.origin == Origin::Database,
        };
        let provided = self.tables.iter().filter_map(|(key, needed)| {
            let table = shared.tables().iter().find(|table| is_it(needed, table))?;
            Some(Source::new(key, [Table::clone(table)]))
        });
        Spec::generated(&self.yaml()?, &folder.join(write::SPEC_FILE), engine, provided.collect()).await
    }
}

/// Whether the query writes the table's name after a dot.
fn is_qualified(sql: &str, table: &str) -> bool {
    let (sql, table) = (sql.to_lowercase().replace('"', ""), format!(".{}", table.to_lowercase()));
    let ends_there = |start: usize| !sql[start + table.len()..].starts_with(|c: char| c.is_alphanumeric() || c == '_');
    sql.match_indices(&table).any(|(start, _)| ends_there(start))
}

async fn copy(engine: &Engine, folder: &Path, table: &Arc<Table>) -> Result<String> {
    let data = Pipeline::over(engine, &Catalog::of([table.clone()]), &table.name)?.data().await?;
    let (folder, stem) = (folder.to_path_buf(), text::table_name(&text::clip(&table.name, 40)));
    let write = move || {
        let draft = folder.join("draft.parquet");
        write_whole(&draft, |file| data.export(Format::Parquet, file))?;
        let file = format!("{stem}-{}.parquet", &text::digest(std::fs::read(&draft)?)[..8]);
        std::fs::rename(draft, folder.join(&file))?;
        Ok(file)
    };
    tokio::task::spawn_blocking(write).await?
}
