//! Rows on standard output: a readable table, or one JSON object.

use candela_engine::{Column, Data, text};
use comfy_table::{CellAlignment, Table, presets};
use serde::Serialize;
use serde_json::{Value, value::RawValue};
use std::io::Write;

/// A table is for reading. `--json` gives every row.
const MOST_ROWS: usize = 1000;

#[derive(Serialize)]
pub(super) struct Output {
    columns: Vec<Column>,
    rows: Vec<Vec<Box<RawValue>>>,
    notes: Vec<String>,
    #[serde(flatten)]
    more: candela_engine::Values,
}

impl Output {
    pub fn new(data: Option<&Data>, notes: Vec<String>) -> anyhow::Result<Self> {
        Ok(Self {
            columns: data.map(Data::columns).unwrap_or_default(),
            rows: data.map(Data::exact_json).transpose()?.unwrap_or_default(),
            notes,
            more: Default::default(),
        })
    }

    pub fn with(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.more.insert(name.into(), value.into());
        self
    }

    pub fn json(&self) -> anyhow::Result<String> {
        Ok(serde_json::to_string(self)?)
    }
}

/// Control characters in data could otherwise drive the terminal.
pub(super) fn printable(text: &str) -> String {
    text.chars()
        .map(
            |character| {
                if character.is_control() && character != '\n' && character != '\t' { '\u{fffd}' } else { character }
            },
        )
        .collect()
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
    table.load_preset(presets::UTF8_FULL_CONDENSED).set_header(header.into_iter().map(|name| printable(&name)));
    table.add_rows(rows.into_iter().map(|row| row.into_iter().map(|cell| printable(&cell))));
    table
}

pub(super) fn print_rows(data: &Data, notes: Vec<String>, json: bool) -> anyhow::Result<()> {
    if json {
        return say(&Output::new(Some(data), notes)?.json()?);
    }
    let rows = data
        .slice(0, MOST_ROWS)
        .texts()?
        .into_iter()
        .map(|row| row.into_iter().map(|cell| cell.map_or("null".into(), |cell| text::clip(&cell, 200))).collect());
    let mut table = grid(data.columns().into_iter().map(|column| column.name), rows);
    for (shown, _) in table.column_iter_mut().zip(data.columns()).filter(|(_, column)| column.kind.is_numeric()) {
        shown.set_cell_alignment(CellAlignment::Right);
    }
    let count = text::counted(data.rows(), "row");
    say(&if data.rows() > MOST_ROWS {
        format!("{table}\nThe first {} of {count}. --json prints them all.", text::grouped(MOST_ROWS))
    } else {
        format!("{table}\n{count}")
    })?;
    notes.iter().try_for_each(|note| say(&format!("Note: {}", printable(note))))
}
