//! Checks a whole plan against the agents' keys before any of it runs, and mends what can be mended.

use crate::{AnyAgent, context::Key};

#[derive(Clone)]
pub(super) struct Planned {
    pub agent: AnyAgent,
    pub instruction: String,
}

/// What is wrong with an agent's inputs, each with its key.
pub(super) fn faults(agent: &AnyAgent, present: &[Key], team: &[AnyAgent]) -> Vec<String> {
    let describe = |key: &Key| {
        let what = match present.iter().rfind(|held| held.name == key.name) {
            Some(held) if held.type_id != key.type_id => {
                format!("expected {}, but it holds {}", key.type_name(), held.type_name())
            }
            None if key.required => "required, but missing".into(),
            _ => return None,
        };
        let providers: Vec<&str> = providers(key, team).map(AnyAgent::name).collect();
        Some(format!(
            "{}: {what}; {}",
            key.name,
            if providers.is_empty() {
                "no agent provides it".into()
            } else {
                format!("{} would provide it", providers.join(" or "))
            }
        ))
    };
    agent.inputs.iter().filter_map(describe).collect()
}

fn providers<'a>(key: &'a Key, team: &'a [AnyAgent]) -> impl Iterator<Item = &'a AnyAgent> {
    team.iter()
        .filter(|agent| agent.outputs.iter().any(|output| output.name == key.name && output.type_id == key.type_id))
}

pub(super) fn tree(faults: &[(String, Vec<String>)]) -> String {
    let mut text = String::from("The plan cannot run");
    for (index, (agent, lines)) in faults.iter().enumerate() {
        let (branch, trunk) = if index + 1 == faults.len() { ("└─", "  ") } else { ("├─", "│ ") };
        text += &format!("\n{branch} {agent}");
        for (index, line) in lines.iter().enumerate() {
            text += &format!("\n{trunk} {} {line}", if index + 1 == lines.len() { "└─" } else { "├─" });
        }
    }
    text
}

/// Puts each step after the providers of its required keys, adding those that are absent.
///
/// `present` gives the keys that the context will still hold if a given plan runs.
pub(super) fn complete(
    asked: Vec<Planned>,
    team: &[AnyAgent],
    present: impl Fn(&[Planned]) -> Vec<Key>,
) -> Result<Vec<Planned>, String> {
    let mut arranger = Arranger { team, held: present(&asked), waiting: asked, done: Vec::new(), placing: Vec::new() };
    while !arranger.waiting.is_empty() {
        let next = arranger.waiting.remove(0);
        arranger.place(next);
    }
    let mut keys = present(&arranger.done);
    let mut problems = Vec::new();
    for step in &arranger.done {
        problems.extend(
            Some(faults(&step.agent, &keys, team))
                .filter(|lines| !lines.is_empty())
                .map(|lines| (step.agent.name().to_string(), lines)),
        );
        keys.extend(step.agent.outputs.iter().cloned());
    }
    if problems.is_empty() { Ok(arranger.done) } else { Err(tree(&problems)) }
}

struct Arranger<'a> {
    team: &'a [AnyAgent],
    held: Vec<Key>,
    waiting: Vec<Planned>,
    done: Vec<Planned>,
    /// Guards against agents that need each other.
    placing: Vec<String>,
}

impl Arranger<'_> {
    fn place(&mut self, step: Planned) {
        self.placing.push(step.agent.name().into());
        for key in &step.agent.inputs {
            if self.done.iter().any(|done| done.agent.provides(key.name)) {
                continue;
            }
            let is_free = |agent: &AnyAgent| !self.placing.iter().any(|name| name == agent.name());
            // A later step that makes the key anew must come first, or this one would use the old value.
            let provider =
                match self.waiting.iter().position(|later| later.agent.provides(key.name) && is_free(&later.agent)) {
                    Some(index) => Some(self.waiting.remove(index)),
                    None if !key.required || self.held.iter().any(|held| held.name == key.name) => None,
                    None => providers(key, self.team)
                        .find(|agent| is_free(agent))
                        .map(|agent| Planned { agent: agent.clone(), instruction: String::new() }),
                };
            provider.into_iter().for_each(|provider| self.place(provider));
        }
        self.placing.pop();
        self.done.push(step);
    }
}
