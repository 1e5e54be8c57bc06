//! Waterfalls, funnels and figures. Each makes rows of its own, which hold the texts that it writes.

mod figure;
mod funnel;
mod waterfall;

use super::{
    Band, ChartForm, Mark,
    plot::{MISSING, Plot},
};
use crate::{Data, Result};
use datafusion::arrow::array::{ArrayRef, Float64Array, StringArray};
use serde_json::Value;
use std::sync::Arc;

const UP: &str = "#2a9d84";
const DOWN: &str = "#d2574b";
const NEUTRAL: &str = "#7c828a";

impl Plot {
    fn has_numbers(&self, name: &str) -> bool {
        self.kind_of(name).is_some_and(|kind| kind.is_numeric())
    }

    /// The results of a forecast and of an explained change call for their own look, whoever describes the chart.
    pub fn take_up_idioms(&mut self) {
        let chart = &self.chart;
        let is_forecast = chart.mark == Mark::Line && chart.drawn_fields().contains(&"forecast");
        let is_plain_bar =
            chart.mark == Mark::Bar && chart.layers.is_empty() && chart.color.is_none() && chart.facet.is_none();
        if is_forecast && chart.band.is_none() && self.has_numbers("low") && self.has_numbers("high") {
            self.chart.band = Some(Band::new("low", "high"));
        } else if is_plain_bar && chart.form.is_none() && chart.x.is_some() && self.has_running_total() {
            self.chart.form = Some(ChartForm::Waterfall);
        }
    }

    /// Whether the rows are the parts of an explained change, all there and in their order.
    pub fn has_running_total(&self) -> bool {
        let chart = &self.chart;
        let is_as_computed = chart.sort.is_none() && chart.filters.is_empty();
        chart.y.as_deref() == Some("contribution") && is_as_computed && self.has_numbers(waterfall::RUNNING_TOTAL)
    }

    pub fn shape_for_form(&mut self) -> Result<()> {
        let Some(form) = self.chart.form else { return Ok(()) };
        let columns = match form {
            ChartForm::Waterfall => self.waterfall_rows(),
            ChartForm::Funnel => self.funnel_rows(),
            ChartForm::Figure => self.figure_rows(),
        };
        let columns = columns.into_iter().map(|(name, array)| (name.to_string(), array)).collect();
        self.set_rows(Data::from_arrays(columns)?);
        Ok(())
    }

    pub fn form_view(&self) -> Option<Value> {
        Some(match self.chart.form? {
            ChartForm::Waterfall => self.waterfall_view(),
            ChartForm::Funnel => self.funnel_view(),
            ChartForm::Figure => self.figure_view(),
        })
    }

    /// The values of `x`, as people read them.
    fn category_names(&self) -> Vec<String> {
        let Some(x) = &self.chart.x else { return vec![String::new(); self.data.rows()] };
        let format = self.format_of(x);
        let write = |cell: String| format.as_ref().map_or(cell.clone(), |format| format.write_in_text(&cell));
        self.texts(x).into_iter().map(|cell| cell.map_or(MISSING.into(), write)).collect()
    }
}

/// The columns of a form's rows.
type Rows = Vec<(&'static str, ArrayRef)>;

fn text_array<T: AsRef<str>>(cells: impl IntoIterator<Item = T>) -> ArrayRef {
    Arc::new(StringArray::from_iter_values(cells))
}

fn number_array(cells: impl IntoIterator<Item = Option<f64>>) -> ArrayRef {
    Arc::new(cells.into_iter().collect::<Float64Array>())
}

/// The column that holds the exact value of `x`, by which a click finds the rows behind a bar.
const CELL: &str = "cell";

fn cell_array(cells: impl IntoIterator<Item = Option<String>>) -> ArrayRef {
    Arc::new(cells.into_iter().collect::<StringArray>())
}
