//! Editing one query makes stale what was made from it, and one call runs that again.

use crate::{harness::*, investigation::*};
use serde_json::{Value, json};

const TOTAL: &str = "SELECT sum(revenue) AS total FROM by_month";
const WITHOUT_ACME: &str = "SELECT to_char(day, 'YYYY-MM') AS month, sum(revenue) AS revenue FROM orders \
    WHERE customer <> 'Acme' GROUP BY 1 ORDER BY 1";

/// Turn 1 makes and draws `by_month`, turn 2 sums it, turn 3 explains it again, and turn 4 is about something else.
async fn four_turns<'a>(model: &Model, server: &'a Server) -> Chat<'a> {
    model.on(
        "plan",
        [
            then_finish(&[query("by_month", BY_MONTH), step("VegaLite", &[]), explain()]),
            then_finish(&[query("total", TOTAL), explain()]),
            then_finish(&[step("Analyst", &["by_month"])]),
            then_finish(&[query("by_customer", BY_CUSTOMER), explain()]),
        ],
    );
    model.on("chart", [say(json!({"mark": "bar", "x": "month", "y": "revenue", "title": "All customers"}))]);
    model.on("text", [say("It was 600."), say("The total is 850."), say("Then 250."), say("Acme left.")]);
    let chat = server.chat().await;
    for question in ["By month", "The total", "Explain the months", "By customer"] {
        assert_eq!(chat.ask(question).await.status, "answered");
    }
    chat
}

async fn edit(chat: &Chat<'_>, turn: u64, sql: &str) -> (u16, Value) {
    let item = chat.seen(turn).await.last("result")["id"].clone();
    chat.try_call(&format!("PUT /items/{item}/sql"), json!({"sql": sql})).await
}

async fn stale_texts(chat: &Chat<'_>) -> Vec<bool> {
    let mut stale = Vec::new();
    for turn in 1..=4 {
        stale.push(chat.seen(turn).await.last("text")["stale"] == true);
    }
    stale
}

#[tokio::test]
async fn an_edit_marks_what_depends_on_it_in_any_turn_and_nothing_else() {
    let (model, place) = shop().await;
    let server = place.serve(&["orders.csv"]).await;
    let chat = four_turns(&model, &server).await;
    edit(&chat, 1, WITHOUT_ACME).await;
    assert_eq!(stale_texts(&chat).await, [true, true, true, false]);
    assert_eq!(chat.seen(3).await.last("text")["figures"], json!([]));
    assert_eq!(chat.seen(2).await.last("result")["stale"], true);
    assert_eq!(chat.seen(4).await.last("result")["stale"], false);
}

#[tokio::test]
async fn a_chart_follows_its_result_and_loses_the_old_title() {
    let (model, place) = shop().await;
    let server = place.serve(&["orders.csv"]).await;
    let chat = four_turns(&model, &server).await;
    edit(&chat, 1, WITHOUT_ACME).await;
    let seen = chat.seen(1).await;
    assert_eq!(seen.last("chart")["result"], seen.result_id());
    assert_lacks(chat.get(&format!("/items/{}/chart", seen.last("chart")["id"])).await, "All customers");
}

#[tokio::test]
async fn one_call_runs_the_stale_queries_and_explanations_again() {
    let (model, place) = shop().await;
    let server = place.serve(&["orders.csv"]).await;
    let chat = four_turns(&model, &server).await;
    edit(&chat, 1, WITHOUT_ACME).await;
    model.on("text", [say("It was 200."), say("The total is 450."), say("Then 250.")]);
    chat.call("POST /rerun", Value::Null).await;
    let total = chat.seen(2).await;
    assert_eq!((chat.rows(&total).await, &total.last("result")["stale"]), (json!([["450"]]), &json!(false)));
    assert_eq!(stale_texts(&chat).await, [false; 4]);
    assert_eq!(total.last("text")["text"], "The total is 450.");
    assert_eq!(total.last("text")["figures"][0]["result"], total.result_id());
    assert_eq!(model.asked("text").len(), 7);
}

#[tokio::test]
async fn a_query_that_no_longer_runs_stays_stale_and_the_rest_is_done() {
    let (model, place) = shop().await;
    let server = place.serve(&["orders.csv"]).await;
    let chat = four_turns(&model, &server).await;
    edit(&chat, 1, "SELECT customer FROM orders").await;
    let (status, problem) = chat.try_call("POST /rerun", Value::Null).await;
    assert_eq!(status, 422);
    assert_has_all(problem, &["total could not be run again", "revenue"]);
    assert_eq!(stale_texts(&chat).await, [false, true, false, false]);
}

#[tokio::test]
async fn what_is_made_from_a_stale_result_is_stale() {
    let (model, place) = shop().await;
    let server = place.serve(&["orders.csv"]).await;
    let chat = four_turns(&model, &server).await;
    edit(&chat, 1, WITHOUT_ACME).await;
    let doubled = chat.ask("SELECT total * 2 FROM total").await;
    assert_eq!(doubled.last("result")["stale"], true);
    chat.call("POST /rerun", Value::Null).await;
    assert_eq!(chat.rows(&chat.seen(doubled.turn).await).await, json!([["900"]]));
}

#[tokio::test]
async fn an_edited_query_cannot_read_a_later_result() {
    let (model, place) = shop().await;
    let server = place.serve(&["orders.csv"]).await;
    let chat = four_turns(&model, &server).await;
    assert_eq!(edit(&chat, 1, "SELECT * FROM total").await.0, 422);
    assert_eq!(stale_texts(&chat).await, [false; 4]);
}

#[tokio::test]
async fn a_stopped_chart_change_leaves_the_chart_as_it_was() {
    let (model, place) = shop().await;
    let server = place.serve(&["orders.csv"]).await;
    let chat = four_turns(&model, &server).await;
    let before = chat.seen(1).await.last("chart").clone();
    let (reply, _release, _hung_up) = held("{", "}");
    model.on("chart", [reply]);
    let route = format!("PUT /items/{}/chart", before["id"]);
    let stop = async {
        wait_until("the model's call", async || model.asked("chart").len() == 2).await;
        chat.call("POST /stop", Value::Null).await;
    };
    let ((status, _), ()) = tokio::join!(chat.try_call(&route, json!({"words": "Make it prettier"})), stop);
    assert_eq!(status, 409);
    assert_eq!(*chat.seen(1).await.last("chart"), before);
}
