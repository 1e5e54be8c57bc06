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
    model
        .on("plan", [plan(&["SQL", "VegaLite", "Analyst"], MASS)])
        .on("chart", [bar()])
        .on("text", [say("Gentoo is heaviest, at 5,076 g.")]);
    let place = Place::new().with_model(&model);
    (model, place)
}

fn assert_strict(schema: &Value) {
    for key in ["oneOf", "allOf", "$ref", "format", "default", "minimum"] {
        assert!(schema.get(key).is_none(), "{schema}");
    }
    if let Some(properties) = schema["properties"].as_object() {
        assert_eq!(
            (&schema["required"], &schema["additionalProperties"]),
            (&json!(properties.keys().collect::<Vec<_>>()), &json!(false))
        );
        properties.values().for_each(assert_strict);
    }
    schema["anyOf"].as_array().into_iter().flatten().chain(schema.get("items")).for_each(assert_strict);
}

#[tokio::test]
async fn a_charted_answer_takes_three_small_calls() {
    let (model, place) = charting().await;
    let answer = place.json(&["ask", QUESTION, PENGUINS]).await;
    assert_eq!(
        (&answer["status"], &answer["rows"][2][0], &answer["chart"]["mark"]["type"]),
        (&json!("answered"), &json!("Gentoo"), &json!("bar"))
    );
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
    let ((chart, let_chart, _), (text, let_text, _)) =
        (held("", r#"{"mark": "arc", "x": "species", "y": "mass"}"#), held("Gentoo ", "leads."));
    model.on("chart", [chart]).on("text", [text]);
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    let turn = chat.send(QUESTION).await;
    let midway = chat
        .until(turn, |seen| {
            !seen.all("text").is_empty() && seen.last("text")["text"] == "Gentoo " && model.asked("chart").len() == 1
        })
        .await;
    assert_eq!((&midway.last("result")["rows"], midway.all("chart").len()), (&json!(3), 0));
    assert_eq!(chat.try_call("POST /turns", json!({"text": "another"})).await.0, 409);
    let_chart.cancel();
    let_text.cancel();
    let seen = chat.ended(turn).await;
    assert_eq!(
        (&seen.last("text")["text"], &seen.last("chart")["chart"]["mark"]),
        (&json!("Gentoo leads."), &json!("arc"))
    );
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
    tokio::time::timeout(PATIENCE, closed.cancelled()).await.unwrap();
    let seen = chat.ended(turn).await;
    assert_eq!((seen.status.as_str(), seen.all("result").len()), ("stopped", 1));
    assert_eq!(chat.ask(QUESTION).await.status, "answered");
}

#[tokio::test]
async fn a_missing_provider_is_inserted_a_late_one_moved_up_and_a_bad_plan_made_again() {
    let (model, place) = charting().await;
    for steps in [&["Analyst"][..], &["Analyst", "SQL"]] {
        model.on("plan", [plan(steps, None::<&str>)]).on("sql", [say(json!({"sql": MASS}))]);
        assert_eq!(place.json(&["ask", QUESTION, PENGUINS]).await["sql"], MASS);
    }
    model.on("plan", [plan(&["Analist"], MASS), plan(&["SQL"], MASS)]);
    assert_eq!(place.json(&["ask", QUESTION, PENGUINS]).await["status"], "answered");
    assert_has(model.last_prompt("plan"), "Did you mean \"Analyst\"?");
    model.on("plan", [plan(&[], MASS)]);
    assert_has(place.failure(&["ask", QUESTION, PENGUINS]).await, "no plan that can run");
}

#[tokio::test]
async fn sql_is_repaired_from_its_error_three_tries_at_most() {
    let (model, place) = charting().await;
    model.on("plan", [plan(&["SQL"], "SELECT bodymass_g FROM penguins")]).on(
        "sql",
        [say(json!({"sql": "DELETE FROM penguins"})), say(json!({"sql": MASS})), say(json!({"sql": "SELECT x"}))],
    );
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    let seen = chat.ask(QUESTION).await;
    let tries: Vec<&Value> =
        seen.all("step").into_iter().filter(|step| step["speaker"] == "SQL").map(|step| &step["status"]).collect();
    assert_eq!(tries, ["failed", "failed", "done"]);
    assert_has(model.asked("sql")[0].prompt(), "Did you mean \"body_mass_g\"?");
    assert_has(model.asked("sql")[1].prompt(), "read-only");
    let seen = chat.ask(QUESTION).await;
    assert_eq!((seen.status.as_str(), model.asked("sql").len(), seen.all("error").len()), ("failed", 4, 1));
    let calls = model.asked("").len();
    assert_eq!(chat.rows(&chat.ask("select count(*) from penguins").await).await, json!([["344"]]));
    assert_eq!(
        (chat.ask("SELECT nothing FROM penguins").await.status.as_str(), model.asked("").len()),
        ("failed", calls)
    );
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
    assert_eq!((&third.last("chart")["result"], third.all("result").len()), (&first.last("result")["result"], 0));
    assert_has(model.last_prompt("plan"), MASS);
    assert_lacks(model.last_prompt("plan"), "42 AS other");
    assert_has(model.last_prompt("chart"), r#"Current chart: {"mark":"bar""#);
    // A new question whose plan forgets the SQL step is not answered from the old result.
    model.on("plan", [plan(&["Analyst"], "SELECT count(*) FROM penguins")]);
    assert_eq!(chat.rows(&chat.ask("How many are there?").await).await, json!([["344"]]));
}

#[tokio::test]
async fn an_ambiguous_question_is_put_to_the_person() {
    let (model, place) = charting().await;
    let clarify = say(json!({"steps": [], "clarify": {"question": "Which size?", "options": ["mass", "bill"]}}));
    model.on("plan", [clarify.clone(), plan(&["SQL"], MASS), clarify]);
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    let turn = chat.send("Which is biggest?").await;
    let answer = format!(
        "POST /items/{}/answer",
        chat.until(turn, |seen| !seen.all("prompt").is_empty()).await.last("prompt")["id"]
    );
    assert_eq!(chat.try_call(&answer, json!({"values": {"answer": "wings"}})).await.0, 422);
    chat.call(&answer, json!({"values": {"answer": "mass"}})).await;
    assert_eq!(chat.ended(turn).await.last("prompt")["state"], "answered");
    assert_has(model.last_prompt("plan"), "Which size? mass");
    let unattended = place.json(&["ask", "Which is biggest?", PENGUINS]).await;
    assert_eq!(unattended["status"], "declined");
    assert_has(&unattended["text"], "Which size?");
}

#[tokio::test]
async fn an_operator_sets_prompts_and_a_model_for_each_agent() {
    let (model, place) = charting().await;
    place.write("prompts/analyst.jinja", "Speak like a pirate.");
    place.json(&["ask", QUESTION, PENGUINS, "--prompts", "prompts", "--agent-model", "Analyst=small"]).await;
    let (planned, explained) = (model.asked("plan").remove(0).body, model.asked("text").remove(0).body);
    assert_eq!(
        (&planned["model"], &explained["model"], &explained["messages"][0]["content"]),
        (&json!("scripted"), &json!("small"), &json!("Speak like a pirate."))
    );
    assert_has(place.failure(&["ask", QUESTION, "--agent-model", "Analist=small"]).await, "Did you mean \"Analyst\"?");
    assert_has(
        place.with("CANDELA_LOG", "candela=debug").run(&["ask", QUESTION, PENGUINS]).await.stderr,
        "context update agent=\"SQL\" key=\"pipeline\"",
    );
}
