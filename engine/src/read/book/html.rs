//! The tables of a web page, which many systems export under the name of an Excel file.

use super::{
    sheet::{Sheet, SheetBuilder},
    superscripts::push_raised,
};
use crate::{
    Error, Result,
    data::Unit,
    read::{numbers, units},
    refuse,
};
use calamine::Data as Cell;
use scraper::{ElementRef, Html};

/// As many as a sheet has.
const MOST_COLUMNS: usize = 16_384;
const DEEPEST_MARKUP: usize = 32;

/// A sheet for each table. A table that holds others only lays the page out.
pub(super) fn load(markup: &str) -> Result<Vec<Sheet>> {
    let page = Html::parse_document(markup);
    let mut sheets = Vec::new();
    for table in page.root_element().descendent_elements().filter(is_table) {
        if !table.descendent_elements().skip(1).any(|inner| is_table(&inner)) {
            sheets.push(read_table(table, &format!("table {}", sheets.len() + 1))?);
        }
    }
    if sheets.is_empty() {
        refuse!("this is a web page with no table in it, and not a workbook.");
    }
    // Beside a real table, a table of one row is its title or the time of the export.
    if sheets.iter().any(|sheet| sheet.cells.height() > 1) {
        sheets.retain(|sheet| sheet.cells.height() > 1);
    }
    Ok(sheets)
}

fn is_table(element: &ElementRef<'_>) -> bool {
    element.value().name() == "table"
}

fn read_table(table: ElementRef<'_>, title: &str) -> Result<Sheet> {
    let mut builder = SheetBuilder::new(title);
    // For each column, the first row that no cell from above reaches.
    let mut free_from: Vec<u32> = Vec::new();
    for (row, element) in (0..).zip(rows_of(table)) {
        let mut column = 0;
        for cell in element.child_elements().filter(|cell| matches!(cell.value().name(), "td" | "th")) {
            while free_from.get(column).is_some_and(|free_row| *free_row > row) {
                column += 1;
            }
            let height = span(cell, "rowspan");
            let width = span(cell, "colspan");
            let end = column + width as usize;
            if end > MOST_COLUMNS {
                return Err(Error::too_large(format!("row {} of {title} is wider than a sheet can be.", row + 1)));
            }
            free_from.resize(free_from.len().max(end), 0);
            free_from[column..end].fill(row + height);
            let (value, unit) = value_of(cell);
            builder.add((row, column as u32), value, unit.as_ref())?;
            builder.merge((row, column as u32), height - 1, width - 1);
            column = end;
        }
    }
    builder.finish()
}

/// The foot may be written before the body, and is shown after it.
fn rows_of(table: ElementRef<'_>) -> Vec<ElementRef<'_>> {
    let mut parts: Vec<ElementRef<'_>> = table.child_elements().collect();
    parts.sort_by_key(|part| part.value().name() == "tfoot");
    parts.iter().flat_map(|part| part.child_elements()).filter(|row| row.value().name() == "tr").collect()
}

fn span(cell: ElementRef<'_>, attribute: &str) -> u32 {
    cell.attr(attribute).and_then(|span| span.trim().parse().ok()).unwrap_or(1).clamp(1, 1000)
}

fn value_of(cell: ElementRef<'_>) -> (Cell, Option<Unit>) {
    let mut text = String::new();
    push_text(cell, &mut text, 0);
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    // Excel shows a rounded number, and keeps the exact one in an attribute.
    let exact = cell.attr("x:num").and_then(|number| number.parse::<f64>().ok()).filter(|number| number.is_finite());
    if let Some(exact) = exact
        && let Some(shown) = numbers::parse(&text, '.').or_else(|| numbers::parse(&text, ','))
        && !shown.code
    {
        let value = if shown.unit == Some("%") { format!("{exact}e2").parse().unwrap_or(exact * 100.0) } else { exact };
        return (Cell::Float(value), shown.unit.and_then(units::named));
    }
    (if text.is_empty() { Cell::Empty } else { Cell::String(text) }, None)
}

fn push_text(element: ElementRef<'_>, text: &mut String, depth: usize) {
    for node in element.children() {
        let Some(inner) = ElementRef::wrap(node) else {
            text.push_str(node.value().as_text().map_or("", |piece| piece));
            continue;
        };
        match inner.value().name() {
            "script" | "style" => {}
            "sup" => push_raised(text, &inner.text().collect::<String>()),
            _ if depth >= DEEPEST_MARKUP => text.extend(inner.text()),
            name => {
                if matches!(name, "br" | "p" | "div" | "li") {
                    text.push(' ');
                }
                push_text(inner, text, depth + 1);
            }
        }
    }
}
