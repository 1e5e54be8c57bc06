//! A checked chart and its rows, as a Vega-Lite 6 spec.

use super::{
    ChartForm, Drawing, Mark,
    channels::merge,
    plot::{MOST_CATEGORIES, Plot, browser_values},
};
use crate::{Data, Result, Values, text};
use serde_json::{Value, json};

pub(super) const SCHEMA: &str = "https://vega.github.io/schema/vega-lite/v6.json";

/// Pixels for each bar or box that lies on its side, and for each row of a heatmap.
const BAND_HEIGHT: usize = 20;
const USUAL_HEIGHT: usize = 200;
const FACET_HEIGHT: usize = 180;
const TALLEST: usize = 1600;

pub(super) fn drawing(plot: &Plot) -> Result<Drawing> {
    let note = if plot.notes.is_empty() { None } else { Some(plot.notes.join(" ")) };
    Ok(Drawing { spec: compile(plot)?, note })
}

fn compile(plot: &Plot) -> Result<Value> {
    let head = json!({ "$schema": SCHEMA, "description": description(plot) });
    let mut spec = merge(head, plot.form_view().unwrap_or_else(|| sized(plot, plot.view())));
    if let Some(title) = &plot.chart.title
        && !title.trim().is_empty()
    {
        spec["title"] = json!(text::clip(title, 120));
    }
    if !plot.keys.is_empty() {
        spec["usermeta"]["keys"] = json!(plot.keys);
    }
    // By this, the spec can be edited and drawn again over the same rows.
    if plot.is_reduced {
        spec["usermeta"]["chart"] = plot.description_to_edit();
    }
    let shown = plot.shown_columns();
    spec["data"] = inline_data(&plot.data, |name| plot.chart.form.is_some() || shown.contains(name))?;
    Ok(spec)
}

impl Plot {
    /// The description without what it does not set.
    pub fn description_to_edit(&self) -> Value {
        let mut chart = json!(self.asked).as_object().cloned().unwrap_or_default();
        chart.retain(|key, value| !value.is_null() && *value != false && *value != json!([]) && key != "left_out");
        chart.into()
    }
}

/// The view at the width of the page, or once for each facet.
fn sized(plot: &Plot, view: Value) -> Value {
    let height = height_for_bands(plot);
    if let Some(facet) = &plot.chart.facet {
        let small_view = merge(view, json!({ "width": 200, "height": height.max(FACET_HEIGHT) }));
        let mut facets = json!({ "facet": plot.facet(facet), "columns": 3, "spec": small_view });
        // Vega-Lite cannot share two axes among facets.
        if plot.has_second_axis() {
            facets["resolve"] = json!({ "scale": { plot.measure_axis(): "independent" } });
        }
        return facets;
    }
    let mut view = merge(view, json!({ "width": "container" }));
    if plot.lies_on_its_side() && plot.chart.x.is_none() {
        view["height"] = json!(60);
    } else if height > USUAL_HEIGHT || plot.chart.mark == Mark::Heatmap {
        view["height"] = json!(height.max(USUAL_HEIGHT));
    }
    view
}

/// What the categories of an upright axis need, so that their labels stay apart.
fn height_for_bands(plot: &Plot) -> usize {
    let chart = &plot.chart;
    let count = |field: &Option<String>| field.as_deref().map_or(1, |name| plot.distinct_count(name));
    if chart.mark == Mark::Heatmap {
        return count(&chart.y).min(MOST_CATEGORIES) * BAND_HEIGHT;
    }
    if !plot.lies_on_its_side() {
        return 0;
    }
    let categories = count(&chart.x).min(MOST_CATEGORIES);
    let side_by_side = if plot.is_stacked() { 1 } else { count(&chart.color) * (1 + chart.layers.len()) };
    let bars = (categories * side_by_side).min(plot.data.rows() * (1 + chart.layers.len()));
    (categories * BAND_HEIGHT).max((bars * BAND_HEIGHT * 4 / 5).min(TALLEST))
}

/// What a screen reader says.
fn description(plot: &Plot) -> String {
    let chart = &plot.chart;
    let kind = match chart.mark {
        _ if chart.form == Some(ChartForm::Waterfall) => "Waterfall",
        _ if chart.form == Some(ChartForm::Funnel) => "Funnel",
        _ if chart.form == Some(ChartForm::Figure) => "Figure",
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
    let mut records = vec![Values::new(); data.rows()];
    for (index, column) in data.columns().iter().enumerate().filter(|(_, column)| is_wanted(&column.name)) {
        for (record, cell) in records.iter_mut().zip(browser_values(data, index, column)?) {
            record.insert(column.name.clone(), cell);
        }
    }
    Ok(json!({ "values": records }))
}
