//! PostgreSQL.

pub(super) mod catalog;
mod wire;

use super::{
    CONNECT_TIME, Dialect, Fault, Type,
    address::{option, without_options},
    cells::text_or_hexadecimal,
    connections::{Connection, Driver, Pool, Row, fault, faulty_option},
    discovery::{Connector, FoundDatabase},
    relay::{self, Place, Refusal},
    tls,
    zones::{Zones, zone_in_postgres_options},
};
use crate::{Error, Result, TimeZone, text::quote_text};
use async_trait::async_trait;
use futures::{StreamExt, stream::BoxStream};
use sqlx::{
    AssertSqlSafe, Column, ConnectOptions, PgConnection, Row as _,
    postgres::{PgConnectOptions, PgRow, PgSslMode},
};
use std::{
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};
use url::Url;

/// The options that are not the driver's to read.
const OUR_OPTIONS: &str = "options timezone TimeZone time_zone time-zone sslmode ssl-mode sslrootcert ssl-root-cert \
    ssl-ca sslcert ssl-cert sslkey ssl-key sslcrl ssl_min_protocol_version channel_binding";
/// The code with which pg_hba.conf turns a connection away.
const NOT_ADMITTED: &str = "28000";
pub(super) const ABOUT: &str = "SELECT current_schema(), current_setting('TimeZone')";

pub(super) struct Postgres {
    name: String,
    pool: Arc<Pool>,
}

/// All that it takes to connect.
struct Server {
    options: PgConnectOptions,
    place: Place,
    tls: tls::Settings,
    /// The zone that psql would have with this address, if it is not the database's own.
    zone: Option<String>,
}

impl Postgres {
    pub fn new(url: &Url, limit: Duration, ignores_environment: bool) -> Result<Self> {
        let (zone, other_options) = zone_in_postgres_options(url);
        let mut drivers_url = without_options(url, OUR_OPTIONS);
        if !other_options.is_empty() {
            drivers_url.query_pairs_mut().append_pair("options", &other_options);
        }
        let mut options = PgConnectOptions::from_url(&drivers_url).map_err(faulty_option)?;
        if ignores_environment && url.password().is_none() && option(url, "password").is_none() {
            options = options.password("");
        }
        let application = options.get_application_name().unwrap_or("candela").to_string();
        let options = options.application_name(&application).disable_statement_logging();
        let name = options.get_database().unwrap_or(options.get_username()).into();
        let server = Server {
            place: place(url, &options),
            tls: tls::Settings::of_postgres(url, options.get_host())?,
            zone: zone.or_else(|| std::env::var("PGTZ").ok()),
            options: options.ssl_mode(PgSslMode::Disable),
        };
        Ok(Self { name, pool: Pool::new(Arc::new(server), limit) })
    }
}

fn place(url: &Url, options: &PgConnectOptions) -> Place {
    let host = options.get_host();
    let folder = options.get_socket().map(PathBuf::as_path).or(host.starts_with('/').then(|| Path::new(host)));
    if let Some(folder) = folder {
        return Place::SocketFile(folder.join(socket_name(options)));
    }
    let address = option(url, "hostaddr").or_else(|| std::env::var("PGHOSTADDR").ok());
    Place::network(address.as_deref().unwrap_or(host), options.get_port())
}

fn socket_name(options: &PgConnectOptions) -> String {
    format!(".s.PGSQL.{}", options.get_port())
}

#[async_trait]
impl Connector for Postgres {
    fn name(&self) -> String {
        self.name.clone()
    }

    async fn greet(&self) -> Result<(), Fault> {
        self.pool.greet().await
    }

    async fn list(&self) -> Result<FoundDatabase, Fault> {
        let mut connection = self.pool.begin_listing().await?;
        let about = connection.all(ABOUT).await?.pop();
        let about = about.unwrap_or_default();
        let tables = catalog::tables(connection.as_mut()).await?;
        self.pool.keep(connection).await;
        let database = FoundDatabase::new(Dialect::Postgres, self.pool.clone(), about.text(0), tables);
        Ok(FoundDatabase { zones: zones_of(about.text(1)), ..database })
    }
}

pub(super) fn zones_of(session_zone: &str) -> Zones {
    Zones { of_views: (!TimeZone::is_name_of_utc(session_zone)).then(|| session_zone.into()), ..Zones::default() }
}

