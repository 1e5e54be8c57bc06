//! Runs the drafted query, and repairs it from its error or from doubts about its result.

use super::plain_words::finding;
use crate::{
    agent::Agent,
    feed::{ColumnRead, ResultRecord, StepRole},
    fitting::{as_data, room_after, share_room, sql_as_data},
    format_reply::{self, RepliedFormat, RepliedFormats},
    gate::RowsShown,
    markdown,
    model::{Shape, fit},
    plan::{Repair, Role, StepArguments, unfenced},
    query::{self, QueryRun},
    result::{NamedResult, ResultKeys},
    turn::{Step, Turn},
};
use anyhow::bail;
use candela_derive::Keys;
use candela_engine::{
    Catalog, Column, Data, Source,
    insight::{Review, WarningKind},
    sql::is_computed_alike,
};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

const TRIES: usize = 3;
/// So many of this turn's results are described to a model that writes a query.
const DESCRIBED_RESULTS: usize = 6;

pub(super) struct Sql;

#[derive(Keys)]
pub(super) struct Input {
    #[keys(accumulate = "source")]
    sources: Vec<Source>,
    candela_step: Option<StepArguments>,
    /// The results that the step reads.
    #[keys(accumulate = "candela_results")]
    reads: Vec<NamedResult>,
}

#[derive(Deserialize, JsonSchema)]
struct Reply {
    // Asked for first, so that the model thinks before it writes.
    #[serde(default)]
    #[schemars(with = "String")]
    reasoning: Option<String>,
    sql: String,
    #[schemars(with = "Vec<RepliedFormat>")]
    formats: Option<RepliedFormats>,
}

/// A query, and the formats that its writer asked for.
struct Draft {
    sql: String,
    formats: RepliedFormats,
}

/// A query's error, for the person and for the model. The first may quote a value that the model may not see.
#[derive(Debug, thiserror::Error)]
#[error("{error}")]
pub(crate) struct QueryFailed {
    #[source]
    error: candela_engine::Error,
    pub for_model: String,
}

impl Agent for Sql {
    type Input = Input;
    type Output = ResultKeys;

    fn name(&self) -> &str {
        Role::Query.agent_name()
    }

    fn purpose(&self) -> &str {
        "Runs one query."
    }

    async fn run(&self, input: Input, turn: &Turn) -> anyhow::Result<ResultKeys> {
        let arguments = input.candela_step.unwrap_or_default();
        let solver = Solver { turn, catalog: Catalog::new(&input.sources), arguments: &arguments, reads: input.reads };
        let (run, formats) = solver.solve().await?;
        let (data, format_notes) = formats.apply(&with_earlier_formats(turn, &run))?;
        let record = ResultRecord {
            name: arguments.name.clone().unwrap_or_default(),
            title: Some(turn.instruction().to_string()).filter(|title| !title.is_empty()),
            finding: finding(&data, run.record.exported_sql()).filter(|_| !arguments.probe),
            question: arguments.question.clone(),
            probe: arguments.probe,
            notes: [&arguments.notes[..], &run.record.notes, &format_notes].concat(),
            ..run.record
        };
        let result = turn.show_result(record, &data).await?;
        Ok(result.keys(turn.engine(), &solver.catalog))
    }
}

/// A format that was chosen in the last answer goes on, as in "now only 2008", while the column is the same figure.
fn with_earlier_formats(turn: &Turn, run: &QueryRun) -> Data {
    let Some(earlier) = turn.feed().read(|log| log.last_result_before(turn.number())) else { return run.data.clone() };
    let origins_of = |record: &ResultRecord, columns: &[Column], name: &str| {
        let index = columns.iter().position(|column| column.name == name)?;
        record.lineage.as_ref()?.origins.get(index).filter(|origins| !origins.is_empty()).cloned()
    };
    let mut formats = Column::chosen_formats(&earlier.columns);
    let columns = run.data.columns();
    formats.retain(|name, _| {
        let origins = origins_of(&run.record, &columns, name);
        let (Some(earlier_sql), Some(sql)) = (&earlier.sql, &run.record.sql) else { return false };
        origins.is_some()
            && origins == origins_of(&earlier, &earlier.columns, name)
            && is_computed_alike(name, earlier_sql, sql)
    });
    run.data.with_more_formats(&formats)
}

struct Solver<'a> {
    turn: &'a Turn,
    catalog: Catalog,
    arguments: &'a StepArguments,
    reads: Vec<NamedResult>,
}

