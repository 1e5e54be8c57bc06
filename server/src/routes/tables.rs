//! The tables of a conversation, and uploads.

use super::{
    Api, DONE, OwnedConversation, Reply, Shared,
    turns::{Started, start_fetch},
};
use crate::{
    access::Person,
    conversation::{ExposureChoices, IfExists, Listing, TableExposures, check_same_file, file_version, shown_options},
    failure::Failure,
    library::Ancestry,
};
use axum::{
    Json,
    body::Body,
    extract::{Path, Query, State},
    http::{HeaderMap, StatusCode, header},
};
use candela_agents::suggestions;
use candela_engine::{
    Catalog, Column, Engine, Fetched, Note, Origin,
    data::{Page, PageQuery},
    insight::Profile,
    read::{OutlineRow, ReadOptions},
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
    /// The name of the uploaded file. Another upload of that name would replace it.
    file: Option<String>,
    /// False for an upload that queries can name, but that the model is not shown.
    listed: bool,
    /// The table of several files that it is a part of.
    part_of: Option<String>,
    /// Its id in the library, if it is a saved table.
    saved: Option<String>,
    description: Option<String>,
    version: Option<String>,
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
    /// The file's first and last rows, and those that are not plain data.
    outline: Vec<OutlineRow>,
}

#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct Reading {
    name: String,
    fraction: f32,
}

#[derive(Deserialize, JsonSchema)]
struct Reread {
    options: ReadOptions,
    /// The `version` of the table in which the lines were chosen. If it has another now, the reply is 409.
    version: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
struct Upload {
    /// The file's name, which gives the table's.
    name: String,
    /// Without this, the file's tables take the names, and the earlier ones stay as `NAME_earlier`.
    if_exists: Option<IfExists>,
}

#[derive(Deserialize, JsonSchema)]
struct Download {
    url: String,
    /// As for an upload.
    if_exists: Option<IfExists>,
}

#[derive(Deserialize, JsonSchema)]
struct Hide {
    hidden: bool,
}

pub(super) fn routes(api: &mut Api) {
    api.route("GET /api/tables", "The tables that every conversation of the caller has", shared).reply::<Tables>();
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

/// A conversation's own tables come in the order in which they were added.
async fn describe(engine: &Engine, all: &Catalog, listings: &[Listing]) -> Json<Tables> {
    let mut tables = Vec::new();
    for listing in listings {
        let table = &listing.table;
        tables.push(TableInfo {
            name: all.label(table),
            source: table.source.clone(),
            origin: table.origin,
            rows: table.rows,
            columns: table.columns(),
            notes: table.notes.clone(),
            hidden: listing.is_hidden,
            is_added: listing.is_added,
            fetched: table.fetched.clone(),
            options: shown_options(table),
            file: listing.file_name.clone(),
            listed: table.is_listed,
            part_of: listing.set.as_ref().map(|set| all.label(set)),
            saved: table.saved_id.clone(),
            description: table.comment.clone(),
            version: file_version(table),
        });
    }
    // The person's own tables are the likeliest subject, and the newest most of all.
    let visible = listings.iter().filter(|listing| !listing.is_hidden);
    let newest_first = visible.clone().rev().filter(|listing| listing.is_added);
    let subjects = Catalog::of(newest_first.chain(visible).map(|listing| listing.table.clone()));
    let suggestions = tokio::time::timeout(SUGGESTING, suggestions(engine, &subjects)).await.unwrap_or_default();
    Json(Tables { tables, suggestions })
}

async fn shared(State(app): Shared, person: Person) -> Reply<Json<Tables>> {
    let catalog = app.lasting_catalog(&person.id, &[]).await?;
    let mut listings = Vec::new();
    let lasting = app.lasting_tables(&person.id, &[]).await?;
    for table in catalog.tables() {
        let is_hidden = Ancestry::among(&lasting, table).is_some_and(|ancestry| ancestry.is_hidden);
        listings.push(Listing { table: table.clone(), is_hidden, is_added: false, file_name: None, set: None });
    }
    Ok(describe(app.engine(), &catalog, &listings).await)
}

async fn shared_exposures(
    State(app): Shared,
    person: Person,
    Path(table): Path<String>,
) -> Reply<Json<TableExposures>> {
    let catalog = app.lasting_catalog(&person.id, &[]).await?;
    let table = catalog.get(&table).map_err(|_| Failure::not_found("table"))?;
    let summary = app.engine().summary(table).await?;
    let lasting = app.lasting_tables(&person.id, &[]).await?;
    let ancestry = Ancestry::among(&lasting, table).cloned().unwrap_or_default();
    Ok(Json(TableExposures::detected(&summary, &ancestry, &person.id)))
}

async fn list(OwnedConversation(conversation): OwnedConversation) -> Reply<Json<Tables>> {
    let listings = conversation.listings().await;
    let (all, _) = conversation.catalogs().await?;
    Ok(describe(conversation.app.engine(), &all, &listings).await)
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
    check_same_file(&table, body.version.as_deref(), &body.options)?;
    let table = Arc::new(conversation.preview(&table, body.options).await?);
    let first_rows = PageQuery { limit: Some(20), ..PageQuery::default() };
    let page = conversation.app.engine().page(table.clone(), &first_rows).await?;
    Ok(Json(Preview { page, notes: table.notes.clone(), outline: table.outline().to_vec() }))
}

async fn set_options(
    OwnedConversation(conversation): OwnedConversation,
    Path((_, table)): TablePath,
    Json(body): Json<Reread>,
) -> Reply<StatusCode> {
    let table = conversation.table(&table).await?;
    check_same_file(&table, body.version.as_deref(), &body.options)?;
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
    Ok(Json(conversation.upload(&query.name, declared, body, query.if_exists).await?))
}

async fn download(
    OwnedConversation(conversation): OwnedConversation,
    Json(body): Json<Download>,
) -> Reply<Json<Vec<String>>> {
    Ok(Json(conversation.download(&body.url, body.if_exists).await?))
}

async fn readings(OwnedConversation(conversation): OwnedConversation) -> Json<Vec<Reading>> {
    Json(conversation.readings().into_iter().map(|(name, fraction)| Reading { name, fraction }).collect())
}
