//! Sheets as people lay them out, and the tables that they should give.

mod dressed;
mod headers;
mod labels;
mod long_files;
mod several_tables;
mod summaries;
mod totals;

use super::lines_of;
use crate::{
    Engine, Table,
    read::{Progress, ReadOptions},
};
use rust_xlsxwriter::{Format, Workbook};
use serde_json::{Value, json};

/// The first and last row, and the first and last column, from 0.
type Merged = ([u32; 2], [u16; 2]);

async fn tables_with(bytes: &[u8], options: Value) -> Vec<Table> {
    let (engine, folder) = Engine::scratch();
    let path = folder.path().join("t");
    std::fs::write(&path, bytes).unwrap();
    let options: ReadOptions = serde_json::from_value(options).unwrap();
    engine.read_file(&path, "t", &options, &Progress::default()).await.unwrap()
}

async fn table_with(csv: &str, options: Value) -> Table {
    let mut tables = tables_with(csv.as_bytes(), options).await;
    assert_eq!(tables.len(), 1, "{csv}");
    tables.remove(0)
}

async fn table(csv: &str) -> Table {
    table_with(csv, json!({})).await
}

/// The names, and then each row.
fn shown(table: &Table) -> String {
    let mut lines = lines_of(table.data.as_ref().unwrap());
    lines[0] = table.column_names().join("|");
    lines.join(" / ")
}

fn notes(table: &Table) -> String {
    table.notes.iter().map(|note| note.text.as_str()).collect::<Vec<_>>().join(" ")
}

fn possible_totals(table: &Table) -> Vec<&str> {
    table.notes.iter().flat_map(|note| &note.possible_totals).map(String::as_str).collect()
}

/// A cell that reads as a number is written as one.
fn workbook(rows: &[Vec<String>], merges: &[Merged]) -> Vec<u8> {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    for ([top, bottom], [left, right]) in merges {
        sheet.merge_range(*top, *left, *bottom, *right, "", &Format::new()).unwrap();
    }
    for (row, cells) in rows.iter().enumerate() {
        for (column, cell) in cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            match cell.parse::<f64>() {
                Ok(number) => sheet.write(row as u32, column as u16, number).unwrap(),
                Err(_) => sheet.write(row as u32, column as u16, cell).unwrap(),
            };
        }
    }
    book.save_to_buffer().unwrap()
}

async fn sheet(csv: &str, merges: &[Merged]) -> Table {
    let rows: Vec<Vec<String>> = csv.lines().map(|line| line.split(',').map(String::from).collect()).collect();
    tables_with(&workbook(&rows, merges), json!({})).await.remove(0)
}
