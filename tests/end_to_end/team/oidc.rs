//! Signing in through an OpenID Connect provider.

use super::*;
use axum::{
    Form, Json, Router,
    http::StatusCode,
    routing::{get, post},
};
use openidconnect::{
    PkceCodeChallenge, PkceCodeVerifier, PrivateSigningKey,
    core::{CoreEdDsaPrivateSigningKey, CoreIdToken, CoreJwsSigningAlgorithm},
};
use serde_json::json;
use std::collections::HashMap;

const HOME: &str = "https://data.test/sub/";

/// A key whose seed is one letter, repeated.
fn key(letter: &str) -> CoreEdDsaPrivateSigningKey {
    let pem =
        format!("-----BEGIN PRIVATE KEY-----\nMC4CAQAwBQYDK2VwBCIEI{}\n-----END PRIVATE KEY-----\n", letter.repeat(43));
    CoreEdDsaPrivateSigningKey::from_ed25519_pem(&pem, None).unwrap()
}

/// A provider whose codes are JSON: the claims to issue, the key to sign with, and the PKCE challenge.
async fn provider() -> String {
    let keys = async || Json(json!({"keys": [key("A").as_verification_key()]}));
    let router = Router::new()
        .route("/.well-known/openid-configuration", get(discovery))
        .route("/keys", get(keys))
        .route("/token", post(token))
        .route("/user", get(user));
    mock(router).await
}

async fn discovery(headers: HeaderMap) -> Json<Value> {
    let url = format!("http://{}", headers["host"].to_str().unwrap());
    Json(json!({
        "issuer": url,
        "authorization_endpoint": format!("{url}/authorize"),
        "token_endpoint": format!("{url}/token"),
        "userinfo_endpoint": format!("{url}/user"),
        "jwks_uri": format!("{url}/keys"),
        "response_types_supported": ["code"],
        "subject_types_supported": ["public"],
        "id_token_signing_alg_values_supported": ["EdDSA"],
    }))
}

async fn token(headers: HeaderMap, Form(form): Form<HashMap<String, String>>) -> Result<Json<Value>, StatusCode> {
    let code: Value = serde_json::from_str(&form["code"]).unwrap();
    let verifier = PkceCodeVerifier::new(form["code_verifier"].clone());
    let challenge = PkceCodeChallenge::from_code_verifier_sha256(&verifier);
    // app:hush
    let has_secret = match code["claims"]["secret_in"].as_str() {
        Some("body") => form.get("client_secret").is_some_and(|secret| secret == "hush"),
        _ => headers.get("authorization").is_some_and(|login| login == "Basic YXBwOmh1c2g="),
    };
    if code["challenge"] != challenge.as_str() || !has_secret {
        return Err(StatusCode::BAD_REQUEST);
    }
    let claims = serde_json::from_value(code["claims"].clone()).unwrap();
    let signing_key = key(code["key"].as_str().unwrap());
    let signed = CoreIdToken::new(claims, &signing_key, CoreJwsSigningAlgorithm::EdDsa, None, None).unwrap();
    Ok(Json(json!({"access_token": code["claims"]["sub"], "token_type": "bearer", "id_token": signed})))
}

async fn user(headers: HeaderMap) -> Result<Json<Value>, StatusCode> {
    let subject = headers["authorization"].to_str().unwrap().strip_prefix("Bearer ").unwrap();
    if let Some(status) = subject.strip_prefix("status-") {
        return Err(status.parse().unwrap());
    }
    let group = if subject == "3" { "guests" } else { "staff" };
    Ok(Json(json!({"sub": subject, "groups": [group]})))
}

/// Goes to the provider and back. `changes` overrides claims, the `key`, the `challenge` or the `state`.
async fn sign_in(server: &Server, issuer: &str, next: &str, changes: Value) -> reqwest::Response {
    let start = server.sending(&[]).request("GET auth/start", Value::Null);
    let started = start.query(&[("next", next)]).send().await.unwrap();
    let authorize = url::Url::parse(header(&started, "location")).unwrap();
    let asked: HashMap<String, String> = authorize.query_pairs().into_owned().collect();
    assert_eq!(asked["scope"], "openid profile email");
    assert_eq!(asked["redirect_uri"], format!("{HOME}auth/callback"));
    let mut claims = json!({
        "iss": issuer,
        "aud": "app",
        "sub": "1",
        "preferred_username": "ada",
        "nonce": asked["nonce"],
        "iat": 1,
        "exp": 9_999_999_999u64,
        "key": "A",
        "challenge": asked["code_challenge"],
        "state": asked["state"],
    });
    claims.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    let code = json!({"claims": claims, "key": claims["key"], "challenge": claims["challenge"]});
    let back = server.sending(&[("cookie", &cookie(&started))]).request("GET auth/callback", Value::Null);
    back.query(&[("code", &*code.to_string()), ("state", claims["state"].as_str().unwrap())]).send().await.unwrap()
}

