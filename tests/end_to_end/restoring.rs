//! What Undo, Rerun and Clear remove can be restored, until the conversation goes on.

use crate::{harness::*, investigation::*};
use serde_json::{Value, json};

async fn two_turns(server: &Server) -> Chat<'_> {
    let chat = server.chat().await;
    chat.ask("SELECT 1 AS one").await;
    chat.ask("SELECT 2 AS two").await;
    chat
}

async fn feed(chat: &Chat<'_>) -> Value {
    chat.get("").await["events"].clone()
}

async fn edit_last_result(chat: &Chat<'_>, turn: u64, sql: &str) {
    let item = chat.seen(turn).await.last("result")["id"].clone();
    chat.call(&format!("PUT /items/{item}/sql"), json!({"sql": sql})).await;
}

#[tokio::test]
async fn an_undone_turn_comes_back_whole_after_a_restart() {
    let place = Place::new();
    let mut server = place.serve(&[]).await;
    let chat = two_turns(&server).await;
    let id = chat.id.clone();
    let before = feed(&chat).await;
    chat.call("DELETE /turns/2", Value::Null).await;
    server.child.take().unwrap().kill().await.unwrap();

    let server = place.serve(&[]).await;
    let chat = server.open(&id);
    assert_eq!(chat.get("/removed").await, json!({"turns": 1, "first_turn": 2, "replaced": false}));
    chat.call("POST /turns/2/restore", Value::Null).await;
    assert_eq!(feed(&chat).await, before);
    assert_eq!(chat.rows(&chat.seen(2).await).await, json!([["2"]]));
    assert_eq!(chat.get("/removed").await, Value::Null);
}

#[tokio::test]
async fn the_rows_of_an_undone_turn_are_not_served() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = two_turns(&server).await;
    let route = format!("GET /results/{}", chat.seen(2).await.result_id());
    chat.call("DELETE /turns/2", Value::Null).await;
    assert_eq!(chat.try_call(&route, Value::Null).await.0, 404);
}

#[tokio::test]
async fn the_same_undo_twice_takes_one_turn_which_can_be_restored() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = two_turns(&server).await;
    let undo = || chat.try_call("DELETE /turns/2", Value::Null);
    tokio::join!(undo(), undo());
    assert_eq!(chat.seen(1).await.status, "answered");
    assert_eq!(chat.get("/removed").await["first_turn"], 2);
}

#[tokio::test]
async fn an_undo_from_a_page_that_missed_a_turn_removes_nothing() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = two_turns(&server).await;
    let before = feed(&chat).await;
    assert_eq!(chat.try_call("DELETE /turns/1?last=1", Value::Null).await.0, 409);
    assert_eq!(feed(&chat).await, before);
}

#[tokio::test]
async fn several_undos_are_taken_back_one_by_one() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = two_turns(&server).await;
    let before = feed(&chat).await;
    chat.call("DELETE /turns/2", Value::Null).await;
    chat.call("DELETE /turns/1", Value::Null).await;
    assert_eq!(chat.try_call("POST /turns/2/restore", Value::Null).await.0, 409);
    chat.call("POST /turns/1/restore", Value::Null).await;
    chat.call("POST /turns/2/restore", Value::Null).await;
    assert_eq!(feed(&chat).await, before);
}

#[tokio::test]
async fn a_rerun_over_edited_sql_is_taken_back() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = two_turns(&server).await;
    edit_last_result(&chat, 2, "SELECT 22 AS two").await;
    let before = feed(&chat).await;
    chat.call("POST /turns", json!({"text": "SELECT 2 AS two", "replace": 2})).await;
    chat.ended(3).await;
    assert_eq!(chat.get("/removed").await["replaced"], true);
    chat.call("POST /turns/2/restore", Value::Null).await;
    assert_eq!(feed(&chat).await, before);
    assert_eq!(chat.rows(&chat.seen(2).await).await, json!([["22"]]));
    assert_eq!(chat.send("SELECT 3").await, 4, "no number is used twice");
}

#[tokio::test]
async fn clear_is_taken_back_with_the_examples_and_model_calls() {
    let (model, place) = shop().await;
    model.on("plan", [then_finish(&[query("by_month", BY_MONTH)])]);
    let server = place.serve(&["orders.csv"]).await;
    let chat = server.chat().await;
    chat.ask(WHY).await;
    chat.call("PUT /turns/1/reaction", json!({"reaction": "up"})).await;
    chat.call("DELETE /turns/0", Value::Null).await;
    assert_eq!(server.get("api/knowledge").await, json!([]));
    assert_eq!(chat.get("/turns/1/calls").await, json!([]));

    chat.call("POST /turns/1/restore", Value::Null).await;
    assert_eq!(server.get("api/knowledge").await[0]["name"], WHY);
    assert_eq!(chat.get("/turns/1/calls").await[0]["agent"], "Planner");
    assert_eq!(chat.ask_for_rows("SELECT sum(revenue) FROM by_month").await, json!([["850"]]));
}

#[tokio::test]
async fn a_new_question_deletes_what_was_kept() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = two_turns(&server).await;
    chat.call("DELETE /turns/0", Value::Null).await;
    chat.ask("SELECT 3").await;
    assert_eq!(chat.try_call("POST /turns/1/restore", Value::Null).await.0, 409);
    let kept = place.path(&format!(".state/conversations/{}/removed", chat.id));
    assert_eq!(std::fs::read_dir(kept).unwrap().count(), 0);
}

#[tokio::test]
async fn a_turn_is_not_restored_over_an_edit_that_would_leave_it_stale() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = two_turns(&server).await;
    chat.call("DELETE /turns/2", Value::Null).await;
    edit_last_result(&chat, 1, "SELECT 11 AS one").await;
    assert_eq!(chat.get("/removed").await, Value::Null);
}
