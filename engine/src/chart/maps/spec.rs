//! A map's rows and the ground under them, as a Vega-Lite spec.

use super::{Details, atlas::Atlas, check::is_outline_column, window::Window};
use crate::{
    Data, Kind, Result,
    chart::{
        Chart,
        channels::merge,
        compile::{SCHEMA, inline_data},
        escape_field,
        plot::Plot,
    },
    text,
};
use indexmap::IndexSet;
use serde_json::{Value, json};

/// The name of the ground's layer, and of its data.
const GROUND: &str = "ground";
const SHAPE: &str = "candela_shape";
const HEIGHT: usize = 360;
const LEGEND_STEPS: usize = 3;
const MOST_DETAILS: usize = 6;
/// In degrees. Closer in, the built-in coasts are so coarse that they would put points into the sea.
const NARROWEST_WITH_GROUND: f64 = 1.5;
/// A grey that suits a light page and a dark one.
const GREY: &str = "#8a8378";
const PALEST: &str = "#ebe8e2";
const NORTH_AMERICA: Window = Window { west: -170.0, south: 10.0, east: -50.0, north: 75.0 };

/// What is drawn under the rows.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ground {
    Blank,
    Countries,
    /// With Alaska and Hawaii moved beside the others.
    UsStates,
    /// Both, where they are on the globe.
    CountriesAndStates,
}

impl Ground {
    /// What helps to place points in this window.
    pub fn under(window: Window) -> Self {
        match window {
            _ if window.span() < NARROWEST_WITH_GROUND => Self::Blank,
            _ if window != Window::WORLD && window.overlaps(NORTH_AMERICA) => Self::CountriesAndStates,
            _ => Self::Countries,
        }
    }
}

/// What a map draws.
pub(super) struct Layer {
    pub rows: Data,
    /// Each row's geometry. Points have none.
    pub shapes: Option<Vec<Value>>,
    /// The column that gives the color.
    pub shaded: Option<String>,
    pub window: Window,
    pub ground: Ground,
    pub notes: Vec<String>,
}

/// The drawn columns with `x` and `y` first, and a few more for the tooltip.
pub(super) fn shown_columns(data: &Data, chart: &Chart, details: Details) -> IndexSet<String> {
    let mut names: IndexSet<String> =
        [&chart.x, &chart.y, &chart.color, &chart.size].into_iter().flatten().cloned().collect();
    let outline = chart.map.as_ref().and_then(|map| map.outline.as_ref());
    if details == Details::Shown {
        let others =
            data.columns().into_iter().filter(|column| !is_outline_column(column) && Some(&column.name) != outline);
        names.extend(others.take(MOST_DETAILS).map(|column| column.name));
    }
    names
}

pub(super) fn compile(plot: &Plot, layer: &Layer) -> Result<Value> {
    let chart = &plot.chart;
    let mut data = inline_data(&layer.rows, |_| true)?;
    for (index, shape) in layer.shapes.iter().flatten().enumerate() {
        if let Some(row) = data["values"].get_mut(index) {
            row[SHAPE] = shape.clone();
        }
    }
    let mut layers = Vec::from_iter(ground_marks(layer));
    layers.push(if layer.shapes.is_some() { area_marks(plot, layer) } else { point_marks(plot, layer) });
    let subject = layer.shaded.iter().chain(chart.x.iter().filter(|_| layer.shapes.is_some()));
    let subject: Vec<String> = subject.map(|name| text::title(name)).collect();
    let description =
        if subject.is_empty() { "Map of points".into() } else { format!("Map of {}", subject.join(" by ")) };
    let keys = if layer.shapes.is_some() { json!([chart.x]) } else { json!([chart.x, chart.y]) };
    let mut spec = json!({
        "$schema": SCHEMA,
        "description": description,
        "usermeta": { "keys": keys },
        "width": "container",
        "height": HEIGHT,
        "projection": projection(layer),
        "layer": layers,
        "data": data,
        "datasets": { GROUND: ground_features(layer)? },
    });
    if let Some(title) = chart.title.as_deref().filter(|title| !title.trim().is_empty()) {
        spec["title"] = json!(text::clip(title, 120));
    }
    Ok(spec)
}

fn projection(layer: &Layer) -> Value {
    if layer.ground == Ground::UsStates {
        return json!({ "type": "albersUsa", "pointRadius": 4 });
    }
    if layer.window == Window::WORLD {
        return json!({ "type": "equalEarth", "pointRadius": 3 });
    }
    let corners = json!({ "type": "MultiPoint", "coordinates": layer.window.corners() });
    json!({ "type": "mercator", "pointRadius": 4, "fit": { "type": "Feature", "properties": {}, "geometry": corners } })
}

fn ground_features(layer: &Layer) -> Result<Vec<Value>> {
    let atlases = match layer.ground {
        Ground::Blank => Vec::new(),
        Ground::Countries => vec![Atlas::countries()?],
        Ground::UsStates => vec![Atlas::us_states()?],
        Ground::CountriesAndStates => vec![Atlas::countries()?, Atlas::us_states()?],
    };
    let mut features = Vec::new();
    for place in atlases.iter().flat_map(|atlas| &atlas.places) {
        let is_drawn_as_states = layer.ground == Ground::CountriesAndStates && place.name == "United States of America";
        if let Some(geometry) = place.outline.as_area(layer.window).filter(|_| !is_drawn_as_states) {
            features.push(json!({ "type": "Feature", "properties": {}, "geometry": geometry }));
        }
    }
    Ok(features)
}

