//! Pins from the chat: their numbers, their filters and their spec.

use super::*;

#[tokio::test]
async fn a_pinned_chart_takes_filters_and_downloads_as_a_spec_with_the_same_numbers() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    let item = chat.ask("Plot average body mass by species").await.last("chart")["id"].clone();
    let title = "{{ shell(\"touch ran\") }}";
    let id = chat.call(&format!("POST /items/{item}/pin"), json!({ "title": title })).await["id"].clone();
    let id = id.as_str().unwrap();
    let numbers = |content: &Value| content["drawing"]["spec"]["data"].clone();
    assert_eq!(
        numbers(&tiles(&server, id, json!({})).await[0]),
        chat.get(&format!("/items/{item}/chart")).await["spec"]["data"]
    );

    let change = format!("PATCH api/dashboards/{id}");
    assert_eq!(server.try_call(&change, json!({ "filters": ["isle"] })).await.0, 422);
    server.call(&change, json!({ "filters": ["island"] })).await;
    let state = json!({ "island": ["Dream"] });
    let filtered = numbers(&tiles(&server, id, state.clone()).await[0]);
    assert_eq!(filtered["values"].as_array().unwrap().len(), 2);

    let elsewhere = unpacked_spec(&server, id).await;
    let alone = elsewhere.serve(&["dashboard.yaml"]).await;
    assert_eq!(numbers(&tiles(&alone, "main", state).await[0]), filtered);
    assert_eq!(alone.get("api/dashboards").await[0]["title"], title);
    assert!(!elsewhere.path("ran").exists());
}

#[tokio::test]
async fn a_pinned_upload_outlives_its_conversation_and_the_server() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.upload("sales.csv", SALES).await;
    let item = chat.ask("SELECT sum(price) FROM sales").await.last("result")["id"].clone();
    let id = chat.call(&format!("POST /items/{item}/pin"), json!({})).await["id"].as_str().unwrap().to_string();
    chat.call("DELETE ", Value::Null).await;
    stop(server).await;

    let server = place.serve(&[]).await;
    let path = format!("api/dashboards/{id}");
    assert_eq!(tiles(&server, &id, json!({})).await[0]["page"]["rows"], json!([["10"]]));
    place.write("mine.zip", server.download(&format!("{path}/spec")).await);
    let mut archive = zip::ZipArchive::new(std::fs::File::open(place.path("mine.zip")).unwrap()).unwrap();
    let elsewhere = Place::new();
    archive.extract(elsewhere.path("mine")).unwrap();
    let alone = elsewhere.serve(&["mine/dashboard.yaml"]).await;
    assert_eq!(tiles(&alone, "main", json!({})).await[0]["page"]["rows"], json!([["10"]]));

    server.call(&format!("DELETE {path}/views/0-0"), Value::Null).await;
    assert_eq!(std::fs::read_dir(place.path(".state/dashboards").join(&id)).unwrap().count(), 0);
    server.call(&format!("DELETE {path}"), Value::Null).await;
    assert_eq!(server.get("api/dashboards").await, json!([]));
}

#[tokio::test]
async fn a_filter_reaches_a_chart_from_a_follow_up() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    chat.ask("Plot average body mass by species").await;
    let id = pin(&chat, chat.ask("make it horizontal").await.last("chart")).await;
    add_filters(&server, &id, &["island"]).await;
    let shown = tiles(&server, &id, json!({ "island": ["Torgersen"] })).await;
    assert_eq!(list(&shown[0]["drawing"]["spec"]["data"]["values"]).len(), 1);
}

async fn assert_pin_is_refused(chat: &Chat<'_>, item: &Value) {
    let (status, problem) = chat.try_call(&format!("POST /items/{}/pin", item["id"]), json!({})).await;
    assert_eq!(status, 409);
    assert_has_all(problem, &["staff", "has changed", "Rerun"]);
    assert_eq!(chat.server.get("api/dashboards").await, json!([]));
}

