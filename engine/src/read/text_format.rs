//! Tells the formats of text apart: JSON, delimited text, and columns between spaces.

use super::{
    Job,
    aligned::{Aligned, Spacing},
    decode::TextFile,
    delimited::Delimited,
    grid::Grid,
    json, separator,
};
use crate::{Result, refuse, text};

pub(super) fn open<'a>(file: TextFile, job: &'a Job, extension: &str) -> Result<Box<dyn Grid + 'a>> {
    let head = file.head()?;
    if json::is_json(&head, extension) {
        return Ok(Box::new(json::Json::new(file, job)));
    }
    let start = head.trim_start().get(..15).unwrap_or_default().to_lowercase();
    if ["<!doctype", "<html", "<?xml"].iter().any(|tag| start.starts_with(tag)) {
        refuse!("this is a web page or XML, not a table.");
    }
    let separator = match job.options.separator.as_deref().or(separator::declared(&head)) {
        Some("spaces") => {
            let spacing = Spacing::find(&head).unwrap_or(Spacing::AnyWords);
            return Ok(Box::new(Aligned { file, spacing }));
        }
        Some("tab" | "\\t") => b'\t',
        Some(given) if given.len() == 1 && !given.contains(['"', '\n', '\r']) => given.as_bytes()[0],
        Some(given) => refuse!("the separator must be one character, \"tab\" or \"spaces\", not \"{given}\"."),
        None => {
            let detected = separator::detect(&head, extension);
            let has_none = !job.options.as_released && !separator::splits_rows(&head, detected);
            if has_none && has_quotes_between_spaces(&head) {
                b' '
            } else if has_none && let Some(spacing) = spacing(&head, extension) {
                return Ok(Box::new(Aligned { file, spacing }));
            } else {
                detected
            }
        }
    };
    Ok(Box::new(Delimited::new(file, &head, separator, job.options.as_released)))
}

/// As R's `write.table` writes a header.
fn has_quotes_between_spaces(head: &str) -> bool {
    let mut lines = head.lines();
    let is_header = |line: &str| line.starts_with('"') && line.replace("\"\"", "").contains("\" \"");
    lines.next().is_some_and(is_header) && !lines.next().is_some_and(|line| line.contains("  "))
}

/// A file that is called CSV may well be one column of text, so there it takes wide gaps or several figures.
fn spacing(head: &str, extension: &str) -> Option<Spacing> {
    let spacing = Spacing::find(head)?;
    let is_called_delimited = text::listed("csv tsv psv tab", extension);
    let has_few_figures = || {
        let last_line = head.lines().take(20).filter(|line| !line.trim().is_empty()).last().unwrap_or_default();
        last_line.split_whitespace().filter(|word| super::numbers::is_number(word)).count() < 2
    };
    let is_doubtful = matches!(spacing, Spacing::Words(_)) && is_called_delimited && has_few_figures();
    (!is_doubtful).then_some(spacing)
}
