//! What is known of one column at one step of a plan.

use crate::data::{Rollup, Statistic};
use std::hash::{DefaultHasher, Hash, Hasher};

/// Stands for a quantity, wherever in the plan it shows up and under whatever name.
pub(super) type Identity = u64;

pub(super) fn identity(parts: impl Hash) -> Identity {
    let mut hasher = DefaultHasher::new();
    parts.hash(&mut hasher);
    hasher.finish()
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Nature {
    Constant(Option<f64>),
    /// A constant text such as 'Total'.
    TotalLabel,
    Values,
    Sum,
    Share {
        within: Vec<Identity>,
    },
    /// One figure for all rows that agree in these columns.
    Overall {
        within: Vec<Identity>,
    },
    Least,
    Greatest,
    Mean {
        count: Identity,
    },
    Ratio {
        numerator: Identity,
        denominator: Identity,
    },
    Never(Statistic),
}

#[derive(Debug, Clone)]
pub(super) struct Figure {
    pub nature: Nature,
    pub quantity: Identity,
    /// The column holds its quantity times this.
    pub factor: f64,
    /// A join may have copied it into several rows.
    pub may_repeat: bool,
    /// The pairs of columns that this join matched. Rows that differ in those have different figures.
    pub joined_on: Vec<[Identity; 2]>,
}

impl Nature {
    pub fn is_constant(&self) -> bool {
        matches!(self, Self::Constant(_) | Self::TotalLabel)
    }

    /// Whether no aggregate or window had a part in it.
    pub fn is_plain(&self) -> bool {
        self.is_constant() || *self == Self::Values
    }

    /// What is left of it when it can no longer be computed from its parts.
    pub fn statistic(&self) -> Statistic {
        match self {
            Self::Mean { .. } => Statistic::Average,
            Self::Ratio { .. } | Self::Share { .. } => Statistic::Ratio,
            Self::Overall { .. } => Statistic::Repeated,
            Self::Never(statistic) => *statistic,
            _ => Statistic::Other,
        }
    }

    /// Of a column that holds either: the branches of a CASE or a UNION.
    pub fn or(self, other: Self) -> Self {
        match (self, other) {
            (first, second) if first.is_constant() && second.is_constant() => Self::Values,
            (constant, other) | (other, constant) if constant.is_constant() => other,
            (first, second) if first == second => first,
            (Self::Values | Self::Sum, Self::Values | Self::Sum) => Self::Sum,
            (first, second) => first.mixed_with(&second),
        }
    }

    pub fn mixed_with(&self, other: &Self) -> Self {
        match self.statistic() {
            Statistic::Other => Self::Never(other.statistic()),
            statistic => Self::Never(statistic),
        }
    }

    /// The same, with other identities for the columns that it points to.
    pub fn pointing(&self, rename: impl Fn(Identity) -> Identity) -> Self {
        let rename_all = |columns: &[Identity]| columns.iter().copied().map(&rename).collect();
        match self {
            Self::Share { within } => Self::Share { within: rename_all(within) },
            Self::Overall { within } => Self::Overall { within: rename_all(within) },
            Self::Mean { count } => Self::Mean { count: rename(*count) },
            Self::Ratio { numerator, denominator } => {
                Self::Ratio { numerator: rename(*numerator), denominator: rename(*denominator) }
            }
            other => other.clone(),
        }
    }
}

impl Figure {
    pub fn new(nature: Nature, quantity: Identity) -> Self {
        Self { nature, quantity, factor: 1.0, may_repeat: false, joined_on: Vec::new() }
    }

    /// A column of an earlier result. `identify` gives the identity of the column at a position.
    pub fn of_rollup(rollup: Rollup, position: usize, identify: impl Fn(usize) -> Identity) -> Self {
        let mut figure = Self::new(Nature::Values, identify(position));
        figure.nature = match rollup {
            Rollup::Values => Nature::Values,
            Rollup::Sum => Nature::Sum,
            Rollup::Share { within } => Nature::Share { within: within.into_iter().map(identify).collect() },
            Rollup::Least => Nature::Least,
            Rollup::Greatest => Nature::Greatest,
            Rollup::Mean { count } => Nature::Mean { count: identify(count) },
            Rollup::Ratio { numerator, denominator, factor } => {
                figure.factor = factor;
                Nature::Ratio { numerator: identify(numerator), denominator: identify(denominator) }
            }
            Rollup::Never(statistic) => Nature::Never(statistic),
        };
        figure
    }

    pub fn signature(&self) -> Identity {
        identity((self.quantity, self.factor.to_bits()))
    }

    /// The rollup of a column of the result, whose parts must be among the `outputs` to be of use.
    pub fn rollup(&self, outputs: &[Self]) -> Rollup {
        let position = |wanted: &Identity| outputs.iter().position(|output| output.quantity == *wanted);
        let sum_at = |wanted: &Identity| {
            position(wanted).filter(|index| outputs[*index].nature == Nature::Sum && outputs[*index].factor.is_normal())
        };
        let known = match &self.nature {
            Nature::Constant(_) | Nature::TotalLabel | Nature::Values => Some(Rollup::Values),
            Nature::Sum => Some(Rollup::Sum),
            Nature::Share { within } if within.is_empty() => Some(Rollup::Sum),
            Nature::Share { within } => {
                within.iter().map(position).collect::<Option<Vec<usize>>>().map(|within| Rollup::Share { within })
            }
            Nature::Least => Some(Rollup::Least),
            Nature::Greatest => Some(Rollup::Greatest),
            Nature::Mean { count } => sum_at(count).map(|count| Rollup::Mean { count }),
            Nature::Ratio { numerator, denominator } => match (sum_at(numerator), sum_at(denominator)) {
                (Some(numerator), Some(denominator)) => {
                    let factor = self.factor * outputs[denominator].factor / outputs[numerator].factor;
                    factor.is_finite().then_some(Rollup::Ratio { numerator, denominator, factor })
                }
                _ => None,
            },
            Nature::Overall { .. } | Nature::Never(_) => None,
        };
        known.unwrap_or(Rollup::Never(self.nature.statistic()))
    }
}
