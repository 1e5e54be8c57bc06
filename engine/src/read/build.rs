//! From a grid to typed batches.
//!
//! Types are decided from every cell. A long file is converted during that same pass, to the types of its first
//! rows, and is read a second time only if the rest proves them wrong.

use super::{
    Job,
    block::{Block, piped},
    body::{Body, Role},
    cells::Converter,
    conventions::conventions_of,
    data_rows::DataRows,
    grid::{Grid, Row},
    headers::name_columns,
    store::Sink,
    survey::Survey,
    typing::{self, FileConventions, TypedColumn},
};
use crate::{Note, Result, refuse};
use datafusion::arrow::array::RecordBatch;

/// The rows from which a long file's types are guessed.
const SAMPLE_ROWS: usize = 20_000;
/// The share of the progress bar that the first pass takes.
const FIRST_PASS: f32 = 0.9;

/// What a pass over the rows decided.
struct TableLayout {
    columns: Vec<TypedColumn>,
    rows: usize,
    notes: Vec<Note>,
    /// Whether the end of the file was reached.
    is_whole: bool,
}

/// Writes a grid's rows to the sink, and returns the notes on how they were read.
pub(super) fn convert(job: &Job, grid: &mut dyn Grid, sink: &mut Sink) -> Result<Vec<Note>> {
    let body = Body::find(job, grid)?;
    let guess = match examine(job, grid, &body, SAMPLE_ROWS, &mut Surveyor::new(job, None), sink) {
        Ok(layout) if layout.is_whole => return convert_again(job, grid, &body, layout, sink),
        Ok(sample) => Some(Converter::new(sample.columns)),
        // The whole file may settle what its first rows could not.
        Err(_) => None,
    };
    if let Some(converter) = &guess {
        sink.begin(converter.schema())?;
    }
    let mut surveyor = Surveyor::new(job, guess);
    let layout = examine(job, grid, &body, usize::MAX, &mut surveyor, sink)?;
    if surveyor.guess.is_some_and(|converter| converter.columns() == layout.columns) {
        return Ok(layout.notes);
    }
    convert_again(job, grid, &body, layout, sink)
}

/// Surveys blocks, and converts them too for as long as the guessed types hold.
struct Surveyor<'a> {
    surveys: Vec<Survey>,
    guess: Option<Converter>,
    given_markers: Option<&'a [String]>,
}

impl<'a> Surveyor<'a> {
    fn new(job: &'a Job, guess: Option<Converter>) -> Self {
        Self { surveys: Vec::new(), guess, given_markers: job.options.missing.as_deref() }
    }

    fn survey(&mut self, block: &Block) -> Option<RecordBatch> {
        if self.surveys.len() < block.width {
            self.surveys.resize_with(block.width, Survey::default);
        }
        if let Some(converter) = &mut self.guess {
            let batch = converter.convert_and_survey(block, &mut self.surveys, self.given_markers);
            if batch.is_none() {
                self.guess = None;
            }
            return batch;
        }
        for row in block.rows() {
            for (index, survey) in self.surveys.iter_mut().enumerate() {
                survey.add(row.cell(index), row.is_native(index), row.line, self.given_markers);
            }
        }
        None
    }

    fn survey_and_write(&mut self, block: &Block, sink: &mut Sink) -> Result<()> {
        match self.survey(block) {
            Some(batch) => sink.write(batch),
            None => Ok(()),
        }
    }

    /// Surveys on this thread, and writes on another.
    fn survey_and_write_all(&mut self, blocks: impl Iterator<Item = Block>, sink: &mut Sink) -> Result<()> {
        let survey_blocks = |send: &mut dyn FnMut(RecordBatch) -> Result<()>| {
            for block in blocks {
                if let Some(batch) = self.survey(&block) {
                    send(batch)?;
                }
            }
            Ok(())
        };
        piped(survey_blocks, |batches| {
            for batch in batches {
                sink.write(batch)?;
            }
            Ok(())
        })
    }
}

/// Decides the columns from the first `limit` rows. Reading, surveying and writing each have a thread.
fn examine(
    job: &Job,
    grid: &mut dyn Grid,
    body: &Body,
    limit: usize,
    surveyor: &mut Surveyor<'_>,
    sink: &mut Sink,
) -> Result<TableLayout> {
    let mut rows = DataRows::default();
    let mut is_whole = true;
    let read_blocks = |send: &mut dyn FnMut(Block) -> Result<()>| {
        grid.scan(&mut |row, fraction| {
            rows.take_row(row, body, job)?;
            if rows.block.is_full() {
                job.progress.report(fraction * FIRST_PASS)?;
                send(rows.block.take())?;
            }
            is_whole = rows.count < limit;
            Ok(is_whole)
        })?;
        send(rows.block.take())
    };
    piped(read_blocks, |blocks| surveyor.survey_and_write_all(blocks, sink))?;

    let mut notes = [grid.notes(), body.start.notes.clone()].concat();
    let labelled_total = rows.settle_tail(body, job, &mut notes)?;
    surveyor.survey_and_write(&rows.block.take(), sink)?;
    if let Some(row) = labelled_total {
        let conventions = FileConventions::new(&surveyor.surveys, &job.options, grid.leans_to_comma())?;
        if !rows.is_total(&row, &surveyor.surveys, &conventions, &mut notes) {
            rows.add(&row, body, job)?;
            surveyor.survey_and_write(&rows.block.take(), sink)?;
        }
    }
    notes.extend(rows.notes());

    let names = name_columns(job, grid, body, rows.count, &mut surveyor.surveys, &mut notes)?;
    sink.findings.conventions = conventions_of(&surveyor.surveys, grid.leans_to_comma());
    let columns = typing::decide(names, &surveyor.surveys, grid, &job.options, &mut notes)?;
    sink.findings.former.was_read_otherwise |= columns.iter().any(|column| column.was_typed_otherwise);
    Ok(TableLayout { columns, rows: rows.count, notes, is_whole })
}

/// The second pass, with the types known. Returns the layout's notes.
fn convert_again(
    job: &Job,
    grid: &mut dyn Grid,
    body: &Body,
    layout: TableLayout,
    sink: &mut Sink,
) -> Result<Vec<Note>> {
    let mut converter = Converter::new(layout.columns);
    let mut block = Block::default();
    let mut rows_read = 0;
    sink.begin(converter.schema())?;
    let read_blocks = |send: &mut dyn FnMut(Block) -> Result<()>| {
        grid.scan(&mut |row: &mut Row, fraction| {
            if rows_read < layout.rows && body.role(row) == Role::Data {
                block.push(row, 0);
                rows_read += 1;
                if block.is_full() || rows_read == layout.rows {
                    job.progress.report(FIRST_PASS + fraction * (1.0 - FIRST_PASS))?;
                    send(block.take())?;
                }
            }
            Ok(rows_read < layout.rows)
        })
    };
    piped(read_blocks, |blocks| {
        for block in blocks {
            sink.write(converter.convert(&block, job.options.missing.as_deref())?)?;
        }
        Ok(())
    })?;
    if rows_read < layout.rows {
        refuse!("the file changed while it was being read.");
    }
    Ok(layout.notes)
}
