//! What a pass learns about the rows: which are set aside, which are ragged, and the columns' names.

use super::{
    Job,
    block::Block,
    body::{Body, Role},
    columnar::check_width,
    grid::{Grid, Row},
    layout, numbers,
    survey::Survey,
    typing::Habits,
};
use crate::{Error, Note, Result, refuse, text};
use std::collections::VecDeque;

/// The last rows wait unsurveyed, as they may prove to be totals or footnotes.
const HELD_BACK: usize = 8;

#[derive(Default)]
pub(super) struct Findings {
    /// Data rows that have yet to be surveyed.
    pub block: Block,
    pub rows: usize,
    tail: VecDeque<Row>,
    blank: usize,
    /// Blank rows since the last data row.
    blank_run: usize,
    repeated_headers: usize,
    /// How many rows have fewer or more cells than the header, and the first one's line.
    short: (usize, usize),
    long: (usize, usize),
}

impl Findings {
    /// Takes a row of the grid, and leaves a used one's memory in its place.
    pub fn meet(&mut self, row: &mut Row, body: &Body, job: &Job) -> Result<()> {
        match body.role(row) {
            Role::Above => {}
            Role::Blank => self.blank_run += row.gap + 1,
            Role::RepeatedHeader => self.repeated_headers += 1,
            Role::Data => {
                row.gap += std::mem::take(&mut self.blank_run);
                self.blank += row.gap;
                let oldest = if self.tail.len() == HELD_BACK { self.tail.pop_front() } else { None };
                oldest.iter().try_for_each(|oldest| self.add(oldest, body, job))?;
                self.tail.push_back(std::mem::replace(row, oldest.unwrap_or_default()));
            }
        }
        Ok(())
    }

    pub fn add(&mut self, row: &Row, body: &Body, job: &Job) -> Result<()> {
        let width = if body.named { row.cells.len() } else { row.width() };
        check_width(&job.engine, width)?;
        self.block.push(row, width);
        if let Some(header) = &body.start.header {
            for (counter, applies) in
                [(&mut self.short, row.cells.len() < header.width()), (&mut self.long, width > header.cells.len())]
            {
                if applies {
                    *counter = (counter.0 + 1, if counter.0 == 0 { row.line } else { counter.1 });
                }
            }
        }
        self.rows += 1;
        Ok(())
    }

    /// Adds the rows that were held back, but for footnotes. A last row that is labelled as a total is returned.
    pub fn settle_tail(&mut self, body: &Body, job: &Job, notes: &mut Vec<Note>) -> Result<Option<Row>> {
        let mut tail: Vec<Row> = std::mem::take(&mut self.tail).into();
        let mut last = None;
        if !body.named && !body.keep_all {
            let width = body.start.header.as_ref().map_or(self.block.width, Row::width);
            let lone = tail.iter().rposition(|row| row.width() > 1).map_or(tail.len(), |index| index + 1);
            if let Some(first) =
                (lone..tail.len()).find(|index| layout::is_footnote(&tail[*index], tail[*index].gap > 0, width))
            {
                let footnotes = tail.split_off(first);
                notes.push(Note::new(format!(
                    "Set aside {} below the table, starting with \"{}\".",
                    text::counted(footnotes.len(), "footnote row"),
                    layout::excerpt(&footnotes[0])
                )));
            }
            last = tail.pop_if(|row| layout::is_labelled_total(row));
        }
        tail.iter().try_for_each(|row| self.add(row, body, job))?;
        Ok(last)
    }

    pub fn is_total(&self, row: &Row, surveys: &[Survey], habits: &Habits, notes: &mut Vec<Note>) -> bool {
        let (is_total, excerpt) = (self.adds_up_to(row, surveys, habits), layout::excerpt(row));
        if is_total {
            notes.push(Note::new(format!("Set aside the last row, a total of the rows above: \"{excerpt}\".")));
        } else if row.cell(0).to_lowercase().contains("total") {
            notes.push(Note::new(format!(
                "Kept the last row, \"{excerpt}\": it is labelled as a total, but is not the sum of the rows above."
            )));
        }
        is_total
    }

