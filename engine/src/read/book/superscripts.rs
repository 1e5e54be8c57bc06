//! Raised characters in a cell's text, which would otherwise join it: 500² as 5002, and Population² as Population2.

use super::xml::{self, Node};
use crate::{Result, read::numbers, text};
use std::collections::HashMap;

/// The cleaned form of each text that has raised parts, under that text without its spaces.
#[derive(Default)]
pub(super) struct Superscripts(HashMap<String, String>);

/// A stretch of text in one font.
#[derive(Default)]
struct Run {
    text: String,
    is_raised: bool,
}

impl Superscripts {
    pub fn find(parts: &[String]) -> Result<Self> {
        let mut found = Self::default();
        for part in parts {
            found.add_part(part)?;
        }
        Ok(found)
    }

    fn add_part(&mut self, part: &str) -> Result<()> {
        let mut runs: Vec<Run> = Vec::new();
        let mut is_in_run = false;
        let mut is_in_text = false;
        xml::walk(part, |node| {
            match (node, runs.last_mut()) {
                (Node::Open("r", _), _) => {
                    runs.push(Run::default());
                    is_in_run = true;
                }
                (Node::Close("r"), _) => is_in_run = false,
                (Node::Open("t", _), _) => is_in_text = is_in_run,
                (Node::Close("t"), _) => is_in_text = false,
                (Node::Open("vertAlign", element), Some(run)) => {
                    run.is_raised = xml::attribute(element, "val").as_deref() == Some("superscript");
                }
                (Node::Text(text), Some(run)) if is_in_text => run.text.push_str(text),
                (Node::Close("si" | "is"), _) => self.add(&std::mem::take(&mut runs)),
                _ => {}
            }
            Ok(())
        })
    }

    fn add(&mut self, runs: &[Run]) {
        let mut written = String::new();
        let mut cleaned = String::new();
        for run in runs {
            written.push_str(&run.text);
            if run.is_raised {
                push_raised(&mut cleaned, &run.text);
            } else {
                cleaned.push_str(&run.text);
            }
        }
        if cleaned != written {
            self.0.insert(without_spaces(&written), cleaned);
        }
    }

    pub fn cleaned(&self, text: &str) -> Option<&str> {
        if self.0.is_empty() { None } else { self.0.get(&without_spaces(text)).map(String::as_str) }
    }
}

fn without_spaces(text: &str) -> String {
    text.split_whitespace().collect()
}

/// Adds a raised part to the text before it. A footnote mark is dropped, or put in brackets after a figure.
pub(super) fn push_raised(text: &mut String, raised: &str) {
    let mark = raised.trim();
    let before = text.trim();
    let last_word = before.rsplit(|character: char| !character.is_alphabetic()).next().unwrap_or_default();
    let names: Vec<&str> = mark.split(|character: char| !character.is_alphanumeric()).collect();
    let is_footnote = names.iter().all(|name| name.len() <= 1 || (name.len() == 2 && name.parse::<u8>().is_ok()));
    let follows_ten = before.rsplit([' ', 'x', '×']).next() == Some("10");
    let is_power = mark.parse::<i8>().is_ok_and(|power| power < 0 || follows_ten);
    if before.is_empty() || mark.is_empty() || !is_footnote {
        // The mark that opens a footnote, or the "th" of 4th.
        text.push_str(raised);
    } else if matches!(mark, "2" | "3") && !last_word.is_empty() && text::listed("m km cm mm ft mi R r", last_word) {
        text.push(if mark == "2" { '²' } else { '³' });
    } else if is_power {
        text.push_str(&format!("^{mark}"));
    } else if numbers::is_number(before) {
        let name = names.iter().find(|name| !name.is_empty());
        text.push_str(&name.map_or_else(|| "*".to_string(), |name| format!(" [{name}]")));
    } else if raised.ends_with(' ') {
        text.push(' ');
    }
}
