//! Signing in with a token or through a proxy, and the public URL.

use super::*;
use serde_json::json;

#[tokio::test]
async fn an_open_server_is_refused_and_so_are_weak_tokens() {
    let place = Place::new();
    place.write("a.yaml", "auth: {login: [ada]}\n");
    for (args, cause) in [
        (&["--public-url", "https://data.test/"][..], "--insecure"),
        (&["a.yaml", "--insecure"], "needs sign-in"),
        (&["--token", "ada:short"], "16 characters"),
        (&["--token", "a:0123456789abcdef,b:0123456789abcdef"], "same secret"),
    ] {
        assert_has(place.failure(&[&["serve", "--port", "0"], args].concat()).await, cause);
    }
}

#[tokio::test]
async fn a_proxy_header_alone_is_wrong_usage() {
    let place = Place::new();
    assert_eq!(place.run(&["serve", "--proxy-user-header", "x-user"]).await.code, 2);
}

const PUBLIC_URL: [&str; 2] = ["--public-url", "https://data.test/tools/candela"];

async fn sign_in_as_ada(server: &Server) -> reqwest::Response {
    server.reply("POST api/session", json!({"token": "secret-of-ada-0123456789"})).await
}

/// Signs in, and goes on with the cookie.
async fn adas_browser(server: &Server) -> Server {
    let signed_in = sign_in_as_ada(server).await;
    server.sending(&[("cookie", &cookie(&signed_in))])
}

#[tokio::test]
async fn no_token_or_an_unknown_one_is_refused() {
    let place = place();
    let server = place.serve(&PUBLIC_URL).await;
    let session = server.get("api/session").await;
    assert_eq!(session, json!({"sign_in": "token", "person": null, "refused": null, "title": "Candela"}));
    assert_eq!(server.status("GET api/info").await, 401);
    assert_eq!(server.person("eve").status("GET api/info").await, 401);
    assert_eq!(server.try_call("POST api/session", json!({"token": "secret-of-eve-0123456789"})).await.0, 401);
}

#[tokio::test]
async fn a_token_gives_a_cookie_that_ends_with_sign_out() {
    let place = place();
    let server = place.serve(&PUBLIC_URL).await;
    let signed_in = sign_in_as_ada(&server).await;
    let attributes = "Path=/tools/candela/; Max-Age=2592000; HttpOnly; SameSite=Lax; Secure";
    assert_has(header(&signed_in, "set-cookie"), attributes);
    let browser = server.sending(&[("cookie", &cookie(&signed_in))]);
    assert_eq!(browser.get("api/session").await["person"], "ada");
    browser.call("DELETE api/session", Value::Null).await;
    assert_eq!(browser.status("GET api/info").await, 401);
}

#[tokio::test]
async fn a_cookie_outlives_the_server_but_not_its_token() {
    let place = place();
    let server = place.serve(&PUBLIC_URL).await;
    let session = cookie(&sign_in_as_ada(&server).await);
    let headers = [("cookie", &*session)];
    assert_eq!(place.serve(&PUBLIC_URL).await.sending(&headers).status("GET api/info").await, 200);
    let changed = place.with("CANDELA_TOKENS", "ada:a-new-secret-0123456789");
    assert_eq!(changed.serve(&PUBLIC_URL).await.sending(&headers).status("GET api/info").await, 401);
}

#[tokio::test]
async fn signing_out_ends_that_browsers_streams_and_no_others() {
    let place = place();
    let server = place.serve(&[]).await;
    let office = adas_browser(&server).await;
    let home = adas_browser(&server).await;
    let chat = home.chat().await;
    let events = format!("GET {}/events", chat.path);
    let left = office.reply(&events, Value::Null).await;
    let mut kept = home.reply(&events, Value::Null).await;
    office.call("DELETE api/session", Value::Null).await;
    assert_eq!(left.text().await.unwrap().trim(), ": open");
    chat.ask("SELECT 1").await;
    let mut heard = Vec::new();
    while !String::from_utf8_lossy(&heard).contains("turn_ended") {
        heard.extend(kept.chunk().await.unwrap().expect("the other stream goes on"));
    }
}

#[tokio::test]
async fn a_token_without_a_login_owns_what_was_made_without_sign_in() {
    let place = Place::new();
    place.serve(&[]).await.chat().await.ask("SELECT 1").await;
    let server = place.serve(&["--token", "secret-of-me-0123456789", "--token", TOKENS]).await;
    assert_eq!(server.person("me").get("api/conversations").await[0]["title"], "SELECT 1");
    assert_eq!(server.person("ada").get("api/conversations").await, json!([]));
}

