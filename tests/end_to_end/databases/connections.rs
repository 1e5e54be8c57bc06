//! Limits, Stop, broken connections and passwords.

use super::{
    assert_no_password,
    servers::{MariaDb, PASSWORD, Postgres, Sail},
    sql,
    sqlite::Sqlite,
};
use crate::harness::{Chat, Place, Server, assert_has, eventually, wait_until};
use serde_json::{Value, json};
use std::time::Duration;

/// Runs for days on 500 numbers, and can be found by its own.
pub(super) const RUNAWAY: &str = "SELECT sum((a.n + b.n + c.n + d.n + e.n) % 424242)
                       FROM numbers a, numbers b, numbers c, numbers d, numbers e";

/// Only Stop can end a query before the test gives up.
async fn serve(place: &Place, url: &str) -> Server {
    place.serve(&[url, "--query-timeout", "3600"]).await
}

pub(super) async fn assert_answers(chat: &Chat<'_>) {
    assert_eq!(chat.ask_for_rows("SELECT count(*) FROM numbers").await, json!([["500"]]));
}

pub(super) async fn stop(chat: &Chat<'_>, turn: u64) {
    chat.call("POST /stop", Value::Null).await;
    assert_eq!(chat.ended(turn).await.status, "stopped");
}

fn non_empty(text: String) -> Option<String> {
    if text.is_empty() { None } else { Some(text) }
}

/// `sessions` lists the numbers of Candela's connections: all, or those that run [`RUNAWAY`]. `end` breaks one.
async fn stops_and_reconnects(url: &str, sessions: impl Fn(bool) -> String, end: impl Fn(&str)) {
    let place = Place::new().with("CANDELA_LOG", super::LOG);
    let server = serve(&place, url).await;
    let chat = server.chat().await;
    let running = async || eventually("the query", async || non_empty(sessions(true))).await;

    let turn = chat.send(RUNAWAY).await;
    running().await;
    stop(&chat, turn).await;
    wait_until("the query's end", async || sessions(true).is_empty()).await;

    let idle = eventually("a kept connection", async || {
        assert_answers(&chat).await;
        non_empty(sessions(false))
    })
    .await;
    for session in idle.lines() {
        end(session);
    }
    let is_gone = |now: String| now.lines().all(|id| !idle.lines().any(|old| old == id));
    wait_until("the connections' end", async || is_gone(sessions(false))).await;
    assert_answers(&chat).await;

    let turn = chat.send(RUNAWAY).await;
    end(&running().await);
    assert_eq!(chat.ended(turn).await.status, "failed");
    assert_answers(&chat).await;

    assert_no_password(&format!("{}{}{}", chat.get("").await, chat.get("/tables").await, place.log()));
}

/// `limit` is how a view called `settings` shows the database's own time limit of 777 seconds.
pub(super) async fn keeps_limits_and_passwords(url: &str, limit: &str) {
    assert_eq!(sql("SELECT * FROM settings", &[url, "--query-timeout", "777"]).await.rows(), limit);
    let flood = "SELECT * FROM numbers a, numbers b, numbers c, numbers d, numbers e";
    sql(flood, &[url, "--result-size", "1MB"]).await.assert_fails("limit of 1 MB");
    let wrong = sql("SELECT 1", &[&url.replace(PASSWORD, &format!("{PASSWORD}-not"))]).await;
    wrong.assert_fails("://127.0.0.1:");
    wrong.assert_fails("ada");
}

#[tokio::test]
async fn postgres_queries_end_when_they_should() {
    let database = Postgres::start(
        "CREATE TABLE numbers AS SELECT generate_series(1, 500) AS n;
         ALTER DATABASE shop SET max_parallel_workers_per_gather = 0;
         CREATE VIEW settings AS SELECT current_setting('statement_timeout')",
    )
    .await;
    let sessions = |running: bool| {
        let test = if running { "state = 'active' AND query LIKE '%424242%'" } else { "true" };
        database.run(&format!("SELECT pid FROM pg_stat_activity WHERE usename = 'ada' AND {test}"))
    };
    let end = |id: &str| drop(database.run(&format!("SELECT pg_terminate_backend({id})")));
    stops_and_reconnects(&database.url(), sessions, end).await;
    keeps_limits_and_passwords(&database.url(), "777s").await;
}

