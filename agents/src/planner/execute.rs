//! Runs a valid plan. Steps that do not depend on each other run at the same time.

use super::validate::{self, Planned};
use crate::{AnyAgent, Context, Step, Turn, feed::StepStatus};
use anyhow::anyhow;
use candela_engine::{Source, Table, panic_text, text};
use futures::{FutureExt, StreamExt, stream::FuturesUnordered};
use std::panic::AssertUnwindSafe;

/// Adds the steps' writes to `context` in the plan's order, whichever finished first.
pub(super) async fn execute(
    turn: &Turn,
    plan: &[Planned],
    team: &[AnyAgent],
    parent: &Step,
    context: &mut Context,
) -> anyhow::Result<()> {
    let title = |step: &Planned| {
        if step.instruction.is_empty() {
            crate::builtin::step_title(step.agent.name()).into()
        } else {
            format!("{}: {}", step.agent.name(), text::clip(&step.instruction, 160))
        }
    };
    let shown: Vec<Step> = plan.iter().map(|step| parent.pending(title(step))).collect();
    let needs = |later: usize, earlier: usize| {
        plan[later].agent.inputs.iter().any(|key| plan[earlier].agent.provides(key.name))
    };
    let mut writes: Vec<Option<Context>> = vec![None; plan.len()];
    let mut started = vec![false; plan.len()];
    let (mut running, mut failure) = (FuturesUnordered::new(), None);
    loop {
        for (index, step) in plan.iter().enumerate() {
            if started[index] || (0..index).any(|earlier| needs(index, earlier) && writes[earlier].is_none()) {
                continue;
            }
            started[index] = true;
            let mut seen = context.clone();
            writes[..index].iter().flatten().for_each(|earlier| seen.extend(earlier));
            shown[index].set(StepStatus::Running);
            let own_turn = turn.for_step(&step.agent.speaker, &step.instruction, &shown[index]);
            running.push(run(&step.agent, team, seen, own_turn).map(move |outcome| (index, outcome)));
        }
        match running.next().await {
            Some((index, Ok(written))) => {
                shown[index].done();
                writes[index] = Some(written);
            }
            Some((index, Err(error))) => {
                shown[index].set(StepStatus::Failed);
                failure.get_or_insert(error);
            }
            None => break,
        }
    }
    writes.iter().flatten().for_each(|written| context.extend(written));
    failure.map_or(Ok(()), Err)
}

async fn run(agent: &AnyAgent, team: &[AnyAgent], context: Context, turn: Turn) -> anyhow::Result<Context> {
    // An optional output may have stayed empty, so the plan's check is not enough.
    let faults = validate::faults(agent, &context.keys(), team);
    let Some(running) = (agent.run)(&context, turn.clone()).filter(|_| faults.is_empty()) else {
        return Err(anyhow!(validate::tree(&[(agent.name().into(), faults)])));
    };
    let crashed =
        |panic: Box<dyn std::any::Any + Send>| anyhow!("{} crashed: {}", agent.name(), panic_text(panic.as_ref()));
    let written = AssertUnwindSafe(running).catch_unwind().await.map_err(crashed)??;
    let mut kept = written.clone().without(&["source"]);
    for source in written.gather::<Source>("source") {
        let mut tables = Vec::new();
        for table in source.tables() {
            tables.push(if table.fetched.is_some() || table.data.is_none() {
                Table::clone(table)
            } else {
                turn.scene().host.keep_table(turn.scene().turn, Table::clone(table)).await?
            });
        }
        kept.set("source", Source::new(source.name(), tables));
    }
    let mut recorded = Context::default();
    recorded.absorb(&kept, agent.name(), &agent.inputs);
    Ok(recorded)
}
