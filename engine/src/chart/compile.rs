//! A checked chart and its rows, as a Vega-Lite 6 spec.

use super::{
    Mark,
    channels::{Role, merge},
    reduce::{COUNT, MOST_CATEGORIES, Plot},
};
use crate::{Column, Data, Kind, Result, Values, text};
use serde_json::{Number, Value, json};

pub(super) const SCHEMA: &str = "https://vega.github.io/schema/vega-lite/v6.json";

/// Pixels for each bar or box that lies on its side.
const BAND_HEIGHT: usize = 18;
const USUAL_HEIGHT: usize = 200;

pub(super) fn compile(plot: &Plot) -> Result<Value> {
    let head = json!({ "$schema": SCHEMA, "description": description(plot) });
    let mut spec = match plot.waterfall()? {
        Some(waterfall) => merge(merge(head, json!({ "width": "container" })), waterfall),
        None => merge(head, sized(plot, view(plot))),
    };
    if let Some(title) = &plot.chart.title
        && !title.trim().is_empty()
    {
        spec["title"] = json!(text::clip(title, 120));
    }
    if spec.get("data").is_none() {
        let shown = plot.shown_columns();
        spec["data"] = inline_data(&plot.data, |name| shown.contains(name))?;
    }
    Ok(spec)
}

/// The chart's mark, and those of its layers.
fn view(plot: &Plot) -> Value {
    let chart = &plot.chart;
    let y = chart.y.as_deref().unwrap_or(COUNT);
    let mut layers = Vec::from_iter(plot.band());
    if chart.layers.is_empty() && layers.is_empty() {
        return plot.unit(chart.mark, y);
    }
    layers.push(layer_unit(plot, chart.mark, y));
    layers.extend(chart.layers.iter().map(|layer| layer_unit(plot, layer.mark, &layer.y)));
    json!({ "layer": layers })
}

/// Unless a column colors the marks, each layer has a color of its own.
fn layer_unit(plot: &Plot, mark: Mark, y: &str) -> Value {
    let mut unit = plot.unit(mark, y);
    if plot.chart.color.is_none() {
        unit["encoding"]["color"] = json!({ "datum": text::title(y), "type": "nominal", "title": null });
    }
    let chart = &plot.chart;
    let (axis, offset) = if chart.horizontal { ("y", "yOffset") } else { ("x", "xOffset") };
    let has_several_bars = chart.mark == Mark::Bar && chart.layers.iter().any(|layer| layer.mark == Mark::Bar);
    let has_bands = ["nominal", "ordinal"].iter().any(|kind| unit["encoding"][axis]["type"] == *kind);
    // One bar would hide another.
    if mark == Mark::Bar && has_several_bars && has_bands && chart.color.is_none() {
        unit["encoding"][offset] = json!({ "datum": text::title(y) });
    }
    unit
}

/// The view at the width of the page, or once for each facet.
fn sized(plot: &Plot, view: Value) -> Value {
    if let Some(facet) = &plot.chart.facet {
        let small_view = merge(view, json!({ "width": 200, "height": 180 }));
        return json!({ "facet": plot.channel(facet, Role::Discrete), "columns": 3, "spec": small_view });
    }
    let mut view = merge(view, json!({ "width": "container" }));
    let height = plot.data.rows().min(MOST_CATEGORIES) * BAND_HEIGHT;
    if plot.chart.horizontal && height > USUAL_HEIGHT {
        view["height"] = json!(height);
    }
    view
}

/// What a screen reader says.
fn description(plot: &Plot) -> String {
    let chart = &plot.chart;
    let kind = match chart.mark {
        Mark::Bar => "Bar",
        Mark::Line => "Line",
        Mark::Area => "Area",
        Mark::Scatter => "Scatter",
        Mark::Histogram => "Histogram",
        Mark::Box => "Box",
        Mark::Heatmap => "Heatmap",
        Mark::Arc => "Arc",
    };
    let names = [&chart.y, &chart.x, &chart.color].into_iter().flatten();
    let titles: Vec<String> = names.map(|name| text::title(name)).collect();
    format!("{kind} chart of {}", titles.join(" by "))
}

/// A spec's `data`: the rows as objects, with the columns that are wanted.
pub(super) fn inline_data(data: &Data, is_wanted: impl Fn(&str) -> bool) -> Result<Value> {
    let columns = data.columns();
    let mut records = Vec::new();
    for row in data.values()? {
        let mut record = Values::new();
        for (column, cell) in columns.iter().zip(row) {
            if is_wanted(&column.name) {
                record.insert(column.name.clone(), browser_value(column, cell));
            }
        }
        records.push(record);
    }
    Ok(json!({ "values": records }))
}

/// A browser would shift a time that is not marked as UTC, and round a long identifier.
fn browser_value(column: &Column, cell: Value) -> Value {
    match cell {
        Value::String(time) if column.kind == Kind::Timestamp && !time.ends_with('Z') => json!(time + "Z"),
        Value::Number(number) if is_too_long_for_javascript(&number) && column.is_identifier() => {
            json!(number.to_string())
        }
        other => other,
    }
}

fn is_too_long_for_javascript(number: &Number) -> bool {
    number.as_i64().is_some_and(|whole| whole.unsigned_abs() > 1 << f64::MANTISSA_DIGITS)
}
