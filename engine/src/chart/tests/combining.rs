//! Charts never add or average what does not add up.

use super::*;

const MEANS: &str = "avg(amount) AS v";

#[tokio::test]
async fn averages_get_a_colour_and_a_facet_in_place_of_a_sum() {
    let sql = sales("region, channel, year", MEANS);
    let drawing = draw(&sql, json!({"mark": "bar", "x": "region", "y": "v"})).await.unwrap();
    assert_eq!(column(&drawing, "v"), json!([60.0, 8.0, 15.0, 40.0, 5.0, 30.0, 2.0]));
    assert_eq!(drawing.spec["spec"]["encoding"]["color"]["field"], "channel");
    assert_eq!(drawing.spec["facet"]["field"], "year");
    assert!(drawing.note.unwrap().starts_with("V is an average"));
}

#[tokio::test]
async fn a_link_gets_the_same_marks() {
    let (engine, data) = rows(&sales("region, channel", MEANS)).await;
    let chart = Chart::new(Mark::Bar, Some("region"), Some("v"));
    let for_link = engine.draw_without_details(&data, &chart).await.unwrap().drawing;
    assert_eq!(column(&for_link, "v"), column(&engine.draw(&data, &chart).await.unwrap(), "v"));
}

#[tokio::test]
async fn a_third_key_is_chosen_as_a_facet() {
    let (_, data) = rows(&sales("region, channel, year", MEANS)).await;
    assert!(Chart::choose(&data, Some(Mark::Bar)).facet.is_some());
}

#[tokio::test]
async fn an_average_with_its_count_is_computed_at_the_charts_grain() {
    let sql = sales("region, channel", "avg(amount) AS v, count(amount) AS n");
    let drawing = draw(&sql, json!({"mark": "bar", "x": "region", "y": "v"})).await.unwrap();
    assert_eq!(column(&drawing, "v")[0], 27.6);
}

#[tokio::test]
async fn maxima_give_their_maximum() {
    let drawing =
        draw(&sales("region, year", "max(amount) AS v"), json!({"mark": "bar", "x": "region", "y": "v"})).await;
    assert_eq!(column(&drawing.unwrap(), "v"), json!([60.0, 30.0]));
}

#[tokio::test]
async fn a_line_of_totals_sums_them() {
    let drawing =
        draw(&sales("year, region", "sum(amount) AS v"), json!({"mark": "line", "x": "year", "y": "v"})).await;
    assert_eq!(column(&drawing.unwrap(), "v"), json!([125.0, 50.0]));
}

#[tokio::test]
async fn rows_that_nothing_tells_apart_are_drawn_as_points() {
    let sql = format!("SELECT region, {MEANS} FROM {SALES} GROUP BY region, channel");
    let drawing = draw(&sql, json!({"mark": "bar", "x": "region", "y": "v"})).await.unwrap();
    assert_eq!(drawing.spec["mark"]["type"], "point");
    assert_eq!(column(&drawing, "v").as_array().unwrap().len(), 4);
}

#[tokio::test]
async fn a_figure_of_several_medians_is_refused() {
    let sql = sales("region", "median(amount) AS v");
    let error = draw(&sql, json!({"mark": "bar", "form": "figure", "y": "v"})).await.unwrap_err();
    assert!(error.message.contains("V is a median or percentile"), "{error}");
}

#[tokio::test]
async fn distinct_counts_are_not_stacked() {
    let sql = sales("region, channel", "count(DISTINCT year) AS v");
    let chart = json!({"mark": "bar", "x": "region", "y": "v", "color": "channel", "normalized": true});
    let drawing = draw(&sql, chart).await.unwrap();
    assert_eq!(drawing.spec["encoding"]["y"].get("stack"), Some(&Value::Null));
    assert_eq!(drawing.spec["encoding"]["xOffset"]["field"], "channel");
    assert!(drawing.note.unwrap().contains("not stacked"));
}

#[tokio::test]
async fn shares_stack_within_their_own_group_only() {
    let sql = sales("region, channel", "sum(amount) / sum(sum(amount)) OVER (PARTITION BY region) AS v");
    let stacked = |x: &str, color: &str| json!({"mark": "bar", "x": x, "y": "v", "color": color, "stacked": true});
    assert_eq!(draw(&sql, stacked("region", "channel")).await.unwrap().note, None);
    assert!(draw(&sql, stacked("channel", "region")).await.unwrap().note.unwrap().contains("not stacked"));
}

#[tokio::test]
async fn a_pie_of_averages_becomes_bars() {
    let drawing = draw(&sales("region", MEANS), json!({"mark": "arc", "x": "region", "y": "v"})).await.unwrap();
    assert_eq!(drawing.spec["mark"]["type"], "bar");
}

#[tokio::test]
async fn a_pie_of_many_slices_keeps_its_whole() {
    let drawing = draw(MANY, json!({"mark": "arc", "x": "k"})).await.unwrap();
    let counts = column(&drawing, "Row count");
    assert_eq!(counts.as_array().unwrap().iter().filter_map(Value::as_i64).sum::<i64>(), 20000);
    assert_eq!(column(&drawing, "k")[9], "91 others");
}

#[tokio::test]
async fn a_long_line_of_ratios_keeps_real_points() {
    let sql = "SELECT n, 1.0 / (1 + n % 4 + n * 0) AS v FROM generate_series(1, 20000) n";
    let drawing = draw(sql, json!({"mark": "line", "x": "n", "y": "v"})).await.unwrap();
    let values = column(&drawing, "v");
    let is_real = |value: &Value| [1.0, 0.5, 1.0 / 3.0, 0.25].contains(&value.as_f64().unwrap());
    assert!(values.as_array().unwrap().len() <= 2000 && values.as_array().unwrap().iter().all(is_real));
}

#[tokio::test]
async fn averages_get_no_line_for_their_average() {
    let chart = json!({"mark": "bar", "x": "region", "y": "v", "references": [{"at": "mean"}]});
    let drawing = draw(&sales("region", MEANS), chart).await.unwrap();
    assert_eq!(drawing.spec.get("layer"), None);
    assert!(drawing.note.unwrap().contains("would mislead"));
}
