//! Engines that speak Arrow Flight SQL.

mod listing;
#[cfg(test)]
mod tests;

pub(super) use listing::Flight;

use super::{Backend, Batch, CONNECT_TIME, Fault, Statement, address::decoded};
use crate::{Error, ErrorKind, causes::why_unreachable, refuse, text};
use arrow_flight::{
    CancelFlightInfoRequest, FlightClient, FlightEndpoint, FlightInfo, error::FlightError,
    flight_service_client::FlightServiceClient, sql::client::FlightSqlServiceClient,
};
use datafusion::arrow::array::RecordBatch;
use futures::{
    StreamExt, TryStreamExt,
    stream::{self, BoxStream},
};
use std::{sync::Arc, task::Poll, time::Duration};
use tonic::{
    Code,
    transport::{Channel, ClientTlsConfig, Endpoint},
};
use url::Url;

/// gRPC's default of 4 MB is less than one batch of wide rows.
const LARGEST_MESSAGE: usize = 1 << 30;
/// The connection stays open this long at most for a request to cancel.
const CANCEL_TIME: Duration = Duration::from_secs(2);

type Client = FlightSqlServiceClient<Channel>;

struct Server(Url);

/// Each query has a connection of its own, so none is ever stale.
impl Backend for Server {
    fn fetch(self: Arc<Self>, statement: Statement, _: String) -> BoxStream<'static, Result<Batch, Fault>> {
        let Statement { sql, types } = statement;
        let rows = async move {
            let mut session = Session::start(&self.0).await?;
            let info = session.client.execute(sql, None).await.map_err(planning_fault)?;
            let mut unfinished = CancelOnDrop(Some((session.clone(), info.clone())));
            let end = stream::poll_fn(move |_| {
                unfinished.finish();
                Poll::Ready(None)
            });
            Ok::<_, Fault>(session.rows(info).chain(end))
        };
        stream::once(rows).try_flatten().map_ok(move |rows| Batch { rows, types: types.clone() }).boxed()
    }
}

/// Some engines end a query when its rows are no longer read. Others must be told.
struct CancelOnDrop(Option<(Session, FlightInfo)>);

impl CancelOnDrop {
    fn finish(&mut self) {
        self.0 = None;
    }
}

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        let Some((session, info)) = self.0.take() else { return };
        let Ok(runtime) = tokio::runtime::Handle::try_current() else { return };
        runtime.spawn(async move {
            if let Ok(Err(error)) = tokio::time::timeout(CANCEL_TIME, session.cancel(info)).await {
                tracing::debug!(%error, "the engine did not take the request to cancel");
            }
        });
    }
}

#[derive(Clone)]
struct Session {
    url: Url,
    client: Client,
}

impl Session {
    async fn start(url: &Url) -> Result<Self, Fault> {
        let mut client = connect(url, url).await?;
        if !url.username().is_empty() {
            let user = decoded(url.username());
            let password = decoded(url.password().unwrap_or_default());
            client.handshake(&user, &password).await.map_err(|error| fault(error).error.within("Signing in failed"))?;
        }
        Ok(Self { url: url.clone(), client })
    }

    async fn cancel(self, info: FlightInfo) -> Result<(), FlightError> {
        let mut client = FlightClient::new_from_inner(self.client.inner().clone());
        for (key, value) in self.url.query_pairs().filter(|(key, _)| key != "token") {
            client.add_header(&key, &value)?;
        }
        if let Some(token) = self.client.token() {
            client.add_header("authorization", &format!("Bearer {token}"))?;
        }
        client.cancel_flight_info(CancelFlightInfoRequest::new(info)).await.map(drop)
    }

    /// A result comes in parts, which may lie on other nodes.
    fn rows(self, info: FlightInfo) -> BoxStream<'static, Result<RecordBatch, Fault>> {
        stream::iter(info.endpoint).then(move |endpoint| self.clone().part(endpoint)).try_flatten().boxed()
    }

    async fn part(self, endpoint: FlightEndpoint) -> Result<BoxStream<'static, Result<RecordBatch, Fault>>, Fault> {
        let Some(ticket) = endpoint.ticket else { refuse!(Io, "The engine sent a result without a ticket.") };
        let mut nodes = endpoint.location.iter().filter_map(|location| Url::parse(&location.uri).ok());
        let mut client = self.client.clone();
        if let Some(node) = nodes.find(|node| text::listed("grpc grpc+tcp grpc+tls", node.scheme())) {
            if is_encrypted(&self.url) && !is_encrypted(&node) {
                refuse!(Io, "The engine offers the result only without TLS.");
            }
            client = connect(&node, &self.url).await?;
            if let Some(token) = self.client.token() {
                client.set_token(token.clone());
            }
        }
        let batches = client.do_get(ticket).await.map_err(fault)?;
        Ok(batches.map_err(fault).boxed())
    }
}

fn is_encrypted(url: &Url) -> bool {
    url.scheme() == "grpc+tls"
}

/// The options of `settings` are sent as headers.
async fn connect(node: &Url, settings: &Url) -> Result<Client, Fault> {
    let channel = open_channel(node).await.map_err(unreachable_engine)?;
    let mut client =
        Client::new_from_inner(FlightServiceClient::new(channel).max_decoding_message_size(LARGEST_MESSAGE));
    for (key, value) in settings.query_pairs() {
        match key.as_ref() {
            "token" => client.set_token(value.into()),
            _ => client.set_header(key, value),
        }
    }
    Ok(client)
}

async fn open_channel(node: &Url) -> Result<Channel, tonic::transport::Error> {
    let place = &node[url::Position::BeforeHost..url::Position::AfterPort];
    let endpoint = if is_encrypted(node) {
        Endpoint::from_shared(format!("https://{place}"))?.tls_config(ClientTlsConfig::new().with_native_roots())?
    } else {
        Endpoint::from_shared(format!("http://{place}"))?
    };
    endpoint.connect_timeout(CONNECT_TIME).connect().await
}

fn unreachable_engine(error: tonic::transport::Error) -> Error {
    let message = format!("The engine cannot be reached: {}", why_unreachable(&error));
    Error::of_kind(ErrorKind::Io, message).caused_by(error)
}

fn fault(error: FlightError) -> Fault {
    let (kind, message) = match &error {
        FlightError::Tonic(status) if std::error::Error::source(status).is_some() => {
            (ErrorKind::Io, format!("The connection to the engine failed: {}", status.message()))
        }
        FlightError::Tonic(status) if status.message().is_empty() => (ErrorKind::Value, status.code().to_string()),
        FlightError::Tonic(status) => (ErrorKind::Value, status.message().into()),
        other => (ErrorKind::Value, other.to_string()),
    };
    Error::of_kind(kind, text::clip(&message, 600)).caused_by(error).into()
}

/// Engines do not agree on the code for SQL that they cannot plan.
fn planning_fault(error: FlightError) -> Fault {
    let unsupported = match &error {
        FlightError::Tonic(status) => {
            matches!(status.code(), Code::InvalidArgument | Code::Unimplemented | Code::Internal)
        }
        _ => false,
    };
    Fault { unsupported, ..fault(error) }
}
