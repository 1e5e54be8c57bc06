//! Data-fetch functions. Rust closures, Python functions, URL templates and commands all become one [`Function`].

mod cache;
mod command;
mod identity;
mod json;
mod openapi;
mod process;
mod python;
mod registered;
mod registry;
mod reply;
mod spec;
mod template;
#[cfg(test)]
mod tests;
mod web;

pub use crate::http::describe;
pub use cache::{Cache, Policy};
pub use openapi::name_for_operation;
pub use python::{PythonFunctions, python_functions};
pub use registry::{FunctionInfo, Functions};
pub use spec::{FunctionSpec, check_functions};

use crate::{
    Data, Engine, Error, ErrorKind, Note, Result, Values, http,
    params::{Field, Param, Params, Rule, RuleNeeds},
};
use futures::{FutureExt, future::BoxFuture};
use polars_core::frame::DataFrame;
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::Value;
use std::{sync::Arc, time::Duration};
use tokio_util::sync::CancellationToken;

/// Takes a line that says how far a call has come.
type ProgressReporter = Arc<dyn Fn(String) + Send + Sync>;

/// A running call: report progress through it, and see whether it was stopped.
#[derive(Clone)]
pub struct Call {
    report: ProgressReporter,
    stopped: CancellationToken,
    engine: Engine,
    lookup: Option<LookupUse>,
}

/// What a call's rows are needed for, when they are another function's options.
#[derive(Clone)]
struct LookupUse {
    /// The columns that hold codes, which are read as they are written: 1.10 is not 1.1.
    code_columns: Vec<String>,
    /// Whether "NA" is a code, and not a missing value.
    keeps_markers: bool,
}

impl Call {
    /// Shows a line under the call's step.
    pub fn progress(&self, message: impl Into<String>) {
        (self.report)(message.into());
    }

    /// Sends a GET to a URL that came from an argument. It cannot reach a private address, by redirect or DNS either.
    pub async fn get(&self, url: &str) -> Result<reqwest::Response> {
        self.engine.get(url, crate::ChosenBy::Stranger).await
    }

    /// An async function is dropped on Stop. A blocking one has to look here.
    pub fn is_stopped(&self) -> bool {
        self.stopped.is_cancelled()
    }
}

/// Rows, and what the reader decided about them.
#[derive(Clone)]
pub(crate) struct Reply {
    data: Data,
    notes: Vec<Note>,
}

type Body = Arc<dyn Fn(Engine, Values, Call) -> BoxFuture<'static, Result<Reply>> + Send + Sync>;

/// A way to fetch a table: a form for people, and a tool for the Source agent.
#[derive(Clone)]
#[must_use]
pub struct Function {
    name: String,
    description: String,
    label: Option<String>,
    group: Option<String>,
    table: Option<String>,
    hidden: bool,
    lookup: Option<LookupUse>,
    params: Params,
    constants: Values,
    cache: Option<Cache>,
    timeout: Duration,
    /// Values to blank out of every message.
    secrets: Vec<String>,
    /// Changes when the definition does, so that results on disk are not reused for another one.
    version: String,
    body: Body,
    /// The first mistake in the definition, reported at start-up.
    mistake: Option<Error>,
}

impl Function {
    /// An async function from a struct of arguments to a frame. The struct is the form.
    pub fn new<A, F, Fut>(name: &str, description: &str, function: F) -> Self
    where
        A: DeserializeOwned + JsonSchema,
        F: Fn(A) -> Fut + Send + Sync + 'static,
        Fut: Future<Output = anyhow::Result<DataFrame>> + Send + 'static,
    {
        Self::with_progress(name, description, move |args, _| function(args))
    }

    /// A function that blocks. It runs on a thread of its own.
    pub fn blocking<A, F>(name: &str, description: &str, function: F) -> Self
    where
        A: DeserializeOwned + JsonSchema + Send + 'static,
        F: Fn(A, Call) -> anyhow::Result<DataFrame> + Send + Sync + 'static,
    {
        let function = Arc::new(function);
        Self::with_progress(name, description, move |args, call| {
            let function = function.clone();
            async move { tokio::task::spawn_blocking(move || function(args, call)).await.map_err(Error::from)? }
        })
    }

    /// An async function that also gets its [`Call`].
    pub fn with_progress<A, F, Fut>(name: &str, description: &str, function: F) -> Self
    where
        A: DeserializeOwned + JsonSchema,
        F: Fn(A, Call) -> Fut + Send + Sync + 'static,
        Fut: Future<Output = anyhow::Result<DataFrame>> + Send + 'static,
    {
        let body: Body = Arc::new(move |_, values, call| {
            let running = parse_arguments(values).map(|args| function(args, call));
            async move {
                let frame = running?.await.map_err(|error| http::user_code_error(&error))?;
                Ok(Reply { data: Data::from_frame(&frame)?, notes: Vec::new() })
            }
            .boxed()
        });
        match Params::of::<A>() {
            Ok(params) => Self::from_body(name, description, params, body),
            Err(mistake) => Self::from_body(name, description, Params::default(), body).with_mistake(mistake),
        }
    }

