//! Tests of whether two columns go together.

use super::{
    distributions::{OUTSIDE_INTERVAL, chi_square_upper_tail, normal_quantile, t_two_sided},
    moments::Moments,
    ranks::rank,
    record::{Cell, Record, numbers},
    sample::Sample,
};
use crate::{Result, refuse};
use std::collections::BTreeMap;

/// Cochran's rule allows a fifth of the cells to expect fewer rows.
const FEWEST_EXPECTED: f64 = 5.0;

/// The coefficient and its p-value.
fn correlation(sample: &Sample, moments: &Moments) -> (f64, f64) {
    let coefficient = (moments.product(0, 1) / (moments.product(0, 0) * moments.product(1, 1)).sqrt()).clamp(-1.0, 1.0);
    if coefficient.is_nan() {
        sample.remark_no_spread();
    }
    let freedom = moments.count - 2.0;
    let statistic = coefficient * (freedom / ((1.0 - coefficient) * (1.0 + coefficient))).sqrt();
    (coefficient, t_two_sided(statistic, freedom))
}

pub(super) fn pearson_test(sample: &Sample) -> Result<Record> {
    let moments = sample.whole(3)?.moments;
    let (coefficient, p_value) = correlation(sample, moments);
    let margin = normal_quantile(1.0 - OUTSIDE_INTERVAL / 2.0) / (moments.count - 3.0).sqrt();
    let low = (coefficient.atanh() - margin).tanh();
    let high = (coefficient.atanh() + margin).tanh();
    let mut record = numbers(&[coefficient, p_value, low, high]);
    record.push(Cell::Count(moments.count));
    Ok(record)
}

pub(super) fn spearman_test(sample: &Sample) -> Result<Record> {
    let rows = sample.whole(3)?;
    let mut moments = Moments::new(2);
    for (first, second) in rank(&rows.column(0)).ranks.into_iter().zip(rank(&rows.column(1)).ranks) {
        moments.add(&[first, second]);
    }
    let (coefficient, p_value) = correlation(sample, &moments);
    Ok(vec![Cell::Number(coefficient), Cell::Number(p_value), Cell::Count(moments.count)])
}

/// The rows with each value of one of the two columns.
fn totals<'a>(sample: &'a Sample, position: usize) -> BTreeMap<&'a str, f64> {
    let mut totals = BTreeMap::new();
    for group in &sample.groups {
        *totals.entry(group.labels[position].as_str()).or_default() += group.count();
    }
    totals
}

/// Only the pairs of values that occur are visited, so two columns of many values cost no more than their rows.
pub(super) fn chi_square(sample: &Sample) -> Result<Record> {
    sample.need_rows(2)?;
    let first_totals = totals(sample, 0);
    let second_totals = totals(sample, 1);
    if first_totals.len() < 2 || second_totals.len() < 2 {
        refuse!(Value, "chi_square needs at least two values in each column. Use count with GROUP BY to see them.");
    }
    let count = sample.count();
    let mut statistic = 0.0;
    let mut expected_so_far = 0.0;
    for group in &sample.groups {
        let expected = first_totals[group.labels[0].as_str()] * second_totals[group.labels[1].as_str()] / count;
        statistic += (group.count() - expected).powi(2) / expected;
        expected_so_far += expected;
    }
    let cells = first_totals.len() as f64 * second_totals.len() as f64;
    if (sample.groups.len() as f64) < cells {
        // An empty cell adds just what it was expected to hold.
        statistic += count - expected_so_far;
    }
    if small_cells(&first_totals, &second_totals, count) > cells / 5.0 {
        sample.remark("many combinations are expected in fewer than 5 rows, so the p-value is rough.");
    }
    let freedom = (first_totals.len() as f64 - 1.0) * (second_totals.len() as f64 - 1.0);
    let cramers_v = (statistic / count / (first_totals.len().min(second_totals.len()) as f64 - 1.0)).sqrt();
    let mut record = numbers(&[statistic, chi_square_upper_tail(statistic, freedom), freedom, cramers_v]);
    record.push(Cell::Count(count));
    Ok(record)
}

fn small_cells(first_totals: &BTreeMap<&str, f64>, second_totals: &BTreeMap<&str, f64>, count: f64) -> f64 {
    let mut ascending: Vec<f64> = second_totals.values().copied().collect();
    ascending.sort_by(f64::total_cmp);
    let small_in = |total: &f64| ascending.partition_point(|other| total * other / count < FEWEST_EXPECTED) as f64;
    first_totals.values().map(small_in).sum()
}
