//! JSON objects whose keys are data, such as dates or ids, and not the names of columns.

use super::document::{DEEPEST_RECORDS, Object, RECORD_KEYS, as_array, as_columns, as_object};
use crate::{read::dates, text};
use indexmap::{IndexMap, IndexSet};
use serde_json::value::RawValue;

/// Records, each under its key.
pub(super) struct Keyed<'a> {
    /// The dotted path to the object that holds them. It is empty for the document itself.
    pub path: String,
    pub are_dates: bool,
    pub records: Vec<(String, Record<'a>)>,
}

pub(super) enum Record<'a> {
    Whole(&'a RawValue),
    /// Values that were gathered from several columns.
    Gathered(Object<'a>),
}

impl<'a> Keyed<'a> {
    /// Each member is a record, or an array of records.
    pub fn of(members: &Object<'a>, path: &str) -> Self {
        let mut records = Vec::new();
        for (key, value) in members {
            match as_array(value).filter(|values| values.first().is_some_and(|first| is_object(first))) {
                Some(values) => records.extend(values.into_iter().map(|value| (key.clone(), Record::Whole(value)))),
                None => records.push((key.clone(), Record::Whole(value))),
            }
        }
        Self { path: path.into(), are_dates: are_dates(members), records }
    }

    /// The document itself, if its keys are dates, or ids that are too many to be the parts of one reply.
    pub fn whole(members: &Object<'a>) -> Option<Self> {
        let are_ids = || members.len() > 2 && are_alike(members) && Self::columns_by_date(members).is_none();
        (are_dates(members) || (are_ids() && as_columns(members).is_none())).then(|| Self::of(members, ""))
    }

    /// Columns by date, an object by date further in, or records by id.
    pub fn find(members: &Object<'a>) -> Option<Self> {
        Self::columns_by_date(members)
            .or_else(|| Self::nested(members, "", 0))
            .or_else(|| are_alike(members).then(|| Self::of(members, "")))
    }

    /// `{"open": {"2024-01-01": 1}, "close": {"2024-01-01": 2}}`, as pandas writes a series of days.
    fn columns_by_date(members: &Object<'a>) -> Option<Self> {
        let mut rows: IndexMap<String, Object<'a>> = IndexMap::new();
        for (name, column) in members {
            for (date, value) in as_object(column).filter(are_dates)? {
                if is_object(value) {
                    return None;
                }
                rows.entry(date).or_default().insert(name.clone(), value);
            }
        }
        let records: Vec<_> = rows.into_iter().map(|(date, values)| (date, Record::Gathered(values))).collect();
        (!records.is_empty()).then_some(Self { path: String::new(), are_dates: true, records })
    }

    /// The one member that holds records. Where several do, they are more likely parts of one record.
    fn nested(members: &Object<'a>, path: &str, depth: usize) -> Option<Self> {
        let mut found = Vec::new();
        for (key, value) in members {
            let Some(inner) = as_object(value) else { continue };
            let inner_path = if path.is_empty() { key.clone() } else { format!("{path}.{key}") };
            if are_dates(&inner) || (text::listed(RECORD_KEYS, key) && are_alike(&inner)) {
                found.push(Self::of(&inner, &inner_path));
            } else if depth + 1 < DEEPEST_RECORDS {
                found.extend(Self::nested(&inner, &inner_path, depth + 1));
            }
        }
        if found.len() == 1 { found.pop() } else { None }
    }
}

fn is_object(value: &RawValue) -> bool {
    value.get().starts_with('{')
}

fn are_dates(members: &Object<'_>) -> bool {
    let is_year = |key: &str| key.len() == 4 && key.parse().is_ok_and(|year: u32| (1800..=2100).contains(&year));
    let are_years = members.len() > 1 && members.keys().all(|key| is_year(key));
    are_years || (!members.is_empty() && members.keys().all(|key| dates::parse(key).is_some()))
}

/// Whether the members are objects that hold, on average, most of the keys that any of them has.
fn are_alike(members: &Object<'_>) -> bool {
    let mut distinct_keys = IndexSet::new();
    let mut keys = 0;
    for value in members.values() {
        let Some(record) = as_object(value) else { return false };
        keys += record.len();
        distinct_keys.extend(record.into_keys());
    }
    members.len() > 1 && keys * 5 > distinct_keys.len() * members.len() * 3
}
