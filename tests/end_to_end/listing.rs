//! A conversation's title, and the search for it.

use crate::harness::*;
use serde_json::{Value, json};

const SALES: &str = "shop,units\nnorth,3\n";

async fn title(chat: &Chat<'_>) -> Value {
    chat.get("").await["title"].clone()
}

async fn count_found(server: &Server, search: &str) -> usize {
    server.get(&format!("api/conversations?search={search}")).await.as_array().unwrap().len()
}

#[tokio::test]
async fn the_first_question_takes_the_title_from_the_first_file() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.upload("sales.csv", SALES).await;
    assert_eq!(title(&chat).await, "sales.csv");
    chat.ask("Total units").await;
    chat.ask("Units by shop").await;
    chat.upload("other.csv", "n\n1\n").await;
    assert_eq!(title(&chat).await, "Total units");
}

#[tokio::test]
async fn the_title_goes_with_clear_and_comes_back_with_restore() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.ask("SELECT 'walrus'").await;
    chat.call("DELETE /turns/0", Value::Null).await;
    assert_eq!(title(&chat).await, "New chat");
    assert_eq!(count_found(&server, "walrus").await, 0);
    chat.call("POST /turns/1/restore", Value::Null).await;
    assert_eq!(title(&chat).await, "SELECT 'walrus'");
}

#[tokio::test]
async fn an_edited_first_question_becomes_the_title() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.ask("SELECT 1").await;
    chat.call("POST /turns", json!({"text": "SELECT 2", "replace": 1})).await;
    assert_eq!(title(&chat).await, "SELECT 2");
}

#[tokio::test]
async fn a_chosen_title_outlasts_questions_and_clear() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.upload("sales.csv", SALES).await;
    chat.call("PATCH ", json!({"title": "Board pack"})).await;
    chat.ask("Total units").await;
    chat.call("DELETE /turns/0", Value::Null).await;
    assert_eq!(title(&chat).await, "Board pack");
}

#[tokio::test]
async fn search_finds_words_in_any_order_across_title_and_turns() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.ask("SELECT 'walrus'").await;
    chat.ask("SELECT 'narwhal'").await;
    chat.call("PATCH ", json!({"title": "Arctic"})).await;
    assert_eq!(count_found(&server, "narwhal arctic WALRUS").await, 1);
    assert_eq!(count_found(&server, "narwhal camel").await, 0);
}

#[tokio::test]
async fn search_finds_edited_sql() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    let item = chat.ask("SELECT 1").await.last("result")["id"].clone();
    chat.call(&format!("PUT /items/{item}/sql"), json!({"sql": "SELECT 'walrus'"})).await;
    assert_eq!(count_found(&server, "walrus").await, 1);
}
