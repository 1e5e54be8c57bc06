//! JSON and JSON Lines. Values stay raw text until they are typed, so numbers keep every digit.

use super::{
    Job,
    columnar::check_width,
    decode::TextFile,
    grid::{Grid, Row, RowVisitor},
    json_document::{Object, as_array, as_columns, as_object, find_records, nesting, value_at},
    lenient::NonFiniteAsNull,
};
use crate::{Error, Note, Result, refuse, text};
use indexmap::IndexSet;
use serde::de::{Deserializer as _, Error as _, SeqAccess, Visitor};
use serde_json::value::RawValue;
use std::{
    cell::Cell,
    io::{BufReader, Read},
    rc::Rc,
};

/// A single object has to be held whole; arrays and lines are streamed.
const LARGEST_OBJECT: u64 = 256 << 20;

type Parser<R> = serde_json::Deserializer<serde_json::de::IoRead<R>>;

pub(super) fn is_json(head: &str, extension: &str) -> bool {
    let start: Vec<char> = head.chars().filter(|c| !c.is_whitespace()).take(2).collect();
    text::listed("json jsonl ndjson", extension) || matches!(start[..], ['{', '"' | '}'] | ['[', '{' | '[' | ']'])
}

pub(super) struct Json<'a> {
    file: TextFile,
    job: &'a Job,
    names: IndexSet<String>,
    /// Whether records are arrays, under a header row.
    positional: bool,
    notes: Vec<Note>,
    records_read: usize,
    met_non_finite: Rc<Cell<bool>>,
}

fn invalid(error: serde_json::Error) -> Error {
    let message = if error.is_io() { error.to_string() } else { format!("this is not valid JSON: {error}.") };
    Error::new(message).caused_by(error)
}

#[derive(Clone)]
struct JsonCell {
    text: String,
    /// Whether JSON typed it: anything but null and a text with something in it.
    is_native: bool,
}

