//! Specs on the command line, as dashboards and in a program.

use super::*;
use axum::{Router, http::StatusCode, routing::get};
use candela::pipeline::{Filter, Method, Transform};

const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples");

#[tokio::test]
async fn a_pipeline_runs_with_filters_from_the_command_line() {
    let place = Place::new();
    let spec = format!("{EXAMPLES}/penguins.yaml");
    for (filters, count) in [
        (&["island=Dream"][..], 124),
        (&["island=Dream,Torgersen"], 176),
        (&["species=Gentoo", "species=Chinstrap", "body_mass_g=6000.."], 4),
        (&["year=2007"], 110),
        (&["island=Atlantis"], 0),
    ] {
        let flags = filters.iter().flat_map(|filter| ["--filter", filter]);
        let args: Vec<&str> = ["pipeline", &spec, "totals"].into_iter().chain(flags).collect();
        assert_eq!(place.json(&args).await["rows"][0][0], count, "{filters:?}");
    }
    assert_has(place.failure(&["pipeline", &spec, "totals", "--filter", "iland=Dream"]).await, "mean \"island\"");
    assert_has(place.failure(&["pipeline", &spec, "total"]).await, "mean \"totals\"");
}

#[tokio::test]
async fn validate_shows_each_error_in_its_line_and_exits_with_one() {
    let place = Place::new();
    place.write("a.yaml", "sources:\n  s: {type: file, files: [absent.csv]}\npipelines:\n  p: {source: s}\n");
    assert_eq!(place.run(&["validate", "a.yaml"]).await.stdout, "a.yaml is valid.\n");
    place.write("b.yaml", "config:\n  theme: drak\npipelines:\n  p: {source: s}\n");
    let said = place.failure(&["validate", "b.yaml"]).await;
    assert_has(&said, "b.yaml:2:10: error: \"drak\" is not a choice for theme. Did you mean \"dark\"?");
    assert_has(&said, "    2 |   theme: drak\n      |          ^\n");
    assert_has(&said, "b.yaml has 2 errors.");
    let schema: Value = serde_json::from_str(&place.run(&["schema"]).await.stdout).unwrap();
    assert!(schema["properties"]["layouts"].is_object());
}

#[tokio::test]
async fn validate_with_data_shows_a_misspelt_column_in_its_line() {
    let place = Place::new();
    let spec = "sources:\n  s: {type: file, files: [sales.csv]}\nlayouts:\n- views: [{type: string, field: shop}]\n";
    place.write("sales.csv", "shop,price\nnorth,2\n").write("a.yaml", spec);
    assert_eq!(place.run(&["validate", "--data", "a.yaml"]).await.stdout, "a.yaml is valid.\n");
    place.write("a.yaml", spec.replace("shop", "shpo"));
    let said = place.failure(&["validate", "--data", "a.yaml"]).await;
    assert_has(&said, "a.yaml:4:33: error: There is no column \"shpo\". Did you mean \"shop\"?");
}

#[tokio::test]
async fn the_examples_draw_every_tile_and_follow_filters_and_selections() {
    let place = Place::new();
    let server = place.serve(&[&format!("{EXAMPLES}/penguins.yaml")]).await;
    assert_eq!(server.get("api/info").await["home"], "main");
    assert_eq!(server.get("api/dashboards/main").await["board"]["warnings"], json!([]));
    let state = json!({ "island": ["Biscoe"], "bills": { "bill_length_mm": { "range": [55, 60] } } });
    let shown = tiles(&server, "main", state.clone()).await;
    assert_eq!((&shown[0]["value"], &shown[5]["page"]["total"]), (&json!("3"), &json!(3)));
    assert_eq!(shown[2]["drawing"]["spec"]["data"]["values"].as_array().unwrap().len(), 168);
    assert_eq!(tiles(&server, "main", json!({})).await[0]["value"], "344");
    let csv = server.download(&with_state("main/downloads/0-0", &state)).await;
    assert_eq!(String::from_utf8(csv).unwrap().lines().count(), 4);
    assert_eq!(server.try_call("GET api/dashboards/main/views/0-9", Value::Null).await.0, 404);
    assert_eq!(server.try_call("GET api/dashboards/main?state=7", Value::Null).await.0, 422);

    let server = place.serve(&[&format!("{EXAMPLES}/weather.yaml")]).await;
    let shown = tiles(&server, "main", json!({ "measure": "wind", "date": ["2014-01-01", null] })).await;
    assert_eq!(shown.len(), 8);
    assert_eq!(shown[2]["page"]["rows"][0][2], "8.8");
}

