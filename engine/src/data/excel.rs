//! Results as Excel workbooks.

use super::{Column, Data, Kind};
use crate::{FormatStyle, Result, refuse, text};
use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime};
use rust_xlsxwriter::{Format, Workbook, Worksheet};
use std::{fs::File, ops::RangeInclusive};

const SHEET_ROWS: usize = 1_048_575;
/// Excel holds numbers as doubles, and shows this many digits.
const EXCEL_DIGITS: usize = 15;
const EXCEL_YEARS: RangeInclusive<i32> = 1901..=9999;
const MOST_DECIMALS_OF_SMALL: f64 = 10.0;
const LONGEST_TEXT: usize = 32_767;
const ROWS_FOR_WIDTHS: usize = 200;

impl Data {
    /// Rows past a sheet's limit continue on the next sheet.
    pub(super) fn write_workbook(&self, file: &File) -> Result<()> {
        let mut workbook = Workbook::new();
        for start in (0..self.rows().max(1)).step_by(SHEET_ROWS) {
            write_sheet(workbook.add_worksheet_with_constant_memory()?, &self.slice(start, SHEET_ROWS))?;
        }
        Ok(workbook.save_to_writer(file)?)
    }
}

fn write_sheet(sheet: &mut Worksheet, data: &Data) -> Result<()> {
    let columns: Vec<SheetColumn> = data.columns().into_iter().zip(0..=u16::MAX).map(SheetColumn::new).collect();
    let first_rows = data.slice(0, ROWS_FOR_WIDTHS);
    for SheetColumn { column, index, .. } in &columns {
        let cells = first_rows.column_texts(usize::from(*index))?;
        let widest = cells.iter().flatten().map(|cell| column.write(cell).chars().count()).max().unwrap_or_default();
        let width = (widest.max(column.name.chars().count()) + 2).clamp(18, 50);
        sheet.set_column_width(*index, width as f64)?;
        sheet.write_string_with_format(0, *index, &column.name, &Format::new().set_bold())?;
    }
    sheet.set_freeze_panes(1, 0)?;
    let mut row = 0;
    for piece in data.pieces() {
        for cells in piece.texts()? {
            row += 1;
            for (column, cell) in columns.iter().zip(&cells) {
                if let Some(cell) = cell {
                    column.write(sheet, row, cell)?;
                }
            }
        }
    }
    Ok(())
}

struct SheetColumn {
    column: Column,
    index: u16,
    cell_format: Format,
    /// Excel's times have no zone, so the format names it.
    utc_format: Format,
    /// The format would show a smaller number as 0.
    smallest_shown: f64,
}

impl SheetColumn {
    fn new((column, index): (Column, u16)) -> Self {
        let format = column.format.clone().unwrap_or_default();
        let code = match column.kind {
            Kind::Date if format.grain.is_none() => Some("yyyy-mm-dd".into()),
            Kind::Timestamp if format.grain.is_none() => Some("yyyy-mm-dd hh:mm:ss".into()),
            Kind::Time => Some("hh:mm:ss".into()),
            _ => format.excel_code(),
        };
        let utc_code = code.clone().map(|code| if code.contains("hh") { format!("{code} \"UTC\"") } else { code });
        let utc_format = utc_code.map_or_else(Format::new, |code| Format::new().set_num_format(code));
        let cell_format = code.map_or_else(Format::new, |code| Format::new().set_num_format(code));
        let decimals = i32::from(format.decimals.unwrap_or(2));
        let smallest_shown = match format.style {
            FormatStyle::Scientific => 0.0,
            FormatStyle::Fraction => 0.5 / 10_f64.powi(decimals + 2),
            _ => 0.5 / 10_f64.powi(decimals),
        };
        Self { column, index, cell_format, utc_format, smallest_shown }
    }

    /// The column's format with two digits of a number that it would show as 0, so that a share stays in percent.
    fn format_of_small(&self, number: f64) -> Format {
        let format = self.column.format.clone().unwrap_or_default();
        let shown = if format.style == FormatStyle::Fraction { 100.0 * number } else { number };
        let decimals = 1.0 - shown.abs().log10().floor();
        match format.with_decimals(decimals as u8).excel_code() {
            Some(code) if decimals <= MOST_DECIMALS_OF_SMALL => Format::new().set_num_format(code),
            _ => Format::new(),
        }
    }

