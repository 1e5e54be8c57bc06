//! Uploaded files of like name and columns.

use super::*;

async fn chat_with_months(server: &Server) -> Chat<'_> {
    let chat = server.chat().await;
    chat.upload("sales_2024_01.csv", "shop,units\nnorth,1\n").await;
    chat.upload("sales_2024_02.csv", "Units,shop\n20,south\n").await;
    chat
}

#[tokio::test]
async fn they_form_one_table_and_keep_their_own() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = chat_with_months(&server).await;
    assert_eq!(chat.ask_for_rows("Total units").await, json!([["21"]]));
    assert_eq!(chat.ask_for_rows("SELECT units FROM sales_2024_01").await, json!([["1"]]));
    assert_eq!(listed(&chat, "name").await, json!(["sales_2024_01", "sales_2024_02", "sales"]));
    assert_eq!(listed(&chat, "part_of").await, json!(["sales", "sales", null]));
}

#[tokio::test]
async fn the_table_follows_a_file_that_is_replaced() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = chat_with_months(&server).await;
    chat.upload("sales_2024_02.csv", "shop,units\nsouth,300\n").await;
    assert_eq!(chat.ask_for_rows("SELECT sum(units) FROM sales").await, json!([["301"]]));
}

#[tokio::test]
async fn removing_the_table_removes_its_files() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = chat_with_months(&server).await;
    chat.call("DELETE /tables/sales", Value::Null).await;
    assert_eq!(listed(&chat, "name").await, json!([]));
    assert_eq!(stored(&place, &chat), 0);
}

#[tokio::test]
async fn a_hidden_file_does_not_reach_the_model_through_the_table() {
    let model = Model::start().await;
    model.on("plan", [plan(&["SQL"], "SELECT 1")]);
    let place = Place::new().with_model(&model);
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.upload("pay_2023.csv", "person,wage\nZebulon,98765\n").await;
    chat.call("PATCH /tables/pay_2023", json!({"hidden": true})).await;
    chat.upload("pay_2024.csv", "person,wage\nYolanda,54321\n").await;
    chat.ask("Who earns most?").await;
    assert_lacks_all(model.last_prompt("plan"), &["Zebulon", "98765"]);
}

#[tokio::test]
async fn options_that_are_set_on_the_table_reach_its_files() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.upload("visits_2023.csv", "day,people\n01/02/2023,1\n").await;
    chat.upload("visits_2024.csv", "day,people\n03/04/2024,2\n").await;
    chat.call("PUT /tables/visits/options", json!({"options": {"day_first": true}})).await;
    assert_eq!(chat.ask_for_rows("SELECT day FROM visits ORDER BY 1").await, json!([["2023-02-01"], ["2024-04-03"]]));
}

#[tokio::test]
async fn the_table_can_be_saved() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = chat_with_months(&server).await;
    chat.call("POST /tables/sales/save", json!({"name": "sales"})).await;
    chat.call("DELETE ", Value::Null).await;
    assert_eq!(server.chat().await.ask_for_rows("SELECT sum(units) FROM sales").await, json!([["21"]]));
}
