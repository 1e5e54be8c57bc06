//! What a person does with a result: paging, editing, charting and exporting.

use crate::harness::*;
use serde_json::{Value, json};

#[tokio::test]
async fn a_million_rows_are_paged_sorted_filtered_and_charted_on_the_server() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    let seen = chat.ask("SELECT n, n % 10 AS digit FROM generate_series(1, 1000000) n").await;
    let rows = format!("/results/{}", seen.result_id());
    assert_eq!(chat.get(&format!("{rows}?offset=999999")).await["rows"], json!([["1000000", "0"]]));

    let query = r#"sort=1&descending=true&limit=2&offset=1&filters={"0":"101..200"}"#;
    let found = chat.get(&format!("{rows}?{query}")).await;
    assert_eq!(found["rows"], json!([["119", "9"], ["129", "9"]]));
    assert_eq!(found["matched"], 100);
    assert_eq!(found["total"], 1_000_000);

    let bad_filter = r#"filters={"0":"1 OR true"}"#;
    assert_eq!(chat.try_call(&format!("GET {rows}?{bad_filter}"), Value::Null).await.0, 422);

    let histogram = json!({"chart": {"mark": "histogram", "x": "digit"}});
    chat.call(&format!("PUT /items/{}/chart", seen.last("result")["id"]), histogram).await;
    let drawing = chat.get(&format!("/items/{}/chart", chat.seen(1).await.last("chart")["id"])).await;
    assert_eq!(drawing["spec"]["data"]["values"][0]["Row count"], 100_000);
    assert_has(&drawing["note"], "1,000,000 rows");
}

const QUESTION: &str = "Plot average body mass by species";
const COUNT_BY_ISLAND: &str = "SELECT island, count(*) AS n FROM penguins GROUP BY 1";

fn edit_route(seen: &Seen) -> String {
    format!("PUT /items/{}/sql", seen.last("result")["id"])
}

fn chart_path(seen: &Seen) -> String {
    format!("/items/{}/chart", seen.last("chart")["id"])
}

#[tokio::test]
async fn a_fault_in_edited_sql_has_its_position() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    let seen = chat.ask(QUESTION).await;
    let (status, problem) = chat.try_call(&edit_route(&seen), json!({"sql": "SELECT\n  ilsand FROM penguins"})).await;
    assert_eq!(status, 422);
    assert_eq!(problem["line"], 2);
    assert_eq!(problem["column"], 3);
}

#[tokio::test]
async fn edited_sql_moves_the_chart_and_marks_the_text_stale() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    let before = chat.ask(QUESTION).await;
    chat.call(&edit_route(&before), json!({"sql": COUNT_BY_ISLAND})).await;
    assert_eq!(chat.seen(before.turn).await.last("text")["stale"], true);
    assert_eq!(chat.get(&chart_path(&before)).await["spec"]["encoding"]["x"]["field"], "island");
    // The question's words no longer describe the result, so there is nothing to build on.
    assert_eq!(chat.ask("now only 2008").await.status, "declined");
}

#[tokio::test]
async fn a_chart_is_changed_in_words_but_not_to_a_missing_column() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    let seen = chat.ask(QUESTION).await;
    chat.call(&edit_route(&seen), json!({"sql": COUNT_BY_ISLAND})).await;
    let chart = chart_path(&seen);
    chat.call(&format!("PUT {chart}"), json!({"words": "a pie chart"})).await;
    assert_eq!(chat.get(&chart).await["spec"]["mark"]["type"], "arc");
    let faulty = json!({"spec": {"mark": "tick", "encoding": {"x": {"field": "absent"}}}});
    assert_eq!(chat.try_call(&format!("PUT {chart}"), faulty).await.0, 422);
}

#[tokio::test]
async fn a_table_has_a_profile() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let columns = server.chat().await.get("/tables/penguins/profile").await["columns"].clone();
    assert_eq!(columns[0]["top"][0], json!({"label": "Adelie", "count": 152}));
    let mass = &columns[5];
    assert_eq!(mass["missing"], 2);
    assert_eq!(mass["distinct"], 94);
    let bars = mass["histogram"].as_array().unwrap();
    assert_eq!(bars.iter().map(|bar| bar["count"].as_u64().unwrap()).sum::<u64>(), 342);
}

#[tokio::test]
async fn exports_are_complete_and_formulas_stay_text() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    let sql = "SELECT '=1+' || n AS formula, -n AS n, 9007199254740993 AS big, DATE '2024-02-29' AS day \
               FROM generate_series(1, 9000) n";
    let seen = chat.ask(sql).await;
    for (format, formula) in [("csv", "'=1+1"), ("xlsx", "=1+1"), ("parquet", "=1+1"), ("json", "=1+1")] {
        let file = format!("out.{format}");
        let export = format!("{}/results/{}/export?format={format}", chat.path, seen.result_id());
        place.write(&file, server.download(&export).await);
        let back =
            place.json(&["sql", "SELECT min(formula), count(*), min(n), min(big), min(day) FROM out", &file]).await;
        assert_eq!(back["rows"], json!([[formula, 9000, -9000, 9007199254740993_i64, "2024-02-29"]]), "{format}");
    }
}

#[tokio::test]
async fn documents_hold_the_answer_and_no_live_markup() {
    let (model, place) = crate::planning::charting().await;
    model.on("plan", [plan(&["SQL", "VegaLite", "Analyst"], "SELECT '</script><img src=x>' AS species, 5 AS mass")]);
    model.on("text", [say("**Bold** <img src=y> ![a](http://far.test/a.png) [b](javascript:go) 77")]);
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    chat.ask("Plot <b>it</b>").await;
    let export = async |format: &str| {
        String::from_utf8(server.download(&format!("{}/export?format={format}", chat.path)).await).unwrap()
    };
    let html = export("html").await;
    let body = html.split("<script nonce").next().unwrap();
    assert_has_all(body, &["<strong>Bold</strong>", "77 (unverified)", "class=\"chart\"", "<td>5</td>"]);
    assert_lacks_all(body, &["<img", "<b>", "far.test", "javascript:"]);
    assert_has(export("markdown").await, r"**Bold** \<img src=y\> !\[a\]");
    let notebook: Value = serde_json::from_str(&export("notebook").await).unwrap();
    assert_eq!(notebook["cells"][3]["outputs"][0]["data"]["application/vnd.vegalite.v5+json"]["mark"]["type"], "bar");
}
