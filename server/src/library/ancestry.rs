//! What a table was made from, and so what may not leak through it. A field may be added, with a default.

use candela_dashboard::TableName;
use candela_engine::{Table, insight::Exposure};
use serde::{Deserialize, Serialize};
use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

/// Unlike a table's label, this stays the same when another source gains its name, and when a saved table is renamed.
pub(crate) fn table_key(table: &Table) -> String {
    match &table.saved_id {
        Some(id) => format!("saved.{id}"),
        None => format!("{}.{}", table.source, table.name),
    }
}

/// A table that was made from others.
#[derive(Clone)]
pub(crate) struct DerivedTable {
    pub table: Arc<Table>,
    pub ancestry: Ancestry,
    /// The key and the version of the table that it is a whole copy of.
    pub copy_of: Option<(String, String)>,
}

impl DerivedTable {
    /// Whether it is a snapshot of this table as it is now.
    pub fn is_copy_of(&self, table: &Table, version: Option<String>) -> bool {
        self.copy_of.is_some() && self.copy_of == version.map(|version| (table_key(table), version))
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Ancestry {
    /// The [`table_key`] of every table that it comes from, at any remove.
    pub keys: BTreeSet<String>,
    /// The server's tables among them.
    pub served: Vec<TableName>,
    /// The ids of the tables among them that someone else published.
    pub borrowed: BTreeSet<String>,
    /// Whether it holds a dashboard's rows, which may have been chosen for one person.
    pub is_personal: bool,
    /// Whether it is hidden from the model in every conversation.
    pub is_hidden: bool,
    pub columns: BTreeMap<String, ColumnAncestry>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct ColumnAncestry {
    /// The columns whose values it may show, each after its table's key.
    pub origins: BTreeSet<(String, String)>,
    /// The most that the model saw of the strictest of them.
    pub limit: Option<Exposure>,
}

impl ColumnAncestry {
    pub fn restrict(&mut self, exposure: Option<Exposure>) {
        // The greater exposure is the one that shows less.
        self.limit = self.limit.max(exposure).filter(|limit| *limit != Exposure::Values);
    }
}

impl Ancestry {
    /// The table's ancestry, if it is one of these.
    pub fn among<'a>(derived_tables: &'a [DerivedTable], table: &Table) -> Option<&'a Self> {
        let is_it = |derived: &&DerivedTable| derived.table.source == table.source && derived.table.name == table.name;
        Some(&derived_tables.iter().find(is_it)?.ancestry)
    }

    pub fn add_served(&mut self, table: &Table) {
        self.keys.insert(table_key(table));
        self.add_served_name(TableName::of(table));
    }

    fn add_served_name(&mut self, name: TableName) {
        if !self.served.contains(&name) {
            self.served.push(name);
        }
    }

    /// Takes over what a table that this one reads was made from. Its own columns' origins must be in place.
    pub fn absorb(&mut self, parent: &DerivedTable) {
        let parent_key = table_key(&parent.table);
        let inherited = &parent.ancestry;
        self.keys.extend(inherited.keys.iter().cloned());
        for name in &inherited.served {
            self.add_served_name(name.clone());
        }
        self.borrowed.extend(inherited.borrowed.iter().cloned());
        if super::is_published_by_another(&parent.table) {
            self.borrowed.extend(parent.table.saved_id.clone());
        }
        self.is_personal |= inherited.is_personal;
        self.is_hidden |= inherited.is_hidden;
        for column in self.columns.values_mut() {
            for (key, name) in column.origins.clone() {
                if let Some(parent_column) = inherited.columns.get(&name).filter(|_| key == parent_key) {
                    column.origins.extend(parent_column.origins.iter().cloned());
                    column.restrict(parent_column.limit);
                }
            }
        }
        self.keys.insert(parent_key);
    }

    /// What was kept from the model stays so when a table is replaced.
    pub fn keep_limits_of(&mut self, earlier: &Self) {
        self.is_hidden |= earlier.is_hidden;
        for (name, column) in &mut self.columns {
            for (earlier_name, earlier_column) in &earlier.columns {
                if candela_engine::text::words(name) == candela_engine::text::words(earlier_name) {
                    column.restrict(earlier_column.limit);
                }
            }
        }
    }

    /// Whether all its rows are what its owner uploaded, fetched or typed.
    pub fn is_all_owners(&self) -> bool {
        self.served.is_empty() && self.borrowed.is_empty() && !self.is_personal
    }

    pub fn limit_of(&self, column: &str) -> Option<Exposure> {
        self.columns.get(column)?.limit
    }
}
