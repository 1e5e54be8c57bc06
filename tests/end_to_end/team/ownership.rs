use super::*;
use serde_json::json;

const SPEC: &str = r#"
functions:
  counts: {command: [sh, -c, "echo x >> calls; echo n; wc -l < calls"], cache: {per_conversation: true}}
"#;

/// Ada's things, by the names that they have in routes.
async fn furnish(ada: &Server) -> Vec<(&'static str, String)> {
    let chat = ada.chat().await;
    chat.upload("hers.csv", "kind,n\nsecret,1\nother,2\n").await;
    let seen = chat.ask("Plot total n by kind").await;
    let item = seen.last("chart")["id"].to_string();
    let text = |value: &Value| value.as_str().unwrap().to_string();
    let dashboard = text(&chat.call(&format!("POST /items/{item}/pin"), json!({})).await["id"]);
    let entry = ada.call("POST api/knowledge", json!({"kind": "note", "name": "secret", "text": "secret"})).await;
    chat.call("PUT /turns/1/reaction", json!({"reaction": "up"})).await;
    vec![
        ("conversation", chat.id.clone()),
        ("dashboard", dashboard),
        ("entry", text(&entry["id"])),
        ("result", text(&seen.last("result")["result"])),
        ("item", item),
        ("turn", "1".into()),
        ("table", "hers".into()),
        ("tile", "0-0".into()),
        ("download", "0-0".into()),
        ("function", "counts".into()),
    ]
}

/// Tries every route in the API's own description, so that a new one cannot be missed. Gives each with its status.
async fn try_every_route(who: &Server, routes: &Value, names: &[(&str, String)]) -> Vec<(String, u16)> {
    let mut outcomes = Vec::new();
    for (route, methods) in routes["paths"].as_object().unwrap() {
        for method in methods.as_object().unwrap().keys().map(|method| method.to_uppercase()) {
            let path =
                names.iter().fold(route[1..].to_string(), |path, (name, id)| path.replace(&format!("{{{name}}}"), id));
            assert_lacks(&path, "{");
            let format = if route.contains("{result}") { "csv" } else { "markdown" };
            let body = if method == "GET" { Value::Null } else { json!({"text": "SELECT 1", "title": "Taken"}) };
            let reply = who.reply(&format!("{method} {path}?format={format}"), body).await;
            outcomes.push((format!("{method} {route}"), reply.status().as_u16()));
            if !route.contains('{') {
                assert_lacks(reply.text().await.unwrap(), "secret");
            }
        }
    }
    assert!(outcomes.len() > 50);
    outcomes
}

fn is_owned(route: &str) -> bool {
    ["{conversation}", "{dashboard}", "{entry}"].iter().any(|name| route.contains(name))
}

#[tokio::test]
async fn every_route_is_closed_to_another_person_and_a_link_opens_only_the_reading_ones() {
    let place = place();
    place.write("a.yaml", SPEC);
    let server = place.serve(&["a.yaml"]).await;
    let (ada, bob) = (server.person("ada"), server.person("bob"));
    let (names, routes) = (furnish(&ada).await, ada.get("api/openapi.json").await);
    let owned = [format!("api/conversations/{}", names[0].1), format!("api/dashboards/{}", names[1].1)];
    let state = async || (ada.get(&owned[0]).await, ada.get(&owned[1]).await, ada.get("api/knowledge").await);
    let before = state().await;

    let mut linked = names.clone();
    for (index, path) in owned.iter().enumerate() {
        assert_eq!(ada.get(&format!("{path}/share")).await["link"], Value::Null);
        linked[index].1 =
            ada.call(&format!("PUT {path}/share"), Value::Null).await["link"].as_str().unwrap()[2..].into();
    }
    for (route, status) in try_every_route(&server, &routes, &linked).await {
        assert!(
            status == 401 || ["/api/session", "/api/health", "/auth/"].iter().any(|open| route.contains(open)),
            "{route}: {status}"
        );
    }
    for (route, status) in try_every_route(&bob, &routes, &names).await {
        assert!(status == 404 || !is_owned(&route), "{route}: {status}");
    }
    assert_eq!((bob.get("api/conversations").await, bob.get("api/dashboards").await), (json!([]), json!([])));
    assert_eq!(bob.try_call("POST api/functions/counts/form", json!({"conversation": names[0].1})).await.0, 404);

    let opened = try_every_route(&bob, &routes, &linked)
        .await
        .into_iter()
        .filter(|(route, status)| is_owned(route) && *status != 404);
    let mut opened: Vec<String> =
        opened.map(|(route, status)| format!("{route} {status}").replace("/api/", "")).collect();
    // A pinned chart need not offer a download.
    opened.retain(|route| !route.starts_with("GET dashboards/{dashboard}/downloads"));
    opened.sort();
    assert_eq!(
        opened,
        [
            "GET conversations/{conversation} 200",
            "GET conversations/{conversation}/events 200",
            "GET conversations/{conversation}/export 200",
            "GET conversations/{conversation}/items/{item}/chart 200",
            "GET conversations/{conversation}/results/{result} 200",
            "GET conversations/{conversation}/results/{result}/export 200",
            "GET dashboards/{dashboard} 200",
            "GET dashboards/{dashboard}/views/{tile} 200",
        ]
    );
    assert_eq!(state().await, before);

    let shared = bob.open(&linked[0].1);
    let snapshot = shared.get("").await;
    assert_eq!((&snapshot["read_only"], &snapshot["id"]), (&json!(true), &json!(linked[0].1)));
    let stream = bob.reply(&format!("GET {}/events", shared.path), Value::Null).await;
    for path in &owned {
        ada.call(&format!("DELETE {path}/share"), Value::Null).await;
    }
    assert!(stream.text().await.is_ok(), "revoking ends the stream");
    for (route, status) in try_every_route(&bob, &routes, &linked).await {
        assert!(status == 404 || !is_owned(&route), "{route}: {status}");
    }
}

#[tokio::test]
async fn clearing_a_cache_leaves_other_peoples_private_entries() {
    let place = place();
    place.write("a.yaml", SPEC);
    let server = place.serve(&["a.yaml"]).await;
    let (ada, bob) = (server.person("ada"), server.person("bob"));
    let (hers, his) = (ada.chat().await, bob.chat().await);
    let count = async |chat: &Chat<'_>| chat.rows(&chat.fetch("counts", json!({})).await).await[0][0].clone();
    assert_eq!([count(&hers).await, count(&his).await], ["1", "2"]);
    bob.call("DELETE api/cache", Value::Null).await;
    assert_eq!([count(&hers).await, count(&his).await], ["1", "3"]);
}
