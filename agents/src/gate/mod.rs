//! The one gate that builds all data for prompts. It knows hidden tables, `--schema-only` and secret columns.

mod history;
mod overview;
mod problems;
mod rank;
mod result;
mod tables;

pub(crate) use history::History;
pub(crate) use result::{ResultBrief, RowsShown};

use crate::{
    feed::{ColumnRead, Lineage, TableRead},
    knowledge::KnowledgeEntry,
    result::Results,
};
use candela_engine::{
    Catalog, Engine, Table,
    chart::Chart,
    insight::{self, Exposure, Summary},
    lock,
};
use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
    time::Duration,
};
use tokio::{sync::OnceCell, time::Instant};

/// How long a prompt waits for tables to be sampled.
const SAMPLE_TIME: Duration = Duration::from_secs(10);

/// A conversation's tables, and what their owner lets the model see of them.
#[derive(Clone, Default)]
pub struct TableAccess {
    /// Every table, for SQL that the person typed.
    pub all: Catalog,
    /// The tables that the model and the interpreter may see.
    pub visible: Catalog,
    /// Whether a table is hidden, or was when it was removed.
    pub has_hidden: bool,
    /// The owner's choices, which take the place of what was detected.
    pub exposures: HashMap<ColumnRead, Exposure>,
}

/// What was detected in each column of a table.
type Detected = Arc<HashMap<String, Exposure>>;

pub(crate) struct Gate {
    engine: Engine,
    results: Results,
    turn: u32,
    schema_only: bool,
    knowledge: Arc<Vec<KnowledgeEntry>>,
    access: TableAccess,
    /// By source and table.
    detected: Mutex<HashMap<(String, String), Detected>>,
    /// By source and table.
    versions: Mutex<HashMap<(String, String), Option<String>>>,
    history: OnceCell<Arc<History>>,
}

impl Gate {
    pub fn new(
        engine: Engine,
        results: Results,
        turn: u32,
        schema_only: bool,
        knowledge: Arc<Vec<KnowledgeEntry>>,
        access: TableAccess,
    ) -> Self {
        Self {
            engine,
            results,
            turn,
            schema_only,
            knowledge,
            access,
            detected: Mutex::default(),
            versions: Mutex::default(),
            history: OnceCell::new(),
        }
    }

    pub fn all_tables(&self) -> &Catalog {
        &self.access.all
    }

    pub fn visible_tables(&self) -> &Catalog {
        &self.access.visible
    }

    /// A chart as the model gets it. Its words may quote a value that is withheld.
    pub fn chart(&self, chart: &Chart, drawn_from: Option<&Lineage>) -> Chart {
        let mut chart = chart.clone();
        if self.may_hold_a_withheld_column(None) || self.changed_table(drawn_from).is_some() {
            chart.title = None;
            chart.x_title = None;
            chart.y_title = None;
        }
        // A person picks these from the result's own values.
        if self.schema_only || self.may_hold_a_withheld_column(None) || self.changed_table(drawn_from).is_some() {
            chart.colors.retain(|choice| choice.value.is_none());
            chart.references.clear();
        }
        chart.filters.clear();
        chart.end_labels.clear();
        chart.left_out = None;
        chart
    }

    /// Whether the model may be sent any values at all.
    pub fn sends_values(&self) -> bool {
        !self.schema_only
    }

    pub fn is_hidden(&self, table: &Table) -> bool {
        let is_in = |catalog: &Catalog| {
            catalog.every_table().any(|known| known.source == table.source && known.name == table.name)
        };
        self.hides_a_table() && is_in(&self.access.all) && !is_in(&self.access.visible)
    }

    fn hides_a_table(&self) -> bool {
        self.access.has_hidden
    }

    fn visible_table(&self, source: &str, name: &str) -> Option<&Arc<Table>> {
        // A hidden table that has the name comes before a visible one that had it.
        let meant = self.access.all.find_stored(source, name).map_or(name, |table| &table.name);
        self.access.visible.every_table().find(|table| table.source == source && table.name == meant)
    }

    /// Whether the model may know of something. What has no known lineage is hidden while any table is.
    pub fn allows(&self, lineage: Option<&Lineage>) -> bool {
        let is_visible = |read: &TableRead| self.visible_table(&read.source, &read.name).is_some();
        !self.hides_a_table() || lineage.is_some_and(|lineage| lineage.tables.iter().all(is_visible))
    }

