//! Results, charts and prompts in the feed.

use super::{Api, DONE, OwnedConversation, Reply, ViewedConversation, download};
use crate::{
    conversation::{ChartEdit, FormatEdit},
    failure::Failure,
};
use axum::{
    Json,
    extract::{Path, Query},
    http::StatusCode,
    response::Response,
};
use candela_agents::{
    feed::Item,
    marks::{MarkOffers, PickedMark},
};
use candela_engine::{
    Values,
    chart::Drawing,
    data::{Format, Page, PageQuery},
    params::Form,
};
use schemars::JsonSchema;
use serde::Deserialize;

type ItemPath = Path<(String, u32)>;

#[derive(Deserialize, JsonSchema)]
struct Filled {
    #[serde(default)]
    values: Values,
}

#[derive(Deserialize, JsonSchema)]
struct SqlEdit {
    sql: String,
}

#[derive(Deserialize, JsonSchema)]
struct Export {
    format: Format,
    /// With this, `descending` and `filters`, the file holds the rows as a page shows them.
    sort: Option<usize>,
    #[serde(default)]
    descending: bool,
    filters: Option<String>,
}

pub(super) fn routes(api: &mut Api) {
    api.route("POST /api/conversations/{conversation}/items/{item}/form", "Settles an open prompt's form", form)
        .body::<Filled>()
        .reply::<Form>();
    api.route("POST /api/conversations/{conversation}/items/{item}/answer", "Answers an open prompt", answer)
        .body::<Filled>();
    api.route("PUT /api/conversations/{conversation}/items/{item}/sql", "Runs other SQL in a result's place", edit_sql)
        .body::<SqlEdit>();
    api.route("PUT /api/conversations/{conversation}/items/{item}/format", "Chooses a column's format", edit_format)
        .body::<FormatEdit>();
    api.route("GET /api/conversations/{conversation}/items/{item}/chart", "A chart as Vega-Lite, with its data", chart)
        .reply::<Drawing>();
    api.route(
        "PUT /api/conversations/{conversation}/items/{item}/chart",
        "Changes a chart, or gives a result one",
        edit_chart,
    )
    .body::<ChartEdit>();
    api.route("POST /api/conversations/{conversation}/items/{item}/mark", "Queries about one mark of a chart", mark)
        .body::<PickedMark>()
        .reply::<MarkOffers>();
    api.route("GET /api/conversations/{conversation}/results/{result}", "A page of a result", page)
        .query::<PageQuery>()
        .reply::<Page>();
    api.route("GET /api/conversations/{conversation}/results/{result}/export", "A whole result as a file", export)
        .query::<Export>()
        .reply_as("*/*");
}

async fn form(
    OwnedConversation(conversation): OwnedConversation,
    Path((_, item)): ItemPath,
    Json(body): Json<Filled>,
) -> Reply<Json<Form>> {
    Ok(Json(conversation.prompt(item)?.form(&body.values).await?))
}

async fn answer(
    OwnedConversation(conversation): OwnedConversation,
    Path((_, item)): ItemPath,
    Json(body): Json<Filled>,
) -> Reply<StatusCode> {
    conversation.prompt(item)?.answer(&body.values).await?;
    DONE
}

async fn edit_sql(
    OwnedConversation(conversation): OwnedConversation,
    Path((_, item)): ItemPath,
    Json(body): Json<SqlEdit>,
) -> Reply<StatusCode> {
    conversation.edit_sql(item, &body.sql).await?;
    DONE
}

async fn edit_format(
    OwnedConversation(conversation): OwnedConversation,
    Path((_, item)): ItemPath,
    Json(edit): Json<FormatEdit>,
) -> Reply<StatusCode> {
    conversation.edit_format(item, edit).await?;
    DONE
}

async fn chart(viewed: ViewedConversation, Path((_, item)): ItemPath) -> Reply<Json<Drawing>> {
    if let (_, Item::Chart { result, .. }) = viewed.0.item(item)? {
        check_may_see(&viewed, &result)?;
    }
    Ok(Json(viewed.0.drawing(item).await?))
}

async fn edit_chart(
    OwnedConversation(conversation): OwnedConversation,
    Path((_, item)): ItemPath,
    Json(edit): Json<ChartEdit>,
) -> Reply<StatusCode> {
    conversation.edit_chart(item, edit).await?;
    DONE
}

async fn mark(
    OwnedConversation(conversation): OwnedConversation,
    Path((_, item)): ItemPath,
    Json(mark): Json<PickedMark>,
) -> Reply<Json<MarkOffers>> {
    Ok(Json(conversation.mark_offers(item, &mark).await?))
}

async fn page(
    viewed: ViewedConversation,
    Path((_, result)): Path<(String, String)>,
    Query(query): Query<PageQuery>,
) -> Reply<Json<Page>> {
    check_may_see(&viewed, &result)?;
    let data = viewed.0.result(&result).await?;
    Ok(Json(viewed.0.app.engine().page_of_result(&data, &query).await?))
}

async fn export(
    viewed: ViewedConversation,
    Path((_, result)): Path<(String, String)>,
    Query(query): Query<Export>,
) -> Reply<Response> {
    check_may_see(&viewed, &result)?;
    let conversation = viewed.0;
    let file_name = conversation.feed.read(|log| {
        let record = log.result(&result)?;
        let exchange = log.exchange(record.turn)?;
        Some(if exchange.results().len() == 1 { exchange.text.clone() } else { record.name })
    });
    let shown =
        PageQuery { sort: query.sort, descending: query.descending, filters: query.filters, ..PageQuery::default() };
    let data = conversation.app.engine().rows_as_shown(&conversation.result(&result).await?, &shown).await?;
    download::export(data, file_name.as_deref().unwrap_or("result"), query.format).await
}

/// The owner never asked for a probe, and may not have opened it, so a link does not give its rows away.
pub(super) fn check_may_see(viewed: &ViewedConversation, result: &str) -> Result<(), Failure> {
    let ViewedConversation(conversation, link) = viewed;
    if link.is_some() && conversation.feed.read(|log| log.result(result)).is_some_and(|record| record.probe) {
        return Err(Failure::forbidden("The rows of a probe are shown only to the conversation's owner."));
    }
    Ok(())
}
