//! A spec's `functions:` section.

mod build;
mod identity;
mod lookup;
mod param;

use super::{
    Cache,
    openapi::name_for_operation,
    template::placeholders,
    web::{self, Method, Paging},
};
use crate::{
    Result,
    params::{Cycle, Params, dependency_order},
    read::ReadOptions,
    refuse, text,
};
use indexmap::IndexMap;
use lookup::Lookup;
use param::ParamSpec;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;

/// A function that fetches a URL, runs a program or calls Python, or the functions of an OpenAPI document.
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
    /// A template in which `{name}` is an argument. With `openapi`, the API's address.
    url: Option<String>,
    /// GET, or POST if there is a body.
    method: Option<Method>,
    headers: IndexMap<String, String>,
    /// JSON to send, in which `{name}` is an argument.
    body: Option<Value>,
    /// The dotted path to the records in a JSON reply.
    records: Option<String>,
    paging: Option<Paging>,
    /// The path or URL of an OpenAPI document.
    openapi: Option<String>,
    /// An operationId, or a method and a path. By default, the function's name.
    operation: Option<String>,
    /// Several operations, of which each becomes a function.
    operations: Vec<String>,
    /// A program and its arguments. No shell reads them.
    command: Option<Vec<String>>,
    /// A Python file that has a function of this name, or `FILE.py:NAME` for another name.
    python: Option<String>,
    /// The Python that runs it.
    interpreter: Option<String>,
    /// More environment variables for the program.
    env: IndexMap<String, String>,
    /// Overrides for reading the reply.
    read: ReadOptions,
    params: IndexMap<String, ParamSpec>,
    cache: Option<Cache>,
    /// Seconds.
    timeout: Option<f64>,
    /// Whether it stands for one of several `operations`, whose `params` and `paging` need not all apply to it.
    #[serde(skip)]
    is_one_of_several: bool,
}

/// Every mistake in a `functions:` section, each with its function's name. Nothing is run.
pub fn check_functions(specs: &IndexMap<String, FunctionSpec>) -> Vec<(String, String)> {
    let mut mistakes = Vec::new();
    let expanded = expand(specs);
    let mut names = Vec::new();
    for (name, spec) in specs {
        if let Err(mistake) = spec.check(&expanded) {
            mistakes.push((name.clone(), mistake.message));
        }
        for function in spec.function_names(name) {
            if names.contains(&function) {
                mistakes.push((name.clone(), format!("Two functions are called \"{function}\".")));
            }
            names.push(function);
        }
    }
    if let Err(cycle) = lookup_order(&expanded) {
        let mistake = format!("The functions take their options from each other in a cycle: {cycle}.");
        mistakes.push((cycle.start().into(), mistake));
    }
    mistakes
}

/// The section with one entry for each function.
fn expand(specs: &IndexMap<String, FunctionSpec>) -> IndexMap<String, FunctionSpec> {
    let mut expanded = IndexMap::new();
    for (name, spec) in specs {
        if spec.operations.is_empty() {
            expanded.insert(name.clone(), spec.clone());
        }
        for operation in &spec.operations {
            let function = name_for_operation(operation);
            let mut one = FunctionSpec {
                operation: Some(operation.clone()),
                operations: Vec::new(),
                group: spec.group.clone().or(spec.label.clone()).or_else(|| Some(text::title(name))),
                label: None,
                description: String::new(),
                is_one_of_several: true,
                ..spec.clone()
            };
            // One operation may give the others their options.
            one.params.retain(|_, param| param.options.as_ref().is_none_or(|lookup| lookup.function != function));
            expanded.insert(function, one);
        }
    }
    expanded
}

/// The functions' positions, each after those from which it takes options.
fn lookup_order(specs: &IndexMap<String, FunctionSpec>) -> Result<Vec<usize>, Cycle> {
    let mut graph = Vec::new();
    for (name, spec) in specs {
        let targets = spec.lookups().map(|(_, lookup)| lookup.function.clone()).collect();
        graph.push((name.clone(), targets));
    }
    dependency_order(&graph)
}

