//! A turn that runs out says what was found and what was left.

use super::*;

async fn ask_a_planner_that_never_finishes(flags: &[&str]) -> (Model, Value) {
    let (model, place) = shop().await;
    model.on(
        "plan",
        [then_continue(&[query("by_month", BY_MONTH)]), then_continue(&[query("by_customer", BY_CUSTOMER)])],
    );
    let answer = place.json(&[&["ask", WHY, "orders.csv"], flags].concat()).await;
    (model, answer)
}

#[tokio::test]
async fn four_rounds_are_the_default() {
    let (model, answer) = ask_a_planner_that_never_finishes(&[]).await;
    assert_eq!((model.asked("plan").len(), model.asked("text").len()), (4, 1));
    assert_lacks(model.asked("plan")[2].prompt(), "last round: finish");
    assert_has(model.last_prompt("plan"), "last round: finish");
    assert_has(model.last_prompt("text"), "The work stopped before its end");
    assert_has_all(
        &answer["text"],
        &["Done.", "not finished", "4 rounds", "Found so far", "Left to do", "who changed"],
    );
    assert_eq!(result_names(&answer), ["by_month", "by_customer"]);
}

#[tokio::test]
async fn past_the_tokens_the_results_are_explained_without_the_model() {
    let (model, answer) = ask_a_planner_that_never_finishes(&["--turn-tokens", "200"]).await;
    assert_eq!(model.asked("").len(), 2);
    assert_has_all(&answer["text"], &["200 tokens", "highest for **2024-10**"]);
}

#[tokio::test]
async fn steps_past_the_budget_are_named_and_not_run() {
    let (model, place) = shop().await;
    model.on("plan", [then_finish(&[query("first", BY_MONTH), query("second", BY_CUSTOMER), explain()])]);
    let answer = place.json(&["ask", WHY, "orders.csv", "--turn-steps", "1"]).await;
    assert_eq!(result_names(&answer), ["first"]);
    assert_has_all(&answer["text"], &["1 step", "Left to do: Find second"]);
}

#[tokio::test]
async fn the_time_cuts_a_running_query_short() {
    let (model, place) = shop().await;
    model.on("plan", [then_finish(&[query("quick", BY_MONTH), query("endless", RUNAWAY), explain()])]);
    let answer = place.json(&["ask", WHY, "orders.csv", "--turn-time", "8"]).await;
    assert_eq!((result_names(&answer), model.asked("text").len()), (vec!["quick"], 0));
    assert_has_all(&answer["text"], &["8 s", "Left to do: Find endless"]);
}

#[tokio::test]
async fn with_nothing_found_in_time_the_turn_fails() {
    let (model, place) = shop().await;
    let (silence, _never, _) = held("", "");
    model.on("plan", [silence]);
    assert_has(place.failure(&["ask", WHY, "orders.csv", "--turn-time", "0.5"]).await, "--turn-time");
}

#[tokio::test]
async fn probes_alone_are_no_answer() {
    let (model, place) = shop().await;
    model.on("plan", [then_continue(&[probe("days", "SELECT max(day) FROM orders")])]);
    let answer = place.json(&["ask", WHY, "orders.csv", "--turn-rounds", "2"]).await;
    assert_eq!((&answer["status"], &answer["rows"], &answer["sql"]), (&json!("declined"), &json!([]), &Value::Null));
    assert_has(&answer["text"], "No answer was found yet");
}

#[tokio::test]
async fn a_model_that_fails_in_a_later_round_leaves_what_was_found() {
    let (model, place) = shop().await;
    model.on("plan", [then_continue(&[query("by_month", BY_MONTH)]), refuse(400, "out of order")]);
    model.on("text", [refuse(400, "out of order")]);
    let answer = place.json(&["ask", WHY, "orders.csv"]).await;
    assert_has_all(&answer["text"], &["highest for **2024-10**", "not finished", "out of order"]);
}

#[tokio::test]
async fn the_builder_sets_the_budget() {
    let (model, place) = shop().await;
    model.on("plan", [then_continue(&[query("by_month", BY_MONTH)])]);
    let mut budget = candela::TurnBudget::default();
    budget.rounds = 2;
    let explorer = agents::builder(&model, &place).turn_budget(budget).build().await.unwrap();
    let answer = explorer.chat().await.unwrap().ask(WHY).await.unwrap();
    assert_eq!((model.asked("plan").len(), answer.results.len()), (2, 1));
}
