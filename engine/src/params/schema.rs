//! Parameters from a struct's JSON Schema.

use super::{Choice, Field, FieldType, Params, Shape};
use crate::{Result, refuse};
use schemars::{JsonSchema, generate::SchemaSettings};
use serde_json::Value;

impl Params {
    /// The form for a struct: its types, defaults, enums, bounds and doc comments.
    pub fn of<T: JsonSchema>() -> Result<Self> {
        let settings = SchemaSettings::draft2020_12().with(|settings| settings.inline_subschemas = true);
        let schema = settings.into_generator().into_root_schema_for::<T>().to_value();
        let required_names = schema["required"].as_array().cloned().unwrap_or_default();
        let mut fields = Vec::new();
        for (name, property) in schema["properties"].as_object().into_iter().flatten() {
            let required = required_names.iter().any(|required| required == name);
            fields.push(field(name, property, required)?);
        }
        Ok(Self::new(fields))
    }
}

fn type_name(schema: &Value) -> Option<&str> {
    match &schema["type"] {
        Value::Array(names) => names.iter().filter_map(Value::as_str).find(|name| *name != "null"),
        name => name.as_str(),
    }
}

/// The schema of what an `Option` holds, or else the schema itself.
fn without_null(schema: &Value) -> &Value {
    let Some(cases) = schema["anyOf"].as_array() else { return schema };
    cases.iter().find(|case| case["type"] != "null").unwrap_or(schema)
}

fn allows_null(schema: &Value) -> bool {
    let names_null = schema["type"].as_array().is_some_and(|names| names.iter().any(|name| name == "null"));
    names_null || schema["anyOf"].as_array().is_some_and(|cases| cases.iter().any(|case| case["type"] == "null"))
}

fn choices(schema: &Value) -> Option<Vec<Choice>> {
    if let Some(cases) = schema["oneOf"].as_array() {
        let lists: Vec<Vec<Choice>> = cases.iter().map(choices).collect::<Option<_>>()?;
        return Some(lists.concat());
    }
    if let Some(value) = schema.get("const") {
        let choice = match schema["title"].as_str().or(schema["description"].as_str()) {
            Some(label) => Choice::new(value.clone(), label),
            None => Choice::plain(value.clone()),
        };
        return Some(vec![choice]);
    }
    let values = schema["enum"].as_array()?;
    Some(values.iter().filter(|value| !value.is_null()).cloned().map(Choice::plain).collect())
}

fn field(name: &str, property: &Value, required: bool) -> Result<Field> {
    let schema = without_null(property);
    let is_list = type_name(schema) == Some("array");
    let element = if is_list { without_null(&schema["items"]) } else { schema };
    let options = choices(element);
    let kind = match type_name(element) {
        Some("string") if element["format"] == "date" => FieldType::Date,
        Some("string") => FieldType::Text,
        Some("integer") => FieldType::Integer,
        Some("number") => FieldType::Number,
        Some("boolean") => FieldType::Boolean,
        None if options.is_some() => FieldType::Text,
        _ => refuse!(
            Invalid,
            "The parameter \"{name}\" must be text, a number, a boolean, a date, a plain enum, or a list of these."
        ),
    };
    let blank = Field::new(name, kind);
    Ok(Field {
        label: property["title"].as_str().map_or(blank.label.clone(), String::from),
        help: property["description"].as_str().unwrap_or_default().into(),
        shape: if is_list { Shape::List } else { Shape::One },
        required,
        nullable: !required && allows_null(property),
        value: property["default"].clone(),
        options,
        minimum: element["minimum"].clone(),
        maximum: element["maximum"].clone(),
        ..blank
    })
}
