//! Patterns that repeat, and how long they are.

use super::regular::Series;

/// A longer season is seen too seldom to learn each of its periods apart.
const LONGEST_EXACT_SEASON: usize = 200;
const LONGEST_SEARCHED: usize = 60;
const FEWEST_REPEATS_SEARCHED: usize = 4;
const LEAST_AUTOCORRELATION: f64 = 0.4;

/// The seasons worth trying, the shortest first. Each must have been seen twice.
pub(super) fn candidate_seasons(series: &Series) -> Vec<usize> {
    let mut lengths = series.frequency.calendar_seasons();
    lengths.retain(|length| 2 * length <= series.values.len());
    if let Some(found) = strongest_repeat(&series.values)
        && !lengths.iter().any(|length| *length <= LONGEST_SEARCHED && found.is_multiple_of(*length))
        && !lengths.contains(&found)
    {
        lengths.push(found);
    }
    lengths.sort_unstable();
    lengths
}

/// The lag, after the first trough, at which the series without its trend is most like itself.
fn strongest_repeat(values: &[f64]) -> Option<usize> {
    let longest = LONGEST_SEARCHED.min(values.len() / FEWEST_REPEATS_SEARCHED);
    let slope = slope_within_seasons(values, &vec![true; values.len()], 1);
    let mut flat: Vec<f64> = values.iter().enumerate().map(|(time, value)| value - slope * time as f64).collect();
    let level = mean(&flat);
    for value in &mut flat {
        *value -= level;
    }
    let covariance = |lag: usize| flat.iter().zip(&flat[lag..]).map(|(early, late)| early * late).sum::<f64>();
    let correlations: Vec<f64> = (0..=longest).map(|lag| covariance(lag) / covariance(0)).collect();
    let trough = correlations.iter().position(|correlation| *correlation < 0.0)?;
    let best = correlations[trough..].iter().copied().fold(0.0, f64::max);
    // A multiple of the season is as good as the season, so the first close peak wins.
    let is_peak = |lag: &usize| correlations.get(lag + 1).is_none_or(|next| *next <= correlations[*lag]);
    (trough..=longest).filter(is_peak).find(|lag| correlations[*lag] > LEAST_AUTOCORRELATION.max(0.85 * best))
}

pub(super) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The mean of the known values at each place in a season. A place with none gives NaN.
fn means_by_place(values: impl Iterator<Item = f64>, is_known: &[bool], length: usize) -> Vec<f64> {
    let mut sums = vec![0.0; length];
    let mut counts = vec![0.0; length];
    for (time, value) in values.enumerate() {
        if is_known[time] && !value.is_nan() {
            sums[time % length] += value;
            counts[time % length] += 1.0;
        }
    }
    sums.iter().zip(counts).map(|(sum, count)| sum / count).collect()
}

/// The least-squares trend, comparing only periods at the same place in the season.
pub(super) fn slope_within_seasons(values: &[f64], is_known: &[bool], length: usize) -> f64 {
    let mean_times = means_by_place((0..values.len()).map(|time| time as f64), is_known, length);
    let mean_values = means_by_place(values.iter().copied(), is_known, length);
    let mut products = 0.0;
    let mut squares = 0.0;
    for (time, value) in values.iter().enumerate().filter(|(time, _)| is_known[*time]) {
        let distance = time as f64 - mean_times[time % length];
        products += distance * (value - mean_values[time % length]);
        squares += distance * distance;
    }
    if squares > 0.0 { products / squares } else { 0.0 }
}

/// What each place in the season adds to the trend. These add up to nothing.
pub(super) fn seasonal_pattern(values: &[f64], is_known: &[bool], length: usize) -> Vec<f64> {
    let trend = if values.len() >= 4 * length {
        centred_averages(values, length)
    } else {
        let slope = slope_within_seasons(values, is_known, length);
        (0..values.len()).map(|time| slope * time as f64).collect()
    };
    let mut pattern = means_by_place(values.iter().zip(trend).map(|(value, trend)| value - trend), is_known, length);
    let seen: Vec<f64> = pattern.iter().copied().filter(|effect| !effect.is_nan()).collect();
    let level = mean(&seen);
    for effect in &mut pattern {
        *effect = if effect.is_nan() { 0.0 } else { *effect - level };
    }
    if length > LONGEST_EXACT_SEASON { smoothed(&pattern) } else { pattern }
}

/// The mean of one whole season around each period, or NaN too near the ends.
fn centred_averages(values: &[f64], length: usize) -> Vec<f64> {
    let mut running = vec![0.0];
    for value in values {
        running.push(running[running.len() - 1] + value);
    }
    let half = length / 2;
    let mut averages = vec![f64::NAN; values.len()];
    for time in half..values.len() - half {
        let mut sum = running[time + half + 1] - running[time - half];
        if length.is_multiple_of(2) {
            sum -= values[time - half].midpoint(values[time + half]);
        }
        averages[time] = sum / length as f64;
    }
    averages
}

/// Each place averaged with those near it, around the end of the season too.
fn smoothed(pattern: &[f64]) -> Vec<f64> {
    let length = pattern.len();
    let thrice = pattern.repeat(3);
    centred_averages(&thrice, length / 13)[length..2 * length].to_vec()
}
