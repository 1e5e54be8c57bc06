//! The JSON Schema of a spec. Validation reads the same one that editors get.

mod conform;
mod editors;
pub(crate) mod lumen;
pub(crate) mod python_only;

pub(crate) use conform::conform;

use crate::{Registry, knowledge::KnowledgeSection, parts};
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
        match self {
            Self::Variable => "variable",
            Self::Source => "source",
            Self::Filter => "filter",
            Self::Transform => "transform",
            Self::View => "view",
        }
    }

    /// A schema for each of Candela's types.
    fn built_in_types(self) -> Vec<Value> {
        let schema = match self {
            Self::Variable => schema_of::<parts::Variable>(),
            Self::Source => schema_of::<parts::Source>(),
            Self::Filter => schema_of::<parts::Filter>(),
            Self::Transform => schema_of::<Transform>(),
            Self::View => schema_of::<parts::View>(),
        };
        let mut types = schema["oneOf"].as_array().cloned().unwrap_or_default();
        for type_schema in &mut types {
            match (self, type_name(type_schema)) {
                (Self::Filter, Some("widget")) => {
                    require_field(type_schema);
                    add_widget_filter_keys(type_schema);
                }
                (Self::Filter, name) if name != Some("param") => require_field(type_schema),
                (Self::Transform, Some("sql")) => {
                    type_schema["properties"]["with"] = joined_pipelines();
                    type_schema["properties"]["filter_joins"] = json!({
                        "type": "boolean",
                        "description": "Whether widgets on an outer join's optional table filter the joined rows.",
                    });
                }
                (Self::View, name) if name != Some("markdown") => {
                    let mut schema = schema_of::<parts::ViewFormats>();
                    type_schema["properties"]["formats"] = schema["properties"]["formats"].take();
                }
                _ => {}
            }
        }
        types
    }

    /// The keys that all its types have.
    fn common_properties(self) -> Value {
        match self {
            Self::Source => json!({ "name": text(), "filters": link("filters") }),
            Self::Filter => json!({ "name": text(), "table": text() }),
            Self::View => {
                let mut links = json!({ "name": text(), "selection_group": text(), "download": link("download") });
                links["tile"] = schema_of::<parts::TileOptions>();
                let framed = with_properties(schema_of::<parts::Frame>(), &input_properties());
                with_properties(framed, &links)["properties"].take()
            }
            Self::Variable | Self::Transform => json!({}),
        }
    }

    fn schema(self, registry: &Registry) -> Value {
        let mut types = self.built_in_types();
        for registered in registry.schemas.iter().filter(|registered| registered.family == self) {
            types.retain(|known| type_name(known) != Some(&registered.name));
            types.push(with_properties(registered.schema.clone(), &json!({ "type": { "const": registered.name } })));
        }
        let common = self.common_properties();
        let types: Vec<Value> = types.into_iter().map(|type_schema| with_properties(type_schema, &common)).collect();
        json!({ "title": self.name(), "oneOf": types })
    }
}

pub(crate) fn schema_of<T: JsonSchema>() -> Value {
    let settings = SchemaSettings::draft2020_12().with(|settings| settings.inline_subschemas = true);
    settings.into_generator().subschema_for::<T>().to_value()
}

pub(crate) struct Schemas {
    /// In the order of [`Family::ALL`].
    families: [Value; 5],
    /// The program's own types, which come before built-in ones of their names.
    registered: Vec<(Family, String)>,
    pub config: Value,
    pub frame: Value,
    pub tile: Value,
    pub facet: Value,
    pub download: Value,
    pub functions: Value,
    pub knowledge: Value,
}

impl Schemas {
    pub fn new(registry: &Registry) -> Self {
        Self {
            families: Family::ALL.map(|family| family.schema(registry)),
            registered: registry.schemas.iter().map(|schema| (schema.family, schema.name.clone())).collect(),
            config: schema_of::<parts::Config>(),
            frame: schema_of::<parts::Frame>(),
            tile: schema_of::<parts::TileOptions>(),
            facet: schema_of::<parts::Facet>(),
            download: schema_of::<parts::DownloadOptions>(),
            functions: schema_of::<IndexMap<String, FunctionSpec>>(),
            knowledge: schema_of::<KnowledgeSection>(),
        }
    }

    pub fn of(&self, family: Family) -> &Value {
        &self.families[family as usize]
    }

