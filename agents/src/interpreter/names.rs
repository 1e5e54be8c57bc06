//! The words that name a view's fields, entities and values.

use super::{
    tokens::{Holder, roots, split},
    vocabulary::UNITS,
};
use crate::view::{FieldId, Role, View};
use candela_engine::{Kind, text};
use std::collections::HashMap;

/// The roots of a field's name.
pub(super) struct FieldName {
    pub full: Vec<String>,
    pub without_unit: Vec<String>,
    /// After what its table's rows are called: "customer country".
    qualified: Vec<String>,
}

impl FieldName {
    fn new(view: &View, id: FieldId) -> Self {
        let field = &view.fields[id];
        let before_brackets = field.name.split(['(', '[']).next().unwrap_or_default();
        let mut without_unit = roots(before_brackets);
        if without_unit.len() > 1 {
            without_unit.pop_if(|last| text::listed(UNITS, last));
        }
        if without_unit.len() > 1 && text::listed("is has", &without_unit[0]) {
            without_unit.remove(0);
        }
        let mut qualified = Vec::new();
        if field.relation > 0 {
            qualified = [roots(&view.relations[field.relation].noun), without_unit.clone()].concat();
        }
        Self { full: roots(&field.name), without_unit, qualified }
    }

    pub fn unit(&self) -> &[String] {
        self.full.strip_prefix(&self.without_unit[..]).unwrap_or_default()
    }

    /// Whether it has just these roots, in any order, with or without its unit.
    pub fn has_same_roots(&self, roots: &[String]) -> bool {
        let is_same = |name: &[String]| name.len() == roots.len() && name.iter().all(|part| roots.contains(part));
        is_same(&self.full) || is_same(&self.without_unit) || self.qualified == roots
    }

    pub fn starts_or_ends_with(&self, roots: &[String]) -> bool {
        self.without_unit.starts_with(roots) || self.without_unit.ends_with(roots)
    }
}

pub(super) struct Names {
    pub fields: Vec<FieldName>,
    /// For each entity: its noun, and the name of its table.
    pub entities: Vec<[Vec<String>; 2]>,
    pub table: Vec<String>,
    /// By the stems of a value's words.
    pub values: HashMap<Vec<String>, Vec<Holder>>,
}

/// The form in which words are compared with stored values.
pub(super) fn stems(words: &[String]) -> Vec<String> {
    words.iter().map(|word| text::stem(word)).collect()
}

impl Names {
    pub fn of(view: &View) -> Self {
        let mut entities = Vec::new();
        for entity in &view.entities {
            let table = entity.relation.map_or(&entity.noun, |relation| &view.relations[relation].table.name);
            entities.push([roots(&entity.noun), roots(table)]);
        }
        let fields = view.ids().map(|id| FieldName::new(view, id)).collect();
        Self { fields, entities, table: roots(&view.table().name), values: index_values(view) }
    }
}

fn index_values(view: &View) -> HashMap<Vec<String>, Vec<Holder>> {
    let mut values: HashMap<Vec<String>, Vec<Holder>> = HashMap::new();
    for field in view.ids().filter(|id| view.fields[*id].kind == Kind::Text && *view.role(*id) != Role::Other) {
        for (value, _) in view.summary(field).iter().flat_map(|summary| &summary.values) {
            let holders = values.entry(stems(&split(value))).or_default();
            match holders.last_mut() {
                Some(holder) if holder.field == field => holder.spellings.push(value.clone()),
                _ => holders.push(Holder { field, spellings: vec![value.clone()] }),
            }
        }
    }
    values
}
