//! The Shapiro-Wilk test, by the approximations that Royston published in 1992 and 1995.

use super::{
    distributions::{normal_quantile, normal_upper_tail},
    record::{Cell, Record},
    sample::Sample,
};
use crate::Result;
use std::f64::consts::PI;

/// Royston fitted the p-value up to so many rows.
const MOST_ROWS: usize = 5000;
/// Corrections to the weights of the largest and the second largest value.
const LARGEST: [f64; 6] = [0.0, 0.221_157, -0.147_981, -2.071_19, 4.434_685, -2.706_056];
const SECOND_LARGEST: [f64; 6] = [0.0, 0.042_981, -0.293_762, -1.752_461, 5.682_633, -3.582_633];

pub(super) fn shapiro_wilk(sample: &Sample) -> Result<Record> {
    let rows = sample.whole(3)?;
    let mut values = rows.column(0);
    values.sort_unstable_by(f64::total_cmp);
    let mut slope = 0.0;
    for (position, weight) in weights(values.len()).iter().enumerate() {
        slope += weight * (values[values.len() - 1 - position] - values[position]);
    }
    let mut statistic = (slope * slope / rows.moments.squares()).min(1.0);
    if rows.moments.squares() == 0.0 {
        sample.remark_no_spread();
        statistic = f64::NAN;
    } else if values.len() > MOST_ROWS {
        sample.remark("past 5,000 rows the p-value is rough, and the slightest departure is significant.");
    }
    Ok(vec![Cell::Number(statistic), Cell::Number(p_value(statistic, rows.count())), Cell::Count(rows.count())])
}

fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

/// For the upper half of the sorted values, the largest first. The lower half has their negatives.
fn weights(count: usize) -> Vec<f64> {
    if count == 3 {
        return vec![0.5_f64.sqrt()];
    }
    let rows = count as f64;
    let expected = |rank: usize| -normal_quantile((rank as f64 - 0.375) / (rows + 0.25));
    let mut weights: Vec<f64> = (1..=count / 2).map(expected).collect();
    let sum_of_squares = |weights: &[f64]| 2.0 * weights.iter().map(|weight| weight * weight).sum::<f64>();
    let length = sum_of_squares(&weights).sqrt();
    let corrections = if count > 5 { &[LARGEST, SECOND_LARGEST][..] } else { &[LARGEST] };
    let (outer, inner) = weights.split_at_mut(corrections.len());
    for (weight, correction) in outer.iter_mut().zip(corrections) {
        *weight = *weight / length + polynomial(correction, 1.0 / rows.sqrt());
    }
    let scale = ((1.0 - sum_of_squares(outer)) / sum_of_squares(inner)).sqrt();
    for weight in inner {
        *weight *= scale;
    }
    weights
}

fn p_value(statistic: f64, rows: f64) -> f64 {
    if statistic.is_nan() {
        return f64::NAN;
    }
    if rows == 3.0 {
        return (6.0 / PI * (statistic.sqrt().asin() - PI / 3.0)).max(0.0);
    }
    let log_shortfall = (1.0 - statistic).ln();
    if rows > 11.0 {
        let mean = polynomial(&[-1.5861, -0.310_82, -0.083_751, 0.003_891_5], rows.ln());
        let deviation = polynomial(&[-0.4803, -0.082_676, 0.003_030_2], rows.ln()).exp();
        return normal_upper_tail((log_shortfall - mean) / deviation);
    }
    let bound = polynomial(&[-2.273, 0.459], rows);
    if log_shortfall >= bound {
        return 0.0;
    }
    let mean = polynomial(&[0.544, -0.399_78, 0.025_054, -0.000_671_4], rows);
    let deviation = polynomial(&[1.3822, -0.778_57, 0.062_767, -0.002_032_2], rows).exp();
    normal_upper_tail((-(bound - log_shortfall).ln() - mean) / deviation)
}
