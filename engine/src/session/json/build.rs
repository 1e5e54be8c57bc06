//! The functions that make JSON of other values.

use super::slices;
use crate::{
    Result, refuse,
    session::{
        scalar::{
            Body,
            Parameter::{AnyAsJson, List, TextList},
            Row, Scalar,
        },
        values::json_output::{json_items, quoted},
    },
};

pub(super) fn functions() -> Vec<Scalar> {
    vec![
        Scalar::new("to_json", &[AnyAsJson], Body::Json(|row| Ok(Some(row.text(0).into())))),
        Scalar::new("json_build_array", &[AnyAsJson], Body::Json(build_array)).variadic().taking_nulls_from(0),
        Scalar::new("json_build_object", &[AnyAsJson], Body::Json(build_object)).variadic().taking_nulls_from(0),
        Scalar::new("json_record", &[AnyAsJson], Body::Json(record))
            .variadic()
            .taking_nulls_from(0)
            .written_as("row_to_json"),
        Scalar::new("as_json_list", &[TextList], Body::JsonList(|row| Ok(Some(row.text_list(0).to_vec()))))
            .written_as("array_agg"),
        Scalar::new("json_array_of", &[List], Body::Json(array_of)).written_as("json_agg"),
        Scalar::new("json_object_of", &[List, List], Body::Json(object_of)).written_as("json_object_agg"),
    ]
}

/// Constant arguments are given once for all rows, so many of them can make a row large.
fn arguments(row: &Row) -> Result<Vec<&str>> {
    let positions = 0..row.argument_count();
    let arguments: Vec<&str> = positions.map(|position| row.optional_text(position).unwrap_or("null")).collect();
    row.check_size(arguments.iter().map(|argument| argument.len()).sum())?;
    Ok(arguments)
}

fn build_array(row: &Row) -> Result<Option<String>> {
    Ok(Some(format!("[{}]", arguments(row)?.join(", "))))
}

fn build_object(row: &Row) -> Result<Option<String>> {
    let mut members = Vec::new();
    for pair in arguments(row)?.chunks(2) {
        let [key, value] = pair else { refuse!("json_build_object takes keys and values in pairs: ('a', 1, 'b', 2).") };
        members.push(member(key, value)?);
    }
    Ok(Some(format!("{{{}}}", members.join(", "))))
}

/// The arguments are each column's name and value.
fn record(row: &Row) -> Result<Option<String>> {
    let members: Vec<String> = arguments(row)?.chunks(2).map(|pair| pair.join(":")).collect();
    Ok(Some(format!("{{{}}}", members.join(","))))
}

fn array_of(row: &Row) -> Result<Option<String>> {
    Ok(Some(format!("[{}]", json_items(&row.list(0))?.join(", "))))
}

fn object_of(row: &Row) -> Result<Option<String>> {
    let mut members = Vec::new();
    for (key, value) in json_items(&row.list(0))?.iter().zip(json_items(&row.list(1))?) {
        members.push(member(key, &value)?);
    }
    Ok(Some(format!("{{ {} }}", members.join(", "))))
}

fn member(key: &str, value: &str) -> Result<String> {
    match slices::type_of(key) {
        "string" => Ok(format!("{key} : {value}")),
        "number" | "boolean" => Ok(format!("{} : {value}", quoted(key))),
        other => refuse!("The key of a JSON object must be text or a number, and one is {other}."),
    }
}
