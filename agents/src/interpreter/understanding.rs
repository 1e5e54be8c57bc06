//! The interpreter at work in one turn: the tables that it may see, and the question that a follow-up builds on.

use super::{
    comparison::Comparison,
    lexicon::Lexicon,
    meaning::Analysis,
    reading::{Earlier, Reader, Reading},
    restyle::without_looks,
    suggest::PATIENCE,
    tokens::{Puzzle, split},
    unlisted::{tables_to_ask, unlisted_tables_behind},
};
use crate::{
    feed::{Exchange, Item, ResultRecord},
    knowledge::{EntryKind, KnowledgeEntry},
    turn::Turn,
    view::{View, views},
};
use candela_engine::{Catalog, Engine, Table, insight::Summary, text};
use futures::future::join_all;
use std::{cmp::Reverse, sync::Arc, time::Duration};

const MOST_TABLES: usize = 100;
/// A chain of follow-ups is read back over so many turns.
const MOST_EXCHANGES: usize = 30;
const LONGEST_DEFINITION: usize = 300;

pub(crate) struct Understanding {
    pub(super) reader: Reader,
    pub(super) earlier: Option<Earlier>,
    /// The words, without the name of a result that they were about.
    pub(super) message: String,
    /// Whether they named a result whose question is not known.
    names_unknown_result: bool,
}

/// A question of why that was understood.
pub(crate) struct Why(Reading);

impl Why {
    /// What was assumed.
    pub fn notes(&self) -> &[String] {
        &self.0.settled.assumptions.notes
    }
}

impl Understanding {
    pub async fn of(turn: &Turn, message: &str) -> Self {
        let (message, named_result) = without_result_name(turn, message);
        let last_result =
            named_result.clone().or_else(|| turn.feed().read(|log| log.last_result_before(turn.number())));
        let last_result = last_result.filter(|result| turn.gate().allows(result.lineage.as_ref()));
        let questions = last_result.as_ref().map(|result| earlier_questions(turn, result)).unwrap_or_default();
        let spoken = questions.iter().flatten().fold(message.clone(), |spoken, question| spoken + " " + question);
        let gate = turn.gate();
        let catalog = gate.visible_tables();
        // A follow-up stays with one file of a set, if the last result was from that.
        let files = last_result.map(|result| unlisted_tables_behind(catalog, &result)).unwrap_or_default();
        if !files.is_empty() {
            let reader = reader_for(turn, files, &spoken).await;
            let earlier = last_of(&reader, &questions);
            if reader.read(&message, earlier.as_ref()).is_ok_and(|reading| reading.is_follow_up) {
                return Self { reader, earlier, message, names_unknown_result: false };
            }
        }
        let reader = reader_for(turn, tables_to_ask(catalog, &message), &spoken).await;
        let earlier = last_of(&reader, &questions);
        let names_unknown_result = named_result.is_some() && earlier.is_none();
        Self { reader, earlier, message, names_unknown_result }
    }

    pub(super) fn read(&self) -> Result<Reading, Puzzle> {
        if self.names_unknown_result {
            return Err("I did not write that result's query, so I cannot build on it. Ask the whole question.".into());
        }
        self.reader.read(&self.message, self.earlier.as_ref())
    }

    /// Reads the words as a question of why, also if they lack that word.
    pub fn read_why(&mut self) -> Result<Why, String> {
        let is_why = |reading: &Reading| reading.question().analysis == Some(Analysis::Why);
        if !self.read().is_ok_and(|reading| is_why(&reading)) {
            self.message = format!("why {}", self.message);
        }
        let reading = self.read().map_err(|puzzle| puzzle.reason)?;
        match &reading.settled.if_rows_repeat {
            Some(puzzle) => Err(format!("{} Its total or its average can be explained.", puzzle.reason)),
            None => Ok(Why(reading)),
        }
    }

    pub fn comparison<'a>(&'a self, why: &'a Why) -> Comparison<'a> {
        Comparison::new(self.reader.view(why.0.table), why.0.question())
    }

    /// The position of the table that the words name, or else of the main one.
    pub fn table_to_summarize(&self, catalog: &Catalog) -> Option<usize> {
        let label = self.message.trim_start_matches("Summarize ").trim();
        if let Ok(table) = catalog.get(label) {
            let is_it = |other: &Table| other.source == table.source && other.name == table.name;
            return (0..self.table_count()).find(|position| is_it(self.view(*position).table()));
        }
        let words = split(&self.message);
        let names_it = |table: &usize| {
            let name = text::words(&self.view(*table).table().name);
            words.windows(name.len().max(1)).any(|part| part == name)
        };
        let named =
            (0..self.reader.lexicons.len()).filter(names_it).max_by_key(|table| self.view(*table).table().name.len());
        let as_read = || self.read().or_else(|_| self.reader.read("summarize", None)).ok().map(|reading| reading.table);
        named.or_else(as_read)
    }

    pub fn view(&self, table: usize) -> &View {
        self.reader.view(table)
    }

    pub fn table_count(&self) -> usize {
        self.reader.lexicons.len()
    }

    /// The question as it must be asked to be about this table, if the interpreter can answer it.
    pub fn working(&self, table: usize, question: &str) -> Option<String> {
        self.reader.about(table, question)
    }
}

