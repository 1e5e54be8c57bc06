//! A second file of the same name.

use super::*;

const JANUARY: &str = "shop,units\nnorth,1\n";
const FEBRUARY: &str = "units,shop\n20,south\n";
const TOTAL: &str = "SELECT sum(units) FROM sales";

async fn chat_with_sales(server: &Server) -> Chat<'_> {
    let chat = server.chat().await;
    chat.upload("sales.csv", JANUARY).await;
    chat
}

#[tokio::test]
async fn asking_changes_nothing() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = chat_with_sales(&server).await;
    let (status, problem) = chat.upload_again("sales.csv", "ask", FEBRUARY).await;
    assert_eq!(status, 409);
    assert_has(problem, "replace it, keep both or append");
    assert_eq!(chat.ask_for_rows(TOTAL).await, json!([["1"]]));
    assert_eq!(stored(&place, &chat), 1);
}

#[tokio::test]
async fn a_second_url_of_the_same_name_asks_too() {
    let files = axum::Router::new()
        .route("/north/sales.csv", axum::routing::get(async || JANUARY))
        .route("/south/sales.csv", axum::routing::get(async || FEBRUARY));
    let site = mock(files).await;
    let place = Place::new();
    let server = place.serve(&["--allow-address", "127.0.0.1"]).await;
    let chat = server.chat().await;
    let from =
        |folder: &str, if_exists: &str| json!({"url": format!("{site}/{folder}/sales.csv"), "if_exists": if_exists});
    chat.call("POST /downloads", from("north", "ask")).await;
    assert_eq!(chat.try_call("POST /downloads", from("south", "ask")).await.0, 409);
    assert_eq!(chat.call("POST /downloads", from("south", "keep_both")).await, json!(["sales_2"]));
}

#[tokio::test]
async fn a_client_that_does_not_say_gets_the_new_rows_and_keeps_the_old() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = chat_with_sales(&server).await;
    assert_eq!(chat.upload("sales.csv", FEBRUARY).await, (200, json!(["sales"])));
    assert_eq!(chat.ask_for_rows(TOTAL).await, json!([["20"]]));
    assert_eq!(chat.ask_for_rows("SELECT sum(units) FROM sales_earlier").await, json!([["1"]]));
    assert_eq!(chat.ask_for_rows("Total units").await, json!([["20"]]));
}

#[tokio::test]
async fn the_same_bytes_again_leave_no_second_copy() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = chat_with_sales(&server).await;
    chat.upload("sales.csv", JANUARY).await;
    assert_eq!(listed(&chat, "name").await, json!(["sales"]));
    assert_eq!(stored(&place, &chat), 1);
}

#[tokio::test]
async fn a_table_that_is_set_aside_stays_hidden() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = chat_with_sales(&server).await;
    chat.call("PATCH /tables/sales", json!({"hidden": true})).await;
    chat.upload("sales.csv", FEBRUARY).await;
    assert_eq!(listed(&chat, "hidden").await, json!([true, true]));
}

#[tokio::test]
async fn a_file_that_was_kept_beside_another_is_not_replaced_with_it() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = chat_with_sales(&server).await;
    assert_eq!(chat.upload_again("sales.csv", "keep_both", FEBRUARY).await.1, json!(["sales_2"]));
    chat.upload_again("sales.csv", "replace", "shop,units\nwest,300\n").await;
    assert_eq!(chat.ask_for_rows(TOTAL).await, json!([["300"]]));
    assert_eq!(rows_of(&chat, "sales_2").await, json!([["20", "south"]]));
}

