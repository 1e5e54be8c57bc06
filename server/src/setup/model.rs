//! Lays the model that was chosen on the page under what flags, variables and code have given.

use super::stored::StoredModel;
use crate::failure::Failure;
use candela_agents::model::{GivenServer, ModelOptions, Models, Provider, is_model_url};
use candela_engine::without_secrets;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

const FEWEST_CONTEXT_TOKENS: usize = 1500;

/// What the operator has entered. Whatever is fixed is passed over.
#[derive(Default, Deserialize, JsonSchema, TS)]
#[serde(default)]
pub(crate) struct ModelChoice {
    /// Null for a server that is known only by its URL.
    provider: Option<String>,
    url: Option<String>,
    /// Null keeps the stored key, as long as the provider and the URL stay the same.
    key: Option<String>,
    model: Option<String>,
    context_tokens: Option<u32>,
}

/// The model's settings, without their secrets.
#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct ModelSetup {
    provider: Option<String>,
    /// Without its login and its query.
    url: Option<String>,
    has_key: bool,
    model: Option<String>,
    context_tokens: Option<u32>,
    /// Whether anything here was set on the page.
    is_stored: bool,
    fixed: FixedSettings,
}

/// Which settings a flag or a variable has given.
#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct FixedSettings {
    /// The model is `none`, so nothing else counts.
    off: bool,
    server: bool,
    key: bool,
    model: bool,
    context_tokens: bool,
}

/// What flags, variables and code have said of the model.
pub(super) struct GivenModel {
    options: ModelOptions,
    server: Option<GivenServer>,
    reads_environment: bool,
}

fn filled(text: Option<&str>) -> Option<String> {
    text.map(str::trim).filter(|text| !text.is_empty()).map(String::from)
}

fn variable_reader(reads_environment: bool) -> impl Fn(&str) -> Option<String> {
    move |name| if reads_environment { std::env::var(name).ok() } else { None }
}

impl GivenModel {
    pub fn new(mut options: ModelOptions, reads_environment: bool) -> anyhow::Result<Self> {
        options.model = filled(options.model.as_deref());
        let mut given = Self { options, server: None, reads_environment };
        if !given.is_off() {
            given.server = GivenServer::of(&given.options, &variable_reader(reads_environment))?;
        }
        Ok(given)
    }

    fn is_off(&self) -> bool {
        self.options.model.as_ref().is_some_and(|name| name.eq_ignore_ascii_case("none"))
    }

    /// What was stored for another server than the given one does not apply.
    fn applicable<'a>(&self, stored: Option<&'a StoredModel>) -> Option<&'a StoredModel> {
        let stored = stored.filter(|_| !self.is_off())?;
        match &self.server {
            Some(server) if server.provider != stored.provider || server.url != stored.url => None,
            _ => Some(stored),
        }
    }

    fn options_with(&self, stored: Option<&StoredModel>) -> ModelOptions {
        let mut options = self.options.clone();
        let Some(stored) = self.applicable(stored) else { return options };
        if self.server.is_none() {
            options.provider.clone_from(&stored.provider);
            options.url.clone_from(&stored.url);
            // Given headers are secrets too, and were not meant for this server.
            options.headers.clear();
        }
        if !self.has_key() {
            options.api_key.clone_from(&stored.key);
        }
        options.model = options.model.or(stored.model.clone());
        options.context_tokens = options.context_tokens.or(stored.context_tokens);
        options
    }

    fn has_key(&self) -> bool {
        self.server.as_ref().is_some_and(|server| server.has_key)
    }

    /// `None` for the built-in interpreter.
    pub fn connect(&self, stored: Option<&StoredModel>) -> anyhow::Result<Option<Models>> {
        // A server that was entered on the page gets no key from the environment.
        let reads_environment = self.reads_environment && self.server.is_some();
        Models::connect(&self.options_with(stored), &variable_reader(reads_environment))
    }

    pub fn describe(&self, stored: Option<&StoredModel>) -> ModelSetup {
        let options = self.options_with(stored);
        let stored = self.applicable(stored);
        let provider = match &self.server {
            Some(server) => server.provider.clone(),
            None => stored.and_then(|stored| stored.provider.clone()),
        };
        ModelSetup {
            provider,
            url: filled(options.url.as_deref()).map(|url| without_secrets(&url)),
            has_key: self.has_key() || stored.is_some_and(|stored| stored.key.is_some()),
            model: options.model,
            context_tokens: options.context_tokens.and_then(|tokens| tokens.try_into().ok()),
            is_stored: stored.is_some(),
            fixed: FixedSettings {
                off: self.is_off(),
                server: self.server.is_some(),
                key: self.has_key(),
                model: self.options.model.is_some(),
                context_tokens: self.options.context_tokens.is_some(),
            },
        }
    }

    /// What would be stored for a choice. It may still lack the model's name.
    pub fn settle(&self, choice: &ModelChoice, before: Option<&StoredModel>) -> Result<StoredModel, Failure> {
        if self.is_off() {
            return Err(Failure::conflict("The model is switched off by --model none or CANDELA_MODEL=none."));
        }
        let mut settled = self.server_for(choice, before)?;
        let is_same_server = |before: &&StoredModel| before.provider == settled.provider && before.url == settled.url;
        let kept_key = before.filter(is_same_server).and_then(|before| before.key.clone());
        if !self.has_key() {
            settled.key = if choice.key.is_some() { filled(choice.key.as_deref()) } else { kept_key };
        }
        settled.model = filled(choice.model.as_deref());
        settled.context_tokens = choice.context_tokens.map(|tokens| tokens as usize);
        if settled.context_tokens.is_some_and(|tokens| tokens < FEWEST_CONTEXT_TOKENS) {
            return Err(Failure::invalid("The context must hold at least 1,500 tokens."));
        }
        if settled.model.as_ref().is_some_and(|name| name.eq_ignore_ascii_case("none")) {
            return Err(Failure::invalid("\"none\" is no model. To use the built-in interpreter, press Disconnect."));
        }
        let needs_key = provider_of(&settled).is_some_and(|provider| provider.needs_key);
        if needs_key && self.server.is_none() && settled.key.is_none() {
            return Err(Failure::invalid("Enter the provider's key. A stored key is used only for the same server."));
        }
        Ok(settled)
    }

    /// The given server, or else the chosen one.
    fn server_for(&self, choice: &ModelChoice, before: Option<&StoredModel>) -> Result<StoredModel, Failure> {
        if let Some(GivenServer { provider, url, .. }) = self.server.clone() {
            return Ok(StoredModel { provider, url, ..StoredModel::default() });
        }
        let provider = filled(choice.provider.as_deref());
        let mut server = StoredModel { provider, url: filled(choice.url.as_deref()), ..StoredModel::default() };
        // The page was shown the stored URL without its query.
        let stored_url = before.and_then(|before| before.url.clone());
        if server.url == stored_url.as_deref().map(without_secrets) {
            server.url = stored_url;
        }
        let known_provider = provider_of(&server);
        if server.provider.is_some() && known_provider.is_none() {
            return Err(Failure::not_found("provider"));
        }
        match server.url.as_deref().or(known_provider.and_then(|provider| provider.url)) {
            Some(url) if is_model_url(url) => Ok(server),
            Some(_) => Err(Failure::invalid("The server's URL must start with http:// or https://.")),
            None => Err(Failure::invalid("Enter the server's URL.")),
        }
    }

    /// Whether nothing says which of the server's models to use.
    pub fn lacks_name(&self, settled: &StoredModel) -> bool {
        let has_no_default = provider_of(settled).is_some_and(|provider| provider.model.is_none());
        has_no_default && settled.model.is_none() && self.options.model.is_none()
    }
}

