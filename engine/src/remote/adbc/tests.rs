//! Addresses and the SQL for warehouses, without a driver.

use super::{AdbcAddress, is_duckdb_file};
use crate::remote::{Dialect, Type, address::Address};
use std::path::Path;

fn parse(location: &str) -> crate::Result<AdbcAddress> {
    let Address::Adbc(address) = Address::parse(location, Path::new(""))? else { panic!("{location}") };
    Ok(*address)
}

#[test]
fn a_driver_gets_its_own_address_and_options() {
    let address =
        parse("adbc+flightsql+grpc+tls://db:443/lake?a=b%20c&adbc.flight.token=hunter2&username=ada").unwrap();
    assert_eq!(address.driver, "flightsql");
    assert_eq!(address.uri, "grpc+tls://db:443/lake?a=b%20c");
    assert_eq!(address.options, [("adbc.flight.token".into(), "hunter2".into()), ("username".into(), "ada".into())]);
    assert!(address.secrets.contains(&"hunter2".into()));
}

#[test]
fn a_login_is_escaped_for_the_driver_and_not_shown() {
    let address = parse("snowflake://ada:p@ss/word@acme-eu/SHOP/PUBLIC?warehouse=small").unwrap();
    assert_eq!(address.uri, "snowflake://ada:p%40ss%2Fword@acme-eu/SHOP/PUBLIC?warehouse=small");
    assert_eq!(address.to_string(), "adbc+snowflake://acme-eu/SHOP/PUBLIC");
}

#[test]
fn an_address_cannot_name_the_code_to_load() {
    for location in ["adbc+../own://db", "adbc+own.so://db", "adbc://db", "adbc+own://db?driver=own.so"] {
        assert!(parse(location).is_err(), "{location}");
    }
}

#[test]
fn text_with_the_mark_of_duckdb_is_no_database() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "animals\nDUCK\nGOOSE\nSWAN\n").unwrap();
    assert!(!is_duckdb_file(file.path()));
}

#[test]
fn text_cannot_end_its_literal_in_a_warehouse() {
    assert_eq!(Dialect::BigQuery.text(r"a\' --").unwrap().sql, r"'a\\\' --'");
    // Snowflake reads a backslash as an escape, and others do not.
    assert!(Dialect::Warehouse.text(r"a\' --").is_none());
    assert!(Dialect::Unknown { uses_backticks: false }.text("a").is_none());
}

#[test]
fn a_time_with_a_zone_is_not_written_for_a_warehouse() {
    assert!(Dialect::Warehouse.literal(Type::Instant, "2024-01-01T00:00:00Z").is_none());
}
