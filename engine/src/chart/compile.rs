//! A checked chart and its rows, as a Vega-Lite 6 spec.

use super::{
    Mark, Sort,
    reduce::{BIN_END, BOX_PARTS, COUNT, Plotted},
};
use crate::{Data, Kind, Result, Values, text};
use serde_json::{Value, json};

pub(super) const SCHEMA: &str = "https://vega.github.io/schema/vega-lite/v6.json";

/// A column's name as a Vega-Lite field, in which dots, brackets and quotes are syntax.
pub fn escape_field(name: &str) -> String {
    name.chars().flat_map(|c| "\\.[]'\"".contains(c).then_some('\\').into_iter().chain([c])).collect()
}

/// Rows as objects. Times are marked as UTC, or the browser would shift them.
pub(super) fn inline(data: &Data, keep: impl Fn(&str) -> bool) -> Result<Value> {
    let columns = data.columns();
    let record = |row: Vec<Value>| -> Values {
        let cells = columns.iter().zip(row).filter(|(column, _)| keep(&column.name));
        cells
            .map(|(column, cell)| match cell {
                Value::String(time) if column.kind == Kind::Timestamp && !time.ends_with('Z') => {
                    (column.name.clone(), json!(time + "Z"))
                }
                Value::Number(long)
                    if long.as_i64().is_some_and(|long| long.unsigned_abs() > 1 << 53) && column.is_identifier() =>
                {
                    (column.name.clone(), json!(long.to_string()))
                }
                other => (column.name.clone(), other),
            })
            .collect()
    };
    Ok(json!({ "values": data.values()?.into_iter().map(record).collect::<Vec<_>>() }))
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Continuous,
    Discrete,
    Tooltip,
}

fn merge(mut base: Value, more: Value) -> Value {
    if let (Some(base), Value::Object(more)) = (base.as_object_mut(), more) {
        base.extend(more);
    }
    base
}

impl Plotted {
    fn channel(&self, name: &str, role: Role) -> Value {
        let base = json!({ "field": escape_field(name), "title": text::title(name) });
        let Some((index, column)) = self.column(name) else { return base };
        let is_label = column.is_year() || column.is_identifier();
        merge(
            base,
            match role {
                _ if column.kind.is_temporal() => {
                    let cells = self.data.column_texts(index).unwrap_or_default();
                    let all = |from: usize, rest: &str| {
                        cells.iter().flatten().all(|cell| cell.get(from..).is_some_and(|tail| rest.starts_with(tail)))
                    };
                    let unit = match () {
                        () if all(4, "-01-01T00:00:00Z") => "utcyear",
                        () if all(7, "-01T00:00:00Z") => "utcyearmonth",
                        () if all(10, "T00:00:00Z") => "utcyearmonthdate",
                        () => "utcyearmonthdatehoursminutesseconds",
                    };
                    match role {
                        Role::Continuous => json!({ "type": "temporal", "scale": { "type": "utc" } }),
                        Role::Discrete => json!({ "type": "ordinal", "timeUnit": unit }),
                        Role::Tooltip => json!({ "type": "temporal", "timeUnit": unit }),
                    }
                }
                _ if !column.kind.is_numeric() => json!({ "type": "nominal" }),
                Role::Discrete => json!({ "type": "ordinal" }),
                Role::Tooltip if is_label => json!({ "type": "ordinal" }),
                Role::Tooltip => json!({ "type": "quantitative", "format": ",.8~r" }),
                Role::Continuous if is_label => {
                    json!({ "type": "quantitative", "axis": { "format": "d", "tickMinStep": 1 }, "scale": { "zero": false } })
                }
                Role::Continuous => json!({ "type": "quantitative" }),
            },
        )
    }

    fn scaled(&self, name: &str, log: bool, from_zero: bool) -> Value {
        let mut channel = self.channel(name, Role::Continuous);
        if channel["type"] == "quantitative" && (log || !from_zero) {
            channel["scale"] = if log { json!({ "type": "log" }) } else { json!({ "zero": false }) };
        }
        channel
    }

