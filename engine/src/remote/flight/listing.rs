//! Finds out which tables a Flight SQL engine has, and which SQL it speaks.

use super::{Server, Session, fault};
use crate::{
    ErrorKind, Result,
    data::cell_texts,
    refuse,
    remote::{
        CONNECT_TIME, Dialect, Fault,
        address::decoded,
        discovery::{Connector, FoundDatabase, FoundTable, FoundTables, TablePath},
        zones::Zones,
    },
    text,
};
use arrow_flight::{FlightInfo, IpcMessage, sql::CommandGetTables};
use async_trait::async_trait;
use datafusion::arrow::{
    array::{AsArray, RecordBatch},
    datatypes::Schema,
};
use futures::TryStreamExt;
use std::sync::Arc;
use url::Url;

const SYSTEM_SCHEMAS: &str = "information_schema sys system __internal_schema _statistics_";

#[derive(Debug, PartialEq)]
struct ListedTable {
    path: TablePath,
    /// Not every listing has them.
    columns: Option<Schema>,
}

pub(in crate::remote) struct Flight {
    url: Url,
    // What the address's path names.
    catalog: Option<String>,
    schema: Option<String>,
}

impl Flight {
    pub fn new(url: &Url) -> Self {
        let mut parts = url.path().split('/').filter(|part| !part.is_empty()).map(decoded).rev();
        let schema = parts.next();
        Self { url: url.clone(), catalog: parts.next(), schema }
    }

    async fn start(&self) -> Result<(Session, Dialect), Fault> {
        let greeting = async {
            let mut session = Session::start(&self.url).await?;
            let dialect = session.dialect().await?;
            Ok::<_, Fault>((session, dialect))
        };
        match tokio::time::timeout(CONNECT_TIME, greeting).await {
            Ok(outcome) => outcome,
            Err(_) => refuse!(Io, "The engine did not answer in time."),
        }
    }

    fn is_wanted(&self, path: &TablePath) -> bool {
        let is_in_schema = match &self.schema {
            Some(chosen) => path.schema == *chosen,
            None => !text::listed(SYSTEM_SCHEMAS, &path.schema.to_lowercase()),
        };
        is_in_schema && self.catalog.as_ref().is_none_or(|chosen| path.catalog == *chosen)
    }
}

#[async_trait]
impl Connector for Flight {
    fn name(&self) -> String {
        self.schema.clone().unwrap_or("flight".into())
    }

    async fn greet(&self) -> Result<(), Fault> {
        self.start().await.map(drop)
    }

    async fn list(&self) -> Result<FoundDatabase, Fault> {
        let (mut session, dialect) = self.start().await?;
        let mut listing = match session.listed_tables(self.schema.clone()).await {
            Ok(listing) => listing,
            Err(_) => session.shown_tables(dialect, self.catalog.as_deref(), self.schema.clone()).await?,
        };
        let has_one_catalog = shared_part(&listing, |path| &path.catalog).is_some();
        listing.retain(|table| self.is_wanted(&table.path));
        if has_one_catalog && self.catalog.is_none() {
            session.drop_unspoken_catalog(dialect, &mut listing).await;
        }
        let default_catalog = session.default_part(&listing, |path| &path.catalog, "current_catalog()").await;
        let default_schema = session.default_part(&listing, |path| &path.schema, "current_schema()").await;
        let tables = session.described(dialect, listing).await?;
        let zones = Zones { is_fixed_elsewhere: !session.computes_in_utc().await, ..Zones::default() };
        let database = FoundDatabase::new(dialect, Arc::new(Server(self.url.clone())), &default_schema, tables);
        Ok(FoundDatabase { default_catalog, zones, ..database })
    }
}

/// The one catalog or schema that holds all the tables.
fn shared_part(listing: &[ListedTable], part: fn(&TablePath) -> &String) -> Option<String> {
    let Some(first) = listing.first().map(|table| part(&table.path)) else { return Some(String::new()) };
    listing.iter().all(|table| part(&table.path) == first).then(|| first.clone())
}

impl Session {
    /// Runs a query, and gives the first of the `preferred` columns that it has, or else its first column.
    async fn query_column(&mut self, sql: &str, preferred: &[&str]) -> Result<Vec<String>, Fault> {
        let info = self.client.execute(sql.into(), None).await.map_err(fault)?;
        let mut values = Vec::new();
        for batch in self.read_all(info).await? {
            let named = preferred.iter().find_map(|name| batch.column_by_name(name));
            if let Some(array) = named.or(batch.columns().first()) {
                values.extend(cell_texts(array)?.into_iter().flatten());
            }
        }
        Ok(values)
    }

    async fn read_all(&mut self, info: FlightInfo) -> Result<Vec<RecordBatch>, Fault> {
        self.clone().rows(info).try_collect().await
    }

    /// The one catalog or schema that holds all the tables, or else the one that `call` names.
    async fn default_part(&mut self, listing: &[ListedTable], part: fn(&TablePath) -> &String, call: &str) -> String {
        if let Some(shared) = shared_part(listing, part) {
            return shared;
        }
        let mut current = self.query_column(&format!("SELECT {call}"), &[]).await.unwrap_or_default();
        current.pop().unwrap_or_default()
    }

    /// Some engines list a catalog that their SQL does not know.
    async fn drop_unspoken_catalog(&mut self, dialect: Dialect, listing: &mut [ListedTable]) {
        let Some(path) = listing.first().map(|table| table.path.clone()) else { return };
        if path.catalog.is_empty() || self.columns_of(dialect, &path).await.is_ok() {
            return;
        }
        if self.columns_of(dialect, &TablePath::new(&path.schema, &path.name)).await.is_ok() {
            for table in listing {
                table.path.catalog.clear();
            }
        }
    }

