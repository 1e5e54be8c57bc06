//! Databases and Flight SQL engines.

use crate::{Data, Engine, Result, Source, refuse, sql::Resolved};

#[derive(Debug)]
pub(crate) struct RemoteTable {
    /// Its name in the database, after its schema's if it has one.
    pub path: Vec<String>,
}

pub(crate) async fn open(_engine: &Engine, location: &str, _base: &std::path::Path) -> Result<Source> {
    refuse!("{}: databases are not read.", crate::without_secrets(location))
}

/// Runs a query in the one database that holds all its tables, if there is one.
pub(crate) async fn run_whole(_engine: &Engine, _resolved: &Resolved) -> Result<Option<Data>> {
    Ok(None)
}
