//! Vega-Lite that a person wrote, drawn over a result and nothing else.

use super::{
    Drawing,
    compile::{SCHEMA, inline},
    reduce::{MOST_POINTS, sample, sample_note},
};
use crate::{Column, Data, Engine, Result, refuse};
use serde_json::{Value, json};

const VIEWS: [&str; 7] = ["mark", "layer", "facet", "repeat", "concat", "hconcat", "vconcat"];

impl Engine {
    /// Checks the spec's fields, removes what could load or link anything, and adds the rows.
    pub async fn draw_custom(&self, data: &Data, spec: &Value) -> Result<Drawing> {
        if !VIEWS.iter().any(|key| spec.get(key).is_some()) {
            refuse!("A Vega-Lite spec must be an object with one of: {}.", VIEWS.join(", "));
        }
        let (mut spec, mut data) = (spec.clone(), data.with_unique_names()?);
        let derives_fields = spec.to_string().contains("\"transform\"");
        confine(&mut spec, (!derives_fields).then_some(&data.columns()))?;
        let note = (data.rows() > MOST_POINTS).then(|| sample_note(data.rows()));
        if note.is_some() {
            data = sample(self, &data).await?;
        }
        if spec.get("width").is_none() && (spec.get("mark").is_some() || spec.get("layer").is_some()) {
            spec["width"] = json!("container");
        }
        spec["$schema"] = json!(SCHEMA);
        spec["data"] = inline(&data, |_| true)?;
        Ok(Drawing { spec, note })
    }
}

fn confine(part: &mut Value, columns: Option<&Vec<Column>>) -> Result<()> {
    match part {
        Value::Array(items) => items.iter_mut().try_for_each(|item| confine(item, columns)),
        Value::Object(members) => {
            members.retain(|key, _| !matches!(key.as_str(), "data" | "datasets" | "usermeta" | "url" | "href"));
            if let (Some(columns), Some(Value::String(field))) = (columns, members.get_mut("field")) {
                let escaped = columns.iter().find(|column| super::escape_field(&column.name) == *field);
                *field = super::escape_field(&escaped.map_or_else(|| Column::find(columns, field), Ok)?.name);
            }
            members.values_mut().try_for_each(|member| confine(member, columns))
        }
        _ => Ok(()),
    }
}
