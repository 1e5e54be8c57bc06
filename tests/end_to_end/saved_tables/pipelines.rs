//! The spec's pipelines as tables.

use super::*;

const SPEC: &str = "
sources: {shop: {type: file, files: [sales.csv, staff.csv]}}
pipelines:
  north_sales: {source: shop, table: sales, filters: [{type: constant, field: shop, value: north}]}
  sales: {source: shop, table: sales, filters: [{type: constant, field: shop, value: south}]}
  logins: {source: shop, table: staff, transforms: [{type: sql, query: 'SELECT person, password AS word FROM staff'}]}
  broken: {source: shop, table: sales, filters: [{type: constant, field: nowhere, value: 1}]}
";
const NORTH: &str = "SELECT sum(price) AS total FROM north_sales";

fn with_spec(place: Place) -> Place {
    place.write("sales.csv", SALES).write("staff.csv", "person,password\nZebulon,hunter2\n").write("spec.yaml", SPEC);
    place
}

async fn place_with_model() -> (Model, Place) {
    let model = Model::start().await;
    model.on("plan", [plan(&["SQL"], "SELECT 1")]);
    let place = with_spec(Place::new().with_model(&model));
    (model, place)
}

#[tokio::test]
async fn the_command_line_queries_one_by_name() {
    let place = with_spec(Place::new());
    assert_eq!(place.json(&["sql", NORTH, "--config", "spec.yaml"]).await["rows"], json!([[7]]));
}

#[tokio::test]
async fn a_table_comes_before_a_pipeline_of_its_name() {
    let place = with_spec(Place::new());
    let server = place.serve(&["spec.yaml"]).await;
    let chat = server.chat().await;
    assert_eq!(chat.ask_for_rows("SELECT sum(price) FROM pipelines.sales").await, json!([["3"]]));
    assert_eq!(chat.ask_for_rows(TOTAL).await, json!([["10"]]));
}

#[tokio::test]
async fn one_that_fails_says_why() {
    let place = with_spec(Place::new());
    assert_has_all(
        place.failure(&["sql", "SELECT * FROM broken", "--config", "spec.yaml"]).await,
        &["broken", "nowhere"],
    );
}

#[tokio::test]
async fn a_pin_and_a_saved_query_follow_the_pipeline() {
    let place = with_spec(Place::new());
    let server = place.serve(&["spec.yaml"]).await;
    let view = pin(&server, NORTH).await;
    save_result(&server.chat().await, NORTH, "totals", "query").await;
    stop(server).await;

    place.write("sales.csv", "shop,price\nnorth,70\n");
    let server = place.serve(&["spec.yaml"]).await;
    assert_eq!(pinned_rows(&server, &view).await, json!([["70"]]));
    assert_eq!(rows_in_new_chat(&server, "SELECT * FROM totals").await, json!([["70"]]));
}

#[tokio::test]
async fn the_model_sees_one_that_a_question_names_without_its_secrets() {
    let (model, place) = place_with_model().await;
    let server = place.serve(&["spec.yaml"]).await;
    server.chat().await.ask("Who is in the logins pipeline?").await;
    let prompt = model.last_prompt("plan");
    assert_has(&prompt, "logins(person");
    assert_lacks_all(prompt, &["hunter2", "north_sales"]);
}

#[tokio::test]
async fn one_over_a_hidden_table_is_hidden() {
    let (model, place) = place_with_model().await;
    let server = place.serve(&["spec.yaml"]).await;
    let chat = server.chat().await;
    chat.call("PATCH /tables/staff", json!({"hidden": true})).await;
    assert_eq!(chat.ask_for_rows("SELECT person FROM logins").await, json!([["Zebulon"]]));
    chat.ask("Anything?").await;
    assert_lacks_all(model.last_prompt("plan"), &["Zebulon", "logins"]);
}
