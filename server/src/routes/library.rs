//! Saving a table or a result, and a person's library.

use super::{Api, Created, DONE, OwnedConversation, Reply, Shared};
use crate::{
    access::Person,
    conversation::Keep,
    dependents::Dependents,
    failure::Failure,
    library::{Change, IfTaken, LibraryEntry, Naming, SavedTable},
};
use axum::{
    Json,
    extract::{Path, Query, State},
    http::StatusCode,
};
use candela_engine::Column;
use chrono::{DateTime, Utc};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct SavedTableInfo {
    id: String,
    name: String,
    /// Queries may still use these.
    former_names: Vec<String>,
    description: String,
    keep: Keep,
    /// Only for its owner, as is `made_from`.
    sql: Option<String>,
    made_from: Vec<String>,
    /// Null for a query.
    rows: Option<usize>,
    columns: Vec<Column>,
    saved_at: DateTime<Utc>,
    #[serde(rename = "own")]
    is_callers: bool,
    owner: String,
    published: bool,
    /// Whether it is hidden from the model in every conversation.
    hidden: bool,
    /// Why it cannot be read now.
    problem: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
struct SaveAs {
    name: String,
    /// The model is told this.
    description: Option<String>,
    #[serde(default)]
    keep: Keep,
    /// Replaces the caller's saved table of this name. Without this, the reply is then 409.
    #[serde(default)]
    replace: bool,
}

#[derive(Deserialize, JsonSchema)]
struct Removal {
    /// Removes it although something depends on it. Without this, the reply is then 409.
    #[serde(default)]
    force: bool,
}

pub(super) fn routes(api: &mut Api) {
    api.route("GET /api/library", "The caller's saved tables, and those that others published", list)
        .reply::<Vec<SavedTableInfo>>();
    api.route("PATCH /api/library/{saved}", "Renames, describes, publishes or hides a saved table", change)
        .body::<Change>();
    api.route("GET /api/library/{saved}/dependents", "What depends on a saved table", dependents).reply::<Dependents>();
    api.route("DELETE /api/library/{saved}", "Removes a saved table", remove).query::<Removal>();
    api.route("POST /api/conversations/{conversation}/tables/{table}/save", "Saves a snapshot of a table", save_table)
        .body::<SaveAs>()
        .reply::<Created>();
    api.route("POST /api/conversations/{conversation}/items/{item}/save", "Saves a result as a table", save_result)
        .body::<SaveAs>()
        .reply::<Created>();
}

impl SavedTableInfo {
    fn new(entry: LibraryEntry, caller: &str) -> Self {
        let LibraryEntry { saved, opened } = entry;
        let is_callers = saved.owner == caller;
        let content = saved.content;
        let table = opened.as_ref().ok().map(|derived| &derived.table);
        Self {
            id: saved.id,
            name: saved.name,
            former_names: saved.former_names,
            description: saved.description,
            keep: if content.query.is_some() { Keep::Query } else { Keep::Snapshot },
            sql: content.query.filter(|_| is_callers).map(|query| query.sql),
            made_from: if is_callers { content.made_from } else { Vec::new() },
            rows: table.and_then(|table| table.rows),
            columns: table.map(|table| table.columns()).unwrap_or_default(),
            saved_at: saved.saved_at,
            is_callers,
            owner: saved.owner_name,
            published: saved.published,
            hidden: content.ancestry.is_hidden,
            problem: opened.err(),
        }
    }
}

impl SaveAs {
    fn into_naming(self) -> Naming {
        let if_taken = if self.replace { IfTaken::Replace } else { IfTaken::Refuse };
        Naming { name: self.name, description: self.description, if_taken }
    }
}

async fn list(State(app): Shared, person: Person) -> Reply<Json<Vec<SavedTableInfo>>> {
    let entries = app.library_of(&person.id).await?;
    Ok(Json(entries.into_iter().map(|entry| SavedTableInfo::new(entry, &person.id)).collect()))
}

async fn change(
    State(app): Shared,
    person: Person,
    Path(id): Path<String>,
    Json(change): Json<Change>,
) -> Reply<StatusCode> {
    app.change_saved_table(&person, &id, change).await?;
    DONE
}

async fn dependents(State(app): Shared, person: Person, Path(id): Path<String>) -> Reply<Json<Dependents>> {
    let saved = SavedTable::get_owned(&app, &person.id, &id).await?;
    Ok(Json(Dependents::of(&app, &saved).await?))
}

async fn remove(
    State(app): Shared,
    person: Person,
    Path(id): Path<String>,
    Query(removal): Query<Removal>,
) -> Reply<StatusCode> {
    let saved = SavedTable::get_owned(&app, &person.id, &id).await?;
    if !removal.force
        && let Some(dependents) = Dependents::of(&app, &saved).await?.in_words()
    {
        let message = format!("{} is read by {dependents}. Send force=true to remove it anyway.", saved.name);
        return Err(Failure::conflict(message).into());
    }
    app.remove_saved_table(&person, &id).await?;
    DONE
}

async fn save_table(
    OwnedConversation(conversation): OwnedConversation,
    person: Person,
    Path((_, table)): Path<(String, String)>,
    Json(body): Json<SaveAs>,
) -> Reply<Json<Created>> {
    if body.keep == Keep::Query {
        return Err(Failure::invalid("Only a result has a query. Save a snapshot of this table.").into());
    }
    let table = conversation.table(&table).await?;
    let draft = conversation.draft_of_table(&table).await?;
    Ok(Json(Created { id: conversation.app.save_table(&person, draft, body.into_naming()).await? }))
}

async fn save_result(
    OwnedConversation(conversation): OwnedConversation,
    person: Person,
    Path((_, item)): Path<(String, u32)>,
    Json(body): Json<SaveAs>,
) -> Reply<Json<Created>> {
    let draft = conversation.draft_of_result(item, body.keep).await?;
    Ok(Json(Created { id: conversation.app.save_table(&person, draft, body.into_naming()).await? }))
}
