//! From a grid to typed batches.
//!
//! Types are decided from every cell. A long file is converted during that same pass, to the types of its first
//! rows, and is read a second time only if the rest proves them wrong.

use super::{
    Job,
    block::{Block, piped},
    body::{Body, Role},
    cells::Converter,
    findings::Findings,
    grid::{Grid, Row},
    store::Sink,
    survey::Survey,
    typing::{self, Habits, Planned},
};
use crate::{Note, Result, refuse};
use datafusion::arrow::array::RecordBatch;

/// The rows from which a long file's types are guessed.
const SAMPLE_ROWS: usize = 20_000;

struct Plan {
    columns: Vec<Planned>,
    rows: usize,
    notes: Vec<Note>,
    /// Whether the end of the file was reached.
    is_whole: bool,
}

pub(super) fn convert(job: &Job, grid: &mut dyn Grid, sink: &mut Sink) -> Result<Vec<Note>> {
    let body = Body::find(job, grid)?;
    let plan = match examine(job, grid, &body, SAMPLE_ROWS, &mut None, sink) {
        Ok(plan) if plan.is_whole => plan,
        sample => {
            let mut guess = sample.ok().map(|sample| Converter::new(sample.columns));
            guess.iter().try_for_each(|guess| sink.begin(guess.schema()))?;
            let plan = examine(job, grid, &body, usize::MAX, &mut guess, sink)?;
            if guess.is_some_and(|guess| guess.columns() == plan.columns) {
                return Ok(plan.notes);
            }
            plan
        }
    };
    convert_again(job, grid, &body, plan.columns, plan.rows, sink)?;
    Ok(plan.notes)
}

/// Surveys a block, and converts it too for as long as the guess holds.
fn survey(job: &Job, block: &Block, surveys: &mut Vec<Survey>, guess: &mut Option<Converter>) -> Option<RecordBatch> {
    let missing = job.options.missing.as_deref();
    surveys.resize_with(surveys.len().max(block.width), Survey::default);
    if let Some(converter) = guess {
        let batch = converter.convert_and_survey(block, surveys, missing);
        guess.take_if(|_| batch.is_none());
        return batch;
    }
    for row in block.rows() {
        for (index, survey) in surveys.iter_mut().enumerate() {
            survey.add(row.cell(index), row.is_native(index), row.line, missing);
        }
    }
    None
}

/// Decides the columns from the first `limit` rows. Reading, surveying and writing each have a thread.
fn examine(
    job: &Job,
    grid: &mut dyn Grid,
    body: &Body,
    limit: usize,
    guess: &mut Option<Converter>,
    sink: &mut Sink,
) -> Result<Plan> {
    let (mut found, mut surveys, mut is_whole) = (Findings::default(), Vec::new(), true);
    let read = |send: &mut dyn FnMut(Block) -> Result<()>| {
        grid.scan(&mut |row, fraction| {
            found.meet(row, body, job)?;
            if found.block.is_full() {
                job.progress.report(fraction * 0.9)?;
                send(found.block.take())?;
            }
            is_whole = found.rows < limit;
            Ok(is_whole)
        })?;
        send(found.block.take())
    };
    piped(read, |blocks| {
        piped(
            |send| blocks.filter_map(|block| survey(job, &block, &mut surveys, guess)).try_for_each(send),
            |mut batches| batches.try_for_each(|batch| sink.write(batch)),
        )
    })?;
    let mut notes = [grid.notes(), body.start.notes.clone()].concat();
    let mut survey_rest = |found: &mut Findings, surveys: &mut Vec<Survey>| {
        survey(job, &found.block.take(), surveys, guess).into_iter().try_for_each(|batch| sink.write(batch))
    };
    let last = found.settle_tail(body, job, &mut notes)?;
    survey_rest(&mut found, &mut surveys)?;
    if let Some(row) = last {
        let habits = Habits::new(&surveys, &job.options, grid.leans_to_comma())?;
        if !found.is_total(&row, &surveys, &habits, &mut notes) {
            found.add(&row, body, job)?;
            survey_rest(&mut found, &mut surveys)?;
        }
    }
    notes.extend(found.notes());
    let named = found.name_columns(job, grid, body, &mut surveys, &mut notes)?;
    let habits = Habits::new(&surveys, &job.options, grid.leans_to_comma())?;
    let mut columns = Vec::new();
    for (index, name) in named {
        let kind = typing::decide(&name, &surveys[index], &habits, &job.options, &mut notes)?;
        columns.push(Planned { index, name, kind });
    }
    Ok(Plan { columns, rows: found.rows, notes, is_whole })
}

fn convert_again(
    job: &Job,
    grid: &mut dyn Grid,
    body: &Body,
    columns: Vec<Planned>,
    rows: usize,
    sink: &mut Sink,
) -> Result<()> {
    let (mut converter, mut block, mut done) = (Converter::new(columns), Block::default(), 0);
    sink.begin(converter.schema())?;
    let read = |send: &mut dyn FnMut(Block) -> Result<()>| {
        grid.scan(&mut |row: &mut Row, fraction| {
            if done < rows && body.role(row) == Role::Data {
                block.push(row, 0);
                done += 1;
                if block.is_full() || done == rows {
                    job.progress.report(0.9 + fraction * 0.1)?;
                    send(block.take())?;
                }
            }
            Ok(done < rows)
        })
    };
    let missing = job.options.missing.as_deref();
    piped(read, |mut blocks| blocks.try_for_each(|block| sink.write(converter.convert(&block, missing)?)))?;
    if done < rows {
        refuse!("the file changed while it was being read.");
    }
    Ok(())
}
