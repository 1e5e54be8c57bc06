//! The registered functions, by name.

use super::{Function, registered::RegisteredFunction};
use crate::{Engine, Fetched, Origin, Result, Table, Values, params::Params, refuse, text};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Serialize;
use std::sync::Arc;
use ts_rs::TS;

#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
pub struct FunctionInfo {
    pub name: String,
    pub label: String,
    pub description: String,
    pub group: Option<String>,
    pub cached: bool,
}

impl FunctionInfo {
    fn of(function: &Function) -> Self {
        Self {
            name: function.name.clone(),
            label: function.label.clone().unwrap_or_else(|| text::title(&function.name)),
            description: function.description.clone(),
            group: function.group.clone(),
            cached: function.cache.is_some(),
        }
    }
}

/// Cheap to clone. `scope` arguments name the conversation, for caches that are private to one.
#[derive(Clone, Default)]
pub struct Functions(Arc<IndexMap<String, Arc<RegisteredFunction>>>);

impl Functions {
    /// Refuses a function whose definition has a mistake, and a repeated name.
    pub fn new(engine: &Engine, functions: Vec<Function>) -> Result<Self> {
        Self::default().with(engine, functions)
    }

    /// These functions and more.
    pub fn with(&self, engine: &Engine, functions: Vec<Function>) -> Result<Self> {
        let mut by_name = (*self.0).clone();
        for function in functions {
            let name = function.name.clone();
            let registered = RegisteredFunction::new(engine, function)?;
            if by_name.contains_key(&name) {
                refuse!(Invalid, "Two functions are called \"{name}\".");
            }
            by_name.insert(name, registered);
        }
        Ok(Self(Arc::new(by_name)))
    }

    /// The functions that people and the model are offered.
    pub fn list(&self) -> Vec<FunctionInfo> {
        let functions = self.0.values().map(|registered| &registered.function);
        functions.filter(|function| !function.hidden).map(FunctionInfo::of).collect()
    }

    fn find(&self, name: &str) -> Result<&Arc<RegisteredFunction>> {
        let Some(registered) = self.0.get(name) else {
            let hint = text::suggest(name, self.0.keys().map(String::as_str));
            refuse!(UnknownName, "There is no function \"{name}\".{hint}");
        };
        Ok(registered)
    }

    /// What people are told about a function.
    pub fn info(&self, name: &str) -> Result<FunctionInfo> {
        Ok(FunctionInfo::of(&self.find(name)?.function))
    }

    /// A function's form.
    pub fn params(&self, name: &str, scope: &str) -> Result<Params> {
        Ok(self.find(name)?.params(scope))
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
        let registered = self.find(name)?;
        let args = registered.params(scope).validate(args).await?;
        let reply = registered.call(&args, scope, fresh, Arc::new(report)).await?;
        let table = Table::in_memory(&registered.table_name(&args), &reply.value.data)?;
        Ok(Table {
            source: "fetched".into(),
            origin: Origin::Function,
            notes: reply.value.notes,
            fetched: Some(Fetched { function: name.into(), args, at: reply.made_at }),
            ..table
        })
    }

    fn one_or_all(&self, name: Option<&str>) -> Result<Vec<&Arc<RegisteredFunction>>> {
        match name {
            Some(name) => Ok(vec![self.find(name)?]),
            None => Ok(self.0.values().collect()),
        }
    }

    /// Empties one function's cache, or every one.
    pub fn clear_cache(&self, name: Option<&str>) -> Result<()> {
        for registered in self.one_or_all(name)? {
            // Both are emptied, even if the first one's files cannot be deleted.
            let results_cleared = registered.results.clear();
            let options_cleared = registered.options.clear();
            results_cleared.and(options_cleared)?;
        }
        Ok(())
    }

    /// The same, but leaves what is private to other scopes than these.
    pub fn clear_cache_for(&self, name: Option<&str>, scopes: &[String]) -> Result<()> {
        for registered in self.one_or_all(name)? {
            registered.results.clear_for(scopes);
            registered.options.clear_for(scopes);
        }
        Ok(())
    }

    /// Drops what was cached for a conversation alone.
    pub fn forget(&self, scope: &str) {
        for registered in self.0.values() {
            registered.results.forget(scope);
            registered.options.forget(scope);
        }
    }
}
