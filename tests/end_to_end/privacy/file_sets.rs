//! What was withheld of one file is withheld of its set, and the other way round.

use super::sent_since;
use crate::harness::*;
use serde_json::json;

const JANUARY: &str = "name,remark\nAda,tangerine\n";
const FEBRUARY: &str = "Name,Remark\nBob,tangelo\n";

async fn january() -> (Model, Place) {
    let model = Model::start().await;
    model.on("plan", [plan(&["SQL"], "SELECT 1")]);
    let place = Place::new().with_model(&model);
    place.write("hr/staff_01.csv", JANUARY).write("hr/rooms.csv", "room\nattic\n");
    (model, place)
}

#[tokio::test]
async fn the_model_sees_the_set_and_not_its_files() {
    let (model, place) = january().await;
    place.write("hr/staff_02.csv", FEBRUARY).json(&["ask", "Anything?", "hr"]).await;
    assert_has_all(model.last_prompt("plan"), &["source_file", "Ada", "Bob"]);
    assert_lacks(model.last_prompt("plan"), "Remark");
}

#[tokio::test]
async fn a_hidden_file_hides_the_set_that_it_joins() {
    let (model, place) = january().await;
    let server = place.serve(&["hr"]).await;
    let chat = server.chat().await;
    chat.call("PATCH /tables/staff_01", json!({"hidden": true})).await;
    place.write("hr/staff_02.csv", FEBRUARY);
    chat.ask("Anything?").await;
    assert_lacks_all(sent_since(&model, 0), &["Ada", "tangerine"]);

    chat.call("PATCH /tables/staff", json!({"hidden": false})).await;
    chat.ask("And now?").await;
    assert_has(model.last_prompt("plan"), "Ada");
}

#[tokio::test]
async fn a_column_withheld_of_one_file_is_withheld_of_the_set() {
    let (model, place) = january().await;
    let server = place.serve(&["hr"]).await;
    let chat = server.chat().await;
    chat.call("PATCH /tables/staff_01/exposures", json!({"exposures": {"remark": "nothing"}})).await;
    place.write("hr/staff_00.csv", FEBRUARY);
    chat.ask("SELECT * FROM staff").await;
    chat.ask("Anything?").await;
    assert_has(sent_since(&model, 0), "Ada");
    assert_lacks_all(sent_since(&model, 0), &["tangerine", "tangelo"]);
}

#[tokio::test]
async fn a_hidden_set_hides_a_result_from_one_of_its_files() {
    let (model, place) = january().await;
    let server = place.write("hr/staff_02.csv", FEBRUARY).serve(&["hr"]).await;
    let chat = server.chat().await;
    chat.call("PATCH /tables/staff", json!({"hidden": true})).await;
    place.write("hr/staff_03.csv", "name,remark\nCleo,kumquat\n");
    assert_eq!(chat.ask_for_rows("SELECT remark FROM staff_03").await, json!([["kumquat"]]));
    chat.ask("Anything?").await;
    assert_lacks(sent_since(&model, 0), "kumquat");
}

#[tokio::test]
async fn a_hidden_set_stays_hidden_when_a_file_takes_its_name() {
    let (model, place) = january().await;
    place.write("hr/staff_2023.csv", "name,remark\nCleo,kumquat\n").write("hr/staff_2024.csv", FEBRUARY);
    let server = place.serve(&["hr"]).await;
    let chat = server.chat().await;
    chat.call("PATCH /tables/staff", json!({"hidden": true})).await;
    place.write("hr/staff.csv", "desk\n1\n");
    chat.ask("Anything?").await;
    assert_lacks_all(sent_since(&model, 0), &["kumquat", "tangelo"]);
}

#[tokio::test]
async fn a_set_and_its_listed_file_that_are_both_hidden_can_be_shown_again() {
    let place = Place::new();
    place.write("hr/pay_north.csv", "name,pay\nAda,1\n").write("hr/pay_south.csv", "name,pay\nBob,2\n");
    let server = place.serve(&["hr"]).await;
    let chat = server.chat().await;
    for table in ["pay", "pay_north"] {
        chat.call(&format!("PATCH /tables/{table}"), json!({"hidden": true})).await;
    }
    let (_, problem) = chat.try_call("PATCH /tables/pay", json!({"hidden": false})).await;
    assert_has(problem, "pay stays hidden, as it shares rows with pay_north");
    chat.call("PATCH /tables/pay_north", json!({"hidden": false})).await;
    assert_lacks(chat.get("/tables").await, r#""hidden":true"#);
}
