//! Requests fit the model's context, however large the data or long the conversation.

use crate::{
    harness::*,
    planning::{MASS, QUESTION, charting},
};
use serde_json::{Value, json};

/// Tokenizers give about three characters for a token on schemas; the reply must fit too.
pub fn assert_fits(model: &Model, budget: u64) {
    for asked in model.asked("") {
        let characters = asked.prompt().chars().count() + asked.body["response_format"].to_string().len();
        let tokens = characters as u64 / 3;
        let reply_tokens = asked.body["max_tokens"].as_u64().unwrap();
        assert!(tokens + reply_tokens <= budget, "{tokens} tokens: {}", asked.prompt());
    }
}

async fn small_context() -> (Model, Place) {
    let (model, place) = charting().await;
    (model, place.with("CANDELA_CONTEXT_TOKENS", "4096"))
}

#[tokio::test]
async fn of_500_tables_it_sends_the_named_the_matched_and_their_link_and_more_on_request() {
    let (model, place) = small_context().await;
    for index in 0..497 {
        // Files of like name and columns would be one table.
        place.write(&format!("d/ledger_{index}.csv"), format!("opening_{index},closing_{index},remark\n1,2,x\n"));
    }
    place.write("d/students.csv", "student_id,name\n1,Ada\n");
    place.write("d/units.csv", "unit_id,title\n1,Astronomy\n");
    place.write("d/zz.csv", "student_id,unit_id\n1,1\n");
    let needs_more = say(json!({"steps": [], "need_tables": ["ledger_496"]}));
    model.on("plan", [needs_more, plan(&["SQL"], "SELECT name FROM students")]);
    assert_eq!(place.json(&["ask", "Which students take astronomy?", "d"]).await["rows"], json!([["Ada"]]));
    let first = model.asked("plan")[0].prompt();
    assert_has_all(&first, &["students(", "units(", "zz(", "more tables"]);
    assert_lacks(first, "ledger_496(");
    assert_has(model.last_prompt("plan"), "ledger_496(");
    assert_fits(&model, 4096);
}

#[tokio::test]
async fn a_wide_table_huge_cells_and_many_rows_fit() {
    let (model, place) = small_context().await;
    let header: String = (0..1000).map(|index| format!("sensor_{index},")).collect();
    place.write("wide.csv", format!("{header}humidity,essay\n{}5,{}\n", "1.5,".repeat(1000), "word ".repeat(10_000)));
    let question = format!("Show humidity. {}", "Please. ".repeat(3000));
    model.on("text", [say("Fine.")]);
    for sql in ["SELECT * FROM wide", "SELECT n FROM generate_series(1, 200000) n"] {
        model.on("plan", [plan(&["SQL", "VegaLite", "Analyst"], sql)]);
        assert_has(place.run(&["ask", &question, "wide.csv"]).await.stdout, "Fine.");
    }
    assert_has(model.last_prompt("plan"), "humidity integer");
    assert_has(model.last_prompt("text"), "200,000 rows");
    assert_has(model.last_prompt("text"), "1..200000, mean 100000.5");
    assert_fits(&model, 4096);
}

#[tokio::test]
async fn turn_50_fits_and_starts_like_turn_1() {
    let (model, place) = small_context().await;
    model.on("plan", [plan(&["SQL"], "SELECT 1")]);
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    for turn in 1..=50 {
        chat.ask(&format!("Question {turn}: {}", "and more ".repeat(40))).await;
    }
    let asked = model.asked("plan");
    assert_eq!(asked[0].body["messages"][0], asked[49].body["messages"][0]);
    assert_has(asked[49].prompt(), "Question 49");
    assert_fits(&model, 4096);
}

fn context_overflow() -> Say {
    let error = json!({"code": 400, "type": "exceed_context_size_error", "message": "too big", "n_ctx": 2048});
    refuse(400, json!({"error": error}))
}

#[tokio::test]
async fn a_context_error_shrinks_the_request_and_later_ones() {
    let (model, place) = charting().await;
    place.write("wide.csv", (0..900).map(|index| format!("sensor_{index},")).collect::<String>());
    model.on("plan", [context_overflow(), plan(&["SQL"], MASS)]);
    let server = place.serve(&[PENGUINS, "wide.csv"]).await;
    let chat = server.chat().await;
    assert_eq!(chat.ask(QUESTION).await.status, "answered");
    assert_eq!(chat.ask(QUESTION).await.status, "answered");
    let sizes: Vec<usize> = model.asked("").iter().map(|asked| asked.prompt().len()).collect();
    assert!(sizes.len() == 3 && sizes[0] > 15_000 && sizes[1].max(sizes[2]) < 2048 * 3, "{sizes:?}");
    assert_has(model.last_prompt("plan"), "body_mass_g");
}

#[tokio::test]
async fn a_context_error_that_shrinking_does_not_cure_is_reported() {
    let (model, place) = charting().await;
    model.on("plan", [context_overflow()]);
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    assert_has(chat.ask(QUESTION).await.last("error"), "too long for this model");
}

#[tokio::test]
async fn eval_counts_shows_failures_and_resumes() {
    let (model, place) = charting().await;
    let cases = [json!({"question": "Count", "rows": [[344]]}), json!({"id": "mass", "question": "Mass", "sql": MASS})];
    place.write("cases.jsonl", cases.iter().map(Value::to_string).collect::<Vec<_>>().join("\n"));
    model.on("plan", [plan(&["SQL"], "SELECT nope")]);
    model.on("sql", [say(json!({"sql": "SELECT 'extra', count(*) FROM penguins"}))]);
    place.json(&["eval", "cases.jsonl", PENGUINS, "--sample", "1"]).await;
    let report = place.json(&["eval", "cases.jsonl", PENGUINS]).await;
    assert_eq!(["right", "wrong", "repairs", "tokens"].map(|name| report[name].as_u64().unwrap()), [1, 1, 2, 440]);
    let shown = place.run(&["eval", "cases.jsonl", PENGUINS]).await.stdout;
    assert_has_all(shown, &["mass: Mass", "Expected", "Adelie", "SELECT 'extra'", "1 of 2 right (50.0%)"]);
    assert_eq!(model.asked("plan").len(), 2);
}