#[tokio::test]
async fn a_question_on_a_dashboard_is_about_the_filtered_rows() {
    let place = Place::new();
    let server = place.serve(&[&format!("{EXAMPLES}/penguins.yaml")]).await;
    let question = json!({ "state": { "island": "Dream" }, "text": "How many penguins are there?", "section": 0 });
    let chat = server.open(server.call("POST api/dashboards/main/ask", question).await["id"].as_str().unwrap());
    assert_eq!(chat.rows(&chat.ended(1).await).await, json!([["124"]]));
}

#[tokio::test]
async fn each_visitor_gets_their_own_values_and_no_secret() {
    let place = Place::new().with("FOLDER", "top-secret");
    place.write("sales.csv", SALES).write("logo.svg", "<svg/>").write(
        "spec.yaml",
        r#"
config: {logo: logo.svg}
variables: {file: {type: url, default: sales}}
sources:
  s: {type: file, files: sales.csv}
  gone: {type: file, files: '{{ env("FOLDER") }}/$variables.file.csv'}
layouts:
  - title: {{ WHO }} at {{ cookie("desk") }}
    views:
      - {type: table, source: s, filters: [{type: constant, field: shop, value: {{ header("X-Shop") }} }]}
      - {type: table, source: gone}
"#,
    );
    let server = place.serve(&["spec.yaml", "--template-vars", "{'WHO': 'Ada'}"]).await;
    let as_visitor = async |path: &str| {
        let request = server.request(&format!("GET api/dashboards/main{path}"), Value::Null);
        request
            .header("x-shop", "south")
            .header("cookie", "a=b; desk=No%207")
            .send()
            .await
            .unwrap()
            .json::<Value>()
            .await
            .unwrap()
    };
    let board = as_visitor("").await["board"].clone();
    assert_eq!(board["sections"][0]["title"], "Ada at No 7");
    assert_eq!(server.download(board["logo"].as_str().unwrap()).await, b"<svg/>");
    assert_eq!(as_visitor("/views/0-0").await["page"]["rows"], json!([["south", "3"]]));
    assert_eq!(server.get("api/dashboards/main/views/0-0").await["page"]["total"], 0);
    assert_has(as_visitor("/views/0-1").await, "[hidden]/sales.csv");
}

#[tokio::test]
async fn live_and_function_sources_are_tables() {
    let router =
        Router::new().route("/up", get(async || "n\n1\n2\n")).route("/down", get(async || StatusCode::BAD_GATEWAY));
    let place = Place::new();
    let site = mock(router).await;
    place.write("sites.csv", format!("url\n{site}/up\n{site}/down\nnonsense\n")).write(
        "spec.yaml",
        format!(
            "functions: {{numbers: {{url: '{site}/up'}}}}\nsources:\n  list: {{type: file, files: [sites.csv]}}\n  \
             web: {{type: live, urls: '@list.sites.url'}}\n  called: {{type: function, function: numbers}}\n"
        ),
    );
    let query = "SELECT live, status, (SELECT sum(n) FROM numbers) FROM status ORDER BY url";
    let rows = place.json(&["sql", query, "--config", "spec.yaml"]).await["rows"].clone();
    assert_eq!(rows, json!([[false, 502, 3], [true, 200, 3], [false, null, 3]]));
}

