//! From text to the tree, with anchors and merge keys resolved.

use super::{
    MapEntry, Node, Position, Yaml,
    template::{Masks, names_a_source},
};
use crate::report::Report;
use saphyr_parser::{Event, Marker, Parser, ScalarStyle, StrInput};
use serde_json::Value;
use std::collections::HashMap;

const DEEPEST: usize = 48;
/// Aliases of aliases grow exponentially.
const MOST_NODES: usize = 200_000;

struct Mistake {
    at: Position,
    message: String,
}

impl Mistake {
    fn new(at: Position, message: impl Into<String>) -> Self {
        Self { at, message: message.into() }
    }
}

/// A tree, and the mistakes that did not stop the reading.
struct Document {
    root: Node,
    mistakes: Vec<Mistake>,
}

/// None if the text is not YAML. An empty text is an empty map.
pub(crate) fn parse(source: &str, report: &mut Report) -> Option<Node> {
    let (masked, masks) = Masks::apply(source.trim_start_matches('\u{feff}'));
    let mut outcome = read(&masked, &masks);
    // YAML forbids tabs in indentation, but what they mean is usually clear.
    if outcome.is_err()
        && let Some(line) = masked.lines().position(|line| indentation(line).contains('\t'))
    {
        report.warn(Position { line: line + 1, column: 1 }, "Indent with spaces. Each tab is read as four.");
        outcome = read(&indented_with_spaces(&masked), &masks);
    }
    match outcome {
        Ok(document) => {
            for mistake in document.mistakes {
                report.error(mistake.at, mistake.message);
            }
            Some(document.root)
        }
        Err(mistake) => {
            report.error(mistake.at, mistake.message);
            None
        }
    }
}

fn indentation(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

fn indented_with_spaces(text: &str) -> String {
    let mut spaced = String::new();
    for line in text.lines() {
        let indentation = indentation(line);
        spaced += &indentation.replace('\t', "    ");
        spaced += &line[indentation.len()..];
        spaced.push('\n');
    }
    spaced
}

fn read(text: &str, masks: &Masks) -> Result<Document, Mistake> {
    let parser = Parser::new_from_str(text);
    let mut reader =
        Reader { parser, masks, anchors: HashMap::new(), node_count: 0, mistakes: Vec::new(), keys: Vec::new() };
    let mut root = None;
    loop {
        match reader.event()? {
            (Event::StreamEnd, at) => {
                return Ok(Document { root: root.unwrap_or(Node::empty(at)), mistakes: reader.mistakes });
            }
            (Event::DocumentStart(_), at) => {
                let Some(document) = reader.node(0)?.filter(|node| !node.is_null()) else { continue };
                if root.is_some() {
                    return Err(Mistake::new(at, "A spec is one YAML document, and this starts another."));
                }
                root = Some(document);
            }
            _ => {}
        }
    }
}

fn position(marker: &Marker) -> Position {
    Position { line: marker.line(), column: marker.col() + 1 }
}

struct Anchored {
    node: Node,
    node_count: usize,
}

struct Reader<'a> {
    parser: Parser<'a, StrInput<'a>>,
    masks: &'a Masks,
    anchors: HashMap<usize, Anchored>,
    node_count: usize,
    mistakes: Vec<Mistake>,
    /// The keys that the node at hand stands under, outermost first.
    keys: Vec<String>,
}

impl<'a> Reader<'a> {
    fn event(&mut self) -> Result<(Event<'a>, Position), Mistake> {
        match self.parser.next_event() {
            Some(Ok((event, span))) => Ok((event, position(&span.start))),
            Some(Err(error)) => {
                Err(Mistake::new(position(error.marker()), format!("This is not valid YAML: {}.", error.info())))
            }
            None => Ok((Event::StreamEnd, Position::default())),
        }
    }

