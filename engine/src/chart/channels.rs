//! A column as a Vega-Lite channel: its field, type, scale and format.

use super::{Mark, Sort, reduce::Plot};
use crate::{Column, text};
use indexmap::IndexSet;
use serde_json::{Value, json};

/// How many of a result's first columns a tooltip shows, beside those that are drawn.
const TOOLTIP_COLUMNS: usize = 8;

/// A column's name as a Vega-Lite field, in which dots, brackets and quotes are syntax.
pub fn escape_field(name: &str) -> String {
    let mut field = String::new();
    for character in name.chars() {
        if "\\.[]'\"".contains(character) {
            field.push('\\');
        }
        field.push(character);
    }
    field
}

/// An object with the members of another laid over it.
pub(super) fn merge(mut base: Value, more: Value) -> Value {
    if let (Some(base), Value::Object(more)) = (base.as_object_mut(), more) {
        base.extend(more);
    }
    base
}

/// How a channel shows its column.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Continuous,
    Discrete,
    Tooltip,
}

/// The scale of a continuous axis.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scale {
    Logarithmic,
    FromZero,
    /// It spans only the values.
    Fitted,
}

impl Plot {
    pub fn channel(&self, name: &str, role: Role) -> Value {
        let field = json!({ "field": escape_field(name), "title": text::title(name) });
        let Some((index, column)) = self.column(name) else { return field };
        let details = if column.kind.is_temporal() {
            self.time_details(index, role)
        } else if column.kind.is_numeric() {
            number_details(&column, role)
        } else {
            json!({ "type": "nominal" })
        };
        merge(field, details)
    }

    fn time_details(&self, index: usize, role: Role) -> Value {
        match role {
            Role::Continuous => json!({ "type": "temporal", "scale": { "type": "utc" } }),
            Role::Discrete => json!({ "type": "ordinal", "timeUnit": self.time_unit(index) }),
            Role::Tooltip => json!({ "type": "temporal", "timeUnit": self.time_unit(index) }),
        }
    }

    /// The coarsest unit that loses nothing of a column's times.
    fn time_unit(&self, index: usize) -> &'static str {
        const START_OF_YEAR: &str = "0000-01-01T00:00:00Z";
        let cells = self.data.column_texts(index).unwrap_or_default();
        for (unit, pattern) in [("utcyear", "YYYY"), ("utcyearmonth", "YYYY-MM"), ("utcyearmonthdate", "YYYY-MM-DD")] {
            let blank_rest = &START_OF_YEAR[pattern.len()..];
            let fits = |time: &String| time.get(pattern.len()..).is_some_and(|rest| blank_rest.starts_with(rest));
            if cells.iter().flatten().all(fits) {
                return unit;
            }
        }
        "utcyearmonthdatehoursminutesseconds"
    }

    pub fn continuous_axis(&self, name: &str, scale: Scale) -> Value {
        let mut channel = self.channel(name, Role::Continuous);
        if channel["type"] == "quantitative" {
            match scale {
                Scale::Logarithmic => channel["scale"] = json!({ "type": "log" }),
                Scale::Fitted => channel["scale"] = json!({ "zero": false }),
                Scale::FromZero => {}
            }
        }
        channel
    }

    /// Text keeps the order of the result, unless the chart sorts by its measure.
    pub fn category(&self, name: &str) -> Value {
        let mut channel = self.channel(name, Role::Discrete);
        let is_box = self.chart.mark == Mark::Box;
        if let Some(sort) = self.chart.sort
            && let Some(measure) = &self.chart.y
            && self.column(measure).is_some()
        {
            let order = if sort == Sort::Ascending { "ascending" } else { "descending" };
            let operation = if is_box { "median" } else { "sum" };
            channel["sort"] = json!({ "field": escape_field(measure), "op": operation, "order": order });
        } else if channel["type"] == "nominal" && !is_box {
            channel["sort"] = Value::Null;
        }
        channel
    }

    pub fn color(&self, name: &str) -> Value {
        let mark = self.chart.mark;
        let may_be_graded = mark == Mark::Scatter || self.chart.y.as_deref() == Some(name);
        match self.column(name) {
            Some((_, column)) if mark == Mark::Heatmap || (may_be_graded && column.is_measure()) => {
                self.channel(name, Role::Continuous)
            }
            _ => merge(self.channel(name, Role::Discrete), json!({ "type": "nominal" })),
        }
    }

    /// The drawn columns, then a few others that say what a point is.
    pub fn shown_columns(&self) -> IndexSet<String> {
        let chart = &self.chart;
        let fields = [&chart.x, &chart.y, &chart.color, &chart.size, &chart.facet].into_iter().flatten();
        let drawn = fields.chain(chart.layers.iter().map(|layer| &layer.y));
        let mut names: IndexSet<String> = drawn.filter(|name| self.column(name).is_some()).cloned().collect();
        names.extend(chart.implied_fields(&self.data.columns()).iter().map(ToString::to_string));
        names.extend(self.data.columns().into_iter().take(TOOLTIP_COLUMNS).map(|column| column.name));
        names
    }

    pub fn tooltip(&self) -> Value {
        self.shown_columns().iter().map(|name| self.channel(name, Role::Tooltip)).collect()
    }
}

fn number_details(column: &Column, role: Role) -> Value {
    let is_label = column.is_year() || column.is_identifier();
    match role {
        Role::Discrete => json!({ "type": "ordinal" }),
        Role::Tooltip if is_label => json!({ "type": "ordinal" }),
        Role::Tooltip => json!({ "type": "quantitative", "format": ",.8~r" }),
        Role::Continuous if is_label => {
            json!({ "type": "quantitative", "axis": { "format": "d", "tickMinStep": 1 }, "scale": { "zero": false } })
        }
        Role::Continuous => json!({ "type": "quantitative" }),
    }
}
