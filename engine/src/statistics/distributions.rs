//! Tail probabilities. Each is computed in its tail, so that a tiny p-value keeps its digits.

use statrs::function::{beta::checked_beta_reg, erf::erfc, erf::erfc_inv, gamma::checked_gamma_ur};
use std::f64::consts::SQRT_2;

/// What lies outside a 95% interval.
pub(super) const OUTSIDE_INTERVAL: f64 = 0.05;

pub(super) fn normal_upper_tail(z: f64) -> f64 {
    0.5 * erfc(z / SQRT_2)
}

pub(super) fn normal_two_sided(z: f64) -> f64 {
    2.0 * normal_upper_tail(z.abs())
}

/// The value with `probability` below it.
pub(super) fn normal_quantile(probability: f64) -> f64 {
    -SQRT_2 * erfc_inv(2.0 * probability)
}

pub(super) fn t_two_sided(t: f64, freedom: f64) -> f64 {
    f_upper_tail(t * t, 1.0, freedom)
}

/// The t that has this two-sided p-value. statrs's own inverse may not end for many degrees of freedom.
pub(super) fn t_critical(p_value: f64, freedom: f64) -> f64 {
    if freedom.is_nan() {
        return f64::NAN;
    }
    let mut low: f64 = 1e-3;
    let mut high: f64 = 1e9;
    for _ in 0..48 {
        let middle = (low * high).sqrt();
        if t_two_sided(middle, freedom) > p_value {
            low = middle;
        } else {
            high = middle;
        }
    }
    high
}

pub(super) fn f_upper_tail(f: f64, between: f64, within: f64) -> f64 {
    if f.is_nan() || within.is_nan() {
        return f64::NAN;
    }
    checked_beta_reg(within / 2.0, between / 2.0, within / (within + between * f)).unwrap_or(f64::NAN)
}

pub(super) fn chi_square_upper_tail(statistic: f64, freedom: f64) -> f64 {
    if statistic <= 0.0 {
        return 1.0;
    }
    checked_gamma_ur(freedom / 2.0, statistic / 2.0).unwrap_or(f64::NAN)
}
