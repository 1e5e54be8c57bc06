//! The model's reply to a planning call, and the plan that it stands for.

use super::agent_named;
use crate::{
    agent::AnyAgent,
    format_reply::{RepliedFormat, RepliedFormats},
    model::Shape,
    plan::{Plan, PlanStep, Role, StepArguments, Then, unfenced},
    words::leans_on_last_message,
};
use candela_engine::text;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;
use std::sync::LazyLock;

const LONGEST_NAME: usize = 60;
const LONGEST_TEXT: usize = 2000;

// These types are also the schema that the model fills, so they carry no doc comments: the prompt explains them.
// Servers without schemas may leave out any key, or make it null.
#[derive(Deserialize, JsonSchema)]
struct Fields {
    #[schemars(with = "String")]
    reasoning: Option<String>,
    #[schemars(with = "Vec<RepliedStep>")]
    steps: Option<Vec<RepliedStep>>,
    // The released form has one query, here.
    sql: Option<String>,
    #[schemars(with = "String")]
    then: Option<String>,
    #[schemars(with = "bool")]
    follow_up: Option<bool>,
    question: Option<String>,
    clarify: Option<Clarify>,
    #[schemars(with = "Vec<String>")]
    need_tables: Option<Vec<String>>,
    // Only a step has this, and a step must not pass for a whole plan.
    #[schemars(skip)]
    agent: Option<serde::de::IgnoredAny>,
}

#[derive(Deserialize, JsonSchema)]
struct RepliedStep {
    agent: String,
    #[schemars(with = "String")]
    instruction: Option<String>,
    name: Option<String>,
    sql: Option<String>,
    #[schemars(with = "Vec<String>")]
    reads: Option<Names>,
    #[schemars(with = "bool")]
    probe: Option<bool>,
    #[schemars(with = "bool")]
    may_be_empty: Option<bool>,
    #[schemars(with = "Vec<RepliedFormat>")]
    formats: Option<RepliedFormats>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Names {
    Several(Vec<String>),
    One(String),
}

#[derive(Deserialize, JsonSchema)]
pub(super) struct Clarify {
    pub question: String,
    #[serde(default)]
    pub options: Vec<String>,
}

#[derive(Deserialize)]
#[serde(try_from = "Fields")]
pub(super) struct Reply(Fields);

impl TryFrom<Fields> for Reply {
    type Error = &'static str;

    fn try_from(fields: Fields) -> Result<Self, Self::Error> {
        let says_something =
            fields.steps.is_some() || fields.sql.is_some() || fields.clarify.is_some() || fields.need_tables.is_some();
        if says_something && fields.agent.is_none() { Ok(Self(fields)) } else { Err("missing field `steps`") }
    }
}

/// `with_released_sql` keeps the one top-level query, which an operator's own template may ask for.
pub(super) fn shape(agents: &[AnyAgent], with_released_sql: bool) -> Shape {
    static WITHOUT_AGENTS: LazyLock<Shape> = LazyLock::new(|| Shape::of::<Fields>("plan"));
    let mut shape = WITHOUT_AGENTS.clone();
    let schema = &mut shape.schema;
    schema["properties"]["steps"]["items"]["properties"]["agent"]["enum"] = agents.iter().map(AnyAgent::name).collect();
    schema["properties"]["then"]["enum"] = json!(["finish", "continue"]);
    if !with_released_sql {
        if let Some(properties) = schema["properties"].as_object_mut() {
            properties.shift_remove("sql");
        }
        if let Some(required) = schema["required"].as_array_mut() {
            required.retain(|name| name != "sql");
        }
    }
    shape
}

fn given(text: Option<String>) -> Option<String> {
    let text = text?.trim().to_string();
    (!text.is_empty()).then_some(text)
}

fn given_sql(sql: Option<String>) -> Option<String> {
    given(sql.map(|sql| unfenced(&sql)))
}

fn clean_name(name: &str) -> String {
    let printable = name.trim().trim_matches('"').chars().filter(|character| !character.is_control());
    printable.take(LONGEST_NAME).collect()
}

impl From<RepliedStep> for PlanStep {
    fn from(step: RepliedStep) -> Self {
        let reads = match step.reads {
            Some(Names::Several(names)) => names,
            Some(Names::One(name)) => vec![name],
            None => Vec::new(),
        };
        let reads = reads.iter().map(|name| clean_name(name));
        Self {
            agent: step.agent,
            instruction: text::clip(step.instruction.unwrap_or_default().trim(), LONGEST_TEXT),
            reads: reads.filter(|name| !name.is_empty()).collect(),
            may_be_empty: step.may_be_empty.unwrap_or_default(),
            arguments: StepArguments {
                name: given(step.name.map(|name| clean_name(&name))),
                sql: given_sql(step.sql),
                formats: step.formats.unwrap_or_default(),
                probe: step.probe.unwrap_or_default(),
                ..StepArguments::default()
            },
        }
    }
}

impl Reply {
    pub fn has_query(&self) -> bool {
        let is_given = |sql: &Option<String>| given_sql(sql.clone()).is_some();
        is_given(&self.0.sql) || self.0.steps.iter().flatten().any(|step| is_given(&step.sql))
    }

