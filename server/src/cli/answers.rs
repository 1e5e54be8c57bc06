//! The commands that print one result: `ask`, `sql` and `fetch`.

use super::output::{Output, print_rows, printable, say};
use crate::{Answer, Explorer, TurnStatus};
use candela_engine::{Data, Values};
use serde_json::{Value, json};
use std::process::ExitCode;

pub(super) fn answer_output(answer: &Answer, data: Option<&Data>) -> anyhow::Result<Output> {
    let output =
        Output::new(data, answer.notes.clone())?.with("status", json!(answer.status)).with("sql", answer.sql.clone());
    Ok(output
        .with("chart", answer.chart.clone())
        .with("text", answer.text.clone())
        .with("suggestions", answer.suggestions.clone()))
}

pub(super) async fn ask(explorer: &Explorer, question: &str, json: bool) -> anyhow::Result<ExitCode> {
    let answer = explorer.chat().await?.ask(question).await?;
    if json {
        say(&answer_output(&answer, answer.data.as_ref())?.json()?)?;
    } else {
        answer.sql.iter().try_for_each(|sql| say(&format!("{}\n", printable(sql))))?;
        answer.data.iter().try_for_each(|data| print_rows(data, answer.notes.clone(), false).and(say("")))?;
        say(&printable(&crate::export::plain_text(&answer.text)))?;
        answer.suggestions.iter().try_for_each(|question| say(&format!("Try: {}", printable(question))))?;
    }
    Ok(if matches!(answer.status, TurnStatus::Answered | TurnStatus::Declined) {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}

/// The rows, and the review's warnings and the reader's notes.
pub(super) async fn run_query(
    explorer: &Explorer,
    catalog: &candela_engine::Catalog,
    query: &str,
) -> anyhow::Result<(Data, Vec<String>)> {
    let engine = explorer.app.engine();
    let answer = engine.query(catalog, query).await?;
    let review = engine.review(&answer).await;
    let notes = [review.doubts(), review.notes, answer.notes()].concat();
    Ok((answer.data, notes))
}

pub(super) async fn sql(explorer: &Explorer, query: &str, json: bool) -> anyhow::Result<()> {
    let (data, notes) = run_query(explorer, &explorer.app.catalog(), query).await?;
    print_rows(&data, notes, json)
}

pub(super) async fn fetch(
    explorer: &Explorer,
    function: &str,
    pairs: Vec<(String, String)>,
    json: bool,
) -> anyhow::Result<()> {
    let mut args = Values::new();
    for (name, value) in pairs {
        // A name given twice makes a list.
        match args.entry(name).or_insert(Value::Null) {
            Value::Array(list) => list.push(value.into()),
            first @ Value::Null => *first = value.into(),
            first => *first = json!([first.take(), value]),
        }
    }
    let table =
        explorer.app.functions().fetch(function, &args, "", false, |line| eprintln!("{}", printable(&line))).await?;
    table
        .data
        .iter()
        .try_for_each(|data| print_rows(data, table.notes.iter().map(|note| note.text.clone()).collect(), json))
}