impl FunctionSpec {
    fn function_names(&self, key: &str) -> Vec<String> {
        if self.operations.is_empty() {
            return vec![key.into()];
        }
        self.operations.iter().map(|operation| name_for_operation(operation)).collect()
    }

    /// Each lookup, with the name of its parameter.
    fn lookups(&self) -> impl Iterator<Item = (&String, &Lookup)> {
        self.params.iter().filter_map(|(name, param)| Some((name, param.options.as_ref()?)))
    }

    /// The functions from which its parameters take their options.
    pub fn option_sources(&self) -> impl Iterator<Item = &str> {
        self.lookups().map(|(_, lookup)| lookup.function.as_str())
    }

    fn check(&self, all: &IndexMap<String, Self>) -> Result<()> {
        self.check_kind()?;
        if let Some(paging) = &self.paging {
            paging.check()?;
        }
        if self.timeout.is_some_and(|seconds| !(0.001..=1e6).contains(&seconds)) {
            refuse!(Invalid, "timeout must be a positive number of seconds.");
        }
        for (_, lookup) in self.lookups() {
            if !all.contains_key(&lookup.function) {
                let hint = text::suggest(&lookup.function, all.keys().map(String::as_str));
                refuse!(UnknownName, "There is no function \"{}\".{hint}", lookup.function);
            }
        }
        // Their parameters are known only once the file or the document has been read.
        if self.python.is_some() || self.openapi.is_some() {
            return Ok(());
        }
        self.check_placeholders(&self.params.keys().cloned().collect::<Vec<_>>())?;
        self.form().order()?;
        Ok(())
    }

    fn check_kind(&self) -> Result<()> {
        let is_web = self.url.is_some() || self.openapi.is_some();
        let kinds = [is_web, self.command.is_some(), self.python.is_some()];
        if kinds.into_iter().filter(|is_given| *is_given).count() != 1 || self.command == Some(Vec::new()) {
            refuse!(Invalid, "Give either url or command, or else python or openapi.");
        }
        // Before its variables are filled in, a URL may not show its host yet.
        if let Some(url) = self.url.as_ref().filter(|url| url.contains("://")) {
            web::check_url(url)?;
        }
        let shapes_a_reply = self.records.is_some() || self.read != ReadOptions::default();
        let names_operations = self.operation.is_some() || !self.operations.is_empty();
        let mistake = if !is_web && (self.method.is_some() || self.body.is_some()) {
            "method and body go with url."
        } else if self.method == Some(Method::Get) && self.body.is_some() {
            "A body needs the method POST."
        } else if self.openapi.is_none() && names_operations {
            "operation and operations go with openapi."
        } else if self.operation.is_some() && !self.operations.is_empty() {
            "Give either operation or operations."
        } else if self.python.is_none() && self.interpreter.is_some() {
            "interpreter goes with python."
        } else if self.python.is_some() && (shapes_a_reply || self.paging.is_some() || !self.headers.is_empty()) {
            "records, read, paging and headers do not go with python: the function returns the table itself."
        } else {
            return Ok(());
        };
        refuse!(Invalid, "{mistake}")
    }

    fn check_placeholders(&self, parameter_names: &[String]) -> Result<()> {
        let templates = self.url.iter().chain(self.headers.values());
        for name in templates.flat_map(|template| placeholders(template)) {
            if !parameter_names.contains(&name) {
                let hint = text::suggest(&name, parameter_names.iter().map(String::as_str));
                refuse!(UnknownName, "{{{name}}} is not a parameter.{hint}");
            }
        }
        web::check_body(self.body.as_ref().unwrap_or(&Value::Null), parameter_names)
    }

    fn form(&self) -> Params {
        Params::new(self.params.iter().map(|(name, param)| param.field(name)).collect())
    }
}
