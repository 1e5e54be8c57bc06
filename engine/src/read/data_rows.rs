//! Gathers the data rows in one pass, and counts those that are set aside or ragged.

use super::{
    Job,
    block::Block,
    body::{Body, Role},
    columnar::check_width,
    grid::Row,
};
use crate::{Note, Result, table::RowRole, text};
use std::collections::VecDeque;

/// The last rows of a stream wait unsurveyed, as they may prove to be totals or footnotes.
const HELD_BACK: usize = 40;

#[derive(Default)]
pub(super) struct DataRows {
    /// Data rows that have yet to be surveyed.
    pub block: Block,
    pub count: usize,
    pub first: Option<Row>,
    held_back: VecDeque<Row>,
    /// Blank rows between rows of data.
    pub blank_rows: usize,
    /// Blank rows since the last row that was not.
    blank_run: usize,
    repeated_headers: usize,
    comments: usize,
    /// Rows with fewer cells than the header, and with more.
    short_rows: RaggedRows,
    long_rows: RaggedRows,
}

#[derive(Default)]
struct RaggedRows {
    count: usize,
    first_line: usize,
}

impl RaggedRows {
    fn add(&mut self, row: &Row) {
        if self.count == 0 {
            self.first_line = row.line;
        }
        self.count += 1;
    }
}

impl DataRows {
    /// Takes a row of the grid, and leaves a used one's memory in its place.
    pub fn take_row(&mut self, row: &mut Row, body: &Body, job: &Job) -> Result<()> {
        match body.role(row) {
            Role::Outside => {}
            Role::Blank => self.blank_run += row.gap + 1,
            Role::SetAside(role) => {
                self.blank_run = 0;
                self.repeated_headers += usize::from(role == RowRole::RepeatedHeader);
                self.comments += usize::from(role == RowRole::Comment);
            }
            Role::Data => {
                row.gap += std::mem::take(&mut self.blank_run);
                if !body.is_streamed {
                    return self.add(row, body, job);
                }
                let oldest = if self.held_back.len() == HELD_BACK { self.held_back.pop_front() } else { None };
                if let Some(oldest) = &oldest {
                    self.add(oldest, body, job)?;
                }
                self.held_back.push_back(std::mem::replace(row, oldest.unwrap_or_default()));
            }
        }
        Ok(())
    }

    pub fn add(&mut self, row: &Row, body: &Body, job: &Job) -> Result<()> {
        if self.first.is_none() {
            self.first = Some(row.clone());
        } else {
            self.blank_rows += row.gap;
        }
        if let Some((fewest, most)) = body.region.expected_cells {
            if row.cells.len() < fewest {
                self.short_rows.add(row);
            }
            if row.cells.len() > most && row.width() > most {
                self.long_rows.add(row);
            }
        }
        body.table_rows(row, &mut |row| {
            let width = if body.named { row.cells.len() } else { row.width() };
            check_width(&job.engine, width)?;
            self.block.push(row, width);
            self.count += 1;
            Ok(())
        })
    }

    pub fn take_held_back(&mut self) -> Vec<Row> {
        std::mem::take(&mut self.held_back).into()
    }

    pub fn notes(&self) -> Vec<Note> {
        let mut notes = Vec::new();
        for (count, noun, routine) in [
            (self.blank_rows, "blank row", true),
            (self.repeated_headers, "repeated header row", true),
            (self.comments, "comment line", false),
        ] {
            if count > 0 {
                notes.push(Note { routine, ..Note::new(format!("Skipped {}.", text::counted(count, noun))) });
            }
        }
        for (ragged, fault) in [
            (&self.short_rows, "fewer cells than the header, and the rest are missing"),
            (&self.long_rows, "more cells than the header, which went to extra columns"),
        ] {
            if ragged.count > 0 {
                let rows = text::counted(ragged.count, "row");
                notes.push(Note::new(format!("{rows}, first on line {}, had {fault}.", ragged.first_line)));
            }
        }
        notes
    }
}
