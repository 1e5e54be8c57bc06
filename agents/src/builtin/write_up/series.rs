//! A result that has one row for each label or period, and amounts beside them.

use candela_engine::{Column, Data};
use std::collections::HashSet;

const MOST_ROWS: usize = 5000;
const MOST_MEASURES: usize = 4;
const TOTAL_LABELS: [&str; 4] = ["total", "grand total", "all", "overall"];

/// One measure over the result's labels.
pub(super) struct Series {
    pub key: Column,
    pub measure: Column,
    /// Whether its labels are periods. Its points are then in the order of time.
    pub is_over_time: bool,
    /// Whether its rows may be some of the groups, and not the highest ones.
    pub may_lack_the_highest: bool,
    /// Rows with no label or no amount are left out, and so is a row of totals.
    pub points: Vec<Point>,
}

#[derive(Clone)]
pub(super) struct Point {
    pub label: String,
    pub value: f64,
    /// The amount with all of its digits.
    pub written: String,
}

impl Series {
    /// One for each of the first measures. None unless exactly one column tells the rows apart.
    pub fn all_in(data: &Data) -> anyhow::Result<Vec<Self>> {
        let columns = data.columns();
        let (measures, keys): (Vec<usize>, Vec<usize>) = (0..columns.len()).partition(|at| columns[*at].is_measure());
        let [key_index] = keys[..] else { return Ok(Vec::new()) };
        if !(2..=MOST_ROWS).contains(&data.rows()) {
            return Ok(Vec::new());
        }
        let labels = data.column_texts(key_index)?;
        if labels.iter().collect::<HashSet<_>>().len() < labels.len() {
            return Ok(Vec::new());
        }
        let key = &columns[key_index];
        let is_over_time =
            key.kind.is_temporal() || key.is_year() || labels.iter().flatten().all(|label| is_a_period(label));
        let mut all = Vec::new();
        for index in measures.into_iter().take(MOST_MEASURES) {
            let mut points = Vec::new();
            for ((label, value), written) in labels.iter().zip(data.numbers(index)?).zip(data.column_texts(index)?) {
                if let (Some(label), Some(value), Some(written)) = (label, value, written)
                    && value.is_finite()
                    && !TOTAL_LABELS.contains(&label.trim().to_lowercase().as_str())
                {
                    points.push(Point { label: label.clone(), value, written });
                }
            }
            if is_over_time {
                points.sort_by(|first, second| first.label.cmp(&second.label));
            }
            let measure = columns[index].clone();
            all.push(Self { key: key.clone(), measure, is_over_time, may_lack_the_highest: false, points });
        }
        Ok(all)
    }

    /// The highest first.
    pub fn ranked(&self) -> Vec<Point> {
        let mut points = self.points.clone();
        points.sort_by(|first, second| second.value.total_cmp(&first.value).then(first.label.cmp(&second.label)));
        points
    }
}

/// Such as `2024-03` or `2024-Q1`, whose order as text is their order in time.
fn is_a_period(label: &str) -> bool {
    let Some((year, rest)) = label.split_once('-') else { return false };
    let is_part = |part: &str| part.len() == 2 && part.ends_with(|letter: char| letter.is_ascii_digit());
    year.parse().is_ok_and(|year: u32| (1800..2200).contains(&year)) && rest.split('-').all(is_part)
}
