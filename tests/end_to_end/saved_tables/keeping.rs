//! Saving an upload, a fetched table or a result.

use super::*;

#[tokio::test]
async fn an_upload_outlasts_its_conversation_and_a_restart() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.upload("export.csv", "zip,day\n02134,01/02/2024\n").await;
    chat.call("PUT /tables/export/options", json!({"options": {"day_first": true}})).await;
    chat.call("POST /tables/export/save", json!({"name": "Site Visits"})).await;
    chat.call("DELETE ", Value::Null).await;
    stop(server).await;

    let server = place.serve(&[]).await;
    assert_eq!(server.get("api/tables").await["tables"][0]["name"], "site_visits");
    assert_eq!(rows_in_new_chat(&server, "SELECT * FROM site_visits").await, json!([["02134", "2024-02-01"]]));
}

#[tokio::test]
async fn a_fetched_table_outlasts_undoing_its_turn() {
    let site = mock(axum::Router::new().route("/sales.csv", axum::routing::get(async || SALES))).await;
    let place = Place::new();
    place.write("spec.yaml", format!("functions: {{prices: {{description: Prices., url: \"{site}/sales.csv\"}}}}"));
    let server = place.serve(&["spec.yaml"]).await;
    let chat = server.chat().await;
    chat.fetch("prices", json!({})).await;
    let fetched = chat.get("/tables").await["tables"][0]["name"].clone();
    chat.call(&format!("POST /tables/{}/save", fetched.as_str().unwrap()), json!({"name": "sales"})).await;
    chat.call("DELETE /turns/1", Value::Null).await;
    let seen = chat.ask(TOTAL).await;
    assert_eq!(chat.rows(&seen).await, json!([["10"]]));
    assert_has(&seen.last("result")["notes"], "Fetched by prices on");
}

#[tokio::test]
async fn a_snapshot_stays_and_a_query_follows_its_table() {
    let place = Place::new();
    place.write("sales.csv", SALES);
    let server = place.serve(&["sales.csv"]).await;
    let chat = server.chat().await;
    save_result(&chat, TOTAL, "back_then", "snapshot").await;
    save_result(&chat, TOTAL, "today", "query").await;
    stop(server).await;

    place.write("sales.csv", "shop,price\nwest,70\n");
    let server = place.serve(&["sales.csv"]).await;
    let both = "SELECT back_then.total, today.total FROM back_then, today";
    assert_eq!(rows_in_new_chat(&server, both).await, json!([["10", "70"]]));
}

#[tokio::test]
async fn a_query_over_an_earlier_result_stands_alone() {
    let place = Place::new();
    place.write("sales.csv", SALES);
    let server = place.serve(&["sales.csv"]).await;
    let chat = server.chat().await;
    let north = chat.ask("SELECT * FROM sales WHERE shop = 'north'").await.last("result")["name"].clone();
    save_result(&chat, &format!("SELECT sum(price) FROM {}", north.as_str().unwrap()), "north", "query").await;
    assert_eq!(rows_in_new_chat(&server, "SELECT * FROM north").await, json!([["7"]]));
}

#[tokio::test]
async fn a_query_over_an_upload_needs_that_saved_first() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.upload("sales.csv", SALES).await;
    let (status, problem) = try_save_result(&chat, TOTAL, json!({"name": "totals", "keep": "query"})).await;
    assert_eq!(status, 422);
    assert_has(problem, "Save that table first");

    chat.call("POST /tables/sales/save", json!({"name": "all_sales"})).await;
    save_result(&chat, TOTAL, "totals", "query").await;
    chat.call("DELETE ", Value::Null).await;
    assert_eq!(rows_in_new_chat(&server, "SELECT * FROM totals").await, json!([["10"]]));
}

#[tokio::test]
async fn a_query_whose_column_has_changed_its_kind_is_refused_and_not_rounded() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    save_sales(&server, SALES).await;
    save_result(&server.chat().await, "SELECT price FROM sales", "prices", "query").await;
    save_sales(&server, "shop,price\nnorth,2.5\n").await;
    let seen = server.chat().await.ask("SELECT * FROM prices").await;
    assert!(seen.all("result").is_empty());
    assert_has(json!(seen.items), "as number, and no longer as integer");
}

