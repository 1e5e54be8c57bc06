//! What a click on a chart's mark offers: the query for its rows, and one for each way to break it down.

use crate::{feed::ResultRecord, query, turn::Turn};
use anyhow::bail;
use candela_engine::{
    Column, Data, Error, Kind,
    chart::{Chart, ChartFilter, Mark, is_same_cell},
    data::Rollup,
    sql::{PickedCell, RowsBehind},
    text::{self, quote_text, sql_name},
};
use indexmap::{IndexMap, IndexSet};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

const SAMPLE_ROWS: usize = 2000;
const MOST_VALUES: usize = 30;
const MOST_BREAKDOWNS: usize = 12;

/// One mark of a chart.
#[derive(Debug, Deserialize, JsonSchema, TS)]
pub struct PickedMark {
    /// Its values as text, by the columns in the spec's `usermeta.keys`.
    pub values: IndexMap<String, Option<String>>,
    /// For a histogram's bin, where the range that starts at the first value ends.
    #[serde(default)]
    #[ts(optional)]
    pub up_to: Option<f64>,
}

/// Queries about one mark. Each can be sent as a message.
#[derive(Debug, Serialize, JsonSchema, TS)]
pub struct MarkOffers {
    /// The mark in words.
    pub label: String,
    /// The rows that it was computed from, or else its rows of the result.
    pub rows: String,
    /// Its measures for each value of another column, by that column.
    pub breakdowns: IndexMap<String, String>,
}

pub async fn offers(turn: &Turn, record: ResultRecord, chart: &Chart, mark: &PickedMark) -> anyhow::Result<MarkOffers> {
    let result = turn.load_result(record).await?;
    let data = result.data.with_unique_names()?;
    let pick = Pick::find(&data, chart, mark)?;
    let label: String = pick.words.join(", ").replace(char::is_control, " ");
    let sql = result.record.standalone_sql();
    let mut of_source = sql.and_then(|sql| RowsBehind::of(sql, &pick.cells, pick.rest_of_row.as_deref()));
    if of_source.is_none() && aggregate_of_values(chart).is_none() {
        of_source = sql.and_then(|sql| RowsBehind::of_plain_query(sql, &pick.cells));
    }
    for behind in of_source.into_iter().chain([rows_of_result(turn, &result.record, &data, chart, &pick.cells)]) {
        let probe = behind.query("*", &format!("\nLIMIT {SAMPLE_ROWS}"));
        let results = query::results_named_in(turn, &probe, None);
        let Ok(sample) = query::run(turn, turn.gate().all_tables(), &results, &probe).await else { continue };
        if sample.data.rows() == 0 {
            continue;
        }
        let measures = if behind.measures.is_empty() { "count(*) AS count".into() } else { behind.measures.join(", ") };
        let mut breakdowns = IndexMap::new();
        for column in dimensions(&sample.data)? {
            let select_list = format!("{}, {measures}", sql_name(&column));
            let query = behind.query(&select_list, "\nGROUP BY 1\nORDER BY 2 DESC NULLS LAST");
            let heading = format!("{label}, by {}", text::spoken(&column)).replace(char::is_control, " ");
            breakdowns.insert(column, format!("-- {heading}\n{query}"));
        }
        return Ok(MarkOffers { rows: format!("-- Rows of {label}\n{}", behind.query("*", "")), label, breakdowns });
    }
    bail!(Error::new("The rows of this mark can no longer be read. Run its query again."))
}

/// The rows of a result that a mark stands for.
struct Pick {
    cells: Vec<PickedCell>,
    words: Vec<String>,
    /// The other cells, if it is one row.
    rest_of_row: Option<Vec<PickedCell>>,
}

