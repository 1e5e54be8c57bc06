//! One name for each column, from a header of any number of rows.

use super::{
    profile::{Holds, Profile},
    sheet::{Class, Line, one_line},
};
use crate::{Note, read::grid::Merge, text};
use std::collections::HashSet;

#[derive(Default)]
pub(in crate::read) struct Names {
    /// By the column's position in the sheet. Empty where the header is.
    pub names: Vec<String>,
    /// What the header says of each column besides its name, such as its unit.
    pub descriptions: Vec<String>,
    pub notes: Vec<Note>,
}

/// A row of the header is part of the names if it tells more columns apart. The other rows describe the columns.
pub(super) fn of_header(header: &[Line<'_>], merges: &[Merge], profile: &Profile) -> Names {
    let Some(end) = header.iter().map(|line| line.end).max() else { return Names::default() };
    let end = end.max(profile.used_columns().last().map_or(0, |last| last + 1).min(header[0].row.cells.len()));
    let mut levels = spread_levels(header, merges, end);
    // A name that is merged over an empty column does not make it a column.
    for column in (0..end).filter(|at| profile.holds(*at) == Holds::Nothing && !header.iter().any(|line| line.has(*at)))
    {
        for level in &mut levels {
            level[column].clear();
        }
    }
    // Where the first column holds words such as Unit and Basis, they name the header's rows and not that column.
    let key = profile.key;
    let has_row_keys = header[1..].iter().filter(|line| line.has(key)).count() > 1;
    let has_repeats = |(line, level): (&Line<'_>, &Vec<String>)| line.has(key) && count_distinct(level) < line.filled;
    let is_keyed = !header[0].has(key) || header.iter().zip(&levels).skip(1).any(has_repeats);

    let mut names = levels.remove(0);
    let mut descriptions = vec![String::new(); end];
    let mut name_rows = 1;
    let mut describing_lines = Vec::new();
    for (line, mut level) in header[1..].iter().zip(levels) {
        let row_key = if key < end { std::mem::take(&mut level[key]) } else { String::new() };
        let longer: Vec<String> = names.iter().zip(&level).map(|(name, part)| joined(name, " ", part)).collect();
        let is_part_of_names = count_distinct(&longer) > count_distinct(&names) || (!line.is_wide() && line.has(key));
        if is_part_of_names {
            names = longer;
            name_rows += 1;
        } else {
            describing_lines.push(line);
            if !is_keyed && key < end {
                level[key].clone_from(&row_key);
            }
            let lead_in = if is_keyed { row_key.trim_end_matches(':') } else { "" };
            // Survey tools add a row of JSON for their own use.
            let is_telling = |part: &String| !part.is_empty() && !part.starts_with("{\"");
            for (description, part) in descriptions.iter_mut().zip(&level).filter(|(_, part)| is_telling(part)) {
                *description = joined(description, "; ", &joined(lead_in, ": ", part));
            }
        }
        if is_part_of_names && !has_row_keys && key < end {
            names[key] = joined(&names[key], " ", &row_key);
        }
    }
    Names { names, descriptions, notes: notes(name_rows, &describing_lines) }
}

fn notes(name_rows: usize, describing_lines: &[&Line<'_>]) -> Vec<Note> {
    let mut notes = Vec::new();
    if name_rows > 1 {
        notes.push(Note::routine(format!("The columns' names are joined from {name_rows} header rows.")));
    }
    match describing_lines {
        [] => {}
        [line] => notes.push(Note::new(format!(
            "Set aside a row of units or descriptions under the header: \"{}\".",
            line.excerpt()
        ))),
        [first, ..] => notes.push(Note::new(format!(
            "Set aside {} under the header that describe the columns, starting with \"{}\".",
            text::counted(describing_lines.len(), "row"),
            first.excerpt()
        ))),
    }
    notes.into_iter().map(|note| note.with_option("header_rows")).collect()
}

/// Each row's text for each column, with a group's name repeated over all of its columns.
fn spread_levels(header: &[Line<'_>], merges: &[Merge], end: usize) -> Vec<Vec<String>> {
    let mut levels: Vec<Vec<String>> = Vec::new();
    // No group goes on past the start of a group in a row above it.
    let mut starts_group = vec![false; end];
    for (index, line) in header.iter().enumerate() {
        let lower = &header[index + 1..];
        let has_lower_name = |column: usize| lower.iter().any(|line| line.has(column));
        let merges: Vec<&Merge> = merges.iter().filter(|merge| *merge.lines.start() == line.number()).collect();
        let mut level = vec![String::new(); end];
        let mut group: Option<(usize, usize)> = None;
        for column in line.first..end {
            if line.has(column) {
                level[column] = name_in(line.cell(column), header.len());
                let merge = merges.iter().find(|merge| *merge.columns.start() == column);
                let unmerged_end = if has_lower_name(column) || has_lower_name(column + 1) { end } else { column };
                group = Some((column, merge.map_or(unmerged_end, |merge| merge.columns.end() + 1)));
                starts_group[column] |= column == 0 || line.cell(column) != line.cell(column - 1);
            } else if let Some((start, group_end)) = group {
                let is_merged = group_end < end || merges.iter().any(|merge| merge.columns.contains(&column));
                if column < group_end && (is_merged || has_lower_name(column)) && !starts_group[column] {
                    level[column] = level[start].clone();
                } else {
                    group = None;
                }
            }
        }
        levels.push(level);
    }
    levels
}

/// A plain header keeps its names as they are written, unless they are broken over lines or padded to fit a cell.
fn name_in(cell: &str, header_rows: usize) -> String {
    if header_rows > 1 || cell.contains('\n') || cell.contains("   ") { one_line(cell) } else { cell.into() }
}

fn joined(first: &str, separator: &str, second: &str) -> String {
    match (first, second) {
        ("", only) | (only, "") => only.into(),
        _ if first == second => first.into(),
        _ => format!("{first}{separator}{second}"),
    }
}

fn count_distinct(names: &[String]) -> usize {
    names.iter().filter(|name| !name.is_empty()).collect::<HashSet<_>>().len()
}

impl Names {
    /// R writes no header over its row names, so every record has one cell more than the header.
    pub(super) fn shift_past_row_names(&mut self, header: &[Line<'_>], records: &[Line<'_>]) -> bool {
        let [header] = header else { return false };
        let cells = header.row.cells.len();
        let row_names: HashSet<&str> = records.iter().map(|record| record.cell(0)).collect();
        let has_row_names = header.filled == cells
            && records.len() > 1
            && records.iter().all(|record| record.row.cells.len() == cells + 1 && record.has(0))
            && records.iter().filter(|record| record.has(cells)).count() * 2 > records.len()
            && row_names.len() == records.len()
            // A decimal comma in a file of one column also gives a cell too many.
            && (cells > 1 || records.iter().any(|record| record.class(0) == Class::Text) || counts_up(records));
        if has_row_names {
            self.names.truncate(cells);
            self.names.insert(0, "row_name".into());
            let text = "The header has one name fewer than the rows have cells, so the first column holds row names.";
            self.notes.push(Note::new(text).with_option("header_row"));
        }
        has_row_names
    }

    /// Published tables often leave the corner over their labels empty.
    pub(super) fn name_empty_corner(&mut self, records: &[Line<'_>], profile: &Profile, has_titles: bool) {
        let key = profile.key;
        if self.names.get(key).is_none_or(|name| !name.is_empty()) {
            return;
        }
        let years = records.iter().filter(|record| record.class(key).is_year()).count();
        let name = match profile.holds(key) {
            Holds::Dates => "date",
            Holds::Numbers if years * 10 >= records.len() * 9 => "year",
            Holds::Text if has_titles => "label",
            _ => return,
        };
        if !self.names.iter().any(|other| other.eq_ignore_ascii_case(name)) {
            self.names[key] = name.into();
            self.notes.push(Note::on(name, "its header was empty."));
        }
    }
}

fn counts_up(records: &[Line<'_>]) -> bool {
    records.iter().enumerate().all(|(index, record)| record.class(0) == Class::Number(index as f64 + 1.0))
}
