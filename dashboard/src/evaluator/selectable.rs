//! Adds a selection to a chart's Vega-Lite.

use super::{Evaluator, flow::Flow, map_plot::Coordinates};
use crate::{Selector, parts::View, vega_lite::unit_paths};
use candela_engine::{
    Result,
    chart::{Mark, escape_field},
    params::value_text,
    text,
};
use chrono::{DateTime, NaiveDate, NaiveTime};
use serde_json::{Value, json};

pub(super) const PARAM: &str = "picked";
const MOST_POINTS: usize = 1000;
const MOST_CATEGORIES: usize = 10_000;

/// A channel of a chart that shows a column as it is.
struct Axis {
    channel: &'static str,
    field: String,
    is_continuous: bool,
}

/// How a chart is selected in.
struct Gesture {
    /// Dragging, rather than clicking.
    is_brush: bool,
    axes: Vec<Axis>,
    /// Categories that the chart made, such as "12 others". No row has them, so a click on one selects nothing.
    made_up_values: Vec<Value>,
}

impl Evaluator {
    /// Adds the selection to `spec`, with what the visitor has selected so far. None if the chart allows none.
    pub(super) async fn make_selectable(
        &self,
        key: &str,
        view: &View,
        flow: &Flow,
        spec: &mut Value,
    ) -> Result<Option<Selector>> {
        let selection = self.visitor.state.get(key).unwrap_or(&Value::Null);
        if let Some(coordinates) = Coordinates::of(view) {
            return Ok(coordinates.make_selectable(key, selection, spec));
        }
        let paths = unit_paths(spec, "");
        let with_gesture = |path: &String| Some((path.clone(), Gesture::for_chart(spec.pointer(path)?, view)?));
        let Some((first_path, mut gesture)) = paths.iter().find_map(with_gesture) else { return Ok(None) };
        gesture.made_up_values = gesture.find_made_up_values(view, flow, spec).await?;
        for path in paths {
            let Some(unit) = spec.pointer_mut(&path) else { continue };
            gesture.dim_unselected(unit);
            if path == first_path && mark_of(unit) == "boxplot" {
                gesture.select_in_boxes(unit, selection);
            } else if path == first_path {
                add_param(unit, gesture.param(selection));
            }
        }
        let fields = gesture.axes.into_iter().map(|axis| axis.field).collect();
        Ok(Some(Selector { key: key.into(), param: PARAM.into(), interval: gesture.is_brush, on_map: false, fields }))
    }
}

fn mark_of(unit: &Value) -> &str {
    unit["mark"]["type"].as_str().or(unit["mark"].as_str()).unwrap_or_default()
}

pub(super) fn add_param(unit: &mut Value, param: Value) {
    let mut params = unit["params"].as_array().cloned().unwrap_or_default();
    params.push(param);
    unit["params"] = params.into();
}

pub(super) fn dim_unselected(unit: &mut Value) {
    if !text::listed("line area", mark_of(unit)) && unit["encoding"].get("opacity").is_none() {
        let usual = unit["mark"].get("opacity").cloned().unwrap_or(json!(1));
        unit["encoding"]["opacity"] = json!({ "condition": { "param": PARAM, "value": usual }, "value": 0.2 });
    }
}

impl Axis {
    fn of(unit: &Value, channel: &'static str, view: &View) -> Option<Self> {
        let encoding = unit["encoding"].get(channel)?;
        let field = unescaped(encoding["field"].as_str()?);
        if encoding.get("aggregate").is_some() || !view.names_column(&field) {
            return None;
        }
        // A mark that stands for a bin or a month has no one value of its column.
        let is_grouped = encoding.get("timeUnit").is_some() || encoding["bin"] == true;
        if is_grouped && matches!(view, View::Altair(_) | View::Vegalite { .. }) && !is_whole_date(encoding) {
            return None;
        }
        let is_continuous = encoding["type"] == "quantitative" || encoding["type"] == "temporal";
        Some(Self { channel, field, is_continuous })
    }
}

/// Whether a channel keeps a time's place in the calendar: whole days, or any unit along a time axis.
fn is_whole_date(encoding: &Value) -> bool {
    let unit = encoding["timeUnit"].as_str().unwrap_or_default().trim_start_matches("utc");
    match encoding["type"].as_str() {
        Some("quantitative") => true,
        Some("temporal") => unit.starts_with("year"),
        _ => unit.starts_with("yearmonthdate"),
    }
}

impl Gesture {
    /// A brush where the axes are continuous, and otherwise clicks on categories.
    fn for_chart(unit: &Value, view: &View) -> Option<Self> {
        let mark = mark_of(unit);
        let axes = ["x", "y"].into_iter().filter_map(|channel| Axis::of(unit, channel, view));
        let (mut continuous, categories): (Vec<Axis>, Vec<Axis>) = axes.partition(|axis| axis.is_continuous);
        let is_cloud = matches!(mark, "point" | "circle" | "square");
        continuous.retain(|axis| is_cloud || (axis.channel == "x" && mark != "boxplot"));
        if !continuous.is_empty() && (is_cloud || categories.is_empty()) {
            return Some(Self { is_brush: true, axes: continuous, made_up_values: Vec::new() });
        }
        let axes = if categories.is_empty() { vec![Axis::of(unit, "color", view)?] } else { categories };
        Some(Self { is_brush: false, axes, made_up_values: Vec::new() })
    }

