//! Whole results as CSV, Excel, Parquet and JSON files.

use super::{Data, Kind};
use crate::{Result, refuse, text};
use chrono::{Datelike, NaiveDate, NaiveDateTime};
use datafusion::parquet::{arrow::ArrowWriter, basic::Compression, file::properties::WriterProperties};
use rust_xlsxwriter::{Format as CellFormat, Workbook, Worksheet};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::{borrow::Cow, fs::File, io::Write};

const SHEET_ROWS: usize = 1_048_575;
const ROWS_AT_ONCE: usize = 8192;
/// Excel holds numbers as doubles, and shows this many digits.
const EXCEL_DIGITS: usize = 15;

/// A file format for download.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Format {
    Csv,
    #[serde(alias = "excel")]
    Xlsx,
    Parquet,
    Json,
}

impl Format {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Xlsx => "xlsx",
            Self::Parquet => "parquet",
            Self::Json => "json",
        }
    }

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
            Format::Parquet => {
                let data = self.with_unique_names()?;
                let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
                let mut writer = ArrowWriter::try_new(file, data.schema.clone(), Some(properties))?;
                data.batches.iter().try_for_each(|batch| writer.write(batch))?;
                Ok(writer.close().map(drop)?)
            }
        }
    }

    fn pieces(&self) -> impl Iterator<Item = Self> {
        (0..self.rows()).step_by(ROWS_AT_ONCE).map(|start| self.slice(start, ROWS_AT_ONCE))
    }

    fn write_csv(&self, mut file: &File) -> Result<()> {
        // Without the mark, Excel reads UTF-8 as a legacy code page.
        file.write_all("\u{feff}".as_bytes())?;
        let columns = self.columns();
        let mut writer = csv::Writer::from_writer(file);
        writer.write_record(columns.iter().map(|column| defuse(&column.name).into_owned()))?;
        for piece in self.pieces() {
            for row in piece.texts()? {
                for (cell, column) in row.iter().zip(&columns) {
                    let cell = cell.as_deref().unwrap_or_default();
                    writer.write_field(if column.kind.is_numeric() { cell.into() } else { defuse(cell) }.as_bytes())?;
                }
                writer.write_record(None::<&[u8]>)?;
            }
        }
        Ok(writer.flush()?)
    }

    fn write_json(&self, file: &File) -> Result<()> {
        let names = self.with_unique_names()?.columns();
        let mut out = std::io::BufWriter::new(file);
        out.write_all(b"[")?;
        let mut separator = "\n";
        for piece in self.pieces() {
            for row in piece.exact_json()? {
                out.write_all(std::mem::replace(&mut separator, ",\n").as_bytes())?;
                serde_json::to_writer(
                    &mut out,
                    &names.iter().map(|column| &column.name).zip(row).collect::<indexmap::IndexMap<_, _>>(),
                )?;
            }
        }
        out.write_all(b"\n]\n")?;
        Ok(out.flush()?)
    }

    /// Rows past a sheet's limit continue on the next sheet.
    fn write_workbook(&self, file: &File) -> Result<()> {
        let columns = self.columns();
        let mut workbook = Workbook::new();
        let formats = ["yyyy-mm-dd", "yyyy-mm-dd hh:mm:ss"].map(|pattern| CellFormat::new().set_num_format(pattern));
        for start in (0..self.rows().max(1)).step_by(SHEET_ROWS) {
            let sheet = workbook.add_worksheet_with_constant_memory()?;
            for (index, column) in columns.iter().enumerate() {
                sheet.set_column_width(index as u16, column.name.chars().count().clamp(18, 50) as f64)?;
                sheet.write_string_with_format(0, index as u16, &column.name, &CellFormat::new().set_bold())?;
            }
            let mut line = 0;
            for piece in self.slice(start, SHEET_ROWS).pieces() {
                for row in piece.texts()? {
                    line += 1;
                    for (index, cell) in row.iter().enumerate() {
                        if let Some(cell) = cell {
                            write_cell(sheet, (line, index as u16), columns[index].kind, cell, &formats)?;
                        }
                    }
                }
            }
        }
        Ok(workbook.save_to_writer(file)?)
    }
}

/// A leading apostrophe keeps a spreadsheet from running text as a formula.
fn defuse(cell: &str) -> Cow<'_, str> {
    if cell.trim_start().starts_with(['=', '+', '-', '@']) || cell.starts_with(['\t', '\r']) {
        format!("'{cell}").into()
    } else {
        cell.into()
    }
}

fn write_cell(
    sheet: &mut Worksheet,
    (row, column): (u32, u16),
    kind: Kind,
    cell: &str,
    [day, moment]: &[CellFormat; 2],
) -> Result<()> {
    let digits = || {
        if cell.contains('.') { cell.trim_end_matches('0') } else { cell }.bytes().filter(u8::is_ascii_digit).count()
    };
    if kind.is_numeric()
        && (kind == Kind::Number || digits() <= EXCEL_DIGITS)
        && let Some(number) = cell.parse::<f64>().ok().filter(|number| number.is_finite())
    {
        sheet.write_number(row, column, number)?;
    } else if kind == Kind::Boolean {
        sheet.write_boolean(row, column, cell == "true")?;
    } else if kind == Kind::Date
        && let Some(date) = cell.parse::<NaiveDate>().ok().filter(|date| (1901..=9999).contains(&date.year()))
    {
        sheet.write_datetime_with_format(row, column, date, day)?;
    } else if kind == Kind::Timestamp
        && let Some(time) =
            cell.trim_end_matches('Z').parse::<NaiveDateTime>().ok().filter(|time| (1901..=9999).contains(&time.year()))
    {
        sheet.write_datetime_with_format(row, column, time, moment)?;
    } else if cell.chars().count() > 32_767 {
        refuse!(
            "Row {} holds a text longer than Excel's 32,767 characters. Export CSV or Parquet instead.",
            text::grouped(row)
        );
    } else {
        sheet.write_string(row, column, cell)?;
    }
    Ok(())
}
