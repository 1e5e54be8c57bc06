//! Parameters from a struct's JSON Schema.

use super::{Choice, Field, FieldType, Params, Shape, value_text};
use crate::{Result, refuse};
use schemars::{JsonSchema, generate::SchemaSettings};
use serde_json::Value;

impl Params {
    /// The form for a struct: its types, defaults, enums, bounds and doc comments.
    pub fn of<T: JsonSchema>() -> Result<Self> {
        let schema = SchemaSettings::draft2020_12()
            .with(|settings| settings.inline_subschemas = true)
            .into_generator()
            .into_root_schema_for::<T>()
            .to_value();
        let required =
            |name: &str| schema["required"].as_array().is_some_and(|names| names.iter().any(|known| known == name));
        let properties = schema["properties"].as_object().into_iter().flatten();
        Ok(Self::new(properties.map(|(name, property)| field(name, property, required(name))).collect::<Result<_>>()?))
    }
}

fn type_name(schema: &Value) -> Option<&str> {
    schema["type"]
        .as_str()
        .or_else(|| schema["type"].as_array()?.iter().filter_map(Value::as_str).find(|name| *name != "null"))
}

/// Looks through `Option`.
fn present(schema: &Value) -> &Value {
    schema["anyOf"].as_array().and_then(|cases| cases.iter().find(|case| case["type"] != "null")).unwrap_or(schema)
}

fn choices(schema: &Value) -> Option<Vec<Choice>> {
    if let Some(cases) = schema["oneOf"].as_array() {
        return cases.iter().map(choices).collect::<Option<Vec<_>>>().map(|lists| lists.concat());
    }
    if let Some(value) = schema.get("const") {
        let label = schema["title"].as_str().or(schema["description"].as_str());
        return Some(vec![Choice::new(value.clone(), label.map_or_else(|| value_text(value), String::from))]);
    }
    Some(schema["enum"].as_array()?.iter().filter(|value| !value.is_null()).cloned().map(Choice::plain).collect())
}

fn field(name: &str, property: &Value, required: bool) -> Result<Field> {
    let is_list = type_name(present(property)) == Some("array");
    let item = if is_list { present(&present(property)["items"]) } else { present(property) };
    let options = choices(item);
    let kind = match type_name(item) {
        Some("string") if item["format"] == "date" => FieldType::Date,
        Some("string") => FieldType::Text,
        Some("integer") => FieldType::Integer,
        Some("number") => FieldType::Number,
        Some("boolean") => FieldType::Boolean,
        None if options.is_some() => FieldType::Text,
        _ => refuse!(
            "The parameter \"{name}\" must be text, a number, a boolean, a date, a plain enum, or a list of these."
        ),
    };
    let blank = Field::new(name, kind);
    Ok(Field {
        label: property["title"].as_str().map_or(blank.label.clone(), String::from),
        help: property["description"].as_str().unwrap_or_default().into(),
        shape: if is_list { Shape::List } else { Shape::One },
        required,
        value: property["default"].clone(),
        options,
        minimum: item["minimum"].clone(),
        maximum: item["maximum"].clone(),
        ..blank
    })
}
