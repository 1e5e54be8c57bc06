//! Typed parameters whose options, bounds and enabled state may depend on one another.
//!
//! Functions, prompts and dashboard variables all use these. A form holds no state here: the caller
//! sends its values and gets them back settled, so one person's form cannot touch another's.

mod check;
mod order;
mod resolve;
mod schema;
#[cfg(test)]
mod tests;

pub use order::{Cycle, dependency_order};
pub(crate) use resolve::RuleNeeds;
pub use resolve::{Checked, Params, Problem, ProblemKind, Rule};

use crate::{Values, text};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

/// One option of a list.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[non_exhaustive]
pub struct Choice {
    /// What the function gets.
    // With a description, its released schema `true` would become an object.
    #[schemars(description = "")]
    pub value: Value,
    /// What people see.
    pub label: String,
}

impl Choice {
    /// An option that shows `label` and stands for `value`.
    pub fn new(value: impl Into<Value>, label: impl Into<String>) -> Self {
        Self { value: value.into(), label: label.into() }
    }

    /// An option that is its own label.
    pub fn plain(value: impl Into<Value>) -> Self {
        let value = value.into();
        Self { label: value_text(&value), value }
    }
}

/// A value without JSON's quotes. A list is joined with commas.
pub fn value_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Null => String::new(),
        Value::Array(items) => items.iter().map(value_text).collect::<Vec<_>>().join(","),
        other => other.to_string(),
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FieldType {
    Text,
    Integer,
    Number,
    Boolean,
    Date,
}

/// The value is one item, an array of items, or `[low, high]` with null for an open end.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Shape {
    One,
    List,
    Range,
}

/// A parameter as a form shows it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[non_exhaustive]
pub struct Field {
    pub name: String,
    pub label: String,
    pub help: String,
    #[serde(rename = "type")]
    pub kind: FieldType,
    pub shape: Shape,
    pub required: bool,
    pub value: Value,
    pub options: Option<Vec<Choice>>,
    pub minimum: Value,
    pub maximum: Value,
    pub enabled: bool,
    /// Why its options or bounds could not be computed.
    pub error: Option<String>,
    pub depends_on: Vec<String>,
    /// What a call gets if the field is left out.
    #[serde(default, skip_serializing_if = "Value::is_null")]
    #[ts(as = "Option<Value>", optional)]
    pub default: Value,
    /// Whether null means no value, and not the default.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[ts(as = "Option<bool>", optional)]
    pub nullable: bool,
    /// Whether its options or bounds are still to be looked up.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[ts(as = "Option<bool>", optional)]
    pub pending: bool,
}

impl Field {
    pub fn new(name: &str, kind: FieldType) -> Self {
        Self {
            name: name.into(),
            label: text::title(name),
            help: String::new(),
            kind,
            shape: Shape::One,
            required: false,
            value: Value::Null,
            options: None,
            minimum: Value::Null,
            maximum: Value::Null,
            enabled: true,
            error: None,
            depends_on: Vec::new(),
            default: Value::Null,
            nullable: false,
            pending: false,
        }
    }
}

/// Settled fields. `problem` says why they cannot be submitted yet.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[non_exhaustive]
pub struct Form {
    pub fields: Vec<Field>,
    pub problem: Option<String>,
}

impl Form {
    /// Each field's value, by name.
    pub fn values(&self) -> Values {
        self.fields.iter().map(|field| (field.name.clone(), field.value.clone())).collect()
    }

    /// The values that a call gets. A null that overrides a default stays, or the default would come back.
    pub fn arguments(&self) -> Values {
        let is_argument = |field: &&Field| !field.value.is_null() || (field.nullable && !field.default.is_null());
        self.fields.iter().filter(is_argument).map(|field| (field.name.clone(), field.value.clone())).collect()
    }
}

/// Changes to a parameter. What is not set stays as it is.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[must_use]
pub struct Param {
    default: Option<Value>,
    minimum: Option<Value>,
    maximum: Option<Value>,
    options: Option<Vec<Choice>>,
    help: Option<String>,
    label: Option<String>,
    enabled: Option<bool>,
}

impl Param {
    /// No changes yet.
    pub fn new() -> Self {
        <Self as Default>::default()
    }

    /// The value that is taken when none is given.
    pub fn default_value(self, value: impl Into<Value>) -> Self {
        Self { default: Some(value.into()), ..self }
    }

    /// The least number, or the earliest date, that is accepted.
    pub fn minimum(self, value: impl Into<Value>) -> Self {
        Self { minimum: Some(value.into()), ..self }
    }

    /// The greatest number, or the latest date, that is accepted.
    pub fn maximum(self, value: impl Into<Value>) -> Self {
        Self { maximum: Some(value.into()), ..self }
    }

    /// Options that are their own labels.
    pub fn options<V: Into<Value>>(self, values: impl IntoIterator<Item = V>) -> Self {
        self.choices(values.into_iter().map(Choice::plain))
    }

    /// Options with labels.
    pub fn choices(self, choices: impl IntoIterator<Item = Choice>) -> Self {
        Self { options: Some(choices.into_iter().collect()), ..self }
    }

    /// A line that explains the parameter to people and the model.
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// The parameter's name in a form.
    pub fn label(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    /// Whether the parameter can be set. One that cannot keeps its default.
    pub fn enabled(self, enabled: bool) -> Self {
        Self { enabled: Some(enabled), ..self }
    }

    pub(crate) fn apply(self, field: &mut Field) {
        if let Some(default) = self.default {
            field.value = default;
        }
        if let Some(minimum) = self.minimum {
            field.minimum = minimum;
        }
        if let Some(maximum) = self.maximum {
            field.maximum = maximum;
        }
        if let Some(options) = self.options {
            field.options = Some(options);
        }
        if let Some(help) = self.help {
            field.help = help;
        }
        if let Some(label) = self.label {
            field.label = label;
        }
        if let Some(enabled) = self.enabled {
            field.enabled = enabled;
        }
    }
}
