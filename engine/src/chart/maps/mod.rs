//! Maps: points by longitude and latitude, and areas by name or by their own outlines.
//!
//! A map's spec holds its outlines, so that it needs no network wherever it is drawn.

mod areas;
mod atlas;
mod check;
mod outline;
mod points;
mod spec;
mod window;

pub use atlas::provide_atlas;
pub use check::is_outline_column;

use super::{Chart, Drawing, DrawnRows, plot::Plot};
use crate::{
    Data, Engine, Result,
    schema::{plain_variants, without_descriptions},
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

/// What the rows of a map are.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
#[schemars(transform = plain_variants, transform = without_descriptions)]
#[non_exhaustive]
pub enum MapKind {
    /// Points, with the longitude in `x` and the latitude in `y`.
    Points,
    /// Areas that `x` names and `y` shades. They have their own outlines, or else are countries or US states.
    #[default]
    Areas,
    /// Areas that are countries.
    Countries,
    /// Areas that are states of the USA.
    UsStates,
}

/// Draws a chart's rows on a map.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[schemars(transform = without_descriptions)]
#[ts(rename = "ChartMap")]
#[non_exhaustive]
pub struct Map {
    /// What the rows are.
    pub kind: MapKind,
    /// The column with each area's GeoJSON geometry, or with only its coordinates.
    pub outline: Option<String>,
}

impl Map {
    /// A map of this kind.
    pub fn new(kind: MapKind) -> Self {
        Self { kind, outline: None }
    }
}

/// Whether tooltips may show columns that the map does not draw.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Details {
    Shown,
    LeftOut,
}

impl Engine {
    pub(super) async fn draw_map(&self, data: &Data, chart: &Chart, details: Details) -> Result<DrawnRows> {
        let data = data.with_unique_names()?;
        let mut plot = Plot::new(&data, chart.checked(&data.columns())?);
        plot.apply_filters()?;
        let layer = match plot.chart.map.as_ref().map(|map| map.kind) {
            Some(MapKind::Points) => points::layer(self, &plot.data, &plot.chart, details).await?,
            _ => areas::layer(self, &plot.data, &plot.chart, details).await?,
        };
        if plot.data.rows() == 0 {
            plot.notes.push("There are no rows to draw.".into());
        }
        plot.set_rows(layer.rows.clone());
        plot.notes.extend(layer.notes.iter().cloned());
        let note = if plot.notes.is_empty() { None } else { Some(plot.notes.join(" ")) };
        let mut spec = spec::compile(&plot, &layer)?;
        if details == Details::Shown {
            spec["usermeta"]["chart"] = plot.description_to_edit();
        }
        Ok(DrawnRows { drawing: Drawing { spec, note }, rows: plot.data })
    }

    /// Draws a map's edited spec over the rows and the ground of its description. The spec is confined already.
    pub(super) async fn draw_edited_map(&self, data: &Data, chart: &Chart, mut spec: Value) -> Result<DrawnRows> {
        let mut drawn = self.draw_map(data, chart, Details::Shown).await?;
        spec::take_data(&mut spec, drawn.drawing.spec.take());
        drawn.drawing.spec = spec;
        Ok(drawn)
    }
}
