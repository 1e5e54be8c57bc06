//! Tests of means and of proportions.

use super::{
    distributions::{OUTSIDE_INTERVAL, f_upper_tail, normal_quantile, normal_two_sided, t_critical, t_two_sided},
    moments::Moments,
    record::{Cell, Record, numbers},
    sample::{Group, Sample},
};
use crate::{Result, refuse};

/// A normal approximation wants so many rows of each outcome.
const FEWEST_OF_AN_OUTCOME: f64 = 5.0;

/// `statistic`, `df`, `p_value`, `low` and `high` of an estimate that is tested against `expected`.
fn t_record(sample: &Sample, estimate: f64, expected: f64, standard_error: f64, freedom: f64) -> Record {
    if standard_error == 0.0 {
        sample.remark_no_spread();
        return numbers(&[f64::NAN; 5]);
    }
    let statistic = (estimate - expected) / standard_error;
    let margin = t_critical(OUTSIDE_INTERVAL, freedom) * standard_error;
    numbers(&[statistic, freedom, t_two_sided(statistic, freedom), estimate - margin, estimate + margin])
}

/// Cochran's rule: the mean is close to normal from 25 times the squared skewness in rows.
fn remark_on_skew(sample: &Sample, groups: &[&Moments], instead: &str) {
    let is_too_skewed =
        |group: &&Moments| group.skewness().abs() > 1.0 && group.count < 25.0 * group.skewness().powi(2);
    if groups.iter().any(is_too_skewed) {
        sample.remark(&format!("the values are too skewed for so few rows, so the p-value is rough. {instead}"));
    }
}

fn counts_and_labels(sample: &Sample, [first, second]: [&Group; 2]) -> Record {
    vec![Cell::Count(sample.count()), Cell::Text(first.label()), Cell::Text(second.label())]
}

pub(super) fn t_test(sample: &Sample) -> Result<Record> {
    let groups = sample.two_groups("anova(x, group)", "Use t_test_one(x, mean).")?;
    let [first, second] = groups.map(|group| group.moments);
    if first.count < 2.0 || second.count < 2.0 {
        refuse!(
            Value,
            "t_test needs at least 2 rows in each group. To compare with one value, use t_test_one(x, mean)."
        );
    }
    remark_on_skew(sample, &[first, second], "Check with mann_whitney.");
    let first_share = first.variance() / first.count;
    let second_share = second.variance() / second.count;
    let freedom = (first_share + second_share).powi(2)
        / (first_share.powi(2) / (first.count - 1.0) + second_share.powi(2) / (second.count - 1.0));
    let difference = first.mean() - second.mean();
    let pooled_deviation = ((first.squares() + second.squares()) / (sample.count() - 2.0)).sqrt();
    let mut record = t_record(sample, difference, 0.0, (first_share + second_share).sqrt(), freedom);
    record.extend(numbers(&[difference, difference / pooled_deviation]));
    record.extend(counts_and_labels(sample, groups));
    Ok(record)
}

pub(super) fn t_test_one(sample: &Sample) -> Result<Record> {
    let moments = sample.whole(2)?.moments;
    if moments.product(1, 1) > 0.0 {
        refuse!(Value, "t_test_one compares with one number. To compare two columns, use t_test_paired(a, b).");
    }
    remark_on_skew(sample, &[moments], "Look at the median too.");
    Ok(one_mean_record(sample, moments, moments.means[1]))
}

/// Its one column holds the differences.
pub(super) fn t_test_paired(sample: &Sample) -> Result<Record> {
    let moments = sample.whole(2)?.moments;
    remark_on_skew(sample, &[moments], "Look at the median difference too.");
    Ok(one_mean_record(sample, moments, 0.0))
}

fn one_mean_record(sample: &Sample, moments: &Moments, expected: f64) -> Record {
    let deviation = moments.variance().sqrt();
    let difference = moments.mean() - expected;
    let mut record = t_record(sample, moments.mean(), expected, deviation / moments.count.sqrt(), moments.count - 1.0);
    record.extend(numbers(&[difference, difference / deviation]));
    record.push(Cell::Count(moments.count));
    record
}

/// The test pools the groups, and the interval does not.
pub(super) fn proportion_test(sample: &Sample) -> Result<Record> {
    let groups = sample.two_groups("chi_square(success, group)", "Give it the rows of both groups.")?;
    let [first, second] = groups.map(|group| group.moments);
    let pooled = (first.mean() * first.count + second.mean() * second.count) / sample.count();
    let difference = first.mean() - second.mean();
    let statistic = difference / (pooled * (1.0 - pooled) * (1.0 / first.count + 1.0 / second.count)).sqrt();
    if statistic.is_nan() {
        sample.remark_no_spread();
    } else if pooled.min(1.0 - pooled) * first.count.min(second.count) < FEWEST_OF_AN_OUTCOME {
        sample.remark("a group has too few successes or failures, so the p-value is rough.");
    }
    let variance = |group: &Moments| group.mean() * (1.0 - group.mean()) / group.count;
    let margin = normal_quantile(1.0 - OUTSIDE_INTERVAL / 2.0) * (variance(first) + variance(second)).sqrt();
    let p_value = normal_two_sided(statistic);
    let mut record = numbers(&[statistic, p_value, difference - margin, difference + margin, difference]);
    record.extend(counts_and_labels(sample, groups));
    Ok(record)
}

pub(super) fn anova(sample: &Sample) -> Result<Record> {
    let groups: Vec<&Moments> = sample.several_groups()?.iter().map(|group| group.moments).collect();
    let mut all = Moments::new(1);
    for group in &groups {
        all.merge(group);
    }
    let between: f64 = groups.iter().map(|group| group.count * (group.mean() - all.mean()).powi(2)).sum();
    let within: f64 = groups.iter().map(|group| group.squares()).sum();
    let between_freedom = groups.len() as f64 - 1.0;
    let within_freedom = all.count - groups.len() as f64;
    let mut statistic = (between / between_freedom) / (within / within_freedom);
    let variances = || groups.iter().filter(|group| group.count > 2.0).map(|group| group.variance());
    if within == 0.0 {
        sample.remark_no_spread();
        statistic = f64::NAN;
    } else if variances().fold(0.0, f64::max) > 4.0 * variances().fold(f64::INFINITY, f64::min) {
        sample.remark("one group varies over twice as much as another, so the p-value is rough. Check with t_test.");
    }
    remark_on_skew(sample, &groups, "Check with kruskal_wallis.");
    let p_value = f_upper_tail(statistic, between_freedom, within_freedom);
    let mut record = numbers(&[statistic, p_value, between / (between + within)]);
    record.extend([Cell::Count(all.count), Cell::Count(groups.len() as f64)]);
    Ok(record)
}
