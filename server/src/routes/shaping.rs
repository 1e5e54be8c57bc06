//! The routes that shape a pinned dashboard: its tiles, tabs and filters, with undo.

use super::{Api, Reply, Shared};
use crate::{
    access::Person,
    dashboards::{self, Direction, Editing, StoredDashboard},
};
use axum::{
    Json,
    extract::{Path, State},
};
use candela_dashboard::{Edit, TileDraft, TilePreview};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

#[derive(Deserialize, JsonSchema)]
struct DashboardEdit {
    /// The dashboard's version that the edit was made on. If it has another now, the reply is 409.
    version: u32,
    edit: Edit,
}

#[derive(Deserialize, JsonSchema)]
struct SeenVersion {
    /// If the dashboard has another version now, the reply is 409.
    version: u32,
}

#[derive(Deserialize, JsonSchema)]
struct DraftToPreview {
    /// The tile that the draft would replace.
    tile: Option<String>,
    draft: TileDraft,
}

#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct DashboardEdited {
    version: u32,
    /// The id of the tile or the tab that the edit made.
    created: Option<String>,
}

pub(super) fn routes(api: &mut Api) {
    api.route("POST /api/dashboards/{dashboard}/edits", "Changes a pinned dashboard's tiles, tabs or filters", edit)
        .body::<DashboardEdit>()
        .reply::<DashboardEdited>();
    api.route("POST /api/dashboards/{dashboard}/undo", "Takes a pinned dashboard's last change back", undo)
        .body::<SeenVersion>()
        .reply::<DashboardEdited>();
    api.route("POST /api/dashboards/{dashboard}/redo", "Makes the change that was last undone again", redo)
        .body::<SeenVersion>()
        .reply::<DashboardEdited>();
    api.route("POST /api/dashboards/{dashboard}/previews", "Shows the draft of a tile, and keeps nothing", preview)
        .body::<DraftToPreview>()
        .reply::<TilePreview>();
}

async fn edit(
    State(app): Shared,
    person: Person,
    Path(id): Path<String>,
    Json(DashboardEdit { version, edit }): Json<DashboardEdit>,
) -> Reply<Json<DashboardEdited>> {
    let mut editing = Editing::open(&app, &person.id, &id, Some(version)).await?;
    let change = edit.in_words();
    let created = editing.apply(edit).await?;
    Ok(Json(DashboardEdited { version: editing.save(change).await?, created }))
}

async fn undo(
    State(app): Shared,
    person: Person,
    Path(id): Path<String>,
    Json(seen): Json<SeenVersion>,
) -> Reply<Json<DashboardEdited>> {
    let editing = Editing::open(&app, &person.id, &id, Some(seen.version)).await?;
    Ok(Json(DashboardEdited { version: editing.travel(Direction::Undo).await?, created: None }))
}

async fn redo(
    State(app): Shared,
    person: Person,
    Path(id): Path<String>,
    Json(seen): Json<SeenVersion>,
) -> Reply<Json<DashboardEdited>> {
    let editing = Editing::open(&app, &person.id, &id, Some(seen.version)).await?;
    Ok(Json(DashboardEdited { version: editing.travel(Direction::Redo).await?, created: None }))
}

async fn preview(
    State(app): Shared,
    person: Person,
    Path(id): Path<String>,
    Json(DraftToPreview { tile, draft }): Json<DraftToPreview>,
) -> Reply<Json<TilePreview>> {
    let stored = StoredDashboard::get(&app, &person.id, &id).await?;
    Ok(Json(dashboards::preview(&app, &stored, tile.as_deref(), &draft).await?))
}
