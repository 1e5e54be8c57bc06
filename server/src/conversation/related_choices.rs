//! What is withheld of a table is withheld of the other tables that show its rows, such as a set and its files.

use super::privacy_choices::{ColumnChoices, PrivacyChoices};
use candela_engine::{Table, insight::Exposure};
use std::sync::Arc;

/// A choice for a set is also stored for so many of its files, so that it holds when the set gets another name.
const MOST_FILES_MARKED: usize = 32;

/// A conversation's choices, as they hold among its tables.
pub(super) struct RelatedChoices<'a> {
    choices: &'a PrivacyChoices,
    /// The tables that were themselves hidden.
    hidden: Vec<&'a Table>,
    /// The tables for whose columns something was chosen.
    with_exposures: Vec<(&'a Table, ColumnChoices)>,
}

impl PrivacyChoices {
    pub fn among<'a>(&'a self, tables: &'a [Arc<Table>]) -> RelatedChoices<'a> {
        let tables = tables.iter().map(Arc::as_ref);
        let exposures = tables.clone().map(|table| (table, self.exposures_of(table)));
        RelatedChoices {
            choices: self,
            hidden: tables.filter(|table| self.is_hidden(table)).collect(),
            with_exposures: exposures.filter(|(_, chosen)| !chosen.is_empty()).collect(),
        }
    }

    /// Hides or shows a table, and a set's files with it.
    pub fn set_hidden_with_files(&mut self, table: &Table, hidden: bool, tables: &[Arc<Table>]) {
        self.set_hidden(table, hidden);
        let file_count = if hidden { MOST_FILES_MARKED } else { usize::MAX };
        for file in unlisted_files(table, tables).take(file_count) {
            self.set_hidden(file, hidden);
        }
    }

    /// The same for one column.
    pub fn set_exposure_with_files(
        &mut self,
        table: &Table,
        column: &str,
        exposure: Option<Exposure>,
        tables: &[Arc<Table>],
    ) {
        self.set_exposure(table, column.into(), exposure);
        for (position, file) in unlisted_files(table, tables).enumerate() {
            for chosen in self.exposures_of(file).into_keys().filter(|chosen| is_same_column(chosen, column)) {
                self.set_exposure(file, chosen, None);
            }
            if position < MOST_FILES_MARKED && exposure.is_some_and(|exposure| exposure != Exposure::Values) {
                self.set_exposure(file, column.into(), exposure);
            }
        }
    }
}

impl RelatedChoices<'_> {
    pub fn is_hidden(&self, table: &Table) -> bool {
        self.choices.is_hidden(table) || self.hidden.iter().any(|hidden| table.may_show_rows_of(hidden))
    }

    /// A listed table that is hidden, and so keeps this one hidden.
    pub fn hidden_through(&self, table: &Table) -> Option<&Table> {
        self.hidden.iter().copied().find(|hidden| hidden.is_listed && table.may_show_rows_of(hidden))
    }

    /// Of several choices for one column, the one that shows least holds.
    pub fn exposures_of(&self, table: &Table) -> ColumnChoices {
        let mut exposures = self.choices.exposures_of(table);
        for (other, chosen) in self.with_exposures.iter().filter(|(other, _)| table.may_show_rows_of(other)) {
            let columns = table.column_names();
            // An earlier column may have run on into a table that is now found below it.
            let mut earlier = self.choices.stored_exposures_of(other);
            earlier.retain(|name, _| table.renamed_column(name).is_some());
            for (name, exposure) in chosen.iter().chain(&earlier).filter(|(_, exposure)| **exposure != Exposure::Values)
            {
                let name = table.renamed_column(name).unwrap_or(name);
                // The columns of an unread file are only a guess.
                let column = columns.iter().find(|column| is_same_column(column, name)).map_or(name, String::as_str);
                let strictest = exposures.entry(column.into()).or_insert(*exposure);
                *strictest = (*exposure).max(*strictest);
            }
        }
        exposures
    }
}

fn unlisted_files<'a>(set: &'a Table, tables: &'a [Arc<Table>]) -> impl Iterator<Item = &'a Arc<Table>> {
    tables.iter().filter(|table| !table.is_listed && set.holds_rows_of(table))
}

fn is_same_column(first: &str, second: &str) -> bool {
    first.to_lowercase() == second.to_lowercase()
}
