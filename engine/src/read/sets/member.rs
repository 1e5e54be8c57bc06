//! One file of a set: its table, what it is called there, and what its folders say of its rows.

use crate::{Origin, Table, read::split_name};
use percent_encoding::percent_decode_str;
use std::{
    collections::{HashMap, HashSet},
    path::{Path, PathBuf},
    sync::Arc,
};

/// What Hive and Spark call the folder of the rows that have no value.
const NO_VALUE: &str = "__HIVE_DEFAULT_PARTITION__";

#[derive(Clone)]
pub(in crate::read) struct Member {
    pub table: Arc<Table>,
    /// The file's path from the set's folder.
    pub label: String,
}

impl Member {
    /// `folder` is where the set lies.
    pub fn new(table: &Arc<Table>, folder: &Path) -> Self {
        let path = known_path(table);
        let relative = path.strip_prefix(folder).unwrap_or(&path);
        let parts: Vec<_> = relative.iter().map(|part| part.to_string_lossy()).collect();
        Self { table: table.clone(), label: parts.join("/") }
    }

    /// The keys and values of its `key=value` folders.
    pub fn keys(&self) -> Vec<(String, Option<String>)> {
        let folders = self.label.rsplit_once('/').map_or("", |(folders, _)| folders);
        folders.split('/').filter_map(key_and_value).collect()
    }

    /// Whether its columns are known, and so can be compared.
    pub fn has_columns(&self) -> bool {
        self.table.fault().is_none()
    }
}

/// The path that people know a table's file by. A zip counts as a folder.
pub(super) fn known_path(table: &Table) -> PathBuf {
    let Some(origin) = &table.file else { return table.name.clone().into() };
    let path = if table.origin == Origin::File { origin.path.clone() } else { origin.name.clone().into() };
    if is_in_zip(table) { path.join(&origin.part) } else { path }
}

pub(super) fn is_in_zip(table: &Table) -> bool {
    table.file.as_ref().is_some_and(|origin| split_name(&origin.name).1 == "zip")
}

pub(super) fn key_and_value(folder: &str) -> Option<(String, Option<String>)> {
    let (key, value) = folder.split_once('=').filter(|(key, _)| !key.trim().is_empty())?;
    let decoded = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let value = if value.is_empty() || value == NO_VALUE { None } else { Some(decoded(value)) };
    Some((decoded(key), value))
}

/// A table's column names in lower case. Names that differ only in case are numbered.
pub(super) fn column_keys(table: &Table) -> Vec<String> {
    let mut seen: HashMap<String, usize> = HashMap::new();
    let mut keys = Vec::new();
    for name in table.column_names() {
        let key = name.to_lowercase();
        let count = seen.entry(key.clone()).or_default();
        keys.push(if *count == 0 { key } else { format!("{key}\0{count}") });
        *count += 1;
    }
    keys
}

/// Whether most of the tables have columns that fit each other.
pub(in crate::read) fn have_like_columns(tables: &[Arc<Table>]) -> bool {
    let members: Vec<Member> = tables.iter().map(|table| Member::new(table, Path::new(""))).collect();
    let usual = UsualColumns::of(&members);
    tables.iter().filter(|table| usual.fit(table)).count() * 2 > tables.len()
}

/// The columns that most of a set's files have.
pub(super) struct UsualColumns(HashSet<String>);

impl UsualColumns {
    /// Of columns that are equally usual, those of the earlier file count.
    pub fn of(members: &[Member]) -> Self {
        let mut counts: indexmap::IndexMap<Vec<String>, usize> = indexmap::IndexMap::new();
        for member in members.iter().filter(|member| member.has_columns()) {
            let mut keys = column_keys(&member.table);
            keys.sort();
            *counts.entry(keys).or_default() += 1;
        }
        let shapes: Vec<(Self, usize)> =
            counts.into_iter().take(100).map(|(keys, count)| (Self(keys.into_iter().collect()), count)).collect();
        let support = |shape: &Self, count: usize| {
            let alike = shapes.iter().filter(|(other, _)| shape.is_like(&other.0));
            (alike.map(|(_, count)| count).sum::<usize>(), count)
        };
        let best = shapes.iter().rev().max_by_key(|(shape, count)| support(shape, *count));
        Self(best.map(|(shape, _)| shape.0.clone()).unwrap_or_default())
    }

    /// Whether a table has most of these columns and few others, or differs only by having more or fewer.
    pub fn fit(&self, table: &Table) -> bool {
        self.is_like(&column_keys(table).into_iter().collect())
    }

    pub fn are_those_of(&self, table: &Table) -> bool {
        self.0 == column_keys(table).into_iter().collect()
    }

    fn is_like(&self, other: &HashSet<String>) -> bool {
        let shared = self.0.intersection(other).count();
        let fewer = self.0.len().min(other.len());
        let more = self.0.len().max(other.len());
        shared * 2 > more || (shared == fewer && (shared >= 2 || shared * 2 == more))
    }
}
