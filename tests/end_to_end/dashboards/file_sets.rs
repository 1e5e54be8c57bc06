//! Conversations and pins follow files that change, and sets that grow.

use super::*;

const TOTAL: &str = "SELECT sum(price) AS total FROM sales";

fn two_months() -> Place {
    let place = Place::new();
    place.write("shop/sales_2024_01.csv", SALES).write("shop/sales_2024_02.csv", "shop,price\neast,100\n");
    place
}

#[tokio::test]
async fn an_answer_says_that_its_file_was_read_again() {
    let place = Place::new();
    let server = place.write("sales.csv", SALES).serve(&["sales.csv"]).await;
    let chat = server.chat().await;
    assert_eq!(chat.ask_for_rows(TOTAL).await, json!([["10"]]));
    place.write("sales.csv", "shop,price\nwest,77\n");
    let seen = chat.ask(TOTAL).await;
    assert_eq!(chat.rows(&seen).await, json!([["77"]]));
    assert_has(seen.last("result"), "sales.csv changed, so the table was read again");
}

#[tokio::test]
async fn a_profile_follows_its_file() {
    let place = Place::new();
    let server = place.write("sales.csv", SALES).serve(&["sales.csv"]).await;
    let chat = server.chat().await;
    assert_has(chat.get("/tables/sales/profile").await, "north");
    place.write("sales.csv", "shop,price\nwest,77\n");
    assert_lacks(chat.get("/tables/sales/profile").await, "north");
}

#[tokio::test]
async fn the_interpreter_answers_from_the_whole_set() {
    let place = two_months();
    assert_eq!(place.json(&["ask", "total price", "shop"]).await["rows"], json!([[110]]));
}

#[tokio::test]
async fn the_interpreter_answers_from_a_file_that_is_named_and_follows_up_there() {
    let place = two_months();
    let server = place.serve(&["shop"]).await;
    let chat = server.chat().await;
    assert_eq!(chat.ask_for_rows("total price in sales_2024_01").await, json!([["10"]]));
    assert_eq!(chat.ask_for_rows("and by shop").await, json!([["north", "7"], ["south", "3"]]));
}

#[tokio::test]
async fn a_pin_of_a_set_gains_a_new_file() {
    let place = two_months();
    let server = place.serve(&["shop"]).await;
    let id = pin_query(&server.chat().await, TOTAL).await;
    assert_has(&tiles(&server, &id, json!({})).await[0], "110");
    place.write("shop/sales_2024_03.csv", "shop,price\neast,1000\n");
    assert_has(&tiles(&server, &id, json!({})).await[0], "1110");
}

#[tokio::test]
async fn a_pin_of_one_file_stays_with_it_when_a_set_forms() {
    let place = Place::new();
    let server = place.write("shop/sales_2024_01.csv", SALES).serve(&["shop"]).await;
    let id = pin_query(&server.chat().await, "SELECT sum(price) * 7 FROM sales_2024_01").await;
    place.write("shop/sales_2024_02.csv", "shop,price\neast,1\n");
    assert_has(&tiles(&server, &id, json!({})).await[0], "70");
}

#[tokio::test]
async fn a_pin_of_a_set_says_that_a_file_took_its_name() {
    let place = two_months();
    let server = place.serve(&["shop"]).await;
    let id = pin_query(&server.chat().await, TOTAL).await;
    let board = format!("api/dashboards/{id}");
    assert_lacks(server.get(&board).await, "was a set of files");
    place.write("shop/sales.csv", "shop,price\neast,5555\n");
    assert_has(server.get(&board).await, "sales was a set of files");
}
