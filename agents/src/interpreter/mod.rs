//! Takes the model's place when there is none. It accounts for every word of a question, or declines.

mod filters;
mod grammar;
mod query;
mod restyle;
mod suggest;
mod terms;
mod unlisted;
mod vocabulary;

pub(crate) use restyle::restyle;
pub use suggest::suggestions;

use crate::{
    feed::{Exchange, Item, ResultRecord},
    markdown,
    plan::{Plan, PlanStep, Role, StepArguments},
    turn::Turn,
};
use candela_engine::{Origin, Table, chart::Chart, text};
use futures::future::join_all;
use query::Query;
use std::{cmp::Reverse, sync::Arc, time::Duration};
use terms::{Lexicon, Puzzle, Term};
use unlisted::{tables_to_ask, unlisted_tables_behind};

/// How long a database gets to describe a table that the question may not be about.
const PATIENCE: Duration = Duration::from_secs(2);
const MOST_TABLES: usize = 100;
const LONGEST_QUESTION: usize = 600;
/// A chain of follow-ups is read back over so many turns.
const MOST_EXCHANGES: usize = 30;
const GREETING_WORDS: &str = "hi hello hey help thanks thank you what can do";
const LISTING_WORDS: &str = "what which list show me the all my are is there do i we have available in tables \
    datasets data columns describe";

pub(crate) enum Interpretation {
    Plan(Plan),
    Declined(String),
}

struct Subject {
    table: Arc<Table>,
    reference: String,
    lexicon: Lexicon,
}

#[derive(Clone)]
struct Understood {
    /// The index of the table that it is about.
    subject: usize,
    query: Query,
    /// Whether the message named that table, or built on a question about it.
    names_table: bool,
    is_follow_up: bool,
}

fn plan_of(role: Role, arguments: StepArguments) -> Interpretation {
    Interpretation::Plan(Plan::of(vec![PlanStep::with(role, arguments)]))
}

pub(crate) async fn interpret(turn: &Turn) -> anyhow::Result<Interpretation> {
    let message = turn.message();
    let gate = turn.gate();
    let words = terms::split(&text::clip(message, LONGEST_QUESTION));
    let has_only = |list: &str| !words.is_empty() && words.iter().all(|word| text::listed(list, word));
    if has_only(GREETING_WORDS) {
        return Ok(plan_of(Role::Chat, StepArguments::default()));
    }
    let asks_for_tables = words.iter().any(|word| text::listed("tables datasets columns describe available", word));
    if has_only(LISTING_WORDS) && asks_for_tables {
        return Ok(plan_of(Role::ListTables, StepArguments::default()));
    }
    let last_result = turn.feed().read(|log| log.last_result_before(turn.number()));
    let last_result = last_result.filter(|result| gate.allows(result.lineage.as_ref()));
    let mut earlier_chart = None;
    if let Some(record) = &last_result
        && let Ok(result) = turn.load_result(record.clone()).await
    {
        if let Some(chart) = restyle(message, &result.data, result.chart.as_ref()) {
            return Ok(plan_of(Role::Draw, StepArguments { chart: Some(chart), ..StepArguments::default() }));
        }
        earlier_chart = result.chart;
    }
    if gate.visible_tables().tables().is_empty() {
        return Ok(Interpretation::Declined("There is no table to ask about yet. Add one under Sources.".into()));
    }
    if words.is_empty() || message.len() > LONGEST_QUESTION {
        return Ok(Interpretation::Declined("I understand short questions in plain words.".into()));
    }
    if let Some(result) = &last_result {
        let files = subjects(turn, unlisted_tables_behind(gate.visible_tables(), result), &words).await;
        if !files.is_empty()
            && let Ok(understood) = understand(message, &files, previous(turn, &files, result).as_ref())
            && understood.is_follow_up
        {
            return plan_query(turn, &files[understood.subject], understood, earlier_chart).await;
        }
    }
    let subjects = subjects(turn, tables_to_ask(gate.visible_tables(), message), &words).await;
    let previous = last_result.and_then(|result| previous(turn, &subjects, &result));
    match understand(message, &subjects, previous.as_ref()) {
        Ok(understood) => plan_query(turn, &subjects[understood.subject], understood, earlier_chart).await,
        Err(reason) => Ok(Interpretation::Declined(reason)),
    }
}

