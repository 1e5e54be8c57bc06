//! The rows and columns that a report's table shows, as they are written for a reader.

use super::content::{Block, MOST_COLUMNS};
use candela_engine::{Column, Data, text};
use schemars::JsonSchema;
use serde::Serialize;
use ts_rs::TS;

const LONGEST_CELL: usize = 200;
const MOST_TILES: usize = 4;

#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct TableView {
    pub columns: Vec<ColumnView>,
    pub rows: Vec<Vec<Option<String>>>,
    pub total_rows: usize,
    /// The names of all of the result's columns, for the owner to choose from.
    pub all_columns: Vec<String>,
    /// Whether it is one row of a few amounts, which are shown as large figures.
    pub as_tiles: bool,
    /// What is left out.
    pub note: Option<String>,
}

#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct ColumnView {
    /// Among the result's columns, as a figure's cells count them.
    pub position: usize,
    pub title: String,
    pub is_amount: bool,
}

impl TableView {
    pub(super) fn of(data: &Data, block: &Block, is_for_owner: bool) -> anyhow::Result<Self> {
        let data = data.with_unique_names()?;
        let all_columns = data.columns();
        let is_chosen = |column: &Column| block.columns.as_ref().is_none_or(|names| names.contains(&column.name));
        let shown: Vec<(usize, &Column)> =
            all_columns.iter().enumerate().filter(|(_, column)| is_chosen(column)).take(MOST_COLUMNS).collect();
        let row_count = if shown.is_empty() { 0 } else { block.rows_shown(data.rows()) };
        let mut rows = Vec::new();
        for cells in data.slice(0, row_count).texts()? {
            let write = |(position, column): &(usize, &Column)| {
                Some(text::clip(&column.write(cells[*position].as_deref()?), LONGEST_CELL))
            };
            rows.push(shown.iter().map(write).collect());
        }
        let mut notes = Vec::new();
        if shown.is_empty() {
            notes.push("The result no longer has this table's columns.".to_string());
        } else if data.rows() == 0 {
            notes.push("No rows match.".to_string());
        } else if row_count < data.rows() {
            notes.push(format!("The first {row_count} of {}.", text::counted(data.rows(), "row")));
        }
        if block.columns.is_none() && shown.len() < all_columns.len() {
            notes.push(format!("The first {MOST_COLUMNS} of {} columns.", all_columns.len()));
        }
        let column_view = |(position, column): &(usize, &Column)| ColumnView {
            position: *position,
            title: text::title(&column.name),
            is_amount: column.is_measure(),
        };
        let columns: Vec<ColumnView> = shown.iter().map(column_view).collect();
        let are_few_amounts = (1..=MOST_TILES).contains(&columns.len()) && columns.iter().all(|view| view.is_amount);
        Ok(Self {
            columns,
            rows,
            total_rows: data.rows(),
            all_columns: all_columns.iter().filter(|_| is_for_owner).map(|column| column.name.clone()).collect(),
            as_tiles: data.rows() == 1 && are_few_amounts,
            note: if notes.is_empty() { None } else { Some(notes.join(" ")) },
        })
    }
}
