//! Replies to what needs no query.

use super::checked_text::CheckedText;
use crate::{
    agent::Agent,
    fitting::{as_data, room_after},
    interpreter,
    model::fit,
    plan::Role,
    turn::Turn,
};
use candela_derive::Keys;
use candela_engine::{Catalog, Source};
use serde_json::json;

const HELP: &str = "Ask about your data in plain words, or type SQL. \
    Without a model I understand totals, averages, counts, groups, filters, rankings, shares, growth and charts. \
    I can also summarize a table, explain a change, forecast, and test a difference.";
/// The tables' description is cut to so many tokens when its numbers are taken as given.
const GIVEN_TOKENS: usize = 4000;

pub(super) struct Chat;

#[derive(Keys)]
pub(super) struct Input {
    #[keys(accumulate = "source")]
    sources: Vec<Source>,
}

impl Agent for Chat {
    type Input = Input;
    type Output = ();

    fn name(&self) -> &str {
        Role::Chat.agent_name()
    }

    fn purpose(&self) -> &str {
        "Replies to greetings and to questions that need no data."
    }

    async fn run(&self, input: Input, turn: &Turn) -> anyhow::Result<()> {
        if !turn.has_model() {
            interpreter::offer(turn, HELP).await;
            return Ok(());
        }
        let gate = turn.gate();
        let overview = gate.overview(&turn.question(), &Catalog::new(&input.sources), &[]).await;
        let today = turn.setup().today.describe();
        let fill = |room: usize| {
            let instruction = fit(&as_data(turn.instruction()), room / 10);
            let mut values = overview.fill(room_after(room, &[&instruction, &today]), "");
            values["instruction"] = json!(instruction);
            values["today"] = json!(today);
            values
        };
        let mut lineage = gate.everything_visible();
        lineage.add_contents(&overview.history.contents);
        let tables = overview.fill(GIVEN_TOKENS, "")["tables"].as_str().unwrap_or_default().replace("..", " to ");
        let mut shown = CheckedText::new(turn, format!("{} {today} {tables}", turn.question()), lineage);
        let reply = turn.stream("chat", &fill, &mut |more| shown.append(more)).await?;
        // The history shows rows, so the reply may quote them.
        shown.consider_earlier(&reply, &overview.history.results).await;
        shown.finish(&reply);
        Ok(())
    }
}
