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

#[tokio::test]
async fn rows_that_are_appended_to_a_file_are_in_the_table() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = chat_with_months(&server).await;
    chat.upload("sales_2024_03.csv", "shop,units\nwest,300\n").await;
    chat.upload_again("sales_2024_02.csv", "append", "shop,units\nsouth,4000\n").await;
    assert_eq!(chat.ask_for_rows("SELECT sum(units) FROM sales").await, json!([["4321"]]));
    assert_eq!(listed(&chat, "part_of").await, json!(["sales", "sales", "sales", null]));
}

#[tokio::test]
async fn hiding_a_file_that_was_appended_to_hides_the_table() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = chat_with_months(&server).await;
    chat.upload_again("sales_2024_02.csv", "append", "shop,units\nsouth,4000\n").await;
    chat.call("PATCH /tables/sales_2024_02", json!({"hidden": true})).await;
    assert_eq!(listed(&chat, "hidden").await, json!([false, true, true]));
}

#[tokio::test]
async fn a_file_that_was_lost_on_disk_is_named_on_the_answer() {
    let place = Place::new();
    let mut server = place.serve(&[]).await;
    let chat = chat_with_months(&server).await;
    let id = chat.id.clone();
    chat.upload("sales_2024_03.csv", "shop,units\nwest,300\n").await;
    server.child.take().unwrap().kill().await.unwrap();
    for file in std::fs::read_dir(place.path(&format!(".state/conversations/{id}/tables"))).unwrap() {
        let path = file.unwrap().path();
        if std::fs::read_to_string(&path).unwrap().contains("west") {
            std::fs::remove_file(path).unwrap();
        }
    }

    let server = place.serve(&[]).await;
    let seen = server.open(&id).ask("SELECT sum(units) FROM sales").await;
    assert_has(&seen.last("result")["notes"], "sales_2024_03.csv");
}
