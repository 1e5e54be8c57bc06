//! Puts a chart's marks together: its measures on one or two axes, with their band, labels and references.

use super::{
    Mark,
    channels::{Scale, escape_field, merge},
    plot::{COUNT, Plot},
};
use crate::{FormatStyle, text};
use serde_json::{Value, json};

/// A measure that is this many times larger or smaller would be flat on the other's axis.
const WIDEST_RATIO: f64 = 20.0;

impl Plot {
    /// Decides for each layer that does not say.
    pub fn settle_second_axis(&mut self) {
        let Some(y) = self.chart.y.clone() else { return };
        let mut layers = self.chart.layers.clone();
        for layer in &mut layers {
            let is_unlike = self.chart.normalized || (self.chart.band.is_none() && self.is_unlike(&y, &layer.y));
            layer.second_axis.get_or_insert(is_unlike);
        }
        self.chart.layers = layers;
        if self.has_second_axis() && self.chart.facet.is_some() {
            self.notes.push("With a second axis, each facet has scales of its own.".into());
        }
    }

    pub fn has_second_axis(&self) -> bool {
        self.chart.form.is_none() && self.chart.layers.iter().any(|layer| layer.second_axis == Some(true))
    }

    fn is_unlike(&self, first: &str, second: &str) -> bool {
        let is_percent = |name: &str| {
            let style = self.format_of(name).map(|format| format.style);
            matches!(style, Some(FormatStyle::Percent | FormatStyle::Fraction))
        };
        let ratio = self.magnitude(second) / self.magnitude(first);
        is_percent(first) != is_percent(second) || (ratio.is_normal() && ratio.max(1.0 / ratio) > WIDEST_RATIO)
    }

    pub fn view(&self) -> Value {
        let chart = &self.chart;
        let y = chart.y.as_deref().unwrap_or(COUNT);
        let mut first_axis = Vec::from_iter(self.band());
        let mut second_axis = Vec::new();
        let mut measures = vec![(chart.mark, y, false)];
        measures.extend(chart.layers.iter().map(|it| (it.mark, it.y.as_str(), it.second_axis == Some(true))));
        for (place, (mark, y, is_on_second_axis)) in measures.into_iter().enumerate() {
            let unit = self.measure_unit(mark, y, is_on_second_axis);
            let labels = self.labels(&unit, mark, y, place);
            let units = if is_on_second_axis { &mut second_axis } else { &mut first_axis };
            units.push(unit);
            units.extend(labels);
        }
        first_axis.extend(chart.references.iter().flat_map(|reference| self.reference_layers(reference)));
        let mut view = layered(first_axis);
        if !second_axis.is_empty() {
            let resolve = json!({ "scale": { self.measure_axis(): "independent" } });
            view = json!({ "layer": [view, layered(second_axis)], "resolve": resolve });
        }
        let transforms: Vec<Value> = self.stack_order().into_iter().chain(self.label_totals()).collect();
        if !transforms.is_empty() {
            view["transform"] = transforms.into();
        }
        view
    }

    /// Unless a column colors the marks, each of several measures has a color of its own.
    fn measure_unit(&self, mark: Mark, y: &str, is_on_second_axis: bool) -> Value {
        let chart = &self.chart;
        let mut unit = self.unit(mark, y);
        if chart.layers.is_empty() {
            return unit;
        }
        if chart.color.is_none() {
            unit["encoding"]["color"] = self.measure_color(y);
        } else if mark == Mark::Line && Some(y) != chart.y.as_deref() {
            unit["mark"]["strokeDash"] = json!([5, 3]);
        }
        if is_on_second_axis {
            let axis = &mut unit["encoding"][self.measure_axis()]["axis"];
            axis["orient"] = json!(if self.lies_on_its_side() { "top" } else { "right" });
            axis["grid"] = json!(false);
        }
        let bars = chart.layers.iter().map(|layer| layer.mark).chain([chart.mark]).filter(|mark| *mark == Mark::Bar);
        // One bar would hide another.
        if mark == Mark::Bar && bars.count() > 1 && self.has_bands() && chart.color.is_none() {
            unit["encoding"][format!("{}Offset", self.category_axis())] = json!({ "datum": text::title(y) });
        }
        unit
    }

    fn measure_color(&self, y: &str) -> Value {
        let titles = self.measure_titles();
        let scale = self.chosen_scale(&titles, self.main_color()).unwrap_or(json!({ "domain": titles }));
        json!({ "datum": text::title(y), "type": "nominal", "title": null, "scale": scale })
    }

    /// The shaded range under a line. It has the color of the last measure, which is a forecast's own.
    fn band(&self) -> Option<Value> {
        let chart = &self.chart;
        let band = chart.band.as_ref()?;
        let y = chart.y.as_deref()?;
        let scale = if chart.log_y { Scale::Logarithmic } else { Scale::Fitted };
        let title = chart.y_title.clone().unwrap_or_else(|| text::title(y));
        let low = merge(self.continuous_axis(y, scale), json!({ "field": escape_field(&band.low), "title": title }));
        let axis = self.measure_axis();
        let mut encoding = json!({ self.category_axis(): self.position_channel()?, axis: low });
        encoding[format!("{axis}2")] = json!({ "field": escape_field(&band.high) });
        let color = match (&chart.color, chart.layers.last()) {
            (Some(color), _) => Some(self.color(color)),
            (None, Some(last)) => Some(self.measure_color(&last.y)),
            (None, None) => self.main_color().map(|color| json!({ "value": color })),
        };
        if let Some(color) = color {
            encoding["color"] = color;
        }
        Some(json!({ "mark": { "type": "area", "opacity": 0.2, "aria": false }, "encoding": encoding }))
    }
}

fn layered(mut units: Vec<Value>) -> Value {
    if units.len() == 1 { units.remove(0) } else { json!({ "layer": units }) }
}
