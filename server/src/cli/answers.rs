//! The commands that print one result: `ask`, `sql` and `fetch`.

use super::output::{Output, print_rows, printable, say};
use crate::{Answer, Explorer, TurnStatus, access::Person};
use candela_engine::{Data, Values};
use serde_json::{Value, json};
use std::process::ExitCode;

fn answer_json(answer: &Answer) -> anyhow::Result<String> {
    let mut results = Vec::new();
    for result in &answer.results {
        let output = Output::new(Some(&result.data), result.notes.clone())?;
        results.push(
            output
                .with("name", result.name.clone())
                .with("sql", result.sql.clone())
                .with("chart", result.chart.clone()),
        );
    }
    Output::new(answer.data.as_ref(), answer.notes.clone())?
        .with_results(results)
        .with("status", json!(answer.status))
        .with("sql", answer.sql.clone())
        .with("chart", answer.chart.clone())
        .with("text", answer.text.clone())
        .with("suggestions", answer.suggestions.clone())
        .json()
}

/// The finding comes first, then the rows and their notes, and the queries last.
fn print_answer(answer: &Answer) -> anyhow::Result<()> {
    let words = answer.finding.as_ref().unwrap_or(&answer.text);
    if !words.is_empty() {
        say(&printable(&crate::export::plain_text(words)))?;
    }
    for (index, result) in answer.results.iter().enumerate() {
        if index > 0 || !words.is_empty() {
            say("")?;
        }
        if answer.results.len() > 1 {
            say(&format!("-- {}", printable(&result.name)))?;
        }
        print_rows(&result.data, Vec::new(), false)?;
    }
    for note in &answer.notes {
        say(&format!("Note: {}", printable(note)))?;
    }
    for result in &answer.results {
        let Some(sql) = &result.sql else { continue };
        say("")?;
        if answer.results.len() > 1 {
            say(&format!("-- {}", printable(&result.name)))?;
        }
        say(&printable(sql))?;
    }
    if !answer.results.is_empty() && !answer.suggestions.is_empty() {
        say("")?;
    }
    for question in &answer.suggestions {
        say(&format!("Try: {}", printable(question)))?;
    }
    Ok(())
}

pub(super) async fn ask(explorer: &Explorer, question: &str, json: bool) -> anyhow::Result<ExitCode> {
    let answer = explorer.chat().await?.ask(question).await?;
    if json {
        say(&answer_json(&answer)?)?;
    } else {
        print_answer(&answer)?;
    }
    match answer.status {
        TurnStatus::Answered | TurnStatus::Declined => Ok(ExitCode::SUCCESS),
        _ => Ok(ExitCode::FAILURE),
    }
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
    let warnings: Vec<String> = review.doubts().into_iter().map(|doubt| doubt.text).collect();
    let notes = [warnings, review.notes, answer.notes()].concat();
    Ok((answer.data, notes))
}

pub(super) async fn sql(explorer: &Explorer, query: &str, json: bool) -> anyhow::Result<()> {
    explorer.app.wait_for_tables_of(&Person::default().id, query).await?;
    let catalog = explorer.app.catalog_for(&Person::default().id, query).await?;
    let (data, notes) = run_query(explorer, &catalog, query).await?;
    print_rows(&data, notes, json)
}

pub(super) async fn fetch(
    explorer: &Explorer,
    function: &str,
    pairs: Vec<(String, String)>,
    json: bool,
) -> anyhow::Result<()> {
    let show_progress = |line: String| eprintln!("{}", printable(&line));
    let table = explorer.app.functions().fetch(function, &arguments(pairs), "", false, show_progress).await?;
    let Some(data) = &table.data else { return Ok(()) };
    let notes = table.notes.iter().map(|note| note.text.clone()).collect();
    print_rows(data, notes, json)
}

/// A name given twice makes a list.
fn arguments(pairs: Vec<(String, String)>) -> Values {
    let mut args = Values::new();
    for (name, value) in pairs {
        match args.get_mut(&name) {
            Some(Value::Array(list)) => list.push(value.into()),
            Some(first) => *first = json!([first.take(), value]),
            None => {
                args.insert(name, value.into());
            }
        }
    }
    args
}
