//! Makes a field of a JSON Schema, as OpenAPI 3.0 and 3.1 each write it.

use super::document::Document;
use crate::{
    Result, Values,
    params::{Choice, Field, FieldType, Shape, value_text},
    text,
};
use serde_json::Value;

const DEEPEST: usize = 8;
const LONGEST_HELP: usize = 300;

/// One plain schema: `$ref` followed, `allOf` merged, and one of several cases chosen.
pub(super) fn flatten(document: &Document, schema: &Value) -> Result<Value> {
    flatten_at(document, schema, 0)
}

fn flatten_at(document: &Document, schema: &Value, depth: usize) -> Result<Value> {
    let Value::Object(mut flat) = document.resolve(schema)? else { return Ok(Value::Null) };
    if depth >= DEEPEST {
        return Ok(flat.into());
    }
    let flattened = |cases: Option<Value>| -> Result<Vec<Value>> {
        let cases = cases.as_ref().and_then(Value::as_array).into_iter().flatten();
        cases.map(|case| flatten_at(document, case, depth + 1)).collect()
    };
    let mut parts = flattened(flat.remove("allOf"))?;
    let mut cases = flattened(flat.remove("oneOf").or(flat.remove("anyOf")))?;
    cases.retain(|case| case["type"] != "null");
    parts.extend(widest(cases));
    for part in parts {
        merge(&mut flat, part);
    }
    Ok(flat.into())
}

/// The case that takes the most values. Cases that each list their values are joined.
fn widest(cases: Vec<Value>) -> Option<Value> {
    let lists: Option<Vec<Vec<Value>>> = cases.iter().map(listed_values).collect();
    if let Some(lists) = lists.filter(|lists| lists.len() > 1) {
        return Some(serde_json::json!({ "enum": lists.concat() }));
    }
    let breadth = |case: &Value| {
        let order = ["object", "boolean", "integer", "number", "string", "array"];
        order.iter().position(|name| Some(*name) == type_name(case))
    };
    let type_count = cases.iter().filter(|case| type_name(case).is_some()).count();
    let mut widest = cases.into_iter().rev().max_by_key(breadth)?;
    // Its list would shut out the values of the other cases.
    if type_count > 1
        && type_name(&widest) == Some("string")
        && let Some(members) = widest.as_object_mut()
    {
        for key in ["enum", "const", "format"] {
            members.remove(key);
        }
    }
    Some(widest)
}

fn merge(flat: &mut Values, part: Value) {
    let Value::Object(part) = part else { return };
    for (key, value) in part {
        match (flat.get_mut(&key), value) {
            (Some(Value::Object(known)), Value::Object(more)) if key == "properties" => known.extend(more),
            (Some(Value::Array(known)), Value::Array(more)) if key == "required" => known.extend(more),
            (Some(_), _) => {}
            (None, value) => {
                flat.insert(key, value);
            }
        }
    }
}

pub(super) fn type_name(schema: &Value) -> Option<&str> {
    match &schema["type"] {
        Value::Array(names) if names.iter().any(|name| name == "string") => Some("string"),
        Value::Array(names) => names.iter().filter_map(Value::as_str).find(|name| *name != "null"),
        Value::String(name) => Some(name),
        _ if schema.get("properties").is_some() => Some("object"),
        _ if schema.get("items").is_some() => Some("array"),
        _ => None,
    }
}

fn listed_values(schema: &Value) -> Option<Vec<Value>> {
    let values = schema["enum"].as_array().cloned().or_else(|| Some(vec![schema.get("const")?.clone()]))?;
    Some(values.into_iter().filter(|value| !value.is_null()).collect())
}

/// `None` if a form cannot give such a value. `schema` is flat.
pub(super) fn field(document: &Document, name: &str, schema: &Value) -> Result<Option<Field>> {
    let is_list = type_name(schema) == Some("array");
    let item = if is_list { flatten(document, &schema["items"])? } else { schema.clone() };
    let values = listed_values(&item);
    let all_are = |test: fn(&Value) -> bool| values.as_ref().is_some_and(|values| values.iter().all(test));
    let kind = match type_name(&item) {
        Some("object" | "array") => return Ok(None),
        Some("integer") => FieldType::Integer,
        Some("number") => FieldType::Number,
        Some("boolean") => FieldType::Boolean,
        None if all_are(Value::is_i64) => FieldType::Integer,
        _ if item["format"] == "date" => FieldType::Date,
        _ => FieldType::Text,
    };
    let mut field = Field::new(name, kind);
    field.label = label_for(name);
    field.help = first_paragraph(&schema["description"]);
    field.shape = if is_list { Shape::List } else { Shape::One };
    field.options = values.map(|values| {
        let typed = values.iter().filter_map(|value| field.convert(value).ok());
        typed.map(Choice::plain).collect()
    });
    if matches!(kind, FieldType::Integer | FieldType::Number) {
        field.minimum = bound(&field, &item["minimum"], &item["exclusiveMinimum"], 1);
        field.maximum = bound(&field, &item["maximum"], &item["exclusiveMaximum"], -1);
    }
    field.value = default_of(&field, &schema["default"]);
    Ok(Some(field))
}

/// In 3.0 `exclusive` is a flag on the bound, and in 3.1 it is the bound.
fn bound(field: &Field, inclusive: &Value, exclusive: &Value, inward: i64) -> Value {
    let written = if exclusive.is_null() || exclusive.is_boolean() { inclusive } else { exclusive };
    let is_exclusive = !exclusive.is_null() && *exclusive != false;
    let bound = field.convert(written).unwrap_or_default();
    match bound.as_i64() {
        Some(whole) if is_exclusive && field.kind == FieldType::Integer => whole.saturating_add(inward).into(),
        _ => bound,
    }
}

/// A default that breaks its own schema, as many do, is left to the server.
fn default_of(field: &Field, written: &Value) -> Value {
    let items = written.as_array().map_or(std::slice::from_ref(written), Vec::as_slice);
    let fitting = |item: &Value| field.accepted(item).filter(|_| !value_text(item).is_empty());
    let Some(mut typed) = items.iter().map(fitting).collect::<Option<Vec<Value>>>() else { return Value::Null };
    match field.shape {
        Shape::One if typed.len() == 1 => typed.remove(0),
        Shape::List if !typed.is_empty() => typed.into(),
        _ => Value::Null,
    }
}

/// `petId` as `Pet id`.
pub(super) fn label_for(name: &str) -> String {
    text::title(&text::words(name).join("_"))
}

pub(super) fn first_paragraph(description: &Value) -> String {
    let paragraph = description.as_str().unwrap_or_default().trim().split("\n\n").next().unwrap_or_default();
    text::clip(&paragraph.split_whitespace().collect::<Vec<_>>().join(" "), LONGEST_HELP)
}
