//! What is wrong with a spec, and where.

use crate::yaml::Position;
use candela_engine::text;
use std::{fmt, path::Path};

/// An error or a warning. It prints as `file:line:column`, the message and an excerpt.
#[derive(Debug, Clone, serde::Serialize)]
#[non_exhaustive]
pub struct Diagnostic {
    pub file: String,
    /// From 1, as is the column.
    pub line: usize,
    pub column: usize,
    pub is_error: bool,
    pub message: String,
    #[serde(skip)]
    excerpt: String,
}

impl Diagnostic {
    /// Without the excerpt, which may hold a password.
    pub fn brief(&self) -> String {
        format!("{}:{}:{}: {}", self.file, self.line, self.column, self.message)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { file, line, column, message, .. } = self;
        let skipped = column.saturating_sub(80);
        let excerpt = text::clip(&self.excerpt.chars().skip(skipped).collect::<String>(), 140);
        writeln!(formatter, "{file}:{line}:{column}: {}: {message}", if self.is_error { "error" } else { "warning" })?;
        write!(formatter, "{line:>5} | {excerpt}\n      | {:>1$}", "^", column - skipped)
    }
}

/// Gathers findings, so that one run shows them all.
#[derive(Default)]
pub(crate) struct Report(Vec<(Position, bool, String)>);

impl Report {
    pub fn error(&mut self, at: Position, message: impl Into<String>) {
        self.0.push((at, true, message.into()));
    }

    pub fn warn(&mut self, at: Position, message: impl Into<String>) {
        self.0.push((at, false, message.into()));
    }

    /// Reports a name that is not among the known ones.
    pub fn unknown<'a>(&mut self, at: Position, what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) {
        self.error(at, format!("There is no {what} \"{name}\".{}", text::suggest(name, known)));
    }

    pub fn errors(&self) -> impl Iterator<Item = (Position, &str)> {
        self.0.iter().filter(|found| found.1).map(|(at, _, message)| (*at, message.as_str()))
    }

    pub fn finish(mut self, path: &Path, source: &str) -> Vec<Diagnostic> {
        // A mistake in `defaults`, or under an anchor, is found at each use.
        self.0.sort();
        self.0.dedup();
        let lines: Vec<&str> = source.lines().collect();
        let diagnostic = |(at, is_error, message): (Position, bool, String)| Diagnostic {
            file: path.display().to_string(),
            line: at.line.max(1),
            column: at.column.max(1),
            is_error,
            message,
            excerpt: lines.get(at.line.saturating_sub(1)).copied().unwrap_or_default().replace('\t', "    "),
        };
        self.0.into_iter().map(diagnostic).collect()
    }
}
