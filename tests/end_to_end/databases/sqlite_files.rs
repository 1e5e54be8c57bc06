//! SQLite files with stray values, and in folders that cannot be written.

use super::{sql, sqlite::Sqlite};
use crate::harness::{CANDELA, Place, assert_has, in_time};
use serde_json::{Value, json};
use sqlx::{ConnectOptions, SqliteConnection, sqlite::SqliteConnectOptions};
use std::{
    fs::Permissions,
    os::unix::fs::{MetadataExt, PermissionsExt},
    path::Path,
};

/// `readings` with that many rows, in each of which the level is 10.
async fn readings(rows: usize, last_rows: &str) -> Sqlite {
    Sqlite::create(&format!(
        "CREATE TABLE readings (level INTEGER, day DATE);
         WITH RECURSIVE s(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < {rows})
         INSERT INTO readings SELECT 10, '2024-01-01' FROM s;
         INSERT INTO readings VALUES {last_rows}"
    ))
    .await
}

const SUMMARY: &str = "SELECT max(level), avg(level), min(day), count(*) - count(day) FROM readings";
/// More than the listing searches.
const LARGE: usize = 3_500_000;

#[tokio::test]
async fn late_empty_text_is_missing() {
    let file = readings(1000, "('', '')").await;
    let outcome = sql(SUMMARY, &[&file.path()]).await;
    assert_eq!(outcome.rows(), "10|10.0|2024-01-01|1");
    assert_has(outcome.notes().join("\n"), "Column \"level\": empty text is read as missing.");
}

#[tokio::test]
async fn late_other_text_makes_the_column_text() {
    let file = readings(1000, "('', NULL), ('n/a', NULL)").await;
    let outcome = sql("SELECT count(*) FROM readings WHERE level = 'n/a'", &[&file.path()]).await;
    assert_eq!(outcome.rows(), "1");
    assert_has(outcome.notes().join("\n"), "it is declared INTEGER but holds other values");
}

#[tokio::test]
async fn a_large_table_is_checked_as_it_is_read() {
    let file = readings(LARGE, "('', '')").await;
    assert_eq!(sql("SELECT max(level), min(day) FROM readings", &[&file.path()]).await.rows(), "10|2024-01-01");
    file.run("INSERT INTO readings VALUES ('n/a', NULL)").await;
    sql("SELECT max(level) FROM readings", &[&file.path()]).await.assert_fails("Column \"level\" holds a value");
}

/// A file in WAL mode whose one row is still in the log, as its writer has not closed.
async fn with_open_writer(place: &Place) -> SqliteConnection {
    std::fs::create_dir(place.path("live")).unwrap();
    let options = SqliteConnectOptions::new().filename(place.path("live/shop.db")).create_if_missing(true);
    let mut writer = options.connect().await.unwrap();
    let setup =
        "PRAGMA journal_mode = WAL; CREATE TABLE t (n INTEGER); PRAGMA wal_checkpoint; INSERT INTO t VALUES (7)";
    sqlx::raw_sql(setup).execute(&mut writer).await.unwrap();
    writer
}

/// The rows of `t`, read by a process that can write nothing in the folder.
async fn rows_in_read_only(place: &Place, folder: &Path) -> Value {
    for entry in std::fs::read_dir(folder).unwrap() {
        std::fs::set_permissions(entry.unwrap().path(), Permissions::from_mode(0o444)).unwrap();
    }
    std::fs::set_permissions(folder, Permissions::from_mode(0o555)).unwrap();
    let file = folder.join("shop.db");
    let arguments =
        ["--bounding-set=-dac_override", CANDELA, "sql", "SELECT n FROM t", "--json", file.to_str().unwrap()];
    // Permissions bind root only without that capability.
    let is_root = folder.metadata().unwrap().uid() == 0;
    let mut command =
        if is_root { place.command("setpriv", &arguments) } else { place.command(CANDELA, &arguments[2..]) };
    let output = in_time(command.output()).await.unwrap();
    std::fs::set_permissions(folder, Permissions::from_mode(0o755)).unwrap();
    assert!(output.status.success(), "{output:?}");
    serde_json::from_slice::<Value>(&output.stdout).unwrap()["rows"].take()
}

#[tokio::test]
async fn a_closed_wal_file_opens_in_a_read_only_folder() {
    let place = Place::new();
    sqlx::Connection::close(with_open_writer(&place).await).await.unwrap();
    assert_eq!(rows_in_read_only(&place, &place.path("live")).await, json!([[7]]));
    assert_eq!(std::fs::read_dir(place.path("live")).unwrap().count(), 1);
}

#[tokio::test]
async fn a_running_writers_rows_are_seen_in_a_read_only_folder() {
    let place = Place::new();
    let _writer = with_open_writer(&place).await;
    assert_eq!(rows_in_read_only(&place, &place.path("live")).await, json!([[7]]));
}

#[tokio::test]
async fn a_copied_logs_rows_are_seen_in_a_read_only_folder() {
    let place = Place::new();
    let _writer = with_open_writer(&place).await;
    for name in ["shop.db", "shop.db-wal"] {
        place.write(&format!("copy/{name}"), std::fs::read(place.path("live").join(name)).unwrap());
    }
    assert_eq!(rows_in_read_only(&place, &place.path("copy")).await, json!([[7]]));
}
