use crate::{
    harness::*,
    planning::{MASS, QUESTION, charting},
};
use serde_json::{Value, json};

async fn sqlite(place: &Place, sql: &'static str) {
    let pool = sqlx::SqlitePool::connect_with(
        sqlx::sqlite::SqliteConnectOptions::new().filename(place.path(".state/candela.sqlite")).busy_timeout(PATIENCE),
    )
    .await
    .unwrap();
    sqlx::raw_sql(sql).execute(&pool).await.unwrap();
    pool.close().await;
}

#[tokio::test]
async fn after_kill_9_all_that_was_seen_is_there_and_the_cut_turn_says_so() {
    let (model, place) = charting().await;
    model.on("text", [say("First."), held("Half ", "").0, say("Third.")]);
    let mut server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    let (id, first) = (chat.id.clone(), chat.ask(QUESTION).await);
    let chart = format!("/items/{}/chart", first.last("chart")["id"]);
    let drawing = chat.get(&chart).await;
    chat.until(chat.send("Again").await, |seen| seen.all("text").iter().any(|text| text["text"] == "Half ")).await;
    server.child.take().unwrap().kill().await.unwrap();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.open(&id);
    assert_eq!((chat.seen(1).await.items, chat.get(&chart).await), (first.items, drawing));
    let cut = chat.seen(2).await;
    assert_eq!((cut.status.as_str(), &cut.last("text")["text"]), ("interrupted", &json!("Half ")));
    assert_has(cut.last("error"), "stopped before this answer was finished");
    model.on("plan", [say(json!({"steps": [{"agent": "Analyst"}], "follow_up": true}))]);
    assert_eq!(chat.ask("Explain").await.last("text")["text"], "Third.");
    assert_has(model.last_prompt("text"), MASS);
}

#[tokio::test]
async fn an_acknowledged_message_an_upload_and_a_built_in_follow_up_survive() {
    let place = Place::new();
    let mut server = place.serve(&[]).await;
    let chat = server.chat().await;
    let id = chat.id.clone();
    chat.upload("birds.csv", std::fs::read(PENGUINS).unwrap()).await;
    chat.ask("How many birds are there?").await;
    chat.send(RUNAWAY).await;
    server.child.take().unwrap().kill().await.unwrap();
    let server = place.serve(&[]).await;
    let chat = server.open(&id);
    assert_has(chat.get("").await, RUNAWAY);
    assert_eq!(chat.rows(&chat.ask("now only 2008").await).await, json!([["114"]]));
}

#[tokio::test]
async fn sigterm_ends_a_turn_that_outlasts_the_drain_and_the_process_cleanly() {
    let place = Place::new();
    let mut server = place.serve(&["--drain", "1"]).await;
    let chat = server.chat().await;
    let (id, turn) = (chat.id.clone(), chat.send(RUNAWAY).await);
    let mut child = server.child.take().unwrap();
    assert!(place.command("sh", &["-c", &format!("kill {}", child.id().unwrap())]).status().await.unwrap().success());
    assert!(tokio::time::timeout(PATIENCE, child.wait()).await.unwrap().unwrap().success());
    assert_eq!(place.serve(&[]).await.open(&id).seen(turn).await.status, "interrupted");
}

#[tokio::test]
async fn conversations_are_listed_searched_renamed_and_deleted_with_their_files() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let (first, second, _empty) = (server.chat().await, server.chat().await, server.chat().await);
    first.ask("Which island has the most penguins?").await;
    second.ask("SELECT 1").await;
    second.call("PATCH ", json!({"title": "Über 100%"})).await;
    let titles = async |search: &str| {
        server
            .get(&format!("api/conversations?search={search}"))
            .await
            .as_array()
            .unwrap()
            .iter()
            .map(|own| own["title"].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(titles("").await, ["Über 100%", "Which island has the most penguins?"]);
    assert_eq!((titles("BISCOE").await.len(), titles("uber").await.len(), titles("%25").await.len()), (1, 1, 1));
    first.call("DELETE ", Value::Null).await;
    assert_eq!((first.try_call("GET ", Value::Null).await.0, titles("").await.len()), (404, 1));
    assert!(!place.path(&format!(".state/conversations/{}", first.id)).exists());
    let other = place.serve(&[]).await;
    assert_eq!(other.open(&second.id).try_call("GET ", Value::Null).await.0, 409);
}

#[tokio::test]
async fn what_cannot_be_saved_is_not_acknowledged_and_a_newer_store_is_left_alone() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    let kept = chat.ask("SELECT 1").await;
    sqlite(&place, "CREATE TRIGGER full BEFORE INSERT ON events BEGIN SELECT RAISE(ABORT, 'disk is full'); END").await;
    assert_eq!(chat.try_call("POST /turns", json!({"text": "SELECT 2"})).await.0, 507);
    assert_eq!(chat.rows(&chat.seen(kept.turn).await).await, json!([["1"]]));
    sqlite(&place, "DROP TRIGGER full").await;
    assert_eq!(chat.ask("SELECT 3").await.status, "answered");
    assert_lacks(chat.get("").await["events"].clone(), "SELECT 2");
    sqlite(&place, "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time) VALUES (999, '', 1, x'', 0)").await;
    assert_has(place.failure(&["serve", "--port", "0"]).await, "newer release");
}
