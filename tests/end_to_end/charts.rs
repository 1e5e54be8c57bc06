//! Charts in a conversation: what they may add up, their look in words, and what a mark offers.

use crate::harness::*;
use serde_json::{Value, json};

fn chart_route(seen: &Seen) -> String {
    format!("/items/{}/chart", seen.last("chart")["id"])
}

fn heaviest(drawing: &Value, column: &str) -> f64 {
    let rows = drawing["spec"]["data"]["values"].as_array().unwrap();
    rows.iter().filter_map(|row| row[column].as_f64()).fold(0.0, f64::max)
}

#[tokio::test]
async fn averages_by_three_keys_are_not_added_after_a_restart_either() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    let seen = chat.ask("bar chart of average body mass by species, sex and year").await;
    let measure = seen.last("chart")["chart"]["y"].as_str().unwrap().to_string();
    let plain_bars = json!({ "chart": { "mark": "bar", "x": "species", "y": measure } });
    chat.call(&format!("PUT {}", chart_route(&seen)), plain_bars).await;
    let id = chat.id.clone();
    crate::dashboards::stop(server).await;
    let server = place.serve(&[PENGUINS]).await;
    let drawing = server.open(&id).get(&chart_route(&seen)).await;
    assert!((5000.0..6000.0).contains(&heaviest(&drawing, &measure)), "{drawing}");
    assert_has(&drawing["note"], "is an average");
}

#[tokio::test]
async fn a_pinned_chart_adds_no_averages_for_its_owner_or_by_link() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    let seen = chat.ask("SELECT species, year, avg(body_mass_g) AS m FROM penguins GROUP BY 1, 2").await;
    let bars = json!({ "chart": { "mark": "bar", "x": "species", "y": "m" } });
    chat.call(&format!("PUT /items/{}/chart", seen.last("result")["id"]), bars).await;
    let pinned = chat.call(&format!("POST /items/{}/pin", chat.seen(1).await.last("chart")["id"]), json!({})).await;
    let id = pinned["id"].as_str().unwrap();
    for id in [id.to_string(), crate::dashboards::share(&server, id).await] {
        let tile = server.get(&format!("api/dashboards/{id}/views/0-0")).await;
        assert!((5000.0..6000.0).contains(&heaviest(&tile["drawing"], "m")), "{tile}");
    }
}

#[tokio::test]
async fn a_question_may_say_how_its_chart_looks() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let seen = server.chat().await.ask("100% stacked bar chart of count by island and species with labels").await;
    let chart = &seen.last("chart")["chart"];
    assert_eq!([&chart["normalized"], &chart["labels"]], [true, true]);
}

#[tokio::test]
async fn a_line_at_the_average_changes_neither_the_measure_nor_the_mark() {
    let place = Place::new();
    let server = place.serve(&[EXAMPLE_SHOP]).await;
    let seen = server.chat().await.ask("bar chart of revenue by country with a line at the average").await;
    let chart = &seen.last("chart")["chart"];
    assert_eq!([&chart["mark"], &chart["y"], &chart["references"][0]["at"]], ["bar", "total_revenue", "average"]);
}

#[tokio::test]
async fn a_bin_of_a_histogram_offers_whole_rows() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    let route = format!("POST /items/{}/mark", chat.ask("histogram of body mass").await.last("chart")["id"]);
    let offers = chat.call(&route, json!({ "values": { "body_mass_g": "6000" }, "up_to": 6200 })).await;
    let seen = chat.ask(offers["rows"].as_str().unwrap()).await;
    assert_eq!(seen.last("result")["rows"], 3);
    assert_has(&seen.last("result")["columns"], "island");
}

#[tokio::test]
async fn words_add_a_reference_line_without_a_model() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    chat.ask("Plot average body mass by species").await;
    let seen = chat.ask("add a target line at 4,000").await;
    assert_has(chat.get(&chart_route(&seen)).await, "Target: 4,000");
}

