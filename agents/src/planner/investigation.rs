//! Drives the rounds of a turn that a model plans. `rounds` decides; this does the I/O.

use super::{
    ask::{self, Situation},
    conclusion::{self, Unfinished},
    execute::{self, OnBlank, Outcome},
    faults::PlanFault,
    findings::Findings,
    reply::agent_for,
    rounds::{Limit, Next, Observed, Rounds, Spent},
    step::CheckedStep,
    workspace::Workspace,
};
use crate::{
    agent::AnyAgent,
    feed::{StepRole, StepStatus, TurnStatus},
    markdown,
    plan::{Plan, PlanStep, Repair, Role, Then},
    turn::{Step, Unanswered},
    words::asks_whether_any,
};
use anyhow::bail;

struct Investigation<'a> {
    workspace: &'a mut Workspace,
    rounds: Rounds,
    findings: Findings,
    /// What is still to do, as far as is known, in case the turn ends early.
    left: Vec<String>,
}

enum RoundEnd {
    PlanAgain,
    Finished(anyhow::Result<TurnStatus>),
    Unfinished(Unfinished),
}

pub(super) async fn run(workspace: &mut Workspace) -> anyhow::Result<TurnStatus> {
    let turn = workspace.turn.clone();
    let budget = turn.setup().settings.budget.clone();
    let time = budget.time;
    let mut investigation =
        Investigation { workspace, rounds: Rounds::new(budget), findings: Findings::default(), left: Vec::new() };
    loop {
        let end = tokio::select! {
            end = investigation.round() => end,
            () = turn.meter().reach(time) => RoundEnd::Unfinished(Unfinished::Spent(Limit::Time)),
        };
        match end {
            RoundEnd::PlanAgain => {}
            RoundEnd::Finished(status) => return status,
            RoundEnd::Unfinished(why) => {
                let left = [conclusion::open_steps(&turn), investigation.left].concat();
                return conclusion::wrap_up(investigation.workspace, why, &left).await;
            }
        }
    }
}

