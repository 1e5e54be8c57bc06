//! One table of a sheet: where it is, what its columns are called, and the role of each of its rows.

use super::{
    EVERYTHING,
    body::{self, Body},
    header, names,
    names::Names,
    notes,
    profile::{Holds, Profile},
    sheet::{Line, Sheet, Spelling},
};
use crate::{
    Note, Result,
    read::{
        ReadOptions,
        grid::{Merge, Row},
    },
    refuse,
    table::{OutlineRow, RowRole},
};
use std::{collections::BTreeMap, ops::Range};

/// The outline has a table's first and last rows, and this many of those between that are not plain data.
const FIRST_IN_OUTLINE: usize = 100;
const LAST_IN_OUTLINE: usize = 10;
const OTHERS_IN_OUTLINE: usize = 300;

/// A rectangle of a sheet, by line number and column.
#[derive(Clone)]
pub(super) struct Place {
    pub lines: Range<usize>,
    pub columns: Range<usize>,
    /// The lines before this one are known to be no part of the table.
    pub table_start: usize,
}

impl Place {
    pub fn whole() -> Self {
        Self { lines: EVERYTHING, columns: EVERYTHING, table_start: 0 }
    }

    /// The place of the table whose header is on this line, which may lie in one of the `others`.
    pub fn moved_to(&self, line: usize, others: &[Self]) -> Self {
        match others.iter().find(|other| other.lines.contains(&line)) {
            Some(other) if line > 0 && !self.lines.contains(&line) => other.clone(),
            _ => self.clone(),
        }
    }
}

#[derive(Default)]
pub(in crate::read) struct Region {
    /// With its titles and notes.
    pub lines: Range<usize>,
    pub columns: Range<usize>,
    pub first_data_line: usize,
    /// Empty if the table has no header.
    pub header: Vec<Row>,
    pub names: Names,
    /// The cells that the header leads a row to have: at least, and at most.
    pub expected_cells: Option<(usize, usize)>,
    /// By line, for the rows that are not plain data.
    pub roles: BTreeMap<usize, RowRole>,
    /// By line, the cells that get another text, with their columns.
    pub edits: BTreeMap<usize, Vec<(usize, String)>>,
    /// A column past the sheet's own, for the headings of sections.
    pub section_column: Option<usize>,
    /// On the titles and the header, and on the rows below them.
    pub header_notes: Vec<Note>,
    pub body_notes: Vec<Note>,
    pub outline: Vec<OutlineRow>,
    /// Whether the body is nothing but records and comments.
    pub is_plain: bool,
    pub(super) profile: Profile,
    pub(super) spelling: Spelling,
}

impl Region {
    /// Every row from a line on is data.
    pub fn from_line(first_data_line: usize, header: Option<Row>, sheet: &Sheet) -> Self {
        let lines = sheet.lines(&(first_data_line..usize::MAX), &EVERYTHING);
        let names = header.iter().flat_map(|row| row.cells.iter().take(row.width()).map(String::from)).collect();
        Self {
            first_data_line,
            names: Names { names, ..Names::default() },
            header: header.into_iter().collect(),
            profile: Profile::of_body(&lines),
            spelling: sheet.spelling.clone(),
            ..Self::of_records()
        }
    }

    /// For a format whose rows are all data.
    pub fn of_records() -> Self {
        Self { lines: EVERYTHING, columns: EVERYTHING, is_plain: true, ..Self::default() }
    }

    pub(super) fn at(sheet: &Sheet, place: &Place, options: &ReadOptions) -> Result<Self> {
        let lines = sheet.lines(&place.lines, &place.columns);
        let skipped = options.skip_rows.as_deref().unwrap_or_default();
        let start = options.header_row.unwrap_or(place.table_start);
        let is_candidate = |line: &&Line<'_>| line.number() >= start && !skipped.contains(&line.number());
        let candidates: Vec<Line<'_>> = lines.iter().filter(is_candidate).copied().collect();
        if candidates.is_empty() {
            match options.header_row {
                Some(line) if line > 0 => refuse!("there is no header on line {line}: the file ends before it."),
                _ if lines.is_empty() => refuse!("the file is empty."),
                _ => refuse!("every row is set aside."),
            }
        }
        let is_here = |merge: &&Merge| place.columns.contains(merge.columns.start());
        let merges: Vec<Merge> = sheet.merges.iter().filter(is_here).cloned().collect();
        let found = header::find(&candidates, &merges, options);
        let header = &candidates[found.clone()];
        let first_line = candidates[found.start].number();
        let first_data_line = header.last().map_or(first_line, |last| last.number() + 1);
        let titles = &lines[..lines.partition_point(|line| line.number() < first_line)];
        let rows = &lines[lines.partition_point(|line| line.number() < first_data_line)..];

        let body = body::read(sheet.width, &merges, titles, header, rows, options);
        let mut region = Self {
            lines: place.lines.clone(),
            columns: place.columns.clone(),
            first_data_line,
            header: header.iter().map(|line| line.row.clone()).collect(),
            spelling: sheet.spelling.clone(),
            ..Self::default()
        };
        region.take_body(body);
        region.roles.extend(titles.iter().map(|line| (line.number(), RowRole::Title)));
        region.roles.extend(header.iter().map(|line| (line.number(), RowRole::Header)));
        region.apply_choices(&lines, options);
        region.name_columns(&merges, header, rows, !titles.is_empty());
        region.header_notes = notes::on_header(&region, titles, options);
        region.body_notes.extend(notes::on_body(&region.roles, rows));
        region.body_notes.extend(notes::on_skipped(&region.roles));
        region.outline = region.outline_of(sheet, &lines);
        Ok(region)
    }

