//! `anomalies`: the periods that lie far from what their neighbours and the season suggest.
//!
//! Each period is judged without its own value. The worst are then replaced by what was expected, and the rest are
//! judged again, so that one spike does not make its neighbours look odd.

use super::{
    regular::Series,
    seasons::{candidate_seasons, mean},
};
use crate::{
    Result, bounds,
    statistics::{
        distributions::t_critical,
        record::{Cell, Record, numbers},
        sample::Sample,
        shape::{median, median_absolute_deviation},
    },
};

/// The chance that a series of plain noise has any anomaly.
const FALSE_ALARMS: f64 = 0.01;
/// How many periods on each side show the level, and how many seasons on each side show the pattern.
const NEIGHBOURS: usize = 6;
const MOST_ROUNDS: usize = 50;
/// For normal noise: the standard deviation over the median absolute deviation, and the share of the rows that the
/// median absolute deviation makes use of.
const DEVIATIONS_IN_A_MAD: f64 = 1.4826;
const MAD_EFFICIENCY: f64 = 0.37;
/// Noise counts as proportional when the high values are this many times the low ones.
const PROPORTIONAL_RANGE: f64 = 2.0;

pub(in crate::statistics) fn anomalies(sample: &Sample) -> Result<Vec<Record>> {
    let mut series = Series::of(sample)?;
    if series.ends_in_the_present() {
        series.drop_last();
        sample.remark(&format!("the last {} is not over, so it was left out.", series.frequency.name()));
    }
    let mut values = series.values.clone();
    let in_logarithms = has_proportional_noise(&series);
    if in_logarithms {
        values = values.iter().map(|value| value.ln()).collect();
    }
    let season = best_season(&series, &values);
    let (expected, noise) = settle(&values, &series.is_known, season)?;
    let threshold = threshold(values.len());
    let mut records = Vec::new();
    for (position, value) in values.iter().enumerate() {
        let score = (value - expected[position]) / noise;
        if series.is_known[position] && score.abs() > threshold {
            let expected = if in_logarithms { expected[position].exp() } else { expected[position] };
            let mut record = vec![Cell::Time(series.frequency.time(position) as f64)];
            record.extend(numbers(&[series.values[position], expected, score]));
            records.push(record);
            if position + 1 == values.len() && score < 0.0 {
                sample.remark(&format!("the last {} may be low because it is unfinished.", series.frequency.name()));
            }
        }
    }
    Ok(records)
}

fn threshold(periods: usize) -> f64 {
    t_critical(FALSE_ALARMS / periods as f64, (MAD_EFFICIENCY * periods as f64).max(12.0))
}

/// Whether the misses of the high periods are more like those of the low ones in logarithms than as they are.
fn has_proportional_noise(series: &Series) -> bool {
    let values = &series.values;
    if values.iter().any(|value| *value <= 0.0) {
        return false;
    }
    let expected = expectations(values, best_season(series, values));
    let mut periods: Vec<(f64, f64)> =
        expected.into_iter().zip(values).map(|(level, value)| (level, value - level)).collect();
    periods.sort_by(|first, second| first.0.total_cmp(&second.0));
    let (low, high) = periods.split_at(periods.len() / 2);
    let level = |half: &[(f64, f64)]| half[half.len() / 2].0;
    let miss = |half: &[(f64, f64)]| median(&mut half.iter().map(|period| period.1.abs()).collect::<Vec<_>>());
    let range = level(high) / level(low);
    level(low) > 0.0 && range * range > PROPORTIONAL_RANGE && miss(high) / miss(low) > range.sqrt()
}

/// The season with which the series is missed by least, or 1.
fn best_season(series: &Series, values: &[f64]) -> usize {
    let mean_miss = |season: usize| {
        let expected = expectations(values, season);
        let mut misses: Vec<f64> = values.iter().zip(expected).map(|(value, level)| (value - level).abs()).collect();
        // The worst may be the anomalies. A peak that comes every season is more than those.
        misses.sort_by(f64::total_cmp);
        mean(&misses[..misses.len() - misses.len() / 25])
    };
    let lengths = std::iter::once(1).chain(candidate_seasons(series));
    let scored = lengths.map(|length| (length, mean_miss(length)));
    scored.min_by(|first, second| first.1.total_cmp(&second.1)).map_or(1, |(length, _)| length)
}

