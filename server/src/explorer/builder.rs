//! How a library user, or the command line, sets an explorer up.

use super::Explorer;
use crate::{app::App, cli, quotas::QuotaOptions, setup::SetupUse};
use candela_agents::{Agent, AnyAgent, TurnBudget, feed::Said, model::ModelOptions};
use candela_dashboard::{LoadOptions, Registry};
use candela_engine::{BucketAccess, Limits, Source, SourceSettings, functions::Function, read::ReadOptions};
use std::{path::PathBuf, sync::Arc};

pub(crate) type Hook = Arc<dyn Fn(&Said) + Send + Sync>;

/// Made by [`Explorer::builder`].
#[derive(Clone, Default)]
#[must_use]
pub struct Builder {
    pub(crate) title: Option<String>,
    pub(crate) help: Option<String>,
    pub(crate) data: Vec<String>,
    pub(crate) sources: Vec<Source>,
    pub(crate) read: ReadOptions,
    pub(crate) source_settings: SourceSettings,
    pub(crate) config: Option<PathBuf>,
    pub(crate) load: LoadOptions,
    pub(crate) functions: Vec<Function>,
    pub(crate) python_files: Vec<PathBuf>,
    pub(crate) agents: Vec<AnyAgent>,
    pub(crate) hooks: Vec<Hook>,
    pub(crate) model: ModelOptions,
    pub(crate) prompts: Option<PathBuf>,
    pub(crate) schema_only: bool,
    pub(crate) verbose_errors: bool,
    pub(crate) budget: TurnBudget,
    pub(crate) state_dir: Option<PathBuf>,
    pub(crate) limits: Limits,
    pub(crate) time_zone: Option<String>,
    /// Whether providers' keys may be taken from the environment.
    pub(crate) reads_environment: bool,
    pub(crate) quotas: QuotaOptions,
    pub(crate) has_sign_in: bool,
    /// Set by `--insecure`.
    pub(crate) has_sign_in_switched_off: bool,
    pub(crate) setup_use: SetupUse,
    /// Keeps conversations only while the process runs.
    pub(crate) forgetful: bool,
    /// Leaves the spec's sources unread, for a command that has no use for them.
    pub(crate) skips_spec_sources: bool,
}

impl Builder {
    /// The page's title. It wins over the spec's.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: Some(title.into()), ..self }
    }

    /// Markdown shown at the top of each conversation. It is not sent to the model.
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Adds a file, folder, glob, URL, bucket or database URL.
    pub fn data(mut self, location: impl Into<String>) -> Self {
        self.data.push(location.into());
        self
    }

    /// How to reach the buckets of [`Self::data`] and of the spec, in place of the clouds' usual variables.
    pub fn bucket_access(mut self, access: BucketAccess) -> Self {
        self.source_settings.bucket_access = Some(access);
        self
    }

    /// Opens buckets with the role of the cloud's machine, container or pod, where no key is given.
    pub fn instance_credentials(mut self, is_allowed: bool) -> Self {
        self.source_settings.uses_instance_credentials = is_allowed;
        self
    }

    /// The library or manifest of the ADBC driver of this name, such as `duckdb`.
    pub fn adbc_driver(mut self, name: impl Into<String>, path: impl Into<PathBuf>) -> Self {
        self.source_settings.adbc_drivers.push((name.into(), path.into()));
        self
    }

    /// Adds tables that are in memory already, such as one from [`Source::from_frame`].
    pub fn source(mut self, source: Source) -> Self {
        self.sources.push(source);
        self
    }

    /// A YAML spec, with sources, functions, knowledge and dashboards.
    pub fn config(self, path: impl Into<PathBuf>) -> Self {
        Self { config: Some(path.into()), ..self }
    }

    /// Types of source, filter, transform and view that the spec may name.
    pub fn registry(mut self, registry: Registry) -> Self {
        self.load.registry = registry;
        self
    }

    /// The value of `{{ NAME }}` in the spec.
    pub fn template_var(mut self, name: impl Into<String>, value: impl Into<serde_json::Value>) -> Self {
        self.load.template_vars.insert(name.into(), value.into());
        self
    }

    /// Adds a function, which becomes a form on the page and a tool for the model.
    pub fn function(mut self, function: Function) -> Self {
        self.functions.push(function);
        self
    }

    /// Adds every public function of a Python file. The file is run when the explorer is built.
    pub fn python(mut self, path: impl Into<PathBuf>) -> Self {
        self.python_files.push(path.into());
        self
    }

    /// Adds an agent, or a [`Tool`](crate::Tool).
    pub fn agent(mut self, agent: impl Agent) -> Self {
        self.agents.push(AnyAgent::new(agent));
        self
    }

    /// Runs once for each finished message, the person's too. It should return quickly.
    pub fn after_message(mut self, hook: impl Fn(&Said) + Send + Sync + 'static) -> Self {
        self.hooks.push(Arc::new(hook));
        self
    }

    /// The model that answers. Without one, the built-in interpreter does.
    pub fn model(self, model: ModelOptions) -> Self {
        Self { model, ..self }
    }

    /// A folder of templates that replace the built-in prompts.
    pub fn prompts(self, folder: impl Into<PathBuf>) -> Self {
        Self { prompts: Some(folder.into()), ..self }
    }

    /// Sends the model names and types, never values.
    pub fn schema_only(self, schema_only: bool) -> Self {
        Self { schema_only, ..self }
    }

    /// How many rounds, steps and tokens, and how much time, one answer may take.
    pub fn turn_budget(self, budget: TurnBudget) -> Self {
        Self { budget, ..self }
    }

    /// Shows an error's causes in the feed, and not just its summary.
    pub fn verbose_errors(self, verbose_errors: bool) -> Self {
        Self { verbose_errors, ..self }
    }

    /// Where conversations, uploads and caches are kept. By default, in the platform's data folder.
    pub fn state_dir(self, folder: impl Into<PathBuf>) -> Self {
        Self { state_dir: Some(folder.into()), ..self }
    }

    /// The zone in which queries tell days and hours, such as `Europe/Paris`.
    ///
    /// By default it is the one that the databases' addresses name, or else UTC.
    pub fn time_zone(self, name: impl Into<String>) -> Self {
        Self { time_zone: Some(name.into()), ..self }
    }

    /// The limits on a query's time and memory, and on the size of results and uploads.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Loads the data. It reads neither flags nor the model's variables.
    pub async fn build(self) -> anyhow::Result<Explorer> {
        Ok(Explorer { app: App::start(self).await? })
    }

    /// Serves until Ctrl-C, with the flags and variables of `candela serve` laid over these settings.
    pub async fn serve(self) -> anyhow::Result<()> {
        cli::serve_library(self).await
    }
}
