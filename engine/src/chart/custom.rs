//! Vega-Lite that a person wrote, drawn over a result and nothing else.

use super::{
    Chart, Drawing, DrawnRows,
    compile::{SCHEMA, inline_data},
    escape_field,
    plot::{MOST_POINTS, sample, sample_note},
    reduce::reduce,
    validate::check_view,
};
use crate::{Column, Data, Engine, Result, refuse, text};
use serde_json::{Map, Value, json};
use std::collections::HashSet;

/// The channels by which Vega-Lite tells one stack from another.
const STACK_CHANNELS: [&str; 7] = ["x", "y", "xOffset", "yOffset", "row", "column", "facet"];

/// The description that a spec was compiled from, if its rows were made for it. An edited spec goes on drawing those.
#[doc(hidden)]
pub fn chart_behind(spec: &Value) -> Result<Option<Chart>> {
    let Some(chart) = spec.pointer("/usermeta/chart") else { return Ok(None) };
    match serde_json::from_value(chart.clone()) {
        Ok(chart) => Ok(Some(chart)),
        Err(error) => refuse!(Invalid, "usermeta.chart does not describe a chart: {error}."),
    }
}

impl Engine {
    /// Checks the spec's fields, removes what could load or link anything, and adds the rows.
    pub async fn draw_custom(&self, data: &Data, spec: &Value) -> Result<Drawing> {
        Ok(self.draw_custom_with_rows(data, spec).await?.drawing)
    }

    /// Like [`Engine::draw_custom`], with the rows that it draws: a sample of a large result.
    pub async fn draw_custom_with_rows(&self, data: &Data, written: &Value) -> Result<DrawnRows> {
        check_view(written)?;
        let mut rows = data.with_unique_names()?;
        let mut notes = Vec::new();
        let chart = chart_behind(written)?;
        if let Some(map) = chart.as_ref().filter(|chart| chart.map.is_some()) {
            let mut spec = written.clone();
            confine(&mut spec, None)?;
            return self.draw_edited_map(data, map, spec).await;
        }
        let mut needed = None;
        if let Some(chart) = &chart {
            let plot = reduce(self, &rows, chart.checked(&rows.columns())?).await?;
            let own_columns = plot.columns.iter().map(|column| column.name.clone());
            needed = Some(if plot.chart.form.is_some() { own_columns.collect() } else { plot.drawn_columns() });
            rows = plot.data;
            notes = plot.notes;
        } else if rows.rows() > MOST_POINTS {
            notes.push(sample_note(rows.rows()));
            rows = sample(self, &rows).await?;
        } else if rows.rows() == 0 {
            notes.push("There are no rows to draw.".into());
        }
        let columns = rows.columns();
        let derives_fields = written.to_string().contains("\"transform\"") || rows.rows() == 0;
        let mut spec = written.clone();
        match confine(&mut spec, if derives_fields { None } else { Some(&columns) }) {
            Err(error) if chart.is_some() => {
                refuse!(Invalid, "{} Remove \"usermeta\" to draw over all of the result's rows.", error.message);
            }
            outcome => outcome?,
        }
        warn_of_aggregates(&spec, &rows, &columns, &mut notes);
        warn_of_stacks(&spec, &Map::new(), &rows, &mut notes);
        if spec.get("width").is_none() && (spec.get("mark").is_some() || spec.get("layer").is_some()) {
            spec["width"] = json!("container");
        }
        spec["$schema"] = json!(SCHEMA);
        // A link's reader gets these rows, and nobody could tell beforehand which columns they would be made from.
        if let Some(needed) = needed {
            let is_used = |column: &&Column| needed.contains(&column.name) || mentions(&spec, &column.name);
            let names: Vec<String> = columns.iter().filter(is_used).map(|used| text::quote_name(&used.name)).collect();
            let select_list = if names.is_empty() { "1 AS one".into() } else { names.join(", ") };
            rows = self.query_rows(&rows, &format!("SELECT {select_list} FROM data")).await?;
        }
        spec["data"] = inline_data(&rows, |_| true)?;
        let note = if notes.is_empty() { None } else { Some(notes.join(" ")) };
        Ok(DrawnRows { drawing: Drawing { spec, note }, rows })
    }
}

/// Whether a spec has the column as a field, or in an expression.
fn mentions(part: &Value, column: &str) -> bool {
    match part {
        Value::String(words) => *words == escape_field(column) || (words.contains("datum") && words.contains(column)),
        Value::Array(parts) => parts.iter().any(|part| mentions(part, column)),
        Value::Object(members) => members.iter().any(|(key, member)| key != "title" && mentions(member, column)),
        _ => false,
    }
}

/// One row written out, by which a reference line is drawn once. It loads nothing.
fn is_one_written_row(data: &Value) -> bool {
    let is_only_values = data.as_object().is_some_and(|members| members.len() == 1);
    is_only_values && data["values"].as_array().is_some_and(|rows| rows.len() == 1 && rows[0].is_object())
}

