//! The routes that show a dashboard to a visitor.

use super::{Api, Created, DONE, Reply, Shared, download};
use crate::{
    access::Person,
    conversation::Start,
    dashboards::{self, MAIN, OpenDashboard, StoredDashboard, live, logo},
    failure::Failure,
};
use axum::{
    Json,
    extract::{Path, Query, State},
    http::{
        HeaderMap, StatusCode,
        header::{CACHE_CONTROL, CONTENT_TYPE, COOKIE},
    },
    response::{IntoResponse, Response, Sse, sse},
};
use candela_dashboard::{Content, DashboardState, DashboardSummary, Evaluator, Pinboard, Visitor};
use candela_engine::{
    Values,
    data::{Format, PageQuery},
};
use futures::StreamExt;
use percent_encoding::percent_decode_str;
use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Deserialize, JsonSchema)]
struct Choices {
    /// A JSON object from the names of controls and selections to their values.
    state: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
struct TileFile {
    /// CSV by default.
    format: Option<Format>,
}

#[derive(Deserialize, JsonSchema)]
struct Question {
    #[serde(default)]
    state: Values,
    text: String,
    /// The index of the section whose data it is about.
    #[serde(default)]
    section: usize,
}

pub(super) fn routes(api: &mut Api) {
    api.route("GET /api/dashboards", "Lists the dashboards", list).reply::<Vec<DashboardSummary>>();
    api.route("GET /api/dashboards/{dashboard}", "A dashboard's controls and tiles", board)
        .query::<Choices>()
        .reply::<DashboardState>();
    api.route("GET /api/dashboards/{dashboard}/views/{tile}", "What a tile shows", content)
        .query::<Choices>()
        .query::<PageQuery>()
        .reply::<Content>();
    api.route("GET /api/dashboards/{dashboard}/downloads/{download}", "The filtered rows as a file", export)
        .query::<Choices>()
        .reply_as("*/*");
    api.route("GET /api/dashboards/{dashboard}/views/{tile}/download", "A tile's filtered rows as a file", export_tile)
        .query::<Choices>()
        .query::<TileFile>()
        .reply_as("*/*");
    api.route("POST /api/dashboards/{dashboard}/views/{tile}/refresh", "Reads a tile's sources again", refresh)
        .query::<Choices>();
    api.route("GET /api/dashboards/{dashboard}/events", "Says when a dashboard has changed or is gone", events)
        .reply_as("text/event-stream");
    api.route("GET /api/dashboards/{dashboard}/logo", "The dashboard's logo", serve_logo).reply_as("image/*");
    api.route("POST /api/dashboards/{dashboard}/ask", "Starts a conversation about the filtered data", ask)
        .body::<Question>()
        .reply::<Created>();
}

impl Choices {
    fn parse(&self) -> Result<Values, Failure> {
        let state = self.state.as_deref().unwrap_or("{}");
        serde_json::from_str(state).map_err(|_| Failure::invalid("state must be a JSON object."))
    }
}

/// The dashboard as the sender of this request sees it.
fn as_seen_by(dashboard: &OpenDashboard, person: &Person, headers: &HeaderMap, state: Values) -> Evaluator {
    let mut visitor = Visitor::default();
    visitor.state = state;
    visitor.claims = person.claims.clone();
    visitor.cookies = cookies(headers);
    visitor.by_link = dashboard.by_link;
    for (name, value) in headers {
        visitor.headers.insert(name.to_string(), String::from_utf8_lossy(value.as_bytes()).into());
    }
    dashboard.spec.evaluator(visitor)
}

fn cookies(headers: &HeaderMap) -> Values {
    let mut cookies = Values::new();
    for line in headers.get_all(COOKIE).iter().filter_map(|line| line.to_str().ok()) {
        for (name, value) in line.split(';').filter_map(|cookie| cookie.split_once('=')) {
            let decoded = percent_decode_str(value.trim().trim_matches('"')).decode_utf8_lossy();
            cookies.insert(name.trim().into(), decoded.into());
        }
    }
    cookies
}

async fn list(State(app): Shared, person: Person) -> Reply<Json<Vec<DashboardSummary>>> {
    let mut summaries = Vec::new();
    if let Some(spec) = app.spec().filter(|spec| spec.has_layouts()) {
        summaries.push(DashboardSummary { id: MAIN.into(), title: spec.dashboard_title(), pinned: false });
    }
    for stored in StoredDashboard::all(&app, &person.id).await? {
        summaries.push(DashboardSummary { id: stored.id, title: stored.board.title, pinned: true });
    }
    Ok(Json(summaries))
}

async fn board(
    State(app): Shared,
    person: Person,
    Path(id): Path<String>,
    Query(choices): Query<Choices>,
    headers: HeaderMap,
) -> Reply<Json<DashboardState>> {
    let dashboard = dashboards::open(&app, &person, &id).await?;
    let mut board = as_seen_by(&dashboard, &person, &headers, choices.parse()?).board().await?;
    board.logo = match dashboard.spec.logo() {
        Some(location) if logo::exists(&location) => Some(format!("api/dashboards/{id}/logo?v={}", dashboard.version)),
        Some(_) => {
            board.warnings.push("The logo's file is missing.".into());
            None
        }
        None => None,
    };
    if let Some(pinboard) = &dashboard.pinboard {
        pinboard.add_table_facts(&mut board, &app.catalog());
    }
    let mut pins = if dashboard.by_link { None } else { dashboard.pinboard.as_ref().map(Pinboard::pins) };
    if let Some(pins) = &mut pins {
        pins.undo = dashboard.next_steps.undo;
        pins.redo = dashboard.next_steps.redo;
    }
    Ok(Json(DashboardState {
        board,
        version: dashboard.version,
        watched: dashboard.is_watched,
        error: dashboard.reload_error,
        pins,
        read_only: dashboard.by_link,
    }))
}

async fn content(
    State(app): Shared,
    person: Person,
    Path((id, tile)): Path<(String, String)>,
    Query(choices): Query<Choices>,
    Query(page): Query<PageQuery>,
    headers: HeaderMap,
) -> Reply<Json<Content>> {
    let dashboard = dashboards::open(&app, &person, &id).await?;
    let content = as_seen_by(&dashboard, &person, &headers, choices.parse()?).content(&tile, &page).await?;
    Ok(Json(content.ok_or_else(|| Failure::not_found("view"))?))
}

async fn export(
    State(app): Shared,
    person: Person,
    Path((id, download_id)): Path<(String, String)>,
    Query(choices): Query<Choices>,
    headers: HeaderMap,
) -> Reply<Response> {
    let dashboard = dashboards::open(&app, &person, &id).await?;
    let export = as_seen_by(&dashboard, &person, &headers, choices.parse()?).export(&download_id).await?;
    let export = export.ok_or_else(|| Failure::not_found("download"))?;
    download::export(export.data, &export.name, export.format).await
}

async fn export_tile(
    State(app): Shared,
    person: Person,
    Path((id, tile)): Path<(String, String)>,
    Query(choices): Query<Choices>,
    Query(file): Query<TileFile>,
    headers: HeaderMap,
) -> Reply<Response> {
    let dashboard = dashboards::open(&app, &person, &id).await?;
    let evaluator = as_seen_by(&dashboard, &person, &headers, choices.parse()?);
    let export = evaluator.export_tile(&tile, file.format.unwrap_or(Format::Csv)).await?;
    let export = export.ok_or_else(|| Failure::not_found("view"))?;
    download::export(export.data, &export.name, export.format).await
}

async fn refresh(
    State(app): Shared,
    person: Person,
    Path((id, tile)): Path<(String, String)>,
    Query(choices): Query<Choices>,
    headers: HeaderMap,
) -> Reply<StatusCode> {
    let dashboard = dashboards::open(&app, &person, &id).await?;
    if !as_seen_by(&dashboard, &person, &headers, choices.parse()?).refresh(&tile).await? {
        return Err(Failure::not_found("view").into());
    }
    DONE
}

async fn events(State(app): Shared, person: Person, Path(id): Path<String>) -> Reply<Response> {
    let news = live::follow(app, person, id).await?;
    let events = news.map(|news| sse::Event::default().json_data(news));
    let body = Sse::new(events).keep_alive(sse::KeepAlive::default());
    Ok(([("x-accel-buffering", "no")], body).into_response())
}

async fn serve_logo(State(app): Shared, person: Person, Path(id): Path<String>) -> Reply<Response> {
    let dashboard = dashboards::open(&app, &person, &id).await?;
    let location = dashboard.spec.logo().ok_or_else(|| Failure::not_found("logo"))?;
    let logo = logo::load(&location).await.ok_or_else(|| Failure::not_found("logo"))?;
    let headers = [(CONTENT_TYPE, logo.media_type), (CACHE_CONTROL, "private, max-age=300")];
    Ok((headers, logo.bytes).into_response())
}

async fn ask(
    State(app): Shared,
    person: Person,
    Path(id): Path<String>,
    headers: HeaderMap,
    Json(question): Json<Question>,
) -> Reply<Json<Created>> {
    if question.text.trim().is_empty() {
        return Err(Failure::invalid("The question is empty.").into());
    }
    let dashboard = dashboards::open(&app, &person, &id).await?;
    // A question takes a copy of the rows, which is more than a link gives.
    if dashboard.by_link {
        return Err(Failure::not_found("dashboard").into());
    }
    let tables = as_seen_by(&dashboard, &person, &headers, question.state).tables(question.section).await?;
    if tables.is_empty() {
        return Err(Failure::invalid("This section has no data to ask about.").into());
    }
    let conversation = app.new_conversation(&person.id).await?;
    conversation.keep_only(tables).await?;
    conversation.set_asked_on(&dashboard.id).await?;
    dashboard.privacy.apply_to(&conversation).await?;
    conversation.start(Start::message(&question.text)).await?;
    Ok(Json(Created { id: conversation.id.clone() }))
}