#[tokio::test]
async fn what_the_model_cannot_draw_is_said_under_the_chart() {
    let model = Model::start().await;
    model.on("plan", [plan(&["SQL", "VegaLite"], "SELECT species, count(*) AS n FROM penguins GROUP BY 1")]);
    let references = json!([{ "at": 50 }]);
    let pie = json!({ "mark": "arc", "x": "species", "y": "n", "references": references, "left_out": "It is not 3D." });
    model.on("chart", [say(pie)]);
    let place = Place::new().with_model(&model);
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    let seen = chat.ask("A 3D pie of the species, with a line at 50").await;
    let note = chat.get(&chart_route(&seen)).await["note"].clone();
    assert_eq!(note, "It is not 3D. This kind of chart cannot have reference lines.");
}

#[tokio::test]
async fn a_charts_own_spec_leaves_it_a_description() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    let route = chart_route(&chat.ask("histogram of body mass").await);
    let before = chat.get(&route).await;
    chat.call(&format!("PUT {route}"), json!({ "spec": before["spec"] })).await;
    assert_eq!(chat.get(&route).await, before);
}

async fn offers_for_adelie(chat: &Chat<'_>) -> Value {
    let seen = chat.ask("Plot average body mass by species in 2008").await;
    let route = format!("POST /items/{}/mark", seen.last("chart")["id"]);
    chat.call(&route, json!({ "values": { "species": "Adelie" } })).await
}

#[tokio::test]
async fn a_mark_offers_the_rows_that_it_was_computed_from() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    let offers = offers_for_adelie(&chat).await;
    assert_eq!(chat.ask(offers["rows"].as_str().unwrap()).await.last("result")["rows"], 50);
}

#[tokio::test]
async fn a_mark_is_broken_down_by_its_own_measure() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    let offers = offers_for_adelie(&chat).await;
    let seen = chat.ask(offers["breakdowns"]["island"].as_str().unwrap()).await;
    let page = chat.get(&format!("/results/{}", seen.result_id())).await;
    assert_eq!(page["rows"][0], json!(["Torgersen", "3856.25"]));
}

#[tokio::test]
async fn a_marks_rows_are_those_that_the_charts_filter_keeps() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    let route = chart_route(&chat.ask("bar chart of count by species and island").await);
    for (exclude, count) in [(false, 56), (true, 96)] {
        let filters = json!([{ "column": "island", "values": ["Dream"], "exclude": exclude }]);
        let chart = json!({ "mark": "bar", "x": "species", "filters": filters });
        chat.call(&format!("PUT {route}"), json!({ "chart": chart })).await;
        let mark_route = format!("POST {}", route.replace("chart", "mark"));
        let offers = chat.call(&mark_route, json!({ "values": { "species": "Adelie" } })).await;
        assert_eq!(chat.ask(offers["rows"].as_str().unwrap()).await.last("result")["rows"], count);
    }
}

#[tokio::test]
async fn a_form_that_cannot_be_drawn_leaves_the_chart_and_says_why() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    chat.ask("bar chart of average body mass by species and sex").await;
    let drawing = chat.get(&chart_route(&chat.ask("funnel").await)).await;
    assert_has(&drawing["spec"]["description"], "Bar chart");
    assert_has(&drawing["note"], "cannot be combined");
}

#[tokio::test]
async fn the_model_gets_all_fields_when_it_asks_for_them() {
    let model = Model::start().await;
    model.on("plan", [plan(&["SQL", "VegaLite"], "SELECT species, count(*) AS n FROM penguins GROUP BY 1")]);
    let short = json!({ "mark": "bar", "x": "species", "y": "n", "needs_more_fields": true });
    model.on("chart", [say(short), say(json!({ "mark": "bar", "x": "species", "y": "n", "form": "funnel" }))]);
    let place = Place::new().with_model(&model);
    let server = place.serve(&[PENGUINS]).await;
    let answer = server.chat().await.ask("Die Arten als Trichter").await;
    assert_eq!(answer.last("chart")["chart"]["form"], "funnel");
    let offers_forms = |asked: &Asked| asked.body["response_format"].to_string().contains("funnel");
    assert_eq!(model.asked("chart").iter().map(offers_forms).collect::<Vec<_>>(), [false, true]);
}
