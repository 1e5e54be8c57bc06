//! Serving several people: sign-in, ownership, addresses, limits and what an operator watches.

mod addresses;
mod limits;
mod oidc;
mod operating;
mod ownership;
mod real_provider;
mod sign_in;

use crate::harness::*;
use reqwest::header::{HeaderMap, HeaderName};
use serde_json::Value;

const TOKENS: &str = "ada:secret-of-ada-0123456789,bob:secret-of-bob-0123456789";

pub fn place() -> Place {
    Place::new().with("CANDELA_TOKENS", TOKENS)
}

impl Server {
    /// The same server, asked with these headers. Redirects are not followed.
    fn sending(&self, headers: &[(&str, &str)]) -> Self {
        let mut header_map = HeaderMap::new();
        for (name, value) in headers {
            header_map.append(name.parse::<HeaderName>().unwrap(), value.parse().unwrap());
        }
        let client = candela::http_client()
            .no_proxy()
            .timeout(PATIENCE)
            .pool_max_idle_per_host(0)
            .redirect(reqwest::redirect::Policy::none())
            .default_headers(header_map)
            .build()
            .unwrap();
        Self { url: self.url.clone(), client, child: None }
    }

    pub fn person(&self, login: &str) -> Self {
        self.sending(&[("authorization", &format!("Bearer secret-of-{login}-0123456789"))])
    }

    async fn reply(&self, route: &str, body: Value) -> reqwest::Response {
        self.request(route, body).send().await.unwrap()
    }

    async fn status(&self, route: &str) -> u16 {
        self.reply(route, Value::Null).await.status().as_u16()
    }
}

fn header<'a>(response: &'a reqwest::Response, name: &str) -> &'a str {
    response.headers()[name].to_str().unwrap()
}

/// What a browser would send back.
fn cookie(response: &reqwest::Response) -> String {
    header(response, "set-cookie").split(';').next().unwrap().into()
}
