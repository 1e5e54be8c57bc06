//! The `file` source.

use super::{locations::Locations, pandas_options, sources::ReadTables};
use crate::{
    names::first_free,
    parts::{Files, Location, Named},
};
use candela_engine::{
    Engine, Result, Source, Table, Values,
    params::value_text,
    read::{Loaded, NamedSet, ReadOptions},
    refuse, text,
};
use serde_json::Value;
use std::{collections::HashSet, path::Path, sync::Arc};

/// One location, with what the source says about reading it.
struct FileToRead<'a> {
    path: &'a str,
    options: ReadOptions,
    /// A name or a position.
    sheet: Option<Value>,
}

pub(super) async fn read(
    engine: &Engine,
    folder: &Path,
    files: &Files,
    locations: &mut Locations,
) -> Result<ReadTables> {
    let shared_options = overlaid(&pandas_options::read_options(&files.kwargs)?, &files.read)?;
    let mut tables = Vec::new();
    for (name, location) in files.tables.members() {
        let mut file = FileToRead::new(location, &shared_options)?;
        if file.path.trim().is_empty() {
            refuse!("the location of {} is empty.", name.unwrap_or("a table"));
        }
        file.sheet = file.sheet.or_else(|| files.kwargs.get("sheet_name").cloned()).filter(|sheet| !sheet.is_null());
        let named_set = name.map(|name| file.named_set(name));
        let loaded = locations.open(engine, file.path, folder, &file.options, named_set).await?;
        tables.extend(file.tables(&loaded, name)?);
    }
    let mut read = ReadTables::default();
    for table in with_unique_names(tables)? {
        let is_listed = table.is_listed;
        match with_pandas_options(engine, table, &files.kwargs).await {
            Ok((table, index)) => {
                read.indexes.insert(table.name.clone(), index);
                read.tables.push(table);
            }
            Err(error) if is_listed => return Err(error),
            // One file of a set may lack a column that the options name.
            Err(_) => {}
        }
    }
    Ok(read)
}

/// A file, a folder or a glob as the one table of this name.
pub(super) async fn read_one(
    engine: &Engine,
    folder: &Path,
    name: &str,
    path: &str,
    options: ReadOptions,
    locations: &mut Locations,
) -> Result<Table> {
    let tables = Named::Map([(name.into(), Location::Path(path.into()))].into());
    let found = read(engine, folder, &Files { tables, read: options, kwargs: Values::new() }, locations).await?;
    match found.tables.into_iter().find(|table| table.name == name) {
        Some(table) => Ok(table),
        None => refuse!("{} holds no table.", candela_engine::without_secrets(path)),
    }
}

/// The table, and the columns that pandas would hold as its index.
async fn with_pandas_options(engine: &Engine, mut table: Table, kwargs: &Values) -> Result<(Table, Vec<String>)> {
    let written = options_on_columns(kwargs);
    if written.is_empty() {
        return Ok((table, Vec::new()));
    }
    let current = Arc::new(table).current().await;
    if let Some(fault) = current.fault() {
        // It must not come back with the columns that the options leave out.
        return Ok((current.with_computed_rows(&Table::unreadable(&current.name, fault.clone())), Vec::new()));
    }
    table = Table::clone(&*engine.as_named_in(&current, &written).await?);
    table = pandas_options::after_reading(engine, table, kwargs).await?;
    let index = pandas_options::named_columns(&table, kwargs.get("index_col"))?;
    Ok((table, index))
}

/// The options that pick or name columns and rows, as text.
fn options_on_columns(kwargs: &Values) -> String {
    ["names", "usecols", "nrows", "index_col"].iter().filter_map(|key| kwargs.get(*key)).map(Value::to_string).collect()
}

/// A set that was not asked for takes another name if a table has its own, and an unlisted namesake is left out.
pub(super) fn with_unique_names(mut tables: Vec<Table>) -> Result<Vec<Table>> {
    let mut taken = HashSet::new();
    for table in tables.iter().filter(|table| table.is_listed && table.rank == 0) {
        if !taken.insert(table.name.clone()) {
            refuse!("two tables are called \"{}\". Name each under \"tables\".", table.name);
        }
    }
    tables.retain(|table| table.is_listed || table.rank > 0 || taken.insert(table.name.clone()));
    for table in tables.iter_mut().filter(|table| table.is_listed && table.rank > 0) {
        table.name = first_free(&table.name, |name| taken.contains(name));
        taken.insert(table.name.clone());
    }
    tables.retain(|table| table.is_listed || table.rank == 0 || taken.insert(table.name.clone()));
    Ok(tables)
}