#[tokio::test]
async fn mariadb_queries_end_when_they_should() {
    let database = MariaDb::start(
        "CREATE TABLE numbers AS SELECT CAST(seq AS SIGNED) AS n FROM seq_1_to_500;
         CREATE FUNCTION time_limit() RETURNS int RETURN @@max_statement_time;
         CREATE VIEW settings AS SELECT time_limit() AS seconds",
    )
    .await;
    let sessions = |running: bool| {
        let test = if running { "info LIKE '%424242%'" } else { "true" };
        database.run(&format!("SELECT id FROM information_schema.processlist WHERE user = 'ada' AND {test}"))
    };
    // A connection may have closed since it was listed.
    let end = |id: &str| drop(database.try_run(&format!("KILL CONNECTION {id}")));
    stops_and_reconnects(&database.url(), sessions, end).await;
    keeps_limits_and_passwords(&database.url(), "777").await;
}

#[tokio::test]
async fn stop_lets_go_of_a_sqlite_file() {
    let file = Sqlite::create(
        "CREATE TABLE numbers (n INTEGER);
         WITH RECURSIVE s(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < 500)
         INSERT INTO numbers SELECT n FROM s",
    )
    .await;
    let place = Place::new();
    let server = serve(&place, &file.path()).await;
    let chat = server.chat().await;
    // A running query keeps writers out. The query waits out this one's brief lock.
    let is_read = async || file.try_run("BEGIN EXCLUSIVE; ROLLBACK").await.is_err();
    let turn = chat.send(RUNAWAY).await;
    wait_until("the query", async || is_read().await).await;
    stop(&chat, turn).await;
    wait_until("the query's end", async || !is_read().await).await;
    assert_answers(&chat).await;
}

#[tokio::test]
async fn stop_idles_a_sail_cluster() {
    let cluster = Sail::start(&[
        "CREATE VIEW numbers AS SELECT id AS n FROM range(500)",
        "CREATE VIEW endless AS SELECT id AS n FROM range(1000000000000000)",
    ])
    .await;
    let place = Place::new();
    let server = serve(&place, &cluster.url()).await;
    let chat = server.chat().await;
    assert_answers(&chat).await;
    let before = cluster.work_done();
    let turn = chat.send("SELECT max(n % 424242) FROM endless").await;
    wait_until("a second of work", async || cluster.work_done() > before + 100).await;
    stop(&chat, turn).await;
    let is_idle = async || {
        let before = cluster.work_done();
        tokio::time::sleep(Duration::from_millis(500)).await;
        cluster.work_done() <= before + 1
    };
    wait_until("the work's end", is_idle).await;
    assert_answers(&chat).await;
}

#[tokio::test]
async fn a_faulty_address_is_shown_without_its_password() {
    let folder = tempfile::tempdir().unwrap();
    let nowhere = folder.path().join("socket").display().to_string();
    for (url, complaint) in [
        (format!("postgres://ada:{PASSWORD}@/shop?host={nowhere}&sslpassword={PASSWORD}"), "cannot be reached"),
        (format!("mysql://localhost/shop?socket={nowhere}&password={PASSWORD}"), "cannot be reached"),
        (format!("postgres://ada:{PASSWORD}@/shop?host={nowhere}&sslmode=maybe"), "An option is wrong"),
        (format!("flightsql://ada:{PASSWORD}@127.0.0.1:port"), "invalid port"),
        (format!("oracle://ada:{PASSWORD}@127.0.0.1/shop"), "cannot open oracle://"),
    ] {
        let outcome = sql("SELECT 1", &[&url]).await;
        assert!(outcome.failed());
        assert_has(outcome.stdout + &outcome.stderr, complaint);
    }
}
