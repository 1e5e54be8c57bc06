//! A chart with the rows to draw, and the queries that change those rows.

use super::{Chart, Mark};
use crate::{
    Column, Data, Engine, Kind, Result,
    text::{self, quote_name},
};
use indexmap::IndexSet;
use serde_json::{Number, Value, json};

pub(super) const MOST_POINTS: usize = 5000;
pub(super) const MOST_CATEGORIES: usize = 60;
pub(super) const MOST_FACETS: usize = 24;

// The names of the columns that a reduction adds.
pub(super) const COUNT: &str = "Row count";
pub(super) const BIN_END: &str = "Up to";
pub(super) const BOX_PARTS: [&str; 5] = ["Minimum", "Lower quartile", "Median", "Upper quartile", "Maximum"];

/// What stands for a missing value among the categories.
pub(super) const MISSING: &str = "(missing)";

/// A chart with the rows to draw. Histograms come binned, and box plots summarized.
pub(super) struct Plot {
    /// The chart as it can be drawn.
    pub chart: Chart,
    pub data: Data,
    pub columns: Vec<Column>,
    pub notes: Vec<String>,
    /// The chart as it was described.
    pub asked: Chart,
    /// The whole result.
    pub result: Data,
    pub result_columns: Vec<Column>,
    /// The result's columns whose values say which of its rows a mark stands for.
    pub keys: Vec<String>,
    /// The values that have a color, in order, with those that a filter left out.
    pub series: Vec<Value>,
    /// Whether the rows have been put in the order of the chart's `sort`.
    pub is_sorted: bool,
    /// Whether the rows are other than the result's.
    pub is_reduced: bool,
}

/// Which of a column's values stay when it has too many.
#[derive(Clone, Copy)]
pub(super) enum Ranking<'a> {
    Commonest,
    LargestOf(&'a str),
}

pub(super) fn sample_note(rows: usize) -> String {
    format!("Showing a sample of {} of the {}.", text::grouped(MOST_POINTS), text::counted(rows, "row"))
}

/// The same rows each time, picked by a hash so that no pattern in the order can bias them.
pub(super) async fn sample(engine: &Engine, data: &Data) -> Result<Data> {
    let row = quote_name(Data::ROW_NUMBER);
    let picked = format!("SELECT * FROM data ORDER BY ({row} * 2654435761) % 4294967296 LIMIT {MOST_POINTS}");
    let sql = format!("SELECT {} FROM ({picked}) picked ORDER BY {row}", column_list(data, ""));
    engine.query_rows(&data.numbered()?, &sql).await
}

/// All columns as a select list, each after `prefix`.
pub(super) fn column_list(data: &Data, prefix: &str) -> String {
    let names: Vec<String> =
        data.columns().iter().map(|column| format!("{prefix}{}", quote_name(&column.name))).collect();
    names.join(", ")
}

/// The fields that are set, quoted and each once.
pub(super) fn quoted_keys<'a>(fields: impl IntoIterator<Item = &'a Option<String>>) -> Vec<String> {
    let unique: IndexSet<String> = fields.into_iter().flatten().map(|name| quote_name(name)).collect();
    unique.into_iter().collect()
}

/// A column's cells as a spec holds them.
pub(super) fn browser_values(data: &Data, index: usize, column: &Column) -> Result<Vec<Value>> {
    let cells = data.column_texts(index)?;
    Ok(cells.into_iter().map(|cell| cell.map_or(Value::Null, |text| browser_value(column, text))).collect())
}

/// A browser would shift a time that is not marked as UTC, and round a long identifier.
fn browser_value(column: &Column, text: String) -> Value {
    match column.kind {
        Kind::Timestamp if !text.ends_with('Z') => json!(text + "Z"),
        Kind::Boolean => json!(text == "true"),
        kind if kind.is_numeric() => match text.parse::<Number>() {
            Ok(number) if is_too_long_for_javascript(&number) && column.is_identifier() => json!(text),
            Ok(number) => Value::Number(number),
            Err(_) => Value::Null,
        },
        _ => json!(text),
    }
}

fn is_too_long_for_javascript(number: &Number) -> bool {
    number.as_i64().is_some_and(|whole| whole.unsigned_abs() > 1 << f64::MANTISSA_DIGITS)
}

impl Plot {
    pub fn new(data: &Data, chart: Chart) -> Self {
        Self {
            asked: chart.clone(),
            notes: Vec::from_iter(chart.left_out.clone()),
            chart,
            data: data.clone(),
            columns: data.columns(),
            result: data.clone(),
            result_columns: data.columns(),
            keys: Vec::new(),
            series: Vec::new(),
            is_sorted: false,
            is_reduced: false,
        }
    }

    pub fn set_rows(&mut self, data: Data) {
        self.columns = data.columns();
        self.data = data;
        self.is_reduced = true;
    }

