//! From a message to a validated plan, and through it.

mod ask;
mod check;
mod conclusion;
mod execute;
mod faults;
mod findings;
mod investigation;
mod reply;
mod rounds;
mod run_step;
mod saved;
mod step;
mod trial;
mod workspace;

pub use saved::SavedContexts;
pub use trial::ModelTrial;

use crate::{
    agent::AnyAgent,
    builtin,
    feed::{Item, StepRole, TurnStatus},
    interpreter::{self, Interpretation},
    plan::{Plan, PlanStep, Repair, Role, StepArguments},
    query,
    turn::{Settings, Turn, Unanswered},
    write_up::{ReportRequest, may_ask_for_a_report},
};
use anyhow::bail;
use candela_engine::{
    Catalog, Values,
    sql::{Wording, classify},
    text,
};
use execute::OnBlank;
use workspace::Workspace;

/// What a turn is to do.
pub enum Request {
    /// Answer its message.
    Answer,
    /// Call a function from its form. `fresh` passes over the cache.
    Fetch { function: String, args: Values, fresh: bool },
}

/// The agents that the planner chooses from.
pub struct AgentSet(Vec<AnyAgent>);

/// Whether a message is run as SQL. What could be SQL or words is left to the model, if there is one.
pub fn is_typed_sql(message: &str, tables: &Catalog, has_model: bool) -> bool {
    match classify(message, tables) {
        Wording::Sql => true,
        Wording::Unsure => !has_model,
        _ => false,
    }
}

impl AgentSet {
    /// The built-in agents, and a library user's own.
    pub fn new(added: Vec<AnyAgent>, settings: &Settings) -> anyhow::Result<Self> {
        let mut agents = builtin::all();
        for agent in added {
            let has_its_name = |known: &&mut AnyAgent| known.name().eq_ignore_ascii_case(agent.name());
            if let Some(namesake) = agents.iter_mut().find(has_its_name)
                && namesake.role.is_some_and(Role::yields_its_name)
            {
                namesake.speaker.name.insert_str(0, "Candela");
            }
            if agent.name().trim().is_empty() || agent_named(&agents, agent.name()).is_some() {
                bail!("An agent needs a name of its own, and \"{}\" is empty or taken.", agent.name());
            }
            agents.push(agent);
        }
        let mut names: Vec<&str> = agents.iter().map(AnyAgent::name).collect();
        names.push("Planner");
        for given in settings.models.iter().flat_map(|models| models.agents()) {
            if !names.iter().any(|name| name.eq_ignore_ascii_case(given)) {
                bail!("A model is set for \"{given}\", but there is no such agent.{}", text::suggest(given, names));
            }
        }
        Ok(Self(agents))
    }

    /// It has another name where a library user's agent has taken its own.
    pub fn name_of_report_writer(&self) -> &str {
        self.0.iter().find(|agent| agent.is(Role::WriteUp)).map_or(Role::WriteUp.agent_name(), AnyAgent::name)
    }

    /// Does the turn's work, and reports any failure in the feed. The caller ends the turn.
    pub async fn run(&self, turn: &Turn, request: Request, saved: &SavedContexts) -> TurnStatus {
        let outcome = match request {
            Request::Answer => self.answer(turn, saved).await,
            Request::Fetch { function, args, fresh } => {
                builtin::fetch_from_form(turn, &function, &args, fresh).await.map(|()| TurnStatus::Answered)
            }
        };
        match outcome {
            Ok(status) => status,
            Err(error) => {
                tracing::debug!("The turn failed: {error:#}");
                report(turn, &error);
                if error.is::<Unanswered>() { TurnStatus::Declined } else { TurnStatus::Failed }
            }
        }
    }

    async fn answer(&self, turn: &Turn, saved: &SavedContexts) -> anyhow::Result<TurnStatus> {
        let mut offered = self.0.clone();
        if turn.setup().functions.list().is_empty() {
            offered.retain(|agent| !agent.is(Role::Fetch));
        }
        if !may_ask_for_a_report(turn.message()) {
            offered.retain(|agent| !agent.is(Role::WriteUp));
        }
        let mut workspace = Workspace::new(turn, offered, saved.latest());
        let outcome = answer_in(&mut workspace).await;
        saved.save(turn.number(), &workspace.context);
        outcome
    }
}