    /// The name of a table whose rows were replaced after this was made from them.
    pub fn changed_table<'a>(&self, lineage: Option<&'a Lineage>) -> Option<&'a str> {
        for read in lineage?.tables.iter().filter(|read| read.version.is_some()) {
            let Some(table) = self.access.all.find_stored(&read.source, &read.name) else { continue };
            if self.version_of(table) != read.version {
                return Some(&read.name);
            }
        }
        None
    }

    pub fn version_of(&self, table: &Table) -> Option<String> {
        let mut versions = lock(&self.versions);
        let version = versions.entry((table.source.clone(), table.name.clone()));
        version.or_insert_with(|| self.results.rows.table_version(table)).clone()
    }

    /// The tables that a result of the first release read. It stored no lineage; if its query does not tell, any.
    pub async fn tables_behind(&self, sql: Option<&str>) -> Vec<Arc<Table>> {
        let read = self.engine.tables_read(&self.access.all, sql.unwrap_or_default()).await;
        read.unwrap_or_else(|_| self.access.all.tables().to_vec())
    }

    /// The columns of these tables that send no values. Past the first few tables, only names and choices count.
    pub async fn withheld_columns(&self, tables: &[Arc<Table>]) -> Vec<ColumnRead> {
        const MOST_SAMPLED: usize = 12;
        let mut withheld = Vec::new();
        for (index, table) in tables.iter().enumerate() {
            for name in table.column_names() {
                let column = ColumnRead::of(table, &name);
                let is_sampled = index < MOST_SAMPLED && !self.is_hidden(table);
                if self.is_known_to_be_withheld(&column)
                    || (is_sampled && self.exposure(&column).await == Exposure::Nothing)
                {
                    withheld.push(column);
                }
            }
        }
        withheld
    }

    /// Whether the model may be sent a text that was made from this.
    async fn allows_text(&self, lineage: Option<&Lineage>) -> bool {
        if self.schema_only || !self.allows(lineage) || self.may_hold_a_withheld_column(lineage) {
            return false;
        }
        match lineage {
            Some(lineage) => self.strictest_exposure(&lineage.origins.concat()).await != Exposure::Nothing,
            None => self.withheld_columns(self.access.all.tables()).await.is_empty(),
        }
    }

    /// Whether something that cannot be traced to today's columns may show one that is withheld.
    fn may_hold_a_withheld_column(&self, lineage: Option<&Lineage>) -> bool {
        // What is detected in a table's new rows says nothing of its old ones.
        if self.changed_table(lineage).is_some() {
            return true;
        }
        let mut withheld = self.access.exposures.iter().filter(|(_, exposure)| **exposure == Exposure::Nothing);
        let Some(lineage) = lineage else { return withheld.next().is_some() };
        let is_of = |column: &ColumnRead, read: &TableRead| column.source == read.source && column.table == read.name;
        lineage.untraced && withheld.any(|(column, _)| lineage.tables.iter().any(|read| is_of(column, read)))
    }

    async fn strictest_exposure(&self, columns: &[ColumnRead]) -> Exposure {
        let mut strictest = Exposure::Values;
        for column in columns {
            strictest = strictest.max(self.exposure(column).await);
        }
        strictest
    }

    async fn exposure(&self, column: &ColumnRead) -> Exposure {
        let Some(table) = self.access.all.find_stored(&column.source, &column.table) else {
            return self.exposure_today(column).await;
        };
        let name = table.renamed_column(&column.column).unwrap_or(&column.column);
        let mut exposure = self.exposure_today(&ColumnRead::of(table, name)).await;
        // A column of the shape that the first release gave the file may hold the values of any of today's.
        if table.was_read_otherwise() && !table.column_names().iter().any(|known| known == name) {
            for other in table.column_names() {
                exposure = exposure.max(self.exposure_today(&ColumnRead::of(table, &other)).await);
            }
        }
        exposure
    }

    async fn exposure_today(&self, column: &ColumnRead) -> Exposure {
        if let Some(chosen) = self.access.exposures.get(column) {
            return *chosen;
        }
        let Some(table) = self.visible_table(&column.source, &column.table) else { return Exposure::Nothing };
        match self.detected_in(table).await.get(&column.column) {
            Some(detected) => *detected,
            None => insight::exposure_by_name(&column.column).map_or(Exposure::Values, |(exposure, _)| exposure),
        }
    }

    fn is_known_to_be_withheld(&self, column: &ColumnRead) -> bool {
        let chosen = self.access.exposures.get(column).copied();
        let by_name = insight::exposure_by_name(&column.column).map(|(exposure, _)| exposure);
        chosen.or(by_name) == Some(Exposure::Nothing)
    }

    async fn detected_in(&self, table: &Arc<Table>) -> Detected {
        let key = (table.source.clone(), table.name.clone());
        if let Some(known) = lock(&self.detected).get(&key) {
            return known.clone();
        }
        let summary = self.summary_by(table, Instant::now() + SAMPLE_TIME).await;
        let columns = summary.iter().flat_map(|summary| &summary.columns);
        let detected: Detected = Arc::new(columns.map(|found| (found.column.name.clone(), found.exposure)).collect());
        lock(&self.detected).insert(key, detected.clone());
        detected
    }

    /// `None` if the table cannot be sampled in time.
    async fn summary_by(&self, table: &Arc<Table>, deadline: Instant) -> Option<Arc<Summary>> {
        if table.data.is_some() {
            return self.engine.summary(table).await.ok();
        }
        // Its own task, so that a slow sample is ready for the next question.
        let engine = self.engine.clone();
        let table = table.clone();
        let sampling = tokio::spawn(async move { engine.summary(&table).await });
        tokio::time::timeout_at(deadline, sampling).await.ok()?.ok()?.ok()
    }
}
