//! Credentials, refusals, and who may name a bucket.

use super::*;
use crate::databases::servers::SECRET_KEY;
use axum::http::{HeaderMap, StatusCode};
use std::sync::{Arc, Mutex};

#[tokio::test]
async fn a_public_bucket_needs_no_key() {
    let server = Seaweed::start().await;
    server.put("open/t.csv", "n\n5\n").await;
    let place = Place::new().with("AWS_ENDPOINT_URL", &server.endpoint());
    assert_eq!(rows(&place, "SELECT n FROM t", "s3://open/t.csv").await, json!([[5]]));
}

#[tokio::test]
async fn the_key_of_a_profile_is_used() {
    let server = Seaweed::start().await;
    server.put("lake/t.csv", "n\n5\n").await;
    let place = Place::new().with("AWS_PROFILE", "work").with("AWS_ENDPOINT_URL_S3", &server.endpoint());
    place
        .write(".aws/credentials", format!("[work]\naws_access_key_id = reader\naws_secret_access_key = {SECRET_KEY}"));
    assert_eq!(rows(&place, "SELECT n FROM t", "s3://lake/t.csv").await, json!([[5]]));
}

#[tokio::test]
async fn a_program_gives_the_key_itself() {
    let server = Seaweed::start().await;
    server.put("lake/t.csv", "n\n5\n").await;
    let mut access = candela::BucketAccess::default();
    access.endpoint = Some(server.endpoint());
    access.key_id = Some("reader".into());
    access.secret = Some(SECRET_KEY.into());
    let state = tempfile::tempdir().unwrap();
    let builder = candela::Explorer::builder().state_dir(state.path()).bucket_access(access).data("s3://lake/t.csv");
    let explorer = builder.build().await.unwrap();
    assert_eq!(explorer.sql("SELECT n FROM t WHERE n = 5").await.unwrap().rows(), 1);
}

#[tokio::test]
async fn each_refusal_names_its_cause_and_no_secret() {
    let server = Seaweed::start().await;
    server.put("lake/t.csv", "n\n5\n").await;
    server.put("vault/t.csv", "n\n5\n").await;
    let with = |name: &str, value: &str| server.place().with(name, value);
    let without_key = Place::new().with("AWS_ENDPOINT_URL", &server.endpoint());
    let closed_port = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    for (place, location, cause) in [
        (with("AWS_SECRET_ACCESS_KEY", "hunter2-not"), "lake/t.csv", "the secret key is wrong"),
        (with("AWS_ACCESS_KEY_ID", "nobody"), "lake/t.csv", "does not know this access key id"),
        (with("AWS_ACCESS_KEY_ID", ""), "lake/t.csv", "only one is given"),
        (without_key, "lake/t.csv", "no credentials are given"),
        (server.place(), "vault/t.csv", "permission is denied"),
        (server.place(), "lake/missing.csv", "no such file or folder"),
        (with("AWS_ACCESS_KEY_ID", "admin"), "missing/t.csv", "no such bucket"),
        (with("AWS_ENDPOINT_URL", &format!("http://{closed_port}")), "lake/t.csv", "connection was refused"),
        (with("AWS_ENDPOINT_URL", &server.endpoint().replace("http", "https")), "lake/t.csv", "TLS failed"),
        (server.place(), "reader:hunter2@lake/t.csv", "with no key"),
    ] {
        let said = failure(&place.with("CANDELA_LOG", "debug"), &format!("s3://{location}")).await;
        assert_has(&said, cause);
        assert_lacks(&said, "hunter2");
    }
}

/// A server that refuses everything, and keeps the headers of each request.
async fn listener() -> (String, Arc<Mutex<Vec<HeaderMap>>>) {
    let heard = Arc::<Mutex<Vec<HeaderMap>>>::default();
    let kept = heard.clone();
    let refuse = move |headers: HeaderMap| {
        kept.lock().unwrap().push(headers);
        std::future::ready(StatusCode::FORBIDDEN)
    };
    (mock(axum::Router::new().fallback(refuse)).await, heard)
}

