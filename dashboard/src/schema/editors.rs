//! The schema as one document, loosened to accept all that loading does.

use super::{ALIASES, Family, Schemas, list, part, text};
use crate::model::TOLERATED;
use serde_json::{Value, json};

impl Schemas {
    pub fn for_editors(&self) -> Value {
        let either = |options: &[Value]| json!({ "anyOf": options });
        let named = |member: Value| json!({ "type": "object", "additionalProperties": member });
        let filter = either(&[text(), part("filter")]);
        let mut definitions = json!({
            "pipeline": self.pipeline(),
            "layout": self.layout(),
            "default": { "type": "object", "required": ["type"] },
            "pipeline_or_name": either(&[text(), part("pipeline")]),
            "source_or_name": either(&[text(), part("source")]),
            "filters": either(&[text(), json!({ "type": "array", "items": filter }), named(filter)]),
            "views": either(&[list("view"), named(part("view"))]),
            "download": either(&[self.offer["properties"]["format"].clone(), self.offer.clone()]),
        });
        for family in Family::ALL {
            let mut schema = self.of(family).clone();
            schema["oneOf"].as_array_mut().into_iter().flatten().for_each(|own| add_other_keys(family, own));
            definitions[family.name()] = schema;
        }
        let untyped = json!({ "not": { "type": "object", "required": ["type"] } });
        definitions["variable"] = either(&[definitions["variable"].take(), untyped]);
        let mut root = self.root();
        loosen(&mut root);
        definitions.as_object_mut().into_iter().flat_map(|all| all.values_mut()).for_each(loosen);
        definitions["reference"] = json!({ "type": "string", "pattern": "^[$@]|\\$variables\\.|\\{\\{" });
        root["$schema"] = json!("https://json-schema.org/draft/2020-12/schema");
        root["title"] = json!("Candela spec");
        root["$defs"] = definitions;
        root
    }
}

fn add_other_keys(family: Family, own: &mut Value) {
    let name = own["properties"]["type"]["const"].clone();
    for (_, _, other, ours) in ALIASES.iter().filter(|alias| alias.0 == family && (alias.1 == "*" || name == alias.1)) {
        own["properties"][other] = own["properties"][ours].clone();
    }
    for key in TOLERATED
        .iter()
        .filter(|known| known.0 == family)
        .flat_map(|known| known.1.split(' ').chain(known.2.split(' ')))
    {
        if !key.is_empty() && own["properties"].get(key).is_none() {
            own["properties"][key] = json!({ "description": "Accepted for Lumen's sake." });
        }
    }
    if family == Family::Transform && matches!(name.as_str(), Some("aggregate" | "pivot")) {
        own["properties"]["kwargs"] = json!({ "type": "object" });
    }
    // Any other key may come from `defaults`, or under another name.
    own["required"] = json!(["type"]);
}

/// Any value may be a reference, and a list may be its one item.
fn loosen(schema: &mut Value) {
    for key in ["oneOf", "anyOf"] {
        schema.get_mut(key).and_then(Value::as_array_mut).into_iter().flatten().for_each(loosen);
    }
    for key in ["items", "additionalProperties"] {
        schema.get_mut(key).into_iter().for_each(widen);
    }
    let properties = schema.get_mut("properties").and_then(Value::as_object_mut).into_iter().flatten();
    properties.filter(|(_, property)| property.get("const").is_none()).for_each(|(_, property)| widen(property));
}

fn widen(schema: &mut Value) {
    if !schema.is_object() || schema.get("$ref").is_some() {
        return;
    }
    loosen(schema);
    let description = schema.get("description").cloned();
    let options = [Some(schema.clone()), schema.get("items").cloned(), Some(part("reference"))];
    *schema = json!({ "anyOf": options.into_iter().flatten().collect::<Vec<_>>() });
    description.into_iter().for_each(|text| schema["description"] = text);
}
