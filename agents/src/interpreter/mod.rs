//! Takes the model's place when there is none. It accounts for every word of a question, or declines.

mod filters;
mod grammar;
mod query;
mod restyle;
mod suggest;
mod terms;
mod vocabulary;

pub(crate) use restyle::restyle;
pub use suggest::suggestions;

use crate::{Context, Turn, briefing::markdown, builtin::last_chart};
use candela_engine::{Data, Table, text};
use query::Query;
use std::sync::Arc;
use terms::{Lexicon, Puzzle, Term};

const MOST_TABLES: usize = 100;
const LONGEST_QUESTION: usize = 600;

pub(crate) enum Outcome {
    Steps(Vec<&'static str>),
    Declined(String),
}

struct Subject {
    table: Arc<Table>,
    reference: String,
    lexicon: Lexicon,
}

/// A query, and the index of the table that it is about.
type Understood = (usize, Query);

pub(crate) async fn interpret(turn: &Turn, context: &Context) -> anyhow::Result<Outcome> {
    let (message, catalog) = (turn.message(), &turn.scene().visible);
    let words = terms::split(&text::clip(message, LONGEST_QUESTION));
    let only = |list: &str| !words.is_empty() && words.iter().all(|word| text::listed(list, word));
    if only("hi hello hey help thanks thank you what can do") {
        return Ok(Outcome::Steps(vec!["Chat"]));
    }
    if only(
        "what which list show me the all my are is there do i we have available in tables datasets data columns describe",
    ) && words.iter().any(|word| text::listed("tables datasets columns describe available", word))
    {
        return Ok(Outcome::Steps(vec!["TableList"]));
    }
    if let Some(chart) = context.get::<Data>("data").and_then(|data| restyle(message, &data, last_chart(turn).as_ref()))
    {
        turn.draft().chart = Some(chart);
        return Ok(Outcome::Steps(vec!["VegaLite"]));
    }
    if catalog.tables().is_empty() {
        return Ok(Outcome::Declined("There is no table to ask about yet. Add one under Sources.".into()));
    }
    if words.is_empty() || message.len() > LONGEST_QUESTION {
        return Ok(Outcome::Declined("I understand short questions in plain words.".into()));
    }
    let subjects = subjects(turn, &words).await;
    let (index, query) = match understand(message, &subjects, previous(turn, &subjects, context).as_ref()) {
        Ok(understood) => understood,
        Err(reason) => return Ok(Outcome::Declined(reason)),
    };
    let compiled = match query.compile(&subjects[index].lexicon.columns, &subjects[index].reference) {
        Ok(compiled) => compiled,
        Err(reason) => return Ok(Outcome::Declined(reason)),
    };
    if let Some((check, reason)) = compiled.repeats
        && turn.engine().query(catalog, &check).await?.data.rows() > 0
    {
        return Ok(Outcome::Declined(reason));
    }
    let charted = query.plot
        || compiled.chart.is_some()
        || (!query.keys.is_empty() && !query.measures.is_empty() && query.limit != Some(1));
    let kept_mark = last_chart(turn)
        .map(|chart| chart.mark)
        .filter(|_| is_follow_up(message, &subjects[index]) && query.keys.len() == 1);
    let mut draft = turn.draft();
    (draft.sql, draft.chart, draft.mark) = (Some(compiled.sql), compiled.chart, query.mark.or(kept_mark));
    Ok(Outcome::Steps(if charted { vec!["SQL", "VegaLite", "Analyst"] } else { vec!["SQL", "Analyst"] }))
}

fn is_follow_up(message: &str, subject: &Subject) -> bool {
    subject.lexicon.read(message).is_ok_and(|tokens| grammar::continues(&tokens))
}

/// The tables, those that share most words with the question first.
async fn subjects(turn: &Turn, words: &[String]) -> Vec<Subject> {
    let catalog = &turn.scene().visible;
    let asked: Vec<String> = words.iter().map(|word| text::stem(word)).collect();
    let mut tables = catalog.tables().to_vec();
    if tables.len() > MOST_TABLES {
        let shared = |table: &Arc<Table>| {
            text::words(&format!("{0} {0} {1}", table.name, table.column_names().join(" ")))
                .iter()
                .filter(|word| asked.contains(&text::stem(word)))
                .count()
        };
        tables.sort_by_cached_key(|table| std::cmp::Reverse(shared(table)));
    }
    let mut subjects = Vec::new();
    for table in tables.into_iter().take(MOST_TABLES) {
        if let Ok(summary) = turn.engine().summary(&table).await {
            subjects.push(Subject {
                reference: catalog.reference(&table),
                lexicon: Lexicon::new(&table, &summary),
                table,
            });
        }
    }
    subjects
}

/// The query behind the last result, found by reading the earlier questions again.
fn previous(turn: &Turn, subjects: &[Subject], context: &Context) -> Option<Understood> {
    let mut last: Option<Understood> = None;
    for exchange in turn.earlier(30).iter().filter(|exchange| exchange.result().is_some()) {
        last = understand(&exchange.text, subjects, last.as_ref()).ok();
    }
    // If the person edited the SQL since, the words no longer describe it.
    last.filter(|(index, query)| {
        query.compile(&subjects[*index].lexicon.columns, &subjects[*index].reference).ok().map(|compiled| compiled.sql)
            == context.get::<String>("sql")
    })
}

fn understand(message: &str, subjects: &[Subject], previous: Option<&Understood>) -> Result<Understood, String> {
    let mut readings: Vec<(usize, bool, Query)> = Vec::new();
    let mut closest: Option<Puzzle> = None;
    for (index, subject) in subjects.iter().enumerate() {
        let reading = subject.lexicon.read(message).and_then(|tokens| {
            let query = grammar::parse(&subject.lexicon, &tokens)?;
            let names_table = tokens.iter().any(|token| token.term == Term::Table);
            let is_empty = query == Query::default() && !names_table && !tokens.iter().any(|token| token.term == Term::Word(vocabulary::Word::Rows) || token.written == "data");
            match previous {
                _ if is_empty => Err("I did not find a question in that.".to_string().into()),
                _ if !grammar::continues(&tokens) || query.is_whole() => Ok((index, names_table, query)),
                Some((own, base)) if *own == index => Ok((index, true, query.over(base.clone()))),
                _ => Err("That reads as a follow-up, but the last result is not one that I can build on. Ask the whole question.".to_string().into()),
            }
        });
        match reading {
            Ok(reading) => readings.push(reading),
            Err(puzzle) => closest = closest.take().filter(|best| best.words <= puzzle.words).or(Some(puzzle)),
        }
    }
    if readings.iter().any(|(_, named, _)| *named) {
        readings.retain(|(_, named, _)| *named);
    }
    if readings.len() > 1 {
        let names: Vec<&str> = readings.iter().map(|(index, ..)| subjects[*index].table.name.as_str()).collect();
        // "census" names the table census exactly, and census_2018 only in part.
        let spoken = format!(" {} ", text::words(message).join(" "));
        let longest = readings
            .iter()
            .zip(&names)
            .filter(|(_, name)| spoken.contains(&format!(" {} ", text::words(name).join(" "))))
            .max_by_key(|(_, name)| name.len());
        return match longest.filter(|(_, name)| names.iter().filter(|other| other == name).count() == 1) {
            Some(((index, _, query), _)) => Ok((*index, query.clone())),
            None => Err(format!("That fits several tables: {}. Name the one you mean.", text::some_of(&names, 6))),
        };
    }
    readings
        .pop()
        .map(|(index, _, query)| (index, query))
        .ok_or_else(|| closest.map_or("No table could be read.".into(), |puzzle| puzzle.reason))
}

pub(crate) async fn decline(turn: &Turn, reason: &str) {
    offer(
        &turn.speaking_as("Candela", None),
        &format!(
            "{} Without a model I do not guess; you can rephrase, type SQL, or connect a model.",
            markdown::escape(reason)
        ),
    )
    .await;
}

/// Sends a text with questions that do work.
pub(crate) async fn offer(turn: &Turn, words: &str) {
    let (questions, said) = (suggestions(turn.engine(), &turn.scene().visible).await, turn.send(words));
    for question in questions.iter().take(3) {
        said.action(question, question);
    }
}
