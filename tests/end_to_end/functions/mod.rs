//! Functions that fetch tables: web APIs, programs, their forms and their cache.

mod conversation;
mod lookups;
mod openapi;
mod paging;
mod processes;
mod python;
mod requests;

use crate::harness::*;
use axum::{
    Json, Router,
    extract::{Path, Query},
    http::{HeaderMap, StatusCode, Uri},
    response::{IntoResponse, Response},
    routing::get,
};
use serde_json::{Value, json};
use std::collections::HashMap;

type Parameters = Query<HashMap<String, String>>;

async fn api() -> String {
    let echo =
        async |uri: Uri, headers: HeaderMap| Json(json!([{"uri": uri.to_string(), "key": headers["x-key"].len()}]));
    let away = async || Json(json!({"items": [{"n": 1}], "next": "http://localhost:1/"}));
    let router = Router::new()
        .route("/echo/{name}", get(echo))
        .route("/linked", get(linked_page))
        .route("/numbered", get(numbered_page))
        .route("/away", get(away))
        .route("/status/{code}", get(reply_with_status))
        .route("/towns", get(towns))
        .route("/people", get(people));
    mock(router).await
}

fn page_number(query: &Parameters, name: &str) -> u32 {
    query.get(name).map_or(1, |number| number.parse().unwrap())
}

/// Three pages, each with a link and a cursor to the next.
async fn linked_page(query: Parameters) -> Json<Value> {
    let number = page_number(&query, "p");
    let following = if number < 3 { Some(number + 1) } else { None };
    let link = following.map(|following| format!("?p={following}"));
    Json(json!({"data": {"items": [{"n": number}]}, "next": link, "after": following}))
}

/// Three pages, and then empty ones.
async fn numbered_page(query: Parameters) -> Json<Value> {
    let number = page_number(&query, "page");
    Json(if number < 4 { json!([{"n": number}]) } else { json!([]) })
}

async fn reply_with_status(Path(code): Path<u16>, headers: HeaderMap) -> (StatusCode, String) {
    (StatusCode::from_u16(code).unwrap(), format!("bad key {:?}", headers["x-key"]))
}

async fn towns(query: Parameters) -> Response {
    match query["country"].as_str() {
        "no" => "id,name\nosl,Oslo\nbgo,Bergen\n".into_response(),
        "pe" => "id,name\nlim,Lima\n".into_response(),
        _ => StatusCode::BAD_GATEWAY.into_response(),
    }
}

/// A town has as many people as the last two digits of the year.
async fn people(query: Parameters) -> String {
    let year = &query["year"];
    format!("town,year,people\n{},{year},{}\n", query["town"], &year[2..])
}

const SPEC: &str = r#"
functions:
  echo:
    url: "API/echo/{name}?q={name}&extra={extra}"
    headers: {X-Key: "{{ env('TOKEN') }}"}
    params: {name: {type: string}, extra: {type: integer, required: false}}
  linked: {url: "API/linked", records: data.items, paging: {next: next}}
  cursor: {url: "API/linked", records: data.items, paging: {cursor: after, param: p}}
  numbered: {url: "API/numbered", paging: {page: page}}
  capped: {url: "API/numbered", paging: {page: page, max_pages: 2}}
  away: {url: "API/away", records: items, paging: {next: next}}
  status:
    url: "API/status/{code}"
    headers: {X-Key: "{{ env('TOKEN') }}"}
    params: {code: {type: integer}}
  cat:
    command: [cat]
    params: {text: {type: string}, tags: {type: array, default: []}, fixed: {type: integer, const: 7}}
  fails: {command: [sh, -c, "echo no $TOKEN >&2; exit 3"]}
  slow: {command: [sleep, "600"], timeout: 0.5}
  endless: {command: ["yes"]}
  waits: {command: [sh, -c, "echo $$ > pid; echo progress: halfway >&2; exec sleep 600"]}
  counts: {command: [sh, -c, "echo x >> calls; echo n; wc -l < calls"], cache: {to_disk: true}}
  towns: {hidden: true, url: "API/towns?country={country}", params: {country: {type: string}}}
  people:
    description: The population of a town.
    url: "API/people?town={town}&year={year}"
    params:
      country: {enum: ["no", pe, xx], default: "no"}
      town: {options: {function: towns, args: {country: "{country}"}, value: id, label: name}}
      year: {type: integer, default: 2022, minimum: 2000}
