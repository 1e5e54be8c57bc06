use crate::harness::*;
use serde_json::{Value, json};

#[tokio::test]
async fn a_million_rows_are_paged_sorted_filtered_and_charted_on_the_server() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    let result = chat.ask("SELECT n, n % 10 AS digit FROM generate_series(1, 1000000) n").await.last("result").clone();
    let page = async |query: &str| chat.get(&format!("/results/{}?{query}", result["result"].as_str().unwrap())).await;
    assert_eq!(page("offset=999999").await["rows"], json!([["1000000", "0"]]));
    let found = page(r#"sort=1&descending=true&limit=2&offset=1&filters={"0":"101..200"}"#).await;
    assert_eq!(
        (&found["rows"], &found["matched"], &found["total"]),
        (&json!([["119", "9"], ["129", "9"]]), &json!(100), &json!(1_000_000))
    );
    assert_eq!(
        chat.try_call(
            &format!(r#"GET /results/{}?filters={{"0":"1 OR true"}}"#, result["result"].as_str().unwrap()),
            Value::Null
        )
        .await
        .0,
        422
    );
    chat.call(&format!("PUT /items/{}/chart", result["id"]), json!({"chart": {"mark": "histogram", "x": "digit"}}))
        .await;
    let drawing = chat.get(&format!("/items/{}/chart", chat.seen(1).await.last("chart")["id"])).await;
    assert_eq!(drawing["spec"]["data"]["values"][0]["Row count"], 100_000);
    assert_has(&drawing["note"], "1,000,000 rows");
}

#[tokio::test]
async fn edited_sql_moves_the_chart_and_marks_the_text_stale() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    let before = chat.ask("Plot average body mass by species").await;
    let (edit, chart) = (
        format!("PUT /items/{}/sql", before.last("result")["id"]),
        format!("/items/{}/chart", before.last("chart")["id"]),
    );
    let (status, problem) = chat.try_call(&edit, json!({"sql": "SELECT\n  ilsand FROM penguins"})).await;
    assert_eq!((status, &problem["line"], &problem["column"]), (422, &json!(2), &json!(3)));
    chat.call(&edit, json!({"sql": "SELECT island, count(*) AS n FROM penguins GROUP BY 1"})).await;
    assert_eq!(
        (
            &chat.seen(before.turn).await.last("text")["stale"],
            &chat.get(&chart).await["spec"]["encoding"]["x"]["field"]
        ),
        (&json!(true), &json!("island"))
    );
    chat.call(&format!("PUT {chart}"), json!({"words": "a pie chart"})).await;
    assert_eq!(chat.get(&chart).await["spec"]["mark"]["type"], "arc");
    assert_eq!(
        chat.try_call(
            &format!("PUT {chart}"),
            json!({"spec": {"mark": "tick", "encoding": {"x": {"field": "absent"}}}})
        )
        .await
        .0,
        422
    );
    assert_eq!(chat.ask("now only 2008").await.status, "declined");
}

#[tokio::test]
async fn a_table_has_a_profile() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let columns = server.chat().await.get("/tables/penguins/profile").await["columns"].clone();
    assert_eq!(
        (&columns[0]["top"][0], &columns[5]["missing"], &columns[5]["distinct"]),
        (&json!({"label": "Adelie", "count": 152}), &json!(2), &json!(94))
    );
    assert_eq!(
        columns[5]["histogram"].as_array().unwrap().iter().map(|bar| bar["count"].as_u64().unwrap()).sum::<u64>(),
        342
    );
}

#[tokio::test]
async fn exports_are_complete_and_formulas_stay_text() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    let seen = chat.ask("SELECT '=1+' || n AS formula, -n AS n, 9007199254740993 AS big, DATE '2024-02-29' AS day FROM generate_series(1, 9000) n").await;
    for (format, formula) in [("csv", "'=1+1"), ("xlsx", "=1+1"), ("parquet", "=1+1"), ("json", "=1+1")] {
        let file = format!("out.{format}");
        place.write(
            &file,
            server
                .download(&format!(
                    "{}/results/{}/export?format={format}",
                    chat.path,
                    seen.last("result")["result"].as_str().unwrap()
                ))
                .await,
        );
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
    ["<strong>Bold</strong>", "77 (unverified)", "class=\"chart\"", "<td>5</td>"]
        .iter()
        .for_each(|part| assert_has(body, part));
    ["<img", "<b>", "far.test", "javascript:"].iter().for_each(|part| assert_lacks(body, part));
    assert_has(export("markdown").await, r"**Bold** \<img src=y\> !\[a\]");
    let notebook: Value = serde_json::from_str(&export("notebook").await).unwrap();
    assert_eq!(notebook["cells"][4]["outputs"][0]["data"]["application/vnd.vegalite.v5+json"]["mark"]["type"], "bar");
}
