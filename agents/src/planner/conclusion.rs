//! How a turn ends: after its last plan, or early, saying what was found and what was left.

use super::{execute::Outcome, report, rounds::Limit, step::CheckedStep, workspace::Workspace};
use crate::{
    builtin,
    context::SOURCE,
    feed::{Exchange, Item, Lineage, ResultRecord, StepRole, StepStatus, TurnStatus},
    markdown::escape,
    plan::{Role, StepArguments},
    turn::Turn,
};
use anyhow::bail;
use candela_engine::{Source, Table, text};

/// Why a turn ends before its planner has finished.
pub(super) enum Unfinished {
    Spent(Limit),
    PlanningFailed(anyhow::Error),
}

/// A query that fails beside others that worked leaves an answer in part. Any other failure fails the turn.
pub(super) async fn status_after(
    workspace: &mut Workspace,
    steps: &[CheckedStep],
    outcomes: Vec<Outcome>,
) -> anyhow::Result<TurnStatus> {
    let speaker = workspace.turn.speaking_as(Role::Fetch.agent_name(), None);
    for table in only_fetched(steps, &outcomes) {
        builtin::show_fetched(&speaker, table).await?;
    }
    let mut failures = Vec::new();
    for (step, outcome) in steps.iter().zip(outcomes) {
        if let Outcome::Failed(error) = outcome {
            failures.push((step, error));
        }
    }
    let has_answer = !this_exchange(&workspace.turn, Exchange::answers).is_empty();
    if has_answer && failures.iter().all(|(step, _)| step.agent.is(Role::Query)) {
        let mut lacking = std::mem::take(&mut workspace.unmended);
        lacking.extend(failures.into_iter().map(|(step, error)| (step.title(), error)));
        for (title, error) in lacking {
            let summary = format!("This answer lacks a part. \"{title}\" failed: {error}");
            report(&workspace.turn, &error.context(summary));
        }
        return Ok(TurnStatus::Answered);
    }
    let Some((_, last)) = failures.pop() else { return Ok(TurnStatus::Answered) };
    for (_, error) in failures {
        report(&workspace.turn, &error);
    }
    Err(last)
}

/// The tables of a plan that only fetches. No other step shows anything of them.
fn only_fetched(steps: &[CheckedStep], outcomes: &[Outcome]) -> Vec<Table> {
    let mut tables = Vec::new();
    if !steps.iter().all(|step| step.agent.is(Role::Fetch)) {
        return tables;
    }
    for outcome in outcomes {
        let Outcome::Done(finished) = outcome else { continue };
        for source in finished.writes.gather::<Source>(SOURCE) {
            tables.extend(source.tables().iter().map(|table| Table::clone(table)));
        }
    }
    tables
}

fn this_exchange<T: Default>(turn: &Turn, look: impl FnOnce(&Exchange) -> T) -> T {
    turn.feed().read(|log| log.exchange(turn.number()).map(look).unwrap_or_default())
}

/// The titles of the planned steps that the clock cut short, or that never began.
pub(super) fn open_steps(turn: &Turn) -> Vec<String> {
    this_exchange(turn, |exchange| {
        let is_round = |id: &u32| {
            let item = exchange.entries.get(id).map(|entry| &entry.item);
            matches!(item, Some(Item::Step { role: Some(StepRole::Round), .. }))
        };
        let mut titles = Vec::new();
        for item in exchange.items() {
            if let Item::Step { title, status: StepStatus::Pending | StepStatus::Running, parent, .. } = item
                && parent.as_ref().is_some_and(is_round)
            {
                titles.push(title.clone());
            }
        }
        titles
    })
}

pub(super) fn has_unexplained_results(turn: &Turn) -> bool {
    this_exchange(turn, |exchange| {
        let is_explained = |result: &ResultRecord| {
            exchange.items().any(|item| matches!(item, Item::Text { about, .. } if about.contains(&result.id)))
        };
        !exchange.answers().iter().all(is_explained)
    })
}

