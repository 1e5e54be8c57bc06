//! Fills references in. A value stays a value: it adds no key, no syntax to a query, and no way out of a folder.

use super::{Visit, variables::Setting};
use crate::{
    report::Report,
    schema::conform,
    yaml::{Node, Part, Reference, Yaml},
};
use candela_engine::{Error, Result, params::value_text, read::EXTENSIONS, refuse, text};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::collections::HashMap;

const IN_URL: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

/// What the text around a reference is.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Plain,
    Query,
    Location,
    FilterValue,
}

impl Place {
    fn of(kind: &str, key: &str) -> Self {
        match (kind, key) {
            ("query" | "sql", "query") | ("project", "columns") | ("database", "tables") => Self::Query,
            ("file", "tables") | ("live", "urls") | ("database", "url") => Self::Location,
            ("constant", "value") => Self::FilterValue,
            _ => Self::Plain,
        }
    }
}

type Settings<'a> = HashMap<&'a Reference, Setting>;

impl Visit {
    pub(crate) async fn typed<T: DeserializeOwned>(&self, node: &Node, schema: &Value) -> Result<T> {
        self.parsed(node, self.filled(node, schema).await?)
    }

    pub(super) fn parsed<T: DeserializeOwned>(&self, node: &Node, filled: Value) -> Result<T> {
        serde_json::from_value(filled)
            .map_err(|error| Error::new(format!("Line {} of the spec: {error}", node.at.line)))
    }

    /// A component with its references filled in, held to its schema again.
    pub(super) async fn filled(&self, node: &Node, schema: &Value) -> Result<Value> {
        let mut settings = Settings::new();
        for (_, reference) in node.references() {
            settings.insert(reference, self.setting(reference).await?);
        }
        if settings.is_empty() {
            return Ok(node.json());
        }
        let (mut filled, kind) = (node.clone(), node.text_of("type").unwrap_or_default());
        match &mut filled.value {
            Yaml::Map(entries) => entries
                .iter_mut()
                .try_for_each(|entry| fill(&mut entry.node, Place::of(&kind, &entry.key), &settings))?,
            _ => fill(&mut filled, Place::Plain, &settings)?,
        }
        let mut report = Report::default();
        conform(&mut filled, schema, "this", &mut report);
        match report.errors().next() {
            Some((at, message)) => refuse!("Line {} of the spec, with its variables filled in: {message}", at.line),
            None => Ok(filled.json()),
        }
    }
}

fn fill(node: &mut Node, place: Place, settings: &Settings) -> Result<()> {
    let parts = match &mut node.value {
        Yaml::Scalar(_) => return Ok(()),
        Yaml::List(items) => return items.iter_mut().try_for_each(|item| fill(item, place, settings)),
        Yaml::Map(entries) => return entries.iter_mut().try_for_each(|entry| fill(&mut entry.node, place, settings)),
        Yaml::Dynamic(parts) => parts,
    };
    let piece = |part: &Part| match part {
        Part::Text(text) => (false, Setting::own(text.as_str().into())),
        Part::Reference(reference) => (true, settings.get(reference).cloned().unwrap_or_default()),
    };
    let pieces: Vec<(bool, Setting)> = parts.iter().map(piece).collect();
    let value = match (place, &pieces[..]) {
        (Place::FilterValue, [(_, only)]) if only.is_range => json!({ "range": only.value }),
        (Place::Plain | Place::FilterValue, [(_, only)]) => only.value.clone(),
        // The operator wrote it, so it may be a whole query or location.
        (_, [(_, only)]) if !only.is_foreign => only.value.clone(),
        (Place::Query, _) => {
            let wrapped =
                pieces.into_iter().map(|(is_value, piece)| if is_value { json!([piece.value]) } else { piece.value });
            node.value = Yaml::Scalar(wrapped.collect());
            return Ok(());
        }
        (Place::Location, _) => location(&pieces)?.into(),
        _ => pieces.iter().map(|(_, piece)| in_words(&piece.value)).collect::<String>().into(),
    };
    *node = Node::of(node.at, value);
    Ok(())
}

fn in_words(value: &Value) -> String {
    value
        .as_array()
        .map_or_else(|| value_text(value), |items| items.iter().map(value_text).collect::<Vec<_>>().join(", "))
}

/// A visitor's text can choose a data file under the folder before it, or a part of a URL after its host.
fn location(pieces: &[(bool, Setting)]) -> Result<String> {
    let (mut built, mut chosen) = (String::new(), None);
    let refusal = |text: &str| {
        Error::new(format!(
            "\"{}\" cannot be used here: it must name a data file, and no other folder or site.",
            text::clip(text, 60)
        ))
    };
    for (_, piece) in pieces {
        let text = value_text(&piece.value);
        let is_plain = |part: &str| {
            part.starts_with(char::is_alphanumeric) && part.chars().all(|c| c.is_alphanumeric() || " ._-".contains(c))
        };
        match built.split_once("://") {
            _ if !piece.is_foreign => built += &text,
            Some(("http" | "https", rest)) if rest.contains(['/', '?']) && text != "." && text != ".." => {
                built.extend(utf8_percent_encode(&text, IN_URL))
            }
            None if text.split('/').all(is_plain) => {
                built += &text;
                chosen = Some(text);
            }
            _ => return Err(refusal(&text)),
        }
    }
    let is_data = EXTENSIONS.iter().any(|extension| built.to_lowercase().ends_with(&format!(".{extension}")));
    let ends_foreign = pieces.last().is_some_and(|(_, piece)| piece.is_foreign);
    match chosen {
        Some(text) if built.contains("://") || (ends_foreign && !is_data) => Err(refusal(&text)),
        _ => Ok(built),
    }
}
