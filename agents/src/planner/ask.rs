//! The model call that plans a round and drafts its SQL.

use super::{
    findings::Findings,
    reply::{self, Clarify, Reply},
    workspace::Workspace,
};
use crate::{
    agent::AnyAgent,
    context::Key,
    fitting::{as_data, fit_lines, room_after},
    format_reply,
    model::fit,
    plan::{Plan, Role},
    result::ResultKeys,
    turn::{Prompt, Turn},
};
use candela_engine::text;
use serde_json::json;

/// With less room than this, the template explains only the keys that a simple plan needs.
const FULL_WORDING_ROOM: usize = 1400;
/// Below this, tables that do not all fit matter more than the full wording.
const AMPLE_ROOM: usize = 3000;
/// What the full wording takes beyond the short one, which is all that the room allows for.
const FULL_WORDING_TOKENS: usize = 265;

/// What the planner is told beyond the question and the data.
pub(super) struct Situation<'a> {
    pub findings: &'a Findings,
    pub is_last_round: bool,
    /// Why its last plan could not run.
    pub problem: &'a str,
}

/// Asks for a plan, and again if the model wants to see more tables or to ask the person first.
pub(super) async fn plan(workspace: &mut Workspace, situation: &Situation<'_>) -> anyhow::Result<Plan> {
    let mut has_shown_more = false;
    loop {
        let mut reply = call(workspace, situation).await?;
        let turn = workspace.turn.clone();
        turn.notice_table_changes().await?;
        let gate = turn.gate();
        let tables = gate.visible_tables();
        let mut needed = reply.needed_tables().to_vec();
        needed.retain(|name| tables.get(name).is_ok());
        let asks_for_more = !needed.is_empty() && !reply.has_query() && !has_shown_more;
        workspace.wanted_tables.extend(needed);
        if asks_for_more {
            has_shown_more = true;
            continue;
        }
        let Some(Clarify { question, options }) = reply.take_clarify().filter(|_| !turn.is_clarified()) else {
            return Ok(reply.into_plan(turn.message(), &workspace.agents, !tables.tables().is_empty()));
        };
        let prompt = if options.len() > 1 { Prompt::choice(&question, options) } else { Prompt::text(&question) };
        let answer = turn.prompt_user(prompt).await?;
        workspace.turn = turn.with_clarification(format!("{question} {answer}"));
    }
}

pub(super) async fn call(workspace: &Workspace, situation: &Situation<'_>) -> anyhow::Result<Reply> {
    let turn = &workspace.turn;
    let gate = turn.gate();
    let overview = gate.overview(&turn.question(), gate.visible_tables(), &workspace.wanted_tables).await;
    let findings = situation.findings.brief(&gate).await;
    let today = turn.setup().today.describe();
    let guide = turn.guide_to_sql();
    let fill = |room: usize| {
        let (formats_wording, room) = format_reply::wording_in(room);
        let agents = fit(&describe_agents(turn, &workspace.agents, room / 6), room / 2);
        let is_tight = room < FULL_WORDING_ROOM
            || (room < AMPLE_ROOM && !overview.has_room_for_every_table(room - FULL_WORDING_TOKENS));
        let dialect = if is_tight { "" } else { guide.as_str() };
        let mut room = room_after(room, &[&agents, dialect, &today]);
        if !is_tight {
            room = room.saturating_sub(FULL_WORDING_TOKENS);
        }
        // The first round has seen the tables' values. Now its results matter more.
        let findings = findings.render(room * 3 / 5);
        let mut values = overview.fill(room_after(room, &[&findings]), situation.problem);
        values["agents"] = json!(agents);
        values["tight"] = json!(if is_tight { "yes" } else { "" });
        values["formats"] = json!(formats_wording);
        values["dialect"] = json!(dialect);
        values["today"] = json!(today);
        values["findings"] = json!(findings);
        values["second_look"] = json!(if situation.findings.awaits_second_look() { "yes" } else { "" });
        values["last_round"] = json!(if situation.is_last_round { "yes" } else { "" });
        values
    };
    let is_overridden = turn.setup().settings.prompts.is_overridden("plan");
    turn.ask(&reply::shape(&workspace.agents, is_overridden), &fill).await
}

fn describe_agents(turn: &Turn, agents: &[AnyAgent], room_for_functions: usize) -> String {
    // Keys matter to the planner only where a library user's agents take part.
    let lists_keys = agents.iter().any(|agent| agent.role.is_none());
    let mut lines = Vec::new();
    for agent in agents {
        let mut line = format!("- {}: {}", agent.name(), agent.purpose);
        if lists_keys {
            line += &describe_keys("Needs", agent.inputs.iter().filter(|key| key.required), agent);
            let is_listed = |key: &&Key| key.name != ResultKeys::WHOLE && (key.required || agent.is(Role::Query));
            line += &describe_keys("Provides", agent.outputs.iter().filter(is_listed), agent);
        }
        lines.push(line);
        if agent.is(Role::Fetch) {
            let functions =
                turn.setup().functions.list().into_iter().map(|function| {
                    format!("  {}: {}", function.name, text::clip(&as_data(&function.description), 160))
                });
            lines.push(fit_lines(functions, room_for_functions));
        }
    }
    lines.join("\n")
}

fn describe_keys<'a>(verb: &str, keys: impl Iterator<Item = &'a Key>, agent: &AnyAgent) -> String {
    let mut described = Vec::new();
    for key in keys {
        if key.doc.is_empty() || agent.role.is_some() {
            described.push(key.name.to_string());
        } else {
            described.push(format!("{} ({})", key.name, key.doc.trim_end_matches('.')));
        }
    }
    if described.is_empty() { String::new() } else { format!(" {verb} {}.", described.join(", ")) }
}
