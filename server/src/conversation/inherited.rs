//! The library's tables and the spec's pipelines in a conversation, and what they inherit from their origins.

use super::{Conversation, privacy_choices::ColumnChoices, tables::TableState};
use crate::{
    failure::Failure,
    library::{Ancestry, is_published_by_another, table_key},
};
use candela_engine::{Table, sql::unqualified_table_names};
use std::{collections::HashMap, sync::Arc};

/// What is kept from the model because of what a table was made from.
pub(super) struct Inherited {
    is_hidden: bool,
    /// The columns that show less than their values.
    limits: ColumnChoices,
}

impl TableState {
    fn ancestry_of(&self, table: &Table) -> Option<&Ancestry> {
        Ancestry::among(&self.derived, table)
    }

    /// Whether it is the person's own saved table, made of nothing but their own rows.
    pub fn is_all_owners(&self, table: &Table) -> bool {
        !is_published_by_another(table) && self.ancestry_of(table).is_some_and(Ancestry::is_all_owners)
    }

    fn inherited_by(&self, table: &Table) -> Option<&Inherited> {
        if self.inherited.is_empty() { None } else { self.inherited.get(&table_key(table)) }
    }

    pub fn inherits_hiding(&self, table: &Table) -> bool {
        self.inherited_by(table).is_some_and(|inherited| inherited.is_hidden)
    }

    pub fn inherited_limits(&self, table: &Table) -> ColumnChoices {
        self.inherited_by(table).map(|inherited| inherited.limits.clone()).unwrap_or_default()
    }

    /// Joins what was stored with each table to what this conversation keeps from the model of its origins.
    fn work_out_inheritance(&self, present: &[Arc<Table>]) -> HashMap<String, Inherited> {
        let mut inherited = HashMap::new();
        if self.derived.is_empty() {
            return inherited;
        }
        let stored_choices = &self.stored.privacy;
        let related_choices = stored_choices.among(present);
        let by_key: HashMap<String, &Arc<Table>> = present.iter().map(|table| (table_key(table), table)).collect();
        let is_hidden = |key: &String| {
            stored_choices.hides_key(key)
                || by_key.get(key).is_some_and(|table| related_choices.is_hidden(table))
                || self.derived.iter().any(|other| other.ancestry.is_hidden && table_key(&other.table) == *key)
        };
        let mut choices_by_key: HashMap<&String, ColumnChoices> = HashMap::new();
        for derived in &self.derived {
            let ancestry = &derived.ancestry;
            let mut limits = ColumnChoices::new();
            for (name, stored_column) in &ancestry.columns {
                let mut column = stored_column.clone();
                for (key, origin) in &stored_column.origins {
                    let choices = choices_by_key.entry(key).or_insert_with(|| match by_key.get(key) {
                        Some(table) => related_choices.exposures_of(table),
                        None => stored_choices.exposures_by_key(key),
                    });
                    column.restrict(choices.get(origin).copied());
                }
                limits.extend(column.limit.map(|limit| (name.clone(), limit)));
            }
            let is_hidden = ancestry.is_hidden || ancestry.keys.iter().any(is_hidden);
            inherited.insert(table_key(&derived.table), Inherited { is_hidden, limits });
        }
        inherited
    }
}

impl Conversation {
    /// `present` holds the server's tables and the conversation's.
    pub(super) async fn open_lasting(&self, state: &mut TableState, present: &[Arc<Table>]) -> Vec<Arc<Table>> {
        if state.stored.without_shared {
            return Vec::new();
        }
        let pipelines: Vec<String> = state.stored.pipelines.iter().cloned().collect();
        state.derived = self.app.lasting_tables(&self.owner, &pipelines).await.unwrap_or_else(|error| {
            tracing::error!("The library cannot be read for conversation {}: {error:#}", self.id);
            Vec::new()
        });
        state.inherited = state.work_out_inheritance(present);
        let mut tables = Vec::new();
        for derived in &state.derived {
            let mut table = Table::clone(&derived.table);
            // A copy would only stand beside its original, under a longer name.
            let is_original =
                |other: &Arc<Table>| other.name == table.name && derived.is_copy_of(other, self.table_version(other));
            if present.iter().any(is_original) {
                table.is_listed = false;
            }
            tables.push(Arc::new(table));
        }
        tables
    }

    /// Makes the pipelines that a message names tables of this conversation.
    pub async fn offer_pipelines(&self, message: &str) -> anyhow::Result<()> {
        let mut working = Vec::new();
        for name in self.app.pipelines_named_in(message) {
            match self.app.pipeline_table(&name).await {
                Ok(_) => working.push(name),
                Err(error) if !unqualified_table_names(message).is_empty() => return Err(error),
                // A question may have meant the word otherwise.
                Err(_) => {}
            }
        }
        if working.is_empty() {
            return Ok(());
        }
        self.change_tables(|state| state.stored.pipelines.extend(working)).await
    }

    /// A saved table is not shown to the model while what it was made from is hidden.
    pub(super) async fn check_may_show(&self, table: &Table) -> Result<(), Failure> {
        let state = self.tables.lock().await;
        if !state.inherits_hiding(table) {
            return Ok(());
        }
        let name = &table.name;
        Err(Failure::conflict(if state.ancestry_of(table).is_some_and(|ancestry| ancestry.is_hidden) {
            format!("{name} is hidden from the model in every conversation. Its owner can change that in the library.")
        } else {
            format!("{name} was made from a table that is hidden from the model. Show that table first.")
        }))
    }
}
