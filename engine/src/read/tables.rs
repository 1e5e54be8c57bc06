//! From a grid to its tables.
//!
//! A short grid is held in memory while its regions are found. A long one is read in a stream, under the header that
//! its first rows show, and is held only if it proves to be more than a header and records.

use super::{
    Job, Part, ReadOptions,
    body::Body,
    build,
    grid::{Grid, Row},
    regions::{self, Region, Sheet, Spelling},
    released_header,
    store::{Sink, Stored},
};
use crate::{Note, Result, text};

/// The rows, and at most the cells, from which a long grid's header is found.
const HEAD_ROWS: usize = 2_000;
const HEAD_CELLS: usize = 60_000;
/// The most cells that are held in memory.
const MOST_CELLS: usize = 2_000_000;

/// The name of a sheet's second table is the sheet's, then this, and then `2`.
const FURTHER: &str = "_table_";

/// Whether the table called `wanted` could come from the sheet called `name`.
pub(super) fn may_hold(name: &str, wanted: &str) -> bool {
    wanted == name || is_further(name, wanted)
}

fn is_further(name: &str, wanted: &str) -> bool {
    let number = wanted.strip_prefix(name).and_then(|rest| rest.strip_prefix(FURTHER));
    number.is_some_and(|number| number.parse::<usize>().is_ok())
}

/// Reads all of a grid's tables to memory.
pub(super) fn read_all(job: &Job, grid: &mut dyn Grid, name: &str) -> Result<Vec<Part>> {
    let mut sink = Sink::new(None);
    let mut parts = Vec::new();
    let notes = read(job, grid, name, &mut sink, &mut parts)?;
    parts.insert(0, part_in_memory(name, sink, notes));
    Ok(parts)
}

/// Writes the main table to the sink and returns its notes. Any other tables are added to `further`.
pub(super) fn read(
    job: &Job,
    grid: &mut dyn Grid,
    name: &str,
    sink: &mut Sink,
    further: &mut Vec<Part>,
) -> Result<Vec<Note>> {
    let head = Rows::read(job, grid, HEAD_ROWS, HEAD_CELLS)?;
    if grid.names().is_some() {
        let mut body = Body::new(Region::of_records(), &job.options);
        body.named = true;
        return Ok(build::convert(job, grid, &body, sink)?.notes);
    }
    let is_whole = head.is_whole;
    let may_fit = head.cells as f32 <= head.fraction * MOST_CELLS as f32;
    let head = head.into_sheet(job, grid);
    if job.options.as_released {
        return Ok(build::convert(job, grid, &as_released(&head, &job.options)?, sink)?.notes);
    }
    if is_whole {
        return read_held(job, grid, &head, name, sink, further);
    }
    let region = regions::find_one(&head, &job.options)?;
    let needs_whole = !region.is_plain || !grid.merges().is_empty() || job.options.unpivot == Some(true);
    let body = streamed(region, &head, &job.options)?;
    let mut streamed_notes = None;
    if !(needs_whole && may_fit) {
        let converted = build::convert(job, grid, &body, sink)?;
        if !(converted.is_irregular && may_fit) {
            return Ok(converted.notes);
        }
        streamed_notes = Some(converted.notes);
    }
    let all = Rows::read(job, grid, usize::MAX, MOST_CELLS)?;
    match streamed_notes {
        _ if all.is_whole => {
            let sheet = all.into_sheet(job, grid);
            read_held(job, grid, &sheet, name, sink, further)
        }
        Some(notes) => Ok(notes),
        None => Ok(build::convert(job, grid, &body, sink)?.notes),
    }
}

fn streamed(mut region: Region, head: &Sheet, options: &ReadOptions) -> Result<Body> {
    region.forget_body(head, options.skip_rows.as_deref().unwrap_or_default());
    let mut body = Body::new(region, options);
    body.is_streamed = true;
    body.released_header = released_header::names(&head.rows, options.header_row);
    body.consider_unpivot(head, options)?;
    Ok(body)
}

fn as_released(head: &Sheet, options: &ReadOptions) -> Result<Body> {
    let start = released_header::find_start(&head.rows, options.header_row)?;
    let mut body = Body::new(Region::from_line(start.line, start.header, head), options);
    body.is_streamed = true;
    Ok(body)
}

