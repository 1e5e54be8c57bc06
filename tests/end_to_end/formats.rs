//! Column formats: who chooses them, and where they hold.

use crate::harness::*;
use serde_json::{Value, json};

const SALES: &str = "SELECT date_trunc('month', day::date) AS month, sum(amount::float) AS sales \
    FROM (VALUES ('2017-01-05', 53781.1), ('2017-01-09', 0.2), ('2017-02-01', 12)) t(day, amount) \
    GROUP BY 1 ORDER BY 1";

fn dollars() -> Value {
    json!({ "style": "currency", "symbol": "$" })
}

fn format_route(seen: &Seen) -> String {
    format!("PUT /items/{}/format", seen.last("result")["id"])
}

async fn ask_in_dollars(chat: &Chat<'_>) -> Seen {
    let seen = chat.ask(SALES).await;
    chat.call(&format_route(&seen), json!({ "column": 1, "format": dollars() })).await;
    seen
}

async fn sales_format(chat: &Chat<'_>, seen: &Seen) -> Value {
    let result = chat.seen(seen.turn).await.result_id().to_string();
    let page = chat.get(&format!("/results/{result}?limit=1")).await;
    let columns = page["columns"].as_array().unwrap();
    columns.iter().find(|column| column["name"] == "sales").unwrap()["format"].clone()
}

async fn export(chat: &Chat<'_>, format: &str) -> String {
    String::from_utf8(chat.server.download(&format!("{}/export?format={format}", chat.path)).await).unwrap()
}

#[tokio::test]
async fn a_chosen_format_outlasts_a_restart() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    let seen = ask_in_dollars(&chat).await;
    let id = chat.id.clone();
    drop(server);
    let server = place.serve(&[]).await;
    let format = sales_format(&server.open(&id), &seen).await;
    assert_eq!(format, json!({ "style": "currency", "symbol": "$", "decimals": 2 }));
}

#[tokio::test]
async fn a_chosen_format_follows_its_column_through_an_edit_of_the_query() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    let seen = ask_in_dollars(&chat).await;
    let edit = format!("PUT /items/{}/sql", seen.last("result")["id"]);
    chat.call(&edit, json!({ "sql": "SELECT 1200 AS sales" })).await;
    assert_eq!(sales_format(&chat, &seen).await, json!({ "style": "currency", "symbol": "$", "decimals": 0 }));
}

#[tokio::test]
async fn a_choice_can_be_taken_back() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    let seen = ask_in_dollars(&chat).await;
    chat.call(&format_route(&seen), json!({ "column": 1, "format": null })).await;
    assert_eq!(sales_format(&chat, &seen).await, json!({ "style": "number", "decimals": 2 }));
}

#[tokio::test]
async fn a_format_that_does_not_fit_is_refused_with_the_reason() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    let seen = chat.ask(SALES).await;
    for (column, format, reason) in [
        (0, dollars(), "holds dates"),
        (1, json!({ "style": "currency" }), "needs its sign"),
        (1, json!({ "decimals": 99 }), "at most 12"),
        (2, dollars(), "no column number 2"),
    ] {
        let edit = json!({ "column": column, "format": format });
        let (status, problem) = chat.try_call(&format_route(&seen), edit).await;
        assert_eq!(status, 422);
        assert_has(&problem["error"], reason);
    }
}

#[tokio::test]
async fn documents_have_the_formats_and_files_every_digit() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    let seen = ask_in_dollars(&chat).await;
    assert_has(export(&chat, "markdown").await, "| --- | ---: |\n| Jan 2017 | $53,781.30 |");
    assert_has(export(&chat, "html").await, "<td title=\"53781.299999999996\">$53,781.30</td>");
    let csv = server.download(&format!("{}/results/{}/export?format=csv", chat.path, seen.result_id())).await;
    assert_has(String::from_utf8(csv).unwrap(), ",53781.299999999996\n");
}

#[tokio::test]
async fn a_pipe_gets_every_digit() {
    assert_has(Place::new().run(&["sql", SALES]).await.stdout, " 53781.299999999996 ");
}

#[tokio::test]
async fn sentences_have_the_formats_and_their_figures_are_supported() {
    let place = Place::new();
    place.write("fees.csv", "day,fee\n2017-01-05,\"$1,200.50\"\n2017-02-01,$12.00\n2017-03-09,$99.00\n");
    let server = place.serve(&["fees.csv"]).await;
    let seen = server.chat().await.ask("total fee by month").await;
    let text = seen.last("text");
    assert_has(&text["text"], "**Jan 2017** ($1,200.50)");
    assert_has(&text["figures"], "\"supported\":true");
    assert_lacks(&text["figures"], "\"supported\":false");
}

