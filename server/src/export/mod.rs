//! A conversation as one document: an HTML report, Markdown, or a Jupyter notebook.

mod html;
mod markdown;
mod notebook;
mod table;

pub(crate) use markdown::{defused, plain_text};

use crate::conversation::Conversation;
use candela_agents::feed::{Exchange, Figure, Item, ResultRecord, TurnStatus, with_each_caveat_once};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;
use table::Table;

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Document {
    Html,
    Markdown,
    Notebook,
}

enum Block {
    Question(String),
    /// Names one of several results.
    Heading(String),
    Sql(String),
    Table(Table),
    Chart(Value),
    Markdown(String),
    /// Plain text: a note, a warning or an error.
    Remark(String),
}

pub(crate) struct Report {
    pub title: String,
    blocks: Vec<Block>,
}

/// The words, and then each result under its charts. Probes are left out, as the page folds them away.
async fn blocks_of(conversation: &Conversation, exchange: &Exchange) -> anyhow::Result<Vec<Block>> {
    let mut blocks = vec![Block::Question(exchange.text.clone())];
    blocks.extend(exchange.finding().map(Block::Markdown));
    for item in exchange.items() {
        match item {
            Item::Text { text, stale, figures, .. } => {
                if *stale {
                    blocks.push(Block::Remark("The query was edited after this explanation was written.".into()));
                }
                blocks.push(Block::Markdown(with_unverified_marked(text, figures)));
            }
            Item::Error { text, .. } => blocks.push(Block::Remark(text.clone())),
            _ => {}
        }
    }
    let results = with_each_caveat_once(conversation.feed.read(|log| log.results_shown_in(exchange)));
    for result in &results {
        if results.len() > 1 {
            blocks.push(Block::Heading(result.title.clone().unwrap_or(result.name.clone())));
        }
        for (id, entry) in &exchange.entries {
            if matches!(&entry.item, Item::Chart { result: drawn, .. } if *drawn == result.id) {
                blocks.extend(chart_blocks(conversation, *id).await);
            }
        }
        if result.turn == exchange.turn {
            blocks.extend(result_blocks(conversation, result).await?);
        }
    }
    if exchange.status == Some(TurnStatus::Stopped) {
        blocks.push(Block::Remark("This answer was stopped.".into()));
    }
    Ok(blocks)
}

async fn result_blocks(conversation: &Conversation, result: &ResultRecord) -> anyhow::Result<Vec<Block>> {
    let mut blocks = Vec::new();
    match conversation.result(&result.id).await {
        Ok(data) => blocks.push(Block::Table(Table::of(&data)?)),
        Err(error) => {
            tracing::warn!(%error, "a result was left out of an export");
            let remark = "The rows of this result could not be read, so they are left out. Run its query again.";
            blocks.push(Block::Remark(remark.into()));
        }
    }
    blocks.extend(result.caveats().into_iter().map(Block::Remark));
    if let Some(sql) = result.exported_sql() {
        blocks.push(Block::Sql(sql.into()));
    }
    Ok(blocks)
}

async fn chart_blocks(conversation: &Conversation, item: u32) -> Vec<Block> {
    match conversation.drawing(item).await {
        Ok(drawing) => {
            let mut blocks = vec![Block::Chart(drawing.spec)];
            blocks.extend(drawing.note.map(Block::Remark));
            blocks
        }
        Err(error) => vec![Block::Remark(format!("The chart could not be drawn: {error}"))],
    }
}

fn with_unverified_marked(text: &str, figures: &[Figure]) -> String {
    let mut units: Vec<u16> = text.encode_utf16().collect();
    for figure in figures.iter().rev().filter(|figure| !figure.supported) {
        let end = figure.end.min(units.len());
        units.splice(end..end, " (unverified)".encode_utf16());
    }
    String::from_utf16_lossy(&units)
}

impl Report {
    pub async fn of(conversation: &Conversation) -> anyhow::Result<Self> {
        let mut blocks = Vec::new();
        for exchange in conversation.feed.read(|log| log.exchanges.clone()) {
            blocks.extend(blocks_of(conversation, &exchange).await?);
        }
        let mut title = conversation.title().await?;
        if title.is_empty() {
            title = "Conversation".into();
        }
        Ok(Self { title, blocks })
    }

    /// The file's extension, media type and text.
    pub fn render(&self, document: Document) -> anyhow::Result<(&'static str, &'static str, String)> {
        Ok(match document {
            Document::Html => ("html", "text/html; charset=utf-8", html::render(self)?),
            Document::Markdown => ("md", "text/markdown; charset=utf-8", markdown::render(self)),
            Document::Notebook => ("ipynb", "application/x-ipynb+json", notebook::render(self)?),
        })
    }
}
