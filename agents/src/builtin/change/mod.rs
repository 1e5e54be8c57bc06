//! Finds what accounts for the difference in a measure between two periods or groups. It needs no model.

mod evidence;
mod query;
mod search;
#[cfg(test)]
mod tests;
mod text;

use super::checked_text::CheckedText;
use crate::{
    agent::Agent,
    feed::{ColumnRead, Lineage, Quotation, ResultRecord},
    interpreter::{Comparison, Understanding},
    markdown,
    plan::{Role, StepArguments},
    result::{NamedResult, ResultKeys},
    turn::Turn,
    view::FieldId,
};
use anyhow::anyhow;
use candela_derive::Keys;
use candela_engine::{
    chart::{Chart, Mark},
    text as words,
};
use search::{Findings, Search};
use std::sync::Arc;

const MOST_DIMENSIONS: usize = 12;
const MOST_VALUES: usize = 5000;
const USAGE: &str = "Name a measure and two periods or groups, in plain English with the table's own column names: \
    \"total revenue in May 2024 vs April 2024\", or \"average price in Spain vs Italy\".";

pub(super) struct ExplainChange;

#[derive(Keys)]
pub(super) struct Input {
    candela_step: Option<StepArguments>,
}

impl Agent for ExplainChange {
    type Input = Input;
    type Output = ResultKeys;

    fn name(&self) -> &str {
        Role::ExplainChange.agent_name()
    }

    fn purpose(&self) -> &str {
        "Finds, draws and explains the causes of a change. Instruction: \"total COLUMN in May 2024 vs April 2024\"."
    }

    async fn run(&self, input: Input, turn: &Turn) -> anyhow::Result<ResultKeys> {
        let asked = if turn.instruction().is_empty() { turn.message() } else { turn.instruction() };
        let mut understanding = Understanding::of(turn, asked).await;
        let why = understanding.read_why().map_err(|reason| anyhow!("{reason} {USAGE}"))?;
        let comparison = understanding.comparison(&why);
        let mut dimensions = comparison.view.dimensions(MOST_VALUES);
        comparison.keep_useful(&mut dimensions);
        dimensions.truncate(MOST_DIMENSIONS);
        let findings = search(turn, &comparison, &dimensions).await?;

        let sql = query::parts_query(&comparison, &findings)?;
        let step = turn.step("Split the change into its parts");
        step.append(&markdown::code("sql", &sql));
        let gate = turn.gate();
        let mut run = crate::query::run(turn, gate.visible_tables(), &[], &sql).await?;
        step.done();
        run.data = run.data.with_more_formats(&query::formats(&comparison));
        run.record.notes.splice(0..0, why.notes().iter().cloned());
        if let Some(lineage) = &mut run.record.lineage {
            mark_quoted_values(lineage, &sql, &comparison, &findings);
        }
        let arguments = input.candela_step.unwrap_or_default();
        let name = arguments.name.unwrap_or_default();
        let title = Some("What accounts for the difference".to_string());
        let record = ResultRecord { name, title, question: arguments.question, ..run.record };
        let result = turn.show_result(record, &run.data).await?;
        let mut waterfall = Chart::new(Mark::Bar, Some(query::PART), Some(query::CONTRIBUTION));
        waterfall.end_labels = comparison.side_names().into_iter().filter(|name| !name.is_empty()).collect();
        turn.show_chart(&result.data, &waterfall).await?;
        explain(turn, &result, &comparison, &findings, &dimensions).await?;
        Ok(result.keys(turn.engine(), gate.visible_tables()))
    }
}

async fn search(turn: &Turn, comparison: &Comparison<'_>, dimensions: &[FieldId]) -> anyhow::Result<Findings> {
    let step = turn.step(format!("Look for causes in {}", words::counted(dimensions.len(), "column")));
    let gate = turn.gate();
    let findings =
        Search { engine: turn.engine(), catalog: gate.visible_tables(), comparison, dimensions }.run().await?;
    step.done();
    Ok(findings)
}

/// The query names stored values that nobody typed, so the model gets it only while it may see those.
fn mark_quoted_values(lineage: &mut Lineage, sql: &str, comparison: &Comparison, findings: &Findings) {
    let view = comparison.view;
    let column_of =
        |id: FieldId| ColumnRead::of(&view.relations[view.fields[id].relation].table, &view.fields[id].name);
    let columns: Vec<ColumnRead> = findings.fields().into_iter().map(column_of).collect();
    if let Some(labels) = lineage.origins.first_mut() {
        labels.extend(columns.iter().cloned());
    }
    lineage.quotations.push(Quotation { text: sql.into(), columns });
}

async fn explain(
    turn: &Turn,
    result: &NamedResult,
    comparison: &Comparison<'_>,
    findings: &Findings,
    dimensions: &[FieldId],
) -> anyhow::Result<()> {
    let explanation = text::explain(comparison, findings, dimensions, &result.data)?;
    let summary = Arc::new(turn.engine().summarize(&result.data, true).await?);
    let given = format!("{} {}", turn.question(), comparison.side_names().join(" "));
    let mut shown = CheckedText::new(turn, given, Lineage::default());
    shown.explain(result, summary, &result.record.lineage.clone().unwrap_or_default());
    shown.finish(&explanation);
    Ok(())
}
