//! Functions' forms and caches.

use super::{Api, DONE, Reply, Shared};
use crate::{access::Person, app::App, failure::Failure};
use axum::{
    Json,
    extract::{Path, State},
    http::StatusCode,
};
use candela_engine::{Values, params::Form};
use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
struct Settle {
    values: Values,
    /// Whose private cache to use.
    conversation: Option<String>,
    /// Looks up only these fields' options, and leaves the others pending. By default, all are looked up.
    look_up: Option<Vec<String>>,
}

pub(super) fn routes(api: &mut Api) {
    api.route("POST /api/functions/{function}/form", "A function's form, settled for these values", form)
        .body::<Settle>()
        .reply::<Form>();
    api.route("DELETE /api/functions/{function}/cache", "Empties a function's cache", clear);
    api.route("DELETE /api/cache", "Empties every function's cache", clear_all);
}

/// Whose private cache a form uses before there is a conversation.
fn personal_scope(person: &Person) -> String {
    format!("person {}", person.id)
}

async fn form(
    State(app): Shared,
    person: Person,
    Path(function): Path<String>,
    Json(body): Json<Settle>,
) -> Reply<Json<Form>> {
    let scope = match body.conversation {
        Some(id) => {
            let summary = app.store.summary(&id, &person.id).await?;
            summary.ok_or_else(|| Failure::not_found("conversation"))?.id
        }
        None => personal_scope(&person),
    };
    let mut params = app.functions().params(&function, &scope)?;
    if let Some(names) = body.look_up {
        params = params.looking_up_only(names);
    }
    Ok(Json(params.settle(&body.values).await?))
}

async fn clear(State(app): Shared, person: Person, Path(function): Path<String>) -> Reply<StatusCode> {
    clear_for(&app, &person, Some(&function)).await
}

async fn clear_all(State(app): Shared, person: Person) -> Reply<StatusCode> {
    clear_for(&app, &person, None).await
}

/// Other people's private entries stay.
async fn clear_for(app: &App, person: &Person, function: Option<&str>) -> Reply<StatusCode> {
    let mut scopes = app.store.conversation_ids(&person.id).await?;
    // The empty scope is that of the spec's sources, which everyone shares.
    scopes.extend([personal_scope(person), String::new()]);
    app.functions().clear_cache_for(function, &scopes)?;
    DONE
}
