//! A conversation as one document: an HTML report, Markdown, or a Jupyter notebook.

mod html;
mod markdown;
mod notebook;

pub(crate) use markdown::plain_text;

use crate::conversation::Conversation;
use candela_agents::feed::{Item, TurnStatus};
use candela_engine::text;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// A document is for reading. The whole result is a download of its own.
const MOST_ROWS: usize = 200;

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Document {
    Html,
    Markdown,
    Notebook,
}

#[derive(Serialize)]
#[serde(tag = "kind", content = "value", rename_all = "snake_case")]
enum Block {
    Question(String),
    Sql(String),
    Table {
        columns: Vec<String>,
        rows: Vec<Vec<Option<String>>>,
        caption: String,
    },
    Chart(Value),
    Markdown(String),
    /// Plain text: a note, a warning or an error.
    Remark(String),
}

pub(crate) struct Report {
    pub title: String,
    blocks: Vec<Block>,
}

impl Report {
    pub async fn of(conversation: &Conversation) -> anyhow::Result<Self> {
        let mut blocks = Vec::new();
        for exchange in conversation.feed.read(|log| log.exchanges.clone()) {
            blocks.push(Block::Question(exchange.text.clone()));
            let mut entries: Vec<_> = exchange.entries.iter().collect();
            entries.sort_by_key(|(_, entry)| matches!(entry.item, Item::Text { .. } | Item::Error { .. }));
            for (id, entry) in entries {
                match &entry.item {
                    Item::Result { result, sql, columns, rows, notes, warnings } => {
                        blocks.extend(sql.clone().map(Block::Sql));
                        let caption = if *rows > MOST_ROWS {
                            format!("The first {MOST_ROWS} of {}.", text::counted(*rows, "row"))
                        } else {
                            format!("{}.", text::counted(*rows, "row"))
                        };
                        let rows = conversation.result(result).await?.slice(0, MOST_ROWS).texts()?;
                        blocks.push(Block::Table {
                            columns: columns.iter().map(|column| column.name.clone()).collect(),
                            rows,
                            caption,
                        });
                        blocks.extend(warnings.iter().chain(notes).cloned().map(Block::Remark));
                    }
                    Item::Chart { .. } => match conversation.drawing(*id).await {
                        Ok(drawing) => blocks
                            .extend(std::iter::once(Block::Chart(drawing.spec)).chain(drawing.note.map(Block::Remark))),
                        Err(error) => blocks.push(Block::Remark(format!("The chart could not be drawn: {error}"))),
                    },
                    Item::Text { text, stale, figures, .. } => {
                        let mut units: Vec<u16> = text.encode_utf16().collect();
                        for figure in figures.iter().rev().filter(|figure| !figure.supported) {
                            let end = figure.end.min(units.len());
                            units.splice(end..end, " (unverified)".encode_utf16());
                        }
                        blocks.extend(
                            stale.then(|| {
                                Block::Remark("The query was edited after this explanation was written.".into())
                            }),
                        );
                        blocks.push(Block::Markdown(String::from_utf16_lossy(&units)));
                    }
                    Item::Error { text, .. } => blocks.push(Block::Remark(text.clone())),
                    _ => {}
                }
            }
            blocks.extend(
                (exchange.status == Some(TurnStatus::Stopped))
                    .then(|| Block::Remark("This answer was stopped.".into())),
            );
        }
        let title = Some(conversation.title().await?).filter(|title| !title.is_empty());
        Ok(Self { title: title.unwrap_or_else(|| "Conversation".into()), blocks })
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
