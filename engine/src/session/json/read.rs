//! The functions that look into JSON.

use super::{slices, tree::Jsonb};
use crate::{
    Error, Result,
    session::scalar::{
        Body,
        Parameter::{AnyAsText, Integer, Json, Text, TextList},
        Row, Scalar,
    },
};

type Texts = Option<Vec<Option<String>>>;

pub(super) fn functions() -> Vec<Scalar> {
    vec![
        Scalar::new("as_json", &[Json], Body::Json(as_json)).written_as("A cast to json"),
        Scalar::new("as_jsonb", &[Json], Body::Json(as_jsonb)).written_as("jsonb"),
        Scalar::new("json_sort_key", &[Json], Body::Text(sort_key)).written_as("A comparison of JSON"),
        Scalar::new("json_member", &[Json, Text], Body::Json(|row| owned(member(row)))).written_as("->"),
        Scalar::new("json_member_text", &[Json, Text], Body::Text(|row| as_text(member(row)))).written_as("->>"),
        Scalar::new("json_element", &[Json, Integer], Body::Json(|row| owned(element(row)))).written_as("->"),
        Scalar::new("json_element_text", &[Json, Integer], Body::Text(|row| as_text(element(row)))).written_as("->>"),
        Scalar::new("json_at", &[Json, TextList], Body::Json(|row| owned(at_list(row)))).written_as("#>"),
        Scalar::new("json_at_text", &[Json, TextList], Body::Text(|row| as_text(at_list(row)))).written_as("#>>"),
        Scalar::new("json_extract_path", &[Json, AnyAsText], Body::Json(|row| owned(at_steps(row)))).variadic(),
        Scalar::new("json_extract_path_text", &[Json, AnyAsText], Body::Text(|row| as_text(at_steps(row)))).variadic(),
        Scalar::new("json_holds", &[Json, Json], Body::Boolean(contains)).written_as("@>"),
        Scalar::new("jsonb_exists", &[Json, Text], Body::Boolean(has_key)),
        Scalar::new("jsonb_exists_any", &[Json, TextList], Body::Boolean(has_any_key)),
        Scalar::new("jsonb_exists_all", &[Json, TextList], Body::Boolean(has_all_keys)),
        Scalar::new("json_typeof", &[Json], Body::Text(type_of)),
        Scalar::new("json_array_length", &[Json], Body::Integer(|row| Ok(Some(elements(row)?.len() as i64)))),
        Scalar::new("json_valid", &[Text], Body::Boolean(|row| Ok(Some(slices::checked(row.text(0)).is_ok())))),
        Scalar::new("jsonb_pretty", &[Json], Body::Text(|row| Jsonb::of_argument(row, 0)?.indented(0, row).map(Some))),
        Scalar::new("json_elements_list", &[Json], Body::JsonList(|row| all_owned(elements(row)?)))
            .written_as("json_array_elements"),
        Scalar::new("json_elements_text_list", &[Json], Body::TextList(|row| all_as_text(elements(row)?)))
            .written_as("json_array_elements_text"),
        Scalar::new("json_keys_list", &[Json], Body::TextList(keys)).written_as("json_object_keys"),
        Scalar::new("json_values_list", &[Json], Body::JsonList(|row| all_owned(values(row)?))).written_as("json_each"),
        Scalar::new("json_values_text_list", &[Json], Body::TextList(|row| all_as_text(values(row)?)))
            .written_as("json_each_text"),
    ]
}

fn as_json(row: &Row) -> Result<Option<String>> {
    slices::checked(row.text(0))?;
    Ok(Some(row.text(0).into()))
}

fn as_jsonb(row: &Row) -> Result<Option<String>> {
    Ok(Some(Jsonb::of_argument(row, 0)?.to_string()))
}

fn sort_key(row: &Row) -> Result<Option<String>> {
    Ok(Some(Jsonb::of_argument(row, 0)?.sort_key()))
}

fn owned(found: Result<Option<&str>>) -> Result<Option<String>> {
    Ok(found?.map(String::from))
}

fn as_text(found: Result<Option<&str>>) -> Result<Option<String>> {
    found?.map_or(Ok(None), slices::as_text)
}

fn member(row: &Row) -> Result<Option<&str>> {
    slices::member(row.text(0), row.text(1))
}

fn element(row: &Row) -> Result<Option<&str>> {
    slices::element(row.text(0), row.integer(1))
}

fn at_list(row: &Row) -> Result<Option<&str>> {
    follow(row.text(0), row.text_list(1).iter().map(Option::as_deref))
}

fn at_steps(row: &Row) -> Result<Option<&str>> {
    follow(row.text(0), (1..row.argument_count()).map(|position| row.optional_text(position)))
}

/// A step is a key in an object, and an index in an array.
fn follow<'a>(text: &'a str, steps: impl Iterator<Item = Option<&'a str>>) -> Result<Option<&'a str>> {
    let mut json = slices::checked(text)?;
    for step in steps {
        let Some(step) = step else { return Ok(None) };
        let found = match step.parse() {
            Ok(index) if slices::type_of(json) == "array" => slices::element(json, index)?,
            _ => slices::member(json, step)?,
        };
        let Some(found) = found else { return Ok(None) };
        json = found;
    }
    Ok(Some(json))
}

fn contains(row: &Row) -> Result<Option<bool>> {
    Jsonb::of_argument(row, 0)?.contains(&Jsonb::of_argument(row, 1)?).map(Some)
}

fn has_key(row: &Row) -> Result<Option<bool>> {
    Ok(Some(Jsonb::of_argument(row, 0)?.keys().contains(row.text(1))))
}

fn has_any_key(row: &Row) -> Result<Option<bool>> {
    let json = Jsonb::of_argument(row, 0)?;
    let keys = json.keys();
    Ok(Some(row.text_list(1).iter().flatten().any(|key| keys.contains(key.as_str()))))
}

fn has_all_keys(row: &Row) -> Result<Option<bool>> {
    let json = Jsonb::of_argument(row, 0)?;
    let keys = json.keys();
    Ok(Some(row.text_list(1).iter().flatten().all(|key| keys.contains(key.as_str()))))
}

fn type_of(row: &Row) -> Result<Option<String>> {
    Ok(Some(slices::type_of(slices::checked(row.text(0))?).into()))
}

fn elements(row: &Row) -> Result<Vec<&str>> {
    slices::elements(row.text(0))?.ok_or_else(|| wrong_type(row, "array"))
}

fn values(row: &Row) -> Result<Vec<&str>> {
    let members = slices::members(row.text(0))?.ok_or_else(|| wrong_type(row, "object"))?;
    Ok(members.into_iter().map(|(_, value)| value).collect())
}

fn keys(row: &Row) -> Result<Texts> {
    let members = slices::members(row.text(0))?.ok_or_else(|| wrong_type(row, "object"))?;
    Ok(Some(members.into_iter().map(|(key, _)| Some(key)).collect()))
}

fn wrong_type(row: &Row, wanted: &str) -> Error {
    let found = slices::type_of(row.text(0).trim_start());
    let guard = format!("CASE WHEN json_typeof(x) = '{wanted}' THEN x END");
    Error::new(format!("A JSON {found} is given where an {wanted} is needed. To pass over such rows, give {guard}."))
}

fn all_owned(values: Vec<&str>) -> Result<Texts> {
    Ok(Some(values.into_iter().map(|value| Some(value.into())).collect()))
}

fn all_as_text(values: Vec<&str>) -> Result<Texts> {
    values.into_iter().map(slices::as_text).collect::<Result<_>>().map(Some)
}