#[tokio::test]
async fn an_answer_from_before_a_new_upload_is_not_pinned_with_other_numbers() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = chat_with_staff(&server).await;
    let answer = chat.ask(AVERAGE_SALARY).await;
    chat.upload("staff.csv", STAFF.replace("51000", "11000")).await;
    assert_pin_is_refused(&chat, answer.last("result")).await;
}

#[tokio::test]
async fn an_answer_from_before_other_reading_options_is_not_pinned_with_other_numbers() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = chat_with_staff(&server).await;
    let answer = chat.ask(AVERAGE_SALARY).await;
    chat.call("PUT /tables/staff/options", json!({ "options": { "missing": ["51000"] } })).await;
    assert_pin_is_refused(&chat, answer.last("result")).await;
}

#[tokio::test]
async fn an_answer_that_a_new_upload_does_not_change_is_pinned() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = chat_with_staff(&server).await;
    let answer = chat.ask(AVERAGE_SALARY).await;
    chat.upload("staff.csv", STAFF.replace("Alice", "Alicia")).await;
    let id = pin(&chat, answer.last("result")).await;
    assert_eq!(tiles(&server, &id, json!({})).await[0]["page"]["rows"], chat.rows(&answer).await);
}

#[tokio::test]
async fn a_pin_says_which_filter_does_not_reach_it() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = chat_with_staff(&server).await;
    let id = pin_query(&chat, AVERAGE_SALARY).await;
    let constant = chat.ask("SELECT 1 AS one").await;
    chat.call(&format!("POST /items/{}/pin", constant.last("result")["id"]), json!({ "dashboard": id })).await;
    add_filters(&server, &id, &["site"]).await;
    let board = board(&server, &id, &json!({})).await;
    let notes: Vec<&Value> = tiles_of(&board).iter().map(|tile| &tile["notes"]).collect();
    assert_eq!(json!(notes), json!([[], ["The filter Site does not apply to this view."]]));
}

#[tokio::test]
async fn a_changed_answer_is_pinned_with_todays_data_when_that_is_asked_for() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = chat_with_staff(&server).await;
    let answer = chat.ask("SELECT min(salary) AS least FROM staff").await;
    chat.upload("staff.csv", STAFF.replace("51000", "11000")).await;
    let route = format!("POST /items/{}/pin", answer.last("result")["id"]);
    let id = id_of(&chat.call(&route, json!({ "allow_changed": true })).await);
    assert_eq!(tiles(&server, &id, json!({})).await[0]["page"]["rows"], json!([["11000"]]));
}

#[tokio::test]
async fn a_filter_reaches_the_table_under_an_earlier_result() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = chat_with_staff(&server).await;
    let averages = chat.ask(AVERAGE_SALARY).await;
    let name = averages.last("result")["name"].as_str().unwrap();
    let id = pin_query(&chat, &format!("SELECT max(average) AS highest FROM {name}")).await;
    add_filters(&server, &id, &["site"]).await;
    assert_eq!(tiles(&server, &id, json!({ "site": ["Oslo"] })).await[0]["page"]["rows"], json!([["72000.0"]]));
}

#[tokio::test]
async fn a_results_warning_stays_under_its_pin_without_the_values_that_it_quotes() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.upload("readings.csv", "site,level\na,10\na,12\nb,14\nb,-999\n").await;
    let item =
        chat.ask("SELECT site, avg(level) FROM readings GROUP BY 1 ORDER BY 1").await.last("result")["id"].clone();
    let id = chat.call(&format!("POST /items/{item}/pin"), json!({})).await["id"].clone();
    let board = server.get(&format!("api/dashboards/{}", id.as_str().unwrap())).await;
    assert_has(&board, "a warning about the values of level");
    assert_lacks(&board["board"]["sections"][0]["cards"][0]["rows"][0][0]["notes"], "-999");
}
