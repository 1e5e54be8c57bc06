//! `candela eval`: a file of questions through the real planner.

mod compare;
mod report;

use super::options::{DataFlags, ModelFlags};
use crate::{Explorer, TurnStatus};
use anyhow::{Context as _, bail};
use candela_engine::text;
use report::{Outcome, Verdict};
use serde::Deserialize;
use std::{
    collections::HashMap,
    io::Write,
    path::{Path, PathBuf},
    time::Instant,
};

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
    sample: Option<std::num::NonZeroUsize>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    data: DataFlags,
    #[command(flatten)]
    model: ModelFlags,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
struct Case {
    id: String,
    question: String,
    instructions: String,
    rows: Option<compare::Rows>,
    sql: Option<String>,
    ordered: bool,
    /// Whether declining is the right answer.
    declined: bool,
    /// More DATA for this case, relative to the file.
    data: Vec<String>,
    /// A whole command: `sql` or `ask`, its query or question, and DATA.
    args: Vec<String>,
}

fn read_cases(path: &Path) -> anyhow::Result<Vec<Case>> {
    let text = std::fs::read_to_string(path).with_context(|| format!("{} cannot be read", path.display()))?;
    let mut cases = Vec::new();
    for (number, line) in
        (1..).zip(text.trim_start_matches('\u{feff}').lines()).filter(|(_, line)| !line.trim().is_empty())
    {
        let mut case: Case = serde_json::from_str(line).with_context(|| format!("{}:{number}", path.display()))?;
        if let [command, text, data @ ..] = &std::mem::take(&mut case.args)[..] {
            *if command == "ask" { &mut case.question } else { case.sql.insert(String::new()) } = text.clone();
            case.data.extend_from_slice(data);
        }
        if case.question.is_empty() || (case.rows.is_none() && case.sql.is_none() && !case.declined) {
            bail!("{}:{number}: a case needs \"question\", and \"rows\" or \"sql\".", path.display());
        }
        let folder = path.parent().unwrap_or(Path::new(""));
        case.data
            .iter_mut()
            .filter(|location| !location.contains("://"))
            .for_each(|location| *location = folder.join(&location).to_string_lossy().into_owned());
        case.id = if case.id.is_empty() { format!("line {number}") } else { case.id };
        cases.push(case);
    }
    Ok(cases)
}

impl Eval {
    pub async fn run(self) -> anyhow::Result<()> {
        let all = read_cases(&if self.cases.is_dir() { self.cases.join("cases.jsonl") } else { self.cases.clone() })?;
        let wanted = self.sample.map_or(all.len(), |sample| sample.get().min(all.len()));
        let base = self.model.apply(self.data.apply(super::passing())?);
        let mut open = (Vec::new(), super::build(base.clone()).await?);
        let model = open
            .1
            .app
            .settings
            .models
            .as_ref()
            .map_or("the built-in interpreter", |models| models.description())
            .to_string();
        let spec = base.config.as_ref().and_then(|path| std::fs::read_to_string(path).ok());
        let setting = format!(
            "{model} {:?}",
            (
                &base.data,
                spec,
                &base.model.agent_models,
                base.model.context_tokens,
                base.model.temperature,
                &base.prompts,
                base.schema_only
            )
        );
        let path = self.results.unwrap_or_else(|| {
            open.1.app.engine().cache_folder().join("eval").join(format!("{}.jsonl", text::digest(&setting)))
        });
        let earlier = if self.restart {
            String::new()
        } else {
            String::from_utf8_lossy(&std::fs::read(&path).unwrap_or_default()).into_owned()
        };
        let mut done: HashMap<String, Outcome> = earlier
            .lines()
            .filter_map(|line| serde_json::from_str::<Outcome>(line).ok())
            .map(|own| (own.fingerprint.clone(), own))
            .collect();
        path.parent().map(std::fs::create_dir_all).transpose()?;
        let mut file = std::fs::OpenOptions::new()
            .create(true)
            .append(true)
            .open(&path)
            .with_context(|| format!("{} cannot be written", path.display()))?;
        let (mut outcomes, mut resumed) = (Vec::new(), 0);
        for (index, case) in (0..wanted).map(|index| &all[index * all.len() / wanted]).enumerate() {
            let fingerprint = text::digest(format!("{setting} {case:?}"));
            // A failure may have been the server's, so it is asked again.
            if let Some(outcome) = done.remove(&fingerprint).filter(|outcome| outcome.verdict != Verdict::Failed) {
                resumed += 1;
                outcomes.push(outcome);
                continue;
            }
            if open.0 != case.data {
                open.1.app.close().await?;
                open = (
                    case.data.clone(),
                    super::build(case.data.iter().fold(base.clone(), |builder, location| builder.data(location)))
                        .await?,
                );
            }
            let outcome = ask(&open.1, case, fingerprint).await.with_context(|| case.id.clone())?;
            eprintln!(
                "{}/{wanted} {}: {}",
                index + 1,
                super::output::printable(&case.id),
                serde_json::json!(outcome.verdict).as_str().unwrap_or_default()
            );
            // The line break comes first, as an interrupted run may have left half a line.
            write!(file, "\n{}", serde_json::to_string(&outcome)?)?;
            outcomes.push(outcome);
        }
        if resumed > 0 {
            eprintln!("Took {} from an earlier run. --restart asks them again.", text::counted(resumed, "outcome"));
        }
        open.1.app.close().await?;
        report::print(&outcomes, &model, self.json)
    }
}

async fn ask(explorer: &Explorer, case: &Case, fingerprint: String) -> anyhow::Result<Outcome> {
    let expected = match (&case.rows, &case.sql) {
        (None, Some(sql)) => explorer.sql(sql).await.context("its SQL does not run")?.values()?,
        (rows, _) => rows.clone().unwrap_or_default(),
    };
    let started = Instant::now();
    let answer = explorer.chat().await?.ask(&format!("{}\n{}", case.question, case.instructions)).await?;
    let rows = answer.data.as_ref().map(|data| data.slice(0, expected.len() + ROWS_KEPT).values()).transpose()?;
    let verdict = match (answer.status, &rows) {
        (TurnStatus::Declined, _) if case.declined => Verdict::Right,
        (TurnStatus::Declined, _) => Verdict::Declined,
        (_, Some(rows)) if !case.declined && compare::holds(rows, &expected, case.ordered) => Verdict::Right,
        (TurnStatus::Answered, _) | (_, Some(_)) => Verdict::Wrong,
        _ => Verdict::Failed,
    };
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
        repairs: answer.repairs,
        calls: answer.calls.len(),
        tokens: answer.calls.iter().map(|call| call.input_tokens + call.output_tokens).sum(),
        seconds: started.elapsed().as_secs_f64(),
    })
}
