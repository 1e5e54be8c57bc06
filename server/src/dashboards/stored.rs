//! Pinned dashboards in the store, each with a folder for its copies of tables.

use super::{
    history::{History, NextSteps},
    privacy::PinnedPrivacy,
};
use crate::{
    app::App,
    failure::{Failure, FailureKind},
};
use candela_dashboard::{Grants, Pinboard, ServerTables};
use candela_engine::Catalog;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

const KIND: &str = "dashboard";

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredDashboard {
    pub id: String,
    pub owner: String,
    pub(super) version: u32,
    pub board: Pinboard,
    #[serde(default)]
    pub(super) privacy: PinnedPrivacy,
    #[serde(default)]
    pub(super) next_steps: NextSteps,
}

impl StoredDashboard {
    pub(super) fn new(owner: &str, title: &str) -> Self {
        let id = uuid::Uuid::new_v4().simple().to_string();
        Self {
            id,
            owner: owner.into(),
            version: 0,
            board: Pinboard::new(title),
            privacy: PinnedPrivacy::default(),
            next_steps: NextSteps::default(),
        }
    }

    pub async fn all(app: &App, owner: &str) -> anyhow::Result<Vec<Self>> {
        app.store.documents(owner, KIND).await
    }

    pub async fn get(app: &App, owner: &str, id: &str) -> anyhow::Result<Self> {
        let stored: Option<Self> = app.store.document_of(owner, KIND, id).await?;
        let mut stored = stored.ok_or_else(|| Failure::not_found("pinned dashboard"))?;
        stored.board.complete();
        Ok(stored)
    }

    /// Whoever owns them.
    pub async fn reading_saved_table(app: &App, id: &str) -> anyhow::Result<Vec<Self>> {
        let mut dashboards: Vec<Self> = app.store.documents_mentioning(KIND, id).await?;
        dashboards.retain(|stored| stored.board.originals().iter().any(|name| name.saved_id() == Some(id)));
        Ok(dashboards)
    }

    pub fn folder(&self, app: &App) -> PathBuf {
        app.state_dir.join("dashboards").join(&self.id)
    }

    /// What its pins may read today.
    pub async fn grants(&self, app: &App) -> anyhow::Result<Grants> {
        let originals = self.board.originals();
        let pipelines = crate::library::pipelines_among(&originals);
        let served = if pipelines.is_empty() && originals.iter().all(|name| name.saved_id().is_none()) {
            app.current_catalog().await
        } else {
            app.lasting_catalog(&self.owner, &pipelines).await?
        };
        let mut server = ServerTables { served, ..ServerTables::default() };
        if self.board.has_unknown_copies() {
            server.per_person = per_person_tables(app).await?;
        }
        Ok(self.board.grants(app.engine(), &server))
    }

    /// Stores it if it can be shown, and then deletes the copies that it no longer needs. Gives its new version.
    pub(super) async fn save(&mut self, app: &App, history: &mut History) -> anyhow::Result<u32> {
        let folder = self.folder(app);
        self.board.spec(app.engine(), &folder, &self.grants(app).await?).await?;
        self.version += 1;
        self.next_steps = history.next_steps();
        // A history that is stored without its dashboard has another version, and is passed over.
        history.save(app, &self.owner, &self.id, self.version).await?;
        app.store.put_document(&self.owner, KIND, &self.id, &*self).await?;
        app.dashboards.announce(&self.id);
        remove_files_but(&folder, &[self.board.copies(), history.copies()].concat());
        Ok(self.version)
    }

    pub async fn delete(self, app: &App) -> anyhow::Result<()> {
        app.store.delete_document(&self.owner, KIND, &self.id).await?;
        app.store.unshare(&self.id).await?;
        History::delete(app, &self.owner, &self.id).await?;
        app.dashboards.specs.invalidate(&self.id);
        app.dashboards.announce(&self.id);
        // A dashboard with no copies has no folder.
        let _ = tokio::fs::remove_dir_all(self.folder(app)).await;
        Ok(())
    }
}

/// The spec's tables, if it chooses each person's rows.
async fn per_person_tables(app: &App) -> anyhow::Result<Catalog> {
    let spec = app.spec().filter(|spec| app.setup.has_sign_in && spec.chooses_rows_by_claims());
    let Some(spec) = spec else { return Ok(Catalog::default()) };
    let sources = spec.sources().await.map_err(|error| {
        let message = "Access to this dashboard's tables cannot be checked, as one of the server's sources is down.";
        Failure::new(FailureKind::Unavailable, message).with_source(error)
    })?;
    Ok(Catalog::new(&sources))
}

fn remove_files_but(folder: &Path, needed: &[&str]) {
    let Ok(files) = std::fs::read_dir(folder) else { return };
    for file in files.flatten() {
        if !needed.iter().any(|name| file.file_name() == *name) {
            let _ = std::fs::remove_file(file.path());
        }
    }
}

pub(crate) async fn folders_of(app: &App, owner: &str) -> anyhow::Result<Vec<PathBuf>> {
    let dashboards = StoredDashboard::all(app, owner).await?;
    Ok(dashboards.iter().map(|stored| stored.folder(app)).collect())
}
