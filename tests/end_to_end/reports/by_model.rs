//! With a model, it writes the words from what the gate lets it see.

use super::*;
use crate::investigation::{query, step, then_finish};
use candela::{Explorer, ModelOptions, Tool};

fn words(text: &str) -> Say {
    let section = json!({ "result": 1, "heading": "North leads", "text": text });
    say(json!({ "title": "Sales so far", "summary": "North sold 1,234.", "sections": [section] }))
}

async fn with_model() -> (Model, Place) {
    let model = Model::start().await;
    model.on("report", [words("South sold 820.")]);
    let place = sales_place().with_model(&model);
    (model, place)
}

#[tokio::test]
async fn one_call_writes_the_report_that_a_message_asks_for() {
    let (model, place) = with_model().await;
    let server = place.serve(&["sales.csv"]).await;
    let chat = server.chat().await;
    chat.ask(BY_REGION).await;
    let report = Report::linked_in(&server, &chat.ask("Write this up for my manager").await);
    assert_eq!(model.asked("").len(), 1);
    assert_has_all(model.last_prompt("report"), &["for my manager", "#1", "North | 1234"]);
    assert_eq!(report.view().await["title"], "Sales so far");
    assert_eq!(report.block("heading").await["text"], "North leads");
    assert_eq!(report.block("text").await["figures"][0]["cells"], json!([{"row": 1, "column": 1}]));
}

#[tokio::test]
async fn a_plan_may_query_first_and_then_write_up() {
    let (model, place) = with_model().await;
    model.on("plan", [then_finish(&[query("by_region", BY_REGION), step("WriteUp", &[])])]);
    let server = place.serve(&["sales.csv"]).await;
    let chat = server.chat().await;
    chat.ask("SELECT 'earlier' AS word").await;
    let report = Report::linked_in(&server, &chat.ask("Write a report on revenue by region").await);
    assert_eq!(report.rows().await[0], json!(["North", "1,234"]));
    assert_lacks(report.view().await, "earlier");
}

#[tokio::test]
async fn a_wrong_figure_gets_one_correction_and_is_then_marked() {
    let (model, place) = with_model().await;
    model.on("report", [words("South sold 999."), words("South sold 888.")]);
    let server = place.serve(&["sales.csv"]).await;
    let report = Report::of(&server.chat().await, &[BY_REGION]).await;
    assert_eq!(model.asked("report").len(), 2);
    assert_has(model.last_prompt("report"), "not in the results: 999");
    assert_has(report.export("markdown").await, "South sold 888 (unverified).");
}

#[tokio::test]
async fn templates_step_in_when_the_model_fails() {
    let (model, place) = with_model().await;
    model.on("report", [refuse(400, "no")]);
    let server = place.serve(&["sales.csv"]).await;
    let chat = server.chat().await;
    chat.ask(BY_REGION).await;
    let seen = chat.ask("Write this up").await;
    assert_has(seen.last("text"), "Templates wrote its text");
    assert_has(&Report::linked_in(&server, &seen).block("summary").await["text"], "1,234");
}

#[tokio::test]
async fn a_hidden_tables_result_is_in_the_report_and_not_in_the_prompt() {
    let (model, place) = with_model().await;
    let server = place.serve(&["sales.csv"]).await;
    let chat = server.chat().await;
    chat.upload("payroll.csv", "person,wage\nZebulon,98765\nYolanda,54321\n").await;
    chat.call("PATCH /tables/payroll", json!({"hidden": true})).await;
    let report = Report::of(&chat, &["SELECT person, wage FROM payroll", BY_REGION]).await;
    assert_lacks_all(model.last_prompt("report"), &["payroll", "wage", "Zebulon", "98765"]);
    assert_has_all(&report.block("summary").await["text"], &["North sold 1,234", "Zebulon"]);
    assert_eq!(report.block("text").await["text"], "South sold 820.");
}

#[tokio::test]
async fn a_secret_column_is_not_in_the_prompt() {
    let (model, place) = with_model().await;
    place.write("users.csv", "name,api_key\nAda,tangerine\nBob,tangelo\n");
    let server = place.serve(&["users.csv"]).await;
    Report::of(&server.chat().await, &["SELECT name, api_key AS fruit FROM users"]).await;
    assert_has(model.last_prompt("report"), "Ada | withheld");
    assert_lacks(model.last_prompt("report"), "tang");
}

#[tokio::test]
async fn with_schema_only_the_model_is_not_asked() {
    let (model, place) = with_model().await;
    let server = place.serve(&["sales.csv", "--schema-only"]).await;
    let report = Report::of(&server.chat().await, &[BY_REGION]).await;
    assert!(model.asked("").is_empty());
    assert_has(&report.block("summary").await["text"], "1,234");
}

#[tokio::test]
async fn a_users_agent_for_reports_is_still_the_planners_to_choose() {
    let (model, place) = with_model().await;
    model.on("plan", [plan(&["SQL"], "SELECT 1")]);
    let mut options = ModelOptions::default();
    options.url = Some(model.url.clone());
    let theirs = Tool::new("Report", "Writes a short report on the result.", async |(): ()| Ok(()));
    let builder = Explorer::builder().state_dir(place.path("state")).data(PENGUINS).model(options).agent(theirs);
    builder.build().await.unwrap().chat().await.unwrap().ask("Write a short report").await.unwrap();
    assert_has_all(model.last_prompt("plan"), &["- Report: ", "- WriteUp: "]);
}
