//! Numbers that describe the shape of one column. Like `stddev`, each is null for too few rows.

use super::{moments::Moments, sample::Sample};

pub(super) fn median(values: &mut [f64]) -> f64 {
    if values.is_empty() {
        return f64::NAN;
    }
    let is_even = values.len().is_multiple_of(2);
    let (below, middle, _) = values.select_nth_unstable_by(values.len() / 2, f64::total_cmp);
    if is_even { below.iter().copied().fold(f64::MIN, f64::max).midpoint(*middle) } else { *middle }
}

pub(super) fn median_absolute_deviation(mut values: Vec<f64>) -> f64 {
    let centre = median(&mut values);
    for value in &mut values {
        *value = (*value - centre).abs();
    }
    median(&mut values)
}

fn of_moments(sample: &Sample, fewest_rows: f64, measure: impl Fn(&Moments) -> f64) -> f64 {
    match sample.groups.first() {
        Some(group) if group.count() >= fewest_rows => measure(group.moments),
        _ => f64::NAN,
    }
}

fn excess_kurtosis(moments: &Moments) -> f64 {
    moments.count * moments.fourth_powers / moments.squares().powi(2) - 3.0
}

pub(super) fn skewness_pop(sample: &Sample) -> f64 {
    of_moments(sample, 1.0, Moments::skewness)
}

pub(super) fn kurtosis_pop(sample: &Sample) -> f64 {
    of_moments(sample, 1.0, excess_kurtosis)
}

/// As in pandas, which gives 0 for a constant. So does the next.
pub(super) fn skewness(sample: &Sample) -> f64 {
    of_moments(sample, 3.0, |moments| {
        let count = moments.count;
        if moments.squares() == 0.0 { 0.0 } else { moments.skewness() * (count * (count - 1.0)).sqrt() / (count - 2.0) }
    })
}

pub(super) fn kurtosis(sample: &Sample) -> f64 {
    of_moments(sample, 4.0, |moments| {
        if moments.squares() == 0.0 {
            return 0.0;
        }
        let count = moments.count;
        ((count + 1.0) * excess_kurtosis(moments) + 6.0) * (count - 1.0) / ((count - 2.0) * (count - 3.0))
    })
}

pub(super) fn mad(sample: &Sample) -> f64 {
    sample.groups.first().map_or(f64::NAN, |group| median_absolute_deviation(group.column(0)))
}