impl Pick {
    fn find(data: &Data, chart: &Chart, mark: &PickedMark) -> Result<Self, Error> {
        let columns = data.columns();
        let mut pick = Self { cells: Vec::new(), words: Vec::new(), rest_of_row: None };
        let mut rows: Vec<usize> = (0..data.rows()).collect();
        for (place, (name, value)) in mark.values.iter().enumerate() {
            let column = Column::find(&columns, name)?;
            let position = columns.iter().position(|known| known.name == column.name).unwrap_or_default();
            let start = value.as_deref().and_then(|value| value.parse::<f64>().ok()).filter(|start| start.is_finite());
            if let (0, Some(start), Some(end)) = (place, start, mark.up_to) {
                pick.add_range(column, position, start, end);
                continue;
            }
            let cells = data.column_texts(position)?;
            let area_names = value.as_deref().and_then(|name| chart.names_of_area(data, name)).unwrap_or_default();
            if area_names.len() > 1 {
                rows.retain(|row| cells[*row].as_ref().is_some_and(|cell| area_names.contains(cell)));
                let tests = vec![among(column, &area_names)];
                pick.cells.push(PickedCell { name: column.name.clone(), position: Some(position), tests });
                pick.words.push(in_words(column, value.as_deref()));
                continue;
            }
            rows.retain(|row| is_same_cell(column.kind, cells[*row].as_deref(), value.as_deref()));
            let Some(row) = rows.first() else { break };
            let cell = cells[*row].as_deref();
            pick.cells.push(cell_at(column, position, cell));
            pick.words.push(in_words(column, cell));
        }
        let has_values = !pick.cells.is_empty();
        for filter in &chart.filters {
            pick.add_filter(data, filter, &mut rows)?;
        }
        if rows.is_empty() || !has_values {
            return Err(Error::new("This mark stands for no single value of the result."));
        }
        if let [row] = rows[..] {
            let cells = data.slice(row, 1).texts()?.concat();
            let others = columns.iter().enumerate().filter(|(_, column)| !mark.values.contains_key(&column.name));
            pick.rest_of_row = Some(others.map(|(at, column)| cell_at(column, at, cells[at].as_deref())).collect());
        }
        Ok(pick)
    }

    /// The rows that the chart leaves out are no part of its marks.
    fn add_filter(&mut self, data: &Data, filter: &ChartFilter, rows: &mut Vec<usize>) -> Result<(), Error> {
        let columns = data.columns();
        let Some(position) = columns.iter().position(|column| column.name == filter.column) else { return Ok(()) };
        let column = &columns[position];
        let cells = data.column_texts(position)?;
        let is_kept = |cell: &Option<String>| {
            let is_cell = |value: &Option<String>| is_same_cell(column.kind, cell.as_deref(), value.as_deref());
            filter.values.iter().any(is_cell) != filter.exclude
        };
        let values: IndexSet<&Option<String>> = rows.iter().map(|row| &cells[*row]).collect();
        let (kept, dropped): (Vec<_>, Vec<_>) = values.into_iter().partition(|cell| is_kept(cell));
        rows.retain(|row| is_kept(&cells[*row]));
        if dropped.is_empty() {
            return Ok(());
        }
        let differs_from = |cell: &Option<String>| match cell {
            Some(cell) => format!("IS DISTINCT FROM {}", literal(column, cell)),
            None => "IS NOT NULL".into(),
        };
        let tests = match kept.into_iter().cloned().collect::<Option<Vec<String>>>() {
            Some(kept) if !filter.exclude => vec![among(column, &kept)],
            _ => dropped.into_iter().map(differs_from).collect(),
        };
        self.cells.push(PickedCell { name: column.name.clone(), position: None, tests });
        Ok(())
    }

    /// The edges of a bin are products, whose last digits are noise.
    fn add_range(&mut self, column: &Column, position: usize, start: f64, end: f64) {
        let [start, end] = [start, end].map(|edge| format!("{edge:.12e}").parse().unwrap_or(edge));
        let tests = vec![format!(">= {start}"), format!("< {end}")];
        self.cells.push(PickedCell { name: column.name.clone(), position: Some(position), tests });
        self.words.push(format!("{} from {start} to {end}", text::spoken(&column.name)));
    }
}

fn in_words(column: &Column, cell: Option<&str>) -> String {
    let name = text::spoken(&column.name);
    match cell {
        None => format!("no {name}"),
        Some(cell) if column.kind == Kind::Text || column.kind.is_temporal() => text::clip(&column.write(cell), 60),
        Some(cell) => format!("{name} {}", text::clip(&column.write_in_text(cell), 60)),
    }
}

