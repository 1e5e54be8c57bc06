//! Everything that a running Candela shares between its conversations.

use crate::{
    Builder,
    conversation::{Conversation, LoadedConversations, ResultCache},
    dashboards::Dashboards,
    explorer::Hook,
    library::Library,
    metrics::Metrics,
    quotas::Quotas,
    setup::PageSetup,
    startup::{Configured, configure, configure_with, functions_outside_spec, read_data, time_zone},
    store::Store,
};
use anyhow::Context as _;
use candela_agents::{AgentSet, Settings};
use candela_dashboard::Spec;
use candela_engine::{Catalog, Engine, ErrorKind, functions::Functions, lock, read::Location};
use futures::FutureExt;
use std::{
    path::PathBuf,
    sync::{Arc, Mutex},
};
use tokio_util::sync::CancellationToken;

pub(crate) struct App {
    /// The settings that it was started with.
    pub setup: Builder,
    engine: Engine,
    pub page_setup: PageSetup,
    pub agents: AgentSet,
    pub hooks: Vec<Hook>,
    pub store: Store,
    /// Holds a folder for each conversation.
    pub state_dir: PathBuf,
    pub conversations: LoadedConversations,
    pub results: ResultCache,
    pub dashboards: Dashboards,
    pub library: Library,
    pub quotas: Quotas,
    pub metrics: Metrics,
    pub shutdown: CancellationToken,
    /// What went wrong at start-up without stopping it.
    pub warnings: Vec<String>,
    /// The locations and functions that do not come from the spec.
    locations: Vec<Location>,
    pub base_functions: Functions,
    configured: Mutex<Configured>,
    /// Held while `configured` is made anew, so that no older one replaces a newer.
    configuring: tokio::sync::Mutex<()>,
    _scratch: Option<tempfile::TempDir>,
}

impl App {
    pub async fn start(setup: Builder) -> anyhow::Result<Arc<Self>> {
        candela_engine::chart::provide_atlas(candela_ui::file);
        let home = state_folder(&setup)?;
        let engine = Engine::new(home.join("cache"), setup.limits.clone())?.in_time_zone(time_zone(&setup)?);
        let engine = engine.with_source_settings(setup.source_settings.clone());
        let (page_setup, mut warnings) = PageSetup::start(&setup, &engine, &home).await?;
        let agents = AgentSet::new(setup.agents.clone(), &page_setup.settings())?;
        let (base_functions, skipped_functions) = functions_outside_spec(&setup, &engine).await?;
        let locations = read_data(&setup, &engine).await?;
        let configured = configure(&setup, &engine, &locations, &base_functions).await?;
        let configured = configured.with_connected(&setup, page_setup.current_sources().await);

        let scratch = if setup.forgetful { Some(tempfile::tempdir()?) } else { None };
        let store_folder = if setup.forgetful { None } else { Some(home.as_path()) };
        let store = Store::open(store_folder)
            .await
            .with_context(|| format!("The state folder {} cannot be used", home.display()))?;

        let skipped = locations.iter().flat_map(|location| location.loaded().skipped.clone());
        warnings.extend(skipped.chain(skipped_functions).map(|cause| format!("Skipped {cause}")));
        if let Some(spec) = &configured.spec {
            warnings.extend(spec.warnings());
        }
        Ok(Arc::new(Self {
            engine,
            page_setup,
            agents,
            hooks: setup.hooks.clone(),
            store,
            state_dir: scratch.as_ref().map_or(home, |scratch| scratch.path().into()),
            conversations: LoadedConversations::default(),
            results: ResultCache::default(),
            dashboards: Dashboards::default(),
            library: Library::default(),
            quotas: Quotas::new(setup.quotas.clone()),
            metrics: Metrics::new(),
            shutdown: CancellationToken::new(),
            warnings,
            locations,
            base_functions,
            configured: Mutex::new(configured),
            configuring: tokio::sync::Mutex::default(),
            _scratch: scratch,
            setup,
        }))
    }

