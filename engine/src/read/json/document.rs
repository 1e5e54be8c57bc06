//! Looks into raw JSON: what a value is, and where a document keeps its records.

use crate::text;
use indexmap::IndexMap;
use serde_json::value::RawValue;

/// The keys under which records are usually found.
pub(super) const RECORD_KEYS: &str = "data results records items rows features value";
pub(super) const DEEPEST_RECORDS: usize = 3;

pub(super) type Object<'a> = IndexMap<String, &'a RawValue>;

pub(super) fn as_object(value: &RawValue) -> Option<Object<'_>> {
    if value.get().starts_with('{') { serde_json::from_str(value.get()).ok() } else { None }
}

pub(super) fn as_array(value: &RawValue) -> Option<Vec<&RawValue>> {
    if value.get().starts_with('[') { serde_json::from_str(value.get()).ok() } else { None }
}

/// The value at a dotted path. A key that has the dots in it comes first.
pub(super) fn value_at<'a>(members: &Object<'a>, path: &str) -> Option<&'a RawValue> {
    if let Some(value) = members.get(path) {
        return Some(value);
    }
    let mut keys = path.split('.');
    let mut value = *members.get(keys.next()?)?;
    for key in keys {
        value = *as_object(value)?.get(key)?;
    }
    Some(value)
}

/// How many arrays and objects deep a text goes.
pub(super) fn nesting(json: &str) -> usize {
    let mut depth: usize = 0;
    let mut deepest = 0;
    let mut is_quoted = false;
    let mut is_escaped = false;
    for byte in json.bytes() {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' => is_escaped = true,
            b'"' => is_quoted = !is_quoted,
            b'[' | b'{' if !is_quoted => {
                depth += 1;
                deepest = deepest.max(depth);
            }
            b']' | b'}' if !is_quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    deepest
}

/// The path of the largest array of records, with the usual names first.
pub(super) fn find_records(members: &Object<'_>, depth: usize) -> Option<String> {
    let arrays = members.iter().filter(|(key, value)| holds_records(key, value));
    if let Some((key, _)) = arrays.max_by_key(|(key, value)| (text::listed(RECORD_KEYS, key), value.get().len())) {
        return Some(key.clone());
    }
    if depth >= DEEPEST_RECORDS {
        return None;
    }
    members.iter().find_map(|(key, value)| {
        let inner_path = find_records(&as_object(value)?, depth + 1)?;
        Some(format!("{key}.{inner_path}"))
    })
}

/// The records in `[{"page": 1}, [records]]`, and the place of their array, from 1.
pub(super) fn records_beside_metadata(document: &RawValue) -> Option<(usize, Vec<&RawValue>)> {
    let elements = as_array(document)?;
    let mut arrays = elements.iter().enumerate().filter(|(_, element)| element.get().starts_with('['));
    let (index, array) = arrays.next()?;
    let records = as_array(array)?;
    let are_records = records.iter().all(|record| record.get().starts_with('{'));
    (are_records && elements.len() <= 3 && arrays.next().is_none()).then_some((index + 1, records))
}

/// Whether the start of a file is an array whose first or second element is an array of objects, or an empty one.
pub(super) fn may_have_metadata(head: &str) -> bool {
    let opens_records =
        |text: &str| text.trim_start().strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with(['{', ']']));
    let Some(elements) = head.trim_start().strip_prefix('[') else { return false };
    if opens_records(elements) {
        return true;
    }
    let mut values = serde_json::Deserializer::from_str(elements).into_iter::<&RawValue>();
    let starts_with_object = matches!(values.next(), Some(Ok(first)) if first.get().starts_with('{'));
    starts_with_object && elements[values.byte_offset()..].trim_start().strip_prefix(',').is_some_and(opens_records)
}

fn holds_records(key: &str, value: &RawValue) -> bool {
    let Some(elements) = value.get().strip_prefix('[') else { return false };
    match elements.trim_start().chars().next() {
        Some('{' | '[') => true,
        Some(']') => text::listed(RECORD_KEYS, key),
        _ => false,
    }
}

/// `{"a": [1, 2]}`, or pandas' `{"a": {"0": 1, "1": 2}}`.
pub(super) fn as_columns<'a>(members: &Object<'a>) -> Option<Vec<Vec<&'a RawValue>>> {
    let mut columns = Vec::new();
    for value in members.values() {
        columns.push(as_array(value).or_else(|| numbered_values(value))?);
    }
    let length = columns.first()?.len();
    let are_even = length > 0 && columns.iter().all(|column| column.len() == length);
    are_even.then_some(columns)
}

/// The key of the one member that holds several columns of values, as in `{"daily": {"time": […], "rain": […]}}`.
pub(super) fn find_columns<'a>(members: &'a Object<'_>) -> Option<&'a str> {
    let holds_columns = |value: &RawValue| {
        let columns = as_object(value).and_then(|inner| as_columns(&inner));
        columns.is_some_and(|columns| columns.len() > 1 && columns[0].len() > 1)
    };
    let mut keys = members.iter().filter(|(_, value)| holds_columns(value)).map(|(key, _)| key.as_str());
    keys.next().filter(|_| keys.next().is_none())
}

/// The values of an object whose keys count from 0.
fn numbered_values(value: &RawValue) -> Option<Vec<&RawValue>> {
    let rows = as_object(value)?;
    let is_numbered = rows.keys().enumerate().all(|(index, key)| *key == index.to_string());
    is_numbered.then(|| rows.into_values().collect())
}
