//! The one model call that routes a message and drafts its SQL.

use super::validate::Planned;
use crate::{
    AnyAgent, Prompt, Turn,
    briefing::{Briefing, as_data, fit, fit_lines, tokens},
    model::Shape,
};
use candela_engine::text;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

#[derive(Deserialize, JsonSchema)]
pub(super) struct Reply {
    steps: Vec<Choice>,
    pub sql: Option<String>,
    #[serde(default)]
    pub follow_up: bool,
    clarify: Option<Clarify>,
    #[serde(default)]
    need_tables: Vec<String>,
}

#[derive(Deserialize, JsonSchema)]
struct Choice {
    agent: String,
    #[serde(default)]
    instruction: String,
}

#[derive(Deserialize, JsonSchema)]
struct Clarify {
    question: String,
    #[serde(default)]
    options: Vec<String>,
}

fn describe(turn: &Turn, agent: &AnyAgent, built_in: bool, room: usize) -> String {
    let keys = |verb: &str, keys: Vec<String>| {
        if keys.is_empty() { String::new() } else { format!(" {verb} {}.", keys.join(", ")) }
    };
    let spelled = |key: &crate::context::Key| {
        if key.doc.is_empty() || built_in {
            key.name.to_string()
        } else {
            format!("{} ({})", key.name, key.doc.trim_end_matches('.'))
        }
    };
    let needs = keys("Needs", agent.inputs.iter().filter(|key| key.required).map(spelled).collect());
    let mut line = format!(
        "- {}: {}{needs}{}",
        agent.name(),
        agent.purpose,
        keys("Provides", agent.outputs.iter().filter(|key| key.required).map(spelled).collect())
    );
    if agent.name() == "Source" {
        let functions = turn
            .scene()
            .functions
            .list()
            .into_iter()
            .map(|function| format!("  {}: {}", function.name, text::clip(&as_data(&function.description), 160)));
        line = format!("{line}\n{}", fit_lines(functions, room));
    }
    line
}

/// Asks for a plan, and again if the model wants to see more tables or to ask the person first.
pub(super) async fn ask(turn: &Turn, team: &[AnyAgent], problem: &str) -> anyhow::Result<Reply> {
    let mut shape = Shape::of::<Reply>("plan");
    shape.schema["properties"]["steps"]["items"]["properties"]["agent"]["enum"] =
        team.iter().map(AnyAgent::name).collect();
    loop {
        let briefing = Briefing::gather(turn, &turn.scene().visible).await;
        let fill = |room: usize| {
            let agents =
                team.iter().map(|agent| describe(turn, agent, crate::builtin::NAMES.contains(&agent.name()), room / 6));
            let agents = fit(&agents.collect::<Vec<_>>().join("\n"), room / 2);
            let mut values = briefing.fill(room - tokens(&agents).min(room), problem);
            values["agents"] = json!(agents);
            values
        };
        let mut reply: Reply = turn.ask(&shape, &fill).await?;
        reply.need_tables.retain(|name| turn.scene().visible.get(name).is_ok());
        let has_draft = reply.sql.as_ref().is_some_and(|sql| !sql.trim().is_empty());
        if !reply.need_tables.is_empty() && !has_draft && turn.draft().extra_tables.is_empty() {
            turn.draft().extra_tables = reply.need_tables;
            continue;
        }
        let may_ask = turn.draft().clarification.is_none();
        let Some(Clarify { question, options }) =
            reply.clarify.take().filter(|asked| may_ask && !asked.question.trim().is_empty())
        else {
            return Ok(reply);
        };
        let prompt = if options.len() > 1 { Prompt::choice(&question, options) } else { Prompt::text(&question) };
        let answer = turn.prompt_user(prompt).await?;
        turn.draft().clarification = Some(format!("{question} {answer}"));
    }
}

impl Reply {
    /// Each agent once, by its name in any letter case.
    pub fn steps(&self, team: &[AnyAgent]) -> Result<Vec<Planned>, String> {
        let mut steps: Vec<Planned> = Vec::new();
        for Choice { agent: name, instruction } in &self.steps {
            let agent = team.iter().find(|agent| {
                [name, name.trim_end_matches("Agent").trim()].iter().any(|name| agent.name().eq_ignore_ascii_case(name))
            });
            let agent = agent.ok_or_else(|| {
                format!(
                    "There is no agent \"{}\".{}",
                    text::clip(name, 40),
                    text::suggest(name, team.iter().map(AnyAgent::name))
                )
            })?;
            if !steps.iter().any(|step| step.agent.name() == agent.name()) {
                steps.push(Planned { agent: agent.clone(), instruction: instruction.trim().into() });
            }
        }
        if steps.is_empty() { Err("The plan has no steps.".into()) } else { Ok(steps) }
    }
}