    /// A zone may agree with UTC for half of the year.
    async fn computes_in_utc(&mut self) -> bool {
        let clock = |day: &str| {
            let noon = format!("TIMESTAMP '{day} 12:00:00+00:00'");
            format!("EXTRACT(hour FROM {noon}) = 12 AND EXTRACT(minute FROM {noon}) = 0")
        };
        let sql = format!("SELECT CASE WHEN {} AND {} THEN 1 ELSE 0 END", clock("2024-01-15"), clock("2024-07-15"));
        self.query_column(&sql, &[]).await.is_ok_and(|values| values == ["1"])
    }

    async fn described(&mut self, dialect: Dialect, listing: Vec<ListedTable>) -> Result<FoundTables, Fault> {
        let mut tables = FoundTables::new();
        for ListedTable { path, columns } in listing {
            let columns = match columns {
                Some(columns) => Ok(columns),
                None => self.columns_of(dialect, &path).await,
            };
            match columns {
                Ok(columns) => {
                    tables.insert(path, FoundTable::of_schema(&columns));
                }
                Err(fault) if fault.error.kind() == ErrorKind::Io => return Err(fault),
                Err(fault) => tracing::warn!(table = path.name, error = %fault.error, "a table is left out"),
            }
        }
        Ok(tables)
    }

    /// In Spark's SQL and MySQL's, double quotes make text and not a name.
    async fn dialect(&mut self) -> Result<Dialect, Fault> {
        let in_double_quotes = self.query_column("SELECT \"probe\" FROM (SELECT 1 AS probe) AS t", &[]).await;
        if in_double_quotes.is_ok_and(|values| values == ["1"]) {
            return Ok(Dialect::Standard);
        }
        self.query_column("SELECT `probe` FROM (SELECT 1 AS probe) AS t", &[]).await?;
        Ok(Dialect::Spark)
    }

    async fn listed_tables(&mut self, schema: Option<String>) -> Result<Vec<ListedTable>, Fault> {
        let request = CommandGetTables { db_schema_filter_pattern: schema, include_schema: true, ..Default::default() };
        let info = self.client.get_tables(request).await.map_err(fault)?;
        let mut listing = Vec::new();
        for batch in self.read_all(info).await? {
            listing.extend(read_listing(&batch)?);
        }
        Ok(listing)
    }

    /// For engines such as Sail, which lack the protocol's own call.
    async fn shown_tables(
        &mut self,
        dialect: Dialect,
        catalog: Option<&str>,
        chosen: Option<String>,
    ) -> Result<Vec<ListedTable>, Fault> {
        let schemas = match chosen {
            Some(schema) => vec![schema],
            None => self.query_column("SHOW DATABASES", &["name", "namespace"]).await.unwrap_or(vec![String::new()]),
        };
        let mut listing = Vec::new();
        for schema in schemas {
            let place: Vec<String> = catalog.map(String::from).into_iter().chain([schema.clone()]).collect();
            let within = if schema.is_empty() { String::new() } else { format!(" IN {}", dialect.path(&place)) };
            let names = self.query_column(&format!("SHOW TABLES{within}"), &["tableName", "table_name"]).await?;
            for name in names {
                let path = TablePath { catalog: catalog.unwrap_or_default().into(), ..TablePath::new(&schema, &name) };
                listing.push(ListedTable { path, columns: None });
            }
        }
        Ok(listing)
    }

    async fn columns_of(&mut self, dialect: Dialect, path: &TablePath) -> Result<Schema, Fault> {
        let sql = format!("SELECT * FROM {} LIMIT 0", dialect.path(&path.parts()));
        let info = self.client.execute(sql, None).await.map_err(fault)?;
        // An engine holds on to a result until it is read.
        self.read_all(info.clone()).await?;
        Ok(info.try_decode_schema()?)
    }
}

fn read_listing(batch: &RecordBatch) -> Result<Vec<ListedTable>> {
    let texts = |name: &str| match batch.column_by_name(name) {
        Some(array) => cell_texts(array),
        None => refuse!(Value, "The list of tables has no {name}."),
    };
    let catalogs = texts("catalog_name").unwrap_or_default();
    let schemas = texts("db_schema_name")?;
    let names = texts("table_name")?;
    let mut listing = Vec::new();
    for (row, (schema, name)) in schemas.into_iter().zip(names).enumerate() {
        let Some(name) = name else { continue };
        let catalog = catalogs.get(row).cloned().flatten().unwrap_or_default();
        let path = TablePath { catalog, schema: schema.unwrap_or_default(), name };
        listing.push(ListedTable { path, columns: listed_columns(batch, row) });
    }
    Ok(listing)
}

fn listed_columns(batch: &RecordBatch, row: usize) -> Option<Schema> {
    let encoded = batch.column_by_name("table_schema")?.as_binary_opt::<i32>()?.value(row);
    Schema::try_from(IpcMessage(encoded.to_vec().into())).ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use datafusion::arrow::datatypes::{DataType, Field};

    #[test]
    fn the_protocols_own_listing_gives_columns() {
        let schema = Schema::new(vec![Field::new("id", DataType::Int32, true)]);
        let mut builder = CommandGetTables { include_schema: true, ..Default::default() }.into_builder();
        builder.append("lake", "sales", "orders", "TABLE", &schema).unwrap();
        let listing = read_listing(&builder.build().unwrap()).unwrap();
        let path = TablePath { catalog: "lake".into(), ..TablePath::new("sales", "orders") };
        assert_eq!(listing, [ListedTable { path, columns: Some(schema) }]);
    }
}
