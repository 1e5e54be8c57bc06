//! What the server is and offers.

use super::{Api, DONE, Reply, Shared};
use crate::{
    access::Operator,
    failure::{Failure, FailureKind},
};
use axum::{Json, extract::State, http::StatusCode};
use candela_engine::{functions::FunctionInfo, read::EXTENSIONS};
use schemars::JsonSchema;
use serde::Serialize;
use ts_rs::TS;

/// These can be uploaded, but are not looked for in a folder.
const SQLITE_EXTENSIONS: [&str; 3] = ["sqlite", "sqlite3", "db"];

#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct Info {
    title: String,
    version: String,
    /// Null for the built-in interpreter.
    model: Option<String>,
    help: Option<String>,
    schema_only: bool,
    functions: Vec<FunctionInfo>,
    accept: Vec<String>,
    #[ts(type = "number")]
    upload_limit: u64,
    /// The dashboard that the page opens with.
    home: Option<String>,
    /// Whether the caller may set up the model and the sources.
    is_operator: bool,
}

pub(super) fn routes(api: &mut Api) {
    api.route("GET /api/info", "The title, the model and the functions", info).reply::<Info>();
    api.route("GET /api/health", "Answers while the server takes work; 503 once it drains", health);
}

async fn health(State(app): Shared) -> Reply<StatusCode> {
    if app.quotas.draining.is_cancelled() {
        return Err(Failure::new(FailureKind::Unavailable, "The server is shutting down.").into());
    }
    DONE
}

async fn info(State(app): Shared, operator: Result<Operator, Failure>) -> Json<Info> {
    let has_dashboard = app.spec().is_some_and(|spec| spec.has_layouts());
    Json(Info {
        title: app.title(),
        version: env!("CARGO_PKG_VERSION").into(),
        model: app.settings().models.as_ref().map(|models| models.name().into()),
        help: app.setup.help.clone().or_else(|| app.spec()?.help().map(String::from)),
        schema_only: app.settings().schema_only,
        functions: app.functions().list(),
        accept: EXTENSIONS.iter().chain(&SQLITE_EXTENSIONS).map(|extension| format!(".{extension}")).collect(),
        upload_limit: app.engine().limits().upload_size,
        home: if has_dashboard { Some(crate::dashboards::MAIN.into()) } else { None },
        is_operator: operator.is_ok() && app.page_setup.can_change(),
    })
}
