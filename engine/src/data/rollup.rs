//! Whether a column's figures may be combined across rows, and how.

use super::{Column, Data, UnitKind};
use crate::text::{self, quote_name};
use serde::{Deserialize, Serialize};
use std::{collections::HashMap, sync::Arc};

/// The key in an Arrow file's footer that holds the rollups, as JSON.
pub(super) const FOOTER_KEY: &str = "candela.rollups";

/// How the figures of several rows become one. Other columns of the result are named by their position.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Rollup {
    /// Stored values, which may be summed or averaged.
    Values,
    /// Sums and counts.
    Sum,
    /// Shares of a total, which add up among rows that agree in these columns.
    Share {
        within: Vec<usize>,
    },
    Least,
    Greatest,
    /// An average, with the column that counts its values.
    Mean {
        count: usize,
    },
    /// `factor` times one sum over another.
    Ratio {
        numerator: usize,
        denominator: usize,
        factor: f64,
    },
    Never(Statistic),
}

/// What a figure is that cannot be combined.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Statistic {
    Average,
    Ratio,
    Quantile,
    DistinctCount,
    Window,
    /// The same figure stands in several rows.
    Repeated,
    /// Some rows are totals of others.
    WithTotals,
    #[serde(other)]
    Other,
}

impl Rollup {
    /// What the figure is, to follow "is" in a sentence.
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Values => "a stored value",
            Self::Sum => "a total",
            Self::Share { .. } => "a share of its own group",
            Self::Least => "a minimum",
            Self::Greatest => "a maximum",
            Self::Mean { .. } | Self::Never(Statistic::Average) => "an average",
            Self::Ratio { .. } | Self::Never(Statistic::Ratio) => "a ratio",
            Self::Never(Statistic::Quantile) => "a median or percentile",
            Self::Never(Statistic::DistinctCount) => "a distinct count",
            Self::Never(Statistic::Window) => "computed over other rows",
            Self::Never(Statistic::Repeated) => "repeated in several rows",
            Self::Never(Statistic::WithTotals) => "a column with totals among its rows",
            Self::Never(Statistic::Other) => "a computed figure",
        }
    }

    /// Whether the figures of rows that agree in the `kept` columns are parts of a whole.
    pub fn adds_up(&self, kept: &[usize]) -> bool {
        match self {
            Self::Values | Self::Sum => true,
            Self::Share { within } => within.iter().all(|column| kept.contains(column)),
            _ => false,
        }
    }

    /// No query made a stored column, so only its name and its unit can tell.
    pub(crate) fn of_stored(column: &Column) -> Self {
        if !column.kind.is_numeric() {
            return Self::Values;
        }
        let words = text::words(&column.name);
        let has_word = |list: &str| words.iter().any(|word| text::listed(list, word));
        let unit = column.unit.as_ref().map(|unit| unit.kind);
        if has_word("avg average mean") {
            Self::Never(Statistic::Average)
        } else if has_word("median percentile") {
            Self::Never(Statistic::Quantile)
        } else if has_word("ratio rate percent percentage pct per")
            || matches!(unit, Some(UnitKind::Percent | UnitKind::Fraction))
        {
            Self::Never(Statistic::Ratio)
        } else {
            Self::Values
        }
    }

    /// A file may have been damaged, or written by a later version.
    pub(super) fn all_in_footer(footer: &HashMap<String, String>) -> Arc<[Self]> {
        let stored = footer.get(FOOTER_KEY).and_then(|json| serde_json::from_str::<Vec<Self>>(json).ok());
        stored.unwrap_or_default().into()
    }
}

impl Data {
    /// How a column's figures combine, as the query's plan told it.
    #[doc(hidden)]
    pub fn rollup(&self, column: usize) -> Rollup {
        match self.rollups.get(column) {
            None | Some(Rollup::Values) => {
                Column::all(&self.schema).get(column).map_or(Rollup::Values, Rollup::of_stored)
            }
            Some(known) => known.clone(),
        }
    }

    /// The aggregate that gives a column's right figure for each group of rows that agree in the `kept` columns.
    ///
    /// There is none for a figure that would have to be computed from the source again. Names must be unique.
    #[doc(hidden)]
    pub fn combining_sql(&self, column: usize, kept: &[usize]) -> Option<String> {
        let name_at = |index: usize| Some(quote_name(self.schema.fields().get(index)?.name()));
        let name = name_at(column)?;
        match self.rollup(column) {
            rollup if rollup.adds_up(kept) => Some(format!("sum({name})")),
            Rollup::Least => Some(format!("min({name})")),
            Rollup::Greatest => Some(format!("max({name})")),
            Rollup::Mean { count } => {
                let count = name_at(count)?;
                Some(format!("sum(CAST({name} AS DOUBLE PRECISION) * {count}) / sum({count})"))
            }
            Rollup::Ratio { numerator, denominator, factor } => {
                Some(format!("({factor:?}) * (sum({}) / sum({}))", name_at(numerator)?, name_at(denominator)?))
            }
            _ => None,
        }
    }

    #[must_use]
    pub(crate) fn with_rollups(self, rollups: Vec<Rollup>) -> Self {
        Self { rollups: rollups.into(), ..self }
    }

    /// For rows that have the other's columns, in the same places.
    #[must_use]
    pub(crate) fn with_rollups_of(self, other: &Self) -> Self {
        Self { rollups: other.rollups.clone(), ..self }
    }
}
