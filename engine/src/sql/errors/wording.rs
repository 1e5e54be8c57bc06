//! Says what DataFusion's message means, and what to write.

use super::{rules::RULES, type_words::in_sql_words, usage::usage};
use crate::text::{clip, listed};
use regex::{Captures, Regex};
use std::sync::LazyLock;

const PLACES: [&str; 6] = ["left", "right", "type", "name", "rest", "value"];
const PREFIXES: [&str; 8] = [
    "Arrow error: ",
    "Cast error: ",
    "Compute error: ",
    "Error during planning: ",
    "Execution error: ",
    "Internal error: ",
    "Invalid argument error: ",
    "Parser error: ",
];

static COMPILED_RULES: LazyLock<Vec<(Regex, &str)>> =
    LazyLock::new(|| RULES.iter().filter_map(|(pattern, message)| Some((compile(pattern)?, *message))).collect());
/// A statistic says itself which argument is wrong, and DataFusion wraps that in words of its own.
static OWN_ADVICE: LazyLock<Option<Regex>> = LazyLock::new(|| {
    Regex::new(r"(Argument \d+ of .+? must be [^.]+|\w+ has the wrong number of arguments\. Write [^.]+)").ok()
});
static WRONG_CALL: LazyLock<Option<Regex>> =
    LazyLock::new(|| compile("matches the given name and argument types '<name>(<type>)'. You might"));
static WRONG_OPERANDS: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let operator = r"[-+*/%<>=!~|&@#^]+|AND|OR|IS (?:NOT )?DISTINCT FROM";
    Regex::new(&format!(r"^Cannot .*?(?:expression|operation) (.+?) ({operator}) (.+?)(?: to valid types|: |$)")).ok()
});
static TABLE_NAME: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(r"__table\d+\.").ok());

/// A pattern is plain text but for its places, and for `^` and `$` at its ends.
fn compile(pattern: &str) -> Option<Regex> {
    let mut source = regex::escape(pattern).replace(r"\^", "^").replace(r"\$", "$");
    for place in PLACES {
        source = source.replace(&format!("<{place}>"), &format!("(?<{place}>.+?)"));
    }
    Regex::new(&format!("(?s){source}")).ok()
}

/// Our sentence for a message, if we have one.
pub(super) fn reworded(message: &str) -> Option<String> {
    if let Some(advice) = OWN_ADVICE.as_ref()?.captures(message) {
        return Some(format!("{}.", &advice[1]));
    }
    if let Some(call) = WRONG_CALL.as_ref()?.captures(&message.replace("()'. You", "(nothing)'. You")) {
        return Some(wrong_call(&call["name"], &in_sql_words(&call["type"])));
    }
    if let Some(operation) = WRONG_OPERANDS.as_ref()?.captures(message) {
        return Some(wrong_operands(&in_sql_words(&operation[1]), &operation[2], &in_sql_words(&operation[3])));
    }
    COMPILED_RULES.iter().find_map(|(regex, sentence)| Some(filled(sentence, &regex.captures(message)?)))
}

/// A message that has no rule, without Arrow's names and Rust's dumps.
pub(super) fn tidied(message: &str) -> String {
    let message = PREFIXES.iter().fold(message.to_string(), |message, prefix| message.replace(prefix, ""));
    let first_line = message.lines().next().unwrap_or_default();
    let before_dump = match first_line.find(" { ") {
        Some(brace) => first_line[..brace].rsplit_once(' ').map_or("", |(before, _)| before).trim_end_matches(':'),
        None => first_line,
    };
    clip(&plain_names(&in_sql_words(before_dump)), 600)
}

fn plain_names(text: &str) -> String {
    TABLE_NAME.as_ref().map_or(text.into(), |regex| regex.replace_all(text, "").into())
}

fn filled(sentence: &str, found: &Captures) -> String {
    let mut sentence = sentence.to_string();
    for place in PLACES {
        let Some(text) = found.name(place).map(|text| text.as_str()) else { continue };
        let text = match place {
            "value" => clip(text, 100),
            _ => clip(&plain_names(&in_sql_words(text)), 200),
        };
        sentence = sentence.replace(&format!("<{place}>"), &text);
    }
    let is_bad_value = found.name("value").is_some();
    let wanted = found.name("type").filter(|_| is_bad_value).map(|name| in_sql_words(name.as_str()));
    sentence + wanted.as_deref().map_or("", value_advice)
}

fn value_advice(wanted: &str) -> &'static str {
    match wanted {
        "date" => " Write it like '2024-03-31', or read it with to_date(x, 'DD/MM/YYYY').",
        "time" => " Write it like '14:30:00'.",
        "boolean" => " Write true or false.",
        _ => " Text that stands beside a number is read as one. TRY_CAST gives null where a cast fails.",
    }
}

fn wrong_call(function: &str, given: &str) -> String {
    let function = match function {
        "make_array" => "ARRAY",
        "array_element" => return format!("A subscript needs an array, and was given ({given})."),
        other => other,
    };
    if listed("coalesce nullif greatest least nvl ARRAY", function) {
        return format!("{function} takes values of one type, and was given ({given}). Cast them to one type.");
    }
    let takes_numbers = usage(function).is_some_and(|usage| usage.contains("(number"));
    let cast = match given.split(',').next() {
        Some("text") if takes_numbers => " Cast text with x::numeric.",
        Some("boolean") if takes_numbers => " Cast a boolean with x::int.",
        Some("interval") if takes_numbers => " extract(epoch FROM x) gives an interval's seconds.",
        Some("date" | "timestamp") if usage(function).is_some_and(|usage| usage.contains("(text")) => {
            " to_char(x, 'YYYY-MM') gives a date as text."
        }
        _ => "",
    };
    format!("{function} does not take ({given}).{}{cast}", usage(function).unwrap_or_default())
}

fn wrong_operands(left: &str, operator: &str, right: &str) -> String {
    let has = |name: &str| left.starts_with(name) || right.starts_with(name);
    let has_number = ["smallint", "integer", "bigint", "real", "double", "numeric"].into_iter().any(has);
    let is_arithmetic = listed("+ - * / %", operator);
    let advice = match operator {
        "AND" | "OR" => "Each side must be true or false, as x <> 0 is.",
        _ if operator.contains('~') => "Cast the value to text.",
        "/" if left == "interval" && right == "interval" => "Write extract(epoch FROM a) / extract(epoch FROM b).",
        "+" | "-" if has_number && (has("time") || has("date")) => "Write x + n * INTERVAL '1 day'.",
        _ if has_number && has("interval") => "Give the number a unit, as in INTERVAL '3 days'.",
        "+" if left == "text" && right == "text" => "Join text with ||, or cast it with x::numeric.",
        _ if is_arithmetic && has("text") => "Cast the text, as in x::numeric or x::date.",
        _ if has_number && has("boolean") => "Compare a boolean with true or false, or cast it with x::int.",
        _ => "Cast one side to the type of the other.",
    };
    format!("There is no operator for {left} {operator} {right}. {advice}")
}

#[cfg(test)]
#[test]
fn every_rule_compiles() {
    assert_eq!(COMPILED_RULES.len(), RULES.len());
}
