//! Questions that an analyst would ask of a table, each of which the interpreter is known to answer.

use super::{
    lexicon::Lexicon,
    meaning::{Aggregate, Derived, Measure},
    reading::{Earlier, Reader, Reading, importance},
    spans::{Grain, Span},
    tokens::{Rewording, capitalized},
};
use crate::view::{FieldId, Nature, Role, View, as_words, plural, views};
use candela_engine::{Catalog, Engine, Kind};
use futures::future::join_all;
use indexmap::IndexSet;
use std::{sync::Arc, time::Duration};

/// How long a database gets to describe a table that the question may not be about.
pub(super) const PATIENCE: Duration = Duration::from_secs(2);
const MOST_QUESTIONS: usize = 5;
const MOST_TABLES: usize = 24;
const FEWEST_PERIODS_TO_FORECAST: i64 = 12;
/// A dimension of more values is ranked, and one of fewer is shown whole.
const MOST_BARS: usize = 12;

/// Questions about the catalog's main table, the best first. Put the likeliest table first.
pub async fn suggestions(engine: &Engine, catalog: &Catalog) -> Vec<String> {
    let reader = quick_reader(engine, catalog).await;
    let mut questions: IndexSet<String> = starters(&reader).into_iter().take(MOST_QUESTIONS).collect();
    if let [only] = &reader.lexicons[..] {
        questions.extend(plain_questions(&only.view).iter().filter_map(|question| reader.about(0, question)));
    }
    questions.into_iter().collect()
}

/// One question of each simple kind, by the order of the columns. Programs may rely on finding these in the list.
fn plain_questions(view: &View) -> Vec<String> {
    let is_amount = |id: &FieldId| view.summary(*id).is_some_and(|summary| summary.column.is_measure());
    let is_group = |id: &FieldId| view.fields[*id].kind == Kind::Text && matches!(view.value_count(*id), Some(2..=30));
    let amounts: Vec<String> = view.ids().filter(is_amount).map(|id| view.spoken(id)).collect();
    let groups: Vec<String> = view.ids().filter(is_group).map(|id| view.spoken(id)).collect();
    let ([first, .., last], [group, ..]) = (&amounts[..], &groups[..]) else { return Vec::new() };
    vec![
        format!("Plot average {last} by {group}"),
        format!("How many rows are there for each {}?", groups.get(1).unwrap_or(group)),
        format!("Which {group} has the highest average {first}?"),
        format!("Scatter plot of {first} vs {} by {group}", amounts[1]),
        format!("Histogram of {last}"),
    ]
}

/// A reader of the first tables that are described without a long wait.
pub(super) async fn quick_reader(engine: &Engine, catalog: &Catalog) -> Reader {
    let tables: Vec<_> = catalog.tables().iter().filter(|table| !table.is_unread()).take(MOST_TABLES).collect();
    let summaries = join_all(tables.iter().map(|table| engine.summary_if_soon(table, PATIENCE))).await;
    let described = tables.into_iter().zip(summaries).filter_map(|(table, summary)| Some((table.clone(), summary?)));
    let lexicons = views(engine, catalog, described.collect(), &[]).await.into_iter().map(Lexicon::new).collect();
    Reader { lexicons, today: chrono::Utc::now().date_naive(), definitions: Vec::new() }
}

impl Reader {
    /// Whether a question is answered, and not asked about in return.
    pub fn works(&self, question: &str, earlier: Option<&Earlier>) -> bool {
        self.read(question, earlier).is_ok_and(|reading| reading.settled.if_rows_repeat.is_none())
    }

    /// The question as it must be asked to be about this table, if it can be.
    pub fn about(&self, table: usize, question: &str) -> Option<String> {
        let in_table =
            Rewording::adding(format!("in {}", as_words(&self.view(table).table().name))).applied_to(question);
        let is_about_it = |asked: &String| {
            self.read(asked, None)
                .is_ok_and(|reading| reading.table == table && reading.settled.if_rows_repeat.is_none())
        };
        [capitalized(question), in_table].into_iter().find(is_about_it)
    }
}

/// Questions about the first table, or about the one that its database or its keys show to be the main one.
pub(super) fn starters(reader: &Reader) -> Vec<String> {
    let Some(first) = reader.lexicons.first().map(|lexicon| lexicon.view.table()) else { return Vec::new() };
    let belongs_with_first = |table: &usize| {
        let view = reader.view(*table);
        let is_same_database = first.rows.is_none() && view.table().source == first.source;
        is_same_database || view.relations.iter().any(|relation| Arc::ptr_eq(&relation.table, first))
    };
    let tables = 0..reader.lexicons.len();
    let main = tables
        .clone()
        .rev()
        .filter(belongs_with_first)
        .max_by_key(|table| importance(reader.view(*table)))
        .unwrap_or(0);
    let about = |table: usize| {
        let questions = questions_about(reader.view(table), reader.lexicons.len() > 1);
        questions.into_iter().filter_map(move |question| reader.about(table, &question))
    };
    let mut questions: Vec<String> = about(main).collect();
    if let Some(other) = tables.clone().find(|table| !belongs_with_first(table)) {
        let place = questions.len().min(MOST_QUESTIONS - 2);
        questions.splice(place..place, about(other).take(2));
    }
    questions
}

