//! HTTP to the model's server, bounded in bytes. async-openai is set up to show us every response first, to retry
//! nothing, and to read nothing from the environment.

use super::{endpoint::Endpoint, fault::Fault, refusal};
use async_openai::{Client, config::Config, error::OpenAIError, middleware::HttpRequestFactory};
use futures::{
    Stream, StreamExt,
    stream::{self, BoxStream},
};
use reqwest::{
    Response,
    header::{CONTENT_TYPE, HeaderMap},
};
use secrecy::SecretString;
use serde_json::Value;
use std::{
    sync::{Arc, OnceLock},
    time::Duration,
};
use url::Url;

/// A stream spends some hundred bytes on each token, so this is far more than any answer.
const MOST_BODY_BYTES: usize = 16 << 20;

/// A reply's chunks, or its one whole completion.
pub(super) type Pieces = BoxStream<'static, Result<Value, Fault>>;

#[derive(Clone)]
pub(super) struct Transport {
    endpoint: Arc<Endpoint>,
    http: reqwest::Client,
}

impl Transport {
    pub fn new(endpoint: Arc<Endpoint>) -> anyhow::Result<Self> {
        // A redirect would take the headers to another server.
        let http = candela_engine::client_builder().redirect(reqwest::redirect::Policy::none()).build()?;
        Ok(Self { endpoint, http })
    }

    /// `None` for any failure, since whatever is asked this way can be done without.
    pub async fn get_json(&self, url: Url, timeout: Duration) -> Option<Value> {
        self.get(url, self.endpoint.headers.clone(), timeout).await.ok()
    }

    pub async fn get(&self, url: Url, headers: HeaderMap, timeout: Duration) -> Result<Value, Fault> {
        let sent = self.http.get(url).headers(headers).timeout(timeout).send().await;
        let response = sent.map_err(|error| Fault::Unreachable(candela_engine::describe_failure(&error)))?;
        let status = response.status();
        let body = read_body(response).await?;
        if !status.is_success() {
            return Err(refusal::read(status.as_u16(), &body, None));
        }
        serde_json::from_str(&body).map_err(|_| Fault::NotACompletion)
    }

    pub async fn complete(&self, body: &Value) -> Result<Pieces, Fault> {
        // The library keeps only the text of an error in a stream, so the fault itself goes around it.
        let stream_fault = Arc::new(OnceLock::new());
        let client = self.client(body["stream"] == true, stream_fault.clone());
        match client.chat().create_stream_byot::<_, Value>(body).await {
            Ok(chunks) => {
                let explain = move |error: OpenAIError| stream_fault.get().cloned().unwrap_or_else(|| error.into());
                Ok(chunks.map(move |chunk| chunk.map_err(&explain)).boxed())
            }
            Err(OpenAIError::Boxed(inner)) => match inner.downcast::<WholeReply>() {
                Ok(whole) => Ok(stream::iter([completion(&whole.0)]).boxed()),
                Err(other) => Err(OpenAIError::Boxed(other).into()),
            },
            Err(error) => Err(error.into()),
        }
    }

    fn client(&self, wants_stream: bool, stream_fault: Arc<OnceLock<Fault>>) -> Client<Address> {
        let address = Address { endpoint: self.endpoint.clone(), unused_key: SecretString::default() };
        let http = self.http.clone();
        let service = tower::service_fn(move |factory: HttpRequestFactory| {
            let http = http.clone();
            let stream_fault = stream_fault.clone();
            async move {
                let response = http.execute(factory.build().await?).await?;
                screen(response, wants_stream, stream_fault).await
            }
        });
        Client::build(self.http.clone(), address).with_http_service(service)
    }
}

/// A reply that is not a stream of events, whether or not one was asked for.
#[derive(Debug, thiserror::Error)]
#[error("the reply was not streamed")]
struct WholeReply(String);

