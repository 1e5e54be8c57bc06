//! Databases that are reached through an ADBC driver: DuckDB, PostgreSQL, and warehouses such as Snowflake.
//!
//! A driver is a shared library whose calls block, so each piece of work has a thread and a connection of its own.

mod address;
mod drivers;
mod duckdb;
mod postgres;
mod python;
mod session;
#[cfg(test)]
mod tests;
mod warehouse;

pub(super) use address::AdbcAddress;
pub(crate) use duckdb::is_duckdb_file;

use super::discovery::Connector;
use crate::{Engine, Result};

pub(super) fn connector(address: &AdbcAddress, engine: &Engine) -> Result<Box<dyn Connector>> {
    Ok(match &address.file {
        Some(path) => Box::new(duckdb::DuckDb::new(path, address, engine)?),
        None if address.driver == "postgresql" => Box::new(postgres::Postgres::new(address, engine)),
        None => Box::new(warehouse::Warehouse::new(address, engine)?),
    })
}
