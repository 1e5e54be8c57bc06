//! What workbooks and Parquet files hold beside plain values, and files that are only called workbooks.

use super::{check, units::symbols};
use crate::{
    Engine,
    read::{Progress, ReadOptions},
};
use datafusion::parquet::{
    data_type::{Int96, Int96Type},
    file::writer::SerializedFileWriter,
    schema::parser::parse_message_type,
};
use rust_xlsxwriter::{Format, FormatScript, Workbook, Worksheet, XlsxError};
use std::io::{Cursor, Read, Write};

fn workbook(fill: impl FnOnce(&mut Worksheet) -> Result<&mut Worksheet, XlsxError>) -> Vec<u8> {
    let mut book = Workbook::new();
    fill(book.add_worksheet()).unwrap();
    book.save_to_buffer().unwrap()
}

fn formatted(code: &str) -> Format {
    Format::new().set_num_format(code)
}

fn with_a_formula() -> Vec<u8> {
    workbook(|sheet| sheet.write_row(0, 0, ["n", "twice"])?.write(1, 0, 2)?.write_formula(1, 1, "=A2*2"))
}

/// The same workbook, with a piece of its XML replaced.
fn edited(book: &[u8], from: &str, to: &str) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(Cursor::new(book)).unwrap();
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).unwrap();
        let mut xml = String::new();
        entry.read_to_string(&mut xml).unwrap();
        writer.start_file(entry.name().unwrap(), zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(xml.replace(from, to).as_bytes()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

#[tokio::test]
async fn a_formula_without_a_result_is_pointed_out() {
    let book = edited(&with_a_formula(), "</f><v>0</v>", "</f><v/>");
    check("t.xlsx", &[(&book, "n:integer,twice:text / 2|∅", "never calculated in B2")]).await;
}

#[tokio::test]
async fn formulas_that_all_give_zero_are_pointed_out() {
    check("t.xlsx", &[(&with_a_formula(), "n:integer,twice:integer / 2|0", "may never have been calculated")]).await;
}

#[tokio::test]
async fn a_code_keeps_the_zeros_of_its_format() {
    let zip = formatted("00000");
    let book = workbook(|sheet| sheet.write(0, 0, "zip")?.write_column_with_format(1, 0, [2134, 94110], &zip));
    check("t.xlsx", &[(&book, "zip:text / 02134 / 94110", "codes such as 02134")]).await;
}

#[tokio::test]
async fn a_length_of_time_is_known_by_its_format() {
    let hours = formatted("[h]:mm");
    let book = workbook(|sheet| sheet.write(0, 0, "shift")?.write_with_format(1, 0, 0.25, &hours));
    check("t.xlsx", &[(&book, "shift:integer / 21600", "read as seconds")]).await;
}

#[tokio::test]
async fn formats_give_units_where_a_whole_column_agrees() {
    let euros = formatted("#,##0.00 [$€-407]");
    let percent = formatted("0%");
    let book = workbook(|sheet| {
        sheet.write_row(2, 1, ["price", "share", "mixed"])?;
        sheet.write_column_with_format(3, 1, [1.5, 2.0], &euros)?;
        sheet.write_column_with_format(3, 2, [0.25, 0.75], &percent)?;
        sheet.write_with_format(3, 3, 7, &euros)?.write_with_format(4, 3, 0.5, &percent)
    });
    let (engine, folder) = Engine::scratch();
    let path = folder.path().join("t.xlsx");
    std::fs::write(&path, book).unwrap();
    let tables = engine.read_file(&path, "t.xlsx", &ReadOptions::default(), &Progress::default()).await.unwrap();
    assert_eq!(symbols(&tables[0].columns()), "€ % -");
}

#[tokio::test]
async fn raised_footnote_marks_join_neither_names_nor_figures() {
    let plain = Format::new();
    let raised = Format::new().set_font_script(FormatScript::Superscript);
    let book = workbook(|sheet| {
        sheet.write_rich_string(0, 0, &[(&plain, "Farms"), (&raised, "1")])?;
        sheet.write_rich_string(0, 1, &[(&plain, "km"), (&raised, "2")])?;
        sheet.write_rich_string(1, 0, &[(&plain, "500"), (&raised, "2")])?;
        sheet.write(1, 1, 3)?.write_row(2, 0, [40, 5])
    });
    check("t.xlsx", &[(&book, "Farms:integer,km²:integer / 500|3 / 40|5", "footnote mark")]).await;
}

#[tokio::test]
async fn a_workbook_is_read_although_its_zip_headers_disagree() {
    let mut book = workbook(|sheet| sheet.write(0, 0, "n")?.write(1, 0, 3));
    let local_headers: Vec<usize> = memchr::memmem::find_iter(&book, b"PK\x03\x04").collect();
    for start in local_headers {
        // The time of the last change.
        book[start + 10] ^= 1;
    }
    check("t.xlsx", &[(&book, "n:integer / 3", "")]).await;
}

#[tokio::test]
async fn a_web_page_that_is_called_a_workbook_gives_its_table() {
    let page = b"<html><body><table><tr><td>Report</table><table><tr><th>Part<br>name<th>Price\
        <tr><td><b>Nuts</b> &amp; bolts<td>1,200.50<tr><td>Pins&nbsp;<td>3<sup>a</sup></table>";
    check("t.xls", &[(page, "Part name:text,Price:number / Nuts & bolts|1200.5 / Pins|3.0", "web page")]).await;
}

#[tokio::test]
async fn cells_of_a_web_page_stay_in_their_columns_beside_a_tall_one() {
    let page = b"<table><tr><th>a<th>n<th>b<tr><td>x<td rowspan=2><td>p<tr><td>y<td>q<tr><td>z<td>3<td>r</table>";
    check("t.xls", &[(page, "a:text,n:integer,b:text / x|∅|p / y|∅|q / z|3|r", "")]).await;
}

#[tokio::test]
async fn a_web_page_without_a_table_is_refused() {
    check("t.xls", &[(b"<html><body>Please sign in</body></html>", "error", "web page with no table")]).await;
}

const XML_SPREADSHEET: &str = r#"<?xml version="1.0"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Styles><Style ss:ID="zip"><NumberFormat ss:Format="00000"/></Style></Styles>
<Worksheet ss:Name="One"><Table>
<Row><Cell><Data ss:Type="String">R&amp;D</Data></Cell><Cell><Data ss:Type="String">day</Data></Cell>
<Cell><Data ss:Type="String">zip</Data></Cell></Row>
<Row><Cell><Data ss:Type="Number">1.5</Data><Comment><Data>checked</Data></Comment></Cell>
<Cell><Data ss:Type="DateTime">2024-01-31T00:00:00.000</Data></Cell></Row>
<Row><Cell ss:Index="3" ss:StyleID="zip"><Data ss:Type="Number">2134</Data></Cell></Row>
</Table></Worksheet></Workbook>"#;

#[tokio::test]
async fn an_xml_spreadsheet_is_a_workbook() {
    let table = "R&D:number,day:date,zip:text / 1.5|2024-01-31|∅ / ∅|∅|02134";
    check("t.xls", &[(XML_SPREADSHEET.as_bytes(), table, "")]).await;
}

#[tokio::test]
async fn an_xml_spreadsheet_that_is_cut_off_is_refused() {
    let (start, _) = XML_SPREADSHEET.split_once("</Table>").unwrap();
    check("t.xls", &[(start.as_bytes(), "error", "cut off")]).await;
}

#[tokio::test]
async fn sparks_last_day_stays_in_the_year_9999() {
    const JULIAN_DAY: u32 = 5_373_484;
    let schema = parse_message_type("message spark { required int96 valid_to; }").unwrap();
    let mut writer = SerializedFileWriter::new(Vec::new(), schema.into(), std::sync::Arc::default()).unwrap();
    let mut group = writer.next_row_group().unwrap();
    let mut column = group.next_column().unwrap().unwrap();
    column.typed::<Int96Type>().write_batch(&[Int96::from(vec![0, 0, JULIAN_DAY])], None, None).unwrap();
    column.close().unwrap();
    group.close().unwrap();
    check("t.parquet", &[(&writer.into_inner().unwrap(), "valid_to:timestamp / 9999-12-31T00:00:00", "")]).await;
}

#[tokio::test]
async fn a_web_page_from_excel_gives_its_exact_numbers() {
    let page = br#"<table><tr><th>n<th>share<tr><td x:num="1234.56">1,235<td x:num="0.0725">7%</table>"#;
    check("t.xls", &[(page, "n:number,share:number / 1234.56|7.25", "")]).await;
}
