//! The transforms that only Lumen's specs need: count, sum, iloc and project_lnglat.

use super::rows::Rows;
use crate::{Column, Kind, Result, refuse, text::quote_name};

/// The radius in metres of Web Mercator's sphere.
#[doc(hidden)]
pub const EARTH_RADIUS: f64 = 6_378_137.0;

/// pandas adds up booleans too.
fn is_summable(column: &Column) -> bool {
    column.kind.is_numeric() || column.kind == Kind::Boolean
}

pub(super) async fn count(rows: &Rows, numeric_only: bool) -> Result<Rows> {
    let mut counts = Vec::new();
    for column in rows.columns.iter().filter(|column| !numeric_only || is_summable(column)) {
        let name = quote_name(&column.name);
        counts.push(format!("count({name}) AS {name}"));
    }
    one_row(rows, &counts).await
}

pub(super) async fn sum(rows: &Rows) -> Result<Rows> {
    let mut sums = Vec::new();
    for column in rows.columns.iter().filter(|column| is_summable(column)) {
        let name = quote_name(&column.name);
        let value =
            if column.kind == Kind::Boolean { format!("CASE WHEN {name} THEN 1 ELSE 0 END") } else { name.clone() };
        sums.push(format!("COALESCE(sum({value}), 0) AS {name}"));
    }
    one_row(rows, &sums).await
}

async fn one_row(rows: &Rows, measures: &[String]) -> Result<Rows> {
    if measures.is_empty() {
        refuse!(Invalid, "There is no numeric column.");
    }
    rows.fetch(&format!("SELECT {} FROM {}", measures.join(", "), rows.from)).await
}

/// As a slice in Python: `end` is left out, and a negative position counts from the last row.
pub(super) async fn slice(rows: &Rows, start: Option<i64>, end: Option<i64>) -> Result<Rows> {
    let start = start.unwrap_or(0);
    let data = match end {
        Some(end) if rows.held.is_none() && start >= 0 && end >= 0 => {
            rows.run_in_order(&format!("{} LIMIT {end}", rows.query())).await?
        }
        _ => rows.data().await?,
    };
    let position = |written: i64| {
        let distance = usize::try_from(written.unsigned_abs()).unwrap_or(usize::MAX);
        if written < 0 { data.rows().saturating_sub(distance) } else { distance.min(data.rows()) }
    };
    let first = position(start);
    let after_last = end.map_or(data.rows(), position);
    rows.holding(&data.slice(first, after_last.saturating_sub(first)))
}

/// A pole has no place in Web Mercator, so its latitude becomes missing.
pub(super) async fn to_web_mercator(rows: &Rows, longitude: &str, latitude: &str) -> Result<Rows> {
    let longitude = rows.column(longitude)?;
    let latitude = rows.column(latitude)?;
    if let Some(column) = [longitude, latitude].into_iter().find(|column| !column.kind.is_numeric()) {
        refuse!(Invalid, "\"{}\" holds {}, not degrees.", column.name, column.kind.name());
    }
    let mut outputs = rows.outputs();
    for output in &mut outputs {
        let degrees = format!("CAST({} AS DOUBLE PRECISION)", output.sql);
        if output.name == longitude.name {
            output.sql = format!("radians({degrees}) * {EARTH_RADIUS:?}");
        } else if output.name == latitude.name {
            let metres = format!("ln(tan(radians(90 + {degrees}) / 2)) * {EARTH_RADIUS:?}");
            output.sql = format!("CASE WHEN abs({degrees}) < 90 THEN {metres} END");
        }
    }
    rows.select(&outputs).await
}
