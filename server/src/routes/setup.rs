//! The operator's set-up of the model, databases and buckets.

use super::{Api, Created, DONE, Reply, Shared};
use crate::{
    access::Operator,
    app::App,
    failure::Failure,
    setup::{ModelChoice, ModelSetup, PageSetup, SourceAddress, SourceSetup},
};
use axum::{
    Json,
    extract::{Path, State},
    http::StatusCode,
};
use candela_agents::{ModelTrial, model::Provider};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// What is set up. It holds no secret.
#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct Setup {
    providers: Vec<Provider>,
    model: ModelSetup,
    sources: Vec<SourceSetup>,
    /// The sources that the command line or the spec gave.
    fixed_sources: Vec<String>,
}

#[derive(Deserialize, JsonSchema)]
struct NewSource {
    #[serde(flatten)]
    address: SourceAddress,
    /// By default, the database's or the bucket's.
    name: Option<String>,
    /// By default all of them, also those that are made later.
    tables: Option<Vec<String>>,
}

#[derive(Deserialize, JsonSchema)]
struct TableChoice {
    /// Null for all of them, also those that are made later.
    tables: Option<Vec<String>>,
}

pub(super) fn routes(api: &mut Api) {
    api.route("GET /api/setup", "The model and the sources, for the operator", describe).reply::<Setup>();
    api.route("POST /api/setup/model/list", "The models of a server", list_models)
        .body::<ModelChoice>()
        .reply::<Vec<String>>();
    api.route("POST /api/setup/model/test", "Makes one planning call, and stores nothing", test_model)
        .body::<ModelChoice>()
        .reply::<ModelTrial>();
    api.route("PUT /api/setup/model", "Stores a model, which answers from then on", choose_model).body::<ModelChoice>();
    api.route("DELETE /api/setup/model", "Forgets the stored model and its key", forget_model);
    api.route("POST /api/setup/source-test", "Lists the tables at an address, and stores nothing", test_source)
        .body::<SourceAddress>()
        .reply::<SourceSetup>();
    api.route("POST /api/setup/sources", "Adds a database or a bucket", add_source)
        .body::<NewSource>()
        .reply::<Created>();
    api.route("PUT /api/setup/sources/{source}/address", "Changes its address and keys", move_source)
        .body::<SourceAddress>();
    api.route("PUT /api/setup/sources/{source}/tables", "Chooses its tables", choose_tables).body::<TableChoice>();
    api.route("POST /api/setup/sources/{source}/refresh", "Connects again, and lists its tables", refresh_source);
    api.route("DELETE /api/setup/sources/{source}", "Forgets it and its secrets", remove_source);
}

fn setup_of<'a>(app: &'a App, _: &Operator) -> Result<&'a PageSetup, Failure> {
    if !app.page_setup.can_change() {
        return Err(Failure::forbidden("This server is set up in its program's code."));
    }
    Ok(&app.page_setup)
}

async fn describe(State(app): Shared, operator: Operator) -> Reply<Json<Setup>> {
    let setup = setup_of(&app, &operator)?;
    Ok(Json(Setup {
        providers: Provider::all(),
        model: setup.describe_model(),
        sources: setup.describe_sources().await,
        fixed_sources: app.given_source_names(),
    }))
}

async fn list_models(
    State(app): Shared,
    operator: Operator,
    Json(choice): Json<ModelChoice>,
) -> Reply<Json<Vec<String>>> {
    Ok(Json(setup_of(&app, &operator)?.list_models(&choice).await?))
}

async fn test_model(
    State(app): Shared,
    operator: Operator,
    Json(choice): Json<ModelChoice>,
) -> Reply<Json<ModelTrial>> {
    let settings = setup_of(&app, &operator)?.settings_for(&choice)?;
    let trial = app.agents.try_model(settings).await.map_err(|error| Failure::invalid(error.to_string()))?;
    Ok(Json(trial))
}

async fn choose_model(State(app): Shared, operator: Operator, Json(choice): Json<ModelChoice>) -> Reply<StatusCode> {
    setup_of(&app, &operator)?.choose_model(&choice)?;
    DONE
}

async fn forget_model(State(app): Shared, operator: Operator) -> Reply<StatusCode> {
    setup_of(&app, &operator)?.forget_model()?;
    DONE
}

async fn test_source(
    State(app): Shared,
    operator: Operator,
    Json(address): Json<SourceAddress>,
) -> Reply<Json<SourceSetup>> {
    Ok(Json(setup_of(&app, &operator)?.test_source(address, &app.catalog()).await?))
}

async fn add_source(State(app): Shared, operator: Operator, Json(source): Json<NewSource>) -> Reply<Json<Created>> {
    let setup = setup_of(&app, &operator)?;
    let id = setup.add_source(source.address, source.name.as_deref(), source.tables, &app.catalog()).await?;
    app.refresh().await;
    Ok(Json(Created { id }))
}

async fn move_source(
    State(app): Shared,
    operator: Operator,
    Path(name): Path<String>,
    Json(address): Json<SourceAddress>,
) -> Reply<StatusCode> {
    setup_of(&app, &operator)?.move_source(&name, address).await?;
    app.refresh().await;
    DONE
}

async fn choose_tables(
    State(app): Shared,
    operator: Operator,
    Path(name): Path<String>,
    Json(choice): Json<TableChoice>,
) -> Reply<StatusCode> {
    setup_of(&app, &operator)?.choose_tables(&name, choice.tables)?;
    app.refresh().await;
    DONE
}

async fn refresh_source(State(app): Shared, operator: Operator, Path(name): Path<String>) -> Reply<StatusCode> {
    let outcome = setup_of(&app, &operator)?.refresh_source(&name).await;
    app.refresh().await;
    outcome?;
    DONE
}

async fn remove_source(State(app): Shared, operator: Operator, Path(name): Path<String>) -> Reply<StatusCode> {
    setup_of(&app, &operator)?.remove_source(&name)?;
    app.refresh().await;
    DONE
}
