//! The values that are written on a chart's marks.

use super::{
    Mark,
    channels::escape_field,
    marks::RING,
    plot::{BIN_END, COUNT, Plot},
};
use serde_json::{Value, json};

/// The page hides those texts of a layer with this name that would overprint.
pub(super) const LAYER_NAME: &str = "value_labels";
/// The field that holds the total of a row's stack or pie.
const WHOLE: &str = "Stack total";
/// A smaller part has no room for its label.
const SMALLEST_SHARE: f64 = 0.055;

impl Plot {
    fn shows_shares(&self) -> bool {
        self.chart.normalized || self.chart.mark == Mark::Arc
    }

    fn stack_keys(&self) -> Vec<String> {
        let x = self.chart.x.iter().filter(|_| self.chart.mark != Mark::Arc);
        x.chain(&self.chart.facet).cloned().collect()
    }

    /// The transform that labels need to write shares.
    pub fn label_totals(&self) -> Option<Value> {
        let measure = escape_field(self.measure().filter(|_| self.chart.labels && self.shows_shares())?);
        let keys: Vec<String> = self.stack_keys().iter().map(|key| escape_field(key)).collect();
        Some(json!({ "joinaggregate": [{ "op": "sum", "field": measure, "as": WHOLE }], "groupby": keys }))
    }

    /// The text layer for a unit. `place` tells it from those of the other measures.
    pub fn labels(&self, unit: &Value, mark: Mark, y: &str, place: usize) -> Option<Value> {
        if !self.chart.labels || mark == Mark::Box {
            return None;
        }
        let measure = if mark == Mark::Heatmap { self.measure()? } else { y };
        let mut encoding = unit["encoding"].as_object()?.clone();
        let color = encoding.shift_remove("color");
        encoding.retain(|channel, _| !matches!(channel.as_str(), "tooltip" | "size"));
        let mut encoding = Value::Object(encoding);
        let is_in_stack = mark == Mark::Arc || (self.is_stacked() && mark == self.chart.mark);
        let mut text = self.label_text(measure);
        let mut style =
            if is_in_stack || mark == Mark::Heatmap { self.inside(color.as_ref()) } else { self.beside(mark, measure) };
        if is_in_stack {
            text = self.stack_label(measure, &text);
            self.centre_in_stack(&mut encoding, &mut style, color);
        } else if let Some(measure) = encoding[self.measure_axis()].as_object_mut() {
            measure.shift_remove("stack");
        }
        if mark == Mark::Histogram {
            let middle = format!("scale('x', (datum[{}] + datum['{BIN_END}']) / 2)", json!(self.chart.x));
            style["xOffset"] = json!({ "expr": format!("{middle} - scale('x', datum[{}])", json!(self.chart.x)) });
            let channels = encoding.as_object_mut()?;
            channels.shift_remove("x2");
            channels.get_mut("x")?.as_object_mut()?.shift_remove("bin");
        }
        style["type"] = json!("text");
        style["text"] = json!({ "expr": text });
        style["aria"] = json!(false);
        Some(json!({ "name": format!("{LAYER_NAME}_{place}"), "mark": style, "encoding": encoding }))
    }

    /// Dark or light, whichever can be read on the mark's own color.
    fn inside(&self, color: Option<&Value>) -> Value {
        let column = self.series_column().map(|column| column.name).or(self.chart.color.clone());
        let field = match color.and_then(|color| color["timeUnit"].as_str()) {
            Some(unit) => format!("{unit}_{}", column.unwrap_or_default()),
            None => column.unwrap_or(COUNT.into()),
        };
        let is_light = format!("luminance(scale('color', datum[{}])) > 0.22", json!(field));
        json!({ "color": { "expr": format!("{is_light} ? '#1a1713' : '#ffffff'") } })
    }

    fn beside(&self, mark: Mark, measure: &str) -> Value {
        let by_sign =
            |below: &str, above: &str| json!({ "expr": format!("datum[{}] < 0 ? {below} : {above}", json!(measure)) });
        match mark {
            Mark::Bar if self.lies_on_its_side() => {
                json!({ "align": by_sign("'right'", "'left'"), "dx": by_sign("-4", "4") })
            }
            Mark::Bar => json!({ "baseline": by_sign("'top'", "'bottom'"), "dy": by_sign("4", "-4") }),
            _ => json!({ "baseline": "bottom", "dy": -7 }),
        }
    }

    /// A part that is too small for its label has none. Its tooltip still tells.
    fn stack_label(&self, measure: &str, value_text: &str) -> String {
        let value = format!("datum[{}]", json!(measure));
        if self.shows_shares() {
            let share = format!("{value} / datum['{WHOLE}']");
            return format!("{share} >= {SMALLEST_SHARE} ? format({share}, '.0%') : ''");
        }
        let sizes: Vec<Option<f64>> = self.numbers(measure).into_iter().map(|number| number.map(f64::abs)).collect();
        let tallest = self.totals(&self.stack_keys(), &sizes).into_iter().fold(0.0, f64::max);
        format!("abs({value}) >= {} ? ({value_text}) : ''", json!(tallest * SMALLEST_SHARE))
    }

    fn centre_in_stack(&self, encoding: &mut Value, style: &mut Value, color: Option<Value>) {
        if let Some(color) = color {
            encoding["detail"] = json!({ "field": color["field"], "type": "nominal" });
            if let Some(unit) = color.get("timeUnit") {
                encoding["detail"]["timeUnit"] = unit.clone();
            }
        }
        if self.chart.mark == Mark::Arc {
            style["radius"] = json!((RING[0] + RING[1]) / 2);
            return;
        }
        let measure = &mut encoding[self.measure_axis()];
        measure["stack"] = json!(if self.chart.normalized { "normalize" } else { "zero" });
        measure["bandPosition"] = json!(0.5);
    }
}
