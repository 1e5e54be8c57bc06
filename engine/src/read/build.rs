//! The two passes over a grid: survey it, then convert it.

use super::{
    Job,
    cells::Builder,
    columnar::check_width,
    grid::{Grid, Row},
    layout::{self, Start},
    numbers,
    store::Sink,
    survey::Survey,
    typing::{self, Habits},
};
use crate::{Error, Note, Result, refuse, text};
use datafusion::arrow::{
    array::RecordBatch,
    datatypes::{Field, Schema},
};
use std::{collections::VecDeque, sync::Arc};

/// The last rows wait unsurveyed, as they may prove to be totals or footnotes.
const HELD_BACK: usize = 8;
const BATCH_ROWS: usize = 8192;
const BATCH_BYTES: usize = 8 << 20;

/// Decides, the same way in both passes, whether a row is data.
struct Body {
    start: Start,
    /// Records with their own names are all data.
    named: bool,
    keep_all: bool,
}

#[derive(PartialEq)]
enum Role {
    Above,
    Blank,
    RepeatedHeader,
    Data,
}

impl Body {
    fn role(&self, row: &Row) -> Role {
        let repeats = |header: &Row| {
            header.cells.len() > 1 && row.cells.iter().map(|cell| cell.trim_start_matches('\u{feff}')).eq(&header.cells)
        };
        match &self.start.header {
            _ if self.named => Role::Data,
            _ if row.line < self.start.line => Role::Above,
            // In a single column, an empty cell is a missing value.
            Some(header) if header.cells.len() == 1 && row.cells.len() == 1 && row.cell(0).is_empty() => Role::Data,
            _ if row.is_blank() => Role::Blank,
            Some(header) if !self.keep_all && repeats(header) => Role::RepeatedHeader,
            _ => Role::Data,
        }
    }
}

#[derive(Default)]
struct Findings {
    columns: Vec<Survey>,
    tail: VecDeque<Row>,
    rows: usize,
    blank: usize,
    repeated_headers: usize,
    /// How many rows have fewer or more cells than the header, and the first one's line.
    short: (usize, usize),
    long: (usize, usize),
}

