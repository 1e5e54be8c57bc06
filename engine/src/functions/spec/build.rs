//! Makes the functions that a spec describes.

use super::{FunctionSpec, check_functions, expand, lookup_order};
use crate::{
    Engine, Error, ErrorKind, Result,
    functions::{
        Body, Function,
        command::Program,
        identity::IdText,
        openapi::{Document, Wanted},
        process::secrets_in_environment,
        python::{Described, Script, function_of},
        template::placeholders,
        web::{self, Endpoint, Method, Paging, RequestTemplate},
    },
    http::without_secrets,
    params::Params,
    read::ReadOptions,
    refuse, text,
};
use futures::FutureExt;
use indexmap::IndexMap;
use std::{
    collections::{HashMap, hash_map::Entry},
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

/// Reads each Python file and OpenAPI document once, however many functions come from it.
struct Builder<'a> {
    engine: &'a Engine,
    folder: PathBuf,
    scripts: HashMap<String, Vec<Described>>,
    documents: HashMap<String, Document>,
}

impl FunctionSpec {
    /// Builds a section's functions. Programs run in `folder`, and `secrets` are blanked out of messages.
    pub async fn build_all(
        engine: &Engine,
        specs: &IndexMap<String, Self>,
        folder: &Path,
        secrets: &[String],
    ) -> Result<Vec<Function>> {
        if let Some((name, mistake)) = check_functions(specs).first() {
            refuse!(Invalid, "Function \"{name}\": {mistake}");
        }
        let specs = expand(specs);
        let order = lookup_order(&specs).map_err(|cycle| Error::of_kind(ErrorKind::Invalid, cycle.to_string()))?;
        let folder = std::path::absolute(folder.join("."))?;
        let mut builder = Builder { engine, folder, scripts: HashMap::new(), documents: HashMap::new() };
        let mut built: IndexMap<String, Function> = IndexMap::new();
        for index in order {
            let Some((name, spec)) = specs.get_index(index) else { continue };
            let plain = builder.plain_function(name, spec).boxed().await;
            let plain = plain.map_err(|error| error.within(&format!("Function \"{name}\"")))?;
            let mut function = spec.with_settings(plain, &builder.folder, secrets);
            for (param, lookup) in spec.lookups() {
                lookup.attach(engine, &mut function, param, &built[&lookup.function])?;
            }
            built.insert(name.clone(), function);
        }
        Ok(specs.keys().filter_map(|name| built.swap_remove(name)).collect())
    }

    /// Lays what every kind of function may say over what its file or document says.
    fn with_settings(&self, plain: Function, folder: &Path, secrets: &[String]) -> Function {
        let version = format!("{} {}{}", self.id_text(), folder.display(), plain.version);
        let mut function = Function {
            description: if self.description.is_empty() { plain.description } else { self.description.clone() },
            label: self.label.clone().or(plain.label),
            group: self.group.clone(),
            table: self.table.clone().or(plain.table),
            hidden: self.hidden,
            cache: self.cache.clone(),
            timeout: self.timeout.map_or(plain.timeout, Duration::from_secs_f64),
            secrets: [secrets, &secrets_in_environment()].concat(),
            version,
            ..plain
        };
        for (name, param) in &self.params {
            let field = function.params.fields.iter().find(|field| field.name == *name);
            if let Some(value) = field.and_then(|field| param.constant_for(field)) {
                function = function.bind(name, value);
            }
        }
        function
    }

    /// Lays `params` over the parameters that a Python function or an operation has by itself.
    fn change_fields(&self, params: &mut Params) -> Result<()> {
        for (name, param) in &self.params {
            match params.field_mut(name) {
                Ok(field) => param.lay_over(field),
                Err(_) if self.is_one_of_several => {}
                Err(unknown) => return Err(unknown),
            }
        }
        Ok(())
    }

    fn read_options(&self) -> ReadOptions {
        ReadOptions { records: self.records.clone().or(self.read.records.clone()), ..self.read.clone() }
    }

    fn url_function(&self, name: &str, url: &str) -> Result<Function> {
        web::check_url(url)?;
        let request = RequestTemplate {
            method: self.method.unwrap_or(if self.body.is_some() { Method::Post } else { Method::Get }),
            url: url.into(),
            query: Vec::new(),
            headers: self.headers.clone(),
            body: self.body.clone(),
            parameter_names: self.params.keys().cloned().collect(),
        };
        let paging = self.paging_for(&request, None);
        let endpoint = Endpoint { request, paging, options: self.read_options(), gives_one_record: false };
        Ok(Function::from_body(name, "", self.form(), endpoint_body(endpoint)))
    }

