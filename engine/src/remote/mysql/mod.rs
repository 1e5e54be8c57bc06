//! MySQL and MariaDB.

mod catalog;
mod wire;

use super::{
    Dialect, Fault,
    address::{decoded, option, without_options},
    cells::{hexadecimal, text_or_hexadecimal},
    connections::{Connection, Driver, Pool, Row, fault, faulty_option},
    discovery::{Connector, FoundDatabase},
    relay::{self, Place, Refusal},
    tls,
    zones::{ZONE_OPTIONS, Zones, zone_option},
};
use crate::{Result, TimeZone};
use async_trait::async_trait;
use futures::{StreamExt, stream::BoxStream};
use sqlx::{
    AssertSqlSafe, Column, ConnectOptions, MySql, MySqlConnection, Row as _, TypeInfo,
    mysql::{MySqlColumn, MySqlConnectOptions, MySqlRow, MySqlSslMode},
};
use std::{path::PathBuf, sync::Arc, time::Duration};
use url::Url;

const SOCKET_NAME: &str = "mysql";

pub(super) struct MySqlServer {
    name: String,
    /// The zone that the address names.
    zone: Option<String>,
    pool: Arc<Pool>,
}

/// All that it takes to connect.
struct Server {
    options: MySqlConnectOptions,
    place: Place,
    login: wire::Login,
}

impl MySqlServer {
    pub fn new(url: &Url, limit: Duration) -> Result<Self> {
        let drivers_url = without_options(url, &format!("sslmode ssl-mode {ZONE_OPTIONS}"));
        let options = MySqlConnectOptions::from_url(&drivers_url).map_err(faulty_option)?;
        let mut options = options.ssl_mode(MySqlSslMode::Disabled).disable_statement_logging();
        if let Some(user) = option(url, "user") {
            options = options.username(&user);
        }
        let password = option(url, "password").or(url.password().map(decoded));
        if let Some(password) = &password {
            options = options.password(password);
        }
        let place = match options.get_socket() {
            Some(path) => Place::SocketFile(path.clone()),
            None => Place::network(options.get_host(), options.get_port()),
        };
        let login = wire::Login {
            tls: tls::Settings::of_mysql(url, options.get_host())?,
            password: password.unwrap_or_default(),
            is_socket_file: place.is_socket_file(),
        };
        let name = options.get_database().unwrap_or("mysql").into();
        let pool = Pool::new(Arc::new(Server { options, place, login }), limit);
        Ok(Self { name, zone: zone_option(url), pool })
    }
}

#[async_trait]
impl Connector for MySqlServer {
    fn name(&self) -> String {
        self.name.clone()
    }

    async fn greet(&self) -> Result<(), Fault> {
        self.pool.greet().await
    }

    async fn list(&self) -> Result<FoundDatabase, Fault> {
        let mut connection = self.pool.begin_listing().await?;
        // In a read-only transaction, MariaDB leaves out the views that would write.
        connection.all("ROLLBACK").await?;
        let about = "SELECT DATABASE(), @@collation_connection, @@global.time_zone, @@system_time_zone";
        let about = connection.all(about).await?.pop().unwrap_or_default();
        let tables = catalog::tables(connection.as_mut(), about.get(0).is_some(), about.text(1)).await?;
        self.pool.keep(connection).await;
        let zone = self.zone.as_deref().unwrap_or(about.text(2));
        let is_in_utc = TimeZone::is_name_of_utc(if zone == "SYSTEM" { about.text(3) } else { zone });
        let zones = Zones { of_views: (!is_in_utc).then(|| zone.into()), ..Zones::default() };
        Ok(FoundDatabase { zones, ..FoundDatabase::new(Dialect::MySql, self.pool.clone(), about.text(0), tables) })
    }
}

