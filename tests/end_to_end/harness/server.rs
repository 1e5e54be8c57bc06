//! A running server, and a conversation with it over HTTP.

use super::{CANDELA, PATIENCE, Place, eventually, in_time};
use serde_json::{Value, json};
use std::{path::Path, process::Stdio};
use tokio::{
    io::{AsyncBufReadExt, BufReader},
    process::Child,
};

/// Killed when dropped.
pub struct Server {
    pub url: String,
    pub client: reqwest::Client,
    /// `None` for one in this process.
    pub child: Option<Child>,
}

impl Place {
    pub async fn serve(&self, args: &[&str]) -> Server {
        self.start(CANDELA, &[&["serve"], args].concat()).await
    }

    /// Starts any program that takes the flags of `serve`.
    pub async fn start(&self, program: impl AsRef<Path>, args: &[&str]) -> Server {
        let log = std::fs::File::create(self.path(".log")).unwrap();
        let mut command = self.command(program, &[args, &["--port", "0"]].concat());
        let mut child = command.stdout(Stdio::piped()).stderr(log).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let Some(first_line) = in_time(lines.next_line()).await.unwrap() else {
            panic!("it did not start: {}", self.log());
        };
        let url = first_line.rsplit(' ').next().unwrap();
        Server::at(url.into(), Some(child))
    }

    /// Sends SIGTERM to a process that the test started.
    pub async fn terminate(&self, child: &Child) {
        let kill = format!("kill {}", child.id().unwrap());
        assert!(self.command("sh", &["-c", &kill]).status().await.unwrap().success());
    }

    /// What the last server wrote to standard error.
    pub fn log(&self) -> String {
        std::fs::read_to_string(self.path(".log")).unwrap()
    }
}

impl Server {
    fn at(url: String, child: Option<Child>) -> Self {
        let client = candela::http_client().no_proxy().timeout(PATIENCE).pool_max_idle_per_host(0).build().unwrap();
        Self { url, client, child }
    }

    pub async fn in_process(explorer: &candela::Explorer) -> Self {
        let explorer = explorer.clone();
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}/", listener.local_addr().unwrap());
        tokio::spawn(async move { explorer.serve_on(listener).await });
        Self::at(url, None)
    }

    /// `route` is like `POST api/conversations`. A null body is not sent.
    pub fn request(&self, route: &str, body: Value) -> reqwest::RequestBuilder {
        let (method, path) = route.split_once(' ').unwrap();
        let request = self.client.request(method.parse().unwrap(), format!("{}{path}", self.url));
        if body.is_null() { request } else { request.json(&body) }
    }

    /// The status and the JSON body.
    pub async fn try_call(&self, route: &str, body: Value) -> (u16, Value) {
        let response = self.request(route, body).send().await.unwrap();
        (response.status().as_u16(), response.json().await.unwrap_or_default())
    }

    pub async fn call(&self, route: &str, body: Value) -> Value {
        let (status, reply) = self.try_call(route, body).await;
        assert!(status < 300, "{route}: {status} {reply}");
        reply
    }

    pub async fn get(&self, path: &str) -> Value {
        self.call(&format!("GET {path}"), Value::Null).await
    }

    pub async fn download(&self, path: &str) -> Vec<u8> {
        let response = self.request(&format!("GET {path}"), Value::Null).send().await.unwrap();
        let bytes = response.error_for_status().unwrap().bytes().await.unwrap();
        bytes.into()
    }

    /// Starts a conversation.
    pub async fn chat(&self) -> Chat<'_> {
        let created = self.call("POST api/conversations", Value::Null).await;
        self.open(created["id"].as_str().unwrap())
    }

    pub fn open(&self, id: &str) -> Chat<'_> {
        Chat { server: self, id: id.into(), path: format!("api/conversations/{id}") }
    }
}

/// One conversation on a server.
pub struct Chat<'a> {
    pub server: &'a Server,
    pub id: String,
    pub path: String,
}

/// A turn as it stands. Each item has its `id` and `speaker` among its own fields.
#[derive(Debug)]
pub struct Seen {
    pub turn: u64,
    pub status: String,
    pub items: Vec<Value>,
}

