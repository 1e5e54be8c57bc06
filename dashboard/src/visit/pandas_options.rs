//! A file source's `kwargs`, which Lumen hands to pandas.

use candela_engine::{
    Catalog, Column, Engine, Error, Kind, Result, Table, Values,
    params::value_text,
    pipeline::{Pipeline, Transform},
    read::ReadOptions,
};
use serde_json::{Value, json};
use std::sync::Arc;

/// From `parse_dates` on, the reader needs no telling.
pub(crate) const UNDERSTOOD: &str = "sep delimiter encoding decimal dayfirst header skiprows na_values keep_default_na dtype \
    names usecols nrows index_col sheet_name parse_dates thousands low_memory engine lines orient compression infer_datetime_format";

const MISSING_IN_PANDAS: [&str; 10] = ["", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "#N/A"];

fn listed(value: Option<&Value>) -> &[Value] {
    match value {
        None | Some(Value::Null | Value::Bool(false)) => &[],
        Some(Value::Array(items)) => items,
        Some(one) => std::slice::from_ref(one),
    }
}

pub(super) fn read_options(kwargs: &Values) -> Result<ReadOptions> {
    let get = |key: &str| kwargs.get(key).cloned().unwrap_or_default();
    let skipped = get("skiprows").as_u64();
    let header_row = match kwargs.get("header") {
        Some(Value::Number(row)) => row.as_u64().map(|row| row.saturating_add(skipped.unwrap_or(0)).saturating_add(1)),
        Some(none) if none.is_null() || none == "None" => Some(0),
        _ if kwargs.contains_key("names") => Some(skipped.unwrap_or(0)),
        _ => skipped.map(|rows| rows.saturating_add(1)),
    };
    let usual = MISSING_IN_PANDAS.iter().take(if get("keep_default_na") == false { 1 } else { usize::MAX });
    let missing: Vec<String> =
        usual.map(|text| text.to_string()).chain(listed(kwargs.get("na_values")).iter().map(value_text)).collect();
    let types = get("dtype")
        .as_object()
        .map(|types| types.iter().map(|(name, own)| (name.clone(), json!(kind(&value_text(own))))).collect::<Values>());
    let options = json!({
        "separator": kwargs.get("sep").or(kwargs.get("delimiter")).map(|given| value_text(given).replace("\\t", "\t")),
        "encoding": get("encoding").as_str().map(|name| name.to_lowercase().replace("-sig", "").replace("latin-1", "latin1")),
        "decimal": get("decimal"),
        "day_first": get("dayfirst"),
        "header_row": header_row,
        "missing": (missing != MISSING_IN_PANDAS).then_some(missing),
        "types": types,
    });
    serde_json::from_value(options).map_err(|error| Error::from(error).within("kwargs"))
}

fn kind(dtype: &str) -> Kind {
    let starts = [
        ("int", Kind::Integer),
        ("uint", Kind::Integer),
        ("float", Kind::Number),
        ("bool", Kind::Boolean),
        ("datetime", Kind::Timestamp),
    ];
    starts.iter().find(|(start, _)| dtype.to_lowercase().starts_with(start)).map_or(Kind::Text, |found| found.1)
}

/// Columns that are given by name or by position.
pub(super) fn named_columns(table: &Table, given: Option<&Value>) -> Result<Vec<String>> {
    let columns = table.columns();
    let name = |wanted: &Value| match wanted.as_u64().and_then(|position| columns.get(position as usize)) {
        Some(column) => Ok(column.name.clone()),
        None => Column::find(&columns, &value_text(wanted)).map(|column| column.name.clone()),
    };
    listed(given).iter().map(name).collect()
}

/// The options that pick or name columns and rows.
pub(super) async fn after_reading(engine: &Engine, table: Table, kwargs: &Values) -> Result<Table> {
    let (names, rows) = (listed(kwargs.get("names")), kwargs.get("nrows").and_then(Value::as_u64));
    let mut table = table;
    if !names.is_empty() {
        let columns = table.column_names().into_iter().zip(names.iter().map(value_text)).collect();
        table = changed(engine, table, Transform::Rename { columns }).await?;
    }
    let used = named_columns(&table, kwargs.get("usecols"))?;
    if !used.is_empty() {
        let kept = Transform::columns(table.column_names().into_iter().filter(|name| used.contains(name)));
        table = changed(engine, table, kept).await?;
    }
    match rows {
        Some(rows) => changed(engine, table, Transform::query(format!("index < {rows}").as_str())).await,
        None => Ok(table),
    }
}

async fn changed(engine: &Engine, table: Table, transform: Transform) -> Result<Table> {
    let start = Pipeline::over(engine, &Catalog::of([Arc::new(table.clone())]), &table.name)?;
    let mut changed = Table::in_memory(&table.name, &start.transform(transform).data().await?)?;
    (changed.origin, changed.notes) = (table.origin, table.notes);
    Ok(changed)
}
