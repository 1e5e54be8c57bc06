//! What every variable, source, filter, transform and view goes through: defaults, other spellings, its schema.

use super::{Builder, references::with_stand_ins};
use crate::{
    report::Report,
    schema::{ALIASES, Family, conform},
    visit::{pandas_options, widget_kind},
    yaml::{Entry, Node, Yaml},
};
use candela_engine::{pipeline::Transform, text};
use serde_json::{Value, json};

/// Lumen's options that are dropped: first those that ask for what happens anyway, then those that get a warning.
pub(crate) const TOLERATED: &[(Family, &str, &str)] = &[
    (Family::Variable, "materialize secure throttled", "size step"),
    (
        Family::Source,
        "shared use_dask dask",
        "cache_dir cache_data cache_schema cache_metadata cache_per_query cache_with_dask root",
    ),
    (Family::Filter, "shared sync_with_url throttled empty_select", "size step"),
    (Family::Transform, "with_index ignore_index", "controls"),
    (
        Family::View,
        "responsive sizing_mode pagination indicator show_index",
        "width label clabel zlabel logz cols colors sizes fields titles",
    ),
];

const TYPE_ALIASES: [(&str, &str); 4] =
    [("hvplot_ui", "hvplot"), ("vega-lite", "vegalite"), ("sqlalchemy", "database"), ("sql_override", "sql")];

impl Builder<'_> {
    pub fn component(&mut self, family: Family, written: &Node) -> Node {
        let mut node = self.respelled(family, written);
        let defaults = self.model.section("defaults");
        for default in defaults.get(&format!("{}s", family.name())).map_or(&[][..], Node::items).iter().rev() {
            let default = self.respelled(family, default);
            if default.text_of("type") == node.text_of("type") {
                default.entries().iter().for_each(|entry| node.fill(&entry.key, entry.at, entry.node.clone()));
            }
        }
        let errors = self.report.errors().count();
        conform(&mut node, self.schemas.of(family), family.name(), self.report);
        if self.report.errors().count() == errors {
            self.check_meaning(family, &node);
        }
        node
    }

    /// A default need not be whole, but what it sets must exist.
    pub fn check_defaults(&mut self) {
        let defaults = self.model.section("defaults");
        for family in Family::ALL {
            for default in defaults.get(&format!("{}s", family.name())).map_or(&[][..], Node::items) {
                let mut schema = self.schemas.of(family).clone();
                schema["oneOf"].as_array_mut().into_iter().flatten().for_each(|own| own["required"] = json!([]));
                conform(&mut self.respelled(family, default), &schema, family.name(), self.report);
            }
        }
    }

    fn respelled(&mut self, family: Family, written: &Node) -> Node {
        let mut node = written.clone();
        let written_type = node.text_of("type").unwrap_or_default();
        let kind =
            TYPE_ALIASES.iter().find(|alias| alias.0 == written_type).map_or(written_type.as_str(), |alias| alias.1);
        let types = self.schemas.of(family)["oneOf"].as_array().into_iter().flatten();
        let Some(own) = types.map(|own| &own["properties"]).find(|own| own["type"]["const"] == kind) else {
            return node;
        };
        if family == Family::Transform && own.get("kwargs").is_none() {
            // Lumen hands these to pandas, and here they are options like the rest.
            let kwargs = node.take("kwargs");
            kwargs.iter().flat_map(Node::entries).for_each(|entry| node.fill(&entry.key, entry.at, entry.node.clone()));
        }
        let Yaml::Map(entries) = &mut node.value else { return node };
        let keys: Vec<String> = entries.iter().map(|entry| entry.key.clone()).collect();
        entries.retain_mut(|Entry { key, at, node }| {
            let alias =
                ALIASES.iter().find(|alias| alias.0 == family && [kind, "*"].contains(&alias.1) && alias.2 == key);
            match (alias, TOLERATED.iter().find(|known| known.0 == family)) {
                _ if key == "type" => node.value = Yaml::Scalar(kind.into()),
                (Some((.., ours)), _) if keys.iter().any(|other| other == ours) => {
                    self.report.warn(*at, format!("\"{key}\" has no effect beside \"{ours}\"."));
                    return false;
                }
                (Some((.., ours)), _) => *key = (*ours).into(),
                _ if own.get(&*key).is_some() => {}
                _ if key == "axis" && is_only_axis(kind, node) => return false,
                (_, Some((_, implied, _))) if text::listed(implied, key) => return false,
                (_, Some((_, _, ignored))) if text::listed(ignored, key) => {
                    self.report.warn(*at, format!("\"{key}\" has no effect in Candela."));
                    return false;
                }
                _ => {}
            }
            true
        });
        node
    }

    fn check_meaning(&mut self, family: Family, node: &Node) {
        match (family, node.text_of("type").as_deref()) {
            (Family::Transform, Some(kind)) => check_transform(kind, node, self.report),
            (Family::Variable | Family::Filter, Some("widget")) => {
                if let Some((at, Err(error))) =
                    node.get("kind").and_then(|kind| Some((kind.at, widget_kind(&kind.text()?))))
                {
                    self.report.error(at, error.message);
                }
            }
            (Family::Source, Some("file")) => {
                let kwargs = node.get("kwargs").map_or(&[][..], Node::entries);
                for entry in kwargs.iter().filter(|entry| !text::listed(pandas_options::UNDERSTOOD, &entry.key)) {
                    self.report
                        .warn(entry.at, format!("pandas' \"{}\" has no effect in Candela. See \"read\".", entry.key));
                }
            }
            _ => {}
        }
    }
}

/// Whether pandas' `axis` names the one along which this transform works here.
fn is_only_axis(kind: &str, axis: &Node) -> bool {
    matches!((kind, axis.text().as_deref()), ("dropna", Some("0" | "index")) | ("rename", Some("1" | "columns")))
}

fn check_transform(kind: &str, node: &Node, report: &mut Report) {
    let is_whole_reference = |node: &Node| matches!(&node.value, Yaml::Dynamic(parts) if parts.len() == 1);
    let has_queries = text::listed("query sql project", kind);
    if node.entries().iter().any(|entry| is_whole_reference(&entry.node))
        || !(has_queries || node.references().is_empty())
    {
        return;
    }
    let check = |transform: Value| serde_json::from_value::<Transform>(transform).ok()?.check().err();
    let found = match node.get("columns").filter(|_| kind == "project") {
        Some(columns) => {
            let one = |entry: &Entry| json!({ "type": kind, "columns": { "one": with_stand_ins(&entry.node) } });
            columns.entries().iter().map(|entry| (entry.node.at, check(one(entry)))).collect()
        }
        None => {
            let subject = ["query", "dtypes", "ascending"].iter().find_map(|key| node.get(key)).unwrap_or(node);
            vec![(subject.at, check(with_stand_ins(node)))]
        }
    };
    found
        .into_iter()
        .filter_map(|(at, error)| Some((at, error?)))
        .for_each(|(at, error)| report.error(at, error.message));
}