#[tokio::test]
async fn appended_rows_match_columns_by_name_and_outlast_a_restart() {
    let place = Place::new();
    let mut server = place.serve(&[]).await;
    let chat = chat_with_sales(&server).await;
    let id = chat.id.clone();
    assert_eq!(chat.upload_again("sales.csv", "append", FEBRUARY).await, (200, json!(["sales"])));
    server.child.take().unwrap().kill().await.unwrap();

    let server = place.serve(&[]).await;
    let chat = server.open(&id);
    assert_eq!(listed(&chat, "name").await, json!(["sales"]));
    assert_eq!(
        chat.ask_for_rows("SELECT shop, units, source_file FROM sales ORDER BY units").await,
        json!([["north", "1", "sales.csv"], ["south", "20", "sales.csv_2"]])
    );
}

#[tokio::test]
async fn a_file_with_other_columns_is_not_appended() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = chat_with_sales(&server).await;
    let (status, problem) = chat.upload_again("sales.csv", "append", "town,people\nOslo,7\n").await;
    assert_eq!(status, 422);
    assert_has(problem, "sales.csv cannot be appended to sales");
    assert_eq!(stored(&place, &chat), 1);
}

#[tokio::test]
async fn the_same_file_is_not_appended_twice() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = chat_with_sales(&server).await;
    chat.upload_again("sales.csv", "append", FEBRUARY).await;
    assert_has(chat.upload_again("sales.csv", "append", FEBRUARY).await.1, "would count twice");
    assert_eq!(chat.ask_for_rows(TOTAL).await, json!([["21"]]));
}

#[tokio::test]
async fn removing_a_table_removes_what_was_appended() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = chat_with_sales(&server).await;
    chat.upload_again("sales.csv", "append", FEBRUARY).await;
    chat.call("DELETE /tables/sales", Value::Null).await;
    assert_eq!(stored(&place, &chat), 0);
}

#[tokio::test]
async fn options_that_are_set_after_appending_reach_every_file() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.upload("visits.csv", "day\n01/02/2024\n").await;
    chat.upload_again("visits.csv", "append", "day\n03/04/2024\n").await;
    chat.call("PUT /tables/visits/options", json!({"options": {"day_first": true}})).await;
    assert_eq!(chat.ask_for_rows("SELECT day FROM visits ORDER BY 1").await, json!([["2024-02-01"], ["2024-04-03"]]));
}

#[tokio::test]
async fn a_new_file_is_read_with_the_earlier_options() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.upload("visits.csv", "day\n01/02/2024\n").await;
    chat.call("PUT /tables/visits/options", json!({"options": {"day_first": true}})).await;
    chat.upload_again("visits.csv", "replace", "day\n03/04/2024\n").await;
    assert_eq!(rows_of(&chat, "visits").await, json!([["2024-04-03"]]));
    assert_eq!(listed(&chat, "options").await, json!([{"day_first": true}]));
}

#[tokio::test]
async fn an_earlier_type_that_does_not_fit_is_named_and_the_others_stay() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.upload("rooms.csv", "code,size\n1,2\n").await;
    chat.call("PUT /tables/rooms/options", json!({"options": {"types": {"code": "text", "size": "integer"}}})).await;
    chat.upload_again("rooms.csv", "replace", "code,size\n3,large\n").await;
    assert_eq!(listed(&chat, "options").await, json!([{"types": {"code": "text"}}]));
    assert_has(listed(&chat, "notes").await, "its earlier type, integer, does not fit this file");
}

#[tokio::test]
async fn a_name_in_another_case_asks_too() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = chat_with_sales(&server).await;
    assert_eq!(chat.upload_again("Sales.csv", "ask", FEBRUARY).await.0, 409);
}

#[tokio::test]
async fn replacing_removes_what_was_appended_under_a_name_in_another_case() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = chat_with_sales(&server).await;
    chat.upload_again("Sales.csv", "append", FEBRUARY).await;
    assert_eq!(chat.ask_for_rows(TOTAL).await, json!([["21"]]));
    chat.upload_again("Sales.csv", "replace", "shop,units\nwest,300\n").await;
    assert_eq!(chat.ask_for_rows(TOTAL).await, json!([["300"]]));
    assert_eq!(stored(&place, &chat), 1);
}
