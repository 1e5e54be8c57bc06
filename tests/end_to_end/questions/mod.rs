//! Everyday questions over five data sets, with no model. A model wrote them, and DuckDB computed their rows.

mod traps;

use crate::harness::*;
use serde::Deserialize;
use serde_json::Value;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/end_to_end/questions");

#[derive(Deserialize)]
struct Case {
    data: String,
    question: String,
    rows: Vec<Vec<Value>>,
}

#[derive(Debug, Default)]
struct Score {
    right: usize,
    wrong: Vec<String>,
    declined: Vec<String>,
}

fn is_same(cell: &Value, expected: &Value) -> bool {
    let Some(cell) = cell.as_str() else { return expected.is_null() };
    match (expected.as_f64(), expected.as_str()) {
        (Some(number), _) => cell.parse::<f64>().is_ok_and(|found| (found - number).abs() <= 1e-4 * number.abs()),
        (_, Some(text)) => cell.replace('T', " ").eq_ignore_ascii_case(&text.replace('T', " ")),
        _ => cell == expected.to_string().as_str(),
    }
}

/// An answer may have further columns, and one further row with a gap: a missing group, or the first period of growth.
fn fits(rows: &[Vec<Value>], expected: &[Vec<Value>]) -> bool {
    let matches =
        |row: &[Value], wanted: &[Value]| wanted.iter().all(|value| row.iter().any(|cell| is_same(cell, value)));
    let has_all = expected.iter().all(|wanted| rows.iter().any(|row| matches(row, wanted)));
    let others: Vec<_> = rows.iter().filter(|row| !expected.iter().any(|wanted| matches(row, wanted))).collect();
    let has_only_a_gap = others.len() <= 1 && others.iter().all(|row| row.contains(&Value::Null));
    has_all && has_only_a_gap && rows.len() == expected.len() + others.len()
}

async fn score(lines: &str) -> Score {
    let cases: Vec<Case> = lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let employees = format!("{FOLDER}/employees.csv");
    let trips = format!("{FOLDER}/trips.csv");
    let data_sets = [
        ("shop", EXAMPLE_SHOP),
        ("penguins", PENGUINS),
        ("weather", WEATHER),
        ("employees", &employees),
        ("trips", &trips),
    ];
    let mut score = Score::default();
    for (name, path) in data_sets {
        let place = Place::new();
        let server = place.serve(&[path]).await;
        for case in cases.iter().filter(|case| case.data == name) {
            let chat = server.chat().await;
            let seen = chat.ask(&case.question).await;
            if seen.status == "declined" {
                score.declined.push(case.question.clone());
            } else if fits(&serde_json::from_value::<Vec<_>>(chat.rows(&seen).await).unwrap(), &case.rows) {
                score.right += 1;
            } else {
                score.wrong.push(format!("{}: {}", case.question, seen.last("result")["sql"]));
            }
        }
    }
    println!("{score:#?}");
    score
}

#[tokio::test]
async fn the_questions_that_guided_the_grammar_are_answered() {
    let score = score(include_str!("seen.jsonl")).await;
    assert!(score.wrong.is_empty() && score.right >= 95, "{score:#?}");
}

#[tokio::test]
async fn most_of_the_held_out_questions_are_answered_and_none_wrongly() {
    let score = score(include_str!("held_out.jsonl")).await;
    assert!(score.wrong.is_empty() && score.right >= 40, "{score:#?}");
}
