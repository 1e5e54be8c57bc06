//! The columns of a relation, each with the stored columns whose values may show in it.

use sqlparser::ast::{Ident, TableAlias};
use std::collections::BTreeSet;

/// A stored column, by the positions of its table in the query's tables and of itself in that table.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct StoredColumn {
    pub table: usize,
    pub column: usize,
}

pub(super) type Origins = BTreeSet<StoredColumn>;

#[derive(Clone)]
pub(super) struct TracedColumn {
    /// `None` stands for any number of columns, whose names only the planner knows.
    pub name: Option<String>,
    pub origins: Origins,
}

#[derive(Clone, Default)]
pub(super) struct Columns {
    pub list: Vec<TracedColumn>,
    /// Whether the planner may have fewer columns than the list, or have them in another order.
    pub is_approximate: bool,
}

impl Columns {
    /// Columns of which only the origins are known.
    pub fn unnamed(origins: Origins) -> Self {
        Self { list: vec![TracedColumn { name: None, origins }], is_approximate: true }
    }

    /// The columns of a function in FROM, which the resolver has listed in its alias. Any argument may show in each.
    pub fn of_function(alias: Option<&TableAlias>, arguments: &Origins, with_ordinality: bool) -> Self {
        let Some(alias) = alias else { return Self::unnamed(arguments.clone()) };
        let mut columns = Self::default();
        for column in &alias.columns {
            columns.push(&column.name.value, arguments.clone());
        }
        if with_ordinality && let Some(position) = columns.list.last_mut() {
            position.origins.clear();
        }
        columns
    }

    pub fn push(&mut self, name: &str, origins: Origins) {
        self.list.push(TracedColumn { name: Some(name.into()), origins });
    }

    pub fn append(&mut self, other: Self) {
        self.list.extend(other.list);
        self.is_approximate |= other.is_approximate;
    }

    pub fn all_origins(&self) -> Origins {
        self.list.iter().flat_map(|column| &column.origins).copied().collect()
    }

    pub fn has(&self, name: &str) -> bool {
        self.list.iter().any(|column| column.name.as_deref() == Some(name))
    }

    /// The origins of every column that a name may mean, if it may mean any.
    pub fn find(&self, name: &Ident) -> Option<Origins> {
        // The resolver has quoted each name whose spelling it knows.
        // The planner calls the second of two columns with one name `name:1`.
        let fits = |known: &String| match name.quote_style {
            Some(_) => {
                name.value.strip_prefix(known.as_str()).is_some_and(|rest| rest.is_empty() || rest.starts_with(':'))
            }
            None => known.eq_ignore_ascii_case(&name.value),
        };
        let mut found: Option<Origins> = None;
        for column in self.list.iter().filter(|column| column.name.as_ref().is_none_or(fits)) {
            found.get_or_insert_default().extend(&column.origins);
        }
        found
    }

    /// Lets the values of every column show under any name.
    pub fn blurred(&self) -> Self {
        Self::unnamed(self.all_origins())
    }

    /// Lays an alias's column names over these.
    pub fn renamed(mut self, alias: &TableAlias) -> Self {
        if alias.columns.is_empty() {
            return self;
        }
        if self.is_approximate || alias.columns.len() > self.list.len() {
            return self.blurred();
        }
        for (column, given) in self.list.iter_mut().zip(&alias.columns) {
            column.name = Some(given.name.value.clone());
        }
        self
    }

    /// The columns that hold these rows and the other's, matched by position.
    pub fn stacked(mut self, other: Self) -> Self {
        if self.is_approximate || other.is_approximate || self.list.len() != other.list.len() {
            self.append(other);
            return self.blurred();
        }
        for (column, below) in self.list.iter_mut().zip(other.list) {
            column.origins.extend(below.origins);
        }
        self
    }
}
