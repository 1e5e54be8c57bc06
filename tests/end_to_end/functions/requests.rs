//! What a URL function sends.

use crate::harness::*;
use axum::{
    Json, Router,
    http::{HeaderMap, Method, Uri},
    routing::post,
};
use serde_json::{Value, json};

/// An API whose one row is the request that it got.
pub async fn echo_api() -> String {
    let echo = async |method: Method, uri: Uri, headers: HeaderMap, body: String| {
        let key = headers.get("x-key").map(|value| format!(" X-Key: {}", value.to_str().unwrap()));
        Json(json!([{"request": format!("{method} {uri}{} {body}", key.unwrap_or_default()).trim_end()}]))
    };
    mock(Router::new().fallback(echo)).await
}

async fn request_sent(settings: &str, args: &[&str]) -> Value {
    let place = Place::new();
    place.write("spec.yaml", format!("functions:\n  f:\n    url: {}/x\n{settings}", echo_api().await));
    place.json(&super::fetch("f", args)).await["rows"][0][0].clone()
}

#[tokio::test]
async fn a_body_keeps_types_and_leaves_out_what_is_absent() {
    let settings = "    body: {q: 'name:{text}', size: '{size}', tags: '{tags}', filter: {since: '{since}'}, all: {}}
    params: {text: {}, size: {type: integer}, tags: {type: array}, since: {required: false}}";
    let sent = request_sent(settings, &["text=\", \"x\": {size}", "size=3", "tags=a,b"]).await;
    assert_eq!(sent, r#"POST /x {"q":"name:\", \"x\": {size}","size":3,"tags":["a","b"],"all":{}}"#);
}

#[tokio::test]
async fn graphqls_braces_are_left_alone() {
    let settings = "    body: {query: 'query($id: ID) { pet(id: $id) {name} }', variables: {id: '{id}'}}
    params: {id: {}}";
    let sent = request_sent(settings, &["id=7"]).await;
    assert_eq!(sent, r#"POST /x {"query":"query($id: ID) { pet(id: $id) {name} }","variables":{"id":"7"}}"#);
}

#[tokio::test]
async fn a_body_may_be_a_form() {
    let settings = "    headers: {Content-Type: application/x-www-form-urlencoded}
    body: {q: '{text}'}
    params: {text: {}}";
    assert_eq!(request_sent(settings, &["text=a&b=c"]).await, "POST /x q=a%26b%3Dc");
}

#[tokio::test]
async fn the_offset_of_a_post_goes_in_its_body() {
    let search = async |Json(body): Json<Value>| {
        let rows = (body["page"]["from"].as_u64().unwrap()..3).take(2).map(|n| json!({"n": n, "q": body["q"]}));
        Json(json!({"hits": rows.collect::<Value>()}))
    };
    let url = mock(Router::new().route("/", post(search))).await;
    let place = Place::new();
    place.write(
        "spec.yaml",
        format!("functions:\n  f: {{url: '{url}', body: {{q: x}}, paging: {{offset: page.from}}}}"),
    );
    assert_eq!(place.json(&super::fetch("f", &[])).await["rows"], json!([[0, "x"], [1, "x"], [2, "x"]]));
}

#[tokio::test]
async fn mistakes_in_a_request_are_found_by_validate() {
    for (entry, mistake) in [
        ("{url: 'http://x', body: {q: '{txet}'}, params: {text: {}}}", "{txet} is not a parameter"),
        ("{url: 'http://x', method: GET, body: {}}", "A body needs the method POST"),
        ("{url: 'http://x', method: DELETE}", "\"DELETE\" is not a choice"),
        ("{url: 'http://x', paging: {page: p, offset: o}}", "exactly one of"),
        ("{python: 'gone.py:f'}", "There is no file \"gone.py\""),
        ("{url: 'http://x', python: mine.py}", "Give either"),
    ] {
        let place = Place::new();
        place.write("spec.yaml", format!("functions:\n  f: {entry}\n"));
        assert_has(place.failure(&["validate", "spec.yaml"]).await, mistake);
    }
}
