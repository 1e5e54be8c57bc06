//! Which server to talk to and with what credentials, from the settings and the providers' key variables.

use super::{
    ModelOptions, SMALLEST_BUDGET,
    presets::{self, CUSTOM, PRESETS, Preset},
};
use anyhow::{Context, bail};
use reqwest::header::{AUTHORIZATION, HeaderMap, HeaderName, HeaderValue};
use std::time::Duration;
use url::Url;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(120);
/// Hiding anything shorter would garble messages and protect nothing.
const SHORTEST_SECRET: usize = 4;

/// Reads an environment variable.
pub(super) type Variables<'a> = &'a dyn Fn(&str) -> Option<String>;

pub(super) struct Endpoint {
    pub preset: &'static Preset,
    /// Without `/chat/completions`.
    pub base: Url,
    /// The key's, and those of the settings.
    pub headers: HeaderMap,
    /// Texts that a server may echo, and that must not be shown or stored. The longest first.
    secrets: Vec<String>,
    pub default_model: String,
    pub context_tokens: usize,
    /// Whether `context_tokens` is only a guess about a server that is known by its URL alone.
    pub guesses_context: bool,
    pub timeout: Duration,
    pub temperature: Option<f64>,
    pub reasoning_effort: Option<String>,
    /// How it was chosen, for the line at start-up.
    pub description: String,
}

impl Endpoint {
    /// `None` if no model is set up.
    pub fn resolve(options: &ModelOptions, variable: Variables<'_>) -> anyhow::Result<Option<Self>> {
        let Some(preset) = choose_preset(options, variable)? else { return Ok(None) };
        let url = given(&options.url)
            .or(preset.url)
            .context("Azure needs CANDELA_MODEL_URL, as https://NAME.openai.azure.com/openai/v1.")?;
        let base = base_url(url)?;
        let key = choose_key(options, preset, &base, variable)?;
        let context_tokens = options.context_tokens.unwrap_or(preset.context_tokens);
        if context_tokens < SMALLEST_BUDGET {
            bail!("CANDELA_CONTEXT_TOKENS must be at least {SMALLEST_BUDGET}.");
        }
        let model = given(&options.model)
            .or(preset.model)
            .with_context(|| format!("The provider {} needs a model's name. Set CANDELA_MODEL.", preset.name))?;
        let mut description = format!("{model} at {}", candela_engine::without_secrets(url));
        if let Some(key_variable) = preset.key_variable
            && is_picked_by_key(options)
        {
            description += &format!(", because {key_variable} is set");
        }
        Ok(Some(Self {
            preset,
            headers: headers(options, preset, &base, key.as_deref())?,
            secrets: secrets(options, &base, key),
            base,
            default_model: model.into(),
            context_tokens,
            guesses_context: options.context_tokens.is_none() && preset.name == CUSTOM.name,
            timeout: options.timeout.unwrap_or(DEFAULT_TIMEOUT),
            temperature: options.temperature,
            reasoning_effort: given(&options.reasoning_effort).map(String::from),
            description,
        }))
    }

    /// The URL of a path such as `/models`, with the base URL's query.
    pub fn url(&self, path: &str) -> Url {
        let mut url = self.base.clone();
        url.set_path(&format!("{}{path}", self.base.path().trim_end_matches('/')));
        url
    }

    pub fn hide_secrets(&self, message: &str) -> String {
        let mut message = message.to_string();
        for secret in &self.secrets {
            message = message.replace(secret, "[key]");
        }
        message
    }
}

/// A setting, unless it is blank.
fn given(setting: &Option<String>) -> Option<&str> {
    setting.as_deref().map(str::trim).filter(|value| !value.is_empty())
}

fn is_picked_by_key(options: &ModelOptions) -> bool {
    given(&options.provider).is_none() && given(&options.url).is_none()
}

pub(super) fn provider_key(preset: &Preset, variable: Variables<'_>) -> Option<String> {
    given(&variable(preset.key_variable?)).map(String::from)
}

pub(super) fn choose_preset(
    options: &ModelOptions,
    variable: Variables<'_>,
) -> anyhow::Result<Option<&'static Preset>> {
    let model = given(&options.model);
    if model.is_some_and(|name| name.eq_ignore_ascii_case("none")) {
        return Ok(None);
    }
    if let Some(provider) = given(&options.provider) {
        return presets::named(provider).map(Some);
    }
    if given(&options.url).is_some() {
        return Ok(Some(&CUSTOM));
    }
    let with_key = PRESETS.iter().find(|preset| preset.url.is_some() && provider_key(preset, variable).is_some());
    if let Some(model) = model
        && with_key.is_none()
    {
        bail!("The model \"{model}\" has no server. Set CANDELA_MODEL_URL, CANDELA_PROVIDER or a provider's key.");
    }
    Ok(with_key)
}

pub(super) fn base_url(url: &str) -> anyhow::Result<Url> {
    let mut base = Url::parse(url)
        .ok()
        .filter(|url| matches!(url.scheme(), "http" | "https"))
        .context("CANDELA_MODEL_URL must start with http:// or https://.")?;
    let path = base.path().trim_end_matches('/').trim_end_matches("/chat/completions").to_string();
    base.set_path(&path);
    base.set_fragment(None);
    Ok(base)
}

