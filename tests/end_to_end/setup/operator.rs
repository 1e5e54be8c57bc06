//! Who may set the server up.

use super::*;
use crate::team;

/// Every route of the set-up, from the server's own list.
async fn assert_shut_out(server: &Server) {
    assert_eq!(server.get("api/info").await["is_operator"], false);
    let document = server.get("api/openapi.json").await;
    let mut count = 0;
    for (path, methods) in document["paths"].as_object().unwrap().iter().filter(|(path, _)| path.contains("/setup")) {
        for method in methods.as_object().unwrap().keys() {
            let route = format!("{} {}", method.to_uppercase(), path[1..].replace("{source}", "shop"));
            assert_eq!(server.try_call(&route, json!({ "address": EXAMPLE_SHOP })).await.0, 403, "{route}");
            count += 1;
        }
    }
    assert!(count > 10);
}

#[tokio::test]
async fn with_sign_in_only_an_admin_may() {
    let place = team::place();
    let server = place.serve(&["--admin", "ada"]).await;
    assert_shut_out(&server.person("bob")).await;
    server.person("ada").call("POST api/setup/sources", json!({ "address": EXAMPLE_SHOP })).await;
    assert_has(server.person("bob").get("api/tables").await, "orders");
}

#[tokio::test]
async fn with_sign_in_and_no_admin_nobody_may() {
    let place = team::place();
    let server = place.serve(&[]).await;
    assert_shut_out(&server.person("ada")).await;
}

#[tokio::test]
async fn under_insecure_nobody_may_and_nothing_stored_is_served() {
    let place = Place::new();
    place.serve(&[]).await.call("POST api/setup/sources", json!({ "address": EXAMPLE_SHOP })).await;
    let server = place.serve(&["--insecure"]).await;
    assert_shut_out(&server).await;
    assert_eq!(server.get("api/tables").await["tables"], json!([]));
    assert_has(place.log(), "not used under --insecure");
}

#[tokio::test]
async fn a_proxys_visitor_is_not_at_this_machine() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let response = server.request("GET api/setup", Value::Null).header("x-forwarded-for", "203.0.113.9").send().await;
    assert_eq!(response.unwrap().status(), 403);
}

#[tokio::test]
async fn admins_need_sign_in() {
    assert_has(Place::new().failure(&["serve", "--port", "0", "--admin", "ada"]).await, "needs sign-in");
}