impl Investigation<'_> {
    async fn round(&mut self) -> RoundEnd {
        let number = self.rounds.number();
        let title = if number == 1 { "Plan".into() } else { format!("Round {number}") };
        let shown = self.workspace.turn.step_with_role(title, StepRole::Round);
        let (plan, mut steps) = match self.checked_plan(&shown).await {
            Ok(checked) => checked,
            Err(error) => {
                shown.set(StepStatus::Failed);
                let has_nothing_to_tell = number == 1 || error.is::<Unanswered>();
                if has_nothing_to_tell {
                    return RoundEnd::Finished(Err(error));
                }
                return RoundEnd::Unfinished(Unfinished::PlanningFailed(error));
            }
        };
        if !plan.reasoning.is_empty() {
            shown.append(&markdown::escape(&plan.reasoning));
        }
        let cut = steps.split_off(self.rounds.admit(steps.len()));
        self.left = cut.iter().map(CheckedStep::label).collect();
        let on_blank = self.on_blank(&plan);
        let mut outcomes = execute::run(self.workspace, &steps, &shown, on_blank).await;
        if let Some(index) = outcomes.iter().position(is_unanswered)
            && let Outcome::Failed(error) = outcomes.swap_remove(index)
        {
            return RoundEnd::Finished(Err(error));
        }
        self.note_what_is_left(&plan, &steps, &outcomes, &cut);
        let put_off_steps = outcomes.iter().any(|outcome| matches!(outcome, Outcome::PutOff));
        let observed = Observed { then: plan.then, put_off_steps, cut_steps: !cut.is_empty() };
        let is_answer = |step: &CheckedStep| step.agent.makes_result() && !step.planned.arguments.probe;
        if steps.iter().any(is_answer) {
            self.workspace.unmended.clear();
        }
        match self.rounds.observe(observed, self.spent()) {
            Next::Finish => RoundEnd::Finished(conclusion::status_after(self.workspace, &steps, outcomes).await),
            Next::GiveUp(limit) => RoundEnd::Unfinished(Unfinished::Spent(limit)),
            Next::Plan => {
                self.findings.add_round(&self.rounds, &plan, &steps, &outcomes, &self.workspace.turn.gate());
                for (step, outcome) in steps.iter().zip(outcomes).filter(|(step, _)| is_answer(step)) {
                    if let Outcome::Failed(error) = outcome {
                        self.workspace.unmended.push((step.title(), error));
                    }
                }
                RoundEnd::PlanAgain
            }
        }
    }

    fn spent(&self) -> Spent {
        let meter = self.workspace.turn.meter();
        Spent { tokens: meter.tokens(), time: meter.time() }
    }

    fn on_blank(&self, plan: &Plan) -> OnBlank {
        let expects_rows = !asks_whether_any(self.workspace.turn.message());
        if plan.then == Then::Finish && expects_rows && self.rounds.may_look_again(self.spent()) {
            OnBlank::PutOff
        } else {
            OnBlank::Explain
        }
    }

    fn note_what_is_left(&mut self, plan: &Plan, steps: &[CheckedStep], outcomes: &[Outcome], cut: &[CheckedStep]) {
        let undone = steps.iter().zip(outcomes).filter(|(_, outcome)| !matches!(outcome, Outcome::Done(_)));
        let undone = undone.map(|(step, _)| step).chain(cut);
        // The results are explained in any case.
        self.left = undone.filter(|step| !step.agent.gathers_results()).map(CheckedStep::label).collect();
        if plan.then == Then::Continue {
            let thinking = if plan.reasoning.is_empty() { String::new() } else { format!(" (\"{}\")", plan.reasoning) };
            self.left.push(format!("Look further into the last results{thinking}"));
        }
    }

    async fn checked_plan(&mut self, shown: &Step) -> anyhow::Result<(Plan, Vec<CheckedStep>)> {
        self.workspace.turn.notice_table_changes().await?;
        let mut problem = String::new();
        loop {
            let situation =
                Situation { findings: &self.findings, is_last_round: self.rounds.is_last(), problem: &problem };
            let plan = ask::plan(self.workspace, &situation).await?;
            problem = match self.check(plan).await {
                Ok(checked) => return Ok(checked),
                Err(PlanFault::Mendable(fault)) => fault,
                Err(fault) => return Err(fault.into()),
            };
            let refused = shown.step("Check the plan");
            refused.append(&markdown::code("", &problem));
            refused.set(StepStatus::Failed);
            if !self.rounds.refuse_plan() {
                bail!("The model made no plan that can run. Ask again in other words.\n{problem}");
            }
        }
    }

    async fn check(&mut self, mut plan: Plan) -> Result<(Plan, Vec<CheckedStep>), PlanFault> {
        if plan.steps.is_empty() {
            if !self.workspace.has_answer() {
                return Err(PlanFault::Mendable("The plan has no steps.".into()));
            }
            // The planner has seen enough.
            plan.then = Then::Finish;
            if conclusion::has_unexplained_results(&self.workspace.turn) {
                plan.steps.push(PlanStep::of(Role::Explain));
            }
        }
        // Chat is told nothing of this turn's results.
        if !self.workspace.made.is_empty() {
            for step in &mut plan.steps {
                if agent_for(&self.workspace.agents, &step.agent).is_some_and(|agent| agent.is(Role::Chat)) {
                    step.agent = Role::Explain.agent_name().into();
                }
            }
        }
        self.mend_probes(&mut plan);
        let mut steps = self.workspace.check(&plan).await?;
        if plan.then == Then::Continue && !self.rounds.is_last() {
            for step in &mut steps {
                step.planned.arguments.repair = Repair::NextRound;
            }
        }
        Ok((plan, steps))
    }

    /// A turn cannot finish on probes. A plan of probes alone goes on, and probes that it explains are its answer.
    fn mend_probes(&self, plan: &mut Plan) {
        let agents = &self.workspace.agents;
        let makes_result = |step: &PlanStep| agent_for(agents, &step.agent).is_some_and(AnyAgent::makes_result);
        let is_probe = |step: &PlanStep| makes_result(step) && step.arguments.probe;
        if plan.then == Then::Continue || !plan.steps.iter().any(is_probe) {
            return;
        }
        if plan.steps.iter().all(is_probe) {
            plan.then = Then::Continue;
            return;
        }
        let makes_answer = plan.steps.iter().any(|step| makes_result(step) && !step.arguments.probe);
        if !makes_answer && !self.workspace.has_answer() {
            for step in &mut plan.steps {
                step.arguments.probe = false;
            }
        }
    }
}

fn is_unanswered(outcome: &Outcome) -> bool {
    matches!(outcome, Outcome::Failed(error) if error.is::<Unanswered>())
}