    /// Text keeps the order of the result, unless the chart sorts by its measure.
    fn category(&self, name: &str) -> Value {
        let mut channel = self.channel(name, Role::Discrete);
        match (self.chart.sort, &self.chart.y) {
            (Some(order), Some(y)) if self.column(y).is_some() => {
                let order = if order == Sort::Ascending { "ascending" } else { "descending" };
                channel["sort"] = json!({ "field": escape_field(y), "op": if self.chart.mark == Mark::Box { "median" } else { "sum" }, "order": order });
            }
            _ if channel["type"] == "nominal" && self.chart.mark != Mark::Box => channel["sort"] = Value::Null,
            _ => {}
        }
        channel
    }

    fn color(&self, name: &str) -> Value {
        let graded = matches!(self.chart.mark, Mark::Heatmap | Mark::Scatter) || self.chart.y.as_deref() == Some(name);
        match self.column(name) {
            Some((_, column)) if graded && (column.is_measure() || self.chart.mark == Mark::Heatmap) => {
                self.channel(name, Role::Continuous)
            }
            _ => merge(self.channel(name, Role::Discrete), json!({ "type": "nominal" })),
        }
    }

    /// One mark with its encoding. `y` differs from the chart's own in a layer.
    fn unit(&self, mark: Mark, y: Option<&str>) -> Value {
        let chart = &self.chart;
        let (x, y) = (chart.x.as_deref(), y.unwrap_or(COUNT));
        let mut encoding = json!({});
        let (along, across) =
            if chart.horizontal && matches!(chart.mark, Mark::Bar | Mark::Box) { ("y", "x") } else { ("x", "y") };
        if let Some(color) = &chart.color {
            encoding["color"] = self.color(color);
        }
        let is_many_times =
            |x: &str| self.data.rows() > 40 && self.column(x).is_some_and(|(_, column)| column.kind.is_temporal());
        if let Some(x) = x {
            let is_text =
                self.column(x).is_some_and(|(_, column)| !column.kind.is_numeric() && !column.kind.is_temporal());
            let banded = is_text
                || matches!(chart.mark, Mark::Box | Mark::Heatmap)
                || (chart.mark == Mark::Bar && !is_many_times(x));
            encoding[along] = if banded { self.category(x) } else { self.scaled(x, chart.log_x, false) };
            if banded && along == "x" {
                encoding[along]["axis"] = json!({ "labelAngle": if self.data.rows() > 8 && chart.mark != Mark::Box { -40 } else { 0 }, "labelOverlap": !is_text });
            }
            let side_by_side = banded && !chart.stacked && matches!(mark, Mark::Bar | Mark::Box);
            if let Some(color) = chart.color.as_deref().filter(|color| side_by_side && *color != x && *color != y) {
                encoding[format!("{along}Offset")] = self.channel(color, Role::Discrete);
            }
        }
        encoding[across] = self.scaled(y, chart.log_y, matches!(chart.mark, Mark::Bar | Mark::Area | Mark::Histogram));
        if matches!(mark, Mark::Bar | Mark::Area) && (!chart.stacked || chart.log_y) {
            encoding[across]["stack"] = Value::Null;
        }
        let mark = match mark {
            Mark::Bar => json!({ "type": "bar" }),
            Mark::Line => json!({ "type": "line", "point": self.data.rows() <= 60 }),
            Mark::Area => json!({ "type": "area", "opacity": if chart.stacked { 0.9 } else { 0.6 } }),
            Mark::Scatter => {
                if let Some(size) = &chart.size {
                    encoding["size"] = self.channel(size, Role::Continuous);
                }
                json!({ "type": "point", "filled": true, "opacity": 0.75 })
            }
            Mark::Histogram => {
                encoding["x"]["bin"] = json!({ "binned": true });
                encoding["x2"] = json!({ "field": BIN_END });
                // With the page's rounded corners, Vega-Lite draws stacked bins with no width.
                json!({ "type": "bar", "cornerRadiusEnd": 0 })
            }
            Mark::Heatmap => {
                encoding["y"] = self.channel(y, Role::Discrete);
                json!({ "type": "rect" })
            }
            Mark::Arc => {
                encoding = json!({ "theta": self.channel(y, Role::Continuous), "color": merge(self.category(x.unwrap_or(y)), json!({ "type": "nominal" })) });
                json!({ "type": "arc", "innerRadius": 50 })
            }
            Mark::Box if self.column(y).is_none() => return self.summarized_box(encoding, across, y),
            Mark::Box => return json!({ "mark": { "type": "boxplot" }, "encoding": encoding }),
        };
        encoding["tooltip"] = self.tooltip();
        json!({ "mark": mark, "encoding": encoding })
    }