fn provider_of(model: &StoredModel) -> Option<Provider> {
    Provider::all().into_iter().find(|provider| Some(provider.name) == model.provider.as_deref())
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::{Value, json};

    fn given(change: impl FnOnce(&mut ModelOptions)) -> GivenModel {
        let mut options = ModelOptions::default();
        change(&mut options);
        GivenModel::new(options, false).unwrap()
    }

    fn settle(choice: Value, before: Option<&StoredModel>) -> Result<StoredModel, Failure> {
        given(|_| {}).settle(&serde_json::from_value(choice).unwrap(), before)
    }

    fn stored() -> StoredModel {
        settle(json!({ "url": "http://own/v1?code=query-secret", "key": "stored-key", "model": "small" }), None)
            .unwrap()
    }

    #[test]
    fn a_chosen_server_is_used_with_its_key() {
        let options = given(|_| {}).options_with(Some(&stored()));
        assert_eq!(options.url.as_deref(), Some("http://own/v1?code=query-secret"));
        assert_eq!(options.api_key.as_deref(), Some("stored-key"));
        let models = given(|_| {}).connect(Some(&stored())).unwrap().unwrap();
        assert_eq!(models.description(), "small at http://own/v1");
    }

    #[test]
    fn the_key_stays_when_only_the_model_changes() {
        let settled = settle(json!({ "url": "http://own/v1", "model": "large" }), Some(&stored())).unwrap();
        assert!(settled == StoredModel { model: Some("large".into()), ..stored() });
    }

    #[test]
    fn the_key_does_not_follow_a_changed_url() {
        for url in ["http://other/v1", "http://own/v2", "http://own:81/v1", "http://own@other/v1", "http://own/v1?a=b"]
        {
            assert_eq!(settle(json!({ "url": url }), Some(&stored())).unwrap().key, None, "{url}");
        }
    }

    #[test]
    fn the_key_does_not_follow_a_changed_provider() {
        let before = settle(json!({ "provider": "openai", "key": "stored-key" }), None).unwrap();
        let refusal = settle(json!({ "provider": "groq" }), Some(&before)).err().unwrap();
        assert!(refusal.message.starts_with("Enter the provider's key."));
    }

    #[test]
    fn a_given_key_and_headers_do_not_go_to_a_chosen_server() {
        let given = given(|options| {
            options.api_key = Some("given-key".into());
            options.headers.push(("x-team".into(), "given-header".into()));
        });
        let options = given.options_with(Some(&StoredModel { key: None, ..stored() }));
        assert_eq!(options.api_key, None);
        assert!(options.headers.is_empty());
    }

    #[test]
    fn a_given_server_gets_nothing_that_was_stored_for_another() {
        let options = given(|options| options.url = Some("http://other/v1".into())).options_with(Some(&stored()));
        assert_eq!(options.api_key, None);
        assert_eq!(options.model, None);
    }

    #[test]
    fn the_description_holds_no_secret() {
        let described = json!(given(|_| {}).describe(Some(&stored())));
        assert_eq!(described["url"], "http://own/v1");
        assert_eq!(described["has_key"], true);
        assert!(!described.to_string().contains("stored-key"));
    }

    #[test]
    fn a_bad_choice_names_its_field() {
        for (choice, cause) in [
            (json!({}), "Enter the server's URL."),
            (json!({ "provider": "azure", "key": "k" }), "Enter the server's URL."),
            (json!({ "url": "localhost:8080" }), "must start with http://"),
            (json!({ "provider": "nobody" }), "no such provider"),
            (json!({ "url": "http://own/v1", "context_tokens": 10 }), "1,500 tokens"),
        ] {
            let message = settle(choice, None).err().unwrap().message;
            assert!(message.contains(cause), "{message}");
        }
    }
}
