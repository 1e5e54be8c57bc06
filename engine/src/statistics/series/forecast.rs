//! `forecast`: the next periods of a series, by the method that did best on its past.

use super::{
    backtest::{Trial, choose},
    regular::{FEWEST_PERIODS, Series},
};
use crate::{
    Result, refuse,
    statistics::{
        record::{Cell, Record, numbers},
        sample::Sample,
    },
};

/// A last period looks unfinished when it has less than this share of what was expected, and is below the band.
const UNFINISHED_SHARE: f64 = 0.75;
/// Only a last period that is lower than this share of the highest is worth that test.
const SUSPICIOUS_SHARE: f64 = 0.75;

struct Prediction {
    value: f64,
    low: f64,
    high: f64,
}

pub(in crate::statistics) fn forecast(sample: &Sample) -> Result<Vec<Record>> {
    let mut series = Series::of(sample)?;
    let periods = periods_wanted(sample, &series)?;
    let period = series.frequency.name();
    if series.ends_in_the_present() {
        series.drop_last();
        sample.remark(&format!("the last {period} is not over, so it was left out and is forecast too."));
    } else if let Some(finished) = without_unfinished_end(&series)? {
        series = finished;
        sample.remark(&format!(
            "the last {period} is far below what was expected and looks unfinished, so it was left out and is \
             forecast too. If it is complete, the forecast is too high."
        ));
    }
    let choice = choose(&series, periods)?;
    if choice.best.error >= choice.naive.error && choice.naive.error > 0.0 {
        sample.remark(&format!("no method did better on the past than {}.", choice.naive.method.describe(period)));
    }
    let method = choice.best.method.describe(period);
    let mut records = Vec::new();
    for (step, prediction) in predict(&series, &choice.best, periods)?.into_iter().enumerate() {
        let mut record = vec![Cell::Time(series.frequency.time(series.values.len() + step) as f64)];
        record.extend(numbers(&[prediction.value, prediction.low, prediction.high]));
        record.extend([Cell::Text(method.clone()), Cell::Number(choice.best.error), Cell::Number(choice.naive.error)]);
        records.push(record);
    }
    Ok(records)
}

fn periods_wanted(sample: &Sample, series: &Series) -> Result<usize> {
    let moments = sample.whole(1)?.moments;
    let periods = moments.means[2];
    if moments.product(2, 2) > 0.0 || periods < 1.0 || periods.fract() != 0.0 {
        refuse!(Value, "In forecast(time, value, periods), periods must be one whole number from 1 up, such as 6.");
    }
    let history = series.values.len();
    if periods > history as f64 {
        let period = series.frequency.name();
        refuse!(Value, "The series is too short to look {periods} {period}s ahead. Ask for at most {history}.");
    }
    Ok(periods as usize)
}

/// The times do not say whether a total is complete, so it is compared with its own forecast.
fn without_unfinished_end(series: &Series) -> Result<Option<Series>> {
    let last = series.values[series.values.len() - 1];
    let highest = series.values.iter().copied().fold(0.0, f64::max);
    let is_total = series.values.iter().all(|value| *value >= 0.0);
    if !is_total || last >= SUSPICIOUS_SHARE * highest || series.values.len() <= FEWEST_PERIODS {
        return Ok(None);
    }
    let mut earlier = series.clone();
    earlier.drop_last();
    let ahead = series.values.len() - earlier.values.len();
    let predictions = predict(&earlier, &choose(&earlier, ahead)?.best, ahead)?;
    let expected = &predictions[ahead - 1];
    Ok((last < expected.low && last < UNFINISHED_SHARE * expected.value).then_some(earlier))
}

fn predict(series: &Series, trial: &Trial, periods: usize) -> Result<Vec<Prediction>> {
    let Some(values) = trial.method.predict(&series.values, &series.is_known, periods) else {
        refuse!(Value, "The series cannot be continued that far. Ask for fewer periods.");
    };
    // What has never been negative, such as a count, is not forecast to be.
    let floor = if series.values.iter().all(|value| *value >= 0.0) { 0.0 } else { f64::NEG_INFINITY };
    let mut predictions = Vec::new();
    for (value, margin) in values.into_iter().zip(trial.margins(periods, series.values.len())) {
        let mut low = value - margin;
        let mut high = value + margin;
        if trial.method.is_in_logarithms() {
            low = value / margin.exp();
            high = value * margin.exp();
        }
        predictions.push(Prediction { value: value.max(floor), low: low.max(floor), high: high.max(floor) });
    }
    Ok(predictions)
}
