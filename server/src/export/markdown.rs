//! The report as Markdown.

use super::{Block, Report, Table};
use candela_agents::markdown::{code, escape};
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

/// Models' Markdown with its HTML and images turned into text.
pub(crate) fn defused(text: &str) -> String {
    let mut safe = text.to_string();
    let active =
        |event: &Event<'_>| matches!(event, Event::Html(_) | Event::InlineHtml(_) | Event::Start(Tag::Image { .. }));
    let mut ranges: Vec<_> = Parser::new_ext(text, Options::ENABLE_TABLES)
        .into_offset_iter()
        .filter(|(event, _)| active(event))
        .map(|(_, range)| range)
        .collect();
    ranges.dedup_by(|inner, outer| inner.start < outer.end);
    for range in ranges.into_iter().rev() {
        safe.replace_range(range.clone(), &escape(&text[range]));
    }
    safe
}

fn line(text: &str) -> String {
    escape(&text.replace(['\n', '\r'], " "))
}

fn table(table: &Table) -> String {
    let row = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let mut text = row(table.columns.iter().map(|column| line(&column.name)).collect());
    let alignments = table.columns.iter().map(|column| if column.kind.is_numeric() { "---:" } else { "---" });
    text += &row(alignments.map(String::from).collect());
    for cells in table.written_rows() {
        text += &row(cells.iter().map(|cell| cell.as_deref().map_or("*null*".into(), line)).collect());
    }
    format!("{text}\n{}", table.caption)
}

pub(super) fn block(block: &Block) -> String {
    match block {
        Block::Question(text) => format!("## {}", line(text)),
        Block::Heading(text) => format!("### {}", line(text)),
        Block::Sql(sql) => code("sql", sql),
        Block::Table(rows) => table(rows),
        Block::Chart(spec) => code("vega-lite", &spec.to_string()),
        Block::Markdown(text) => defused(text),
        Block::Remark(text) => format!("> {}", line(text)),
    }
}

pub(super) fn render(report: &Report) -> String {
    std::iter::once(format!("# {}", escape(&report.title)))
        .chain(report.blocks.iter().map(block))
        .collect::<Vec<_>>()
        .join("\n\n")
        + "\n"
}

/// Markdown without its marks, for a terminal.
pub(crate) fn plain_text(markdown: &str) -> String {
    let pieces = Parser::new(markdown).map(|event| match event {
        Event::Text(text) | Event::Code(text) | Event::Html(text) | Event::InlineHtml(text) => text,
        Event::Start(Tag::Item) => "- ".into(),
        Event::SoftBreak | Event::HardBreak | Event::End(TagEnd::Paragraph | TagEnd::Item | TagEnd::Heading(_)) => {
            "\n".into()
        }
        _ => "".into(),
    });
    pieces.map(|piece| piece.to_string()).collect::<String>().trim_end().into()
}
