//! A step of a checked plan, and the record of what it wrote.

use crate::{
    agent::AnyAgent,
    builtin::STEP_ARGUMENTS,
    context::{Context, Key, Provenance, SOURCE},
    feed::Lineage,
    plan::{PlanStep, Role},
    result::ResultKeys,
};
use candela_engine::text;

/// A result that a step works on.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Target {
    /// The one that this step of the same plan will make.
    Step(usize),
    /// The one with this id, which is already made.
    Made(String),
}

#[derive(Clone)]
pub(super) struct CheckedStep {
    pub agent: AnyAgent,
    pub planned: PlanStep,
    /// Its results. The last of them is laid over its context.
    pub targets: Vec<Target>,
    /// The steps that must succeed before it starts.
    pub needs: Vec<usize>,
    /// The steps that must only have ended.
    pub follows: Vec<usize>,
}

impl CheckedStep {
    /// The steps whose outcome it works with. One that gathers results goes on without those that failed.
    pub fn uses(&self) -> Vec<usize> {
        let mut steps = self.needs.clone();
        if self.agent.gathers_results() {
            steps.extend(self.targets.iter().filter_map(Target::step));
        }
        steps
    }

    /// The steps that must have ended before it starts.
    pub fn waits_for(&self) -> Vec<usize> {
        [self.uses(), self.follows.clone()].concat()
    }

    /// What the step does, for people. The page puts the agent's name after it.
    pub fn label(&self) -> String {
        let candidates = [
            self.planned.instruction.as_str(),
            self.agent.role.map(Role::step_title).unwrap_or_default(),
            self.agent.purpose.lines().next().unwrap_or_default().trim_end_matches('.'),
        ];
        let label = candidates.into_iter().find(|candidate| !candidate.trim().is_empty());
        text::clip(label.unwrap_or(self.agent.name()), 160)
    }

    /// The step with its agent, as prompts and errors name it.
    pub fn title(&self) -> String {
        let instruction = &self.planned.instruction;
        match self.agent.role {
            Some(role) if instruction.is_empty() => role.step_title().into(),
            None if instruction.is_empty() => self.agent.name().into(),
            _ => format!("{}: {}", self.agent.name(), text::clip(instruction, 160)),
        }
    }
}

impl Target {
    pub fn step(&self) -> Option<usize> {
        if let Self::Step(index) = self { Some(*index) } else { None }
    }
}

/// Whether a key is laid over each step anew, so that no value goes out of date by it.
fn is_laid_over(key: &Key) -> bool {
    [SOURCE, STEP_ARGUMENTS, ResultKeys::SEVERAL].contains(&key.name)
}

/// Where an agent's writes come from, given the context that it read.
fn provenance_of_writes(agent: &AnyAgent, read: &Context, lineage: Option<Lineage>) -> Provenance {
    let mut provenance = Provenance { version: uuid::Uuid::new_v4().to_string(), lineage, ..Provenance::default() };
    for key in agent.inputs.iter().filter(|key| !is_laid_over(key)) {
        let input = read.provenance(key.name);
        if provenance.result.is_none() {
            provenance.result = input.and_then(|input| input.result.clone());
        }
        // A value that takes its own input's place does not outdate itself.
        if !agent.provides(key.name) {
            provenance.inputs.push((key.name, input.map(|input| input.version.clone())));
        }
    }
    provenance
}

/// An agent's writes with their provenance. `made` is that of the result that it made, if it made one.
pub(super) fn record_writes(
    agent: &AnyAgent,
    read: &Context,
    writes: &Context,
    made: Option<Provenance>,
    lineage: Option<Lineage>,
) -> Context {
    let mut provenance = provenance_of_writes(agent, read, lineage);
    let mut recorded = Context::default();
    let Some(made) = made else {
        recorded.add(writes, provenance);
        return recorded;
    };
    // An agent that reshapes a result passes on what it does not write, such as the query.
    if agent.reads_result() {
        recorded.add(&read.filtered(|key, _| ResultKeys::include(key)), made.clone());
    }
    recorded.add(&writes.filtered(|key, _| ResultKeys::include(key)), made.clone());
    if provenance.result.is_some() {
        provenance.result = made.result;
        provenance.inputs.clear();
    }
    recorded.add(&writes.filtered(|key, _| !ResultKeys::include(key)), provenance);
    recorded
}
