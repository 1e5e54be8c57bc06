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
pub(crate) const UNDERSTOOD: &str = "sep delimiter encoding decimal dayfirst header skiprows na_values keep_default_na \
    dtype names usecols nrows index_col sheet_name parse_dates thousands low_memory engine lines orient compression \
    infer_datetime_format";

const MISSING_IN_PANDAS: [&str; 10] = ["", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "#N/A"];
const KINDS_BY_PREFIX: [(&str, Kind); 5] = [
    ("int", Kind::Integer),
    ("uint", Kind::Integer),
    ("float", Kind::Number),
    ("bool", Kind::Boolean),
    ("datetime", Kind::Timestamp),
];

fn as_list(value: Option<&Value>) -> &[Value] {
    match value {
        None | Some(Value::Null | Value::Bool(false)) => &[],
        Some(Value::Array(values)) => values,
        Some(single) => std::slice::from_ref(single),
    }
}

pub(super) fn read_options(kwargs: &Values) -> Result<ReadOptions> {
    let separator = kwargs.get("sep").or(kwargs.get("delimiter"));
    let encoding = kwargs.get("encoding").and_then(Value::as_str);
    let types = kwargs.get("dtype").and_then(Value::as_object);
    let options = json!({
        "separator": separator.map(|separator| value_text(separator).replace("\\t", "\t")),
        "encoding": encoding.map(|name| name.to_lowercase().replace("-sig", "").replace("latin-1", "latin1")),
        "decimal": kwargs.get("decimal"),
        "day_first": kwargs.get("dayfirst"),
        "header_row": header_row(kwargs),
        "missing": missing_texts(kwargs),
        "types": types.map(column_kinds),
    });
    serde_json::from_value(options).map_err(|error| Error::from(error).within("kwargs"))
}

/// pandas counts from 0, after the skipped rows. The reader counts from 1.
fn header_row(kwargs: &Values) -> Option<u64> {
    let skipped = kwargs.get("skiprows").and_then(Value::as_u64);
    match kwargs.get("header") {
        Some(Value::Number(row)) => row.as_u64().map(|row| row.saturating_add(skipped.unwrap_or(0)).saturating_add(1)),
        Some(none) if none.is_null() || none == "None" => Some(0),
        _ if kwargs.contains_key("names") => Some(skipped.unwrap_or(0)),
        _ => skipped.map(|rows| rows.saturating_add(1)),
    }
}

/// None where the usual ones will do.
fn missing_texts(kwargs: &Values) -> Option<Vec<String>> {
    let keeps_usual = kwargs.get("keep_default_na") != Some(&Value::Bool(false));
    let usual: &[&str] = if keeps_usual { &MISSING_IN_PANDAS } else { &[""] };
    let mut missing: Vec<String> = usual.iter().map(ToString::to_string).collect();
    missing.extend(as_list(kwargs.get("na_values")).iter().map(value_text));
    if missing == MISSING_IN_PANDAS { None } else { Some(missing) }
}

fn column_kinds(dtypes: &Values) -> Values {
    dtypes.iter().map(|(column, dtype)| (column.clone(), json!(kind_of(&value_text(dtype))))).collect()
}

fn kind_of(dtype: &str) -> Kind {
    let dtype = dtype.to_lowercase();
    KINDS_BY_PREFIX.iter().find(|(prefix, _)| dtype.starts_with(prefix)).map_or(Kind::Text, |(_, kind)| *kind)
}

/// Columns that are given by name or by position.
pub(super) fn named_columns(table: &Table, given: Option<&Value>) -> Result<Vec<String>> {
    let columns = table.columns();
    let mut names = Vec::new();
    for wanted in as_list(given) {
        let column = match wanted.as_u64().and_then(|position| columns.get(position as usize)) {
            Some(column) => column,
            None => Column::find(&columns, &value_text(wanted))?,
        };
        names.push(column.name.clone());
    }
    Ok(names)
}

/// The options that pick or name columns and rows.
pub(super) async fn after_reading(engine: &Engine, mut table: Table, kwargs: &Values) -> Result<Table> {
    let new_names = as_list(kwargs.get("names"));
    if !new_names.is_empty() {
        let columns = table.column_names().into_iter().zip(new_names.iter().map(value_text)).collect();
        table = transformed(engine, table, Transform::Rename { columns }).await?;
    }
    let used = named_columns(&table, kwargs.get("usecols"))?;
    if !used.is_empty() {
        let keep_used = Transform::columns(table.column_names().into_iter().filter(|name| used.contains(name)));
        table = transformed(engine, table, keep_used).await?;
    }
    if let Some(rows) = kwargs.get("nrows").and_then(Value::as_u64) {
        table = transformed(engine, table, Transform::query(format!("index < {rows}").as_str())).await?;
    }
    Ok(table)
}

async fn transformed(engine: &Engine, table: Table, transform: Transform) -> Result<Table> {
    let start = Pipeline::over(engine, &Catalog::of([Arc::new(table.clone())]), &table.name)?;
    Ok(table.with_computed_rows(&Table::in_memory(&table.name, &start.transform(transform).data().await?)?))
}
