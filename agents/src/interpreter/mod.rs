//! Takes the model's place when there is none. It accounts for every word of a question, or declines.
//!
//! Words become terms ([`lexicon`], [`times`]), and terms a draft ([`conditions`], [`grammar`]). What the draft leaves
//! open is settled ([`settle`]), which gives the question's [`meaning`]. The SQL is written from that alone ([`sql`]).

mod assumptions;
mod comparison;
mod conditions;
mod draft;
mod grammar;
mod lexicon;
mod looks;
mod meaning;
mod measures;
mod names;
mod nearest;
mod reading;
mod restyle;
mod settle;
mod short_values;
mod spans;
mod sql;
mod suggest;
mod times;
mod tokens;
mod understanding;
mod unlisted;
mod vocabulary;

pub(crate) use comparison::Comparison;
pub(crate) use restyle::{names_a_look, restyle, with_looks};
pub(crate) use spans::{Grain, Span};
pub use suggest::suggestions;
pub(crate) use suggest::{has_long_history, measure_in_words, timeline};
pub(crate) use understanding::Understanding;

use crate::{
    feed::Action,
    markdown,
    plan::{Plan, PlanStep, Role, StepArguments},
    turn::Turn,
    view::as_words,
};
use candela_engine::{
    chart::{Chart, Mark},
    text::{self, sql_name},
};
use meaning::{Analysis, Measure};
use reading::Reading;
use sql::Writer;
use tokens::Puzzle;

const LONGEST_QUESTION: usize = 600;
const GREETING_WORDS: &str = "hi hello hey help thanks thank you what can do";
const LISTING_WORDS: &str = "what which list show me the all my are is there do i we have available in tables \
    datasets data columns describe";

pub(crate) enum Interpretation {
    Plan(Plan),
    /// Why, and the questions to offer in its place.
    Declined(String, Vec<Action>),
}

fn plan_of(role: Role, arguments: StepArguments) -> Interpretation {
    Interpretation::Plan(Plan::of(vec![PlanStep::with(role, arguments)]))
}

/// Whether the message is what a table's button sends. That needs no planning, and a table may have any name.
pub(crate) fn asks_to_summarize_a_table(turn: &Turn) -> bool {
    let gate = turn.gate();
    turn.message().strip_prefix("Summarize ").is_some_and(|name| gate.visible_tables().get(name.trim()).is_ok())
}

pub(crate) async fn interpret(turn: &Turn) -> anyhow::Result<Interpretation> {
    let message = turn.message();
    let gate = turn.gate();
    let words = tokens::split(&text::clip(message, LONGEST_QUESTION));
    let has_only = |list: &str| !words.is_empty() && words.iter().all(|word| text::listed(list, word));
    if has_only(GREETING_WORDS) {
        return Ok(plan_of(Role::Chat, StepArguments::default()));
    }
    let asks_for_tables = words.iter().any(|word| text::listed("tables datasets columns available", word));
    if has_only(LISTING_WORDS) && asks_for_tables {
        return Ok(plan_of(Role::ListTables, StepArguments::default()));
    }
    let last_result = turn.feed().read(|log| log.last_result_before(turn.number()));
    let mut earlier_chart = None;
    if let Some(record) = last_result.filter(|result| gate.allows(result.lineage.as_ref()))
        && let Ok(result) = turn.load_result(record).await
    {
        if let Some(chart) = restyle(message, &result.data, result.chart.as_ref())
            && !restyle::may_mean_rows(message)
        {
            return Ok(plan_of(Role::Draw, StepArguments { chart: Some(chart), ..StepArguments::default() }));
        }
        earlier_chart = result.chart;
    }
    if gate.visible_tables().tables().is_empty() {
        return Ok(Interpretation::Declined(
            "There is no table to ask about yet. Add one under Sources.".into(),
            Vec::new(),
        ));
    }
    if words.is_empty() || message.len() > LONGEST_QUESTION {
        return Ok(declined(
            &Understanding::of(turn, "").await,
            &"I understand short questions in plain words.".into(),
        ));
    }
    plan_question(turn, earlier_chart).await
}

/// Words such as "stacked" or "in red" are about the chart only if they mean nothing in the table.
async fn plan_question(turn: &Turn, earlier_chart: Option<Chart>) -> anyhow::Result<Interpretation> {
    let message = turn.message();
    let understanding = Understanding::of(turn, message).await;
    let question = match (understanding.read(), restyle::without_looks(message)) {
        (Err(_), Some(question)) => question,
        (Ok(_), Some(question)) if restyle::adds_a_reference(message) => question,
        (Ok(reading), _) => return plan_for(turn, &understanding, reading, earlier_chart).await,
        (Err(puzzle), None) => return Ok(declined(&understanding, &puzzle)),
    };
    let understanding = Understanding::of(turn, &question).await;
    let mut interpretation = match understanding.read() {
        Ok(reading) => plan_for(turn, &understanding, reading, earlier_chart).await?,
        Err(puzzle) => declined(&understanding, &puzzle),
    };
    if let Interpretation::Plan(plan) = &mut interpretation {
        let has_step = |role: Role| plan.steps.iter().any(|step| step.agent == role.agent_name());
        if has_step(Role::Query) && !has_step(Role::Draw) {
            plan.steps.insert(1, PlanStep::of(Role::Draw));
        }
        for step in plan.steps.iter_mut().filter(|step| step.agent == Role::Draw.agent_name()) {
            step.arguments.look = Some(message.into());
        }
    }
    Ok(interpretation)
}

