//! Specs on the command line and as dashboards, and pins from the chat.

mod building;
mod file_sets;
mod hidden_columns;
mod links;
mod pinned_filters;
mod pins;
mod shaping;
mod specs;
mod withdrawn;

use crate::harness::*;
use serde_json::{Value, json};

const SALES: &str = "shop,price\nnorth,2\nsouth,3\nnorth,5\n";
const STAFF: &str = "name,dept,site,salary\nAlice,Sales,Oslo,51000\nBruno,Sales,Rome,63000\n\
    Chloe,Legal,Oslo,72000\nDavid,Legal,Rome,94000\n";
const NAMES: [&str; 4] = ["Alice", "Bruno", "Chloe", "David"];
const SALARIES: [&str; 4] = ["51000", "63000", "72000", "94000"];
const AVERAGE_SALARY: &str = "SELECT dept, avg(salary) AS average FROM staff GROUP BY dept ORDER BY dept";

fn with_state(path: &str, state: &Value) -> String {
    let query: String = url::form_urlencoded::byte_serialize(state.to_string().as_bytes()).collect();
    format!("api/dashboards/{path}?state={query}")
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn id_of(value: &Value) -> String {
    value["id"].as_str().unwrap().into()
}

/// A board's tiles, in reading order.
fn tiles_of(board: &Value) -> Vec<&Value> {
    let cards = list(&board["sections"]).iter().flat_map(|section| list(&section["cards"]));
    cards.flat_map(|card| list(&card["rows"])).flat_map(list).collect()
}

async fn board(server: &Server, id: &str, state: &Value) -> Value {
    server.get(&with_state(id, state)).await["board"].clone()
}

/// The content of every tile of a dashboard, in reading order.
async fn tiles(server: &Server, id: &str, state: Value) -> Vec<Value> {
    let board = board(server, id, &state).await;
    for section in list(&board["sections"]) {
        assert_eq!(section["error"], Value::Null);
    }
    let mut contents = Vec::new();
    for tile in tiles_of(&board) {
        contents.push(server.get(&with_state(&format!("{id}/views/{}", id_of(tile)), &state)).await);
    }
    contents
}

async fn csv(server: &Server, id: &str, download: &str, state: &Value) -> String {
    let bytes = server.download(&with_state(&format!("{id}/downloads/{download}"), state)).await;
    String::from_utf8(bytes).unwrap().trim_start_matches('\u{feff}').replace('\r', "")
}

/// The replies of all the routes that read a dashboard, errors included, also for parts that it does not list.
async fn everything_sent(server: &Server, id: &str, state: &Value) -> String {
    let mut paths = vec![id.to_string(), format!("{id}/spec")];
    for index in 0..3 {
        paths.push(format!("{id}/views/0-{index}"));
        paths.push(format!("{id}/downloads/0-{index}"));
    }
    let mut sent = String::new();
    for path in paths {
        let reply = server.request(&format!("GET {}", with_state(&path, state)), Value::Null).send().await.unwrap();
        sent += &reply.text().await.unwrap();
    }
    // A tile's key is a random digest, which could hold any digits.
    for tile in tiles_of(&board(server, id, state).await) {
        sent = sent.replace(tile["key"].as_str().unwrap(), "");
    }
    sent
}

/// Pins an item to a new dashboard, and gives the dashboard's id.
async fn pin(chat: &Chat<'_>, item: &Value) -> String {
    id_of(&chat.call(&format!("POST /items/{}/pin", item["id"]), json!({})).await)
}

async fn pin_query(chat: &Chat<'_>, sql: &str) -> String {
    pin(chat, chat.ask(sql).await.last("result")).await
}

async fn pin_to(chat: &Chat<'_>, item: &Value, dashboard: &str) {
    chat.call(&format!("POST /items/{}/pin", item["id"]), json!({ "dashboard": dashboard })).await;
}

/// Pins each query's result to one new dashboard, and gives its id.
async fn pin_queries(chat: &Chat<'_>, queries: &[&str]) -> String {
    let id = pin_query(chat, queries[0]).await;
    for sql in &queries[1..] {
        pin_to(chat, chat.ask(sql).await.last("result"), &id).await;
    }
    id
}

async fn version_of(server: &Server, id: &str) -> Value {
    server.get(&format!("api/dashboards/{id}")).await["version"].clone()
}

async fn edit(server: &Server, id: &str, edit: Value) -> Value {
    let body = json!({ "version": version_of(server, id).await, "edit": edit });
    server.call(&format!("POST api/dashboards/{id}/edits"), body).await
}

/// Another place, which holds the dashboard's spec and its files.
async fn unpacked_spec(server: &Server, id: &str) -> Place {
    let zipped = server.download(&format!("api/dashboards/{id}/spec")).await;
    let elsewhere = Place::new();
    zip::ZipArchive::new(std::io::Cursor::new(zipped)).unwrap().extract(elsewhere.path(".")).unwrap();
    elsewhere
}

async fn add_filters(server: &Server, id: &str, columns: &[&str]) {
    server.call(&format!("PATCH api/dashboards/{id}"), json!({ "filters": columns })).await;
}

/// The token of a dashboard's link, which stands for its id.
pub async fn share(server: &Server, id: &str) -> String {
    let shared = server.call(&format!("PUT api/dashboards/{id}/share"), Value::Null).await;
    shared["link"].as_str().unwrap().trim_start_matches("d/").into()
}

async fn chat_with_staff(server: &Server) -> Chat<'_> {
    let chat = server.chat().await;
    chat.upload("staff.csv", STAFF).await;
    chat
}

pub async fn stop(mut server: Server) {
    server.child.take().unwrap().kill().await.unwrap();
}
