//! The client for OpenAI-compatible servers.

mod call;
mod endpoint;
mod extract;
mod fault;
mod learned;
mod offer;
mod ollama;
mod options;
mod presets;
mod refusal;
mod reply;
mod request;
mod shape;
mod thinking;
mod tokens;
mod transport;

pub(crate) use call::CallProgress;
pub use call::ModelCall;
pub(crate) use extract::extract;
pub(crate) use fault::words_at_set_up;
pub use offer::{GivenServer, Provider, is_model_url};
pub use options::ModelOptions;
pub(crate) use request::{Listener, Request};
pub(crate) use shape::Shape;
pub(crate) use tokens::{fit, fit_messages, tokens};

use candela_engine::lock;
use endpoint::Endpoint;
use learned::Learned;
use std::sync::{Arc, Mutex};
use transport::Transport;

/// The fewest tokens in which a request and its reply still fit.
const SMALLEST_BUDGET: usize = 1500;

/// The default model, and those of single agents.
pub struct Models {
    default: Model,
    by_agent: Vec<(String, Model)>,
}

impl Models {
    /// `None` if no model is set up. `variable` reads the providers' keys.
    pub fn connect(options: &ModelOptions, variable: &dyn Fn(&str) -> Option<String>) -> anyhow::Result<Option<Self>> {
        let Some(endpoint) = Endpoint::resolve(options, variable)? else { return Ok(None) };
        let endpoint = Arc::new(endpoint);
        let transport = Transport::new(endpoint.clone())?;
        let model = |name: &str| Model {
            name: name.into(),
            endpoint: endpoint.clone(),
            transport: transport.clone(),
            learned: Mutex::new(Learned::from_preset(endpoint.preset)),
        };
        let by_agent = options.agent_models.iter().map(|(agent, name)| (agent.clone(), model(name))).collect();
        Ok(Some(Self { default: model(&endpoint.default_model), by_agent }))
    }

    /// The default model's name.
    pub fn name(&self) -> &str {
        self.default.name()
    }

    /// The model, its server, and why that one.
    pub fn description(&self) -> &str {
        &self.default.endpoint.description
    }

    pub(crate) fn agents(&self) -> impl Iterator<Item = &str> {
        self.by_agent.iter().map(|(agent, _)| agent.as_str())
    }

    pub(crate) fn for_agent(&self, agent: &str) -> &Model {
        match self.by_agent.iter().find(|(name, _)| name.eq_ignore_ascii_case(agent)) {
            Some((_, model)) => model,
            None => &self.default,
        }
    }
}

/// One model on one server, shared by all conversations.
pub(crate) struct Model {
    name: String,
    endpoint: Arc<Endpoint>,
    transport: Transport,
    learned: Mutex<Learned>,
}

impl Model {
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Puts the schema into the prompt from now on, for a server that ignores `response_format`.
    pub fn spell_out_schemas(&self) {
        lock(&self.learned).needs_schema_in_prompt = true;
    }
}
