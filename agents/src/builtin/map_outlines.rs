//! Joins a result to the outlines of a GeoJSON table that names its places.

use crate::{feed::ResultRecord, query, result::NamedResult, turn::Turn};
use candela_engine::{
    Data, Kind, Table,
    chart::{Chart, MapKind, is_outline_column},
    text::{quote_name, sql_name},
};
use std::collections::HashSet;

const MOST_FEATURES: usize = 20_000;
const MOST_NAMING_COLUMNS: usize = 40;

/// A column of a GeoJSON table, and how many of a result's places it names.
struct Naming {
    table: String,
    column: String,
    outline: String,
    matched_count: usize,
}

/// Names match in any letter case, and codes without their leading zeros.
fn key_sql(column: &str) -> String {
    format!("ltrim(lower(btrim(CAST({column} AS text))), '0')")
}

fn keys_in(data: &Data, column: usize) -> anyhow::Result<HashSet<String>> {
    let cells = data.column_texts(column)?.into_iter().flatten();
    Ok(cells.map(|cell| cell.trim_matches(' ').to_lowercase().trim_start_matches('0').to_string()).collect())
}

/// Shows the result with its outlines, if the chart is a map that lacks them and a table has them.
pub(super) async fn with_outlines(turn: &Turn, result: &NamedResult, chart: &Chart) -> anyhow::Result<Option<Data>> {
    let lacks_outlines = chart.map.as_ref().is_some_and(|map| map.kind == MapKind::Areas && map.outline.is_none());
    let columns = result.data.with_unique_names()?.columns();
    let position = columns.iter().position(|column| Some(&column.name) == chart.x.as_ref());
    let Some(position) = position.filter(|_| lacks_outlines) else { return Ok(None) };
    let places = keys_in(&result.data, position)?;

    let gate = turn.gate();
    let tables = gate.visible_tables();
    let mut namings = Vec::new();
    for table in tables.tables() {
        namings.extend(namings_in(turn, table, &places).await?);
    }
    let best = namings.into_iter().rev().max_by_key(|naming| naming.matched_count);
    let Some(Naming { table, column, outline, .. }) = best.filter(|best| best.matched_count * 2 >= places.len().max(1))
    else {
        return Ok(None);
    };
    let sql = format!(
        "SELECT r.*, g.{} AS outline\nFROM {} AS r\nLEFT JOIN {table} AS g\n  ON {} = {}",
        quote_name(&outline),
        sql_name(&result.record.name),
        key_sql(&format!("r.{}", quote_name(&columns[position].name))),
        key_sql(&format!("g.{}", quote_name(&column))),
    );
    let mut run = query::run(turn, tables, std::slice::from_ref(&result.record), &sql).await?;
    run.record.notes.push(format!("The outlines are those of the table {table}, matched by its column {column}."));
    let record = ResultRecord { title: Some("With outlines for the map".into()), ..run.record };
    Ok(Some(turn.show_result(record, &run.data).await?.data))
}

async fn namings_in(turn: &Turn, table: &Table, places: &HashSet<String>) -> anyhow::Result<Vec<Naming>> {
    let mut columns = table.columns();
    let Some(outline) = columns.iter().find(|column| is_outline_column(column)).cloned() else { return Ok(Vec::new()) };
    columns.retain(|column| matches!(column.kind, Kind::Text | Kind::Integer) && !is_outline_column(column));
    columns.truncate(MOST_NAMING_COLUMNS);
    if columns.is_empty() {
        return Ok(Vec::new());
    }
    let gate = turn.gate();
    let reference = gate.visible_tables().reference(table);
    let select_list: Vec<String> = columns.iter().map(|column| quote_name(&column.name)).collect();
    let sql = format!("SELECT {} FROM {reference} LIMIT {MOST_FEATURES}", select_list.join(", "));
    let features = turn.engine().query(gate.visible_tables(), &sql).await?.data;
    let mut namings = Vec::new();
    for (position, column) in columns.into_iter().enumerate() {
        let keys = keys_in(&features, position)?;
        // A column that repeats names what the areas lie in, such as the state of each county.
        if keys.len() * 2 > features.rows() {
            let matched_count = keys.intersection(places).count();
            namings.push(Naming {
                table: reference.clone(),
                column: column.name,
                outline: outline.name.clone(),
                matched_count,
            });
        }
    }
    Ok(namings)
}
