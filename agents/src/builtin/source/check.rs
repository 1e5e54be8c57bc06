//! Checks a call that the model chose, and tells the model's faults from those of a lookup.

use super::describe::options_fact;
use crate::turn::Turn;
use anyhow::bail;
use candela_engine::{
    Values,
    params::{Checked, Choice, Field, Params, ProblemKind, value_text},
};
use futures::future::join_all;
use std::{collections::HashSet, time::Duration};

/// The most values of another parameter among which a value's home is searched for.
const MOST_SEARCHED: usize = 12;
const SEARCH_TIME: Duration = Duration::from_secs(10);

pub(super) struct ChosenCall {
    pub function: String,
    /// The function's name as people see it.
    pub label: String,
    /// Its form, which remembers the options that have been looked up.
    pub params: Params,
    pub args: Values,
}

/// What the model has to correct. What it left out is asked of the person, and a failed lookup ends the step.
pub(super) async fn faults(turn: &Turn, call: &mut ChosenCall, asked: &HashSet<String>) -> anyhow::Result<Vec<String>> {
    let mut checked = call.params.check(&call.args).await?;
    if let Some((input, choice)) = find_home(call, &checked).await {
        turn.step(format!("Take {} as {}, the only one that fits", choice.label, input.label)).done();
        call.args.insert(input.name, choice.value);
        checked = call.params.check(&call.args).await?;
    }
    let mut faults = Vec::new();
    for (name, problem) in &checked.problems {
        let field = checked.fields.iter().find(|field| field.name == *name);
        if problem.kind == ProblemKind::LookupFailed
            && let Some(field) = field
        {
            let cause = field.error.as_deref().unwrap_or_default();
            bail!("{} cannot be fetched, as the options for {} could not be loaded: {cause}", call.label, field.label);
        }
        if !call.args.contains_key(name) {
            continue;
        }
        let sends_values = turn.gate().sends_values();
        let mut fault = if sends_values {
            format!("{}: {}", call.function, problem.sentence)
        } else {
            format!("{}: the value of \"{name}\" is not valid.", call.function)
        };
        if let Some(field) = field.filter(|field| !field.depends_on.is_empty()) {
            let inputs = field.depends_on.join(" and ");
            fault += &format!(" It depends on {inputs}, so give the {inputs} that it belongs to.");
        }
        if let Some(options) = field.and_then(|field| options_fact(field, &checked.fields, asked))
            && sends_values
        {
            fault += &format!(" ({options})");
        }
        faults.push(fault);
    }
    Ok(faults)
}

/// "Oslo" is no town of the default country. If the model named none, this finds the one country that has it.
async fn find_home(call: &ChosenCall, checked: &Checked) -> Option<(Field, Choice)> {
    let is_not_offered = |field: &&Field| {
        let is_invalid = checked.problems.get(&field.name).is_some_and(|problem| problem.kind == ProblemKind::Invalid);
        is_invalid && field.options.is_some() && !field.depends_on.is_empty() && call.args.contains_key(&field.name)
    };
    let stray = checked.fields.iter().find(is_not_offered)?;
    let is_left_out = |input: &&Field| stray.depends_on.contains(&input.name) && !call.args.contains_key(&input.name);
    let input = checked.fields.iter().filter(is_left_out).find(|input| input.options.is_some())?;
    let choices = input.options.as_ref().filter(|choices| choices.len() <= MOST_SEARCHED)?;

    let params = call.params.clone().waiting_at_most(SEARCH_TIME);
    let mut searches = Vec::new();
    for choice in choices.iter().filter(|choice| value_text(&choice.value) != value_text(&input.value)) {
        let mut args = call.args.clone();
        args.insert(input.name.clone(), choice.value.clone());
        searches.push(if_offered(&params, args, &stray.name, choice));
    }
    let homes: Vec<&Choice> = join_all(searches).await.into_iter().flatten().collect();
    match homes[..] {
        [home] => Some((input.clone(), home.clone())),
        _ => None,
    }
}

/// The choice, if the named field takes its value with these arguments.
async fn if_offered<'a>(params: &Params, args: Values, name: &str, choice: &'a Choice) -> Option<&'a Choice> {
    let checked = params.check(&args).await.ok()?;
    let is_checked = checked.fields.iter().any(|field| field.name == name && field.enabled);
    (is_checked && !checked.problems.contains_key(name)).then_some(choice)
}