    fn take_body(&mut self, body: Body) {
        let is_streamed = |role: &RowRole| matches!(role, RowRole::Comment | RowRole::RepeatedHeader);
        self.is_plain = body.edits.is_empty() && body.roles.values().all(is_streamed);
        self.roles = body.roles;
        self.edits = body.edits;
        self.section_column = body.section_column;
        self.body_notes = body.notes;
        self.profile = body.profile;
    }

    /// The rows that a person set aside or took back.
    fn apply_choices(&mut self, lines: &[Line<'_>], options: &ReadOptions) {
        let is_here = |number: &&usize| lines.binary_search_by_key(*number, Line::number).is_ok();
        for number in options.keep_rows.iter().flatten().filter(is_here) {
            self.roles.insert(*number, RowRole::Data);
        }
        for number in options.skip_rows.iter().flatten().filter(is_here) {
            self.roles.insert(*number, RowRole::Skipped);
        }
    }

    fn name_columns(&mut self, merges: &[Merge], header: &[Line<'_>], rows: &[Line<'_>], has_titles: bool) {
        let records: Vec<Line<'_>> = rows.iter().filter(|line| self.role(line.number()).is_kept()).copied().collect();
        self.names = names::of_header(header, merges, &self.profile);
        let extra_cells = usize::from(self.names.shift_past_row_names(header, &records));
        self.names.name_empty_corner(&records, &self.profile, has_titles);
        if self.columns == EVERYTHING {
            let fewest = header.iter().map(|line| line.end).max();
            let most = header.iter().map(|line| line.row.cells.len() + extra_cells).max();
            self.expected_cells = fewest.zip(most);
        }
    }

    pub fn role(&self, line: usize) -> RowRole {
        self.roles.get(&line).copied().unwrap_or(RowRole::Data)
    }

    /// The columns whose first rows are numbers or dates.
    pub fn typed_columns(&self) -> impl Iterator<Item = usize> + '_ {
        self.profile.columns_of(Holds::Numbers).chain(self.profile.columns_of(Holds::Dates))
    }

    /// The numbers in the first records, by the sheet's columns.
    pub fn first_figures(&self, sheet: &Sheet, count: usize) -> Vec<Vec<Option<f64>>> {
        let lines = sheet.lines(&(self.first_data_line..self.lines.end), &self.columns);
        let records = lines.iter().filter(|line| self.role(line.number()).is_kept()).take(count);
        records.map(|line| (0..line.end).map(|column| line.class(column).number()).collect()).collect()
    }

    fn outline_of(&self, sheet: &Sheet, lines: &[Line<'_>]) -> Vec<OutlineRow> {
        let mut outline = Vec::new();
        let mut others = 0;
        for (index, line) in lines.iter().enumerate() {
            let role = self.role(line.number());
            let is_at_end = index < FIRST_IN_OUTLINE || index + LAST_IN_OUTLINE >= lines.len();
            let is_other = !is_at_end && self.roles.contains_key(&line.number()) && others < OTHERS_IN_OUTLINE;
            others += usize::from(is_other);
            if is_at_end || is_other {
                outline.push(OutlineRow { line: line.number(), role, text: line.excerpt() });
            }
        }
        // Taking back the next table's header joins that table to this one.
        let below = sheet.lines(&(self.lines.end..self.lines.end.saturating_add(FIRST_IN_OUTLINE)), &self.columns);
        if let Some(next) = below.iter().find(|line| line.is_wide()) {
            outline.push(OutlineRow { line: next.number(), role: RowRole::OtherTable, text: next.excerpt() });
        }
        outline
    }
}
