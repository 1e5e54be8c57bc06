//! A chart from the column types alone.

use super::{Chart, Layer, Mark};
use crate::{Column, Data, Kind, data::Rollup};
use std::collections::HashSet;

const SAMPLE_ROWS: usize = 2000;
const MOST_COLORS: usize = 20;
const MOST_UPRIGHT_BARS: usize = 12;
const MOST_LAYERS: usize = 3;
const WIDEST_RATIO: f64 = 20.0;
const MOST_FACETS: usize = 12;
const MOST_LABELLED_TILES: usize = 150;

impl Chart {
    /// A chart that suits the result, of the given mark where that is possible.
    pub fn choose(data: &Data, mark: Option<Mark>) -> Self {
        let data = data.with_unique_names().unwrap_or_else(|_| data.clone());
        let columns = data.columns();
        if mark.is_none()
            && let Some(map) = Self::natural_map(&data.slice(0, SAMPLE_ROWS))
        {
            return map;
        }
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
        if wanted != Some(Mark::Scatter)
            && roles.measures.len() > 2
            && let Some(map) = Chart::natural_map(&roles.sample)
        {
            // Nobody wants bars of latitudes.
            roles.measures.retain(|measure| ![&map.x, &map.y].contains(&&Some(measure.name.clone())));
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
        let cells = self.sample.column_texts(self.position(wanted)).unwrap_or_default();
        cells.into_iter().collect::<HashSet<_>>().len()
    }

    fn natural_mark(&self) -> Mark {
        let group_count: usize = self.keys.iter().take(2).map(|key| self.distinct_count(key)).product();
        let keys_repeat = self.keys.is_empty() || (group_count < self.sample.rows() && !self.is_aggregated());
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

    fn position(&self, wanted: &Column) -> usize {
        self.columns.iter().position(|column| column == wanted).unwrap_or_default()
    }

    /// Whether a query has grouped the rows, so that each is a mark of its own.
    fn is_aggregated(&self) -> bool {
        let is_aggregate = |measure: &&Column| {
            let is_stored = Rollup::of_stored(measure) != Rollup::Values && self.row_count > 200;
            !is_stored && self.sample.rollup(self.position(measure)) != Rollup::Values
        };
        let group_count = self.keys.iter().fold(1, |count: usize, key| count.saturating_mul(self.distinct_count(key)));
        self.measures.first().is_some_and(is_aggregate) && self.keys.len() <= 4 && group_count >= self.sample.rows()
    }

    /// A third key of a grouped result, by which its rows would otherwise be combined.
    fn facet_key(&self, chart: &Chart) -> Option<String> {
        let is_drawn = |key: &Column| [&chart.x, &chart.y, &chart.color].contains(&&Some(key.name.clone()));
        let (drawn, free): (Vec<&Column>, Vec<&Column>) = self.keys.iter().partition(|key| is_drawn(key));
        let cells: Vec<_> = drawn.iter().filter_map(|key| self.sample.column_texts(self.position(key)).ok()).collect();
        let marks: HashSet<Vec<_>> =
            (0..self.sample.rows()).map(|row| cells.iter().map(|cells| &cells[row]).collect()).collect();
        let key = free.into_iter().find(|key| (2..=MOST_FACETS).contains(&self.distinct_count(key)))?;
        (self.is_aggregated() && marks.len() < self.sample.rows()).then(|| key.name.clone())
    }

    fn size_ratio(&self, first: &Column, second: &Column) -> f64 {
        let size = |wanted: &Column| {
            let numbers = self.sample.numbers(self.position(wanted)).unwrap_or_default();
            numbers.into_iter().flatten().map(f64::abs).fold(0.0, f64::max)
        };
        let ratio = size(second) / size(first);
        if ratio.is_normal() { ratio.max(1.0 / ratio) } else { 1.0 }
    }

    /// The further measures. Those that cannot be seen on the axis of the first share a second one, if they can.
    fn further_measures(&self, mark: Mark) -> Vec<Layer> {
        let Some((first, others)) = self.measures.split_first() else { return Vec::new() };
        let is_over_time = self.keys.first().is_some_and(|key| key.kind.is_temporal() || key.is_year());
        let mut first_unlike = None;
        let mut layers = Vec::new();
        for other in others.iter().filter(|other| !self.is_forecast() || other.name == "forecast").take(MOST_LAYERS) {
            if self.is_forecast() || self.size_ratio(first, other) <= WIDEST_RATIO {
                layers.push(Layer::new(mark, &other.name));
            } else if self.size_ratio(first_unlike.get_or_insert(*other), other) <= WIDEST_RATIO {
                let mark = if is_over_time { Mark::Line } else { mark };
                layers.push(Layer { second_axis: Some(true), ..Layer::new(mark, &other.name) });
            }
        }
        layers
    }

    fn chart(&self, mark: Mark) -> Chart {
        let mut chart = self.chart_without_facets(mark);
        if matches!(mark, Mark::Bar | Mark::Line | Mark::Area | Mark::Heatmap) && !self.is_forecast() {
            chart.facet = self.facet_key(&chart);
        }
        chart
    }

    fn chart_without_facets(&self, mark: Mark) -> Chart {
        let plain = Chart { mark, x: self.key(0), y: self.measure(0), color: self.color_key(1), ..Chart::default() };
        match mark {
            Mark::Scatter if self.measures.len() > 1 => {
                Chart { x: self.measure(0), y: self.measure(1), color: self.color_key(0), ..plain }
            }
            Mark::Histogram => Chart { x: self.measure(0), y: None, color: self.color_key(0), ..plain },
            Mark::Heatmap => {
                let labels = self.row_count <= MOST_LABELLED_TILES;
                Chart { y: self.key(1), color: self.measure(0), labels, ..plain }
            }
            Mark::Line | Mark::Area if self.keys.is_empty() => {
                Chart { x: self.measure(0), y: self.measure(1), ..plain }
            }
            Mark::Line if plain.color.is_none() => Chart { layers: self.further_measures(mark), ..plain },
            Mark::Box | Mark::Arc => Chart { color: None, ..plain },
            Mark::Bar => {
                let is_crowded = |key: &&Column| key.kind == Kind::Text && self.distinct_count(key) > MOST_UPRIGHT_BARS;
                let layers =
                    if plain.color.is_none() && plain.x.is_some() { self.further_measures(mark) } else { Vec::new() };
                Chart { horizontal: self.keys.first().is_some_and(is_crowded), layers, ..plain }
            }
            _ => plain,
        }
    }
}
