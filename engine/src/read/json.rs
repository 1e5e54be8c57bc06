//! JSON and JSON Lines. Values stay raw text until they are typed, so numbers keep every digit.

use super::{
    Job,
    columnar::check_width,
    decode::TextFile,
    grid::{Each, Grid, Row},
    lenient::NonFiniteAsNull,
};
use crate::{Error, Note, Result, refuse, text};
use indexmap::{IndexMap, IndexSet};
use serde::de::{Deserializer as _, Error as _, SeqAccess, Visitor};
use serde_json::value::RawValue;
use std::{
    cell::Cell,
    io::{BufReader, Read},
    rc::Rc,
};

/// A single object has to be held whole; arrays and lines are streamed.
const LARGEST_OBJECT: u64 = 256 << 20;
const RECORD_KEYS: &str = "data results records items rows features value";

type Object<'a> = IndexMap<String, &'a RawValue>;

pub(super) fn is_json(head: &str, extension: &str) -> bool {
    let mut start = head.chars().filter(|c| !c.is_whitespace());
    text::listed("json jsonl ndjson", extension)
        || matches!((start.next(), start.next()), (Some('{'), Some('"' | '}')) | (Some('['), Some('{' | '[' | ']')))
}

pub(super) struct Json<'a> {
    file: TextFile,
    job: &'a Job,
    names: IndexSet<String>,
    /// Whether records are arrays, under a header row.
    positional: bool,
    notes: Vec<Note>,
    count: usize,
    met_non_finite: Rc<Cell<bool>>,
}

fn invalid(error: serde_json::Error) -> Error {
    Error::new(if error.is_io() { error.to_string() } else { format!("this is not valid JSON: {error}.") })
}

fn object(value: &RawValue) -> Option<Object<'_>> {
    value.get().starts_with('{').then(|| serde_json::from_str(value.get()).ok()).flatten()
}

fn array(value: &RawValue) -> Option<Vec<&RawValue>> {
    value.get().starts_with('[').then(|| serde_json::from_str(value.get()).ok()).flatten()
}

/// A cell's text, and whether JSON typed it.
fn cell(value: &RawValue) -> (String, bool) {
    match value.get() {
        "null" => (String::new(), false),
        quoted if quoted.starts_with('"') => {
            (serde_json::from_str(quoted).unwrap_or_else(|_| quoted.into()), quoted.len() == 2)
        }
        nested if nested.contains('\n') => (nested.lines().map(str::trim).collect(), true),
        other => (other.into(), true),
    }
}

impl<'a> Json<'a> {
    pub fn new(file: TextFile, job: &'a Job) -> Self {
        Self {
            file,
            job,
            names: IndexSet::new(),
            positional: false,
            notes: Vec::new(),
            count: 0,
            met_non_finite: Rc::default(),
        }
    }

    fn emit(&mut self, cells: Vec<Option<(String, bool)>>, each: Each<'_>) -> Result<bool> {
        self.count += 1;
        let native = cells.iter().map(|cell| cell.as_ref().is_some_and(|(_, native)| *native)).collect();
        let cells = cells.iter().map(|cell| cell.as_ref().map_or("", |(text, _)| text)).collect();
        each(&mut Row { cells, native, line: self.count, gap: 0 }, self.file.fraction())
    }

    fn record(&mut self, record: &RawValue, each: Each<'_>) -> Result<bool> {
        let mut cells = Vec::new();
        match array(record).filter(|_| self.names.is_empty()) {
            Some(items) => {
                self.positional = true;
                cells.extend(items.into_iter().map(|item| Some(cell(item))));
            }
            None if self.positional => refuse!("record {} is not an array, as those before it are.", self.count + 1),
            None => self.flatten("", record, 0, &mut cells)?,
        }
        self.emit(cells, each)
    }

    fn flatten(
        &mut self,
        path: &str,
        value: &RawValue,
        depth: usize,
        cells: &mut Vec<Option<(String, bool)>>,
    ) -> Result<()> {
        let limit = self.job.engine.limits().json_depth;
        if depth > limit || (value.get().starts_with('[') && depth + nesting(value.get()) > limit) {
            return Err(Error::too_large(format!(
                "record {} is nested deeper than the limit of {limit} levels.",
                self.count + 1
            )));
        }
        if let Some(members) = object(value) {
            let inner = |key: &str| if depth == 0 { key.into() } else { format!("{path}.{key}") };
            return members.iter().try_for_each(|(key, member)| self.flatten(&inner(key), member, depth + 1, cells));
        }
        let mut name = if depth == 0 { "value".into() } else { path.to_string() };
        // A key with a dot can meet a nested one.
        while self.names.get_index_of(&name).is_some_and(|index| cells.get(index).is_some_and(Option::is_some)) {
            name += "_2";
        }
        let index = self.names.insert_full(name).0;
        check_width(&self.job.engine, self.names.len())?;
        cells.resize(cells.len().max(index + 1), None);
        cells[index] = Some(cell(value));
        Ok(())
    }

