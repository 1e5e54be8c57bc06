//! PostgreSQL's own answer, through a connection that Candela has no part in.

use crate::databases::servers::{PASSWORD, Postgres};
use sqlx::{AssertSqlSafe, Column, ConnectOptions, PgConnection, Row, TypeInfo, postgres::PgConnectOptions};

pub type Rows = Vec<Vec<Option<String>>>;

pub struct Expected {
    /// PostgreSQL's names for the types of the columns. There are none without a row.
    pub types: Vec<String>,
    pub rows: Rows,
}

pub struct Oracle(PgConnection);

impl Oracle {
    pub async fn connect(server: &Postgres) -> Self {
        let url = server.url();
        let (_, address) = url.rsplit_once('@').unwrap();
        let options: PgConnectOptions = format!("postgres://ada@{address}?sslmode=disable").parse().unwrap();
        Self(options.password(PASSWORD).disable_statement_logging().connect().await.unwrap())
    }

    pub async fn ask(&mut self, sql: &str) -> Result<Expected, String> {
        let fetched = sqlx::raw_sql(AssertSqlSafe(sql.to_string())).fetch_all(&mut self.0).await;
        let fetched = fetched.map_err(|error| error.as_database_error().unwrap().message().to_string())?;
        let columns = fetched.first().map(Row::columns).unwrap_or_default();
        let types = columns.iter().map(|column| column.type_info().name().to_string()).collect();
        let mut rows = Vec::new();
        for row in &fetched {
            rows.push((0..row.len()).map(|index| row.try_get_unchecked(index).unwrap()).collect());
        }
        Ok(Expected { types, rows })
    }
}
