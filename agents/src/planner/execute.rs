//! Runs a checked plan. Steps that do not depend on each other run at the same time.

use super::{
    run_step::{self, Finished, StepRun},
    step::{CheckedStep, Target},
    workspace::Workspace,
};
use crate::{
    builtin::STEP_ARGUMENTS,
    context::{Context, SOURCE},
    feed::StepStatus,
    plan::Role,
    result::{NamedResult, ResultKeys},
    turn::Step,
};
use candela_engine::Source;
use futures::{FutureExt, StreamExt, stream::FuturesUnordered};

/// What to do with an empty or all-null result that a later step would explain.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum OnBlank {
    Explain,
    /// Put off the steps that use it, for the planner to take a second look.
    PutOff,
}

pub(super) enum Outcome {
    Done(Box<Finished>),
    Failed(anyhow::Error),
    /// A step that it needs did not succeed.
    Skipped,
    /// A result that it uses is empty, and gets a second look.
    PutOff,
}

impl Outcome {
    pub fn result(&self) -> Option<&NamedResult> {
        if let Self::Done(finished) = self { finished.result.as_ref() } else { None }
    }
}

struct Execution<'a> {
    workspace: &'a Workspace,
    steps: &'a [CheckedStep],
    on_blank: OnBlank,
    /// `None` until the step has ended.
    outcomes: Vec<Option<Outcome>>,
}

/// Adds the steps' writes to the shared context in the plan's order, whichever finished first.
pub(super) async fn run(
    workspace: &mut Workspace,
    steps: &[CheckedStep],
    round: &Step,
    on_blank: OnBlank,
) -> Vec<Outcome> {
    workspace.has_queried |= steps.iter().any(|step| step.agent.makes_result());
    let mut execution = Execution { workspace, steps, on_blank, outcomes: steps.iter().map(|_| None).collect() };
    execution.run_all(round).await;
    let doubted: Vec<usize> = (0..steps.len()).filter(|index| execution.is_doubted(*index)).collect();
    let outcomes: Vec<Outcome> = execution.outcomes.into_iter().flatten().collect();
    demote_replaced(workspace, steps, &outcomes);
    for (index, outcome) in outcomes.iter().enumerate() {
        let Outcome::Done(finished) = outcome else { continue };
        workspace.context.extend(&finished.writes);
        workspace.wanted_tables.extend(table_names(&finished.writes));
        if let Some(result) = &finished.result {
            // An agent that wrote no rows passes on the result that it was given.
            if !workspace.made.contains(result) {
                workspace.made.push(result.clone());
            }
            if doubted.contains(&index) {
                workspace.doubted.push(result.record.id.clone());
            }
        }
    }
    let has_failed = outcomes.iter().any(|outcome| matches!(outcome, Outcome::Failed(_)));
    round.set(if has_failed { StepStatus::Failed } else { StepStatus::Done });
    outcomes
}

fn table_names(writes: &Context) -> Vec<String> {
    let sources = writes.gather::<Source>(SOURCE);
    sources.iter().flat_map(Source::table_names).map(String::from).collect()
}

/// A result of an earlier round that this one has made anew was only a look on the way.
fn demote_replaced(workspace: &mut Workspace, steps: &[CheckedStep], outcomes: &[Outcome]) {
    let succeeded = || steps.iter().zip(outcomes).filter(|(_, outcome)| outcome.result().is_some());
    let mut replaced = Vec::new();
    for (index, NamedResult { record, .. }) in workspace.made.iter().enumerate() {
        let is_used = steps.iter().any(|step| step.targets.contains(&Target::Made(record.id.clone())));
        if !is_used && workspace.is_replaced(record, succeeded().map(|(step, _)| &step.planned)) {
            replaced.push(index);
        }
    }
    for index in replaced {
        workspace.made[index].record.probe = true;
        workspace.turn.update_result(&workspace.made[index].record);
    }
}

