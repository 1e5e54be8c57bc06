//! Any other database with a driver, such as Snowflake or BigQuery. Its SQL is tried out before any is relied on.

use super::{
    AdbcAddress,
    session::{Server, Session},
};
use crate::{
    Engine, ErrorKind, Result,
    buckets::google_credentials_file,
    data::cell_texts,
    lock, refuse,
    remote::{
        Backend, Batch, Dialect, Fault, Statement,
        discovery::{Connector, FoundDatabase, FoundTable, FoundTables, TablePath},
        zones::Zones,
    },
    text,
};
use adbc_core::{
    Connection, Optionable,
    options::{ObjectDepth, OptionConnection},
};
use async_trait::async_trait;
use datafusion::arrow::array::{Array, ArrayRef, AsArray, StructArray};
use futures::stream::BoxStream;
use std::{
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

/// A listing may wake a warehouse that is paid for by the minute.
const LISTING_LIFE: Duration = Duration::from_secs(600);
const SYSTEM_SCHEMAS: &str = "information_schema pg_catalog pg_toast sys system";

pub(super) struct Warehouse {
    name: String,
    is_bigquery: bool,
    /// The one schema that the address names.
    schema: Option<String>,
    server: Arc<Server>,
    last_listing: Mutex<Option<(Instant, Listing)>>,
}

#[derive(Clone)]
struct Listing {
    dialect: Dialect,
    default_catalog: String,
    default_schema: String,
    tables: FoundTables,
}

impl Warehouse {
    pub fn new(address: &AdbcAddress, engine: &Engine) -> Result<Self> {
        let (mut options, schema) = match address.driver.as_str() {
            "bigquery" => (bigquery_options(address, engine)?, address.path.first()),
            "snowflake" => {
                // Older drivers take it only without its scheme.
                let uri = address.uri.trim_start_matches("snowflake://");
                (vec![("uri".into(), uri.into())], address.path.get(1))
            }
            _ => (vec![("uri".into(), address.uri.clone())], None),
        };
        options.extend(address.options.iter().cloned());
        let last_part = address.path.last().and_then(|part| part.split('.').next());
        Ok(Self {
            name: last_part.unwrap_or(&address.driver).into(),
            is_bigquery: address.driver == "bigquery",
            schema: schema.cloned(),
            server: Server::new(engine, &address.driver, options, &address.secrets),
            last_listing: Mutex::default(),
        })
    }
}

/// Given no credentials, the driver would ask the machine's metadata address for some.
fn bigquery_options(address: &AdbcAddress, engine: &Engine) -> Result<Vec<(String, String)>> {
    let variable = |name: &str| std::env::var(name).ok().filter(|value| !value.is_empty());
    let is_own_login = |(key, value): &(String, String)| key.ends_with(".auth_type") && !value.ends_with("bigquery");
    let has_credentials = address.options.iter().any(is_own_login) || google_credentials_file(&variable).is_some();
    if !has_credentials && !engine.source_settings.uses_instance_credentials {
        refuse!(
            Invalid,
            "BigQuery needs credentials. Set GOOGLE_APPLICATION_CREDENTIALS, or pass --instance-credentials."
        );
    }
    let mut options = vec![("adbc.bigquery.sql.project_id".to_string(), address.host.clone())];
    options.extend(address.path.first().map(|dataset| ("adbc.bigquery.sql.dataset_id".into(), dataset.clone())));
    Ok(options)
}

#[async_trait]
impl Connector for Warehouse {
    fn name(&self) -> String {
        self.name.clone()
    }

    async fn greet(&self) -> Result<(), Fault> {
        self.server.clone().work(|_| Ok(())).await
    }

    async fn list(&self) -> Result<FoundDatabase, Fault> {
        let recent = lock(&self.last_listing).clone().filter(|(made, _)| made.elapsed() < LISTING_LIFE);
        let listing = match recent {
            Some((_, listing)) => listing,
            None => {
                let is_bigquery = self.is_bigquery;
                let schema = self.schema.clone();
                let listing = self.server.clone().work(move |session| list(session, is_bigquery, schema)).await?;
                *lock(&self.last_listing) = Some((Instant::now(), listing.clone()));
                listing
            }
        };
        let backend = Arc::new(Queries(self.server.clone()));
        let database = FoundDatabase::new(listing.dialect, backend, &listing.default_schema, listing.tables);
        // Its zone is not known, so nothing that depends on one is sent.
        let zones = Zones { is_fixed_elsewhere: true, ..Zones::default() };
        Ok(FoundDatabase { default_catalog: listing.default_catalog, zones, ..database })
    }
}

struct Queries(Arc<Server>);

impl Backend for Queries {
    fn fetch(self: Arc<Self>, statement: Statement, _: String) -> BoxStream<'static, Result<Batch, Fault>> {
        let Statement { sql, types } = statement;
        self.0.clone().stream(move |session, send| {
            // Few drivers have such a mode. All of them are only ever sent queries that read.
            let _ = session.connection.set_option(OptionConnection::ReadOnly, true.into());
            session.query(&sql, |rows| Ok(send(Batch { rows, types: types.clone() }))).map(drop)
        })
    }
}