async fn plan_query(
    turn: &Turn,
    subject: &Subject,
    understood: Understood,
    earlier_chart: Option<Chart>,
) -> anyhow::Result<Interpretation> {
    let query = understood.query;
    let compiled = match query.compile(&subject.lexicon.columns, &subject.reference) {
        Ok(compiled) => compiled,
        Err(reason) => return Ok(Interpretation::Declined(reason)),
    };
    if let Some((check, reason)) = compiled.repeats
        && turn.engine().query(turn.gate().visible_tables(), &check).await?.data.rows() > 0
    {
        return Ok(Interpretation::Declined(reason));
    }
    let mut steps = vec![PlanStep::with(Role::Query, StepArguments { sql: Some(compiled.sql), ..Default::default() })];
    let compares_groups = !query.keys.is_empty() && !query.measures.is_empty() && query.limit != Some(1);
    if query.plot || compiled.chart.is_some() || compares_groups {
        let mut mark = query.mark;
        if mark.is_none() && continues(turn.message(), subject) && query.keys.len() == 1 {
            mark = earlier_chart.map(|chart| chart.mark);
        }
        steps.push(PlanStep::with(Role::Draw, StepArguments { chart: compiled.chart, mark, ..Default::default() }));
    }
    steps.push(PlanStep::of(Role::Explain));
    Ok(Interpretation::Plan(Plan { follow_up: understood.is_follow_up, ..Plan::of(steps) }))
}

fn continues(message: &str, subject: &Subject) -> bool {
    subject.lexicon.read(message).is_ok_and(|tokens| grammar::continues(&tokens))
}

/// The tables, those that share most words with the question first.
async fn subjects(turn: &Turn, mut tables: Vec<Arc<Table>>, words: &[String]) -> Vec<Subject> {
    let gate = turn.gate();
    let catalog = gate.visible_tables();
    let asked: Vec<String> = words.iter().map(|word| text::stem(word)).collect();
    let shared_words = |table: &Arc<Table>| {
        let table_words = text::words(&format!("{0} {0} {1}", table.name, table.column_names().join(" ")));
        table_words.iter().filter(|word| asked.contains(&text::stem(word))).count()
    };
    if tables.len() > MOST_TABLES {
        tables.sort_by_cached_key(|table| Reverse(shared_words(table)));
    }
    tables.truncate(MOST_TABLES);
    // A database is waited for only if the question seems to be about it.
    let best_outside_databases = tables.iter().filter(|table| table.origin != Origin::Database).map(shared_words).max();
    let is_likely =
        |table: &Arc<Table>| table.origin != Origin::Database || Some(shared_words(table)) > best_outside_databases;
    let engine = turn.engine();
    join_all(tables.iter().filter(|table| !is_likely(table)).map(|table| engine.summary_if_soon(table, PATIENCE)))
        .await;
    let mut subjects = Vec::new();
    for table in tables {
        let table = if table.is_unread() { table.current().await } else { table };
        let summary = if is_likely(&table) {
            engine.summary(&table).await.ok()
        } else {
            engine.summary_if_soon(&table, Duration::ZERO).await
        };
        if let Some(summary) = summary {
            let lexicon = Lexicon::new(&table, &summary);
            subjects.push(Subject { reference: catalog.reference(&table), lexicon, table });
        }
    }
    subjects
}

/// Whether an exchange's words still describe its result: the interpreter wrote the query, and nobody edited it.
fn is_as_interpreted(exchange: &Exchange, result: &ResultRecord) -> bool {
    // The first release did not record an edit, but made the explanation stale.
    let has_stale_text = exchange.items().any(|item| matches!(item, Item::Text { stale: true, .. }));
    exchange.built_in && !result.edited && !(result.lineage.is_none() && has_stale_text)
}

/// The query behind the last result, found by reading the earlier questions again.
fn previous(turn: &Turn, subjects: &[Subject], last_result: &ResultRecord) -> Option<Understood> {
    let questions: Vec<Option<String>> = turn.feed().read(|log| {
        let earlier = log.before(last_result.turn + 1);
        let recent = &earlier[earlier.len().saturating_sub(MOST_EXCHANGES)..];
        let with_results = recent.iter().filter_map(|exchange| Some((exchange, exchange.answers().pop()?)));
        with_results
            .map(|(exchange, result)| is_as_interpreted(exchange, &result).then(|| exchange.text.clone()))
            .collect()
    });
    let mut last = None;
    for question in questions {
        last = question.and_then(|question| understand(&question, subjects, last.as_ref()).ok());
    }
    last
}

