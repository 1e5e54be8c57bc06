//! The JSON Schema of a spec. Validation reads the same one that editors get.

mod conform;
mod editors;

pub(crate) use conform::conform;

use crate::{Registry, knowledge::Knowledge, parts};
use candela_engine::{functions::FunctionSpec, pipeline::Transform};
use indexmap::IndexMap;
use schemars::{JsonSchema, generate::SchemaSettings};
use serde_json::{Value, json};

/// The kinds of component that have a `type`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Family {
    Variable,
    Source,
    Filter,
    Transform,
    View,
}

impl Family {
    pub const ALL: [Self; 5] = [Self::Variable, Self::Source, Self::Filter, Self::Transform, Self::View];

    pub fn name(self) -> &'static str {
        ["variable", "source", "filter", "transform", "view"][self as usize]
    }
}

/// Another name for a key: the family, the type or `*`, the other name, and ours.
pub(crate) const ALIASES: &[(Family, &str, &str, &str)] = &[
    (Family::Variable, "*", "value", "default"),
    (Family::Variable, "widget", "name", "label"),
    (Family::Source, "file", "files", "tables"),
    (Family::Source, "database", "uri", "url"),
    (Family::Filter, "widget", "value", "default"),
    (Family::Transform, "sql", "sql", "query"),
    (Family::Transform, "query", "expr", "query"),
    (Family::Transform, "astype", "columns", "dtypes"),
    (Family::Transform, "astype", "dtype", "dtypes"),
    (Family::Transform, "rename", "mapper", "columns"),
    (Family::View, "hvplot", "c", "color"),
    (Family::View, "hvplot", "C", "color"),
    (Family::View, "hvplot", "s", "size"),
    (Family::View, "hvplot", "row", "col"),
    (Family::View, "hvplot", "groupby", "col"),
];

pub(crate) fn schema_of<T: JsonSchema>() -> Value {
    let settings = SchemaSettings::draft2020_12().with(|settings| settings.inline_subschemas = true);
    settings.into_generator().subschema_for::<T>().to_value()
}

pub(crate) struct Schemas {
    families: [Value; 5],
    pub config: Value,
    pub frame: Value,
    pub facet: Value,
    pub offer: Value,
    pub functions: Value,
    pub knowledge: Value,
}

impl Schemas {
    pub fn new(registry: &Registry) -> Self {
        let built_in = [
            schema_of::<parts::Variable>(),
            schema_of::<parts::Source>(),
            schema_of::<parts::Filter>(),
            schema_of::<Transform>(),
            schema_of::<parts::View>(),
        ];
        let frame = schema_of::<parts::Frame>();
        let families = Family::ALL.map(|family| {
            let mut types = built_in[family as usize]["oneOf"].as_array().cloned().unwrap_or_default();
            for own in types.iter_mut().filter(|own| family == Family::Filter && own["properties"]["type"]["const"] != "param") {
                own["properties"]["field"] = text();
                own["required"].as_array_mut().into_iter().for_each(|keys| keys.push(json!("field")));
            }
            for own in types.iter_mut().filter(|own| own["properties"]["type"]["const"] == "sql") {
                let description = "Pipelines whose results the query reads, by the table names that it uses.";
                own["properties"]["with"] = json!({ "type": "object", "additionalProperties": text(), "description": description });
            }
            for (_, name, own) in registry.schemas.iter().filter(|own| own.0 == family) {
                types.retain(|known| known["properties"]["type"]["const"] != **name);
                types.push(with(own.clone(), &json!({ "type": { "const": name } })));
            }
            let shared = match family {
                Family::Source => json!({ "name": text(), "filters": part("filters") }),
                Family::Filter => json!({ "name": text(), "table": text() }),
                Family::View => with(with(frame.clone(), &flow()), &json!({ "name": text(), "selection_group": text(), "download": part("download") }))["properties"].take(),
                _ => json!({}),
            };
            json!({ "title": family.name(), "oneOf": types.into_iter().map(|own| with(own, &shared)).collect::<Vec<_>>() })
        });
        Self {
            families,
            config: schema_of::<parts::Config>(),
            frame,
            facet: schema_of::<parts::Facet>(),
            offer: schema_of::<parts::Offer>(),
            functions: schema_of::<IndexMap<String, FunctionSpec>>(),
            knowledge: schema_of::<Knowledge>(),
        }
    }

    pub fn of(&self, family: Family) -> &Value {
        &self.families[family as usize]
    }

    pub fn root(&self) -> Value {
        let named = |name: &str| json!({ "type": "object", "additionalProperties": part(name) });
        let defaults = json!({ "sources": list("default"), "filters": list("default"), "transforms": list("default"), "views": list("default") });
        closed(json!({
            "$schema": text(),
            "config": self.config,
            "defaults": closed(defaults),
            "variables": named("variable"),
            "sources": { "anyOf": [named("source"), list("source")] },
            "pipelines": named("pipeline"),
            "layouts": list("layout"),
            "targets": list("layout"),
            "functions": self.functions,
            "knowledge": self.knowledge,
            "auth": auth(),
        }))
    }

    pub fn pipeline(&self) -> Value {
        with(closed(flow()), &json!({ "name": text(), "auto_update": { "type": "boolean" } }))
    }

    pub fn layout(&self) -> Value {
        let place =
            json!({ "anyOf": [{ "type": "array", "items": true }, { "type": "string" }, { "type": "integer" }] });
        let own = json!({
            "views": part("views"),
            "layout": { "anyOf": [{ "type": "string", "enum": ["row", "column", "grid", "tabs"] }, { "type": "array", "items": place }] },
            "facet": self.facet,
            "download": part("download"),
            "refresh_rate": { "type": "integer", "minimum": 0, "description": "Milliseconds between two readings of the sources." },
            "auto_update": { "type": "boolean" },
        });
        let mut layout = with(with(self.frame.clone(), &flow()), &own);
        layout["required"] = json!(["views"]);
        layout
    }
}

/// Validation stops at such a link, and takes the part up when it has applied the part's defaults.
fn part(name: &str) -> Value {
    json!({ "$ref": format!("#/$defs/{name}") })
}

fn text() -> Value {
    json!({ "type": "string" })
}

fn list(name: &str) -> Value {
    json!({ "type": "array", "items": part(name) })
}

fn closed(properties: Value) -> Value {
    json!({ "type": "object", "properties": properties, "additionalProperties": false })
}

/// The keys that say where rows come from, which pipelines, layouts and views all have.
fn flow() -> Value {
    json!({
        "pipeline": part("pipeline_or_name"),
        "source": part("source_or_name"),
        "table": text(),
        "filters": part("filters"),
        "sql_transforms": list("transform"),
        "transforms": list("transform"),
    })
}

fn with(object: Value, properties: &Value) -> Value {
    let mut object = if object["type"] == "object" { object } else { json!({ "type": "object" }) };
    for (name, property) in properties.as_object().into_iter().flatten() {
        object["properties"][name] = property.clone();
    }
    object
}

pub(crate) fn auth() -> Value {
    json!({ "type": "object", "additionalProperties": { "type": "array", "items": text() } })
}
