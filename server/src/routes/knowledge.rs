//! Descriptions, terms, metrics, notes and examples.

use super::{Api, Created, DONE, Reply, Shared};
use crate::{
    access::Person,
    failure::Failure,
    knowledge::{DOCUMENT, entry_id},
};
use axum::{
    Json,
    extract::{Path, State},
    http::StatusCode,
};
use candela_agents::knowledge::{EntryKind, KnowledgeEntry};

use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Deserialize, JsonSchema)]
struct Teach {
    kind: EntryKind,
    name: String,
    text: String,
    /// The id of the entry that this one is an edit of. That one goes, also if its kind or name was another.
    previous: Option<String>,
    /// With false, another entry of this kind and name is not replaced, and the reply is 409.
    replace: Option<bool>,
}

pub(super) fn routes(api: &mut Api) {
    api.route("GET /api/knowledge", "The spec's entries, and the caller's own", list).reply::<Vec<KnowledgeEntry>>();
    api.route("POST /api/knowledge", "Adds an entry, or replaces the one of this kind and name", teach)
        .body::<Teach>()
        .reply::<Created>();
    api.route("DELETE /api/knowledge/{entry}", "Deletes an entry that is not the spec's", forget);
}

async fn list(State(app): Shared, person: Person) -> Reply<Json<Vec<KnowledgeEntry>>> {
    Ok(Json(app.knowledge(&person.id).await?))
}

async fn teach(
    State(app): Shared,
    person: Person,
    Json(Teach { kind, name, text, previous, replace }): Json<Teach>,
) -> Reply<Json<Created>> {
    if name.trim().is_empty() || text.trim().is_empty() {
        return Err(Failure::invalid("An entry needs a name and a text.").into());
    }
    app.reserve_disk(&person.id, (name.len() + text.len()) as u64).await?;
    let id = entry_id(kind, &name);
    if replace == Some(false) && previous.as_ref() != Some(&id) {
        let entries: Vec<KnowledgeEntry> = app.store.documents(&person.id, DOCUMENT).await?;
        if let Some(namesake) = entries.iter().find(|entry| entry.id == id) {
            return Err(Failure::conflict(format!("There is already an entry named \"{}\".", namesake.name)).into());
        }
    }
    let entry = KnowledgeEntry { id: id.clone(), kind, name: name.trim().into(), text, from_spec: false };
    app.store.put_document(&person.id, DOCUMENT, &id, &entry).await?;
    if let Some(previous) = previous.filter(|previous| *previous != id) {
        app.store.delete_document(&person.id, DOCUMENT, &previous).await?;
    }
    Ok(Json(Created { id }))
}

async fn forget(State(app): Shared, person: Person, Path(id): Path<String>) -> Reply<StatusCode> {
    let was_stored = app.store.delete_document(&person.id, DOCUMENT, &id).await?;
    if !was_stored {
        return Err(Failure::not_found("entry that can be deleted").into());
    }
    DONE
}
