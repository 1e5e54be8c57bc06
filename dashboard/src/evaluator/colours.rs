//! Keeps each value's colour when a filter takes other values out of a chart.

use super::{
    Evaluator,
    facets::compare_values,
    flow::{Flow, Focus},
};
use crate::model::ViewDef;
use candela_engine::{Column, Result, chart::escape_field, lock, params::value_text, pipeline::Pipeline};
use indexmap::IndexSet;
use serde_json::{Value, json};

/// The colours in the page's palette, after which they repeat.
const PALETTE_SIZE: usize = 10;
const MOST_VALUES: usize = 500;

impl Evaluator {
    /// Colours go by a value's rank among those that the view has with no filter, selection or facet.
    /// The rank is that of the sorted values, so that two charts of one column agree.
    pub(super) async fn keep_colours(&self, view: &ViewDef, flow: &Flow, spec: &mut Value) -> Result<()> {
        let paths = colour_paths(spec, "");
        let Some(channel) = paths.first().and_then(|path| spec.pointer(path)).cloned() else { return Ok(()) };
        let field = channel["field"].as_str().unwrap_or_default();
        let drawn = drawn_values(spec, &channel);
        if drawn.is_empty() || drawn.len() > MOST_VALUES {
            return Ok(());
        }
        let unfiltered = self.without_choices(flow).flow(view.view_stage, &Focus::default()).await?;
        let Some(all) = all_values(&unfiltered.pipeline, field).await? else { return Ok(()) };
        let domain = domain(&all, &drawn, channel["scale"].get("scheme").is_none());
        for path in paths {
            let Some(other) = spec.pointer_mut(&path).filter(|other| other["field"] == field) else { continue };
            other["scale"]["domain"] = json!(domain);
            if other.get("legend").is_none_or(|legend| legend.is_object() && legend.get("values").is_none()) {
                other["legend"]["values"] = json!(drawn);
                let labels: Vec<String> = drawn.iter().map(value_text).collect();
                other["legend"]["description"] = json!(format!("Legend: {}", labels.join(", ")));
            }
        }
        Ok(())
    }

    /// The same visitor, with nothing chosen in the controls and charts that reach these rows.
    fn without_choices(&self, flow: &Flow) -> Self {
        let mut visitor = self.visitor.clone();
        for key in flow.reached.iter() {
            visitor.state.insert(key.clone(), Value::Null);
        }
        let other = Self::new(self.spec.clone(), visitor);
        lock(&other.sources).clone_from(&lock(&self.sources));
        other
    }
}

/// The JSON pointers of the channels that colour by category, and whose colours nobody has chosen.
fn colour_paths(view: &Value, path: &str) -> Vec<String> {
    let mut paths = Vec::new();
    let channel = &view["encoding"]["color"];
    let is_plain = ["aggregate", "bin", "timeUnit"].iter().all(|key| channel.get(key).is_none());
    let is_free = channel
        .get("scale")
        .is_none_or(|scale| scale.is_object() && scale.get("domain").is_none() && scale.get("range").is_none());
    let is_category = channel.get("type").is_none_or(|kind| kind == "nominal");
    if channel["field"].is_string() && is_category && is_plain && is_free {
        paths.push(format!("{path}/encoding/color"));
    }
    if let Some(inner) = view.get("spec") {
        paths.extend(colour_paths(inner, &format!("{path}/spec")));
    }
    for key in ["layer", "concat", "hconcat", "vconcat"] {
        for (position, inner) in view[key].as_array().into_iter().flatten().enumerate() {
            paths.extend(colour_paths(inner, &format!("{path}/{key}/{position}")));
        }
    }
    paths
}

