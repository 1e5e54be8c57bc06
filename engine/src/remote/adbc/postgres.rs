//! PostgreSQL through its ADBC driver. It is listed, written for and read as it is without one.

use super::{
    AdbcAddress,
    session::{Server, Session},
};
use crate::{
    Engine, Result,
    data::cell_texts,
    remote::{
        Backend, Batch, Dialect, Fault, LISTING_TIME, Statement, Type,
        discovery::{Connector, FoundDatabase},
        postgres::{self as native, catalog},
    },
};
use async_trait::async_trait;
use datafusion::arrow::array::RecordBatch;
use futures::stream::BoxStream;
use std::{sync::Arc, time::Duration};

const FIRST_USER_TYPE: u32 = 10_000;

#[derive(Clone)]
pub(super) struct Postgres {
    name: String,
    server: Arc<Server>,
    limit: Duration,
}

impl Postgres {
    pub fn new(address: &AdbcAddress, engine: &Engine) -> Self {
        let mut uri = address.uri.clone();
        if engine.source_settings.ignores_environment && !address.has_password {
            // libpq then looks neither at PGPASSWORD nor at ~/.pgpass.
            uri.push(if uri.contains('?') { '&' } else { '?' });
            uri += "password=&passfile=/dev/null/none";
        }
        let mut options = vec![("uri".to_string(), uri)];
        options.extend(address.options.iter().cloned());
        Self {
            name: address.path.first().cloned().unwrap_or("postgres".into()),
            server: Server::new(engine, &address.driver, options, &address.secrets),
            limit: engine.limits().query_time,
        }
    }
}

/// The driver takes one statement at a time. The transaction ends with the connection.
fn begin(session: &mut Session, limit: Duration, preamble: &str) -> Result<(), Fault> {
    let statements = native::begin_read_only(limit) + preamble;
    for statement in statements.split(';').filter(|statement| !statement.trim().is_empty()) {
        session.execute(statement)?;
    }
    Ok(())
}

#[async_trait]
impl Connector for Postgres {
    fn name(&self) -> String {
        self.name.clone()
    }

    async fn greet(&self) -> Result<(), Fault> {
        self.server.clone().work(|_| Ok(())).await
    }

    async fn list(&self) -> Result<FoundDatabase, Fault> {
        let backend = Arc::new(self.clone());
        let list = move |session: &mut Session| {
            begin(session, LISTING_TIME, "")?;
            let about = session.rows(native::ABOUT)?.pop().unwrap_or_default();
            let columns = session.rows(catalog::COLUMNS)?;
            let keys = session.rows(catalog::KEYS)?;
            let database =
                FoundDatabase::new(Dialect::Postgres, backend, about.text(0), catalog::read(&columns, &keys));
            Ok(FoundDatabase { zones: native::zones_of(about.text(1)), ..database })
        };
        self.server.clone().work(list).await
    }
}

impl Backend for Postgres {
    fn fetch(self: Arc<Self>, statement: Statement, preamble: String) -> BoxStream<'static, Result<Batch, Fault>> {
        let limit = self.limit;
        self.server.clone().stream(move |session, send| {
            begin(session, limit, &preamble)?;
            session
                .query(&as_text(&statement), |rows| Ok(rows.num_rows() == 0 || send(batch(rows, &statement.types)?)))
                .map(drop)
        })
    }
}

/// The driver sends types that it does not know in their binary form. So each column is asked for as PostgreSQL's own
/// text, and a last column has the numbers of their types. `OFFSET 0` has each value computed only once.
fn as_text(statement: &Statement) -> String {
    let mut texts = Vec::new();
    let mut types = Vec::new();
    for index in 0..statement.types.len() {
        texts.push(format!("CASE WHEN num_nulls(c{index}) = 0 THEN concat(c{index}) END"));
        types.push(format!("pg_typeof(c{index})::oid"));
    }
    let texts = texts.join(", ");
    let types = types.join(", ");
    let sql = &statement.sql;
    format!("SELECT {texts}, array_to_string(ARRAY[{types}], ' ') FROM (SELECT * FROM ({sql}) AS q OFFSET 0) AS sent")
}

fn batch(mut rows: RecordBatch, expected: &[Type]) -> Result<Batch> {
    let type_numbers = cell_texts(&rows.remove_column(expected.len()).slice(0, 1))?.pop().flatten().unwrap_or_default();
    let mut types = Vec::new();
    for (number, expected) in type_numbers.split(' ').zip(expected) {
        // A domain has a number of its own, past those of the built-in types.
        types.push(match number.parse() {
            Ok(number) if number < FIRST_USER_TYPE => catalog::type_of(number),
            _ => *expected,
        });
    }
    Ok(Batch { rows, types })
}
