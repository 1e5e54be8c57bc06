//! Holds a report's texts against its rows: when they are written, and again when the rows change.

use super::{
    content::{Basis, Block, Check, Content, SupportedFigure},
    stored::StoredReport,
};
use crate::app::App;
use candela_agents::{
    feed::Figure,
    write_up::{Evidence, Standing},
};

const OUTDATED: &str = "The data no longer gives this figure";

pub(super) struct Checker {
    evidence: Vec<Evidence>,
    given: String,
}

/// A figure as its text has it.
pub(super) fn written(text: &str, figure: &Figure) -> String {
    let units: Vec<u16> = text.encode_utf16().take(figure.end).skip(figure.start).collect();
    String::from_utf16_lossy(&units)
}

impl Checker {
    /// A result whose rows are lost supports nothing.
    pub async fn new(app: &App, report: &StoredReport, content: &Content) -> anyhow::Result<Self> {
        let mut evidence = Vec::new();
        for result in &content.results {
            let Ok(data) = report.rows_of(app, result).await else { continue };
            let caveats: Vec<&str> = result.caveats.iter().map(|caveat| caveat.text.as_str()).collect();
            let wording = format!("{} {}", result.asked, caveats.join(" "));
            let sql = result.sql.as_deref().unwrap_or_default();
            evidence.push(Evidence::new(app.engine(), &result.key, &result.name, sql, &wording, &data).await?);
        }
        Ok(Self { evidence, given: content.given.clone() })
    }

    pub fn evidence_of(&self, key: &str) -> Option<&Evidence> {
        self.evidence.iter().find(|evidence| evidence.id() == key)
    }

    fn figures(&self, block: &Block) -> anyhow::Result<Vec<Figure>> {
        Evidence::check(&self.evidence, block.result.as_deref(), &block.text, &self.given)
    }

    /// For a text that was just written: the present rows become its basis. A figure that was outdated stays so.
    pub fn accept(&self, block: &mut Block) -> anyhow::Result<()> {
        let mut basis = Basis::default();
        let figures = self.figures(block)?;
        for figure in &figures {
            let written = written(&block.text, figure);
            if figure.supported {
                basis.figures.push(SupportedFigure { written, was_in_cells: !figure.cells.is_empty() });
            } else {
                basis.figures.extend(block.basis.figures.iter().find(|earlier| earlier.written == written).cloned());
            }
        }
        for evidence in &self.evidence {
            let is_about_it = self.evidence.len() == 1 || block.result.as_deref() == Some(evidence.id());
            if is_about_it || block.result.is_none() {
                let standing = Standing::claimed_in(&block.text, evidence.data(), is_about_it)?;
                if !standing.is_empty() {
                    basis.standings.insert(evidence.id().into(), standing);
                }
            }
        }
        block.basis = basis;
        self.compare(block, figures)
    }

    /// For a text whose rows have changed.
    pub fn recheck(&self, block: &mut Block) -> anyhow::Result<()> {
        let figures = self.figures(block)?;
        self.compare(block, figures)
    }

    fn compare(&self, block: &mut Block, figures: Vec<Figure>) -> anyhow::Result<()> {
        let mut check = Check { figures, ..Check::default() };
        for (position, figure) in check.figures.iter_mut().enumerate() {
            let written = written(&block.text, figure);
            let earlier: Vec<_> = block.basis.figures.iter().filter(|earlier| earlier.written == written).collect();
            // A cell's old value may happen to be the new number of rows.
            let has_lost_its_cell = figure.cells.is_empty() && earlier.iter().all(|earlier| earlier.was_in_cells);
            if !earlier.is_empty() && (!figure.supported || has_lost_its_cell) {
                figure.supported = false;
                figure.reason = OUTDATED.into();
                check.outdated_figures.push(position);
            }
        }
        for (key, standing) in &block.basis.standings {
            let Some(evidence) = self.evidence_of(key) else { continue };
            for change in standing.broken_by(evidence.data())? {
                if !check.changes.contains(&change) {
                    check.changes.push(change);
                }
            }
        }
        block.check = check;
        Ok(())
    }
}
