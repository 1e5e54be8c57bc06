//! Makes a request of a template and a call's arguments.

use crate::{
    Error, ErrorKind, Result, Values,
    functions::template::{fill_known, fill_url_part, fill_with_arguments, given, percent_encode, sole_placeholder},
    params::value_text,
    refuse, text,
};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;
use url::Url;

#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "UPPERCASE")]
pub(in crate::functions) enum Method {
    Get,
    Post,
}

pub(in crate::functions) struct RequestTemplate {
    pub method: Method,
    pub url: String,
    /// These follow the URL's own query.
    pub query: Vec<QueryArgument>,
    pub headers: IndexMap<String, String>,
    pub body: Option<Value>,
    /// The names that stand for arguments in the body.
    pub parameter_names: Vec<String>,
}

pub(in crate::functions) struct QueryArgument {
    pub key: String,
    pub parameter: String,
    /// What stands between the items of a list, as a URL spells it. Without one, the key is repeated.
    pub separator: Option<&'static str>,
}

#[derive(Clone, PartialEq)]
pub(super) struct Request {
    pub method: Method,
    pub url: Url,
    pub headers: IndexMap<String, String>,
    pub body: Option<Value>,
}

/// Refuses a template in which an argument could change the host.
pub(in crate::functions) fn check_url(url: &str) -> Result<()> {
    let Some(rest) = url.strip_prefix("https://").or(url.strip_prefix("http://")) else {
        refuse!(Invalid, "url must start with http:// or https://.")
    };
    let host = rest.split(['/', '?']).next().unwrap_or_default();
    if host.is_empty() || host.contains('{') {
        refuse!(Invalid, "url must name its host: an argument can stand only in the path or the query.");
    }
    Ok(())
}

/// Refuses a value that is nothing but `{name}`, if there is no such parameter.
pub(in crate::functions) fn check_body(body: &Value, parameter_names: &[String]) -> Result<()> {
    let members: Vec<&Value> = match body {
        Value::Array(elements) => elements.iter().collect(),
        Value::Object(members) => members.values().collect(),
        _ => Vec::new(),
    };
    for member in members {
        check_body(member, parameter_names)?;
    }
    if let Some(name) = body.as_str().and_then(sole_placeholder)
        && !parameter_names.iter().any(|known| known == name)
    {
        let hint = text::suggest(name, parameter_names.iter().map(String::as_str));
        refuse!(UnknownName, "{{{name}}} is not a parameter.{hint}");
    }
    Ok(())
}

impl RequestTemplate {
    pub(super) fn fill(&self, args: &Values) -> Result<Request> {
        let mut headers = IndexMap::new();
        for (name, template) in &self.headers {
            if !stands_for_absent(template, args) {
                headers.insert(name.clone(), fill_with_arguments(template, args));
            }
        }
        let body = self.body.as_ref().and_then(|body| self.filled_value(body, args));
        Ok(Request { method: self.method, url: self.filled_url(args)?, headers, body })
    }

    fn filled_url(&self, args: &Values) -> Result<Url> {
        let (path, query) = self.url.split_once('?').unwrap_or((&self.url, ""));
        let path = fill_url_part(path, args);
        if path.split('/').any(|segment| matches!(segment, "." | "..")) {
            refuse!(Invalid, "an argument in the path cannot be \".\" or \"..\".");
        }
        let mut pairs = Vec::new();
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            if !pair.split_once('=').is_some_and(|(_, value)| stands_for_absent(value, args)) {
                pairs.push(fill_url_part(pair, args));
            }
        }
        for argument in &self.query {
            pairs.extend(argument.pairs(args));
        }
        let url = if pairs.is_empty() { path } else { format!("{path}?{}", pairs.join("&")) };
        Url::parse(&url).map_err(|error| {
            Error::of_kind(ErrorKind::Invalid, format!("the URL is not valid: {error}")).caused_by(error)
        })
    }

    /// A text that is nothing but `{name}` becomes the argument, in its own type. `None` if that is absent.
    fn filled_value(&self, template: &Value, args: &Values) -> Option<Value> {
        match template {
            Value::String(text) => match sole_placeholder(text) {
                Some(name) => given(args, name).cloned(),
                None => Some(fill_known(text, &self.parameter_names, args).into()),
            },
            Value::Array(elements) => {
                Some(elements.iter().filter_map(|element| self.filled_value(element, args)).collect())
            }
            Value::Object(members) => {
                let mut filled = Values::new();
                for (key, member) in members {
                    let Some(value) = self.filled_value(member, args) else { continue };
                    // An object of which every argument is absent is absent itself.
                    let was_emptied = value != *member && value.as_object().is_some_and(Values::is_empty);
                    if !was_emptied {
                        filled.insert(key.clone(), value);
                    }
                }
                Some(filled.into())
            }
            other => Some(other.clone()),
        }
    }

    /// Whether the URL's query has this key, with or without an argument for it.
    pub fn names_in_query(&self, key: &str) -> bool {
        let query = self.url.split_once('?').map_or("", |(_, query)| query);
        url::form_urlencoded::parse(query.as_bytes()).any(|(written, _)| written == key)
    }
}

fn stands_for_absent(template: &str, args: &Values) -> bool {
    sole_placeholder(template).is_some_and(|name| given(args, name).is_none())
}

impl QueryArgument {
    fn pairs(&self, args: &Values) -> Vec<String> {
        let items = match given(args, &self.parameter) {
            Some(Value::Array(items)) => items.iter().collect(),
            single => Vec::from_iter(single),
        };
        let mut values: Vec<String> = items.into_iter().map(|item| percent_encode(&value_text(item))).collect();
        if let Some(separator) = self.separator.filter(|_| !values.is_empty()) {
            values = vec![values.join(separator)];
        }
        values.iter().map(|value| format!("{}={value}", percent_encode(&self.key))).collect()
    }
}

impl Request {
    /// The rest of the query stays as it is spelled.
    pub fn set_in_query(&mut self, name: &str, value: &Value) {
        let has_the_name = |pair: &&str| url::form_urlencoded::parse(pair.as_bytes()).any(|(key, _)| key == name);
        let pairs = self.url.query().unwrap_or_default().split('&');
        let mut pairs: Vec<String> =
            pairs.filter(|pair| !pair.is_empty() && !has_the_name(pair)).map(String::from).collect();
        pairs.push(format!("{}={}", percent_encode(name), percent_encode(&value_text(value))));
        self.url.set_query(Some(&pairs.join("&")));
    }

    /// `path` is dotted, and the objects on the way are made where they are missing.
    pub fn set_in_body(&mut self, path: &str, value: Value) {
        let mut place = self.body.get_or_insert_default();
        let keys: Vec<&str> = if place.get(path).is_some() { vec![path] } else { path.split('.').collect() };
        for key in keys {
            if !place.is_object() {
                *place = Values::new().into();
            }
            place = &mut place[key];
        }
        *place = value;
    }
}
