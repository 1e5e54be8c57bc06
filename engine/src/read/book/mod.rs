//! Loads the sheets of a workbook: Excel's formats, OpenDocument, and the markup that is often saved as .xls.

mod excel;
mod formulas;
mod html;
mod number_format;
mod package;
mod sheet;
mod superscripts;
mod xml;
mod xml_2003;

pub(super) use sheet::Sheet;

use super::{Job, archive, decode::TextFile};
use crate::{Error, Note, Result, text};
use std::{io::Read, path::Path};

/// Markup is held whole, and takes many times its size.
const LARGEST_MARKUP: u64 = 128 << 20;

/// The sheets that hold anything.
pub(super) fn load(job: &Job, path: &Path) -> Result<Vec<Sheet>> {
    if archive::declared_size(path) > u128::from(job.engine.limits().unpacked_size) {
        return Err(archive::past_limit(job));
    }
    let mut sheets = excel::load(job, path)?;
    sheets.retain(Sheet::is_filled);
    Ok(sheets)
}

/// The sheets of a file that is called a workbook, and is HTML or Excel 2003's XML. `None` for any other file.
pub(super) fn load_markup(job: &Job, path: &Path, extension: &str) -> Result<Option<Vec<Sheet>>> {
    if !text::listed("xls xlsx xml", extension) {
        return Ok(None);
    }
    let Ok(file) = TextFile::open(path, job) else { return Ok(None) };
    let head = file.head()?.to_lowercase();
    let is_xml = head.contains("urn:schemas-microsoft-com:office:spreadsheet") && head.contains("workbook");
    let is_html = extension != "xml" && (head.contains("<table") || head.contains("<html"));
    if !head.trim_start().starts_with('<') || !(is_xml || is_html) {
        return Ok(None);
    }
    if file.length > LARGEST_MARKUP {
        let limit = text::size(LARGEST_MARKUP);
        return Err(Error::too_large(format!("this is HTML or XML, which may be {limit} at most. Save it as CSV.")));
    }
    let mut markup = String::new();
    file.reader()?.read_to_string(&mut markup)?;
    let is_xml = is_xml && !head.contains("<html");
    let mut sheets = if is_xml { xml_2003::load(&markup)? } else { html::load(&markup)? };
    for sheet in &mut sheets {
        sheet.notes.extend(file.notes());
        if !is_xml {
            sheet.notes.push(Note::routine("The file is a web page, and this is a table in it."));
        }
    }
    sheets.retain(Sheet::is_filled);
    Ok(Some(sheets))
}
