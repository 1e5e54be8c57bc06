//! Which server to talk to, from the settings and the providers' key variables.

use anyhow::{Context, bail};
use candela_engine::text;
use std::time::Duration;

pub(super) struct Preset {
    name: &'static str,
    /// `None` where each customer has their own.
    url: Option<&'static str>,
    key_variable: Option<&'static str>,
    model: Option<&'static str>,
    /// Hosted reasoning models refuse `max_tokens` or spend it on thinking, so they get none.
    pub caps_reply: bool,
    /// Mistral and Gemini refuse request fields that they do not know.
    pub takes_stream_options: bool,
    /// Ollama's default window is 4,096 tokens, and it cuts what is longer without a word.
    context_tokens: usize,
}

const ANY: Preset = Preset {
    name: "custom",
    url: None,
    key_variable: None,
    model: Some("default"),
    caps_reply: true,
    takes_stream_options: true,
    context_tokens: 16_000,
};

const fn hosted(name: &'static str, url: &'static str, key_variable: &'static str, model: &'static str) -> Preset {
    Preset { name, url: Some(url), key_variable: Some(key_variable), model: Some(model), caps_reply: false, ..ANY }
}

static PRESETS: [Preset; 7] = [
    hosted("openai", "https://api.openai.com/v1", "OPENAI_API_KEY", "gpt-4.1-mini"),
    Preset {
        caps_reply: true,
        ..hosted("anthropic", "https://api.anthropic.com/v1", "ANTHROPIC_API_KEY", "claude-haiku-4-5")
    },
    Preset {
        takes_stream_options: false,
        ..hosted(
            "gemini",
            "https://generativelanguage.googleapis.com/v1beta/openai",
            "GEMINI_API_KEY",
            "gemini-flash-latest",
        )
    },
    Preset {
        caps_reply: true,
        takes_stream_options: false,
        ..hosted("mistral", "https://api.mistral.ai/v1", "MISTRAL_API_KEY", "mistral-small-latest")
    },
    hosted("openrouter", "https://openrouter.ai/api/v1", "OPENROUTER_API_KEY", "openrouter/auto"),
    Preset { name: "azure", key_variable: Some("AZURE_OPENAI_API_KEY"), model: None, caps_reply: false, ..ANY },
    Preset { name: "ollama", url: Some("http://localhost:11434/v1"), model: None, context_tokens: 4096, ..ANY },
];

/// How to reach a model. What is not set comes from the provider's preset.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct ModelOptions {
    /// `none` forces the built-in interpreter.
    pub model: Option<String>,
    /// The base URL of any OpenAI-compatible server.
    pub url: Option<String>,
    pub api_key: Option<String>,
    pub provider: Option<String>,
    /// The budget for one request and its reply.
    pub context_tokens: Option<usize>,
    /// How long to wait for a reply, or for its next piece.
    pub timeout: Option<Duration>,
    pub temperature: Option<f64>,
    /// Agents' names, each with the model that it uses.
    pub agent_models: Vec<(String, String)>,
}

#[derive(Clone)]
pub(super) struct Endpoint {
    pub preset: &'static Preset,
    pub url: String,
    pub key: Option<String>,
    pub model: String,
    pub context_tokens: usize,
    pub timeout: Duration,
    pub temperature: Option<f64>,
    /// How it was chosen, for the line at start-up.
    pub description: String,
}