fn declined(understanding: &Understanding, puzzle: &Puzzle) -> Interpretation {
    let offers = nearest::offers(&understanding.reader, &understanding.message, understanding.earlier.as_ref(), puzzle);
    let actions = offers.into_iter().map(|(label, message)| Action { label, message }).collect();
    Interpretation::Declined(puzzle.reason.clone(), actions)
}

async fn plan_for(
    turn: &Turn,
    understanding: &Understanding,
    reading: Reading,
    earlier_chart: Option<Chart>,
) -> anyhow::Result<Interpretation> {
    let question = reading.question();
    let writer = Writer::new(understanding.view(reading.table), question);
    if let Some(puzzle) = &reading.settled.if_rows_repeat
        && (question.analysis.is_some() || gives_rows(turn, &writer.repeated_groups()).await?)
    {
        return Ok(declined(understanding, puzzle));
    }
    match question.analysis {
        Some(Analysis::Why) => return Ok(plan_of(Role::ExplainChange, StepArguments::default())),
        Some(Analysis::Summary) => return Ok(plan_of(Role::Summarize, StepArguments::default())),
        _ => {}
    }
    let mut notes = reading.settled.assumptions.notes.clone();
    notes.extend(note_on_repeated_ids(turn, &writer).await?);
    if tokens::split(&understanding.message).iter().any(|word| text::listed("dollars euros", word)) {
        notes.push("The amounts are as the table has them. No currency was converted.".into());
    }
    let query = StepArguments { sql: Some(reading.written.sql.clone()), notes, ..Default::default() };
    let mut steps = vec![PlanStep::with(Role::Query, query)];
    let is_one_row = question.ranking.is_some_and(|ranking| ranking.limit == Some(1)) && question.ranked_within == 0;
    let compares_groups = !question.keys.is_empty() && !question.measures.is_empty() && question.analysis.is_none();
    let follows_a_map = earlier_chart.as_ref().is_some_and(|chart| chart.map.is_some());
    let keeps_groups = understanding.earlier.as_ref().is_some_and(|earlier| reading.keeps_groups_of(earlier));
    if follows_a_map && keeps_groups && question.mark.is_none() && question.analysis.is_none() {
        let arguments = StepArguments { look: Some("map".into()), mark: Some(Mark::Bar), ..Default::default() };
        steps.push(PlanStep::with(Role::Draw, arguments));
    } else if question.plot || reading.written.chart.is_some() || (compares_groups && !is_one_row) {
        let mut mark = question.mark;
        if mark.is_none() && reading.is_follow_up && !follows_a_map && question.keys.len() == 1 {
            mark = earlier_chart.map(|chart| chart.mark);
        }
        let chart = reading.written.chart.clone();
        steps.push(PlanStep::with(Role::Draw, StepArguments { chart, mark, ..Default::default() }));
    }
    let actions = actions_after(understanding, &reading);
    steps.push(PlanStep::with(Role::Explain, StepArguments { actions, ..Default::default() }));
    Ok(Interpretation::Plan(Plan { follow_up: reading.is_follow_up, ..Plan::of(steps) }))
}

async fn gives_rows(turn: &Turn, sql: &str) -> anyhow::Result<bool> {
    Ok(turn.engine().query(turn.gate().visible_tables(), sql).await?.data.rows() > 0)
}

/// A table of orders may have a row for each line of an order.
async fn note_on_repeated_ids(turn: &Turn, writer: &Writer<'_>) -> anyhow::Result<Option<String>> {
    let view = writer.view;
    let table = view.table();
    let own_id = format!("{} id", view.relations[0].noun);
    let id = table.column_names().into_iter().find(|name| as_words(name) == own_id);
    let is_counted = writer.question.measures.contains(&Measure::Rows) && table.data.is_some();
    let Some(id) = id.filter(|_| is_counted) else { return Ok(None) };
    let repeats = format!(
        "SELECT 1 FROM {} HAVING COUNT({id}) > COUNT(DISTINCT {id})",
        view.relations[0].reference,
        id = sql_name(&id)
    );
    let note =
        format!("Rows are counted, and some have the same {id}. To count each once, say \"different {own_id}\".");
    Ok(gives_rows(turn, &repeats).await?.then_some(note))
}

/// The questions that assume otherwise, and then those that might come next.
fn actions_after(understanding: &Understanding, reading: &Reading) -> Vec<Action> {
    let Understanding { reader, message, .. } = understanding;
    let this = reading.as_earlier();
    let mut actions = Vec::new();
    for alternative in &reading.settled.assumptions.alternatives {
        let reworded = alternative.applied_to(message);
        if reader.read(&reworded, Some(&this)).is_ok_and(|other| other.written.sql != reading.written.sql) {
            actions.push(Action { label: format!("{} instead", alternative.label), message: reworded });
        }
    }
    let next = suggest::next_questions(reader, message, reading);
    actions.extend(next.into_iter().map(|question| Action { label: question.clone(), message: question }));
    actions
}

pub(crate) fn decline(turn: &Turn, reason: &str, actions: &[Action]) {
    let advice = "Without a model I do not guess; you can rephrase, type SQL, or connect a model.";
    let said = turn.speaking_as("Candela", None).send(format!("{} {advice}", markdown::escape(reason)));
    for action in actions {
        said.action(&action.label, &action.message);
    }
}

/// Sends a text with questions that do work.
pub(crate) async fn offer(turn: &Turn, words: &str) {
    let questions = suggestions(turn.engine(), turn.gate().visible_tables()).await;
    let said = turn.send(words);
    for question in questions.iter().take(3) {
        said.action(question, question);
    }
}