    fn from_body(name: &str, description: &str, params: Params, body: Body) -> Self {
        Self {
            name: name.into(),
            description: description.into(),
            label: None,
            group: None,
            table: None,
            hidden: false,
            lookup: None,
            params,
            constants: Values::new(),
            cache: None,
            timeout: Duration::from_secs(120),
            secrets: Vec::new(),
            version: String::new(),
            body,
            mistake: None,
        }
    }

    /// The title of the form.
    pub fn label(self, label: &str) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    /// Functions with the same group are shown together under it.
    pub fn group(self, group: &str) -> Self {
        Self { group: Some(group.into()), ..self }
    }

    /// The start of the names of its tables. By default, the function's name.
    pub fn table(self, table: &str) -> Self {
        Self { table: Some(table.into()), ..self }
    }

    /// Caches its results, and the outcomes of its [`depends`](Self::depends) callbacks.
    pub fn cache(self, cache: Cache) -> Self {
        Self { cache: Some(cache), ..self }
    }

    /// Two minutes by default.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Blanks this value out of the function's errors and progress.
    pub fn secret(mut self, value: impl Into<String>) -> Self {
        self.secrets.push(value.into());
        self
    }

    /// Merges changes into a parameter.
    pub fn param(self, name: &str, changes: Param) -> Self {
        self.change(name, |field| changes.apply(field))
    }

    /// Keeps only a parameter's type, and takes the rest from `param`.
    pub fn replace_param(self, name: &str, param: Param) -> Self {
        self.change(name, |field| {
            *field = Field {
                shape: field.shape,
                required: field.required,
                nullable: field.nullable,
                depends_on: field.depends_on.clone(),
                ..Field::new(name, field.kind)
            };
            param.apply(field);
        })
    }

    /// Fixes an argument, and hides it from people and the model.
    pub fn bind(mut self, name: &str, value: impl Into<Value>) -> Self {
        // Notes a name that is no parameter's as a mistake.
        self = self.change(name, |_| {});
        self.params.fields.retain(|field| field.name != name);
        self.constants.insert(name.into(), value.into());
        self
    }

    /// Computes a parameter's options, bounds or enabled state from others. The fields of `D` name those others.
    pub fn depends<D, F, Fut>(mut self, name: &str, callback: F) -> Self
    where
        D: DeserializeOwned + JsonSchema,
        F: Fn(D) -> Fut + Send + Sync + 'static,
        Fut: Future<Output = anyhow::Result<Param>> + Send + 'static,
    {
        let rule: Rule = Arc::new(move |values| {
            let running = parse_arguments(values).map(&callback);
            async move { running?.await }.boxed()
        });
        self.params.rules.insert(name.into(), rule);
        match Params::of::<D>() {
            Ok(inputs) => {
                let required_inputs = inputs.fields.iter().filter(|input| input.required);
                let needed = required_inputs.map(|input| input.name.clone()).collect();
                self.params.needs.insert(name.into(), RuleNeeds { inputs: needed, may_give_default: true });
                let input_names = inputs.fields.into_iter().map(|input| input.name).collect();
                self.change(name, |field| field.depends_on = input_names)
            }
            Err(mistake) => self.with_mistake(mistake),
        }
    }

    fn change(mut self, name: &str, change: impl FnOnce(&mut Field)) -> Self {
        match self.params.field_mut(name) {
            Ok(field) => {
                change(field);
                self
            }
            Err(mistake) => self.with_mistake(mistake),
        }
    }

    fn with_mistake(mut self, mistake: Error) -> Self {
        self.mistake.get_or_insert(mistake);
        self
    }
}

fn parse_arguments<A: DeserializeOwned>(mut values: Values) -> Result<A> {
    // A null must reach an `Option` that has a default, or the default would take its place.
    if let Ok(args) = serde_json::from_value(Value::Object(values.clone())) {
        return Ok(args);
    }
    values.retain(|_, value| !value.is_null());
    let is_empty = values.is_empty();
    let error = match serde_json::from_value(Value::Object(values)) {
        Ok(args) => return Ok(args),
        Err(error) => error,
    };
    // A function without arguments may take `()`, which is read from null.
    if is_empty && let Ok(args) = serde_json::from_value(Value::Null) {
        return Ok(args);
    }
    Err(Error::of_kind(ErrorKind::Value, format!("the arguments do not fit: {error}")).caused_by(error))
}
