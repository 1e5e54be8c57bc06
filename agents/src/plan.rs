//! A plan is a value. Typed SQL, `@Name`, the interpreter and the model all return one.

use crate::{feed::Action, format_reply::RepliedFormats};
use candela_engine::chart::{Chart, Mark};

#[derive(Debug, Clone, Default)]
pub(crate) struct Plan {
    pub reasoning: String,
    pub steps: Vec<PlanStep>,
    pub then: Then,
    /// Whether the message builds on the last result.
    pub follow_up: bool,
    /// A follow-up, worded to stand alone.
    pub question: Option<String>,
}

/// What follows a plan's steps.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum Then {
    #[default]
    Finish,
    /// The planner looks at the results, and plans again.
    Continue,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct PlanStep {
    pub agent: String,
    pub instruction: String,
    /// The names of the results that it works on. With none, it gets the last result.
    pub reads: Vec<String>,
    /// Whether "there are none" would be an answer, so that an empty result needs no second look.
    pub may_be_empty: bool,
    pub arguments: StepArguments,
}

/// What a plan tells a built-in agent. It reaches the agent as an optional key of its local context.
#[derive(Debug, Clone, Default)]
pub(crate) struct StepArguments {
    /// The name of the result that the step makes.
    pub name: Option<String>,
    /// A query that is already written.
    pub sql: Option<String>,
    /// The formats that the model asked for in that query's result.
    pub formats: RepliedFormats,
    pub repair: Repair,
    pub probe: bool,
    /// The question that the result answers, worded to stand alone.
    pub question: Option<String>,
    /// Tables to show the model first, if not all of them fit.
    pub wanted_tables: Vec<String>,
    /// A chart that is already described.
    pub chart: Option<Chart>,
    pub mark: Option<Mark>,
    /// A question whose words about the chart's look are yet to be heeded.
    pub look: Option<String>,
    /// The chart of the result that a follow-up builds on.
    pub earlier_chart: Option<Chart>,
    /// What an explanation must own up to: queries that failed, and work that was left.
    pub gaps: Vec<String>,
    /// Whether the turn has no tokens or time left for the model.
    pub without_model: bool,
    /// What was assumed in writing the query.
    pub notes: Vec<String>,
    /// The buttons under an explanation.
    pub actions: Vec<Action>,
}

/// Who mends a query that fails or raises a doubt.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum Repair {
    /// The step asks the model for a new one.
    #[default]
    InStep,
    /// The planner sees the outcome in the next round.
    NextRound,
    /// The person typed it. It runs as it is, and may read hidden tables.
    ByPerson,
}

/// The built-in agents.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Fetch,
    Query,
    Draw,
    Explain,
    ListTables,
    Chat,
    ExplainChange,
    Summarize,
    WriteUp,
    BuildDashboard,
}

impl Role {
    pub fn agent_name(self) -> &'static str {
        match self {
            Self::Fetch => "Source",
            Self::Query => "SQL",
            Self::Draw => "VegaLite",
            Self::Explain => "Analyst",
            Self::ListTables => "TableList",
            Self::Chat => "Chat",
            Self::ExplainChange => "ExplainChange",
            Self::Summarize => "Overview",
            Self::WriteUp => "WriteUp",
            Self::BuildDashboard => "Dashboard",
        }
    }

    /// Whether it came after the first release, so that a library user's agent may have its name.
    pub fn yields_its_name(self) -> bool {
        matches!(self, Self::ExplainChange | Self::Summarize | Self::WriteUp | Self::BuildDashboard)
    }

    /// What a step is called when the plan gives it no instruction.
    pub fn step_title(self) -> &'static str {
        match self {
            Self::Fetch => "Fetch the data",
            Self::Query => "Query the data",
            Self::Draw => "Draw a chart",
            Self::Explain => "Explain the result",
            Self::ListTables => "List the tables",
            Self::Chat => "Reply",
            Self::ExplainChange => "Explain the change",
            Self::Summarize => "Look the table over",
            Self::WriteUp => "Write the report",
            Self::BuildDashboard => "Build a dashboard",
        }
    }
}

impl Plan {
    pub fn of(steps: Vec<PlanStep>) -> Self {
        Self { steps, ..Self::default() }
    }
}

impl PlanStep {
    pub fn of(role: Role) -> Self {
        Self::with(role, StepArguments::default())
    }

    pub fn with(role: Role, arguments: StepArguments) -> Self {
        Self { agent: role.agent_name().into(), arguments, ..Self::default() }
    }

    /// Whether its result takes this name, in any letter case.
    pub fn is_named(&self, name: &str) -> bool {
        self.arguments.name.as_ref().is_some_and(|given| given.to_lowercase() == name.to_lowercase())
    }
}

/// A model's query, without a Markdown fence or a closing semicolon.
pub(crate) fn unfenced(sql: &str) -> String {
    let mut inner = sql.trim();
    if let Some(fenced) = inner.strip_prefix("```") {
        inner = fenced.trim_start_matches("sql").trim_end_matches("```");
    }
    inner.trim().trim_end_matches(';').into()
}
