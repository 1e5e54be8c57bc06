use crate::{
    harness::*,
    planning::{MASS, QUESTION, charting},
};
use serde_json::json;

#[tokio::test]
async fn each_failure_ends_in_one_message_that_says_what_to_do() {
    let (model, place) = charting().await;
    let place = place.with("CANDELA_API_KEY", "sk-secret");
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    for (reply, calls, advice) in [
        (refuse(401, json!({"error": {"message": "Bad key sk-secret"}})), 1, "Bad key [key]). Check CANDELA_API_KEY"),
        (refuse(402, json!({"error": {"code": 402, "message": "Pay"}})), 1, "no credit"),
        (refuse(404, "<html>"), 1, "Check CANDELA_MODEL"),
        (refuse(429, json!([{"error": {"message": "Quota"}}])), 3, "limiting requests (429: Quota)"),
        (refuse(503, json!({"message": "Busy"})), 3, "failed (503: Busy)"),
        (refuse(200, json!({"error": {"code": 402, "message": "Pay"}})), 1, "no credit"),
        (refuse(200, "<html>"), 1, "not a chat completion"),
        (say(""), 1, "gave no answer"),
        (say("I would rather not."), 2, "did not reply in the form"),
    ] {
        let before = model.asked("").len();
        model.on("plan", [reply]);
        let seen = chat.ask(QUESTION).await;
        assert_eq!(
            (seen.status.as_str(), seen.all("error").len(), model.asked("").len() - before),
            ("failed", 1, calls),
            "{advice}"
        );
        assert_has(seen.last("error")["text"].as_str().unwrap(), advice);
    }
    model.on("plan", [refuse(500, "oops"), plan(&["SQL"], MASS)]);
    assert_eq!(chat.ask(QUESTION).await.status, "answered");
}

#[tokio::test]
async fn replies_are_read_in_every_providers_shape() {
    let (model, place) = charting().await;
    let planned =
        json!({"steps": [{"agent": "sql"}, {"agent": "AnalystAgent"}], "sql": format!("```sql\n{MASS};\n```")});
    let delta = |content| json!({"choices": [{"delta": {"content": content}}]});
    model.on("plan", [say(format!("<think>{{\"steps\": []}}</think> Sure {{ok}}:\n```json\n{planned}\n```"))]);
    model.on(
        "text",
        [events(&[
            json!({"choices": []}),
            delta(json!("<thi")),
            delta(json!("nk>hm</think> Gentoo")),
            delta(json!([{"type": "text", "text": " leads."}])),
            json!({"choices": [{"finish_reason": "eos"}]}),
        ])],
    );
    let answer = place.json(&["ask", QUESTION, PENGUINS]).await;
    assert_eq!((&answer["sql"], &answer["text"]), (&json!(MASS), &json!("Gentoo leads.")));
    model.on("text", [refuse(200, json!({"choices": [{"message": {"content": "Whole."}}]}))]);
    assert_eq!(place.json(&["ask", QUESTION, PENGUINS]).await["text"], "Whole.");
    for (last, cause) in [(json!({}), "cut off"), (json!({"error": {"message": "Upstream died"}}), "Upstream died")] {
        model.on("text", [events(&[delta(json!("Gentoo")), last])]);
        let answer = place.json(&["ask", QUESTION, PENGUINS]).await;
        assert_eq!((&answer["status"], answer["rows"].as_array().unwrap().len()), (&json!("failed"), 3));
        assert_has(&answer["text"], cause);
    }
}

#[tokio::test]
async fn what_a_server_refuses_is_remembered() {
    let (model, place) = charting().await;
    let refusals = ["response_format is not supported", "Use max_completion_tokens, not max_tokens"]
        .map(|message| refuse(400, json!({"error": {"message": message}})));
    model.on("plan", refusals.into_iter().chain([plan(&["SQL"], MASS)]));
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    assert_eq!(
        (chat.ask(QUESTION).await.status, chat.ask(QUESTION).await.status),
        ("answered".into(), "answered".into())
    );
    let asked = model.asked("");
    assert_eq!((asked.len(), asked[3].body.get("response_format"), asked[3].body.get("max_tokens")), (4, None, None));
    assert_has(asked[3].prompt(), r#"in this schema: {"#);
}

#[tokio::test]
async fn a_long_retry_after_is_capped_and_a_silent_server_times_out() {
    let (model, place) = charting().await;
    model.on("plan", [Say::Raw(429, ("retry-after", "86400"), "slow down".into()), plan(&["SQL"], MASS)]);
    let started = std::time::Instant::now();
    assert_eq!(place.json(&["ask", QUESTION, PENGUINS]).await["status"], "answered");
    assert!(started.elapsed().as_secs() >= 10);
    model.on("plan", [held("", "").0]);
    assert_has(place.failure(&["ask", QUESTION, PENGUINS, "--model-timeout", "1"]).await, "did not answer in 1 s");
}

#[tokio::test]
async fn a_url_gets_its_own_key_and_no_other() {
    let (model, place) = charting().await;
    let place = place.with("OPENAI_API_KEY", "made-up");
    place.json(&["ask", QUESTION, PENGUINS, "--provider", "openai"]).await;
    assert_eq!(model.asked("").into_iter().map(|asked| asked.authorization).collect::<Vec<_>>(), [None, None, None]);
    place.json(&["ask", QUESTION, PENGUINS, "--api-key", "mine\n"]).await;
    assert_eq!(model.asked("plan")[1].authorization.as_deref(), Some("Bearer mine"));
}

#[tokio::test]
async fn a_server_that_hangs_up_is_named() {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}/v1", listener.local_addr().unwrap());
    tokio::spawn(async move { while listener.accept().await.is_ok() {} });
    assert_has(
        Place::new().failure(&["ask", QUESTION, PENGUINS, "--model", "m", "--model-url", &url]).await,
        "could not be reached",
    );
}
