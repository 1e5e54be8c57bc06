//! Forecasts and anomalies of a value over time.

mod anomalies;
mod backtest;
mod forecast;
mod frequency;
mod methods;
mod regular;
mod seasons;

pub(super) use anomalies::anomalies;
pub(super) use forecast::forecast;