fn list(session: &mut Session, is_bigquery: bool, schema: Option<String>) -> Result<Listing, Fault> {
    let dialect = dialect(session, is_bigquery)?;
    let current = |option| session.connection.get_option_string(option).unwrap_or_default();
    let current_catalog = current(OptionConnection::CurrentCatalog);
    let current_schema = current(OptionConnection::CurrentSchema);
    let mut paths = table_paths(session, Some(current_catalog.as_str()).filter(|catalog| !catalog.is_empty()))?;
    paths.retain(|path| match &schema {
        Some(chosen) => path.schema.eq_ignore_ascii_case(chosen),
        None => !text::listed(SYSTEM_SCHEMAS, &path.schema.to_lowercase()),
    });
    let default_catalog = shared_part(&paths, |path| &path.catalog).unwrap_or(current_catalog);
    let default_schema = shared_part(&paths, |path| &path.schema).unwrap_or(current_schema);
    let mut tables = FoundTables::new();
    for path in paths {
        match described(session, dialect, &path) {
            Ok(table) => {
                tables.insert(path, table);
            }
            Err(fault) if matches!(fault.error.kind(), ErrorKind::Io | ErrorKind::Stopped) => return Err(fault),
            Err(fault) => tracing::warn!(table = path.name, error = %fault.error, "a table is left out"),
        }
    }
    Ok(Listing { dialect, default_catalog, default_schema, tables })
}

/// The one catalog or schema that holds all the tables.
fn shared_part(paths: &[TablePath], part: fn(&TablePath) -> &String) -> Option<String> {
    let first = part(paths.first()?);
    paths.iter().all(|path| part(path) == first).then(|| first.clone())
}

/// The dialect whose text, comparisons and limits mean there what they mean here, or else one that only reads columns.
fn dialect(session: &mut Session, is_bigquery: bool) -> Result<Dialect, Fault> {
    let mut gives_one = |sql: &str| session.rows(sql).is_ok_and(|rows| rows.len() == 1 && rows[0].text(0) == "1");
    // Where double quotes make text, this gives the word.
    let uses_backticks = !gives_one("SELECT \"probe\" FROM (SELECT 1 AS \"probe\") t");
    let candidate = match (uses_backticks, is_bigquery) {
        (false, _) => Dialect::Warehouse,
        (true, true) => Dialect::BigQuery,
        (true, false) => Dialect::Spark,
    };
    let quote = candidate.text("'").map(|term| term.sql).unwrap_or_default();
    let same_meanings = format!(
        "SELECT CASE WHEN 'a' <> 'A' AND 'a' <> 'a ' AND 'B' < 'a' AND 'e' <> 'é' AND 'a' NOT LIKE 'A' \
         AND '' IS NOT NULL AND {quote} LIKE '_' AND 'a' || 'b' = 'ab' \
         AND ('a' || CASE WHEN 1 = 0 THEN 'b' END) IS NULL \
         THEN 1 ELSE 0 END AS c0 FROM (SELECT 1 AS c0) AS t0 LIMIT 1"
    );
    if gives_one(&same_meanings) {
        return Ok(candidate);
    }
    // Otherwise a warehouse that cannot run any query just now would pass for one with other meanings.
    session.rows("SELECT 1")?;
    Ok(Dialect::Unknown { uses_backticks })
}

fn table_paths(session: &Session, catalog: Option<&str>) -> Result<Vec<TablePath>, Fault> {
    let objects = session.connection.get_objects(ObjectDepth::Tables, catalog, None, None, None, None);
    let mut paths = Vec::new();
    for batch in objects.map_err(|error| session.fault(&error))? {
        let catalogs: ArrayRef = Arc::new(StructArray::from(batch?));
        for (catalog, schemas) in named_lists(&catalogs, "catalog_name", "catalog_db_schemas")? {
            for (schema, tables) in named_lists(&schemas, "db_schema_name", "db_schema_tables")? {
                let kinds = texts(&tables, "table_type")?;
                for (name, kind) in texts(&tables, "table_name")?.into_iter().zip(kinds) {
                    if !text::listed("index trigger", &kind.to_lowercase()) {
                        paths.push(TablePath { catalog: catalog.clone(), schema: schema.clone(), name });
                    }
                }
            }
        }
    }
    Ok(paths)
}

fn field<'a>(records: &'a ArrayRef, name: &str) -> Result<&'a ArrayRef> {
    match records.as_struct_opt().and_then(|records| records.column_by_name(name)) {
        Some(field) => Ok(field),
        None => refuse!(Value, "The driver's list of tables has no {name}."),
    }
}

fn texts(records: &ArrayRef, name: &str) -> Result<Vec<String>> {
    Ok(cell_texts(field(records, name)?)?.into_iter().map(Option::unwrap_or_default).collect())
}

/// Of each record that has a list, its name and the records in that list.
fn named_lists(records: &ArrayRef, name: &str, list: &str) -> Result<Vec<(String, ArrayRef)>> {
    let Some(lists) = field(records, list)?.as_list_opt::<i32>() else {
        refuse!(Value, "The driver's {list} is not a list.");
    };
    let named = texts(records, name)?.into_iter().enumerate().filter(|(row, _)| lists.is_valid(*row));
    Ok(named.map(|(row, name)| (name, lists.value(row))).collect())
}

fn described(session: &mut Session, dialect: Dialect, path: &TablePath) -> Result<FoundTable, Fault> {
    let catalog = Some(path.catalog.as_str()).filter(|catalog| !catalog.is_empty());
    let schema = Some(path.schema.as_str()).filter(|schema| !schema.is_empty());
    if let Ok(columns) = session.connection.get_table_schema(catalog, schema, &path.name) {
        return Ok(FoundTable::of_schema(&columns));
    }
    let columns = session.query(&format!("SELECT * FROM {} WHERE 1 = 0", dialect.path(&path.parts())), |_| Ok(true))?;
    Ok(FoundTable::of_schema(&columns))
}
