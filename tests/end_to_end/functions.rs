use crate::harness::*;
use axum::{
    Json, Router,
    extract::{Path, Query},
    http::{HeaderMap, StatusCode, Uri},
    response::IntoResponse,
    routing::get,
};
use serde_json::{Value, json};
use std::collections::HashMap;

type Parameters = Query<HashMap<String, String>>;

async fn api() -> String {
    let page = |query: &Parameters, name: &str| query.get(name).map_or(1, |number| number.parse::<u32>().unwrap());
    mock(Router::new()
        .route("/echo/{name}", get(async |uri: Uri, headers: HeaderMap| Json(json!([{"uri": uri.to_string(), "key": headers["x-key"].len()}]))))
        .route("/linked", get(async move |query: Parameters| {
            let number = page(&query, "p");
            Json(json!({"data": {"items": [{"n": number}]}, "next": (number < 3).then(|| format!("?p={}", number + 1)), "after": (number < 3).then_some(number + 1)}))
        }))
        .route("/numbered", get(async move |query: Parameters| Json(if page(&query, "page") < 4 { json!([{"n": page(&query, "page")}]) } else { json!([]) })))
        .route("/away", get(async || Json(json!({"items": [{"n": 1}], "next": "http://localhost:1/"}))))
        .route("/status/{code}", get(async |Path(code): Path<u16>, headers: HeaderMap| (StatusCode::from_u16(code).unwrap(), format!("bad key {:?}", headers["x-key"]))))
        .route("/towns", get(async |query: Parameters| match query["country"].as_str() {
            "no" => "id,name\nosl,Oslo\nbgo,Bergen\n".into_response(),
            "pe" => "id,name\nlim,Lima\n".into_response(),
            _ => StatusCode::BAD_GATEWAY.into_response(),
        }))
        .route("/people", get(async |query: Parameters| format!("town,year,people\n{},{},{}\n", query["town"], query["year"], &query["year"][2..]))))
    .await
}

