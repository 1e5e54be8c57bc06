//! Statistical tests, regressions and forecasts, as SQL aggregates.
//!
//! [`definitions`] lists them. One aggregate ([`aggregate`]) gathers a [`sample::Sample`] for any of them, and the
//! definition's own function turns that into a number or into records.

mod aggregate;
mod association;
mod definitions;
mod distributions;
mod gathering;
mod logistic;
mod means;
mod moments;
mod normality;
mod ranks;
mod record;
mod regression;
mod sample;
mod series;
mod shape;
mod spreading;
#[cfg(test)]
mod tests;
mod times;

pub(crate) use aggregate::register;
pub(crate) use definitions::is_statistic;
pub use definitions::statistics_guide;
pub(crate) use spreading::spread_records;
