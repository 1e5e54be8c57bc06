//! What a spec says about the person who is signed in.

use crate::{
    model::{Input, Model, Stage},
    yaml::{Node, Provider, Reference},
};
use candela_engine::{Values, params::value_text, text};
use serde_json::Value;

fn texts(value: &Value) -> Vec<String> {
    match value {
        Value::Array(values) => values.iter().map(value_text).collect(),
        single => vec![value_text(single)],
    }
}

/// Providers keep an e-mail address as it was typed. Only ASCII is folded: the Kelvin sign must not pass for a K.
fn is_same(claim: &str, claimed: &str, allowed: &str) -> bool {
    let is_address = text::listed("email login preferred_username upn", claim) && allowed.contains('@');
    if is_address { claimed.eq_ignore_ascii_case(allowed) } else { claimed == allowed }
}

/// The first claim in `auth` for which the person has none of the listed values.
pub(crate) fn unmet<'a>(auth: &'a Values, claims: &Values) -> Option<&'a str> {
    let is_met = |name: &str, allowed: &Value| {
        let claimed = claims.get(name).map(texts).unwrap_or_default();
        texts(allowed).iter().any(|value| !value.is_empty() && claimed.iter().any(|claim| is_same(name, claim, value)))
    };
    auth.iter().find(|(name, allowed)| !is_met(name, allowed)).map(|(name, _)| name.as_str())
}

/// Whether a source, a filter or a transform uses a claim, so that people may be meant to see different rows.
pub(crate) fn choose_rows(model: &Model) -> bool {
    let sources = model.sources.values().map(|source| &source.node);
    let filters = model.filters.iter().map(|filter| &filter.node);
    let tables = model.stages.iter().filter_map(|stage| match &stage.input {
        Input::Source(_, table) => table.as_ref(),
        _ => None,
    });
    let transforms = model.stages.iter().flat_map(|stage| &stage.transforms);
    let mut components = sources.chain(filters).chain(tables).chain(transforms);
    components.any(|node| uses_provider(model, node, |provider| provider == Provider::OAuth))
}

/// Whether the stage's own filters or transforms use a claim, a header or a cookie.
pub(crate) fn stage_depends_on_visitor(model: &Model, stage: &Stage) -> bool {
    let filters = stage.filters.iter().map(|&filter| &model.filters[filter].node);
    filters.chain(&stage.transforms).any(|node| uses_provider(model, node, Provider::is_visitors))
}

/// Directly, or through variables.
fn uses_provider(model: &Model, node: &Node, is_wanted: fn(Provider) -> bool) -> bool {
    node.references().into_iter().any(|(_, reference)| match reference {
        Reference::External(external) => is_wanted(external.provider),
        Reference::Variable(name) => model.variables.get(name).is_some_and(|variable| {
            variable.kind.provider().is_some_and(is_wanted) || uses_provider(model, &variable.node, is_wanted)
        }),
        Reference::Source(..) | Reference::Broken(_) => false,
    })
}