    /// A value that Excel's own types would change is written as text.
    fn write(&self, sheet: &mut Worksheet, row: u32, cell: &str) -> Result<()> {
        let kind = self.column.kind;
        if let Some(number) = excel_number(&self.column, cell) {
            if number != 0.0 && number.abs() < self.smallest_shown {
                sheet.write_number_with_format(row, self.index, number, &self.format_of_small(number))?;
            } else {
                sheet.write_number_with_format(row, self.index, number, &self.cell_format)?;
            }
        } else if kind == Kind::Boolean {
            sheet.write_boolean(row, self.index, cell == "true")?;
        } else if kind == Kind::Date
            && let Ok(date) = cell.parse::<NaiveDate>()
            && EXCEL_YEARS.contains(&date.year())
        {
            sheet.write_datetime_with_format(row, self.index, date, &self.cell_format)?;
        } else if kind == Kind::Timestamp
            && let Ok(time) = cell.trim_end_matches('Z').parse::<NaiveDateTime>()
            && EXCEL_YEARS.contains(&time.year())
        {
            let cell_format = if cell.ends_with('Z') { &self.utc_format } else { &self.cell_format };
            sheet.write_datetime_with_format(row, self.index, time, cell_format)?;
        } else if kind == Kind::Time
            && !cell.contains('.')
            && let Ok(time) = cell.parse::<NaiveTime>()
        {
            sheet.write_datetime_with_format(row, self.index, time, &self.cell_format)?;
        } else if cell.chars().count() > LONGEST_TEXT {
            refuse!(
                "Row {} holds a text longer than Excel's 32,767 characters. Export CSV or Parquet instead.",
                text::grouped(row)
            );
        } else {
            sheet.write_string(row, self.index, cell)?;
        }
        Ok(())
    }
}

/// The cell as a number, if Excel holds its whole part, its cents and the decimals that the column shows.
///
/// The further digits of a computed decimal, such as a mean, are kept as far as a double has room.
fn excel_number(column: &Column, cell: &str) -> Option<f64> {
    if !column.kind.is_numeric() {
        return None;
    }
    let (whole, fraction) = cell.split_once('.').unwrap_or((cell, ""));
    let shown = column.format.as_ref().and_then(|format| format.decimals).unwrap_or_default().max(2);
    let decimals = fraction.trim_end_matches('0').len().min(shown.into());
    if column.kind != Kind::Number && whole.trim_start_matches('-').len() + decimals > EXCEL_DIGITS {
        return None;
    }
    let number: f64 = cell.parse().ok()?;
    number.is_finite().then_some(number)
}

#[cfg(test)]
mod tests {
    use crate::{Catalog, Engine, data::Format};
    use calamine::{Data as Cell, Reader, Xlsx};
    use std::{fs::File, io::read_to_string};

    async fn workbook(sql: &str) -> File {
        let data = Engine::scratch().0.query(&Catalog::default(), sql).await.unwrap().data;
        let file = tempfile::tempfile().unwrap();
        data.export(Format::Xlsx, &file).unwrap();
        file
    }

    async fn first_cell(sql: &str) -> Cell {
        let mut book = Xlsx::new(workbook(sql).await).unwrap();
        book.worksheet_range_at(0).unwrap().unwrap()[(1, 0)].clone()
    }

    async fn styles(sql: &str) -> String {
        let mut archive = zip::ZipArchive::new(workbook(sql).await).unwrap();
        read_to_string(archive.by_name("xl/styles.xml").unwrap()).unwrap()
    }

    #[tokio::test]
    async fn a_tiny_share_stays_in_percent() {
        let styles = styles("SELECT x::float / sum(x) OVER () FROM (VALUES (1), (100000), (200000)) t(x)").await;
        assert!(styles.contains("\"#,##0.00000%\""), "{styles}");
    }

    #[tokio::test]
    async fn a_zoned_time_names_its_zone() {
        let styles = styles("SELECT TIMESTAMPTZ '2024-03-09 10:30:00+02'").await;
        assert!(styles.contains("hh:mm &quot;UTC&quot;"), "{styles}");
    }

    #[tokio::test]
    async fn a_computed_decimal_is_a_number() {
        let cell = first_cell("SELECT '3333.33333333333333333333'::numeric(30, 20)").await;
        assert_eq!(cell, Cell::Float(10_000.0 / 3.0));
    }

    #[tokio::test]
    async fn an_amount_whose_cents_excel_would_lose_is_text() {
        let cell = first_cell("SELECT '123456789012345.67'::numeric(20, 2)").await;
        assert_eq!(cell, Cell::String("123456789012345.67".into()));
    }

    #[tokio::test]
    async fn cells_have_their_columns_formats() {
        let sql = "SELECT x::float / sum(x) OVER () AS part, date_trunc('month', DATE '2024-03-09') AS month \
                   FROM (VALUES (1), (2)) t(x)";
        let styles = styles(sql).await;
        assert!(styles.contains("\"#,##0.0%\"") && styles.contains("\"mmm yyyy\""), "{styles}");
    }
}
