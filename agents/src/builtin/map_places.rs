//! Finds where a result's places are: in a GeoJSON table, in the atlas, or in a table with coordinates.

use crate::{
    feed::ResultRecord,
    query::{self, QueryRun},
    result::NamedResult,
    turn::Turn,
};
use candela_engine::{
    Column, Data, Kind, Table,
    chart::{Chart, Map, MapKind, is_outline_column},
    text::{quote_name, sql_name},
};
use std::{collections::HashSet, sync::Arc};

const MOST_ROWS_COMPARED: usize = 20_000;
const MOST_NAMING_COLUMNS: usize = 40;

/// What a table can say of where a place is.
#[derive(Clone, Copy, PartialEq)]
enum Geography {
    Outlines,
    Coordinates,
}

/// A table's column that names a result's places.
struct Naming {
    table: Arc<Table>,
    column: String,
    matched_count: usize,
    has_one_row_each: bool,
}

/// The rows to draw and their map, or else another chart that says why there is no map.
pub(super) async fn placed(
    turn: &Turn,
    result: Option<&NamedResult>,
    data: Data,
    map: Chart,
) -> anyhow::Result<(Data, Chart)> {
    let result = result.filter(|_| map.map == Some(Map::new(MapKind::Areas)));
    let mut rows = data.clone();
    if let Some(result) = result
        && let Some(outlined) = joined(turn, result, &map, Geography::Outlines).await?
    {
        rows = show(turn, outlined, "With outlines for the map").await?;
    }
    let Err(error) = turn.engine().draw(&rows, &map).await else { return Ok((rows, map)) };
    // A place with several positions would have its figure drawn at each of them.
    if let Some(result) = result
        && let Some(located) = joined(turn, result, &map, Geography::Coordinates).await?
        && located.data.rows() == data.rows()
    {
        let rows = show(turn, located, "With coordinates for the map").await?;
        let mut points = point_map();
        points.color = map.y.or(map.color);
        points.title = map.title;
        return Ok((rows, points));
    }
    let mut other = Chart::choose(&data, Some(map.mark));
    other.left_out = Some(format!("This cannot be drawn as a map. {}", error.message));
    Ok((data, other))
}

fn point_map() -> Chart {
    let mut chart = Chart::default();
    chart.map = Some(Map::new(MapKind::Points));
    chart
}

async fn show(turn: &Turn, run: QueryRun, title: &str) -> anyhow::Result<Data> {
    let record = ResultRecord { title: Some(title.into()), ..run.record };
    Ok(turn.show_result(record, &run.data).await?.data)
}

impl Geography {
    /// Empty if the table has none.
    fn columns_of(self, table: &Table) -> Vec<String> {
        let columns = table.columns();
        if self == Self::Outlines {
            return columns.into_iter().filter(is_outline_column).map(|column| column.name).take(1).collect();
        }
        let Ok(points) = point_map().checked(&columns) else { return Vec::new() };
        points.y.into_iter().chain(points.x).collect()
    }

    fn noun(self) -> &'static str {
        if self == Self::Outlines { "outlines" } else { "coordinates" }
    }
}

/// Names match in any letter case, and codes without their leading zeros.
fn key_sql(relation: &str, column: &str) -> String {
    format!("ltrim(lower(btrim(CAST({relation}.{} AS text))), '0')", sql_name(column))
}

fn keys_in(data: &Data, column: usize) -> anyhow::Result<HashSet<String>> {
    let cells = data.column_texts(column)?.into_iter().flatten();
    Ok(cells.map(|cell| cell.trim_matches(' ').to_lowercase().trim_start_matches('0').to_string()).collect())
}

/// The result with the geography of the table that names most of its places, if one names at least half.
async fn joined(turn: &Turn, result: &NamedResult, map: &Chart, wanted: Geography) -> anyhow::Result<Option<QueryRun>> {
    let columns = result.data.with_unique_names()?.columns();
    let Some(position) = columns.iter().position(|column| Some(&column.name) == map.x.as_ref()) else {
        return Ok(None);
    };
    let places = keys_in(&result.data, position)?;
    let gate = turn.gate();
    let tables = gate.visible_tables();
    let mut namings = Vec::new();
    for table in tables.tables().iter().filter(|table| !wanted.columns_of(table).is_empty()) {
        namings.extend(namings_in(turn, table, &columns[position], &places).await?);
    }
    // In a GeoJSON file, a column that repeats names what the areas lie in, such as the state of each county.
    namings.retain(|naming| naming.has_one_row_each || wanted == Geography::Coordinates);
    namings.retain(|naming| naming.matched_count * 2 >= places.len().max(1));
    let best = namings.into_iter().rev().max_by_key(|naming| (naming.matched_count, naming.has_one_row_each));
    let Some(naming) = best else { return Ok(None) };

    let mut added = wanted.columns_of(&naming.table);
    if wanted == Geography::Coordinates && columns.len() == 1 && naming.has_one_row_each {
        // For a bare list of places, there is then something to color and to size them by.
        added = naming.table.column_names();
    }
    added.retain(|name| *name != naming.column);
    let added: Vec<String> = added.iter().map(|name| sql_name(name)).collect();
    let table = tables.reference(&naming.table);
    let sql = format!(
        "SELECT r.*, g.{}\nFROM {} AS r\nLEFT JOIN (SELECT DISTINCT {}, {} FROM {table}) AS g\n  ON {} = {}",
        added.join(", g."),
        sql_name(&result.record.name),
        sql_name(&naming.column),
        added.join(", "),
        key_sql("r", &columns[position].name),
        key_sql("g", &naming.column),
    );
    let mut run = query::run(turn, tables, std::slice::from_ref(&result.record), &sql).await?;
    let note =
        format!("The {} are those of the table {table}, matched by its column {}.", wanted.noun(), naming.column);
    run.record.notes.push(note);
    Ok(Some(run))
}

async fn namings_in(
    turn: &Turn,
    table: &Arc<Table>,
    place: &Column,
    places: &HashSet<String>,
) -> anyhow::Result<Vec<Naming>> {
    // Small numbers are in many columns by chance.
    let holds_codes = |column: &Column| {
        let name = column.name.to_lowercase();
        column.is_identifier()
            || column.name.eq_ignore_ascii_case(&place.name)
            || name.ends_with("id")
            || name.contains("fips")
    };
    let mut columns = table.columns();
    columns.retain(|column| column.kind == Kind::Text || (column.kind == Kind::Integer && holds_codes(column)));
    columns.retain(|column| !is_outline_column(column));
    columns.truncate(MOST_NAMING_COLUMNS);
    if columns.is_empty() {
        return Ok(Vec::new());
    }
    let gate = turn.gate();
    let tables = gate.visible_tables();
    let select_list: Vec<String> = columns.iter().map(|column| quote_name(&column.name)).collect();
    let sql = format!("SELECT {} FROM {} LIMIT {MOST_ROWS_COMPARED}", select_list.join(", "), tables.reference(table));
    let rows = turn.engine().query(tables, &sql).await?.data;
    let mut namings = Vec::new();
    for (position, column) in columns.into_iter().enumerate() {
        let keys = keys_in(&rows, position)?;
        namings.push(Naming {
            table: table.clone(),
            column: column.name,
            matched_count: keys.intersection(places).count(),
            // A few areas may share a name, which the map then says.
            has_one_row_each: keys.len() * 2 > rows.rows(),
        });
    }
    Ok(namings)
}
