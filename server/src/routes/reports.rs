//! The routes of reports. A link's token stands in for the id only where a route reads.

use super::{Api, DONE, OwnedConversation, Reply, Share, Shared, download};
use crate::{
    access::Person,
    app::App,
    reports::{
        self, Change, ExportFormat, OpenReport, Paper, Reader, RefreshOutcome, ReportSummary, ReportView, StoredReport,
    },
};
use axum::{
    Json,
    extract::{Path, Query, State},
    http::StatusCode,
    response::Response,
};
use candela_engine::text;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

const LONGEST_TITLE: usize = 200;

#[derive(Deserialize, JsonSchema)]
struct NewReport {
    /// The ids of the results, in the order of their sections. A model may choose another order.
    results: Vec<String>,
    /// Without one, a title is written.
    title: Option<String>,
    /// What the model is told of the readers and the purpose.
    #[serde(default)]
    instructions: String,
}

#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct WrittenReport {
    id: String,
    /// Why templates wrote what the model was meant to.
    notice: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
struct VersionedChange {
    /// The version that the change was made on. If the report has another by now, the reply is 409.
    version: u32,
    change: Change,
}

#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct RefreshedReport {
    report: ReportView,
    outcome: RefreshOutcome,
}

/// A spec, or a picture where the spec would hold more rows than a link's reader may have.
#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct ReportChart {
    spec: Option<Value>,
    svg: Option<String>,
    note: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
struct ChartQuery {
    /// Whether a picture is drawn for a dark page.
    #[serde(default)]
    dark: bool,
}

#[derive(Deserialize, JsonSchema)]
struct ExportQuery {
    format: ExportFormat,
    #[serde(default)]
    paper: Paper,
}

pub(super) fn routes(api: &mut Api) {
    api.route("POST /api/conversations/{conversation}/reports", "Writes a report from chosen results", create)
        .body::<NewReport>()
        .reply::<WrittenReport>();
    api.route("GET /api/reports", "The caller's reports, the last changed first", list).reply::<Vec<ReportSummary>>();
    api.route("GET /api/reports/{report}", "A report as it is shown", show).reply::<ReportView>();
    api.route("PATCH /api/reports/{report}", "Makes one change to a report, or undoes one", change)
        .body::<VersionedChange>()
        .reply::<ReportView>();
    api.route("DELETE /api/reports/{report}", "Deletes a report", delete);
    api.route("POST /api/reports/{report}/refresh", "Runs a report's queries again", refresh)
        .reply::<RefreshedReport>();
    api.route("GET /api/reports/{report}/blocks/{block}/chart", "One of a report's charts", chart)
        .query::<ChartQuery>()
        .reply::<ReportChart>();
    api.route("GET /api/reports/{report}/export", "A report as HTML, Word or Markdown", export)
        .query::<ExportQuery>()
        .reply_as("*/*");
    api.route("GET /api/reports/{report}/share", "A report's read-only link", link).reply::<Share>();
    api.route("PUT /api/reports/{report}/share", "Makes a read-only link", share).reply::<Share>();
    api.route("DELETE /api/reports/{report}/share", "Revokes the link", unshare);
}

async fn create(
    OwnedConversation(conversation): OwnedConversation,
    Json(new): Json<NewReport>,
) -> Reply<Json<WrittenReport>> {
    let title = new.title.unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ");
    let title = if title.is_empty() { None } else { Some(text::clip(&title, LONGEST_TITLE)) };
    let (id, notice) = conversation.write_report(&new.results, title, new.instructions.trim()).await?;
    Ok(Json(WrittenReport { id, notice }))
}

async fn list(State(app): Shared, person: Person) -> Reply<Json<Vec<ReportSummary>>> {
    Ok(Json(StoredReport::list(&app, Some(&person.id)).await?))
}

async fn show(State(app): Shared, person: Person, Path(name): Path<String>) -> Reply<Json<ReportView>> {
    Ok(Json(OpenReport::named(&app, &person.id, &name).await?.view(&app).await?))
}

async fn save_and_show(app: &App, mut report: StoredReport) -> anyhow::Result<ReportView> {
    report.save(app).await?;
    OpenReport::new(app, report, Reader::Owner).await?.view(app).await
}

async fn change(
    State(app): Shared,
    person: Person,
    Path(id): Path<String>,
    Json(body): Json<VersionedChange>,
) -> Reply<Json<ReportView>> {
    let mut report = StoredReport::get(&app, &person.id, &id).await?;
    report.check_version(body.version)?;
    report.apply(&app, body.change).await?;
    Ok(Json(save_and_show(&app, report).await?))
}

async fn delete(State(app): Shared, person: Person, Path(id): Path<String>) -> Reply<StatusCode> {
    StoredReport::get(&app, &person.id, &id).await?.delete(&app).await?;
    DONE
}

async fn refresh(State(app): Shared, person: Person, Path(id): Path<String>) -> Reply<Json<RefreshedReport>> {
    let mut report = StoredReport::get(&app, &person.id, &id).await?;
    let _slot = app.quotas.take_slot(&person.id)?;
    let outcome = report.refresh(&app).await?;
    Ok(Json(RefreshedReport { report: save_and_show(&app, report).await?, outcome }))
}

async fn chart(
    State(app): Shared,
    person: Person,
    Path((name, block)): Path<(String, u32)>,
    Query(query): Query<ChartQuery>,
) -> Reply<Json<ReportChart>> {
    let report = OpenReport::named(&app, &person.id, &name).await?;
    let (drawing, holds_more_than_it_shows) = report.drawing(&app, block).await?;
    if holds_more_than_it_shows && report.reader == Reader::ByLink {
        let _slot = app.quotas.take_slot(&person.id)?;
        let svg = reports::picture_for_page(drawing.spec, query.dark).await?;
        return Ok(Json(ReportChart { spec: None, svg: Some(svg), note: drawing.note }));
    }
    Ok(Json(ReportChart { spec: Some(drawing.spec), svg: None, note: drawing.note }))
}

async fn export(
    State(app): Shared,
    person: Person,
    Path(name): Path<String>,
    Query(query): Query<ExportQuery>,
) -> Reply<Response> {
    let report = OpenReport::named(&app, &person.id, &name).await?;
    let _slot = app.quotas.take_slot(&person.id)?;
    let bytes = reports::export(&app, &report, query.format, query.paper).await?;
    Ok(download::attachment(&report.stored.title, query.format.extension(), query.format.media_type(), bytes))
}

async fn link(State(app): Shared, person: Person, Path(id): Path<String>) -> Reply<Json<Share>> {
    let report = StoredReport::get(&app, &person.id, &id).await?;
    Share::of(&app, "r", &report.id).await
}

async fn share(State(app): Shared, person: Person, Path(id): Path<String>) -> Reply<Json<Share>> {
    let report = StoredReport::get(&app, &person.id, &id).await?;
    app.store.share(&report.id, &person.id).await?;
    Share::of(&app, "r", &report.id).await
}

async fn unshare(State(app): Shared, person: Person, Path(id): Path<String>) -> Reply<StatusCode> {
    let report = StoredReport::get(&app, &person.id, &id).await?;
    app.store.unshare(&report.id).await?;
    DONE
}