    pub fn needed_tables(&self) -> &[String] {
        self.0.need_tables.as_deref().unwrap_or_default()
    }

    pub fn take_clarify(&mut self) -> Option<Clarify> {
        self.0.clarify.take().filter(|clarify| !clarify.question.trim().is_empty())
    }

    pub fn into_plan(self, message: &str, agents: &[AnyAgent], has_tables: bool) -> Plan {
        let fields = self.0;
        let loose_sql = given_sql(fields.sql);
        let mut steps: Vec<PlanStep> = match fields.steps {
            Some(steps) => steps.into_iter().map(PlanStep::from).collect(),
            None if loose_sql.is_some() => vec![PlanStep::of(Role::Query), PlanStep::of(Role::Explain)],
            None => Vec::new(),
        };
        let agent_of = |step: &PlanStep| agent_for(agents, &step.agent);
        place_loose_sql(&mut steps, loose_sql, fields.follow_up.unwrap_or_default(), agents);
        let needs_rows = |agent: &AnyAgent| agent.is(Role::Query) || agent.reads_result();
        let may_fetch = agents.iter().any(|agent| agent.is(Role::Fetch));
        let fetches = steps.iter().filter_map(agent_of).any(|agent| agent.is(Role::Fetch));
        if !has_tables && may_fetch && !fetches && steps.iter().filter_map(agent_of).any(needs_rows) {
            steps.insert(0, PlanStep::of(Role::Fetch));
        }
        forward_names_of_other_steps(&mut steps, agents);
        let continues = fields.then.is_some_and(|then| then.trim().eq_ignore_ascii_case("continue"));
        Plan {
            reasoning: text::clip(fields.reasoning.unwrap_or_default().trim(), LONGEST_TEXT),
            steps,
            then: if continues { Then::Continue } else { Then::Finish },
            follow_up: fields.follow_up.unwrap_or_else(|| leans_on_last_message(message)),
            question: given(fields.question).map(|question| text::clip(&question, LONGEST_TEXT)),
        }
    }
}

/// An agent by its name, in any letter case, and also with `Agent` after it.
pub(super) fn agent_for<'a>(agents: &'a [AnyAgent], name: &str) -> Option<&'a AnyAgent> {
    agent_named(agents, name).or_else(|| agent_named(agents, name.trim_end_matches("Agent").trim()))
}

/// Gives a query that is not in a query step to one. A new question must not be answered from the last result.
fn place_loose_sql(steps: &mut Vec<PlanStep>, top_level: Option<String>, follow_up: bool, agents: &[AnyAgent]) {
    let is_query = |step: &PlanStep| agent_for(agents, &step.agent).is_some_and(|agent| agent.is(Role::Query));
    if steps.iter().any(is_query) {
        if let Some(first) = steps.iter_mut().find(|step| is_query(step) && step.arguments.sql.is_none()) {
            first.arguments.sql = top_level;
        }
        return;
    }
    let takes_last_result =
        |step: &&PlanStep| step.reads.is_empty() && agent_for(agents, &step.agent).is_some_and(AnyAgent::reads_result);
    let Some(reader) = steps.iter().find(takes_last_result) else { return };
    let sql = top_level.or_else(|| reader.arguments.sql.clone());
    if sql.is_some() && !follow_up {
        steps.insert(0, PlanStep::with(Role::Query, StepArguments { sql, ..StepArguments::default() }));
    }
}

/// Models also name charts and texts, and then read them. Such a name stands for what that step reads.
fn forward_names_of_other_steps(steps: &mut [PlanStep], agents: &[AnyAgent]) {
    for index in 0..steps.len() {
        if agent_for(agents, &steps[index].agent).is_none_or(AnyAgent::makes_result) {
            continue;
        }
        let Some(name) = steps[index].arguments.name.take() else { continue };
        let forwarded = steps[index].reads.clone();
        if steps.iter().any(|step| step.is_named(&name)) {
            continue;
        }
        for step in &mut steps[index + 1..] {
            if let Some(position) = step.reads.iter().position(|read| *read == name) {
                step.reads.splice(position..=position, forwarded.clone());
            }
        }
    }
}