    /// A whole document that is one object: records under a key, columns of values, or one record.
    fn document(&mut self, document: &RawValue, each: Each<'_>) -> Result<()> {
        let members = object(document).unwrap_or_default();
        let path = self.job.options.records.clone().or_else(|| find_records(&members, 0));
        if let Some(path) = path {
            let step = |value, key| object(value)?.get(key).copied();
            let records =
                members.get(&path).copied().or_else(|| path.split('.').try_fold(document, step)).and_then(array);
            let records = records.ok_or_else(|| Error::new(format!("there is no array of records at \"{path}\".")))?;
            let header =
                members.get("columns").filter(|_| records.first().is_some_and(|first| first.get().starts_with('[')));
            let others: Vec<&String> = members.keys().filter(|key| !path.starts_with(*key)).collect();
            let rest =
                if others.is_empty() { String::new() } else { format!(" Left out: {}.", text::some_of(&others, 8)) };
            self.notes = vec![Note::new(format!("The records are those under \"{path}\".{rest}"))];
            for record in header.copied().into_iter().chain(records) {
                if !self.record(record, each)? {
                    break;
                }
            }
        } else if let Some(columns) = as_columns(&members) {
            check_width(&self.job.engine, members.len())?;
            self.names = members.keys().cloned().collect();
            for row in 0..columns[0].len() {
                if !self.emit(columns.iter().map(|column| Some(cell(column[row]))).collect(), each)? {
                    break;
                }
            }
        } else {
            self.record(document, each)?;
        }
        Ok(())
    }
}

fn nesting(json: &str) -> usize {
    let (mut depth, mut deepest, mut quoted, mut escaped) = (0usize, 0, false, false);
    for byte in json.bytes() {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'"' => quoted = !quoted,
            b'[' | b'{' if !quoted => (depth, deepest) = (depth + 1, deepest.max(depth + 1)),
            b']' | b'}' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    deepest
}

/// The path of the largest array of records, with the usual names first.
fn find_records(members: &Object<'_>, depth: usize) -> Option<String> {
    let holds_records = |key: &str, value: &RawValue| {
        let first = value.get().strip_prefix('[').and_then(|rest| rest.trim_start().chars().next());
        matches!(first, Some('{' | '[')) || (first == Some(']') && text::listed(RECORD_KEYS, key))
    };
    let direct = members
        .iter()
        .filter(|(key, value)| holds_records(key, value))
        .max_by_key(|(key, value)| (text::listed(RECORD_KEYS, key), value.get().len()));
    let nested = || {
        members
            .iter()
            .filter(|_| depth < 3)
            .find_map(|(key, value)| Some(format!("{key}.{}", find_records(&object(value)?, depth + 1)?)))
    };
    direct.map(|(key, _)| key.clone()).or_else(nested)
}

/// `{"a": [1, 2]}`, or pandas' `{"a": {"0": 1, "1": 2}}`.
fn as_columns<'a>(members: &Object<'a>) -> Option<Vec<Vec<&'a RawValue>>> {
    let numbered = |value| {
        object(value)
            .filter(|rows| rows.keys().enumerate().all(|(index, key)| *key == index.to_string()))
            .map(|rows| rows.into_values().collect())
    };
    let columns: Vec<Vec<&RawValue>> =
        members.values().map(|value| array(value).or_else(|| numbered(value))).collect::<Option<_>>()?;
    let length = columns.first()?.len();
    (length > 0 && columns.iter().all(|column| column.len() == length)).then_some(columns)
}

/// Hands over an array's elements one at a time.
struct Elements<F>(F);

impl<'de, F: FnMut(&RawValue) -> bool> Visitor<'de> for Elements<F> {
    type Value = ();

    fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("an array")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut elements: A) -> Result<(), A::Error> {
        while let Some(element) = elements.next_element::<Box<RawValue>>()? {
            if !self.0(&element) {
                return Err(A::Error::custom("stopped"));
            }
        }
        Ok(())
    }
}

impl Grid for Json<'_> {
    fn scan(&mut self, each: Each<'_>) -> Result<()> {
        self.count = 0;
        let mut head = String::new();
        NonFiniteAsNull::new(self.file.head()?.as_bytes(), Rc::default()).read_to_string(&mut head)?;
        let mut lines = head.lines().map(str::trim).filter(|line| !line.is_empty());
        let first = lines.next().unwrap_or_default();
        let in_lines = lines.next().is_some() && serde_json::from_str::<&RawValue>(first).is_ok();
        let text = NonFiniteAsNull::new(BufReader::new(self.file.reader()?), self.met_non_finite.clone());
        let mut parser = serde_json::Deserializer::from_reader(BufReader::new(text));
        if first.starts_with('[') && !in_lines {
            let mut outcome = Ok(true);
            let parsed = parser.deserialize_seq(Elements(|record: &RawValue| {
                outcome = self.record(record, each);
                matches!(outcome, Ok(true))
            }));
            return if outcome? { parsed.and_then(|()| parser.end()).map_err(invalid) } else { Ok(()) };
        }
        if !in_lines && self.file.length > LARGEST_OBJECT {
            return Err(Error::too_large(format!(
                "one JSON object may be {} at most. Use an array or JSON Lines.",
                text::size(LARGEST_OBJECT)
            )));
        }
        let mut values = parser.into_iter::<Box<RawValue>>().peekable();
        while let Some(value) = values.next().transpose().map_err(invalid)? {
            if self.count == 0 && values.peek().is_none() {
                return self.document(&value, each);
            }
            if !self.record(&value, each)? {
                break;
            }
        }
        Ok(())
    }

    fn names(&self) -> Option<Vec<String>> {
        (!self.positional).then(|| self.names.iter().cloned().collect())
    }

    fn notes(&self) -> Vec<Note> {
        let non_finite = self.met_non_finite.get().then(|| Note::new("NaN and Infinity were read as missing."));
        self.notes.iter().cloned().chain(non_finite).collect()
    }
}
