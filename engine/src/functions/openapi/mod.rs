//! Makes a URL function of an operation in an OpenAPI 3.0 or 3.1 document.
//!
//! The document is read as plain JSON, and only as far as the chosen operation needs. A typed model of it would
//! refuse a whole document for a flaw anywhere, or for 3.0's way of writing an exclusive bound.

mod document;
mod inputs;
mod schema;
mod yaml;

pub(super) use document::Document;

use super::{
    json,
    template::placeholders,
    web::{Method, Paging, RequestTemplate, check_url},
};
use crate::{
    Engine, Result,
    params::{Field, value_text},
    refuse, text,
};
use indexmap::IndexMap;
use inputs::Inputs;
use serde_json::Value;

const METHODS: [&str; 8] = ["get", "post", "put", "patch", "delete", "head", "options", "trace"];

/// What the spec says about an operation.
pub(super) struct Wanted<'a> {
    /// An `operationId`, or a method and a path.
    pub operation: &'a str,
    pub allows_post: bool,
    /// In place of the document's server. Its query goes with every request.
    pub base_url: Option<&'a str>,
    pub headers: &'a IndexMap<String, String>,
    pub paging: Option<&'a Paging>,
    /// In place of the body that the document describes.
    pub body: Option<&'a Value>,
}

pub(super) struct Operation {
    pub label: String,
    pub description: String,
    pub fields: Vec<Field>,
    pub request: RequestTemplate,
    /// Whether the paging's parameter is in the body. `None` if the operation does not have it.
    pub pages_in_body: Option<bool>,
    pub gives_one_record: bool,
}

/// An operation as the document has it.
struct Listed {
    method: &'static str,
    path: String,
    /// What the path's operations share.
    path_item: Value,
}

/// The name of the function for one of a spec's `operations`.
pub fn name_for_operation(operation: &str) -> String {
    let is_plain = operation.chars().all(|character| character.is_alphanumeric() || "_-".contains(character));
    if is_plain { operation.into() } else { text::words(operation).join("_") }
}

impl Listed {
    fn definition(&self) -> &Value {
        &self.path_item[self.method]
    }

    fn route(&self) -> String {
        format!("{} {}", self.method.to_uppercase(), self.path)
    }

    fn name(&self) -> String {
        self.definition()["operationId"].as_str().map_or_else(|| self.route(), String::from)
    }
}

impl Document {
    pub async fn operation(&mut self, engine: &Engine, wanted: &Wanted<'_>) -> Result<Operation> {
        let listed = self.find(engine, wanted.operation).await?;
        let method = match listed.method {
            "get" => Method::Get,
            "post" if wanted.allows_post => Method::Post,
            "post" => refuse!(Invalid, "{} may change data. If it only reads, add method: POST.", listed.route()),
            _ => refuse!(Invalid, "{} is not a read operation.", listed.route()),
        };
        let definition = listed.definition();
        for part in [&listed.path_item["parameters"], &definition["parameters"], &definition["requestBody"]] {
            self.load_for(engine, part, true).await?;
        }
        let (media_type, reply_schema) = self.reply_of(engine, definition).await.unwrap_or_default();
        let mut request = RequestTemplate {
            method,
            url: self.url_of(&listed, wanted)?,
            query: Vec::new(),
            headers: wanted.headers.clone(),
            body: wanted.body.cloned(),
            parameter_names: Vec::new(),
        };
        if !media_type.is_empty() && !request.headers.keys().any(|name| name.eq_ignore_ascii_case("accept")) {
            request.headers.insert("Accept".into(), media_type);
        }
        let Inputs { request, fields, pages_in_body, .. } = self.inputs_of(&listed, request, wanted)?;
        let summary = schema::first_paragraph(&definition["summary"]);
        let description = schema::first_paragraph(&definition["description"]);
        let is_title = (1..=60).contains(&summary.len());
        Ok(Operation {
            label: if is_title { summary.trim_end_matches('.').into() } else { schema::label_for(&listed.name()) },
            description: if description.is_empty() { summary } else { description },
            fields,
            request,
            pages_in_body,
            gives_one_record: is_one_record(&reply_schema),
        })
    }

    async fn find(&mut self, engine: &Engine, wanted: &str) -> Result<Listed> {
        let paths = self.root()["paths"].as_object().cloned().unwrap_or_default();
        let mut readable = Vec::new();
        for (path, path_item) in paths {
            if path_item.get("$ref").is_some() {
                self.load_for(engine, &path_item, false).await?;
            }
            let mut listed = Listed { method: "", path, path_item: self.resolve(&path_item)? };
            for method in METHODS {
                listed.method = method;
                if listed.definition().get("$ref").is_some() {
                    self.load_for(engine, listed.definition(), false).await?;
                    listed.path_item[method] = self.resolve(listed.definition())?;
                }
                if !listed.definition().is_object() {
                    continue;
                }
                let is_its_path = method == "get" && listed.path == wanted;
                if is_its_path || listed.name() == wanted || listed.route().eq_ignore_ascii_case(wanted) {
                    return Ok(listed);
                }
                if method == "get" {
                    readable.push(listed.name());
                }
            }
        }
        let hint = text::suggest(wanted, readable.iter().map(String::as_str));
        refuse!(
            UnknownName,
            "there is no operation \"{wanted}\".{hint} Name one in operation, or several in operations."
        )
    }

