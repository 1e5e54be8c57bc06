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
    headers::{name_columns, record_names},
    regions::ColumnSum,
    store::Sink,
    survey::Survey,
    typing::{self, FileConventions, TypedColumn},
};
use crate::{Note, Result, refuse, table::RowRole};
use datafusion::arrow::array::RecordBatch;
use std::collections::BTreeMap;

/// The rows from which a long file's types are guessed.
const SAMPLE_ROWS: usize = 20_000;
/// The share of the progress bar that the first pass takes.
const FIRST_PASS: f32 = 0.9;

/// What a pass over the rows decided.
struct TableLayout {
    columns: Vec<TypedColumn>,
    rows: usize,
    converted: Converted,
    /// The roles of a stream's last rows, by line.
    tail_roles: BTreeMap<usize, RowRole>,
    /// Whether the end of the file was reached.
    is_whole: bool,
}

pub(super) struct Converted {
    /// On how the rows were read.
    pub notes: Vec<Note>,
    /// Whether a stream showed signs of being more than a header and records.
    pub is_irregular: bool,
}

/// Writes the rows of one of a grid's tables to the sink.
pub(super) fn convert(job: &Job, grid: &mut dyn Grid, body: &Body, sink: &mut Sink) -> Result<Converted> {
    let guess = match examine(job, grid, body, SAMPLE_ROWS, &mut Surveyor::new(job, None), sink) {
        Ok(layout) if layout.is_whole => return convert_again(job, grid, body, layout, sink),
        Ok(sample) => Some(Converter::new(sample.columns)),
        // The whole file may settle what its first rows could not.
        Err(_) => None,
    };
    if let Some(converter) = &guess {
        sink.begin(converter.schema())?;
    }
    let mut surveyor = Surveyor::new(job, guess);
    let layout = examine(job, grid, body, usize::MAX, &mut surveyor, sink)?;
    if surveyor.guess.is_some_and(|converter| converter.columns() == layout.columns) {
        return Ok(layout.converted);
    }
    convert_again(job, grid, body, layout, sink)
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

    let tail = rows.take_held_back();
    let tail_roles = settle_tail(job, grid, body, &tail, &mut rows, surveyor, sink)?;
    let (tail_notes, tail_outline) = body.region.describe_tail(&tail, &tail_roles);
    let region = &body.region;
    let mut notes = [grid.notes(), region.header_notes.clone(), region.body_notes.clone(), tail_notes].concat();
    let mut is_irregular = rows.blank_rows > 0 || tail_roles.values().any(|role| *role == RowRole::PossibleTotal);
    if let Some(first) = rows.first.clone().filter(|first| body.is_streamed && !region.roles.contains_key(&first.line))
    {
        let sums = column_sums(job, grid, body, &surveyor.surveys)?;
        if region.judge_by_sums(&first, &sums, true) == RowRole::Total {
            let roles = BTreeMap::from([(first.line, RowRole::PossibleTotal)]);
            notes.extend(region.describe_tail(&[vec![first], tail].concat(), &roles).0);
            is_irregular = true;
        }
    }
    let is_text =
        |survey: &Survey| !survey.with_point.fits() && !survey.with_comma.fits() && survey.dates.misfit.is_some();
    is_irregular |= region.typed_columns().any(|column| surveyor.surveys.get(column).is_some_and(is_text));
    sink.findings.outline.clone_from(&region.outline);
    let last_line = region.outline.last().map_or(0, |row| row.line);
    sink.findings.outline.extend(tail_outline.into_iter().filter(|row| row.line > last_line));
    notes.extend(rows.notes());

    let names = name_columns(job, grid, body, rows.count, &mut surveyor.surveys, &mut notes)?;
    record_names(body, &names, &mut sink.findings);
    sink.findings.conventions = conventions_of(&surveyor.surveys, grid.leans_to_comma());
    let columns = typing::decide(names, &surveyor.surveys, grid, &job.options, &mut notes)?;
    sink.findings.former.was_read_otherwise |= columns.iter().any(|column| column.was_typed_otherwise);
    Ok(TableLayout { columns, rows: rows.count, converted: Converted { notes, is_irregular }, tail_roles, is_whole })
}

/// Adds a stream's last rows, but for its footnotes and its total. Returns the roles of those that are not plain data.
fn settle_tail(
    job: &Job,
    grid: &dyn Grid,
    body: &Body,
    tail: &[Row],
    rows: &mut DataRows,
    surveyor: &mut Surveyor<'_>,
    sink: &mut Sink,
) -> Result<BTreeMap<usize, RowRole>> {
    let (first_footnote, possible_total) = body.region.examine_tail(tail);
    let mut roles = BTreeMap::new();
    for row in tail {
        let mut role = RowRole::Data;
        if !body.keep_all && first_footnote.is_some_and(|line| row.line >= line) {
            role = RowRole::Note;
        } else if possible_total == Some(row.line) {
            surveyor.survey_and_write(&rows.block.take(), sink)?;
            role = body.region.judge_by_sums(row, &column_sums(job, grid, body, &surveyor.surveys)?, false);
        }
        if body.kept_lines.contains(&row.line) {
            role = RowRole::Data;
        } else if body.keep_all && role == RowRole::Total {
            role = RowRole::PossibleTotal;
        }
        if role.is_kept() {
            rows.add(row, body, job)?;
        }
        if role != RowRole::Data {
            roles.insert(row.line, role);
        }
    }
    surveyor.survey_and_write(&rows.block.take(), sink)?;
    Ok(roles)
}

fn column_sums(job: &Job, grid: &dyn Grid, body: &Body, surveys: &[Survey]) -> Result<Vec<ColumnSum>> {
    let conventions = FileConventions::new(surveys, &job.options, grid.leans_to_comma())?;
    let mut sums = Vec::new();
    for (column, survey) in surveys.iter().enumerate().filter(|_| body.unpivot.is_none()) {
        let (_, numbers) = conventions.as_numbers(survey);
        if numbers.fits() && numbers.fitting > 0 {
            sums.push(ColumnSum { column, sum: numbers.sum, count: numbers.fitting, scale: numbers.scale });
        }
    }
    Ok(sums)
}

/// The second pass, with the types known.
fn convert_again(
    job: &Job,
    grid: &mut dyn Grid,
    body: &Body,
    layout: TableLayout,
    sink: &mut Sink,
) -> Result<Converted> {
    let mut converter = Converter::new(layout.columns);
    let mut block = Block::default();
    let mut rows_read = 0;
    sink.begin(converter.schema())?;
    let read_blocks = |send: &mut dyn FnMut(Block) -> Result<()>| {
        grid.scan(&mut |row: &mut Row, fraction| {
            let is_set_aside = layout.tail_roles.get(&row.line).is_some_and(|role| !role.is_kept());
            if rows_read < layout.rows && !is_set_aside && body.role(row) == Role::Data {
                body.table_rows(row, &mut |row| {
                    block.push(row, 0);
                    rows_read += 1;
                    Ok(())
                })?;
                if block.is_full() || rows_read >= layout.rows {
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
    Ok(layout.converted)
}
