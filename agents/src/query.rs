//! Runs a query over the tables and the earlier results, and traces what it read.

use crate::{
    feed::{ColumnRead, Lineage, Quotation, ResultRecord, TableRead, keep_new_caveats, repeats_skipped_rows},
    turn::Turn,
};
use candela_engine::{
    Catalog, Data, Error, Table,
    insight::{self, Review},
    sql::{self, Answer},
};
use chrono::NaiveDate;
use std::sync::Arc;

/// A query that ran, and is not yet in the feed.
pub(crate) struct QueryRun {
    /// Has its SQL, caveats and lineage.
    pub record: ResultRecord,
    pub data: Data,
    pub review: Review,
}

/// An earlier result, as the table that a query reads.
struct ResultTable {
    record: ResultRecord,
    lineage: Lineage,
    table: Arc<Table>,
}

/// The results that a query names. With `before_item`, only those that came before that item count.
pub(crate) fn results_named_in(turn: &Turn, sql: &str, before_item: Option<u32>) -> Vec<ResultRecord> {
    if !turn.feed().read(|log| log.may_name_a_result(sql)) {
        return Vec::new();
    }
    let names = sql::unqualified_table_names(sql);
    turn.feed().read(|log| names.iter().filter_map(|name| log.result_named(name, before_item)).collect())
}

pub(crate) async fn run(turn: &Turn, tables: &Catalog, results: &[ResultRecord], sql: &str) -> Result<QueryRun, Error> {
    let mut result_tables = Vec::new();
    for record in results {
        result_tables.push(open_result(turn, record).await?);
    }
    let catalog = tables.with_results(result_tables.iter().map(|result| result.table.clone()).collect());
    let answer = turn.engine().query(&catalog, sql).await?;
    result_tables.retain(|result| answer.results.iter().any(|read| Arc::ptr_eq(read, &result.table)));
    let review = turn.engine().review(&answer).await;
    let mut tracer = Tracer::new(&result_tables);
    tracer.trace(turn, &answer);
    tracer.lineage.possible_totals = turn.engine().possible_totals_in(&answer).await;
    tracer.add_caveats(&answer, &review);
    tracer.inherit_caveats(turn);
    tracer.check_period(turn, &answer).await;
    keep_new_caveats(&mut tracer.warnings, &mut Vec::new());
    keep_new_caveats(&mut tracer.notes, &mut Vec::new());
    let record = ResultRecord {
        sql: Some(sql.into()),
        notes: tracer.notes,
        warnings: tracer.warnings,
        stale: result_tables.iter().any(|result| result.record.stale),
        lineage: Some(tracer.lineage),
        ..ResultRecord::default()
    };
    Ok(QueryRun { record, data: answer.data, review })
}

async fn open_result(turn: &Turn, record: &ResultRecord) -> Result<ResultTable, Error> {
    let loaded = turn.load_result(record.clone()).await;
    let loaded = loaded.map_err(|error| Error::new(error.to_string()).within(&record.name))?;
    let table = loaded.to_table()?;
    let lineage = match &record.lineage {
        Some(lineage) => lineage.clone(),
        None => lineage_of_released_result(turn, record).await,
    };
    Ok(ResultTable { record: record.clone(), lineage, table })
}

/// The first release stored no lineage, so any column may show any withheld one of its tables.
async fn lineage_of_released_result(turn: &Turn, record: &ResultRecord) -> Lineage {
    let gate = turn.gate();
    let tables = gate.tables_behind(record.sql.as_deref()).await;
    let origins = vec![gate.withheld_columns(&tables).await; record.columns.len()];
    Lineage { origins, ..Lineage::of_tables(tables.iter().map(Arc::as_ref)) }
}

/// Gathers a new result's lineage and caveats.
struct Tracer<'a> {
    results: &'a [ResultTable],
    lineage: Lineage,
    notes: Vec<String>,
    warnings: Vec<String>,
}

impl<'a> Tracer<'a> {
    fn new(results: &'a [ResultTable]) -> Self {
        Self { results, lineage: Lineage::default(), notes: Vec::new(), warnings: Vec::new() }
    }

