//! The report as a Word file, with real headings and tables, and its charts as pictures.

use super::{
    Document, DrawnChart, NO_QUERY, Paper, pieces,
    word_styles::{BULLETS, MUTED, empty_document},
    word_text::{add_text, paragraph, run},
};
use crate::reports::{content::BlockKind, table_view::TableView, view::BlockView};
use docx_rs::{
    AlignmentType, Docx, IndentLevel, NumberingId, Paragraph, Pic, Run, Shading, Table, TableBorder,
    TableBorderPosition, TableBorders, TableCell, TableCellMargins, TableLayoutType, TableRow, WidthType,
};
use std::io::Cursor;

/// Word counts a picture's size in these units.
const UNITS_PER_PIXEL: f32 = 9525.0;
const TWIPS_PER_PIXEL: f32 = 15.0;
const TALLEST_PICTURE: f32 = 760.0;
/// A text up to this long stays on the page of the chart under it.
const LONGEST_LEAD_IN: usize = 500;
/// A table up to this long stays on one page.
const MOST_ROWS_TOGETHER: usize = 12;
/// The library cannot repeat a row on every page, so a header row is found again by this height.
const HEADER_HEIGHT: u16 = 301;
/// What the library writes for every picture.
const PICTURE_PROPERTIES: &str = r#"<wp:docPr id="1" name="Figure""#;

pub(super) fn render(document: &Document, paper: Paper) -> anyhow::Result<Vec<u8>> {
    let mut file = empty_document(paper);
    let mut descriptions = Vec::new();
    for (position, block) in document.view.blocks.iter().enumerate() {
        let next = document.view.blocks.get(position + 1);
        let leads_to_a_chart =
            block.text.len() < LONGEST_LEAD_IN && next.is_some_and(|next| next.kind == BlockKind::Chart);
        file = add_words(file, block, &document.dateline, leads_to_a_chart);
        if let Some(chart) = document.charts.get(&block.id) {
            file = add_chart(file, chart, paper)?;
            descriptions.push(chart.description.as_str());
        }
        if let Some(table) = &block.table {
            if !table.columns.is_empty() {
                file = file.add_table(if table.as_tiles { tiles(table, paper) } else { grid(table, paper) });
            }
            // Without a paragraph between them, two tables would become one.
            file = file.add_paragraph(paragraph("Note", table.note.as_deref().unwrap_or_default()));
        }
        for caveat in &block.caveats {
            let item = paragraph("BodyText", &caveat.whole());
            file = file.add_paragraph(item.numbering(NumberingId::new(BULLETS), IndentLevel::new(0)));
        }
        for query in &block.queries {
            file = file.add_paragraph(paragraph("Heading2", &query.heading));
            file = file.add_paragraph(match &query.sql {
                Some(sql) => paragraph("Code", sql),
                None => paragraph("Note", NO_QUERY),
            });
        }
    }
    let mut parts = file.build();
    parts.document = completed(&String::from_utf8(parts.document)?, &descriptions).into_bytes();
    let mut bytes = Cursor::new(Vec::new());
    parts.pack(&mut bytes)?;
    Ok(bytes.into_inner())
}

fn add_words(mut file: Docx, block: &BlockView, dateline: &str, leads_to_a_chart: bool) -> Docx {
    let pieces = pieces::of(block);
    let mut body = None;
    match block.kind {
        BlockKind::Title => file = add_text(file, pieces, "Title").add_paragraph(paragraph("Subtitle", dateline)),
        BlockKind::Heading | BlockKind::Caveats | BlockKind::Queries => file = add_text(file, pieces, "Heading1"),
        BlockKind::Chart | BlockKind::Table if block.text.is_empty() => {}
        BlockKind::Chart | BlockKind::Table => file = add_text(file, pieces, "Caption"),
        BlockKind::Summary => {
            file = file.add_paragraph(paragraph("Heading1", "Summary"));
            body = Some((pieces, "Summary"));
        }
        BlockKind::Text if leads_to_a_chart => body = Some((pieces, "LeadIn")),
        BlockKind::Text => body = Some((pieces, "BodyText")),
    }
    for warning in block.warnings() {
        file = file.add_paragraph(paragraph("Warning", &warning));
    }
    match body {
        Some((pieces, style)) => add_text(file, pieces, style),
        None => file,
    }
}

fn add_chart(file: Docx, chart: &DrawnChart, paper: Paper) -> anyhow::Result<Docx> {
    let picture = &chart.picture;
    let widest = paper.text_width() as f32 / TWIPS_PER_PIXEL;
    let scale = (widest / picture.width).min(TALLEST_PICTURE / picture.height).min(1.0) * UNITS_PER_PIXEL;
    let image = Pic::new_with_dimensions(chart.png()?.bytes.clone(), 1, 1);
    let image = image.size((picture.width * scale) as u32, (picture.height * scale) as u32);
    let file = file.add_paragraph(Paragraph::new().style("Picture").add_run(Run::new().add_image(image)));
    Ok(match &chart.note {
        Some(note) => file.add_paragraph(paragraph("Note", note)),
        None => file,
    })
}

