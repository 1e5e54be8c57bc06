//! Tries methods on the series' own past: each forecasts from earlier points, and is scored on what came next.

use super::{
    methods::{Method, Trend},
    regular::Series,
    seasons::{candidate_seasons, mean},
};
use crate::{
    Result, bounds, refuse,
    statistics::distributions::{OUTSIDE_INTERVAL, t_critical},
};

const MOST_ORIGINS: usize = 12;
/// A method replaces a simpler one only if its error is at most this share of that one's.
const WORTHWHILE: f64 = 0.95;
/// The best of many methods was partly lucky, so its errors understate those to come.
const SELECTION_ALLOWANCE: f64 = 1.1;

/// A forecast of a known value.
struct Attempt {
    /// 1 for the next period.
    ahead: usize,
    predicted: f64,
    actual: f64,
}

pub(super) struct Trial {
    pub method: Method,
    attempts: Vec<Attempt>,
    /// The mean absolute error.
    pub error: f64,
}

pub(super) struct Choice {
    pub best: Trial,
    /// Repeating the last season.
    pub naive: Trial,
}

struct Backtest<'a> {
    series: &'a Series,
    /// How many periods each forecast may see.
    origins: Vec<usize>,
    periods: usize,
}

pub(super) fn choose(series: &Series, periods: usize) -> Result<Choice> {
    let seasons = candidate_seasons(series);
    let length = series.values.len();
    let longest = seasons.last().copied().unwrap_or(0);
    let first_origin = (length / 2).max(longest + longest / 3).min(length - 2);
    let stride = (length - first_origin).div_ceil(MOST_ORIGINS);
    let backtest = Backtest { series, origins: (first_origin..length).step_by(stride).collect(), periods };
    let mut best: Option<Trial> = None;
    for method in quick_methods(series, &seasons) {
        best = better(best, backtest.run(method)?);
    }
    // Smoothing is slow to fit, so it is tried only with the seasons that did best.
    if let Some(Method::Fit { seasons, in_logarithms, .. }) = best.as_ref().map(|trial| trial.method.clone()) {
        best = better(best, backtest.run(Method::Fit { trend: Trend::Smoothing, seasons, in_logarithms })?);
    }
    let repeat = Method::Repeat(seasons.first().copied().unwrap_or(1));
    best = better(best, backtest.run(repeat.clone())?);
    match (best, backtest.run(repeat)?) {
        (Some(best), Some(naive)) => Ok(Choice { best, naive }),
        _ => refuse!(Value, "No method of forecasting could be fitted to the series."),
    }
}

/// The simplest first.
fn quick_methods(series: &Series, seasons: &[usize]) -> Vec<Method> {
    let mut combinations = vec![Vec::new()];
    combinations.extend(seasons.iter().map(|length| vec![*length]));
    if seasons.len() > 1 {
        combinations.push(seasons.to_vec());
    }
    let is_positive = series.values.iter().all(|value| *value > 0.0);
    let mut methods = Vec::new();
    for seasons in combinations {
        for trend in [Trend::Average, Trend::Line, Trend::RecentLevel, Trend::Drift] {
            methods.push(Method::Fit { trend, seasons: seasons.clone(), in_logarithms: false });
            if is_positive && (trend == Trend::Line || !seasons.is_empty()) {
                methods.push(Method::Fit { trend, seasons: seasons.clone(), in_logarithms: true });
            }
        }
    }
    methods
}

fn better(so_far: Option<Trial>, challenger: Option<Trial>) -> Option<Trial> {
    match (so_far, challenger) {
        (Some(so_far), Some(challenger)) if challenger.error < WORTHWHILE * so_far.error => Some(challenger),
        (so_far, challenger) => so_far.or(challenger),
    }
}

impl Backtest<'_> {
    fn run(&self, method: Method) -> Result<Option<Trial>> {
        let Series { values, is_known, .. } = self.series;
        let mut attempts = Vec::new();
        for origin in self.origins.iter().copied() {
            bounds::check()?;
            let periods = self.periods.min(values.len() - origin);
            let Some(predictions) = method.predict(&values[..origin], &is_known[..origin], periods) else {
                return Ok(None);
            };
            for (step, predicted) in predictions.into_iter().enumerate() {
                if is_known[origin + step] {
                    attempts.push(Attempt { ahead: step + 1, predicted, actual: values[origin + step] });
                }
            }
        }
        let misses: Vec<f64> = attempts.iter().map(|attempt| (attempt.predicted - attempt.actual).abs()).collect();
        let error = mean(&misses);
        Ok(error.is_finite().then_some(Trial { method, attempts, error }))
    }
}

impl Trial {
    /// Half the width of the 95% band for each of the next `periods`, in logarithms if the method is.
    ///
    /// The squared errors are fitted by a line that does not fall with the distance ahead.
    pub fn margins(&self, periods: usize, history: usize) -> Vec<f64> {
        let distances: Vec<f64> = self.attempts.iter().map(|attempt| attempt.ahead as f64).collect();
        let squares: Vec<f64> = self.attempts.iter().map(|attempt| self.miss(attempt).powi(2)).collect();
        let mean_distance = mean(&distances);
        let mean_square = mean(&squares);
        let mut products = 0.0;
        let mut spread = f64::MIN_POSITIVE;
        for (distance, square) in distances.iter().zip(&squares) {
            products += (distance - mean_distance) * (square - mean_square);
            spread += (distance - mean_distance).powi(2);
        }
        // Beyond what was tried, the doubt grows at least as it does for a fitted line.
        let slope = (products / spread).clamp(0.0, mean_square / mean_distance).max(2.0 * mean_square / history as f64);
        // The forecasts from different origins meet the same values, so they are not all independent.
        let freedom = self.attempts.len().min(history / 2).max(2) as f64;
        let factor = SELECTION_ALLOWANCE * t_critical(OUTSIDE_INTERVAL, freedom);
        let variance = |ahead: usize| (mean_square + slope * (ahead as f64 - mean_distance)).max(mean_square / 2.0);
        (1..=periods).map(|ahead| factor * variance(ahead).sqrt()).collect()
    }

    fn miss(&self, attempt: &Attempt) -> f64 {
        if self.method.is_in_logarithms() {
            return (attempt.actual / attempt.predicted).ln();
        }
        attempt.actual - attempt.predicted
    }
}
