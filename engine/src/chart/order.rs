//! The order of a chart's categories and series.

use super::{
    Mark, Sort,
    plot::{MOST_CATEGORIES, Plot, browser_values, column_list},
};
use crate::{Column, Data, Engine, Kind, Result, text::quote_name};
use serde_json::{Value, json};

/// The field that holds a row's place in its stack.
pub(super) const STACK_ORDER: &str = "Stack order";

impl Plot {
    /// The column whose values each have a color.
    pub fn series_column(&self) -> Option<Column> {
        let chart = &self.chart;
        let name = if chart.mark == Mark::Arc { chart.x.as_deref()? } else { chart.color.as_deref()? };
        let (_, column) = self.column(name)?;
        let may_be_graded = chart.mark == Mark::Scatter || chart.y.as_deref() == Some(name);
        let is_graded = chart.mark == Mark::Heatmap || (may_be_graded && column.is_measure());
        (!is_graded).then_some(column)
    }

    pub async fn put_in_order(&mut self, engine: &Engine) -> Result<()> {
        let is_pie = self.chart.mark == Mark::Arc;
        if is_pie {
            self.sort_rows(engine).await?;
        }
        if let Some(column) = self.series_column().filter(|column| !column.kind.is_temporal()) {
            // A value keeps its color when a filter takes others away.
            let is_filtered = !self.chart.filters.is_empty();
            let unfiltered = if is_filtered { self.series_in(&self.result, &column)? } else { Vec::new() };
            let drawn = self.series_in(&self.data, &column)?;
            self.series = if drawn.iter().all(|value| unfiltered.contains(value)) { unfiltered } else { drawn };
        }
        if !is_pie && self.needs_sorted_rows() {
            self.sort_rows(engine).await?;
        }
        Ok(())
    }

    /// Vega-Lite would sort by a sum, and drops a sort that its layers do not share.
    fn needs_sorted_rows(&self) -> bool {
        let chart = &self.chart;
        let is_layered = chart.labels || !chart.layers.is_empty() || !chart.references.is_empty();
        let has_several_rows = chart.color.is_some() || chart.facet.is_some() || chart.mark == Mark::Scatter;
        let would_add = has_several_rows && self.measure().is_some_and(|measure| self.ranker(measure) != "sum");
        is_layered || would_add || chart.form.is_some() || matches!(chart.mark, Mark::Box | Mark::Heatmap)
    }

    async fn sort_rows(&mut self, engine: &Engine) -> Result<()> {
        let (Some(sort), Some(x), Some(measure)) = (self.chart.sort, &self.chart.x, self.measure()) else {
            return Ok(());
        };
        let (function, measure) = match (self.chart.mark, self.position(measure)) {
            (Mark::Box, None) => ("max", "Median"),
            (Mark::Box, Some(_)) => ("median", measure),
            (Mark::Histogram, _) | (_, None) => return Ok(()),
            _ => (self.ranker(measure), measure),
        };
        let rank = format!("{function}({}) OVER (PARTITION BY {})", quote_name(measure), quote_name(x));
        let direction = if sort == Sort::Ascending { "ASC" } else { "DESC" };
        let sql = format!(
            "SELECT {} FROM (SELECT *, {rank} AS __rank FROM data) ranked ORDER BY __rank {direction} NULLS LAST, {}",
            column_list(&self.data, ""),
            quote_name(Data::ROW_NUMBER)
        );
        self.set_rows(engine.query_rows(&self.data.numbered()?, &sql).await?.with_rollups_of(&self.data));
        self.is_sorted = true;
        Ok(())
    }

    /// A column's values in the result's order, or none if there are too many to list. Numbers go by size.
    fn series_in(&self, data: &Data, column: &Column) -> Result<Vec<Value>> {
        let position = |name: &str| data.schema.fields().iter().position(|field| field.name() == name);
        let Some(index) = position(&column.name) else { return Ok(Vec::new()) };
        let values = browser_values(data, index, column)?;
        let groups = match self.chart.x.as_deref().and_then(position) {
            Some(x) => data.column_texts(x)?,
            None => vec![None; values.len()],
        };
        let rows: Vec<(Option<String>, Value)> = groups.into_iter().zip(values).collect();
        let mut series: Vec<Value> = Vec::new();
        // The first stack may lack a series, which then takes its place before the next one that is known.
        for stack in rows.chunk_by(|first, second| first.0 == second.0) {
            for (place, (_, value)) in stack.iter().enumerate() {
                if series.contains(value) {
                    continue;
                }
                if series.len() == MOST_CATEGORIES {
                    return Ok(Vec::new());
                }
                let known_place = |(_, later): &(_, Value)| series.iter().position(|known| known == later);
                let next = stack[place..].iter().take(MOST_CATEGORIES).find_map(known_place);
                series.insert(next.filter(|_| stack.len() <= MOST_CATEGORIES).unwrap_or(series.len()), value.clone());
            }
        }
        if column.kind != Kind::Text && self.chart.mark != Mark::Arc {
            let size = |value: &Value| value.as_f64().or(value.as_bool().map(f64::from)).unwrap_or(f64::MAX);
            series.sort_by(|first, second| size(first).total_cmp(&size(second)));
        }
        series.sort_by_key(Value::is_null);
        Ok(series)
    }

    /// The values of the series that are drawn, in order.
    pub fn drawn_series(&self) -> Vec<Value> {
        let column = self.series_column().and_then(|column| self.column(&column.name));
        let Some(Ok(values)) = column.map(|(index, column)| browser_values(&self.data, index, &column)) else {
            return Vec::new();
        };
        self.series.iter().filter(|value| values.contains(value)).cloned().collect()
    }

    /// The `sort` of a channel that shows the series. Vega-Lite puts what is not listed last.
    pub fn series_sort(&self) -> Option<Value> {
        let mut values = self.drawn_series();
        values.retain(|value| !value.is_null());
        (!values.is_empty()).then(|| json!(values))
    }

    /// The transform that gives each row its place in its stack.
    pub fn stack_order(&self) -> Option<Value> {
        let column = self.series_column().filter(|_| self.is_stacked() || self.chart.mark == Mark::Arc)?;
        let values = self.drawn_series();
        let place = format!("indexof({}, datum[{}])", json!(values), json!(column.name));
        (!values.is_empty()).then(|| json!({ "calculate": place, "as": STACK_ORDER }))
    }
}
