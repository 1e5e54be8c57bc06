//! A chart for someone who may see the picture, but not the rows behind it.

use super::{Chart, Drawing, Mark, compile, reduce};
use crate::{Data, Engine, Result, text::quote_name};

/// A drawing, and the only rows that it holds.
#[derive(Debug)]
pub struct DrawnRows {
    pub drawing: Drawing,
    pub rows: Data,
}

impl Chart {
    /// The names that the chart gives for its columns.
    #[doc(hidden)]
    pub fn fields(&self) -> Vec<&str> {
        let channels = [&self.x, &self.y, &self.color, &self.size, &self.facet];
        let layers = self.layers.iter().map(|layer| &layer.y);
        channels.into_iter().flatten().chain(layers).map(String::as_str).collect()
    }
}

impl Engine {
    /// Like [`Engine::draw`], but tooltips get no further columns, and a box plot holds only its quartiles.
    pub async fn draw_without_details(&self, data: &Data, chart: &Chart) -> Result<DrawnRows> {
        let data = data.with_unique_names()?;
        let columns = data.columns();
        let chart = chart.checked(&columns)?;
        let fields = [&chart.fields()[..], chart.implied_fields(&columns)].concat();
        let drawn_columns = columns.iter().filter(|column| fields.contains(&column.name.as_str()));
        let select_list: Vec<String> = drawn_columns.map(|column| quote_name(&column.name)).collect();
        let data = self.query_rows(&data, &format!("SELECT {} FROM data", select_list.join(", "))).await?;

        let mut plot = reduce::reduce(self, &data, chart).await?;
        let holds_single_values = plot.chart.y.as_deref().is_some_and(|y| plot.column(y).is_some());
        if plot.chart.mark == Mark::Box && holds_single_values {
            plot.keep_quartiles(self).await?;
        }
        let note = if plot.notes.is_empty() { None } else { Some(plot.notes.join(" ")) };
        let drawing = Drawing { spec: compile::compile(&plot)?, note };
        Ok(DrawnRows { drawing, rows: plot.data })
    }

    /// Like [`Engine::draw_custom`], which draws a sample of a large result.
    pub async fn draw_custom_with_rows(&self, data: &Data, spec: &serde_json::Value) -> Result<DrawnRows> {
        let drawing = self.draw_custom(data, spec).await?;
        let mut rows = data.with_unique_names()?;
        if rows.rows() > reduce::MOST_POINTS {
            rows = reduce::sample(self, &rows).await?;
        }
        Ok(DrawnRows { drawing, rows })
    }
}
