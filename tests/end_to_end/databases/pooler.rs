//! PostgreSQL behind PgBouncer.

use super::{
    connections::RUNAWAY,
    servers::{PgBouncer, Postgres},
    sql,
};
use crate::harness::{Place, wait_until};
use serde_json::{Value, json};

const TABLES: &str = "
    ALTER DATABASE shop SET TimeZone = 'Asia/Tokyo'; ALTER DATABASE shop SET max_parallel_workers_per_gather = 0;
    CREATE TABLE numbers AS SELECT generate_series(1, 500) AS n; CREATE TABLE visits (n int);
    CREATE FUNCTION visit() RETURNS int LANGUAGE sql AS 'INSERT INTO visits VALUES (1) RETURNING n';
    CREATE VIEW writing AS SELECT visit();
    CREATE VIEW settings AS SELECT current_setting('statement_timeout') AS t, current_setting('TimeZone') AS z";
const SESSION: &str = "SELECT pg_backend_pid(), string_agg(name || '=' || setting, ' ' ORDER BY name) FROM pg_settings";

async fn start(mode: &str) -> (Postgres, PgBouncer) {
    let server = Postgres::start(TABLES).await;
    let pooler = PgBouncer::start(&server, mode).await;
    (server, pooler)
}

async fn keeps_limits_and_leaves_no_setting(mode: &str) {
    let (server, pooler) = start(mode).await;
    let url = pooler.url();
    let before = server.psql_at(&url, SESSION).unwrap();
    assert_eq!(sql("SELECT * FROM settings", &[&url, "--query-timeout", "777"]).await.rows(), "777s|Asia/Tokyo");
    let in_lima = format!("{url}?options=-c%20timezone%3DAmerica/Lima");
    assert_eq!(sql("SELECT z FROM settings", &[&in_lima]).await.rows(), "America/Lima");
    assert_eq!(sql("SELECT count(*) FROM numbers", &[&url, "--time-zone", "Europe/Oslo"]).await.rows(), "500");
    sql("SELECT * FROM writing", &[&url]).await.assert_fails("read-only");
    assert_eq!(server.psql_at(&url, SESSION).unwrap(), before);
    assert_eq!(server.psql_at(&url, "SELECT visit(); SELECT count(*) FROM visits").unwrap(), "1\n1");
}

#[tokio::test]
async fn transaction_pooling_keeps_limits_and_leaves_no_setting() {
    keeps_limits_and_leaves_no_setting("transaction").await;
}

#[tokio::test]
async fn session_pooling_keeps_limits_and_leaves_no_setting() {
    keeps_limits_and_leaves_no_setting("session").await;
}

#[tokio::test]
async fn two_scans_share_a_pool_of_one_session() {
    let (_server, pooler) = start("session").await;
    let in_candela = "SELECT * EXCLUDE (n) FROM (SELECT count(*), 1 AS n FROM numbers a JOIN numbers b ON a.n = b.n) t";
    assert_eq!(sql(in_candela, &[&pooler.url()]).await.rows(), "500");
}

#[tokio::test]
async fn stop_reaches_the_server_through_a_full_pool() {
    let (database, pooler) = start("transaction").await;
    let place = Place::new();
    let server = place.serve(&[&pooler.url(), "--query-timeout", "3600"]).await;
    let chat = server.chat().await;
    let running = || {
        database.run(
            "SELECT count(*) FROM pg_stat_activity WHERE usename = 'ada' AND query ~ '424242' AND state = 'active'",
        )
    };
    let turn = chat.send(RUNAWAY).await;
    wait_until("the query", async || running() == "1").await;
    chat.call("POST /stop", Value::Null).await;
    assert_eq!(chat.ended(turn).await.status, "stopped");
    wait_until("the query's end", async || running() == "0").await;
    assert!(database.log().contains("canceling statement due to user request"), "{}", database.log());
    assert_eq!(chat.ask_for_rows("SELECT count(*) FROM numbers").await, json!([["500"]]));
}

#[tokio::test]
async fn the_time_limit_ends_the_query_on_the_server() {
    let (database, pooler) = start("transaction").await;
    let place = Place::new();
    let server = place.serve(&[&pooler.url(), "--query-timeout", "3"]).await;
    assert_eq!(server.chat().await.ask(RUNAWAY).await.status, "failed");
    wait_until("the query's end", async || database.log().contains("canceling statement due to")).await;
}
