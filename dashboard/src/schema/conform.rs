//! Holds a tree to a schema, reporting every misfit, and mends what is only a looser spelling.
//!
//! A lone value becomes a list of one, and numbers and text are converted to each other. An unknown
//! key is an error where the schema is closed or the key looks misspelt, and otherwise a warning.

use super::type_name;
use crate::{
    report::Report,
    yaml::{MapEntry, Node, Yaml},
};
use candela_engine::{params::value_text, text};
use serde_json::Value;

/// `name` is the key that the node stands under.
pub(crate) fn conform(node: &mut Node, schema: &Value, name: &str, report: &mut Report) {
    // A reference is checked when it has a value, and a query with values in it is whole already.
    if matches!(node.value, Yaml::Dynamic(_) | Yaml::Scalar(Value::Array(_))) {
        return;
    }
    if node.is_null() && json_types(schema).contains(&"null") {
        return;
    }
    let words = allowed_words(schema);
    if !words.is_empty()
        && let Some(given) = node.text()
    {
        if let Some(word) = words.iter().find(|word| word.eq_ignore_ascii_case(&given)) {
            node.value = Yaml::Scalar((*word).into());
        } else {
            let hint = text::suggest(&given, words);
            report.error(node.at, format!("\"{given}\" is not a choice for {name}.{hint}"));
        }
        return;
    }
    if let Some(branch) = choose_branch(node, schema, report) {
        conform(node, branch, name, report);
        return;
    }
    let Some(wanted) = json_types(schema).into_iter().find(|json_type| *json_type != "null") else { return };
    match (wanted, &mut node.value) {
        ("object", Yaml::Map(_)) => conform_map(node, schema, report),
        ("object", Yaml::Scalar(Value::Null)) => {
            node.value = Yaml::Map(Vec::new());
            conform_map(node, schema, report);
        }
        ("array", Yaml::List(members)) => conform_list(members, &schema["items"], name, report),
        ("array", _) => {
            node.value = Yaml::List(vec![node.clone()]);
            conform(node, schema, name, report);
        }
        (_, value) => match convert_scalar(value, wanted, schema["minimum"].as_f64()) {
            Ok(converted) => *value = Yaml::Scalar(converted),
            Err(expected) => report.error(node.at, format!("{name} must be {expected}.")),
        },
    }
}

fn branches(schema: &Value) -> Option<&Vec<Value>> {
    schema["oneOf"].as_array().or(schema["anyOf"].as_array())
}

fn json_types(schema: &Value) -> Vec<&str> {
    match &schema["type"] {
        Value::Array(several) => several.iter().filter_map(Value::as_str).collect(),
        single => Vec::from_iter(single.as_str()),
    }
}

fn allowed_words(schema: &Value) -> Vec<&str> {
    let mut words: Vec<&str> = schema["enum"].as_array().into_iter().flatten().filter_map(Value::as_str).collect();
    words.extend(schema["const"].as_str());
    words.extend(branches(schema).into_iter().flatten().flat_map(allowed_words));
    words
}

/// The branch of the node's `type`, or else the first of its shape.
fn choose_branch<'a>(node: &Node, schema: &'a Value, report: &mut Report) -> Option<&'a Value> {
    let branches = branches(schema)?;
    let Some(type_names) = branches.iter().map(type_name).collect::<Option<Vec<_>>>() else {
        let shape = match &node.value {
            Yaml::Map(_) => "object",
            Yaml::List(_) => "array",
            Yaml::Scalar(Value::Number(_)) => "integer",
            _ => "string",
        };
        return branches.iter().find(|branch| json_types(branch).contains(&shape)).or(branches.first());
    };
    let family = schema["title"].as_str().unwrap_or("component");
    let Some(given) = node.type_name() else {
        report.error(node.at, format!("A {family} needs a type, written out: one of {}.", type_names.join(", ")));
        return None;
    };
    let branch = branches.iter().find(|branch| type_name(branch) == Some(&given));
    if branch.is_none() {
        report.unknown(node.get("type")?.at, &format!("{family} type"), &given, type_names);
    }
    branch
}

fn conform_list(members: &mut Vec<Node>, member_schema: &Value, name: &str, report: &mut Report) {
    if member_schema["type"] == "string" {
        // A variable among the members may hold several.
        for member in std::mem::take(members) {
            match member.value {
                Yaml::List(inner) => members.extend(inner),
                _ => members.push(member),
            }
        }
    }
    for member in members {
        conform(member, member_schema, name, report);
    }
}

fn conform_map(node: &mut Node, schema: &Value, report: &mut Report) {
    let Yaml::Map(entries) = &mut node.value else { return };
    let known_keys: Vec<&str> =
        schema["properties"].as_object().into_iter().flatten().map(|(key, _)| key.as_str()).collect();
    let others = &schema["additionalProperties"];
    let takes_any_key = others.is_object() || *others == true || known_keys.is_empty();
    // A required key that was misspelt is reported once, and not also as missing.
    let mut misspelt = Vec::new();
    for mut entry in std::mem::take(entries) {
        let MapEntry { key, at, node: value } = &mut entry;
        let value_schema = match schema["properties"].get(&*key) {
            Some(property) if value.is_null() && has_type(property) => continue,
            Some(property) => property,
            None if takes_any_key => others,
            None if *others == false || known_keys.iter().any(|known| is_near(key, known)) => {
                misspelt.extend(text::nearest(key, known_keys.iter().copied()));
                report.unknown(*at, "key", key, known_keys.iter().copied());
                continue;
            }
            None => {
                report.warn(*at, format!("\"{key}\" has no effect in Candela."));
                continue;
            }
        };
        conform(value, value_schema, key, report);
        entries.push(entry);
    }
    for key in schema["required"].as_array().into_iter().flatten().filter_map(Value::as_str) {
        if node.get(key).is_none() && !misspelt.contains(&key) {
            report.error(node.at, format!("\"{key}\" is missing here."));
        }
    }
}

/// For such a key, null means that it is not given.
fn has_type(property: &Value) -> bool {
    ["type", "anyOf", "$ref"].iter().any(|keyword| property.get(keyword).is_some())
}

fn is_near(written: &str, known: &str) -> bool {
    written.len() > 3 && strsim::damerau_levenshtein(&written.to_lowercase(), known) <= 1 + written.len() / 8
}

/// The error says what was expected.
fn convert_scalar(value: &Yaml, wanted: &str, minimum: Option<f64>) -> Result<Value, String> {
    let written = match value {
        Yaml::Scalar(value) if !value.is_null() => Some(value_text(value)),
        _ => None,
    };
    let plain = written.as_deref().unwrap_or_default().trim().to_lowercase();
    let is_in_range = |number: &f64| number.is_finite() && minimum.is_none_or(|least| *number >= least);
    let number = plain.parse::<f64>().ok().filter(is_in_range);
    let at_least = minimum.map(|least| format!(", at least {least}")).unwrap_or_default();
    match (wanted, number) {
        ("string", _) => written.map(Value::from).ok_or("text".into()),
        ("boolean", _) if text::listed("true yes on", &plain) => Ok(true.into()),
        ("boolean", _) if text::listed("false no off", &plain) => Ok(false.into()),
        ("boolean", _) => Err("true or false".into()),
        ("integer", Some(whole)) if whole.fract() == 0.0 => Ok((whole as i64).into()),
        ("integer", _) => Err(format!("a whole number{at_least}")),
        ("number", Some(number)) => Ok(number.into()),
        ("number", None) => Err(format!("a number{at_least}")),
        _ => Err("a map of keys to values".into()),
    }
}