impl Execution<'_> {
    async fn run_all(&mut self, round: &Step) {
        let shown: Vec<Step> = self.steps.iter().map(|step| round.pending(step.label(), step.agent.name())).collect();
        let mut is_started = vec![false; self.steps.len()];
        let mut running = FuturesUnordered::new();
        loop {
            for (index, step) in self.steps.iter().enumerate() {
                if is_started[index] || step.waits_for().iter().any(|earlier| self.outcomes[*earlier].is_none()) {
                    continue;
                }
                is_started[index] = true;
                if let Some(outcome) = self.reason_not_to_run(step) {
                    if matches!(outcome, Outcome::PutOff) {
                        shown[index].append("Put off: the result is empty, and gets a second look.");
                    }
                    shown[index].set(StepStatus::Stopped);
                    self.outcomes[index] = Some(outcome);
                    continue;
                }
                shown[index].set(StepStatus::Running);
                let run = StepRun { workspace: self.workspace, step, shown: &shown[index], local: self.local(index) };
                running.push(run_step::run(run).map(move |ended| (index, ended)));
            }
            let Some((index, ended)) = running.next().await else { return };
            shown[index].set(if ended.is_ok() { StepStatus::Done } else { StepStatus::Failed });
            self.outcomes[index] = Some(match ended {
                Ok(finished) => Outcome::Done(Box::new(finished)),
                Err(error) => Outcome::Failed(error),
            });
        }
    }

    fn is_doubted(&self, index: usize) -> bool {
        let step = &self.steps[index];
        let explains_it =
            |later: &CheckedStep| later.agent.gathers_results() && later.targets.contains(&Target::Step(index));
        self.on_blank == OnBlank::PutOff
            && step.agent.is(Role::Query)
            && !step.planned.may_be_empty
            && !step.planned.arguments.probe
            && self.steps.iter().any(explains_it)
            && self.result_of_step(index).is_some_and(NamedResult::is_blank)
    }

    fn reason_not_to_run(&self, step: &CheckedStep) -> Option<Outcome> {
        let is_put_off =
            |index: &usize| matches!(self.outcomes[*index], Some(Outcome::PutOff)) || self.is_doubted(*index);
        if step.uses().iter().any(is_put_off) {
            return Some(Outcome::PutOff);
        }
        let is_done = |index: &usize| matches!(self.outcomes[*index], Some(Outcome::Done(_)));
        let has_nothing_to_gather = step.agent.gathers_results()
            && !step.targets.iter().any(|target| match target {
                Target::Step(index) => {
                    is_done(index) && (!self.steps[*index].planned.arguments.probe || !step.planned.reads.is_empty())
                }
                Target::Made(_) => true,
            });
        (has_nothing_to_gather || !step.needs.iter().all(is_done)).then_some(Outcome::Skipped)
    }

    fn result_of_step(&self, index: usize) -> Option<&NamedResult> {
        self.outcomes[index].as_ref()?.result()
    }

    /// The shared context, with the step's arguments and the results that it reads laid over it.
    fn local(&self, index: usize) -> Context {
        let step = &self.steps[index];
        let mut arguments = step.planned.arguments.clone();
        arguments.wanted_tables.clone_from(&self.workspace.wanted_tables);
        let mut values = self.workspace.context.clone();
        for outcome in self.outcomes[..index].iter().flatten() {
            if let Outcome::Done(finished) = outcome {
                values.extend(&finished.writes);
                arguments.wanted_tables.extend(table_names(&finished.writes));
            }
        }
        let shared = self.workspace.with_tables(&values, arguments.repair);
        let mut results: Vec<NamedResult> = Vec::new();
        for target in &step.targets {
            match target {
                Target::Made(id) => results.extend(shared.view(Some(id)).get(ResultKeys::WHOLE)),
                Target::Step(earlier) => match self.result_of_step(*earlier) {
                    Some(result) => results.push(result.clone()),
                    None => arguments.gaps.push(format!("This step failed: {}.", self.steps[*earlier].title())),
                },
            }
        }
        let mut local = shared.view(results.last().map(|result| result.record.id.as_str()));
        for result in results {
            local.set(ResultKeys::SEVERAL, result);
        }
        local.set(STEP_ARGUMENTS, arguments);
        local
    }
}