    /// Serves this spec in place of the last. On an error the last good one stays.
    pub async fn take_spec(&self, spec: Spec) -> candela_engine::Result<()> {
        let configured = configure_with(&self.setup, Some(spec), &self.locations, &self.base_functions).await?;
        let _one_at_a_time = self.configuring.lock().await;
        let connected = self.page_setup.current_sources().await;
        *lock(&self.configured) = configured.with_connected(&self.setup, connected);
        Ok(())
    }

    /// Brings the shared tables up to date with their files and databases.
    pub async fn refresh(&self) {
        let _one_at_a_time = self.configuring.lock().await;
        let configured = lock(&self.configured).clone();
        let connected = self.page_setup.current_sources().boxed().await;
        if let Some(renewed) = configured.renewed(&self.setup, &self.locations, connected).boxed().await {
            *lock(&self.configured) = renewed;
        }
    }

    /// The tables that every conversation has, as they are now.
    pub async fn current_catalog(&self) -> Catalog {
        self.refresh().await;
        self.catalog()
    }

    /// If a query names a missing table, this waits for the databases that start-up did not wait for.
    pub async fn wait_for_tables_of(&self, person: &str, query: &str) -> anyhow::Result<()> {
        let sources = self.locations.iter().flat_map(|location| location.loaded().sources.clone());
        let empty: Vec<_> = sources.filter(|source| source.tables().is_empty()).collect();
        if empty.is_empty() {
            return Ok(());
        }
        let tables = self.engine().tables_read(&self.catalog_for(person, query).await?, query).await;
        if tables.is_err_and(|error| error.kind() == ErrorKind::UnknownName) {
            for source in empty {
                source.wait_until_listed().await?;
            }
            self.refresh().await;
        }
        Ok(())
    }

    pub fn engine(&self) -> &Engine {
        &self.engine
    }

    /// They change when the operator connects another model.
    pub fn settings(&self) -> Arc<Settings> {
        self.page_setup.settings()
    }

    /// The sources that code, the command line or the spec gave.
    pub fn given_source_names(&self) -> Vec<String> {
        lock(&self.configured).given_source_names()
    }

    pub fn spec(&self) -> Option<Spec> {
        lock(&self.configured).spec.clone()
    }

    /// The tables that every conversation has, as they were at the last refresh.
    pub fn catalog(&self) -> Catalog {
        lock(&self.configured).catalog.clone()
    }

    pub fn functions(&self) -> Functions {
        lock(&self.configured).functions.clone()
    }

    pub fn title(&self) -> String {
        if let Some(title) = &self.setup.title {
            return title.clone();
        }
        self.spec().as_ref().and_then(Spec::title).unwrap_or("Candela").into()
    }

    pub fn folder_of(&self, conversation: &str) -> PathBuf {
        self.state_dir.join("conversations").join(conversation)
    }

    pub async fn new_conversation(self: &Arc<Self>, owner: &str) -> anyhow::Result<Arc<Conversation>> {
        let id = uuid::Uuid::new_v4().simple().to_string();
        self.store.create_conversation(&id, owner).await?;
        self.conversation(&id, owner).await
    }

    pub async fn conversation(self: &Arc<Self>, id: &str, owner: &str) -> anyhow::Result<Arc<Conversation>> {
        self.conversations.get_or_load(self, id, owner).await
    }

    pub async fn delete_conversation(&self, conversation: &Conversation) -> anyhow::Result<()> {
        conversation.stop().await;
        self.conversations.delete(self, &conversation.id).await?;
        conversation.deleted.cancel();
        self.functions().forget(&conversation.id);
        self.results.forget(&conversation.folder);
        Ok(tokio::fs::remove_dir_all(&conversation.folder).await?)
    }

    /// Ends the running turns, and waits until everything is stored.
    pub async fn close(&self) -> anyhow::Result<()> {
        self.shutdown.cancel();
        self.conversations.unload_all().await;
        self.store.flush().await
    }
}

fn state_folder(setup: &Builder) -> anyhow::Result<PathBuf> {
    let folder = match &setup.state_dir {
        Some(folder) => folder.clone(),
        None => dirs::data_dir().context("There is no data folder. Set CANDELA_STATE_DIR.")?.join("candela"),
    };
    Ok(std::path::absolute(folder)?)
}
