//! Reports: writing, editing, refreshing, sharing, exporting, and the command.

mod by_model;
mod command;
mod editing;
mod exports;
mod refreshing;
mod sharing;
mod writing;

use crate::harness::*;
use serde_json::{Value, json};

const SALES: &str = "region,amount\nNorth,700\nNorth,534\nSouth,820\nWest,315\n";
/// South has overtaken North, whose amount is the same.
const LATER_SALES: &str = "region,amount\nNorth,700\nNorth,534\nSouth,820\nSouth,1111\nWest,315\n";
const BY_REGION: &str = "SELECT region, sum(amount) AS revenue FROM sales GROUP BY 1 ORDER BY 2 DESC";

struct Report<'a> {
    server: &'a Server,
    id: String,
    path: String,
}

fn sales_place() -> Place {
    let place = Place::new();
    place.write("sales.csv", SALES);
    place
}

impl<'a> Report<'a> {
    fn at(server: &'a Server, id: &str) -> Self {
        Self { server, id: id.into(), path: format!("api/reports/{id}") }
    }

    /// Sends the messages, and makes a report of their results as the button does.
    async fn of(chat: &Chat<'a>, messages: &[&str]) -> Self {
        let mut results = Vec::new();
        for message in messages {
            results.push(chat.ask(message).await.result_id().to_string());
        }
        let written = chat.call("POST /reports", json!({ "results": results })).await;
        Self::at(chat.server, written["id"].as_str().unwrap())
    }

    /// The one that a turn's reply links to.
    fn linked_in(server: &'a Server, seen: &Seen) -> Self {
        let (_, id) = seen.last("text")["text"].as_str().unwrap().rsplit_once("(r/").unwrap();
        Self::at(server, id.trim_end_matches(')'))
    }

    async fn view(&self) -> Value {
        self.server.get(&self.path).await
    }

    async fn blocks(&self) -> Vec<Value> {
        self.view().await["blocks"].as_array().unwrap().clone()
    }

    async fn kinds(&self) -> String {
        let blocks = self.blocks().await;
        blocks.iter().map(|block| block["kind"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
    }

    /// The first of this kind.
    async fn block(&self, kind: &str) -> Value {
        self.blocks().await.into_iter().find(|block| block["kind"] == kind).unwrap()
    }

    async fn try_change(&self, change: Value) -> (u16, Value) {
        let body = json!({ "version": self.view().await["version"], "change": change });
        self.server.try_call(&format!("PATCH {}", self.path), body).await
    }

    async fn change(&self, change: Value) {
        let (status, reply) = self.try_change(change).await;
        assert_eq!(status, 200, "{reply}");
    }

    async fn edit(&self, kind: &str, text: &str) {
        self.change(json!({ "action": "edit", "block": self.block(kind).await["id"], "text": text })).await;
    }

    async fn remove(&self, kind: &str) {
        self.change(json!({ "action": "remove", "blocks": [self.block(kind).await["id"]] })).await;
    }

    async fn refresh(&self) -> Value {
        self.server.call(&format!("POST {}/refresh", self.path), Value::Null).await["outcome"].take()
    }

    async fn rows(&self) -> Value {
        self.block("table").await["table"]["rows"].take()
    }

    async fn chart(&self) -> Value {
        self.server.get(&format!("{}/blocks/{}/chart", self.path, self.block("chart").await["id"])).await
    }

    async fn export(&self, format: &str) -> String {
        String::from_utf8(self.server.download(&format!("{}/export?format={format}", self.path)).await).unwrap()
    }

    /// The report as `reader` gets it by its link.
    async fn shared_with<'b>(&self, reader: &'b Server) -> Report<'b> {
        let share = self.server.call(&format!("PUT {}/share", self.path), Value::Null).await;
        Report::at(reader, share["link"].as_str().unwrap().strip_prefix("r/").unwrap())
    }
}

/// Whether each figure of a block is supported.
fn support(block: &Value) -> Vec<bool> {
    block["figures"].as_array().unwrap().iter().map(|figure| figure["supported"] == true).collect()
}