pub(super) async fn wrap_up(workspace: &Workspace, why: Unfinished, left: &[String]) -> anyhow::Result<TurnStatus> {
    let turn = &workspace.turn;
    let reason = reason(turn, &why);
    let failed = workspace.unmended.iter().map(|(title, _)| title).filter(|title| !left.contains(title));
    let left: &[String] = &failed.chain(left).cloned().collect::<Vec<_>>();
    let results = this_exchange(turn, Exchange::results);
    if results.is_empty() {
        let undone = if left.is_empty() { String::new() } else { format!(" Not done: {}.", left.join("; ")) };
        bail!("Nothing was found before I had to stop. {reason}{undone}");
    }
    if has_unexplained_results(turn) {
        let without_model = matches!(why, Unfinished::Spent(Limit::Tokens | Limit::Time));
        explain_what_was_found(turn, &results, left, without_model).await?;
    }
    let mut lineage = Lineage::default();
    // What was left is in the planner's words, and may repeat any of the results.
    for result in &results {
        lineage.add_contents(&result.lineage.clone().unwrap_or_else(|| turn.gate().everything_visible()));
    }
    turn.speaking_as("Candela", None).with_lineage(lineage).send(notice(&reason, &results, left));
    let has_answer = results.iter().any(|result| !result.probe);
    Ok(if has_answer { TurnStatus::Answered } else { TurnStatus::Declined })
}

fn reason(turn: &Turn, why: &Unfinished) -> String {
    let budget = &turn.setup().settings.budget;
    let (amount, flag) = match why {
        Unfinished::PlanningFailed(error) => return format!("Planning the next round failed. {error}"),
        Unfinished::Spent(Limit::Rounds) => (text::counted(budget.rounds, "round"), "--turn-rounds"),
        Unfinished::Spent(Limit::Steps) => (text::counted(budget.steps, "step"), "--turn-steps"),
        Unfinished::Spent(Limit::Tokens) => (text::counted(budget.tokens, "token"), "--turn-tokens"),
        Unfinished::Spent(Limit::Time) => (format!("{} s", budget.time.as_secs_f64()), "--turn-time"),
    };
    format!("The budget of {amount} for one answer ran out ({flag}).")
}

async fn explain_what_was_found(
    turn: &Turn,
    records: &[ResultRecord],
    left: &[String],
    without_model: bool,
) -> anyhow::Result<()> {
    let mut answers = Vec::new();
    for record in records.iter().filter(|record| !record.probe) {
        answers.push(turn.load_result(record.clone()).await?);
    }
    let step = turn.step("Explain what was found");
    let analyst = turn.speaking_as(Role::Explain.agent_name(), None);
    let gaps = vec![format!("The work stopped before its end. Not done: {}.", left.join("; "))];
    let mut arguments = StepArguments { gaps, without_model, ..StepArguments::default() };
    if !without_model {
        let explained = tokio::select! {
            explained = builtin::explain(&analyst, &answers, &arguments) => explained.is_ok(),
            () = turn.meter().reach(turn.setup().settings.budget.time) => false,
        };
        if explained {
            step.done();
            return Ok(());
        }
        arguments.without_model = true;
    }
    builtin::explain(&analyst, &answers, &arguments).await?;
    step.done();
    Ok(())
}

fn notice(reason: &str, results: &[ResultRecord], left: &[String]) -> String {
    let describe = |result: &ResultRecord| text::clip(result.title.as_deref().unwrap_or(&result.name), 80);
    let answers: Vec<String> = results.iter().filter(|result| !result.probe).map(describe).collect();
    let found = if answers.is_empty() {
        let probes: Vec<String> = results.iter().map(describe).collect();
        format!("No answer was found yet. Looked at: {}.", probes.join("; "))
    } else {
        format!("Found so far: {}.", answers.join("; "))
    };
    let mut notice = format!("**This answer is not finished.** {}\n\n{}", escape(reason), escape(&found));
    if !left.is_empty() {
        notice += &format!("\n\nLeft to do: {}.", escape(&left.join("; ")));
    }
    notice
}
