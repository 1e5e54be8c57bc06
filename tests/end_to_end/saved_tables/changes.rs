//! Renaming, describing, replacing and removing.

use super::*;

const NEW_SALES: &str = "shop,price\nwest,70\n";

#[tokio::test]
async fn what_used_the_old_name_keeps_working() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let saved = save_sales(&server, SALES).await;
    let view = pin(&server, TOTAL).await;
    save_result(&server.chat().await, TOTAL, "totals", "query").await;
    change(&server, &saved, json!({"name": "revenue"})).await;
    assert_eq!(pinned_rows(&server, &view).await, json!([["10"]]));
    for sql in [TOTAL, "SELECT * FROM totals", "SELECT sum(price) FROM revenue"] {
        assert_eq!(rows_in_new_chat(&server, sql).await, json!([["10"]]), "{sql}");
    }
}

#[tokio::test]
async fn a_result_from_before_a_rename_can_be_pinned() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let saved = save_sales(&server, SALES).await;
    let chat = server.chat().await;
    let item = chat.ask(TOTAL).await.last("result")["id"].clone();
    change(&server, &saved, json!({"name": "revenue"})).await;
    let dashboard = chat.call(&format!("POST /items/{item}/pin"), json!({})).await;
    let view = format!("api/dashboards/{}/views/0-0", dashboard["id"].as_str().unwrap());
    assert_eq!(pinned_rows(&server, &view).await, json!([["10"]]));
}

#[tokio::test]
async fn pins_and_saved_queries_stay_with_a_table_whose_old_name_is_taken() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let saved = save_sales(&server, SALES).await;
    let view = pin(&server, TOTAL).await;
    save_result(&server.chat().await, TOTAL, "totals", "query").await;
    change(&server, &saved, json!({"name": "sales_2023"})).await;
    save_sales(&server, NEW_SALES).await;
    assert_eq!(pinned_rows(&server, &view).await, json!([["10"]]));
    assert_eq!(rows_in_new_chat(&server, "SELECT * FROM totals").await, json!([["10"]]));
    assert_eq!(rows_in_new_chat(&server, TOTAL).await, json!([["70"]]));
}

#[tokio::test]
async fn the_model_is_told_the_description() {
    let model = Model::start().await;
    model.on("plan", [plan(&["SQL"], TOTAL)]);
    let place = Place::new().with_model(&model);
    let server = place.serve(&[]).await;
    let saved = save_sales(&server, SALES).await;
    change(&server, &saved, json!({"description": "One row for each receipt"})).await;
    assert_eq!(rows_in_new_chat(&server, "How much was sold?").await, json!([["10"]]));
    assert_has(model.last_prompt("plan"), "One row for each receipt");
}

#[tokio::test]
async fn a_table_is_replaced_only_on_request() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    save_sales(&server, SALES).await;
    assert_eq!(try_save_result(&server.chat().await, "SELECT 1", json!({"name": "Sales"})).await.0, 409);
    assert_eq!(rows_in_new_chat(&server, TOTAL).await, json!([["10"]]));
}

#[tokio::test]
async fn dashboards_and_saved_queries_get_the_rows_of_a_replacement() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let saved = save_sales(&server, SALES).await;
    save_result(&server.chat().await, TOTAL, "totals", "query").await;
    let view = pin(&server, "SELECT * FROM totals").await;
    assert_eq!(pinned_rows(&server, &view).await, json!([["10"]]));
    assert_eq!(save_sales(&server, NEW_SALES).await, saved);
    assert_eq!(pinned_rows(&server, &view).await, json!([["70"]]));
}

#[tokio::test]
async fn a_query_cannot_replace_a_table_that_it_reads() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    save_sales(&server, SALES).await;
    let chat = server.chat().await;
    save_result(&chat, TOTAL, "totals", "query").await;
    let save_as = json!({"name": "sales", "keep": "query", "replace": true});
    assert_has(try_save_result(&chat, "SELECT * FROM totals", save_as).await.1, "cannot take its place");
    assert_eq!(rows_in_new_chat(&server, TOTAL).await, json!([["10"]]));
}

#[tokio::test]
async fn removing_says_what_depends_on_it() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let saved = save_sales(&server, SALES).await;
    save_result(&server.chat().await, TOTAL, "totals", "query").await;
    pin(&server, "SELECT * FROM totals").await;
    assert_eq!(
        server.get(&format!("{saved}/dependents")).await,
        json!({"tables": ["totals"], "dashboards": ["Board"], "conversations": [TOTAL], "reports": [], "others": 0})
    );
    let (status, problem) = server.try_call(&format!("DELETE {saved}"), Value::Null).await;
    assert_eq!(status, 409);
    assert_has_all(problem, &["totals", "Board"]);
}

#[tokio::test]
async fn what_read_a_removed_table_says_so() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let saved = save_sales(&server, SALES).await;
    save_result(&server.chat().await, TOTAL, "totals", "query").await;
    let view = pin(&server, TOTAL).await;
    server.call(&format!("DELETE {saved}?force=true"), Value::Null).await;
    assert_view_refused(&server, &view).await;
    assert_eq!(server.get("api/library").await[0]["problem"], "It reads the saved table \"sales\", which was removed.");
}

#[tokio::test]
async fn neither_a_replaced_nor_a_removed_table_leaves_a_file() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    save_sales(&server, SALES).await;
    let saved = save_sales(&server, NEW_SALES).await;
    pin(&server, TOTAL).await;
    server.call(&format!("DELETE {saved}?force=true"), Value::Null).await;
    assert!(!place.path(".state/dashboards").exists());
    let folder = std::fs::read_dir(place.path(".state/library")).unwrap().next().unwrap().unwrap();
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
}
