//! One person's things are closed to another, by every route.

use super::*;
use serde_json::json;
use std::collections::HashMap;

const SPEC: &str = r#"
functions:
  counts: {command: [sh, -c, "echo x >> calls; echo n; wc -l < calls"], cache: {per_conversation: true}}
"#;

/// What to put for each parameter of a route, such as `{conversation}`.
type Parameters = HashMap<&'static str, String>;

/// A server on which Ada has one of everything.
struct Furnished {
    _place: Place,
    server: Server,
    ada: Server,
    bob: Server,
    /// The ids of Ada's things.
    ids: Parameters,
    openapi: Value,
}

impl Furnished {
    async fn start() -> Self {
        let place = place();
        place.write("a.yaml", SPEC);
        let server = place.serve(&["a.yaml"]).await;
        let ada = server.person("ada");
        let bob = server.person("bob");
        let ids = make_one_of_everything(&ada).await;
        let openapi = ada.get("api/openapi.json").await;
        Self { _place: place, server, ada, bob, ids, openapi }
    }

    /// `kind` is `conversation`, `dashboard` or `report`.
    fn path_of(&self, kind: &str) -> String {
        format!("api/{kind}s/{}", self.ids[kind])
    }

    async fn adas_things(&self) -> [Value; 5] {
        let conversation = self.ada.get(&self.path_of("conversation")).await;
        let dashboard = self.ada.get(&self.path_of("dashboard")).await;
        let report = self.ada.get(&self.path_of("report")).await;
        [conversation, dashboard, report, self.ada.get("api/knowledge").await, self.ada.get("api/library").await]
    }

    /// Shares Ada's conversation, dashboard and report, and gives the ids with those of the links in their place.
    async fn share(&self) -> Parameters {
        let mut linked = self.ids.clone();
        for kind in ["conversation", "dashboard", "report"] {
            let share = format!("{}/share", self.path_of(kind));
            assert_eq!(self.ada.get(&share).await["link"], Value::Null);
            let shared = self.ada.call(&format!("PUT {share}"), Value::Null).await;
            linked.insert(kind, shared["link"].as_str().unwrap()[2..].into());
        }
        linked
    }

    /// Tries every route in the API's own description, so that a new one cannot be missed.
    /// Gives each with its status.
    async fn try_every_route(&self, who: &Server, ids: &Parameters) -> Vec<(String, u16)> {
        let before = self.adas_things().await;
        let mut outcomes = Vec::new();
        for (route, methods) in self.openapi["paths"].as_object().unwrap() {
            for method in methods.as_object().unwrap().keys() {
                let method = method.to_uppercase();
                let status = try_route(who, &method, route, ids).await;
                outcomes.push((format!("{method} {route}"), status));
            }
        }
        assert!(outcomes.len() > 50);
        assert_eq!(self.adas_things().await, before);
        outcomes
    }
}

async fn make_one_of_everything(ada: &Server) -> Parameters {
    let chat = ada.chat().await;
    chat.upload("hers.csv", "kind,n\nsecret,1\nother,2\n").await;
    let seen = chat.ask("Plot total n by kind").await;
    let item = seen.last("chart")["id"].to_string();
    let dashboard = chat.call(&format!("POST /items/{item}/pin"), json!({})).await;
    let entry = ada.call("POST api/knowledge", json!({"kind": "note", "name": "secret", "text": "secret"})).await;
    chat.call("PUT /turns/1/reaction", json!({"reaction": "up"})).await;
    let saved = chat.call("POST /tables/hers/save", json!({"name": "secret"})).await;
    let report = chat.call("POST /reports", json!({"results": [seen.result_id()]})).await;
    HashMap::from([
        ("report", report["id"].as_str().unwrap().into()),
        // The report's chart.
        ("block", "4".into()),
        ("saved", saved["id"].as_str().unwrap().into()),
        ("conversation", chat.id.clone()),
        ("dashboard", dashboard["id"].as_str().unwrap().into()),
        ("entry", entry["id"].as_str().unwrap().into()),
        ("result", seen.result_id().into()),
        ("item", item),
        ("turn", "1".into()),
        ("table", "hers".into()),
        ("tile", "0-0".into()),
        ("download", "0-0".into()),
        ("function", "counts".into()),
        ("file", "penguins.csv".into()),
        ("source", "shop".into()),
    ])
}

