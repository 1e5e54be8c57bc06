//! Tells the model of a function and its parameters.

use crate::{fitting::as_data, words::terms};
use candela_engine::{
    functions::FunctionInfo,
    params::{Choice, Field, Params, Shape, value_text},
    text,
};
use serde_json::json;
use std::{cmp::Reverse, collections::HashSet};

const MOST_OPTIONS: usize = 25;

pub(super) fn words_in_common(text: &str, asked: &HashSet<String>) -> usize {
    terms(text).intersection(asked).count()
}

/// `settled` are the fields with the options that were looked up, and `asked` the words of the question.
pub(super) fn function_lines(
    function: &FunctionInfo,
    params: &Params,
    settled: &[Field],
    asked: &HashSet<String>,
) -> Vec<String> {
    let mut lines = vec![as_data(&format!("{}: {}", function.name, function.description))];
    for (field, declared) in settled.iter().zip(&params.fields) {
        let mut facts = plain_facts(field, declared);
        if !field.depends_on.is_empty() {
            let inputs = field.depends_on.join(" and ");
            facts.push(format!("depends on {inputs}, so give the {inputs} that it belongs to"));
        }
        match options_fact(field, settled, asked) {
            Some(options) => facts.push(options),
            None if params.rules.contains_key(&field.name) => facts.push("give its name or its code".into()),
            None => {}
        }
        lines.push(as_data(&format!("  {}: {} ({})", field.name, field.help, facts.join("; "))));
    }
    lines
}

fn plain_facts(field: &Field, declared: &Field) -> Vec<String> {
    let mut kind = value_text(&json!(field.kind));
    if field.shape == Shape::List {
        kind += " list";
    }
    let mut facts = vec![kind];
    for (word, value) in [("default", &declared.value), ("from", &field.minimum), ("up to", &field.maximum)] {
        if !value.is_null() {
            facts.push(format!("{word} {}", value_text(value)));
        }
    }
    if field.required && declared.value.is_null() {
        facts.push("required".into());
    }
    facts
}

/// The options that fit the question best, and the values of other fields for which they hold.
pub(super) fn options_fact(field: &Field, all: &[Field], asked: &HashSet<String>) -> Option<String> {
    let mut spelled: Vec<String> = field.options.as_ref()?.iter().map(spell_option).collect();
    spelled.sort_by_cached_key(|option| Reverse(words_in_common(option, asked)));
    let options = if spelled.is_empty() {
        "no options".into()
    } else {
        format!("one of: {}", text::some_of(&spelled, MOST_OPTIONS))
    };
    let inputs = all.iter().filter(|input| field.depends_on.contains(&input.name));
    let conditions: Vec<String> =
        inputs.map(|input| format!("{} = {}", input.name, value_text(&input.value))).collect();
    if conditions.is_empty() {
        return Some(options);
    }
    Some(format!("only when {}, {options}", conditions.join(" and ")))
}

fn spell_option(choice: &Choice) -> String {
    let value = value_text(&choice.value);
    if choice.label == value { value } else { format!("{value} = {}", choice.label) }
}
