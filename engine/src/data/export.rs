//! Whole results as CSV, Excel, Parquet and JSON files.

use super::{Column, Data};
use crate::Result;
use datafusion::parquet::{arrow::ArrowWriter, basic::Compression, file::properties::WriterProperties};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::{borrow::Cow, fs::File, io::Write};

const ROWS_AT_ONCE: usize = 8192;

/// A file format for download.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(transform = crate::schema::plain_variants)]
#[non_exhaustive]
pub enum Format {
    /// Text with commas.
    Csv,
    /// An Excel workbook.
    #[serde(alias = "excel")]
    Xlsx,
    /// A Parquet file.
    Parquet,
    /// A list of records.
    Json,
}

impl Format {
    /// The end of a file's name, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Xlsx => "xlsx",
            Self::Parquet => "parquet",
            Self::Json => "json",
        }
    }

    /// The type that a reply declares.
    pub fn media_type(self) -> &'static str {
        match self {
            Self::Csv => "text/csv; charset=utf-8",
            Self::Xlsx => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
            Self::Parquet => "application/vnd.apache.parquet",
            Self::Json => "application/json",
        }
    }
}

impl Data {
    #[doc(hidden)]
    pub fn export(&self, format: Format, file: &File) -> Result<()> {
        match format {
            Format::Csv => self.write_csv(file),
            Format::Xlsx => self.write_workbook(file),
            Format::Json => self.write_json(file),
            Format::Parquet => self.write_parquet(file),
        }
    }

    /// The rows in slices, so that not all of them are held as text at once.
    pub(super) fn pieces(&self) -> impl Iterator<Item = Self> {
        (0..self.rows()).step_by(ROWS_AT_ONCE).map(|start| self.slice(start, ROWS_AT_ONCE))
    }

    fn write_parquet(&self, file: &File) -> Result<()> {
        let data = self.with_unique_names()?.without_intervals()?;
        let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
        let mut writer = ArrowWriter::try_new(file, data.schema.clone(), Some(properties))?;
        for batch in data.batches.iter() {
            writer.write(batch)?;
        }
        writer.close()?;
        Ok(())
    }

    fn write_csv(&self, mut file: &File) -> Result<()> {
        // Without the mark, Excel reads UTF-8 as a legacy code page.
        file.write_all("\u{feff}".as_bytes())?;
        let columns = Column::all(&self.schema);
        let mut writer = csv::Writer::from_writer(file);
        writer.write_record(columns.iter().map(|column| escape_formula(&column.name).into_owned()))?;
        for piece in self.pieces() {
            for row in piece.texts()? {
                for (cell, column) in row.iter().zip(&columns) {
                    let cell = cell.as_deref().unwrap_or_default();
                    let field = if column.kind.is_numeric() { cell.into() } else { escape_formula(cell) };
                    writer.write_field(field.as_bytes())?;
                }
                writer.write_record(None::<&[u8]>)?;
            }
        }
        Ok(writer.flush()?)
    }

    fn write_json(&self, file: &File) -> Result<()> {
        let columns = Column::all(&self.with_unique_names()?.schema);
        let mut out = std::io::BufWriter::new(file);
        out.write_all(b"[")?;
        let mut separator = "\n";
        for piece in self.pieces() {
            for row in piece.exact_json()? {
                out.write_all(separator.as_bytes())?;
                separator = ",\n";
                let record: IndexMap<_, _> = columns.iter().map(|column| &column.name).zip(row).collect();
                serde_json::to_writer(&mut out, &record)?;
            }
        }
        out.write_all(b"\n]\n")?;
        Ok(out.flush()?)
    }
}

/// A leading apostrophe keeps a spreadsheet from running text as a formula.
fn escape_formula(cell: &str) -> Cow<'_, str> {
    if cell.trim_start().starts_with(['=', '+', '-', '@']) || cell.starts_with(['\t', '\r']) {
        format!("'{cell}").into()
    } else {
        cell.into()
    }
}
