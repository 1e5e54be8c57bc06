//! The doubts that a review raises about a result.

use crate::{
    Table,
    text::{self, quote_text},
};
use std::{fmt, sync::Arc};

/// Why a result may be wrong.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum WarningKind {
    /// A join repeats the rows that are added up.
    RepeatedRows,
    /// The query filters on text that no row holds.
    Unmatched,
    /// A value such as -999 is counted as a real one.
    Placeholder,
    /// The query seems written for another dialect, in which it means something else.
    OtherDialect,
    /// A row that may be a total is added up with the others.
    PossibleTotal,
    /// The query that made a saved table has a warning.
    Inherited,
}

/// One doubt about a result.
#[derive(Debug, Clone)]
pub struct Warning {
    pub kind: WarningKind,
    pub text: String,
    /// The stored columns whose values the text quotes. Empty if it quotes none.
    pub columns: Vec<(Arc<Table>, String)>,
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

/// Adds a warning to a list. One that reads like an earlier one only adds its columns to that one.
pub(super) fn add_warning(warnings: &mut Vec<Warning>, warning: Warning) {
    match warnings.iter_mut().find(|earlier| earlier.text == warning.text) {
        Some(earlier) => earlier.columns.extend(warning.columns),
        None => warnings.push(warning),
    }
}

/// Text that a query filters on and that no row holds.
#[derive(Debug, Clone)]
pub struct Unmatched {
    pub table: Arc<Table>,
    pub column: String,
    /// The text as the query has it.
    pub literal: String,
    /// The stored values that are most like it, the best first.
    pub nearest: Vec<String>,
}

impl Unmatched {
    /// The sentence with no stored value in it.
    pub fn without_values(&self) -> String {
        format!("No row has {} = {}.", self.column, quote_text(&text::clip(&self.literal, 80)))
    }

    /// The whole sentence, as a warning.
    pub fn warning(&self) -> Warning {
        let mut columns = Vec::new();
        if !self.nearest.is_empty() {
            columns.push((self.table.clone(), self.column.clone()));
        }
        Warning { kind: WarningKind::Unmatched, text: self.to_string(), columns }
    }
}

impl fmt::Display for Unmatched {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.without_values())?;
        if self.nearest.is_empty() {
            return Ok(());
        }
        let nearest: Vec<String> = self.nearest.iter().map(|value| quote_text(value)).collect();
        write!(formatter, " The nearest stored values are {}.", nearest.join(", "))
    }
}
