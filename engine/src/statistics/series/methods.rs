//! The ways in which a series can be continued.

use super::{
    regular::interpolate,
    seasons::{mean, seasonal_pattern, slope_within_seasons},
};
use augurs::{Fit, Predict, ets::AutoETS};

/// Exponential smoothing has forgotten what is older.
const SMOOTHED_PERIODS: usize = 150;
const RECENT_PERIODS: usize = 4;

/// How the series goes on once its seasons are taken out.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Trend {
    Average,
    Line,
    RecentLevel,
    /// The recent level, going on at the slope of the whole series.
    Drift,
    Smoothing,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Method {
    /// Repeats so many of the last periods.
    Repeat(usize),
    Fit {
        trend: Trend,
        seasons: Vec<usize>,
        in_logarithms: bool,
    },
}

impl Method {
    pub fn is_in_logarithms(&self) -> bool {
        matches!(self, Self::Fit { in_logarithms: true, .. })
    }

    pub fn describe(&self, period: &str) -> String {
        let (trend, seasons) = match self {
            Self::Repeat(1) => return format!("repeating the last {period}"),
            Self::Repeat(length) => return format!("repeating the last {length} {period}s"),
            Self::Fit { trend, seasons, .. } => (trend, seasons),
        };
        let trend = match trend {
            Trend::Average => "the average",
            Trend::Line if self.is_in_logarithms() => "steady growth in percent",
            Trend::Line => "a straight trend",
            Trend::RecentLevel => "the recent level",
            Trend::Drift => "the recent level and the long trend",
            Trend::Smoothing => "exponential smoothing",
        };
        let lengths: Vec<String> = seasons.iter().map(usize::to_string).collect();
        if lengths.is_empty() {
            trend.into()
        } else {
            format!("{trend}, with a season of {} {period}s", lengths.join(" and "))
        }
    }

    /// The next `periods` values, unless the method cannot be fitted.
    pub fn predict(&self, values: &[f64], is_known: &[bool], periods: usize) -> Option<Vec<f64>> {
        let (trend, seasons) = match self {
            Self::Repeat(length) => {
                let last_season = &values[values.len().checked_sub(*length)?..];
                return Some(last_season.iter().copied().cycle().take(periods).collect());
            }
            Self::Fit { trend, seasons, .. } => (*trend, seasons),
        };
        let mut adjusted = values.to_vec();
        if self.is_in_logarithms() {
            adjusted = values.iter().map(|value| value.ln()).collect();
        }
        let mut patterns = Vec::new();
        for length in seasons {
            let pattern = seasonal_pattern(&adjusted, is_known, *length);
            for (time, value) in adjusted.iter_mut().enumerate() {
                *value -= pattern[time % length];
            }
            interpolate(&mut adjusted, is_known);
            patterns.push(pattern);
        }
        let mut predicted = continue_trend(trend, &adjusted, is_known, periods)?;
        for (ahead, value) in predicted.iter_mut().enumerate() {
            *value += patterns.iter().map(|pattern| pattern[(values.len() + ahead) % pattern.len()]).sum::<f64>();
            if self.is_in_logarithms() {
                *value = value.exp();
            }
        }
        predicted.iter().all(|value| value.is_finite()).then_some(predicted)
    }
}

fn continue_trend(trend: Trend, values: &[f64], is_known: &[bool], periods: usize) -> Option<Vec<f64>> {
    let recent = &values[values.len().saturating_sub(RECENT_PERIODS)..];
    let basis = match trend {
        Trend::Smoothing => return smooth(&values[values.len().saturating_sub(SMOOTHED_PERIODS)..], periods),
        Trend::Average | Trend::Line => values,
        Trend::RecentLevel | Trend::Drift => recent,
    };
    let has_slope = matches!(trend, Trend::Line | Trend::Drift);
    let slope = if has_slope { slope_within_seasons(values, is_known, 1) } else { 0.0 };
    let last_level = mean(basis) + slope * (basis.len() as f64 - 1.0) / 2.0;
    Some((1..=periods).map(|ahead| last_level + slope * ahead as f64).collect())
}

/// The values are standardized first, as the library's optimizer has fixed tolerances.
fn smooth(values: &[f64], periods: usize) -> Option<Vec<f64>> {
    let level = mean(values);
    let spread = values.iter().map(|value| (value - level).abs()).fold(0.0, f64::max);
    if !spread.is_normal() {
        return None;
    }
    let standardized: Vec<f64> = values.iter().map(|value| (value - level) / spread).collect();
    let fitted = AutoETS::new(1, "AZN").ok()?.fit(&standardized).ok()?;
    let predicted = fitted.predict(periods, None).ok()?.point;
    Some(predicted.into_iter().map(|value| level + value * spread).collect())
}
