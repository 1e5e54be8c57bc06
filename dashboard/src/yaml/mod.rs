//! YAML as a tree that remembers where each part was written.

mod parse;
mod template;

pub(crate) use parse::parse;
pub(crate) use template::{External, PLACEHOLDER, Part, Provider, Reference, placeholders_in};

use candela_engine::{Error, Result, params::value_text};
use serde_json::Value;

/// Line and column, from 1.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Position {
    pub line: usize,
    pub column: usize,
}

#[derive(Debug, Clone)]
pub(crate) struct Node {
    pub at: Position,
    pub value: Yaml,
}

#[derive(Debug, Clone)]
pub(crate) enum Yaml {
    Scalar(Value),
    /// Text with references in it, which has a value only once they are filled in.
    Dynamic(Vec<Part>),
    List(Vec<Node>),
    Map(Vec<MapEntry>),
}

#[derive(Debug, Clone)]
pub(crate) struct MapEntry {
    pub key: String,
    pub at: Position,
    pub node: Node,
}

impl Node {
    /// Nothing in the value is read as a reference.
    pub fn of(at: Position, value: Value) -> Self {
        let entry = |(key, member)| MapEntry { key, at, node: Self::of(at, member) };
        let value = match value {
            Value::Array(members) => Yaml::List(members.into_iter().map(|member| Self::of(at, member)).collect()),
            Value::Object(members) => Yaml::Map(members.into_iter().map(entry).collect()),
            scalar => Yaml::Scalar(scalar),
        };
        Self { at, value }
    }

    pub fn empty(at: Position) -> Self {
        Self { at, value: Yaml::Map(Vec::new()) }
    }

    pub fn is_map(&self) -> bool {
        matches!(self.value, Yaml::Map(_))
    }

    pub fn is_null(&self) -> bool {
        matches!(self.value, Yaml::Scalar(Value::Null))
    }

    pub fn entries(&self) -> &[MapEntry] {
        if let Yaml::Map(entries) = &self.value { entries } else { &[] }
    }

    pub fn items(&self) -> &[Self] {
        if let Yaml::List(items) = &self.value { items } else { &[] }
    }

    /// The members of a map with their keys, those of a list with their `name`, or else the node itself.
    pub fn members(&self) -> Vec<(Option<String>, &Self)> {
        match &self.value {
            Yaml::Map(entries) => entries.iter().map(|entry| (Some(entry.key.clone()), &entry.node)).collect(),
            Yaml::List(items) => items.iter().map(|member| (member.text_of("name"), member)).collect(),
            _ => vec![(None, self)],
        }
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        self.entries().iter().find(|entry| entry.key == key).map(|entry| &entry.node)
    }

    pub fn entries_of(&self, key: &str) -> &[MapEntry] {
        self.get(key).map_or(&[], Self::entries)
    }

    pub fn items_of(&self, key: &str) -> &[Self] {
        self.get(key).map_or(&[], Self::items)
    }

    pub fn members_of(&self, key: &str) -> Vec<(Option<String>, &Self)> {
        self.get(key).map(Self::members).unwrap_or_default()
    }

    /// A component's `type`, if it is written out.
    pub fn type_name(&self) -> Option<String> {
        self.text_of("type")
    }

    /// Like [`Node::members`], but a map with a `type` is itself the one component.
    pub fn components(&self) -> Vec<(Option<String>, &Self)> {
        if self.type_name().is_some() { vec![(None, self)] } else { self.members() }
    }

    pub fn take(&mut self, key: &str) -> Option<Self> {
        let Yaml::Map(entries) = &mut self.value else { return None };
        let position = entries.iter().position(|entry| entry.key == key)?;
        Some(entries.remove(position).node)
    }

    /// `at` is the key's place. Anything but a map stays as it is.
    pub fn set_if_absent(&mut self, key: &str, at: Position, node: Self) {
        if self.get(key).is_none()
            && let Yaml::Map(entries) = &mut self.value
        {
            entries.push(MapEntry { key: key.into(), at, node });
        }
    }

    pub fn add_absent_entries(&mut self, other: &Self) {
        for entry in other.entries() {
            self.set_if_absent(&entry.key, entry.at, entry.node.clone());
        }
    }

    /// Moves these keys to a new map.
    pub fn split_off(&mut self, keys: &[&str]) -> Self {
        let mut taken = Self::empty(self.at);
        for key in keys {
            if let Some(node) = self.take(key) {
                taken.set_if_absent(key, node.at, node);
            }
        }
        taken
    }

    /// A scalar as text, if it holds no reference.
    pub fn text(&self) -> Option<String> {
        match &self.value {
            Yaml::Scalar(value) if !value.is_null() => Some(value_text(value)),
            _ => None,
        }
    }

    pub fn text_of(&self, key: &str) -> Option<String> {
        self.get(key)?.text()
    }

    /// A reference that is not filled in becomes null.
    pub fn json(&self) -> Value {
        match &self.value {
            Yaml::Scalar(value) => value.clone(),
            Yaml::Dynamic(_) => Value::Null,
            Yaml::List(items) => items.iter().map(Self::json).collect(),
            Yaml::Map(entries) => entries.iter().map(|entry| (entry.key.clone(), entry.node.json())).collect(),
        }
    }

    pub fn references(&self) -> Vec<(Position, &Reference)> {
        match &self.value {
            Yaml::Scalar(_) => Vec::new(),
            Yaml::Dynamic(parts) => {
                parts.iter().filter_map(Part::reference).map(|reference| (self.at, reference)).collect()
            }
            Yaml::List(items) => items.iter().flat_map(Self::references).collect(),
            Yaml::Map(entries) => entries.iter().flat_map(|entry| entry.node.references()).collect(),
        }
    }
}

/// Writes a spec in which no text is read as a reference or a template, whoever wrote it.
pub(crate) fn to_yaml(spec: &Value) -> Result<String> {
    fn escaped(value: &Value) -> Value {
        match value {
            Value::String(text) => template::escape(text).into(),
            Value::Array(items) => items.iter().map(escaped).collect(),
            Value::Object(members) => {
                members.iter().map(|(key, member)| (template::escape(key), escaped(member))).collect()
            }
            other => other.clone(),
        }
    }
    serde_saphyr::to_string(&escaped(spec)).map_err(|error| Error::new(error.to_string()))
}
