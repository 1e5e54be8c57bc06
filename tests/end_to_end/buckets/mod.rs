//! Buckets, on a real S3 server and on Azure's emulator. Every command here is given an endpoint on loopback.

mod access;
mod changes;
mod other_clouds;
mod pruning;
mod reading;

use crate::{
    databases::servers::{Seaweed, run_duckdb},
    harness::*,
};
use serde_json::{Value, json};

/// The rows of a query, as a Parquet file with row groups of 20,480.
fn parquet(query: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    run_duckdb(folder.path(), ":memory:", &format!("COPY ({query}) TO 'rows.parquet' (ROW_GROUP_SIZE 20480)")).unwrap();
    std::fs::read(folder.path().join("rows.parquet")).unwrap()
}

async fn rows(place: &Place, query: &str, location: &str) -> Value {
    let reply = place.json(&["sql", query, location]).await;
    assert!(reply["rows"].is_array(), "{query} on {location}: {reply}");
    reply["rows"].clone()
}

async fn failure(place: &Place, location: &str) -> String {
    place.failure(&["sql", "SELECT 1", location]).await
}
