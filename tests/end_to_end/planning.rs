//! A model's plan: its cost, its order, its repairs and its follow-ups.

use crate::harness::*;
use serde_json::{Value, json};

pub const QUESTION: &str = "Plot average body mass by species";
pub const MASS: &str = "SELECT species, avg(body_mass_g) AS mass FROM penguins GROUP BY 1 ORDER BY 1";

pub fn bar() -> Say {
    say(json!({"mark": "bar", "x": "species", "y": "mass"}))
}

/// A model that gives a full, charted answer to anything.
pub async fn charting() -> (Model, Place) {
    let model = Model::start().await;
    model.on("plan", [plan(&["SQL", "VegaLite", "Analyst"], MASS)]);
    model.on("chart", [bar()]);
    model.on("text", [say("Gentoo is heaviest, at 5,076 g.")]);
    let place = Place::new().with_model(&model);
    (model, place)
}

fn assert_strict(schema: &Value) {
    for key in ["oneOf", "allOf", "$ref", "format", "default", "minimum"] {
        assert!(schema.get(key).is_none(), "{schema}");
    }
    if let Some(properties) = schema["properties"].as_object() {
        assert_eq!(schema["required"], json!(properties.keys().collect::<Vec<_>>()));
        assert_eq!(schema["additionalProperties"], false);
        for property in properties.values() {
            assert_strict(property);
        }
    }
    for alternative in schema["anyOf"].as_array().into_iter().flatten() {
        assert_strict(alternative);
    }
    if let Some(items) = schema.get("items") {
        assert_strict(items);
    }
}

#[tokio::test]
async fn a_charted_answer_takes_three_small_calls() {
    let (model, place) = charting().await;
    let answer = place.json(&["ask", QUESTION, PENGUINS]).await;
    assert_eq!(answer["status"], "answered");
    assert_eq!(answer["rows"][2][0], "Gentoo");
    assert_eq!(answer["chart"]["mark"]["type"], "bar");
    assert_eq!(answer["text"], "Gentoo is heaviest, at 5,076 g.");
    let sizes: Vec<usize> = model.asked("").iter().map(|asked| asked.body.to_string().chars().count()).collect();
    println!("request characters: {sizes:?}");
    assert!(sizes.len() == 3 && sizes[0] < 7000 && sizes.iter().sum::<usize>() < 15_000, "{sizes:?}");
    assert_has(model.last_prompt("plan"), "body_mass_g integer 2700..6300");
    assert_has(model.last_prompt("plan"), "'Adelie'|'Gentoo'|'Chinstrap'");
    for asked in model.asked("") {
        assert!(asked.body.get("temperature").is_none());
        assert_strict(&asked.body["response_format"]["json_schema"]["schema"]);
    }
}

