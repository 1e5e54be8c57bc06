//! The report as Markdown. Its charts are PNG images inside the file, at its end.

use super::{Document, NO_QUERY, pieces};
use crate::{
    export::defused,
    reports::{content::BlockKind, table_view::TableView, view::BlockView},
};
use candela_agents::markdown::{code, escape};

pub(super) fn render(document: &Document) -> anyhow::Result<String> {
    let mut parts = Vec::new();
    let mut images = Vec::new();
    for block in &document.view.blocks {
        let text = text_of(block);
        match block.kind {
            BlockKind::Title => parts.extend([format!("# {text}"), document.dateline.clone()]),
            BlockKind::Summary => parts.push("## Summary".into()),
            BlockKind::Heading | BlockKind::Caveats | BlockKind::Queries => parts.push(format!("## {text}")),
            BlockKind::Chart | BlockKind::Table if !text.is_empty() => parts.push(format!("**{text}**")),
            _ => {}
        }
        parts.extend(block.warnings().iter().map(|warning| format!("> {}", line(warning))));
        if block.kind.holds_markdown() {
            parts.push(text);
        }
        if let Some(chart) = document.charts.get(&block.id) {
            parts.push(format!("![{}][chart-{}]", line(&chart.description), block.id));
            parts.extend(chart.note.as_deref().map(line));
            images.push(format!("[chart-{}]: {}", block.id, chart.png()?.url()));
        }
        if let Some(table) = &block.table {
            parts.push(table_of(table));
            parts.extend(table.note.as_deref().map(line));
        }
        let caveats: Vec<String> = block.caveats.iter().map(|caveat| format!("- {}", line(&caveat.whole()))).collect();
        parts.push(caveats.join("\n"));
        for query in &block.queries {
            parts.push(format!("### {}", line(&query.heading)));
            parts.push(query.sql.as_ref().map_or(NO_QUERY.into(), |sql| code("sql", sql)));
        }
    }
    parts.extend(images);
    parts.retain(|part| !part.is_empty());
    Ok(parts.join("\n\n") + "\n")
}

fn line(text: &str) -> String {
    escape(&text.replace(['\n', '\r'], " "))
}

fn text_of(block: &BlockView) -> String {
    let mut text = block.text.clone();
    for placed in pieces::figures_of(block).iter().rev() {
        if let Some(doubt) = placed.doubt {
            text.insert_str(placed.bytes.end, &format!(" ({doubt})"));
        }
    }
    if block.kind.holds_markdown() { defused(&text) } else { line(&text) }
}

fn table_of(table: &TableView) -> String {
    let row = |cells: Vec<String>| format!("| {} |", cells.join(" | "));
    let alignments = table.columns.iter().map(|column| if column.is_amount { "---:" } else { "---" }.to_string());
    let mut lines =
        vec![row(table.columns.iter().map(|column| line(&column.title)).collect()), row(alignments.collect())];
    for cells in &table.rows {
        lines.push(row(cells.iter().map(|cell| line(cell.as_deref().unwrap_or("–"))).collect()));
    }
    lines.join("\n")
}