fn read_as_about(
    message: &str,
    subjects: &[Subject],
    subject: usize,
    previous: Option<&Understood>,
) -> Result<Understood, Puzzle> {
    let lexicon = &subjects[subject].lexicon;
    let tokens = lexicon.read(message)?;
    let query = grammar::parse(lexicon, &tokens)?;
    let names_table = tokens.iter().any(|token| token.term == Term::Table);
    let asks_for_rows =
        tokens.iter().any(|token| token.term == Term::Word(vocabulary::Word::Rows) || token.written == "data");
    if query == Query::default() && !names_table && !asks_for_rows {
        return Err("I did not find a question in that.".to_string().into());
    }
    if !grammar::continues(&tokens) || query.is_whole() {
        return Ok(Understood { subject, query, names_table, is_follow_up: false });
    }
    let Some(base) = previous.filter(|base| base.subject == subject) else {
        let reason = "That reads as a follow-up, but the last result is not one that I can build on. \
            Ask the whole question.";
        return Err(reason.to_string().into());
    };
    Ok(Understood { subject, query: query.over(base.query.clone()), names_table: true, is_follow_up: true })
}

fn understand(message: &str, subjects: &[Subject], previous: Option<&Understood>) -> Result<Understood, String> {
    let mut readings = Vec::new();
    let mut puzzles = Vec::new();
    for subject in 0..subjects.len() {
        match read_as_about(message, subjects, subject, previous) {
            Ok(reading) => readings.push(reading),
            Err(puzzle) => puzzles.push(puzzle),
        }
    }
    if readings.iter().any(|reading| reading.names_table) {
        readings.retain(|reading| reading.names_table);
    }
    if readings.len() > 1 {
        let named = reading_of_named_table(message, subjects, &readings);
        return named.or_else(|reason| reading_before_library(subjects, &readings, previous).ok_or(reason));
    }
    readings.pop().ok_or_else(|| {
        let closest = puzzles.into_iter().min_by_key(|puzzle| puzzle.words);
        closest.map_or("No table could be read.".into(), |puzzle| puzzle.reason)
    })
}

/// A table that is saved or published must not make a question about the conversation's other tables unclear.
fn reading_before_library(
    subjects: &[Subject],
    readings: &[Understood],
    previous: Option<&Understood>,
) -> Option<Understood> {
    let is_candidate = |reading: &&Understood| {
        subjects[reading.subject].table.saved_id.is_none()
            || previous.is_some_and(|last| last.subject == reading.subject)
    };
    match readings.iter().filter(is_candidate).collect::<Vec<_>>()[..] {
        [only] if subjects[only.subject].table.saved_id.is_none() => Some(only.clone()),
        _ => None,
    }
}

/// "census" names the table census exactly, and census_2018 only in part.
fn reading_of_named_table(message: &str, subjects: &[Subject], readings: &[Understood]) -> Result<Understood, String> {
    let name_of = |reading: &Understood| subjects[reading.subject].table.name.as_str();
    let names: Vec<&str> = readings.iter().map(name_of).collect();
    let spoken = format!(" {} ", text::words(message).join(" "));
    let is_named = |reading: &&Understood| spoken.contains(&format!(" {} ", text::words(name_of(reading)).join(" ")));
    let longest = readings.iter().filter(is_named).max_by_key(|reading| name_of(reading).len());
    match longest {
        Some(reading) if names.iter().filter(|name| **name == name_of(reading)).count() == 1 => Ok(reading.clone()),
        _ => Err(format!("That fits several tables: {}. Name the one you mean.", text::some_of(&names, 6))),
    }
}

pub(crate) async fn decline(turn: &Turn, reason: &str) {
    let advice = "Without a model I do not guess; you can rephrase, type SQL, or connect a model.";
    offer(&turn.speaking_as("Candela", None), &format!("{} {advice}", markdown::escape(reason))).await;
}

/// Sends a text with questions that do work.
pub(crate) async fn offer(turn: &Turn, words: &str) {
    let questions = suggestions(turn.engine(), turn.gate().visible_tables()).await;
    let said = turn.send(words);
    for question in questions.iter().take(3) {
        said.action(question, question);
    }
}
