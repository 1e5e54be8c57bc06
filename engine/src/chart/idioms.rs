//! Charts that the names of a result's columns call for: a forecast's band, and a waterfall.
//!
//! They are told from the columns, and not from the chart's description, so every chart of such a result has them.

use super::{
    Chart, Mark,
    channels::{Role, Scale, merge},
    reduce::Plot,
};
use crate::{Column, Result, text};
use serde_json::{Value, json};

const BAND: [&str; 2] = ["low", "high"];
const WATERFALL: [&str; 1] = ["running_total"];
const WATERFALL_COLORS: [(&str, &str); 3] = [("Total", "#7c828a"), ("Up", "#2a9d84"), ("Down", "#c9483c")];

impl Chart {
    /// The columns that it draws without naming them.
    pub(super) fn implied_fields(&self, columns: &[Column]) -> &'static [&'static str] {
        let has = |names: &[&str]| {
            names.iter().all(|name| columns.iter().any(|column| column.name == *name && column.kind.is_numeric()))
        };
        let is_plain_bar =
            self.mark == Mark::Bar && self.layers.is_empty() && self.color.is_none() && self.facet.is_none();
        match self.y.as_deref() {
            _ if self.mark == Mark::Line && self.fields().contains(&"forecast") && has(&BAND) => &BAND,
            Some("contribution") if is_plain_bar && self.x.is_some() && self.sort.is_none() && has(&WATERFALL) => {
                &WATERFALL
            }
            _ => &[],
        }
    }
}

impl Plot {
    /// The layer under a forecast's line.
    pub fn band(&self) -> Option<Value> {
        let x = self.chart.x.as_deref().filter(|_| self.chart.implied_fields(&self.data.columns()) == BAND)?;
        let scale = if self.chart.log_y { Scale::Logarithmic } else { Scale::Fitted };
        let title = self.chart.y.as_deref().map(text::title);
        let mut encoding = json!({
            "x": self.continuous_axis(x, Scale::Fitted),
            "y": merge(self.continuous_axis(BAND[0], scale), json!({ "title": title })),
            "y2": { "field": BAND[1] },
        });
        encoding["color"] = match &self.chart.color {
            Some(color) => self.color(color),
            None => json!({ "datum": text::title("forecast"), "type": "nominal", "title": null }),
        };
        Some(json!({ "mark": { "type": "area", "opacity": 0.2 }, "encoding": encoding }))
    }

    /// A bar for the total before, one that floats for each part, and one for the total after. It has its own data.
    pub fn waterfall(&self) -> Result<Option<Value>> {
        let is_waterfall = self.chart.implied_fields(&self.data.columns()) == WATERFALL;
        let (Some((x, _)), Some((y, _)), Some((running, _))) = (
            self.chart.x.as_deref().and_then(|x| self.column(x)),
            self.column("contribution"),
            self.column(WATERFALL[0]),
        ) else {
            return Ok(None);
        };
        let changes: Option<Vec<f64>> = self.data.numbers(y)?.into_iter().collect();
        let totals: Option<Vec<f64>> = self.data.numbers(running)?.into_iter().collect();
        let Some((changes, totals)) = changes.zip(totals).filter(|(changes, _)| is_waterfall && !changes.is_empty())
        else {
            return Ok(None);
        };
        let bar = |label: &str, kind: &str, start: f64, end: f64| {
            let top = start.max(end);
            json!({ "label": label, "kind": kind, "start": start, "end": end, "amount": end - start, "top": top })
        };
        let mut bars = vec![bar("Before", "Total", 0.0, totals[0] - changes[0])];
        for ((label, change), total) in self.data.column_texts(x)?.iter().zip(&changes).zip(&totals) {
            let kind = if *change < 0.0 { "Down" } else { "Up" };
            bars.push(bar(label.as_deref().unwrap_or_default(), kind, total - change, *total));
        }
        bars.push(bar("After", "Total", 0.0, totals[totals.len() - 1]));
        let has_large_figures = totals.iter().any(|total| total.abs() >= 1000.0);
        let format = if has_large_figures { ",.0f" } else { ",.4~r" };
        Ok(Some(merge(waterfall_layers(self, format), json!({ "data": { "values": bars } }))))
    }
}

/// The bars lie on their side, as the parts have long names.
fn waterfall_layers(plot: &Plot, format: &str) -> Value {
    let label =
        json!({ "field": "label", "type": "nominal", "sort": null, "title": null, "axis": { "labelLimit": 260 } });
    let amount = merge(plot.channel("contribution", Role::Tooltip), json!({ "field": "amount", "title": "Amount" }));
    let colors =
        json!({ "domain": WATERFALL_COLORS.map(|(kind, _)| kind), "range": WATERFALL_COLORS.map(|(_, color)| color) });
    let color = json!({ "field": "kind", "type": "nominal", "scale": colors, "legend": null });
    // The figure beside the longest bar needs room.
    let scale = json!({ "range": [0, { "expr": "max(width - 50, width / 2)" }] });
    let position = |field: &str| json!({ "field": field, "type": "quantitative", "title": null, "scale": scale });
    let figure = json!({ "field": "amount", "type": "quantitative", "format": format });
    json!({
        "height": { "step": 34 },
        "layer": [
            {
                "mark": { "type": "bar", "cornerRadiusEnd": 0 },
                "encoding": {
                    "y": label, "x": position("start"), "x2": { "field": "end" }, "color": color,
                    "tooltip": [{ "field": "label", "title": "Part" }, amount],
                },
            },
            {
                "mark": { "type": "text", "align": "left", "dx": 5 },
                "encoding": { "y": label, "x": position("top"), "text": figure, "color": color },
            },
        ],
    })
}
