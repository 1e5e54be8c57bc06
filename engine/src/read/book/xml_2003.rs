//! Excel 2003's XML Spreadsheet, which reporting tools still write, mostly under the name .xls.

use super::{
    number_format::NumberFormat,
    sheet::{Sheet, SheetBuilder},
    xml::{self, Node, attribute},
};
use crate::{Result, refuse};
use calamine::Data as Cell;
use quick_xml::events::BytesStart;
use std::collections::HashMap;

/// The day that stands before a time of day.
const NO_DATE: &str = "1899-12-31T";

pub(super) fn load(markup: &str) -> Result<Vec<Sheet>> {
    let mut reader = BookReader::default();
    xml::walk(markup, |node| match node {
        Node::Open(name, element) => {
            reader.open(name, element);
            Ok(())
        }
        Node::Text(text) => {
            if let Some(data) = &mut reader.data {
                data.text.push_str(text);
            }
            Ok(())
        }
        Node::Close(name) => reader.close(name),
    })?;
    if !reader.is_whole {
        refuse!("the workbook stops before its end. It may have been cut off.");
    }
    Ok(reader.sheets)
}

#[derive(Default)]
struct BookReader {
    sheets: Vec<Sheet>,
    formats: HashMap<String, NumberFormat>,
    /// The style that is being defined, or that the present cell has.
    style: String,
    builder: SheetBuilder,
    /// The present cell, from 0, and how many further columns it covers.
    row: u32,
    column: u32,
    across: u32,
    data: Option<CellData>,
    is_in_comment: bool,
    is_whole: bool,
}

struct CellData {
    kind: String,
    text: String,
}

impl BookReader {
    fn open(&mut self, name: &str, element: &BytesStart<'_>) {
        let text = |name: &str| attribute(element, name).unwrap_or_default();
        let number = |name: &str| text(name).parse::<u32>().ok();
        let index = || number("Index")?.checked_sub(1);
        match name {
            "Style" => self.style = text("ID"),
            "NumberFormat" => {
                let code = text("Format");
                let format = NumberFormat::parse(if code == "Percent" { "0.00%" } else { &code });
                self.formats.insert(self.style.clone(), format);
            }
            "Worksheet" => {
                self.builder = SheetBuilder::new(&text("Name"));
                self.row = 0;
            }
            "Row" => {
                self.row = index().unwrap_or(self.row);
                self.column = 0;
            }
            "Cell" => {
                self.column = index().unwrap_or(self.column);
                self.across = number("MergeAcross").unwrap_or(0);
                self.style = text("StyleID");
                self.builder.merge((self.row, self.column), number("MergeDown").unwrap_or(0), self.across);
            }
            "Comment" => self.is_in_comment = true,
            "Data" if !self.is_in_comment => self.data = Some(CellData { kind: text("Type"), text: String::new() }),
            _ => {}
        }
    }

    fn close(&mut self, name: &str) -> Result<()> {
        match name {
            "Data" => self.add_cell()?,
            "Comment" => self.is_in_comment = false,
            "Cell" => self.column = self.column.saturating_add(self.across).saturating_add(1),
            "Row" => self.row = self.row.saturating_add(1),
            "Worksheet" => self.sheets.push(std::mem::take(&mut self.builder).finish()?),
            "Workbook" => self.is_whole = true,
            _ => {}
        }
        Ok(())
    }

    fn add_cell(&mut self) -> Result<()> {
        let Some(CellData { kind, text }) = self.data.take() else { return Ok(()) };
        let format = self.formats.get(&self.style);
        let value = match (kind.as_str(), text.trim().parse::<f64>()) {
            ("Number", Ok(number)) => match format.and_then(|format| format.code(number)) {
                Some(code) => Cell::String(code),
                // A long id is written with every digit, which a double would lose.
                None => text.trim().parse().map_or(Cell::Float(number), Cell::Int),
            },
            ("Boolean", Ok(number)) => Cell::Bool(number != 0.0),
            ("DateTime", _) => Cell::DateTimeIso(text.trim_start_matches(NO_DATE).trim_end_matches(".000").into()),
            _ => Cell::String(text),
        };
        self.builder.add((self.row, self.column), value, format.and_then(|format| format.unit.as_ref()))
    }
}
