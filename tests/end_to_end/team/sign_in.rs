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
    assert_eq!(place.run(&["serve", "--proxy-user-header", "x-user"]).await.code, 2);
}

#[tokio::test]
async fn a_token_gives_a_cookie_that_ends_with_sign_out_or_with_the_token() {
    let place = place();
    let public = ["--public-url", "https://data.test/tools/candela"];
    let server = place.serve(&public).await;
    assert_eq!(
        server.get("api/session").await,
        json!({"sign_in": "token", "person": null, "refused": null, "title": "Candela"})
    );
    assert_eq!((server.status("GET api/info").await, server.person("eve").status("GET api/info").await), (401, 401));
    assert_eq!(server.try_call("POST api/session", json!({"token": "secret-of-eve-0123456789"})).await.0, 401);
    let sign_in = async || server.reply("POST api/session", json!({"token": "secret-of-ada-0123456789"})).await;
    let (first, second) = (sign_in().await, sign_in().await);
    assert_has(header(&first, "set-cookie"), "Path=/tools/candela/; Max-Age=2592000; HttpOnly; SameSite=Lax; Secure");
    let browser = server.sending(&[("cookie", &cookie(&first))]);
    assert_eq!(browser.get("api/session").await["person"], "ada");
    browser.call("DELETE api/session", Value::Null).await;
    assert_eq!(browser.status("GET api/info").await, 401);

    let second = cookie(&second);
    let other = [("cookie", &*second)];
    assert_eq!(place.serve(&public).await.sending(&other).status("GET api/info").await, 200);
    let changed = place.with("CANDELA_TOKENS", "ada:a-new-secret-0123456789");
    assert_eq!(changed.serve(&public).await.sending(&other).status("GET api/info").await, 401);
}

#[tokio::test]
async fn signing_out_ends_that_browsers_streams_and_no_others() {
    let place = place();
    let server = place.serve(&[]).await;
    let sign_in =
        async || cookie(&server.reply("POST api/session", json!({"token": "secret-of-ada-0123456789"})).await);
    let (office, home) = (sign_in().await, sign_in().await);
    let (office, home) = (server.sending(&[("cookie", &office)]), server.sending(&[("cookie", &home)]));
    let chat = home.chat().await;
    let events = format!("GET {}/events", chat.path);
    let (left, mut kept) = (office.reply(&events, Value::Null).await, home.reply(&events, Value::Null).await);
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

#[tokio::test]
async fn a_proxy_names_the_person_and_the_spec_admits_and_filters_by_claims() {
    let place = Place::new();
    place.write("sales.csv", "shop,price\nnorth,2\nsouth,3\n").write("a.yaml", TEAM_SPEC);
    let args = [
        "a.yaml",
        "--public-url",
        "https://data.test",
        "--proxy-user-header",
        "x-user",
        "--proxy-groups-header",
        "x-groups",
    ];
    let server = place.serve(&args).await;
    let named = |user, groups| server.sending(&[("x-user", user), ("x-groups", groups)]);
    for (user, price) in [("north", "2"), ("south", "3")] {
        assert_eq!(
            named(user, "all, sales").get("api/dashboards/main/views/0-0").await["page"]["rows"],
            json!([[user, price]])
        );
    }
    assert_eq!(named("north", "sales").get("api/tables").await["tables"], json!([]));
    for (user, groups, claim) in [("north", "presales", "groups"), ("east", "sales", "login")] {
        assert_eq!(named(user, groups).status("GET api/dashboards/main").await, 403);
        assert_has(&named(user, groups).get("api/session").await["refused"], claim);
    }
    let doubled = server.request("GET api/info", Value::Null).header("x-user", "north").header("x-user", "south");
    assert_eq!((server.status("GET api/info").await, doubled.send().await.unwrap().status().as_u16()), (401, 401));

    let elsewhere = place.serve(&[&args[..], &["--trusted-proxy", "10.0.0.0/8"]].concat()).await;
    assert_eq!(elsewhere.sending(&[("x-user", "north"), ("x-groups", "sales")]).status("GET api/info").await, 401);
}
