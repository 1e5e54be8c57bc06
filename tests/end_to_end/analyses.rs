//! Why, what next and a first look, on the example shop.

use crate::harness::*;
use serde_json::{Value, json};

fn text_of(seen: &Seen) -> String {
    seen.last("text")["text"].as_str().unwrap().into()
}

fn messages_of(seen: &Seen) -> Vec<String> {
    let actions = seen.last("text")["actions"].as_array().unwrap().iter();
    actions.map(|action| action["message"].as_str().unwrap().into()).collect()
}

async fn drawing(chat: &Chat<'_>, seen: &Seen) -> Value {
    chat.get(&format!("/items/{}/chart", seen.last("chart")["id"])).await["spec"].clone()
}

#[tokio::test]
async fn a_drop_is_traced_to_a_pair_of_values_in_two_tables() {
    let place = Place::new();
    let server = place.serve(&[EXAMPLE_SHOP]).await;
    let chat = server.chat().await;
    let seen = chat.ask("Why did revenue drop in September 2024?").await;
    assert_has_all(text_of(&seen), &["fell by **6,744.45 (17.9%)**", "country Germany, channel web"]);
    assert_lacks(seen.last("text"), r#""supported":false"#);
    let bars = drawing(&chat, &seen).await["data"]["values"].clone();
    let labels: Vec<&Value> = bars.as_array().unwrap().iter().map(|bar| &bar["label"]).collect();
    assert_eq!(labels, ["August 2024", "country Germany, channel web", "everything else", "September 2024"]);
}

#[tokio::test]
async fn a_rise_in_an_average_is_traced_to_a_rate() {
    let place = Place::new();
    let server = place.serve(&[EXAMPLE_SHOP]).await;
    let seen = server.chat().await.ask("Why did average revenue rise in 2024?").await;
    assert_has_all(text_of(&seen), &["category Furniture", "its own figure"]);
    assert_lacks(seen.last("text"), r#""supported":false"#);
}

#[tokio::test]
async fn two_groups_are_not_explained_by_who_is_in_them() {
    let place = Place::new();
    let server = place.serve(&[EXAMPLE_SHOP]).await;
    let seen = server.chat().await.ask("Why is revenue higher in Germany than France?").await;
    assert_has(text_of(&seen), "higher for Germany");
    assert_lacks(text_of(&seen), "**customer");
}

#[tokio::test]
async fn a_change_in_an_earlier_result_keeps_that_results_conditions() {
    let place = Place::new();
    let server = place.serve(&[EXAMPLE_SHOP]).await;
    let chat = server.chat().await;
    let series = chat.ask("monthly number of orders in Germany").await;
    chat.ask("total quantity").await;
    let name = series.last("result")["name"].as_str().unwrap();
    let seen = chat.ask(&format!("Explain the change in September 2024 in {name}")).await;
    assert_has_all(text_of(&seen), &["The number of orders fell", "**channel web**"]);
}

#[tokio::test]
async fn a_period_with_no_rows_is_not_explained() {
    let place = Place::new();
    let server = place.serve(&[EXAMPLE_SHOP]).await;
    let seen = server.chat().await.ask("Why did revenue drop in May 2031?").await;
    assert_has(seen.last("error"), "There are no rows for April 2031");
}

#[tokio::test]
async fn a_model_can_plan_it_and_under_schema_only_is_not_told_the_causes() {
    let model = Model::start().await;
    let step = json!({ "agent": "ExplainChange", "instruction": "total revenue in September 2024 vs August 2024" });
    let chat_step = json!({ "agent": "Chat", "instruction": "Reply" });
    model.on("plan", [json!({ "steps": [step] }).to_string(), json!({ "steps": [chat_step] }).to_string()].map(say));
    model.on("chat", [say("Yes.")]);
    let place = Place::new().with_model(&model);
    let server = place.serve(&[EXAMPLE_SHOP, "--schema-only"]).await;
    let chat = server.chat().await;
    assert_has(text_of(&chat.ask("What happened in September?").await), "Germany");
    chat.ask("Are you sure?").await;
    assert_has(model.last_prompt("plan"), "contribution");
    assert_lacks(model.last_prompt("plan"), "Germany");
}

#[tokio::test]
async fn the_model_is_told_of_the_statistics_only_when_the_question_calls_for_them() {
    let model = Model::start().await;
    let plan = json!({ "steps": [{ "agent": "TableList", "instruction": "List" }] }).to_string();
    model.on("plan", [say(plan.clone()), say(plan)]);
    let place = Place::new().with_model(&model);
    let server = place.serve(&[PENGUINS]).await;
    server.chat().await.ask("Average mass by island").await;
    assert_lacks(model.last_prompt("plan"), "t_test(x, group)");
    server.chat().await.ask("Are males significantly heavier?").await;
    assert_has(model.last_prompt("plan"), "t_test(x, group)");
}

#[tokio::test]
async fn a_forecast_is_drawn_with_its_history_and_its_band() {
    let place = Place::new();
    let server = place.serve(&[EXAMPLE_SHOP]).await;
    let chat = server.chat().await;
    let seen = chat.ask("Forecast revenue for the next 3 months").await;
    assert_eq!(seen.last("result")["rows"], 36 + 3);
    assert_has_all(text_of(&seen), &["Mar 2025", "season of 12 months"]);
    let layers = drawing(&chat, &seen).await["layer"].clone();
    let fields: Vec<&Value> = layers.as_array().unwrap().iter().map(|layer| &layer["encoding"]["y"]["field"]).collect();
    assert_eq!(fields, ["low", "total_revenue", "forecast"]);
}

#[tokio::test]
async fn the_day_of_the_promotion_is_unusual() {
    let place = Place::new();
    let server = place.serve(&[EXAMPLE_SHOP]).await;
    let chat = server.chat().await;
    assert_eq!(chat.ask_for_rows("Were there any unusual days in the number of orders?").await[0][0], "2023-03-14");
}

#[tokio::test]
async fn a_test_is_explained_with_its_effect_and_its_rows() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let seen = server.chat().await.ask("Is body mass significantly different between male and female?").await;
    assert_has_all(text_of(&seen), &["female minus that for male is **-683.41**", "large effect", "333 rows"]);
    assert_lacks(seen.last("text"), r#""supported":false"#);
}

#[tokio::test]
async fn an_overview_finds_the_problems_and_each_of_its_questions_works() {
    let place = Place::new();
    let mut csv = String::from("day,country,amount\n");
    for row in 0..90 {
        csv += &format!(
            "2024-{:02}-{:02},{},{}\n",
            1 + row / 9,
            1 + row % 9,
            ["Spain", "Italy", "Norway"][row % 3],
            10 + row
        );
    }
    place.write("sales.csv", csv + "2024-10-28,spain ,5000\n2024-10-29,Norwya,\n2024-10-29,Norwya,\n");
    let server = place.serve(&["sales.csv"]).await;
    let chat = server.chat().await;
    let seen = chat.ask("Summarize this data").await;
    let problems = ["missing in amount (2)", "1 row repeats", "such as 5,000", "\"Norway\" and \"Norwya\"", "\"spain"];
    assert_has_all(text_of(&seen), &["93 rows", "2024-01-01 to 2024-10-29"]);
    assert_has_all(text_of(&seen), &problems);
    assert!(messages_of(&seen).len() >= 6, "{:?}", messages_of(&seen));
    for question in messages_of(&seen) {
        assert_eq!(chat.ask(&question).await.status, "answered", "{question}");
    }
}

#[tokio::test]
async fn the_first_suggestions_are_about_the_main_table_and_work() {
    let place = Place::new();
    let server = place.serve(&[EXAMPLE_SHOP]).await;
    let chat = server.chat().await;
    let suggestions = chat.get("/tables").await["suggestions"].clone();
    assert_has_all(&suggestions, &["Summarize orders", "Top 5 customers by total revenue"]);
    for question in suggestions.as_array().unwrap() {
        assert_eq!(chat.ask(question.as_str().unwrap()).await.status, "answered", "{question}");
    }
}

#[tokio::test]
async fn one_click_changes_an_assumed_aggregate() {
    let place = Place::new();
    let server = place.serve(&[EXAMPLE_SHOP]).await;
    let chat = server.chat().await;
    let seen = chat.ask("Revenue by channel").await;
    assert_has(&seen.last("result")["notes"], "revenue is added up");
    let other = chat.ask(&messages_of(&seen)[0]).await;
    assert_has(&other.last("result")["sql"], "AVG(revenue)");
}

#[tokio::test]
async fn a_decline_offers_the_question_with_its_spelling_mended() {
    let place = Place::new();
    let server = place.serve(&[EXAMPLE_SHOP]).await;
    let seen = server.chat().await.ask("Total revenue by contry in 2023?").await;
    assert_eq!(messages_of(&seen)[0], "Total revenue by country in 2023?");
}

#[tokio::test]
async fn two_measures_are_both_drawn_and_explained() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    let seen = chat.ask("min and max body mass by species").await;
    assert_has_all(text_of(&seen), &["minimum body mass", "maximum body mass"]);
    assert_has(&drawing(&chat, &seen).await["layer"][1]["encoding"]["xOffset"], "Maximum");
}

#[tokio::test]
async fn taught_metrics_and_terms_are_understood() {
    let place = Place::new();
    let server = place.serve(&[EXAMPLE_SHOP]).await;
    let taught = [
        ("metric", "unit takings", "sum(revenue) / sum(quantity)"),
        ("term", "big order", "revenue > 400"),
        ("term", "Latin", "Italy or Spain"),
    ];
    for (kind, name, text) in taught {
        server.call("POST api/knowledge", json!({ "kind": kind, "name": name, "text": text })).await;
    }
    let chat = server.chat().await;
    let sql = "SELECT channel, sum(revenue) / sum(quantity) FROM orders JOIN customers ON customer_id = customers.id \
        WHERE revenue > 400 AND country IN ('Italy', 'Spain') GROUP BY 1 ORDER BY 1";
    assert_eq!(chat.ask_for_rows("unit takings by channel for Latin big orders").await, chat.ask_for_rows(sql).await);
}
