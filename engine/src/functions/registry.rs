//! The registered functions, and the one path by which each is called.

use super::{Call, Function, Reply, cache::Store};
use crate::{
    Engine, Error, Fetched, Origin, Result, Table, Values,
    params::{Param, Params, Rule, value_text},
    refuse, text,
};
use futures::FutureExt;
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Serialize;
use std::sync::Arc;
use tokio_util::{sync::CancellationToken, task::AbortOnDropHandle};
use ts_rs::TS;

#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
pub struct FunctionInfo {
    pub name: String,
    pub label: String,
    pub description: String,
    pub group: Option<String>,
    pub cached: bool,
}

pub(super) struct Entry {
    engine: Engine,
    function: Function,
    results: Store<Reply>,
    options: Store<Param>,
}

/// Cheap to clone. `scope` arguments name the conversation, for caches that are private to one.
#[derive(Clone, Default)]
pub struct Functions(Arc<IndexMap<String, Arc<Entry>>>);

impl Functions {
    /// Refuses a function whose definition has a mistake, and a repeated name.
    pub fn new(engine: &Engine, functions: Vec<Function>) -> Result<Self> {
        Self::default().with(engine, functions)
    }

    /// These functions and more.
    pub fn with(&self, engine: &Engine, functions: Vec<Function>) -> Result<Self> {
        let mut entries = (*self.0).clone();
        for function in functions {
            let name = function.name.clone();
            if entries.insert(name.clone(), Entry::new(engine, function)?).is_some() {
                refuse!("Two functions are called \"{name}\".");
            }
        }
        Ok(Self(Arc::new(entries)))
    }

    /// The functions that people and the model are offered.
    pub fn list(&self) -> Vec<FunctionInfo> {
        let shown = self.0.values().map(|entry| &entry.function).filter(|function| !function.hidden);
        shown
            .map(|function| FunctionInfo {
                name: function.name.clone(),
                label: function.label.clone().unwrap_or_else(|| text::title(&function.name)),
                description: function.description.clone(),
                group: function.group.clone(),
                cached: function.cache.is_some(),
            })
            .collect()
    }

    fn entry(&self, name: &str) -> Result<&Arc<Entry>> {
        self.0.get(name).ok_or_else(|| {
            Error::new(format!(
                "There is no function \"{name}\".{}",
                text::suggest(name, self.0.keys().map(String::as_str))
            ))
        })
    }

    /// A function's form.
    pub fn params(&self, name: &str, scope: &str) -> Result<Params> {
        Ok(self.entry(name)?.params(scope))
    }

    /// Validates the arguments and calls the function. `fresh` passes over a cached result.
    pub async fn fetch(
        &self,
        name: &str,
        args: &Values,
        scope: &str,
        fresh: bool,
        report: impl Fn(String) + Send + Sync + 'static,
    ) -> Result<Table> {
        let entry = self.entry(name)?;
        let args = entry.params(scope).validate(args).await?;
        let (reply, at) = entry.call(&args, scope, fresh, Arc::new(report)).await?;
        let table = Table::in_memory(&entry.table_name(&args), &reply.data)?;
        Ok(Table {
            source: "fetched".into(),
            origin: Origin::Function,
            notes: reply.notes,
            fetched: Some(Fetched { function: name.into(), args, at }),
            ..table
        })
    }

    fn one_or_all(&self, name: Option<&str>) -> Result<Vec<&Arc<Entry>>> {
        name.map_or(Ok(self.0.values().collect()), |name| self.entry(name).map(|entry| vec![entry]))
    }

    /// Empties one function's cache, or every one.
    pub fn clear_cache(&self, name: Option<&str>) -> Result<()> {
        self.one_or_all(name)?.into_iter().try_for_each(|entry| entry.results.clear().and(entry.options.clear()))
    }

    /// The same, but leaves what is private to other scopes than these.
    pub fn clear_cache_for(&self, name: Option<&str>, scopes: &[String]) -> Result<()> {
        for entry in self.one_or_all(name)? {
            entry.results.clear_for(scopes);
            entry.options.clear_for(scopes);
        }
        Ok(())
    }

    /// Drops what was cached for a conversation alone.
    pub fn forget(&self, scope: &str) {
        for entry in self.0.values() {
            entry.results.forget(scope);
            entry.options.forget(scope);
        }
    }
}

