//! The changes that an owner makes to a report, each of which can be undone.

use super::{
    checking::Checker,
    content::{Basis, Block, BlockKind, Content, MOST_COLUMNS},
    stored::StoredReport,
};
use crate::{app::App, failure::Failure};
use candela_agents::write_up::{section_text, summary_text};
use candela_engine::{Column, text};
use schemars::JsonSchema;
use serde::Deserialize;
use ts_rs::TS;

const MOST_BLOCKS: usize = 200;
const LONGEST_TEXT: usize = 20_000;
const LONGEST_LINE: usize = 300;
const MOST_TABLE_ROWS: usize = 200;

#[derive(Deserialize, JsonSchema, TS)]
#[serde(tag = "action", rename_all = "snake_case")]
#[schemars(rename = "ReportChange")]
#[ts(rename = "ReportChange")]
pub(crate) enum Change {
    /// Sets a block's text, and checks it against the present rows.
    Edit { block: u32, text: String },
    /// Has templates write a block's text from the present rows.
    Rewrite { block: u32 },
    /// Adds a block after another. A chart or a table needs a result's key.
    Add { after: u32, kind: BlockKind, text: String, result: Option<String> },
    /// Puts blocks after another, in the order that they have.
    Move { blocks: Vec<u32>, after: u32 },
    /// Takes blocks out.
    Remove { blocks: Vec<u32> },
    /// Sets how many rows a table shows, and which columns.
    Show { block: u32, rows: usize, columns: Vec<String> },
    /// Takes one caveat out.
    Dismiss { caveat: String },
    /// Takes the last change or refresh back.
    Undo,
    /// Makes the last undone change again.
    Redo,
}

impl StoredReport {
    /// Changes it in memory. The caller saves it.
    pub async fn apply(&mut self, app: &App, change: Change) -> anyhow::Result<()> {
        let mut content = self.content.clone();
        match change {
            Change::Undo => return Ok(step(&mut self.content, &mut self.undo, &mut self.redo, "undo")?),
            Change::Redo => return Ok(step(&mut self.content, &mut self.redo, &mut self.undo, "redo")?),
            Change::Edit { block, text } => {
                app.reserve_disk(&self.owner, text.len() as u64).await?;
                let checker = Checker::new(app, self, &content).await?;
                let block = content.block_mut(block)?;
                block.text = checked_text(block.kind, &text)?;
                checker.accept(block)?;
            }
            Change::Rewrite { block } => {
                let checker = Checker::new(app, self, &content).await?;
                content.rewrite(block, &checker)?;
            }
            Change::Add { after, kind, text, result } => {
                app.reserve_disk(&self.owner, text.len() as u64).await?;
                let mut block = Block::new(self.next_block, kind, &checked_text(kind, &text)?, result.as_deref());
                Checker::new(app, self, &content).await?.accept(&mut block)?;
                content.add(block, after)?;
                self.next_block += 1;
            }
            Change::Move { blocks, after } => {
                let moved = content.take(&blocks)?;
                let position = content.position_of(after)? + 1;
                content.blocks.splice(position..position, moved);
            }
            Change::Remove { blocks } => {
                content.take(&blocks)?;
            }
            Change::Show { block, rows, columns } => {
                let shown = content.blocks[content.position_of(block)?].result.as_ref();
                let result = shown.and_then(|key| content.result(key)).ok_or_else(|| Failure::not_found("table"))?;
                let known = self.rows_of(app, result).await?.with_unique_names()?.columns();
                content.block_mut(block)?.show(rows, &columns, &known)?;
            }
            Change::Dismiss { caveat } => content.dismiss(caveat)?,
        }
        self.change_to(content);
        Ok(())
    }

    /// Has templates write every outdated text anew, and gives how many there were.
    pub async fn rewrite_outdated(&mut self, app: &App) -> anyhow::Result<usize> {
        let mut content = self.content.clone();
        let outdated = content.blocks.iter().filter(|block| block.is_outdated() && block.can_be_rewritten());
        let ids: Vec<u32> = outdated.map(|block| block.id).collect();
        if ids.is_empty() {
            return Ok(0);
        }
        let checker = Checker::new(app, self, &content).await?;
        for id in &ids {
            content.rewrite(*id, &checker)?;
        }
        self.change_to(content);
        Ok(ids.len())
    }
}

fn step(present: &mut Content, from: &mut Vec<Content>, to: &mut Vec<Content>, verb: &str) -> Result<(), Failure> {
    let content = from.pop().ok_or_else(|| Failure::invalid(format!("There is nothing to {verb}.")))?;
    to.push(std::mem::replace(present, content));
    Ok(())
}

