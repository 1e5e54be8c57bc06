//! The first rows of a result, as a document has them.

use candela_engine::{Column, Data, text};

/// A document is for reading. The whole result is a download of its own.
const MOST_ROWS: usize = 200;

pub(super) struct Table {
    pub columns: Vec<Column>,
    /// Exact text.
    pub rows: Vec<Vec<Option<String>>>,
    pub caption: String,
}

impl Table {
    pub fn of(data: &Data) -> anyhow::Result<Self> {
        let count = text::counted(data.rows(), "row");
        let caption =
            if data.rows() > MOST_ROWS { format!("The first {MOST_ROWS} of {count}.") } else { format!("{count}.") };
        Ok(Self { columns: data.columns(), rows: data.slice(0, MOST_ROWS).texts()?, caption })
    }

    /// Each cell in its column's format.
    pub fn written_rows(&self) -> Vec<Vec<Option<String>>> {
        let write = |(cell, column): (&Option<String>, &Column)| cell.as_deref().map(|exact| column.write(exact));
        self.rows.iter().map(|row| row.iter().zip(&self.columns).map(write).collect()).collect()
    }
}
