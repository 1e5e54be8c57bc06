//! Who can read a saved table.

use super::*;
use crate::team::place;

const SERVED: &str = "sources: {shop: {type: file, files: sales.csv}}\n";
const PER_PERSON: &str = r#"
pipelines: {mine: {source: shop, filters: [{type: constant, field: shop, value: {{ oauth("login") }} }]}}
layouts: [{title: Mine, pipeline: mine, views: [{type: table}]}]"#;

async fn publish(server: &Server, saved: &str) {
    change(server, saved, json!({"published": true})).await;
}

#[tokio::test]
async fn nobody_else_sees_it_until_it_is_published() {
    let place = place();
    let server = place.serve(&[]).await;
    let ada = server.person("ada");
    let bob = server.person("bob");
    let saved = save_sales(&ada, SALES).await;
    assert_eq!(bob.get("api/library").await, json!([]));
    assert_no_table(&bob, "sales").await;
    publish(&ada, &saved).await;
    assert_eq!(bob.get("api/library").await[0]["owner"], "ada");
    assert_eq!(rows_in_new_chat(&bob, TOTAL).await, json!([["10"]]));
}

#[tokio::test]
async fn only_its_publisher_can_change_it() {
    let place = place();
    let server = place.serve(&[]).await;
    let ada = server.person("ada");
    let bob = server.person("bob");
    let saved = save_sales(&ada, SALES).await;
    publish(&ada, &saved).await;
    assert_eq!(bob.try_call(&format!("PATCH {saved}"), json!({"name": "mine"})).await.0, 403);
    assert_eq!(bob.try_call(&format!("DELETE {saved}?force=true"), Value::Null).await.0, 403);
    save_sales(&bob, "shop,price\nwest,70\n").await;
    assert_eq!(rows_in_new_chat(&ada, TOTAL).await, json!([["10"]]));
}

#[tokio::test]
async fn publishing_takes_over_nobodys_name() {
    let place = place();
    let server = place.serve(&[]).await;
    let ada = server.person("ada");
    let bob = server.person("bob");
    let bobs = save_sales(&bob, "shop,price\nwest,70\n").await;
    publish(&ada, &save_sales(&ada, SALES).await).await;
    assert_eq!(rows_in_new_chat(&bob, TOTAL).await, json!([["70"]]));
    assert_eq!(rows_in_new_chat(&bob, "SELECT sum(price) FROM published.sales").await, json!([["10"]]));
    assert_eq!(bob.try_call(&format!("PATCH {bobs}"), json!({"published": true})).await.0, 409);
}

#[tokio::test]
async fn a_published_query_gives_away_neither_its_text_nor_its_private_input() {
    let place = place();
    let server = place.serve(&[]).await;
    let ada = server.person("ada");
    let bob = server.person("bob");
    save_sales(&ada, SALES).await;
    publish(&ada, &save_result(&ada.chat().await, TOTAL, "totals", "query").await).await;
    assert_eq!(rows_in_new_chat(&bob, "SELECT * FROM totals").await, json!([["10"]]));
    assert_no_table(&bob, "sales").await;
    assert_lacks(bob.get("api/library").await, "sales");
}

#[tokio::test]
async fn unpublishing_stops_other_peoples_pins_and_queries() {
    let place = place();
    let server = place.serve(&[]).await;
    let ada = server.person("ada");
    let bob = server.person("bob");
    let saved = save_sales(&ada, SALES).await;
    publish(&ada, &saved).await;
    let view = pin(&bob, TOTAL).await;
    save_result(&bob.chat().await, TOTAL, "totals", "query").await;
    let dependents = ada.get(&format!("{saved}/dependents")).await;
    assert_eq!(dependents, json!({"tables": [], "dashboards": [], "conversations": [], "reports": [], "others": 4}));
    change(&ada, &saved, json!({"published": false})).await;
    assert_view_refused(&bob, &view).await;
    assert_no_table(&bob, "totals").await;
}

#[tokio::test]
async fn a_copy_is_not_passed_on_once_its_original_is_unpublished() {
    let place = place();
    let server = place.serve(&[]).await;
    let ada = server.person("ada");
    let bob = server.person("bob");
    let saved = save_sales(&ada, SALES).await;
    publish(&ada, &saved).await;
    let copy = save_result(&bob.chat().await, "SELECT * FROM sales", "copied", "snapshot").await;
    publish(&bob, &copy).await;
    change(&ada, &saved, json!({"published": false})).await;
    assert_no_table(&ada, "copied").await;
}

#[tokio::test]
async fn a_new_row_filter_stops_a_snapshot_of_the_whole_table() {
    let place = place();
    place.write("sales.csv", SALES).write("spec.yaml", SERVED);
    let server = place.serve(&["spec.yaml"]).await;
    let ada = server.person("ada");
    let chat = ada.chat().await;
    publish(&ada, &save_result(&chat, "SELECT * FROM sales", "copied", "snapshot").await).await;
    save_result(&chat, "SELECT * FROM copied", "copied_again", "snapshot").await;
    stop(server).await;

    place.write("spec.yaml", format!("{SERVED}{PER_PERSON}"));
    let server = place.serve(&["spec.yaml"]).await;
    let ada = server.person("ada");
    assert_no_table(&server.person("bob"), "copied").await;
    assert_no_table(&ada, "copied_again").await;
    assert_has(&ada.get("api/library").await[0]["problem"], "now chooses its rows for each person");
}

#[tokio::test]
async fn rows_that_were_chosen_for_one_person_cannot_be_published() {
    let place = place();
    place.write("sales.csv", "shop,price\nada,2\nbob,3\n").write("spec.yaml", format!("{SERVED}{PER_PERSON}"));
    let server = place.serve(&["spec.yaml"]).await;
    let ada = server.person("ada");
    let asked = ada.call("POST api/dashboards/main/ask", json!({"text": "SELECT 1"})).await;
    let chat = ada.open(asked["id"].as_str().unwrap());
    chat.ended(1).await;
    save_result(&chat, "SELECT * FROM mine", "kept", "snapshot").await;
    let derived = save_result(&ada.chat().await, "SELECT price FROM kept", "prices", "query").await;
    let (status, problem) = ada.try_call(&format!("PATCH {derived}"), json!({"published": true})).await;
    assert_eq!(status, 403);
    assert_has(problem, "may have been chosen for you");
}

#[tokio::test]
async fn a_spec_with_a_row_filter_offers_no_pipeline() {
    let place = place();
    place.write("sales.csv", SALES).write("spec.yaml", format!("{SERVED}{PER_PERSON}"));
    let server = place.serve(&["spec.yaml"]).await;
    assert_no_table(&server.person("ada"), "mine").await;
}
