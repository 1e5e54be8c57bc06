//! The HTTP server. Each module declares the routes of one resource.

mod api;
pub(crate) mod conversations;
mod dashboards;
pub(crate) mod download;
mod error;
mod examples;
mod fetch_message;
mod functions;
pub(crate) mod info;
mod items;
mod knowledge;
pub(crate) mod library;
mod owned;
pub(crate) mod page;
mod pins;
mod pivots;
pub(crate) mod reports;
mod serving;
pub(crate) mod setup;
pub(crate) mod shaping;
pub(crate) mod sign_in;
pub(crate) mod tables;
pub(crate) mod turns;

pub(crate) use api::Api;
#[cfg(test)]
pub(crate) use error::Problem;
pub(crate) use error::Reply;
pub(crate) use owned::{OwnedConversation, Share, ViewedConversation};
pub(crate) use serving::{Serving, serve};

use crate::app::App;
use axum::{extract::State, http::StatusCode};
use schemars::JsonSchema;
use serde::Serialize;
use std::sync::Arc;
use ts_rs::TS;

pub(crate) const DONE: Reply<StatusCode> = Ok(StatusCode::NO_CONTENT);

pub(crate) type Shared = State<Arc<App>>;

#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct Created {
    pub id: String,
}