#[tokio::test]
async fn a_public_url_sets_the_host_the_origin_and_the_path() {
    let place = place();
    let mut server = place.serve(&["--public-url", "https://data.test/sub/"]).await;
    for (headers, status) in [
        (&[("host", "data.test")][..], 200),
        (&[("origin", "https://data.test")], 200),
        (&[("host", "rebound.test")], 403),
        (&[("host", "data.test"), ("origin", "https://other.test")], 403),
    ] {
        assert_eq!(server.sending(headers).status("GET api/session").await, status, "{headers:?}");
    }
    let page = server.reply("GET c/new", Value::Null).await;
    assert_lacks(header(&page, "content-security-policy"), "unsafe");
    assert_has(page.text().await.unwrap(), "<base href=\"/sub/\"");
    server.url = server.url.strip_suffix("sub/").unwrap().into();
    assert_eq!(server.status("GET api/session").await, 200);
}

const TEAM_SPEC: &str = r#"
auth: {groups: [sales, finance], login: [north, south]}
sources:
  books: {type: file, files: [sales.csv]}
layouts:
  - source: books
    filters: [{type: constant, field: shop, value: '{{ oauth("login") }}'}]
    views: [{type: table}]
"#;

/// Serves `TEAM_SPEC` behind a proxy that names the person.
async fn serve_behind_proxy(place: &Place, more_args: &[&str]) -> Server {
    place.write("sales.csv", "shop,price\nnorth,2\nsouth,3\n");
    place.write("a.yaml", TEAM_SPEC);
    let mut args = vec!["a.yaml", "--public-url", "https://data.test"];
    args.extend(["--proxy-user-header", "x-user", "--proxy-groups-header", "x-groups"]);
    args.extend(more_args);
    place.serve(&args).await
}

fn proxied(server: &Server, user: &str, groups: &str) -> Server {
    server.sending(&[("x-user", user), ("x-groups", groups)])
}

#[tokio::test]
async fn a_proxy_names_the_person_and_the_spec_filters_by_claims() {
    let place = Place::new();
    let server = serve_behind_proxy(&place, &[]).await;
    for (user, price) in [("north", "2"), ("south", "3")] {
        let view = proxied(&server, user, "all, sales").get("api/dashboards/main/views/0-0").await;
        assert_eq!(view["page"]["rows"], json!([[user, price]]));
    }
    assert_eq!(proxied(&server, "north", "sales").get("api/tables").await["tables"], json!([]));
}

#[tokio::test]
async fn the_spec_admits_by_claims() {
    let place = Place::new();
    let server = serve_behind_proxy(&place, &[]).await;
    for (user, groups, claim) in [("north", "presales", "groups"), ("east", "sales", "login")] {
        let person = proxied(&server, user, groups);
        assert_eq!(person.status("GET api/dashboards/main").await, 403);
        assert_has(&person.get("api/session").await["refused"], claim);
    }
}

#[tokio::test]
async fn groups_between_bars_are_split() {
    let place = Place::new();
    let server = serve_behind_proxy(&place, &[]).await;
    assert_eq!(proxied(&server, "north", "authentik Admins|sales").status("GET api/info").await, 200);
    assert_eq!(proxied(&server, "north", "all,not|sales").status("GET api/info").await, 403);
}

#[tokio::test]
async fn a_comma_is_a_part_of_a_groups_name_in_authentiks_header() {
    let place = Place::new();
    place.write("a.yaml", "auth: {groups: ['Sales, north']}\n");
    let headers = ["--proxy-user-header", "x-user", "--proxy-groups-header", "X-authentik-groups"];
    let server = place.serve(&[&["a.yaml", "--public-url", "https://data.test"], &headers[..]].concat()).await;
    let ada = server.sending(&[("x-user", "ada"), ("x-authentik-groups", "all|Sales, north")]);
    assert_eq!(ada.status("GET api/info").await, 200);
}

#[tokio::test]
async fn a_missing_or_doubled_proxy_header_names_nobody() {
    let place = Place::new();
    let server = serve_behind_proxy(&place, &[]).await;
    assert_eq!(server.status("GET api/info").await, 401);
    let doubled = server.request("GET api/info", Value::Null).header("x-user", "north").header("x-user", "south");
    assert_eq!(doubled.send().await.unwrap().status(), 401);
}

#[tokio::test]
async fn only_a_trusted_proxy_names_the_person() {
    let place = Place::new();
    let server = serve_behind_proxy(&place, &["--trusted-proxy", "10.0.0.0/8"]).await;
    assert_eq!(proxied(&server, "north", "sales").status("GET api/info").await, 401);
}
