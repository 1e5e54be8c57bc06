//! The `file` source.

use super::pandas_options;
use crate::parts::{Files, Location};
use candela_engine::{
    Engine, Result, Table,
    params::value_text,
    read::{Progress, ReadOptions},
    refuse, text,
};
use serde_json::Value;
use std::{collections::HashMap, path::Path};

pub(super) async fn read(
    engine: &Engine,
    folder: &Path,
    files: &Files,
    indexes: &mut HashMap<String, Vec<String>>,
) -> Result<Vec<Table>> {
    let shared = overlaid(&pandas_options::read_options(&files.kwargs)?, &files.read)?;
    let mut all: Vec<Table> = Vec::new();
    for (name, location) in files.tables.members() {
        let (path, options, sheet) = match location {
            Location::Path(path) => (path.as_str(), shared.clone(), None),
            Location::Pair(pair) => (pair.first().map_or("", String::as_str), shared.clone(), None),
            Location::Read { path, read, sheet } => {
                (path.as_str(), overlaid(&shared, read)?, sheet.as_deref().map(Value::from))
            }
        };
        if path.trim().is_empty() {
            refuse!("the location of {} is empty.", name.unwrap_or("a table"));
        }
        let loaded = engine.open(path, folder, &options, &Progress::default()).await?;
        let mut tables: Vec<Table> =
            loaded.sources.iter().flat_map(|source| source.tables()).map(|table| Table::clone(table)).collect();
        if let Some(sheet) =
            sheet.as_ref().or(files.kwargs.get("sheet_name")).filter(|sheet| !sheet.is_null() && tables.len() > 1)
        {
            tables = vec![tables.swap_remove(position_of(sheet, &tables)?)];
        }
        // As in pandas, a workbook's name stands for its first sheet. The others keep their own.
        for (position, table) in tables.into_iter().enumerate() {
            let mut table = pandas_options::after_reading(engine, table, &files.kwargs).await?;
            table.name = name.filter(|_| position == 0).map_or(table.name, String::from);
            if all.iter().any(|other| other.name == table.name) {
                refuse!("two tables are called \"{}\". Name each under \"tables\".", table.name);
            }
            indexes.insert(table.name.clone(), pandas_options::named_columns(&table, files.kwargs.get("index_col"))?);
            all.push(table);
        }
    }
    Ok(all)
}

fn position_of(sheet: &Value, tables: &[Table]) -> Result<usize> {
    let wanted = text::table_name(&format!("x {}", value_text(sheet)));
    let by_name = |whole: bool| {
        tables.iter().position(|table| {
            if whole { table.name == wanted[1..].trim_start_matches('_') } else { table.name.ends_with(&wanted[1..]) }
        })
    };
    match sheet
        .as_u64()
        .map(|index| index as usize)
        .filter(|index| *index < tables.len())
        .or(by_name(true))
        .or(by_name(false))
    {
        Some(position) => Ok(position),
        None => refuse!(
            "there is no sheet {sheet}.{}",
            text::suggest(&wanted, tables.iter().map(|table| table.name.as_str()))
        ),
    }
}

fn overlaid(under: &ReadOptions, over: &ReadOptions) -> Result<ReadOptions> {
    let mut merged = serde_json::to_value(under)?;
    for (key, value) in serde_json::to_value(over)?.as_object().into_iter().flatten() {
        merged[key] = value.clone();
    }
    Ok(serde_json::from_value(merged)?)
}
