//! `candela eval`: a file of questions through the real planner.

mod cases;
mod compare;
mod fingerprint;
mod report;
mod results;

use super::{
    options::{DataFlags, ModelFlags},
    output::printable,
};
use crate::{Explorer, TurnStatus};
use anyhow::Context as _;
use candela_engine::text;
use cases::Case;
use compare::Rows;
use fingerprint::RunSettings;
use report::{Outcome, Verdict};
use results::ResultsFile;
use std::{num::NonZeroUsize, path::PathBuf, time::Instant};

const ROWS_KEPT: usize = 5;

#[derive(clap::Args)]
pub(super) struct Eval {
    /// A JSON Lines file, or a folder with cases.jsonl. Each line has "question", and "rows" or "sql"
    cases: PathBuf,
    /// The file that keeps each outcome, and from which a run resumes [default: in the state folder]
    #[arg(long, value_name = "FILE")]
    results: Option<PathBuf>,
    /// Ask everything again
    #[arg(long)]
    restart: bool,
    /// Ask only so many, spread evenly over the file
    #[arg(long, value_name = "N")]
    sample: Option<NonZeroUsize>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    data: DataFlags,
    #[command(flatten)]
    model: ModelFlags,
}

impl Eval {
    pub async fn run(self) -> anyhow::Result<()> {
        let all_cases = cases::read(&self.cases)?;
        let chosen = cases::sample(&all_cases, self.sample.map_or(usize::MAX, NonZeroUsize::get));
        let mut base = self.model.apply(self.data.apply(super::temporary())?);
        // The cases name their own data.
        base.setup_use = crate::setup::SetupUse::Model;
        let mut explorer = super::build(base.clone()).await?;
        let model = describe_model(&explorer);
        let spec = base.config.as_ref().and_then(|path| std::fs::read_to_string(path).ok());
        let settings = RunSettings::new(&model, &base, spec.as_deref());
        let results_path = self.results.unwrap_or_else(|| default_results_path(&explorer, &settings));
        let mut results = ResultsFile::open(&results_path, self.restart)?;

        let mut loaded_data: &[String] = &[];
        let mut outcomes = Vec::new();
        let mut resumed = 0;
        for (number, case) in (1..).zip(&chosen) {
            let fingerprint = settings.fingerprint(case);
            if let Some(outcome) = results.take_earlier(&fingerprint) {
                resumed += 1;
                outcomes.push(outcome);
                continue;
            }
            if loaded_data != case.data.as_slice() {
                explorer.app.close().await?;
                let mut builder = base.clone();
                builder.data.extend_from_slice(&case.data);
                explorer = super::build(builder).await?;
                loaded_data = &case.data;
            }
            let outcome = ask(&explorer, case, fingerprint).await.with_context(|| case.id.clone())?;
            eprintln!("{number}/{} {}: {}", chosen.len(), printable(&case.id), outcome.verdict.name());
            results.append(&outcome)?;
            outcomes.push(outcome);
        }
        if resumed > 0 {
            eprintln!("Took {} from an earlier run. --restart asks them again.", text::counted(resumed, "outcome"));
        }
        explorer.app.close().await?;
        report::print(&outcomes, &model, self.json)
    }
}

fn describe_model(explorer: &Explorer) -> String {
    match &explorer.app.settings().models {
        Some(models) => models.description().to_string(),
        None => "the built-in interpreter".into(),
    }
}

fn default_results_path(explorer: &Explorer, settings: &RunSettings) -> PathBuf {
    let folder = explorer.app.engine().cache_folder().join("eval");
    folder.join(format!("{}.jsonl", settings.id()))
}

fn judge(case: &Case, status: TurnStatus, rows: Option<&Rows>, expected: &Rows) -> Verdict {
    match (status, rows) {
        (TurnStatus::Declined, _) if case.declined => Verdict::Right,
        (TurnStatus::Declined, _) => Verdict::Declined,
        (_, Some(rows)) if !case.declined && compare::holds(rows, expected, case.ordered) => Verdict::Right,
        (TurnStatus::Answered, _) | (_, Some(_)) => Verdict::Wrong,
        _ => Verdict::Failed,
    }
}

async fn ask(explorer: &Explorer, case: &Case, fingerprint: String) -> anyhow::Result<Outcome> {
    let expected = match (&case.rows, &case.sql) {
        (None, Some(sql)) => explorer.sql(sql).await.context("its SQL does not run")?.values()?,
        (rows, _) => rows.clone().unwrap_or_default(),
    };
    let started = Instant::now();
    let chat = explorer.chat().await?;
    let answer = chat.ask(&format!("{}\n{}", case.question, case.instructions)).await?;
    let rows = match &answer.data {
        Some(data) => Some(data.slice(0, expected.len() + ROWS_KEPT).values()?),
        None => None,
    };
    let verdict = judge(case, answer.status, rows.as_ref(), &expected);
    Ok(Outcome {
        fingerprint,
        id: case.id.clone(),
        question: case.question.clone(),
        verdict,
        expected_sql: case.sql.clone(),
        expected: expected.into_iter().take(ROWS_KEPT).collect(),
        sql: answer.sql,
        rows: rows.into_iter().flatten().take(ROWS_KEPT).collect(),
        text: answer.text,
        rounds: answer.rounds,
        repairs: answer.repairs,
        calls: answer.calls.len(),
        tokens: answer.calls.iter().map(|call| call.input_tokens + call.output_tokens).sum(),
        seconds: started.elapsed().as_secs_f64(),
    })
}