fn ground_marks(layer: &Layer) -> Option<Value> {
    let mark = json!({
        "type": "geoshape", "clip": true, "aria": false,
        "fill": GREY, "fillOpacity": 0.16, "stroke": GREY, "strokeOpacity": 0.45, "strokeWidth": 0.5,
    });
    (layer.ground != Ground::Blank).then(|| json!({ "name": GROUND, "data": { "name": GROUND }, "mark": mark }))
}

/// Gives an edited spec, from which all data was removed, that of the compiled one.
pub(super) fn take_data(edited: &mut Value, mut compiled: Value) {
    edited["data"] = compiled["data"].take();
    edited["datasets"] = compiled["datasets"].take();
    for layer in edited.get_mut("layer").and_then(Value::as_array_mut).into_iter().flatten() {
        if layer["name"] == GROUND {
            layer["data"] = json!({ "name": GROUND });
        }
    }
}

fn is_measure(plot: &Plot, name: &str) -> bool {
    plot.column(name).is_some_and(|(_, column)| column.is_measure())
}

fn channel(plot: &Plot, name: &str) -> Value {
    let kind = if is_measure(plot, name) { "quantitative" } else { "nominal" };
    json!({ "field": escape_field(name), "title": text::title(name), "type": kind })
}

/// The legend stands under the map, which then has the whole width.
fn channel_with_legend(plot: &Plot, name: &str) -> Value {
    let mut legend = json!({ "orient": "bottom", "columns": 4, "gradientLength": 240, "gradientThickness": 10 });
    if let Some(ticks) = plot.tick_format(name).filter(|_| is_measure(plot, name)) {
        legend = merge(legend, ticks);
    }
    merge(channel(plot, name), json!({ "legend": legend }))
}

fn color(plot: &Plot, layer: &Layer) -> Option<Value> {
    let Some(name) = &layer.shaded else { return plot.main_color().map(|color| json!({ "value": color })) };
    let mut channel = channel_with_legend(plot, name);
    let numbers: Vec<f64> = plot.numbers(name).into_iter().flatten().collect();
    let scale = if !is_measure(plot, name) {
        let values: IndexSet<String> = plot.texts(name).into_iter().flatten().collect();
        let is_text = plot.kind_of(name) == Some(Kind::Text);
        plot.chosen_scale(&values.into_iter().map(Value::from).collect::<Vec<_>>(), None).filter(|_| is_text)
    } else if let Some(color) = plot.main_color() {
        Some(json!({ "range": [PALEST, color] }))
    } else if numbers.iter().any(|number| *number < 0.0) && numbers.iter().any(|number| *number > 0.0) {
        // A loss and a gain of one size are equally dark.
        let largest = plot.magnitude(name);
        Some(json!({ "domain": [-largest, largest], "domainMid": 0, "scheme": "blueorange" }))
    } else {
        None
    };
    if let Some(scale) = scale {
        channel["scale"] = scale;
    }
    if is_measure(plot, name) {
        // A label at an end of the legend is set flush with it, but one near an end would stick out of the picture.
        channel["scale"]["nice"] = json!(LEGEND_STEPS);
        channel["legend"]["tickCount"] = json!(LEGEND_STEPS);
        channel["legend"]["labelSeparation"] = json!(6);
    }
    Some(channel)
}

fn tooltip(plot: &Plot) -> Value {
    let mut channels = Vec::new();
    for column in &plot.columns {
        let format = if column.is_measure() { plot.tooltip_format(&column.name) } else { json!({}) };
        channels.push(merge(channel(plot, &column.name), format));
    }
    channels.into()
}

fn area_marks(plot: &Plot, layer: &Layer) -> Value {
    let mut encoding = json!({ "shape": { "field": SHAPE, "type": "geojson" }, "tooltip": tooltip(plot) });
    if let Some(color) = color(plot, layer) {
        encoding["color"] = color;
    }
    // A screen reader would otherwise be read every corner of the outline.
    let spoken = plot.chart.x.iter().chain(&layer.shaded).map(|name| format!("datum[{}]", json!(name)));
    let words = spoken.collect::<Vec<_>>().join(" + ': ' + ");
    let mark = json!({
        "type": "geoshape", "clip": true, "description": { "expr": words },
        "stroke": GREY, "strokeOpacity": 0.7, "strokeWidth": 0.5,
    });
    json!({ "mark": mark, "encoding": encoding })
}

fn point_marks(plot: &Plot, layer: &Layer) -> Value {
    let chart = &plot.chart;
    let coordinate = |name: &Option<String>| {
        let field = escape_field(name.as_deref().unwrap_or_default());
        json!({ "field": field, "type": "quantitative" })
    };
    let mut encoding =
        json!({ "longitude": coordinate(&chart.x), "latitude": coordinate(&chart.y), "tooltip": tooltip(plot) });
    if let Some(color) = color(plot, layer) {
        encoding["color"] = color;
    }
    if let Some(size) = &chart.size {
        encoding["size"] = merge(channel_with_legend(plot, size), json!({ "scale": { "range": [8, 500] } }));
        encoding["size"]["legend"]["symbolFillColor"] = json!(GREY);
    }
    let size = match layer.rows.rows() {
        0..=50 => 110,
        51..=500 => 50,
        _ => 14,
    };
    // Without a rim, the points with the least values would be lost in the ground.
    let mark = json!({ "type": "circle", "size": size, "opacity": 0.85, "stroke": GREY, "strokeWidth": 0.6 });
    json!({ "mark": mark, "encoding": encoding })
}
