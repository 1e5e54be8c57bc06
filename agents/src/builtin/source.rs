//! Picks a registered function and its arguments, and fetches a table with it.

use crate::{
    Agent, Keys, Prompt, Turn,
    briefing::{self, as_data, fit, fit_lines, markdown, terms, tokens},
    model::Shape,
};
use anyhow::bail;
use candela_engine::{
    Source, Table, Values,
    functions::FunctionInfo,
    params::{self, Field, value_text},
    text,
};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;
use std::{collections::HashSet, sync::Arc};

const TRIES: usize = 3;
const MOST_CALLS: usize = 6;
const MOST_OPTIONS: usize = 25;

pub(super) struct SourceAgent;

#[derive(Keys)]
pub(super) struct Output {
    /// The fetched tables.
    source: Source,
}

#[derive(Deserialize, JsonSchema)]
struct Reply {
    calls: Vec<Call>,
}

#[derive(Deserialize, JsonSchema)]
struct Call {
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

impl Agent for SourceAgent {
    type Input = ();
    type Output = Output;

    fn name(&self) -> &str {
        "Source"
    }

    fn purpose(&self) -> &str {
        "Fetches data that no table holds yet, with one of these functions. Follow it with SQL."
    }

    async fn run(&self, (): (), turn: &Turn) -> anyhow::Result<Output> {
        if !turn.has_model() {
            bail!("Without a model, fetch with the function's form under Sources.");
        }
        let mut tables = Vec::new();
        for (function, args) in choose(turn).await? {
            let args = complete(turn, &function, args).await?;
            tables.push(fetch(turn, &function, &args, false).await?);
        }
        turn.draft().extra_tables = tables.iter().map(|table| table.name.clone()).collect();
        Ok(Output { source: Source::new("fetched", tables) })
    }
}

async fn choose(turn: &Turn) -> anyhow::Result<Vec<(String, Values)>> {
    let (scene, question) = (turn.scene(), turn.question());
    let (mut functions, asked) = (scene.functions.list(), terms(&question));
    let mut shape = Shape::of::<Reply>("source");
    shape.schema["properties"]["calls"]["items"]["properties"]["function"]["enum"] =
        functions.iter().map(|function| function.name.as_str()).collect();
    functions.sort_by_key(|function| {
        std::cmp::Reverse(terms(&format!("{} {}", function.name, function.description)).intersection(&asked).count())
    });
    let mut lines = Vec::new();
    for function in functions.iter().take(20) {
        lines.extend(describe(turn, function, &asked).await?);
    }
    let (history, mut problem) = (briefing::history(turn), String::new());
    for _ in 0..TRIES {
        let fill = |room: usize| {
            let [question, problem, history] =
                [fit(&question, room / 5), fit(&problem, room / 5), briefing::recent(&history, room / 8)];
            let functions = fit_lines(
                lines.iter().map(|line| fit(line, room / 4)),
                room - tokens(&question) - tokens(&problem) - tokens(&history),
            );
            json!({ "question": question, "problem": problem, "history": history, "functions": functions })
        };
        let reply: Reply = turn.ask(&shape, &fill).await?;
        let calls: Vec<(String, Values)> = reply
            .calls
            .into_iter()
            .take(MOST_CALLS)
            .map(|call| {
                (
                    call.function,
                    call.args
                        .into_iter()
                        .filter(|arg| !value_text(&arg.value).is_empty())
                        .map(|arg| (arg.name, arg.value))
                        .collect(),
                )
            })
            .collect();
        let mut faults: Vec<String> = calls.is_empty().then(|| "No function was chosen.".into()).into_iter().collect();
        for (name, args) in &calls {
            if !functions.iter().any(|function| function.name == *name) {
                faults.push(format!("There is no function \"{name}\"."));
            } else if let Err(error) = scene.functions.params(name, &scene.scope)?.validate(args).await {
                // What was left out is asked of the person, not of the model.
                let given = error.fields.into_iter().filter(|(field, _)| args.contains_key(field));
                faults.extend(given.map(|(field, fault)| {
                    if turn.schema_only() {
                        format!("{name}: the value of \"{field}\" is not valid.")
                    } else {
                        format!("{name}: {fault}")
                    }
                }));
            }
        }
        if faults.is_empty() {
            return Ok(calls);
        }
        problem = as_data(&faults.join(" "));
        turn.step("Check the arguments").fail(&problem);
    }
    bail!("The model chose no valid call. Use the function's form under Sources. {problem}")
}

async fn describe(turn: &Turn, function: &FunctionInfo, asked: &HashSet<String>) -> anyhow::Result<Vec<String>> {
    let params = turn.scene().functions.params(&function.name, &turn.scene().scope)?;
    // Options that a callback computes may come from the data.
    let settled = if turn.schema_only() { params.fields.clone() } else { params.settle(&Values::new()).await?.fields };
    let line = |(field, declared): (&Field, &Field)| {
        let mut facts = vec![
            format!("{:?}{}", field.kind, if field.shape == params::Shape::List { " list" } else { "" }).to_lowercase(),
        ];
        for (word, value) in [("default", &declared.value), ("from", &field.minimum), ("up to", &field.maximum)] {
            facts.extend((!value.is_null()).then(|| format!("{word} {}", value_text(value))));
        }
        facts.extend((field.required && declared.value.is_null()).then(|| "required".into()));
        if let Some(mut options) = field.options.clone() {
            options.sort_by_key(|choice| {
                std::cmp::Reverse(
                    terms(&format!("{} {}", value_text(&choice.value), choice.label)).intersection(asked).count(),
                )
            });
            let spelled = |choice: &params::Choice| {
                if choice.label == value_text(&choice.value) {
                    choice.label.clone()
                } else {
                    format!("{} = {}", value_text(&choice.value), choice.label)
                }
            };
            facts.push(format!(
                "one of: {}",
                text::some_of(&options.iter().map(spelled).collect::<Vec<_>>(), MOST_OPTIONS)
            ));
        }
        as_data(&format!("  {}: {} ({})", field.name, field.help, facts.join("; ")))
    };
    Ok(std::iter::once(as_data(&format!("{}: {}", function.name, function.description)))
        .chain(settled.iter().zip(&params.fields).map(line))
        .collect())
}

/// Asks the person for the required arguments that the question did not settle.
async fn complete(turn: &Turn, function: &str, args: Values) -> anyhow::Result<Values> {
    let mut params = turn.scene().functions.params(function, &turn.scene().scope)?;
    let Err(error) = params.validate(&args).await else { return Ok(args) };
    params.fields.iter_mut().for_each(|field| field.value = args.get(&field.name).unwrap_or(&field.value).clone());
    let missing: Vec<&String> = error.fields.iter().map(|(field, _)| field).collect();
    let question = format!("To fetch with {function}, I need: {}.", text::some_of(&missing, 10));
    turn.prompt_user(Prompt::over(question, Ok(params), Arc::new(|values| Ok(values.clone())))).await
}

async fn fetch(turn: &Turn, function: &str, args: &Values, fresh: bool) -> anyhow::Result<Table> {
    let scene = turn.scene();
    let spelled: Vec<String> = args.iter().map(|(name, value)| format!("{name} = {}", value_text(value))).collect();
    let step = Arc::new(turn.step(format!("Fetch {function}({})", text::some_of(&spelled, 8))));
    let progress = step.clone();
    match scene
        .functions
        .fetch(function, args, &scene.scope, fresh, move |line| {
            progress.replace(markdown::escape(&text::clip(&line, 300)))
        })
        .await
    {
        Ok(table) => {
            let table = scene.host.keep_table(scene.turn, table).await?;
            step.replace(format!(
                "{} in the table **{}**.",
                text::counted(table.rows.unwrap_or_default(), "row"),
                markdown::escape(&table.name)
            ));
            step.done();
            Ok(table)
        }
        Err(error) => {
            step.fail(&error);
            Err(error.into())
        }
    }
}

pub(crate) async fn fetch_from_form(turn: &Turn, function: &str, args: &Values, fresh: bool) -> anyhow::Result<()> {
    let turn = turn.speaking_as("Source", None);
    let table = fetch(&turn, function, args, fresh).await?;
    if let Some(data) = &table.data {
        turn.show_result(data, None, table.notes.iter().map(|note| note.text.clone()).collect(), Vec::new()).await?;
    }
    let said = turn.send(format!(
        "The table **{}** is ready, with {}.",
        markdown::escape(&table.name),
        text::counted(table.rows.unwrap_or_default(), "row")
    ));
    let catalog =
        candela_engine::Catalog::of([Arc::new(table)].into_iter().chain(turn.scene().visible.tables().iter().cloned()));
    for question in crate::suggestions(turn.engine(), &catalog).await.into_iter().take(2) {
        said.action(&question, &question);
    }
    Ok(())
}
