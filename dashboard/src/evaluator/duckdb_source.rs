//! The `duckdb` source: its files are read by Candela's reader, and its queries run by Candela's engine.

use super::{files, locations::Locations};
use crate::{
    duckdb::{self, Initializer},
    parts::DuckDb,
};
use candela_engine::{
    Catalog, Engine, Error, ErrorKind, Result, Table,
    pipeline::{Expression, QueryOverFiles},
    read::ReadOptions,
    refuse, text,
};
use indexmap::IndexMap;
use std::{path::Path, sync::Arc};

const FILE_TABLE: &str = "__file";

pub(super) struct DuckDbReader<'a> {
    pub engine: &'a Engine,
    pub folder: &'a Path,
    pub locations: &'a mut Locations,
    /// Whether a visitor could have written one of the source's values, which then must not choose a file.
    pub has_visitors_text: bool,
}

/// A table whose files have been read, and whose query has yet to run.
struct Definition {
    name: String,
    sql: String,
    files: Vec<Arc<Table>>,
}

/// The tables that a query may name. A later one takes the place of an earlier namesake.
type KnownTables = IndexMap<String, Arc<Table>>;

impl DuckDbReader<'_> {
    pub async fn read(mut self, source: &DuckDb) -> Result<Vec<Table>> {
        let mut known = self.tables_of_database(source.uri.as_deref().unwrap_or_default()).await?;
        for statement in &source.initializers {
            if let Some((name, query)) = defined_table(statement)? {
                let table = self.definition(Some(&name), &query).await?.run(self.engine, &known).await?;
                known.insert(name, Arc::new(table));
            }
        }
        let Some(wanted) = &source.tables else {
            return Ok(known.values().map(|table| Table::clone(table)).collect());
        };
        let mut definitions = Vec::new();
        for (name, written) in wanted.members() {
            let query = written.rewritten(|text| duckdb::as_query(text, source.sql_expr.as_deref()));
            definitions.push(self.definition(name, &query).await?);
        }
        run_all(self.engine, &definitions, known).await
    }

    async fn tables_of_database(&mut self, uri: &str) -> Result<KnownTables> {
        if uri.trim().is_empty() || uri.starts_with(":memory:") {
            return Ok(KnownTables::new());
        }
        let loaded = self.locations.open(self.engine, uri, self.folder, &ReadOptions::default(), None).await?;
        let catalog = Catalog::new(&loaded.sources);
        Ok(catalog.tables().iter().map(|table| (catalog.label(table), table.clone())).collect())
    }

    /// Without a name, a table is called after its first file, or after the table that it takes whole.
    async fn definition(&mut self, name: Option<&str>, query: &Expression) -> Result<Definition> {
        let QueryOverFiles { sql, files: calls } = query.over_files(FILE_TABLE)?;
        let file_stem = calls.first().and_then(|call| Path::new(&call.path).file_stem()?.to_str());
        let implied_name = file_stem.map(text::table_name).or_else(|| whole_table(&sql).map(String::from));
        let Some(name) = name.map(String::from).or(implied_name) else {
            refuse!("a query needs a name. Write \"tables\" as a map from names to queries.")
        };
        let mut files = Vec::new();
        for call in calls {
            if call.has_value_in_path && self.has_visitors_text {
                refuse!("a visitor's text cannot be a part of a path here. Use a source of the type \"file\".");
            }
            let options = duckdb::read_options(&call.options)?;
            let mut table =
                files::read_one(self.engine, self.folder, &name, &call.path, options, self.locations).await?;
            table.name = call.table;
            files.push(Arc::new(table));
        }
        Ok(Definition { name, sql, files })
    }
}

/// None for a statement that defines nothing.
fn defined_table(statement: &Expression) -> Result<Option<(String, Expression)>> {
    let mut defined_name = Ok(None);
    let query = statement.rewritten(|text| match Initializer::of(text) {
        Initializer::Table { name, query } => {
            defined_name = Ok(Some(name.to_string()));
            query.into()
        }
        Initializer::Other => {
            defined_name = Err(Error::new(duckdb::OTHER_INITIALIZER));
            String::new()
        }
        Initializer::Extension | Initializer::Setting => String::new(),
    });
    Ok(defined_name?.map(|name| (name, query)))
}

/// The table's name, if the query is `SELECT * FROM` it and no more.
fn whole_table(sql: &str) -> Option<&str> {
    let words: Vec<&str> = sql.trim().trim_end_matches(';').split_whitespace().collect();
    match words[..] {
        [select, "*", from, name] if select.eq_ignore_ascii_case("select") && from.eq_ignore_ascii_case("from") => {
            Some(name.trim_matches('"'))
        }
        _ => None,
    }
}

/// A query may name a table that is defined after it.
async fn run_all(engine: &Engine, definitions: &[Definition], mut known: KnownTables) -> Result<Vec<Table>> {
    let mut tables: Vec<Option<Table>> = vec![None; definitions.len()];
    loop {
        let mut first_error = None;
        let mut has_progressed = false;
        for (definition, place) in definitions.iter().zip(&mut tables).filter(|(_, place)| place.is_none()) {
            match definition.run(engine, &known).await {
                Ok(table) => {
                    known.insert(definition.name.clone(), Arc::new(table.clone()));
                    *place = Some(table);
                    has_progressed = true;
                }
                Err(error) if error.kind() == ErrorKind::UnknownName => first_error = first_error.or(Some(error)),
                Err(error) => return Err(error),
            }
        }
        match first_error {
            None => return Ok(tables.into_iter().flatten().collect()),
            Some(error) if !has_progressed => return Err(error),
            Some(_) => {}
        }
    }
}

impl Definition {
    /// A table that is taken whole stays where it is.
    async fn run(&self, engine: &Engine, known: &KnownTables) -> Result<Table> {
        let catalog = Catalog::of(known.values().chain(&self.files).cloned());
        if let Some(whole) = whole_table(&self.sql).and_then(|name| catalog.get(name).ok()) {
            let mut table = Table::clone(whole);
            table.name.clone_from(&self.name);
            return Ok(table);
        }
        let answer = engine.query(&catalog, &self.sql).await.map_err(|error| error.within(&self.name))?;
        Table::in_memory(&self.name, &answer.data)
    }
}
