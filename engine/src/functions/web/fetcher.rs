//! Sends the requests of one call, and tries again where the server asks for that.

use super::{
    complaint::first_words,
    request::{Method, Request},
};
use crate::{Error, Result, functions::Call, http, params::value_text, refuse, text};
use reqwest::{StatusCode, header::HeaderMap, redirect};
use serde_json::Value;
use std::time::Duration;

const MOST_REDIRECTS: usize = 10;
const RETRIES_WHEN_LIMITED: u32 = 5;
const RETRIES_WHEN_FAILING: u32 = 2;
const LONGEST_WAIT: Duration = Duration::from_secs(90);
const FORM_TYPE: &str = "application/x-www-form-urlencoded";

/// The replies of one call share one size limit.
pub(super) struct Fetcher {
    client: reqwest::Client,
    call: Call,
    size_limit: u64,
    received: u64,
    /// From then on, a failure is more likely a hiccup than a mistake.
    has_succeeded: bool,
}

pub(super) struct FetchedPage {
    pub status: StatusCode,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
}

impl Fetcher {
    pub fn new(first: &Request, size_limit: u64, call: Call) -> Result<Self> {
        let origin = first.url.origin();
        let is_post = first.method == Method::Post;
        let policy = redirect::Policy::custom(move |attempt| {
            // Headers hold keys, so they never follow a redirect to another host.
            let stays = attempt.url().origin() == origin && attempt.previous().len() < MOST_REDIRECTS;
            // These would turn a POST into a GET without its arguments.
            let drops_body = is_post && matches!(attempt.status().as_u16(), 301 | 302);
            if stays && !drops_body { attempt.follow() } else { attempt.stop() }
        });
        let client = http::client_builder().redirect(policy).build().map_err(http::request_error)?;
        Ok(Self { client, call, size_limit, received: 0, has_succeeded: false })
    }

    /// The reply, whatever its status.
    pub async fn send(&mut self, request: &Request) -> Result<FetchedPage> {
        let mut retries = 0;
        loop {
            let outcome = self.send_once(request).await;
            let page = outcome.as_ref().ok();
            self.has_succeeded |= page.is_some_and(|page| page.status.is_success());
            if retries >= self.most_retries(&outcome) {
                return outcome;
            }
            let wait = page.and_then(FetchedPage::asked_wait).unwrap_or(Duration::from_secs(1 << retries));
            let cause = page.map_or("The request failed".into(), |page| format!("The server answered {}", page.status));
            if wait > LONGEST_WAIT {
                refuse!(Value, "{cause}, and asks for a wait of {} s. Try again later.", wait.as_secs());
            }
            self.call.progress(format!("{cause}. Trying again in {} s.", wait.as_secs()));
            tokio::time::sleep(wait).await;
            retries += 1;
        }
    }

    fn most_retries(&self, outcome: &Result<FetchedPage>) -> u32 {
        let page = match outcome {
            Ok(page) => page,
            Err(error) if self.has_succeeded && !error.too_large => return RETRIES_WHEN_FAILING,
            Err(_) => return 0,
        };
        match page.status.as_u16() {
            429 => RETRIES_WHEN_LIMITED,
            403 | 503 if page.asked_wait().is_some() => RETRIES_WHEN_LIMITED,
            408 | 500 | 502..=504 if self.has_succeeded => RETRIES_WHEN_FAILING,
            _ => 0,
        }
    }

    async fn send_once(&mut self, request: &Request) -> Result<FetchedPage> {
        let host = request.url.host_str().unwrap_or_default();
        let failed = |error| http::request_error(error).within(&format!("{host} could not be asked"));
        let mut response = self.prepare(request).send().await.map_err(failed)?;
        let mut body = Vec::new();
        while let Some(chunk) = response.chunk().await.map_err(failed)? {
            self.received += chunk.len() as u64;
            if self.received > self.size_limit {
                let limit = text::size(self.size_limit);
                return Err(Error::too_large(format!("the reply is larger than the limit of {limit}.")));
            }
            body.extend_from_slice(&chunk);
        }
        Ok(FetchedPage { status: response.status(), headers: response.headers().clone(), body })
    }

    fn prepare(&self, request: &Request) -> reqwest::RequestBuilder {
        let mut builder = match request.method {
            Method::Get => self.client.get(request.url.clone()),
            Method::Post => self.client.post(request.url.clone()),
        };
        let mut is_form = false;
        for (name, value) in &request.headers {
            is_form |= name.eq_ignore_ascii_case("content-type") && value.starts_with(FORM_TYPE);
            builder = builder.header(name, value);
        }
        match &request.body {
            Some(body) if is_form => builder.body(as_form(body)),
            Some(body) => builder.json(body),
            // Some servers refuse a POST that does not give its length.
            None if request.method == Method::Post => builder.header("content-length", "0"),
            None => builder,
        }
    }
}

/// A list repeats its key.
fn as_form(body: &Value) -> String {
    let mut form = url::form_urlencoded::Serializer::new(String::new());
    for (key, value) in body.as_object().into_iter().flatten() {
        let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        for item in items {
            form.append_pair(key, &value_text(item));
        }
    }
    form.finish()
}

impl FetchedPage {
    pub fn successful(self) -> Result<Self> {
        if !self.status.is_success() {
            refuse!(Value, "the server answered {}. {}", self.status, first_words(&self.body));
        }
        Ok(self)
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok().map(str::trim)
    }

    /// `Retry-After` gives seconds or a time.
    fn asked_wait(&self) -> Option<Duration> {
        let written = self.header("retry-after")?;
        if let Ok(seconds) = written.parse::<f64>() {
            return Duration::try_from_secs_f64(seconds.ceil()).ok();
        }
        let time = chrono::DateTime::parse_from_rfc2822(written).ok()?;
        let seconds = time.timestamp() - chrono::Utc::now().timestamp();
        Some(Duration::from_secs(seconds.max(1).unsigned_abs()))
    }

    /// The link whose `rel` is `next`, from any of the `Link` headers.
    pub fn next_link(&self) -> Option<String> {
        for header in self.headers.get_all("link") {
            let links = String::from_utf8_lossy(header.as_bytes());
            for (target, attributes) in links.split('<').filter_map(|link| link.split_once('>')) {
                if attributes.split([';', ',']).any(says_next) {
                    return Some(target.trim().into());
                }
            }
        }
        None
    }
}

fn says_next(attribute: &str) -> bool {
    let Some((name, value)) = attribute.split_once('=') else { return false };
    let mut relations = value.split(['"', '\'', ' ']);
    name.trim().eq_ignore_ascii_case("rel") && relations.any(|relation| relation.eq_ignore_ascii_case("next"))
}