    async fn find_made_up_values(&self, view: &View, flow: &Flow, spec: &Value) -> Result<Vec<Value>> {
        let (View::Chart { chart }, [axis]) = (view, &self.axes[..]) else { return Ok(Vec::new()) };
        if self.is_brush || (chart.mark != Mark::Arc && chart.form.is_none()) {
            return Ok(Vec::new());
        }
        let real: Vec<String> =
            flow.pipeline.distinct(&axis.field, MOST_CATEGORIES).await?.iter().map(value_text).collect();
        // The drawing marks its times as UTC.
        let is_real = |text: &str| real.iter().any(|known| known == text || Some(&**known) == text.strip_suffix('Z'));
        let drawn = spec["data"]["values"].as_array().into_iter().flatten().map(|row| &row[&axis.field]);
        Ok(drawn.filter(|value| value.as_str().is_some_and(|text| !is_real(text))).cloned().collect())
    }

    /// Only a layer that has the selected fields can tell whether its marks are selected.
    fn dim_unselected(&self, unit: &mut Value) {
        let has_field =
            |axis: &Axis| unit["encoding"][axis.channel]["field"].as_str().map(unescaped).as_ref() == Some(&axis.field);
        if self.axes.iter().all(has_field) {
            dim_unselected(unit);
        }
    }

    /// Vega-Lite drops a box plot's parameters, so an unseen band under each box holds the selection.
    fn select_in_boxes(&self, unit: &mut Value, selection: &Value) {
        let Some(members) = unit.as_object_mut() else { return };
        let boxes = json!({ "mark": members.shift_remove("mark"), "encoding": members.shift_remove("encoding") });
        let fields: Vec<String> = self.axes.iter().map(|axis| escape_field(&axis.field)).collect();
        let mut bands = json!({
            "transform": [{ "aggregate": [{ "op": "count", "as": "__rows" }], "groupby": fields }],
            "mark": { "type": "rect", "opacity": 0, "aria": false, "tooltip": null },
            "params": [self.param(selection)],
        });
        for axis in self.axes.iter().filter(|axis| axis.channel != "color") {
            let mut channel = boxes["encoding"][axis.channel].clone();
            // The bands have no measure to be sorted by.
            if channel["sort"].is_object()
                && let Some(options) = channel.as_object_mut()
            {
                options.shift_remove("sort");
            }
            bands["encoding"][axis.channel] = channel;
        }
        members.insert("layer".into(), json!([bands, boxes]));
    }

    /// The Vega-Lite parameter, starting at `selection`.
    fn param(&self, selection: &Value) -> Value {
        let select = if self.is_brush {
            let channels: Vec<&str> = self.axes.iter().map(|axis| axis.channel).collect();
            json!({ "type": "interval", "encodings": channels })
        } else {
            let fields: Vec<String> = self.axes.iter().map(|axis| escape_field(&axis.field)).collect();
            json!({ "type": "point", "fields": fields })
        };
        let mut param = json!({ "name": PARAM, "select": select });
        if let [axis] = &self.axes[..]
            && !self.made_up_values.is_empty()
        {
            let is_real =
                format!("indexof({}, event.item.datum[{}]) < 0", json!(self.made_up_values), json!(axis.field));
            let filter = format!("!event.item || !event.item.datum || {is_real}");
            param["select"]["on"] = json!({ "source": "scope", "type": "click", "filter": filter });
        }
        let start = if self.is_brush { self.brushed_ranges(selection) } else { self.clicked_points(selection) };
        if let Some(start) = start {
            param["value"] = start;
        }
        param
    }

    fn brushed_ranges(&self, selection: &Value) -> Option<Value> {
        let mut ranges = json!({});
        for axis in &self.axes {
            let ends = selection[&axis.field]["range"].as_array()?;
            ranges[axis.channel] = ends.iter().map(time_as_milliseconds).collect();
        }
        Some(ranges)
    }

    fn clicked_points(&self, selection: &Value) -> Option<Value> {
        let listed = match selection {
            Value::Array(points) => points.clone(),
            _ => self.every_combination(selection)?,
        };
        let mut points = Vec::new();
        for listed_point in listed.iter().take(MOST_POINTS) {
            let mut point = json!({});
            for axis in &self.axes {
                let value = listed_point.get(&axis.field)?;
                let is_time = value.as_str().is_some_and(|text| text.ends_with('Z'));
                point[escape_field(&axis.field)] = if is_time { time_as_milliseconds(value) } else { value.clone() };
            }
            points.push(point);
        }
        if points.is_empty() { None } else { Some(points.into()) }
    }

    fn every_combination(&self, selection: &Value) -> Option<Vec<Value>> {
        let mut points = vec![json!({})];
        for axis in &self.axes {
            let values = selection[&axis.field]["values"].as_array()?;
            let combinations = points.iter().flat_map(|point| values.iter().map(move |value| (point, value)));
            let mut extended = Vec::new();
            for (point, value) in combinations.take(MOST_POINTS) {
                let mut point = point.clone();
                point[&axis.field] = value.clone();
                extended.push(point);
            }
            points = extended;
        }
        Some(points)
    }
}

/// That is how Vega holds a time. Any other value stays as it is.
fn time_as_milliseconds(value: &Value) -> Value {
    let text = value.as_str().unwrap_or_default();
    if let Ok(time) = DateTime::parse_from_rfc3339(text) {
        return time.timestamp_millis().into();
    }
    match text.parse::<NaiveDate>() {
        Ok(day) => day.and_time(NaiveTime::MIN).and_utc().timestamp_millis().into(),
        Err(_) => value.clone(),
    }
}

fn unescaped(field: &str) -> String {
    let mut name = String::new();
    let mut characters = field.chars();
    while let Some(character) = characters.next() {
        if character == '\\' {
            name.extend(characters.next());
        } else {
            name.push(character);
        }
    }
    name
}
