//! The colors that a description chooses.

use super::{Mark, SeriesColor, channels::merge, plot::Plot};
use crate::text;
use serde_json::{Value, json};

/// Middle tones, which can be seen on a light page and on a dark one. The first ten are the page's palette.
const NAMED: [(&str, &str); 19] = [
    ("orange", "#e0821f"),
    ("blue", "#2f7fb5"),
    ("teal", "#2a9d84"),
    ("magenta", "#b5508f"),
    ("purple", "#7a68c9"),
    ("red", "#c9483c"),
    ("olive", "#7d9a2e"),
    ("brown", "#8a6a4f"),
    ("cyan", "#4bb4d1"),
    ("grey", "#7c828a"),
    ("gray", "#7c828a"),
    ("green", "#3a9b53"),
    ("yellow", "#d9b31c"),
    ("gold", "#c99a1b"),
    ("pink", "#de7aa8"),
    ("violet", "#9467d0"),
    ("navy", "#3b5ba5"),
    ("black", "#55524e"),
    ("white", "#d9d5ce"),
];
const PALETTE_SIZE: usize = 10;
/// For the marks that a highlight leaves out.
const BACKDROP: &str = "#aaa59d";

/// Whether a description may give this as a color.
#[doc(hidden)]
pub fn is_color(name: &str) -> bool {
    code_of(name).is_some()
}

pub(super) fn color_names() -> String {
    NAMED.map(|(name, _)| name).join(", ")
}

fn code_of(name: &str) -> Option<String> {
    let name = name.trim().to_lowercase();
    if let Some(digits) = name.strip_prefix('#') {
        let is_code = matches!(digits.len(), 3 | 6) && digits.chars().all(|digit| digit.is_ascii_hexdigit());
        return is_code.then_some(name);
    }
    NAMED.iter().find(|(known, _)| *known == name).map(|(_, code)| code.to_string())
}

fn is_for(choice: &SeriesColor, value: &Value) -> bool {
    let written = value.as_str().map_or_else(|| value.to_string(), String::from);
    let is_value = |wanted: &String| wanted.to_lowercase() == written.to_lowercase() || text::title(wanted) == written;
    choice.value.as_ref().is_some_and(is_value)
}

impl Plot {
    fn chosen_color(&self, value: &Value) -> Option<String> {
        code_of(&self.chart.colors.iter().rfind(|choice| is_for(choice, value))?.color)
    }

    /// The color for all marks, or for those of the chart's own measure.
    pub fn main_color(&self) -> Option<String> {
        let for_all = self.chart.colors.iter().rfind(|choice| choice.value.is_none());
        let for_measure = || self.chosen_color(&json!(text::title(self.measure()?)));
        for_all.and_then(|choice| code_of(&choice.color)).or_else(for_measure)
    }

    /// The titles of the measures that each have a color.
    pub fn measure_titles(&self) -> Vec<Value> {
        let layers = self.chart.layers.iter().map(|layer| layer.y.as_str());
        let titles: indexmap::IndexSet<String> = self.measure().into_iter().chain(layers).map(text::title).collect();
        titles.into_iter().map(Value::from).collect()
    }

    /// The categories of plain bars, any of which may be picked out by a color.
    fn categories(&self) -> Vec<Value> {
        let x = self.x_column().filter(|(_, x)| !x.kind.is_temporal() && self.chart.mark == Mark::Bar);
        x.and_then(|(index, x)| super::plot::browser_values(&self.data, index, &x).ok()).unwrap_or_default()
    }

    /// Says which of the chosen colors find nothing to color.
    pub fn check_colors(&mut self) {
        if self.chart.colors.is_empty() || self.data.rows() == 0 {
            return;
        }
        let series = self.series_column();
        let mut values = if series.is_some() { self.series.clone() } else { self.measure_titles() };
        if series.is_none() && self.chart.layers.is_empty() {
            values.extend(self.categories());
        }
        for choice in self.chart.colors.clone() {
            match (&choice.value, &series) {
                (None, Some(series)) => {
                    let name = text::spoken(&series.name);
                    self.notes
                        .push(format!("The colours tell {name} apart, so the marks are not all {}.", choice.color));
                }
                (Some(wanted), _) if !values.iter().any(|value| is_for(&choice, value)) => {
                    self.notes.push(format!(
                        "No series is called \"{}\", so none is {}.",
                        text::clip(wanted, 40),
                        choice.color
                    ));
                }
                _ => {}
            }
        }
    }

    /// A scale in which the chosen values have their colors, and the others those of the palette that are left.
    pub fn chosen_scale(&self, values: &[Value], first: Option<String>) -> Option<Value> {
        let mut chosen: Vec<Option<String>> = values.iter().map(|value| self.chosen_color(value)).collect();
        if let Some(unset) = chosen.first_mut().filter(|color| color.is_none()) {
            *unset = first;
        }
        if chosen.iter().all(Option::is_none) {
            return None;
        }
        let palette = NAMED[..PALETTE_SIZE].iter().map(|(_, code)| code.to_string());
        let free: Vec<String> = palette.clone().filter(|code| !chosen.contains(&Some(code.clone()))).collect();
        let mut range = Vec::new();
        for (usual, chosen) in palette.cycle().zip(&chosen) {
            let is_free = |code: &&String| !range.contains(*code);
            let spare = free.iter().filter(is_free).find(|code| **code == usual).or_else(|| free.iter().rfind(is_free));
            range.push(chosen.clone().or(spare.cloned()).unwrap_or(usual));
        }
        Some(json!({ "domain": values, "range": range }))
    }

    /// Gives the channel of the series their order and their colors.
    pub fn with_series_colors(&self, mut channel: Value) -> Value {
        let drawn = self.drawn_series();
        if let Some(sort) = self.series_sort() {
            channel["sort"] = sort;
        }
        let mut scale = self.chosen_scale(&self.series, None);
        if drawn.len() < self.series.len() {
            // A value that is filtered out holds its place, but is not named to those who only see the chart.
            let placeholder = |(place, value): (usize, &Value)| {
                if drawn.contains(value) { value.clone() } else { json!(format!("(filtered out {place})")) }
            };
            let domain: Vec<Value> = self.series.iter().enumerate().map(placeholder).collect();
            scale = Some(merge(scale.unwrap_or(json!({})), json!({ "domain": domain })));
            channel["legend"]["values"] = json!(drawn);
        }
        if let Some(scale) = scale {
            channel["scale"] = scale;
        }
        channel
    }

    /// The color of a chart with one series: one for all, or a few bars picked out.
    pub fn plain_color(&self) -> Option<Value> {
        let mut conditions = Vec::new();
        if !self.chart.colors.is_empty() {
            for category in self.categories() {
                let test = format!("datum[{}] === {category}", json!(self.chart.x));
                conditions.extend(self.chosen_color(&category).map(|color| json!({ "test": test, "value": color })));
            }
        }
        if conditions.is_empty() {
            return self.main_color().map(|color| json!({ "value": color }));
        }
        Some(json!({ "condition": conditions, "value": self.main_color().unwrap_or(BACKDROP.into()) }))
    }
}
