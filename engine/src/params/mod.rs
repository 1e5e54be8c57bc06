//! Typed parameters whose options, bounds and enabled state may depend on one another.
//!
//! Functions, prompts and dashboard variables all use these. A form holds no state here: the caller
//! sends its values and gets them back settled, so one person's form cannot touch another's.

mod check;
mod schema;

use crate::{Error, Result, Values, refuse, text};
use futures::{FutureExt, future::BoxFuture};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::{panic::AssertUnwindSafe, sync::Arc, time::Duration};
use ts_rs::TS;

const RULE_TIME: Duration = Duration::from_secs(60);

/// One option of a list.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[non_exhaustive]
pub struct Choice {
    pub value: Value,
    pub label: String,
}

impl Choice {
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
    pub fn values(&self) -> Values {
        self.fields.iter().map(|field| (field.name.clone(), field.value.clone())).collect()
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
    pub fn new() -> Self {
        <Self as Default>::default()
    }

    pub fn default_value(self, value: impl Into<Value>) -> Self {
        Self { default: Some(value.into()), ..self }
    }

    pub fn minimum(self, value: impl Into<Value>) -> Self {
        Self { minimum: Some(value.into()), ..self }
    }

    pub fn maximum(self, value: impl Into<Value>) -> Self {
        Self { maximum: Some(value.into()), ..self }
    }

    /// Options that are their own labels.
    pub fn options<V: Into<Value>>(self, values: impl IntoIterator<Item = V>) -> Self {
        self.choices(values.into_iter().map(Choice::plain))
    }

    pub fn choices(self, choices: impl IntoIterator<Item = Choice>) -> Self {
        Self { options: Some(choices.into_iter().collect()), ..self }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn label(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    pub fn enabled(self, enabled: bool) -> Self {
        Self { enabled: Some(enabled), ..self }
    }

    pub(crate) fn apply(self, field: &mut Field) {
        let Self { default, minimum, maximum, options, help, label, enabled } = self;
        for (change, slot) in
            [(default, &mut field.value), (minimum, &mut field.minimum), (maximum, &mut field.maximum)]
        {
            *slot = change.unwrap_or_else(|| slot.take());
        }
        for (change, slot) in [(help, &mut field.help), (label, &mut field.label)] {
            *slot = change.unwrap_or_else(|| std::mem::take(slot));
        }
        field.options = options.or(field.options.take());
        field.enabled = enabled.unwrap_or(field.enabled);
    }
}

/// Computes a parameter from the values of those that it depends on.
pub type Rule = Arc<dyn Fn(Values) -> BoxFuture<'static, anyhow::Result<Param>> + Send + Sync>;

/// A form's definition. A field's `value` is its default.
#[derive(Clone, Default)]
pub struct Params {
    pub fields: Vec<Field>,
    /// By field name. They run in the order of the fields' `depends_on`.
    pub rules: indexmap::IndexMap<String, Rule>,
}

/// Orders names so that each comes after those it depends on. The error is a cycle, as `a → b → a`.
pub fn dependency_order(graph: &[(String, Vec<String>)]) -> Result<Vec<usize>, String> {
    let index_of = |name: &String| graph.iter().position(|(known, _)| known == name);
    let mut order: Vec<usize> = Vec::new();
    loop {
        let waits_for =
            |index: usize| graph[index].1.iter().filter_map(index_of).find(|needed| !order.contains(needed));
        let mut left = (0..graph.len()).filter(|index| !order.contains(index)).peekable();
        let Some(first) = left.peek().copied() else { return Ok(order) };
        let Some(ready) = left.find(|index| waits_for(*index).is_none()) else {
            let mut path = vec![first];
            while let Some(next) = path.last().and_then(|last| waits_for(*last)) {
                if let Some(start) = path.iter().position(|seen| *seen == next) {
                    path = [&path[start..], &[next]].concat();
                    break;
                }
                path.push(next);
            }
            return Err(path.iter().map(|index| graph[*index].0.as_str()).collect::<Vec<_>>().join(" → "));
        };
        order.push(ready);
    }
}

impl Params {
    pub fn new(fields: Vec<Field>) -> Self {
        Self { fields, rules: indexmap::IndexMap::new() }
    }

    fn unknown(&self, name: &str) -> String {
        format!(
            "There is no parameter \"{name}\".{}",
            text::suggest(name, self.fields.iter().map(|field| field.name.as_str()))
        )
    }

    pub(crate) fn field_mut(&mut self, name: &str) -> Result<&mut Field> {
        let unknown = Error::new(self.unknown(name));
        self.fields.iter_mut().find(|field| field.name == name).ok_or(unknown)
    }

    /// Refuses a cycle, or a dependency on a parameter that does not exist.
    pub fn order(&self) -> Result<Vec<usize>> {
        if let Some(name) = self
            .fields
            .iter()
            .flat_map(|field| &field.depends_on)
            .find(|name| !self.fields.iter().any(|field| field.name == **name))
        {
            refuse!("{}", self.unknown(name));
        }
        let graph: Vec<_> = self.fields.iter().map(|field| (field.name.clone(), field.depends_on.clone())).collect();
        dependency_order(&graph)
            .map_err(|cycle| Error::new(format!("The parameters depend on each other in a cycle: {cycle}.")))
    }

    /// The form for these values. A selection that is no longer offered gives way to the first option.
    pub async fn settle(&self, values: &Values) -> Result<Form> {
        let (fields, problems) = self.resolve(values, true).await?;
        Ok(Form { fields, problem: problems.into_values().next() })
    }

    /// Typed arguments with defaults filled in, or every rule that they break.
    pub async fn validate(&self, values: &Values) -> Result<Values> {
        let (fields, mut problems) = self.resolve(values, false).await?;
        for name in values.keys().filter(|name| !fields.iter().any(|field| field.name == **name)) {
            problems.insert(name.clone(), self.unknown(name));
        }
        if !problems.is_empty() {
            return Err(Error {
                fields: problems.clone().into_iter().collect(),
                ..Error::new(problems.into_values().collect::<Vec<_>>().join(" "))
            });
        }
        Ok(fields.into_iter().filter(|field| !field.value.is_null()).map(|field| (field.name, field.value)).collect())
    }

    async fn resolve(&self, values: &Values, mend: bool) -> Result<(Vec<Field>, indexmap::IndexMap<String, String>)> {
        let mut fields = self.fields.clone();
        let mut problems = indexmap::IndexMap::new();
        for index in self.order()? {
            let needed = fields.iter().filter(|other| fields[index].depends_on.contains(&other.name));
            let inputs: Values = needed.map(|other| (other.name.clone(), other.value.clone())).collect();
            let field = &mut fields[index];
            let rule = self.rules.get(&field.name);
            if rule.is_some() && inputs.keys().any(|name| problems.contains_key(name)) {
                field.enabled = false;
                field.value = values.get(&field.name).cloned().unwrap_or_else(|| field.value.take());
                continue;
            }
            if let Some(rule) = rule {
                match run_rule(rule, inputs).await {
                    Ok(change) => change.apply(field),
                    Err(cause) => {
                        problems.insert(
                            field.name.clone(),
                            format!("The options for \"{}\" could not be loaded: {cause}", field.name),
                        );
                        field.error = Some(cause);
                    }
                }
            }
            let given = values.get(&field.name).filter(|_| field.enabled);
            if let Err(problem) = check::take_value(field, given, mend || given.is_none(), mend && rule.is_some()) {
                problems.entry(field.name.clone()).or_insert(format!("\"{}\" {problem}", field.name));
            }
        }
        Ok((fields, problems))
    }
}

async fn run_rule(rule: &Rule, inputs: Values) -> Result<Param, String> {
    match tokio::time::timeout(RULE_TIME, AssertUnwindSafe(async { rule(inputs).await }).catch_unwind()).await {
        Ok(Ok(outcome)) => outcome.map_err(|error| crate::functions::describe(&error)),
        Ok(Err(panic)) => Err(format!("it crashed: {}", crate::panic_text(panic.as_ref()))),
        Err(_) => Err(format!("there was no answer in {} s.", RULE_TIME.as_secs())),
    }
}
