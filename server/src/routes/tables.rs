//! The tables of a conversation, and uploads.

use super::{
    Api, DONE, OwnedConversation, Reply, Shared,
    turns::{Started, start_fetch},
};
use crate::{
    access::Person,
    conversation::{ExposureChoices, TableExposures},
    failure::Failure,
};
use axum::{
    Json,
    body::Body,
    extract::{Path, Query, State},
    http::{HeaderMap, StatusCode, header},
};
use candela_agents::suggestions;
use candela_engine::{
    Catalog, Column, Engine, Fetched, Note, Origin, Table,
    data::{Page, PageQuery},
    insight::Profile,
    read::ReadOptions,
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::{sync::Arc, time::Duration};
use ts_rs::TS;

/// A slow database must not hold up the list of its tables.
const SUGGESTING: Duration = Duration::from_secs(20);

type TablePath = Path<(String, String)>;

#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct TableInfo {
    name: String,
    source: String,
    origin: Origin,
    rows: Option<usize>,
    columns: Vec<Column>,
    notes: Vec<Note>,
    hidden: bool,
    #[serde(rename = "own")]
    is_added: bool,
    fetched: Option<Fetched>,
    /// Null unless the table is read from text or a workbook.
    options: Option<ReadOptions>,
}

#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct Tables {
    tables: Vec<TableInfo>,
    suggestions: Vec<String>,
}

#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct Preview {
    page: Page,
    notes: Vec<Note>,
}

#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct Reading {
    name: String,
    fraction: f32,
}

#[derive(Deserialize, JsonSchema)]
struct Reread {
    options: ReadOptions,
}

#[derive(Deserialize, JsonSchema)]
struct Upload {
    /// The file's name, which gives the table's.
    name: String,
}

#[derive(Deserialize, JsonSchema)]
struct Download {
    url: String,
}

#[derive(Deserialize, JsonSchema)]
struct Hide {
    hidden: bool,
}

pub(super) fn routes(api: &mut Api) {
    api.route("GET /api/tables", "The tables that every conversation has", shared).reply::<Tables>();
    api.route("GET /api/tables/{table}/exposures", "What the model sees of its columns by default", shared_exposures)
        .reply::<TableExposures>();
    api.route("GET /api/conversations/{conversation}/tables", "A conversation's tables", list).reply::<Tables>();
    api.route("PATCH /api/conversations/{conversation}/tables/{table}", "Hides a table from the model", hide)
        .body::<Hide>();
    api.route(
        "PATCH /api/conversations/{conversation}/tables/{table}/exposures",
        "Sets how much of its columns the model sees",
        choose_exposures,
    )
    .body::<ExposureChoices>();
    api.route(
        "GET /api/conversations/{conversation}/tables/{table}/exposures",
        "How much of each column the model sees",
        exposures,
    )
    .reply::<TableExposures>();
    api.route(
        "DELETE /api/conversations/{conversation}/tables/{table}",
        "Removes an uploaded or fetched table",
        remove,
    );
    api.route("GET /api/conversations/{conversation}/tables/{table}/rows", "A page of a table", rows)
        .query::<PageQuery>()
        .reply::<Page>();
    api.route("GET /api/conversations/{conversation}/tables/{table}/profile", "A table's columns at a glance", profile)
        .reply::<Profile>();
    api.route("POST /api/conversations/{conversation}/tables/{table}/refresh", "Fetches a table again", refresh)
        .reply::<Started>();
    api.route("POST /api/conversations/{conversation}/tables/{table}/preview", "Tries reading options", preview)
        .body::<Reread>()
        .reply::<Preview>();
    api.route(
        "PUT /api/conversations/{conversation}/tables/{table}/options",
        "Reads a table again with these options",
        set_options,
    )
    .body::<Reread>();
    api.route("PUT /api/conversations/{conversation}/uploads", "Uploads a file; gives its tables' names", upload)
        .query::<Upload>()
        .raw_body()
        .reply::<Vec<String>>();
    api.route(
        "POST /api/conversations/{conversation}/downloads",
        "Adds a file from a public URL; gives its tables' names",
        download,
    )
    .body::<Download>()
    .reply::<Vec<String>>();
    api.route("GET /api/conversations/{conversation}/uploads", "The uploads that are being read", readings)
        .reply::<Vec<Reading>>();
}

/// `added` holds the tables that a conversation uploaded or fetched, the oldest first.
async fn describe(engine: &Engine, all: &Catalog, visible: &Catalog, added: &[Arc<Table>]) -> Json<Tables> {
    let mut tables = Vec::new();
    for table in all.tables() {
        tables.push(TableInfo {
            name: all.label(table),
            source: table.source.clone(),
            origin: table.origin,
            rows: table.rows,
            columns: table.columns(),
            notes: table.notes.clone(),
            hidden: !is_among(table, visible.tables()),
            is_added: is_among(table, added),
            fetched: table.fetched.clone(),
            options: table.reading_options(),
        });
    }
    // The person's own tables are the likeliest subject, and the newest most of all.
    let newest_first = added.iter().rev().filter(|table| is_among(table, visible.tables()));
    let subjects = Catalog::of(newest_first.chain(visible.tables()).cloned());
    let suggestions = tokio::time::timeout(SUGGESTING, suggestions(engine, &subjects)).await.unwrap_or_default();
    Json(Tables { tables, suggestions })
}

