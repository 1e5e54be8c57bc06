//! Changes pinned dashboards, one change at a time and never on top of one that its sender has not seen.

use super::{
    StoredDashboard,
    history::{Direction, History},
    pinned_spec, shown_version,
};
use crate::{app::App, failure::Failure};
use candela_dashboard::{DraftLook, Edit, EditContext, Pinboard, TileDraft, TilePreview};
use candela_engine::Catalog;
use tokio::sync::MutexGuard;

/// A dashboard that is being changed. Dropping it changes nothing.
pub(crate) struct Editing<'a> {
    app: &'a App,
    pub stored: StoredDashboard,
    before: Pinboard,
    history: History,
    _one_at_a_time: MutexGuard<'a, ()>,
}

impl<'a> Editing<'a> {
    /// `seen` is the version that the change was made on, if its sender says.
    pub async fn open(app: &'a App, owner: &str, id: &str, seen: Option<u32>) -> anyhow::Result<Self> {
        let one_at_a_time = app.dashboards.editing.lock().await;
        let stored = StoredDashboard::get(app, owner, id).await?;
        if seen.is_some_and(|seen| seen != shown_version(app, stored.version)) {
            let message = "The dashboard was changed elsewhere in the meantime, so this change was not made.";
            return Err(Failure::conflict(message).into());
        }
        let history = History::load(app, owner, id, stored.version).await?;
        let mut editing = Self { app, before: stored.board.clone(), stored, history, _one_at_a_time: one_at_a_time };
        let grants = editing.stored.grants(app).await?;
        editing.stored.board.update_columns(&grants);
        Ok(editing)
    }

    pub async fn new(app: &'a App, owner: &str, title: &str) -> Self {
        let stored = StoredDashboard::new(owner, title);
        let one_at_a_time = app.dashboards.editing.lock().await;
        Self { app, before: stored.board.clone(), stored, history: History::default(), _one_at_a_time: one_at_a_time }
    }

    /// Gives the id of the tile or the tab that the edit made.
    pub async fn apply(&mut self, edit: Edit) -> anyhow::Result<Option<String>> {
        let app = self.app;
        let query = match &edit {
            Edit::AddTile { draft, .. } | Edit::SetTile { draft, .. } => Some(draft.sql.as_str()),
            _ => None,
        };
        let served = match query {
            Some(query) => served_for(app, &self.stored.owner, query).await?,
            None => Catalog::default(),
        };
        let growth = growth_by(&edit);
        if growth > 0 {
            app.reserve_disk(&self.stored.owner, growth as u64).await?;
        }
        let (spec, _) = pinned_spec(app, &self.stored).await?;
        let folder = self.stored.folder(app);
        let context = EditContext { engine: app.engine(), folder: &folder, spec: &spec, served: &served };
        Ok(self.stored.board.apply(edit, &context).await?)
    }

    /// Stores the dashboard as a step that can be undone, and gives its new version. `change` follows "Undo".
    pub async fn save(mut self, change: &str) -> anyhow::Result<u32> {
        if self.stored.version > 0 {
            self.history.record(change, self.before.clone());
        }
        self.store().await
    }

    /// No earlier state is kept, nor any copy of a table that only those needed.
    pub async fn save_for_good(mut self) -> anyhow::Result<u32> {
        self.history = History::default();
        self.store().await
    }

    pub async fn travel(mut self, direction: Direction) -> anyhow::Result<u32> {
        if !self.history.travel(direction, &mut self.stored.board) {
            let verb = if direction == Direction::Undo { "undo" } else { "redo" };
            return Err(Failure::invalid(format!("There is nothing to {verb}.")).into());
        }
        self.store().await
    }

    async fn store(mut self) -> anyhow::Result<u32> {
        let version = self.stored.save(self.app, &mut self.history).await?;
        Ok(shown_version(self.app, version))
    }
}

/// About how many bytes a change adds. One that adds none is allowed on a full disk.
fn growth_by(edit: &Edit) -> usize {
    match edit {
        Edit::AddText { text, .. } | Edit::SetText { text, .. } => text.len(),
        Edit::AddTile { draft, .. } | Edit::SetTile { draft, .. } => match &draft.look {
            DraftLook::Custom { spec } => draft.sql.len() + spec.to_string().len(),
            _ => draft.sql.len(),
        },
        _ => 0,
    }
}

async fn served_for(app: &App, owner: &str, query: &str) -> anyhow::Result<Catalog> {
    app.lasting_catalog(owner, &app.pipelines_named_in(query)).await
}

/// `tile` is the one that the draft would replace.
pub(crate) async fn preview(
    app: &App,
    stored: &StoredDashboard,
    tile: Option<&str>,
    draft: &TileDraft,
) -> anyhow::Result<TilePreview> {
    let served = served_for(app, &stored.owner, &draft.sql).await?;
    let (spec, _) = pinned_spec(app, stored).await?;
    let folder = stored.folder(app);
    let context = EditContext { engine: app.engine(), folder: &folder, spec: &spec, served: &served };
    Ok(stored.board.preview(&context, tile, draft).await?)
}
