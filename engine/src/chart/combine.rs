//! Gives each bar, point, slice or tile one row, and never adds or averages figures that do not allow it.
//!
//! Where rows cannot be combined, the chart is split by the columns that tell them apart, or each row is drawn.

use super::{
    Mark,
    plot::{COUNT, MOST_CATEGORIES, MOST_FACETS, Plot, Ranking},
};
use crate::{
    Engine, Kind, Result,
    data::Rollup,
    refuse,
    text::{self, quote_name},
};
use indexmap::IndexSet;

const MOST_COLORS: usize = 12;
/// A larger result would need more series than a chart has room for.
const MOST_SPLIT_ROWS: usize = 50_000;
const MOST_SPLITTERS: usize = 12;

/// A column that may tell rows apart, with a number in place of each of its values.
struct Splitter {
    name: String,
    codes: Vec<usize>,
    distinct: usize,
}

impl Plot {
    /// Every column whose figures are drawn, the chart's own measure first.
    pub fn measures(&self) -> Vec<String> {
        let chart = &self.chart;
        let mut names: IndexSet<String> = self.measure().map(String::from).into_iter().collect();
        names.extend(chart.layers.iter().map(|layer| layer.y.clone()));
        names.extend(chart.band.iter().flat_map(|band| [band.low.clone(), band.high.clone()]));
        names.extend(chart.compare.clone());
        names.into_iter().collect()
    }

    /// The positions of the columns that are the same within each group: its keys, and those with one value.
    pub fn kept_columns(&self, measure: usize, keys: &[String]) -> Vec<usize> {
        let mut kept: Vec<usize> = keys.iter().filter_map(|key| self.position(key)).collect();
        if let Rollup::Share { within } = self.data.rollup(measure) {
            let has_one_value = |at: &usize| self.columns.get(*at).is_some_and(|it| self.distinct_count(&it.name) <= 1);
            kept.extend(within.into_iter().filter(has_one_value));
        }
        kept
    }

    pub async fn give_each_mark_one_row(&mut self, engine: &Engine) -> Result<()> {
        let keys = self.mark_keys();
        let quoted_keys: Vec<String> = keys.iter().map(|key| quote_name(key)).collect();
        if self.measure().is_none() {
            return self.count_for_each_mark(engine, quoted_keys).await;
        }
        let measures = self.measures();
        let is_own_key = measures.iter().any(|measure| keys.contains(measure));
        if is_own_key || self.count_groups(engine, &quoted_keys).await? >= self.data.rows() {
            return Ok(());
        }
        let mut aggregates = Vec::new();
        for measure in &measures {
            match self.aggregate(measure, &keys) {
                Some(aggregate) => aggregates.push(format!("{aggregate} AS {}", quote_name(measure))),
                None => return self.keep_rows_apart(engine, measure).await,
            }
        }
        self.notes.push(self.aggregation_note(&measures));
        self.group(engine, &quoted_keys, &aggregates).await
    }

    async fn count_for_each_mark(&mut self, engine: &Engine, mut keys: Vec<String>) -> Result<()> {
        if self.chart.mark != Mark::Heatmap {
            self.chart.y = Some(COUNT.into());
            return self.count_rows(engine, &keys).await;
        }
        // The count takes the place of a color that is no number.
        if let Some(color) = self.chart.color.replace(COUNT.into())
            && ![&self.chart.x, &self.chart.y, &self.chart.facet].contains(&&Some(color.clone()))
        {
            keys.retain(|key| *key != quote_name(&color));
            self.keys.retain(|key| *key != color);
        }
        self.count_rows(engine, &keys).await
    }

    /// Lines and tiles show the level of stored values, and bars and stacks their total.
    pub fn averages_values(&self) -> bool {
        matches!(self.chart.mark, Mark::Line | Mark::Area | Mark::Heatmap) && !self.chart.stacked
    }

    fn aggregate(&self, measure: &str, keys: &[String]) -> Option<String> {
        let index = self.position(measure)?;
        if self.data.rollup(index) == Rollup::Values && self.averages_values() {
            return Some(format!("avg({})", quote_name(measure)));
        }
        self.data.combining_sql(index, &self.kept_columns(index, keys))
    }

    fn aggregation_note(&self, measures: &[String]) -> String {
        let method = |measure: &String| match self.position(measure).map(|index| self.data.rollup(index)) {
            Some(Rollup::Values) if self.averages_values() => "the average of its rows",
            Some(Rollup::Least) => "the least of its rows",
            Some(Rollup::Greatest) => "the greatest of its rows",
            Some(Rollup::Mean { .. }) => "the average of its rows, weighted by their counts",
            Some(Rollup::Ratio { .. }) => "the ratio of its rows' totals",
            _ => "the sum of its rows",
        };
        let all_rows = text::counted(self.data.rows(), "row");
        let methods: IndexSet<&str> = measures.iter().map(method).collect();
        if let (Some(only), 1) = (methods.first(), methods.len()) {
            let mark = if matches!(self.chart.mark, Mark::Line | Mark::Area) { "point" } else { "mark" };
            return format!("The {all_rows} are aggregated: each {mark} is {only}.");
        }
        let each = |measure: &String| format!("{} is {}", text::spoken(measure), method(measure));
        format!(
            "The {all_rows} are aggregated. In each mark, {}.",
            measures.iter().map(each).collect::<Vec<_>>().join("; ")
        )
    }

