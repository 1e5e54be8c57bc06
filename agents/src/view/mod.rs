//! A table as an analyst sees it: its columns by what they are for, with those of the tables that its keys lead to.
//!
//! Only keys that lead to one row are followed, so a view has exactly its table's rows and no sum is multiplied.

mod building;
mod formulas;
mod frame;
mod links;
mod roles;

pub(crate) use building::views;
pub(crate) use frame::Frame;
pub(crate) use roles::{Concept, Nature, Role};

use candela_engine::{
    Kind, Table,
    insight::{ColumnSummary, Exposure, Summary},
    text,
};
use chrono::NaiveDate;
use std::sync::Arc;

/// A position in [`View::fields`].
pub(crate) type FieldId = usize;

pub(crate) struct View {
    /// The table itself, and then those that its keys lead to, the nearest first.
    pub relations: Vec<Relation>,
    pub fields: Vec<Field>,
    pub entities: Vec<Entity>,
}

pub(crate) struct Relation {
    pub table: Arc<Table>,
    pub summary: Arc<Summary>,
    /// What SQL calls the table.
    pub reference: String,
    /// What SQL calls this use of it.
    pub alias: String,
    /// What one of its rows is called, in lower case.
    pub noun: String,
    /// How many keys away it is.
    pub depth: usize,
    /// The field that leads here, and the column that it matches.
    pub link: Option<(FieldId, String)>,
}

pub(crate) struct Field {
    pub relation: usize,
    pub name: String,
    pub kind: Kind,
    pub role: Role,
    pub source: FieldSource,
}

pub(crate) enum FieldSource {
    /// A column, by its position in its table.
    Stored(usize),
    /// With what an answer that uses it must say.
    Formula { pieces: Vec<Piece>, note: Option<String> },
}

#[derive(Clone)]
pub(crate) enum Piece {
    Sql(String),
    Field(FieldId),
}

/// Something that rows refer to, such as a customer. It is told apart by `id` and shown by `label`.
pub(crate) struct Entity {
    pub noun: String,
    pub id: FieldId,
    pub label: FieldId,
    /// The relation that holds one row for each, if there is one.
    pub relation: Option<usize>,
}

/// A name as words in lower case.
pub(crate) fn as_words(name: &str) -> String {
    text::words(name).join(" ")
}

pub(crate) fn plural(noun: &str) -> String {
    if text::stem(noun) != noun || noun.ends_with("people") {
        return noun.into();
    }
    match noun.strip_suffix('y') {
        Some(stem) if !stem.ends_with(['a', 'e', 'o', 'u']) => format!("{stem}ies"),
        _ if ["s", "x", "ch", "sh"].iter().any(|ending| noun.ends_with(ending)) => format!("{noun}es"),
        _ => format!("{noun}s"),
    }
}

impl View {
    pub fn table(&self) -> &Arc<Table> {
        &self.relations[0].table
    }

    /// What its rows are called.
    pub fn rows_noun(&self) -> String {
        let name = as_words(&self.table().name);
        if text::stem(&name) == name { "rows".into() } else { name }
    }

    pub fn ids(&self) -> std::ops::Range<FieldId> {
        0..self.fields.len()
    }

    pub fn role(&self, id: FieldId) -> &Role {
        &self.fields[id].role
    }

    pub fn depth(&self, id: FieldId) -> usize {
        self.relations[self.fields[id].relation].depth
    }

    pub fn summary(&self, id: FieldId) -> Option<&ColumnSummary> {
        let field = &self.fields[id];
        let FieldSource::Stored(position) = field.source else { return None };
        self.relations[field.relation].summary.columns.get(position)
    }

    /// The field in words that name it and no other.
    pub fn spoken(&self, id: FieldId) -> String {
        let field = &self.fields[id];
        let name = as_words(&field.name);
        let has_namesake = |other: FieldId| other != id && as_words(&self.fields[other].name) == name;
        if field.relation > 0 && (name == "name" || self.ids().any(has_namesake)) {
            return format!("{} {name}", self.relations[field.relation].noun);
        }
        name
    }

    /// What the field is called in a result.
    pub fn column_name(&self, id: FieldId) -> String {
        let name = &self.fields[id].name;
        let spoken = self.spoken(id);
        if spoken == as_words(name) { name.clone() } else { spoken.replace(' ', "_") }
    }