#[tokio::test]
async fn the_table_shows_first_and_then_chart_and_text_run_side_by_side() {
    let (model, place) = charting().await;
    let (chart, let_chart, _) = held("", r#"{"mark": "arc", "x": "species", "y": "mass"}"#);
    let (text, let_text, _) = held("Gentoo ", "leads.");
    model.on("chart", [chart]).on("text", [text]);
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    let turn = chat.send(QUESTION).await;
    let both_are_under_way = |seen: &Seen| {
        let text_has_begun = seen.all("text").last().is_some_and(|text| text["text"] == "Gentoo ");
        text_has_begun && model.asked("chart").len() == 1
    };
    let midway = chat.until(turn, both_are_under_way).await;
    assert_eq!(midway.last("result")["rows"], 3);
    assert_eq!(midway.all("chart").len(), 0);
    assert_eq!(chat.try_call("POST /turns", json!({"text": "another"})).await.0, 409);
    let_chart.cancel();
    let_text.cancel();
    let seen = chat.ended(turn).await;
    assert_eq!(seen.last("text")["text"], "Gentoo leads.");
    assert_eq!(seen.last("chart")["chart"]["mark"], "arc");
    assert!(seen.all("step").iter().all(|step| step["status"] == "done"));
}

#[tokio::test]
async fn stop_hangs_up_on_the_model_and_keeps_the_result() {
    let (model, place) = charting().await;
    let (text, _never, closed) = held("Gentoo ", "");
    model.on("text", [text, say("Again.")]);
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    let turn = chat.send(QUESTION).await;
    chat.until(turn, |seen| !seen.all("text").is_empty()).await;
    chat.call("POST /stop", Value::Null).await;
    in_time(closed.cancelled()).await;
    let seen = chat.ended(turn).await;
    assert_eq!(seen.status, "stopped");
    assert_eq!(seen.all("result").len(), 1);
    assert_eq!(chat.ask(QUESTION).await.status, "answered");
}

#[tokio::test]
async fn a_missing_provider_is_inserted_and_a_late_one_moved_up() {
    let (model, place) = charting().await;
    for steps in [&["Analyst"][..], &["Analyst", "SQL"]] {
        model.on("plan", [plan(steps, None::<&str>)]).on("sql", [say(json!({"sql": MASS}))]);
        assert_eq!(place.json(&["ask", QUESTION, PENGUINS]).await["sql"], MASS);
    }
}

#[tokio::test]
async fn a_bad_plan_is_made_again() {
    let (model, place) = charting().await;
    model.on("plan", [plan(&["Analist"], MASS), plan(&["SQL"], MASS)]);
    assert_eq!(place.json(&["ask", QUESTION, PENGUINS]).await["status"], "answered");
    assert_has(model.last_prompt("plan"), "Did you mean \"Analyst\"?");
}

#[tokio::test]
async fn a_plan_that_stays_empty_fails() {
    let (model, place) = charting().await;
    model.on("plan", [plan(&[], MASS)]);
    assert_has(place.failure(&["ask", QUESTION, PENGUINS]).await, "no plan that can run");
}

#[tokio::test]
async fn sql_is_repaired_from_its_error_three_tries_at_most() {
    let (model, place) = charting().await;
    model.on("plan", [plan(&["SQL"], "SELECT bodymass_g FROM penguins")]);
    let repairs = ["DELETE FROM penguins", MASS, "SELECT x"];
    model.on("sql", repairs.map(|sql| say(json!({"sql": sql}))));
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    let seen = chat.ask(QUESTION).await;
    let is_a_try = |step: &&Value| step["title"].as_str().unwrap().starts_with("Run the");
    let tries: Vec<&Value> = seen.all("step").into_iter().filter(is_a_try).map(|step| &step["status"]).collect();
    assert_eq!(tries, ["failed", "failed", "done"]);
    assert_has(model.asked("sql")[0].prompt(), "Did you mean \"body_mass_g\"?");
    assert_has(model.asked("sql")[1].prompt(), "read-only");
    let seen = chat.ask(QUESTION).await;
    assert_eq!(seen.status, "failed");
    assert_eq!(model.asked("sql").len(), 4);
    assert_eq!(seen.all("error").len(), 1);
}

#[tokio::test]
async fn typed_sql_needs_no_model_even_when_it_fails() {
    let (model, place) = charting().await;
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    assert_eq!(chat.ask_for_rows("select count(*) from penguins").await, json!([["344"]]));
    assert_eq!(chat.ask("SELECT nothing FROM penguins").await.status, "failed");
    assert_eq!(model.asked("").len(), 0);
}

#[tokio::test]
async fn a_chart_is_mended_or_else_chosen_from_the_column_types() {
    let (model, place) = charting().await;
    let wrong = say(json!({"mark": "line", "x": "specie", "y": "mass"}));
    model.on("chart", [wrong.clone(), say(json!({"mark": "line", "x": "species", "y": "mass"}))]);
    assert_eq!(place.json(&["ask", QUESTION, PENGUINS]).await["chart"]["mark"]["type"], "line");
    assert_has(model.last_prompt("chart"), "Did you mean \"species\"?");
    for reply in [wrong, say("no JSON"), refuse(400, "no")] {
        model.on("chart", [reply]);
        assert_eq!(place.json(&["ask", QUESTION, PENGUINS]).await["chart"]["encoding"]["x"]["field"], "species");
    }
}

#[tokio::test]
async fn follow_ups_see_the_last_query_and_undo_takes_it_back() {
    let (model, place) = charting().await;
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    let first = chat.ask(QUESTION).await;
    let second = chat.ask("SELECT 42 AS other").await;
    chat.call(&format!("DELETE /turns/{}", second.turn), Value::Null).await;
    model.on("plan", [say(json!({"steps": [{"agent": "VegaLite"}], "follow_up": true}))]);
    let third = chat.ask("make it a line chart").await;
    assert_eq!(third.last("chart")["result"], first.last("result")["result"]);
    assert_eq!(third.all("result").len(), 0);
    assert_has(model.last_prompt("plan"), MASS);
    assert_lacks(model.last_prompt("plan"), "42 AS other");
    assert_has(model.last_prompt("chart"), r#"Current chart: {"mark":"bar""#);
}

#[tokio::test]
async fn a_new_question_whose_plan_forgets_the_sql_step_is_not_answered_from_the_old_result() {
    let (model, place) = charting().await;
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    chat.ask(QUESTION).await;
    model.on("plan", [plan(&["Analyst"], "SELECT count(*) FROM penguins")]);
    assert_eq!(chat.ask_for_rows("How many are there?").await, json!([["344"]]));
}

fn clarify() -> Say {
    say(json!({"steps": [], "clarify": {"question": "Which size?", "options": ["mass", "bill"]}}))
}

#[tokio::test]
async fn an_ambiguous_question_is_put_to_the_person() {
    let (model, place) = charting().await;
    model.on("plan", [clarify(), plan(&["SQL"], MASS)]);
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    let turn = chat.send("Which is biggest?").await;
    let answer = format!("POST {}/answer", chat.prompt_path(turn).await);
    assert_eq!(chat.try_call(&answer, json!({"values": {"answer": "wings"}})).await.0, 422);
    chat.call(&answer, json!({"values": {"answer": "mass"}})).await;
    assert_eq!(chat.ended(turn).await.last("prompt")["state"], "answered");
    assert_has(model.last_prompt("plan"), "Which size? mass");
}

#[tokio::test]
async fn an_ambiguous_question_is_declined_when_nobody_can_be_asked() {
    let (model, place) = charting().await;
    model.on("plan", [clarify()]);
    let unattended = place.json(&["ask", "Which is biggest?", PENGUINS]).await;
    assert_eq!(unattended["status"], "declined");
    assert_has(&unattended["text"], "Which size?");
}

#[tokio::test]
async fn an_operator_sets_prompts_and_a_model_for_each_agent() {
    let (model, place) = charting().await;
    place.write("prompts/analyst.jinja", "Speak like a pirate.");
    place.json(&["ask", QUESTION, PENGUINS, "--prompts", "prompts", "--agent-model", "Analyst=small"]).await;
    assert_eq!(model.asked("plan")[0].body["model"], "scripted");
    let explained = model.asked("text").remove(0).body;
    assert_eq!(explained["model"], "small");
    assert_eq!(explained["messages"][0]["content"], "Speak like a pirate.");
}

#[tokio::test]
async fn a_model_for_an_unknown_agent_is_refused() {
    let (_model, place) = charting().await;
    assert_has(place.failure(&["ask", QUESTION, "--agent-model", "Analist=small"]).await, "Did you mean \"Analyst\"?");
}

#[tokio::test]
async fn the_debug_log_shows_context_updates() {
    let (_model, place) = charting().await;
    let ran = place.with("CANDELA_LOG", "candela=debug").run(&["ask", QUESTION, PENGUINS]).await;
    assert_has(ran.stderr, "context update agent=\"SQL\" key=\"pipeline\"");
}
