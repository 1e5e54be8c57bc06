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
    let discovery = async |headers: HeaderMap| {
        let url = format!("http://{}", headers["host"].to_str().unwrap());
        Json(json!({
            "issuer": url, "authorization_endpoint": format!("{url}/authorize"), "token_endpoint": format!("{url}/token"),
            "userinfo_endpoint": format!("{url}/user"), "jwks_uri": format!("{url}/keys"), "response_types_supported": ["code"],
            "subject_types_supported": ["public"], "id_token_signing_alg_values_supported": ["EdDSA"],
        }))
    };
    let token = async |headers: HeaderMap, Form(form): Form<HashMap<String, String>>| {
        let code: Value = serde_json::from_str(&form["code"]).unwrap();
        let challenge =
            PkceCodeChallenge::from_code_verifier_sha256(&PkceCodeVerifier::new(form["code_verifier"].clone()));
        // app:hush
        if code["challenge"] != challenge.as_str() || headers["authorization"] != "Basic YXBwOmh1c2g=" {
            return Err(StatusCode::BAD_REQUEST);
        }
        let claims = serde_json::from_value(code["claims"].clone()).unwrap();
        let signed =
            CoreIdToken::new(claims, &key(code["key"].as_str().unwrap()), CoreJwsSigningAlgorithm::EdDsa, None, None)
                .unwrap();
        Ok(Json(json!({"access_token": code["claims"]["sub"], "token_type": "bearer", "id_token": signed})))
    };
    let user = async |headers: HeaderMap| {
        let subject = headers["authorization"].to_str().unwrap().strip_prefix("Bearer ").unwrap();
        Json(json!({"sub": subject, "groups": [if subject == "3" { "guests" } else { "staff" }]}))
    };
    let keys = async || Json(json!({"keys": [key("A").as_verification_key()]}));
    let routes = Router::new().route("/.well-known/openid-configuration", get(discovery)).route("/keys", get(keys));
    mock(routes.route("/token", post(token)).route("/user", get(user))).await
}

/// Goes to the provider and back. `changes` overrides claims, the `key`, the `challenge` or the `state`.
async fn sign_in(server: &Server, issuer: &str, next: &str, changes: Value) -> reqwest::Response {
    let started =
        server.sending(&[]).request("GET auth/start", Value::Null).query(&[("next", next)]).send().await.unwrap();
    let asked: HashMap<String, String> =
        url::Url::parse(header(&started, "location")).unwrap().query_pairs().into_owned().collect();
    assert_eq!((&*asked["scope"], &asked["redirect_uri"]), ("openid profile email", &format!("{HOME}auth/callback")));
    let mut claims = json!({
        "iss": issuer, "aud": "app", "sub": "1", "preferred_username": "ada", "nonce": asked["nonce"], "iat": 1, "exp": 9_999_999_999u64,
        "key": "A", "challenge": asked["code_challenge"], "state": asked["state"],
    });
    claims.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    let code = json!({"claims": claims, "key": claims["key"], "challenge": claims["challenge"]});
    let back = server.sending(&[("cookie", &cookie(&started))]).request("GET auth/callback", Value::Null);
    back.query(&[("code", &*code.to_string()), ("state", claims["state"].as_str().unwrap())]).send().await.unwrap()
}

async fn serving() -> (Place, Server, String) {
    let (place, issuer) = (Place::new().with("CANDELA_OIDC_CLIENT_SECRET", "hush"), provider().await);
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
    for (changes, status) in
        [(json!({"preferred_username": "renamed"}), 200), (json!({"sub": "2"}), 404), (json!({"sub": "3"}), 403)]
    {
        let other = server.sending(&[("cookie", &cookie(&sign_in(&server, &issuer, "", changes).await))]);
        assert_eq!(other.status(&format!("GET {}", chat.path)).await, status);
    }
    for next in ["//other.test/", "https://other.test/", "../", "\\\\other.test"] {
        assert_eq!(header(&sign_in(&server, &issuer, next, json!({})).await, "location"), HOME);
    }
}

#[tokio::test]
async fn a_reply_that_is_forged_stale_or_for_another_is_refused() {
    let (place, server, issuer) = serving().await;
    for changes in [
        json!({"key": "B"}),
        json!({"aud": "another"}),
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
    for (next, page) in [("d/main?year=2008", "d/main?year=2008&"), ("//other.test/", "?"), ("auth/start", "?")] {
        let back = sign_in(&server, &issuer, next, json!({"exp": 2})).await;
        assert_eq!(header(&back, "location"), format!("{HOME}{page}sign_in=failed"));
    }
    let absent = format!("{issuer}/absent");
    assert_has(
        place.failure(&["serve", "--public-url", HOME, "--oidc-issuer", &absent, "--oidc-client-id", "app"]).await,
        "cannot be used",
    );
}
