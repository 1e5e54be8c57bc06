//! Catalogs and cancelling, against a stand-in that answers with DataFusion.

use crate::{Catalog, Engine, ErrorKind, Result, remote};
use arrow_flight::{
    Action, FlightDescriptor, FlightEndpoint, FlightInfo, Ticket,
    encode::FlightDataEncoderBuilder,
    flight_service_server::{FlightService, FlightServiceServer},
    sql::{Any, CommandGetTables, CommandStatementQuery, SqlInfo, server::FlightSqlService},
};
use datafusion::{arrow::array::RecordBatch, prelude::SessionContext};
use futures::{StreamExt, TryStreamExt, stream};
use std::{path::Path, sync::Arc, time::Duration};
use tokio::{net::TcpListener, sync::Notify};
use tonic::{
    Request, Response, Status,
    transport::{Server, server::TcpIncoming},
};

type Rows = Response<<StandIn as FlightService>::DoGetStream>;

#[derive(Clone)]
struct StandIn {
    context: SessionContext,
    /// Signalled when a query with 424242 in it begins to hang, and when it is cancelled.
    hangs: Arc<Notify>,
    cancelled: Arc<Notify>,
}

/// The command itself serves as the ticket.
fn info_for(request: Request<FlightDescriptor>) -> FlightInfo {
    FlightInfo::new().with_endpoint(FlightEndpoint::new().with_ticket(Ticket::new(request.into_inner().cmd)))
}

fn rows_of(batches: Vec<RecordBatch>) -> Rows {
    Response::new(FlightDataEncoderBuilder::new().build(stream::iter(batches).map(Ok)).map_err(Status::from).boxed())
}

#[tonic::async_trait]
impl FlightSqlService for StandIn {
    type FlightService = Self;

    async fn get_flight_info_statement(
        &self,
        command: CommandStatementQuery,
        request: Request<FlightDescriptor>,
    ) -> Result<Response<FlightInfo>, Status> {
        let frame =
            self.context.sql(&command.query).await.map_err(|error| Status::invalid_argument(error.to_string()))?;
        Ok(Response::new(info_for(request).try_with_schema(frame.schema().as_arrow()).unwrap()))
    }

    async fn do_get_fallback(&self, _: Request<Ticket>, ticket: Any) -> Result<Rows, Status> {
        let command: CommandStatementQuery = ticket.unpack().unwrap().unwrap();
        if command.query.contains("424242") {
            self.hangs.notify_one();
            std::future::pending::<()>().await;
        }
        Ok(rows_of(self.context.sql(&command.query).await.unwrap().collect().await.unwrap()))
    }

    async fn get_flight_info_tables(
        &self,
        _: CommandGetTables,
        request: Request<FlightDescriptor>,
    ) -> Result<Response<FlightInfo>, Status> {
        Ok(Response::new(info_for(request)))
    }

    async fn do_get_tables(&self, command: CommandGetTables, _: Request<Ticket>) -> Result<Rows, Status> {
        let mut builder = command.into_builder();
        for catalog_name in self.context.catalog_names() {
            let Some(schema) = self.context.catalog(&catalog_name).unwrap().schema("sales") else { continue };
            for name in schema.table_names() {
                let table = schema.table(&name).await.unwrap().unwrap();
                builder.append(&catalog_name, "sales", &name, "TABLE", &table.schema()).unwrap();
            }
        }
        Ok(rows_of(vec![builder.build().unwrap()]))
    }

    async fn do_action_fallback(
        &self,
        request: Request<Action>,
    ) -> Result<Response<<Self as FlightService>::DoActionStream>, Status> {
        assert_eq!(request.get_ref().r#type, "CancelFlightInfo");
        self.cancelled.notify_one();
        Ok(Response::new(stream::empty().boxed()))
    }

    async fn register_sql_info(&self, _: i32, _: &SqlInfo) {}
}

struct Fixture {
    stand_in: StandIn,
    url: String,
    engine: Engine,
    _folder: tempfile::TempDir,
}

impl Fixture {
    /// Each catalog has `sales.orders`, which holds the catalog's name.
    async fn start(catalogs: &[&str]) -> Self {
        let context = SessionContext::new();
        for catalog in catalogs {
            for sql in [
                format!("CREATE DATABASE {catalog}"),
                format!("CREATE SCHEMA {catalog}.sales"),
                format!("CREATE TABLE {catalog}.sales.orders AS SELECT '{catalog}' AS place"),
            ] {
                context.sql(&sql).await.unwrap();
            }
        }
        let stand_in = StandIn { context, hangs: Arc::default(), cancelled: Arc::default() };
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("flightsql://{}", listener.local_addr().unwrap());
        let service = FlightServiceServer::new(stand_in.clone());
        tokio::spawn(Server::builder().serve_with_incoming(service, TcpIncoming::from(listener)));
        let (engine, folder) = Engine::scratch();
        Self { stand_in, url, engine, _folder: folder }
    }

    async fn first_row(&self, path: &str, sql: &str) -> Result<String> {
        let source = remote::open(&self.engine, &format!("{}{path}", self.url), Path::new("")).await?;
        let rows = self.engine.query(&Catalog::new([&source]), sql).await?.data.texts()?;
        Ok(rows.concat().into_iter().flatten().collect::<Vec<_>>().join("|"))
    }
}

#[tokio::test]
async fn namesakes_in_two_catalogs_stay_apart() {
    let fixture = Fixture::start(&["lake", "pond"]).await;
    let both = "SELECT a.place, b.place AS other FROM lake.sales.orders a, pond_sales_orders b";
    assert_eq!(fixture.first_row("", both).await.unwrap(), "lake|pond");
    let ambiguous = fixture.first_row("", "SELECT * FROM sales.orders").await.unwrap_err();
    assert!(ambiguous.message.contains("lake_sales_orders or pond_sales_orders"), "{ambiguous}");
}

#[tokio::test]
async fn a_catalog_that_is_not_the_engines_default_is_named_to_it() {
    let fixture = Fixture::start(&["lake"]).await;
    assert_eq!(fixture.first_row("", "SELECT place FROM orders").await.unwrap(), "lake");
    let elsewhere = fixture.first_row("", "SELECT place FROM pond.sales.orders").await;
    assert_eq!(elsewhere.unwrap_err().kind(), ErrorKind::UnknownName);
}

#[tokio::test]
async fn the_address_chooses_a_catalog() {
    let fixture = Fixture::start(&["lake", "pond"]).await;
    assert_eq!(fixture.first_row("/pond/sales", "SELECT place FROM orders").await.unwrap(), "pond");
}

#[tokio::test]
async fn a_dropped_query_is_cancelled_on_the_engine() {
    let fixture = Fixture::start(&["lake"]).await;
    tokio::select! {
        outcome = fixture.first_row("", "SELECT 424242 FROM orders") => panic!("it did not hang: {outcome:?}"),
        () = fixture.stand_in.hangs.notified() => {}
    }
    tokio::time::timeout(Duration::from_secs(60), fixture.stand_in.cancelled.notified()).await.unwrap();
}