fn read_held(
    job: &Job,
    grid: &mut dyn Grid,
    sheet: &Sheet,
    name: &str,
    sink: &mut Sink,
    further: &mut Vec<Part>,
) -> Result<Vec<Note>> {
    let is_other_wanted = job.only.as_deref().is_some_and(|wanted| is_further(name, wanted));
    let regions = regions::find(sheet, &job.options, is_other_wanted)?;
    let names: Vec<String> = (2..=regions.len()).map(|number| format!("{name}{FURTHER}{number}")).collect();
    // The types that are given for one table must not fail the others.
    let untyped_job = Job { options: ReadOptions { types: None, ..job.options.clone() }, ..job.clone() };
    let mut main_notes = Vec::new();
    for (position, region) in regions.into_iter().enumerate() {
        let mut body = Body::new(region, &job.options);
        body.is_alone = names.is_empty();
        body.consider_unpivot(sheet, &job.options)?;
        let Some(own_name) = position.checked_sub(1).map(|position| &names[position]) else {
            body.released_header = released_header::names(&sheet.rows, job.options.header_row);
            main_notes = build::convert(if is_other_wanted { &untyped_job } else { job }, grid, &body, sink)?.notes;
            continue;
        };
        if sink.is_on_disk() {
            let line = body.region.header.first().map_or(body.region.first_data_line, |header| header.line);
            let text = format!("Another table starts on line {line}, and was left out. Set header_row to read it.");
            main_notes.push(Note::new(text).with_option("header_row"));
            continue;
        }
        let is_wanted = job.only.as_ref().is_none_or(|wanted| wanted == own_name);
        let mut own_sink = Sink::new(None);
        let mut notes = build::convert(if is_wanted { job } else { &untyped_job }, grid, &body, &mut own_sink)?.notes;
        notes.insert(0, Note::routine(format!("This table stands on the same sheet as {name}.")));
        own_sink.findings.former.table = Some(name.into());
        further.push(part_in_memory(own_name, own_sink, notes));
    }
    if !names.is_empty() && !sink.is_on_disk() {
        let others = text::counted(names.len(), "other table");
        main_notes.push(Note::new(format!("The sheet holds {others}: {}.", text::some_of(&names, 6))));
    }
    sink.findings.former.was_read_otherwise |= !names.is_empty();
    Ok(main_notes)
}

fn part_in_memory(name: &str, sink: Sink, notes: Vec<Note>) -> Part {
    let findings = sink.findings.clone();
    Part { name: name.into(), rows: Stored::Memory(sink.into_data()), notes, typed: false, findings }
}

/// A grid's first rows.
struct Rows {
    rows: Vec<Row>,
    cells: usize,
    /// The share of the grid that they are.
    fraction: f32,
    is_whole: bool,
}

impl Rows {
    /// It reads past a header that the options place further down, and holds no blank rows.
    fn read(job: &Job, grid: &mut dyn Grid, most_rows: usize, most_cells: usize) -> Result<Self> {
        let header_line = job.options.header_row.unwrap_or(0);
        let mut read = Self { rows: Vec::new(), cells: 0, fraction: 0.0, is_whole: true };
        let mut rows_to_header = 0;
        let mut blank_rows = 0;
        grid.scan(&mut |row, fraction| {
            if row.is_blank() {
                blank_rows += row.gap + 1;
                return Ok(true);
            }
            if read.rows.len().is_multiple_of(HEAD_ROWS) {
                job.progress.report(0.0)?;
            }
            let is_far_above = row.line < header_line && read.cells > MOST_CELLS;
            if !is_far_above {
                read.rows.push(Row { gap: row.gap + std::mem::take(&mut blank_rows), ..row.clone() });
                read.cells += row.cells.len();
            }
            if row.line <= header_line {
                rows_to_header = read.rows.len();
            }
            read.fraction = fraction;
            let rows_below = read.rows.len() - rows_to_header;
            let is_full =
                rows_below >= most_rows || (read.cells >= most_cells && rows_below > released_header::HEAD_ROWS);
            read.is_whole = !is_full;
            Ok(!is_full)
        })?;
        Ok(read)
    }

    fn into_sheet(self, job: &Job, grid: &dyn Grid) -> Sheet {
        let spelling = Spelling::of(&self.rows, &job.options, grid.leans_to_comma());
        Sheet::new(self.rows, grid.merges(), spelling)
    }
}
