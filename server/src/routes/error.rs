//! The one error that becomes a response. Inner causes are logged, not returned.

use axum::{
    Json,
    http::{
        StatusCode,
        header::{CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE},
    },
    response::{IntoResponse, Response},
};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Serialize;
use std::time::Duration;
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
    retry_after: Option<Duration>,
}

pub(crate) type Reply<T> = Result<T, Refusal>;

impl Refusal {
    pub fn new(status: u16, message: impl Into<String>) -> Self {
        let status = StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        Self { status, problem: Box::new(Problem { error: message.into(), ..Problem::default() }), retry_after: None }
    }

    pub fn retry_after(self, wait: Duration) -> Self {
        Self { retry_after: Some(wait), ..self }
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
            Err(error) if is_full_disk(&error) => {
                Self::new(507, "The server's disk is full. What was stored before is safe.")
            }
            Err(error) => {
                tracing::error!("A request failed: {error:#}");
                Self::new(500, "The server could not do this. Its log says why.")
            }
        }
    }
}

fn is_full_disk(error: &anyhow::Error) -> bool {
    const SQLITE_FULL: &str = "13";
    let code = error.downcast_ref::<sqlx::Error>().and_then(|error| error.as_database_error()?.code());
    code.as_deref() == Some(SQLITE_FULL)
        || error.downcast_ref::<std::io::Error>().is_some_and(|error| error.kind() == std::io::ErrorKind::StorageFull)
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let retry = self.retry_after.map(|wait| [(RETRY_AFTER, wait.as_secs() + 1)]);
        let challenge = (self.status == StatusCode::UNAUTHORIZED).then_some([(WWW_AUTHENTICATE, "Bearer")]);
        (self.status, retry, challenge, Json(self.problem)).into_response()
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
