//! Functions' forms and caches.

use super::{Api, DONE, Reply, Shared};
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
}

pub(super) fn routes(api: &mut Api) {
    api.route("POST /api/functions/{function}/form", "A function's form, settled for these values", form)
        .body::<Settle>()
        .reply::<Form>();
    api.route("DELETE /api/functions/{function}/cache", "Empties a function's cache", clear);
    api.route("DELETE /api/cache", "Empties every function's cache", clear_all);
}

async fn form(State(app): Shared, Path(function): Path<String>, Json(body): Json<Settle>) -> Reply<Json<Form>> {
    Ok(Json(app.functions().params(&function, &body.conversation.unwrap_or_default())?.settle(&body.values).await?))
}

async fn clear(State(app): Shared, Path(function): Path<String>) -> Reply<StatusCode> {
    app.functions().clear_cache(Some(&function))?;
    DONE
}

async fn clear_all(State(app): Shared) -> Reply<StatusCode> {
    app.functions().clear_cache(None)?;
    DONE
}