fn cell_at(column: &Column, position: usize, cell: Option<&str>) -> PickedCell {
    let test = cell.map_or("IS NULL".into(), |cell| format!("= {}", literal(column, cell)));
    PickedCell { name: column.name.clone(), position: Some(position), tests: vec![test] }
}

fn among(column: &Column, cells: &[String]) -> String {
    let literals: Vec<String> = cells.iter().map(|cell| literal(column, cell)).collect();
    format!("IN ({})", literals.join(", "))
}

fn literal(column: &Column, cell: &str) -> String {
    match column.kind {
        Kind::Date => format!("DATE {}", quote_text(cell)),
        Kind::Timestamp if cell.ends_with('Z') => format!("TIMESTAMPTZ {}", quote_text(cell)),
        Kind::Timestamp => format!("TIMESTAMP {}", quote_text(&cell.replace('T', " "))),
        Kind::Boolean => cell.into(),
        kind if kind.is_numeric() && cell.parse().is_ok_and(f64::is_finite) => cell.into(),
        _ => quote_text(cell),
    }
}

/// What a chart computes from a column of stored values. The others count rows, or draw each.
fn aggregate_of_values(chart: &Chart) -> Option<String> {
    let function = match chart.mark {
        Mark::Heatmap => "avg",
        Mark::Line | Mark::Area if !chart.stacked => "avg",
        Mark::Bar | Mark::Area | Mark::Arc => "sum",
        _ => return None,
    };
    Some(format!("{function}({})", sql_name(measure_of(chart)?)))
}

fn measure_of(chart: &Chart) -> Option<&String> {
    if chart.mark == Mark::Heatmap { chart.color.as_ref() } else { chart.y.as_ref() }
}

fn rows_of_result(turn: &Turn, record: &ResultRecord, data: &Data, chart: &Chart, cells: &[PickedCell]) -> RowsBehind {
    // A later result or a table may have taken its name.
    let named = turn.feed().read(|log| log.result_named(&record.name, None));
    let has_its_name =
        named.is_some_and(|named| named.id == record.id) && turn.gate().all_tables().get(&record.name).is_err();
    let from = match record.standalone_sql() {
        Some(sql) if !has_its_name => format!("(\n{}\n) AS result", sql.trim().trim_end_matches(';')),
        _ => sql_name(&record.name),
    };
    let kept: Vec<usize> = cells.iter().filter_map(|cell| cell.position).collect();
    let mut measures = Vec::new();
    for (index, column) in data.columns().iter().enumerate().filter(|(_, column)| column.is_measure()) {
        let aggregate = match data.rollup(index) {
            Rollup::Values if Some(&column.name) == measure_of(chart) => aggregate_of_values(chart),
            Rollup::Values => None,
            _ => data.combining_sql(index, &kept),
        };
        measures.extend(aggregate.map(|aggregate| format!("{aggregate} AS {}", sql_name(&column.name))));
    }
    let conditions = cells.iter().flat_map(|cell| cell.conditions(&sql_name(&cell.name))).collect();
    RowsBehind { with: String::new(), from, conditions, measures }
}

/// The columns that split the rows into a few groups. One whose name repeats in a join cannot be named.
fn dimensions(sample: &Data) -> Result<Vec<String>, Error> {
    let columns = sample.columns();
    let mut names = Vec::new();
    for (index, column) in columns.iter().enumerate() {
        let is_label = matches!(column.kind, Kind::Text | Kind::Boolean) || column.is_year();
        let is_named_once = columns.iter().filter(|other| other.name == column.name).count() == 1;
        if names.len() < MOST_BREAKDOWNS && is_label && is_named_once {
            let values: IndexSet<Option<String>> = sample.column_texts(index)?.into_iter().collect();
            if (2..=MOST_VALUES).contains(&values.len()) {
                names.push(column.name.clone());
            }
        }
    }
    Ok(names)
}
