//! Looks into a JSON reply. Values stay raw text, so that numbers keep every digit.

use crate::text;
use indexmap::IndexMap;
use serde_json::value::RawValue;

/// The keys under which records are usually found.
const RECORD_KEYS: &str = "data results records items rows features value";
/// The keys that say something about a reply, in the spelling of [`plain_key`].
const ENVELOPE_KEYS: &str = "error errors errormessage errorcode errordescription message msg code status statuscode \
    detail details success ok reason type title object timestamp requestid documentationurl path url meta metadata \
    links pagination paging count total totalcount page pages perpage pagesize limit offset next previous hasmore \
    odatacontext odatacount";
const DEEPEST_SEARCH: usize = 3;

pub(super) type Object<'a> = IndexMap<String, &'a RawValue>;

pub(super) fn parse(bytes: &[u8]) -> serde_json::Result<&RawValue> {
    serde_json::from_slice(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes))
}

pub(super) fn as_object(value: &RawValue) -> Option<Object<'_>> {
    if value.get().starts_with('{') { serde_json::from_str(value.get()).ok() } else { None }
}

pub(super) fn as_array(value: &RawValue) -> Option<Vec<&RawValue>> {
    if value.get().starts_with('[') { serde_json::from_str(value.get()).ok() } else { None }
}

pub(super) fn as_text(value: &RawValue) -> Option<String> {
    serde_json::from_str(value.get()).ok()
}

/// Whether it is null, false, or an empty text, array or object.
pub(super) fn is_blank(value: &RawValue) -> bool {
    let written = value.get();
    let inside = written.strip_prefix(['[', '{']).map(str::trim_start);
    matches!(written, "null" | "false" | "\"\"") || matches!(inside, Some("]" | "}"))
}

/// Only the letters and digits, in lower case: `@odata.nextLink` is `odatanextlink`.
pub(super) fn plain_key(key: &str) -> String {
    key.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_lowercase()
}

pub(super) fn is_envelope_key(key: &str) -> bool {
    text::listed(ENVELOPE_KEYS, &plain_key(key))
}

pub(super) fn is_record_key(key: &str) -> bool {
    text::listed(RECORD_KEYS, key)
}

/// The value at a dotted path. A key may have dots itself, and in an array `0` is the first element and `-1` the last.
///
/// Where the way leads through a null, that null is the value.
pub(super) fn value_at<'a>(value: &'a RawValue, path: &str) -> Option<&'a RawValue> {
    let path = path.trim_start_matches('.');
    if path.is_empty() || value.get() == "null" {
        return Some(value);
    }
    if let Some(elements) = as_array(value) {
        let (step, rest) = path.split_once('.').unwrap_or((path, ""));
        let index: isize = step.parse().ok()?;
        let position = if index < 0 { elements.len().checked_add_signed(index)? } else { index.unsigned_abs() };
        return value_at(elements.get(position)?, rest);
    }
    let members = as_object(value)?;
    if let Some(member) = members.get(path) {
        return Some(member);
    }
    path.match_indices('.').find_map(|(end, _)| value_at(members.get(&path[..end])?, &path[end..]))
}

/// Every value that is no object, with its dotted path. Arrays are not entered.
pub(super) fn leaves(document: &RawValue) -> Vec<(String, &RawValue)> {
    let mut found = Vec::new();
    collect_leaves(document, "", 0, &mut found);
    found
}

fn collect_leaves<'a>(value: &'a RawValue, path: &str, depth: usize, found: &mut Vec<(String, &'a RawValue)>) {
    let Some(members) = as_object(value) else {
        found.push((path.into(), value));
        return;
    };
    if depth > DEEPEST_SEARCH {
        return;
    }
    for (key, member) in members {
        let member_path = if depth == 0 { key } else { format!("{path}.{key}") };
        collect_leaves(member, &member_path, depth + 1, found);
    }
}

pub(super) fn last_key(path: &str) -> &str {
    path.rsplit('.').next().unwrap_or_default()
}

/// The paths of the arrays that may hold a reply's records. One under a usual key rules out the others.
pub(super) fn record_paths(document: &RawValue) -> Vec<String> {
    let mut paths = Vec::new();
    for (path, value) in leaves(document) {
        if value.get().starts_with('[') && !path.split('.').any(is_envelope_key) {
            paths.push(path);
        }
    }
    if paths.iter().any(|path| is_record_key(last_key(path))) {
        paths.retain(|path| is_record_key(last_key(path)));
    }
    paths
}

/// Whether the reply has a place for records, and none in it.
pub(super) fn is_empty(document: &RawValue, records_path: Option<&str>) -> bool {
    if let Some(path) = records_path.filter(|_| !document.get().starts_with('[')) {
        return value_at(document, path).is_some_and(is_blank);
    }
    let Some(members) = as_object(document) else { return is_blank(document) };
    let has_empty_array = members.values().any(|value| value.get().starts_with('[') && is_blank(value));
    let holds_no_records = |(key, value): (&String, &&RawValue)| {
        if value.get().starts_with('[') { is_blank(value) } else { is_envelope_key(key) }
    };
    has_empty_array && members.iter().all(holds_no_records)
}