/// Every setting is local to the transaction, as a pooler may lend the connection to others.
pub(super) fn begin_read_only(limit: Duration) -> String {
    let milliseconds = limit.as_millis().clamp(1, i32::MAX as u128);
    // With the check the server also stops when our process is killed. It is new in 14, and an error on Windows.
    format!(
        "BEGIN READ ONLY;
         SET LOCAL statement_timeout = {milliseconds}; SET LOCAL DateStyle = 'ISO, MDY';
         SET LOCAL IntervalStyle = 'postgres'; SET LOCAL bytea_output = 'hex'; SET LOCAL extra_float_digits = 3;
         SELECT set_config('client_connection_check_interval', '1000', true)
         WHERE version() ~* 'linux' AND current_setting('client_connection_check_interval', true) IS NOT NULL;"
    )
}

#[async_trait]
impl Driver for Arc<Server> {
    async fn connect(&self) -> Result<Box<dyn Connection>> {
        let session = self.tls.connect(|wants_tls| log_in(self.clone(), wants_tls)).await?;
        Ok(Box::new(session))
    }
}

async fn log_in(server: Arc<Server>, wants_tls: bool) -> Result<Session, Refusal> {
    let (socket, has_tls) = wire::reach(&server.place, &server.tls, wants_tls).await?;
    let key = wire::CancelKey::default();
    let key_to_fill = key.clone();
    let options = server.options.clone();
    let connect = |folder: PathBuf| async move { ConnectOptions::connect(&options.socket(folder)).await };
    let relay = move |driver| wire::relay(driver, socket, key_to_fill);
    match relay::connect_through(&socket_name(&server.options), connect, relay).await? {
        Ok(connection) => Ok(Session { connection, server, has_tls, key }),
        Err(error) => {
            let code = error.as_database_error().and_then(|refusal| refusal.code());
            let is_about_tls = has_tls && code.as_deref() == Some(NOT_ADMITTED);
            Err(Refusal { error: fault(error).error, is_about_tls })
        }
    }
}

struct Session {
    connection: PgConnection,
    server: Arc<Server>,
    has_tls: bool,
    key: wire::CancelKey,
}

#[async_trait]
impl Connection for Session {
    fn rows(&mut self, sql: String) -> BoxStream<'_, Result<Row, Fault>> {
        let rows = sqlx::raw_sql(AssertSqlSafe(sql)).fetch(&mut self.connection);
        rows.enumerate().map(|(index, row)| row.and_then(|row| read(&row, index == 0)).map_err(fault)).boxed()
    }

    async fn begin(&mut self, limit: Duration, preamble: &str) -> Result<(), Fault> {
        let zone = match &self.server.zone {
            Some(zone) => format!("SET LOCAL TimeZone = {};", quote_text(&zone.replace('\\', ""))),
            None => String::new(),
        };
        self.all(&format!("{} {zone} {preamble}", begin_read_only(limit))).await.map(drop)
    }

    async fn cancel(&mut self) -> Result<()> {
        let Some(key) = self.key.get().cloned() else { return Err(Error::new("The server gave no key for that.")) };
        let server = self.server.clone();
        let has_tls = self.has_tls;
        let request = async move {
            let (socket, _) = wire::reach(&server.place, &server.tls, has_tls).await?;
            Ok::<_, Refusal>(wire::cancel(socket, &key).await?)
        };
        let outcome = tokio::time::timeout(CONNECT_TIME, request).await;
        outcome.map_err(|_| Error::new("The database did not answer in time."))?.map_err(|refusal| refusal.error)
    }

    async fn close(self: Box<Self>) {
        let _ = sqlx::Connection::close(self.connection).await;
    }
}

fn read(row: &PgRow, is_first: bool) -> sqlx::Result<Row> {
    let mut cells = Vec::with_capacity(row.len());
    for index in 0..row.len() {
        let bytes = row.try_get_raw(index)?.as_bytes().ok();
        cells.push(bytes.map(text_or_hexadecimal));
    }
    let types = if is_first { Some(column_types(row)) } else { None };
    Ok(Row { cells, types })
}

fn column_types(row: &PgRow) -> Vec<Type> {
    let oids = row.columns().iter().map(|column| column.type_info().oid());
    oids.map(|oid| oid.map_or(Type::Other, |oid| catalog::type_of(oid.0))).collect()
}
