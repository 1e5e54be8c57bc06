//! A spec's `functions:` section.

use super::{
    Body, Cache, Function,
    command::Program,
    registry::Entry,
    web::{self, Endpoint},
};
use crate::{
    Column, Engine, Error, Result, Values,
    params::{Choice, Field, FieldType, Param, Params, Rule, Shape, dependency_order, value_text},
    read::ReadOptions,
    refuse, text,
};
use futures::FutureExt;
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;
use std::{path::Path, sync::Arc, time::Duration};

/// A function that fetches a URL or runs a program.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct FunctionSpec {
    /// What it returns, for people and the model.
    description: String,
    label: Option<String>,
    group: Option<String>,
    /// The start of the names of its tables.
    table: Option<String>,
    /// Has no form, and serves only as the options of other functions.
    hidden: bool,
    /// A template in which `{name}` is an argument.
    url: Option<String>,
    headers: IndexMap<String, String>,
    /// The dotted path to the records in a JSON reply.
    records: Option<String>,
    paging: Option<Paging>,
    /// A program and its arguments. No shell reads them.
    command: Option<Vec<String>>,
    /// More environment variables for the program.
    env: IndexMap<String, String>,
    /// Overrides for reading the reply.
    read: ReadOptions,
    params: IndexMap<String, ParamSpec>,
    cache: Option<Cache>,
    /// Seconds.
    timeout: Option<f64>,
}

/// Give one of `next`, `page` and `cursor`.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Paging {
    /// The path to the next page's link, or `header` for the Link header.
    pub next: Option<String>,
    /// The query parameter that takes the page number.
    pub page: Option<String>,
    pub start: u64,
    /// The path to the next page's cursor.
    pub cursor: Option<String>,
    /// The query parameter that takes the cursor.
    pub param: Option<String>,
    pub max_pages: u64,
}

