//! A finished turn, gathered from the log for code that asked.

use crate::conversation::Conversation;
use anyhow::Context as _;
use candela_agents::{
    feed::{Exchange, Item, ResultRecord, StepRole, StepStatus, TurnStatus, is_same_caveat, unsupported_figures},
    model::ModelCall,
};
use candela_engine::Data;

/// What came of one message. `sql`, `data` and `chart` are all of one result: the last.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Answer {
    /// How the turn ended.
    pub status: TurnStatus,
    /// The query, with any earlier results that it read written into it, so that it runs by itself.
    pub sql: Option<String>,
    /// The rows.
    pub data: Option<Data>,
    /// Warnings about the queries, then what the reader decided.
    pub notes: Vec<String>,
    /// A Vega-Lite spec.
    pub chart: Option<serde_json::Value>,
    /// The explanation, or why there is no answer.
    pub text: String,
    /// Every result of the answer, in the order of its plans. Probes are left out.
    pub results: Vec<AnswerResult>,
    /// What the rows show, if there is no `text`.
    pub(crate) finding: Option<String>,
    pub(crate) suggestions: Vec<String>,
    pub(crate) rounds: usize,
    pub(crate) repairs: usize,
    pub(crate) calls: Vec<ModelCall>,
}

/// One of the results of an [`Answer`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct AnswerResult {
    /// Later messages in the same chat can query it as the table of this name.
    pub name: String,
    /// Its query, which runs by itself.
    pub sql: Option<String>,
    /// Its rows.
    pub data: Data,
    /// Warnings about its query, then what the reader decided.
    pub notes: Vec<String>,
    /// A Vega-Lite spec.
    pub chart: Option<serde_json::Value>,
}

impl Answer {
    pub(super) async fn of_turn(conversation: &Conversation, turn: u32) -> anyhow::Result<Self> {
        let exchange = conversation.feed.read(|log| log.exchange(turn).cloned()).context("The turn was removed.")?;
        let mut results = Vec::new();
        for record in conversation.feed.read(|log| log.results_shown_in(&exchange)) {
            results.push(result_of(conversation, &exchange, record).await?);
        }
        let last = results.last().cloned();
        let mut answer = Self {
            status: exchange.status.unwrap_or(TurnStatus::Interrupted),
            sql: last.as_ref().and_then(|last| last.sql.clone()),
            data: last.as_ref().map(|last| last.data.clone()),
            notes: notes_of(&results),
            chart: last.and_then(|last| last.chart),
            text: exchange.reply(),
            results,
            finding: exchange.finding(),
            suggestions: Vec::new(),
            rounds: 0,
            repairs: 0,
            calls: conversation.calls(turn).await?,
        };
        for item in exchange.items() {
            match item {
                Item::Text { text, actions, figures, .. } => {
                    answer.suggestions.extend(actions.iter().map(|action| action.message.clone()));
                    for figure in unsupported_figures(text, figures) {
                        answer.notes.push(format!("Unverified: the result does not support the figure {figure}."));
                    }
                }
                Item::Step { role: Some(StepRole::Round), .. } => answer.rounds += 1,
                Item::Step { role: Some(StepRole::Repair), status: StepStatus::Done | StepStatus::Failed, .. } => {
                    answer.repairs += 1;
                }
                _ => {}
            }
        }
        Ok(answer)
    }
}

async fn result_of(
    conversation: &Conversation,
    exchange: &Exchange,
    record: ResultRecord,
) -> anyhow::Result<AnswerResult> {
    let mut result = AnswerResult {
        sql: record.exported_sql().map(String::from),
        data: conversation.result(&record.id).await?,
        notes: record.caveats(),
        chart: None,
        name: record.name,
    };
    if let Some(item) = exchange.chart_item(&record.id) {
        let drawing = conversation.drawing(item).await?;
        result.notes.extend(drawing.note);
        result.chart = Some(drawing.spec);
    }
    Ok(result)
}

/// The last result's notes, and then those of the others with their names.
fn notes_of(results: &[AnswerResult]) -> Vec<String> {
    let Some((last, others)) = results.split_last() else { return Vec::new() };
    let mut notes = last.notes.clone();
    for result in others {
        for note in &result.notes {
            if !notes.iter().any(|said| is_same_caveat(said, note)) {
                notes.push(format!("In {}: {note}", result.name));
            }
        }
    }
    notes
}
