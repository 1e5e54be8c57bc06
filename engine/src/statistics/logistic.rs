//! Logistic regression, by Newton's method on standardized predictors.

use super::{
    distributions::{OUTSIDE_INTERVAL, normal_quantile, normal_two_sided},
    record::{Cell, Record, numbers},
    regression::{inverse_products, term_names},
    sample::{Group, Sample},
};
use crate::{Result, bounds, refuse};
use nalgebra::{DMatrix, DVector};

const MOST_STEPS: usize = 35;
const SETTLED: f64 = 1e-9;
const EVENTS_PER_PREDICTOR: f64 = 10.0;
const ROWS_BETWEEN_CHECKS: usize = 10_000;

pub(super) fn logistic_regression(sample: &Sample) -> Result<Vec<Record>> {
    let predictors = sample.whole(3)?.moments.means.len() - 1;
    let rows = sample.whole(predictors + 2)?;
    let moments = rows.moments;
    if moments.squares() == 0.0 {
        refuse!(Value, "logistic_regression needs rows of both outcomes, and all have the same. Use more rows.");
    }
    inverse_products(sample, moments)?;
    if moments.count * moments.mean().min(1.0 - moments.mean()) < EVENTS_PER_PREDICTOR * predictors as f64 {
        sample.remark("the rarer outcome has fewer than 10 rows for each predictor, so the estimates are rough.");
    }
    let deviations: Vec<f64> =
        (0..=predictors).map(|column| (moments.product(column, column) / moments.count).sqrt()).collect();
    let (standardized, standardized_covariance) = fit(rows, &deviations)?;
    let mut to_units = DMatrix::identity(predictors + 1, predictors + 1);
    for column in 1..=predictors {
        to_units[(column, column)] = 1.0 / deviations[column];
        to_units[(0, column)] = -moments.means[column] / deviations[column];
    }
    let estimates = &to_units * standardized;
    let covariance = &to_units * standardized_covariance * to_units.transpose();
    let mut records = Vec::new();
    for (position, term) in term_names(sample, predictors).into_iter().enumerate() {
        let estimate = estimates[position];
        let standard_error = covariance[(position, position)].sqrt();
        let p_value = normal_two_sided(estimate / standard_error);
        let margin = normal_quantile(1.0 - OUTSIDE_INTERVAL / 2.0) * standard_error;
        let mut record = vec![Cell::Text(term)];
        record.extend(numbers(&[estimate, standard_error, p_value, estimate.exp()]));
        record.extend([Cell::Number(estimate - margin), Cell::Number(estimate + margin), Cell::Count(moments.count)]);
        records.push(record);
    }
    Ok(records)
}

/// The coefficients and their covariance.
fn fit(rows: &Group, deviations: &[f64]) -> Result<(DVector<f64>, DMatrix<f64>)> {
    let mut coefficients = DVector::zeros(deviations.len());
    for _ in 0..MOST_STEPS {
        let (gradient, information) = derivatives(rows, deviations, coefficients.as_slice())?;
        let Some(factors) = information.cholesky() else { break };
        let step = factors.solve(&gradient);
        coefficients += &step;
        if step.amax() < SETTLED {
            return Ok((coefficients, factors.inverse()));
        }
    }
    refuse!(
        Value,
        "logistic_regression has no finite answer, as the predictors tell the outcomes apart perfectly. Leave out the \
         predictor that gives the outcome away, or compare with chi_square or mann_whitney."
    );
}

/// The slope of the log-likelihood, and its curvature.
fn derivatives(rows: &Group, deviations: &[f64], coefficients: &[f64]) -> Result<(DVector<f64>, DMatrix<f64>)> {
    let size = deviations.len();
    let mut gradient = vec![0.0; size];
    let mut information = vec![0.0; size * size];
    let mut terms = vec![1.0; size];
    for (number, row) in rows.rows.chunks(size).enumerate() {
        if number.is_multiple_of(ROWS_BETWEEN_CHECKS) {
            bounds::check()?;
        }
        let mut log_odds = coefficients[0];
        for column in 1..size {
            terms[column] = (row[column] - rows.moments.means[column]) / deviations[column];
            log_odds += coefficients[column] * terms[column];
        }
        // Each from its own side, so that a chance close to 1 does not look like a perfect fit.
        let success = 1.0 / (1.0 + (-log_odds).exp());
        let failure = 1.0 / (1.0 + log_odds.exp());
        let surprise = if row[0] == 1.0 { failure } else { -success };
        for first in 0..size {
            gradient[first] += surprise * terms[first];
            for second in 0..size {
                information[first * size + second] += success * failure * terms[first] * terms[second];
            }
        }
    }
    Ok((DVector::from_vec(gradient), DMatrix::from_vec(size, size, information)))
}
