//! What a description adds to its marks, and the special forms.

use super::*;

const TOTALS: &str = "sum(amount) AS v";

#[tokio::test]
async fn a_measure_of_unlike_size_gets_a_second_axis() {
    let (engine, data) = rows(&sales("year", "sum(amount) * 1000 AS v, count(*) AS n")).await;
    let spec = engine.draw(&data, &Chart::choose(&data, None)).await.unwrap().spec;
    assert_eq!(spec["resolve"]["scale"]["y"], "independent");
    assert_eq!(spec["layer"][1]["encoding"]["y"]["axis"]["orient"], "right");
}

#[tokio::test]
async fn the_average_line_of_stacks_is_that_of_their_totals() {
    let mut chart = json!({"mark": "bar", "x": "region", "y": "v", "color": "channel", "stacked": true});
    chart["references"] = json!([{"at": "mean"}]);
    let spec = draw(&sales("region, channel", TOTALS), chart).await.unwrap().spec;
    assert_eq!(spec["layer"][1]["encoding"]["y"]["datum"], 87.5);
    assert_eq!(spec["layer"][2]["mark"]["text"], "Average: 87.5");
}

#[tokio::test]
async fn a_reference_that_is_no_number_is_refused() {
    let chart = json!({"mark": "bar", "x": "region", "y": "v", "references": [{"at": "soon"}]});
    assert!(draw(&sales("region", TOTALS), chart).await.unwrap_err().message.contains("It needs a number"));
}

#[tokio::test]
async fn a_series_that_the_first_stack_lacks_keeps_its_place() {
    let sql = "SELECT * FROM (VALUES ('a', 'medium', 1), ('a', 'large', 1), \
        ('b', 'small', 1), ('b', 'medium', 1)) t(k, s, v)";
    let spec = draw(sql, json!({"mark": "bar", "x": "k", "y": "v", "color": "s", "stacked": true})).await.unwrap().spec;
    assert_eq!(spec["encoding"]["color"]["sort"], json!(["small", "medium", "large"]));
    assert_eq!(spec["transform"][0]["calculate"], r#"indexof(["small","medium","large"], datum["s"])"#);
}

#[tokio::test]
async fn a_value_keeps_its_colour_under_a_filter() {
    let filter = json!({"column": "channel", "values": ["shop"], "exclude": true});
    let chart = json!({"mark": "bar", "x": "region", "y": "v", "color": "channel", "filters": [filter]});
    let drawing = draw(&sales("region, channel", TOTALS), chart).await.unwrap();
    assert_eq!(column(&drawing, "v"), json!([70.0, 32.0]));
    assert_eq!(drawing.spec["encoding"]["color"]["scale"]["domain"][1], "web");
    assert_eq!(drawing.note.unwrap(), "Filtered: channel is not shop.");
}

#[tokio::test]
async fn a_colour_for_no_series_is_said() {
    let chart = json!({"mark": "bar", "x": "region", "y": "v", "colors": [{"value": "east", "color": "red"}]});
    assert!(
        draw(&sales("region", TOTALS), chart).await.unwrap().note.unwrap().contains("No series is called \"east\"")
    );
}

#[tokio::test]
async fn what_a_chart_cannot_have_is_said() {
    let (_, data) = rows(&sales("region", TOTALS)).await;
    let pie = Chart { references: vec![Reference::at("5")], ..Chart::new(Mark::Arc, Some("region"), Some("v")) };
    let explained = pie.checked_and_explained(&data.columns()).unwrap();
    assert_eq!(explained.left_out.unwrap(), "This kind of chart cannot have reference lines.");
}

#[tokio::test]
async fn several_measures_stack() {
    let layers = json!([{"mark": "bar", "y": "n"}]);
    let chart = json!({"mark": "bar", "x": "region", "y": "v", "layers": layers, "stacked": true});
    let drawing = draw(&sales("region", "sum(amount) AS v, count(*) AS n"), chart).await.unwrap();
    assert_eq!(column(&drawing, "Measure value"), json!([138.0, 5.0, 37.0, 3.0]));
}

#[tokio::test]
async fn a_waterfall_ends_with_its_total() {
    let sql = "SELECT * FROM (VALUES ('Sales', 100), ('Costs', -30)) t(k, v)";
    let drawing = draw(sql, json!({"mark": "bar", "form": "waterfall", "x": "k", "y": "v"})).await.unwrap();
    assert_eq!(column(&drawing, "figure"), json!(["+100", "-30", "70"]));
    assert_eq!(column(&drawing, "start"), json!([0.0, 100.0, 0.0]));
}

#[tokio::test]
async fn a_funnel_gives_each_stage_its_shares() {
    let sql = "SELECT * FROM (VALUES ('Visit', 200), ('Cart', 50), ('Buy', 20)) t(k, v)";
    let drawing = draw(sql, json!({"mark": "bar", "form": "funnel", "x": "k", "y": "v"})).await.unwrap();
    assert_eq!(column(&drawing, "figure")[2], "20 · 10%");
    assert_eq!(column(&drawing, "kept"), json!(["", "25%", "40%"]));
}

#[tokio::test]
async fn a_figure_is_the_latest_period_with_its_change() {
    let chart = json!({"mark": "bar", "form": "figure", "x": "year", "y": "v"});
    let drawing = draw(&sales("year, region", TOTALS), chart).await.unwrap();
    assert_eq!(column(&drawing, "figure"), json!(["50"]));
    assert_eq!(column(&drawing, "change"), json!(["▼ 60.0% vs 2023"]));
}

#[tokio::test]
async fn three_days_get_no_ticks_within_a_day() {
    let sql = "SELECT DATE '2024-03-02' + CAST(n AS INT) AS day, n FROM generate_series(0, 2) n";
    let spec = draw(sql, json!({"mark": "line", "x": "day", "y": "n"})).await.unwrap().spec;
    assert_eq!(spec["encoding"]["x"]["axis"]["tickCount"], 2);
}

#[tokio::test]
async fn no_rows_says_so() {
    let sql = format!("SELECT * FROM {SALES} WHERE amount < 0");
    for mark in ["bar", "line", "arc", "box", "histogram", "heatmap", "scatter"] {
        let drawing = draw(&sql, json!({"mark": mark, "x": "region", "y": "amount", "labels": true})).await.unwrap();
        assert_eq!(drawing.note.unwrap(), "There are no rows to draw.", "{mark}");
    }
}

#[tokio::test]
async fn facets_with_a_second_axis_have_their_own_scales() {
    let layers = json!([{"mark": "line", "y": "n", "second_axis": true}]);
    let chart = json!({"mark": "bar", "x": "year", "y": "v", "facet": "region", "layers": layers});
    let drawing = draw(&sales("year, region", "sum(amount) AS v, count(*) AS n"), chart).await.unwrap();
    assert_eq!(drawing.spec["resolve"]["scale"]["y"], "independent");
    assert!(drawing.note.unwrap().contains("scales of its own"));
}
