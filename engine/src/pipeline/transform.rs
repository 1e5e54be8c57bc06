//! The built-in transforms, as a spec writes them.

use super::{Expression, pandas, steps::sql_type};
use crate::{Result, refuse, schema::plain_variants};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

/// How the values of a group become one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(transform = plain_variants)]
#[non_exhaustive]
pub enum Method {
    /// Their total.
    Sum,
    /// Their average.
    #[default]
    Mean,
    /// The middle one.
    Median,
    /// The least.
    Min,
    /// The greatest.
    Max,
    /// How many are not missing.
    Count,
    /// Their sample standard deviation.
    Std,
    /// Their sample variance.
    Var,
    /// How many different ones there are.
    Nunique,
}

/// Whether one missing value drops a row, or only all of them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(transform = plain_variants)]
#[non_exhaustive]
pub enum How {
    /// A row goes if one of its values is missing.
    #[default]
    Any,
    /// A row goes if all of its values are missing.
    All,
}

/// A change to the rows.
#[derive(Debug, Clone, PartialEq, Deserialize, JsonSchema)]
#[serde(tag = "type", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Transform {
    /// Keeps these columns, in this order.
    Columns {
        /// The names of the columns.
        columns: Vec<String>,
    },
    /// One row for each group, in the order of the groups.
    Aggregate {
        /// The mean by default.
        #[serde(default)]
        method: Method,
        /// The columns to group by. With none, all rows are one group.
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
        /// The columns to sort by, the most important first.
        by: Vec<String>,
        /// One for all columns, or one for each.
        #[serde(default)]
        ascending: Vec<bool>,
    },
    /// Keeps the rows for which a pandas expression holds.
    Query {
        /// A condition, such as `price > 100`.
        query: Expression,
    },
    /// Converts columns to types such as int, float, str, bool, date and datetime.
    Astype {
        /// The new type of each column.
        dtypes: IndexMap<String, String>,
    },
    /// Adds or replaces columns, each from a pandas expression.
    Project {
        /// The expression of each column. It may use the columns before it.
        columns: IndexMap<String, Expression>,
    },
    /// From old names to new.
    Rename {
        /// The new name of each column.
        columns: IndexMap<String, String>,
    },
    /// Drops rows with missing values.
    Dropna {
        /// The columns to look at. By default, all.
        #[serde(default)]
        subset: Vec<String>,
        /// By default, one missing value drops a row.
        #[serde(default)]
        how: How,
        /// Keeps the rows that have at least so many values.
        thresh: Option<usize>,
    },
    /// From wide to long.
    Melt {
        /// The columns that stay as they are.
        #[serde(default)]
        id_vars: Vec<String>,
        /// The columns that turn into rows. By default, all others.
        #[serde(default)]
        value_vars: Vec<String>,
        /// The name of the column that gets their names. By default, `variable`.
        var_name: Option<String>,
        /// The name of the column that gets their values. By default, `value`.
        value_name: Option<String>,
    },
    /// From long to wide.
    Pivot {
        /// The columns whose values make the rows.
        index: Vec<String>,
        /// The column whose values become columns.
        columns: String,
        /// The columns that fill the cells. By default all others, or with `aggfunc` the numeric ones.
        #[serde(default)]
        values: Vec<String>,
        /// Combines rows that land in one cell, which are otherwise an error.
        aggfunc: Option<Method>,
    },
    /// A query in which the rows so far are `data`, and also go by their table's name.
    Sql {
        /// A SELECT statement.
        query: Expression,
    },
    /// One row, with the number of values that each column has.
    Count {
        /// Whether to count only numbers and booleans.
        #[serde(default)]
        numeric_only: bool,
    },
    /// One row, with the total of each column of numbers or booleans.
    Sum {},
    /// Adds or replaces columns by assignment.
    Eval {
        /// One assignment on each line, such as `kilos = table.grams / 1000`.
        expr: Expression,
    },
    /// Keeps rows by their positions, from 0. A negative position counts from the end.
    Iloc {
        /// The first row to keep.
        start: Option<i64>,
        /// The first row to leave out.
        end: Option<i64>,
    },
    /// Keeps the first rows.
    SqlLimit {
        /// 1,000 by default. Null keeps all.
        #[serde(default = "usual_limit")]
        limit: Option<u32>,
    },
    /// Turns degrees into the metres of Web Mercator.
    ProjectLnglat {
        /// The column with the degrees east. By default, `longitude`.
        #[serde(default = "usual_longitude")]
        longitude: String,
        /// The column with the degrees north. By default, `latitude`.
        #[serde(default = "usual_latitude")]
        latitude: String,
    },
}

fn usual_limit() -> Option<u32> {
    Some(1000)
}

fn usual_longitude() -> String {
    "longitude".into()
}

fn usual_latitude() -> String {
    "latitude".into()
}

fn names(names: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    names.into_iter().map(Into::into).collect()
}

impl Transform {
    /// Keeps these columns, in this order.
    pub fn columns(columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::Columns { columns: names(columns) }
    }

    /// Aggregates every numeric column.
    pub fn aggregate(method: Method, by: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::Aggregate { method, by: names(by), columns: Vec::new(), dropna: None }
    }

    /// Sorts by these columns, all in the same direction.
    pub fn sort(by: impl IntoIterator<Item = impl Into<String>>, ascending: bool) -> Self {
        Self::Sort { by: names(by), ascending: vec![ascending] }
    }

    /// Keeps the rows for which a pandas expression holds.
    pub fn query(query: impl Into<Expression>) -> Self {
        Self::Query { query: query.into() }
    }

    /// Adds or replaces one column, from a pandas expression.
    pub fn project(name: &str, expression: impl Into<Expression>) -> Self {
        Self::Project { columns: [(name.into(), expression.into())].into() }
    }

    /// Runs a query in which the rows so far are `data`.
    pub fn sql(query: impl Into<Expression>) -> Self {
        Self::Sql { query: query.into() }
    }

    /// Finds the mistakes that show without any data.
    #[doc(hidden)]
    pub fn check(&self) -> Result<()> {
        match self {
            Self::Query { query } => {
                pandas::translate(query, None)?;
            }
            Self::Project { columns } => {
                for expression in columns.values() {
                    pandas::translate(expression, None)?;
                }
            }
            Self::Eval { expr } => {
                for line in expr.lines() {
                    pandas::translate_assignment(&line, None)?;
                }
            }
            Self::Astype { dtypes } => {
                for type_name in dtypes.values() {
                    sql_type(type_name)?;
                }
            }
            Self::Sql { query } => {
                crate::sql::parse(&query.to_sql(&[])?)?;
            }
            Self::Sort { by, ascending } if ascending.len() > 1 && ascending.len() != by.len() => {
                refuse!(Invalid, "ascending has {} values, but by has {}.", ascending.len(), by.len())
            }
            _ => {}
        }
        Ok(())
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
            Self::Count { .. } => "count",
            Self::Sum {} => "sum",
            Self::Eval { .. } => "eval",
            Self::Iloc { .. } => "iloc",
            Self::SqlLimit { .. } => "sql_limit",
            Self::ProjectLnglat { .. } => "project_lnglat",
        }
    }
}
