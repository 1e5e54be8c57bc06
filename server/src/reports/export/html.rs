//! The report as one HTML file, with no script and nothing to load.

use super::{
    Document, NO_QUERY,
    pieces::{self, Piece},
};
use crate::reports::{content::BlockKind, view::BlockView};
use candela_agents::feed::Figure;
use minijinja::{Environment, value::Serde};
use pulldown_cmark::{Event, HeadingLevel, Tag, TagEnd};
use serde_json::json;

pub(super) fn render(document: &Document) -> anyhow::Result<String> {
    let mut blocks = Vec::new();
    for block in &document.view.blocks {
        let chart = document.charts.get(&block.id).map(|chart| {
            json!({
                "url": chart.picture.svg_url(),
                "width": chart.picture.width.round() as u32,
                "height": chart.picture.height.round() as u32,
                "description": chart.description,
                "note": chart.note,
            })
        });
        blocks.push(json!({
            "view": block,
            "html": text_of(block, &document.view.blocks),
            "warnings": block.warnings(),
            "chart": chart,
        }));
    }
    let values =
        json!({ "title": document.view.title, "dateline": document.dateline, "blocks": blocks, "no_query": NO_QUERY });
    Ok(Environment::new().render_named_str("report.html", include_str!("report.html"), Serde(&values))?)
}

fn text_of(block: &BlockView, all: &[BlockView]) -> String {
    let mut events = Vec::new();
    let mut is_in_link = false;
    for piece in pieces::of(block) {
        match piece {
            // The report's own headings are the first two levels.
            Piece::Markdown(Event::Start(Tag::Heading { .. })) => events.push(Event::Start(Tag::Heading {
                level: HeadingLevel::H3,
                id: None,
                classes: Vec::new(),
                attrs: Vec::new(),
            })),
            Piece::Markdown(Event::End(TagEnd::Heading(_))) => {
                events.push(Event::End(TagEnd::Heading(HeadingLevel::H3)));
            }
            Piece::Markdown(event) => {
                if matches!(event, Event::Start(Tag::Link { .. }) | Event::End(TagEnd::Link)) {
                    is_in_link = !is_in_link;
                }
                events.push(event);
            }
            Piece::Supported(text, figure) => match anchor_of(figure, all).filter(|_| !is_in_link) {
                Some(anchor) => {
                    let opening = format!("<a class=\"figure\" href=\"#{anchor}\">");
                    events.extend([Event::Html(opening.into()), Event::Text(text.into()), Event::Html("</a>".into())]);
                }
                None => events.push(Event::Text(text.into())),
            },
            Piece::Doubted(text, doubt) => {
                let closing = format!(" <small>({doubt})</small></mark>");
                events.extend([Event::Html("<mark>".into()), Event::Text(text.into()), Event::Html(closing.into())]);
            }
        }
    }
    let mut html = String::new();
    pulldown_cmark::html::push_html(&mut html, events.into_iter());
    html
}

/// The figure's cell if a table shows it, and otherwise the block that shows its result.
fn anchor_of(figure: &Figure, blocks: &[BlockView]) -> Option<String> {
    let cell = figure.cells.first()?;
    let showing: Vec<&BlockView> =
        blocks.iter().filter(|block| block.kind.shows_rows() && block.result == figure.result).collect();
    for block in showing.iter().filter(|block| block.kind == BlockKind::Table) {
        if block.table.as_ref().is_some_and(|table| {
            cell.row < table.rows.len() && table.columns.iter().any(|column| column.position == cell.column)
        }) {
            return Some(format!("c{}-{}-{}", block.id, cell.row, cell.column));
        }
    }
    showing.first().map(|block| format!("b{}", block.id))
}