impl Entry {
    pub(super) fn new(engine: &Engine, function: Function) -> Result<Arc<Self>> {
        let mut free = function.params.clone();
        free.fields.iter_mut().for_each(|field| field.depends_on.retain(|name| !function.constants.contains_key(name)));
        let mistake = function.mistake.clone().or(free.order().err());
        if let Some(mistake) = mistake {
            return Err(mistake.within(&format!("Function \"{}\"", function.name)));
        }
        let identity = format!("{} {} {:?}", function.name, function.version, function.constants);
        let folder = engine.cache_folder().join("functions").join(text::digest(identity));
        let (results, options) = (
            Store::new(function.cache.clone(), folder.join("results")),
            Store::new(function.cache.clone(), folder.join("options")),
        );
        Ok(Arc::new(Self { engine: engine.clone(), function: Function { params: free, ..function }, results, options }))
    }

    pub(super) fn params(self: &Arc<Self>, scope: &str) -> Params {
        let mut params = self.function.params.clone();
        for (name, rule) in &mut params.rules {
            let (entry, inner, name, scope) = (self.clone(), rule.clone(), name.clone(), scope.to_string());
            let cached: Rule = Arc::new(move |mut values| {
                let (entry, inner, name, scope) = (entry.clone(), inner.clone(), name.clone(), scope.clone());
                async move {
                    let key = format!("{name} {values:?}");
                    values.extend(entry.function.constants.clone());
                    let compute = || {
                        inner(values)
                            .map(|outcome| outcome.map_err(|error| Error::new(super::describe(&error))))
                            .boxed()
                    };
                    Ok(entry
                        .options
                        .get(&key, &scope, false, compute)
                        .await
                        .map_err(|error| Error::new(entry.conceal(&error.message)))?
                        .0)
                }
                .boxed()
            });
            *rule = cached;
        }
        params
    }

    fn conceal(&self, message: &str) -> String {
        let secrets = self.function.secrets.iter().filter(|secret| secret.len() > 3);
        secrets.fold(message.into(), |message, secret| {
            message.replace(secret, "[hidden]").replace(&super::web::encode(secret), "[hidden]")
        })
    }

    pub(super) async fn call(
        self: &Arc<Self>,
        args: &Values,
        scope: &str,
        fresh: bool,
        report: Arc<dyn Fn(String) + Send + Sync>,
    ) -> Result<(Reply, chrono::DateTime<chrono::Utc>)> {
        let (entry, mut all) = (self.clone(), args.clone());
        all.extend(self.function.constants.clone());
        let compute = move || {
            async move {
                let stopped = CancellationToken::new();
                let _stop_when_dropped = stopped.clone().drop_guard();
                let (concealing, running) = (entry.clone(), entry.clone());
                let call = Call {
                    report: Arc::new(move |line| report(concealing.conceal(&line))),
                    stopped,
                    engine: entry.engine.clone(),
                };
                // Its own task, so that a panic ends only the call.
                let task = AbortOnDropHandle::new(tokio::spawn(async move {
                    (running.function.body)(running.engine.clone(), all, call).await
                }));
                let Ok(outcome) = tokio::time::timeout(entry.function.timeout, task).await else {
                    refuse!("it timed out after {} s.", entry.function.timeout.as_secs_f32());
                };
                let (reply, limit) = (outcome??, entry.engine.limits().result_size);
                match reply.data.rows() {
                    0 => refuse!("the reply is empty: it has no rows for these arguments."),
                    _ if reply.data.bytes() as u64 > limit => {
                        refuse!("the reply is larger than the limit of {}.", text::size(limit))
                    }
                    _ => Ok(reply),
                }
            }
            .boxed()
        };
        let outcome = self.results.get(&format!("{args:?}"), scope, fresh, compute).await;
        outcome.map_err(|error| Error::new(format!("{} failed: {}", self.function.name, self.conceal(&error.message))))
    }

    /// The arguments that differ from their defaults are part of the name.
    fn table_name(&self, args: &Values) -> String {
        let mut name = self.function.table.clone().unwrap_or_else(|| self.function.name.clone());
        for field in &self.function.params.fields {
            match args.get(&field.name).filter(|value| value_text(value) != value_text(&field.value)) {
                Some(serde_json::Value::Bool(on)) => {
                    name += &format!(" {} {}", if *on { "" } else { "no" }, field.name)
                }
                Some(value) => name += &format!(" {}", text::clip(&value_text(value), 20)),
                None => {}
            }
        }
        text::table_name(&text::clip(&name, 56))
    }
}
