//! Makes a report from the conversation's results, and links to it.

use crate::{
    agent::Agent,
    feed::{Exchange, Lineage, ResultRecord},
    markdown::escape,
    plan::Role,
    result::NamedResult,
    turn::Turn,
    write_up::{self, MOST_SECTIONS, ReportRequest},
};
use anyhow::bail;
use candela_derive::Keys;
use candela_engine::text;

pub(in crate::builtin) struct WriteUp;

#[derive(Keys)]
pub(in crate::builtin) struct Input {
    /// Those that its step reads.
    #[keys(accumulate = "candela_results")]
    results: Vec<NamedResult>,
}

impl Agent for WriteUp {
    type Input = Input;
    type Output = ();

    fn name(&self) -> &str {
        Role::WriteUp.agent_name()
    }

    fn purpose(&self) -> &str {
        "Makes a report document to send to someone, only if one is asked for. It comes last, with no Analyst. \
         With no reads it takes this message's results, or else all earlier ones."
    }

    async fn run(&self, input: Input, turn: &Turn) -> anyhow::Result<()> {
        let mut records: Vec<ResultRecord> = input.results.into_iter().map(|result| result.record).collect();
        if records.is_empty() {
            records = results_meant(turn)?;
        }
        let left_out = records.len().saturating_sub(MOST_SECTIONS);
        records.drain(..left_out);
        let count = text::counted(records.len(), "result");
        let draft = write_up::draft(turn, records, &turn.question()).await?;
        let mut reply = format!("I wrote a report from {count}. You can edit, refresh, share and export it.");
        if left_out > 0 {
            reply += &format!(" It leaves out the oldest {}.", text::counted(left_out, "result"));
        }
        if let Some(notice) = &draft.notice {
            reply += &format!(" {}", escape(notice));
        }
        let id = turn.setup().host.keep_report(draft).await?;
        turn.with_lineage(Lineage::default()).send(format!("{reply}\n\n[Open the report](r/{id})"));
        Ok(())
    }
}

/// This turn's answers, or else the earlier ones.
fn results_meant(turn: &Turn) -> anyhow::Result<Vec<ResultRecord>> {
    let of_this_turn = turn.feed().read(|log| log.exchange(turn.number()).map(Exchange::answers).unwrap_or_default());
    if !of_this_turn.is_empty() {
        return Ok(of_this_turn);
    }
    let mut answers = turn.feed().read(write_up::latest_answers);
    if answers.is_empty() {
        bail!("There is nothing to write up yet. Ask about your data first, and then send \"Write this up\".");
    }
    // A model that means only some results names them in its plan.
    if let Some(request) = ReportRequest::read(turn.message()).filter(|_| !turn.has_model()) {
        answers.retain(|answer| write_up::on_topic(answer, &request.topic));
        if answers.is_empty() {
            bail!(
                "No result here is about \"{}\". Ask about that first, or send \"Write this up\" for all results.",
                request.topic
            );
        }
    }
    Ok(answers)
}