    fn summarized_box(&self, mut shared: Value, across: &str, y: &str) -> Value {
        shared["tooltip"] = self.tooltip();
        let part = |mark: Value, from: usize, to: Option<usize>| {
            let mut encoding = shared.clone();
            encoding[across] = merge(self.scaled(BOX_PARTS[from], false, false), json!({ "title": text::title(y) }));
            match to {
                Some(to) => encoding[format!("{across}2")] = json!({ "field": BOX_PARTS[to] }),
                None => encoding["color"] = json!({ "value": "white" }),
            }
            json!({ "mark": mark, "encoding": encoding })
        };
        json!({ "layer": [part(json!("rule"), 0, Some(4)), part(json!({ "type": "bar", "size": 18 }), 1, Some(3)), part(json!({ "type": "tick", "size": 18 }), 2, None)] })
    }

    /// The drawn columns, then a few others that say what a point is.
    fn shown(&self) -> Vec<String> {
        let chart = &self.chart;
        let drawn = [&chart.x, &chart.y, &chart.color, &chart.size, &chart.facet]
            .into_iter()
            .flatten()
            .chain(chart.layers.iter().map(|layer| &layer.y));
        let mut names: indexmap::IndexSet<String> = drawn.filter(|name| self.column(name).is_some()).cloned().collect();
        names.extend(self.data.columns().into_iter().take(8).map(|column| column.name));
        names.into_iter().collect()
    }

    fn tooltip(&self) -> Value {
        self.shown().iter().map(|name| self.channel(name, Role::Tooltip)).collect()
    }
}

pub(super) fn compile(plot: &Plotted) -> Result<Value> {
    let chart = &plot.chart;
    let mut view = plot.unit(chart.mark, chart.y.as_deref());
    if !chart.layers.is_empty() {
        let series = std::iter::once((chart.mark, chart.y.as_deref().unwrap_or(COUNT)))
            .chain(chart.layers.iter().map(|layer| (layer.mark, layer.y.as_str())));
        let layers = series.map(|(mark, y)| {
            let mut unit = plot.unit(mark, Some(y));
            if chart.color.is_none() {
                unit["encoding"]["color"] = json!({ "datum": text::title(y), "type": "nominal", "title": null });
            }
            unit
        });
        view = json!({ "layer": layers.collect::<Vec<_>>() });
    }
    let bands = if chart.horizontal { plot.data.rows().min(60) * 18 } else { 0 };
    let view = match &chart.facet {
        Some(facet) => {
            json!({ "facet": plot.channel(facet, Role::Discrete), "columns": 3, "spec": merge(view, json!({ "width": 200, "height": 180 })) })
        }
        None if bands > 200 => merge(view, json!({ "width": "container", "height": bands })),
        None => merge(view, json!({ "width": "container" })),
    };
    let shown = plot.shown();
    let mut spec = merge(json!({ "$schema": SCHEMA, "description": describe(plot) }), view);
    if let Some(title) = chart.title.as_ref().filter(|title| !title.trim().is_empty()) {
        spec["title"] = json!(text::clip(title, 120));
    }
    spec["data"] = inline(&plot.data, |name| shown.iter().any(|own| own == name))?;
    Ok(spec)
}

/// What a screen reader says.
fn describe(plot: &Plotted) -> String {
    let names: Vec<String> =
        [&plot.chart.y, &plot.chart.x, &plot.chart.color].into_iter().flatten().map(|name| text::title(name)).collect();
    format!("{:?} chart of {}", plot.chart.mark, names.join(" by "))
}