impl Default for Paging {
    fn default() -> Self {
        Self { next: None, page: None, start: 1, cursor: None, param: None, max_pages: 1000 }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum ParamType {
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
struct ParamSpec {
    #[serde(rename = "type")]
    kind: ParamType,
    /// The type of an array's items.
    items: Option<Items>,
    label: Option<String>,
    description: String,
    default: Value,
    /// By default, a parameter with no default is required.
    required: Option<bool>,
    /// Fixes the argument and hides it.
    #[serde(rename = "const")]
    constant: Option<Value>,
    format: Option<String>,
    minimum: Value,
    maximum: Value,
    #[serde(rename = "enum")]
    choices: Option<Vec<Value>>,
    /// Takes the options, bounds or enabled state from another function's result.
    options: Option<Lookup>,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Items {
    #[serde(rename = "type")]
    kind: ParamType,
}

/// All but `function` and `args` name a column of the result.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Lookup {
    function: String,
    /// `{name}` is another parameter of this function.
    args: IndexMap<String, Value>,
    value: Option<String>,
    label: Option<String>,
    minimum: Option<String>,
    maximum: Option<String>,
    enabled: Option<String>,
}

/// Replaces each `{name}`, in one pass, so that a value is never read as a template.
pub(super) fn fill(template: &str, mut value: impl FnMut(&str) -> String) -> String {
    let (mut filled, mut rest) = (String::new(), template);
    while let Some((before, after)) = rest.split_once('{') {
        filled.push_str(before);
        match after
            .split_once('}')
            .filter(|(name, _)| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_-".contains(c)))
        {
            Some((name, tail)) => (filled, rest) = (filled + &value(name), tail),
            None => (filled, rest) = (filled + "{", after),
        }
    }
    filled + rest
}

fn placeholders(template: &str) -> Vec<String> {
    let mut names = Vec::new();
    fill(template, |name| {
        names.push(name.to_string());
        String::new()
    });
    names
}

/// Every mistake in a `functions:` section, each with its function's name. Nothing is run.
pub fn check_functions(specs: &IndexMap<String, FunctionSpec>) -> Vec<(String, String)> {
    let mut mistakes: Vec<_> =
        specs.iter().filter_map(|(name, spec)| Some((name.clone(), spec.check(specs).err()?.message))).collect();
    if let Err(cycle) = lookup_order(specs) {
        mistakes.push((
            cycle.split(' ').next().unwrap_or_default().into(),
            format!("The functions take their options from each other in a cycle: {cycle}."),
        ));
    }
    mistakes
}

fn lookup_order(specs: &IndexMap<String, FunctionSpec>) -> Result<Vec<usize>, String> {
    let lookups = |spec: &FunctionSpec| {
        spec.params.values().filter_map(|param| Some(param.options.as_ref()?.function.clone())).collect()
    };
    dependency_order(&specs.iter().map(|(name, spec)| (name.clone(), lookups(spec))).collect::<Vec<_>>())
}

impl FunctionSpec {
    /// Builds a section's functions. Programs run in `folder`, and `secrets` are blanked out of messages.
    pub fn build_all(
        engine: &Engine,
        specs: &IndexMap<String, Self>,
        folder: &Path,
        secrets: &[String],
    ) -> Result<Vec<Function>> {
        if let Some((name, mistake)) = check_functions(specs).into_iter().next() {
            refuse!("Function \"{name}\": {mistake}");
        }
        let mut built: IndexMap<String, Function> = IndexMap::new();
        for (name, spec) in
            lookup_order(specs).map_err(Error::new)?.into_iter().filter_map(|index| specs.get_index(index))
        {
            let mut function = spec.build(name, &std::path::absolute(folder.join("."))?, secrets);
            for (param, lookup) in spec.params.iter().filter_map(|(param, own)| Some((param, own.options.clone()?))) {
                let target = Function { cache: None, ..built[&lookup.function].clone() };
                function.params.rules.insert(param.clone(), lookup.into_rule(Entry::new(engine, target)?));
            }
            built.insert(name.clone(), function);
        }
        Ok(specs.keys().filter_map(|name| built.swap_remove(name)).collect())
    }

    fn check(&self, all: &IndexMap<String, Self>) -> Result<()> {
        match (&self.url, &self.command) {
            // Before its variables are filled in, a URL may not show its host yet.
            (Some(url), None) if url.contains("://") => web::check_template(url)?,
            (Some(_), None) => {}
            (None, Some(command)) if !command.is_empty() => {}
            _ => refuse!("Give either url or command."),
        }
        if let Some(name) = self
            .url
            .iter()
            .chain(self.headers.values())
            .flat_map(|template| placeholders(template))
            .find(|name| !self.params.contains_key(name))
        {
            refuse!("{{{name}}} is not a parameter.{}", text::suggest(&name, self.params.keys().map(String::as_str)));
        }
        if self
            .paging
            .as_ref()
            .is_some_and(|paging| [&paging.next, &paging.page, &paging.cursor].into_iter().flatten().count() != 1)
        {
            refuse!("paging needs exactly one of next, page and cursor.");
        }
        if self.timeout.is_some_and(|seconds| !(0.001..=1e6).contains(&seconds)) {
            refuse!("timeout must be a positive number of seconds.");
        }
        if let Some(lookup) = self
            .params
            .values()
            .filter_map(|param| param.options.as_ref())
            .find(|lookup| !all.contains_key(&lookup.function))
        {
            refuse!(
                "There is no function \"{}\".{}",
                lookup.function,
                text::suggest(&lookup.function, all.keys().map(String::as_str))
            );
        }
        self.form().order().map(drop)
    }

    fn form(&self) -> Params {
        Params::new(self.params.iter().map(|(name, param)| param.field(name)).collect())
    }

    fn build(&self, name: &str, folder: &Path, secrets: &[String]) -> Function {
        let options = ReadOptions { records: self.records.clone().or(self.read.records.clone()), ..self.read.clone() };
        let body: Body = match &self.url {
            Some(url) => {
                let endpoint = Arc::new(Endpoint {
                    url: url.clone(),
                    headers: self.headers.clone(),
                    paging: self.paging.clone(),
                    options,
                });
                Arc::new(move |engine, args, call| {
                    let endpoint = endpoint.clone();
                    async move { endpoint.run(&engine, args, call).await }.boxed()
                })
            }
            None => {
                let program = Arc::new(Program {
                    command: self.command.clone().unwrap_or_default(),
                    env: self.env.clone(),
                    folder: folder.into(),
                    options,
                });
                Arc::new(move |engine, args, call| {
                    let program = program.clone();
                    async move { program.run(&engine, args, call).await }.boxed()
                })
            }
        };
        // A program inherits the environment, and may print from it.
        let is_secret =
            |name: &str| ["KEY", "TOKEN", "SECRET", "PASSWORD"].iter().any(|word| name.to_uppercase().contains(word));
        let inherited = std::env::vars_os()
            .filter(|(name, _)| is_secret(&name.to_string_lossy()))
            .map(|(_, value)| value.to_string_lossy().into_owned());
        let plain = Function::from_body(name, &self.description, self.form(), body);
        let function = Function {
            label: self.label.clone(),
            group: self.group.clone(),
            table: self.table.clone(),
            hidden: self.hidden,
            cache: self.cache.clone(),
            timeout: self.timeout.map_or(plain.timeout, Duration::from_secs_f64),
            secrets: secrets.iter().cloned().chain(inherited).collect(),
            version: format!("{self:?} {}", folder.display()),
            mistake: self.url.as_deref().and_then(|url| web::check_template(url).err()),
            ..plain
        };
        self.params
            .iter()
            .filter_map(|(name, param)| Some((name, param.constant.clone()?)))
            .fold(function, |function, (name, value)| function.bind(name, value))
    }
}

impl ParamSpec {
    fn field(&self, name: &str) -> Field {
        let kind = match self.items.as_ref().map_or(self.kind, |items| items.kind) {
            ParamType::Integer => FieldType::Integer,
            ParamType::Number => FieldType::Number,
            ParamType::Boolean => FieldType::Boolean,
            ParamType::Date => FieldType::Date,
            _ if self.format.as_deref() == Some("date") => FieldType::Date,
            ParamType::String | ParamType::Array => FieldType::Text,
        };
        let templates = self.options.iter().flat_map(|lookup| lookup.args.values().filter_map(Value::as_str));
        Field {
            label: self.label.clone().unwrap_or_else(|| text::title(name)),
            help: self.description.clone(),
            shape: if self.kind == ParamType::Array { Shape::List } else { Shape::One },
            required: self.required.unwrap_or(self.default.is_null()),
            value: self.default.clone(),
            options: self.choices.as_ref().map(|values| values.iter().cloned().map(Choice::plain).collect()),
            minimum: self.minimum.clone(),
            maximum: self.maximum.clone(),
            depends_on: templates.flat_map(placeholders).collect(),
            ..Field::new(name, kind)
        }
    }
}

impl Lookup {
    fn into_rule(self, target: Arc<Entry>) -> Rule {
        let lookup = Arc::new(self);
        Arc::new(move |values| {
            let (lookup, target) = (lookup.clone(), target.clone());
            async move { Ok(lookup.compute(&target, &values).await?) }.boxed()
        })
    }

    async fn compute(&self, target: &Arc<Entry>, values: &Values) -> Result<Param> {
        let argument = |given: &Value| {
            given.as_str().map_or(given.clone(), |template| {
                fill(template, |name| values.get(name).map(value_text).unwrap_or_default()).into()
            })
        };
        let args = target
            .params("")
            .validate(&self.args.iter().map(|(name, given)| (name.clone(), argument(given))).collect())
            .await?;
        let data = target.call(&args, "", false, Arc::new(drop)).await?.0.data;
        let (columns, rows) = (data.columns(), data.values()?);
        let cells = |name: &String| -> Result<Vec<Value>> {
            let found = Column::find(&columns, name)?;
            let index = columns.iter().position(|column| column == found).unwrap_or_default();
            Ok(rows.iter().map(|row| row[index].clone()).collect())
        };
        let mut param = Param::new();
        if let Some(value) = &self.value {
            let pairs = cells(value)?
                .into_iter()
                .zip(cells(self.label.as_ref().unwrap_or(value))?)
                .filter(|(value, _)| !value.is_null());
            let unique: IndexMap<String, Choice> =
                pairs.map(|(value, label)| (value_text(&value), Choice::new(value, value_text(&label)))).collect();
            param = param.choices(unique.into_values());
        }
        let order = |a: &Value, b: &Value| {
            a.as_f64().zip(b.as_f64()).map_or_else(|| value_text(a).cmp(&value_text(b)), |(a, b)| a.total_cmp(&b))
        };
        if let Some(column) = &self.minimum {
            param = param.minimum(cells(column)?.into_iter().filter(|cell| !cell.is_null()).min_by(order));
        }
        if let Some(column) = &self.maximum {
            param = param.maximum(cells(column)?.into_iter().filter(|cell| !cell.is_null()).max_by(order));
        }
        if let Some(column) = &self.enabled {
            param = param.enabled(cells(column)?.contains(&Value::Bool(true)));
        }
        Ok(param)
    }
}
