//! What a spec says about the person who is signed in.

use crate::{
    model::Model,
    yaml::{Node, Provider, Reference},
};
use candela_engine::{Values, params::value_text};
use serde_json::Value;

fn texts(value: &Value) -> Vec<String> {
    value.as_array().map_or_else(|| vec![value_text(value)], |items| items.iter().map(value_text).collect())
}

/// The first claim in `auth` for which the person has none of the listed values.
pub(crate) fn unmet<'a>(auth: &'a Values, claims: &Values) -> Option<&'a str> {
    let is_met = |name: &str, allowed: &Value| {
        let own = claims.get(name).map(texts).unwrap_or_default();
        texts(allowed).iter().any(|value| !value.is_empty() && own.contains(value))
    };
    auth.iter().find(|(name, allowed)| !is_met(name, allowed)).map(|(name, _)| name.as_str())
}

/// Whether a source, a filter or a transform uses a claim, so that people may be meant to see different rows.
pub(crate) fn choose_rows(model: &Model) -> bool {
    let (sources, filters) = (model.sources.values().map(|own| &own.node), model.filters.iter().map(|own| &own.node));
    let tables = model.stages.iter().filter_map(|stage| match &stage.input {
        crate::model::Input::Source(_, table) => table.as_ref(),
        _ => None,
    });
    let transforms = model.stages.iter().flat_map(|stage| &stage.transforms);
    sources.chain(filters).chain(tables).chain(transforms).any(|node| uses_claim(model, node))
}

fn uses_claim(model: &Model, node: &Node) -> bool {
    let is_claim = |variable: &Node| variable.text_of("type").as_deref() == Some("user") || uses_claim(model, variable);
    node.references().into_iter().any(|(_, reference)| match reference {
        Reference::External(external) => external.provider == Provider::OAuth,
        Reference::Variable(name) => model.variables.get(name).is_some_and(is_claim),
        _ => false,
    })
}
