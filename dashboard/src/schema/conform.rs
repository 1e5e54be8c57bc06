//! Holds a tree to a schema, reporting every misfit, and mends what is only a looser spelling.
//!
//! A lone value becomes a list of one, and numbers and text are converted to each other. An unknown
//! key is an error where the schema is closed or the key looks misspelt, and otherwise a warning.

use crate::{
    report::Report,
    yaml::{Entry, Node, Yaml},
};
use candela_engine::{params::value_text, text};
use serde_json::Value;

/// `name` is the key that the node stands under.
pub(crate) fn conform(node: &mut Node, schema: &Value, name: &str, report: &mut Report) {
    // A reference is checked when it has a value, and a query with values in it is whole already.
    if matches!(node.value, Yaml::Dynamic(_) | Yaml::Scalar(Value::Array(_))) {
        return;
    }
    let words = allowed_words(schema);
    if let Some(given) = node.text().filter(|_| !words.is_empty()) {
        match words.iter().find(|word| word.eq_ignore_ascii_case(&given)) {
            Some(word) => node.value = Yaml::Scalar((*word).into()),
            None => report
                .error(node.at, format!("\"{given}\" is not a choice for {name}.{}", text::suggest(&given, words))),
        }
        return;
    }
    if let Some(branch) = branches(schema).and_then(|branches| choose(node, schema, branches, report)) {
        return conform(node, branch, name, report);
    }
    let Some(wanted) = types(schema).into_iter().find(|own| *own != "null") else { return };
    match (wanted, &mut node.value) {
        ("object", Yaml::Map(_)) => members(node, schema, report),
        ("object", Yaml::Scalar(Value::Null)) => {
            node.value = Yaml::Map(Vec::new());
            members(node, schema, report);
        }
        ("array", Yaml::List(items)) => {
            if schema["items"]["type"] == "string" {
                // A variable among the items may hold several.
                *items = items
                    .drain(..)
                    .flat_map(|item| if let Yaml::List(inner) = item.value { inner } else { vec![item] })
                    .collect();
            }
            items.iter_mut().for_each(|item| conform(item, &schema["items"], name, report));
        }
        ("array", _) => {
            node.value = Yaml::List(vec![node.clone()]);
            conform(node, schema, name, report);
        }
        (_, value) => match scalar(value, wanted, schema["minimum"].as_f64()) {
            Ok(converted) => *value = Yaml::Scalar(converted),
            Err(expected) => report.error(node.at, format!("{name} must be {expected}.")),
        },
    }
}

fn branches(schema: &Value) -> Option<&Vec<Value>> {
    schema["oneOf"].as_array().or(schema["anyOf"].as_array())
}

fn types(schema: &Value) -> Vec<&str> {
    let several = schema["type"].as_array().into_iter().flatten();
    several.chain([&schema["type"]]).filter_map(Value::as_str).collect()
}

fn allowed_words(schema: &Value) -> Vec<&str> {
    let own = schema["enum"].as_array().into_iter().flatten().chain([&schema["const"]]).filter_map(Value::as_str);
    own.chain(branches(schema).into_iter().flatten().flat_map(allowed_words)).collect()
}

fn tag(branch: &Value) -> Option<&str> {
    branch["properties"]["type"]["const"].as_str()
}

/// The branch of the node's `type`, or else the first of its shape.
fn choose<'a>(node: &Node, schema: &Value, branches: &'a [Value], report: &mut Report) -> Option<&'a Value> {
    let Some(tags) = branches.iter().map(tag).collect::<Option<Vec<_>>>() else {
        let shape = match &node.value {
            Yaml::Map(_) => "object",
            Yaml::List(_) => "array",
            Yaml::Scalar(Value::Number(_)) => "integer",
            _ => "string",
        };
        return branches.iter().find(|branch| types(branch).contains(&shape)).or(branches.first());
    };
    let family = schema["title"].as_str().unwrap_or("component");
    let Some((at, given)) = node.get("type").and_then(|given| Some((given.at, given.text()?))) else {
        report.error(node.at, format!("A {family} needs a type, written out: one of {}.", tags.join(", ")));
        return None;
    };
    let found = branches.iter().find(|branch| tag(branch) == Some(&given));
    if found.is_none() {
        report.unknown(at, &format!("{family} type"), &given, tags);
    }
    found
}

fn members(node: &mut Node, schema: &Value, report: &mut Report) {
    let Yaml::Map(entries) = &mut node.value else { return };
    let known: Vec<&str> =
        schema["properties"].as_object().into_iter().flatten().map(|(key, _)| key.as_str()).collect();
    let others = &schema["additionalProperties"];
    let mut meant = Vec::new();
    entries.retain_mut(|Entry { key, at, node }| {
        match schema["properties"].get(&*key) {
            Some(own) if node.is_null() && ["type", "anyOf", "$ref"].iter().any(|word| own.get(word).is_some()) => {
                return false;
            }
            Some(own) => conform(node, own, key, report),
            None if others.is_object() || *others == true || known.is_empty() => conform(node, others, key, report),
            None => {
                let near = |own: &&str| {
                    key.len() > 3 && strsim::damerau_levenshtein(&key.to_lowercase(), own) <= 1 + key.len() / 8
                };
                if *others == false || known.iter().any(near) {
                    meant.extend(text::nearest(key, known.iter().copied()));
                    report.unknown(*at, "key", key, known.iter().copied());
                } else {
                    report.warn(*at, format!("\"{key}\" has no effect in Candela."));
                }
                return false;
            }
        }
        true
    });
    for key in schema["required"].as_array().into_iter().flatten().filter_map(Value::as_str) {
        if node.get(key).is_none() && !meant.contains(&key) {
            report.error(node.at, format!("\"{key}\" is missing here."));
        }
    }
}

/// The error says what was expected.
fn scalar(value: &Yaml, wanted: &str, minimum: Option<f64>) -> Result<Value, String> {
    let written = match value {
        Yaml::Scalar(value) if !value.is_null() => Some(value_text(value)),
        _ => None,
    };
    let plain = written.as_deref().unwrap_or_default().trim().to_lowercase();
    let number =
        plain.parse::<f64>().ok().filter(|number| number.is_finite() && minimum.is_none_or(|least| *number >= least));
    let at_least = minimum.map(|least| format!(", at least {least}")).unwrap_or_default();
    match wanted {
        "string" => written.map(Value::from).ok_or("text".into()),
        "boolean" if text::listed("true yes on", &plain) => Ok(true.into()),
        "boolean" if text::listed("false no off", &plain) => Ok(false.into()),
        "boolean" => Err("true or false".into()),
        "integer" => number
            .filter(|number| number.fract() == 0.0)
            .map(|whole| (whole as i64).into())
            .ok_or(format!("a whole number{at_least}")),
        "number" => number.map(Value::from).ok_or(format!("a number{at_least}")),
        _ => Err("a map of keys to values".into()),
    }
}