impl JsonCell {
    fn new(value: &RawValue) -> Self {
        match value.get() {
            "null" => Self { text: String::new(), is_native: false },
            quoted if quoted.starts_with('"') => {
                let text = serde_json::from_str(quoted).unwrap_or_else(|_| quoted.into());
                Self { text, is_native: quoted == "\"\"" }
            }
            nested if nested.contains('\n') => Self { text: nested.lines().map(str::trim).collect(), is_native: true },
            other => Self { text: other.into(), is_native: true },
        }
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
            records_read: 0,
            met_non_finite: Rc::default(),
        }
    }

    /// Returns whether to go on.
    fn visit_cells(&mut self, cells: &[Option<JsonCell>], visit: RowVisitor<'_>) -> Result<bool> {
        self.records_read += 1;
        let mut row = Row {
            cells: cells.iter().map(|cell| cell.as_ref().map_or("", |cell| &cell.text)).collect(),
            native: cells.iter().map(|cell| cell.as_ref().is_some_and(|cell| cell.is_native)).collect(),
            line: self.records_read,
            gap: 0,
        };
        visit(&mut row, self.file.fraction())
    }

    /// Returns whether to go on.
    fn visit_record(&mut self, record: &RawValue, visit: RowVisitor<'_>) -> Result<bool> {
        let mut cells = Vec::new();
        if self.names.is_empty()
            && let Some(values) = as_array(record)
        {
            self.positional = true;
            cells.extend(values.into_iter().map(|value| Some(JsonCell::new(value))));
        } else if self.positional {
            refuse!("record {} is not an array, as those before it are.", self.records_read + 1);
        } else {
            self.flatten("", record, 0, &mut cells)?;
        }
        self.visit_cells(&cells, visit)
    }

    /// Puts each value of a record in the column that is named after its path.
    fn flatten(&mut self, path: &str, value: &RawValue, depth: usize, cells: &mut Vec<Option<JsonCell>>) -> Result<()> {
        let limit = self.job.engine.limits().json_depth;
        if depth > limit || (value.get().starts_with('[') && depth + nesting(value.get()) > limit) {
            return Err(Error::too_large(format!(
                "record {} is nested deeper than the limit of {limit} levels.",
                self.records_read + 1
            )));
        }
        if let Some(members) = as_object(value) {
            for (key, member) in members {
                let member_path = if depth == 0 { key } else { format!("{path}.{key}") };
                self.flatten(&member_path, member, depth + 1, cells)?;
            }
            return Ok(());
        }
        let mut name = if depth == 0 { "value".into() } else { path.to_string() };
        // A key with a dot can meet a nested one.
        let is_filled = |index: usize| matches!(cells.get(index), Some(Some(_)));
        while self.names.get_index_of(&name).is_some_and(is_filled) {
            name += "_2";
        }
        let (index, _) = self.names.insert_full(name);
        check_width(&self.job.engine, self.names.len())?;
        cells.resize(cells.len().max(index + 1), None);
        cells[index] = Some(JsonCell::new(value));
        Ok(())
    }

    /// A whole document that is one object: records under a key, columns of values, or one record.
    fn visit_document(&mut self, document: &RawValue, visit: RowVisitor<'_>) -> Result<()> {
        let members = as_object(document).unwrap_or_default();
        if let Some(path) = self.job.options.records.clone().or_else(|| find_records(&members, 0)) {
            return self.visit_records_at(&members, &path, visit);
        }
        let Some(columns) = as_columns(&members) else {
            self.visit_record(document, visit)?;
            return Ok(());
        };
        check_width(&self.job.engine, members.len())?;
        self.names = members.keys().cloned().collect();
        for row in 0..columns[0].len() {
            let cells: Vec<_> = columns.iter().map(|column| Some(JsonCell::new(column[row]))).collect();
            if !self.visit_cells(&cells, visit)? {
                break;
            }
        }
        Ok(())
    }

    fn visit_records_at(&mut self, members: &Object<'_>, path: &str, visit: RowVisitor<'_>) -> Result<()> {
        let Some(mut records) = value_at(members, path).and_then(as_array) else {
            refuse!("there is no array of records at \"{path}\".");
        };
        let records_are_arrays = records.first().is_some_and(|first| first.get().starts_with('['));
        if records_are_arrays && let Some(header) = members.get("columns") {
            records.insert(0, header);
        }
        let mut note = format!("The records are those under \"{path}\".");
        let other_keys: Vec<&String> = members.keys().filter(|key| !path.starts_with(*key)).collect();
        if !other_keys.is_empty() {
            note += &format!(" Left out: {}.", text::some_of(&other_keys, 8));
        }
        self.notes = vec![Note::new(note)];
        for record in records {
            if !self.visit_record(record, visit)? {
                break;
            }
        }
        Ok(())
    }

    /// Streams the records of a file that is one array.
    fn scan_array(&mut self, mut parser: Parser<impl Read>, visit: RowVisitor<'_>) -> Result<()> {
        let mut go_on = Ok(true);
        let parsed = parser.deserialize_seq(ElementVisitor(|record: &RawValue| {
            go_on = self.visit_record(record, visit);
            matches!(go_on, Ok(true))
        }));
        if !go_on? {
            return Ok(());
        }
        parsed.map_err(invalid)?;
        parser.end().map_err(invalid)
    }

    /// Streams a file of several values, each a record. A lone value is a document.
    fn scan_values(&mut self, parser: Parser<impl Read>, visit: RowVisitor<'_>) -> Result<()> {
        let mut values = parser.into_iter::<Box<RawValue>>().peekable();
        while let Some(value) = values.next() {
            let value = value.map_err(invalid)?;
            if self.records_read == 0 && values.peek().is_none() {
                return self.visit_document(&value, visit);
            }
            if !self.visit_record(&value, visit)? {
                break;
            }
        }
        Ok(())
    }
}

/// Hands over an array's elements one at a time, for as long as the function returns true.
struct ElementVisitor<F>(F);

impl<'de, F: FnMut(&RawValue) -> bool> Visitor<'de> for ElementVisitor<F> {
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
    fn scan(&mut self, visit: RowVisitor<'_>) -> Result<()> {
        self.records_read = 0;
        let mut head = String::new();
        NonFiniteAsNull::new(self.file.head()?.as_bytes(), Rc::default()).read_to_string(&mut head)?;
        let mut lines = head.lines().map(str::trim).filter(|line| !line.is_empty());
        let first_line = lines.next().unwrap_or_default();
        let is_json_lines = lines.next().is_some() && serde_json::from_str::<&RawValue>(first_line).is_ok();

        let text = NonFiniteAsNull::new(BufReader::new(self.file.reader()?), self.met_non_finite.clone());
        let parser = serde_json::Deserializer::from_reader(BufReader::new(text));
        if !is_json_lines && first_line.starts_with('[') {
            return self.scan_array(parser, visit);
        }
        if !is_json_lines && self.file.length > LARGEST_OBJECT {
            return Err(Error::too_large(format!(
                "one JSON object may be {} at most. Use an array or JSON Lines.",
                text::size(LARGEST_OBJECT)
            )));
        }
        self.scan_values(parser, visit)
    }

    fn names(&self) -> Option<Vec<String>> {
        if self.positional { None } else { Some(self.names.iter().cloned().collect()) }
    }

    fn has_decimal_points(&self) -> bool {
        true
    }

    fn notes(&self) -> Vec<Note> {
        let mut notes = self.notes.clone();
        if self.met_non_finite.get() {
            notes.push(Note::new("NaN and Infinity were read as missing."));
        }
        notes
    }
}
