//! Fetching within a conversation: the Source agent, and a Fetch message that is edited, undone or run again.

use crate::harness::*;
use serde_json::{Value, json};

const SOURCE: &str = r#"
import time
TOWNS = {"PE": {"lim": "Lima"}, "NO": {"osl": "Oslo", "bgo": "Bergen"}}
def towns(country: str):
    if country not in TOWNS:
        raise ConnectionError("the atlas is down")
    return [{"id": key, "name": name} for key, name in TOWNS[country].items()]
def town_people(town_id: str, country: str = "PE", year: int = 2020):
    """The population of a town."""
    return [{"town": town_id, "year": year}]
def stations():
    time.sleep(600)
def tides(station: str):
    """Water levels."""
"#;

const SPEC: &str = r#"
functions:
  towns: {python: mine.py, hidden: true}
  town_people:
    python: mine.py
    label: Population
    table: people
    params:
      country: {enum: [PE, "NO", XX]}
      town_id: {label: Town, options: {function: towns, args: {country: "{country}"}, value: id, label: name}}
  stations: {python: mine.py, hidden: true}
  tides: {python: mine.py, params: {station: {options: {function: stations, value: id}}}}
"#;

fn place() -> Place {
    let place = Place::new();
    place.write("mine.py", SOURCE).write("spec.yaml", SPEC);
    place
}

/// A model that plans only the Source step, and calls `town_people` with each of these in turn.
async fn model_that_calls(replies: &[Value]) -> Model {
    let call = |args: &Value| {
        let args: Vec<Value> =
            args.as_object().unwrap().iter().map(|(name, value)| json!({"name": name, "value": value})).collect();
        say(json!({"calls": [{"function": "town_people", "args": args}]}))
    };
    let model = Model::start().await;
    model.on("plan", [plan(&["Source"], Value::Null)]).on("source", replies.iter().map(call));
    model
}

async fn tables(chat: &Chat<'_>) -> Value {
    let listed = chat.get("/tables").await["tables"].clone();
    listed.as_array().unwrap().iter().map(|table| json!([table["name"], table["hidden"]])).collect()
}

#[tokio::test]
async fn a_town_finds_its_country_while_another_functions_lookup_hangs() {
    let model = model_that_calls(&[json!({"town_id": "Oslo"})]).await;
    let place = place().with_model(&model);
    let server = place.serve(&["spec.yaml"]).await;
    let chat = server.chat().await;
    let started = std::time::Instant::now();
    let seen = chat.ask("The population of Oslo").await;
    assert!(started.elapsed().as_secs() < 55, "it waited for the lookup's own limit");
    assert_eq!(tables(&chat).await, json!([["people_osl_no", false]]), "{seen:#?}");
    assert_has(json!(seen.items), "Take NO as Country");
    assert_eq!(model.asked("source").len(), 1);
    assert_has(model.last_prompt("source"), "depends on country, so give the country that it belongs to");
}

#[tokio::test]
async fn a_plan_that_only_fetches_shows_its_table() {
    let model = model_that_calls(&[json!({"town_id": "Lima"})]).await;
    let answer = place().with_model(&model).json(&["ask", "Get the people of Lima", "spec.yaml"]).await;
    assert_has(&answer["text"], "is ready, with 1 row");
    assert_has(&answer["rows"], "lim");
}

#[tokio::test]
async fn the_model_is_told_for_which_country_the_towns_hold() {
    let replies = [json!({"town_id": "Oslo", "country": "PE"}), json!({"town_id": "Oslo", "country": "NO"})];
    let model = model_that_calls(&replies).await;
    let place = place().with_model(&model);
    let server = place.serve(&["spec.yaml"]).await;
    assert_eq!(server.chat().await.ask("The population of Oslo").await.status, "answered");
    assert_has_all(
        model.last_prompt("source"),
        &["It depends on country", "only when country = PE, one of: lim = Lima"],
    );
}

#[tokio::test]
async fn a_failed_lookup_is_not_the_models_fault() {
    let model = model_that_calls(&[json!({"town_id": "Oslo", "country": "XX"})]).await;
    let place = place().with_model(&model);
    let server = place.serve(&["spec.yaml"]).await;
    let items = json!(server.chat().await.ask("The population of Oslo").await.items);
    assert_has_all(&items, &["the options for Town could not be loaded", "the atlas is down"]);
    assert_lacks(&items, "The model chose");
    assert_lacks(model.last_prompt("source"), "were refused");
}