    pub fn is_registered(&self, family: Family, name: &str) -> bool {
        self.registered.iter().any(|(known_family, known_name)| *known_family == family && known_name == name)
    }

    /// The schemas of one type's keys.
    pub fn properties_of(&self, family: Family, name: &str) -> Option<&Value> {
        let types = self.of(family)["oneOf"].as_array()?;
        types.iter().find(|type_schema| type_name(type_schema) == Some(name))?.get("properties")
    }

    pub fn root(&self) -> Value {
        let defaults = json!({
            "sources": list_of("default"),
            "filters": list_of("default"),
            "transforms": list_of("default"),
            "views": list_of("default"),
        });
        closed(json!({
            "$schema": text(),
            "config": self.config,
            "defaults": closed(defaults),
            "variables": map_of(&link("variable")),
            "sources": { "anyOf": [map_of(&link("source")), list_of("source")] },
            "pipelines": map_of(&link("pipeline")),
            "layouts": list_of("layout"),
            "targets": list_of("layout"),
            "functions": self.functions,
            "knowledge": self.knowledge,
            "auth": auth(),
        }))
    }

    pub fn pipeline(&self) -> Value {
        with_properties(closed(input_properties()), &json!({ "name": text(), "auto_update": { "type": "boolean" } }))
    }

    pub fn layout(&self) -> Value {
        let word = json!({ "type": "string", "enum": ["row", "column", "grid", "tabs"] });
        let place = json!({ "anyOf": [{ "type": "array", "items": true }, text(), { "type": "integer" }] });
        let properties = json!({
            "id": text(),
            "views": link("views"),
            "layout": { "anyOf": [word, { "type": "array", "items": place }] },
            "facet": self.facet,
            "download": link("download"),
            "refresh_rate": {
                "type": "integer",
                "minimum": 0,
                "description": "Milliseconds between two readings of the sources.",
            },
            "auto_update": { "type": "boolean" },
        });
        let framed = with_properties(self.frame.clone(), &input_properties());
        let mut layout = with_properties(framed, &properties);
        layout["required"] = json!(["views"]);
        layout
    }
}

/// The `type` that one of a family's schemas is for.
fn type_name(type_schema: &Value) -> Option<&str> {
    type_schema["properties"]["type"]["const"].as_str()
}

fn require_field(filter: &mut Value) {
    filter["properties"]["field"] = text();
    if let Some(required) = filter["required"].as_array_mut() {
        required.push(json!("field"));
    }
}

fn add_widget_filter_keys(filter: &mut Value) {
    let key = "Its name in the page's URL. Filters with the same key are one control.";
    filter["properties"]["key"] = json!({ "type": "string", "description": key });
    let optional = "Whether the views are still shown when the table lacks the field.";
    filter["properties"]["optional"] = json!({ "type": "boolean", "description": optional });
}

fn joined_pipelines() -> Value {
    let mut schema = map_of(&text());
    schema["description"] = json!("Pipelines whose results the query reads, by the table names that it uses.");
    schema
}

/// Validation stops at such a link, and takes the part up when it has applied the part's defaults.
fn link(name: &str) -> Value {
    json!({ "$ref": format!("#/$defs/{name}") })
}

fn text() -> Value {
    json!({ "type": "string" })
}

fn list_of(name: &str) -> Value {
    json!({ "type": "array", "items": link(name) })
}

fn map_of(member: &Value) -> Value {
    json!({ "type": "object", "additionalProperties": member })
}

fn closed(properties: Value) -> Value {
    json!({ "type": "object", "properties": properties, "additionalProperties": false })
}

/// The keys that say where rows come from, which pipelines, layouts and views all have.
fn input_properties() -> Value {
    json!({
        "pipeline": link("pipeline_or_name"),
        "source": link("source_or_name"),
        "table": text(),
        "filters": link("filters"),
        "sql_transforms": list_of("transform"),
        "transforms": list_of("transform"),
    })
}

fn with_properties(object: Value, properties: &Value) -> Value {
    let mut object = if object["type"] == "object" { object } else { json!({ "type": "object" }) };
    for (name, property) in properties.as_object().into_iter().flatten() {
        object["properties"][name] = property.clone();
    }
    object
}

pub(crate) fn auth() -> Value {
    map_of(&json!({ "type": "array", "items": text() }))
}
