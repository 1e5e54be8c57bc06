//! Databases that are added on the page.

use super::*;
use crate::databases::{
    servers::{PASSWORD, Postgres},
    sqlite::Sqlite,
};

const TABLES: &str = "CREATE TABLE orders (amount INTEGER); INSERT INTO orders VALUES (3), (4); \
                      CREATE TABLE salaries (pay INTEGER); INSERT INTO salaries VALUES (900);";
const TOTAL: &str = "SELECT sum(amount) FROM orders";

async fn table_names(server: &Server) -> Vec<String> {
    let tables = server.get("api/tables").await;
    tables["tables"].as_array().unwrap().iter().map(|table| table["name"].as_str().unwrap().into()).collect()
}

async fn add(server: &Server, database: &Sqlite) -> Value {
    server.call("POST api/setup/sources", json!({ "address": database.path() })).await["id"].clone()
}

#[tokio::test]
async fn a_database_is_tested_added_and_kept_without_showing_its_password() {
    let database = Postgres::start(TABLES).await;
    let place = Place::new().with("CANDELA_LOG", "candela=trace,requests=trace");
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    let address = json!({ "address": database.url() });
    let found = server.call("POST api/setup/source-test", address.clone()).await;
    assert_eq!(found["tables"], json!(["orders", "salaries"]));
    assert!(table_names(&server).await.is_empty());

    server.call("POST api/setup/sources", address).await;
    assert_eq!(chat.ask_for_rows(TOTAL).await, json!([["7"]]));
    assert_lacks(format!("{found} {} {}", server.get("api/setup").await, place.log()), PASSWORD);
    assert_eq!(files_holding(&place, PASSWORD), ["setup.secret"]);
    drop(server);
    assert_eq!(place.json(&["sql", TOTAL]).await["rows"], json!([[7]]));
}

#[tokio::test]
async fn a_failed_test_names_its_cause() {
    let database = Postgres::start("CREATE ROLE bob LOGIN PASSWORD 'pw-of-bob'").await;
    database.run("CREATE DATABASE closed");
    database.run("REVOKE CONNECT ON DATABASE closed FROM PUBLIC");
    let place = Place::new();
    let server = place.serve(&[]).await;
    let host = format!("127.0.0.1:{}", database.port());
    for (address, cause) in [
        (format!("postgres://bob:wrong-word@{host}/shop"), "password"),
        (format!("postgres://bob:pw-of-bob@{host}/shop?sslmode=require"), "TLS"),
        (format!("postgres://bob:pw-of-bob@{host}/closed"), "permission"),
        (format!("'postgres://bob:pw-of-bob@{host}/closed'"), "permission"),
        ("duckdb:///shop.duckdb?threads=1".into(), "takes no options"),
        ("shop".into(), "postgres://USER:PASSWORD@HOST/DATABASE"),
    ] {
        let message = refusal(&server, "POST api/setup/source-test", json!({ "address": address })).await;
        assert_has(&message, cause);
        assert_lacks_all(&message, &["wrong-word", "pw-of-bob"]);
    }
}

#[tokio::test]
async fn a_table_that_is_not_chosen_cannot_be_queried() {
    let database = Sqlite::create(TABLES).await;
    let place = Place::new();
    let server = place.serve(&[]).await;
    add(&server, &database).await;
    server.call("PUT api/setup/sources/shop/tables", json!({ "tables": ["orders"] })).await;
    assert_eq!(table_names(&server).await, ["orders"]);
    let chat = server.chat().await;
    for query in ["SELECT * FROM salaries", "SELECT (SELECT max(pay) FROM shop.salaries) FROM orders"] {
        assert!(chat.ask(query).await.all("result").is_empty(), "{query}");
    }
}

#[tokio::test]
async fn refresh_finds_a_new_table() {
    let database = Sqlite::create(TABLES).await;
    let place = Place::new();
    let server = place.serve(&[]).await;
    add(&server, &database).await;
    database.run("CREATE TABLE refunds (amount INTEGER)").await;
    server.call("POST api/setup/sources/shop/refresh", Value::Null).await;
    assert_eq!(table_names(&server).await, ["orders", "refunds", "salaries"]);
}

#[tokio::test]
async fn a_source_keeps_its_name_when_its_namesake_is_removed() {
    let first = Sqlite::create(TABLES).await;
    let second = Sqlite::create(&TABLES.replace("(4)", "(40)")).await;
    let place = Place::new();
    let server = place.serve(&[]).await;
    assert_eq!(add(&server, &first).await, "shop");
    assert_eq!(add(&server, &second).await, "shop_2");
    server.call("DELETE api/setup/sources/shop", Value::Null).await;
    let chat = server.chat().await;
    assert_eq!(chat.ask_for_rows("SELECT sum(amount) FROM shop_2.orders").await, json!([["43"]]));
    assert!(chat.ask("SELECT sum(amount) FROM shop.orders").await.all("result").is_empty());
}

#[tokio::test]
async fn a_file_on_the_command_line_keeps_its_name() {
    let database = Sqlite::create(TABLES).await;
    let place = Place::new();
    add(&place.serve(&[]).await, &database).await;
    let server = place.write("orders.csv", "amount\n100\n").serve(&["orders.csv"]).await;
    let chat = server.chat().await;
    assert_eq!(chat.ask_for_rows(TOTAL).await, json!([["100"]]));
    assert_eq!(chat.ask_for_rows("SELECT sum(amount) FROM shop.orders").await, json!([["7"]]));
}

#[tokio::test]
async fn a_source_that_is_gone_does_not_stop_the_server() {
    let database = Sqlite::create(TABLES).await;
    let place = Place::new();
    add(&place.serve(&[]).await, &database).await;
    drop(database);
    let server = place.serve(&[PENGUINS]).await;
    assert_has(place.log(), "The source shop is not connected.");
    assert!(server.get("api/setup").await["sources"][0]["error"].is_string());
}

#[tokio::test]
async fn a_second_server_on_the_state_folder_follows() {
    let database = Sqlite::create(TABLES).await;
    let place = Place::new();
    let first = place.serve(&[]).await;
    let second = place.serve(&[]).await;
    add(&first, &database).await;
    wait_until("the tables", async || table_names(&second).await.len() == 2).await;
    second.call("DELETE api/setup/sources/shop", Value::Null).await;
    assert!(table_names(&first).await.is_empty());
}

#[tokio::test]
async fn the_state_folder_is_no_source() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    for address in [".state/candela.sqlite", "sqlite:///.state/%63andela.sqlite"] {
        assert_has(refusal(&server, "POST api/setup/sources", json!({ "address": address })).await, "state folder");
    }
}

#[tokio::test]
async fn a_damaged_file_is_reported_and_left_as_it_is() {
    let place = Place::new();
    let server = place.write(".state/setup.secret", "{\"sources\": \"top-secret").serve(&[]).await;
    let message = refusal(&server, "POST api/setup/sources", json!({ "address": EXAMPLE_SHOP })).await;
    assert_has(&message, "damaged on line 1");
    assert_lacks(message + &place.log(), "top-secret");
    assert_eq!(files_holding(&place, "top-secret"), ["setup.secret"]);
}
