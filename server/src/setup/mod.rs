//! The model, databases and buckets that the operator sets up on the page.

mod connection;
mod model;
mod sources;
mod stored;

#[cfg(test)]
pub(crate) use model::FixedSettings;
pub(crate) use model::{ModelChoice, ModelSetup};
pub(crate) use sources::{SourceAddress, SourceSetup};

use crate::{Builder, failure::Failure};
use candela_agents::{Settings, model::Models};
use candela_engine::{Engine, lock};
use candela_prompts::Prompts;
use connection::{Connection, State};
use futures::future::join_all;
use model::GivenModel;
use std::{
    path::Path,
    sync::{Arc, Mutex},
    time::Duration,
};
use stored::{SetupFile, StoredModel, StoredSetup, StoredSource};

/// How long a server's start waits for the stored sources. Those that take longer appear when they answer.
const STARTING_TIME: Duration = Duration::from_secs(5);

/// How much of the stored set-up a command takes.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum SetupUse {
    #[default]
    Nothing,
    Model,
    ModelAndSources,
}

pub(crate) struct PageSetup {
    engine: Engine,
    given: GivenModel,
    file: SetupFile,
    used: SetupUse,
    applied: Mutex<Applied>,
}

/// The stored set-up, as it is in use.
struct Applied {
    /// Of the file, when it was last read.
    stamp: Option<String>,
    model: Option<StoredModel>,
    settings: Arc<Settings>,
    connections: Vec<(StoredSource, Arc<Connection>)>,
}

fn with_models(settings: &Settings, models: Option<Models>) -> Arc<Settings> {
    Arc::new(Settings {
        engine: settings.engine.clone(),
        models,
        prompts: settings.prompts.clone(),
        schema_only: settings.schema_only,
        verbose_errors: settings.verbose_errors,
        budget: settings.budget.clone(),
    })
}

impl PageSetup {
    /// Also returns warnings about what is stored but cannot be used.
    pub async fn start(builder: &Builder, engine: &Engine, state_folder: &Path) -> anyhow::Result<(Self, Vec<String>)> {
        let mut warnings = Vec::new();
        let file = SetupFile::in_folder(state_folder);
        let stamp = file.stamp();
        let mut stored = StoredSetup::default();
        if builder.setup_use != SetupUse::Nothing {
            match file.read() {
                Ok(read) => stored = read,
                Err(failure) => warnings.push(failure.message),
            }
        } else if builder.has_sign_in_switched_off && stamp.is_some() {
            warnings.push("What was set up on the page is not used under --insecure.".into());
        }
        let given = GivenModel::new(builder.model.clone(), builder.reads_environment)?;
        let models = match given.connect(stored.model.as_ref()) {
            Ok(models) => models,
            // The server must start, as the page is where this is mended.
            Err(error) => {
                warnings.push(format!("The model that was set up on the page is not used. {error}"));
                given.connect(None)?
            }
        };
        let settings = Arc::new(Settings {
            engine: engine.clone(),
            models,
            prompts: Prompts::load(builder.prompts.as_deref())?,
            schema_only: builder.schema_only,
            verbose_errors: builder.verbose_errors,
            budget: builder.budget.clone(),
        });
        let applied = Applied { stamp, model: stored.model.clone(), settings, connections: Vec::new() };
        let setup = Self { engine: engine.clone(), given, file, used: builder.setup_use, applied: Mutex::new(applied) };
        setup.apply(&mut lock(&setup.applied), stored, None);
        // A command that ends by itself has no later moment.
        let patience = if builder.forgetful { engine.limits().query_time } else { STARTING_TIME };
        warnings.extend(setup.wait_for_sources(patience).await);
        Ok((setup, warnings))
    }

    /// Returns a warning for each source that is not open by then.
    async fn wait_for_sources(&self, patience: Duration) -> Vec<String> {
        let connections = self.connections();
        let settled = join_all(connections.iter().map(|(_, connection)| connection.until_settled()));
        let _ = tokio::time::timeout(patience, settled).await;
        let mut warnings = Vec::new();
        for (stored, connection) in &connections {
            let cause = match connection.state() {
                State::Open(_) => continue,
                State::Opening => "It has not answered yet. Its tables appear when it does.".into(),
                State::Failed { cause, .. } => cause,
            };
            warnings.push(format!("The source {} is not connected. {cause}", stored.name));
        }
        warnings
    }