fn choose_key(
    options: &ModelOptions,
    preset: &Preset,
    base: &Url,
    variable: Variables<'_>,
) -> anyhow::Result<Option<String>> {
    if let Some(key) = given(&options.api_key)
        && !is_picked_by_key(options)
    {
        return Ok(Some(key.into()));
    }
    // A provider's key goes to that provider and nowhere else.
    let is_azure_host = preset.name == "azure" && base.host_str().is_some_and(|host| host.ends_with(".azure.com"));
    if given(&options.url).is_some() && !is_azure_host {
        return Ok(None);
    }
    let key = provider_key(preset, variable);
    let is_key_header = |name: &str| ["authorization", "api-key"].contains(&name.trim().to_lowercase().as_str());
    let has_key = key.is_some() || options.headers.iter().any(|(name, _)| is_key_header(name));
    if let Some(key_variable) = preset.key_variable
        && !has_key
    {
        bail!("The provider {} needs a key. Set {key_variable}.", preset.name);
    }
    Ok(key)
}

/// No error here may quote a value.
fn headers(options: &ModelOptions, preset: &Preset, base: &Url, key: Option<&str>) -> anyhow::Result<HeaderMap> {
    let mut headers = HeaderMap::new();
    if let Some(key) = key {
        if !key.bytes().all(|byte| byte.is_ascii_graphic()) {
            bail!("The API key holds a space, a line break or a character outside ASCII.");
        }
        headers.insert(AUTHORIZATION, sensitive_value(&format!("Bearer {key}"))?);
        // Azure's dated API versions take the key under this name.
        if preset.name == "azure" || base.query_pairs().any(|(name, _)| name == "api-version") {
            headers.insert("api-key", sensitive_value(key)?);
        }
    }
    for (name, value) in &options.headers {
        let Ok(name) = HeaderName::from_bytes(name.trim().as_bytes()) else {
            bail!("A model header has no valid name. Write it as \"NAME: VALUE\".");
        };
        let Ok(value) = sensitive_value(value.trim()) else {
            bail!("The model header {name} holds a line break or another control character.");
        };
        headers.insert(name, value);
    }
    Ok(headers)
}

fn sensitive_value(text: &str) -> anyhow::Result<HeaderValue> {
    let mut value = HeaderValue::from_str(text)?;
    value.set_sensitive(true);
    Ok(value)
}

fn secrets(options: &ModelOptions, base: &Url, key: Option<String>) -> Vec<String> {
    let mut secrets: Vec<String> = key.into_iter().collect();
    for (_, value) in &options.headers {
        secrets.push(value.trim().into());
        // The token of "Bearer TOKEN" may be echoed alone.
        secrets.extend(value.split_whitespace().last().map(String::from));
    }
    for (name, value) in base.query_pairs() {
        if name != "api-version" {
            secrets.push(value.into());
        }
    }
    secrets.extend(base.password().map(String::from));
    secrets.retain(|secret| secret.len() >= SHORTEST_SECRET);
    secrets.sort_by_key(|secret| std::cmp::Reverse(secret.len()));
    secrets
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Resolves with only `MISTRAL_API_KEY` set.
    fn resolve(model: &str, url: &str, provider: &str, key: &str) -> anyhow::Result<Option<Endpoint>> {
        let options = ModelOptions {
            model: Some(model.into()),
            url: Some(url.into()),
            provider: Some(provider.into()),
            api_key: Some(key.into()),
            ..Default::default()
        };
        Endpoint::resolve(&options, &|name| (name == "MISTRAL_API_KEY").then(|| "theirs\n".into()))
    }

    fn refusal(model: &str, url: &str, provider: &str, key: &str) -> String {
        resolve(model, url, provider, key).err().unwrap().to_string()
    }

    #[test]
    fn a_key_picks_its_provider() {
        let endpoint = resolve("", "", "", "").unwrap().unwrap();
        assert_eq!(endpoint.base.as_str(), "https://api.mistral.ai/v1");
        assert_eq!(endpoint.headers[AUTHORIZATION], "Bearer theirs");
    }

    #[test]
    fn the_model_none_wins_over_a_url() {
        assert!(resolve("none", "http://own/v1", "", "").unwrap().is_none());
    }

    #[test]
    fn a_key_goes_only_to_its_own_provider() {
        let elsewhere = resolve("m", "http://own/v1/", "mistral", "").unwrap().unwrap();
        assert_eq!(elsewhere.base.as_str(), "http://own/v1");
        assert!(elsewhere.headers.is_empty());
        assert_eq!(resolve("m", "http://own/v1", "", "mine").unwrap().unwrap().headers[AUTHORIZATION], "Bearer mine");
    }

    #[test]
    fn bad_settings_are_explained() {
        assert!(refusal("m", "http://own/v1", "", "a\nb").contains("line break"));
        assert!(refusal("", "", "openai", "").contains("OPENAI_API_KEY"));
        assert!(refusal("", "", "opnai", "").contains("Did you mean \"openai\""));
    }

    #[test]
    fn each_preset_has_a_url_for_completions() {
        for (provider, url) in [
            ("groq", "https://api.groq.com/openai/v1/chat/completions"),
            ("deepseek", "https://api.deepseek.com/chat/completions"),
            ("xAI", "https://api.x.ai/v1/chat/completions"),
            ("LM Studio", "http://localhost:1234/v1/chat/completions"),
        ] {
            assert_eq!(resolve("m", "", provider, "key").unwrap().unwrap().url("/chat/completions").as_str(), url);
        }
    }
}
