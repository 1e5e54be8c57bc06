//! Has the model pick registered functions and their arguments.

use super::{
    check::{self, ChosenCall},
    describe::{function_lines, words_in_common},
};
use crate::{
    fitting::{as_data, fit_lines, room_after},
    model::{Shape, fit},
    turn::Turn,
    words::terms,
};
use anyhow::bail;
use candela_engine::{
    Values,
    functions::FunctionInfo,
    params::{Params, value_text},
};
use futures::future::try_join_all;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;
use std::{cmp::Reverse, collections::HashSet, time::Duration};

const TRIES: usize = 3;
const MOST_CALLS: usize = 6;
const MOST_FUNCTIONS: usize = 20;
/// How long the prompt waits for the options of the functions that fit the question best, and for those of the others.
const WAIT_FOR_LIKELY: Duration = Duration::from_secs(5);
const WAIT_FOR_UNLIKELY: Duration = Duration::from_secs(1);

#[derive(Deserialize, JsonSchema)]
struct Reply {
    calls: Vec<RepliedCall>,
}

#[derive(Deserialize, JsonSchema)]
struct RepliedCall {
    function: String,
    #[serde(default)]
    args: Vec<Argument>,
}

#[derive(Deserialize, JsonSchema)]
struct Argument {
    name: String,
    #[schemars(with = "String")]
    value: serde_json::Value,
}

struct Offer {
    function: FunctionInfo,
    params: Params,
    /// How many of the question's words its name and description have.
    likeness: usize,
}

pub(super) async fn calls(turn: &Turn) -> anyhow::Result<Vec<ChosenCall>> {
    let question = turn.question();
    let asked = terms(&format!("{question} {}", turn.instruction()));
    let mut offers = offers(turn, &asked)?;
    let mut shape = Shape::of::<Reply>("source");
    shape.schema["properties"]["calls"]["items"]["properties"]["function"]["enum"] =
        offers.iter().map(|offer| offer.function.name.as_str()).collect();
    offers.sort_by_key(|offer| Reverse(offer.likeness));
    let lines = describe(turn, &offers, &asked).await?;
    let history = turn.gate().history().await;
    let today = turn.setup().today.describe();
    let mut problem = String::new();
    for _ in 0..TRIES {
        let fill = |room: usize| {
            let question = fit(&question, room / 5);
            let instruction = fit(&as_data(turn.instruction()), room / 10);
            let problem = fit(&problem, room / 5);
            let history = history.render(room / 8);
            let room_for_functions = room_after(room, &[&question, &instruction, &problem, &history, &today]);
            json!({
                "question": question,
                "instruction": instruction,
                "problem": problem,
                "history": history,
                "today": today,
                "functions": fit_lines(lines.iter().map(|line| fit(line, room / 4)), room_for_functions),
            })
        };
        let reply: Reply = turn.ask(&shape, &fill).await?;
        let mut calls = Vec::new();
        let mut faults = Vec::new();
        if reply.calls.is_empty() {
            faults.push("No function was chosen.".to_string());
        }
        for replied in reply.calls.into_iter().take(MOST_CALLS) {
            let Some(offer) = offers.iter().find(|offer| offer.function.name == replied.function) else {
                faults.push(format!("There is no function \"{}\".", replied.function));
                continue;
            };
            let mut call = offer.call_with(replied.args);
            faults.extend(check::faults(turn, &mut call, &asked).await?);
            calls.push(call);
        }
        if faults.is_empty() {
            return Ok(calls);
        }
        problem = as_data(&faults.join(" "));
        turn.step("Check the arguments").fail(&problem);
    }
    bail!("The model chose no valid call. Use the function's form under Sources. {problem}")
}

fn offers(turn: &Turn, asked: &HashSet<String>) -> anyhow::Result<Vec<Offer>> {
    let setup = turn.setup();
    let mut offers = Vec::new();
    for function in setup.functions.list() {
        let params = setup.functions.params(&function.name, &setup.scope)?.remembering();
        let likeness = words_in_common(&format!("{} {}", function.name, function.description), asked);
        offers.push(Offer { function, params, likeness });
    }
    Ok(offers)
}

/// The lookups run side by side and are not waited for long, so that one that hangs delays no other function.
async fn describe(turn: &Turn, offers: &[Offer], asked: &HashSet<String>) -> anyhow::Result<Vec<String>> {
    let best_likeness = offers.first().map(|offer| offer.likeness);
    let mut descriptions = Vec::new();
    for offer in offers.iter().take(MOST_FUNCTIONS) {
        let wait = if Some(offer.likeness) == best_likeness { WAIT_FOR_LIKELY } else { WAIT_FOR_UNLIKELY };
        descriptions.push(offer.describe(turn, wait, asked));
    }
    Ok(try_join_all(descriptions).await?.concat())
}

impl Offer {
    async fn describe(&self, turn: &Turn, wait: Duration, asked: &HashSet<String>) -> anyhow::Result<Vec<String>> {
        // Options that a callback computes may come from the data.
        let settled = if turn.gate().sends_values() {
            self.params.clone().waiting_at_most(wait).settle(&Values::new()).await?.fields
        } else {
            self.params.fields.clone()
        };
        Ok(function_lines(&self.function, &self.params, &settled, asked))
    }

    fn call_with(&self, arguments: Vec<Argument>) -> ChosenCall {
        let given = arguments.into_iter().filter(|argument| !value_text(&argument.value).is_empty());
        ChosenCall {
            function: self.function.name.clone(),
            label: self.function.label.clone(),
            params: self.params.clone(),
            args: given.map(|argument| (argument.name, argument.value)).collect(),
        }
    }
}
