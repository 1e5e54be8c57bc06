//! async-openai, set up to show us every response first and to read nothing from the environment.

use super::{
    fault::{Fault, seconds},
    providers::Endpoint,
};
use async_openai::{Client, config::Config, error::OpenAIError, middleware::HttpRequestFactory};
use reqwest::header::{AUTHORIZATION, HeaderMap, HeaderValue};
use secrecy::{ExposeSecret, SecretString};

pub(super) struct Address {
    url: String,
    key: SecretString,
}

impl Config for Address {
    fn headers(&self) -> HeaderMap {
        let key = self.key.expose_secret();
        let value = HeaderValue::from_str(&format!("Bearer {key}")).ok().filter(|_| !key.is_empty());
        value
            .into_iter()
            .map(|mut value| {
                value.set_sensitive(true);
                (AUTHORIZATION, value)
            })
            .collect()
    }

    fn url(&self, path: &str) -> String {
        format!("{}{path}", self.url)
    }

    fn query(&self) -> Vec<(&str, &str)> {
        Vec::new()
    }

    fn api_base(&self) -> &str {
        &self.url
    }

    fn api_key(&self) -> &SecretString {
        &self.key
    }
}

/// A reply that came whole although a stream was asked for.
#[derive(Debug, thiserror::Error)]
#[error("the reply was not streamed")]
pub(super) struct Unstreamed(pub String);

/// The service replaces the library's own retries, and keeps the status of error bodies that it could not parse.
pub(super) fn client(endpoint: &Endpoint) -> anyhow::Result<Client<Address>> {
    let http = candela_engine::client_builder().redirect(reqwest::redirect::Policy::none()).build()?;
    let (sender, key) = (http.clone(), endpoint.key.clone().unwrap_or_default());
    let address = Address { url: endpoint.url.clone(), key: key.clone().into() };
    Ok(Client::build(http, address).with_http_service(tower::service_fn(move |factory: HttpRequestFactory| {
        let (sender, key) = (sender.clone(), key.clone());
        async move {
            let request = factory.build().await?;
            let streams = request
                .body()
                .and_then(|body| body.as_bytes())
                .is_some_and(|body| body.ends_with(br#""stream":true}"#));
            let response = sender.execute(request).await?;
            let (status, header) =
                (response.status(), |name: &str| response.headers().get(name).and_then(|value| value.to_str().ok()));
            if status.is_success()
                && (!streams || header("content-type").is_some_and(|kind| kind.contains("event-stream")))
            {
                return Ok(response);
            }
            let wait = header("retry-after").and_then(|wait| {
                seconds(wait).or_else(|| {
                    (chrono::DateTime::parse_from_rfc2822(wait).ok()?.to_utc() - chrono::Utc::now()).to_std().ok()
                })
            });
            let body = response.text().await?;
            if status.is_success() {
                return Err(OpenAIError::Boxed(Box::new(Unstreamed(body))));
            }
            let body = if key.len() > 3 { body.replace(&key, "[key]") } else { body };
            Err(OpenAIError::Boxed(Box::new(Fault::from_reply(status.as_u16(), &body, wait))))
        }
    })))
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
