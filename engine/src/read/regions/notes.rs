//! Says what was set aside.

use super::{region::Region, sheet::Line, totals};
use crate::{Note, read::ReadOptions, table::RowRole, text};
use indexmap::IndexSet;
use std::collections::BTreeMap;

/// The titles that a note quotes, as they often give the unit.
const QUOTED_TITLES: usize = 6;
const QUOTED_LABELS: usize = 12;
const MOST_LABELS: usize = 50;

pub(super) fn on_header(region: &Region, titles: &[Line<'_>], options: &ReadOptions) -> Vec<Note> {
    let mut notes = Vec::new();
    let titles: Vec<&Line<'_>> = titles.iter().filter(|line| region.role(line.number()) == RowRole::Title).collect();
    if !titles.is_empty() {
        let quoted: Vec<String> =
            titles.iter().take(QUOTED_TITLES).map(|line| format!("\"{}\"", line.excerpt())).collect();
        let more = if titles.len() > QUOTED_TITLES { ", …" } else { "" };
        let count = text::counted(titles.len(), "title row");
        notes.push(Note::new(format!("Set aside {count} above the header: {}{more}.", quoted.join(", "))));
    }
    if region.header.is_empty() && options.header_row.is_none() && options.header_rows.is_none() {
        notes.push(Note::new("The first row looks like data and not a header, so the columns are numbered."));
    }
    let notes = notes.into_iter().map(|note| note.with_option("header_row"));
    notes.chain(region.names.notes.iter().cloned()).collect()
}

pub(super) fn on_body(roles: &BTreeMap<usize, RowRole>, rows: &[Line<'_>]) -> Vec<Note> {
    let with_role = |role: RowRole| -> Vec<&Line<'_>> {
        rows.iter().filter(|line| roles.get(&line.number()) == Some(&role)).collect()
    };
    let last_record = rows.iter().rfind(|line| roles.get(&line.number()).is_none_or(|role| role.is_kept()));
    let is_at_end = |line: &Line<'_>| last_record.is_none_or(|last| line.number() >= last.number());
    let mut notes = Vec::new();
    match with_role(RowRole::Total)[..] {
        [] => {}
        [total] if is_at_end(total) => {
            notes.push(Note::new(format!(
                "Set aside the last row, a total of the rows above: \"{}\".",
                total.excerpt()
            )));
        }
        [total] => {
            notes.push(Note::new(format!("Set aside line {}, a total: \"{}\".", total.number(), total.excerpt())));
        }
        ref totals => notes.push(Note::new(format!(
            "Set aside {} rows of totals and subtotals, on {}, starting with \"{}\".",
            text::grouped(totals.len()),
            line_numbers(totals.iter().map(|line| line.number())),
            totals[0].excerpt()
        ))),
    }
    let possible_totals = with_role(RowRole::PossibleTotal);
    if let Some(first) = possible_totals.first() {
        notes.push(on_possible_totals(&possible_totals, is_at_end(first)));
    }
    let (footnotes, remarks): (Vec<&Line<'_>>, Vec<&Line<'_>>) =
        with_role(RowRole::Note).into_iter().partition(|line| is_at_end(line));
    for (lines, noun, place) in [(remarks, "remark", "among the rows"), (footnotes, "footnote row", "below the table")]
    {
        if let Some(first) = lines.first() {
            let count = text::counted(lines.len(), noun);
            notes.push(Note::new(format!("Set aside {count} {place}, starting with \"{}\".", first.excerpt())));
        }
    }
    notes.into_iter().map(|note| note.with_option("keep_rows")).collect()
}

fn on_possible_totals(lines: &[&Line<'_>], is_last_row: bool) -> Note {
    let excerpt = lines[0].excerpt();
    let numbers = line_numbers(lines.iter().map(|line| line.number()));
    let labels: IndexSet<&str> = lines.iter().map(|line| totals::label_of(line)).collect();
    let are_parts = labels.iter().all(|label| totals::is_part_label(label));
    let mut text = match lines.len() {
        1 if are_parts => format!("Kept {numbers}, \"{excerpt}\", although another row may include it."),
        _ if are_parts => format!("Kept {numbers}, starting with \"{excerpt}\", although other rows may include them."),
        1 if is_last_row => format!("Kept the last row, \"{excerpt}\", although it may be a total."),
        1 => format!("Kept {numbers}, \"{excerpt}\", although it may be a total."),
        count => {
            format!(
                "Kept {} rows that may be totals or other summaries, on {numbers}, starting with \"{excerpt}\".",
                text::grouped(count)
            )
        }
    };
    let named: Vec<&str> = labels.iter().copied().filter(|label| !label.is_empty()).collect();
    if named.len() > 1 {
        text += &format!(" Their labels are {}.", text::some_of(&named, QUOTED_LABELS));
    }
    // An empty label stands for rows that no label picks out.
    let labels =
        if labels.len() > MOST_LABELS { vec![String::new()] } else { labels.into_iter().map(String::from).collect() };
    Note { possible_totals: labels, ..Note::new(text) }
}

pub(super) fn on_skipped(roles: &BTreeMap<usize, RowRole>) -> Option<Note> {
    let skipped: Vec<usize> =
        roles.iter().filter(|(_, role)| **role == RowRole::Skipped).map(|(line, _)| *line).collect();
    let text = format!("Set aside {}, as the reading options say.", line_numbers(skipped.iter().copied()));
    (!skipped.is_empty()).then(|| Note::new(text).with_option("skip_rows"))
}

fn line_numbers(lines: impl Iterator<Item = usize>) -> String {
    let lines: Vec<String> = lines.map(|line| line.to_string()).collect();
    format!("{} {}", if lines.len() == 1 { "line" } else { "lines" }, text::some_of(&lines, 6))
}