fn is_among(table: &Arc<Table>, tables: &[Arc<Table>]) -> bool {
    tables.iter().any(|other| Arc::ptr_eq(other, table))
}

async fn shared(State(app): Shared) -> Json<Tables> {
    let catalog = app.current_catalog().await;
    describe(app.engine(), &catalog, &catalog, &[]).await
}

async fn shared_exposures(
    State(app): Shared,
    person: Person,
    Path(table): Path<String>,
) -> Reply<Json<TableExposures>> {
    let catalog = app.current_catalog().await;
    let table = catalog.get(&table).map_err(|_| Failure::not_found("table"))?;
    let summary = app.engine().summary(table).await?;
    Ok(Json(TableExposures::detected(&summary, &person.id)))
}

async fn list(OwnedConversation(conversation): OwnedConversation) -> Reply<Json<Tables>> {
    let (all, visible) = conversation.catalogs().await?;
    let mut added = Vec::new();
    for table in all.tables() {
        if conversation.owns_table(table).await {
            added.push(table.clone());
        }
    }
    Ok(describe(conversation.app.engine(), &all, &visible, &added).await)
}

async fn hide(
    OwnedConversation(conversation): OwnedConversation,
    Path((_, table)): TablePath,
    Json(body): Json<Hide>,
) -> Reply<StatusCode> {
    let table = conversation.table(&table).await?;
    conversation.hide_table(&table, body.hidden).await?;
    DONE
}

async fn choose_exposures(
    OwnedConversation(conversation): OwnedConversation,
    Path((_, table)): TablePath,
    Json(body): Json<ExposureChoices>,
) -> Reply<StatusCode> {
    let table = conversation.table(&table).await?;
    conversation.choose_exposures(&table, body).await?;
    DONE
}

async fn exposures(
    OwnedConversation(conversation): OwnedConversation,
    Path((_, table)): TablePath,
) -> Reply<Json<TableExposures>> {
    let table = conversation.table(&table).await?;
    Ok(Json(conversation.table_exposures(&table).await?))
}

async fn remove(OwnedConversation(conversation): OwnedConversation, Path((_, table)): TablePath) -> Reply<StatusCode> {
    let table = conversation.table(&table).await?;
    conversation.remove_table(&table).await?;
    DONE
}

async fn rows(
    OwnedConversation(conversation): OwnedConversation,
    Path((_, table)): TablePath,
    Query(query): Query<PageQuery>,
) -> Reply<Json<Page>> {
    let table = conversation.table(&table).await?;
    Ok(Json(conversation.app.engine().page(table, &query).await?))
}

async fn profile(
    OwnedConversation(conversation): OwnedConversation,
    Path((_, table)): TablePath,
) -> Reply<Json<Profile>> {
    let table = conversation.table(&table).await?;
    Ok(Json(conversation.app.engine().profile(&table).await?))
}

async fn refresh(
    OwnedConversation(conversation): OwnedConversation,
    Path((_, table)): TablePath,
) -> Reply<Json<Started>> {
    let table = conversation.table(&table).await?;
    let call = table.fetched.clone().ok_or_else(|| Failure::invalid("This table does not come from a function."))?;
    start_fetch(&conversation, call.function, &call.args, true).await
}

async fn preview(
    OwnedConversation(conversation): OwnedConversation,
    Path((_, table)): TablePath,
    Json(body): Json<Reread>,
) -> Reply<Json<Preview>> {
    let table = conversation.table(&table).await?;
    let table = Arc::new(conversation.preview(&table, body.options).await?);
    let first_rows = PageQuery { limit: Some(20), ..PageQuery::default() };
    let page = conversation.app.engine().page(table.clone(), &first_rows).await?;
    Ok(Json(Preview { page, notes: table.notes.clone() }))
}

async fn set_options(
    OwnedConversation(conversation): OwnedConversation,
    Path((_, table)): TablePath,
    Json(body): Json<Reread>,
) -> Reply<StatusCode> {
    let table = conversation.table(&table).await?;
    conversation.set_options(&table, body.options).await?;
    DONE
}

async fn upload(
    OwnedConversation(conversation): OwnedConversation,
    Query(query): Query<Upload>,
    headers: HeaderMap,
    body: Body,
) -> Reply<Json<Vec<String>>> {
    let declared = headers.get(header::CONTENT_LENGTH).and_then(|length| length.to_str().ok()?.parse().ok());
    Ok(Json(conversation.upload(&query.name, declared, body).await?))
}

async fn download(
    OwnedConversation(conversation): OwnedConversation,
    Json(body): Json<Download>,
) -> Reply<Json<Vec<String>>> {
    Ok(Json(conversation.download(&body.url).await?))
}

async fn readings(OwnedConversation(conversation): OwnedConversation) -> Json<Vec<Reading>> {
    Json(conversation.readings().into_iter().map(|(name, fraction)| Reading { name, fraction }).collect())
}