impl ModelOptions {
    pub(super) fn resolve(&self, variable: &dyn Fn(&str) -> Option<String>) -> anyhow::Result<Option<Endpoint>> {
        let given = |value: &Option<String>| {
            value.as_deref().map(str::trim).filter(|value| !value.is_empty()).map(String::from)
        };
        let own_key = |preset: &Preset| given(&preset.key_variable.and_then(variable));
        let (model, url) = (given(&self.model), given(&self.url));
        let preset = match given(&self.provider).map(|name| name.to_lowercase()) {
            _ if model.as_deref().is_some_and(|name| name.eq_ignore_ascii_case("none")) => return Ok(None),
            Some(name) => PRESETS.iter().find(|preset| preset.name == name).with_context(|| {
                format!(
                    "There is no provider \"{name}\".{}",
                    text::suggest(&name, PRESETS.iter().map(|preset| preset.name))
                )
            })?,
            None if url.is_some() => &ANY,
            None => match (PRESETS.iter().find(|preset| preset.url.is_some() && own_key(preset).is_some()), &model) {
                (Some(preset), _) => preset,
                (None, Some(model)) => bail!(
                    "The model \"{model}\" has no server. Set CANDELA_MODEL_URL, CANDELA_PROVIDER or a provider's key."
                ),
                (None, None) => return Ok(None),
            },
        };
        let base = url
            .clone()
            .or(preset.url.map(String::from))
            .context("Azure needs CANDELA_MODEL_URL, as https://NAME.openai.azure.com/openai/v1.")?;
        let parsed = url::Url::parse(&base)
            .ok()
            .filter(|url| url.scheme().starts_with("http"))
            .context("CANDELA_MODEL_URL must start with http:// or https://.")?;
        // A provider's key goes to that provider and nowhere else.
        let is_providers_host = url.is_none()
            || (preset.name == "azure" && parsed.host_str().is_some_and(|host| host.ends_with(".azure.com")));
        let picked_by_key = self.provider.is_none() && url.is_none();
        let key =
            given(&self.api_key).filter(|_| !picked_by_key).or_else(|| own_key(preset).filter(|_| is_providers_host));
        match (&key, preset.key_variable) {
            (None, Some(name)) if is_providers_host => bail!("The provider {} needs a key. Set {name}.", preset.name),
            (Some(key), _) if !key.bytes().all(|byte| byte.is_ascii_graphic()) => {
                bail!("The API key holds a space, a line break or a character outside ASCII.")
            }
            _ => {}
        }
        let context_tokens = self.context_tokens.unwrap_or(preset.context_tokens);
        if context_tokens < super::SMALLEST_BUDGET {
            bail!("CANDELA_CONTEXT_TOKENS must be at least {}.", super::SMALLEST_BUDGET);
        }
        let model = model
            .or(preset.model.map(String::from))
            .with_context(|| format!("The provider {} needs a model's name. Set CANDELA_MODEL.", preset.name))?;
        let reason = preset
            .key_variable
            .filter(|_| picked_by_key)
            .map(|name| format!(", because {name} is set"))
            .unwrap_or_default();
        Ok(Some(Endpoint {
            preset,
            description: format!("{model} at {}{reason}", candela_engine::without_secrets(&base)),
            url: base.trim_end_matches('/').trim_end_matches("/chat/completions").into(),
            key,
            model,
            context_tokens,
            timeout: self.timeout.unwrap_or(Duration::from_secs(120)),
            temperature: self.temperature,
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_goes_only_to_its_own_provider() {
        let some = |text: &str| (!text.is_empty()).then(|| text.to_string());
        let resolve = |model, url, provider, key| {
            let options = ModelOptions {
                model: some(model),
                url: some(url),
                provider: some(provider),
                api_key: some(key),
                ..Default::default()
            };
            let endpoint = options
                .resolve(&|name| (name == "MISTRAL_API_KEY").then(|| "theirs\n".into()))
                .map_err(|error| error.to_string())?;
            Ok::<_, String>(endpoint.map(|endpoint| (endpoint.url, endpoint.key)))
        };
        assert_eq!(resolve("", "", "", ""), Ok(Some(("https://api.mistral.ai/v1".into(), some("theirs")))));
        assert_eq!(resolve("none", "http://own/v1", "", ""), Ok(None));
        assert_eq!(resolve("m", "http://own/v1/", "mistral", ""), Ok(Some(("http://own/v1".into(), None))));
        assert_eq!(resolve("m", "http://own/v1", "", "mine"), Ok(Some(("http://own/v1".into(), some("mine")))));
        assert!(resolve("m", "http://own/v1", "", "a\nb").unwrap_err().contains("line break"));
        assert!(resolve("", "", "openai", "").unwrap_err().contains("OPENAI_API_KEY"));
        assert!(resolve("", "", "opnai", "").unwrap_err().contains("Did you mean \"openai\""));
    }
}
