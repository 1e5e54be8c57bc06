//! The model. Its server is always given by a variable here, so that none is ever picked by chance.

use super::*;
use std::os::unix::fs::PermissionsExt;

const KEY: &str = "sk-entered-on-the-page";
const RIGHT_SQL: &str = "SELECT sum(amount) FROM sales WHERE region = 'North'";

/// A blank name leaves the choice of model to the page.
fn place_with(model: &Model) -> Place {
    Place::new().with("CANDELA_MODEL_URL", &model.url).with("CANDELA_MODEL", "")
}

fn choice() -> Value {
    json!({ "key": KEY, "model": "large" })
}

async fn counting_model() -> Model {
    let model = Model::start().await;
    model.on("plan", [plan(&["SQL"], "SELECT count(*) FROM penguins")]);
    model
}

#[tokio::test]
async fn the_servers_chat_models_are_listed() {
    let model = Model::start().await;
    model.on_get("/v1/models", json!({ "data": [{ "id": "small" }, { "id": "text-embed" }, { "id": "large" }] }));
    let place = place_with(&model);
    let server = place.serve(&[]).await;
    assert_eq!(server.call("POST api/setup/model/list", json!({})).await, json!(["large", "small"]));
}

#[tokio::test]
async fn the_test_is_one_planning_call_without_anyones_data() {
    let model = Model::start().await;
    model.on("plan", [plan(&["SQL", "Analyst"], RIGHT_SQL)]);
    let place = place_with(&model);
    let server = place.serve(&[PENGUINS]).await;
    let trial = server.call("POST api/setup/model/test", choice()).await;
    assert_eq!(trial["doubt"], Value::Null);
    assert_eq!(trial["sql"], RIGHT_SQL);
    assert_eq!(model.asked("").len(), 1);
    assert_has_all(model.last_prompt("plan"), &["sales", "region", "amount", "North"]);
    assert_lacks(model.last_prompt("plan"), "penguins");
    assert!(files_holding(&place, KEY).is_empty());
}

#[tokio::test]
async fn the_test_tells_of_a_wrong_query() {
    let model = Model::start().await;
    model.on("plan", [plan(&["SQL"], "SELECT sum(amount) FROM sales")]);
    let place = place_with(&model);
    let server = place.serve(&[]).await;
    assert_has(&server.call("POST api/setup/model/test", choice()).await["doubt"], "does not give the right answer");
}

#[tokio::test]
async fn a_refused_key_is_named_as_the_cause_and_not_echoed() {
    let model = Model::start().await;
    model.on("plan", [refuse(401, json!({ "error": { "message": format!("Incorrect key {KEY}") } }))]);
    let place = place_with(&model);
    let server = place.serve(&[]).await;
    let message = refusal(&server, "POST api/setup/model/test", choice()).await;
    assert_has(&message, "refused the key");
    assert_lacks_all(&message, &[KEY, "CANDELA_"]);
}

#[tokio::test]
async fn a_server_without_tls_is_named_as_the_cause() {
    let model = Model::start().await;
    let place = place_with(&model).with("CANDELA_MODEL_URL", &model.url.replace("http:", "https:"));
    let server = place.serve(&[]).await;
    assert_has(refusal(&server, "POST api/setup/model/list", choice()).await, "TLS failed");
}

#[tokio::test]
async fn a_chosen_model_answers_at_once_in_an_open_conversation() {
    let model = counting_model().await;
    let place = place_with(&model);
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    chat.ask("How many?").await;
    server.call("PUT api/setup/model", choice()).await;
    chat.ask("How many now?").await;
    let asked = model.asked("plan");
    assert_eq!(asked[0].authorization, None);
    assert_eq!(asked[1].authorization, Some(format!("Bearer {KEY}")));
    assert_eq!(asked[1].body["model"], "large");
    assert_eq!(server.get("api/info").await["model"], "large");
}

#[tokio::test]
async fn the_key_is_in_one_private_file_and_in_no_reply_or_log() {
    let model = counting_model().await;
    let place = place_with(&model).with("CANDELA_LOG", "candela=trace,requests=trace");
    let server = place.serve(&[PENGUINS]).await;
    server.call("PUT api/setup/model", choice()).await;
    server.chat().await.ask("How many?").await;
    assert_eq!(files_holding(&place, KEY), ["setup.secret"]);
    assert_eq!(place.path(".state/setup.secret").metadata().unwrap().permissions().mode() & 0o077, 0);
    assert_lacks(server.get("api/setup").await, KEY);
    assert_lacks(place.log(), KEY);
}

#[tokio::test]
async fn a_stored_model_serves_later_commands() {
    let model = counting_model().await;
    let place = place_with(&model);
    place.serve(&[]).await.call("PUT api/setup/model", choice()).await;
    place.json(&["ask", "How many?", PENGUINS]).await;
    assert_eq!(model.asked("plan")[0].authorization, Some(format!("Bearer {KEY}")));
}

#[tokio::test]
async fn a_stored_key_does_not_go_to_another_url() {
    let first = Model::start().await;
    let place = place_with(&first);
    place.serve(&[]).await.call("PUT api/setup/model", choice()).await;
    let second = counting_model().await;
    place.with("CANDELA_MODEL_URL", &second.url).json(&["ask", "How many?", PENGUINS]).await;
    assert_eq!(second.asked("plan")[0].authorization, None);
}

#[tokio::test]
async fn flags_win_and_show_as_fixed() {
    let model = counting_model().await;
    let place = Place::new().with_model(&model);
    let server = place.serve(&[PENGUINS, "--api-key", "from-the-flag"]).await;
    let fixed = json!({ "off": false, "server": true, "key": true, "model": true, "context_tokens": false });
    assert_eq!(server.get("api/setup").await["model"]["fixed"], fixed);
    server.call("PUT api/setup/model", choice()).await;
    server.chat().await.ask("How many?").await;
    assert_eq!(model.asked("plan")[0].authorization.as_deref(), Some("Bearer from-the-flag"));
    assert_eq!(model.asked("plan")[0].body["model"], "scripted");
}

#[tokio::test]
async fn the_model_none_cannot_be_overruled() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    assert_has(refusal(&server, "PUT api/setup/model", choice()).await, "CANDELA_MODEL=none");
}

#[tokio::test]
async fn disconnecting_deletes_the_key() {
    let model = Model::start().await;
    let place = place_with(&model);
    let server = place.serve(&[]).await;
    server.call("PUT api/setup/model", choice()).await;
    server.call("DELETE api/setup/model", Value::Null).await;
    assert!(files_holding(&place, KEY).is_empty());
    assert_eq!(server.get("api/info").await["model"], "default");
}