    /// Whether the row's figures are the sums of the rows above.
    fn adds_up_to(&self, row: &Row, surveys: &[Survey], habits: &Habits) -> bool {
        let compare = |(cell, survey): (&str, &Survey)| {
            let (mark, reading) = habits.reading(survey);
            let figure = numbers::parse(cell.trim(), mark)
                .or_else(|| numbers::parse(cell.trim(), '.'))
                .filter(|_| reading.misfit.is_none())?;
            let rounding = figure
                .fraction
                .map_or(0.0, |digits| 0.1f64.powi(digits.len() as i32) * (self.rows as f64).sqrt().min(3.0) / 2.0);
            Some((figure.rough() - reading.sum).abs() <= rounding + reading.sum.abs() * 1e-9)
        };
        // A column of prices or shares is not summed, so half of the figures are enough.
        let matches: Vec<bool> = row.cells.iter().zip(surveys).filter_map(compare).collect();
        self.rows > 1 && !matches.is_empty() && matches.iter().filter(|same| **same).count() * 2 >= matches.len()
    }

    pub fn notes(&self) -> Vec<Note> {
        let mut notes = Vec::new();
        for (count, what) in [(self.blank, "blank row"), (self.repeated_headers, "repeated header row")] {
            notes.extend((count > 0).then(|| Note::new(format!("Skipped {}.", text::counted(count, what)))));
        }
        for ((count, line), what) in [
            (self.short, "fewer cells than the header, and the rest are missing"),
            (self.long, "more cells than the header, which went to extra columns"),
        ] {
            notes.extend(
                (count > 0)
                    .then(|| Note::new(format!("{}, first on line {line}, had {what}.", text::counted(count, "row")))),
            );
        }
        notes
    }

    /// The position and name of each column that is kept.
    pub fn name_columns(
        &self,
        job: &Job,
        grid: &dyn Grid,
        body: &Body,
        surveys: &mut Vec<Survey>,
        notes: &mut Vec<Note>,
    ) -> Result<Vec<(usize, String)>> {
        let header = body
            .start
            .header
            .as_ref()
            .map(|header| header.cells.iter().take(header.width()).map(String::from).collect());
        let mut headers: Vec<String> = grid.names().or(header).unwrap_or_default();
        let width = headers.len().max(surveys.len());
        check_width(&job.engine, width)?;
        headers.resize(width, String::new());
        surveys.resize_with(width, Survey::default);
        // A margin, or a JSON key that is only ever null or an object, is not a column.
        let is_void = |index: usize| {
            let (survey, header) = (&surveys[index], headers[index].trim());
            let is_parent = || {
                body.named
                    && headers.iter().any(|other| other.strip_prefix(header).is_some_and(|rest| rest.starts_with('.')))
            };
            survey.values == 0
                && survey.markers.is_empty()
                && survey.soft_markers.is_empty()
                && ((header.is_empty() && self.rows > 0) || is_parent())
        };
        let names = text::unique_names(headers.iter().map(String::as_str));
        let columns: Vec<(usize, String)> =
            names.into_iter().enumerate().filter(|(index, _)| !is_void(*index)).collect();
        if columns.is_empty() {
            refuse!("it is empty: there are no records.");
        }
        if columns.len() < width && !body.named {
            notes.push(Note::new(format!(
                "Skipped {} with no header and no values.",
                text::counted(width - columns.len(), "column")
            )));
        }
        for (index, name) in
            columns.iter().filter(|(index, name)| body.start.header.is_some() && headers[*index].trim() != name)
        {
            notes.push(Note::on(
                name,
                if headers[*index].trim().is_empty() { "its header was empty." } else { "its header was a repeat." },
            ));
        }
        let names = || columns.iter().map(|(_, name)| name.as_str());
        match job.options.types.iter().flat_map(|types| types.keys()).find(|given| !names().any(|name| name == *given))
        {
            Some(given) => Err(Error::new(format!(
                "a type is given for \"{given}\", but there is no such column.{}",
                text::suggest(given, names())
            ))),
            None => Ok(columns),
        }
    }
}
