//! Explains results, and has every figure in the explanation checked against them.

use super::{checked_text::CheckedText, plain_words, statistics_words::OWN_FIGURES};
use crate::{
    agent::Agent,
    feed::{Action, Lineage},
    fitting::{as_data, room_after, share_room},
    gate::{History, ResultBrief, RowsShown},
    markdown,
    model::fit,
    plan::{Role, StepArguments},
    result::NamedResult,
    turn::{Text, Turn},
};
use candela_derive::Keys;
use candela_engine::{Data, text};
use serde_json::{Value, json};
use std::sync::Arc;

pub(super) struct Analyst;

#[derive(Keys)]
pub(super) struct Input {
    /// The rows of the last of its results.
    data: Data,
    /// That result's caveats. Another agent may have added to them.
    caveats: Option<Vec<String>>,
    #[keys(accumulate = "candela_results")]
    results: Vec<NamedResult>,
    candela_step: Option<StepArguments>,
}

#[derive(Keys)]
pub(super) struct Output {
    /// The explanation, in Markdown.
    analysis: String,
}

impl Agent for Analyst {
    type Input = Input;
    type Output = Output;

    fn name(&self) -> &str {
        Role::Explain.agent_name()
    }

    fn purpose(&self) -> &str {
        "Explains the results in words."
    }

    async fn run(&self, input: Input, turn: &Turn) -> anyhow::Result<Output> {
        let mut results = input.results;
        if let Some(last) = results.iter_mut().rfind(|result| result.data.is_same(&input.data)) {
            let known = last.record.caveats();
            let added = input.caveats.unwrap_or_default().into_iter().filter(|caveat| !known.contains(caveat));
            last.record.warnings.extend(added);
        }
        let analysis = explain(turn, &results, &input.candela_step.unwrap_or_default()).await?;
        Ok(Output { analysis })
    }
}

pub(crate) async fn explain(turn: &Turn, results: &[NamedResult], arguments: &StepArguments) -> anyhow::Result<String> {
    write_explanation(turn, results, arguments, None).await
}

/// Writes a stale explanation anew, in its place.
pub(crate) async fn explain_again(turn: &Turn, results: &[NamedResult], item: Text) -> anyhow::Result<()> {
    let edited = "The person has edited a query since asking. Explain the results as they now are.";
    let arguments = StepArguments { gaps: vec![edited.into()], ..StepArguments::default() };
    write_explanation(turn, results, &arguments, Some(item)).await.map(drop)
}

async fn write_explanation(
    turn: &Turn,
    results: &[NamedResult],
    arguments: &StepArguments,
    replaced: Option<Text>,
) -> anyhow::Result<String> {
    let gate = turn.gate();
    let may_ask = turn.has_model() && gate.sends_values() && !arguments.without_model;
    if may_ask && results.iter().all(|result| gate.allows(result.record.lineage.as_ref())) {
        let mut briefs = Vec::new();
        for result in results {
            briefs.push(gate.result(result).await?);
        }
        if briefs.iter().any(ResultBrief::shows_values) {
            let has_statistics = results.iter().any(is_a_statistic);
            let gaps = arguments.gaps.join(" ");
            let writer = Writer { turn, briefs, history: gate.history().await, gaps, has_statistics };
            return writer.write(results, replaced).await;
        }
    }
    explain_without_model(turn, results, &arguments.actions, replaced).await
}