fn checked_text(kind: BlockKind, given: &str) -> Result<String, Failure> {
    let (text, longest) = if kind.holds_markdown() {
        (given.trim().replace("\r\n", "\n"), LONGEST_TEXT)
    } else {
        (given.split_whitespace().collect::<Vec<_>>().join(" "), LONGEST_LINE)
    };
    if text.chars().count() > longest {
        return Err(Failure::invalid(format!("This text may have at most {} characters.", text::grouped(longest))));
    }
    if text.is_empty() && !kind.shows_rows() {
        return Err(Failure::invalid("The text is empty."));
    }
    Ok(text)
}

impl Block {
    fn show(&mut self, rows: usize, names: &[String], known: &[Column]) -> anyhow::Result<()> {
        let fits = (1..=MOST_TABLE_ROWS).contains(&rows) && (1..=MOST_COLUMNS).contains(&names.len());
        if self.kind != BlockKind::Table || !fits {
            let message = format!("A table shows 1 to {MOST_TABLE_ROWS} rows, and 1 to {MOST_COLUMNS} columns.");
            return Err(Failure::invalid(message).into());
        }
        let mut columns = Vec::new();
        for name in names {
            columns.push(Column::find(known, name)?.name.clone());
        }
        self.rows = Some(rows);
        self.columns = Some(columns);
        Ok(())
    }

    pub(super) fn can_be_rewritten(&self) -> bool {
        self.kind == BlockKind::Summary || self.result.is_some()
    }
}

impl Content {
    fn position_of(&self, id: u32) -> Result<usize, Failure> {
        self.blocks.iter().position(|block| block.id == id).ok_or_else(|| Failure::not_found("block"))
    }

    fn block_mut(&mut self, id: u32) -> Result<&mut Block, Failure> {
        let position = self.position_of(id)?;
        Ok(&mut self.blocks[position])
    }

    fn add(&mut self, block: Block, after: u32) -> Result<(), Failure> {
        if self.blocks.len() >= MOST_BLOCKS {
            return Err(Failure::invalid(format!("A report holds at most {MOST_BLOCKS} blocks.")));
        }
        let is_single = matches!(block.kind, BlockKind::Title | BlockKind::Caveats | BlockKind::Queries);
        if is_single && self.blocks.iter().any(|other| other.kind == block.kind) {
            return Err(Failure::invalid("The report has such a block already."));
        }
        let needs_a_result = block.kind.shows_rows() || block.result.is_some();
        if needs_a_result && block.result.as_ref().and_then(|key| self.result(key)).is_none() {
            return Err(Failure::not_found("result"));
        }
        let position = self.position_of(after)? + 1;
        self.blocks.insert(position, block);
        Ok(())
    }

    fn take(&mut self, ids: &[u32]) -> Result<Vec<Block>, Failure> {
        if ids.is_empty() {
            return Err(Failure::invalid("No block is named."));
        }
        for id in ids {
            if self.position_of(*id)? == 0 {
                return Err(Failure::invalid("The title stays at the top."));
            }
        }
        Ok(self.blocks.extract_if(.., |block| ids.contains(&block.id)).collect())
    }

    fn dismiss(&mut self, text: String) -> Result<(), Failure> {
        let is_there = self.results.iter().flat_map(|result| &result.caveats).any(|caveat| caveat.text == text);
        if !is_there || self.dismissed.contains(&text) {
            return Err(Failure::not_found("caveat"));
        }
        self.dismissed.push(text);
        Ok(())
    }

    fn rewrite(&mut self, id: u32, checker: &Checker) -> anyhow::Result<()> {
        let position = self.position_of(id)?;
        let block = &self.blocks[position];
        let result = block.result.as_ref().and_then(|key| self.result(key));
        let evidence = result.and_then(|result| checker.evidence_of(&result.key));
        let text = match (block.kind, result, evidence) {
            (BlockKind::Summary, ..) => {
                let mut results = self.results_in_use();
                results.retain(|result| self.blocks.iter().any(|block| block.result.as_ref() == Some(&result.key)));
                let headed = results
                    .into_iter()
                    .filter_map(|result| Some((result.heading.as_str(), checker.evidence_of(&result.key)?)));
                summary_text(&headed.collect::<Vec<_>>())?
            }
            (BlockKind::Text, _, Some(evidence)) => {
                let text = section_text(evidence)?;
                if text.is_empty() { summary_text(&[("", evidence)])? } else { text }
            }
            (BlockKind::Heading | BlockKind::Chart | BlockKind::Table, Some(result), _) => result.heading.clone(),
            _ => String::new(),
        };
        if text.is_empty() {
            return Err(Failure::invalid("No template can write this text. Edit it instead.").into());
        }
        let block = &mut self.blocks[position];
        block.text = text;
        block.basis = Basis::default();
        checker.accept(block)
    }
}
