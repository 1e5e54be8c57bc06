//! An operation's parameters and body, as a form and the request that the form fills.

use super::{
    document::Document,
    schema::{self, first_paragraph, flatten, type_name},
};
use crate::{
    Result, Values,
    functions::web::{QueryArgument, RequestTemplate},
    params::Field,
    refuse, text,
};
use serde_json::Value;

const DEEPEST_BODY: usize = 3;
const FORM_TYPE: &str = "application/x-www-form-urlencoded";

pub(super) struct Inputs<'a> {
    pub document: &'a Document,
    pub request: RequestTemplate,
    pub fields: Vec<Field>,
    /// The parameter that paging sets, which is therefore no field.
    pub paging_parameter: Option<&'a str>,
    /// Whether that was found in the body. `None` if the operation does not have it.
    pub pages_in_body: Option<bool>,
}

impl Inputs<'_> {
    pub fn add_parameter(&mut self, parameter: &Value) -> Result<()> {
        let key = parameter["name"].as_str().unwrap_or_default();
        let place = parameter["in"].as_str().unwrap_or_default();
        if self.is_given_by_spec(key, place) {
            return Ok(());
        }
        if place == "query" && self.paging_parameter == Some(key) {
            self.pages_in_body = Some(false);
            return Ok(());
        }
        let mut schema = flatten(self.document, &parameter["schema"])?;
        if parameter["description"].is_string() {
            schema["description"] = first_paragraph(&parameter["description"]).into();
        }
        let is_required = place == "path" || parameter["required"] == true;
        let is_exploded = parameter["explode"].as_bool();
        let style = parameter["style"].as_str();
        if place == "query" && type_name(&schema) == Some("object") && is_exploded != Some(false) {
            return self.add_query_object(key, &schema, is_required, style == Some("deepObject"));
        }
        let is_plain = match place {
            "path" => style.is_none_or(|style| style == "simple"),
            _ => place != "cookie",
        };
        let added = if is_plain { self.add_field(key, &schema, is_required)? } else { None };
        let Some(name) = added else { return leave_out(key, is_required) };
        let placeholder = format!("{{{name}}}");
        match place {
            "path" => self.request.url = self.request.url.replace(&format!("{{{key}}}"), &placeholder),
            "header" => {
                self.request.headers.insert(key.into(), placeholder);
            }
            _ => {
                let separator = separator_for(style, is_exploded);
                self.request.query.push(QueryArgument { key: key.into(), parameter: name, separator });
            }
        }
        Ok(())
    }

    /// A key is given in the spec's `headers` or `url`, and must not be asked of visitors.
    fn is_given_by_spec(&self, key: &str, place: &str) -> bool {
        let has_header = |wanted: &str| self.request.headers.keys().any(|name| name.eq_ignore_ascii_case(wanted));
        match place {
            "header" => has_header(key) || text::listed("accept content-type authorization", &key.to_lowercase()),
            "cookie" => has_header("cookie"),
            "query" => self.request.names_in_query(key),
            _ => false,
        }
    }

    /// Each property is a field: `filter[town]=Oslo` for a deep object, and else `town=Oslo`.
    fn add_query_object(&mut self, key: &str, schema: &Value, is_required: bool, is_deep: bool) -> Result<()> {
        let Some(properties) = schema["properties"].as_object() else { return leave_out(key, is_required) };
        for (property, property_schema) in properties {
            let property_key = if is_deep { format!("{key}[{property}]") } else { property.clone() };
            let required = is_required && requires(schema, property);
            self.add_parameter(&serde_json::json!({
                "name": property_key,
                "in": "query",
                "required": required,
                "explode": type_name(&flatten(self.document, property_schema)?) != Some("object"),
                "schema": property_schema,
            }))?;
        }
        Ok(())
    }

    pub fn add_body(&mut self, body: &Value) -> Result<()> {
        let content = body["content"].as_object().cloned().unwrap_or_default();
        let json = content.iter().find(|(media_type, _)| media_type.contains("json"));
        let Some((media_type, media)) = json.or(content.get_key_value(FORM_TYPE)) else {
            return leave_out("body", body["required"] == true);
        };
        let schema = flatten(self.document, &media["schema"])?;
        if !schema["properties"].is_object() {
            return leave_out("body", body["required"] == true);
        }
        self.request.body = Some(self.body_object(&schema, "", true)?.into());
        if !self.request.headers.keys().any(|name| name.eq_ignore_ascii_case("content-type")) {
            self.request.headers.insert("Content-Type".into(), media_type.clone());
        }
        Ok(())
    }

    /// The template of an object in the body. `prefix` is its dotted path, with a dot at the end.
    fn body_object(&mut self, schema: &Value, prefix: &str, is_required: bool) -> Result<Values> {
        let mut template = Values::new();
        for (key, property) in schema["properties"].as_object().into_iter().flatten() {
            let path = format!("{prefix}{key}");
            let mut property = flatten(self.document, property)?;
            let required = is_required && requires(schema, key);
            if self.paging_parameter == Some(path.as_str()) {
                self.pages_in_body = Some(true);
                continue;
            }
            if property["readOnly"] == true {
                continue;
            }
            // A default would bring an optional object into every request, without its other parts.
            if !is_required && let Some(members) = property.as_object_mut() {
                members.remove("default");
            }
            if property["properties"].is_object() && path.split('.').count() < DEEPEST_BODY {
                let inner = self.body_object(&property, &format!("{path}."), required)?;
                if required || !inner.is_empty() {
                    template.insert(key.clone(), inner.into());
                }
            } else if let Some(name) = self.add_field(&path, &property, required)? {
                template.insert(key.clone(), format!("{{{name}}}").into());
            } else {
                leave_out(&path, required)?;
            }
        }
        Ok(template)
    }

    /// Gives the field's name, which is the key as far as a template allows. `None` if no form can give the value.
    fn add_field(&mut self, key: &str, schema: &Value, is_required: bool) -> Result<Option<String>> {
        let is_separator = |character: char| !character.is_alphanumeric() && !"_-".contains(character);
        let mut name = key.split(is_separator).filter(|part| !part.is_empty()).collect::<Vec<_>>().join("_");
        while name.is_empty() || self.fields.iter().any(|field| field.name == name) {
            name += "_2";
        }
        let Some(mut field) = schema::field(self.document, &name, schema)? else { return Ok(None) };
        field.required = is_required;
        self.fields.push(field);
        Ok(Some(name))
    }
}

fn requires(schema: &Value, property: &str) -> bool {
    schema["required"].as_array().is_some_and(|names| names.iter().any(|name| name == property))
}

fn leave_out(key: &str, is_required: bool) -> Result<()> {
    if is_required {
        refuse!(Invalid, "it needs \"{key}\", which a form cannot give. Write this function with url instead.");
    }
    Ok(())
}

fn separator_for(style: Option<&str>, is_exploded: Option<bool>) -> Option<&'static str> {
    match (style.unwrap_or("form"), is_exploded) {
        (_, Some(true)) | ("form", None) => None,
        ("spaceDelimited", _) => Some("%20"),
        ("pipeDelimited", _) => Some("%7C"),
        _ => Some(","),
    }
}