#[tokio::test]
async fn without_a_key_requests_go_unsigned() {
    for (variable, location) in [
        ("AWS_ENDPOINT_URL", "s3://lake/t.csv"),
        ("STORAGE_EMULATOR_HOST", "gs://lake/t.csv"),
        ("AZURE_STORAGE_ENDPOINT", "az://lake/t.csv"),
    ] {
        let (endpoint, heard) = listener().await;
        assert_has(failure(&Place::new().with(variable, &endpoint), location).await, "--instance-credentials");
        let heard = heard.lock().unwrap();
        assert!(!heard.is_empty() && heard.iter().all(|headers| !headers.contains_key("authorization")), "{location}");
    }
}

#[tokio::test]
async fn a_visitor_cannot_name_a_bucket() {
    let (endpoint, heard) = listener().await;
    let place = Place::new().with("AWS_ENDPOINT_URL", &endpoint);
    let spec = "variables: {file: {type: widget, kind: TextInput, default: t.csv}}\n\
        sources: {s: {type: file, tables: {t: $variables.file}}}\nlayouts: [{source: s, views: [{type: table}]}]\n";
    place.write("a.yaml", spec).write("t.csv", "n\n1\n");
    let server = place.serve(&["a.yaml"]).await;
    let chat = server.chat().await;
    let (status, _) = chat.try_call("POST /downloads", json!({ "url": "s3://lake/t.csv" })).await;
    assert!(status >= 400);
    assert_eq!(chat.ask("SELECT * FROM 's3://lake/t.csv'").await.status, "failed");
    let route = r#"GET api/dashboards/main/views/0-0?state={"file":"s3://lake/t.csv"}"#;
    let (_, view) = server.try_call(route, Value::Null).await;
    assert_has(view, "cannot be used here");
    assert!(heard.lock().unwrap().is_empty());
}

#[tokio::test]
async fn a_bucket_is_added_on_the_page_with_its_own_key() {
    let bucket = Seaweed::start().await;
    bucket.put("lake/t.csv", "n\n5\n").await;
    let place = bucket.place().with("AWS_SECRET_ACCESS_KEY", "another");
    let server = place.serve(&[]).await;
    let endpoint = bucket.endpoint();
    let source = json!({ "address": "s3://lake/", "endpoint": endpoint, "key_id": "reader", "secret": SECRET_KEY });
    server.call("POST api/setup/sources", source).await;
    assert_eq!(server.chat().await.ask_for_rows("SELECT n FROM t").await, json!([["5"]]));
}

#[tokio::test]
async fn a_bucket_of_several_tables_is_named_after_itself() {
    let bucket = Seaweed::start().await;
    bucket.put("open/events/first.csv", "n\n5\n").await;
    bucket.put("open/prices.csv", "item,price\nx,1\n").await;
    let place = bucket.place();
    let server = place.serve(&[]).await;
    let source = json!({ "address": "s3://open", "endpoint": bucket.endpoint() });
    assert_eq!(server.call("POST api/setup/source-test", source).await["name"], "open");
}

#[tokio::test]
async fn the_environments_key_is_not_sent_to_an_endpoint_from_the_page() {
    let (endpoint, heard) = listener().await;
    let place = Place::new().with("AWS_ENDPOINT_URL", &endpoint);
    let place = place.with("AWS_ACCESS_KEY_ID", "reader").with("AWS_SECRET_ACCESS_KEY", SECRET_KEY);
    let server = place.serve(&[]).await;
    let source = json!({ "address": "s3://lake/", "endpoint": endpoint });
    let (_, refusal) = server.try_call("POST api/setup/source-test", source).await;
    assert_has(refusal, "no credentials are given");
    let heard = heard.lock().unwrap();
    assert!(!heard.is_empty() && heard.iter().all(|headers| !headers.contains_key("authorization")));
}
