//! The routes that make and change pinned dashboards.

use super::{Api, Created, DONE, OwnedConversation, Reply, Share, Shared, download};
use crate::{
    access::Person,
    dashboards::{Editing, IfChanged, PinTarget, StoredDashboard, pin_item, pinned_spec},
    failure::Failure,
};
use axum::{
    Json,
    extract::{Path, Query, State},
    http::StatusCode,
    response::Response,
};
use candela_dashboard::Edit;
use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Deserialize, JsonSchema)]
struct Target {
    /// The dashboard to add to. Without one, a new one is made.
    dashboard: Option<String>,
    /// The new dashboard's title.
    title: Option<String>,
    /// Pins the query although it no longer gives the result's rows. Without this, the reply is then 409.
    #[serde(default)]
    allow_changed: bool,
}

#[derive(Deserialize, JsonSchema)]
struct Change {
    title: Option<String>,
    /// The columns to have a filter for.
    filters: Option<Vec<String>>,
    /// The dashboard's version that the change was made on. If it has another now, the reply is 409.
    version: Option<u32>,
}

#[derive(Deserialize, JsonSchema)]
struct Unpinning {
    /// If the dashboard has another version now, the reply is 409.
    version: Option<u32>,
}

pub(super) fn routes(api: &mut Api) {
    api.route(
        "POST /api/conversations/{conversation}/items/{item}/pin",
        "Pins a result or a chart to a dashboard",
        pin,
    )
    .body::<Target>()
    .reply::<Created>();
    api.route("PATCH /api/dashboards/{dashboard}", "Sets a pinned dashboard's title or filters", change)
        .body::<Change>();
    api.route("DELETE /api/dashboards/{dashboard}", "Deletes a pinned dashboard", delete);
    api.route("DELETE /api/dashboards/{dashboard}/views/{tile}", "Removes a pin", unpin).query::<Unpinning>();
    api.route(
        "GET /api/dashboards/{dashboard}/spec",
        "A pinned dashboard as a spec, zipped if it has data of its own",
        spec,
    )
    .reply_as("*/*");
    api.route("GET /api/dashboards/{dashboard}/share", "A pinned dashboard's read-only link", link).reply::<Share>();
    api.route("PUT /api/dashboards/{dashboard}/share", "Makes a read-only link", share).reply::<Share>();
    api.route("DELETE /api/dashboards/{dashboard}/share", "Revokes the link", unshare);
}

async fn pin(
    OwnedConversation(conversation): OwnedConversation,
    Path((_, item)): Path<(String, u32)>,
    Json(target): Json<Target>,
) -> Reply<Json<Created>> {
    let if_changed = if target.allow_changed { IfChanged::PinAnyway } else { IfChanged::Refuse };
    let target = match target.dashboard {
        Some(id) => PinTarget::Existing { id },
        None => PinTarget::New { title: target.title },
    };
    Ok(Json(Created { id: pin_item(&conversation, item, target, if_changed).await? }))
}

async fn change(
    State(app): Shared,
    person: Person,
    Path(id): Path<String>,
    Json(change): Json<Change>,
) -> Reply<StatusCode> {
    let mut editing = Editing::open(&app, &person.id, &id, change.version).await?;
    if let Some(title) = change.title {
        editing.stored.board.arrange(Edit::Rename { title })?;
    }
    if let Some(filters) = change.filters {
        editing.stored.board.set_filters(&filters)?;
    }
    editing.save("changing the title or the filters").await?;
    DONE
}

async fn delete(State(app): Shared, person: Person, Path(id): Path<String>) -> Reply<StatusCode> {
    let _one_at_a_time = app.dashboards.editing.lock().await;
    let stored = StoredDashboard::get(&app, &person.id, &id).await?;
    stored.delete(&app).await?;
    DONE
}

async fn unpin(
    State(app): Shared,
    person: Person,
    Path((id, tile)): Path<(String, String)>,
    Query(unpinning): Query<Unpinning>,
) -> Reply<StatusCode> {
    let mut editing = Editing::open(&app, &person.id, &id, unpinning.version).await?;
    if !editing.stored.board.unpin(&tile) {
        return Err(Failure::not_found("view").into());
    }
    editing.save_for_good().await?;
    DONE
}

async fn spec(State(app): Shared, person: Person, Path(id): Path<String>) -> Reply<Response> {
    let stored = StoredDashboard::get(&app, &person.id, &id).await?;
    let (spec, grants) = pinned_spec(&app, &stored).await?;
    let files = stored.board.spec_files(&spec, &stored.folder(&app), &grants).await?;
    let title = &stored.board.title;
    if files.has_copies() {
        return download::written(title, "zip", "application/zip", move |file| files.write_zip(file)).await;
    }
    Ok(download::attachment(title, "yaml", "application/yaml", files.yaml))
}

async fn link(State(app): Shared, person: Person, Path(id): Path<String>) -> Reply<Json<Share>> {
    let stored = StoredDashboard::get(&app, &person.id, &id).await?;
    Share::of(&app, "d", &stored.id).await
}

async fn share(State(app): Shared, person: Person, Path(id): Path<String>) -> Reply<Json<Share>> {
    let stored = StoredDashboard::get(&app, &person.id, &id).await?;
    app.store.share(&stored.id, &person.id).await?;
    Share::of(&app, "d", &stored.id).await
}

async fn unshare(State(app): Shared, person: Person, Path(id): Path<String>) -> Reply<StatusCode> {
    let stored = StoredDashboard::get(&app, &person.id, &id).await?;
    app.store.unshare(&stored.id).await?;
    app.dashboards.announce(&stored.id);
    DONE
}