/// What the last of the questions asked, with each read as a follow-up to the one before.
fn last_of(reader: &Reader, questions: &[Option<String>]) -> Option<Earlier> {
    let mut earlier = None;
    for question in questions {
        let read = |question: &str| reader.read(question, earlier.as_ref()).ok();
        let reading =
            question.as_deref().and_then(|question| read(question).or_else(|| read(&without_looks(question)?)));
        earlier = reading.map(|reading| reading.as_earlier());
    }
    earlier
}

/// "Explain the change in May 2024 in result_6" is about that result, and not about the last.
fn without_result_name(turn: &Turn, message: &str) -> (String, Option<ResultRecord>) {
    let sentence = message.trim().trim_end_matches(['?', '.']);
    if let Some((start, name)) = sentence.rsplit_once(" in ")
        && turn.gate().all_tables().get(name).is_err()
        && let Some(result) = turn.feed().read(|log| log.result_named(name, None))
    {
        return (start.into(), Some(result));
    }
    (message.into(), None)
}

/// Whether an exchange's words still describe its result: the interpreter wrote the query, and nobody edited it.
fn is_as_interpreted(exchange: &Exchange, result: &ResultRecord) -> bool {
    // The first release did not record an edit, but made the explanation stale.
    let has_stale_text = exchange.items().any(|item| matches!(item, Item::Text { stale: true, .. }));
    exchange.built_in && !result.edited && !(result.lineage.is_none() && has_stale_text)
}

/// The questions that led to a result, the oldest first. One whose words no longer hold is `None`.
fn earlier_questions(turn: &Turn, last_result: &ResultRecord) -> Vec<Option<String>> {
    let questions: Vec<Option<String>> = turn.feed().read(|log| {
        let earlier = log.before(last_result.turn + 1);
        let recent = &earlier[earlier.len().saturating_sub(MOST_EXCHANGES)..];
        let with_results = recent.iter().filter_map(|exchange| Some((exchange, exchange.answers().pop()?)));
        with_results
            .map(|(exchange, result)| is_as_interpreted(exchange, &result).then(|| exchange.text.clone()))
            .collect()
    });
    // One that was about a named result built on that result, and not on the question before it.
    let stands_in_line = |question: &String| without_result_name(turn, question).1.is_none();
    questions.into_iter().map(|question| question.filter(stands_in_line)).collect()
}

/// A reader of the tables that share most words with `spoken`, and of the taught terms that it names.
async fn reader_for(turn: &Turn, tables: Vec<Arc<Table>>, spoken: &str) -> Reader {
    let gate = turn.gate();
    let catalog = gate.visible_tables();
    let asked = stems(spoken);
    let is_named = |entry: &&KnowledgeEntry| {
        let is_definition =
            matches!(entry.kind, EntryKind::Term | EntryKind::Metric) && entry.text.len() <= LONGEST_DEFINITION;
        is_definition && stems(&entry.name).iter().all(|word| asked.contains(word))
    };
    let taught: Vec<&KnowledgeEntry> = turn.setup().knowledge.iter().filter(is_named).collect();
    let tables = described_tables(turn.engine(), tables, &asked).await;
    let lexicons = views(turn.engine(), catalog, tables, &taught).await.into_iter().map(Lexicon::new).collect();
    let definitions = taught.iter().map(|entry| (entry.name.clone(), entry.text.trim().into())).collect();
    Reader { lexicons, today: turn.setup().today.date(), definitions }
}

fn stems(words: &str) -> Vec<String> {
    text::words(words).iter().map(|word| text::stem(word)).collect()
}

async fn described_tables(
    engine: &Engine,
    mut tables: Vec<Arc<Table>>,
    asked: &[String],
) -> Vec<(Arc<Table>, Arc<Summary>)> {
    let shared_words = |table: &Arc<Table>| {
        let table_words = stems(&format!("{0} {0} {1}", table.name, table.column_names().join(" ")));
        table_words.iter().filter(|word| asked.contains(word)).count()
    };
    if tables.len() > MOST_TABLES {
        tables.sort_by_cached_key(|table| Reverse(shared_words(table)));
    }
    tables.truncate(MOST_TABLES);
    // A database or a bucket is waited for only if the question seems to be about it.
    let best_nearby = tables.iter().filter(|table| !table.is_far_away()).map(shared_words).max();
    let is_likely = |table: &Arc<Table>| !table.is_far_away() || Some(shared_words(table)) > best_nearby;
    join_all(tables.iter().filter(|table| !is_likely(table)).map(|table| engine.summary_if_soon(table, PATIENCE)))
        .await;
    let mut described = Vec::new();
    for table in tables {
        let table = if table.is_unread() { table.current().await } else { table };
        let summary = if is_likely(&table) {
            engine.summary(&table).await.ok()
        } else {
            engine.summary_if_soon(&table, Duration::ZERO).await
        };
        described.extend(summary.map(|summary| (table, summary)));
    }
    described
}

#[cfg(test)]
impl Understanding {
    pub async fn of_catalog(engine: &Engine, catalog: &Catalog, message: &str) -> Self {
        let reader = super::suggest::quick_reader(engine, catalog).await;
        Self { reader, earlier: None, message: message.into(), names_unknown_result: false }
    }
}
