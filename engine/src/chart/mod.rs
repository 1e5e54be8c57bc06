//! A small, typed description of a chart, compiled to Vega-Lite 6.
//!
//! The description's types are also the schema that a model fills. The prompt explains them, so the schema leaves
//! their doc comments out.

mod additions;
mod channels;
mod check;
mod choose;
mod colors;
mod combine;
mod compile;
mod custom;
mod distributions;
mod filters;
mod forms;
mod labels;
mod layers;
mod maps;
mod marks;
mod numbers;
mod order;
mod parts;
mod plot;
mod reduce;
mod references;
mod shown;
#[cfg(test)]
mod tests;
mod times;
mod validate;

pub use additions::{Band, ChartFilter, ChartForm, Reference, SeriesColor};
pub use channels::escape_field;
pub use colors::is_color;
pub use custom::chart_behind;
pub(crate) use distributions::round_step;
pub use filters::is_same_cell;
pub use maps::{Map, MapKind, is_outline_column, provide_atlas};
pub use shown::DrawnRows;

use crate::{
    Data, Engine, Format, Result,
    schema::{plain_variants, without_descriptions},
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

/// The kind of a chart.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
#[schemars(transform = plain_variants, transform = without_descriptions)]
#[non_exhaustive]
pub enum Mark {
    /// A bar for each value of `x`.
    #[default]
    Bar,
    /// A line of `y` over `x`.
    Line,
    /// A line with the area under it filled.
    Area,
    /// A point for each row.
    #[serde(alias = "point")]
    Scatter,
    /// The number of rows in each bin of `x`.
    Histogram,
    /// The quartiles of `y` for each value of `x`.
    #[serde(alias = "boxplot")]
    Box,
    /// A tile for each pair of `x` and `y`, shaded by `color`.
    Heatmap,
    /// A ring with a slice for each value of `x`.
    #[serde(alias = "pie")]
    Arc,
}

impl Mark {
    fn can_be_layered(self) -> bool {
        matches!(self, Self::Bar | Self::Line | Self::Area | Self::Scatter)
    }
}

/// The order of a chart's categories, by its measure.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
#[schemars(transform = plain_variants, transform = without_descriptions)]
#[non_exhaustive]
pub enum Sort {
    /// The smallest first.
    Ascending,
    /// The largest first.
    Descending,
}

/// One more measure, drawn over a chart's `x`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[schemars(transform = without_descriptions)]
#[non_exhaustive]
pub struct Layer {
    /// A bar, line, area or scatter.
    pub mark: Mark,
    /// A numeric column.
    pub y: String,
    /// Whether it has an axis of its own. If this is not said, a measure of unlike size or unit gets one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub second_axis: Option<bool>,
}

impl Layer {
    /// A layer that draws the column `y`.
    pub fn new(mark: Mark, y: impl Into<String>) -> Self {
        Self { mark, y: y.into(), second_axis: None }
    }
}

/// How to draw a result.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[schemars(transform = without_descriptions)]
#[non_exhaustive]
pub struct Chart {
    /// The kind of chart.
    pub mark: Mark,
    /// The column with the category or position.
    pub x: Option<String>,
    /// The column with the measure. Without one, rows are counted.
    pub y: Option<String>,
    /// The column that colors the marks.
    pub color: Option<String>,
    /// The numeric column that sizes the points of a scatter plot.
    pub size: Option<String>,
    /// The column whose values each get a small chart.
    pub facet: Option<String>,
    /// Whether bars or areas of different colors lie on top of each other.
    #[serde(default)]
    pub stacked: bool,
    /// Whether bars or boxes lie on their side.
    #[serde(default)]
    pub horizontal: bool,
    /// Orders the categories by the measure.
    pub sort: Option<Sort>,
    /// Whether the scale of `x` is logarithmic.
    #[serde(default)]
    pub log_x: bool,
    /// Whether the scale of `y` is logarithmic.
    #[serde(default)]
    pub log_y: bool,
    /// More measures over the same `x`.
    #[serde(default)]
    pub layers: Vec<Layer>,
    /// The line above the chart.
    pub title: Option<String>,
    /// A waterfall, a funnel or large figures, in place of plain bars.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub form: Option<ChartForm>,
    /// Whether each stack is stretched to 100%.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[ts(as = "Option<bool>", optional)]
    pub normalized: bool,
    /// Whether each mark has its value written on it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[ts(as = "Option<bool>", optional)]
    pub labels: bool,
    /// How the measure is written, in place of its column's format.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub format: Option<Format>,
    /// Colors for the marks, or for some of them.
    #[serde(default, skip_serializing_if = "Vec::is_empty", deserialize_with = "additions::list_or_null")]
    #[schemars(with = "Vec<SeriesColor>")]
    #[ts(as = "Option<Vec<SeriesColor>>", optional)]
    pub colors: Vec<SeriesColor>,
    /// Lines and shaded ranges to compare the marks with.
    #[serde(default, skip_serializing_if = "Vec::is_empty", deserialize_with = "additions::list_or_null")]
    #[schemars(with = "Vec<Reference>")]
    #[ts(as = "Option<Vec<Reference>>", optional)]
    pub references: Vec<Reference>,
    /// Two columns between which a line's range is shaded.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub band: Option<Band>,
    /// The column with the earlier value that a figure is compared with.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub compare: Option<String>,
    /// The title of the axis of `x`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub x_title: Option<String>,
    /// The title of the axis of `y`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub y_title: Option<String>,
    /// What a waterfall's first and last bars are called.
    #[serde(default, skip_serializing_if = "Vec::is_empty", deserialize_with = "additions::list_or_null")]
    #[schemars(with = "Vec<String>")]
    #[ts(as = "Option<Vec<String>>", optional)]
    pub end_labels: Vec<String>,
    /// Which of the result's rows are drawn.
    #[serde(default, skip_serializing_if = "Vec::is_empty", deserialize_with = "additions::list_or_null")]
    #[schemars(with = "Vec<ChartFilter>")]
    #[ts(as = "Option<Vec<ChartFilter>>", optional)]
    pub filters: Vec<ChartFilter>,
    /// What was asked for and could not be drawn. It is said under the chart.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub left_out: Option<String>,
    /// Draws the rows on a map.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub map: Option<Map>,
}

impl Chart {
    /// `x` is the category or position and `y` the measure, also for horizontal bars and arcs.
    pub fn new(mark: Mark, x: Option<&str>, y: Option<&str>) -> Self {
        Self { mark, x: x.map(String::from), y: y.map(String::from), ..Self::default() }
    }
}

/// A Vega-Lite spec with its data. `note` says how a large result was reduced.
#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
#[non_exhaustive]
pub struct Drawing {
    pub spec: Value,
    pub note: Option<String>,
}

impl Engine {
    /// Checks a chart against the result, reduces a large result, and compiles both to Vega-Lite.
    pub async fn draw(&self, data: &Data, chart: &Chart) -> Result<Drawing> {
        if chart.map.is_some() {
            return Ok(self.draw_map(data, chart, maps::Details::Shown).await?.drawing);
        }
        let data = data.with_unique_names()?;
        let chart = chart.checked(&data.columns())?;
        let plot = reduce::reduce(self, &data, chart).await?;
        compile::drawing(&plot)
    }
}