/// What is expected of each period, and the standard deviation of the usual misses.
fn settle(values: &[f64], is_known: &[bool], season: usize) -> Result<(Vec<f64>, f64)> {
    let threshold = threshold(values.len());
    let mut cleaned = values.to_vec();
    let mut is_replaced: Vec<bool> = is_known.iter().map(|is_known| !is_known).collect();
    let mut rounds = 0;
    loop {
        bounds::check()?;
        rounds += 1;
        let expected = expectations(&cleaned, season);
        let misses: Vec<f64> = values.iter().zip(&expected).map(|(value, level)| value - level).collect();
        let noise = noise_of(&misses, is_known, values);
        let is_odd = |position: &usize| !is_replaced[*position] && misses[*position].abs() > threshold * noise;
        let odd: Vec<usize> = (0..values.len()).filter(is_odd).collect();
        let has_gaps_to_fill = rounds == 1 && is_known.contains(&false);
        if (odd.is_empty() && !has_gaps_to_fill) || rounds == MOST_ROUNDS {
            return Ok((expected, noise));
        }
        // Of two periods a season apart that disagree, the one that its neighbours do not bear out is the odd one.
        let without_season = expectations(&cleaned, 1);
        let oddness = |position: usize| misses[position].abs() + (values[position] - without_season[position]).abs();
        let worst = odd.iter().map(|position| oddness(*position)).fold(0.0, f64::max);
        for position in odd {
            is_replaced[position] = !has_gaps_to_fill && oddness(position) > 0.8 * worst;
        }
        for position in (0..values.len()).filter(|position| is_replaced[*position]) {
            cleaned[position] = expected[position];
        }
    }
}

fn noise_of(misses: &[f64], is_known: &[bool], values: &[f64]) -> f64 {
    let known: Vec<f64> =
        misses.iter().zip(is_known).filter(|(_, is_known)| **is_known).map(|(miss, _)| *miss).collect();
    let rounding = 1e-9 * values.iter().map(|value| value.abs()).fold(f64::MIN_POSITIVE, f64::max);
    let usual = DEVIATIONS_IN_A_MAD * median_absolute_deviation(known.clone());
    if usual > rounding {
        return usual;
    }
    // Over half of the periods are just as expected, as in a count that is mostly 0.
    let sizes: Vec<f64> = known.iter().map(|miss| miss.abs()).collect();
    (1.25 * mean(&sizes)).max(rounding)
}

/// The trend, plus the season, plus the level of the neighbours once both are taken out.
fn expectations(values: &[f64], season: usize) -> Vec<f64> {
    let lag = season * (values.len() / season / 4).max(1);
    let mut rises: Vec<f64> = values.iter().zip(&values[lag..]).map(|(early, late)| late - early).collect();
    let slope = median(&mut rises) / lag as f64;
    let mut rest: Vec<f64> = values.iter().enumerate().map(|(time, value)| value - slope * time as f64).collect();
    if season > 1 {
        let levels = season_levels(&rest, season);
        let swings: Vec<f64> = rest.iter().zip(levels).map(|(value, level)| value - level).collect();
        for (value, effect) in rest.iter_mut().zip(medians_of_others(&swings, season)) {
            *value -= effect;
        }
    }
    let levels = medians_of_others(&rest, 1);
    (0..values.len()).map(|time| values[time] - rest[time] + levels[time]).collect()
}

/// The mean of one whole season around each period, or of the nearest whole one.
fn season_levels(values: &[f64], season: usize) -> Vec<f64> {
    let mut running = vec![0.0];
    for value in values {
        running.push(running[running.len() - 1] + value);
    }
    let level = |time: usize| {
        let start = time.saturating_sub(season / 2).min(values.len() - season);
        (running[start + season] - running[start]) / season as f64
    };
    (0..values.len()).map(level).collect()
}

/// For each period, the median of those that lie up to [`NEIGHBOURS`] strides before and after it.
fn medians_of_others(values: &[f64], stride: usize) -> Vec<f64> {
    let mut medians = Vec::with_capacity(values.len());
    let mut others = Vec::new();
    for time in 0..values.len() {
        others.clear();
        for distance in (1..=NEIGHBOURS).map(|strides| strides * stride) {
            others.extend(time.checked_sub(distance).map(|earlier| values[earlier]));
            others.extend(values.get(time + distance));
        }
        medians.push(if others.is_empty() { 0.0 } else { median(&mut others) });
    }
    medians
}