    /// Unless a document says where, the paging's parameter goes in the body if there is one and the URL lacks it.
    fn paging_for(&self, request: &RequestTemplate, declared_in_body: Option<bool>) -> Option<Paging> {
        let paging = self.paging.clone()?;
        let is_in_query = paging.parameter().is_some_and(|name| request.names_in_query(name));
        let has_object_body = request.body.as_ref().is_some_and(serde_json::Value::is_object);
        Some(Paging { is_in_body: declared_in_body.unwrap_or(has_object_body && !is_in_query), ..paging })
    }

    fn command_function(&self, name: &str, folder: &Path) -> Function {
        let command = self.command.clone().unwrap_or_default();
        let options = self.read_options();
        let program = Arc::new(Program { command, env: self.env.clone(), folder: folder.into(), options });
        let body: Body = Arc::new(move |engine, args, call| {
            let program = program.clone();
            async move { program.run(&engine, args, call).await }.boxed()
        });
        Function::from_body(name, "", self.form(), body)
    }
}

fn endpoint_body(endpoint: Endpoint) -> Body {
    let endpoint = Arc::new(endpoint);
    Arc::new(move |engine, args, call| {
        let endpoint = endpoint.clone();
        async move { endpoint.run(&engine, args, call).await }.boxed()
    })
}

impl Builder<'_> {
    /// The function with its form and its work, and without the settings that every kind shares.
    async fn plain_function(&mut self, name: &str, spec: &FunctionSpec) -> Result<Function> {
        if let Some(file) = &spec.python {
            return self.python_function(name, spec, file).await;
        }
        if let Some(location) = &spec.openapi {
            let outcome = self.operation_function(name, spec, location).await;
            return outcome.map_err(|error| error.within(&without_secrets(location)));
        }
        match &spec.url {
            Some(url) => spec.url_function(name, url),
            None => Ok(spec.command_function(name, &self.folder)),
        }
    }

    async fn python_function(&mut self, name: &str, spec: &FunctionSpec, written: &str) -> Result<Function> {
        let with_name = written.rsplit_once(':').filter(|(file, _)| file.ends_with(".py"));
        let (file, python_name) = with_name.unwrap_or((written, name));
        let script = Script::find(Path::new(file), &self.folder, spec.interpreter.as_deref(), spec.env.clone())?;
        let key = format!("{file} {} {}", spec.interpreter.id_text(), spec.env.id_text());
        let all = match self.scripts.entry(key) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(script.describe().await?),
        };
        let Some(described) = all.iter().find(|described| described.name == python_name) else {
            let public = all.iter().filter(|described| described.is_public);
            let hint = text::suggest(python_name, public.map(|described| described.name.as_str()));
            refuse!(UnknownName, "{file} has no function \"{python_name}\".{hint}");
        };
        let mut function = function_of(&script, name, described)?;
        spec.change_fields(&mut function.params)?;
        Ok(function)
    }

    async fn operation_function(&mut self, name: &str, spec: &FunctionSpec, location: &str) -> Result<Function> {
        let document = match self.documents.entry(location.into()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(Document::open(self.engine, location, &self.folder).await?),
        };
        let wanted = Wanted {
            operation: spec.operation.as_deref().unwrap_or(name),
            allows_post: spec.method == Some(Method::Post) || spec.body.is_some(),
            base_url: spec.url.as_deref(),
            headers: &spec.headers,
            paging: spec.paging.as_ref(),
            body: spec.body.as_ref(),
        };
        let operation = document.operation(self.engine, &wanted).await?;
        let mut params = Params::new(operation.fields);
        // The spec's own templates may use parameters that the document does not know.
        let body_text = spec.body.as_ref().map(ToString::to_string);
        let templates = spec.url.iter().chain(spec.headers.values()).chain(&body_text);
        let used: Vec<String> = templates.flat_map(|template| placeholders(template)).collect();
        for (param_name, param) in spec.params.iter().filter(|(param_name, _)| used.contains(param_name)) {
            if params.field_mut(param_name).is_err() {
                params.fields.push(param.field(param_name));
            }
        }
        spec.change_fields(&mut params)?;

        let mut request = operation.request;
        request.parameter_names = params.fields.iter().map(|field| field.name.clone()).collect();
        spec.check_placeholders(&request.parameter_names)?;
        let lacks_parameter =
            spec.paging.as_ref().and_then(Paging::parameter).is_some() && operation.pages_in_body.is_none();
        let is_paged = !spec.is_one_of_several || !(lacks_parameter || operation.gives_one_record);
        let paging = spec.paging_for(&request, operation.pages_in_body).filter(|_| is_paged);
        let mut options = spec.read_options();
        if spec.is_one_of_several && operation.gives_one_record {
            options.records = None;
        }
        let gives_one_record = operation.gives_one_record && options.records.is_none();
        let version = text::digest(format!("{} {}", request.url, serde_json::json!(params.fields)));
        let body = endpoint_body(Endpoint { request, paging, options, gives_one_record });
        Ok(Function {
            label: Some(operation.label),
            table: Some(text::words(name).join("_")),
            version,
            ..Function::from_body(name, &operation.description, params, body)
        })
    }
}
