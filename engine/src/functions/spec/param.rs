//! A parameter of a spec's function.

use super::lookup::Lookup;
use crate::params::{Choice, Field, FieldType, Shape};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;

#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum ParamType {
    #[default]
    String,
    Integer,
    Number,
    Boolean,
    Date,
    Array,
}

#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct ParamSpec {
    #[serde(rename = "type")]
    pub kind: ParamType,
    /// The type of an array's items.
    pub items: Option<Items>,
    pub label: Option<String>,
    pub description: String,
    pub default: Value,
    /// By default, a parameter with no default is required.
    pub required: Option<bool>,
    /// Fixes the argument and hides it.
    #[serde(rename = "const")]
    pub constant: Option<Value>,
    pub format: Option<String>,
    pub minimum: Value,
    pub maximum: Value,
    #[serde(rename = "enum")]
    pub choices: Option<Vec<Value>>,
    /// Takes the options, bounds or enabled state from another function's result.
    pub options: Option<Lookup>,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Items {
    #[serde(rename = "type")]
    pub kind: ParamType,
}

impl ParamSpec {
    pub fn field(&self, name: &str) -> Field {
        let kind = match self.items.as_ref().map_or(self.kind, |items| items.kind) {
            ParamType::Integer => FieldType::Integer,
            ParamType::Number => FieldType::Number,
            ParamType::Boolean => FieldType::Boolean,
            ParamType::Date => FieldType::Date,
            _ if self.format.as_deref() == Some("date") => FieldType::Date,
            ParamType::String | ParamType::Array => FieldType::Text,
        };
        let mut field = Field {
            shape: if self.kind == ParamType::Array { Shape::List } else { Shape::One },
            required: true,
            nullable: self.required == Some(false),
            ..Field::new(name, kind)
        };
        self.lay_over(&mut field);
        field
    }

    /// Changes what this gives, and leaves the field's type.
    pub fn lay_over(&self, field: &mut Field) {
        if let Some(label) = &self.label {
            field.label.clone_from(label);
        }
        if !self.description.is_empty() {
            field.help.clone_from(&self.description);
        }
        if !self.default.is_null() {
            field.value = as_number_if_one(field, &self.default);
            field.required = false;
        }
        if let Some(required) = self.required {
            field.required = required;
            field.nullable &= !required;
        }
        if let Some(values) = &self.choices {
            field.options = Some(values.iter().map(|value| Choice::plain(as_number_if_one(field, value))).collect());
        }
        if !self.minimum.is_null() {
            field.minimum = self.minimum.clone();
        }
        if !self.maximum.is_null() {
            field.maximum = self.maximum.clone();
        }
        if let Some(lookup) = &self.options {
            field.depends_on = lookup.inputs();
        }
    }

    pub fn constant_for(&self, field: &Field) -> Option<Value> {
        Some(as_number_if_one(field, self.constant.as_ref()?))
    }
}

/// A spec keeps 1.10 as it is written, since it may be a code. In a field of numbers it is 1.1.
fn as_number_if_one(field: &Field, written: &Value) -> Value {
    match written {
        Value::Array(items) => items.iter().map(|item| as_number_if_one(field, item)).collect(),
        Value::String(_) if matches!(field.kind, FieldType::Integer | FieldType::Number) => {
            field.convert(written).unwrap_or_else(|_| written.clone())
        }
        _ => written.clone(),
    }
}
