//! Each case's outcome, and the totals.

use super::compare::Rows;
use crate::cli::output::{grid, say};
use candela_engine::text;
use serde::{Deserialize, Serialize};
use serde_json::json;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Verdict {
    Right,
    Wrong,
    Declined,
    Failed,
}

/// One line of the results file.
#[derive(Serialize, Deserialize)]
pub(super) struct Outcome {
    /// Changes with the case, the data's names and the model's settings.
    pub fingerprint: String,
    pub id: String,
    pub question: String,
    pub verdict: Verdict,
    pub expected_sql: Option<String>,
    /// The first rows.
    pub expected: Rows,
    pub sql: Option<String>,
    pub rows: Rows,
    pub text: String,
    pub repairs: usize,
    pub calls: usize,
    pub tokens: usize,
    pub seconds: f64,
}

fn side(sql: Option<&String>, rows: &Rows, otherwise: &str) -> String {
    let lines = sql
        .map(|sql| text::clip(sql, 600))
        .into_iter()
        .chain(rows.iter().map(|row| text::clip(&json!(row).to_string(), 120)));
    let whole = Some(lines.collect::<Vec<_>>().join("\n"))
        .filter(|shown| !shown.is_empty())
        .unwrap_or_else(|| text::clip(otherwise, 300));
    whole
        .lines()
        .flat_map(|line| line.chars().collect::<Vec<_>>().chunks(56).map(String::from_iter).collect::<Vec<_>>())
        .collect::<Vec<_>>()
        .join("\n")
}

pub(super) fn print(outcomes: &[Outcome], model: &str, as_json: bool) -> anyhow::Result<()> {
    let count = |verdict: Verdict| outcomes.iter().filter(|outcome| outcome.verdict == verdict).count();
    let total = |part: fn(&Outcome) -> usize| outcomes.iter().map(part).sum::<usize>();
    let (right, wrong, declined, failed) =
        (count(Verdict::Right), count(Verdict::Wrong), count(Verdict::Declined), count(Verdict::Failed));
    let (repairs, calls, tokens) = (total(|own| own.repairs), total(|own| own.calls), total(|own| own.tokens));
    let (accuracy, seconds) =
        (right as f64 / outcomes.len().max(1) as f64, outcomes.iter().map(|outcome| outcome.seconds).sum::<f64>());
    let failures: Vec<&Outcome> =
        outcomes.iter().filter(|outcome| matches!(outcome.verdict, Verdict::Wrong | Verdict::Failed)).collect();
    if as_json {
        let totals = json!({
            "model": model, "cases": outcomes.len(), "right": right, "wrong": wrong, "declined": declined, "failed": failed, "accuracy": accuracy,
            "repairs": repairs, "calls": calls, "tokens": tokens, "seconds": seconds, "failures": failures,
        });
        return say(&totals.to_string());
    }
    for own in failures {
        let sides = vec![
            side(own.expected_sql.as_ref(), &own.expected, "no rows"),
            side(own.sql.as_ref(), &own.rows, &own.text),
        ];
        say(&format!(
            "{}\n{}\n",
            crate::cli::output::printable(&format!("{}: {}", own.id, own.question)),
            grid(["Expected".into(), "Got".into()], [sides])
        ))?;
    }
    say(&format!(
        "{model}: {right} of {} right ({:.1}%), {wrong} wrong, {declined} declined, {failed} failed",
        outcomes.len(),
        accuracy * 100.0
    ))?;
    say(&format!(
        "{}, {}, {}, {seconds:.1} s",
        text::counted(repairs, "repair"),
        text::counted(calls, "model call"),
        text::counted(tokens, "token")
    ))
}
