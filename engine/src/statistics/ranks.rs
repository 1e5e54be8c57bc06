//! Tests that compare groups by the ranks of their values.

use super::{
    distributions::{chi_square_upper_tail, normal_upper_tail},
    record::{Cell, Record, numbers},
    sample::Sample,
};
use crate::Result;

/// The p-values here are approximations, which want so many rows in a group.
const SMALL_GROUP: f64 = 5.0;

pub(super) struct Ranking {
    /// From 1, in the order of the values. Equal values share the mean of their ranks.
    pub ranks: Vec<f64>,
    /// The share of the ranks' variance that ties leave.
    tie_correction: f64,
}

pub(super) fn rank(values: &[f64]) -> Ranking {
    let mut sorted: Vec<(f64, usize)> = values.iter().copied().zip(0..).collect();
    sorted.sort_unstable_by(|first, second| first.0.total_cmp(&second.0));
    let mut ranks = vec![0.0; values.len()];
    let mut tied = 0.0;
    let mut below = 0.0;
    for equals in sorted.chunk_by(|first, second| first.0 == second.0) {
        let count = equals.len() as f64;
        for (_, position) in equals {
            ranks[*position] = below + (count + 1.0) / 2.0;
        }
        tied += count.powi(3) - count;
        below += count;
    }
    Ranking { ranks, tie_correction: 1.0 - tied / (below.powi(3) - below) }
}

/// The sum of each group's ranks among all rows, and the correction for ties.
fn rank_sums(sample: &Sample) -> (Vec<f64>, f64) {
    let values: Vec<f64> = sample.groups.iter().flat_map(|group| group.rows).copied().collect();
    let ranking = rank(&values);
    if ranking.tie_correction == 0.0 {
        sample.remark_no_spread();
    } else if sample.groups.iter().any(|group| group.count() < SMALL_GROUP) {
        sample.remark("a group has fewer than 5 rows, so the p-value is rough.");
    }
    let mut ranks = ranking.ranks.iter();
    let sums = sample.groups.iter().map(|group| ranks.by_ref().take(group.rows.len()).sum()).collect();
    (sums, ranking.tie_correction)
}

pub(super) fn mann_whitney(sample: &Sample) -> Result<Record> {
    let [first, second] = sample.two_groups("kruskal_wallis(x, group)", "Give it the rows of both groups.")?;
    let (sums, tie_correction) = rank_sums(sample);
    let pairs = first.count() * second.count();
    let statistic = sums[0] - first.count() * (first.count() + 1.0) / 2.0;
    let deviation = (pairs * (sample.count() + 1.0) / 12.0 * tie_correction).sqrt();
    let z = ((statistic - pairs / 2.0).abs() - 0.5) / deviation;
    let p_value = if deviation == 0.0 { f64::NAN } else { (2.0 * normal_upper_tail(z)).min(1.0) };
    let mut record = numbers(&[statistic, p_value, 2.0 * statistic / pairs - 1.0]);
    record.extend([Cell::Count(sample.count()), Cell::Text(first.label()), Cell::Text(second.label())]);
    Ok(record)
}

pub(super) fn kruskal_wallis(sample: &Sample) -> Result<Record> {
    let groups = sample.several_groups()?;
    let (sums, tie_correction) = rank_sums(sample);
    let count = sample.count();
    let mut spread = 0.0;
    for (group, sum) in groups.iter().zip(sums) {
        spread += group.count() * (sum / group.count() - (count + 1.0) / 2.0).powi(2);
    }
    let statistic = 12.0 * spread / (count * (count + 1.0)) / tie_correction;
    let p_value = chi_square_upper_tail(statistic, groups.len() as f64 - 1.0);
    let mut record = numbers(&[statistic, p_value, statistic / (count - 1.0)]);
    record.extend([Cell::Count(count), Cell::Count(groups.len() as f64)]);
    Ok(record)
}
