//! Tables that are made, changed and dropped while Candela runs.

use super::{
    servers::{MariaDb, Postgres},
    sqlite::Sqlite,
};
use crate::harness::{Chat, Place, wait_until};
use serde_json::{Value, json};

const FIRST: &str = "CREATE TABLE old (n INTEGER); INSERT INTO old VALUES (1)";

/// On a busy machine the new list may serve only a later question.
async fn wait_for_rows(chat: &Chat<'_>, query: &str, expected: Value) {
    wait_until(query, async || {
        let seen = chat.ask(query).await;
        seen.status == "answered" && chat.rows(&seen).await == expected
    })
    .await;
}

async fn follows_changes(url: &str, run: impl AsyncFn(&str)) {
    let place = Place::new();
    let server = place.serve(&[url]).await;
    let chat = server.chat().await;
    wait_for_rows(&chat, "SELECT * FROM old", json!([["1"]])).await;
    run("CREATE TABLE fresh (n INTEGER); INSERT INTO fresh VALUES (2)").await;
    wait_for_rows(&chat, "SELECT * FROM fresh", json!([["2"]])).await;
    run("ALTER TABLE old ADD COLUMN m INTEGER DEFAULT 3").await;
    wait_for_rows(&chat, "SELECT * FROM old", json!([["1", "3"]])).await;
    run("DROP TABLE old").await;
    wait_until("the table's end", async || chat.get("/tables").await["tables"].as_array().unwrap().len() == 1).await;
}

#[tokio::test]
async fn postgres_tables_need_no_restart() {
    let server = Postgres::start(FIRST).await;
    follows_changes(&server.url(), async |sql| drop(server.run(sql))).await;
}

#[tokio::test]
async fn mariadb_tables_need_no_restart() {
    let server = MariaDb::start(FIRST).await;
    follows_changes(&server.url(), async |sql| drop(server.run(sql))).await;
}

#[tokio::test]
async fn sqlite_tables_need_no_restart() {
    let file = Sqlite::create(FIRST).await;
    let run = async |sql: &str| wait_until("the lock", async || file.try_run(sql).await.is_ok()).await;
    follows_changes(&file.path(), run).await;
}

#[tokio::test]
async fn a_specs_database_needs_no_restart() {
    let server = Postgres::start(FIRST).await;
    let place = Place::new();
    place.write("spec.yaml", format!("sources:\n  shop:\n    type: database\n    url: \"{}\"\n", server.url()));
    follows_changes(place.path("spec.yaml").to_str().unwrap(), async |sql| drop(server.run(sql))).await;
}
