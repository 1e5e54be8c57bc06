//! Vega-Lite that a person wrote or edited.

use super::*;

#[tokio::test]
async fn a_charts_own_spec_draws_the_same_rows() {
    let (engine, data) = rows(&format!("SELECT * FROM {SALES}")).await;
    for chart in [
        json!({"mark": "bar", "x": "region", "y": "amount"}),
        json!({"mark": "bar", "x": "region", "color": "channel", "stacked": true, "labels": true}),
        json!({"mark": "line", "x": "year", "y": "amount", "references": [{"at": 2023, "to": 2024, "on_x": true}]}),
        json!({"mark": "histogram", "x": "amount"}),
        json!({"mark": "bar", "form": "waterfall", "x": "region", "y": "amount"}),
    ] {
        let own = engine.draw(&data, &serde_json::from_value(chart.clone()).unwrap()).await.unwrap().spec;
        let again = engine.draw_custom(&data, &own).await.unwrap().spec;
        assert_eq!(again["data"], own["data"], "{chart}");
        assert_eq!(again["layer"], own["layer"], "{chart}");
    }
}

#[tokio::test]
async fn a_faulty_spec_is_refused_by_its_cause() {
    let (engine, data) = rows("SELECT 1 AS a").await;
    for (spec, cause) in [
        (json!({"mark": "barr"}), "no mark \"barr\". Did you mean \"bar\""),
        (json!({"mark": "bar", "encoding": []}), "\"encoding\" must be an object"),
        (json!({"mark": "bar", "encoding": {"x": "a"}}), "The channel \"x\" must be an object"),
        (json!({"mark": "bar", "encoding": {"x": {"field": "a", "type": "number"}}}), "no type \"number\""),
        (json!({"layer": 5}), "\"layer\" must be a list"),
    ] {
        let error = engine.draw_custom(&data, &spec).await.unwrap_err();
        assert!(error.message.contains(cause), "{error}");
    }
}

#[tokio::test]
async fn a_sum_of_averages_is_warned_of() {
    let (engine, data) = rows(&sales("region, year", "avg(amount) AS v")).await;
    let spec = json!({"mark": "bar", "encoding": {"x": {"field": "region"}, "y": {"field": "v", "aggregate": "sum"}}});
    assert!(engine.draw_custom(&data, &spec).await.unwrap().note.unwrap().starts_with("V is an average"));
}

#[tokio::test]
async fn averages_that_vega_lite_stacks_unasked_are_warned_of() {
    let (engine, data) = rows(&sales("region, year", "avg(amount) AS v")).await;
    let encoding = json!({"x": {"field": "region", "type": "nominal"}, "y": {"field": "v", "type": "quantitative"}});
    let mut spec = json!({"mark": "bar", "encoding": encoding});
    assert!(engine.draw_custom(&data, &spec).await.unwrap().note.unwrap().contains("stacks its rows"));
    spec["encoding"]["xOffset"] = json!({"field": "year"});
    assert_eq!(engine.draw_custom(&data, &spec).await.unwrap().note, None);
}
