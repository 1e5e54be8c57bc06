//! Reads a YAML document as JSON.
//!
//! Deserializing it would refuse the numbers past 64 bits that some documents have as bounds, and turn the code 1.10
//! into 1.1.

use crate::{Error, ErrorKind, Result, Values, params::value_text, refuse};
use saphyr_parser::{Event, Parser, ScalarStyle, StrInput};
use serde_json::{Number, Value};
use std::collections::HashMap;

const DEEPEST: usize = 128;
/// Aliases of aliases grow exponentially.
const MOST_NODES: usize = 10_000_000;

struct Reader<'a> {
    parser: Parser<'a, StrInput<'a>>,
    /// Each anchor's value, and its number of nodes.
    anchors: HashMap<usize, (Value, usize)>,
    node_count: usize,
}

pub(super) fn parse(text: &str) -> Result<Value> {
    let mut reader = Reader { parser: Parser::new_from_str(text), anchors: HashMap::new(), node_count: 0 };
    loop {
        match reader.event()? {
            Event::DocumentStart(_) => return Ok(reader.node(0)?.unwrap_or_default()),
            Event::StreamEnd => return Ok(Value::Null),
            _ => {}
        }
    }
}

impl<'a> Reader<'a> {
    fn event(&mut self) -> Result<Event<'a>> {
        match self.parser.next_event() {
            Some(Ok((event, _))) => Ok(event),
            Some(Err(error)) => {
                let message =
                    format!("this is neither JSON nor YAML: {}, on line {}.", error.info(), error.marker().line());
                Err(Error::of_kind(ErrorKind::Invalid, message))
            }
            None => Ok(Event::StreamEnd),
        }
    }

    /// `None` at the end of a list or map.
    fn node(&mut self, depth: usize) -> Result<Option<Value>> {
        let count_before = self.node_count;
        self.node_count += 1;
        if depth > DEEPEST || self.node_count > MOST_NODES {
            refuse!(Limit, "it is too large, or nested too deeply.");
        }
        let (value, anchor) = match self.event()? {
            Event::Alias(anchor) => {
                let Some((value, count)) = self.anchors.get(&anchor) else {
                    refuse!(Invalid, "an anchor holds itself.")
                };
                self.node_count += count;
                return Ok(Some(value.clone()));
            }
            Event::Scalar(text, ScalarStyle::Plain, anchor, None) => (plain_scalar(&text), anchor),
            Event::Scalar(text, _, anchor, _) => (text.into_owned().into(), anchor),
            Event::SequenceStart(anchor, _) => (self.list(depth + 1)?, anchor),
            Event::MappingStart(anchor, _) => (self.map(depth + 1)?, anchor),
            _ => return Ok(None),
        };
        if anchor > 0 {
            self.anchors.insert(anchor, (value.clone(), self.node_count - count_before));
        }
        Ok(Some(value))
    }

    fn list(&mut self, depth: usize) -> Result<Value> {
        let mut elements = Vec::new();
        while let Some(element) = self.node(depth)? {
            elements.push(element);
        }
        Ok(elements.into())
    }

    fn map(&mut self, depth: usize) -> Result<Value> {
        let mut members = Values::new();
        while let Some(key) = self.node(depth)? {
            let value = self.node(depth)?.unwrap_or_default();
            if key != "<<" {
                members.insert(value_text(&key), value);
                continue;
            }
            let merged = value.as_array().map_or(std::slice::from_ref(&value), Vec::as_slice);
            for (name, member) in merged.iter().filter_map(Value::as_object).flatten() {
                members.entry(name).or_insert_with(|| member.clone());
            }
        }
        Ok(members.into())
    }
}

/// A number that would be written otherwise stays text, until its field says that it is a number.
fn plain_scalar(text: &str) -> Value {
    match text {
        "" | "~" | "null" | "Null" | "NULL" => Value::Null,
        "true" | "True" | "TRUE" => true.into(),
        "false" | "False" | "FALSE" => false.into(),
        _ => match text.parse::<Number>() {
            Ok(number) if number.to_string() == text => number.into(),
            _ => text.into(),
        },
    }
}
