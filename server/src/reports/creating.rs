//! Turns a draft into a stored report that needs its conversation no more.

use super::{
    caveats,
    checking::Checker,
    content::{Block, BlockKind, Caveat, Content, ReportResult, SMALL_TABLE, SharedTable},
    inputs::{Copier, Input},
    stored::StoredReport,
};
use crate::{
    conversation::Conversation,
    failure::Failure,
    library::{QueryInput, is_lasting, is_published_by_another},
};
use candela_agents::{
    feed::{Item, Log, ResultRecord},
    write_up::{Draft, Evidence, Section, explains_a_change, heading_of},
};
use candela_dashboard::TableName;
use candela_engine::{
    Catalog, Column, Data, Table,
    chart::{Chart, Mark},
};
use serde_json::Value;
use std::sync::Arc;

const UPLOADS_SOURCE: &str = "uploads";
/// A result with more columns, or more rows, is a list to look things up in, and gets no chart unasked.
const MOST_CHARTED_COLUMNS: usize = 4;
const MOST_CHARTED_ROWS: usize = 1000;
/// Of more rows than this, the first few would add nothing to their chart.
const MOST_ROWS_UNDER_A_CHART: usize = 100;
/// The further columns of an explained change are its working.
const COLUMNS_OF_A_CHANGE: usize = 5;

struct Creator<'a> {
    conversation: &'a Conversation,
    catalog: Catalog,
    report: StoredReport,
    copier: Copier,
}

impl Conversation {
    /// Gives the report's id.
    pub async fn keep_report(&self, draft: Draft) -> anyhow::Result<String> {
        let app = &self.app;
        if app.setup.forgetful {
            return Err(Failure::invalid("This command keeps nothing. Write reports under `candela serve`.").into());
        }
        let content = Content {
            blocks: Vec::new(),
            results: Vec::new(),
            given: draft.given,
            dismissed: Vec::new(),
            generation: 0,
        };
        let report = StoredReport::new(app, &self.owner, &self.id, content).await?;
        let (catalog, _) = self.catalogs().await?;
        let mut creator = Creator { conversation: self, catalog, report, copier: Copier::default() };
        creator.add_block(BlockKind::Title, &draft.title, None);
        creator.add_block(BlockKind::Summary, &draft.summary, None);
        for section in &draft.sections {
            creator.add_section(section, &draft.title).await?;
        }
        creator.add_block(BlockKind::Caveats, "Caveats", None);
        creator.add_block(BlockKind::Queries, "Appendix: the queries", None);

        let mut report = creator.report;
        let checker = Checker::new(app, &report, &report.content).await?;
        for block in &mut report.content.blocks {
            checker.accept(block)?;
        }
        app.reserve_disk(&self.owner, serde_json::to_vec(&report)?.len() as u64).await?;
        report.save(app).await?;
        Ok(report.id)
    }
}

