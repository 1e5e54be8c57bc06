//! A small, typed description of a chart, compiled to Vega-Lite 6.

mod choose;
mod compile;
mod custom;
mod reduce;
#[cfg(test)]
mod tests;

pub use compile::escape_field;
pub(crate) use reduce::round_step;

use crate::{Column, Data, Engine, Result, refuse};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Mark {
    #[default]
    Bar,
    Line,
    Area,
    #[serde(alias = "point")]
    Scatter,
    Histogram,
    #[serde(alias = "boxplot")]
    Box,
    Heatmap,
    #[serde(alias = "pie")]
    Arc,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Sort {
    Ascending,
    Descending,
}

// These types are also the schema that a model fills, so they carry no doc comments: the prompt explains them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[non_exhaustive]
pub struct Layer {
    pub mark: Mark,
    pub y: String,
}

impl Layer {
    pub fn new(mark: Mark, y: impl Into<String>) -> Self {
        Self { mark, y: y.into() }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[non_exhaustive]
pub struct Chart {
    pub mark: Mark,
    pub x: Option<String>,
    pub y: Option<String>,
    pub color: Option<String>,
    pub size: Option<String>,
    pub facet: Option<String>,
    #[serde(default)]
    pub stacked: bool,
    #[serde(default)]
    pub horizontal: bool,
    pub sort: Option<Sort>,
    #[serde(default)]
    pub log_x: bool,
    #[serde(default)]
    pub log_y: bool,
    #[serde(default)]
    pub layers: Vec<Layer>,
    pub title: Option<String>,
}

/// A Vega-Lite spec with its data. `note` says how a large result was reduced.
#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
#[non_exhaustive]
pub struct Drawing {
    pub spec: Value,
    pub note: Option<String>,
}

impl Chart {
    /// `x` is the category or position and `y` the measure, also for horizontal bars and arcs.
    pub fn new(mark: Mark, x: Option<&str>, y: Option<&str>) -> Self {
        Self { mark, x: x.map(String::from), y: y.map(String::from), ..Self::default() }
    }

    /// The chart with its fields spelled as in the result, or what is wrong with it.
    pub fn checked(&self, columns: &[Column]) -> Result<Self> {
        let mut chart = self.clone();
        for field in [&mut chart.x, &mut chart.y, &mut chart.color, &mut chart.size, &mut chart.facet] {
            *field = field
                .take()
                .filter(|name| !name.is_empty())
                .map(|name| Column::find(columns, &name).map(|column| column.name.clone()))
                .transpose()?;
        }
        for layer in &mut chart.layers {
            layer.y = Column::find(columns, &layer.y)?.name.clone();
            if !matches!(layer.mark, Mark::Bar | Mark::Line | Mark::Area | Mark::Scatter)
                || !Column::find(columns, &layer.y)?.kind.is_numeric()
            {
                refuse!("A layer must be a bar, line, area or scatter of a numeric column.");
            }
        }
        let numeric = |field: &Option<String>| {
            columns.iter().any(|column| Some(&column.name) == field.as_ref() && column.kind.is_numeric())
        };
        let measure_on_x = numeric(&chart.x) && !numeric(&chart.y);
        match chart.mark {
            Mark::Bar | Mark::Box | Mark::Arc if measure_on_x && (chart.y.is_some() || chart.mark == Mark::Box) => {
                std::mem::swap(&mut chart.x, &mut chart.y);
                chart.horizontal = chart.mark != Mark::Arc;
            }
            Mark::Histogram => chart.x = if numeric(&chart.x) { chart.x } else { chart.y.take().or(chart.x) },
            _ => {}
        }
        if chart.mark == Mark::Histogram {
            chart.y = None;
        }
        if chart.mark == Mark::Arc {
            chart.x = chart.x.or(chart.color.take());
        }
        let needs = match chart.mark {
            Mark::Histogram if !numeric(&chart.x) => "A histogram needs a numeric column for x.",
            Mark::Heatmap if chart.x.is_none() || chart.y.is_none() => "A heatmap needs columns for x and y.",
            Mark::Scatter if chart.x.is_none() || chart.y.is_none() => "A scatter plot needs columns for x and y.",
            Mark::Box if !numeric(&chart.y) => "A box plot needs a numeric column for y.",
            Mark::Line | Mark::Area | Mark::Arc if chart.x.is_none() => "This chart needs a column for x.",
            Mark::Bar if chart.x.is_none() && chart.y.is_none() => "This chart needs a column for x.",
            Mark::Bar | Mark::Line | Mark::Area | Mark::Arc if chart.y.is_some() && !numeric(&chart.y) => {
                "This chart needs a numeric column for y."
            }
            _ if chart.size.is_some() && !numeric(&chart.size) => "size needs a numeric column.",
            _ => return Ok(chart.without_what_cannot_be_drawn()),
        };
        refuse!("{needs}")
    }

    fn without_what_cannot_be_drawn(mut self) -> Self {
        self.size = self.size.filter(|_| self.mark == Mark::Scatter);
        let (y, takes_layers) =
            (self.y.clone(), matches!(self.mark, Mark::Bar | Mark::Line | Mark::Area | Mark::Scatter));
        let mark = self.mark;
        self.layers.retain(|layer| takes_layers && y.is_some() && (Some(&layer.y) != y.as_ref() || layer.mark != mark));
        self
    }
}

impl Engine {
    /// Checks a chart against the result, reduces a large result, and compiles both to Vega-Lite.
    pub async fn draw(&self, data: &Data, chart: &Chart) -> Result<Drawing> {
        let data = data.with_unique_names()?;
        let plotted = reduce::reduce(self, &data, chart.checked(&data.columns())?).await?;
        Ok(Drawing {
            spec: compile::compile(&plotted)?,
            note: (!plotted.notes.is_empty()).then(|| plotted.notes.join(" ")),
        })
    }
}
