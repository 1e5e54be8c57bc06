//! Least squares, from the moments alone.

use super::{
    distributions::{OUTSIDE_INTERVAL, t_critical, t_two_sided},
    moments::Moments,
    record::{Cell, Record, numbers},
    sample::Sample,
};
use crate::{Result, refuse};
use nalgebra::{DMatrix, DVector};

/// Variance inflation from which predictors are said to overlap, and from which they count as the same.
const OVERLAPPING: f64 = 10.0;
const INDISTINGUISHABLE: f64 = 1e11;
const ROWS_PER_PREDICTOR: f64 = 10.0;

/// What the rows call the intercept and the predictors.
pub(super) fn term_names(sample: &Sample, predictors: usize) -> Vec<String> {
    let name = |position: usize| sample.terms.get(position).cloned().unwrap_or_else(|| format!("x{position}"));
    std::iter::once("intercept".into()).chain((1..=predictors).map(name)).collect()
}

/// The inverse of the predictors' sums of products. They are the columns from the second on.
pub(super) fn inverse_products(sample: &Sample, moments: &Moments) -> Result<DMatrix<f64>> {
    let predictors = moments.means.len() - 1;
    let function = sample.function;
    let lengths: Vec<f64> = (1..=predictors).map(|column| moments.product(column, column).sqrt()).collect();
    if let Some(constant) = lengths.iter().position(|length| *length == 0.0) {
        let name = &term_names(sample, predictors)[constant + 1];
        refuse!(Value, "{function} cannot use {name}, which is the same in every row. Leave it out.");
    }
    // Correlations are inverted, so that the predictors' units do not matter.
    let scale = DMatrix::from_fn(predictors, predictors, |row, column| lengths[row] * lengths[column]);
    let products = DMatrix::from_fn(predictors, predictors, |row, column| moments.product(row + 1, column + 1));
    let inverse = products.component_div(&scale).cholesky().map(|factors| factors.inverse());
    let Some(inverse) = inverse.filter(|inverse| inverse.diagonal().max() < INDISTINGUISHABLE) else {
        refuse!(Value, "{function} cannot tell its predictors apart, as one follows from the others. Leave one out.");
    };
    if inverse.diagonal().max() > OVERLAPPING {
        sample.remark("some predictors are strongly correlated, so their separate estimates are unsteady.");
    }
    Ok(inverse.component_div(&scale))
}

pub(super) fn regression(sample: &Sample) -> Result<Vec<Record>> {
    let predictors = sample.whole(3)?.moments.means.len() - 1;
    let moments = sample.whole(predictors + 2)?.moments;
    let inverse = inverse_products(sample, moments)?;
    let with_outcome = DVector::from_fn(predictors, |row, _| moments.product(0, row + 1));
    let means = DVector::from_row_slice(&moments.means[1..]);
    let slopes = &inverse * &with_outcome;
    let unexplained = (moments.squares() - slopes.dot(&with_outcome)).max(0.0);
    let freedom = moments.count - predictors as f64 - 1.0;
    if moments.squares() == 0.0 {
        sample.remark_no_spread();
    } else if moments.count < ROWS_PER_PREDICTOR * predictors as f64 {
        sample.remark("there are fewer than 10 rows for each predictor, so the fit looks better than it is.");
    }
    let mut estimates = vec![moments.mean() - slopes.dot(&means)];
    estimates.extend(slopes.iter());
    let mut variance_factors = vec![1.0 / moments.count + means.dot(&(&inverse * &means))];
    variance_factors.extend(inverse.diagonal().iter());
    let critical = t_critical(OUTSIDE_INTERVAL, freedom);
    let mut records = Vec::new();
    for (position, term) in term_names(sample, predictors).into_iter().enumerate() {
        let estimate = estimates[position];
        let standard_error = (variance_factors[position] * unexplained / freedom).sqrt();
        let p_value = if moments.squares() == 0.0 { f64::NAN } else { t_two_sided(estimate / standard_error, freedom) };
        let margin = critical * standard_error;
        let r_squared = 1.0 - unexplained / moments.squares();
        let mut record = vec![Cell::Text(term)];
        record.extend(numbers(&[estimate, standard_error, p_value, r_squared, estimate - margin, estimate + margin]));
        record.push(Cell::Count(moments.count));
        records.push(record);
    }
    Ok(records)
}
