//! What an answer says first, how its steps are labelled, and which notes it has.

use crate::{harness::*, investigation::*};
use serde_json::json;

const FEES: &str = "shop;zip;fee\nnorth;02134;4\n\nsouth;02135;\n";
const MEAN_FEE: &str = "SELECT avg(fee) AS mean FROM fees";

#[tokio::test]
async fn the_terminal_gives_the_finding_then_the_rows_then_the_query() {
    let shown = Place::new().run(&["ask", "Average body mass by species", PENGUINS]).await.stdout;
    let places = ["is highest for", "│ Adelie", "SELECT"].map(|part| shown.find(part).unwrap());
    assert!(places.is_sorted(), "{shown}");
}

#[tokio::test]
async fn a_step_is_titled_by_what_it_does_and_spoken_by_its_agent() {
    let (model, place) = shop().await;
    model.on("plan", [then_finish(&[query("by_month", BY_MONTH), explain()])]);
    let server = place.serve(&["orders.csv"]).await;
    let seen = server.chat().await.ask(WHY).await;
    let steps: Vec<_> = seen.all("step").iter().map(|step| json!([step["title"], step["speaker"]])).collect();
    assert_eq!(steps[1..3], [json!(["Find by_month", "SQL"]), json!(["Explain the result", "Analyst"])]);
}

#[tokio::test]
async fn an_answer_has_no_note_on_how_the_file_is_written_or_on_other_columns() {
    let place = Place::new();
    place.write("fees.csv", FEES);
    let answer = place.json(&["ask", MEAN_FEE, "fees.csv"]).await;
    assert_eq!(answer["notes"], json!(["Skipped 1 of 2 rows, in which fee is missing."]));
}

#[tokio::test]
async fn a_note_that_several_results_share_is_said_once() {
    let (model, place) = shop().await;
    place.write("fees.csv", FEES);
    let steps = [query("mean", MEAN_FEE), query("again", MEAN_FEE), query("twice", "SELECT mean * 2 FROM mean")];
    model.on("plan", [then_finish(&steps)]);
    let shown = place.run(&["ask", "What is the usual fee?", "fees.csv"]).await.stdout;
    assert_eq!(shown.matches("fee is missing").count(), 1, "{shown}");
}

async fn typed(sql: &str) -> String {
    Place::new().run(&["ask", sql, PENGUINS]).await.stdout
}

#[tokio::test]
async fn typed_sql_that_compares_groups_leads_with_a_sentence() {
    let shown = typed("SELECT island, count(*) AS total FROM penguins GROUP BY 1 ORDER BY 1").await;
    assert_has(shown.lines().next().unwrap(), "highest for Biscoe (168) and lowest for Torgersen (52).");
}

#[tokio::test]
async fn rows_that_are_no_comparison_of_groups_get_no_sentence() {
    for sql in [
        "SELECT island, body_mass_g FROM penguins",
        "SELECT island, count(*) AS total FROM penguins GROUP BY ROLLUP (island)",
        "SELECT DISTINCT island, 1.5 AS fee FROM penguins",
    ] {
        assert!(typed(sql).await.starts_with('┌'), "{sql}");
    }
}

#[tokio::test]
async fn only_a_ranking_that_may_be_cut_is_hedged() {
    let ranking = "SELECT island, count(*) AS total FROM penguins GROUP BY 1 ORDER BY 2 DESC";
    assert!(typed(ranking).await.starts_with("The total is highest"));
    assert!(typed(&format!("{ranking} LIMIT 2")).await.starts_with("Of these, the total is highest"));
}
