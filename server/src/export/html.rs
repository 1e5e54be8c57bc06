//! The report as one HTML file that needs no network.

use super::{Block, Report, Table};
use crate::routes::page;
use minijinja::{Environment, value::Serde};
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};
use serde_json::{Value, json};

fn markdown(text: &str) -> String {
    let events = Parser::new_ext(text, Options::ENABLE_TABLES).filter_map(|event| match event {
        Event::Html(raw) | Event::InlineHtml(raw) => Some(Event::Text(raw)),
        Event::Start(Tag::Image { .. }) | Event::End(TagEnd::Image) => None,
        Event::Start(Tag::Link { link_type, dest_url, title, id })
            if !dest_url.starts_with("https://") && !dest_url.starts_with("http://") =>
        {
            Some(Event::Start(Tag::Link { link_type, dest_url: "#".into(), title, id }))
        }
        other => Some(other),
    });
    let mut html = String::new();
    pulldown_cmark::html::push_html(&mut html, events);
    html
}

fn table_values(table: &Table) -> Value {
    let names: Vec<&str> = table.columns.iter().map(|column| column.name.as_str()).collect();
    let numeric: Vec<bool> = table.columns.iter().map(|column| column.kind.is_numeric()).collect();
    json!({
        "columns": names,
        "numeric": numeric,
        "rows": table.written_rows(),
        "exact": table.rows,
        "caption": table.caption,
    })
}

fn block_values(block: &Block) -> Value {
    let (kind, value) = match block {
        Block::Question(text) => ("question", json!(text)),
        Block::Heading(text) => ("heading", json!(text)),
        Block::Sql(sql) => ("sql", json!(sql)),
        Block::Table(table) => ("table", table_values(table)),
        Block::Chart(spec) => ("chart", json!(spec.to_string().replace('<', "\\u003c"))),
        Block::Markdown(text) => ("markdown", json!(markdown(text))),
        Block::Remark(text) => ("remark", json!(text)),
    };
    json!({ "kind": kind, "value": value })
}

pub(super) fn render(report: &Report) -> anyhow::Result<String> {
    let blocks: Vec<Value> = report.blocks.iter().map(block_values).collect();
    let script = page::file("report.js")
        .filter(|_| report.blocks.iter().any(|block| matches!(block, Block::Chart(_))))
        .unwrap_or_default();
    let script = String::from_utf8_lossy(&script).replace("</script", "<\\/script").replace("<!--", "\\x3C!--");
    let nonce = uuid::Uuid::new_v4().simple().to_string();
    let values = json!({ "title": report.title, "blocks": blocks, "script": script, "nonce": nonce });
    Ok(Environment::new().render_named_str("report.html", include_str!("report.html"), Serde(&values))?)
}
