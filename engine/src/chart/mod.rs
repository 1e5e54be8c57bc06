//! A small, typed description of a chart, compiled to Vega-Lite 6.
//!
//! The description's types are also the schema that a model fills. The prompt explains them, so the schema leaves
//! their doc comments out.

mod channels;
mod check;
mod choose;
mod compile;
mod custom;
mod idioms;
mod marks;
mod reduce;
mod shown;
#[cfg(test)]
mod tests;

pub use channels::escape_field;
pub(crate) use reduce::round_step;
pub use shown::DrawnRows;

use crate::{
    Data, Engine, Result,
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
}

impl Layer {
    /// A layer that draws the column `y`.
    pub fn new(mark: Mark, y: impl Into<String>) -> Self {
        Self { mark, y: y.into() }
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
        let data = data.with_unique_names()?;
        let chart = chart.checked(&data.columns())?;
        let plot = reduce::reduce(self, &data, chart).await?;
        let note = if plot.notes.is_empty() { None } else { Some(plot.notes.join(" ")) };
        Ok(Drawing { spec: compile::compile(&plot)?, note })
    }
}