    /// None at the end of a list or map.
    fn node(&mut self, depth: usize) -> Result<Option<Node>, Mistake> {
        let (event, at) = self.event()?;
        let count_before = self.node_count;
        self.node_count += 1;
        if depth > DEEPEST || self.node_count > MOST_NODES {
            return Err(Mistake::new(at, "The spec is too large, or nested too deeply."));
        }
        let (value, anchor) = match event {
            Event::Alias(anchor) => {
                let anchored = self.anchors.get(&anchor).ok_or(Mistake::new(at, "An anchor cannot hold itself."))?;
                self.node_count += anchored.node_count;
                return Ok(Some(anchored.node.clone()));
            }
            Event::Scalar(text, style, anchor, tag) => {
                let is_plain = style == ScalarStyle::Plain && tag.is_none_or(|tag| tag.suffix != "str");
                (self.scalar(&text, is_plain), anchor)
            }
            Event::SequenceStart(anchor, _) => (self.list(depth + 1)?, anchor),
            Event::MappingStart(anchor, _) => (self.map(depth + 1)?, anchor),
            _ => return Ok(None),
        };
        let node = Node { at, value };
        if anchor > 0 {
            self.anchors.insert(anchor, Anchored { node: node.clone(), node_count: self.node_count - count_before });
        }
        Ok(Some(node))
    }

    fn scalar(&self, text: &str, is_plain: bool) -> Yaml {
        let keys: Vec<&str> = self.keys.iter().map(String::as_str).collect();
        let is_argument = matches!(keys[..], ["functions", _, "params", _, "enum" | "default" | "const"]);
        let is_for_api = matches!(keys[..], ["functions", _, "paging" | "records" | "read" | "body", ..]);
        match typed(text).filter(|_| is_plain) {
            // 1.10 may be a code, which only its parameter's type can tell.
            Some(Value::Number(number)) if is_argument && number.is_f64() && number.to_string() != text => {
                Yaml::Scalar(text.into())
            }
            Some(value) => Yaml::Scalar(value),
            // `@odata.nextLink` and `$skip` are an API's words, and name no source.
            None if is_for_api && names_a_source(text) => Yaml::Scalar(text.into()),
            None => self.masks.read(text),
        }
    }

    fn list(&mut self, depth: usize) -> Result<Yaml, Mistake> {
        let mut members = Vec::new();
        while let Some(member) = self.node(depth)? {
            members.push(member);
        }
        Ok(Yaml::List(members))
    }

    fn map(&mut self, depth: usize) -> Result<Yaml, Mistake> {
        let mut entries: Vec<MapEntry> = Vec::new();
        let mut merged = Vec::new();
        while let Some(key) = self.node(depth)? {
            let at = key.at;
            self.keys.push(key.text().unwrap_or_default());
            let node = self.node(depth)?;
            self.keys.pop();
            let Some(node) = node else { break };
            match key.text() {
                None => {
                    self.mistakes.push(Mistake::new(at, "A key must be plain text, with no reference or template."));
                }
                Some(key) if key == "<<" && node.is_map() => merged.push(node),
                Some(key) if key == "<<" => merged.extend_from_slice(node.items()),
                Some(key) if entries.iter().any(|entry| entry.key == key) => {
                    self.mistakes.push(Mistake::new(at, format!("\"{key}\" is given twice.")));
                }
                Some(key) => entries.push(MapEntry { key, at, node }),
            }
        }
        let mut map = Node { at: Position::default(), value: Yaml::Map(entries) };
        for other in &merged {
            map.add_absent_entries(other);
        }
        Ok(map.value)
    }
}

/// A code such as 007, or one too long for a number, stays text.
fn typed(plain: &str) -> Option<Value> {
    let digits = plain.strip_prefix(['-', '+']).unwrap_or(plain);
    match plain {
        "" | "~" | "null" | "Null" | "NULL" => Some(Value::Null),
        "true" | "True" | "TRUE" => Some(true.into()),
        "false" | "False" | "FALSE" => Some(false.into()),
        _ if digits.len() > 1 && digits.starts_with('0') && !digits.starts_with("0.") => None,
        _ if digits.bytes().all(|byte| byte.is_ascii_digit()) => plain.parse::<i64>().ok().map(Value::from),
        _ => plain.parse().ok().and_then(serde_json::Number::from_f64).map(Value::Number),
    }
}
