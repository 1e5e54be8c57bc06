//! Fills references in. A value stays a value: it adds no key, no syntax to a query, and no way out of a folder.

use super::{Evaluator, variables::ResolvedValue};
use crate::{
    registry::registered,
    report::Report,
    schema::conform,
    yaml::{Node, Part, Reference, Yaml},
};
use candela_engine::{Error, Result, params::value_text, read::EXTENSIONS, refuse, text};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::collections::HashMap;

pub(super) const IN_URL: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

/// What the text around a reference is.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Plain,
    Query,
    Location,
    FilterValue,
}

impl Place {
    fn of(component_type: &str, key: &str) -> Self {
        match (component_type, key) {
            ("query" | "sql", "query") | ("project", "columns") | ("eval", "expr") => Self::Query,
            ("database", "tables") | ("duckdb", "tables" | "initializers") => Self::Query,
            ("file" | "json", "tables") | ("live", "urls") | ("database", "url") | ("duckdb", "uri") => Self::Location,
            ("constant", "value") => Self::FilterValue,
            _ => Self::Plain,
        }
    }
}

type Resolved<'a> = HashMap<&'a Reference, ResolvedValue>;

/// A stretch of a text with references in it.
struct Piece {
    is_reference: bool,
    resolved: ResolvedValue,
}

impl Evaluator {
    pub(crate) async fn typed<T: DeserializeOwned>(&self, node: &Node, schema: &Value) -> Result<T> {
        self.parsed(node, self.filled(node, schema).await?)
    }

    pub(super) fn parsed<T: DeserializeOwned>(&self, node: &Node, filled: Value) -> Result<T> {
        serde_json::from_value(filled)
            .map_err(|error| Error::new(format!("Line {} of the spec: {error}", node.at.line)))
    }

    /// A program may have registered `eval` before Candela had it, and gets its values as plain text.
    fn is_own_type_with_a_later_name(&self, node: &Node) -> bool {
        let registry = &self.spec.registry;
        match node.type_name().as_deref() {
            Some("eval") => registered(&registry.transforms, node).is_some(),
            Some("duckdb" | "json") => registered(&registry.sources, node).is_some(),
            _ => false,
        }
    }

    /// A component with its references filled in, held to its schema again.
    pub(super) async fn filled(&self, node: &Node, schema: &Value) -> Result<Value> {
        let mut resolved = Resolved::new();
        for (_, reference) in node.references() {
            resolved.insert(reference, self.resolve(reference).await?);
        }
        if resolved.is_empty() {
            return Ok(node.json());
        }
        let mut component_type = node.type_name().unwrap_or_default();
        if self.is_own_type_with_a_later_name(node) {
            component_type.clear();
        }
        let mut filled = node.clone();
        if let Yaml::Map(entries) = &mut filled.value {
            for entry in entries {
                fill(&mut entry.node, Place::of(&component_type, &entry.key), &resolved)?;
            }
        } else {
            fill(&mut filled, Place::Plain, &resolved)?;
        }
        let mut report = Report::default();
        conform(&mut filled, schema, "this", &mut report);
        if let Some(error) = report.first_error() {
            refuse!("Line {} of the spec, with its variables filled in: {}", error.at.line, error.message);
        }
        Ok(filled.json())
    }
}

fn fill(node: &mut Node, place: Place, resolved: &Resolved) -> Result<()> {
    match &mut node.value {
        Yaml::Scalar(_) => {}
        Yaml::List(members) => {
            for member in members {
                fill(member, place, resolved)?;
            }
        }
        Yaml::Map(entries) => {
            for entry in entries {
                fill(&mut entry.node, place, resolved)?;
            }
        }
        Yaml::Dynamic(parts) => {
            let pieces: Vec<Piece> = parts.iter().map(|part| Piece::of(part, resolved)).collect();
            node.value = joined(node, &pieces, place)?;
        }
    }
    Ok(())
}

impl Piece {
    fn of(part: &Part, resolved: &Resolved) -> Self {
        match part {
            Part::Text(text) => Self { is_reference: false, resolved: ResolvedValue::trusted(text.as_str().into()) },
            Part::Reference(reference) => {
                Self { is_reference: true, resolved: resolved.get(reference).cloned().unwrap_or_default() }
            }
        }
    }

    /// An expression takes its values each in a list of one, which keeps them apart from its text.
    fn in_query(&self) -> Value {
        if self.is_reference { json!([self.resolved.value]) } else { self.resolved.value.clone() }
    }

    fn in_words(&self) -> String {
        match &self.resolved.value {
            Value::Array(values) => values.iter().map(value_text).collect::<Vec<_>>().join(", "),
            single => value_text(single),
        }
    }
}

fn joined(node: &Node, pieces: &[Piece], place: Place) -> Result<Yaml> {
    let only = if let [only] = pieces { Some(&only.resolved) } else { None };
    let value = match (place, only) {
        (Place::FilterValue, Some(only)) if only.is_range => json!({ "range": only.value }),
        (Place::Plain | Place::FilterValue, Some(only)) => only.value.clone(),
        // The operator wrote it, so it may be a whole query or location.
        (_, Some(only)) if !only.is_untrusted => only.value.clone(),
        (Place::Query, _) => return Ok(Yaml::Scalar(pieces.iter().map(Piece::in_query).collect())),
        (Place::Location, _) => location(pieces)?.into(),
        (Place::Plain | Place::FilterValue, None) => pieces.iter().map(Piece::in_words).collect::<String>().into(),
    };
    Ok(Node::of(node.at, value).value)
}

/// A visitor's text can choose a data file under the folder before it, or a part of a URL after its host.
fn location(pieces: &[Piece]) -> Result<String> {
    let mut built = String::new();
    let mut visitors_path = None;
    for piece in pieces {
        let text = value_text(&piece.resolved.value);
        if !piece.resolved.is_untrusted {
            built += &text;
        } else if is_past_web_host(&built) && text != "." && text != ".." {
            built.extend(utf8_percent_encode(&text, IN_URL));
        } else if !built.contains("://") && text.split('/').all(is_plain_name) {
            built += &text;
            visitors_path = Some(text);
        } else {
            return Err(not_a_data_file(&text));
        }
    }
    let is_data_file = EXTENSIONS.iter().any(|extension| built.to_lowercase().ends_with(&format!(".{extension}")));
    let visitor_chose_ending = pieces.last().is_some_and(|piece| piece.resolved.is_untrusted);
    match visitors_path {
        Some(text) if built.contains("://") || (visitor_chose_ending && !is_data_file) => Err(not_a_data_file(&text)),
        _ => Ok(built),
    }
}

pub(super) fn is_past_web_host(start: &str) -> bool {
    matches!(start.split_once("://"), Some(("http" | "https", rest)) if rest.contains(['/', '?']))
}

pub(super) fn is_plain_name(name: &str) -> bool {
    name.starts_with(char::is_alphanumeric) && name.chars().all(|c| c.is_alphanumeric() || " ._-".contains(c))
}

fn not_a_data_file(text: &str) -> Error {
    let text = text::clip(text, 60);
    Error::new(format!("\"{text}\" cannot be used here: it must name a data file, and no other folder or site."))
}