impl Seen {
    pub fn all(&self, kind: &str) -> Vec<&Value> {
        self.items.iter().filter(|item| item["kind"] == kind).collect()
    }

    #[track_caller]
    pub fn last(&self, kind: &str) -> &Value {
        match self.all(kind).pop() {
            Some(item) => item,
            None => panic!("no {kind} in {self:#?}"),
        }
    }

    /// The id under which the rows of the turn's last result are served.
    #[track_caller]
    pub fn result_id(&self) -> &str {
        self.last("result")["result"].as_str().unwrap()
    }
}

impl Chat<'_> {
    fn full_route(&self, route: &str) -> String {
        let (method, path) = route.split_once(' ').unwrap();
        format!("{method} {}{path}", self.path)
    }

    /// `route` is like `POST /stop`.
    pub async fn try_call(&self, route: &str, body: Value) -> (u16, Value) {
        self.server.try_call(&self.full_route(route), body).await
    }

    pub async fn call(&self, route: &str, body: Value) -> Value {
        self.server.call(&self.full_route(route), body).await
    }

    pub async fn get(&self, path: &str) -> Value {
        self.server.get(&format!("{}{path}", self.path)).await
    }

    pub async fn send(&self, text: &str) -> u64 {
        self.call("POST /turns", json!({ "text": text })).await["turn"].as_u64().unwrap()
    }

    pub async fn ask(&self, text: &str) -> Seen {
        self.ended(self.send(text).await).await
    }

    pub async fn fetch(&self, function: &str, args: Value) -> Seen {
        let started = self.call("POST /fetch", json!({ "function": function, "args": args })).await;
        self.ended(started["turn"].as_u64().unwrap()).await
    }

    /// Uploads a file as a client of the first release does, without `if_exists`.
    pub async fn upload(&self, name: &str, bytes: impl Into<reqwest::Body>) -> (u16, Value) {
        self.send_file(&[("name", name)], bytes).await
    }

    pub async fn upload_again(&self, name: &str, if_exists: &str, bytes: impl Into<reqwest::Body>) -> (u16, Value) {
        self.send_file(&[("name", name), ("if_exists", if_exists)], bytes).await
    }

    async fn send_file(&self, query: &[(&str, &str)], bytes: impl Into<reqwest::Body>) -> (u16, Value) {
        let request = self.server.request(&self.full_route("PUT /uploads"), Value::Null);
        let response = request.query(query).body(bytes).send().await.unwrap();
        (response.status().as_u16(), response.json().await.unwrap())
    }

    pub async fn seen(&self, turn: u64) -> Seen {
        let mut seen = Seen { turn, status: "running".into(), items: Vec::new() };
        let conversation = self.get("").await;
        let events = conversation["events"].as_array().unwrap();
        for event in events.iter().filter(|event| event["turn"] == turn) {
            if event["type"] == "turn_ended" {
                seen.status = event["status"].as_str().unwrap().into();
            } else if event["type"] == "item" {
                let mut item = event["item"].clone();
                item["id"] = event["id"].clone();
                item["speaker"] = event["speaker"]["name"].clone();
                seen.items.push(item);
            }
        }
        seen
    }

    pub async fn until(&self, turn: u64, ready: impl Fn(&Seen) -> bool) -> Seen {
        eventually("the turn", async || {
            let seen = self.seen(turn).await;
            if ready(&seen) {
                return Some(seen);
            }
            assert!(seen.status == "running", "it ended too soon: {seen:#?}");
            None
        })
        .await
    }

    /// Waits until the turn asks the person something, and gives the path of that prompt.
    pub async fn prompt_path(&self, turn: u64) -> String {
        let seen = self.until(turn, |seen| !seen.all("prompt").is_empty()).await;
        format!("/items/{}", seen.last("prompt")["id"])
    }

    pub async fn ended(&self, turn: u64) -> Seen {
        self.until(turn, |seen| seen.status != "running").await
    }

    /// The first page of the turn's result, as text.
    pub async fn rows(&self, seen: &Seen) -> Value {
        self.get(&format!("/results/{}", seen.result_id())).await["rows"].clone()
    }

    /// Asks, and gives the first page of the result.
    pub async fn ask_for_rows(&self, text: &str) -> Value {
        let seen = self.ask(text).await;
        self.rows(&seen).await
    }
}
