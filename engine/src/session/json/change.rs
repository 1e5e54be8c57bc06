//! The functions that give a changed copy of JSON.

use super::{
    slices,
    tree::{Jsonb, Key},
};
use crate::{
    Result, refuse,
    session::{
        scalar::{
            Body,
            Parameter::{Boolean, Integer, Json, Text, TextList},
            Row, Scalar,
        },
        values::json_output::quoted,
    },
};
use std::collections::HashSet;

pub(super) fn functions() -> Vec<Scalar> {
    vec![
        Scalar::new("jsonb_concat", &[Json, Json], Body::Json(concatenate)),
        Scalar::new("json_without_key", &[Json, Text], Body::Json(|row| without_keys(row, &[row.text(1)].into())))
            .written_as("-"),
        Scalar::new("json_without_keys", &[Json, TextList], Body::Json(without_listed_keys)).written_as("-"),
        Scalar::new("json_without_element", &[Json, Integer], Body::Json(without_element)).written_as("-"),
        Scalar::new("jsonb_delete_path", &[Json, TextList], Body::Json(without_path)),
        Scalar::new("jsonb_set", &[Json, TextList, Json, Boolean], Body::Json(set)).requiring(3),
        Scalar::new("json_strip_nulls", &[Json], Body::Json(strip_nulls)),
    ]
}

fn concatenate(row: &Row) -> Result<Option<String>> {
    let joined = match (Jsonb::of_argument(row, 0)?, Jsonb::of_argument(row, 1)?) {
        (Jsonb::Object(mut members), Jsonb::Object(more)) => {
            members.extend(more);
            Jsonb::Object(members)
        }
        (first, second) => Jsonb::Array(into_elements(first).into_iter().chain(into_elements(second)).collect()),
    };
    Ok(Some(joined.to_string()))
}

fn into_elements(json: Jsonb) -> Vec<Jsonb> {
    match json {
        Jsonb::Array(elements) => elements,
        other => vec![other],
    }
}

fn container(row: &Row) -> Result<Jsonb> {
    let json = Jsonb::of_argument(row, 0)?;
    if json.is_scalar() {
        refuse!(
            "Only a JSON object or array has parts to change. To compute with a value, write (x ->> 'key')::numeric."
        );
    }
    Ok(json)
}

fn without_listed_keys(row: &Row) -> Result<Option<String>> {
    let keys: HashSet<&str> = row.text_list(1).iter().filter_map(Option::as_deref).collect();
    without_keys(row, &keys)
}

fn without_keys(row: &Row, keys: &HashSet<&str>) -> Result<Option<String>> {
    let mut json = container(row)?;
    match &mut json {
        Jsonb::Object(members) => members.retain(|key, _| !keys.contains(key.name.as_str())),
        Jsonb::Array(elements) => {
            elements.retain(|element| !matches!(element, Jsonb::String(text) if keys.contains(text.as_str())));
        }
        _ => {}
    }
    Ok(Some(json.to_string()))
}

fn without_element(row: &Row) -> Result<Option<String>> {
    let Jsonb::Array(mut elements) = container(row)? else { refuse!("A JSON object has keys, and no index.") };
    if let Some(position) = slices::position(row.integer(1), elements.len()) {
        elements.remove(position);
    }
    Ok(Some(Jsonb::Array(elements).to_string()))
}

fn without_path(row: &Row) -> Result<Option<String>> {
    let mut json = container(row)?;
    match parent_at(&mut json, row.text_list(1))? {
        Some((Jsonb::Object(members), step)) => {
            members.remove(&Key::new(step));
        }
        Some((Jsonb::Array(elements), step)) => {
            if let Some(position) = slices::position(index_of(step)?, elements.len()) {
                elements.remove(position);
            }
        }
        _ => {}
    }
    Ok(Some(json.to_string()))
}

fn set(row: &Row) -> Result<Option<String>> {
    let mut json = container(row)?;
    let value = Jsonb::of_argument(row, 2)?;
    let may_add = row.optional_integer(3) != Some(0);
    match parent_at(&mut json, row.text_list(1))? {
        Some((Jsonb::Object(members), step)) if may_add || members.contains_key(&Key::new(step)) => {
            members.insert(Key::new(step), value);
        }
        Some((Jsonb::Array(elements), step)) => {
            let index = index_of(step)?;
            match slices::position(index, elements.len()) {
                Some(position) => elements[position] = value,
                None if may_add => elements.insert(if index < 0 { 0 } else { elements.len() }, value),
                None => {}
            }
        }
        _ => {}
    }
    Ok(Some(json.to_string()))
}

/// What all steps of a path but the last lead to, and that last step.
fn parent_at<'a>(mut json: &'a mut Jsonb, path: &'a [Option<String>]) -> Result<Option<(&'a mut Jsonb, &'a str)>> {
    let steps: Option<Vec<&str>> = path.iter().map(Option::as_deref).collect();
    let Some(mut steps) = steps else { refuse!("A step of a JSON path is null.") };
    let Some(last) = steps.pop() else { return Ok(None) };
    for step in steps {
        let child = match json {
            Jsonb::Object(members) => members.get_mut(&Key::new(step)),
            Jsonb::Array(elements) => {
                slices::position(index_of(step)?, elements.len()).map(|position| &mut elements[position])
            }
            _ => None,
        };
        let Some(child) = child else { return Ok(None) };
        json = child;
    }
    Ok(Some((json, last)))
}

fn index_of(step: &str) -> Result<i64> {
    let Ok(index) = step.parse() else { refuse!("A JSON array takes an index, and '{step}' is none.") };
    Ok(index)
}

fn strip_nulls(row: &Row) -> Result<Option<String>> {
    // This bounds the depth.
    Jsonb::of_argument(row, 0)?;
    without_nulls(slices::checked(row.text(0))?).map(Some)
}

fn without_nulls(json: &str) -> Result<String> {
    if let Some(elements) = slices::elements(json)? {
        let elements: Vec<String> = elements.into_iter().map(without_nulls).collect::<Result<_>>()?;
        return Ok(format!("[{}]", elements.join(",")));
    }
    let Some(members) = slices::members(json)? else { return Ok(json.into()) };
    let mut kept = Vec::new();
    for (key, value) in members {
        if value != "null" {
            kept.push(format!("{}:{}", quoted(&key), without_nulls(value)?));
        }
    }
    Ok(format!("{{{}}}", kept.join(",")))
}
