//! "Build me a dashboard of this", with a model and without.

use super::*;

const BUILD: &str = "Build me a dashboard of this";
const ORDERS: &str = "day,region,revenue\n2024-01-05,North,10\n2024-02-05,South,20\n2024-03-05,North,30\n\
    2024-04-05,South,40\n2024-06-05,North,50\n2024-07-05,South,60\n";

/// The id in the reply's link.
fn built_id(seen: &Seen) -> String {
    let reply = seen.last("text")["text"].as_str().unwrap();
    reply.rsplit_once("](d/").unwrap().1.trim_end_matches(')').into()
}

fn titles(board: &Value) -> Value {
    tiles_of(board).into_iter().map(|tile| tile["title"].clone()).collect()
}

fn design(tiles: &[(&str, &str, &str)]) -> Say {
    let tile = |(title, kind, sql): &(&str, &str, &str)| json!({ "title": title, "kind": kind, "sql": sql });
    let tiles: Vec<Value> = tiles.iter().map(tile).collect();
    say(json!({ "title": "Pay", "tiles": tiles, "filters": ["staff.site", "staff.nothing"] }))
}

#[tokio::test]
async fn without_a_model_an_upload_gets_figures_a_trend_breakdowns_and_filters() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    chat.upload("orders.csv", ORDERS).await;
    let id = built_id(&chat.ask(BUILD).await);
    let board = board(&server, &id, &json!({})).await;
    let expected = ["Total revenue", "Number of orders", "Total revenue by month", "Total revenue by region"];
    assert_eq!(titles(&board), json!(expected));
    assert_eq!(list(&board["controls"]).iter().map(|control| &control["name"]).collect::<Vec<_>>(), ["day", "region"]);
    let shown = tiles(&server, &id, json!({ "region": ["South"] })).await;
    assert_eq!([&shown[0]["value"], &shown[1]["value"]], ["120", "3"]);
}

#[tokio::test]
async fn this_is_the_table_of_the_last_answer() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS, WEATHER]).await;
    let chat = server.chat().await;
    chat.ask("SELECT count(*) FROM seattle_weather").await;
    let id = built_id(&chat.ask(BUILD).await);
    assert_eq!(board(&server, &id, &json!({})).await["title"], "Seattle weather");
}

#[tokio::test]
async fn every_tile_of_a_databases_dashboard_draws() {
    let place = Place::new();
    let server = place.serve(&[EXAMPLE_SHOP]).await;
    let seen = server.chat().await.ask(BUILD).await;
    assert_lacks(&seen.last("text")["text"], "left out");
    let shown = tiles(&server, &built_id(&seen), json!({})).await;
    assert!(shown.iter().filter(|tile| tile["kind"] == "chart").count() >= 3, "{shown:?}");
}

#[tokio::test]
async fn a_filter_on_a_joined_table_leaves_no_nameless_group() {
    let place = Place::new();
    let server = place.serve(&[EXAMPLE_SHOP]).await;
    let id = built_id(&server.chat().await.ask(BUILD).await);
    add_filters(&server, &id, &["country"]).await;
    let state = json!({ "country": ["Spain"] });
    let board = board(&server, &id, &state).await;
    let by_country = tiles_of(&board).into_iter().find(|tile| tile["title"] == "Total revenue by country").unwrap();
    let rows = csv(&server, &id, &id_of(by_country), &state).await;
    assert_eq!(rows.lines().count(), 2, "{rows}");
}

#[tokio::test]
async fn a_breakdown_will_keep_rows_that_have_no_match() {
    let place = Place::new();
    let server = place.serve(&[EXAMPLE_SHOP]).await;
    let id = built_id(&server.chat().await.ask(BUILD).await);
    let tiles = server.get(&format!("api/dashboards/{id}")).await["pins"]["tiles"].to_string();
    assert_has(&tiles, "LEFT JOIN");
    assert_eq!(tiles.matches("JOIN").count(), tiles.matches("LEFT JOIN").count(), "{tiles}");
}

#[tokio::test]
async fn words_that_were_not_understood_are_owned_up_to() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let seen = server.chat().await.ask("Build a dashboard of penguins on Dream").await;
    assert_has_all(&seen.last("text")["text"], &["all of the table penguins", "did not use these words: dream"]);
}

#[tokio::test]
async fn a_models_failed_query_goes_back_to_it_once() {
    let model = Model::start().await;
    let chart = ("By department", "chart", AVERAGE_SALARY);
    let wrong = design(&[chart, ("Payroll", "figure", "SELECT sum(salry) FROM staff")]);
    model.on("dashboard", [wrong, design(&[chart, ("Payroll", "figure", "SELECT sum(salary) FROM staff")])]);
    let place = Place::new().with_model(&model);
    let server = place.serve(&[]).await;
    let id = built_id(&chat_with_staff(&server).await.ask(BUILD).await);
    assert_has_all(model.last_prompt("dashboard"), &["sum(salry)", "dept", BUILD]);
    assert_eq!(titles(&board(&server, &id, &json!({})).await), json!(["Payroll", "By department"]));
    assert_eq!(tiles(&server, &id, json!({ "site": ["Oslo"] })).await[0]["value"], "123,000");
}

#[tokio::test]
async fn a_model_cannot_build_on_a_hidden_table_and_the_overview_takes_its_place() {
    let model = Model::start().await;
    let hidden = [("Payroll", "figure", "SELECT sum(salary) FROM staff")];
    model.on("dashboard", [design(&hidden), design(&hidden)]);
    let place = Place::new().with_model(&model);
    let server = place.serve(&[PENGUINS]).await;
    let chat = chat_with_staff(&server).await;
    chat.call("PATCH /tables/staff", json!({ "hidden": true })).await;
    let seen = chat.ask(BUILD).await;
    assert_lacks_all(model.last_prompt("dashboard"), &NAMES);
    assert_has(&seen.last("text")["text"], "the table's overview");
    assert_eq!(board(&server, &built_id(&seen), &json!({})).await["title"], "Penguins");
}
