//! Rows as points.

use super::{
    Details,
    spec::{Ground, Layer, shown_columns},
    window::{Window, is_on_globe},
};
use crate::{
    Data, Engine, Result,
    chart::{Chart, plot},
    refuse,
    text::{self, quote_name},
};
use std::collections::HashSet;

/// A map of one point shows this many degrees around it.
const SPAN_AROUND_ONE_POINT: f64 = 8.0;

pub(super) async fn layer(engine: &Engine, data: &Data, chart: &Chart, details: Details) -> Result<Layer> {
    let longitude = quote_name(chart.x.as_deref().unwrap_or_default());
    let latitude = quote_name(chart.y.as_deref().unwrap_or_default());
    let select_list: Vec<String> = shown_columns(data, chart, details).iter().map(|name| quote_name(name)).collect();
    let is_placed = format!("{longitude} BETWEEN -180 AND 180 AND {latitude} BETWEEN -90 AND 90");
    let sql = format!("SELECT {} FROM data WHERE {is_placed}", select_list.join(", "));
    let mut rows = engine.query_rows(data, &sql).await?;

    let mut notes = Vec::new();
    if rows.rows() == 0 && data.rows() > 0 {
        refuse!(
            Invalid,
            "No row has a longitude from -180 to 180 in {longitude} and a latitude from -90 to 90 in {latitude}."
        );
    }
    if rows.rows() < data.rows() {
        let left_out = text::counted(data.rows() - rows.rows(), "row");
        notes.push(format!("Not on the map: {left_out} whose longitude or latitude is missing or impossible."));
    }
    if rows.rows() > plot::MOST_POINTS {
        notes.push(plot::sample_note(rows.rows()));
        rows = plot::sample(engine, &rows).await?;
    }
    let mut positions = Vec::new();
    for coordinates in rows.numbers(0)?.into_iter().zip(rows.numbers(1)?) {
        if let (Some(longitude), Some(latitude)) = coordinates
            && is_on_globe([longitude, latitude])
        {
            positions.push([longitude, latitude]);
        }
    }
    let spots: HashSet<[u64; 2]> = positions.iter().map(|position| position.map(f64::to_bits)).collect();
    if spots.len() < positions.len() && (chart.color.is_some() || chart.size.is_some()) {
        notes.push(format!(
            "The {} lie at {}, so points cover each other. Each shows its own row, and no total.",
            text::counted(positions.len(), "row"),
            text::counted(spots.len(), "position"),
        ));
    }
    let is_one_spot = positions.iter().all(|position| Some(position) == positions.first());
    let window = Window::showing(positions, if is_one_spot { SPAN_AROUND_ONE_POINT } else { 0.0 });
    let ground = Ground::under(window);
    if ground == Ground::Blank {
        notes.push("The points lie too close together for the built-in coasts and borders, so none are drawn.".into());
    }
    Ok(Layer { rows, shapes: None, shaded: chart.color.clone(), window, ground, notes })
}