"#;

async fn place() -> Place {
    let place = Place::new().with("TOKEN", "hunter22");
    place.write("spec.yaml", SPEC.replace("API", &api().await));
    place
}

/// The command line that calls a function.
fn fetch<'a>(function: &'a str, args: &[&'a str]) -> Vec<&'a str> {
    let mut command = vec!["fetch", function, "--config", "spec.yaml"];
    for arg in args {
        command.extend(["--arg", arg]);
    }
    command
}

#[tokio::test]
async fn arguments_stay_values_in_a_url() {
    let fetched = place().await.json(&fetch("echo", &["name=a/b?c&d@e"])).await;
    assert_eq!(fetched["rows"], json!([["/echo/a%2Fb%3Fc%26d%40e?q=a%2Fb%3Fc%26d%40e", 8]]));
}

#[tokio::test]
async fn arguments_stay_values_for_a_program() {
    let fetched = place().await.json(&fetch("cat", &["text=$(id); \"x\"", "tags=a", "tags=b"])).await;
    assert_eq!(fetched["rows"], json!([["$(id); \"x\"", "[\"a\",\"b\"]", 7]]));
}

#[tokio::test]
async fn pages_are_followed_up_to_a_cap() {
    let place = place().await;
    for function in ["linked", "cursor", "numbered"] {
        assert_eq!(place.json(&fetch(function, &[])).await["rows"], json!([[1], [2], [3]]), "{function}");
    }
    assert_has(&place.json(&fetch("capped", &[])).await["notes"], "Incomplete");
}

#[tokio::test]
async fn faults_say_what_happened_and_keep_secrets() {
    let place = place().await;
    for (command, cause) in [
        (fetch("echo", &["name=.."]), "cannot be \".\" or \"..\""),
        (fetch("echo", &["nmae=x"]), "Did you mean \"name\"?"),
        (fetch("away", &[]), "another host"),
        (fetch("status", &["code=403"]), "403 Forbidden. bad key \"[hidden]\""),
        (fetch("status", &["code=204"]), "empty"),
        (fetch("fails", &[]), "exit status: 3. no [hidden]"),
        (fetch("slow", &[]), "timed out"),
        ([fetch("endless", &[]), vec!["--result-size", "1MB"]].concat(), "larger than the limit of 1 MB"),
        (fetch("people", &["town=lim"]), "must be one of osl, bgo"),
    ] {
        assert_has(place.failure(&command).await, cause);
    }
}

#[tokio::test]
async fn an_argument_cannot_be_the_host() {
    let place = Place::new();
    place.write("host.yaml", "functions:\n  f: {url: 'http://{host}/x', params: {host: {type: string}}}\n");
    assert_has(place.failure(&["fetch", "f", "--config", "host.yaml"]).await, "must name its host");
}

#[tokio::test]
async fn a_fields_options_follow_the_other_fields() {
    let place = place().await;
    let server = place.serve(&["spec.yaml"]).await;
    let town_field = async |values: Value| {
        let form = server.call("POST api/functions/people/form", json!({"values": values})).await;
        form["fields"][1].clone()
    };
    assert_eq!(town_field(json!({"town": "bgo"})).await["value"], "bgo");
    let in_peru = town_field(json!({"country": "pe", "town": "bgo"})).await;
    assert_eq!(in_peru["options"], json!([{"value": "lim", "label": "Lima"}]));
    assert_has(&town_field(json!({"country": "xx"})).await["error"], "502");
}

#[tokio::test]
async fn a_wrong_argument_is_refused_by_its_field() {
    let place = place().await;
    let server = place.serve(&["spec.yaml"]).await;
    let request = json!({"function": "people", "args": {"town": "osl", "year": 1999}});
    let (status, problem) = server.chat().await.try_call("POST /fetch", request).await;
    assert_eq!(status, 422);
    assert_eq!(problem["fields"]["year"], "\"year\" must be at least 2000, not 1999.");
}

#[tokio::test]
async fn fetched_tables_stand_side_by_side_until_undone() {
    let place = place().await;
    let server = place.serve(&["spec.yaml"]).await;
    let chat = server.chat().await;
    chat.fetch("people", json!({"town": "osl"})).await;
    let second = chat.fetch("people", json!({"town": "osl", "year": 2018})).await;
    assert_eq!(chat.fetch("fails", json!({})).await.status, "failed");
    let growth = "SELECT a.people - b.people FROM people_osl a JOIN people_osl_2018 b USING (town)";
    assert_eq!(chat.ask_for_rows(growth).await, json!([["4"]]));

    chat.call(&format!("DELETE /turns/{}", second.turn), Value::Null).await;
    let tables = chat.get("/tables").await["tables"].clone();
    assert_eq!(tables.as_array().unwrap().len(), 1);
    assert_eq!(tables[0]["fetched"]["args"]["year"], 2022);
}

#[tokio::test]
async fn a_restored_fetch_has_its_table_again() {
    let place = place().await;
    let server = place.serve(&["spec.yaml"]).await;
    let chat = server.chat().await;
    let fetched = chat.fetch("people", json!({"town": "osl"})).await;
    let rows = chat.rows(&fetched).await;
    chat.call("DELETE /turns/1", Value::Null).await;
    chat.call("POST /turns/1/restore", Value::Null).await;
    assert_eq!(chat.ask_for_rows("SELECT * FROM people_osl").await, rows);
}

#[tokio::test]
async fn the_cache_outlives_a_process_and_refresh_passes_over_it() {
    let place = place().await;
    assert_eq!(place.json(&fetch("counts", &[])).await["rows"], json!([[1]]));
    let server = place.serve(&["spec.yaml"]).await;
    let chat = server.chat().await;
    assert_eq!(chat.rows(&chat.fetch("counts", json!({})).await).await, json!([["1"]]));
    let refresh = chat.call("POST /tables/counts/refresh", Value::Null).await;
    chat.ended(refresh["turn"].as_u64().unwrap()).await;
    assert_eq!(chat.get("/tables/counts/rows").await["rows"], json!([["2"]]));
    server.call("DELETE api/functions/counts/cache", Value::Null).await;
    assert_eq!(chat.rows(&chat.fetch("counts", json!({})).await).await, json!([["3"]]));
}

#[tokio::test]
async fn a_command_shows_progress_and_is_ended_by_stop() {
    let place = place().await;
    let server = place.serve(&["spec.yaml"]).await;
    let chat = server.chat().await;
    let turn = chat.call("POST /fetch", json!({"function": "waits"})).await["turn"].as_u64().unwrap();
    chat.until(turn, |seen| seen.all("step").iter().any(|step| step["detail"] == "halfway")).await;
    chat.call("POST /stop", Value::Null).await;
    assert_eq!(chat.ended(turn).await.last("step")["status"], "stopped");
    let pid = std::fs::read_to_string(place.path("pid")).unwrap();
    let command_line = format!("/proc/{}/cmdline", pid.trim());
    wait_until("the program to end", async || std::fs::read(&command_line).unwrap_or_default().is_empty()).await;
}

/// The model's reply that calls `people`.
fn calls(args: &[(&str, &str)]) -> Say {
    let args: Vec<Value> = args.iter().map(|(name, value)| json!({"name": name, "value": value})).collect();
    say(json!({"calls": [{"function": "people", "args": args}]}))
}

#[tokio::test]
async fn a_question_goes_through_source_and_sql_to_a_chart() {
    let model = Model::start().await;
    model.on("plan", [plan(&["SQL", "VegaLite"], "SELECT guessed FROM nowhere")]);
    model.on("source", [calls(&[("town", "Paris")]), calls(&[("town", "Bergen"), ("year", "2018")])]);
    model.on("sql", [say(json!({"sql": "SELECT town, people FROM people_bgo_2018"}))]);
    model.on("chart", [say(json!({"mark": "bar", "x": "town", "y": "people"}))]);
    let place = place().await.with_model(&model);
    let answer = place.json(&["ask", "Chart the population of Bergen in 2018", "spec.yaml"]).await;
    assert_eq!(answer["chart"]["data"]["values"], json!([{"town": "bgo", "people": 18}]), "{answer}");
    assert_has(model.asked("source")[0].prompt(), "bgo = Bergen");
    assert_has(model.asked("source")[1].prompt(), "must be one of osl, bgo");
    assert_has(model.last_prompt("sql"), "people_bgo_2018(town text");
    assert_lacks(model.asked("").iter().map(Asked::prompt).collect::<String>(), "hunter22");
}

#[tokio::test]
async fn the_person_is_asked_for_what_cannot_be_inferred() {
    let model = Model::start().await;
    model.on("plan", [plan(&["Source"], Value::Null)]).on("source", [calls(&[("year", "2019")])]);
    let place = place().await.with_model(&model);
    let server = place.serve(&["spec.yaml"]).await;
    let chat = server.chat().await;
    let stopped = chat.send("Population in 2019?").await;
    chat.prompt_path(stopped).await;
    chat.call("POST /stop", Value::Null).await;
    assert_eq!(chat.ended(stopped).await.last("prompt")["state"], "closed");

    let turn = chat.send("Population in 2019?").await;
    let prompt = chat.prompt_path(turn).await;
    chat.call(&format!("POST {prompt}/answer"), json!({"values": {"town": "bgo"}})).await;
    assert_eq!(chat.ended(turn).await.status, "answered");
    assert_eq!(chat.get("/tables/people_bgo_2019/rows").await["rows"], json!([["bgo", "2019", "19"]]));
}

async fn census_data(query: Parameters) -> Response {
    if !query.contains_key("key") {
        return (StatusCode::FOUND, [("location", "/missing_key.html")]).into_response();
    }
    match query["for"].as_str() {
        "state:99" => StatusCode::NO_CONTENT.into_response(),
        "state:x" => (StatusCode::BAD_REQUEST, "error: unknown geography").into_response(),
        _ => {
            let header = ["NAME", "B01003_001E", "B01003_001M", "NAME", "state"];
            let row = ["Alabama", "5028092", "-555555555", "Alabama", "01"];
            Json([header, row]).into_response()
        }
    }
}

async fn census_groups(Path((_, survey)): Path<(u32, String)>) -> Json<Value> {
    let other = json!({"name": format!("X{survey}"), "description": "Other"});
    Json(json!({"groups": [other, {"name": "B01003", "description": "Population"}]}))
}

/// A place whose census example talks to a stand-in for the API.
async fn census_place() -> Place {
    let router = Router::new()
        .route("/{year}/acs/{survey}", get(census_data))
        .route("/{year}/acs/{survey}/groups.json", get(census_groups));
    Place::new().with("CENSUS_BASE_URL", &mock(router).await)
}

#[tokio::test]
async fn the_census_example_says_that_it_needs_a_key() {
    let place = census_place().await;
    let server = place.start(example("census"), &[]).await;
    let seen = server.chat().await.fetch("download_census_data", json!({})).await;
    assert_has(seen.last("error"), "CENSUS_API_KEY");
}

#[tokio::test]
async fn the_census_examples_form_follows_the_survey() {
    let place = census_place().await.with("CENSUS_API_KEY", "made-up");
    let server = place.start(example("census"), &[]).await;
    let request = json!({"values": {"dataset": "acs/acs1", "vintage": 2020}});
    let form = server.call("POST api/functions/download_census_data/form", request).await;
    assert_eq!(form["fields"][1]["value"], 2022);
    assert_eq!(form["fields"][2]["options"][1]["value"], "Xacs1");
}

#[tokio::test]
async fn the_census_example_copes_with_the_apis_replies() {
    let place = census_place().await.with("CENSUS_API_KEY", "made-up");
    let server = place.start(example("census"), &[]).await;
    let chat = server.chat().await;
    let seen = chat.fetch("download_census_data", json!({})).await;
    assert_eq!(chat.rows(&seen).await, json!([["Alabama", "5028092", null, "01"]]));
    for (state, cause) in [("99", "no rows"), ("x", "unknown geography")] {
        assert_has(chat.fetch("get_geography_names", json!({"state": state})).await.last("error"), cause);
    }
}
