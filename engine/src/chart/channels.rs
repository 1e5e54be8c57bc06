//! A column as a Vega-Lite channel: its field, type, scale and format.

use super::{
    Mark, Sort,
    plot::{MISSING, MOST_CATEGORIES, Plot},
};
use crate::{Column, Kind, text};
use indexmap::IndexSet;
use serde_json::{Value, json};

/// How many of a result's first columns a tooltip shows, beside those that are drawn.
const TOOLTIP_COLUMNS: usize = 8;
/// With more dates, bars get a time axis in place of a band each.
const MOST_TIME_BANDS: usize = 40;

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
        let Some((_, column)) = self.column(name) else { return field };
        let details = if column.kind.is_temporal() {
            self.time_details(name, role)
        } else if column.kind.is_numeric() {
            self.number_details(&column, role)
        } else {
            json!({ "type": "nominal" })
        };
        merge(field, details)
    }

    fn time_details(&self, name: &str, role: Role) -> Value {
        match role {
            Role::Continuous => json!({ "type": "temporal", "scale": { "type": "utc" } }),
            Role::Discrete => json!({ "type": "ordinal", "timeUnit": self.time_unit(name) }),
            Role::Tooltip => json!({ "type": "temporal", "timeUnit": self.time_unit(name) }),
        }
    }

    fn number_details(&self, column: &Column, role: Role) -> Value {
        match role {
            Role::Discrete => json!({ "type": "ordinal" }),
            Role::Tooltip if !column.is_measure() => json!({ "type": "ordinal" }),
            Role::Tooltip => merge(json!({ "type": "quantitative" }), self.tooltip_format(&column.name)),
            Role::Continuous => json!({ "type": "quantitative" }),
        }
    }

    pub fn continuous_axis(&self, name: &str, scale: Scale) -> Value {
        let mut channel = self.channel(name, Role::Continuous);
        let Some((_, column)) = self.column(name) else { return channel };
        if column.kind.is_temporal() {
            channel["axis"] = self.time_axis(name);
        }
        if !column.kind.is_numeric() {
            return channel;
        }
        if !column.is_measure() {
            channel["axis"] = json!({ "format": "d", "tickMinStep": 1 });
            channel["scale"] = json!({ "zero": false });
        } else if let Some(axis) = self.tick_format(name) {
            channel["axis"] = axis;
        } else if column.kind == Kind::Integer && scale != Scale::Logarithmic {
            channel["axis"] = json!({ "tickMinStep": 1 });
        }
        match scale {
            Scale::Logarithmic => channel["scale"] = json!({ "type": "log" }),
            Scale::Fitted => channel["scale"] = json!({ "zero": false }),
            Scale::FromZero => {}
        }
        channel
    }

    /// A column's values as labels of an axis, a legend or a header, which `guide` names.
    pub fn discrete(&self, name: &str, guide: &str) -> Value {
        let mut channel = self.channel(name, Role::Discrete);
        if channel.get("timeUnit").is_none() && self.texts(name).contains(&None) {
            channel[guide]["labelExpr"] = json!(format!("isValid(datum.value) ? datum.label : '{MISSING}'"));
        }
        channel
    }

    /// Whether each value of `x` has a band of its own, and not a place on a continuous axis.
    pub fn has_bands(&self) -> bool {
        let Some((_, x)) = self.x_column() else { return false };
        match self.chart.mark {
            Mark::Box | Mark::Heatmap => true,
            Mark::Bar => !x.kind.is_temporal() || self.distinct_count(&x.name) <= MOST_TIME_BANDS,
            _ => !x.kind.is_numeric() && !x.kind.is_temporal(),
        }
    }

    /// Text keeps the order of the result, unless the chart sorts by its measure.
    pub fn category(&self, name: &str, guide: &str) -> Value {
        let mut channel = self.discrete(name, guide);
        let is_box = self.chart.mark == Mark::Box;
        if self.is_sorted {
            channel["sort"] = Value::Null;
        } else if let Some(sort) = self.chart.sort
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

    pub fn facet(&self, name: &str) -> Value {
        let mut channel = self.discrete(name, "header");
        let values: IndexSet<String> = self.texts(name).into_iter().flatten().collect();
        if self.kind_of(name) == Some(Kind::Text) && (1..=MOST_CATEGORIES).contains(&values.len()) {
            channel["sort"] = values.into_iter().collect();
        }
        channel
    }

    pub fn color(&self, name: &str) -> Value {
        if self.series_column().is_some() {
            return self.with_series_colors(merge(self.discrete(name, "legend"), json!({ "type": "nominal" })));
        }
        let mut channel = self.channel(name, Role::Continuous);
        if let Some(legend) = self.tick_format(name) {
            channel["legend"] = legend;
        }
        if let Some(color) = self.main_color() {
            channel["scale"] = json!({ "range": ["#f3f0ea", color] });
        }
        channel
    }

    /// The columns that the chart cannot do without.
    pub fn drawn_columns(&self) -> IndexSet<String> {
        let mut names: IndexSet<String> = self.chart.drawn_fields().into_iter().map(String::from).collect();
        names.extend(self.keys.iter().cloned());
        names.retain(|name| self.position(name).is_some());
        names
    }

    /// The drawn columns, then a few others that say what a point is.
    pub fn shown_columns(&self) -> IndexSet<String> {
        let mut names = self.drawn_columns();
        names.extend(self.columns.iter().take(TOOLTIP_COLUMNS).map(|column| column.name.clone()));
        names
    }

    pub fn tooltip(&self) -> Value {
        self.shown_columns().iter().map(|name| self.channel(name, Role::Tooltip)).collect()
    }
}
