//! The one error that becomes a response. Inner causes are logged, not returned.

use axum::{
    Json,
    http::{StatusCode, header::CONTENT_TYPE},
    response::{IntoResponse, Response},
};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Serialize;
use ts_rs::TS;

/// The body of every reply that is not a success.
#[derive(Debug, Default, Serialize, JsonSchema, TS)]
pub(crate) struct Problem {
    error: String,
    /// What is wrong with each argument.
    fields: IndexMap<String, String>,
    /// Where in the SQL, from 1.
    line: Option<u32>,
    column: Option<u32>,
}

#[derive(Debug, thiserror::Error)]
#[error("{}", .problem.error)]
pub(crate) struct Refusal {
    status: StatusCode,
    problem: Box<Problem>,
}

pub(crate) type Reply<T> = Result<T, Refusal>;

impl Refusal {
    pub fn new(status: u16, message: impl Into<String>) -> Self {
        let status = StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        Self { status, problem: Box::new(Problem { error: message.into(), ..Problem::default() }) }
    }

    pub fn not_found(what: &str) -> Self {
        Self::new(404, format!("There is no such {what}."))
    }
}

impl From<candela_engine::Error> for Refusal {
    fn from(error: candela_engine::Error) -> Self {
        let mut refusal = Self::new(if error.too_large { 413 } else { 422 }, error.message);
        refusal.problem.fields = error.fields.into_iter().collect();
        (refusal.problem.line, refusal.problem.column) =
            error.position.map(|(line, column)| (line as u32, column as u32)).unzip();
        refusal
    }
}

impl From<anyhow::Error> for Refusal {
    fn from(error: anyhow::Error) -> Self {
        match error.downcast::<Self>().or_else(|error| error.downcast::<candela_engine::Error>().map(Self::from)) {
            Ok(refusal) => refusal,
            Err(error) => {
                tracing::error!("A request failed: {error:#}");
                Self::new(500, "The server could not do this. Its log says why.")
            }
        }
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        (self.status, Json(self.problem)).into_response()
    }
}

/// Gives axum's own refusals, which are plain text, the same form.
pub(super) async fn as_problem(response: Response) -> Response {
    let status = response.status();
    if !status.is_client_error() || response.headers().get(CONTENT_TYPE).is_some_and(|kind| kind == "application/json")
    {
        return response;
    }
    let words = axum::body::to_bytes(response.into_body(), 1 << 16).await.unwrap_or_default();
    Refusal::new(
        status.as_u16(),
        if words.is_empty() { status.to_string() } else { String::from_utf8_lossy(&words).into_owned() },
    )
    .into_response()
}
