//! Runs one step in its local context, and keeps what it wrote.

use super::{
    faults,
    step::{CheckedStep, record_writes},
    workspace::Workspace,
};
use crate::{
    agent::AnyAgent,
    context::{Context, Provenance, SOURCE},
    feed::{Item, Lineage, Log, ResultRecord, WrittenKey},
    markdown,
    result::{NamedResult, ResultKeys},
    turn::{Step, Turn},
};
use anyhow::{anyhow, bail};
use candela_engine::{Data, Source, Table, panic_text};
use futures::FutureExt;
use std::{panic::AssertUnwindSafe, sync::Arc};

pub(super) struct StepRun<'a> {
    pub workspace: &'a Workspace,
    pub step: &'a CheckedStep,
    pub shown: &'a Step,
    pub local: Context,
}

pub(super) struct Finished {
    pub writes: Context,
    /// What later steps get as its result, if its agent makes one.
    pub result: Option<NamedResult>,
}

pub(super) async fn run(run: StepRun<'_>) -> anyhow::Result<Finished> {
    let StepRun { workspace, step, shown, local } = run;
    let agent = &step.agent;
    workspace.turn.notice_table_changes().await?;
    // An optional output may have stayed empty, so the plan's check is not enough.
    let faults = faults::of_inputs(agent, &local, &workspace.agents);
    let lineage = lineage_of_step(&workspace.turn, agent, &local);
    let turn = workspace.turn.for_step(&agent.speaker, &step.planned.instruction, shown).with_lineage(lineage.clone());
    let Some(running) = (agent.run)(&local, turn.clone()).filter(|_| faults.is_empty()) else {
        bail!(faults::tree(&[(agent.name().into(), faults)]));
    };
    tell_of_lost_values(&turn, workspace, agent, &local);
    if agent.reads_result() {
        tell_of_changed_tables(&turn, &local);
    }
    let ended = AssertUnwindSafe(running).catch_unwind().await;
    let written = ended.map_err(|panic| anyhow!("{} crashed: {}", agent.name(), panic_text(panic.as_ref())))??;
    for key in written.keys() {
        tracing::debug!(agent = agent.name(), key = key.name, r#type = key.type_name(), "context update");
    }
    let mut values = written.filtered(|key, _| key.name != SOURCE);
    let made = result_made(&turn, step, &mut values).await?;
    let mut writes = record_writes(agent, &local, &values, made.as_ref().map(NamedResult::provenance), Some(lineage));
    if agent.role.is_none() {
        shown.record_writes(lasting_keys(&writes));
    }
    for source in written.gather::<Source>(SOURCE) {
        keep_source(&turn, &source, &mut writes).await?;
    }
    let passed_on = || local.get(ResultKeys::WHOLE).filter(|_| agent.makes_result());
    Ok(Finished { writes, result: made.or_else(passed_on) })
}

/// An agent's own code may use anything that it was given, and the transcript may show any visible table.
fn lineage_of_step(turn: &Turn, agent: &AnyAgent, local: &Context) -> Lineage {
    let mut lineage = turn.gate().everything_visible();
    for input in agent.inputs.iter().filter_map(|key| local.provenance(key.name)) {
        if let Some(id) = &input.result {
            lineage.add_result(id);
        }
        let Some(made_from) = &input.lineage else { continue };
        lineage.add_contents(made_from);
        for id in &made_from.results {
            lineage.add_result(id);
        }
    }
    lineage
}

/// Rows that a library user's agent wrote become a result like any other. They are shown if the plan names them.
async fn result_made(turn: &Turn, step: &CheckedStep, values: &mut Context) -> anyhow::Result<Option<NamedResult>> {
    if let Some(result) = values.get(ResultKeys::WHOLE) {
        return Ok(Some(result));
    }
    let Some(data) = values.get::<Data>(ResultKeys::ROWS) else { return Ok(None) };
    let arguments = &step.planned.arguments;
    let record = ResultRecord {
        name: arguments.name.clone().unwrap_or_default(),
        probe: arguments.probe,
        notes: values.get("caveats").unwrap_or_default(),
        ..turn.record_without_query()
    };
    let result = match turn.result_with_rows(&data) {
        Some(mut shown) if turn.has_shown(&shown.record) => {
            shown.record.name = arguments.name.clone().unwrap_or(shown.record.name);
            shown.record.probe = arguments.probe;
            turn.update_result(&shown.record);
            shown
        }
        Some(unchanged) if arguments.name.is_none() => unchanged,
        _ if arguments.name.is_some() => turn.show_result(record, &data).await?,
        _ => {
            let id = uuid::Uuid::new_v4().to_string();
            let record = ResultRecord { id, turn: turn.number(), rows: data.rows(), ..record };
            let unshown = NamedResult { record, data, chart: None };
            turn.remember(&unshown);
            unshown
        }
    };
    values.set(ResultKeys::WHOLE, result.clone());
    Ok(Some(result))
}

/// Rows in memory become tables of the conversation.
async fn keep_source(turn: &Turn, source: &Source, writes: &mut Context) -> anyhow::Result<()> {
    let mut tables = Vec::new();
    for table in source.tables() {
        let table = Table::clone(table);
        let is_kept_already = table.fetched.is_some() || table.data.is_none();
        tables.push(if is_kept_already { table } else { turn.keep_table(table).await? });
    }
    let gate = turn.gate();
    tables.retain(|table| !gate.is_hidden(table));
    let source = Source::new(source.name(), tables);
    let mut lineage = Lineage::of_tables(source.tables().iter().map(Arc::as_ref));
    lineage.tables.retain(|read| gate.visible_tables().every_table().any(|table| read.is(table)));
    let mut kept = Context::default();
    kept.set(SOURCE, source);
    writes.add(&kept, Provenance { lineage: Some(lineage), ..Provenance::default() });
    Ok(())
}

fn lasting_keys(writes: &Context) -> Vec<WrittenKey> {
    let mut keys = Vec::new();
    for key in writes.keys().filter(|key| !ResultKeys::include(key)) {
        let result = writes.provenance(key.name).and_then(|provenance| provenance.result.clone());
        let written = WrittenKey { key: key.name.into(), result };
        if !keys.contains(&written) {
            keys.push(written);
        }
    }
    keys
}

/// Whether the log says that an earlier turn wrote this key, for this result or for none.
fn was_written(log: &Log, turn: u32, key: &str, result: Option<&str>) -> bool {
    let is_it =
        |written: &WrittenKey| written.key == key && (written.result.is_none() || written.result.as_deref() == result);
    let mut items = log.before(turn).iter().flat_map(|exchange| exchange.items());
    items.any(|item| matches!(item, Item::Step { wrote, .. } if wrote.iter().any(is_it)))
}

/// Values of any type cannot be stored. The log knows that they were written, so their loss is told.
fn tell_of_lost_values(turn: &Turn, workspace: &Workspace, agent: &AnyAgent, local: &Context) {
    if agent.role.is_some() {
        return;
    }
    let result = local.provenance(ResultKeys::ROWS).and_then(|provenance| provenance.result.as_deref());
    let is_lost = |name: &str| {
        workspace.context.key(name).is_none() && turn.feed().read(|log| was_written(log, turn.number(), name, result))
    };
    for key in agent.inputs.iter().filter(|key| is_lost(key.name)) {
        let loss = format!("The earlier value of {} was lost in a restart", key.name);
        if local.key(key.name).is_some() {
            turn.step(format!("{loss}, so it was computed again")).done();
        } else {
            let notice = markdown::escape(&format!("{loss}, so {} goes on without it.", agent.name()));
            turn.speaking_as("Candela", None).with_lineage(Lineage::default()).send(notice);
        }
    }
}

/// A follow-up works on the rows that are on the page, also when their table has since been replaced.
fn tell_of_changed_tables(turn: &Turn, local: &Context) {
    for result in local.gather::<NamedResult>(ResultKeys::SEVERAL) {
        let Some(table) = turn.gate().changed_table(result.record.lineage.as_ref()) else { continue };
        let notice = markdown::escape(&format!(
            "These rows are from before the table {table} changed. Ask the whole question again for its new rows."
        ));
        let is_told = |item: &Item| matches!(item, Item::Text { text, .. } if *text == notice);
        if !turn.feed().read(|log| log.exchange(turn.number()).is_some_and(|exchange| exchange.items().any(is_told))) {
            let lineage = result.record.lineage.clone().unwrap_or_default();
            let lineage = Lineage { tables: lineage.tables, ..Lineage::default() };
            turn.speaking_as("Candela", None).with_lineage(lineage).send(notice);
        }
    }
}
