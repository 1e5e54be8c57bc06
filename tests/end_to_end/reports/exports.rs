//! A report as HTML, Word and Markdown.

use super::*;
use std::io::{Cursor, Read};

const MARKUP: &str = "<script>alert(1)</script> ![x](http://example.invalid/x.png) [y](javascript:alert(1))";

fn part_of(word_file: &[u8], name: &str) -> String {
    let mut archive = zip::ZipArchive::new(Cursor::new(word_file)).unwrap();
    let mut text = String::new();
    archive.by_name(name).unwrap().read_to_string(&mut text).unwrap();
    text
}

#[tokio::test]
async fn html_holds_its_chart_and_links_its_figures_to_cells() {
    let place = sales_place();
    let server = place.serve(&["sales.csv"]).await;
    let html = Report::of(&server.chat().await, &[BY_REGION]).await.export("html").await;
    assert_has_all(&html, &["src=\"data:image/svg+xml;base64,", "href=\"#c5-0-1\">1,234<", "id=\"c5-0-1\"", "@page"]);
    assert_lacks_all(html, &["<script", "http:", "https:", "could not be drawn"]);
}

#[tokio::test]
async fn markdown_has_its_parts_in_order() {
    let place = sales_place();
    let server = place.serve(&["sales.csv"]).await;
    let markdown = Report::of(&server.chat().await, &[BY_REGION]).await.export("markdown").await;
    let parts =
        ["# Revenue by region", "## Summary", "][chart-4]", "| North | 1,234 |", "```sql", "[chart-4]: data:image/png"];
    assert!(parts.map(|part| markdown.find(part).unwrap()).is_sorted(), "{markdown}");
}

#[tokio::test]
async fn word_has_headings_a_table_and_a_picture() {
    let place = sales_place();
    let server = place.serve(&["sales.csv"]).await;
    let report = Report::of(&server.chat().await, &[BY_REGION]).await;
    let file = server.download(&format!("{}/export?format=docx&paper=letter", report.path)).await;
    let parts = ["w:val=\"Heading1\"", "<w:tblHeader />", ">1,234<", "descr=\"Bar chart", "w:w=\"12240\"", "GROUP BY"];
    assert_has_all(part_of(&file, "word/document.xml"), &parts);
    assert_has(part_of(&file, "word/_rels/document.xml.rels"), ".png");
}

#[tokio::test]
async fn text_from_people_and_data_stays_text() {
    let place = Place::new();
    place.write("odd.csv", "label,n\n<img src=x> & | \u{1},1\nplain,2\n");
    let server = place.serve(&["odd.csv"]).await;
    let report = Report::of(&server.chat().await, &["SELECT label, n FROM odd"]).await;
    for kind in ["title", "summary", "heading", "table"] {
        report.edit(kind, &format!("See {MARKUP}")).await;
    }
    assert_lacks_all(report.export("html").await, &["<script", "<img src", "href=\"javascript", "src=\"http"]);
    assert_lacks_all(report.export("markdown").await, &[" <script", " <img", " ![x]"]);
    let file = server.download(&format!("{}/export?format=docx", report.path)).await;
    assert_lacks_all(part_of(&file, "word/document.xml"), &["<script", "<img", "\u{1}"]);
}

#[tokio::test]
async fn a_picture_says_when_no_font_has_its_letters() {
    let place = sales_place();
    place.write("tablets.csv", "sign,n\n\u{10000},1\nplain,2\n");
    let server = place.serve(&["sales.csv", "tablets.csv"]).await;
    let chat = server.chat().await;
    let report = Report::of(&chat, &["SELECT sign, n FROM tablets"]).await;
    assert_has(report.export("markdown").await, "no font for some");
    assert_lacks(report.export("html").await, "no font for some");
    assert_lacks(Report::of(&chat, &[BY_REGION]).await.export("markdown").await, "no font for some");
}
