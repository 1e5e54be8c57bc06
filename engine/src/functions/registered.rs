//! One registered function with its caches, and the one path by which it is called.

use super::{
    Call, Function, ProgressReporter, Reply,
    cache::{CacheStore, Stamped},
    identity::IdText,
    template::percent_encode,
};
use crate::{
    Engine, Error, Result, Values, http,
    params::{Param, Params, Rule, value_text},
    refuse, text,
};
use futures::{FutureExt, TryFutureExt};
use serde_json::Value;
use std::{error::Error as _, sync::Arc};
use tokio_util::{sync::CancellationToken, task::AbortOnDropHandle};

/// Blanking a shorter value would garble every message.
const SHORTEST_SECRET: usize = 4;

pub(super) struct RegisteredFunction {
    engine: Engine,
    pub function: Function,
    pub results: CacheStore<Reply>,
    pub options: CacheStore<Param>,
}

impl RegisteredFunction {
    pub fn new(engine: &Engine, mut function: Function) -> Result<Arc<Self>> {
        for field in &mut function.params.fields {
            field.depends_on.retain(|name| !function.constants.contains_key(name));
        }
        if let Some(mistake) = function.mistake.clone().or(function.params.order().err()) {
            return Err(mistake.within(&format!("Function \"{}\"", function.name)));
        }
        let identity = format!("{} {} {}", function.name, function.version, function.constants.id_text());
        let folder = engine.cache_folder().join("functions").join(text::digest(identity));
        let results = CacheStore::new(function.cache.clone(), folder.join("results"));
        let options = CacheStore::new(function.cache.clone(), folder.join("options"));
        Ok(Arc::new(Self { engine: engine.clone(), function, results, options }))
    }

    /// The function's form, whose rules go through the cache.
    pub fn params(self: &Arc<Self>, scope: &str) -> Params {
        let mut params = self.function.params.clone();
        for (name, rule) in &mut params.rules {
            let cached =
                CachedRule { owner: self.clone(), name: name.clone(), scope: scope.into(), rule: rule.clone() };
            *rule = Arc::new(move |values| cached.clone().run(values).boxed());
        }
        params
    }

    /// Calls the function with arguments that are valid. `fresh` passes over a cached result.
    pub async fn call(
        self: &Arc<Self>,
        args: &Values,
        scope: &str,
        fresh: bool,
        report: ProgressReporter,
    ) -> Result<Stamped<Reply>> {
        let compute = || self.clone().run(self.with_constants(args), report).boxed();
        let outcome = self.results.get(&args.id_text(), scope, fresh, compute).await;
        outcome.map_err(|error| self.conceal_error(error).within(&format!("{} failed", self.function.name)))
    }

    async fn run(self: Arc<Self>, args: Values, report: ProgressReporter) -> Result<Reply> {
        let stopped = CancellationToken::new();
        let _stop_when_dropped = stopped.clone().drop_guard();
        let registered = self.clone();
        let report = Arc::new(move |line: String| report(registered.conceal(&line)));
        let call = Call { report, stopped, engine: self.engine.clone(), lookup: self.function.lookup.clone() };

        // Its own task, so that a panic ends only the call.
        let body = self.function.body.clone();
        let engine = self.engine.clone();
        let task = AbortOnDropHandle::new(tokio::spawn(async move { body(engine, args, call).await }));
        let Ok(outcome) = tokio::time::timeout(self.function.timeout, task).await else {
            refuse!(Limit, "it timed out after {} s.", self.function.timeout.as_secs_f32());
        };

        let reply = outcome??;
        if reply.data.rows() == 0 && self.function.lookup.is_none() {
            refuse!(Value, "the reply is empty: it has no rows for these arguments.");
        }
        let limit = self.engine.limits().result_size;
        if reply.data.bytes() as u64 > limit {
            refuse!(Limit, "the reply is larger than the limit of {}.", text::size(limit));
        }
        Ok(reply)
    }

    fn with_constants(&self, values: &Values) -> Values {
        let mut all = values.clone();
        all.extend(self.function.constants.clone());
        all
    }

    /// Blanks out the function's secrets, also as a URL would spell them.
    fn conceal(&self, message: &str) -> String {
        let mut message = message.to_string();
        for secret in &self.function.secrets {
            if secret.len() >= SHORTEST_SECRET {
                message = message.replace(secret, "[hidden]").replace(&percent_encode(secret), "[hidden]");
            }
        }
        message
    }

    /// The error of a call, with its kind. It keeps its source unless that shows a secret.
    fn conceal_error(&self, error: Error) -> Error {
        let mut concealed = Error::of_kind(error.kind(), self.conceal(&error.message));
        let mut sources = std::iter::successors(error.source(), |source| (*source).source());
        if !sources.any(|source| self.shows_secret(&source.to_string())) {
            concealed.cause = error.cause;
        }
        concealed
    }

    fn shows_secret(&self, text: &str) -> bool {
        self.conceal(text) != text
    }

    /// The arguments that differ from their defaults are part of the name.
    pub fn table_name(&self, args: &Values) -> String {
        let mut name = self.function.table.clone().unwrap_or_else(|| self.function.name.clone());
        for field in &self.function.params.fields {
            let Some(value) = args.get(&field.name) else { continue };
            if value_text(value) == value_text(&field.value) {
                continue;
            }
            name += &match value {
                Value::Bool(true) => format!("  {}", field.name),
                Value::Bool(false) | Value::Null => format!(" no {}", field.name),
                _ => format!(" {}", text::clip(&value_text(value), 20)),
            };
        }
        text::table_name(&text::clip(&name, 56))
    }
}

/// A parameter's rule, with what it needs to go through its function's cache.
#[derive(Clone)]
struct CachedRule {
    owner: Arc<RegisteredFunction>,
    name: String,
    scope: String,
    rule: Rule,
}

impl CachedRule {
    async fn run(self, values: Values) -> anyhow::Result<Param> {
        let identity = format!("{} {}", self.name, values.id_text());
        let inputs = self.owner.with_constants(&values);
        let compute = || (self.rule)(inputs).map_err(|error| http::user_code_error(&error)).boxed();
        match self.owner.options.get(&identity, &self.scope, false, compute).await {
            Ok(param) => Ok(param.value),
            Err(error) => Err(self.owner.conceal_error(error).into()),
        }
    }
}
