//! Which columns of a grid are kept, and their names.

use super::{Job, body::Body, columnar::check_width, grid::Grid, survey::Survey};
use crate::{Note, Result, refuse, table::Findings, text};

const LONGEST_DESCRIPTION: usize = 300;

/// The position and name of each column that is kept. `surveys` grows to one for each column.
pub(super) fn name_columns(
    job: &Job,
    grid: &dyn Grid,
    body: &Body,
    rows: usize,
    surveys: &mut Vec<Survey>,
    notes: &mut Vec<Note>,
) -> Result<Vec<(usize, String)>> {
    let mut headers = written_headers(grid, body);
    let width = headers.len().max(surveys.len());
    check_width(&job.engine, width)?;
    headers.resize(width, String::new());
    surveys.resize_with(width, Survey::default);

    let unpivot = body.unpivot.as_ref();
    let is_added = |index: usize| {
        body.region.section_column == Some(index) || unpivot.is_some_and(|unpivot| index >= unpivot.first_new_column)
    };
    let is_own =
        |index: usize| body.region.columns.contains(&index) && !unpivot.is_some_and(|unpivot| unpivot.takes(index));
    for index in (0..width).filter(|index| !is_own(*index) && !is_added(*index)) {
        headers[index].clear();
    }
    let mut columns = Vec::new();
    let mut margins = 0;
    for (index, name) in text::unique_names(headers.iter().map(String::as_str)).into_iter().enumerate() {
        if !is_own(index) && !is_added(index) {
            continue;
        }
        // A margin, or a JSON key that is only ever null or an object, is not a column.
        let header = headers[index].trim();
        let is_margin = header.is_empty() && (rows > 0 || unpivot.is_some());
        let is_left_out = surveys[index].is_empty() && (is_margin || (body.named && is_parent_key(header, &headers)));
        if is_left_out {
            margins += usize::from(index < body.region.names.names.len() && body.is_alone);
        } else {
            columns.push((index, name));
        }
    }
    columns.sort_by_key(|(index, _)| body.region.section_column != Some(*index));
    if columns.is_empty() {
        refuse!("it is empty: there are no records.");
    }
    if margins > 0 {
        let skipped = text::counted(margins, "column");
        notes.push(Note::routine(format!("Skipped {skipped} with no header and no values.")));
    }
    if !body.region.header.is_empty() {
        for (index, name) in &columns {
            let header = headers[*index].trim();
            if header.is_empty() {
                notes.push(Note::on(name, "its header was empty."));
            } else if header != name {
                notes.push(Note::on(name, "its header was a repeat."));
            }
        }
    }
    if body.is_alone {
        check_typed_columns_exist(job, &columns)?;
    }
    Ok(columns)
}

fn written_headers(grid: &dyn Grid, body: &Body) -> Vec<String> {
    if let Some(names) = grid.names() {
        return names;
    }
    let mut headers = body.region.names.names.clone();
    if let Some(column) = body.region.section_column {
        headers.resize(column, String::new());
        headers.push("section".into());
    }
    if let Some(unpivot) = &body.unpivot {
        headers.resize(unpivot.first_new_column, String::new());
        headers.extend(unpivot.new_names());
    }
    headers
}

/// Notes what else the header says of each column, and what the first release called it.
pub(super) fn record_names(body: &Body, columns: &[(usize, String)], findings: &mut Findings) {
    let region = &body.region;
    findings.descriptions.clear();
    for (index, name) in columns {
        let source = body.unpivot.as_ref().and_then(|unpivot| unpivot.source_of(*index)).unwrap_or(*index);
        if let Some(description) = region.names.descriptions.get(source).filter(|text| !text.is_empty()) {
            findings.descriptions.insert(name.clone(), text::clip(description, LONGEST_DESCRIPTION));
        }
    }
    let Some(released_header) = &body.released_header else { return };
    let is_original = |index: usize| {
        region.section_column != Some(index)
            && body.unpivot.as_ref().is_none_or(|unpivot| index < unpivot.first_new_column)
    };
    let width = columns.iter().map(|(index, _)| index + 1).fold(released_header.len(), usize::max);
    let released_names = text::unique_names((0..width).map(|at| released_header.get(at).map_or("", String::as_str)));
    let renamed = columns.iter().filter(|(index, name)| is_original(*index) && released_names[*index] != *name);
    findings.former.columns = renamed.map(|(index, name)| (released_names[*index].clone(), name.clone())).collect();
    // Rows that are now set aside may have made a column text, and a query may need it so.
    let has_other_rows = !region.is_plain || region.header.len() > 1;
    findings.former.was_read_otherwise |= has_other_rows || !findings.former.columns.is_empty();
}

/// Whether `address` has keys below it, such as `address.city`.
fn is_parent_key(key: &str, keys: &[String]) -> bool {
    keys.iter().filter_map(|other| other.strip_prefix(key)).any(|rest| rest.starts_with('.'))
}

fn check_typed_columns_exist(job: &Job, columns: &[(usize, String)]) -> Result<()> {
    let Some(types) = &job.options.types else { return Ok(()) };
    let names: Vec<&str> = columns.iter().map(|(_, name)| name.as_str()).collect();
    for given in types.keys() {
        if !names.contains(&given.as_str()) {
            refuse!("a type is given for \"{given}\", but there is no such column.{}", text::suggest(given, names));
        }
    }
    Ok(())
}