/// Lets only a stream of events through to the library, which would read any other body without a bound, and would
/// lose the status of an error that it cannot parse.
async fn screen(
    response: Response,
    wants_stream: bool,
    stream_fault: Arc<OnceLock<Fault>>,
) -> Result<Response, OpenAIError> {
    let status = response.status();
    let content_type = response.headers().get(CONTENT_TYPE).and_then(|value| value.to_str().ok());
    if status.is_success() && wants_stream && content_type.is_some_and(|kind| kind.contains("event-stream")) {
        let body = reqwest::Body::wrap_stream(whole_lines(response, stream_fault));
        return Ok(http::Response::new(body).into());
    }
    let wait = refusal::wait_in_headers(response.headers());
    Err(OpenAIError::Boxed(match read_body(response).await {
        Ok(body) if status.is_success() => Box::new(WholeReply(body)),
        Ok(body) => Box::new(refusal::read(status.as_u16(), &body, wait)),
        Err(fault) => Box::new(fault),
    }))
}

async fn read_body(mut response: Response) -> Result<String, Fault> {
    let mut body = Vec::new();
    while let Some(bytes) = response.chunk().await.map_err(|_| Fault::CutOff)? {
        body.extend_from_slice(&bytes);
        if body.len() > MOST_BODY_BYTES {
            return Err(Fault::Oversized);
        }
    }
    Ok(String::from_utf8_lossy(&body).into())
}

/// The body in whole lines, as the event parser would go through an unfinished line again for each new piece.
fn whole_lines(response: Response, stream_fault: Arc<OnceLock<Fault>>) -> impl Stream<Item = Result<Vec<u8>, Fault>> {
    let mut unfinished_line = Vec::new();
    let mut total_bytes = 0;
    response.bytes_stream().map(move |bytes| {
        let bytes = bytes.map_err(|_| Fault::CutOff)?;
        total_bytes += bytes.len();
        if total_bytes > MOST_BODY_BYTES {
            return Err(stream_fault.get_or_init(|| Fault::Oversized).clone());
        }
        let Some(last_break) = bytes.iter().rposition(|byte| matches!(byte, b'\n' | b'\r')) else {
            unfinished_line.extend_from_slice(&bytes);
            return Ok(Vec::new());
        };
        let mut lines = std::mem::replace(&mut unfinished_line, bytes[last_break + 1..].to_vec());
        lines.extend_from_slice(&bytes[..=last_break]);
        Ok(lines)
    })
}

fn completion(body: &str) -> Result<Value, Fault> {
    let completion: Value = serde_json::from_str(body).map_err(|_| Fault::NotACompletion)?;
    if completion.get("choices").is_none() && completion["error"].is_null() {
        return Err(Fault::NotACompletion);
    }
    Ok(completion)
}

struct Address {
    endpoint: Arc<Endpoint>,
    /// The library asks for one. The real key is among the headers.
    unused_key: SecretString,
}

impl Config for Address {
    fn headers(&self) -> HeaderMap {
        self.endpoint.headers.clone()
    }

    fn url(&self, path: &str) -> String {
        self.endpoint.url(path).into()
    }

    fn query(&self) -> Vec<(&str, &str)> {
        Vec::new()
    }

    fn api_base(&self) -> &str {
        self.endpoint.base.as_str()
    }

    fn api_key(&self) -> &SecretString {
        &self.unused_key
    }
}

impl From<OpenAIError> for Fault {
    fn from(error: OpenAIError) -> Self {
        match error {
            OpenAIError::Boxed(inner) => inner.downcast_ref::<Self>().cloned().unwrap_or(Self::NotACompletion),
            OpenAIError::Reqwest(error) if error.is_body() || error.is_decode() => Self::CutOff,
            OpenAIError::Reqwest(error) => Self::Unreachable(candela_engine::describe_failure(&error)),
            OpenAIError::StreamError(_) => Self::CutOff,
            _ => Self::NotACompletion,
        }
    }
}
