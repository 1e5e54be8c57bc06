//! xlsx, xlsb, xls and ODS. Only xlsx tells its cells' formats and formulas.

use super::{
    formulas,
    number_format::NumberFormat,
    package::{self, Preview},
    sheet::{Sheet, SheetBuilder},
    superscripts::Superscripts,
};
use crate::{Error, Result, read::Job};
use calamine::{Data as Cell, Ods, Reader, SheetVisible, Sheets, Style, Xls, Xlsb, Xlsx, XlsxError};
use std::{
    fs::File,
    io::{BufReader, Seek},
    path::Path,
};

type Book = Sheets<BufReader<File>>;

pub(super) fn load(job: &Job, path: &Path) -> Result<Vec<Sheet>> {
    let given = File::open(path)?;
    let file = package::mended(&given).unwrap_or(given);
    // A file that is no zip has no such parts.
    let preview = Preview::of(&file).unwrap_or_default();
    let details = XlsxDetails {
        superscripts: Superscripts::find(&preview.parts_with_superscripts).unwrap_or_default(),
        has_formulas: preview.has_formulas,
        as_released: job.options.as_released,
    };
    drop(preview);
    let mut book = open(&file)?;
    let mut sheets = Vec::new();
    for listed in book.sheets_metadata().to_vec() {
        let mut sheet = match &mut book {
            Sheets::Xlsx(book) => details.read_sheet(book, &listed.name)?,
            other => Sheet::whole(&listed.name, other.worksheet_range(&listed.name).map_err(damaged)?),
        };
        sheet.merged = merged_cells(&mut book, &listed.name).unwrap_or_default();
        sheet.is_hidden = listed.visible != SheetVisible::Visible;
        sheets.push(sheet);
    }
    Ok(sheets)
}

fn damaged(error: impl std::error::Error + Send + Sync + 'static) -> Error {
    Error::new(format!("the workbook cannot be read: {error}")).caused_by(error)
}

/// Tries each format, as the extension may lie.
fn open(file: &File) -> Result<Book> {
    let from_start = || -> Result<BufReader<File>> {
        let mut file = file.try_clone()?;
        file.rewind()?;
        Ok(BufReader::new(file))
    };
    let xlsx_error = match Xlsx::new(from_start()?) {
        Ok(book) => return Ok(Sheets::Xlsx(book)),
        Err(error) => error,
    };
    if let Ok(book) = Xls::new(from_start()?) {
        return Ok(Sheets::Xls(book));
    }
    if let Ok(book) = Ods::new(from_start()?) {
        return Ok(Sheets::Ods(book));
    }
    if let Ok(book) = Xlsb::new(from_start()?) {
        return Ok(Sheets::Xlsb(book));
    }
    Err(damaged(xlsx_error))
}

fn merged_cells(book: &mut Book, title: &str) -> Option<Vec<calamine::Dimensions>> {
    match book {
        Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(title).ok(),
        Sheets::Xls(book) => book.merge_cells_by_sheet_name(title).ok(),
        Sheets::Xlsb(book) => book.merge_cells_by_sheet_name(title).ok(),
        Sheets::Ods(_) => None,
    }
}

/// What is known of an xlsx file beyond its cells' values.
struct XlsxDetails {
    superscripts: Superscripts,
    has_formulas: bool,
    as_released: bool,
}

impl XlsxDetails {
    fn read_sheet(&self, book: &mut Xlsx<BufReader<File>>, title: &str) -> Result<Sheet> {
        let mut builder = SheetBuilder::new(title);
        let mut reader = match book.worksheet_cells_reader(title) {
            Err(XlsxError::NotAWorksheet(_)) => return builder.finish(),
            other => other.map_err(damaged)?,
        };
        let formats: Vec<NumberFormat> = reader.styles().iter().map(number_format).collect();
        let general = NumberFormat::default();
        let mut may_lack_results = false;
        while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
            let format = formats.get(style).unwrap_or(&general);
            let mut value = Cell::from(cell.get_value().clone());
            may_lack_results |= value == Cell::Empty || value == Cell::Float(0.0);
            if let Some(shown) = self.shown_text(&value, format) {
                builder.sheet.was_read_otherwise = true;
                if !self.as_released {
                    value = Cell::String(shown);
                }
            }
            builder.add(cell.get_position(), value, format.unit.as_ref())?;
        }
        drop(reader);
        if self.has_formulas && may_lack_results {
            builder.sheet.notes.extend(formulas::note(book, title).map_err(damaged)?);
        }
        builder.finish()
    }

    /// The text that a person sees, where the stored value would mislead.
    fn shown_text(&self, value: &Cell, format: &NumberFormat) -> Option<String> {
        match value {
            Cell::Float(number) => format.code(*number),
            Cell::String(text) => self.superscripts.cleaned(text).map(String::from),
            _ => None,
        }
    }
}

fn number_format(style: &Style) -> NumberFormat {
    let Some(format) = &style.number_format else { return NumberFormat::default() };
    // These built-in formats show the currency of whoever opens the file, so they name none.
    let is_local_currency = matches!(format.format_id, Some(42 | 44)) && format.format_code.starts_with("_($*");
    if is_local_currency { NumberFormat::default() } else { NumberFormat::parse(&format.format_code) }
}
