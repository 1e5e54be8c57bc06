//! Adding, changing and listing the databases and buckets of the page's set-up.

use super::{
    PageSetup,
    connection::{Connection, State, checked_address, chosen_tables, tables_of},
    stored::{Place, StoredSetup, StoredSource},
};
use crate::failure::Failure;
use candela_engine::{BucketAccess, Catalog, Source, is_bucket_address, lock, text, without_secrets};
use futures::future::join_all;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use ts_rs::TS;

/// Where a database or a bucket is. All but the address are for buckets.
#[derive(Default, Deserialize, JsonSchema, TS)]
#[serde(default)]
pub(crate) struct SourceAddress {
    address: String,
    key_id: Option<String>,
    secret: Option<String>,
    token: Option<String>,
    endpoint: Option<String>,
    region: Option<String>,
}

/// A source, without its secrets.
#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct SourceSetup {
    name: String,
    /// Without its login and options.
    address: String,
    endpoint: Option<String>,
    region: Option<String>,
    is_opening: bool,
    /// Why it could not be opened.
    error: Option<String>,
    /// All that it has.
    tables: Vec<String>,
    /// Null for all of them, also those that are made later.
    chosen: Option<Vec<String>>,
    /// Which of its files could not be read.
    skipped: Vec<String>,
}

impl SourceAddress {
    fn into_place(self, setup: &PageSetup) -> Result<Place, Failure> {
        let filled = |text: Option<String>| text.map(|text| text.trim().to_string()).filter(|text| !text.is_empty());
        let mut access = BucketAccess::default();
        access.key_id = filled(self.key_id);
        access.secret = filled(self.secret);
        access.token = filled(self.token);
        access.endpoint = filled(self.endpoint);
        access.region = filled(self.region);
        Ok(Place { address: checked_address(&self.address, setup.file()?.folder())?, access })
    }
}

async fn describe(stored: &StoredSource, connection: &Connection) -> SourceSetup {
    let mut tables = tables_of(&connection.current_sources().await);
    tables.retain(|table| table.is_listed);
    let state = connection.state();
    SourceSetup {
        name: stored.name.clone(),
        address: without_secrets(&stored.place.address),
        endpoint: stored.place.access.endpoint.as_deref().map(without_secrets),
        region: stored.place.access.region.clone(),
        is_opening: matches!(state, State::Opening),
        error: if let State::Failed { cause, .. } = &state { Some(cause.clone()) } else { None },
        tables: tables.into_iter().map(|table| table.name).collect(),
        chosen: stored.tables.clone(),
        skipped: if let State::Open(location) = &state { location.loaded().skipped.clone() } else { Vec::new() },
    }
}

fn stored_source<'a>(stored: &'a mut StoredSetup, name: &str) -> Result<&'a mut StoredSource, Failure> {
    stored.sources.iter_mut().find(|source| source.name == name).ok_or_else(|| Failure::not_found("source"))
}

impl PageSetup {
    pub(super) fn connections(&self) -> Vec<(StoredSource, Arc<Connection>)> {
        self.follow_file();
        lock(&self.applied).connections.clone()
    }

    /// The chosen tables of each source, as they are now.
    pub async fn current_sources(&self) -> Vec<Source> {
        let connections = self.connections();
        let found = join_all(connections.iter().map(|(_, connection)| connection.current_sources())).await;
        let mut sources = Vec::new();
        for ((stored, _), found) in connections.iter().zip(found) {
            sources.push(Source::new(&stored.name, chosen_tables(tables_of(&found), stored.tables.as_deref())));
        }
        sources
    }

    pub async fn describe_sources(&self) -> Vec<SourceSetup> {
        join_all(self.connections().iter().map(|(stored, connection)| describe(stored, connection))).await
    }

    /// Connects and lists the tables, and stores nothing.
    pub async fn test_source(&self, address: SourceAddress, served: &Catalog) -> anyhow::Result<SourceSetup> {
        let connection = Connection::open(&self.engine, address.into_place(self)?).await?;
        let name = self.free_name(&connection, served).await;
        Ok(describe(&StoredSource { name, place: connection.place.clone(), tables: None }, &connection).await)
    }

    /// The name that the address suggests, with a number if a source has it already.
    async fn free_name(&self, connection: &Connection, served: &Catalog) -> String {
        let sources = connection.current_sources().await;
        let address = &connection.place.address;
        let wanted = match address.split('/').nth(2) {
            // Each of a bucket's files and folders is a source, and none stands for the rest.
            Some(bucket) if is_bucket_address(address) && sources.len() > 1 => text::table_name(bucket),
            _ => sources.first().map_or("source", Source::name).to_string(),
        };
        let mut name = wanted.clone();
        let mut number = 1;
        while self.is_taken(&name, served) {
            number += 1;
            name = format!("{wanted}_{number}");
        }
        name
    }

    fn is_taken(&self, name: &str, served: &Catalog) -> bool {
        text::listed("uploads library published pipelines", name)
            || served.every_table().any(|table| table.source.eq_ignore_ascii_case(name))
            || self.connections().iter().any(|(stored, _)| stored.name.eq_ignore_ascii_case(name))
    }

    /// Returns the source's name.
    pub async fn add_source(
        &self,
        address: SourceAddress,
        name: Option<&str>,
        tables: Option<Vec<String>>,
        served: &Catalog,
    ) -> anyhow::Result<String> {
        let connection = Connection::open(&self.engine, address.into_place(self)?).await?;
        let name = match name.map(str::trim).filter(|name| !name.is_empty()) {
            Some(name) => text::table_name(name),
            None => self.free_name(&connection, served).await,
        };
        let is_taken = self.is_taken(&name, served);
        let source = StoredSource { name: name.clone(), place: connection.place.clone(), tables };
        self.change(Some(connection), |stored| {
            if let Some(same) = stored.sources.iter().find(|other| other.place == source.place) {
                return Err(Failure::conflict(format!("This address is connected already, as {}.", same.name)));
            }
            if is_taken || stored_source(stored, &name).is_ok() {
                return Err(Failure::conflict(format!("There is a source named {name} already.")));
            }
            stored.sources.push(source);
            Ok(())
        })?;
        Ok(name)
    }

    /// Every secret must be entered again, so that no stored one goes to a changed address.
    pub async fn move_source(&self, name: &str, address: SourceAddress) -> anyhow::Result<()> {
        let connection = Connection::open(&self.engine, address.into_place(self)?).await?;
        let place = connection.place.clone();
        self.change(Some(connection), |stored| {
            stored_source(stored, name)?.place = place;
            Ok(())
        })
    }

    pub fn choose_tables(&self, name: &str, tables: Option<Vec<String>>) -> anyhow::Result<()> {
        self.change(None, |stored| {
            stored_source(stored, name)?.tables = tables;
            Ok(())
        })
    }

    pub async fn refresh_source(&self, name: &str) -> anyhow::Result<()> {
        let found = self.connections().into_iter().find(|(stored, _)| stored.name == name);
        let (_, connection) = found.ok_or_else(|| Failure::not_found("source"))?;
        connection.refresh().await;
        match connection.state() {
            State::Failed { cause, .. } => Err(Failure::invalid(cause).into()),
            _ => Ok(()),
        }
    }

    pub fn remove_source(&self, name: &str) -> anyhow::Result<()> {
        self.change(None, |stored| {
            stored_source(stored, name)?;
            stored.sources.retain(|source| source.name != name);
            Ok(())
        })
    }
}