    fn result_behind(&self, table: &Arc<Table>) -> Option<&'a ResultTable> {
        self.results.iter().find(|result| Arc::ptr_eq(&result.table, table))
    }

    fn trace(&mut self, turn: &Turn, answer: &Answer) {
        for table in &answer.tables {
            let version = turn.gate().version_of(table);
            self.lineage.add_tables(&[TableRead::of(table, version)]);
        }
        for result in self.results {
            self.lineage.add_result(&result.record.id);
            self.lineage.add_tables(&result.lineage.tables);
            self.lineage.untraced |= result.lineage.untraced;
        }
        self.lineage.standalone_sql = answer.standalone_sql.clone();
        for origins in &answer.origins {
            let columns = self.stored_columns(origins.iter().map(|origin| (&origin.table, origin.column.as_str())));
            self.lineage.origins.push(columns);
        }
    }

    /// Follows columns of results back to the columns of real tables.
    fn stored_columns<'c>(&self, columns: impl Iterator<Item = (&'c Arc<Table>, &'c str)>) -> Vec<ColumnRead> {
        let mut stored = indexmap::IndexSet::new();
        for (table, column) in columns {
            let Some(result) = self.result_behind(table) else {
                stored.insert(ColumnRead::of(table, column));
                continue;
            };
            if result.lineage.untraced {
                stored.extend(result.lineage.origins.concat().into_iter().filter(|origin| origin.column == column));
                // The trail ends here. The gate withholds a column that it cannot find, which is right for a secret.
                if insight::exposure_by_name(column).is_some() {
                    stored.insert(ColumnRead::of(table, column));
                }
            }
            let names = table.column_names();
            if result.lineage.origins.len() == names.len()
                && let Some(index) = names.iter().position(|name| name == column)
            {
                stored.extend(result.lineage.origins.get(index).cloned().unwrap_or_default());
            }
        }
        stored.into_iter().collect()
    }

    fn add_quotation(&mut self, text: &str, columns: Vec<ColumnRead>) {
        if !columns.is_empty() {
            self.lineage.quotations.push(Quotation { text: text.into(), columns });
        }
    }

    fn add_caveats(&mut self, answer: &Answer, review: &Review) {
        for doubt in review.doubts() {
            let columns = self.stored_columns(doubt.columns.iter().map(|(table, column)| (table, column.as_str())));
            self.add_quotation(&doubt.text, columns);
            self.warnings.push(doubt.text);
        }
        self.notes.extend(review.notes.iter().cloned());
        for text in answer.relevant_notes() {
            if repeats_skipped_rows(&text, &review.notes) {
                continue;
            }
            let mut columns = Vec::new();
            for table in &answer.tables {
                for note in table.notes.iter().filter(|note| text.ends_with(&note.text)) {
                    // A note on no one column may quote a whole row.
                    let quoted = note.column.clone().map_or_else(|| table.column_names(), |column| vec![column]);
                    columns.extend(quoted.iter().map(|column| ColumnRead::of(table, column)));
                }
            }
            self.add_quotation(&text, columns);
            self.notes.push(text);
        }
    }

    /// What casts doubt on a result casts doubt on whatever is computed from it.
    fn inherit_caveats(&mut self, turn: &Turn) {
        for result in self.results {
            let inherited = |caveat: &String| format!("In {}: {caveat}", result.record.name);
            self.warnings.extend(result.record.warnings.iter().map(inherited));
            self.notes.extend(result.record.notes.iter().map(inherited));
            for quotation in &result.lineage.quotations {
                self.add_quotation(&inherited(&quotation.text), quotation.columns.clone());
            }
            if let Some(table) = turn.gate().changed_table(Some(&result.lineage)) {
                // Its query would now give other rows, so nothing that reads it can stand alone.
                self.lineage.standalone_sql = None;
                let name = &result.record.name;
                self.warnings.push(format!("{name} was computed before the table {table} changed."));
            }
        }
    }

    /// Warns when the question's "last month" lies past the end of every date that the query read.
    async fn check_period(&mut self, turn: &Turn, answer: &Answer) {
        let today = turn.setup().today;
        let Some(period) = today.period_in(turn.message()) else { return };
        let mut latest: Option<(NaiveDate, ColumnRead)> = None;
        for read in &answer.columns_read {
            if self.result_behind(&read.table).is_some() {
                continue;
            }
            let Some(end) = last_date(turn, &read.table, &read.column).await else { continue };
            if latest.as_ref().is_none_or(|(latest, _)| end > *latest) {
                latest = Some((end, ColumnRead::of(&read.table, &read.column)));
            }
        }
        if let Some((end, column)) = latest
            && let Some(warning) = today.shortfall(&period, &column.column, end)
        {
            self.add_quotation(&warning, vec![column]);
            self.warnings.push(warning);
        }
    }
}

async fn last_date(turn: &Turn, table: &Arc<Table>, column: &str) -> Option<NaiveDate> {
    table.columns().iter().find(|known| known.name == column && known.kind.is_temporal())?;
    let summary = turn.engine().summary(table).await.ok()?;
    let found = summary.columns.iter().find(|found| found.column.name == column)?;
    let (_, last) = found.true_range.as_ref()?;
    last.get(..10)?.parse().ok()
}