    /// A column with its position.
    pub fn column(&self, name: &str) -> Option<(usize, Column)> {
        Some((self.position(name)?, self.columns.iter().find(|column| column.name == name)?.clone()))
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.name == name)
    }

    pub fn kind_of(&self, name: &str) -> Option<Kind> {
        self.column(name).map(|(_, column)| column.kind)
    }

    pub fn x_column(&self) -> Option<(usize, Column)> {
        self.column(self.chart.x.as_deref()?)
    }

    pub fn texts(&self, name: &str) -> Vec<Option<String>> {
        self.position(name).and_then(|index| self.data.column_texts(index).ok()).unwrap_or_default()
    }

    pub fn numbers(&self, name: &str) -> Vec<Option<f64>> {
        self.position(name).and_then(|index| self.data.numbers(index).ok()).unwrap_or_default()
    }

    /// The greatest distance from zero.
    pub fn magnitude(&self, name: &str) -> f64 {
        self.numbers(name).into_iter().flatten().map(f64::abs).fold(0.0, f64::max)
    }

    pub fn distinct_count(&self, name: &str) -> usize {
        self.texts(name).into_iter().collect::<IndexSet<_>>().len()
    }

    /// The column that the marks' size or shade shows.
    pub fn measure(&self) -> Option<&str> {
        match self.chart.mark {
            Mark::Heatmap => {
                self.chart.color.as_deref().filter(|name| self.kind_of(name).is_some_and(Kind::is_numeric))
            }
            Mark::Histogram => Some(COUNT),
            _ => self.chart.y.as_deref(),
        }
    }

    /// The columns whose values tell one mark from another.
    pub fn mark_keys(&self) -> Vec<String> {
        let Chart { mark, x, y, color, facet, .. } = &self.chart;
        let second_axis = y.as_ref().filter(|_| *mark == Mark::Heatmap);
        let series = color.as_ref().filter(|color| Some(color.as_str()) != self.measure());
        let keys: IndexSet<&String> = [x.as_ref(), second_axis, series, facet.as_ref()].into_iter().flatten().collect();
        keys.into_iter().cloned().collect()
    }

    pub fn lies_on_its_side(&self) -> bool {
        self.chart.horizontal && matches!(self.chart.mark, Mark::Bar | Mark::Box)
    }

    /// The Vega-Lite channel that shows the chart's `y`.
    pub fn measure_axis(&self) -> &'static str {
        if self.lies_on_its_side() { "x" } else { "y" }
    }

    /// The Vega-Lite channel that shows the chart's `x`.
    pub fn category_axis(&self) -> &'static str {
        if self.lies_on_its_side() { "y" } else { "x" }
    }

    /// Whether marks of several colors lie on top of each other.
    pub fn is_stacked(&self) -> bool {
        let chart = &self.chart;
        let has_series = chart.color.is_some() && chart.color != chart.x && chart.color != chart.y;
        match chart.mark {
            Mark::Bar | Mark::Area => has_series && chart.stacked && !chart.log_y,
            Mark::Histogram => has_series && !chart.log_y,
            _ => false,
        }
    }

    pub async fn query_number(&self, engine: &Engine, sql: &str) -> Result<f64> {
        let numbers = engine.query_rows(&self.data, sql).await?.numbers(0)?;
        Ok(numbers.first().copied().flatten().unwrap_or_default())
    }

    pub async fn count_groups(&self, engine: &Engine, keys: &[String]) -> Result<usize> {
        if keys.is_empty() {
            return Ok(1);
        }
        let sql = format!("SELECT count(*) FROM (SELECT DISTINCT {} FROM data) keys", keys.join(", "));
        Ok(self.query_number(engine, &sql).await? as usize)
    }

    /// Keeps only the rows with the `most` best values of a field.
    pub async fn keep_top(&mut self, engine: &Engine, field: &str, most: usize, ranking: Ranking<'_>) -> Result<()> {
        if self.data.rows() <= most {
            return Ok(());
        }
        let name = quote_name(field);
        let count = self.count_groups(engine, std::slice::from_ref(&name)).await?;
        if count <= most {
            return Ok(());
        }
        let (rank, adjective) = match ranking {
            Ranking::Commonest => ("count(*)".into(), "commonest"),
            Ranking::LargestOf(measure) => {
                (format!("{}(abs({}))", self.ranker(measure), quote_name(measure)), "largest")
            }
        };
        let top = format!("SELECT {name} FROM data GROUP BY 1 ORDER BY {rank} DESC NULLS LAST, 1 LIMIT {most}");
        let sql = format!(
            "SELECT {} FROM data d JOIN ({top}) t ON d.{name} IS NOT DISTINCT FROM t.{name} ORDER BY d.{}",
            column_list(&self.data, "d."),
            quote_name(Data::ROW_NUMBER)
        );
        self.set_rows(engine.query_rows(&self.data.numbered()?, &sql).await?.with_rollups_of(&self.data));
        self.notes.push(format!("Showing the {most} {adjective} of the {} values of {field}.", text::grouped(count)));
        Ok(())
    }

    /// Groups the rows, keeping the order in which the groups first appear.
    pub async fn group(&mut self, engine: &Engine, keys: &[String], measures: &[String]) -> Result<()> {
        let mut sql = format!("SELECT {} FROM data", [keys, measures].concat().join(", "));
        if !keys.is_empty() {
            sql += &format!(" GROUP BY {} ORDER BY min({})", keys.join(", "), quote_name(Data::ROW_NUMBER));
        }
        self.set_rows(engine.query_rows(&self.data.numbered()?, &sql).await?);
        Ok(())
    }

    pub async fn count_rows(&mut self, engine: &Engine, keys: &[String]) -> Result<()> {
        self.group(engine, keys, &[format!("count(*) AS {}", quote_name(COUNT))]).await
    }

    /// The aggregate that a category of several rows is ranked by.
    pub fn ranker(&self, measure: &str) -> &'static str {
        let adds_up = self.position(measure).is_some_and(|index| self.data.rollup(index).adds_up(&[]));
        if adds_up { "sum" } else { "max" }
    }
}
