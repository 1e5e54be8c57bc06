//! A centred bar for each stage, in the result's order, with how much of the first and of the last is left.

use super::{CELL, Rows, cell_array, number_array, text_array};
use crate::{chart::plot::Plot, text};
use serde_json::{Value, json};

fn share(part: Option<f64>, whole: Option<f64>) -> String {
    match (part, whole) {
        (Some(part), Some(whole)) if whole > 0.0 => format!("{}%", (1000.0 * part / whole).round() / 10.0),
        _ => String::new(),
    }
}

impl Plot {
    pub(super) fn funnel_rows(&mut self) -> Rows {
        let measure = self.measure().unwrap_or_default().to_string();
        let mut stages = self.category_names();
        let mut amounts = self.numbers(&measure);
        let mut cells = self.texts(self.chart.x.as_deref().unwrap_or_default());
        // One row with a column for each stage.
        if self.chart.x.is_none() {
            let measures = self.measures();
            stages = measures.iter().map(|measure| text::title(measure)).collect();
            amounts = measures.iter().map(|measure| self.numbers(measure).first().copied().flatten()).collect();
            cells = vec![None; measures.len()];
        }
        if amounts.windows(2).any(|pair| pair[1] > pair[0]) {
            self.notes.push("The stages are in the result's order, and some are larger than the one before.".into());
        }
        let format = self.short_format(&measure, self.magnitude(&measure));
        let first = amounts.first().copied().flatten();
        let write = |amount: &Option<f64>| {
            let figure = amount.map(|amount| format.write_number(amount)).unwrap_or_default();
            let share = share(*amount, first);
            if share.is_empty() { figure } else { format!("{figure} · {share}") }
        };
        let earlier = [None].into_iter().chain(amounts.iter().copied());
        let half = |sign: f64| number_array(amounts.iter().map(|amount| amount.map(|size| sign * size.abs() / 2.0)));
        vec![
            ("label", text_array(stages)),
            ("amount", number_array(amounts.iter().copied())),
            ("start", half(-1.0)),
            ("end", half(1.0)),
            ("figure", text_array(amounts.iter().map(write))),
            ("kept", text_array(amounts.iter().zip(earlier).map(|(amount, earlier)| share(*amount, earlier)))),
            (CELL, cell_array(cells)),
        ]
    }

    pub(super) fn funnel_view(&self) -> Value {
        let axis = json!({ "labelLimit": 220 });
        let label = json!({ "field": "label", "type": "nominal", "sort": null, "title": null, "axis": axis });
        let scale = json!({ "nice": false, "range": [0, { "expr": "max(width - 110, width / 3)" }] });
        let position = |field: &str| json!({ "field": field, "type": "quantitative", "scale": scale, "axis": null });
        let title = self.chart.y.as_deref().filter(|_| self.chart.x.is_some()).map_or("Amount".into(), text::title);
        let mut bars = json!({
            "y": label, "x": position("start"), "x2": { "field": "end" },
            "tooltip": [
                { "field": "label", "title": "Stage" },
                { "field": "amount", "type": "quantitative", "format": ",.8~r", "title": title },
                { "field": "kept", "title": "Of the stage before" },
            ],
        });
        if let Some(color) = self.main_color() {
            bars["color"] = json!({ "value": color });
        }
        json!({
            "width": "container",
            "height": { "step": if self.data.rows() > 10 { 24 } else { 42 } },
            "layer": [
                { "mark": { "type": "bar", "cornerRadius": 3, "height": { "band": 1 } }, "encoding": bars },
                {
                    "mark": { "type": "text", "align": "left", "dx": 8, "aria": false },
                    "encoding": { "y": label, "x": position("end"), "text": { "field": "figure" } },
                },
            ],
        })
    }
}
