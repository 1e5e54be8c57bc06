//! Builds the model section by section, and reports what is wrong.

use super::{Model, VariableDef, VariableKind, references::with_stand_ins};
use crate::{
    knowledge::read_note,
    report::Report,
    schema::{Family, Schemas, conform},
    yaml::{MapEntry, Node, Yaml},
};
use candela_engine::functions::{FunctionSpec, Functions, check_functions};
use indexmap::IndexMap;
use std::path::Path;

pub(super) struct ModelBuilder<'a> {
    pub model: Model,
    pub schemas: &'a Schemas,
    pub report: &'a mut Report,
    pub rust_functions: &'a Functions,
}

impl Model {
    pub fn build(
        mut root: Node,
        folder: &Path,
        schemas: &Schemas,
        rust_functions: &Functions,
        report: &mut Report,
    ) -> Self {
        let Yaml::Map(entries) = &mut root.value else {
            report.error(root.at, "A spec is a map with sections such as sources, pipelines and layouts.");
            return Self::default();
        };
        // Such a section is only a place for anchors.
        entries.retain(|entry| !entry.key.starts_with("x-"));
        let errors_before = report.error_count();
        conform(&mut root, &schemas.root(), "the spec", report);
        let is_well_formed = report.error_count() == errors_before;

        let sections = root.entries().iter().map(|entry| (entry.key.clone(), entry.node.clone())).collect();
        let mut builder = ModelBuilder { model: Self { sections, ..Self::default() }, schemas, report, rust_functions };
        builder.check_defaults();
        builder.add_variables();
        builder.add_sources();
        builder.add_pipelines();
        builder.add_layouts();
        builder.name_filters();
        builder.pass_on_refresh_rates();
        builder.link_selections();
        builder.link_selection_groups();
        builder.share_source_filters();
        builder.check_links_between_sources();
        builder.check_references(&root);
        builder.check_functions(is_well_formed);
        builder.check_function_files(folder);
        builder.check_notes(folder);
        builder.model
    }
}

impl ModelBuilder<'_> {
    fn add_variables(&mut self) {
        for entry in self.model.section("variables").entries() {
            let node = self.component(Family::Variable, &in_long_form(entry));
            self.model.reserve_key(&entry.key);
            self.model.variables.insert(entry.key.clone(), VariableDef { kind: VariableKind::of(&node), node });
        }
    }

    fn check_functions(&mut self, is_well_formed: bool) {
        let section = self.model.section("functions");
        let mut specs: IndexMap<String, FunctionSpec> = IndexMap::new();
        for MapEntry { key, at, node } in section.entries() {
            if self.rust_functions.params(key, "").is_ok() {
                self.report.error(*at, format!("The program has a function called \"{key}\" already."));
            }
            match serde_json::from_value(with_stand_ins(node)) {
                Ok(spec) => {
                    specs.insert(key.clone(), spec);
                }
                Err(error) if is_well_formed && node.references().is_empty() => {
                    self.report.error(*at, error.to_string());
                }
                Err(_) => {}
            }
        }
        let all_were_read = specs.len() == section.entries().len();
        for (name, mistake) in check_functions(&specs) {
            // One that could not be read is not missing.
            let looks_up_unread = || {
                specs.get(&name).is_some_and(|spec| {
                    spec.option_sources()
                        .any(|function| !specs.contains_key(function) && section.get(function).is_some())
                })
            };
            if all_were_read || !looks_up_unread() {
                let at = section.entries().iter().find(|entry| entry.key == name).map_or(section.at, |entry| entry.at);
                self.report.error(at, format!("Function \"{name}\": {mistake}"));
            }
        }
    }

    fn check_function_files(&mut self, folder: &Path) {
        for entry in self.model.section("functions").entries() {
            for node in entry.node.get("python").into_iter().chain(entry.node.get("openapi")) {
                let Some(written) = node.text().filter(|text| !text.contains("://")) else { continue };
                // `mine.py:squares` names a function too.
                let file = written.find(".py:").map_or(written.as_str(), |end| &written[..end + ".py".len()]);
                if !folder.join(file).is_file() {
                    self.report.error(node.at, format!("There is no file \"{file}\"."));
                }
            }
        }
    }

    fn check_notes(&mut self, folder: &Path) {
        for note in self.model.section("knowledge").items_of("notes") {
            if let Some(path) = note.text()
                && let Err(error) = read_note(folder, &path)
            {
                self.report.error(note.at, error.message);
            }
        }
    }
}

/// A variable as a map with a type. It may be written as a bare value, or as a list of one such map.
fn in_long_form(variable: &MapEntry) -> Node {
    let mut node = match variable.node.items() {
        [only] if only.get("type").is_some() => only.clone(),
        _ => variable.node.clone(),
    };
    let is_bare_value = ["type", "default", "value"].iter().all(|key| node.get(key).is_none());
    if is_bare_value {
        let value = node;
        node = Node::empty(value.at);
        node.set_if_absent("default", variable.at, value);
    }
    node.set_if_absent("type", variable.at, Node::of(variable.at, "constant".into()));
    node
}
