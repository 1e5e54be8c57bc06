//! A chart from the column types alone.

use super::{Chart, Layer, Mark};
use crate::{Column, Data, Kind};
use std::collections::HashSet;

const SAMPLE_ROWS: usize = 2000;
const MOST_COLORS: usize = 20;
const MOST_UPRIGHT_BARS: usize = 12;
const MOST_LAYERS: usize = 3;
const WIDEST_RATIO: f64 = 100.0;

impl Chart {
    /// A chart that suits the result, of the given mark where that is possible.
    pub fn choose(data: &Data, mark: Option<Mark>) -> Self {
        let data = data.with_unique_names().unwrap_or_else(|_| data.clone());
        let columns = data.columns();
        let roles = ColumnRoles::of(&data, &columns, mark);
        for mark in mark.into_iter().chain([roles.natural_mark()]) {
            if let Ok(chart) = roles.chart(mark).checked(&columns) {
                return chart;
            }
        }
        Self::new(Mark::Bar, columns.first().map(|first| first.name.as_str()), None)
    }
}

/// A result's columns, as what is measured and what it is measured by.
struct ColumnRoles<'a> {
    columns: &'a [Column],
    /// Times come first.
    keys: Vec<&'a Column>,
    measures: Vec<&'a Column>,
    sample: Data,
    row_count: usize,
}

impl<'a> ColumnRoles<'a> {
    fn of(data: &Data, columns: &'a [Column], wanted: Option<Mark>) -> Self {
        let (measures, keys) = columns.iter().partition(|column| column.is_measure());
        let mut roles = Self { columns, keys, measures, sample: data.slice(0, SAMPLE_ROWS), row_count: data.rows() };
        if roles.measures.is_empty()
            && columns.len() > 1
            && let Some(last) = roles.keys.pop_if(|last| last.kind.is_numeric())
        {
            roles.measures.push(last);
        }
        if wanted != Some(Mark::Scatter) && roles.first_measure_is_a_key() {
            let key = roles.measures.remove(0);
            roles.keys.push(key);
        }
        roles.keys.sort_by_key(|column| !(column.kind.is_temporal() || column.is_year()));
        roles
    }

    /// A whole number that the rows were grouped by, such as an hour or a rating.
    fn first_measure_is_a_key(&self) -> bool {
        let [first, _] = self.measures[..] else { return false };
        self.keys.is_empty()
            && first.kind == Kind::Integer
            && self.row_count <= 60
            && self.distinct_count(first) == self.row_count
    }

    fn distinct_count(&self, wanted: &Column) -> usize {
        let index = self.columns.iter().position(|column| column == wanted).unwrap_or_default();
        let cells = self.sample.column_texts(index).unwrap_or_default();
        cells.into_iter().collect::<HashSet<_>>().len()
    }

    fn natural_mark(&self) -> Mark {
        let group_count: usize = self.keys.iter().take(2).map(|key| self.distinct_count(key)).product();
        let keys_repeat = self.keys.is_empty() || group_count < self.sample.rows();
        match (&self.keys[..], self.measures.len()) {
            (_, 0) => Mark::Bar,
            _ if self.row_count == 1 => Mark::Bar,
            ([first, ..], _) if first.kind.is_temporal() || (first.is_year() && !keys_repeat) => Mark::Line,
            (_, 2..) if keys_repeat => Mark::Scatter,
            ([], _) => Mark::Histogram,
            _ if keys_repeat => Mark::Box,
            _ => Mark::Bar,
        }
    }

    fn key(&self, index: usize) -> Option<String> {
        self.keys.get(index).map(|column| column.name.clone())
    }

    fn measure(&self, index: usize) -> Option<String> {
        self.measures.get(index).map(|column| column.name.clone())
    }

    /// The first key, from `start` on, whose values can each have a color.
    fn color_key(&self, start: usize) -> Option<String> {
        let key = self.keys.iter().skip(start).find(|key| (2..=MOST_COLORS).contains(&self.distinct_count(key)))?;
        Some(key.name.clone())
    }

    /// Its band is drawn with its line, and its other columns describe the method.
    fn is_forecast(&self) -> bool {
        ["forecast", "low", "high"].iter().all(|name| self.measures.iter().any(|measure| measure.name == *name))
    }

    /// The further measures that can be seen on the axis of the first.
    fn bars_of_like_size(&self) -> Vec<Layer> {
        let size = |wanted: &Column| {
            let index = self.columns.iter().position(|column| column == wanted).unwrap_or_default();
            self.sample.numbers(index).unwrap_or_default().into_iter().flatten().map(f64::abs).fold(0.0, f64::max)
        };
        let Some((first, others)) = self.measures.split_first() else { return Vec::new() };
        let is_alike = |other: &&&Column| (1.0 / WIDEST_RATIO..=WIDEST_RATIO).contains(&(size(other) / size(first)));
        others.iter().take(MOST_LAYERS).filter(is_alike).map(|other| Layer::new(Mark::Bar, &other.name)).collect()
    }

    fn chart(&self, mark: Mark) -> Chart {
        let plain = Chart { mark, x: self.key(0), y: self.measure(0), color: self.color_key(1), ..Chart::default() };
        match mark {
            Mark::Scatter if self.measures.len() > 1 => {
                Chart { x: self.measure(0), y: self.measure(1), color: self.color_key(0), ..plain }
            }
            Mark::Histogram => Chart { x: self.measure(0), y: None, color: self.color_key(0), ..plain },
            Mark::Heatmap => Chart { y: self.key(1), color: self.measure(0), ..plain },
            Mark::Line | Mark::Area if self.keys.is_empty() => {
                Chart { x: self.measure(0), y: self.measure(1), ..plain }
            }
            Mark::Line if plain.color.is_none() => {
                let is_drawn = |measure: &&&Column| !self.is_forecast() || measure.name == "forecast";
                let more_measures = self.measures.iter().skip(1).filter(is_drawn).take(MOST_LAYERS);
                Chart { layers: more_measures.map(|measure| Layer::new(mark, &measure.name)).collect(), ..plain }
            }
            Mark::Box | Mark::Arc => Chart { color: None, ..plain },
            Mark::Bar => {
                let is_crowded = |key: &&Column| key.kind == Kind::Text && self.distinct_count(key) > MOST_UPRIGHT_BARS;
                let layers =
                    if plain.color.is_none() && plain.x.is_some() { self.bars_of_like_size() } else { Vec::new() };
                Chart { horizontal: self.keys.first().is_some_and(is_crowded), layers, ..plain }
            }
            _ => plain,
        }
    }
}