#[tokio::test]
async fn a_question_uses_labels_and_selects_nothing() {
    let model = model_that_calls(&[json!({"country": "NO"})]).await;
    let place = place().with_model(&model);
    let server = place.serve(&["spec.yaml"]).await;
    let chat = server.chat().await;
    let turn = chat.send("The population of a town in Norway").await;
    chat.prompt_path(turn).await;
    let prompt = chat.seen(turn).await.last("prompt").clone();
    assert_eq!(prompt["text"], "To fetch Population, I need: Town.");
    assert_eq!(prompt["form"]["fields"][0]["value"], Value::Null);
}

#[tokio::test]
async fn a_default_that_is_not_offered_is_asked_for() {
    let model = model_that_calls(&[json!({"country": "NO"})]).await;
    let place = place().with_model(&model);
    place.write("spec.yaml", SPEC.replace("label: Town,", "label: Town, default: lim,"));
    let server = place.serve(&["spec.yaml"]).await;
    let chat = server.chat().await;
    let turn = chat.send("The population of a town in Norway").await;
    let prompt = chat.prompt_path(turn).await;
    chat.call(&format!("POST {prompt}/answer"), json!({"values": {"town_id": "Bergen"}})).await;
    chat.ended(turn).await;
    assert_eq!(tables(&chat).await, json!([["people_bgo_no", false]]));
}

const MESSAGE: &str = "Fetch town_people with town_id = lim, country = PE, year = 2020";

async fn fetched(server: &Server) -> Chat<'_> {
    let chat = server.chat().await;
    chat.fetch("town_people", json!({"town_id": "lim"})).await;
    chat
}

#[tokio::test]
async fn an_edited_fetch_message_fetches_with_its_new_arguments() {
    let place = place();
    let server = place.serve(&["spec.yaml"]).await;
    let chat = fetched(&server).await;
    let started = chat.call("POST /turns", json!({"text": MESSAGE.replace("2020", "1999"), "replace": 1})).await;
    let seen = chat.ended(started["turn"].as_u64().unwrap()).await;
    assert_eq!(chat.rows(&seen).await, json!([["lim", "1999"]]));
    assert_eq!(tables(&chat).await, json!([["people_lim_1999", false]]));
}

#[tokio::test]
async fn a_wrong_edit_of_a_fetch_message_loses_nothing() {
    let place = place();
    let server = place.serve(&["spec.yaml"]).await;
    let chat = fetched(&server).await;
    for (text, cause) in [
        (MESSAGE.replace("2020", "soon"), "must be a whole number"),
        (MESSAGE.replace("year", "yaer"), "Did you mean"),
        ("Fetch it for 1999".into(), MESSAGE),
    ] {
        let (status, problem) = chat.try_call("POST /turns", json!({"text": text, "replace": 1})).await;
        assert_eq!(status, 422);
        assert_has(&problem["error"], cause);
    }
    assert_eq!(tables(&chat).await, json!([["people_lim", false]]));
}

#[tokio::test]
async fn a_table_does_not_inherit_the_hiding_of_one_that_was_undone() {
    let place = place();
    let server = place.serve(&["spec.yaml"]).await;
    let chat = fetched(&server).await;
    chat.call("PATCH /tables/people_lim", json!({"hidden": true})).await;
    chat.call("DELETE /turns/1", Value::Null).await;
    chat.fetch("town_people", json!({"town_id": "lim"})).await;
    assert_eq!(tables(&chat).await, json!([["people_lim", false]]));
}

#[tokio::test]
async fn a_hidden_table_stays_hidden_through_a_rerun_and_says_so() {
    let place = place();
    let server = place.serve(&["spec.yaml"]).await;
    let chat = fetched(&server).await;
    chat.call("PATCH /tables/people_lim", json!({"hidden": true})).await;
    let started = chat.call("POST /turns", json!({"text": MESSAGE, "replace": 1})).await;
    let seen = chat.ended(started["turn"].as_u64().unwrap()).await;
    assert_eq!(tables(&chat).await, json!([["people_lim", true]]));
    assert_has(seen.last("text"), "stays hidden from the model");
}