async fn try_route(who: &Server, method: &str, route: &str, ids: &Parameters) -> u16 {
    let mut path = route[1..].to_string();
    for (name, id) in ids {
        path = path.replace(&format!("{{{name}}}"), id);
    }
    assert_lacks(&path, "{");
    let format = if route.contains("{result}") || route.contains("{tile}") { "csv" } else { "markdown" };
    let mut body = if method == "GET" { Value::Null } else { json!({"text": "SELECT 1", "title": "Taken"}) };
    if method == "PATCH" && route.contains("{report}") {
        body = json!({"version": 1, "change": {"action": "edit", "block": 0, "text": "Taken"}});
    }
    // A body that cannot be read would be refused before anyone asks whose dashboard it is.
    if method == "POST" && ["/edits", "/previews", "/undo", "/redo"].iter().any(|end| route.ends_with(end)) {
        let draft = json!({"sql": "SELECT 1", "look": {"kind": "table"}});
        body = json!({"version": 1, "edit": {"action": "rename", "title": "Taken"}, "draft": draft});
    }
    let reply = who.reply(&format!("{method} {path}?format={format}"), body).await;
    let status = reply.status().as_u16();
    if !route.contains('{') {
        assert_lacks(reply.text().await.unwrap(), "secret");
    }
    status
}

fn is_owned(route: &str) -> bool {
    ["{conversation}", "{dashboard}", "{report}", "{entry}", "{saved}"].iter().any(|name| route.contains(name))
}

#[tokio::test]
async fn every_route_needs_sign_in_even_with_a_link() {
    let team = Furnished::start().await;
    let linked = team.share().await;
    for (route, status) in team.try_every_route(&team.server, &linked).await {
        let is_open = ["/api/session", "/api/health", "/auth/"].iter().any(|open| route.contains(open));
        assert!(status == 401 || is_open, "{route}: {status}");
    }
}

#[tokio::test]
async fn every_route_is_closed_to_another_person() {
    let team = Furnished::start().await;
    team.share().await;
    for (route, status) in team.try_every_route(&team.bob, &team.ids).await {
        assert!(status == 404 || !is_owned(&route), "{route}: {status}");
    }
    assert_eq!(team.bob.get("api/conversations").await, json!([]));
    assert_eq!(team.bob.get("api/dashboards").await, json!([]));
    let in_her_conversation = json!({"conversation": team.ids["conversation"]});
    assert_eq!(team.bob.try_call("POST api/functions/counts/form", in_her_conversation).await.0, 404);
}

#[tokio::test]
async fn a_link_opens_only_the_reading_routes() {
    let team = Furnished::start().await;
    let linked = team.share().await;
    let mut opened = Vec::new();
    for (route, status) in team.try_every_route(&team.bob, &linked).await {
        if is_owned(&route) && status != 404 {
            opened.push(format!("{route} {status}").replace("/api/", ""));
        }
    }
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
            "GET conversations/{conversation}/results/{result}/pivot 200",
            "GET conversations/{conversation}/results/{result}/pivot/export 200",
            "GET dashboards/{dashboard} 200",
            "GET dashboards/{dashboard}/events 200",
            "GET dashboards/{dashboard}/views/{tile} 200",
            "GET dashboards/{dashboard}/views/{tile}/download 200",
            "GET reports/{report} 200",
            "GET reports/{report}/blocks/{block}/chart 200",
            "GET reports/{report}/export 200",
            // It reads the tile's sources again, and changes nothing.
            "POST dashboards/{dashboard}/views/{tile}/refresh 204",
        ]
    );
    let snapshot = team.bob.open(&linked["conversation"]).get("").await;
    assert_eq!(snapshot["read_only"], true);
    assert_eq!(snapshot["id"], linked["conversation"]);
}

#[tokio::test]
async fn revoking_a_link_ends_its_stream_and_closes_every_route() {
    let team = Furnished::start().await;
    let linked = team.share().await;
    let shared = team.bob.open(&linked["conversation"]);
    let stream = team.bob.reply(&format!("GET {}/events", shared.path), Value::Null).await;
    for kind in ["conversation", "dashboard", "report"] {
        team.ada.call(&format!("DELETE {}/share", team.path_of(kind)), Value::Null).await;
    }
    assert!(stream.text().await.is_ok(), "revoking ends the stream");
    for (route, status) in team.try_every_route(&team.bob, &linked).await {
        assert!(status == 404 || !is_owned(&route), "{route}: {status}");
    }
}

#[tokio::test]
async fn clearing_a_cache_leaves_other_peoples_private_entries() {
    let place = place();
    place.write("a.yaml", SPEC);
    let server = place.serve(&["a.yaml"]).await;
    let ada = server.person("ada");
    let bob = server.person("bob");
    let hers = ada.chat().await;
    let his = bob.chat().await;
    let count = async |chat: &Chat<'_>| chat.rows(&chat.fetch("counts", json!({})).await).await[0][0].clone();
    assert_eq!([count(&hers).await, count(&his).await], ["1", "2"]);
    bob.call("DELETE api/cache", Value::Null).await;
    assert_eq!([count(&hers).await, count(&his).await], ["1", "3"]);
}
