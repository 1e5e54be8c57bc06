//! Options that come from another function, and values that must reach a call as they were chosen.

use crate::harness::*;
use serde_json::{Value, json};

const SPEC: &str = r#"
functions:
  codes: {hidden: true, command: [printf, 'Id,name\n1.1,One\n1.10,Ten\nNA,None\n']}
  no_rows: {hidden: true, command: [printf, '{"towns": [], "count": 0}']}
  hangs: {hidden: true, command: [sleep, "600"]}
  coded:
    command: [cat]
    params:
      code: {options: {function: codes, value: id, label: name}}
      edition: {enum: [1.1, 1.10], default: 1.10}
      rate: {type: number, enum: [1.50, 2], default: 1.50}
      unit: {enum: [m, ft], default: m, required: false}
  deserted:
    command: [cat]
    params:
      town: {options: {function: no_rows, value: id}}
  slow:
    command: [cat]
    params:
      n: {type: integer, default: 1, maximum: 5}
      town: {required: false, options: {function: hangs, value: id}}
"#;

async fn serve() -> (Place, Server) {
    let place = Place::new();
    place.write("spec.yaml", SPEC);
    let server = place.serve(&["spec.yaml"]).await;
    (place, server)
}

#[tokio::test]
async fn codes_stay_as_they_are_written() {
    let (_place, server) = serve().await;
    let fields = server.call("POST api/functions/coded/form", json!({})).await["fields"].clone();
    let options = |index: usize| -> Value {
        fields[index]["options"].as_array().unwrap().iter().map(|option| option["label"].clone()).collect()
    };
    assert_eq!(fields[0]["options"][1], json!({"value": "1.10", "label": "Ten"}));
    assert_eq!(fields[0]["options"][2], json!({"value": "NA", "label": "None"}));
    assert_eq!(options(1), json!(["1.1", "1.10"]));
    assert_eq!(json!([fields[1]["value"], fields[2]["value"]]), json!(["1.10", 1.5]));
}

#[tokio::test]
async fn none_is_not_the_default_even_on_refresh() {
    let (_place, server) = serve().await;
    let chat = server.chat().await;
    chat.fetch("coded", json!({"code": "NA", "unit": null})).await;
    let refresh = chat.call("POST /tables/coded_na_no_unit/refresh", Value::Null).await;
    let seen = chat.ended(refresh["turn"].as_u64().unwrap()).await;
    assert_eq!(chat.rows(&seen).await[0].as_array().unwrap().len(), 3);
}

#[tokio::test]
async fn a_lookup_without_rows_is_no_failure() {
    let (_place, server) = serve().await;
    let field = server.call("POST api/functions/deserted/form", json!({})).await["fields"][0].clone();
    assert_eq!(json!([field["options"], field["error"]]), json!([[], null]));
}

#[tokio::test]
async fn a_hanging_lookup_holds_up_no_call_that_does_without_it() {
    let (_place, server) = serve().await;
    let form = server.call("POST api/functions/slow/form", json!({"look_up": []})).await;
    assert_eq!(form["fields"][1]["pending"], true);
    assert_eq!(server.chat().await.fetch("slow", json!({})).await.status, "answered");
}

#[tokio::test]
async fn a_call_that_waits_for_a_lookup_can_be_stopped() {
    let (_place, server) = serve().await;
    let chat = server.chat().await;
    let (status, _) = chat.try_call("POST /fetch", json!({"function": "slow", "args": {"town": "x", "n": 9}})).await;
    assert_eq!(status, 422);
    let started = chat.call("POST /fetch", json!({"function": "slow", "args": {"town": "x"}})).await;
    chat.call("POST /stop", Value::Null).await;
    assert_eq!(chat.ended(started["turn"].as_u64().unwrap()).await.status, "stopped");
}