async fn place() -> Place {
    let url = api().await;
    let place = Place::new().with("TOKEN", "hunter22");
    place.write("spec.yaml", format!(r#"
functions:
  echo:
    url: "{url}/echo/{{name}}?q={{name}}&extra={{extra}}"
    headers: {{X-Key: "{{{{ env('TOKEN') }}}}"}}
    params: {{name: {{type: string}}, extra: {{type: integer, required: false}}}}
  linked: {{url: "{url}/linked", records: data.items, paging: {{next: next}}}}
  cursor: {{url: "{url}/linked", records: data.items, paging: {{cursor: after, param: p}}}}
  numbered: {{url: "{url}/numbered", paging: {{page: page}}}}
  capped: {{url: "{url}/numbered", paging: {{page: page, max_pages: 2}}}}
  away: {{url: "{url}/away", records: items, paging: {{next: next}}}}
  status:
    url: "{url}/status/{{code}}"
    headers: {{X-Key: "{{{{ env('TOKEN') }}}}"}}
    params: {{code: {{type: integer}}}}
  cat: {{command: [cat], params: {{text: {{type: string}}, tags: {{type: array, default: []}}, fixed: {{type: integer, const: 7}}}}}}
  fails: {{command: [sh, -c, "echo no $TOKEN >&2; exit 3"]}}
  slow: {{command: [sleep, "600"], timeout: 0.5}}
  endless: {{command: ["yes"]}}
  waits: {{command: [sh, -c, "echo $$ > pid; echo progress: halfway >&2; exec sleep 600"]}}
  counts: {{command: [sh, -c, "echo x >> calls; echo n; wc -l < calls"], cache: {{to_disk: true}}}}
  towns: {{hidden: true, url: "{url}/towns?country={{country}}", params: {{country: {{type: string}}}}}}
  people:
    description: The population of a town.
    url: "{url}/people?town={{town}}&year={{year}}"
    params:
      country: {{enum: ["no", pe, xx], default: "no"}}
      town: {{options: {{function: towns, args: {{country: "{{country}}"}}, value: id, label: name}}}}
      year: {{type: integer, default: 2022, minimum: 2000}}
"#));
    place
}

fn fetch<'a>(function: &'a str, args: &[&'a str]) -> Vec<&'a str> {
    ["fetch", function, "--config", "spec.yaml"].into_iter().chain(args.iter().flat_map(|arg| ["--arg", arg])).collect()
}

#[tokio::test]
async fn arguments_stay_values_and_pages_are_followed() {
    let place = place().await;
    assert_eq!(
        place.json(&fetch("echo", &["name=a/b?c&d@e"])).await["rows"],
        json!([["/echo/a%2Fb%3Fc%26d%40e?q=a%2Fb%3Fc%26d%40e", 8]])
    );
    assert_eq!(
        place.json(&fetch("cat", &["text=$(id); \"x\"", "tags=a", "tags=b"])).await["rows"],
        json!([["$(id); \"x\"", "[\"a\",\"b\"]", 7]])
    );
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
    place.write("host.yaml", "functions:\n  f: {url: 'http://{host}/x', params: {host: {type: string}}}\n");
    assert_has(place.failure(&["fetch", "f", "--config", "host.yaml"]).await, "must name its host");
}

#[tokio::test]
async fn forms_settle_and_tables_stand_side_by_side() {
    let place = place().await;
    let server = place.serve(&["spec.yaml"]).await;
    let town = async |values: Value| {
        server.call("POST api/functions/people/form", json!({"values": values})).await["fields"][1].clone()
    };
    assert_eq!(town(json!({"town": "bgo"})).await["value"], "bgo");
    assert_eq!(
        town(json!({"country": "pe", "town": "bgo"})).await["options"],
        json!([{"value": "lim", "label": "Lima"}])
    );
    assert_has(&town(json!({"country": "xx"})).await["error"], "502");
    let chat = server.chat().await;
    let (status, problem) =
        chat.try_call("POST /fetch", json!({"function": "people", "args": {"town": "osl", "year": 1999}})).await;
    assert_eq!((status, &problem["fields"]["year"]), (422, &json!("\"year\" must be at least 2000, not 1999.")));
    chat.fetch("people", json!({"town": "osl"})).await;
    let second = chat.fetch("people", json!({"town": "osl", "year": 2018})).await;
    assert_eq!(chat.fetch("fails", json!({})).await.status, "failed");
    assert_eq!(
        chat.rows(&chat.ask("SELECT a.people - b.people FROM people_osl a JOIN people_osl_2018 b USING (town)").await)
            .await,
        json!([["4"]])
    );
    chat.call(&format!("DELETE /turns/{}", second.turn), Value::Null).await;
    let tables = chat.get("/tables").await["tables"].clone();
    assert_eq!((tables.as_array().unwrap().len(), &tables[0]["fetched"]["args"]["year"]), (1, &json!(2022)));
}

#[tokio::test]
async fn the_cache_outlives_a_process_and_refresh_passes_over_it() {
    let place = place().await;
    assert_eq!(place.json(&fetch("counts", &[])).await["rows"], json!([[1]]));
    let server = place.serve(&["spec.yaml"]).await;
    let chat = server.chat().await;
    assert_eq!(chat.rows(&chat.fetch("counts", json!({})).await).await, json!([["1"]]));
    chat.ended(chat.call("POST /tables/counts/refresh", Value::Null).await["turn"].as_u64().unwrap()).await;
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
    let command_line = format!("/proc/{}/cmdline", std::fs::read_to_string(place.path("pid")).unwrap().trim());
    eventually("the program to end", async || {
        std::fs::read(&command_line).unwrap_or_default().is_empty().then_some(())
    })
    .await;
}

fn calls(args: &[(&str, &str)]) -> Say {
    say(
        json!({"calls": [{"function": "people", "args": args.iter().map(|(name, value)| json!({"name": name, "value": value})).collect::<Vec<_>>()}]}),
    )
}

#[tokio::test]
async fn a_question_goes_through_source_and_sql_to_a_chart() {
    let model = Model::start().await;
    model
        .on("plan", [plan(&["SQL", "VegaLite"], "SELECT guessed FROM nowhere")])
        .on("source", [calls(&[("town", "Paris")]), calls(&[("town", "Bergen"), ("year", "2018")])]);
    model
        .on("sql", [say(json!({"sql": "SELECT town, people FROM people_bgo_2018"}))])
        .on("chart", [say(json!({"mark": "bar", "x": "town", "y": "people"}))]);
    let answer =
        place().await.with_model(&model).json(&["ask", "Chart the population of Bergen in 2018", "spec.yaml"]).await;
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
    let prompted =
        async || chat.until(chat.send("Population in 2019?").await, |seen| !seen.all("prompt").is_empty()).await;
    let stopped = prompted().await;
    chat.call("POST /stop", Value::Null).await;
    assert_eq!(chat.ended(stopped.turn).await.last("prompt")["state"], "closed");
    let seen = prompted().await;
    chat.call(&format!("POST /items/{}/answer", seen.last("prompt")["id"]), json!({"values": {"town": "bgo"}})).await;
    assert_eq!(chat.ended(seen.turn).await.status, "answered");
    assert_eq!(chat.get("/tables/people_bgo_2019/rows").await["rows"], json!([["bgo", "2019", "19"]]));
}

#[tokio::test]
async fn the_census_example_copes_with_the_apis_habits() {
    let data = async |query: Parameters| match (query.get("key"), query["for"].as_str()) {
        (None, _) => (StatusCode::FOUND, [("location", "/missing_key.html")]).into_response(),
        (_, "state:99") => StatusCode::NO_CONTENT.into_response(),
        (_, "state:x") => (StatusCode::BAD_REQUEST, "error: unknown geography").into_response(),
        _ => Json(json!([
            ["NAME", "B01003_001E", "B01003_001M", "NAME", "state"],
            ["Alabama", "5028092", "-555555555", "Alabama", "01"]
        ]))
        .into_response(),
    };
    let groups = async |Path((_, survey)): Path<(u32, String)>| {
        Json(
            json!({"groups": [{"name": format!("X{survey}"), "description": "Other"}, {"name": "B01003", "description": "Population"}]}),
        )
    };
    let url = mock(
        Router::new().route("/{year}/acs/{survey}", get(data)).route("/{year}/acs/{survey}/groups.json", get(groups)),
    )
    .await;
    let place = Place::new().with("CENSUS_BASE_URL", &url);
    let keyless = place.start(example("census"), &[]).await;
    assert_has(keyless.chat().await.fetch("download_census_data", json!({})).await.last("error"), "CENSUS_API_KEY");
    let place = place.with("CENSUS_API_KEY", "made-up");
    let server = place.start(example("census"), &[]).await;
    let form = server
        .call(
            "POST api/functions/download_census_data/form",
            json!({"values": {"dataset": "acs/acs1", "vintage": 2020}}),
        )
        .await;
    assert_eq!(
        (&form["fields"][1]["value"], &form["fields"][2]["options"][1]["value"]),
        (&json!(2022), &json!("Xacs1"))
    );
    let chat = server.chat().await;
    assert_eq!(
        chat.rows(&chat.fetch("download_census_data", json!({})).await).await,
        json!([["Alabama", "5028092", null, "01"]])
    );
    for (state, cause) in [("99", "no rows"), ("x", "unknown geography")] {
        assert_has(chat.fetch("get_geography_names", json!({"state": state})).await.last("error"), cause);
    }
}
