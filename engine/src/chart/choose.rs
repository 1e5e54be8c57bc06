//! A chart from the column types alone.

use super::{Chart, Layer, Mark};
use crate::{Column, Data, Kind};
use std::collections::HashSet;

impl Chart {
    /// A chart that suits the result, of the given mark where that is possible.
    pub fn choose(data: &Data, mark: Option<Mark>) -> Self {
        let data = data.with_unique_names().unwrap_or_else(|_| data.clone());
        let columns = data.columns();
        let sample = data.slice(0, 2000);
        let distinct = |column: &Column| {
            let index = columns.iter().position(|known| known == column).unwrap_or_default();
            sample.column_texts(index).map_or(0, |cells| cells.into_iter().collect::<HashSet<_>>().len())
        };
        let (mut measures, mut keys): (Vec<&Column>, Vec<&Column>) =
            columns.iter().partition(|column| column.is_measure());
        if measures.is_empty()
            && let Some(last) = keys.pop_if(|last| last.kind.is_numeric() && columns.len() > 1)
        {
            measures.push(last);
        }
        // A whole number that the rows were grouped by, such as an hour or a rating.
        if keys.is_empty()
            && measures.len() == 2
            && measures[0].kind == Kind::Integer
            && data.rows() <= 60
            && distinct(measures[0]) == data.rows()
            && mark != Some(Mark::Scatter)
        {
            keys.push(measures.remove(0));
        }
        let is_time = |column: &Column| column.kind.is_temporal() || column.is_year();
        keys.sort_by_key(|column| !is_time(column));
        let name = |list: &[&Column], index: usize| list.get(index).map(|column| column.name.clone());
        let few = |column: &&&Column| (2..=20).contains(&distinct(column));
        let key_count = || keys.iter().take(2).map(|key| distinct(key)).product::<usize>();
        let repeated = keys.first().is_none_or(|_| key_count() < sample.rows());
        let natural = match (&keys[..], measures.len()) {
            (_, 0) => Mark::Bar,
            _ if data.rows() == 1 => Mark::Bar,
            ([first, ..], _) if first.kind.is_temporal() || (first.is_year() && !repeated) => Mark::Line,
            (_, 2..) if repeated => Mark::Scatter,
            ([], _) => Mark::Histogram,
            _ if repeated => Mark::Box,
            _ => Mark::Bar,
        };
        let build = |mark: Mark| {
            let plain = Self {
                mark,
                x: name(&keys, 0),
                y: name(&measures, 0),
                color: keys.iter().skip(1).find(few).map(|key| key.name.clone()),
                ..Self::default()
            };
            let color = keys.iter().find(few).map(|key| key.name.clone());
            match mark {
                Mark::Scatter if measures.len() > 1 => {
                    Self { x: name(&measures, 0), y: name(&measures, 1), color, ..plain }
                }
                Mark::Histogram => Self { x: name(&measures, 0), y: None, color, ..plain },
                Mark::Heatmap => Self { y: name(&keys, 1), color: name(&measures, 0), ..plain },
                Mark::Line | Mark::Area if keys.is_empty() => {
                    Self { x: name(&measures, 0), y: name(&measures, 1), ..plain }
                }
                Mark::Line if plain.color.is_none() => Self {
                    layers: measures.iter().skip(1).take(3).map(|more| Layer::new(mark, &more.name)).collect(),
                    ..plain
                },
                Mark::Box | Mark::Arc => Self { color: None, ..plain },
                Mark::Bar => Self {
                    horizontal: keys.first().is_some_and(|key| key.kind == Kind::Text && distinct(key) > 12),
                    ..plain
                },
                _ => plain,
            }
        };
        [mark, Some(natural)]
            .into_iter()
            .flatten()
            .find_map(|mark| build(mark).checked(&columns).ok())
            .unwrap_or_else(|| Self::new(Mark::Bar, columns.first().map(|first| first.name.as_str()), None))
    }
}
