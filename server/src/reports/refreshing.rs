//! Runs a report's queries again, and marks the text that the new rows no longer bear out.

use super::{
    caveats,
    checking::Checker,
    content::{Caveat, ReportResult},
    inputs::{Copier, Input},
    stored::StoredReport,
};
use crate::{app::App, conversation::Conversation, dashboards::same_rows::are_same_rows, library::pipelines_among};
use anyhow::Context as _;
use candela_dashboard::TableName;
use candela_engine::{Catalog, Table, error_text};
use schemars::JsonSchema;
use serde::Serialize;
use std::sync::Arc;
use ts_rs::TS;

#[derive(Default, Serialize, JsonSchema, TS)]
pub(crate) struct RefreshOutcome {
    /// How many of the results that the report uses have other rows now.
    pub changed: usize,
    /// How many texts no longer hold.
    pub outdated: usize,
    /// Why a result stays as it was.
    pub failures: Vec<String>,
    /// What cannot bring new rows: a copy of a table, or rows without a query.
    pub notes: Vec<String>,
}

struct Refresher<'a> {
    app: &'a Arc<App>,
    report: &'a mut StoredReport,
    /// The server's tables and the owner's library.
    lasting: Catalog,
    /// The conversation that the report was made in, if it is still there and a query reads a table of it.
    source: Option<(Arc<Conversation>, Catalog)>,
    copier: Copier,
}

/// One result, run again.
struct Rerun {
    result: ReportResult,
    has_other_rows: bool,
    notes: Vec<String>,
}

impl StoredReport {
    /// Changes it in memory. The caller saves it. A query that fails leaves its result as it was.
    pub async fn refresh(&mut self, app: &Arc<App>) -> anyhow::Result<RefreshOutcome> {
        let mut content = self.content.clone();
        let in_use: Vec<String> = content.results_in_use().iter().map(|result| result.key.clone()).collect();
        let mut refresher = Refresher::new(app, self).await?;
        let mut outcome = RefreshOutcome::default();
        let mut has_other_rows = false;
        for result in &mut content.results {
            let is_used = in_use.contains(&result.key);
            match refresher.rerun(result).await {
                Ok(mut rerun) => {
                    has_other_rows |= rerun.has_other_rows;
                    outcome.changed += usize::from(is_used && rerun.has_other_rows);
                    rerun.notes.retain(|note| is_used && !outcome.notes.contains(note));
                    outcome.notes.extend(rerun.notes);
                    *result = rerun.result;
                }
                Err(error) => {
                    let cause = error_text(&error);
                    if is_used {
                        outcome.failures.push(format!("\"{}\" could not be refreshed. {cause}", result.heading));
                    }
                    result.failure = Some(cause);
                }
            }
        }
        if has_other_rows {
            let checker = Checker::new(app, self, &content).await?;
            for block in &mut content.blocks {
                checker.recheck(block)?;
            }
            content.generation += 1;
            self.change_to(content);
        } else {
            self.content = content;
        }
        outcome.outdated = self.outdated_texts();
        Ok(outcome)
    }

    pub fn outdated_texts(&self) -> usize {
        self.content.blocks.iter().filter(|block| block.is_outdated()).count()
    }
}

impl<'a> Refresher<'a> {
    async fn new(app: &'a Arc<App>, report: &'a mut StoredReport) -> anyhow::Result<Self> {
        let results = &report.content.results;
        for sql in results.iter().filter_map(|result| result.sql.as_deref()) {
            // A database that is down shows in the queries that need it.
            let _ = app.wait_for_tables_of(&report.owner, sql).await;
        }
        let inputs: Vec<&Input> = results.iter().flat_map(|result| result.inputs.iter().flatten()).collect();
        let names: Vec<&TableName> = inputs.iter().map(|input| &input.table.target).collect();
        let lasting = app.lasting_catalog(&report.owner, &pipelines_among(&names)).await?;
        let mut source = None;
        if inputs.iter().any(|input| input.copy.is_some()) {
            source = Conversation::tables_as_stored(app, &report.conversation, &report.owner).await?;
        }
        Ok(Self { app, report, lasting, source, copier: Copier::default() })
    }

    async fn rerun(&mut self, earlier: &ReportResult) -> anyhow::Result<Rerun> {
        let app = self.app;
        let mut result = ReportResult { failure: None, ..earlier.clone() };
        let (Some(sql), Some(inputs)) = (&earlier.sql, &mut result.inputs) else {
            let note = format!("\"{}\" has no query that can run again, so it keeps its rows.", earlier.heading);
            return Ok(Rerun { result, has_other_rows: false, notes: vec![note] });
        };
        for shared in &earlier.shared_tables {
            self.find_lasting(&shared.name)?;
        }
        let mut notes = Vec::new();
        let mut tables = Vec::new();
        for input in inputs {
            let table = self.open(input, &mut notes).await?;
            tables.push(Arc::new(input.table.as_named_in_query(&table)));
        }
        let answer = app.engine().query(&Catalog::of(tables), sql).await?;
        let has_other_rows = match self.report.rows_of(app, earlier).await {
            Ok(rows) => !are_same_rows(&rows, &answer.data).await?,
            Err(_) => true,
        };
        if has_other_rows {
            let folder = self.report.folder(app);
            result.file = self.report.new_files.write_rows(app, &self.report.owner, &folder, &answer.data).await?;
        }
        result.ran_at = chrono::Utc::now();
        result.caveats.retain(|caveat| caveat.is_lasting);
        result.caveats.extend(caveats::of_answer(app.engine(), &answer).await);
        result.caveats.extend(notes.iter().map(Caveat::plain));
        Ok(Rerun { result, has_other_rows, notes })
    }

    fn find_lasting(&self, name: &TableName) -> anyhow::Result<Arc<Table>> {
        let table = name.find_in(&self.lasting).cloned();
        table.with_context(|| format!("It reads the table \"{}\", which is not among today's data.", name.name))
    }

    /// A conversation's table is read there as long as it exists, and the report's copy follows it.
    async fn open(&mut self, input: &mut Input, notes: &mut Vec<String>) -> anyhow::Result<Arc<Table>> {
        let Some(copy) = &mut input.copy else {
            let table = self.find_lasting(&input.table.target)?;
            notes.extend(table.no_longer_a_set().filter(|_| input.table.was_set));
            return Ok(table);
        };
        let name = &input.table.name;
        let folder = self.report.folder(self.app);
        if let Some((conversation, catalog)) = &self.source
            && let Some(table) = catalog.find_stored(&input.table.source, name)
        {
            if !copy.is_current(conversation, table) {
                *copy = self.copier.copy(conversation, table, &folder, &mut self.report.new_files).await?;
            }
            if copy.is_fetched {
                notes.push(format!("The table {name} is as it was fetched on {}.", copy.taken_at.date_naive()));
            }
            return Ok(table.clone());
        }
        notes.push(format!("The table {name} is a copy from {}, and gets no new rows.", copy.taken_at.date_naive()));
        Ok(Arc::new(copy.open(self.app, &folder, name).await?))
    }
}