impl Solver<'_> {
    async fn solve(&self) -> anyhow::Result<(QueryRun, RepliedFormats)> {
        let planned_formats = &self.arguments.formats;
        let mut draft = match &self.arguments.sql {
            Some(sql) => Draft { sql: sql.clone(), formats: planned_formats.clone() },
            None => self.write("", planned_formats).await?,
        };
        let may_repair = self.arguments.repair == Repair::InStep && self.turn.has_model();
        let mut attempt = 1;
        loop {
            let step = self.start_step(attempt, &draft.sql);
            let failure = match self.try_query(&draft.sql, &step).await {
                Ok(run) if may_repair && attempt < TRIES => {
                    return Ok(self.reconsider(run, draft, &step, attempt).await);
                }
                Ok(run) => return Ok((run, draft.formats)),
                Err(failure) => failure,
            };
            if !may_repair {
                return Err(failure.into());
            }
            if attempt == TRIES {
                bail!(
                    "No query worked in {TRIES} tries. Ask in other words, or type the SQL yourself. \
                     The last error: {failure}"
                );
            }
            draft = self.write(&failure.for_model, &draft.formats).await?;
            attempt += 1;
        }
    }

    /// A query that raised a doubt gets one repair. It stands unless that repair runs too.
    async fn reconsider(&self, run: QueryRun, draft: Draft, step: &Step, attempt: usize) -> (QueryRun, RepliedFormats) {
        let doubts = self.doubts(&run.review).await;
        if doubts.is_empty() {
            return (run, draft.formats);
        }
        step.append(&format!("\n\n{}", markdown::escape(&doubts)));
        let problem = format!("{} The query: {}", as_data(&doubts), sql_as_data(&draft.sql));
        if let Ok(repaired) = self.write(&problem, &draft.formats).await
            && repaired.sql != draft.sql
        {
            let step = self.start_step(attempt + 1, &repaired.sql);
            if let Ok(repaired_run) = self.try_query(&repaired.sql, &step).await {
                return (repaired_run, repaired.formats);
            }
        }
        (run, draft.formats)
    }

    fn start_step(&self, attempt: usize, sql: &str) -> Step {
        let step = if attempt == 1 {
            self.turn.step("Run the query")
        } else {
            self.turn.step_with_role(format!("Run the repaired query (try {attempt})"), StepRole::Repair)
        };
        step.append(&markdown::code("sql", sql));
        step
    }

    async fn try_query(&self, sql: &str, step: &Step) -> Result<QueryRun, QueryFailed> {
        let gate = self.turn.gate();
        let mut results = query::results_named_in(self.turn, sql, None);
        // Another step of the plan may have taken a name by now.
        for result in &mut results {
            if let Some(read) = self.reads.iter().find(|read| read.record.has_name(&result.name)) {
                result.clone_from(&read.record);
            }
        }
        if self.arguments.repair != Repair::ByPerson {
            results.retain(|result| gate.allows(result.lineage.as_ref()));
        }
        match query::run(self.turn, &self.catalog, &results, sql).await {
            Ok(run) => {
                step.done();
                Ok(run)
            }
            Err(error) => {
                step.fail(&error);
                let mut for_model = String::new();
                if self.arguments.repair != Repair::ByPerson && self.turn.has_model() {
                    let message = gate.query_error(&error, sql, &results).await;
                    for_model = format!("Error: {} The query: {}", as_data(&message), sql_as_data(sql));
                }
                Err(QueryFailed { error, for_model })
            }
        }
    }

    /// The doubts that a new query could settle, as far as the model may see them.
    async fn doubts(&self, review: &Review) -> String {
        let gate = self.turn.gate();
        let mut doubts = Vec::new();
        for unmatched in review.unmatched.iter().filter(|unmatched| !unmatched.nearest.is_empty()) {
            if gate.allows_quoting(&[ColumnRead::of(&unmatched.table, &unmatched.column)]).await {
                doubts.push(unmatched.to_string());
            }
        }
        for warning in review.warnings.iter().filter(|warning| warning.kind != WarningKind::Inherited) {
            let quoted: Vec<ColumnRead> =
                warning.columns.iter().map(|(table, column)| ColumnRead::of(table, column)).collect();
            if gate.allows_quoting(&quoted).await {
                doubts.push(warning.text.clone());
            }
        }
        doubts.join(" ")
    }

    /// The formats so far stand, unless the reply has its own.
    async fn write(&self, problem: &str, formats: &RepliedFormats) -> anyhow::Result<Draft> {
        let turn = self.turn;
        if !turn.has_model() {
            bail!("There is no result yet. Ask a question about the data first.");
        }
        let gate = turn.gate();
        let overview = gate.overview(&turn.question(), &self.catalog, &self.arguments.wanted_tables).await;
        let mut briefs = Vec::new();
        for result in self.results_at_hand().await {
            briefs.extend(gate.result(&result).await.ok());
        }
        let guide = turn.guide_to_sql();
        let fill = |room: usize| {
            let (formats_wording, room) = format_reply::wording_in(room);
            let renderers: Vec<_> =
                briefs.iter().map(|brief| |room| brief.render_whole(room, RowsShown::Sample(20))).collect();
            let findings = share_room(&renderers, room / 3).join("\n");
            let instruction = fit(&as_data(turn.instruction()), room / 10);
            let today = turn.setup().today.describe();
            let dialect = fit(&guide, room / 4);
            let mut values = overview.fill(room_after(room, &[&findings, &instruction, &today, &dialect]), problem);
            values["findings"] = json!(findings);
            values["instruction"] = json!(instruction);
            values["formats"] = json!(formats_wording);
            values["today"] = json!(today);
            values["dialect"] = json!(dialect);
            values
        };
        let reply: Reply = turn.ask(&Shape::of::<Reply>("sql"), &fill).await?;
        tracing::debug!(reasoning = reply.reasoning, "query written");
        let formats = reply.formats.filter(|replied| !replied.is_empty()).unwrap_or_else(|| formats.clone());
        Ok(Draft { sql: unfenced(&reply.sql), formats })
    }

    /// What the step reads, and the last results of this turn.
    async fn results_at_hand(&self) -> Vec<NamedResult> {
        let turn = self.turn;
        let made = turn.feed().read(|log| log.exchange(turn.number()).map(|exchange| exchange.results()));
        let mut results = self.reads.clone();
        for record in made.unwrap_or_default().into_iter().rev().take(DESCRIBED_RESULTS) {
            if !results.iter().any(|known| known.record.id == record.id) {
                results.extend(turn.load_result(record).await.ok());
            }
        }
        results
    }
}