impl<'a> FileToRead<'a> {
    fn new(location: &'a Location, shared_options: &ReadOptions) -> Result<Self> {
        let plain = |path| Self { path, options: shared_options.clone(), sheet: None };
        Ok(match location {
            Location::Path(path) => plain(path),
            Location::Pair(pair) => plain(pair.first().map_or("", String::as_str)),
            Location::Read { path, read, sheet } => {
                Self { path, options: overlaid(shared_options, read)?, sheet: sheet.as_deref().map(Value::from) }
            }
        })
    }

    /// Of each workbook it takes the sheet that is asked for, or else the first.
    fn named_set(&self, name: &str) -> NamedSet {
        let sheet = self.sheet.clone();
        let choose_table = move |tables: &[Arc<Table>]| match &sheet {
            Some(sheet) if tables.len() > 1 => position_of(sheet, tables),
            _ => Ok(0),
        };
        NamedSet { name: name.into(), choose_table: Arc::new(choose_table) }
    }

    fn tables(&self, loaded: &Loaded, name: Option<&str>) -> Result<Vec<Table>> {
        let mut found: Vec<Arc<Table>> = loaded.sources.iter().flat_map(Source::every_table).cloned().collect();
        let is_named_set = |table: &&Arc<Table>| table.is_set() && table.rank == 0 && Some(&*table.name) == name;
        if let Some(set) = found.iter().find(is_named_set).cloned() {
            found.retain(|table| self.sheet.is_none() || Arc::ptr_eq(table, &set) || set.holds_rows_of(table));
            return Ok(with_misfits_unlisted(&found, &set));
        }
        let of_files: Vec<Arc<Table>> = found.iter().filter(|table| !table.is_set()).cloned().collect();
        if let Some(sheet) = self.sheet.as_ref().filter(|_| of_files.len() > 1) {
            found = vec![of_files[position_of(sheet, &of_files)?].clone()];
        }
        let mut tables: Vec<Table> = found.iter().map(|table| Table::clone(table)).collect();
        if let [only] = &mut tables[..] {
            only.is_listed = true;
        }
        // As in pandas, a workbook's name stands for its first sheet. The others keep their names.
        if let (Some(name), Some(first)) = (name, tables.first_mut()) {
            first.name = name.into();
            first.is_listed = true;
            first.rank = 0;
        }
        Ok(tables)
    }
}

/// A stray file that matches a glob must not break the views that take their source's only table.
fn with_misfits_unlisted(found: &[Arc<Table>], set: &Table) -> Vec<Table> {
    let path_of = |table: &Arc<Table>| table.file.as_ref().map(|file| file.path.clone());
    let in_set: HashSet<_> = found.iter().filter(|table| set.holds_rows_of(table)).filter_map(path_of).collect();
    let mut tables = Vec::new();
    for table in found {
        let is_misfit = !table.is_set() && path_of(table).is_some_and(|path| !in_set.contains(&path));
        let mut table = Table::clone(table);
        table.is_listed &= !is_misfit;
        tables.push(table);
    }
    tables
}

fn position_of(sheet: &Value, tables: &[Arc<Table>]) -> Result<usize> {
    if let Some(position) = sheet.as_u64().map(|position| position as usize)
        && position < tables.len()
    {
        return Ok(position);
    }
    // A sheet's table is named after the sheet, or after the workbook and the sheet. "x" stands for the workbook.
    let in_workbook = text::table_name(&format!("x {}", value_text(sheet)));
    let ending = &in_workbook[1..];
    let by_whole_name = tables.iter().position(|table| table.name == ending.trim_start_matches('_'));
    match by_whole_name.or_else(|| tables.iter().position(|table| table.name.ends_with(ending))) {
        Some(position) => Ok(position),
        None => {
            let hint = text::suggest(&in_workbook, tables.iter().map(|table| table.name.as_str()));
            refuse!("there is no sheet {sheet}.{hint}")
        }
    }
}

/// The options of `under`, but for those that `over` sets.
fn overlaid(under: &ReadOptions, over: &ReadOptions) -> Result<ReadOptions> {
    let mut merged = serde_json::to_value(under)?;
    if let Value::Object(overrides) = serde_json::to_value(over)? {
        for (key, value) in overrides {
            merged[key] = value;
        }
    }
    Ok(serde_json::from_value(merged)?)
}
