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
        let mut fields = self.drawn_fields();
        fields.extend(self.filters.iter().map(|filter| filter.column.as_str()));
        fields
    }

    pub(super) fn drawn_fields(&self) -> Vec<&str> {
        let channels = [&self.x, &self.y, &self.color, &self.size, &self.facet];
        let layers = self.layers.iter().map(|layer| &layer.y);
        let band = self.band.iter().flat_map(|band| [&band.low, &band.high]);
        let outline = self.map.iter().flat_map(|map| &map.outline);
        let others = layers.chain(band).chain(&self.compare).chain(outline);
        channels.into_iter().flatten().chain(others).map(String::as_str).collect()
    }
}

impl Engine {
    /// Like [`Engine::draw`], but tooltips get no further columns, and a box plot holds only its quartiles.
    pub async fn draw_without_details(&self, data: &Data, chart: &Chart) -> Result<DrawnRows> {
        if chart.map.is_some() {
            return self.draw_map(data, chart, super::maps::Details::LeftOut).await;
        }
        let data = data.with_unique_names()?;
        let chart = chart.checked(&data.columns())?;
        // Other columns may be needed to combine the rows, so they go only afterwards.
        let mut plot = reduce::reduce(self, &data, chart).await?;
        let holds_single_values = plot.chart.y.as_deref().is_some_and(|y| plot.column(y).is_some());
        if plot.chart.mark == Mark::Box && holds_single_values {
            plot.keep_quartiles(self).await?;
        }
        if plot.chart.form.is_none() {
            let drawn = plot.drawn_columns();
            let is_result_column = |name: &String| data.schema.fields().iter().any(|field| field.name() == name);
            let is_summary = matches!(plot.chart.mark, Mark::Box | Mark::Histogram);
            let names = plot.columns.iter().map(|column| &column.name);
            let kept = names.filter(|name| is_summary || drawn.contains(*name) || !is_result_column(name));
            let select_list: Vec<String> = kept.map(|name| quote_name(name)).collect();
            let rows = self.query_rows(&plot.data, &format!("SELECT {} FROM data", select_list.join(", "))).await?;
            plot.set_rows(rows);
        }
        // Nobody edits this spec, and its description may name what it does not show.
        plot.is_reduced = false;
        Ok(DrawnRows { drawing: compile::drawing(&plot)?, rows: plot.data })
    }
}