/// Asks a question that the model answers with this query and these formats.
async fn planned(sql: &str, formats: Value, words: &str) -> (Model, Place, Server) {
    let model = Model::start().await;
    let steps = json!([{ "agent": "SQL", "sql": sql, "formats": formats }, { "agent": "Analyst" }]);
    model.on("plan", [say(json!({ "steps": steps }))]);
    model.on("text", [say(words)]);
    let place = Place::new().with_model(&model);
    let server = place.serve(&[PENGUINS]).await;
    (model, place, server)
}

#[tokio::test]
async fn the_model_chooses_a_format_and_is_told_it_when_it_explains() {
    let formats = json!([{ "column": "Sales", "style": "currency", "symbol": "€", "decimals": 0 }]);
    let (model, _place, server) = planned(SALES, formats, "January made €53,781.").await;
    let chat = server.chat().await;
    let seen = chat.ask("Sales by month, in whole euros").await;
    assert_eq!(sales_format(&chat, &seen).await, json!({ "style": "currency", "symbol": "€", "decimals": 0 }));
    assert_has(model.last_prompt("plan"), "Never guess a currency");
    assert_has(model.last_prompt("text"), "sales (number) shown like €N");
}

#[tokio::test]
async fn a_faulty_format_from_the_model_is_said_and_costs_no_answer() {
    let formats = json!([{ "column": "sales", "style": "roman" }, "dollars"]);
    let (_model, _place, server) = planned(SALES, formats, "January leads.").await;
    let seen = server.chat().await.ask("Sales by month, in Roman numerals").await;
    assert_eq!(seen.status, "answered");
    assert_has(&seen.last("result")["notes"][0], "A format was left out. \\\"roman\\\" is no style");
}

#[tokio::test]
async fn a_fraction_above_one_supports_its_percentage() {
    let formats = json!([{ "column": "growth", "style": "fraction" }]);
    let (_model, _place, server) = planned("SELECT 1.537 AS growth", formats, "It grew by 153.7%.").await;
    let seen = server.chat().await.ask("How much did it grow?").await;
    assert_eq!(seen.last("text")["figures"][0]["supported"], true);
}

#[tokio::test]
async fn a_repaired_query_keeps_the_formats_of_its_plan() {
    let formats = json!([{ "column": "sales", "style": "currency", "symbol": "$" }]);
    let (model, _place, server) = planned("SELECT nonsense FROM penguins", formats, "January leads.").await;
    model.on("sql", [say(json!({ "sql": SALES }))]);
    let chat = server.chat().await;
    let seen = chat.ask("Sales by month, in dollars").await;
    assert_eq!(sales_format(&chat, &seen).await["symbol"], "$");
}

/// The currency of `sales` in a query that follows one whose `sales` was put in dollars.
async fn symbol_after_dollars(later_sql: &str) -> Value {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    let seen = chat.ask("SELECT species, sum(body_mass_g) AS sales FROM penguins GROUP BY 1").await;
    chat.call(&format_route(&seen), json!({ "column": 1, "format": dollars() })).await;
    sales_format(&chat, &chat.ask(later_sql).await).await["symbol"].clone()
}

#[tokio::test]
async fn a_choice_goes_on_to_the_same_figure_in_the_next_answer() {
    assert_eq!(symbol_after_dollars("SELECT SUM(body_mass_g) AS sales FROM penguins WHERE year = 2008").await, "$");
}

#[tokio::test]
async fn a_choice_does_not_go_on_to_another_figure_of_the_same_name() {
    assert_eq!(symbol_after_dollars("SELECT sum(body_mass_g) * 0.9 AS sales FROM penguins").await, Value::Null);
}

#[tokio::test]
async fn a_change_is_explained_in_its_measures_currency() {
    let place = Place::new();
    place.write("fees.csv", "day,kind,fee\n2017-01-05,a,$1200.50\n2017-01-31,b,$10\n2017-02-28,a,$200.00\n");
    let server = place.serve(&["fees.csv"]).await;
    let seen = server.chat().await.ask("Why did total fee drop in February 2017?").await;
    assert_has(&seen.last("text")["text"], "fell by **$1,010.50");
    assert_lacks(&seen.last("text")["figures"], "\"supported\":false");
}

async fn first_view(server: &Server, dashboard: &str) -> (u16, Value) {
    let board = server.get(&format!("api/dashboards/{dashboard}")).await;
    let tile = board["board"]["sections"][0]["cards"][0]["rows"][0][0]["id"].as_str().unwrap();
    server.try_call(&format!("GET api/dashboards/{dashboard}/views/{tile}"), Value::Null).await
}

