//! An OpenAI-compatible server that plays a script.

use super::mock;
use axum::{
    Json, Router,
    body::Body,
    http::{HeaderMap, StatusCode},
    response::{IntoResponse, Response},
    routing::post,
};
use futures::{StreamExt, stream};
use serde_json::{Value, json};
use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
};
use tokio_util::sync::CancellationToken;

#[derive(Clone)]
pub enum Say {
    /// A whole reply, streamed word by word if a stream was asked for.
    Text(String),
    /// A status, a header, and a body.
    Raw(u16, (&'static str, &'static str), String),
    /// Streams the first text, waits for `open`, and streams the second. `closed` is cancelled when the reply ends or the client hangs up.
    Held { first: String, second: String, open: CancellationToken, closed: CancellationToken },
}

pub fn say(text: impl ToString) -> Say {
    Say::Text(text.to_string())
}

pub fn plan(agents: &[&str], sql: impl Into<Value>) -> Say {
    say(
        json!({ "steps": agents.iter().map(|agent| json!({ "agent": agent, "instruction": "" })).collect::<Vec<_>>(), "sql": sql.into() }),
    )
}

pub fn refuse(status: u16, body: impl ToString) -> Say {
    Say::Raw(status, ("retry-after", "0"), body.to_string())
}

pub fn events(chunks: &[Value]) -> Say {
    Say::Raw(
        200,
        ("content-type", "text/event-stream"),
        chunks.iter().map(|chunk| format!("data: {chunk}\n\n")).collect(),
    )
}

/// The reply, the token that lets it go on, and the one that says that it has ended.
pub fn held(first: &str, second: &str) -> (Say, CancellationToken, CancellationToken) {
    let (open, closed) = (CancellationToken::new(), CancellationToken::new());
    (Say::Held { first: first.into(), second: second.into(), open: open.clone(), closed: closed.clone() }, open, closed)
}

#[derive(Clone)]
pub struct Asked {
    /// `plan`, `sql`, `chart`, `source`, `reply`, or `text` for a stream.
    pub kind: String,
    pub body: Value,
    pub authorization: Option<String>,
}

impl Asked {
    pub fn prompt(&self) -> String {
        self.body["messages"]
            .as_array()
            .unwrap()
            .iter()
            .map(|message| message["content"].as_str().unwrap())
            .collect::<Vec<_>>()
            .join("\n")
    }
}

#[derive(Clone)]
pub struct Model {
    pub url: String,
    script: Arc<Mutex<HashMap<String, Vec<Say>>>>,
    asked: Arc<Mutex<Vec<Asked>>>,
}

impl Model {
    pub async fn start() -> Self {
        let model = Self { url: String::new(), script: Arc::default(), asked: Arc::default() };
        let own = model.clone();
        let url = mock(Router::new().route(
            "/v1/chat/completions",
            post(async move |headers: HeaderMap, Json(body): Json<Value>| own.answer(&headers, body)),
        ))
        .await;
        Self { url: format!("{url}/v1"), ..model }
    }

    /// The next replies to this kind of request. The last one repeats.
    pub fn on(&self, kind: &str, replies: impl IntoIterator<Item = Say>) -> &Self {
        self.script.lock().unwrap().insert(kind.into(), replies.into_iter().collect());
        self
    }

    /// The requests of this kind, or with `""` all of them.
    pub fn asked(&self, kind: &str) -> Vec<Asked> {
        self.asked.lock().unwrap().iter().filter(|asked| kind.is_empty() || asked.kind == kind).cloned().collect()
    }

    pub fn last_prompt(&self, kind: &str) -> String {
        self.asked(kind).last().unwrap().prompt()
    }

    fn answer(&self, headers: &HeaderMap, body: Value) -> Response {
        let streams = body["stream"] == true;
        let kind = body["response_format"]["json_schema"]["name"]
            .as_str()
            .unwrap_or(if streams { "text" } else { "plan" })
            .to_string();
        let reply = self
            .script
            .lock()
            .unwrap()
            .get_mut(&kind)
            .map(|replies| if replies.len() > 1 { replies.remove(0) } else { replies[0].clone() });
        self.asked.lock().unwrap().push(Asked {
            kind,
            body,
            authorization: headers.get("authorization").map(|key| key.to_str().unwrap().into()),
        });
        let chunk = |text: &str, finish: Option<&str>| {
            format!("data: {}\n\n", json!({ "choices": [{ "delta": { "content": text }, "finish_reason": finish }] }))
        };
        let streamed = |body: Body| ([("content-type", "text/event-stream")], body).into_response();
        let whole = |text: &str| json!({ "choices": [{ "message": { "content": text }, "finish_reason": "stop" }], "usage": { "prompt_tokens": 100, "completion_tokens": 10 } });
        match reply.unwrap_or_else(|| refuse(400, "nothing is scripted")) {
            Say::Raw(status, header, body) => (StatusCode::from_u16(status).unwrap(), [header], body).into_response(),
            Say::Text(text) if streams => streamed(
                (text.split_inclusive(' ').map(|word| chunk(word, None)).collect::<String>()
                    + &chunk("", Some("stop"))
                    + "data: [DONE]\n\n")
                    .into(),
            ),
            Say::Text(text) => Json(whole(&text)).into_response(),
            Say::Held { first, second, open, closed } => {
                let (start, end) = if streams {
                    (chunk(&first, None), chunk(&second, Some("stop")))
                } else {
                    (" ".into(), whole(&(first + &second)).to_string())
                };
                let guard = closed.drop_guard();
                let rest = stream::once(async move {
                    open.cancelled().await;
                    drop(guard);
                    end
                });
                streamed(Body::from_stream(stream::iter([start]).chain(rest).map(Ok::<_, std::io::Error>)))
            }
        }
    }
}
