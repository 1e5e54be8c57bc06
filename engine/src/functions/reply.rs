//! Reads a function's reply through the reader that files go through.

use super::{Call, LookupUse, Reply, json};
use crate::{
    Catalog, Data, Engine, Kind, Result, Table,
    read::{Progress, ReadOptions},
    refuse, text,
};
use std::{path::Path, sync::Arc};

/// A larger reply is not looked at for being empty.
const LARGEST_EMPTY_REPLY: u64 = 64 << 10;

pub(super) async fn read_reply(engine: &Engine, path: &Path, options: &ReadOptions, call: &Call) -> Result<Reply> {
    if is_empty(path, options).await? {
        return Ok(Reply { data: Data::from_arrays(Vec::new())?, notes: Vec::new() });
    }
    let scratch = tempfile::tempdir()?;
    let engine = engine.caching_in(scratch.path());
    let mut table = first_table(&engine, path, options).await?;
    if let Some(lookup) = &call.lookup
        && let Some(options) = keeping_codes(&table, options, lookup)
    {
        table = first_table(&engine, path, &options).await?;
    }
    let notes = table.notes.clone();
    let sql = format!("SELECT * FROM {}", text::quote_name(&table.name));
    let answer = engine.query(&Catalog::of([Arc::new(table)]), &sql).await?;
    Ok(Reply { data: answer.data, notes })
}

async fn is_empty(path: &Path, options: &ReadOptions) -> Result<bool> {
    if tokio::fs::metadata(path).await?.len() > LARGEST_EMPTY_REPLY {
        return Ok(false);
    }
    let bytes = tokio::fs::read(path).await?;
    let has_no_records = json::parse(&bytes).is_ok_and(|document| json::is_empty(document, options.records.as_deref()));
    Ok(has_no_records || bytes.trim_ascii().is_empty())
}

async fn first_table(engine: &Engine, path: &Path, options: &ReadOptions) -> Result<Table> {
    let tables = engine.read_file(path, "the reply", options, &Progress::default()).await?;
    let Some(table) = tables.into_iter().next() else { refuse!(Value, "the reply is empty.") };
    Ok(table)
}

/// The options that read a lookup's codes as they are written. `None` if the reader guessed none of their types.
fn keeping_codes(table: &Table, options: &ReadOptions, lookup: &LookupUse) -> Option<ReadOptions> {
    let is_code = |column: &String| lookup.code_columns.iter().any(|code| code.to_lowercase() == column.to_lowercase());
    let code_columns: Vec<String> = table.column_names().into_iter().filter(is_code).collect();
    if code_columns.is_empty() || table.file.as_ref().is_some_and(|file| file.typed) {
        return None;
    }
    let mut options = options.clone();
    for column in code_columns {
        options.types.get_or_insert_default().entry(column).or_insert(Kind::Text);
    }
    options.keep_total.get_or_insert(true);
    if lookup.keeps_markers {
        options.missing.get_or_insert_default();
    }
    Some(options)
}