impl Creator<'_> {
    fn add_block(&mut self, kind: BlockKind, text: &str, result: Option<&str>) {
        self.report.content.blocks.push(Block::new(self.report.next_block, kind, text, result));
        self.report.next_block += 1;
    }

    async fn add_section(&mut self, section: &Section, title: &str) -> anyhow::Result<()> {
        let mut result = self.keep_result(&section.record, &section.data).await?;
        let chart_title = result.chart.as_mut().and_then(|chart| chart.title.take());
        // Under a heading that states a finding, the caption says what is shown.
        let is_said = result.heading == section.heading || result.heading == title;
        let mut caption = if is_said { String::new() } else { result.heading.clone() };
        let key = Some(result.key.as_str());
        self.add_block(BlockKind::Heading, &section.heading, key);
        if !section.text.is_empty() {
            self.add_block(BlockKind::Text, &section.text, key);
        }
        let has_chart = result.chart.is_some() || !result.custom.is_null();
        if has_chart {
            let unused_caption = std::mem::take(&mut caption);
            self.add_block(BlockKind::Chart, &chart_title.unwrap_or(unused_caption), key);
        }
        if !has_chart || table_adds_to_chart(&result, &section.data)? {
            self.add_block(BlockKind::Table, &caption, key);
        }
        let columns = section.data.columns();
        if let Some(table) = self.report.content.blocks.last_mut()
            && explains_a_change(&columns)
        {
            table.columns = Some(columns.into_iter().take(COLUMNS_OF_A_CHANGE).map(|column| column.name).collect());
        }
        self.report.content.results.push(result);
        Ok(())
    }

    async fn keep_result(&mut self, record: &ResultRecord, data: &Data) -> anyhow::Result<ReportResult> {
        let conversation = self.conversation;
        let app = &conversation.app;
        let tables = self.tables_of_query(record).await;
        let shared_tables = self.shared_tables(record, tables.as_deref())?;
        let inputs = match &tables {
            Some(tables) => Some(self.inputs(tables).await?),
            None => None,
        };
        let (chart, custom) = conversation.feed.read(|log| chart_of(log, record, data));
        let ran_at = conversation.feed.read(|log| Some(log.entry(record.item?)?.1.at));
        let folder = self.report.folder(app);
        let file = self.report.new_files.write_rows(app, &conversation.owner, &folder, data).await?;
        let caveats = self.caveats(record, inputs.is_some()).await;
        Ok(ReportResult {
            key: format!("r{}", self.report.content.results.len() + 1),
            name: record.name.clone(),
            heading: conversation.feed.read(|log| heading_of(log, record)),
            asked: Evidence::asked_of(record),
            file,
            ran_at: ran_at.unwrap_or_else(chrono::Utc::now),
            sql: record.exported_sql().map(String::from),
            inputs,
            shared_tables,
            formats: data.chosen_formats(),
            chart,
            custom,
            caveats,
            failure: None,
        })
    }

    /// `None` if no query gives the rows from today's tables.
    async fn tables_of_query(&self, record: &ResultRecord) -> Option<Vec<Arc<Table>>> {
        self.conversation.app.engine().tables_read(&self.catalog, record.standalone_sql()?).await.ok()
    }

    /// Rows from a table that the server has stopped offering do not get into a report.
    fn shared_tables(&self, record: &ResultRecord, read: Option<&[Arc<Table>]>) -> Result<Vec<SharedTable>, Failure> {
        let mut tables = read.unwrap_or_default().to_vec();
        for origin in record.lineage.iter().flat_map(|lineage| &lineage.tables) {
            match self.catalog.find_stored(&origin.source, &origin.name) {
                Some(table) => tables.push(table.clone()),
                None if origin.source == UPLOADS_SOURCE => {}
                None => {
                    return Err(Failure::invalid(format!(
                        "A result read the table \"{}\", which is no longer there. Leave that result out.",
                        origin.name
                    )));
                }
            }
        }
        let served = self.conversation.app.catalog();
        let mut shared: Vec<SharedTable> = Vec::new();
        for table in &tables {
            let name = TableName::of(table);
            let is_shared = is_lasting(table) || name.find_in(&served).is_some();
            if is_shared && !shared.iter().any(|known| known.name == name) {
                let is_owners = table.saved_id.is_some() && !is_published_by_another(table);
                shared.push(SharedTable { name, is_owners });
            }
        }
        Ok(shared)
    }

    async fn inputs(&mut self, tables: &[Arc<Table>]) -> anyhow::Result<Vec<Input>> {
        let app = &self.conversation.app;
        let served = app.catalog();
        let folder = self.report.folder(app);
        let mut inputs = Vec::new();
        for table in tables {
            // The conversation may read a served file with options of its own.
            let has_served_options = |served: &Arc<Table>| {
                served.origin == table.origin
                    && served.file.as_ref().map(|file| &file.options) == table.file.as_ref().map(|file| &file.options)
            };
            let copy = if is_lasting(table) || TableName::of(table).find_in(&served).is_some_and(has_served_options) {
                None
            } else {
                Some(self.copier.copy(self.conversation, table, &folder, &mut self.report.new_files).await?)
            };
            inputs.push(Input { table: QueryInput::new(table, table), copy });
        }
        Ok(inputs)
    }

    async fn caveats(&self, record: &ResultRecord, can_run: bool) -> Vec<Caveat> {
        let mut caveats = caveats::of_record(record);
        let engine = self.conversation.app.engine();
        // Only running the query tells what was assumed in writing it from what was found in its rows.
        if can_run
            && caveats.iter().any(|caveat| caveat.is_lasting)
            && let Ok(answer) = engine.query(&self.catalog, record.standalone_sql().unwrap_or_default()).await
        {
            let found = caveats::of_answer(engine, &answer).await;
            let without_digits = |text: &str| text.replace(|letter: char| letter.is_ascii_digit() || letter == ',', "");
            for caveat in &mut caveats {
                let text = without_digits(&caveat.text);
                caveat.is_lasting &= !found.iter().any(|other| text.ends_with(&without_digits(&other.text)));
            }
        }
        for read in record.lineage.iter().flat_map(|lineage| &lineage.tables) {
            if let Some(table) = self.catalog.find_stored(&read.source, &read.name)
                && read.version.is_some()
                && read.version != self.conversation.table_version(table)
            {
                caveats.push(Caveat::plain(format!("This was computed before the table {} changed.", read.name)));
            }
        }
        caveats
    }
}

/// The first rows of a long result add to a chart that draws each row only if they are the top or the bottom ones.
fn table_adds_to_chart(result: &ReportResult, data: &Data) -> anyhow::Result<bool> {
    if data.rows() > MOST_ROWS_UNDER_A_CHART {
        return Ok(false);
    }
    let draws_each_row = |chart: &Chart| matches!(chart.mark, Mark::Bar | Mark::Line | Mark::Area | Mark::Heatmap);
    let columns = data.columns();
    let is_drawn_whole = result.custom.is_null()
        && columns.len() <= MOST_CHARTED_COLUMNS
        && result.chart.as_ref().is_some_and(draws_each_row);
    if data.rows() <= SMALL_TABLE || !is_drawn_whole {
        return Ok(true);
    }
    for (index, _) in columns.iter().enumerate().filter(|(_, column)| column.is_measure()) {
        let amounts: Vec<f64> = data.numbers(index)?.into_iter().flatten().collect();
        if amounts.is_sorted() || amounts.iter().rev().is_sorted() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The result's newest chart in the conversation, or else one that suits it.
fn chart_of(log: &Log, record: &ResultRecord, data: &Data) -> (Option<Chart>, Value) {
    for item in log.exchanges.iter().flat_map(|exchange| exchange.items()).rev() {
        if let Item::Chart { result, chart, custom } = item
            && *result == record.id
        {
            return (Some(chart.clone().unwrap_or_else(|| Chart::choose(data, None))), custom.clone());
        }
    }
    let columns = data.columns();
    let is_worth_a_chart = (2..=MOST_CHARTED_ROWS).contains(&data.rows())
        && columns.len() <= MOST_CHARTED_COLUMNS
        && columns.iter().any(Column::is_measure)
        && !columns.iter().all(Column::is_measure);
    (is_worth_a_chart.then(|| Chart::choose(data, None)), Value::Null)
}
