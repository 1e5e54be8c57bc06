//! Reads one level of a JSON text, and leaves the values in it as they are written.

use crate::{Error, Result, session::values::array_literal::afford_items, text::clip};
use serde::{
    Deserialize, Deserializer,
    de::{MapAccess, Visitor},
};
use serde_json::value::RawValue;
use std::fmt;

/// The text without the space around it, if it is JSON.
pub(super) fn checked(text: &str) -> Result<&str> {
    Ok(read::<&RawValue>(text)?.get())
}

fn read<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T> {
    afford_items(text)?;
    serde_json::from_str(text).map_err(|cause| Error::new(format!("'{}' is not JSON: {cause}.", clip(text, 60))))
}

/// The name that `json_typeof` gives. The text must be checked.
pub(super) fn type_of(json: &str) -> &'static str {
    match json.as_bytes().first() {
        Some(b'{') => "object",
        Some(b'[') => "array",
        Some(b'"') => "string",
        Some(b't' | b'f') => "boolean",
        Some(b'n') => "null",
        _ => "number",
    }
}

/// An array's elements. Other JSON has none.
pub(super) fn elements(text: &str) -> Result<Option<Vec<&str>>> {
    if !text.trim_start().starts_with('[') {
        return checked(text).map(|_| None);
    }
    Ok(Some(read::<Vec<&RawValue>>(text)?.into_iter().map(RawValue::get).collect()))
}

/// An object's keys and values, repeated keys too. Other JSON has none.
pub(super) fn members(text: &str) -> Result<Option<Vec<(String, &str)>>> {
    if !text.trim_start().starts_with('{') {
        return checked(text).map(|_| None);
    }
    Ok(Some(read::<Members>(text)?.0))
}

pub(super) fn member<'a>(text: &'a str, key: &str) -> Result<Option<&'a str>> {
    let members = members(text)?.unwrap_or_default();
    Ok(members.into_iter().rfind(|(name, _)| name == key).map(|(_, value)| value))
}

pub(super) fn element(text: &str, index: i64) -> Result<Option<&str>> {
    let elements = elements(text)?.unwrap_or_default();
    Ok(position(index, elements.len()).map(|position| elements[position]))
}

/// An index counts from 0, or back from the end if it is negative.
pub(super) fn position(index: i64, length: usize) -> Option<usize> {
    let from_start = if index < 0 { index + length as i64 } else { index };
    usize::try_from(from_start).ok().filter(|position| *position < length)
}

/// What `->>` gives: a string without its quotes, no value for `null`, and other JSON as it is.
pub(super) fn as_text(json: &str) -> Result<Option<String>> {
    match type_of(json) {
        "null" => Ok(None),
        "string" => read(json),
        _ => Ok(Some(json.into())),
    }
}

struct Members<'a>(Vec<(String, &'a str)>);

impl<'a> Deserialize<'a> for Members<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Members(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some((key, value)) = map.next_entry::<String, &RawValue>()? {
            self.0.push((key, value.get()));
        }
        Ok(self)
    }
}