/// Each column gets room by its longest cell. A table of two columns does not span the sheet.
fn column_widths(table: &TableView, paper: Paper) -> Vec<usize> {
    let mut lengths = Vec::new();
    for (index, column) in table.columns.iter().enumerate() {
        let cells = table.rows.iter().filter_map(|row| row[index].as_deref());
        let longest = cells.chain(column.title.split(' ')).map(|text| text.chars().count()).max();
        lengths.push(longest.unwrap_or_default().clamp(4, 40) + 4);
    }
    let total: usize = lengths.iter().sum();
    let is_narrow = table.columns.len() <= 2 && total <= 50;
    let width = if is_narrow { paper.text_width() * 3 / 5 } else { paper.text_width() };
    lengths.iter().map(|length| width * length / total).collect()
}

fn sized_table(rows: Vec<TableRow>, widths: Vec<usize>, borders: TableBorders) -> Table {
    Table::without_borders(rows)
        .set_borders(borders)
        .layout(TableLayoutType::Fixed)
        .margins(TableCellMargins::new().margin(0, 80, 0, 80))
        .width(widths.iter().sum(), WidthType::Dxa)
        .set_grid(widths)
}

fn grid(table: &TableView, paper: Paper) -> Table {
    let widths = column_widths(table, paper);
    let cell = |index: usize, text: Run, stays_with_next: bool| {
        let alignment = if table.columns[index].is_amount { AlignmentType::Right } else { AlignmentType::Left };
        let text = if table.columns.len() > 6 { text.size(16) } else { text };
        let line = Paragraph::new().style("TableText").align(alignment).keep_next(stays_with_next).add_run(text);
        TableCell::new().width(widths[index], WidthType::Dxa).add_paragraph(line)
    };
    let mut titles = Vec::new();
    for (index, column) in table.columns.iter().enumerate() {
        titles.push(cell(index, run(&column.title).bold(), true).shading(Shading::new().fill("F3F1EC")));
    }
    let mut rows = vec![TableRow::new(titles).cant_split().row_height(HEADER_HEIGHT.into())];
    for (number, texts) in table.rows.iter().enumerate() {
        let stays_with_next = table.rows.len() <= MOST_ROWS_TOGETHER && number + 1 < table.rows.len();
        let cells = texts.iter().enumerate();
        let cells = cells.map(|(index, text)| cell(index, run(text.as_deref().unwrap_or("–")), stays_with_next));
        rows.push(TableRow::new(cells.collect()).cant_split());
    }
    let rule = |position| TableBorder::new(position).color("D5CFC5").size(4);
    let borders = TableBorders::with_empty().set(rule(TableBorderPosition::InsideH));
    sized_table(rows, widths, borders.set(rule(TableBorderPosition::Bottom)))
}

/// One row of large figures, each under its name.
fn tiles(table: &TableView, paper: Paper) -> Table {
    let width = paper.text_width() / table.columns.len().max(2);
    let mut cells = Vec::new();
    for (column, figure) in table.columns.iter().zip(table.rows.iter().flatten()) {
        let name = Paragraph::new().style("TableText").add_run(run(&column.title).color(MUTED));
        let figure = Paragraph::new().style("TableText").add_run(run(figure.as_deref().unwrap_or("–")).bold().size(36));
        let cell = TableCell::new().width(width, WidthType::Dxa).shading(Shading::new().fill("FAF7F1"));
        cells.push(cell.add_paragraph(name).add_paragraph(figure));
    }
    sized_table(vec![TableRow::new(cells).cant_split()], vec![width; table.columns.len()], TableBorders::with_empty())
}

/// Adds what the library has no way to say: headers that repeat, and each picture's id and description.
fn completed(xml: &str, descriptions: &[&str]) -> String {
    let header_row = format!("<w:trHeight w:val=\"{HEADER_HEIGHT}\"");
    let mut xml = xml.replace(&header_row, &format!("<w:tblHeader />{header_row}"));
    for (index, description) in descriptions.iter().enumerate() {
        let description = description.replace(char::is_control, " ").replace(['<', '>', '&', '"'], " ");
        let properties = format!("<wp:docPr id=\"{0}\" name=\"Chart {0}\" descr=\"{description}\"", index + 1);
        xml = xml.replacen(PICTURE_PROPERTIES, &properties, 1);
    }
    xml
}