    /// Whether a row without a value was seen.
    pub fn has_missing(&self, id: FieldId) -> bool {
        self.summary(id).is_some_and(|summary| summary.missing > 0)
    }

    /// True also for a formula, whose values are not known.
    pub fn may_be_missing(&self, id: FieldId) -> bool {
        self.summary(id).is_none() || self.has_missing(id)
    }

    /// The first and last day of a date field, or of a year field.
    pub fn days(&self, id: FieldId) -> Option<(NaiveDate, NaiveDate)> {
        let summary = self.summary(id)?;
        if *self.role(id) == Role::Year {
            let (first, last) = summary.range.as_ref()?;
            let first = NaiveDate::from_ymd_opt(first.parse().ok()?, 1, 1)?;
            return Some((first, NaiveDate::from_ymd_opt(last.parse().ok()?, 12, 31)?));
        }
        let (first, last) = summary.true_range.as_ref()?;
        Some((first.get(..10)?.parse().ok()?, last.get(..10)?.parse().ok()?))
    }

    /// The fields that can say when a row happened, the likeliest first.
    pub fn clocks(&self) -> Vec<FieldId> {
        let mut clocks: Vec<FieldId> =
            self.ids().filter(|id| matches!(self.role(*id), Role::Time | Role::Year)).collect();
        let is_side_issue = |id: FieldId| roles::is_named_by(&self.fields[id].name, "birth dob born updated modified");
        clocks.sort_by_key(|id| (is_side_issue(*id), self.depth(*id), *self.role(*id) == Role::Year));
        clocks
    }

    /// The table's own amounts, the likeliest subject of a question first.
    pub fn amounts(&self) -> Vec<FieldId> {
        let is_amount = |id: &FieldId| self.fields[*id].relation == 0 && matches!(self.role(*id), Role::Amount(_));
        let mut amounts: Vec<FieldId> = self.ids().filter(is_amount).collect();
        amounts.sort_by_key(|id| roles::prominence(&self.fields[*id]));
        amounts
    }

    /// The table's own amounts that a word such as "spend" or "heaviest" is about, the likeliest first.
    pub fn amounts_about(&self, concept: Concept) -> Vec<FieldId> {
        let mut found: Vec<(usize, FieldId)> = Vec::new();
        for id in self.amounts() {
            found.extend(concept.closeness(&self.fields[id].name).map(|closeness| (closeness, id)));
        }
        found.sort_by_key(|(closeness, _)| *closeness);
        found.into_iter().map(|(_, id)| id).collect()
    }

    /// The entity that a field identifies or labels.
    pub fn entity_of(&self, id: FieldId) -> Option<usize> {
        self.entities.iter().position(|entity| entity.id == id || entity.label == id)
    }

    /// How many different values were seen in a text field, or could be in a flag or a small whole number.
    pub fn value_count(&self, id: FieldId) -> Option<usize> {
        let summary = self.summary(id)?;
        match &summary.range {
            None => Some(summary.values.len()),
            Some((low, high)) => Some(high.parse::<i64>().ok()?.abs_diff(low.parse().ok()?) as usize + 1),
        }
    }

    /// The fields that sort rows into groups worth comparing: those of few values first, and none that is private.
    pub fn dimensions(&self, most_values: usize) -> Vec<FieldId> {
        let rows = self.relations[0].summary.rows;
        let mut dimensions = Vec::new();
        for id in self.ids() {
            let is_label = self.entities.iter().any(|entity| entity.label == id);
            let is_named_elsewhere = !is_label && self.entity_of(id).is_some();
            let groups_rows = matches!(self.role(id), Role::Category | Role::Flag { .. }) && !is_named_elsewhere;
            let is_open = self.summary(id).is_some_and(|summary| summary.exposure == Exposure::Values);
            let count = self.value_count(id).unwrap_or(0);
            if groups_rows && is_open && (2..=most_values).contains(&count) && count * 2 <= rows {
                dimensions.push(id);
            }
        }
        dimensions.sort_by_key(|id| match self.value_count(*id).unwrap_or(0) {
            3..=8 => 0,
            9..=30 => 1,
            2 => 2,
            _ => 3,
        });
        dimensions
    }

    /// A dimension in the words of a question: "customer" for the customers' names.
    pub fn dimension_noun(&self, id: FieldId) -> String {
        self.entity_of(id).map_or_else(|| self.spoken(id), |entity| self.entities[entity].noun.clone())
    }
}
