//! What the set-up page offers: the providers, and a server's models.

use super::{
    ModelOptions, Models,
    endpoint::{Endpoint, Variables, base_url, choose_preset, provider_key},
    fault::Fault,
    presets::{CUSTOM, PRESETS},
    transport::Transport,
};
use anyhow::anyhow;
use reqwest::header::{AUTHORIZATION, HeaderMap, HeaderValue};
use schemars::JsonSchema;
use serde::Serialize;
use std::time::Duration;
use ts_rs::TS;

const LISTING_TIMEOUT: Duration = Duration::from_secs(10);
const NOT_CHAT_MODELS: [&str; 7] = ["embed", "whisper", "tts", "dall-e", "moderation", "transcribe", "image"];

/// A provider that is known by its name.
#[derive(Serialize, JsonSchema, TS)]
pub struct Provider {
    pub name: &'static str,
    /// Null where each customer has their own.
    pub url: Option<&'static str>,
    pub needs_key: bool,
    /// The model that it uses if none is chosen.
    pub model: Option<&'static str>,
}

impl Provider {
    pub fn all() -> Vec<Self> {
        let mut providers = Vec::new();
        for preset in &PRESETS {
            let needs_key = preset.key_variable.is_some();
            providers.push(Self { name: preset.name, url: preset.url, needs_key, model: preset.model });
        }
        providers
    }
}

/// The server that flags, variables or code have chosen.
#[derive(Debug, Clone, PartialEq)]
pub struct GivenServer {
    /// `None` for a server that is known only by its URL.
    pub provider: Option<String>,
    pub url: Option<String>,
    /// Whether a key for it was given too.
    pub has_key: bool,
}

impl GivenServer {
    /// `None` if the options and the variables name no server.
    pub fn of(options: &ModelOptions, variable: Variables<'_>) -> anyhow::Result<Option<Self>> {
        let without_model = ModelOptions { model: None, ..options.clone() };
        let Some(preset) = choose_preset(&without_model, variable)? else { return Ok(None) };
        let url = options.url.clone().filter(|url| !url.trim().is_empty());
        let takes_provider_key = url.is_none() || preset.url.is_none();
        let has_own_key = options.api_key.as_ref().is_some_and(|key| !key.trim().is_empty());
        let has_key = has_own_key || (takes_provider_key && provider_key(preset, variable).is_some());
        let provider = if preset.name == CUSTOM.name { None } else { Some(preset.name.to_string()) };
        Ok(Some(Self { provider, url, has_key }))
    }
}

/// Whether a text is a URL that a model's server may have.
pub fn is_model_url(url: &str) -> bool {
    base_url(url).is_ok()
}

impl Models {
    /// The chat models that the server lists.
    pub async fn offered(&self) -> anyhow::Result<Vec<String>> {
        let model = &self.default;
        let listed = list_models(&model.transport, &model.endpoint).await;
        let mut names = listed.map_err(|fault| anyhow!(fault.without_secrets(&model.endpoint).at_set_up()))?;
        names.sort();
        names.dedup();
        Ok(names)
    }
}

pub(super) async fn list_models(transport: &Transport, endpoint: &Endpoint) -> Result<Vec<String>, Fault> {
    let listing = transport.get(endpoint.url("/models"), listing_headers(endpoint), LISTING_TIMEOUT).await?;
    // Together and a few others send the bare array.
    let entries = listing["data"].as_array().or(listing.as_array()).ok_or(Fault::NotACompletion)?;
    let mut names = Vec::new();
    for entry in entries {
        let Some(id) = entry["id"].as_str() else { continue };
        if !NOT_CHAT_MODELS.iter().any(|kind| id.contains(kind)) {
            // Gemini lists its models under a prefix that it does not need.
            names.push(id.trim_start_matches("models/").to_string());
        }
    }
    Ok(names)
}

/// Anthropic lists its models only through its own API, which takes the key under another name.
fn listing_headers(endpoint: &Endpoint) -> HeaderMap {
    let mut headers = endpoint.headers.clone();
    if endpoint.preset.name == "anthropic"
        && let Some(bearer) = headers.remove(AUTHORIZATION)
        && let Ok(mut key) = HeaderValue::from_bytes(bearer.as_bytes().strip_prefix(b"Bearer ").unwrap_or_default())
    {
        key.set_sensitive(true);
        headers.insert("x-api-key", key);
        headers.insert("anthropic-version", HeaderValue::from_static("2023-06-01"));
    }
    headers
}