/// Removes the keys that load or link. With `columns`, each field must name one of them.
fn confine(part: &mut Value, columns: Option<&[Column]>) -> Result<()> {
    match part {
        Value::Array(elements) => {
            for element in elements {
                let own_row = element.get("data").filter(|data| is_one_written_row(data)).cloned();
                confine(element, columns.filter(|_| own_row.is_none()))?;
                if let Some(own_row) = own_row {
                    element["data"] = own_row;
                }
            }
        }
        Value::Object(members) => {
            members.retain(|key, _| !matches!(key.as_str(), "data" | "datasets" | "usermeta" | "url" | "href"));
            if let Some(columns) = columns
                && let Some(Value::String(field)) = members.get_mut("field")
            {
                *field = resolve_field(field, columns)?;
            }
            for member in members.values_mut() {
                confine(member, columns)?;
            }
        }
        _ => {}
    }
    Ok(())
}

/// A field as Vega-Lite needs it, whether or not the person escaped it.
fn resolve_field(field: &str, columns: &[Column]) -> Result<String> {
    if columns.iter().any(|column| escape_field(&column.name) == field) {
        return Ok(field.into());
    }
    Ok(escape_field(&Column::find(columns, field)?.name))
}

/// The spec is drawn as it is written, so all that can be done is to say what it adds up.
fn warn_of_aggregates(part: &Value, rows: &Data, columns: &[Column], notes: &mut Vec<String>) {
    if matches!(part["aggregate"].as_str(), Some("sum" | "mean" | "average"))
        && let Some(index) = columns.iter().position(|column| part["field"] == escape_field(&column.name))
        && !rows.rollup(index).adds_up(&[])
    {
        let reason = format!("{} is {}", text::title(&columns[index].name), rows.rollup(index).noun());
        let note = format!("{reason}, and this Vega-Lite adds or averages its rows, which may mislead.");
        if !notes.contains(&note) {
            notes.push(note);
        }
    }
    let members = part.as_object().into_iter().flat_map(|members| members.values());
    for member in members.chain(part.as_array().into_iter().flatten()) {
        warn_of_aggregates(member, rows, columns, notes);
    }
}

/// Vega-Lite stacks the bars, areas or slices that fall on one place, without being asked to.
fn warn_of_stacks(view: &Value, inherited: &Map<String, Value>, rows: &Data, notes: &mut Vec<String>) {
    if view.get("transform").is_some() || view.get("data").is_some() {
        return;
    }
    let mut channels = inherited.clone();
    channels.extend(view["facet"].as_object().cloned().unwrap_or_default());
    channels.insert("facet".into(), view.get("facet").or(inherited.get("facet")).cloned().unwrap_or_default());
    channels.extend(view["encoding"].as_object().cloned().unwrap_or_default());
    for inner in view["layer"].as_array().into_iter().flatten().chain(view.get("spec")) {
        warn_of_stacks(inner, &channels, rows, notes);
    }
    let is_stacking = matches!(view["mark"].as_str().or(view["mark"]["type"].as_str()), Some("bar" | "area" | "arc"));
    if is_stacking && let Some(note) = note_on_stack(&channels, rows).filter(|note| !notes.contains(note)) {
        notes.push(note);
    }
}

fn note_on_stack(channels: &Map<String, Value>, rows: &Data) -> Option<String> {
    let columns = rows.columns();
    let position_on = |name: &str| {
        let field = channels.get(name)?["field"].as_str()?;
        columns.iter().position(|column| escape_field(&column.name) == field)
    };
    let is_stacked = |name: &&str| {
        let Some(channel) = channels.get(*name) else { return false };
        let is_turned_off = matches!(channel.get("stack"), Some(Value::Null | Value::Bool(false)));
        let is_summarized = channel.get("aggregate").is_some() || channel.get("bin").is_some();
        let is_range = channels.contains_key(&format!("{name}2"));
        channel["type"] == "quantitative" && !is_turned_off && !is_summarized && !is_range
    };
    let measure = position_on(["theta", "y", "x"].into_iter().find(is_stacked)?)?;
    let keys: Vec<usize> = STACK_CHANNELS.into_iter().filter_map(position_on).filter(|key| *key != measure).collect();
    let cells: Vec<Vec<Option<String>>> = keys.iter().filter_map(|key| rows.column_texts(*key).ok()).collect();
    let stacks: HashSet<Vec<_>> = (0..rows.rows()).map(|row| cells.iter().map(|key| key.get(row)).collect()).collect();
    if stacks.len() == rows.rows() || rows.rollup(measure).adds_up(&keys) {
        return None;
    }
    let reason = format!("{} is {}", text::title(&columns[measure].name), rows.rollup(measure).noun());
    Some(format!("{reason}, and this Vega-Lite stacks its rows, which may mislead."))
}