#[async_trait]
impl Driver for Arc<Server> {
    async fn connect(&self) -> Result<Box<dyn Connection>> {
        let connection = self.login.tls.connect(|wants_tls| log_in(self.clone(), wants_tls)).await?;
        let mut session = Session { connection, server: self.clone(), is_mariadb: false, number: String::new() };
        let version = session.all("SELECT VERSION()").await.map_err(|fault| fault.error)?;
        session.is_mariadb = version.iter().any(|row| row.text(0).contains("MariaDB"));
        Ok(Box::new(session))
    }
}

async fn log_in(server: Arc<Server>, wants_tls: bool) -> Result<MySqlConnection, Refusal> {
    let socket = server.place.connect().await?;
    let options = server.options.clone();
    let connect =
        |folder: PathBuf| async move { ConnectOptions::connect(&options.socket(folder.join(SOCKET_NAME))).await };
    let relay = move |driver| server.login.clone().relay(driver, socket, wants_tls);
    let connection = relay::connect_through(SOCKET_NAME, connect, relay).await?;
    Ok(connection.map_err(|error| fault(error).error)?)
}

struct Session {
    connection: MySqlConnection,
    server: Arc<Server>,
    is_mariadb: bool,
    /// What the server calls it.
    number: String,
}

#[async_trait]
impl Connection for Session {
    fn rows(&mut self, sql: String) -> BoxStream<'_, Result<Row, Fault>> {
        let rows = sqlx::raw_sql(AssertSqlSafe(sql)).fetch(&mut self.connection);
        rows.map(|row| row.and_then(|row| read(&row)).map_err(fault)).boxed()
    }

    async fn begin(&mut self, limit: Duration, preamble: &str) -> Result<(), Fault> {
        // The default collations ignore letter case, accents and trailing spaces. These do not.
        let collation = if self.is_mariadb { "utf8mb4_nopad_bin" } else { "utf8mb4_0900_bin" };
        let time_limit = if self.is_mariadb {
            format!("max_statement_time = {:.3}", limit.as_secs_f64().min(3e7))
        } else {
            format!("max_execution_time = {}", limit.as_millis().min(u32::MAX.into()))
        };
        // MariaDB would reuse a subquery's answer for 'a' when it is asked for 'A'.
        let no_cache = if self.is_mariadb { ", optimizer_switch = 'subquery_cache=off'" } else { "" };
        let begin = format!(
            "SET NAMES utf8mb4 COLLATE {collation};
             SET SESSION sql_mode = 'NO_BACKSLASH_ESCAPES,NO_UNSIGNED_SUBTRACTION,PIPES_AS_CONCAT',
                         time_zone = '+00:00', max_sort_length = 8192, sql_select_limit = {}, {time_limit}{no_cache};
             START TRANSACTION READ ONLY; {preamble}
             SELECT CONNECTION_ID()",
            u64::MAX
        );
        self.number = self.all(&begin).await?.pop().unwrap_or_default().text(0).into();
        Ok(())
    }

    async fn cancel(&mut self) -> Result<()> {
        let server = self.server.clone();
        let mut other = server.open().await?;
        other.all(&format!("KILL QUERY {}", self.number)).await.map_err(|fault| fault.error)?;
        other.close().await;
        Ok(())
    }

    async fn close(self: Box<Self>) {
        let _ = sqlx::Connection::close(self.connection).await;
    }
}

fn read(row: &MySqlRow) -> sqlx::Result<Row> {
    let mut cells = Vec::with_capacity(row.len());
    for column in row.columns() {
        let bytes: Option<&[u8]> = row.try_get_unchecked(column.ordinal())?;
        let to_text = if is_binary(column) { hexadecimal } else { text_or_hexadecimal };
        cells.push(bytes.map(to_text));
    }
    Ok(Row { cells, types: None })
}

/// Text in a binary collation has a binary type's name too.
fn is_binary(column: &MySqlColumn) -> bool {
    let name = column.type_info().name();
    (name.ends_with("BINARY") || name.ends_with("BLOB") || name == "VECTOR")
        && !<str as sqlx::Type<MySql>>::compatible(column.type_info())
}