#[tokio::test]
async fn a_conversations_own_table_comes_before_a_saved_namesake() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    save_sales(&server, SALES).await;
    let chat = server.chat().await;
    chat.upload("sales.csv", "shop,price\nwest,70\n").await;
    assert_eq!(chat.ask_for_rows(TOTAL).await, json!([["70"]]));
    assert_eq!(chat.ask_for_rows("SELECT sum(price) FROM library.sales").await, json!([["10"]]));
}

#[tokio::test]
async fn saving_an_upload_does_not_list_it_twice() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.upload("sales.csv", SALES).await;
    chat.call("POST /tables/sales/save", json!({"name": "sales"})).await;
    assert_eq!(chat.get("/tables").await["tables"].as_array().unwrap().len(), 1);
    assert_eq!(chat.ask_for_rows("Total price").await, json!([["10"]]));
}

#[tokio::test]
async fn a_name_that_is_empty_or_the_servers_is_refused() {
    let place = Place::new();
    place.write("sales.csv", SALES);
    let server = place.serve(&["sales.csv"]).await;
    let chat = server.chat().await;
    for (name, reason) in [(" - ", "needs a letter or a digit"), ("Sales", "The server has a table")] {
        assert_has(try_save_result(&chat, TOTAL, json!({"name": name})).await.1, reason);
    }
}

#[tokio::test]
async fn saved_tables_count_against_the_disk_limit_until_they_are_removed() {
    let place = crate::team::place();
    let server = place.serve(&["--disk-per-person", "200KB"]).await;
    let ada = server.person("ada");
    let chat = ada.chat().await;
    chat.upload("numbers.csv", format!("n\n{}", "12345\n".repeat(10_000))).await;
    let first = path_of(&chat.call("POST /tables/numbers/save", json!({"name": "first"})).await);
    assert_eq!(chat.try_call("POST /tables/numbers/save", json!({"name": "second"})).await.0, 507);
    ada.call(&format!("DELETE {first}"), Value::Null).await;
    assert_eq!(chat.try_call("POST /tables/numbers/save", json!({"name": "second"})).await.0, 200);
}

#[tokio::test]
async fn a_library_does_not_make_a_question_about_an_upload_unclear() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    save_sales(&server, SALES).await;
    let chat = server.chat().await;
    chat.upload("orders.csv", "shop,price\nwest,70\n").await;
    assert_eq!(chat.ask_for_rows("Total price").await, json!([["70"]]));
    assert_eq!(chat.ask_for_rows("Total price in sales").await, json!([["10"]]));
}

#[tokio::test]
async fn a_result_comes_before_a_saved_table_of_its_name() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    let name = chat.ask("SELECT 1 AS n").await.last("result")["name"].as_str().unwrap().to_string();
    save_result(&server.chat().await, "SELECT 2 AS n", &name, "snapshot").await;
    assert_eq!(chat.ask_for_rows(&format!("SELECT n FROM {name}")).await, json!([["1"]]));
}

#[tokio::test]
async fn a_saved_query_reads_a_file_as_it_is_now() {
    let place = Place::new();
    place.write("sales.csv", SALES);
    let server = place.serve(&["sales.csv"]).await;
    save_result(&server.chat().await, TOTAL, "totals", "query").await;
    let view = pin(&server, "SELECT * FROM totals").await;
    assert_eq!(pinned_rows(&server, &view).await, json!([["10"]]));
    place.write("sales.csv", "shop,price\nwest,70\n");
    assert_eq!(pinned_rows(&server, &view).await, json!([["70"]]));
}

#[tokio::test]
async fn a_downloaded_dashboard_holds_the_saved_tables_rows() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    save_sales(&server, SALES).await;
    let view = pin(&server, TOTAL).await;
    let zipped = server.download(&view.replace("views/0-0", "spec")).await;
    zip::ZipArchive::new(std::io::Cursor::new(zipped)).unwrap().extract(place.path("taken")).unwrap();
    assert_eq!(place.json(&["sql", TOTAL, "--config", "taken/dashboard.yaml"]).await["rows"], json!([[10]]));
}
