//! A type's schema, rewritten to what strict structured output accepts.

use schemars::{JsonSchema, generate::SchemaSettings};
use serde_json::{Value, json};

pub(crate) struct Shape {
    pub name: &'static str,
    pub schema: Value,
}

impl Shape {
    pub fn of<T: JsonSchema>(name: &'static str) -> Self {
        let settings = SchemaSettings::draft2020_12().with(|settings| settings.inline_subschemas = true);
        let mut schema = settings.into_generator().into_root_schema_for::<T>().to_value();
        make_strict(&mut schema);
        Self { name, schema }
    }
}

fn make_strict(schema: &mut Value) {
    let Some(members) = schema.as_object_mut() else { return };
    members.retain(|key, _| {
        matches!(key.as_str(), "type" | "properties" | "items" | "enum" | "const" | "anyOf" | "oneOf" | "description")
    });
    if let Some(cases) = members.remove("oneOf") {
        members.insert("anyOf".into(), cases);
    }
    if let Some(only) = members.remove("const") {
        members.insert("enum".into(), json!([only]));
    }
    members.get_mut("items").into_iter().for_each(make_strict);
    members.get_mut("anyOf").and_then(Value::as_array_mut).into_iter().flatten().for_each(make_strict);
    if let Some(properties) = members.get_mut("properties").and_then(Value::as_object_mut) {
        properties.values_mut().for_each(make_strict);
        let names: Vec<String> = properties.keys().cloned().collect();
        members.insert("required".into(), json!(names));
        members.insert("additionalProperties".into(), json!(false));
    }
    // Some servers refuse a list of types beside `enum` or `properties`.
    let is_structured = members.contains_key("enum") || members.contains_key("properties");
    if let Some(kind) =
        members.get("type").and_then(Value::as_array).and_then(|kinds| kinds.first().cloned()).filter(|_| is_structured)
    {
        members.insert("type".into(), kind);
        members
            .get_mut("enum")
            .and_then(Value::as_array_mut)
            .into_iter()
            .for_each(|values| values.retain(|value| !value.is_null()));
        *schema = json!({ "anyOf": [schema.take(), { "type": "null" }] });
    }
}
