//! A series with one value for every period.

use super::frequency::Frequency;
use crate::{Result, refuse, statistics::sample::Sample, text};
use std::collections::BTreeMap;

pub(super) const FEWEST_PERIODS: usize = 8;
const MOST_PERIODS: i64 = 100_000;

#[derive(Clone)]
pub(super) struct Series {
    pub frequency: Frequency,
    /// A gap holds a value on the line between its neighbours.
    pub values: Vec<f64>,
    pub is_known: Vec<bool>,
}

impl Series {
    /// From a sample whose first columns are the time and the value.
    pub fn of(sample: &Sample) -> Result<Self> {
        let function = sample.function;
        let totals = totals_by_time(sample)?;
        if totals.len() < FEWEST_PERIODS {
            refuse!(
                Value,
                "The series is too short: {function} needs at least {FEWEST_PERIODS} periods, and has {}. Use shorter \
                 periods, such as weeks in place of months, or a longer history.",
                totals.len()
            );
        }
        let times: Vec<i64> = totals.keys().copied().collect();
        let frequency = Frequency::of(&times, sample.has_calendar);
        let periods = frequency.position(times[times.len() - 1]).saturating_add(1);
        if periods > MOST_PERIODS || periods > 2 * times.len() as i64 {
            let fault =
                if periods > 2 * times.len() as i64 { "evenly spaced times" } else { "at most 100,000 periods" };
            refuse!(Value, "{function} needs {fault}. Group the rows first, such as by date_trunc('month', time).");
        }
        let mut values = vec![0.0; periods as usize];
        let mut is_known = vec![false; periods as usize];
        for (time, total) in &totals {
            let position = frequency.position(*time) as usize;
            values[position] = *total;
            is_known[position] = true;
        }
        interpolate(&mut values, &is_known);
        let period = frequency.name();
        if sample.count() > totals.len() as f64 {
            sample.remark(&format!("the values of each {period} were added up. For averages, group the rows first."));
        }
        let gaps = values.len() - totals.len();
        if gaps > 0 {
            let counts = format!("{} of {}", text::grouped(gaps), text::grouped(values.len()));
            sample.remark(&format!("there is no value for {counts} {period}s. They count as unknown, and not as 0."));
        }
        Ok(Self { frequency, values, is_known })
    }

    /// Leaves out the last period, and any gap before it.
    pub fn drop_last(&mut self) {
        let earlier = &self.is_known[..self.is_known.len() - 1];
        let length = earlier.iter().rposition(|is_known| *is_known).map_or(0, |position| position + 1);
        self.values.truncate(length);
        self.is_known.truncate(length);
    }

    pub fn ends_in_the_present(&self) -> bool {
        self.frequency.holds(self.values.len() - 1, chrono::Utc::now().timestamp_micros())
    }
}

fn totals_by_time(sample: &Sample) -> Result<BTreeMap<i64, f64>> {
    let mut totals = BTreeMap::new();
    let Some(rows) = sample.groups.first() else { return Ok(totals) };
    for row in rows.rows.chunks(rows.moments.means.len()) {
        if row[0].fract() != 0.0 {
            refuse!(Value, "The times of {} must be dates, times or whole numbers.", sample.function);
        }
        *totals.entry(row[0] as i64).or_default() += row[1];
    }
    Ok(totals)
}

/// Fills each gap with a straight line. One at the end repeats the last known value.
pub(super) fn interpolate(values: &mut [f64], is_known: &[bool]) {
    let mut before = 0;
    for position in 1..values.len() {
        if !is_known[position] {
            values[position] = values[before];
            continue;
        }
        let slope = (values[position] - values[before]) / (position - before) as f64;
        for gap in before + 1..position {
            values[gap] = values[before] + slope * (gap - before) as f64;
        }
        before = position;
    }
}
