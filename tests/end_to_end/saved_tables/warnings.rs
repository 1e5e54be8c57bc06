//! Warnings follow rows into results and saved tables.

use super::*;

const DOUBTFUL: &str = "branch,price\nnorth,120\nsouth,340\nTotal,500\n";
const COUNTS_A_TOTAL: &str = "may count a total along with its parts";

async fn warnings_of(chat: &Chat<'_>, sql: &str) -> Value {
    chat.ask(sql).await.last("result")["warnings"].clone()
}

#[tokio::test]
async fn a_saved_query_has_the_warnings_of_today() {
    let place = Place::new();
    let server = place.write("sales.csv", SALES).serve(&["sales.csv"]).await;
    let chat = server.chat().await;
    save_result(&chat, TOTAL, "totals", "query").await;
    save_result(&chat, "SELECT * FROM totals", "again", "query").await;
    assert_eq!(warnings_of(&chat, "SELECT * FROM totals").await, json!([]));
    place.write("sales.csv", DOUBTFUL);
    for table in ["totals", "again"] {
        let warnings = warnings_of(&chat, &format!("SELECT * FROM {table}")).await;
        assert_has(&warnings, "A row of sales may be a total");
        assert_lacks(&warnings, "500");
    }
}

#[tokio::test]
async fn a_sum_over_a_result_warns_unless_the_row_is_left_out() {
    let place = Place::new();
    let server = place.write("sales.csv", DOUBTFUL).serve(&["sales.csv"]).await;
    let chat = server.chat().await;
    let name_of = async |sql: &str| chat.ask(sql).await.last("result")["name"].as_str().unwrap().to_string();
    let rows = name_of("SELECT * FROM sales").await;
    let prices = name_of(&format!("SELECT price FROM {rows}")).await;
    let parts = name_of(&format!("SELECT price FROM {rows} WHERE branch <> 'Total'")).await;
    assert_has(warnings_of(&chat, &format!("SELECT sum(price) FROM {prices}")).await, COUNTS_A_TOTAL);
    assert_eq!(warnings_of(&chat, &format!("SELECT sum(price) FROM {parts}")).await, json!([]));
}

#[tokio::test]
async fn a_sum_over_saved_rows_warns_unless_the_row_is_left_out() {
    let place = Place::new();
    let server = place.write("sales.csv", DOUBTFUL).serve(&["sales.csv"]).await;
    let chat = server.chat().await;
    for keep in ["snapshot", "query"] {
        save_result(&chat, "SELECT * FROM sales", &format!("as_{keep}"), keep).await;
        let sum = format!("SELECT sum(price) FROM as_{keep}");
        assert_has(warnings_of(&chat, &sum).await, COUNTS_A_TOTAL);
        assert_eq!(warnings_of(&chat, &format!("{sum} WHERE branch <> 'Total'")).await, json!([]));
    }
}

#[tokio::test]
async fn others_are_warned_without_the_names_or_values_of_a_private_input() {
    let place = crate::team::place();
    let server = place.serve(&[]).await;
    let ada = server.person("ada");
    let bob = server.person("bob");
    save_sales(&ada, DOUBTFUL).await;
    let adas_chat = ada.chat().await;
    let bobs_chat = bob.chat().await;
    for keep in ["snapshot", "query"] {
        let saved = save_result(&adas_chat, TOTAL, &format!("as_{keep}"), keep).await;
        change(&ada, &saved, json!({"published": true})).await;
        let sql = format!("SELECT * FROM as_{keep}");
        assert_has(warnings_of(&adas_chat, &sql).await, "A row of sales may be a total");
        let seen = bobs_chat.ask(&sql).await;
        assert_has(&seen.last("result")["warnings"], COUNTS_A_TOTAL);
        assert_lacks_all(seen.last("result"), &["sales", "branch", "price", "Total"]);
    }
}

#[tokio::test]
async fn a_saved_query_on_a_set_says_that_a_file_took_its_name() {
    let place = Place::new();
    place.write("shop/sales_2024_01.csv", SALES).write("shop/sales_2024_02.csv", "shop,price\neast,100\n");
    let server = place.serve(&["shop"]).await;
    let chat = server.chat().await;
    save_result(&chat, TOTAL, "totals", "query").await;
    assert_eq!(warnings_of(&chat, "SELECT * FROM totals").await, json!([]));
    place.write("shop/sales.csv", "shop,price\neast,5555\n");
    assert_has(warnings_of(&chat, "SELECT * FROM totals").await, "sales was a set of files");
}
