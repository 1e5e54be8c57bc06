//! A bar that floats for each part, between the totals before and after.

use super::{CELL, DOWN, NEUTRAL, Rows, UP, cell_array, number_array, text_array};
use crate::chart::{numbers::text_expression, plot::Plot};
use serde_json::{Value, json};

pub(super) const RUNNING_TOTAL: &str = "running_total";
const TOTAL: &str = "Total";

struct Bar {
    label: String,
    cell: Option<String>,
    kind: &'static str,
    start: f64,
    end: f64,
}

impl Plot {
    fn waterfall_bars(&self) -> Vec<Bar> {
        let changes = self.numbers(self.measure().unwrap_or_default());
        let before = match (self.has_running_total(), self.numbers(RUNNING_TOTAL).first(), changes.first()) {
            (true, Some(Some(total)), Some(change)) => Some(total - change.unwrap_or_default()),
            _ => None,
        };
        let ends = &self.chart.end_labels;
        let total = |label: Option<&String>, usual: &str, end: f64| Bar {
            label: label.map_or(usual, String::as_str).into(),
            cell: None,
            kind: TOTAL,
            start: 0.0,
            end,
        };
        let mut bars = Vec::from_iter(before.map(|before| total(ends.first(), "Before", before)));
        let mut level = before.unwrap_or_default();
        let cells = self.texts(self.chart.x.as_deref().unwrap_or_default());
        for ((label, cell), change) in self.category_names().into_iter().zip(cells).zip(changes) {
            let change = change.unwrap_or_default();
            let kind = if change < 0.0 { "Down" } else { "Up" };
            bars.push(Bar { label, cell, kind, start: level, end: level + change });
            level += change;
        }
        bars.push(total(ends.last(), if before.is_some() { "After" } else { TOTAL }, level));
        // Bars of one label would share a line.
        for index in 1..bars.len() {
            while bars[..index].iter().any(|earlier| earlier.label == bars[index].label) {
                bars[index].label.push('\u{a0}');
            }
        }
        bars
    }

    pub(super) fn waterfall_rows(&mut self) -> Rows {
        let bars = self.waterfall_bars();
        let measure = self.measure().unwrap_or_default();
        let largest = bars.iter().map(|bar| bar.end.abs()).fold(0.0, f64::max);
        let mut format = self.short_format(measure, largest);
        let write = |bar: &Bar| {
            let sign = if bar.kind == "Up" && bar.end > bar.start { "+" } else { "" };
            format!("{sign}{}", format.write_number(bar.end - bar.start))
        };
        let rows = vec![
            ("label", text_array(bars.iter().map(|bar| &bar.label))),
            ("kind", text_array(bars.iter().map(|bar| bar.kind))),
            ("start", number_array(bars.iter().map(|bar| Some(bar.start)))),
            ("end", number_array(bars.iter().map(|bar| Some(bar.end)))),
            ("amount", number_array(bars.iter().map(|bar| Some(bar.end - bar.start)))),
            ("top", number_array(bars.iter().map(|bar| Some(bar.start.max(bar.end))))),
            ("figure", text_array(bars.iter().map(write))),
            (CELL, cell_array(bars.iter().map(|bar| bar.cell.clone()))),
        ];
        // The axis is written in it, and the measure's own column is about to go.
        format.decimals = None;
        self.chart.format = Some(format);
        rows
    }

    /// The bars lie on their side, as the parts have long names.
    pub(super) fn waterfall_view(&self) -> Value {
        let axis = json!({ "labelLimit": 260 });
        let label = json!({ "field": "label", "type": "nominal", "sort": null, "title": null, "axis": axis });
        let colors = json!({ "domain": [TOTAL, "Up", "Down"], "range": [NEUTRAL, UP, DOWN] });
        let color = json!({ "field": "kind", "type": "nominal", "scale": colors, "legend": null });
        // The figure beside the longest bar needs room.
        let scale = json!({ "range": [0, { "expr": "max(width - 56, width / 2)" }] });
        let ticks = text_expression("datum.value", &self.chart.format.clone().unwrap_or_default());
        let position = |field: &str| {
            let axis = json!({ "labelExpr": ticks, "tickCount": 5 });
            json!({ "field": field, "type": "quantitative", "title": self.chart.y_title, "scale": scale, "axis": axis })
        };
        let tooltip = json!([{ "field": "label", "title": "Part" }, { "field": "figure", "title": "Amount" }]);
        json!({
            "width": "container",
            "height": { "step": if self.data.rows() > 12 { 22 } else { 34 } },
            "layer": [
                {
                    "mark": { "type": "bar", "cornerRadiusEnd": 0 },
                    "encoding": {
                        "y": label, "x": position("start"), "x2": { "field": "end" }, "color": color,
                        "tooltip": tooltip,
                    },
                },
                {
                    "mark": { "type": "text", "align": "left", "dx": 5, "aria": false },
                    "encoding": { "y": label, "x": position("top"), "text": { "field": "figure" } },
                },
            ],
        })
    }
}