async fn explain_without_model(
    turn: &Turn,
    results: &[NamedResult],
    actions: &[Action],
    replaced: Option<Text>,
) -> anyhow::Result<String> {
    let mut shown = CheckedText::new(turn, format!("{} {OWN_FIGURES}", turn.question()), Lineage::default());
    if let Some(item) = replaced {
        shown.replace_item(item);
    }
    let mut answers: Vec<&NamedResult> = results.iter().filter(|result| !result.record.probe).collect();
    if answers.is_empty() {
        answers = results.iter().collect();
    }
    let mut paragraphs = Vec::new();
    for result in &answers {
        let summary = Arc::new(turn.engine().summarize(&result.data.with_unique_names()?, true).await?);
        let sentence = plain_words::explain(&result.data, &summary, result.record.exported_sql().unwrap_or_default())?;
        if answers.len() == 1 {
            paragraphs.push(sentence);
        } else {
            paragraphs.push(format!("**{}.** {sentence}", markdown::escape(&result.record.name)));
        }
        let unknown = || Lineage::of_tables(turn.gate().all_tables().tables().iter().map(Arc::as_ref));
        shown.explain(result, summary, &result.record.lineage.clone().unwrap_or_else(unknown));
    }
    let analysis = paragraphs.join("\n\n");
    shown.finish(&analysis);
    shown.offer(actions);
    Ok(analysis)
}

fn is_a_statistic(result: &NamedResult) -> bool {
    result.data.columns().iter().any(|column| column.name.ends_with("p_value") || column.name == "forecast")
}

struct Writer<'a> {
    turn: &'a Turn,
    briefs: Vec<ResultBrief>,
    history: Arc<History>,
    gaps: String,
    has_statistics: bool,
}

impl Writer<'_> {
    async fn write(&self, results: &[NamedResult], replaced: Option<Text>) -> anyhow::Result<String> {
        let turn = self.turn;
        let given = format!("{} {}", turn.question(), turn.setup().today.describe());
        let given = if self.has_statistics { format!("{given} {OWN_FIGURES}") } else { given };
        let mut shown = CheckedText::new(turn, given, self.history.contents.clone());
        for (result, brief) in results.iter().zip(&self.briefs) {
            shown.explain(result, brief.summary.clone(), &brief.contents);
        }
        let fill = |room: usize| self.fill(room, "");
        // A stale text stays as it is until its replacement is whole.
        let analysis = match replaced {
            Some(item) => {
                shown.replace_item(item);
                turn.stream("analyst", &fill, &mut |_| {}).await?
            }
            None => turn.stream("analyst", &fill, &mut |more| shown.append(more)).await?,
        };
        shown.consider_earlier(&analysis, &self.history.results).await;
        shown.finish(&analysis);
        let wrong = shown.unsupported(&analysis);
        if wrong.is_empty() {
            return Ok(analysis);
        }
        let step = turn.step(format!("Correct figures that the result does not support: {}", text::some_of(&wrong, 8)));
        let problem = format!(
            "These figures in your answer are not in the result: {}. Your answer was: {analysis}",
            wrong.join("; ")
        );
        match turn.stream("analyst", &|room| self.fill(room, &problem), &mut |_| {}).await {
            Ok(corrected) => {
                shown.finish(&corrected);
                step.done();
                Ok(corrected)
            }
            Err(error) => {
                step.fail(error);
                Ok(analysis)
            }
        }
    }

    fn fill(&self, room: usize, problem: &str) -> Value {
        let question = fit(&self.turn.question(), room / 6);
        let instruction = fit(&as_data(self.turn.instruction()), room / 12);
        let problem = fit(problem, room / 6);
        let gaps = fit(&as_data(&self.gaps), room / 12);
        let history = self.history.render(room / 6);
        let today = self.turn.setup().today.describe();
        let room = room_after(room, &[&question, &instruction, &problem, &gaps, &history, &today]);
        let mut sql = String::new();
        let mut caveats = String::new();
        let result = if let [only] = &self.briefs[..] {
            sql = fit(&only.sql, room / 4);
            caveats = fit(&only.caveats, room / 5);
            only.render(room_after(room, &[&sql, &caveats]), RowsShown::Answer)
        } else {
            let renderers: Vec<_> =
                self.briefs.iter().map(|brief| |room| brief.render_whole(room, RowsShown::Answer)).collect();
            share_room(&renderers, room).join("\n\n")
        };
        json!({
            "question": question,
            "instruction": instruction,
            "problem": problem,
            "gaps": gaps,
            "history": history,
            "today": today,
            "sql": sql,
            "caveats": caveats,
            "statistics": if self.has_statistics { "yes" } else { "" },
            "result": result,
        })
    }
}
