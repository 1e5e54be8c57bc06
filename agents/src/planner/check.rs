//! Checks a whole plan against the agents' keys before any of it runs, and mends what can be mended.

use super::{
    faults::{self, PlanFault},
    step::{CheckedStep, Target, record_writes},
};
use crate::{
    agent::AnyAgent,
    context::{Context, Key, Provenance},
    plan::{PlanStep, Role},
    result::ResultKeys,
};
use candela_engine::text;

/// A step with its agent found, and its reads parted into results that exist and those of the same plan.
#[derive(Clone)]
pub(super) struct Requested {
    pub agent: AnyAgent,
    pub planned: PlanStep,
    pub reads: Vec<Read>,
}

#[derive(Clone, PartialEq)]
pub(super) enum Read {
    /// The result of the step with this name.
    Planned(String),
    /// The result with this id.
    Made(String),
}

/// What a step gets that reads nothing, if its plan makes no result.
#[derive(Clone, PartialEq)]
pub(super) enum LastResult {
    None,
    Hidden,
    Made(String),
}

pub(super) struct Known<'a> {
    pub agents: &'a [AnyAgent],
    pub context: Context,
    pub last_result: LastResult,
    /// The ids of what this turn's earlier rounds made, for a step that gathers results.
    pub to_gather: Vec<String>,
}

/// Puts each step after the providers of what it reads, adding those that are absent.
pub(super) fn arrange(steps: Vec<Requested>, known: Known<'_>) -> Result<Vec<CheckedStep>, PlanFault> {
    let mut arranger = Arranger { known, waiting: steps, placing: Vec::new(), placed: Vec::new(), faults: Vec::new() };
    while !arranger.waiting.is_empty() {
        arranger.place_waiting(0)?;
    }
    if arranger.faults.is_empty() {
        Ok(arranger.placed)
    } else {
        Err(PlanFault::Mendable(faults::tree(&arranger.faults)))
    }
}

struct Arranger<'a> {
    /// Its context gains a promise of what each placed step will write.
    known: Known<'a>,
    waiting: Vec<Requested>,
    /// The agents whose providers are being placed. Guards against agents that need each other.
    placing: Vec<String>,
    placed: Vec<CheckedStep>,
    faults: Vec<(String, Vec<String>)>,
}

fn promised_id(step: usize) -> String {
    format!("step {step}")
}

fn makes_answer(agent: &AnyAgent, planned: &PlanStep) -> bool {
    agent.makes_result() && !planned.arguments.probe
}