impl Findings {
    fn add(&mut self, row: &Row, body: &Body, job: &Job) -> Result<()> {
        let width = if body.named { row.cells.len() } else { row.width() };
        check_width(&job.engine, width)?;
        if width > self.columns.len() {
            self.columns.resize_with(width, Survey::default);
        }
        for (index, (cell, survey)) in row.cells.iter().zip(&mut self.columns).enumerate() {
            survey.add(cell, row.is_native(index), row.line, job.options.missing.as_deref());
        }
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

    /// Whether the row's figures are the sums of the rows above.
    fn adds_up_to(&self, row: &Row, habits: &Habits) -> bool {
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
        let matches: Vec<bool> = row.cells.iter().zip(&self.columns).filter_map(compare).collect();
        self.rows > 1 && !matches.is_empty() && matches.iter().filter(|same| **same).count() * 2 >= matches.len()
    }
}

pub(super) fn convert(job: &Job, grid: &mut dyn Grid, sink: &mut Sink) -> Result<Vec<Note>> {
    let body = find_body(job, grid)?;
    let mut found = survey(job, grid, &body)?;
    let mut notes = [grid.notes(), body.start.notes.clone()].concat();
    settle_tail(job, grid, &body, &mut found, &mut notes)?;
    let columns = name_columns(job, grid, &body, &mut found, &mut notes)?;
    let habits = Habits::new(&found.columns, &job.options, grid.leans_to_comma())?;
    let mut builders = Vec::new();
    for (index, name) in &columns {
        builders.push(Builder::new(typing::decide(name, &found.columns[*index], &habits, &job.options, &mut notes)?));
    }
    let fields: Vec<Field> =
        columns.iter().zip(&builders).map(|((_, name), builder)| Field::new(name, builder.data_type(), true)).collect();
    let schema = Arc::new(Schema::new(fields));
    sink.begin(schema.clone())?;
    let (mut done, mut bytes) = (0, 0);
    grid.scan(&mut |row, fraction| {
        if done == found.rows || body.role(row) != Role::Data {
            return Ok(done < found.rows);
        }
        for ((index, name), builder) in columns.iter().zip(&mut builders) {
            if !builder.push(row.cell(*index), row.is_native(*index), job.options.missing.as_deref()) {
                refuse!(
                    "line {}: \"{}\" in the column \"{name}\" is not of the type {}.",
                    row.line,
                    text::clip(row.cell(*index), 40),
                    builder.kind().name()
                );
            }
        }
        (done, bytes) = (done + 1, bytes + row.cells.as_slice().len() + 8 * columns.len());
        if done % BATCH_ROWS == 0 || bytes > BATCH_BYTES || done == found.rows {
            bytes = 0;
            job.progress.report(0.4 + fraction * 0.6)?;
            sink.write(RecordBatch::try_new(schema.clone(), builders.iter_mut().map(Builder::finish).collect())?)?;
        }
        Ok(true)
    })?;
    if done < found.rows {
        refuse!("the file changed while it was being read.");
    }
    Ok(notes)
}

fn find_body(job: &Job, grid: &mut dyn Grid) -> Result<Body> {
    let mut head = Vec::new();
    grid.scan(&mut |row, _| {
        head.extend((!row.is_blank()).then(|| row.clone()));
        Ok(head.len() < layout::HEAD_ROWS || row.line < job.options.header_row.unwrap_or(0))
    })?;
    let named = grid.names().is_some();
    let start = if named {
        Start { header: None, line: 0, notes: Vec::new() }
    } else {
        layout::find_start(&head, job.options.header_row)?
    };
    Ok(Body { start, named, keep_all: job.options.keep_total == Some(true) })
}

fn survey(job: &Job, grid: &mut dyn Grid, body: &Body) -> Result<Findings> {
    let mut found = Findings::default();
    let mut blank_run = 0;
    grid.scan(&mut |row, fraction| {
        match body.role(row) {
            Role::Above => {}
            Role::Blank => blank_run += row.gap + 1,
            Role::RepeatedHeader => found.repeated_headers += 1,
            Role::Data => {
                let mut slot = Row::default();
                if found.tail.len() == HELD_BACK
                    && let Some(oldest) = found.tail.pop_front()
                {
                    found.add(&oldest, body, job)?;
                    slot = oldest;
                }
                slot.copy_from(row);
                slot.gap += std::mem::take(&mut blank_run);
                found.blank += slot.gap;
                found.tail.push_back(slot);
                if found.rows % BATCH_ROWS == 0 {
                    job.progress.report(fraction * 0.4)?;
                }
            }
        }
        Ok(true)
    })?;
    Ok(found)
}

fn settle_tail(job: &Job, grid: &dyn Grid, body: &Body, found: &mut Findings, notes: &mut Vec<Note>) -> Result<()> {
    let mut tail: Vec<Row> = std::mem::take(&mut found.tail).into();
    let mut last = None;
    if !body.named && !body.keep_all {
        let width = body.start.header.as_ref().map_or(found.columns.len(), Row::width);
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
    tail.iter().try_for_each(|row| found.add(row, body, job))?;
    if let Some(row) = last {
        if found.adds_up_to(&row, &Habits::new(&found.columns, &job.options, grid.leans_to_comma())?) {
            notes.push(Note::new(format!(
                "Set aside the last row, a total of the rows above: \"{}\".",
                layout::excerpt(&row)
            )));
        } else {
            if row.cell(0).to_lowercase().contains("total") {
                notes.push(Note::new(format!(
                    "Kept the last row, \"{}\": it is labelled as a total, but is not the sum of the rows above.",
                    layout::excerpt(&row)
                )));
            }
            found.add(&row, body, job)?;
        }
    }
    for (count, what) in [(found.blank, "blank row"), (found.repeated_headers, "repeated header row")] {
        notes.extend((count > 0).then(|| Note::new(format!("Skipped {}.", text::counted(count, what)))));
    }
    for ((count, line), what) in [
        (found.short, "fewer cells than the header, and the rest are missing"),
        (found.long, "more cells than the header, which went to extra columns"),
    ] {
        notes.extend(
            (count > 0)
                .then(|| Note::new(format!("{}, first on line {line}, had {what}.", text::counted(count, "row")))),
        );
    }
    Ok(())
}

/// The position and name of each column that is kept.
fn name_columns(
    job: &Job,
    grid: &dyn Grid,
    body: &Body,
    found: &mut Findings,
    notes: &mut Vec<Note>,
) -> Result<Vec<(usize, String)>> {
    let header =
        body.start.header.as_ref().map(|header| header.cells.iter().take(header.width()).map(String::from).collect());
    let mut headers: Vec<String> = grid.names().or(header).unwrap_or_default();
    let width = headers.len().max(found.columns.len());
    check_width(&job.engine, width)?;
    headers.resize(width, String::new());
    found.columns.resize_with(width, Survey::default);
    // A margin, or a JSON key that is only ever null or an object, is not a column.
    let is_void = |index: usize| {
        let (survey, header) = (&found.columns[index], headers[index].trim());
        let is_parent = || {
            body.named
                && headers.iter().any(|other| other.strip_prefix(header).is_some_and(|rest| rest.starts_with('.')))
        };
        survey.values == 0
            && survey.markers.is_empty()
            && survey.soft_markers.is_empty()
            && ((header.is_empty() && found.rows > 0) || is_parent())
    };
    let names = text::unique_names(headers.iter().map(String::as_str));
    let columns: Vec<(usize, String)> = names.into_iter().enumerate().filter(|(index, _)| !is_void(*index)).collect();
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
    match job.options.types.iter().flat_map(|types| types.keys()).find(|given| !names().any(|name| name == *given)) {
        Some(given) => Err(Error::new(format!(
            "a type is given for \"{given}\", but there is no such column.{}",
            text::suggest(given, names())
        ))),
        None => Ok(columns),
    }
}
