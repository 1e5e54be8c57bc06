//! Editing, renaming and replacing an entry of knowledge.

use crate::harness::*;
use serde_json::{Value, json};

async fn teach(server: &Server, name: &str, text: &str, previous: &Value) -> (u16, Value) {
    let entry = json!({"kind": "term", "name": name, "text": text, "previous": previous, "replace": false});
    server.try_call("POST api/knowledge", entry).await
}

async fn terms(server: &Server) -> Value {
    let entries = server.get("api/knowledge").await;
    entries.as_array().unwrap().iter().map(|entry| json!([entry["name"], entry["text"]])).collect()
}

#[tokio::test]
async fn a_renamed_term_is_there_once_under_its_new_name() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let (_, mut created) = teach(&server, "arr", "yearly", &Value::Null).await;
    for name in ["ARR", "Run rate"] {
        (_, created) = teach(&server, name, "yearly", &created["id"]).await;
        assert_eq!(terms(&server).await, json!([[name, "yearly"]]));
    }
}

#[tokio::test]
async fn a_new_term_does_not_replace_its_namesake() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    teach(&server, "chonky", "over 5 kg", &Value::Null).await;
    let (status, problem) = teach(&server, "Chonky", "over 6 kg", &Value::Null).await;
    assert_eq!(status, 409);
    assert_has(&problem["error"], "chonky");
    assert_eq!(terms(&server).await, json!([["chonky", "over 5 kg"]]));
}

#[tokio::test]
async fn renaming_a_term_onto_another_loses_neither() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    teach(&server, "arr", "yearly", &Value::Null).await;
    let (_, created) = teach(&server, "mrr", "monthly", &Value::Null).await;
    assert_eq!(teach(&server, "ARR", "monthly", &created["id"]).await.0, 409);
    assert_eq!(terms(&server).await, json!([["arr", "yearly"], ["mrr", "monthly"]]));
}