impl Arranger<'_> {
    fn place_waiting(&mut self, index: usize) -> Result<(), PlanFault> {
        let step = self.waiting.remove(index);
        self.place(step)
    }

    fn place(&mut self, step: Requested) -> Result<(), PlanFault> {
        self.placing.push(step.agent.name().into());
        self.move_up_results(&step)?;
        self.move_up_providers(&step)?;
        self.insert_providers(&step)?;
        self.placing.pop();
        let targets = self.targets(&step);
        let view = self.view(&targets);
        let faults = faults::of_inputs(&step.agent, &view, self.known.agents);
        if !faults.is_empty() {
            self.faults.push((step.agent.name().into(), faults));
        }
        let id = promised_id(self.placed.len());
        let made = Provenance { version: id.clone(), result: Some(id), ..Provenance::default() };
        let made = step.agent.makes_result().then_some(made);
        let promised = record_writes(&step.agent, &view, &Context::promising(&step.agent.outputs), made, None);
        self.known.context.extend(&promised);
        let needs = self.needs(&step, &targets, &view);
        let mut follows = Vec::new();
        // A query that is yet to be written may name any result before it.
        if step.agent.is(Role::Query) && step.planned.arguments.sql.is_none() {
            follows.extend((0..self.placed.len()).filter(|index| self.placed[*index].planned.arguments.name.is_some()));
        }
        // A report is made of whatever the steps before it have shown.
        if step.agent.is(Role::WriteUp) {
            follows.extend(0..self.placed.len());
        }
        self.placed.push(CheckedStep { agent: step.agent, planned: step.planned, targets, needs, follows });
        Ok(())
    }

    fn placed_as(&self, name: &str) -> Option<usize> {
        self.placed.iter().position(|placed| placed.planned.is_named(name))
    }

    /// A later step that makes what this one reads must come first, or this one would use an old result.
    fn move_up_results(&mut self, step: &Requested) -> Result<(), PlanFault> {
        for read in &step.reads {
            let Read::Planned(name) = read else { continue };
            if let Some(index) = self.waiting.iter().position(|later| later.planned.is_named(name)) {
                self.place_waiting(index)?;
            } else if self.placed_as(name).is_none() {
                let name = text::clip(name, 60);
                return Err(PlanFault::Mendable(format!("The steps read each other in a circle, at \"{name}\".")));
            }
        }
        if !step.reads.is_empty() {
            return Ok(());
        }
        let is_last_to_gather =
            step.agent.gathers_results() && !self.waiting.iter().any(|later| later.agent.gathers_results());
        while is_last_to_gather && let Some(index) = self.waiting.iter().position(|later| later.agent.is(Role::Query)) {
            self.place_waiting(index)?;
        }
        let has_result = self.placed.iter().any(|placed| makes_answer(&placed.agent, &placed.planned));
        let is_about_a_result = step.agent.reads_result() || self.reads_value_of_a_result(step, &self.view_for(step));
        let maker = self.waiting.iter().position(|later| makes_answer(&later.agent, &later.planned));
        match maker {
            Some(index) if is_about_a_result && !has_result => self.place_waiting(index),
            _ => Ok(()),
        }
    }

    fn reads_value_of_a_result(&self, step: &Requested, view: &Context) -> bool {
        step.agent.inputs.iter().any(|key| view.provenance(key.name).is_some_and(|input| input.result.is_some()))
    }

    fn is_free(&self, agent: &AnyAgent) -> bool {
        !self.placing.iter().any(|name| name == agent.name())
    }

    /// Whether the key passes from that agent by itself, and not as a part of its result.
    fn passes(agent: &AnyAgent, key: &Key) -> bool {
        agent.provides(key.name) && !(agent.makes_result() && ResultKeys::include(key))
    }

    /// A later step that makes a key anew must come first, or this one would use the old value.
    fn move_up_providers(&mut self, step: &Requested) -> Result<(), PlanFault> {
        for key in &step.agent.inputs {
            if self.placed.iter().any(|placed| Self::passes(&placed.agent, key)) {
                continue;
            }
            let provides = |later: &Requested| Self::passes(&later.agent, key) && self.is_free(&later.agent);
            if let Some(index) = self.waiting.iter().position(provides) {
                self.place_waiting(index)?;
            }
        }
        Ok(())
    }

    fn insert_providers(&mut self, step: &Requested) -> Result<(), PlanFault> {
        let agents = self.known.agents;
        for key in step.agent.inputs.iter().filter(|key| key.required) {
            if self.view_for(step).key(key.name).is_some() {
                continue;
            }
            let Some(provider) = faults::providers(key, agents).find(|agent| self.is_free(agent)) else { continue };
            if !Self::passes(provider, key) {
                if !step.reads.is_empty() {
                    // A new result is not the one that the step asked for.
                    continue;
                }
                if self.known.last_result == LastResult::Hidden && self.targets(step).is_empty() {
                    return Err(PlanFault::LastResultHidden);
                }
            }
            let planned = PlanStep { agent: provider.name().into(), ..PlanStep::default() };
            self.place(Requested { agent: provider.clone(), planned, reads: step.reads.clone() })?;
        }
        Ok(())
    }

    fn targets(&self, step: &Requested) -> Vec<Target> {
        if !step.reads.is_empty() {
            let target = |read: &Read| match read {
                Read::Planned(name) => self.placed_as(name).map(Target::Step),
                Read::Made(id) => Some(Target::Made(id.clone())),
            };
            return step.reads.iter().filter_map(target).collect();
        }
        if step.agent.is(Role::Query) || step.agent.is(Role::WriteUp) {
            return Vec::new();
        }
        let mut answers = self.answers_so_far();
        if step.agent.gathers_results() {
            let is_taken = |target: &Target| {
                self.placed.iter().any(|placed| placed.agent.gathers_results() && placed.targets.contains(target))
            };
            if !answers.iter().all(is_taken) {
                answers.retain(|target| !is_taken(target));
            }
            if !answers.is_empty() {
                // No planner will see a probe of the same plan before the explanation, so it is meant for that.
                let is_probe = |index: &usize| {
                    self.placed[*index].agent.makes_result() && self.placed[*index].planned.arguments.probe
                };
                let probes = (0..self.placed.len()).filter(is_probe).map(Target::Step);
                return probes.chain(answers).collect();
            }
        }
        match (answers.pop(), &self.known.last_result) {
            (Some(last @ Target::Step(_)), _) => vec![last],
            (_, LastResult::Made(id)) => vec![Target::Made(id.clone())],
            _ => Vec::new(),
        }
    }

    /// This turn's results, the oldest first. One that an agent has reshaped counts in its new shape.
    fn answers_so_far(&self) -> Vec<Target> {
        let mut answers: Vec<Target> = self.known.to_gather.iter().cloned().map(Target::Made).collect();
        for (index, placed) in self.placed.iter().enumerate() {
            if !makes_answer(&placed.agent, &placed.planned) {
                continue;
            }
            if placed.agent.reads_result() {
                answers.retain(|answer| placed.targets.last() != Some(answer));
            }
            answers.push(Target::Step(index));
        }
        answers
    }

    fn view_for(&self, step: &Requested) -> Context {
        self.view(&self.targets(step))
    }

    fn view(&self, targets: &[Target]) -> Context {
        let id = targets.last().map(|target| match target {
            Target::Step(index) => promised_id(*index),
            Target::Made(id) => id.clone(),
        });
        self.known.context.view(id.as_deref())
    }

    fn needs(&self, step: &Requested, targets: &[Target], view: &Context) -> Vec<usize> {
        let mut needs = Vec::new();
        let uses_targets =
            !step.reads.is_empty() || step.agent.reads_result() || self.reads_value_of_a_result(step, view);
        if uses_targets && !step.agent.gathers_results() {
            needs.extend(targets.iter().filter_map(Target::step));
        }
        for (index, placed) in self.placed.iter().enumerate() {
            if step.agent.inputs.iter().any(|key| Self::passes(&placed.agent, key)) {
                needs.push(index);
            }
        }
        needs
    }
}