#[tokio::test]
async fn a_pipeline_gives_the_same_rows_on_a_database_as_on_a_file() {
    let place = Place::new();
    let options = sqlx::sqlite::SqliteConnectOptions::new().filename(place.path("shop.db")).create_if_missing(true);
    let pool = sqlx::SqlitePool::connect_with(options).await.unwrap();
    let setup = "CREATE TABLE sales (shop TEXT, price INTEGER); \
        INSERT INTO sales VALUES ('north', 2), ('south', 3), ('north', 5)";
    sqlx::raw_sql(setup).execute(&pool).await.unwrap();
    pool.close().await;
    let pipelines = "
pipelines:
  all: {source: s, filters: auto}
  middle: {pipeline: all, transforms: [{type: aggregate, method: median, by: shop}]}
  top:
    pipeline: all
    transforms:
      - {type: project, columns: {half: price / 2}}
      - {type: sort, by: half, ascending: false}
      - {type: query, query: index < 1}
";
    for source in [
        "{type: file, files: sales.csv}",
        "{type: database, url: shop.db}",
        "{type: database, url: shop.db, tables: {copied: SELECT * FROM sales}}",
    ] {
        place.write("sales.csv", SALES).write("spec.yaml", format!("sources: {{s: {source}}}{pipelines}"));
        let rows =
            async |name, filter| place.json(&["pipeline", "spec.yaml", name, "--filter", filter]).await["rows"].clone();
        assert_eq!(rows("middle", "shop=north").await, json!([["north", 3.5]]), "{source}");
        assert_eq!(rows("top", "price=..4").await, json!([["south", 3, 1.5]]), "{source}");
    }
}

#[tokio::test]
async fn watching_keeps_the_last_good_spec() {
    let place = Place::new();
    let spec = |title: &str, view: &str| {
        format!("config: {{title: {title}}}\nlayouts: [{{views: [{{type: {view}, text: sesame}}]}}]")
    };
    let server = place.write("spec.yaml", spec("One", "markdown")).serve(&["spec.yaml", "--watch"]).await;
    let once = async |ready: fn(&Value) -> bool| {
        eventually("the reload", async || Some(server.get("api/dashboards/main").await).filter(ready)).await
    };
    place.write("spec.yaml", spec("Two", "markdwon"));
    let broken = once(|state| state["error"].is_string()).await;
    assert_eq!((&broken["board"]["title"], &broken["watched"]), (&json!("One"), &json!(true)));
    assert_has(&broken["error"], "spec.yaml:2:27");
    assert_lacks(&broken["error"], "sesame");
    place.write("spec.yaml", spec("Three", "markdown"));
    assert_eq!(once(|state| state["error"].is_null()).await["board"]["title"], "Three");
}

#[tokio::test]
async fn a_program_brings_its_own_types() {
    let place = Place::new();
    let server = place.start(example("custom_types"), &[&format!("{EXAMPLES}/custom_types.yaml")]).await;
    let shown = tiles(&server, "main", json!({ "rate": 1, "horizon": 2 })).await;
    assert_eq!(shown[0]["text"], "Over 2 years, the interest comes to **3900**.");
    assert_eq!(shown[1]["drawing"]["spec"]["data"]["values"][1]["total"], 3900.0);
}

#[tokio::test]
async fn a_program_builds_on_a_table_or_on_the_specs_pipeline() {
    let place = Place::new();
    let builder =
        candela::Explorer::builder().state_dir(place.path("state")).config(format!("{EXAMPLES}/penguins.yaml"));
    let explorer = builder.build().await.unwrap();
    for start in [explorer.pipeline("penguins").unwrap(), explorer.spec_pipeline("penguins").await.unwrap()] {
        let dream = start.filter(Filter::equals("island", "Dream"));
        assert_eq!(
            dream.transform(Transform::aggregate(Method::Mean, ["species"])).frame().await.unwrap().shape(),
            (2, 6)
        );
    }
}

#[tokio::test]
async fn a_view_says_which_of_its_layouts_filters_passes_over_it() {
    let place = Place::new();
    let spec = "sources: {s: {type: file, files: [staff.csv, sales.csv]}}\nlayouts:\n\
        - {source: s, filters: [{type: widget, field: shop}], \
        views: [{type: table, table: sales}, {type: table, table: staff}]}";
    let server =
        place.write("staff.csv", STAFF).write("sales.csv", SALES).write("spec.yaml", spec).serve(&["spec.yaml"]).await;
    let board = board(&server, "main", &json!({})).await;
    let notes: Vec<&Value> = tiles_of(&board).iter().map(|tile| &tile["notes"]).collect();
    assert_eq!(json!(notes), json!([[], ["The filter Shop does not apply to this view."]]));
}
