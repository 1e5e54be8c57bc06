//! The built-in transforms, as a spec writes them.

use super::{Expression, pandas, steps::sql_type};
use crate::{Result, refuse};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

/// How the values of a group become one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    Sum,
    #[default]
    Mean,
    Median,
    Min,
    Max,
    Count,
    Std,
    Var,
    Nunique,
}

/// Whether one missing value drops a row, or only all of them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum How {
    #[default]
    Any,
    All,
}

/// A change to the rows.
#[derive(Debug, Clone, PartialEq, Deserialize, JsonSchema)]
#[serde(tag = "type", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Transform {
    /// Keeps these columns, in this order.
    Columns { columns: Vec<String> },
    /// One row for each group, in the order of the groups.
    Aggregate {
        #[serde(default)]
        method: Method,
        #[serde(default)]
        by: Vec<String>,
        /// By default, every numeric column.
        #[serde(default)]
        columns: Vec<String>,
        /// Whether to leave out groups with a missing key. True by default.
        dropna: Option<bool>,
    },
    /// Missing values come last.
    Sort {
        by: Vec<String>,
        /// One for all columns, or one for each.
        #[serde(default)]
        ascending: Vec<bool>,
    },
    /// Keeps the rows for which a pandas expression holds.
    Query { query: Expression },
    /// Converts columns to types such as int, float, str, bool, date and datetime.
    Astype { dtypes: IndexMap<String, String> },
    /// Adds or replaces columns, each from a pandas expression.
    Project { columns: IndexMap<String, Expression> },
    /// From old names to new.
    Rename { columns: IndexMap<String, String> },
    /// Drops rows with missing values.
    Dropna {
        #[serde(default)]
        subset: Vec<String>,
        #[serde(default)]
        how: How,
        /// Keeps the rows that have at least so many values.
        thresh: Option<usize>,
    },
    /// From wide to long.
    Melt {
        #[serde(default)]
        id_vars: Vec<String>,
        #[serde(default)]
        value_vars: Vec<String>,
        var_name: Option<String>,
        value_name: Option<String>,
    },
    /// From long to wide.
    Pivot {
        index: Vec<String>,
        columns: String,
        #[serde(default)]
        values: Vec<String>,
        /// Combines rows that land in one cell, which are otherwise an error.
        aggfunc: Option<Method>,
    },
    /// A query in which the rows so far are `data`, and also go by their table's name.
    Sql { query: Expression },
}

fn names(names: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    names.into_iter().map(Into::into).collect()
}

impl Transform {
    pub fn columns(columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::Columns { columns: names(columns) }
    }

    /// Aggregates every numeric column.
    pub fn aggregate(method: Method, by: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::Aggregate { method, by: names(by), columns: Vec::new(), dropna: None }
    }

    pub fn sort(by: impl IntoIterator<Item = impl Into<String>>, ascending: bool) -> Self {
        Self::Sort { by: names(by), ascending: vec![ascending] }
    }

    pub fn query(query: impl Into<Expression>) -> Self {
        Self::Query { query: query.into() }
    }

    pub fn project(name: &str, expression: impl Into<Expression>) -> Self {
        Self::Project { columns: [(name.into(), expression.into())].into() }
    }

    pub fn sql(query: impl Into<Expression>) -> Self {
        Self::Sql { query: query.into() }
    }

    /// Finds the mistakes that show without any data.
    #[doc(hidden)]
    pub fn check(&self) -> Result<()> {
        match self {
            Self::Query { query } => pandas::translate(query, None).map(drop),
            Self::Project { columns } => {
                columns.values().try_for_each(|value| pandas::translate(value, None).map(drop))
            }
            Self::Astype { dtypes } => dtypes.values().try_for_each(|name| sql_type(name).map(drop)),
            Self::Sql { query } => crate::sql::parse(&query.to_sql(&[])?).map(drop),
            Self::Sort { by, ascending } if ascending.len() > 1 && ascending.len() != by.len() => {
                refuse!("ascending has {} values, but by has {}.", ascending.len(), by.len())
            }
            _ => Ok(()),
        }
    }

    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Columns { .. } => "columns",
            Self::Aggregate { .. } => "aggregate",
            Self::Sort { .. } => "sort",
            Self::Query { .. } => "query",
            Self::Astype { .. } => "astype",
            Self::Project { .. } => "project",
            Self::Rename { .. } => "rename",
            Self::Dropna { .. } => "dropna",
            Self::Melt { .. } => "melt",
            Self::Pivot { .. } => "pivot",
            Self::Sql { .. } => "sql",
        }
    }
}
