//! First questions, made from the data, that the interpreter is known to answer.

use super::{PATIENCE, grammar, terms::Lexicon};
use candela_engine::{Catalog, Engine, Kind, insight::Summary, text};
use futures::future::join_all;

const MOST_QUESTIONS: usize = 5;
const MOST_TABLES: usize = 3;

/// A few questions about the catalog's first tables.
pub async fn suggestions(engine: &Engine, catalog: &Catalog) -> Vec<String> {
    let has_several_tables = catalog.tables().len() > 1;
    let most_for_each = if has_several_tables { 2 } else { MOST_QUESTIONS };
    let mut questions = Vec::new();
    let tables: Vec<_> = catalog.tables().iter().filter(|table| !table.is_unread()).take(MOST_TABLES).collect();
    let summaries = join_all(tables.iter().map(|table| engine.summary_if_soon(table, PATIENCE))).await;
    for (table, summary) in tables.into_iter().zip(summaries) {
        let Some(summary) = summary else { continue };
        let in_table = if has_several_tables { format!(" in {}", as_words(&table.name)) } else { String::new() };
        let lexicon = Lexicon::new(table, &summary);
        let understood =
            candidates(&summary, &in_table).into_iter().filter(|question| is_understood(&lexicon, question));
        questions.extend(understood.take(most_for_each));
    }
    questions.truncate(MOST_QUESTIONS);
    questions
}

fn as_words(name: &str) -> String {
    text::words(name).join(" ")
}

/// The questions that the table's columns allow, best first. `in_table` ends each.
fn candidates(summary: &Summary, in_table: &str) -> Vec<String> {
    let mut amounts = Vec::new();
    let mut groups = Vec::new();
    for column_summary in &summary.columns {
        let column = &column_summary.column;
        if column.is_measure() {
            amounts.push(as_words(&column.name));
        }
        if column.kind == Kind::Text && (2..=30).contains(&column_summary.values.len()) {
            groups.push(as_words(&column.name));
        }
    }

    let mut questions = Vec::new();
    if let (Some(amount), Some(group)) = (amounts.last(), groups.first()) {
        questions.push(format!("Plot average {amount} by {group}{in_table}"));
    }
    if let Some(amount) = amounts.first() {
        questions.push(format!("Plot monthly average {amount}{in_table}"));
    }
    if let Some(group) = groups.get(1).or(groups.first()) {
        questions.push(format!("How many rows are there for each {group}{in_table}?"));
    }
    if let (Some(amount), Some(group)) = (amounts.first(), groups.first()) {
        questions.push(format!("Which {group} has the highest average {amount}{in_table}?"));
    }
    if let [first, second, ..] = &amounts[..] {
        let by_group = groups.first().map(|group| format!(" by {group}")).unwrap_or_default();
        questions.push(format!("Scatter plot of {first} vs {second}{by_group}{in_table}"));
    }
    if let Some(amount) = amounts.last() {
        questions.push(format!("Histogram of {amount}{in_table}"));
    }
    questions.push(format!("How many rows are there{in_table}?"));
    questions
}

fn is_understood(lexicon: &Lexicon, question: &str) -> bool {
    let Ok(tokens) = lexicon.read(question) else { return false };
    let Ok(query) = grammar::parse(lexicon, &tokens) else { return false };
    query.compile(&lexicon.columns, "t").is_ok()
}
