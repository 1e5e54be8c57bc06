//! Finds a sheet's regions: its tables, and each one's titles, header, body, totals and notes.
//!
//! The cells' classes, the merges and arithmetic decide, so the sheet may be in any language. Tables are told apart
//! first (`side_by_side`, `stacked`). Then each table's `header` is found, and the rows of its `body` get their roles.

mod body;
mod header;
mod labels;
mod names;
mod notes;
mod profile;
mod region;
mod remarks;
mod sheet;
mod side_by_side;
mod stacked;
mod tail;
mod totals;

pub(super) use region::Region;
pub(super) use remarks::has_comment_mark;
pub(super) use sheet::{Sheet, Spelling};
pub(super) use tail::ColumnSum;
pub(super) use totals::is_total_label;

use super::ReadOptions;
use crate::{Result, refuse};
use region::Place;
use std::ops::Range;

/// A sheet that seems to hold more tables than this is more likely one table that was misjudged.
const MOST_TABLES: usize = 60;
const DEEPEST_CUT: usize = 12;
/// A first table of up to this many lines may be a mere summary of the next.
const SUMMARY_LINES: usize = 12;
const EVERYTHING: Range<usize> = 0..usize::MAX;

/// The sheet's tables: the main one, and then the others in the order of the sheet.
///
/// A given header row is the main table's, unless another table `is_wanted`.
pub(super) fn find(sheet: &Sheet, options: &ReadOptions, is_other_wanted: bool) -> Result<Vec<Region>> {
    let mut places = Vec::new();
    cut(sheet, &Place::whole(), options.keep_rows.as_deref().unwrap_or_default(), 0, &mut places);
    if places.is_empty() {
        refuse!("the file is empty.");
    }
    if places.len() > MOST_TABLES {
        places = vec![Place::whole()];
    }
    let main = places.remove(main_position(sheet, &places));
    let automatic = ReadOptions { header_row: None, header_rows: None, ..options.clone() };
    let mut regions = vec![match options.header_row {
        _ if is_other_wanted => Region::at(sheet, &main, &automatic)?,
        Some(line) => Region::at(sheet, &main.moved_to(line, &places), options)?,
        None => Region::at(sheet, &main, options)?,
    }];
    for place in &places {
        let applies = match options.header_row {
            Some(line) if line > 0 => place.lines.contains(&line),
            _ => is_other_wanted,
        };
        regions.push(Region::at(sheet, place, if applies { options } else { &automatic })?);
    }
    Ok(regions)
}

/// The whole sheet as one table. It is for the first rows of a file that goes on.
pub(super) fn find_one(sheet: &Sheet, options: &ReadOptions) -> Result<Region> {
    let mut places = Vec::new();
    cut(sheet, &Place::whole(), &[], 0, &mut places);
    let table_start = places.first().map_or(0, |first| first.table_start);
    let mut region = Region::at(sheet, &Place { table_start, ..Place::whole() }, options)?;
    region.is_plain &= places.len() == 1;
    Ok(region)
}

/// Cuts a place into tables: beside each other if it can, and otherwise above each other.
fn cut(sheet: &Sheet, place: &Place, kept: &[usize], depth: usize, places: &mut Vec<Place>) {
    if places.len() > MOST_TABLES {
        return;
    }
    let lines = sheet.lines(&place.lines, &place.columns);
    if lines.is_empty() {
        return;
    }
    if depth == DEEPEST_CUT {
        places.push(place.clone());
        return;
    }
    let table_lines = &lines[lines.partition_point(|line| line.number() < place.table_start)..];
    if let Some(column) = side_by_side::find_cut(sheet, table_lines, &place.columns) {
        for columns in [place.columns.start..column, column..place.columns.end] {
            cut(sheet, &Place { columns, ..place.clone() }, kept, depth + 1, places);
        }
        return;
    }
    let segments = stacked::segments(table_lines, kept);
    for (position, segment) in segments.iter().enumerate() {
        let start = if position == 0 { place.lines.start } else { table_lines[segment.lines.start].number() };
        let end = table_lines.get(segment.lines.end).map_or(place.lines.end, |next| next.number());
        let table_start = table_lines[segment.table_start].number();
        let part = Place { lines: start..end, columns: place.columns.clone(), table_start };
        if segments.len() == 1 && segment.table_start == 0 {
            places.push(part);
        } else {
            cut(sheet, &part, kept, depth + 1, places);
        }
    }
}

/// The first table is the main one, unless it is a small summary over a much larger table.
fn main_position(sheet: &Sheet, places: &[Place]) -> usize {
    let [first, second, ..] = places else { return 0 };
    let size = |place: &Place| {
        let lines = sheet.lines(&(place.table_start..place.lines.end), &place.columns);
        let width = lines.iter().map(|line| line.filled).max().unwrap_or(0);
        [lines.iter().filter(|line| line.is_wide()).count(), width]
    };
    let [rows, width] = size(first);
    let [next_rows, next_width] = size(second);
    let is_dwarfed = (next_width > width && next_rows >= 3 * rows) || (next_width > 2 * width && next_rows >= rows);
    usize::from(first.columns == second.columns && rows <= SUMMARY_LINES && is_dwarfed)
}
