//! The `knowledge:` section: what the chat should know about the data.

use candela_engine::{Error, Result};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;
use std::path::Path;

/// One piece of knowledge.
#[derive(Debug, Clone, PartialEq)]
pub struct Known {
    /// `table`, `column`, `term`, `metric`, `note` or `example`.
    pub kind: &'static str,
    /// A column's is `table.column`, and an example's is its question.
    pub name: String,
    pub text: String,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Knowledge {
    tables: IndexMap<String, Described>,
    terms: IndexMap<String, String>,
    /// Each a SQL expression or a definition.
    metrics: IndexMap<String, String>,
    notes: Vec<Note>,
    examples: Vec<Example>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Described {
    description: Option<String>,
    columns: IndexMap<String, String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(untagged, deny_unknown_fields)]
enum Note {
    /// The path of a .md or .txt file.
    File(String),
    Written {
        title: String,
        text: String,
    },
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Example {
    question: String,
    sql: String,
}

impl Knowledge {
    pub fn list(self, folder: &Path) -> Result<Vec<Known>> {
        let mut all = Vec::new();
        let mut add = |kind, name, text| all.push(Known { kind, name, text });
        for (table, described) in self.tables {
            described.description.into_iter().for_each(|text| add("table", table.clone(), text));
            described.columns.into_iter().for_each(|(column, text)| add("column", format!("{table}.{column}"), text));
        }
        self.terms.into_iter().for_each(|(name, text)| add("term", name, text));
        self.metrics.into_iter().for_each(|(name, text)| add("metric", name, text));
        for note in self.notes {
            match note {
                Note::Written { title, text } => add("note", title, text),
                Note::File(path) => add("note", path.clone(), read_note(folder, &path)?),
            }
        }
        self.examples.into_iter().for_each(|example| add("example", example.question, example.sql));
        Ok(all)
    }
}

pub(crate) fn read_note(folder: &Path, path: &str) -> Result<String> {
    if ![".md", ".markdown", ".txt"].iter().any(|ending| path.to_lowercase().ends_with(ending)) {
        return Err(Error::new("A note is the path of a .md or .txt file, or {title: …, text: …}."));
    }
    let bytes = std::fs::read(folder.join(path)).map_err(|error| Error::from(error).within(path))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
