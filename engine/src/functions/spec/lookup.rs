//! Takes a parameter's options, bounds or enabled state from another function's result.

use crate::{
    Column, Data, Engine, Result, Values,
    functions::{
        Function, LookupUse,
        registered::RegisteredFunction,
        template::{fill_with_arguments, placeholders, sole_placeholder},
    },
    params::{Choice, FieldType, Param, Rule, RuleNeeds, value_text},
};
use futures::FutureExt;
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;
use std::{cmp::Ordering, sync::Arc};

/// All but `function` and `args` name a column of the result.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Lookup {
    pub function: String,
    /// `{name}` is another parameter of this function.
    pub args: IndexMap<String, Value>,
    pub value: Option<String>,
    pub label: Option<String>,
    pub minimum: Option<String>,
    pub maximum: Option<String>,
    pub enabled: Option<String>,
}

impl Lookup {
    /// The parameters that its arguments name.
    pub fn inputs(&self) -> Vec<String> {
        self.args.values().filter_map(Value::as_str).flat_map(placeholders).collect()
    }

    /// Makes this the rule of a function's parameter, unless that is fixed or the function does not have it.
    pub fn attach(&self, engine: &Engine, function: &mut Function, param: &str, target: &Function) -> Result<()> {
        let Some(field) = function.params.fields.iter().find(|field| field.name == param) else { return Ok(()) };
        let holds_codes = field.kind == FieldType::Text;
        let lookup_use = LookupUse {
            code_columns: self.value.iter().chain(&self.label).filter(|_| holds_codes).cloned().collect(),
            keeps_markers: self.minimum.is_none() && self.maximum.is_none() && self.enabled.is_none(),
        };
        let mut needed = Vec::new();
        for required in target.params.fields.iter().filter(|field| field.required && field.value.is_null()) {
            let template = self.args.get(&required.name).and_then(Value::as_str);
            needed.extend(template.and_then(sole_placeholder).map(String::from));
        }
        let uncached = Function { cache: None, lookup: Some(lookup_use), ..target.clone() };
        let rule = self.clone().into_rule(RegisteredFunction::new(engine, uncached)?);
        function.params.rules.insert(param.into(), rule);
        function.params.needs.insert(param.into(), RuleNeeds { inputs: needed, may_give_default: false });
        Ok(())
    }

    fn into_rule(self, target: Arc<RegisteredFunction>) -> Rule {
        let lookup = Arc::new(self);
        Arc::new(move |values| {
            let lookup = lookup.clone();
            let target = target.clone();
            async move { Ok(lookup.compute(&target, &values).await?) }.boxed()
        })
    }

    async fn compute(&self, target: &Arc<RegisteredFunction>, values: &Values) -> Result<Param> {
        let args = target.params("").validate(&self.arguments(values)).await?;
        let reply = target.call(&args, "", false, Arc::new(drop)).await?;
        self.read_param(&reply.value.data)
    }

    fn arguments(&self, values: &Values) -> Values {
        let mut args = Values::new();
        for (name, given) in &self.args {
            let value = match given {
                Value::String(template) => fill_with_arguments(template, values).into(),
                other => other.clone(),
            };
            args.insert(name.clone(), value);
        }
        args
    }

    fn read_param(&self, data: &Data) -> Result<Param> {
        if data.rows() == 0 {
            let param = if self.value.is_some() { Param::new().choices([]) } else { Param::new() };
            return Ok(if self.enabled.is_some() { param.enabled(false) } else { param });
        }
        let columns = data.columns();
        let rows = data.values()?;
        let cells = |name: &str| -> Result<Vec<Value>> {
            let found = Column::find(&columns, name)?;
            let index = columns.iter().position(|column| column == found).unwrap_or_default();
            Ok(rows.iter().map(|row| row[index].clone()).collect())
        };
        let mut param = Param::new();
        if let Some(value_column) = &self.value {
            let label_column = self.label.as_ref().unwrap_or(value_column);
            param = param.choices(unique_choices(cells(value_column)?, cells(label_column)?));
        }
        if let Some(column) = &self.minimum {
            param = param.minimum(without_nulls(cells(column)?).min_by(compare));
        }
        if let Some(column) = &self.maximum {
            param = param.maximum(without_nulls(cells(column)?).max_by(compare));
        }
        if let Some(column) = &self.enabled {
            param = param.enabled(cells(column)?.contains(&Value::Bool(true)));
        }
        Ok(param)
    }
}

fn unique_choices(values: Vec<Value>, labels: Vec<Value>) -> Vec<Choice> {
    let mut choices = IndexMap::new();
    for (value, label) in values.into_iter().zip(labels) {
        if !value.is_null() {
            let label = value_text(if label.is_null() { &value } else { &label });
            choices.insert(value_text(&value), Choice::new(value, label));
        }
    }
    choices.into_values().collect()
}

fn without_nulls(cells: Vec<Value>) -> impl Iterator<Item = Value> {
    cells.into_iter().filter(|cell| !cell.is_null())
}

fn compare(left: &Value, right: &Value) -> Ordering {
    match (left.as_f64(), right.as_f64()) {
        (Some(left), Some(right)) => left.total_cmp(&right),
        _ => value_text(left).cmp(&value_text(right)),
    }
}
