//! Checks that every reference leads somewhere, and that none leads back to itself.

use super::builder::ModelBuilder;
use crate::yaml::{Node, Position, Reference, Yaml};
use candela_engine::params::dependency_order;
use serde_json::Value;

/// A part of the spec, with the names of the parts that it needs.
pub(super) struct Dependent {
    pub name: String,
    pub at: Position,
    pub needs: Vec<String>,
}

/// The tree with a harmless value for each reference, so that the text around it can be checked.
pub(super) fn with_stand_ins(node: &Node) -> Value {
    match &node.value {
        Yaml::Scalar(value) => value.clone(),
        Yaml::Dynamic(parts) => parts.iter().map(|part| part.text().unwrap_or("1")).collect::<String>().into(),
        Yaml::List(members) => members.iter().map(with_stand_ins).collect(),
        Yaml::Map(entries) => entries.iter().map(|entry| (entry.key.clone(), with_stand_ins(&entry.node))).collect(),
    }
}

impl ModelBuilder<'_> {
    pub fn check_each_reference(&mut self, node: &Node) {
        for (at, reference) in node.references() {
            match reference {
                Reference::Variable(name) if !self.model.variables.contains_key(name) => {
                    self.report.unknown(at, "variable", name, self.model.variables.keys().map(String::as_str));
                }
                Reference::Source(source, table, _) => self.check_source(at, source, table.as_deref()),
                Reference::Broken(message) => self.report.error(at, message),
                Reference::Variable(_) | Reference::External(_) => {}
            }
        }
    }

    pub fn check_references(&mut self, root: &Node) {
        self.check_each_reference(root);
        self.check_references_in_functions();

        let mut graph = Vec::new();
        for (name, variable) in &self.model.variables {
            graph.push(referring(format!("$variables.{name}"), &variable.node));
        }
        for (name, source) in &self.model.sources {
            let mut dependent = referring(format!("${name}"), &source.node);
            dependent.needs.extend(source.inputs.iter().map(|input| format!("${input}")));
            graph.push(dependent);
        }
        self.check_cycles("These refer to each other", graph);
    }

    fn check_references_in_functions(&mut self) {
        for (at, reference) in self.model.section("functions").references() {
            let may_vary = match reference {
                Reference::Source(..) => true,
                Reference::External(external) => external.provider.is_visitors(),
                Reference::Variable(_) | Reference::Broken(_) => false,
            };
            if may_vary {
                let message = "A function is defined once for everyone, so it cannot use this. Give it a parameter.";
                self.report.error(at, message);
            }
        }
    }

    /// Reports every cycle, each at its first member.
    pub fn check_cycles(&mut self, subject: &str, mut graph: Vec<Dependent>) {
        loop {
            let edges: Vec<_> = graph.iter().map(|part| (part.name.clone(), part.needs.clone())).collect();
            let Err(cycle) = dependency_order(&edges) else { return };
            let first = graph.iter().position(|part| part.name == cycle.start()).unwrap_or_default();
            self.report.error(graph.remove(first).at, format!("{subject} in a cycle: {cycle}."));
        }
    }
}

/// A variable or a source needs the variables that it refers to, and the sources whose rows it does.
fn referring(name: String, node: &Node) -> Dependent {
    let needs = node.references().into_iter().filter_map(|(_, reference)| match reference {
        Reference::Variable(name) => Some(format!("$variables.{name}")),
        Reference::Source(name, Some(_), _) => Some(format!("${name}")),
        _ => None,
    });
    Dependent { name, at: node.at, needs: needs.collect() }
}
