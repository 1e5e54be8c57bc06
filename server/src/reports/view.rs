//! A report as it is shown. The page and every export get this, and so no row that it does not show.

use super::{
    checking::written,
    content::{Block, BlockKind, ReportResult},
    stored::StoredReport,
    table_view::TableView,
    withdrawn::withdrawn_results,
};
use crate::{app::App, failure::Failure};
use candela_agents::{
    edits::carry_over,
    feed::{Figure, is_same_caveat},
};
use candela_engine::{Data, chart::Drawing};
use chrono::{DateTime, Utc};
use schemars::JsonSchema;
use serde::Serialize;
use std::collections::HashMap;
use ts_rs::TS;

/// A caveat on more results than this only counts them.
const MOST_NAMED: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reader {
    Owner,
    ByLink,
}

pub(crate) struct OpenReport {
    pub stored: StoredReport,
    pub reader: Reader,
    /// Why a result is not shown, by its key.
    withdrawn: HashMap<String, String>,
}

#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct ReportView {
    pub title: String,
    /// A change must name the version that it was made on.
    pub version: u32,
    pub read_only: bool,
    pub can_undo: bool,
    pub can_redo: bool,
    /// When the oldest of its results was computed.
    pub data_as_of: Option<DateTime<Utc>>,
    pub blocks: Vec<BlockView>,
    /// What the owner can add a chart or a table of.
    pub results: Vec<ResultChoice>,
}

#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct ResultChoice {
    key: String,
    heading: String,
}

#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct BlockView {
    pub id: u32,
    pub kind: BlockKind,
    pub text: String,
    pub figures: Vec<Figure>,
    /// The positions in `figures` of those that the data supported before a refresh.
    pub outdated_figures: Vec<usize>,
    /// Why the text no longer holds.
    pub outdated: Option<String>,
    pub can_rewrite: bool,
    pub result: Option<String>,
    /// Changes when a chart's rows do.
    pub rows_version: Option<String>,
    pub table: Option<TableView>,
    pub caveats: Vec<CaveatView>,
    pub queries: Vec<QueryView>,
    /// Why its rows are old, or not shown.
    pub problem: Option<String>,
}

#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct CaveatView {
    pub text: String,
    /// The headings of the results that it is about. Empty if that is all of them.
    pub about: Vec<String>,
}

#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct QueryView {
    pub result: String,
    pub heading: String,
    /// Null for rows that an agent's own code made.
    pub sql: Option<String>,
}

impl OpenReport {
    pub async fn new(app: &App, stored: StoredReport, reader: Reader) -> anyhow::Result<Self> {
        let withdrawn = withdrawn_results(app, &stored).await?;
        Ok(Self { stored, reader, withdrawn })
    }

    /// `name` is the id of one of the person's reports, or a link's token.
    pub async fn named(app: &App, person: &str, name: &str) -> anyhow::Result<Self> {
        match app.store.follow(name).await? {
            Some((id, owner)) => Self::new(app, StoredReport::get(app, &owner, &id).await?, Reader::ByLink).await,
            None => Self::new(app, StoredReport::get(app, person, name).await?, Reader::Owner).await,
        }
    }

    pub async fn view(&self, app: &App) -> anyhow::Result<ReportView> {
        let content = &self.stored.content;
        let is_owner = self.reader == Reader::Owner;
        let mut blocks = Vec::new();
        for block in &content.blocks {
            blocks.push(self.block_view(app, block).await?);
        }
        let choice = |result: &ReportResult| ResultChoice { key: result.key.clone(), heading: result.heading.clone() };
        Ok(ReportView {
            title: content.title().into(),
            version: self.stored.version,
            read_only: !is_owner,
            can_undo: is_owner && !self.stored.undo.is_empty(),
            can_redo: is_owner && !self.stored.redo.is_empty(),
            data_as_of: content.results_in_use().iter().map(|result| result.ran_at).min(),
            blocks,
            results: content.results.iter().filter(|_| is_owner).map(choice).collect(),
        })
    }

    async fn block_view(&self, app: &App, block: &Block) -> anyhow::Result<BlockView> {
        let mut view = BlockView {
            id: block.id,
            kind: block.kind,
            text: block.text.clone(),
            figures: figures_of(block),
            outdated_figures: block.check.outdated_figures.clone(),
            outdated: why_outdated(block),
            can_rewrite: self.reader == Reader::Owner && block.can_be_rewritten(),
            result: block.result.clone(),
            rows_version: None,
            table: None,
            caveats: if block.kind == BlockKind::Caveats { self.caveats() } else { Vec::new() },
            queries: if block.kind == BlockKind::Queries { self.queries() } else { Vec::new() },
            problem: None,
        };
        if !block.kind.shows_rows() {
            return Ok(view);
        }
        match self.rows_of(app, block).await {
            Ok((result, data)) => {
                view.rows_version = Some(result.file.clone());
                // A chart and its table would say it twice.
                let shows_it = |other: &&Block| other.kind.shows_rows() && other.result == block.result;
                if self.stored.content.blocks.iter().find(shows_it).is_some_and(|first| first.id == block.id) {
                    view.problem = self.refresh_failure(result);
                }
                if block.kind == BlockKind::Table {
                    view.table = Some(TableView::of(&data, block, self.reader == Reader::Owner)?);
                }
            }
            Err(error) => view.problem = Some(error.downcast::<Failure>()?.message),
        }
        Ok(view)
    }