/// An amount with its natural aggregate, or the count of the rows.
pub(crate) fn measure_in_words(view: &View, amount: Option<FieldId>) -> String {
    match amount.map(|id| (id, view.role(id))) {
        Some((id, Role::Amount(Nature::Summed))) if view.spoken(id).starts_with("total") => view.spoken(id),
        Some((id, Role::Amount(Nature::Summed))) => format!("total {}", view.spoken(id)),
        Some((id, _)) => format!("average {}", view.spoken(id)),
        None => format!("number of {}", view.rows_noun()),
    }
}

/// The clock, the step that suits it, and the last whole period, if the table covers several.
pub(crate) fn timeline(view: &View) -> Option<(FieldId, Grain, Span)> {
    let clock = *view.clocks().first()?;
    let (first, last) = view.days(clock)?;
    let grain = if *view.role(clock) == Role::Year { Grain::Year } else { Grain::suiting(first, last) };
    let latest = Span::last_whole(last, grain)?;
    (latest.previous()?.end > first).then_some((clock, grain, latest))
}

/// Whether there are periods and rows enough for a forecast or for anomalies.
pub(crate) fn has_long_history(view: &View) -> bool {
    let Some((clock, grain, latest)) = timeline(view) else { return false };
    let Some((first, _)) = view.days(clock) else { return false };
    let periods = (latest.end - first).num_days() / (latest.end - latest.first).num_days();
    let rows_needed = if grain == Grain::Day { periods } else { periods * 3 / 4 };
    periods >= FEWEST_PERIODS_TO_FORECAST && view.relations[0].summary.rows as i64 >= rows_needed
}

/// The best first.
fn questions_about(view: &View, has_several_tables: bool) -> Vec<String> {
    let amounts = view.amounts();
    let measure = measure_in_words(view, amounts.first().copied());
    let dimensions = view.dimensions(5000);
    let is_few = |id: &&FieldId| view.value_count(**id).is_some_and(|count| count <= MOST_BARS);
    let few = dimensions.iter().find(is_few).map(|id| view.dimension_noun(*id));
    let many = dimensions.iter().find(|id| !is_few(id)).map(|id| view.dimension_noun(*id));
    let timeline = timeline(view);
    let subject = if has_several_tables { as_words(&view.table().name) } else { "this data".into() };
    let mut questions = Vec::new();
    questions.extend(few.as_ref().map(|dimension| format!("Plot {measure} by {dimension}")));
    questions.push(format!("Summarize {subject}"));
    questions.extend(timeline.map(|(_, grain, _)| format!("Plot {measure} by {}", grain.name())));
    questions.extend(many.map(|dimension| format!("Top 5 {} by {measure}", plural(&dimension))));
    if let Some((_, _, latest)) = timeline.filter(|_| !dimensions.is_empty() && has_long_history(view)) {
        questions.push(format!("Why did {measure} change in {}?", latest.spoken()));
    }
    if has_long_history(view) {
        questions.push(format!("Forecast {measure}"));
    }
    if let [first, second, ..] = amounts[..] {
        let by_group = few.as_ref().map(|dimension| format!(" by {dimension}")).unwrap_or_default();
        questions.push(format!("Scatter plot of {} vs {}{by_group}", view.spoken(first), view.spoken(second)));
    }
    questions.extend(few.map(|dimension| format!("How many {} are there for each {dimension}?", view.rows_noun())));
    questions.extend(amounts.first().map(|amount| format!("Histogram of {}", view.spoken(*amount))));
    questions.push(format!("How many {} are there?", view.rows_noun()));
    questions
}

/// What an analyst might ask after this answer.
pub(super) fn next_questions(reader: &Reader, message: &str, reading: &Reading) -> Vec<String> {
    let view = reader.view(reading.table);
    let question = reading.question();
    let is_plain = question.analysis.is_none() && question.derived == Derived::Nothing && !reading.is_follow_up;
    let [measure] = question.measures[..] else { return Vec::new() };
    if !is_plain || question.ranking.is_some() || !question.thresholds.is_empty() {
        return Vec::new();
    }
    let used = question.fields(view);
    let dimension =
        view.dimensions(MOST_BARS).into_iter().find(|id| !used.contains(id)).map(|id| view.dimension_noun(id));
    let timeline = timeline(view);
    let spoken = measure.spoken(view);
    let mut questions = Vec::new();
    if question.keys.is_empty() {
        let ways = dimension.into_iter().chain(timeline.map(|(_, grain, _)| grain.name().into()));
        questions.extend(ways.map(|way| Rewording::adding(format!("by {way}")).applied_to(message)));
    } else if question.filters.is_empty() && question.period_key(view).is_none() {
        questions.extend(dimension.map(|dimension| format!("{spoken} by {dimension}")));
        questions.extend(timeline.map(|(_, grain, _)| format!("{spoken} by {}", grain.name())));
    } else if question.filters.is_empty() && has_long_history(view) {
        let can_be_split = measure.adds_up() || matches!(measure, Measure::Of(Aggregate::Average, _));
        let latest = timeline.filter(|_| can_be_split && dimension.is_some());
        questions.extend(latest.map(|(_, _, latest)| format!("Why did {spoken} change in {}?", latest.spoken())));
        questions.push(format!("Forecast {spoken}"));
    }
    questions.iter().filter_map(|question| reader.about(reading.table, question)).collect()
}
