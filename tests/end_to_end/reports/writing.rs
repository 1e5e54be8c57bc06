//! A report is made by a message or from chosen results, and with no model templates write it.

use super::*;

#[tokio::test]
async fn a_message_makes_a_whole_document_without_a_model() {
    let place = sales_place();
    let server = place.serve(&["sales.csv"]).await;
    let chat = server.chat().await;
    chat.ask(BY_REGION).await;
    let report = Report::linked_in(&server, &chat.ask("Write this up for my manager").await);
    assert_eq!(report.kinds().await, "title summary heading text chart table caveats queries");
    assert_eq!(report.view().await["title"], "Revenue by region");
    assert_has_all(&report.block("summary").await["text"], &["North", "1,234"]);
    assert_eq!(report.rows().await, json!([["North", "1,234"], ["South", "820"], ["West", "315"]]));
    assert_eq!(report.block("queries").await["queries"][0]["sql"], BY_REGION);
    assert_eq!(server.get("api/reports").await[0]["id"], report.id);
}

#[tokio::test]
async fn every_figure_that_templates_write_is_supported() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS, WEATHER, EXAMPLE_SHOP]).await;
    let messages = [
        "average body mass by species",
        "number of penguins by island",
        "average flipper length by species",
        "how many penguins are there",
        "total precipitation by month",
        "total precipitation by year",
        "average body mass by species and sex",
        "SELECT weather, count(*) AS days, avg(wind) AS wind FROM seattle_weather GROUP BY 1",
        "SELECT t_test(body_mass_g, sex) FROM penguins",
        "SELECT * FROM penguins",
        "total revenue",
        "revenue by month in 2024",
        "top 5 customers by revenue",
        "why did revenue change in November 2024",
    ];
    let report = Report::of(&server.chat().await, &messages).await;
    let blocks = report.blocks().await;
    for block in &blocks {
        assert!(!support(block).contains(&false) && block["outdated"].is_null(), "{block}");
    }
    assert!(blocks.iter().flat_map(support).count() > 30);
}

#[tokio::test]
async fn the_highest_of_a_bottom_list_is_not_called_the_highest_of_all() {
    let place = sales_place();
    let server = place.serve(&["sales.csv"]).await;
    let bottom = "SELECT region, sum(amount) AS revenue FROM sales GROUP BY 1 ORDER BY 2 LIMIT 2";
    let report = Report::of(&server.chat().await, &[bottom]).await;
    assert_eq!(report.block("summary").await["text"], "**South** has the highest revenue of those listed, at 820.");
}

#[tokio::test]
async fn only_the_chosen_results_are_in_it() {
    let place = sales_place();
    let server = place.serve(&["sales.csv"]).await;
    let chat = server.chat().await;
    chat.ask("SELECT 'unchosen' AS word").await;
    assert_lacks(Report::of(&chat, &[BY_REGION]).await.view().await, "unchosen");
}

#[tokio::test]
async fn a_topic_chooses_among_the_results() {
    let place = sales_place();
    let server = place.serve(&["sales.csv", PENGUINS]).await;
    let chat = server.chat().await;
    chat.ask(BY_REGION).await;
    chat.ask("average body mass by species").await;
    let report = Report::linked_in(&server, &chat.ask("Write a report on revenue").await);
    assert_lacks(report.view().await, "Gentoo");
    assert_has(chat.ask("Write a report on refunds").await.last("error"), "No result here is about");
}

#[tokio::test]
async fn with_no_result_there_is_nothing_to_write_up() {
    let place = sales_place();
    let server = place.serve(&["sales.csv"]).await;
    let chat = server.chat().await;
    assert_has(chat.ask("Write this up").await.last("error"), "nothing to write up yet");
    assert_eq!(chat.try_call("POST /reports", json!({"results": []})).await.0, 422);
    assert_eq!(chat.try_call("POST /reports", json!({"results": ["nope"]})).await.0, 404);
    assert_eq!(server.get("api/reports").await, json!([]));
}

#[tokio::test]
async fn a_result_that_reads_another_has_a_query_that_stands_alone() {
    let place = sales_place();
    let server = place.serve(&["sales.csv"]).await;
    let chat = server.chat().await;
    let name = chat.ask(BY_REGION).await.last("result")["name"].as_str().unwrap().to_string();
    let report = Report::of(&chat, &[&format!("SELECT max(revenue) AS best FROM {name}")]).await;
    place.write("sales.csv", LATER_SALES);
    report.refresh().await;
    assert_eq!(report.rows().await, json!([["1,931"]]));
}

#[tokio::test]
async fn a_report_counts_towards_its_owners_disk() {
    let place = crate::team::place();
    let server = place.serve(&["--disk-per-person", "100KB"]).await;
    let ada = server.person("ada");
    let chat = ada.chat().await;
    chat.upload("many.csv", format!("n\n{}", "12345\n".repeat(10_000))).await;
    let result = chat.ask("SELECT sum(n) AS total FROM many").await.result_id().to_string();
    assert_eq!(chat.try_call("POST /reports", json!({ "results": [result] })).await.0, 507);
    assert_eq!(ada.get("api/reports").await, json!([]));
}

#[tokio::test]
async fn the_summary_holds_findings_only() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let totals = "SELECT count(*) AS birds, count(DISTINCT island) AS islands FROM penguins";
    let report = Report::of(&server.chat().await, &[totals, "SELECT * FROM penguins"]).await;
    let summary = report.block("summary").await;
    assert_eq!(summary["text"], "- **Birds and islands:** Birds 344; Islands 3.");
    assert_eq!(support(&summary), [true, true]);
    assert_lacks(report.view().await, "runs from");
}

#[tokio::test]
async fn a_plural_measure_gets_a_plural_verb() {
    let place = sales_place();
    let server = place.serve(&["sales.csv"]).await;
    let report = Report::of(&server.chat().await, &["SELECT region, count(*) AS orders FROM sales GROUP BY 1"]).await;
    assert_has(&report.block("text").await["text"], "Orders are highest for **North** (2)");
}

#[tokio::test]
async fn a_long_result_gets_its_first_rows_under_a_chart_only_if_they_are_ranked() {
    let place = Place::new();
    let rows: Vec<String> = (0..30).map(|number| format!("shop{number:02},{}", number * 7 % 30)).collect();
    place.write("shops.csv", format!("shop,sold\n{}\n", rows.join("\n")));
    let server = place.serve(&["shops.csv"]).await;
    let chat = server.chat().await;
    assert_lacks(Report::of(&chat, &["SELECT * FROM shops ORDER BY shop"]).await.kinds().await, "table");
    assert_has(Report::of(&chat, &["SELECT * FROM shops ORDER BY sold DESC"]).await.kinds().await, "chart table");
}