    /// Whether the page may change the set-up.
    pub fn can_change(&self) -> bool {
        self.used == SetupUse::ModelAndSources
    }

    fn file(&self) -> Result<&SetupFile, Failure> {
        if self.can_change() { Ok(&self.file) } else { Err(Failure::forbidden("This server has no set-up page.")) }
    }

    /// Takes up what another server on the same state folder has changed.
    fn follow_file(&self) {
        if self.used == SetupUse::Nothing {
            return;
        }
        let mut applied = lock(&self.applied);
        let stamp = self.file.stamp();
        if stamp == applied.stamp {
            return;
        }
        applied.stamp = stamp;
        match self.file.read() {
            Ok(stored) => self.apply(&mut applied, stored, None),
            Err(failure) => tracing::warn!("{failure}"),
        }
    }

    /// Stores a change, and puts it to use. `opened` saves connecting a second time.
    fn change(
        &self,
        opened: Option<Arc<Connection>>,
        change: impl FnOnce(&mut StoredSetup) -> Result<(), Failure>,
    ) -> anyhow::Result<()> {
        let file = self.file()?;
        let mut applied = lock(&self.applied);
        file.change(change)?;
        applied.stamp = file.stamp();
        self.apply(&mut applied, file.read()?, opened);
        Ok(())
    }

    fn apply(&self, applied: &mut Applied, stored: StoredSetup, opened: Option<Arc<Connection>>) {
        if stored.model != applied.model {
            // An error here means that a flag names a model, and only the removed set-up had its server.
            let models = self.given.connect(stored.model.as_ref()).unwrap_or_else(|error| {
                tracing::warn!("The built-in interpreter answers from now on. {error}");
                None
            });
            applied.settings = with_models(&applied.settings, models);
            applied.model = stored.model;
        }
        if self.used != SetupUse::ModelAndSources {
            return;
        }
        let mut known: Vec<Arc<Connection>> = opened.into_iter().collect();
        known.extend(applied.connections.drain(..).map(|(_, connection)| connection));
        for source in stored.sources {
            let connection = match known.iter().find(|connection| connection.place == source.place) {
                Some(connection) => connection.clone(),
                None => Connection::start(&self.engine, source.place.clone()),
            };
            applied.connections.push((source, connection));
        }
    }

    /// What a turn that starts now works with. A running turn keeps its own.
    pub fn settings(&self) -> Arc<Settings> {
        self.follow_file();
        lock(&self.applied).settings.clone()
    }

    fn stored_model(&self) -> Option<StoredModel> {
        self.follow_file();
        lock(&self.applied).model.clone()
    }

    pub fn describe_model(&self) -> ModelSetup {
        self.given.describe(self.stored_model().as_ref())
    }

    fn connect(&self, model: &StoredModel) -> Result<Models, Failure> {
        if self.given.lacks_name(model) {
            return Err(Failure::invalid("Choose one of the server's models."));
        }
        match self.given.connect(Some(model)) {
            Ok(models) => models.ok_or_else(|| Failure::invalid("Enter the server's URL.")),
            Err(error) => Err(Failure::invalid(error.to_string())),
        }
    }

    /// The models of the chosen server.
    pub async fn list_models(&self, choice: &ModelChoice) -> Result<Vec<String>, Failure> {
        let mut settled = self.given.settle(choice, self.stored_model().as_ref())?;
        // The list is the same whichever model is named.
        settled.model = Some("default".into());
        self.connect(&settled)?.offered().await.map_err(|error| Failure::invalid(error.to_string()))
    }

    /// The settings that a choice would give.
    pub fn settings_for(&self, choice: &ModelChoice) -> Result<Arc<Settings>, Failure> {
        let settled = self.given.settle(choice, self.stored_model().as_ref())?;
        Ok(with_models(&self.settings(), Some(self.connect(&settled)?)))
    }

    pub fn choose_model(&self, choice: &ModelChoice) -> anyhow::Result<()> {
        self.change(None, |stored| {
            let settled = self.given.settle(choice, stored.model.as_ref())?;
            self.connect(&settled)?;
            stored.model = Some(settled);
            Ok(())
        })
    }

    pub fn forget_model(&self) -> anyhow::Result<()> {
        self.change(None, |stored| {
            stored.model = None;
            Ok(())
        })
    }
}
