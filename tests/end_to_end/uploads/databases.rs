//! SQLite files as uploads.

use super::*;
use sqlx::{ConnectOptions, Connection, sqlite::SqliteConnectOptions};

const SHOP: &str = "PRAGMA journal_mode = WAL;
    CREATE TABLE customers (id INTEGER PRIMARY KEY, town TEXT);
    CREATE TABLE \"Order Lines\" (customer INTEGER REFERENCES customers, price REAL);
    INSERT INTO customers VALUES (1, 'Oslo'), (2, 'Rome');
    INSERT INTO \"Order Lines\" VALUES (1, 2.5), (1, 4), (2, 1);";
const BY_TOWN: &str = "SELECT town, sum(price) FROM order_lines JOIN customers ON id = customer GROUP BY 1 ORDER BY 1";

async fn shop_file(place: &Place) -> Vec<u8> {
    let path = place.path("made.db");
    let mut connection = SqliteConnectOptions::new().filename(&path).create_if_missing(true).connect().await.unwrap();
    sqlx::raw_sql(SHOP).execute(&mut connection).await.unwrap();
    connection.close().await.unwrap();
    std::fs::read(path).unwrap()
}

#[tokio::test]
async fn each_table_can_be_queried_also_after_a_restart() {
    let place = Place::new();
    let mut server = place.serve(&[]).await;
    let chat = server.chat().await;
    let id = chat.id.clone();
    assert_eq!(chat.upload("shop.db", shop_file(&place).await).await, (200, json!(["order_lines", "customers"])));
    let totals = chat.ask_for_rows(BY_TOWN).await;
    assert_eq!(totals[0], json!(["Oslo", "6.5"]));
    server.child.take().unwrap().kill().await.unwrap();
    assert_eq!(place.serve(&[]).await.open(&id).ask_for_rows(BY_TOWN).await, totals);
}

#[tokio::test]
async fn the_file_goes_with_its_last_table() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.upload("shop.sqlite", shop_file(&place).await).await;
    chat.call("DELETE /tables/order_lines", Value::Null).await;
    assert_eq!(rows_of(&chat, "customers").await, json!([["1", "Oslo"], ["2", "Rome"]]));
    chat.call("DELETE /tables/customers", Value::Null).await;
    assert_eq!(stored(&place, &chat), 0);
}

#[tokio::test]
async fn a_damaged_one_is_refused_without_a_path() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    let (status, problem) = chat.upload("shop.db", shop_file(&place).await[..200].to_vec()).await;
    assert_eq!(status, 422);
    assert_eq!(problem["error"], "shop.db: this SQLite database cannot be read. It may be damaged or cut short.");
    assert_eq!(stored(&place, &chat), 0);
}

#[tokio::test]
async fn one_of_its_tables_can_be_saved() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.upload("shop.db", shop_file(&place).await).await;
    chat.call("POST /tables/customers/save", json!({"name": "towns"})).await;
    chat.call("DELETE ", Value::Null).await;
    assert_eq!(rows_of(&server.chat().await, "towns").await, json!([["1", "Oslo"], ["2", "Rome"]]));
}
