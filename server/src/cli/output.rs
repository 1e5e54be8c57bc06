//! Rows on standard output: a readable table, or one JSON object.

use candela_engine::{Column, Data, text};
use comfy_table::{CellAlignment, Table, presets};
use serde::Serialize;
use serde_json::{Value, value::RawValue};
use std::io::{IsTerminal, Write};

/// A table is for reading. `--json` gives every row.
const MOST_ROWS: usize = 1000;
const LONGEST_CELL: usize = 200;

#[derive(Serialize)]
pub(super) struct Output {
    columns: Vec<Column>,
    rows: Vec<Vec<Box<RawValue>>>,
    notes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    results: Option<Vec<Output>>,
    #[serde(flatten)]
    more: candela_engine::Values,
}

impl Output {
    pub fn new(data: Option<&Data>, notes: Vec<String>) -> anyhow::Result<Self> {
        Ok(Self {
            columns: data.map(columns_without_formats).unwrap_or_default(),
            rows: data.map(Data::exact_json).transpose()?.unwrap_or_default(),
            notes,
            results: None,
            more: Default::default(),
        })
    }

    pub fn with(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.more.insert(name.into(), value.into());
        self
    }

    pub fn with_results(self, results: Vec<Self>) -> Self {
        Self { results: Some(results), ..self }
    }

    pub fn json(&self) -> anyhow::Result<String> {
        Ok(serde_json::to_string(self)?)
    }
}

/// Programs get every digit, and so have no use for formats.
fn columns_without_formats(data: &Data) -> Vec<Column> {
    let mut columns = data.columns();
    for column in &mut columns {
        column.format = None;
        column.chosen_format = None;
    }
    columns
}

/// Control characters in data could otherwise drive the terminal.
pub(super) fn printable(text: &str) -> String {
    let is_unsafe = |character: char| character.is_control() && character != '\n' && character != '\t';
    text.replace(is_unsafe, "\u{fffd}")
}

/// A reader that closes the pipe early, as `head` does, is not an error.
pub(super) fn say(text: &str) -> anyhow::Result<()> {
    match writeln!(std::io::stdout(), "{text}") {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

pub(super) fn grid(header: impl IntoIterator<Item = String>, rows: impl IntoIterator<Item = Vec<String>>) -> Table {
    let mut table = Table::new();
    table.load_preset(presets::UTF8_FULL_CONDENSED);
    table.set_header(header.into_iter().map(|name| printable(&name)));
    for row in rows {
        table.add_row(row.into_iter().map(|cell| printable(&cell)));
    }
    table
}

pub(super) fn print_rows(data: &Data, notes: Vec<String>, json: bool) -> anyhow::Result<()> {
    if json {
        return say(&Output::new(Some(data), notes)?.json()?);
    }
    // What goes into a pipe or a file may be read by a program.
    let columns = if std::io::stdout().is_terminal() { data.columns() } else { columns_without_formats(data) };
    say(&first_rows(data, &columns)?.to_string())?;
    let count = text::counted(data.rows(), "row");
    if data.rows() > MOST_ROWS {
        say(&format!("The first {} of {count}. --json prints them all.", text::grouped(MOST_ROWS)))?;
    } else {
        say(&count)?;
    }
    for note in notes {
        say(&format!("Note: {}", printable(&note)))?;
    }
    Ok(())
}

fn first_rows(data: &Data, columns: &[Column]) -> anyhow::Result<Table> {
    let cells = data.slice(0, MOST_ROWS).texts()?;
    let rows = cells.into_iter().map(|row| row.into_iter().zip(columns).map(cell_text).collect());
    let mut table = grid(columns.iter().map(|column| column.name.clone()), rows);
    for (shown, column) in table.column_iter_mut().zip(columns) {
        if column.kind.is_numeric() {
            shown.set_cell_alignment(CellAlignment::Right);
        }
    }
    Ok(table)
}

fn cell_text((cell, column): (Option<String>, &Column)) -> String {
    match cell {
        Some(value) => text::clip(&column.write(&value), LONGEST_CELL),
        None => "null".into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use candela_engine::polars::df;

    #[test]
    fn a_terminal_gets_formats_and_a_pipe_every_digit() {
        let data = Data::from_frame(&df!("sales" => [53_781.289_999_999_99]).unwrap()).unwrap();
        let shown = |columns: Vec<Column>| first_rows(&data, &columns).unwrap().to_string();
        assert!(shown(data.columns()).contains(" 53,781.29 "));
        assert!(shown(columns_without_formats(&data)).contains(" 53781.28999999999 "));
    }
}