    fn inputs_of<'a>(&'a self, listed: &Listed, request: RequestTemplate, wanted: &Wanted<'a>) -> Result<Inputs<'a>> {
        let definition = listed.definition();
        // An operation's own parameter takes the place of its path's.
        let mut parameters = IndexMap::new();
        let lists = [&listed.path_item["parameters"], &definition["parameters"]];
        for parameter in lists.into_iter().filter_map(Value::as_array).flatten() {
            let parameter = self.resolve(parameter)?;
            parameters.insert((value_text(&parameter["in"]), value_text(&parameter["name"])), parameter);
        }
        for name in placeholders(&listed.path) {
            let undeclared = serde_json::json!({ "name": name, "in": "path" });
            parameters.entry(("path".into(), name)).or_insert(undeclared);
        }
        // The path's come first, so that they keep their names.
        parameters.sort_by_cached_key(|(place, _), _| place != "path");
        let takes_body = request.method == Method::Post && request.body.is_none();
        let paging_parameter = wanted.paging.and_then(Paging::parameter);
        let mut inputs = Inputs { document: self, request, fields: Vec::new(), paging_parameter, pages_in_body: None };
        for parameter in parameters.values() {
            inputs.add_parameter(parameter)?;
        }
        if takes_body {
            inputs.add_body(&self.resolve(&definition["requestBody"])?)?;
        }
        Ok(inputs)
    }

    fn url_of(&self, listed: &Listed, wanted: &Wanted<'_>) -> Result<String> {
        let base_url = match wanted.base_url {
            Some(url) => url.to_string(),
            None => self.server_of(listed, !wanted.headers.is_empty())?,
        };
        let (base, query) = base_url.split_once('?').unwrap_or((&base_url, ""));
        // Some documents tell two operations on one path apart by a fragment.
        let path = listed.path.split('#').next().unwrap_or_default().trim_start_matches('/');
        let mut url = format!("{}/{path}", base.trim_end_matches('/'));
        if !query.is_empty() {
            url.push(if url.contains('?') { '&' } else { '?' });
            url.push_str(query);
        }
        check_url(&url)?;
        Ok(url)
    }

    fn server_of(&self, listed: &Listed, sends_headers: bool) -> Result<String> {
        let places = [listed.definition(), &listed.path_item, self.root()];
        let server = places.into_iter().find_map(|place| place["servers"].get(0)).unwrap_or(&Value::Null);
        let mut written = server["url"].as_str().unwrap_or("/").to_string();
        for (name, variable) in server["variables"].as_object().into_iter().flatten() {
            written = written.replace(&format!("{{{name}}}"), &value_text(&variable["default"]));
        }
        let Some(url) = self.address.join(&written).ok().filter(|url| url.scheme().starts_with("http")) else {
            refuse!(Invalid, "the document does not name its server's host. Give the API's address in url.");
        };
        // Whoever can change a published document could otherwise collect the keys.
        if sends_headers && self.address.scheme() != "file" && url.origin() != self.address.origin() {
            refuse!(Invalid, "the headers would go to another host than the document's. To allow that, add url: {url}");
        }
        Ok(url.into())
    }

    /// The media type to ask for, and its schema. Without them, the reply is read as it comes.
    async fn reply_of(&mut self, engine: &Engine, definition: &Value) -> Option<(String, Value)> {
        let (_, response) = definition["responses"].as_object()?.iter().find(|(status, _)| status.starts_with('2'))?;
        self.load_for(engine, response, true).await.ok()?;
        let response = self.resolve(response).ok()?;
        let content = response["content"].as_object()?;
        let with_type = |part: &str| content.iter().find(|(media_type, _)| media_type.contains(part));
        let (media_type, media) = with_type("json").or(with_type("csv"))?;
        Some((media_type.clone(), schema::flatten(self, &media["schema"]).unwrap_or_default()))
    }
}

/// Whether the reply is a thing, such as a pet with its tags, and not an envelope around a list.
fn is_one_record(schema: &Value) -> bool {
    let Some(properties) = schema["properties"].as_object() else { return false };
    let has_identity = properties.keys().any(|key| text::listed("id uuid name login", key));
    has_identity && !properties.keys().any(|key| json::is_record_key(key) && key != "value")
}