#[tokio::test]
async fn a_pin_keeps_a_chosen_format_and_what_its_query_says() {
    let place = Place::new();
    let server = place.serve(&[WEATHER]).await;
    let chat = server.chat().await;
    let sql = "SELECT date_trunc('quarter', date) AS period, sum(wind) AS sales FROM seattle_weather GROUP BY 1";
    let seen = chat.ask(sql).await;
    chat.call(&format_route(&seen), json!({ "column": 1, "format": dollars() })).await;
    let pinned = chat.call(&format!("POST /items/{}/pin", seen.last("result")["id"]), json!({})).await;
    let (_, view) = first_view(&server, pinned["id"].as_str().unwrap()).await;
    assert_eq!(view["page"]["columns"][0]["format"]["grain"], "quarter", "{view}");
    assert_eq!(view["page"]["columns"][1]["format"]["symbol"], "$");
}

async fn view_of_spec(view: &str) -> (u16, Value) {
    let place = Place::new();
    place.write("fees.csv", "kind,fee\na,1200.5\n");
    let sources = "sources:\n  fees: {type: file, tables: [fees.csv]}";
    place.write("fees.yaml", format!("{sources}\nlayouts:\n  - title: Fees\n    source: fees\n    views: [{view}]\n"));
    let server = place.serve(&["fees.yaml"]).await;
    let dashboards = server.get("api/dashboards").await;
    first_view(&server, dashboards[0]["id"].as_str().unwrap()).await
}

#[tokio::test]
async fn a_spec_chooses_the_format_of_a_figure() {
    let (_, view) = view_of_spec("{type: indicator, field: fee, formats: {fee: {style: currency, symbol: €}}}").await;
    assert_eq!(view["value"], "€1,200.50");
}

#[tokio::test]
async fn a_format_in_a_spec_that_does_not_fit_says_why() {
    let (_, view) = view_of_spec("{type: table, formats: {kind: {style: percent}}}").await;
    assert_has(&view["error"], "holds text");
}

const LEDGER: &str = "region,revenue\nNorth,1200.5\nSouth,80.25\nWest,-3400.75\n";

/// The last text, and its figures as they stand in it.
fn text_and_figures(seen: &Seen) -> (String, Vec<String>) {
    let item = seen.last("text");
    let text = item["text"].as_str().unwrap();
    let units: Vec<u16> = text.encode_utf16().collect();
    let place = |figure: &Value, end: &str| figure[end].as_u64().unwrap() as usize;
    let written = |figure: &Value| String::from_utf16_lossy(&units[place(figure, "start")..place(figure, "end")]);
    (text.into(), item["figures"].as_array().unwrap().iter().map(written).collect())
}

#[tokio::test]
async fn the_interpreters_sentence_follows_each_chosen_format() {
    let place = Place::new();
    let server = place.write("ledger.csv", LEDGER).serve(&["ledger.csv"]).await;
    let chat = server.chat().await;
    let seen = chat.ask("total revenue by region").await;
    let euros = json!({ "style": "currency", "symbol": "€", "decimals": 0 });
    for (format, high, low) in [(euros, "€1,201", "-€3,401"), (Value::Null, "1,200.50", "-3,400.75")] {
        chat.call(&format_route(&seen), json!({ "column": 1, "format": format })).await;
        let (text, figures) = text_and_figures(&chat.seen(seen.turn).await);
        assert_has(text, &format!("highest for **North** ({high}) and lowest for **West** ({low})."));
        assert_eq!(figures, [high, low]);
    }
}

#[tokio::test]
async fn the_finding_of_typed_sql_follows_a_chosen_format() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    let seen = ask_in_dollars(&chat).await;
    assert_has(&chat.seen(seen.turn).await.last("result")["finding"], "($53,781.30)");
}

#[tokio::test]
async fn a_change_is_explained_with_the_cents_that_its_table_shows() {
    let place = Place::new();
    let orders = "day,revenue\n2024-01-01,9000.25\n2024-01-31,6000.25\n2024-02-01,3000.1\n2024-02-29,816.1\n";
    let server = place.write("orders.csv", orders).serve(&["orders.csv"]).await;
    let seen = server.chat().await.ask("Why did revenue drop in February 2024?").await;
    assert_has(&seen.last("text")["text"], "fell by **11,184.30 (74.6%)**");
}

#[tokio::test]
async fn a_result_whose_file_is_gone_says_what_to_do() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    let seen = chat.ask(SALES).await;
    let id = chat.id.clone();
    drop(server);
    std::fs::remove_file(place.path(&format!(".state/conversations/{id}/results/{}.arrow", seen.result_id()))).unwrap();
    let server = place.serve(&[]).await;
    let (status, body) = server.open(&id).try_call(&format!("GET /results/{}", seen.result_id()), Value::Null).await;
    assert_eq!(status, 404);
    assert_has(body, "Run its query again.");
}

#[tokio::test]
async fn missing_values_get_one_note() {
    let place = Place::new();
    place.write("birds.csv", "name,mass\nAda,10\nBo,NA\nCy,30\n");
    let answer = place.json(&["ask", "average mass", "birds.csv"]).await;
    assert_eq!(answer["notes"], json!(["Skipped 1 of 3 rows, in which mass is missing."]));
}
