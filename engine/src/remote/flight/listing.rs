//! Finds out which tables a Flight SQL engine has, and which SQL it speaks.

use super::{Server, Session, fault};
use crate::{
    Error, Result,
    data::cell_texts,
    remote::{
        CONNECT_TIME, Dialect, Fault, RemoteColumn, Type,
        address::decoded,
        discovery::{Found, FoundTable, Place},
    },
    text,
};
use arrow_flight::{IpcMessage, sql::CommandGetTables};
use datafusion::arrow::{
    array::{AsArray, RecordBatch},
    datatypes::{DataType, Schema},
};
use futures::TryStreamExt;
use indexmap::IndexMap;
use std::sync::Arc;
use url::Url;

const SYSTEM_SCHEMAS: &str = "information_schema sys system __internal_schema _statistics_";

/// Tables, with their columns where the listing has them.
type Listing = Vec<(Place, Option<Schema>)>;

pub(in crate::remote) async fn open(url: &Url) -> Result<Found, Fault> {
    let greeting = async {
        let mut session = Session::start(url).await?;
        let dialect = session.dialect().await?;
        Ok::<_, Fault>((session, dialect))
    };
    let silent = |_| Error::new("The engine did not answer in time.");
    let (mut session, dialect) = tokio::time::timeout(CONNECT_TIME, greeting).await.map_err(silent)??;
    let chosen = Some(decoded(url.path().trim_matches('/'))).filter(|schema| !schema.is_empty());
    let mut listing = match session.listed_tables(chosen.clone()).await {
        Ok(listing) => listing,
        Err(_) => session.shown_tables(dialect, chosen.clone()).await?,
    };
    listing.retain(|((schema, _), _)| match &chosen {
        Some(chosen) => schema == chosen,
        None => !text::listed(SYSTEM_SCHEMAS, &schema.to_lowercase()),
    });
    let default_schema = match listing.first() {
        Some(((first, _), _)) if listing.iter().all(|((schema, _), _)| schema == first) => first.clone(),
        _ => session.column("SELECT current_schema()", "").await.unwrap_or_default().pop().unwrap_or_default(),
    };
    let mut tables = IndexMap::new();
    for (place, schema) in listing {
        let schema = match schema {
            Some(schema) => Ok(schema),
            None => session.columns_of(dialect, &place).await,
        };
        match schema {
            Ok(schema) => drop(tables.insert(place, table(&schema))),
            Err(fault) => tracing::warn!(table = place.1, error = %fault.error, "a table is left out"),
        }
    }
    let (name, backend) = (chosen.unwrap_or("flight".into()), Arc::new(Server(url.clone())));
    Ok(Found { name, dialect, backend, default_schema, tables })
}

impl Session {
    /// The first of these columns that the result has, or else its first column.
    async fn column(&mut self, sql: &str, names: &str) -> Result<Vec<String>, Fault> {
        let info = self.client.execute(sql.into(), None).await.map_err(fault)?;
        let mut values = Vec::new();
        for batch in self.clone().rows(info).try_collect::<Vec<_>>().await? {
            let named = names.split(' ').find_map(|name| batch.column_by_name(name));
            if let Some(array) = named.or(batch.columns().first()) {
                values.extend(cell_texts(array)?.into_iter().flatten());
            }
        }
        Ok(values)
    }

    /// In Spark's SQL and MySQL's, double quotes make text and not a name.
    async fn dialect(&mut self) -> Result<Dialect, Fault> {
        match self.column("SELECT \"probe\" FROM (SELECT 1 AS probe) AS t", "").await {
            Ok(values) if values == ["1"] => Ok(Dialect::Standard),
            _ => self.column("SELECT `probe` FROM (SELECT 1 AS probe) AS t", "").await.map(|_| Dialect::Spark),
        }
    }

    async fn listed_tables(&mut self, schema: Option<String>) -> Result<Listing, Fault> {
        let request = CommandGetTables { db_schema_filter_pattern: schema, include_schema: true, ..Default::default() };
        let info = self.client.get_tables(request).await.map_err(fault)?;
        let mut listing = Vec::new();
        for batch in self.clone().rows(info).try_collect::<Vec<_>>().await? {
            listing.extend(read_listing(&batch)?);
        }
        Ok(listing)
    }

    /// For engines such as Sail, which lack the protocol's own call.
    async fn shown_tables(&mut self, dialect: Dialect, chosen: Option<String>) -> Result<Listing, Fault> {
        let schemas = match chosen {
            Some(schema) => vec![schema],
            None => self.column("SHOW DATABASES", "name namespace").await.unwrap_or(vec![String::new()]),
        };
        let mut listing = Vec::new();
        for schema in schemas {
            let within = if schema.is_empty() { String::new() } else { format!(" IN {}", dialect.name(&schema)) };
            let names = self.column(&format!("SHOW TABLES{within}"), "tableName table_name").await?;
            listing.extend(names.into_iter().map(|name| ((schema.clone(), name), None)));
        }
        Ok(listing)
    }

    async fn columns_of(&mut self, dialect: Dialect, (schema, name): &Place) -> Result<Schema, Fault> {
        let path: Vec<String> = [schema, name].into_iter().filter(|part| !part.is_empty()).cloned().collect();
        let sql = format!("SELECT * FROM {} LIMIT 0", dialect.path(&path));
        let info = self.client.execute(sql, None).await.map_err(fault)?;
        // An engine holds on to a result until it is read.
        self.clone().rows(info.clone()).try_collect::<Vec<_>>().await?;
        Ok(info.try_decode_schema()?)
    }
}

fn read_listing(batch: &RecordBatch) -> Result<Listing> {
    let texts = |name: &str| {
        cell_texts(batch.column_by_name(name).ok_or_else(|| Error::new(format!("The list of tables has no {name}.")))?)
    };
    let encoded = batch.column_by_name("table_schema").and_then(|array| array.as_binary_opt::<i32>());
    let columns = |row: usize| Schema::try_from(IpcMessage(encoded?.value(row).to_vec().into())).ok();
    let places = texts("db_schema_name")?.into_iter().zip(texts("table_name")?).enumerate();
    Ok(places.filter_map(|(row, (schema, name))| Some(((schema.unwrap_or_default(), name?), columns(row)))).collect())
}

fn table(schema: &Schema) -> FoundTable {
    let columns = schema.fields().iter().map(|field| RemoteColumn {
        data_type: match field.data_type() {
            DataType::Dictionary(_, values) => values.as_ref().clone(),
            other => other.clone(),
        },
        comment: ["ARROW:FLIGHT:SQL:REMARKS", "comment"].iter().find_map(|key| field.metadata().get(key)).cloned(),
        ..RemoteColumn::new(field.name(), Type::of(field.data_type()))
    });
    FoundTable { columns: columns.collect(), ..FoundTable::default() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use datafusion::arrow::datatypes::Field;

    #[test]
    fn the_protocols_own_listing_gives_columns() {
        let schema = Schema::new(vec![Field::new("id", DataType::Int32, true)]);
        let mut builder = CommandGetTables { include_schema: true, ..Default::default() }.into_builder();
        builder.append("lake", "sales", "orders", "TABLE", &schema).unwrap();
        let listing = read_listing(&builder.build().unwrap()).unwrap();
        assert_eq!(listing, [(("sales".into(), "orders".into()), Some(schema))]);
    }
}