    async fn rows_of(&self, app: &App, block: &Block) -> anyhow::Result<(&ReportResult, Data)> {
        let result = block.result.as_ref().and_then(|key| self.stored.content.result(key));
        let result = result.ok_or_else(|| Failure::not_found("result"))?;
        if let Some(reason) = self.withdrawn.get(&result.key) {
            return Err(Failure::invalid(reason).into());
        }
        Ok((result, self.stored.rows_of(app, result).await?))
    }

    /// A query's error may quote a cell.
    fn refresh_failure(&self, result: &ReportResult) -> Option<String> {
        let cause = result.failure.as_deref()?;
        let cause = if self.reader == Reader::Owner { cause } else { "" };
        let day = result.ran_at.date_naive();
        Some(format!("The last refresh failed, so these rows are from {day}. {cause}").trim_end().into())
    }

    /// A chart's drawing, and whether it holds rows that its picture does not show.
    pub async fn drawing(&self, app: &App, id: u32) -> anyhow::Result<(Drawing, bool)> {
        let blocks = &self.stored.content.blocks;
        let block = blocks.iter().find(|block| block.id == id && block.kind == BlockKind::Chart);
        let (result, data) = self.rows_of(app, block.ok_or_else(|| Failure::not_found("chart"))?).await?;
        if !result.custom.is_null() {
            return Ok((app.engine().draw_custom(&data, &result.custom).await?, true));
        }
        let chart = carry_over(result.chart.as_ref(), &data)?;
        Ok((app.engine().draw_without_details(&data, &chart).await?.drawing, false))
    }

    fn shown_results(&self) -> Vec<&ReportResult> {
        let mut results = self.stored.content.results_in_use();
        results.retain(|result| !self.withdrawn.contains_key(&result.key));
        results
    }

    fn caveats(&self) -> Vec<CaveatView> {
        let results = self.shown_results();
        let mut views: Vec<CaveatView> = Vec::new();
        for result in &results {
            for caveat in &result.caveats {
                if self.stored.content.dismissed.iter().any(|dismissed| is_same_caveat(dismissed, &caveat.text)) {
                    continue;
                }
                let for_link = caveat.without_values.as_ref().filter(|_| self.reader == Reader::ByLink);
                let text = for_link.unwrap_or(&caveat.text);
                match views.iter_mut().find(|view| is_same_caveat(&view.text, text)) {
                    Some(view) if view.about.contains(&result.heading) => {}
                    Some(view) => view.about.push(result.heading.clone()),
                    None => views.push(CaveatView { text: text.clone(), about: vec![result.heading.clone()] }),
                }
            }
        }
        for view in &mut views {
            if view.about.len() == results.len() {
                view.about.clear();
            } else if view.about.len() > MOST_NAMED {
                view.about = vec![format!("{} of the {} results", view.about.len(), results.len())];
            }
        }
        views
    }

    fn queries(&self) -> Vec<QueryView> {
        let query = |result: &ReportResult| QueryView {
            result: result.key.clone(),
            heading: result.heading.clone(),
            sql: result.sql.clone(),
        };
        self.shown_results().into_iter().map(query).collect()
    }
}

/// A year is checked like any figure, but a link on each would clutter the text.
fn figures_of(block: &Block) -> Vec<Figure> {
    let mut figures = block.check.figures.clone();
    for figure in &mut figures {
        if written(&block.text, figure).parse().is_ok_and(|year: u32| (1900..2100).contains(&year)) {
            figure.cells.clear();
        }
    }
    figures
}

fn why_outdated(block: &Block) -> Option<String> {
    let mut reasons = Vec::new();
    let figures = block.check.outdated_figures.iter().filter_map(|position| block.check.figures.get(*position));
    let figures: indexmap::IndexSet<String> = figures.map(|figure| written(&block.text, figure)).collect();
    match figures.len() {
        0 => {}
        1 => reasons.push(format!("The data no longer gives {}.", figures[0])),
        count => reasons.push(format!("The data no longer gives {count} of its figures.")),
    }
    reasons.extend(block.check.changes.iter().cloned());
    if reasons.is_empty() { None } else { Some(reasons.join(" ")) }
}