async fn answer_in(workspace: &mut Workspace) -> anyhow::Result<TurnStatus> {
    let turn = workspace.turn.clone();
    let plan = if is_typed_sql(turn.message(), &tables_and_results(&turn).await, turn.has_model()) {
        typed_plan(turn.message())
    } else if let Some(plan) = addressed_plan(turn.message(), &workspace.agents) {
        plan
    } else if asks_only_for_a_report(&turn, &workspace.agents) {
        for_built_in_agents(Plan::of(vec![PlanStep::of(Role::WriteUp)]), &workspace.agents)
    } else if interpreter::asks_to_summarize_a_table(&turn) {
        for_built_in_agents(Plan::of(vec![PlanStep::of(Role::Summarize)]), &workspace.agents)
    } else if asks_only_for_a_dashboard(&turn, &workspace.agents) {
        for_built_in_agents(Plan::of(vec![PlanStep::of(Role::BuildDashboard)]), &workspace.agents)
    } else if turn.has_model() {
        return investigation::run(workspace).await;
    } else {
        match interpreter::interpret(&turn).await? {
            Interpretation::Plan(plan) => for_built_in_agents(plan, &workspace.agents),
            Interpretation::Declined(reason, actions) => {
                interpreter::decline(&turn, &reason, &actions);
                return Ok(TurnStatus::Declined);
            }
        }
    };
    let steps = workspace.check(&plan).await?;
    let round = turn.step_with_role("Plan", StepRole::Round);
    let outcomes = execute::run(workspace, &steps, &round, OnBlank::Explain).await;
    conclusion::status_after(workspace, &steps, outcomes).await
}

/// The model plans a report on a topic, and one that a library user's agent may be there to write.
fn asks_only_for_a_report(turn: &Turn, agents: &[AnyAgent]) -> bool {
    let Some(request) = ReportRequest::read(turn.message()) else { return false };
    let is_a_rival =
        |agent: &AnyAgent| agent.role.is_none() && may_ask_for_a_report(&format!("{} {}", agent.name(), agent.purpose));
    !turn.has_model() || (request.topic.is_empty() && !agents.iter().any(is_a_rival))
}

/// The model chooses, if a library user has an agent for dashboards too.
fn asks_only_for_a_dashboard(turn: &Turn, agents: &[AnyAgent]) -> bool {
    let is_a_rival = |agent: &AnyAgent| {
        agent.role.is_none() && format!("{} {}", agent.name(), agent.purpose).to_lowercase().contains("dashboard")
    };
    builtin::asks_for_a_dashboard(turn) && (!turn.has_model() || !agents.iter().any(is_a_rival))
}

/// The interpreter means the built-in agents, also one that has given its name up.
fn for_built_in_agents(mut plan: Plan, agents: &[AnyAgent]) -> Plan {
    for step in &mut plan.steps {
        if let Some(agent) = agents.iter().find(|agent| agent.role.is_some_and(|role| role.agent_name() == step.agent))
        {
            step.agent = agent.name().into();
        }
    }
    plan
}

/// The tables, and the results that the message names if it is SQL.
async fn tables_and_results(turn: &Turn) -> Catalog {
    let mut results = Vec::new();
    for record in query::results_named_in(turn, turn.message(), None) {
        if let Ok(result) = turn.load_result(record).await
            && let Ok(table) = result.to_table()
        {
            results.push(table);
        }
    }
    turn.gate().all_tables().with_results(results)
}

fn typed_plan(message: &str) -> Plan {
    let arguments =
        StepArguments { sql: Some(message.trim().into()), repair: Repair::ByPerson, ..StepArguments::default() };
    Plan::of(vec![PlanStep::with(Role::Query, arguments)])
}

/// `@Report as a list` goes straight to that agent, with or without a model.
fn addressed_plan(message: &str, agents: &[AnyAgent]) -> Option<Plan> {
    let message = message.trim().strip_prefix('@')?;
    let (name, instruction) = message.split_once(char::is_whitespace).unwrap_or((message, ""));
    let agent = agent_named(agents, name)?;
    let step = PlanStep { agent: agent.name().into(), instruction: instruction.trim().into(), ..PlanStep::default() };
    Some(Plan::of(vec![step]))
}

fn agent_named<'a>(agents: &'a [AnyAgent], name: &str) -> Option<&'a AnyAgent> {
    agents.iter().find(|agent| agent.name().eq_ignore_ascii_case(name))
}

fn report(turn: &Turn, error: &anyhow::Error) {
    let detail = turn.setup().settings.verbose_errors.then(|| format!("{error:?}"));
    turn.speaking_as("Candela", None).add(Item::Error { text: error.to_string(), detail });
}
