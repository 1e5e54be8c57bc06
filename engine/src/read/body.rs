//! Decides, the same way in each pass over a grid, which rows are a table's and what their cells hold.

use super::{
    ReadOptions,
    grid::Row,
    plain::trim,
    regions::{Region, Sheet, has_comment_mark},
    unpivot::Unpivot,
};
use crate::{Note, Result, refuse, table::RowRole};

/// The records that show whether a column is the total of others.
const ROWS_FOR_TOTALS: usize = 50;

pub(super) struct Body {
    pub region: Region,
    /// Records with their own names are all data.
    pub named: bool,
    /// Whether the region was found from the first rows alone, so that the rest are judged as they come.
    pub is_streamed: bool,
    /// Whether the sheet has no other table.
    pub is_alone: bool,
    pub keep_all: bool,
    pub kept_lines: Vec<usize>,
    pub unpivot: Option<Unpivot>,
    /// The header's cells as the first release took them.
    pub released_header: Option<Vec<String>>,
    /// No line after this one has a role of its own.
    last_line_with_role: usize,
}

#[derive(PartialEq)]
pub(super) enum Role {
    Outside,
    Blank,
    SetAside(RowRole),
    Data,
}

impl Body {
    pub fn new(region: Region, options: &ReadOptions) -> Self {
        Self {
            last_line_with_role: region.roles.keys().next_back().copied().unwrap_or(0).max(region.first_data_line),
            region,
            named: false,
            is_streamed: false,
            is_alone: true,
            keep_all: options.keep_total == Some(true),
            kept_lines: options.keep_rows.clone().unwrap_or_default(),
            unpivot: None,
            released_header: None,
        }
    }

    /// Turns columns of periods into rows if the options ask for it, and otherwise offers to.
    pub fn consider_unpivot(&mut self, sheet: &Sheet, options: &ReadOptions) -> Result<()> {
        let unpivot = Unpivot::of(&self.region.names.names, sheet.width + 2);
        let text = match (unpivot, options.unpivot) {
            (None, Some(true)) if self.is_alone => {
                refuse!("its columns cannot be turned into rows, as no two are named after years or other periods.")
            }
            (Some(unpivot), Some(true)) => {
                let names = &self.region.names.names;
                let unpivot = unpivot.without_totals(names, &self.region.first_figures(sheet, ROWS_FOR_TOTALS));
                let text = unpivot.describe(names);
                self.unpivot = Some(unpivot);
                text
            }
            (Some(unpivot), None) => {
                format!("The columns {} are periods. Set unpivot to turn them into rows.", unpivot.span())
            }
            _ => return Ok(()),
        };
        self.region.header_notes.push(Note::new(text).with_option("unpivot"));
        Ok(())
    }

    #[inline]
    pub fn role(&self, row: &Row) -> Role {
        if self.named {
            return Role::Data;
        }
        let region = &self.region;
        if row.line < region.lines.start || row.line >= region.lines.end {
            return Role::Outside;
        }
        if row.line <= self.last_line_with_role {
            match region.roles.get(&row.line) {
                Some(role) if role.is_kept() => return Role::Data,
                _ if row.line < region.first_data_line => return Role::Outside,
                Some(role) => return Role::SetAside(*role),
                None => {}
            }
        }
        if self.is_blank(row) {
            // In a single column, an empty cell is a missing value.
            let is_single = matches!(&region.header[..], [header] if header.cells.len() == 1) && row.cells.len() == 1;
            let is_before_notes =
                region.roles.range(..row.line).next_back().is_none_or(|(_, role)| *role != RowRole::Note);
            return if is_single && row.cell(0).is_empty() && is_before_notes { Role::Data } else { Role::Blank };
        }
        if self.is_streamed {
            let role = if has_comment_mark(row) && region.is_comment(row) {
                RowRole::Comment
            } else if !self.keep_all && region.header.iter().any(|header| repeats_header(row, header)) {
                RowRole::RepeatedHeader
            } else {
                return Role::Data;
            };
            if !self.kept_lines.contains(&row.line) {
                return Role::SetAside(role);
            }
        }
        Role::Data
    }

    fn has_all_columns(&self) -> bool {
        self.region.columns == (0..usize::MAX)
    }

    fn is_blank(&self, row: &Row) -> bool {
        if self.has_all_columns() {
            return row.is_blank();
        }
        let columns = &self.region.columns;
        (columns.start..columns.end.min(row.cells.len())).all(|column| trim(row.cell(column)).is_empty())
    }

    /// Gives `take` the table's rows for one row of data: that row with its labels filled in, or one for each period.
    #[inline]
    pub fn table_rows(&self, row: &Row, take: &mut dyn FnMut(&Row) -> Result<()>) -> Result<()> {
        let edits = if self.region.edits.is_empty() { None } else { self.region.edits.get(&row.line) };
        if edits.is_none() && self.unpivot.is_none() && self.has_all_columns() {
            return take(row);
        }
        let edited = self.edited(row, edits.map_or(&[], Vec::as_slice));
        let Some(unpivot) = &self.unpivot else { return take(&edited) };
        for long_row in unpivot.rows(&edited) {
            take(&long_row)?;
        }
        Ok(())
    }

    fn edited(&self, row: &Row, edits: &[(usize, String)]) -> Row {
        let own_width = row.cells.len().min(self.region.columns.end);
        let width = edits.iter().map(|(column, _)| column + 1).fold(own_width, usize::max);
        let mut edited = Row { line: row.line, ..Row::default() };
        for column in 0..width {
            let edit = edits.iter().find(|(at, _)| *at == column);
            let is_own = edit.is_none() && self.region.columns.contains(&column);
            edited.cells.push_field(if is_own { row.cell(column) } else { edit.map_or("", |(_, text)| text) });
            edited.native.push(is_own && row.native.get(column) == Some(&true));
        }
        edited
    }
}

/// Files that were joined end to end repeat their header, and its byte-order mark too.
fn repeats_header(row: &Row, header: &Row) -> bool {
    let cells = row.cells.iter().map(|cell| cell.trim_start_matches('\u{feff}'));
    header.cells.len() > 1 && cells.eq(&header.cells)
}
