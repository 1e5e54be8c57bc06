//! What every variable, source, filter, transform and view goes through: defaults, other spellings, its schema.

use super::{builder::ModelBuilder, references::with_stand_ins};
use crate::{
    altair::Altair,
    evaluator::{pandas_options, widget_kind},
    report::Report,
    schema::{Family, conform, lumen, python_only},
    yaml::{MapEntry, Node, Position, Yaml},
};
use candela_engine::{pipeline::Transform, text};
use serde_json::{Value, json};

/// One of a family's types, with the schemas of its keys.
struct ComponentType<'a> {
    family: Family,
    name: &'a str,
    properties: &'a Value,
}

impl ModelBuilder<'_> {
    pub fn component(&mut self, family: Family, written: &Node) -> Node {
        let mut node = self.respelled(family, written);
        let type_name = node.type_name().unwrap_or_default();
        if self.schemas.properties_of(family, &type_name).is_none()
            && let Some(advice) = python_only::advice(family, &type_name)
        {
            self.report.error(node.get("type").unwrap_or(&node).at, advice);
            return node;
        }
        for default in self.defaults_of(family).iter().rev() {
            let default = self.respelled(family, default);
            if default.type_name() == node.type_name() {
                node.add_absent_entries(&default);
            }
        }
        let errors_before = self.report.error_count();
        conform(&mut node, self.schemas.of(family), family.name(), self.report);
        if self.report.error_count() == errors_before && !self.schemas.is_registered(family, &type_name) {
            self.check_meaning(family, &node);
        }
        node
    }

    fn defaults_of(&self, family: Family) -> Vec<Node> {
        self.model.section("defaults").items_of(&format!("{}s", family.name())).to_vec()
    }

    /// A default need not be whole, but what it sets must exist.
    pub fn check_defaults(&mut self) {
        for family in Family::ALL {
            for default in self.defaults_of(family) {
                let mut schema = self.schemas.of(family).clone();
                for type_schema in schema["oneOf"].as_array_mut().into_iter().flatten() {
                    type_schema["required"] = json!([]);
                }
                conform(&mut self.respelled(family, &default), &schema, family.name(), self.report);
            }
        }
    }

    /// The component with Lumen's names for its type and keys replaced by Candela's.
    fn respelled(&mut self, family: Family, written: &Node) -> Node {
        let mut node = written.clone();
        let written_type = node.type_name().unwrap_or_default();
        let is_registered = self.schemas.is_registered(family, &written_type);
        let name = if is_registered { &written_type } else { lumen::our_type_name(&written_type) };
        let Some(properties) = self.schemas.properties_of(family, name) else { return node };
        let component_type = ComponentType { family, name, properties };
        if family == Family::Transform
            && properties.get("kwargs").is_none()
            && let Some(kwargs) = node.take("kwargs")
        {
            // Lumen hands these to pandas, and here they are options like the rest.
            node.add_absent_entries(&kwargs);
        }
        if let Yaml::Map(entries) = &mut node.value {
            let written_keys: Vec<String> = entries.iter().map(|entry| entry.key.clone()).collect();
            entries.retain_mut(|entry| component_type.respell(entry, &written_keys, self.report));
        }
        node
    }

    fn check_meaning(&mut self, family: Family, node: &Node) {
        match (family, node.type_name().as_deref()) {
            (Family::Transform, Some(type_name)) => check_transform(type_name, node, self.report),
            (Family::Variable | Family::Filter, Some("widget")) => {
                if let Some(kind) = node.get("kind")
                    && let Some(name) = kind.text()
                    && let Err(error) = widget_kind(&name)
                {
                    self.report.error(kind.at, error.message);
                }
            }
            (Family::View, Some("altair")) if node.references().is_empty() => {
                if let Ok(altair) = serde_json::from_value::<Altair>(node.json())
                    && let Err(error) = altair.vega_lite(&[])
                {
                    self.report.error(node.at, error.message);
                }
            }
            (Family::Source, Some("file" | "json")) => {
                for MapEntry { key, at, .. } in node.entries_of("kwargs") {
                    if !text::listed(pandas_options::UNDERSTOOD, key) {
                        self.report.warn(*at, format!("pandas' \"{key}\" has no effect in Candela. See \"read\"."));
                    }
                }
            }
            _ => {}
        }
    }
}

impl ComponentType<'_> {
    /// Whether the entry stays.
    fn respell(&self, entry: &mut MapEntry, written_keys: &[String], report: &mut Report) -> bool {
        let key = entry.key.as_str();
        if key == "type" {
            entry.node.value = Yaml::Scalar(self.name.into());
            return true;
        }
        if let Some(alias) = lumen::key_aliases(self.family, self.name).find(|alias| alias.theirs == key) {
            if written_keys.iter().any(|written| written == alias.ours) {
                report.warn(entry.at, format!("\"{key}\" has no effect beside \"{}\".", alias.ours));
                return false;
            }
            entry.key = alias.ours.into();
            return true;
        }
        if self.properties.get(key).is_some() {
            return true;
        }
        let dropped = lumen::dropped_keys(self.family);
        if text::listed(dropped.implied, key) || (key == "axis" && is_only_axis(self.name, &entry.node)) {
            return false;
        }
        if text::listed(dropped.ignored, key) {
            report.warn(entry.at, format!("\"{key}\" has no effect in Candela."));
            return false;
        }
        true
    }
}

/// Whether pandas' `axis` names the one along which this transform works here.
fn is_only_axis(transform: &str, axis: &Node) -> bool {
    match axis.text().as_deref() {
        Some("0" | "index") => text::listed("dropna count sum", transform),
        Some("1" | "columns") => transform == "rename",
        _ => false,
    }
}

fn check_transform(type_name: &str, node: &Node, report: &mut Report) {
    let is_whole_reference = |entry: &MapEntry| matches!(&entry.node.value, Yaml::Dynamic(parts) if parts.len() == 1);
    // A reference within a query can have a stand-in. Any other may change what is valid.
    let takes_stand_ins = text::listed("query sql project eval", type_name);
    if node.entries().iter().any(is_whole_reference) || (!takes_stand_ins && !node.references().is_empty()) {
        return;
    }
    if type_name == "project" {
        for column in node.entries_of("columns") {
            let one_column = json!({ "type": type_name, "columns": { "one": with_stand_ins(&column.node) } });
            report_mistake(one_column, column.node.at, report);
        }
    } else {
        let subject = ["query", "expr", "dtypes", "ascending"].iter().find_map(|key| node.get(key)).unwrap_or(node);
        report_mistake(with_stand_ins(node), subject.at, report);
    }
}

fn report_mistake(transform: Value, at: Position, report: &mut Report) {
    if let Ok(transform) = serde_json::from_value::<Transform>(transform)
        && let Err(error) = transform.check()
    {
        report.error(at, error.message);
    }
}
