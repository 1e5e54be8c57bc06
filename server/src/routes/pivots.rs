//! A result as a cross table.

use super::{Api, Reply, ViewedConversation, download, items::check_may_see};
use axum::{
    Json,
    extract::{Path, Query},
    response::Response,
};
use candela_engine::{
    data::{Format, PageQuery},
    pivot::{Pivot, PivotQuery},
};
use schemars::JsonSchema;
use serde::Deserialize;

type ResultPath = Path<(String, String)>;

#[derive(Deserialize, JsonSchema)]
struct PivotFile {
    format: Format,
}

pub(super) fn routes(api: &mut Api) {
    api.route("GET /api/conversations/{conversation}/results/{result}/pivot", "A page of a result's pivot", page)
        .query::<PivotQuery>()
        .query::<PageQuery>()
        .reply::<Pivot>();
    api.route("GET /api/conversations/{conversation}/results/{result}/pivot/export", "A whole pivot as a file", export)
        .query::<PivotFile>()
        .query::<PivotQuery>()
        .query::<PageQuery>()
        .reply_as("*/*");
}

async fn page(
    viewed: ViewedConversation,
    Path((_, result)): ResultPath,
    Query(query): Query<PivotQuery>,
    Query(paging): Query<PageQuery>,
) -> Reply<Json<Pivot>> {
    check_may_see(&viewed, &result)?;
    let data = viewed.0.result(&result).await?;
    Ok(Json(viewed.0.app.engine().pivot(&data, &query, &paging).await?))
}

async fn export(
    viewed: ViewedConversation,
    Path((_, result)): ResultPath,
    Query(file): Query<PivotFile>,
    Query(query): Query<PivotQuery>,
    Query(paging): Query<PageQuery>,
) -> Reply<Response> {
    check_may_see(&viewed, &result)?;
    let data = viewed.0.result(&result).await?;
    download::export(viewed.0.app.engine().pivot_rows(&data, &query, &paging).await?, "pivot", file.format).await
}