/// In the order of the legend.
fn drawn_values(spec: &Value, channel: &Value) -> Vec<Value> {
    let rows = spec["data"]["values"].as_array().map_or(&[][..], Vec::as_slice);
    let mut columns = rows.first().and_then(Value::as_object).into_iter().flat_map(|row| row.keys());
    let Some(column) = columns.find(|name| channel["field"] == escape_field(name)) else { return Vec::new() };
    let distinct: IndexSet<&Value> = rows.iter().map(|row| &row[column]).collect();
    let mut values: Vec<Value> = distinct.into_iter().cloned().collect();
    match channel.get("sort") {
        Some(Value::Array(order)) => {
            values.sort_by_key(|value| order.iter().position(|listed| listed == value).unwrap_or(usize::MAX));
        }
        Some(Value::Null | Value::Object(_)) => {}
        Some(direction) if direction == "descending" => values.sort_by(|first, second| compare_values(second, first)),
        _ => values.sort_by(compare_values),
    }
    values
}

/// In order, with a missing value last. None if there are too many, or the field is made by the chart.
async fn all_values(rows: &Pipeline, field: &str) -> Result<Option<Vec<Value>>> {
    let columns = rows.columns().await?;
    let find = |field: &str| columns.iter().find(|column| escape_field(&column.name) == field);
    if let Some(column) = find(field) {
        return values_of(rows, column).await;
    }
    // A plot with several `by` columns joins their names, and their values.
    let Some(parts) = field.split(", ").map(find).collect::<Option<Vec<&Column>>>() else { return Ok(None) };
    let mut combinations = vec![Vec::new()];
    for column in parts {
        let Some(values) = values_of(rows, column).await? else { return Ok(None) };
        let mut longer = Vec::new();
        for start in &combinations {
            longer.extend(values.iter().map(|value| [&start[..], &[value_text(value)]].concat()));
        }
        if longer.len() > MOST_VALUES {
            return Ok(None);
        }
        combinations = longer;
    }
    Ok(Some(combinations.iter().map(|texts: &Vec<String>| texts.join(", ").into()).collect()))
}

async fn values_of(rows: &Pipeline, column: &Column) -> Result<Option<Vec<Value>>> {
    let mut values = rows.distinct(&column.name, MOST_VALUES + 1).await?;
    if values.len() > MOST_VALUES {
        return Ok(None);
    }
    values.sort_by(compare_values);
    if rows.has_missing(&column.name).await? {
        values.push(Value::Null);
    }
    Ok(Some(values))
}

/// Each drawn value at its rank. The other places get stand-ins, as the visitor may not be meant to see their values.
///
/// While the palette has a colour for each drawn value, no two of them share one.
fn domain(all: &[Value], drawn: &[Value], has_usual_palette: bool) -> Vec<Value> {
    let mut ranked: Vec<(usize, &Value)> = Vec::new();
    for value in drawn {
        ranked.push((all.iter().position(|known| known == value).unwrap_or(all.len()), value));
    }
    ranked.sort_by_key(|(rank, _)| *rank);
    let fits_palette = has_usual_palette && drawn.len() <= PALETTE_SIZE;
    let length = if fits_palette { PALETTE_SIZE } else { all.len() + drawn.len() };
    let mut places: Vec<Option<&Value>> = vec![None; length];
    let mut displaced = Vec::new();
    for (rank, value) in ranked {
        match &mut places[rank % length] {
            Some(_) => displaced.push(value),
            free => *free = Some(value),
        }
    }
    for (place, value) in places.iter_mut().rev().filter(|place| place.is_none()).zip(displaced) {
        *place = Some(value);
    }
    while places.last() == Some(&None) {
        places.pop();
    }
    let or_stand_in = |(rank, place): (usize, Option<&Value>)| match place {
        Some(value) => value.clone(),
        None => format!("\u{2063}{rank}").into(),
    };
    places.into_iter().enumerate().map(or_stand_in).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_whose_ranks_share_a_colour_get_one_each() {
        let all: Vec<Value> = (0..30).map(Value::from).collect();
        let domain = domain(&all, &[json!(1), json!(11), json!(22)], true);
        let place = |value: i32| domain.iter().position(|listed| *listed == value);
        assert_eq!([place(1), place(22), place(11)], [Some(1), Some(2), Some(9)]);
    }
}
