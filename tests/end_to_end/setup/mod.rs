//! Setting the server up on the page: who may, the model, and databases.

mod model;
mod operator;
mod sources;

use crate::harness::*;
use serde_json::{Value, json};

/// The files in the state folder that hold a text.
fn files_holding(place: &Place, text: &str) -> Vec<String> {
    let mut folders = vec![place.path(".state")];
    let mut found = Vec::new();
    while let Some(folder) = folders.pop() {
        for entry in std::fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            if path.is_dir() {
                folders.push(path);
            } else if String::from_utf8_lossy(&std::fs::read(&path).unwrap_or_default()).contains(text) {
                found.push(path.file_name().unwrap().to_string_lossy().into_owned());
            }
        }
    }
    found
}

async fn refusal(server: &Server, route: &str, body: Value) -> String {
    let (status, reply) = server.try_call(route, body).await;
    assert!((400..500).contains(&status), "{route}: {status} {reply}");
    reply["error"].as_str().unwrap().into()
}

#[tokio::test]
async fn the_binary_holds_the_example_data() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    for name in server.get("api/examples").await.as_array().unwrap() {
        let name = name.as_str().unwrap();
        assert_eq!(chat.upload(name, server.download(&format!("api/examples/{name}")).await).await.0, 200);
    }
    assert_eq!(chat.ask_for_rows("SELECT count(*) FROM penguins").await, json!([["344"]]));
}
