//! What a statistic gives.

/// One value of a record. A number that is not finite becomes null.
#[derive(Debug, Clone)]
pub(super) enum Cell {
    Number(f64),
    Count(f64),
    Text(String),
    /// In the unit of the sample's times.
    Time(f64),
}

/// The values, in the order of the definition's fields.
pub(super) type Record = Vec<Cell>;

pub(super) fn numbers(values: &[f64]) -> Record {
    values.iter().copied().map(Cell::Number).collect()
}
