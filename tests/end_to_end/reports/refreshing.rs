//! Refresh runs the queries again, and marks the text that no longer holds.

use super::*;

#[tokio::test]
async fn the_rows_stay_until_a_refresh_and_come_back_with_undo() {
    let place = sales_place();
    let server = place.serve(&["sales.csv"]).await;
    let report = Report::of(&server.chat().await, &[BY_REGION]).await;
    place.write("sales.csv", LATER_SALES);
    assert_eq!(report.rows().await[0], json!(["North", "1,234"]));
    assert_eq!(report.refresh().await["changed"], 1);
    assert_eq!(report.rows().await[0], json!(["South", "1,931"]));
    assert_has(report.chart().await, "1931");
    report.change(json!({"action": "undo"})).await;
    assert_eq!(report.rows().await[0], json!(["North", "1,234"]));
    assert!(report.block("text").await["outdated"].is_null());
}

#[tokio::test]
async fn only_the_figure_that_changed_is_marked_and_it_stays_so() {
    let place = sales_place();
    let server = place.serve(&["sales.csv"]).await;
    let report = Report::of(&server.chat().await, &[BY_REGION]).await;
    report.edit("text", "North sold 1,234. South sold 820.").await;
    place.write("sales.csv", LATER_SALES);
    report.refresh().await;
    report.refresh().await;
    report.edit("text", "So: North sold 1,234. South sold 820.").await;
    let text = report.block("text").await;
    assert_eq!(text["outdated"], "The data no longer gives 820.");
    assert_eq!(text["figures"][0]["cells"], json!([{"row": 1, "column": 1}]));
    assert_has(report.export("markdown").await, "North sold 1,234. South sold 820 (out of date).");
}

#[tokio::test]
async fn a_claim_without_a_figure_is_marked_too() {
    let place = sales_place();
    let server = place.serve(&["sales.csv"]).await;
    let report = Report::of(&server.chat().await, &[BY_REGION]).await;
    report.edit("heading", "North leads").await;
    report.edit("text", "West is the smallest region.").await;
    place.write("sales.csv", LATER_SALES);
    report.refresh().await;
    assert_eq!(report.block("heading").await["outdated"], "The highest revenue is now elsewhere.");
    assert!(report.block("text").await["outdated"].is_null());
}

#[tokio::test]
async fn rewriting_makes_a_text_hold_again() {
    let place = sales_place();
    let server = place.serve(&["sales.csv"]).await;
    let report = Report::of(&server.chat().await, &[BY_REGION]).await;
    place.write("sales.csv", LATER_SALES);
    assert_eq!(report.refresh().await["outdated"], 2);
    report.change(json!({"action": "rewrite", "block": report.block("text").await["id"]})).await;
    let text = report.block("text").await;
    assert_has(&text["text"], "highest for **South** (1,931)");
    assert!(text["outdated"].is_null());
}

#[tokio::test]
async fn the_same_data_marks_nothing_and_is_no_step_of_undo() {
    let place = Place::new();
    let server = place.serve(&[EXAMPLE_SHOP, PENGUINS]).await;
    let messages = ["average body mass by species", "SELECT count(*) AS orders FROM orders"];
    let report = Report::of(&server.chat().await, &messages).await;
    let before = report.view().await;
    assert_eq!(report.refresh().await, json!({"changed": 0, "outdated": 0, "failures": [], "notes": []}));
    let after = report.view().await;
    assert_eq!(after["blocks"], before["blocks"]);
    assert_eq!(after["can_undo"], false);
}

#[tokio::test]
async fn a_query_that_fails_keeps_its_rows_and_says_so() {
    let place = sales_place();
    let server = place.serve(&["sales.csv"]).await;
    let report = Report::of(&server.chat().await, &[BY_REGION]).await;
    place.write("sales.csv", "region,value\nNorth,1\n");
    assert_has(&report.refresh().await["failures"], "amount");
    assert_eq!(report.rows().await[0], json!(["North", "1,234"]));
    assert_has(report.export("markdown").await, "The last refresh failed");
}

#[tokio::test]
async fn caveats_follow_the_new_rows() {
    let place = Place::new();
    place.write("fees.csv", "kind,fee\na,1\nb,\nc,3\n");
    let server = place.serve(&["fees.csv"]).await;
    let report = Report::of(&server.chat().await, &["SELECT avg(fee) AS fee FROM fees"]).await;
    assert_has(&report.block("caveats").await["caveats"], "Skipped 1 of 3 rows");
    place.write("fees.csv", "kind,fee\na,1\nb,20\nc,3\n");
    report.refresh().await;
    assert_eq!(report.block("caveats").await["caveats"], json!([]));
}

#[tokio::test]
async fn it_follows_an_upload_and_then_outlives_its_conversation() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.upload("sales.csv", SALES).await;
    let report = Report::of(&chat, &[BY_REGION]).await;
    chat.upload_again("sales.csv", "replace", LATER_SALES).await;
    assert_eq!(report.refresh().await["changed"], 1);
    server.call(&format!("DELETE {}", chat.path), Value::Null).await;
    let outcome = report.refresh().await;
    assert_eq!([&outcome["changed"], &outcome["failures"]], [&json!(0), &json!([])]);
    assert_has(&outcome["notes"], "sales is a copy");
    assert_eq!(report.rows().await[0], json!(["South", "1,931"]));
}
