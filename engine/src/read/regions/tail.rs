//! The last rows of a file that is too long to be held, of which only the first rows and the columns' sums are known.

use super::{
    notes,
    region::Region,
    remarks,
    sheet::{Line, Sheet},
    totals::{self, Sum, Verdict},
};
use crate::{
    Note,
    read::grid::Row,
    table::{OutlineRow, RowRole},
};
use std::collections::BTreeMap;

/// A total may be followed by this many lines that are no footnotes.
const LINES_AFTER_TOTAL: usize = 2;

/// What a pass over a column of numbers found.
pub(in crate::read) struct ColumnSum {
    pub column: usize,
    pub sum: f64,
    pub count: usize,
    /// The most decimals that a value has.
    pub scale: usize,
}

impl Region {
    fn sheet_of(&self, rows: &[Row]) -> Sheet {
        Sheet::new(rows.to_vec(), Vec::new(), self.spelling.clone())
    }

    /// For a row that has the mark of a comment.
    pub fn is_comment(&self, row: &Row) -> bool {
        let sheet = self.sheet_of(std::slice::from_ref(row));
        sheet.all_lines().first().is_some_and(|line| remarks::is_comment(line, &self.profile))
    }

    /// The line at which the footnotes start, if there are any, and the line that is likeliest to be a total.
    pub fn examine_tail(&self, rows: &[Row]) -> (Option<usize>, Option<usize>) {
        let sheet = self.sheet_of(rows);
        let lines = sheet.all_lines();
        let (records, footnotes) = lines.split_at(remarks::start_of_footnotes(&lines, &self.profile));
        let last_ones = &records[records.len().saturating_sub(LINES_AFTER_TOTAL + 1)..];
        let labelled = last_ones.iter().find(|line| totals::is_total_label(totals::label_of(line)));
        let candidate = labelled.or(last_ones.iter().rfind(|line| line.has_typed_cell()));
        (footnotes.first().map(Line::number), candidate.map(Line::number))
    }

    /// Judges the first or last row by the sums, which count that row too if it `is_counted`.
    pub fn judge_by_sums(&self, row: &Row, sums: &[ColumnSum], is_counted: bool) -> RowRole {
        let sheet = self.sheet_of(std::slice::from_ref(row));
        let Some(line) = sheet.all_lines().pop() else { return RowRole::Data };
        let of_others = |sum: &ColumnSum| {
            let figure = line.class(sum.column).number().filter(|_| is_counted).unwrap_or(0.0);
            (sum.column, 0.1f64.powi(sum.scale.min(9) as i32), Sum::of_many(sum.sum - figure, sum.count))
        };
        match totals::judge_end(&line, &self.profile, &sums.iter().map(of_others).collect::<Vec<_>>()) {
            Verdict::Total => RowRole::Total,
            Verdict::Possible => RowRole::PossibleTotal,
            Verdict::Record | Verdict::Tentative => RowRole::Data,
        }
    }

    /// The notes and the outline for the last rows, given their roles.
    pub fn describe_tail(&self, rows: &[Row], roles: &BTreeMap<usize, RowRole>) -> (Vec<Note>, Vec<OutlineRow>) {
        let sheet = self.sheet_of(rows);
        let lines = sheet.all_lines();
        let outline_row = |line: &Line<'_>| OutlineRow {
            line: line.number(),
            role: roles.get(&line.number()).copied().unwrap_or(RowRole::Data),
            text: line.excerpt(),
        };
        (notes::on_body(roles, &lines), lines.iter().map(outline_row).collect())
    }

    /// Keeps what the first rows showed of the header. The body's rows are judged one by one as they are read.
    pub fn forget_body(&mut self, sheet: &Sheet, skipped: &[usize]) {
        let is_sum = |role: &RowRole| matches!(role, RowRole::Total | RowRole::PossibleTotal);
        let last_line = sheet.rows.last().map_or(0, |row| row.line);
        // The last of the first rows is not the table's last, and was judged as if it were.
        let sums = self.roles.iter().filter(|(line, role)| is_sum(role) && **line + LINES_AFTER_TOTAL < last_line);
        let sums: BTreeMap<usize, RowRole> = sums.map(|(line, _)| (*line, RowRole::PossibleTotal)).collect();
        let mut notes = notes::on_body(&sums, &sheet.all_lines());
        for note in &mut notes {
            note.text += " The file is too long for its totals to be checked, and may hold more.";
            note.possible_totals = vec![String::new()];
        }
        if self.edits.len() > 1 {
            notes.push(Note::new("The file is too long for its headings, merged labels and remarks to be sorted out."));
        }
        let first_data_line = self.first_data_line;
        self.roles.retain(|line, role| *line < first_data_line || *role == RowRole::Data);
        self.roles.extend(sums);
        self.roles.extend(skipped.iter().map(|line| (*line, RowRole::Skipped)));
        notes.extend(notes::on_skipped(&self.roles));
        self.body_notes = notes;
        self.edits.clear();
        self.section_column = None;
        for row in &mut self.outline {
            if !matches!(row.role, RowRole::Comment | RowRole::RepeatedHeader) {
                row.role = self.roles.get(&row.line).copied().unwrap_or(RowRole::Data);
            }
        }
    }
}
