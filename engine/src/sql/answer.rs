//! A query's rows, and where they came from.

use super::Facts;
use crate::{Data, Note, Table};
use std::sync::Arc;

/// A column of a stored table or of a result.
#[derive(Debug, Clone)]
pub struct ColumnRef {
    pub table: Arc<Table>,
    pub column: String,
}

/// A query's rows, and what it read.
#[derive(Debug, Clone)]
pub struct Answer {
    pub data: Data,
    /// The real tables that the query names.
    pub tables: Vec<Arc<Table>>,
    /// The earlier results that the query names.
    pub results: Vec<Arc<Table>>,
    /// The query, with the definitions of those results written into it as `WITH`.
    ///
    /// It is `None` if one of them has no definition, or if the whole is too large to run.
    pub standalone_sql: Option<String>,
    /// The columns that the query names or returns.
    pub columns_read: Vec<ColumnRef>,
    /// For each column of `data`, the stored columns whose values may show in it, whole or in part.
    pub origins: Vec<Vec<ColumnRef>>,
    pub(crate) facts: Facts,
    /// What follows from where the query ran, and in which time zone.
    pub(crate) remarks: Vec<String>,
}

impl Answer {
    /// The reader's notes on the tables that were read.
    pub fn notes(&self) -> Vec<String> {
        self.notes_where(|_, _| true)
    }

    /// The notes that may bear on the rows: those on whole tables, and on the columns that the query names or returns.
    pub fn relevant_notes(&self) -> Vec<String> {
        self.notes_where(|table, note| {
            !note.routine && note.column.as_ref().is_none_or(|column| self.has_read(table, column))
        })
    }

    fn has_read(&self, table: &Arc<Table>, column: &str) -> bool {
        self.columns_read.iter().any(|read| Arc::ptr_eq(&read.table, table) && read.column == column)
    }

    fn notes_where(&self, is_wanted: impl Fn(&Arc<Table>, &Note) -> bool) -> Vec<String> {
        let mut texts = self.remarks.clone();
        for table in &self.tables {
            for note in table.notes.iter().filter(|note| is_wanted(table, note)) {
                if self.tables.len() > 1 {
                    texts.push(format!("{}: {}", table.name, note.text));
                } else {
                    texts.push(note.text.clone());
                }
            }
        }
        texts
    }
}