async fn serving() -> (Place, Server, String) {
    let place = Place::new().with("CANDELA_OIDC_CLIENT_SECRET", "hush");
    let issuer = provider().await;
    place.write("a.yaml", "auth: {groups: [staff]}\n");
    let server =
        place.serve(&["a.yaml", "--public-url", HOME, "--oidc-issuer", &issuer, "--oidc-client-id", "app"]).await;
    (place, server, issuer)
}

#[tokio::test]
async fn people_sign_in_at_the_provider_and_are_known_by_their_subject() {
    let (_place, server, issuer) = serving().await;
    let back = sign_in(&server, &issuer, "d/main?year=2008", json!({})).await;
    assert_eq!(header(&back, "location"), format!("{HOME}d/main?year=2008"));
    let ada = server.sending(&[("cookie", &cookie(&back))]);
    assert_eq!(ada.get("api/session").await["person"], "ada");
    let chat = ada.chat().await;
    let cases =
        [(json!({"preferred_username": "renamed"}), 200), (json!({"sub": "2"}), 404), (json!({"sub": "3"}), 403)];
    for (changes, status) in cases {
        let back = sign_in(&server, &issuer, "", changes).await;
        let other = server.sending(&[("cookie", &cookie(&back))]);
        assert_eq!(other.status(&format!("GET {}", chat.path)).await, status);
    }
}

#[tokio::test]
async fn a_second_audience_is_accepted() {
    let (_place, server, issuer) = serving().await;
    let back = sign_in(&server, &issuer, "", json!({"aud": ["project", "app"], "azp": "app"})).await;
    assert_eq!(header(&back, "location"), HOME);
}

#[tokio::test]
async fn user_info_may_be_refused_but_not_broken() {
    let (_place, server, issuer) = serving().await;
    for (subject, page) in [("status-401", ""), ("status-500", "?sign_in=failed")] {
        let back = sign_in(&server, &issuer, "", json!({"sub": subject})).await;
        assert_eq!(header(&back, "location"), format!("{HOME}{page}"));
    }
}

#[tokio::test]
async fn the_secret_is_sent_in_the_way_that_the_client_is_held_to() {
    let (_place, server, issuer) = serving().await;
    for secret_in in ["body", "body", "header"] {
        assert_eq!(header(&sign_in(&server, &issuer, "", json!({"secret_in": secret_in})).await, "location"), HOME);
    }
}

#[tokio::test]
async fn signing_in_never_leads_to_another_site() {
    let (_place, server, issuer) = serving().await;
    for next in ["//other.test/", "https://other.test/", "../", "\\\\other.test"] {
        assert_eq!(header(&sign_in(&server, &issuer, next, json!({})).await, "location"), HOME);
    }
}

#[tokio::test]
async fn a_reply_that_is_forged_stale_or_for_another_is_refused() {
    let (_place, server, issuer) = serving().await;
    for changes in [
        json!({"key": "B"}),
        json!({"aud": "another"}),
        json!({"aud": ["another", "project"]}),
        json!({"aud": ["app", "another"], "azp": "another"}),
        json!({"iss": "https://other.test"}),
        json!({"exp": 2}),
        json!({"nonce": "replayed"}),
        json!({"state": "another"}),
        json!({"challenge": "another"}),
    ] {
        let back = sign_in(&server, &issuer, "", changes.clone()).await;
        assert_eq!(header(&back, "location"), format!("{HOME}?sign_in=failed"), "{changes}");
        assert!(!back.headers().contains_key("set-cookie"));
    }
}

#[tokio::test]
async fn a_failed_sign_in_leads_back_to_the_page_that_was_asked_for() {
    let (_place, server, issuer) = serving().await;
    for (next, page) in [("d/main?year=2008", "d/main?year=2008&"), ("//other.test/", "?"), ("auth/start", "?")] {
        let back = sign_in(&server, &issuer, next, json!({"exp": 2})).await;
        assert_eq!(header(&back, "location"), format!("{HOME}{page}sign_in=failed"));
    }
}

#[tokio::test]
async fn an_issuer_that_is_not_there_stops_the_start() {
    let place = Place::new().with("CANDELA_OIDC_CLIENT_SECRET", "hush");
    let absent = format!("{}/absent", provider().await);
    let args = ["serve", "--port", "0", "--public-url", HOME, "--oidc-issuer", &absent, "--oidc-client-id", "app"];
    assert_has(place.failure(&args).await, "cannot be used");
}
