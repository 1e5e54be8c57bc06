//! From text to the tree, with anchors and merge keys resolved.

use super::{Entry, Node, Position, Yaml, template::Masks};
use crate::report::Report;
use saphyr_parser::{Event, Marker, Parser, ScalarStyle, StrInput};
use serde_json::Value;
use std::collections::HashMap;

const DEEPEST: usize = 48;
/// Aliases of aliases grow exponentially.
const MOST_NODES: usize = 200_000;

type Failure = (Position, String);

/// None if the text is not YAML. An empty text is an empty map.
pub(crate) fn parse(source: &str, report: &mut Report) -> Option<Node> {
    let (masked, masks) = Masks::apply(source.trim_start_matches('\u{feff}'));
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let mut outcome = read(&masked, &masks);
    // YAML forbids tabs in indentation, but what they mean is usually clear.
    if let (Err(_), Some(line)) = (&outcome, masked.lines().position(|line| line[..indent(line)].contains('\t'))) {
        report.warn(Position { line: line + 1, column: 1 }, "Indent with spaces. Each tab is read as four.");
        let spaced = |line: &str| line[..indent(line)].replace('\t', "    ") + &line[indent(line)..] + "\n";
        outcome = read(&masked.lines().map(spaced).collect::<String>(), &masks);
    }
    match outcome {
        Ok((root, mistakes)) => {
            mistakes.into_iter().for_each(|(at, message)| report.error(at, message));
            Some(root)
        }
        Err((at, message)) => {
            report.error(at, message);
            None
        }
    }
}

fn read(text: &str, masks: &Masks) -> Result<(Node, Vec<Failure>), Failure> {
    let mut reader =
        Reader { parser: Parser::new_from_str(text), masks, anchors: HashMap::new(), nodes: 0, mistakes: Vec::new() };
    let mut root = None;
    loop {
        match reader.event()? {
            (Event::StreamEnd, at) => return Ok((root.unwrap_or(Node::empty(at)), reader.mistakes)),
            (Event::DocumentStart(_), at) => match reader.node(0)?.filter(|node| !node.is_null()) {
                Some(_) if root.is_some() => {
                    return Err((at, "A spec is one YAML document, and this starts another.".into()));
                }
                document => root = root.or(document),
            },
            _ => {}
        }
    }
}

fn position(marker: &Marker) -> Position {
    Position { line: marker.line(), column: marker.col() + 1 }
}

struct Reader<'a> {
    parser: Parser<'a, StrInput<'a>>,
    masks: &'a Masks,
    /// Each with the number of nodes in it.
    anchors: HashMap<usize, (Node, usize)>,
    nodes: usize,
    mistakes: Vec<Failure>,
}

impl<'a> Reader<'a> {
    fn event(&mut self) -> Result<(Event<'a>, Position), Failure> {
        match self.parser.next_event() {
            Some(Ok((event, span))) => Ok((event, position(&span.start))),
            Some(Err(error)) => Err((position(error.marker()), format!("This is not valid YAML: {}.", error.info()))),
            None => Ok((Event::StreamEnd, Position::default())),
        }
    }

    /// None at the end of a list or map.
    fn node(&mut self, depth: usize) -> Result<Option<Node>, Failure> {
        let ((event, at), before) = (self.event()?, self.nodes);
        self.nodes += 1;
        if depth > DEEPEST || self.nodes > MOST_NODES {
            return Err((at, "The spec is too large, or nested too deeply.".into()));
        }
        let (value, anchor) = match event {
            Event::Alias(anchor) => {
                let (node, size) =
                    self.anchors.get(&anchor).ok_or((at, "An anchor cannot hold itself.".to_string()))?;
                self.nodes += size;
                return Ok(Some(node.clone()));
            }
            Event::Scalar(text, style, anchor, tag) => {
                let is_plain = style == ScalarStyle::Plain && tag.is_none_or(|tag| tag.suffix != "str");
                (typed(&text).filter(|_| is_plain).map_or_else(|| self.masks.read(&text), Yaml::Scalar), anchor)
            }
            Event::SequenceStart(anchor, _) => {
                (Yaml::List(std::iter::from_fn(|| self.node(depth + 1).transpose()).collect::<Result<_, _>>()?), anchor)
            }
            Event::MappingStart(anchor, _) => (self.map(depth + 1)?, anchor),
            _ => return Ok(None),
        };
        let node = Node { at, value };
        if anchor > 0 {
            self.anchors.insert(anchor, (node.clone(), self.nodes - before));
        }
        Ok(Some(node))
    }

    fn map(&mut self, depth: usize) -> Result<Yaml, Failure> {
        let (mut own, mut merged) = (Vec::<Entry>::new(), Vec::new());
        while let Some(key) = self.node(depth)? {
            let (at, Some(node)) = (key.at, self.node(depth)?) else { break };
            match key.text() {
                None => self.mistakes.push((at, "A key must be plain text, with no reference or template.".into())),
                Some(key) if key == "<<" => {
                    merged.extend(std::iter::once(&node).chain(node.items()).flat_map(Node::entries).cloned())
                }
                Some(key) if own.iter().any(|entry| entry.key == key) => {
                    self.mistakes.push((at, format!("\"{key}\" is given twice.")))
                }
                Some(key) => own.push(Entry { key, at, node }),
            }
        }
        let mut map = Node { at: Position::default(), value: Yaml::Map(own) };
        merged.into_iter().for_each(|entry| map.fill(&entry.key, entry.at, entry.node));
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
