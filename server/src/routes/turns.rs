//! Asking, fetching, stopping, undoing and restoring.

use super::{
    Api, DONE, OwnedConversation, Reply,
    fetch_message::{self, FormCall},
};
use crate::{
    conversation::{Conversation, Restorable, Start},
    failure::Failure,
};
use axum::{
    Json,
    extract::{Path, Query},
    http::StatusCode,
};
use candela_agents::{feed::Reaction, model::ModelCall};
use candela_engine::{Values, text};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use ts_rs::TS;

#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct Started {
    turn: u32,
}

#[derive(Deserialize, JsonSchema)]
struct Ask {
    /// A question, or SQL.
    text: String,
    /// Removes this turn and the later ones first.
    replace: Option<u32>,
    /// Any random text. Sending the same one again starts nothing new.
    key: Option<String>,
    /// The person's time zone, such as `Europe/Paris`. It decides what "today" is. By default, the server's.
    time_zone: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
struct Fetch {
    function: String,
    #[serde(default)]
    args: Values,
}

#[derive(Deserialize, JsonSchema)]
struct Undo {
    /// The last turn that the caller knows. If the conversation ends with another, nothing is removed.
    last: Option<u32>,
}

#[derive(Deserialize, JsonSchema)]
struct React {
    reaction: Option<Reaction>,
}

pub(super) fn routes(api: &mut Api) {
    api.route("POST /api/conversations/{conversation}/turns", "Sends a message; the answer follows as events", ask)
        .body::<Ask>()
        .reply::<Started>();
    api.route("POST /api/conversations/{conversation}/fetch", "Calls a function, as a turn", fetch)
        .body::<Fetch>()
        .reply::<Started>();
    api.route("POST /api/conversations/{conversation}/rerun", "Runs what is stale again", rerun);
    api.route("POST /api/conversations/{conversation}/stop", "Stops the running turn", stop);
    api.route(
        "DELETE /api/conversations/{conversation}/turns/{turn}",
        "Removes this turn and the later ones; 0 clears",
        undo,
    )
    .query::<Undo>();
    api.route("GET /api/conversations/{conversation}/removed", "What can be restored, or null", restorable)
        .reply::<Option<Restorable>>();
    api.route(
        "POST /api/conversations/{conversation}/turns/{turn}/restore",
        "Takes back the last removal, which began at this turn",
        restore,
    );
    api.route(
        "PUT /api/conversations/{conversation}/turns/{turn}/reaction",
        "Sets a reaction; up saves an example",
        react,
    )
    .body::<React>();
    api.route("GET /api/conversations/{conversation}/turns/{turn}/calls", "What was sent to the model", calls)
        .reply::<Vec<ModelCall>>();
}

async fn ask(OwnedConversation(conversation): OwnedConversation, Json(body): Json<Ask>) -> Reply<Json<Started>> {
    if let Some(name) = &body.time_zone {
        let unknown = || Failure::invalid(format!("There is no time zone \"{}\".", text::clip(name, 60)));
        conversation.set_time_zone(name.parse().map_err(|_| unknown())?);
    }
    let mut start = Start { replace: body.replace, key: body.key, ..Start::message(&body.text) };
    if let Some(turn) = start.replace
        && let Some((message, fetch)) = fetch_message::in_place_of(&conversation, turn, &start.text).await?
    {
        start.text = message;
        start.request = fetch;
    }
    let turn = conversation.start(start).await?;
    Ok(Json(Started { turn }))
}

async fn rerun(OwnedConversation(conversation): OwnedConversation) -> Reply<StatusCode> {
    conversation.rerun_stale().await?;
    DONE
}

async fn fetch(OwnedConversation(conversation): OwnedConversation, Json(body): Json<Fetch>) -> Reply<Json<Started>> {
    start_fetch(&conversation, body.function, &body.args, false).await
}

pub(super) async fn start_fetch(
    conversation: &Arc<Conversation>,
    function: String,
    args: &Values,
    fresh: bool,
) -> Reply<Json<Started>> {
    let (message, request) = FormCall { function, args: args.clone(), fresh }.checked(conversation).await?;
    let start = Start { request, ..Start::message(&message) };
    let turn = conversation.start(start).await?;
    Ok(Json(Started { turn }))
}

async fn stop(OwnedConversation(conversation): OwnedConversation) -> Reply<StatusCode> {
    conversation.stop().await;
    DONE
}

async fn undo(
    OwnedConversation(conversation): OwnedConversation,
    Path((_, turn)): Path<(String, u32)>,
    Query(query): Query<Undo>,
) -> Reply<StatusCode> {
    conversation.undo(turn, query.last).await?;
    DONE
}

async fn restorable(OwnedConversation(conversation): OwnedConversation) -> Reply<Json<Option<Restorable>>> {
    Ok(Json(conversation.restorable().await?))
}

async fn restore(
    OwnedConversation(conversation): OwnedConversation,
    Path((_, turn)): Path<(String, u32)>,
) -> Reply<StatusCode> {
    conversation.restore(turn).await?;
    DONE
}

async fn react(
    OwnedConversation(conversation): OwnedConversation,
    Path((_, turn)): Path<(String, u32)>,
    Json(body): Json<React>,
) -> Reply<StatusCode> {
    conversation.react(turn, body.reaction).await?;
    DONE
}

async fn calls(
    OwnedConversation(conversation): OwnedConversation,
    Path((_, turn)): Path<(String, u32)>,
) -> Reply<Json<Vec<ModelCall>>> {
    Ok(Json(conversation.calls(turn).await?))
}
