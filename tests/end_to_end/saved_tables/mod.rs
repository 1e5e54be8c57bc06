//! A person's library of saved tables, and the spec's pipelines as tables.

mod changes;
mod keeping;
mod pipelines;
mod privacy;
mod publishing;
mod warnings;

use crate::harness::*;
use serde_json::{Value, json};

const SALES: &str = "shop,price\nnorth,2\nsouth,3\nnorth,5\n";
const TOTAL: &str = "SELECT sum(price) AS total FROM sales";

fn path_of(created: &Value) -> String {
    format!("api/library/{}", created["id"].as_str().unwrap())
}

/// Uploads a file in a conversation of its own, saves it as `sales`, and gives its path in the API.
async fn save_sales(server: &Server, content: &'static str) -> String {
    let chat = server.chat().await;
    chat.upload("upload.csv", content).await;
    path_of(&chat.call("POST /tables/upload/save", json!({"name": "sales", "replace": true})).await)
}

async fn try_save_result(chat: &Chat<'_>, sql: &str, save_as: Value) -> (u16, Value) {
    let item = chat.ask(sql).await.last("result")["id"].clone();
    chat.try_call(&format!("POST /items/{item}/save"), save_as).await
}

/// Gives the saved table's path in the API.
async fn save_result(chat: &Chat<'_>, sql: &str, name: &str, keep: &str) -> String {
    let (status, reply) = try_save_result(chat, sql, json!({"name": name, "keep": keep})).await;
    assert_eq!(status, 200, "{reply}");
    path_of(&reply)
}

async fn change(server: &Server, saved: &str, change: Value) {
    server.call(&format!("PATCH {saved}"), change).await;
}

async fn rows_in_new_chat(server: &Server, sql: &str) -> Value {
    server.chat().await.ask_for_rows(sql).await
}

async fn assert_no_table(server: &Server, name: &str) {
    let seen = server.chat().await.ask(&format!("SELECT * FROM {name}")).await;
    assert_has(json!(seen.items), "There is no table");
}

/// Pins a query to a new dashboard, and gives the path of its view.
async fn pin(server: &Server, sql: &str) -> String {
    let chat = server.chat().await;
    let item = chat.ask(sql).await.last("result")["id"].clone();
    let dashboard = chat.call(&format!("POST /items/{item}/pin"), json!({"title": "Board"})).await;
    format!("api/dashboards/{}/views/0-0", dashboard["id"].as_str().unwrap())
}

async fn pinned_rows(server: &Server, view: &str) -> Value {
    server.get(view).await["page"]["rows"].clone()
}

async fn assert_view_refused(server: &Server, view: &str) {
    let (status, problem) = server.try_call(&format!("GET {view}"), Value::Null).await;
    assert_eq!(status, 422);
    assert_has(problem, "This view is not shown");
}

async fn stop(mut server: Server) {
    server.child.take().unwrap().kill().await.unwrap();
}
