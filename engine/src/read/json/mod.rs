//! JSON and JSON Lines. Values stay raw text until they are typed, so numbers keep every digit.

mod document;
mod elements;
mod keyed;
mod lenient;
mod shapes;

use super::{
    Job,
    columnar::check_width,
    decode::TextFile,
    grid::{Grid, Row, RowVisitor},
};
use crate::{Error, Note, Result, refuse, text};
use document::{as_array, as_object, may_have_metadata, nesting};
use elements::ElementVisitor;
use indexmap::IndexSet;
use lenient::NonFiniteAsNull;
use serde::de::{Deserialize, Deserializer as _};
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
    text::listed("json jsonl ndjson geojson", extension)
        || matches!(start[..], ['{', '"' | '}'] | ['[', '{' | '[' | ']'])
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
    /// Whether the records were found in a way that the first release did not know.
    has_new_shape: bool,
}

fn invalid(error: serde_json::Error) -> Error {
    let message = if error.is_io() {
        error.to_string()
    } else if error.is_eof() {
        format!("the JSON stops before its end, on line {}. The file may have been cut off.", error.line())
    } else {
        format!("this is not valid JSON: {error}.")
    };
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
            has_new_shape: false,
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
            let value = match value {
                Err(error) if error.is_eof() && self.records_read > 0 => {
                    self.notes = vec![Note::new(format!(
                        "The file stops in the middle of record {}, so it may have been cut off. \
                         That record was left out, and later ones may be missing.",
                        self.records_read + 1
                    ))];
                    break;
                }
                other => other.map_err(invalid)?,
            };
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

impl Grid for Json<'_> {
    fn scan(&mut self, visit: RowVisitor<'_>) -> Result<()> {
        self.records_read = 0;
        let mut head = String::new();
        NonFiniteAsNull::new(self.file.head()?.as_bytes(), Rc::default()).read_to_string(&mut head)?;
        let mut lines = head.lines().map(str::trim).filter(|line| !line.is_empty());
        let first_line = lines.next().unwrap_or_default();
        let is_json_lines = lines.next().is_some() && serde_json::from_str::<&RawValue>(first_line).is_ok();

        let text = NonFiniteAsNull::new(BufReader::new(self.file.reader()?), self.met_non_finite.clone());
        let mut parser = serde_json::Deserializer::from_reader(BufReader::new(text));
        if !is_json_lines && first_line.starts_with('[') {
            if !self.job.options.as_released && self.file.length <= LARGEST_OBJECT && may_have_metadata(&head) {
                let document = Box::<RawValue>::deserialize(&mut parser).map_err(invalid)?;
                parser.end().map_err(invalid)?;
                return self.visit_outer_array(&document, visit);
            }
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

    fn was_shaped_otherwise(&self) -> bool {
        self.has_new_shape
    }

    fn has_decimal_points(&self) -> bool {
        true
    }

    fn notes(&self) -> Vec<Note> {
        let mut notes = [self.file.notes(), self.notes.clone()].concat();
        if self.met_non_finite.get() {
            notes.push(Note::new("NaN and Infinity were read as missing."));
        }
        notes
    }
}