    async fn keep_rows_apart(&mut self, engine: &Engine, measure: &str) -> Result<()> {
        let noun = self.position(measure).map_or("", |index| self.data.rollup(index).noun());
        let reason = format!("{} is {noun}, so its rows cannot be combined", text::title(measure));
        let splitters = if self.chart.form.is_none() { self.splitters() } else { None };
        if let Some(splitters) = splitters
            && self.split_by(engine, &splitters).await?
        {
            let names: Vec<String> = splitters.iter().map(|splitter| text::spoken(&splitter.name)).collect();
            self.notes.push(format!("{reason}: the chart is split by {}.", names.join(" and ")));
            return Ok(());
        }
        if self.chart.form.is_some() || self.chart.mark == Mark::Heatmap {
            let keys: Vec<String> = self.mark_keys().iter().map(|key| text::spoken(key)).collect();
            let grain =
                if keys.is_empty() { "over all rows".into() } else { format!("by {} alone", keys.join(" and ")) };
            refuse!(Invalid, "{reason}. Ask for it {grain}, and draw that.");
        }
        self.notes.push(format!("{reason}: each row is drawn as a point."));
        self.chart.mark = Mark::Scatter;
        self.chart.stacked = false;
        self.chart.labels = false;
        self.chart.band = None;
        for layer in &mut self.chart.layers {
            layer.mark = Mark::Scatter;
        }
        if let Some((_, x)) = self.x_column().filter(|(_, x)| x.kind == Kind::Text) {
            self.keep_top(engine, &x.name, MOST_CATEGORIES, Ranking::LargestOf(measure)).await?;
        }
        Ok(())
    }

    fn splitter(&self, name: &str) -> Splitter {
        let mut values = IndexSet::new();
        let codes = self.texts(name).into_iter().map(|cell| values.insert_full(cell).0).collect();
        Splitter { name: name.into(), codes, distinct: values.len() }
    }

    /// A few more columns by which every row gets a mark of its own, the one with the fewest values first.
    fn splitters(&self) -> Option<Vec<Splitter>> {
        if self.data.rows() > MOST_SPLIT_ROWS {
            return None;
        }
        let keys = self.mark_keys();
        let drawn = [keys.clone(), self.measures()].concat();
        let mut candidates = Vec::new();
        for (index, column) in self.columns.iter().enumerate().filter(|(_, column)| !drawn.contains(&column.name)) {
            let is_whole_key = || column.kind == Kind::Integer && self.data.rollup(index) == Rollup::Values;
            if candidates.len() < MOST_SPLITTERS && (!column.is_measure() || is_whole_key()) {
                let splitter = self.splitter(&column.name);
                candidates.extend((2..=MOST_FACETS).contains(&splitter.distinct).then_some(splitter));
            }
        }
        candidates.sort_by_key(|splitter| splitter.distinct);
        let keys: Vec<Splitter> = keys.iter().map(|key| self.splitter(key)).collect();
        let tells_apart = |more: &[Splitter]| group_count(keys.iter().chain(more)) == self.data.rows();
        if !tells_apart(&candidates) {
            return None;
        }
        for index in (0..candidates.len()).rev() {
            let candidate = candidates.remove(index);
            if !tells_apart(&candidates) {
                candidates.insert(index, candidate);
            }
        }
        Some(candidates)
    }

    /// Gives the columns the channels that are free. Whether there was room for them.
    async fn split_by(&mut self, engine: &Engine, splitters: &[Splitter]) -> Result<bool> {
        let mut chart = self.chart.clone();
        let takes_color = chart.layers.is_empty() && !matches!(chart.mark, Mark::Arc | Mark::Heatmap);
        let present_facet = chart.facet.as_deref().map(|facet| self.splitter(facet));
        let mut facets: Vec<&Splitter> = present_facet.iter().collect();
        for splitter in splitters {
            if chart.x.is_none() {
                chart.x = Some(splitter.name.clone());
            } else if takes_color && chart.color.is_none() && splitter.distinct <= MOST_COLORS {
                chart.color = Some(splitter.name.clone());
                chart.stacked = false;
            } else {
                facets.push(splitter);
            }
        }
        if group_count(facets.iter().copied()) > MOST_FACETS {
            return Ok(false);
        }
        let names: Vec<&str> = facets.iter().map(|facet| facet.name.as_str()).collect();
        chart.facet = (!names.is_empty()).then(|| names.join(", "));
        if names.len() > 1 {
            let as_text = |name: &&str| format!("COALESCE(CAST({} AS TEXT), '(missing)')", quote_name(name));
            let joined = names.iter().map(as_text).collect::<Vec<_>>().join(" || ', ' || ");
            let sql = format!("SELECT *, {joined} AS {} FROM data", quote_name(&names.join(", ")));
            self.set_rows(engine.query_rows(&self.data, &sql).await?);
        }
        self.chart = chart;
        self.keys.extend(splitters.iter().map(|splitter| splitter.name.clone()));
        Ok(true)
    }
}

fn group_count<'a>(splitters: impl Iterator<Item = &'a Splitter>) -> usize {
    let splitters: Vec<&Splitter> = splitters.collect();
    let rows = splitters.first().map_or(0, |first| first.codes.len());
    let group_of = |row: usize| splitters.iter().map(|splitter| splitter.codes.get(row)).collect::<Vec<_>>();
    (0..rows).map(group_of).collect::<IndexSet<_>>().len()
}
