//! Charts from their description to the spec.

mod additions;
mod combining;
mod hand_written;

use super::*;
use crate::Catalog;
use serde_json::json;

async fn rows(sql: &str) -> (Engine, Data) {
    let engine = Engine::scratch().0;
    let data = engine.query(&Catalog::default(), sql).await.unwrap().data;
    (engine, data)
}

async fn draw(sql: &str, chart: Value) -> Result<Drawing> {
    let (engine, data) = rows(sql).await;
    engine.draw(&data, &serde_json::from_value(chart).unwrap()).await
}

/// One column of a drawing's rows.
fn column(drawing: &Drawing, name: &str) -> Value {
    drawing.spec["data"]["values"].as_array().unwrap().iter().map(|row| row[name].clone()).collect()
}

const SALES: &str = "(VALUES \
    ('north', 'web', 2023, 10.0), ('north', 'web', 2023, 20.0), ('north', 'shop', 2023, 60.0), \
    ('south', 'web', 2023, 30.0), ('south', 'shop', 2023, 5.0), ('north', 'web', 2024, 40.0), \
    ('north', 'shop', 2024, 8.0), ('south', 'web', 2024, 2.0)) sales(region, channel, year, amount)";

/// The measures for each of the keys, in the keys' order.
fn sales(keys: &str, measures: &str) -> String {
    format!("SELECT {keys}, {measures} FROM {SALES} GROUP BY {keys} ORDER BY {keys}")
}

const MANY: &str = "SELECT n, n % 7 AS v, 'k' || (n % 100) AS k, 'g' || (n % 2) AS g FROM generate_series(1, 20000) n";

#[tokio::test]
async fn a_large_result_is_reduced_and_says_so() {
    for (chart, points, note) in [
        (json!({"mark": "scatter", "x": "n", "y": "v"}), 5000, "sample of 5,000 of the 20,000 rows"),
        (json!({"mark": "line", "x": "n", "y": "v"}), 1000, "average"),
        (json!({"mark": "bar", "x": "k", "y": "v"}), 60, "60 largest of the 100"),
        (json!({"mark": "arc", "x": "g", "y": "v"}), 2, "sum"),
        (json!({"mark": "box", "x": "g", "y": "v"}), 2, "whiskers"),
        (json!({"mark": "heatmap", "x": "g", "y": "v", "color": "n"}), 14, "average"),
        (json!({"mark": "histogram", "x": "v"}), 7, "All 20,000 rows"),
    ] {
        let drawing = draw(MANY, chart.clone()).await.unwrap();
        assert_eq!(drawing.spec["data"]["values"].as_array().unwrap().len(), points, "{chart}");
        assert!(drawing.note.unwrap().contains(note), "{chart}");
    }
}

#[tokio::test]
async fn a_histogram_counts_every_row() {
    let spec = draw(MANY, json!({"mark": "histogram", "x": "n"})).await.unwrap().spec;
    let bins = spec["data"]["values"].as_array().unwrap();
    let total: i64 = bins.iter().map(|bin| bin["Row count"].as_i64().unwrap()).sum();
    assert_eq!(total, 20000);
}

const AWKWARD: &str = "SELECT 2022 AS year, TIMESTAMP '2024-01-01 00:00:00' AS at, 0 AS \"a.b[0]\"";

#[tokio::test]
async fn names_years_and_zeros_are_safe_for_vega() {
    let line = draw(AWKWARD, json!({"mark": "line", "x": "YEAR", "y": "a.b[0]", "log_y": true})).await.unwrap();
    assert_eq!(line.spec["encoding"]["y"]["field"], "a\\.b\\[0\\]");
    assert_eq!(line.spec["encoding"]["x"]["axis"]["format"], "d");
    assert!(line.note.unwrap().contains("not logarithmic"));
}

#[tokio::test]
async fn times_are_drawn_in_utc() {
    let spec = draw(AWKWARD, json!({"mark": "line", "x": "at", "y": "year"})).await.unwrap().spec;
    assert_eq!(spec["encoding"]["x"]["scale"]["type"], "utc");
    assert_eq!(spec["data"]["values"][0]["at"], "2024-01-01T00:00:00Z");
}

#[tokio::test]
async fn a_misspelled_column_gets_a_suggestion() {
    let error = draw(AWKWARD, json!({"mark": "bar", "x": "yaer"})).await.unwrap_err();
    assert!(error.message.contains("Did you mean \"year\""));
}

#[test]
fn the_schema_that_a_model_fills_has_no_doc_comments() {
    let mut schema = schemars::schema_for!(Chart).to_value();
    // Tables share these, and the agent strips them.
    for shared in ["ColumnFormat", "FormatStyle", "Grain"] {
        schema["$defs"][shared].take();
    }
    assert!(!schema.to_string().contains("description"), "{schema}");
    assert_eq!(schema["$defs"]["Sort"], json!({"type": "string", "enum": ["ascending", "descending"]}));
}

#[tokio::test]
async fn any_result_gets_a_chart() {
    for (columns, mark) in [
        ("'k' || n AS k, n * 1.5 AS v", Mark::Bar),
        ("DATE '2024-01-01' + CAST(n AS INT) AS d, n AS v", Mark::Line),
        ("n * 1.5 AS a, n * 2.5 AS b", Mark::Scatter),
        ("n * 1.5 AS a", Mark::Histogram),
        ("'k' || (n % 2) AS k, n * 1.5 AS v", Mark::Box),
        ("'k' AS k, 'j' AS k", Mark::Bar),
    ] {
        let (engine, data) = rows(&format!("SELECT {columns} FROM generate_series(1, 9) n")).await;
        let chart = Chart::choose(&data, None);
        assert_eq!(chart.mark, mark, "{columns}");
        assert!(!engine.draw(&data, &chart).await.unwrap().spec["data"]["values"].as_array().unwrap().is_empty());
    }
}

#[tokio::test]
async fn a_persons_spec_loads_nothing() {
    let (engine, data) = rows("SELECT 1 AS a").await;
    let encoding = json!({"href": {"field": "a"}, "x": {"field": "A"}});
    let spec = json!({"usermeta": {}, "layer": [{"data": {"url": "x"}, "mark": "bar", "encoding": encoding}]});
    let drawn = engine.draw_custom(&data, &spec).await.unwrap().spec;
    assert_eq!(drawn["layer"], json!([{"mark": "bar", "encoding": {"x": {"field": "a"}}}]));
    assert_eq!(drawn.get("usermeta"), None);
}
