use crate::harness::*;
use serde_json::{Value, json};

/// The ids of the streamed events, up to the end of a turn.
async fn streamed(chat: &Chat<'_>, last_id: &str) -> Vec<u64> {
    let mut response = chat
        .server
        .request(&format!("GET {}/events?after=0", chat.path), Value::Null)
        .header("last-event-id", last_id)
        .send()
        .await
        .unwrap();
    let mut text = String::new();
    while !text.contains("turn_ended") || !text.ends_with("\n\n") {
        text += &String::from_utf8_lossy(&response.chunk().await.unwrap().unwrap());
    }
    text.lines().filter_map(|line| line.strip_prefix("id: ")?.parse().ok()).collect()
}

#[tokio::test]
async fn a_stream_resumes_with_nothing_missing_or_doubled() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    let message = json!({"text": "Plot average body mass by species", "key": "once"});
    let (live, sent) = tokio::join!(streamed(&chat, "0"), chat.call("POST /turns", message.clone()));
    assert_eq!(chat.call("POST /turns", message).await, sent);
    let last = chat.get("").await["seq"].as_u64().unwrap();
    assert_eq!((live, streamed(&chat, "5").await), ((1..=last).collect(), (6..=last).collect()));
}

#[tokio::test]
async fn stop_ends_a_runaway_query_and_the_server_answers_meanwhile() {
    let place = Place::new();
    let server = place.serve(&["--query-timeout", "100000"]).await;
    let chat = server.chat().await;
    let turn = chat.send(RUNAWAY).await;
    chat.until(turn, |seen| seen.all("step").len() == 3).await;
    assert_eq!(server.chat().await.ask("SELECT 1").await.status, "answered");
    chat.call("POST /stop", Value::Null).await;
    assert_eq!(chat.ended(turn).await.status, "stopped");
    // The process comes to rest: its CPU time, in clock ticks, stops growing.
    let ticks = || -> u64 {
        let stat =
            std::fs::read_to_string(format!("/proc/{}/stat", server.child.as_ref().unwrap().id().unwrap())).unwrap();
        stat.split(' ').skip(13).take(2).map(|count| count.parse::<u64>().unwrap()).sum()
    };
    eventually("the query to end", async || {
        let before = ticks();
        tokio::time::sleep(std::time::Duration::from_secs(1)).await;
        (ticks() - before <= 2).then_some(())
    })
    .await;
}

#[tokio::test]
async fn the_page_is_embedded_and_confined_to_its_own_host() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let page = server.request("GET c/new", Value::Null).send().await.unwrap();
    assert_has(page.headers()["content-security-policy"].to_str().unwrap(), "script-src 'self';");
    assert_has(page.text().await.unwrap(), "<script type=\"module\"");
    for (header, value) in [
        ("host", "rebound.test"),
        ("origin", "http://other.test"),
        ("origin", "null"),
        ("sec-fetch-site", "cross-site"),
    ] {
        assert_eq!(
            server.request("POST api/conversations", Value::Null).header(header, value).send().await.unwrap().status(),
            403,
            "{header}"
        );
    }
}

#[tokio::test]
async fn bad_requests_get_a_problem_and_every_route_is_documented() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    for (route, body, status) in [
        ("POST /turns", json!({"text": " "}), 422),
        ("POST /turns", json!({"txet": "x"}), 422),
        ("POST /turns", json!({"text": "x".repeat(100_001)}), 413),
        ("GET /results/..%2F..%2Fcandela.sqlite", Value::Null, 404),
        ("GET /items/x/chart", Value::Null, 400),
        ("GET /absent", Value::Null, 404),
    ] {
        let (got, problem) = chat.try_call(route, body).await;
        assert!(got == status && problem["error"].is_string(), "{route}: {got} {problem}");
    }
    let document = server.get("api/openapi.json").await;
    assert_eq!(
        document["paths"]["/api/conversations/{conversation}/turns"]["post"]["responses"]["200"]["content"]["application/json"]
            ["schema"]["$ref"],
        "#/components/schemas/Started"
    );
    for reference in document.to_string().split("\"$ref\":\"#").skip(1) {
        assert!(document.pointer(reference.split('"').next().unwrap()).is_some(), "{reference}");
    }
}
