//! Queries that would take all the time or memory there is. The server's use of both is read from /proc.

use crate::harness::*;
use serde_json::{Value, json};
use std::time::Duration;

const MEMORY_LIMIT_MB: u64 = 400;
/// A step that has begun is finished. One step of planning a huge query takes about a second when not optimized.
const LAST_STEP_SECONDS: f64 = 2.5;

async fn limited_server(place: &Place, seconds: &str) -> Server {
    let memory = format!("{MEMORY_LIMIT_MB}MB");
    let server = place.serve(&[PENGUINS, "--query-timeout", seconds, "--query-memory", &memory]).await;
    server.chat().await.ask("SELECT count(*) FROM penguins").await;
    server
}

fn process_file(server: &Server, name: &str) -> String {
    std::fs::read_to_string(format!("/proc/{}/{name}", server.child.as_ref().unwrap().id().unwrap())).unwrap()
}

fn megabytes(server: &Server, field: &str) -> u64 {
    let status = process_file(server, "status");
    let line = status.lines().find(|line| line.starts_with(field)).unwrap();
    line.split_whitespace().nth(1).unwrap().parse::<u64>().unwrap() / 1024
}

fn cpu_seconds(server: &Server) -> f64 {
    let stat = process_file(server, "stat");
    let ticks = stat.split_whitespace().skip(13).take(2).map(|ticks| ticks.parse::<f64>().unwrap());
    ticks.sum::<f64>() / 100.0
}

/// Counts CPU time and not the clock's, so that a busy machine changes nothing.
async fn assert_comes_to_rest(server: &Server) {
    let at_the_end = cpu_seconds(server);
    loop {
        let before = cpu_seconds(server);
        tokio::time::sleep(Duration::from_millis(500)).await;
        let after = cpu_seconds(server);
        assert!(after - at_the_end < LAST_STEP_SECONDS, "it went on working");
        if after - before < 0.015 {
            return;
        }
    }
}

/// The query must fail with `message`, within the memory limit, and leave nothing behind.
async fn assert_is_bounded(sql: &str, message: &str) {
    let place = Place::new();
    let server = limited_server(&place, if message == "time limit" { "1" } else { "120" }).await;
    let idle_peak = megabytes(&server, "VmHWM");
    let idle_heap = megabytes(&server, "RssAnon");
    assert_has(json!(server.chat().await.ask(sql).await.items), message);
    assert_comes_to_rest(&server).await;
    let grown = megabytes(&server, "VmHWM") - idle_peak;
    assert!(grown < MEMORY_LIMIT_MB * 3 / 2, "it took {grown} MB");
    let kept = megabytes(&server, "RssAnon").saturating_sub(idle_heap);
    assert!(kept < MEMORY_LIMIT_MB / 4, "it kept {kept} MB");
}

async fn rows_within_limits(sql: &str) -> Value {
    let place = Place::new();
    limited_server(&place, "120").await.chat().await.ask_for_rows(sql).await
}

/// `step` inside itself, where it has `@`.
fn nested(step: &str, depth: usize, innermost: &str) -> String {
    let mut expression = innermost.to_string();
    for _ in 0..depth {
        expression = step.replace('@', &expression);
    }
    expression
}

/// WITH queries in which `@` is the one before.
fn chained(first: &str, step: &str, length: usize, last: &str) -> String {
    let mut sql = format!("WITH t0 AS ({first})");
    for number in 1..=length {
        sql += &format!(", t{number} AS ({})", step.replace('@', &format!("t{}", number - 1)));
    }
    format!("{sql} {}", last.replace('@', &format!("t{length}")))
}

#[tokio::test]
async fn a_huge_series_in_a_select_list_is_refused() {
    assert_is_bounded("SELECT generate_series(1, 1000000000)", "Put the series in FROM").await;
}

#[tokio::test]
async fn a_huge_result_is_refused() {
    assert_is_bounded("SELECT repeat(species, 5000000) FROM penguins", "memory limit").await;
}

#[tokio::test]
async fn huge_padding_is_refused() {
    assert_is_bounded("SELECT lpad(species, 1000000000, 'x') FROM penguins", "lpad could build").await;
}

#[tokio::test]
async fn a_huge_list_is_refused() {
    assert_is_bounded("SELECT array_repeat(species, 50000000) FROM penguins", "array_repeat could build").await;
}

#[tokio::test]
async fn text_that_doubles_for_ever_is_refused() {
    let sql = "WITH RECURSIVE r(s) AS (SELECT 'x' UNION ALL SELECT s || s FROM r) SELECT max(length(s)) FROM r";
    assert_is_bounded(sql, "memory limit").await;
}

#[tokio::test]
async fn deeply_nested_coalesce_is_refused() {
    let sql = format!("SELECT {} FROM penguins", nested("coalesce(@, 1)", 22, "body_mass_g"));
    assert_is_bounded(&sql, "coalesce(a, b, c)").await;
}

#[tokio::test]
async fn a_condition_on_a_column_that_doubles_is_refused() {
    let first = "SELECT bill_length_mm AS x FROM penguins";
    let sql = chained(first, "SELECT x + x AS x FROM @", 28, "SELECT count(*) FROM @ WHERE x > 0");
    assert_is_bounded(&sql, "too complex").await;
}

#[tokio::test]
async fn a_cube_of_24_columns_is_refused() {
    let columns: Vec<String> = (0..24).map(|number| format!("year + {number}")).collect();
    let sql = format!("SELECT count(*) FROM penguins GROUP BY CUBE ({})", columns.join(", "));
    assert_is_bounded(&sql, "A CUBE can have 12 columns").await;
}

#[tokio::test]
async fn nesting_that_the_parser_reads_twice_is_refused() {
    assert_is_bounded(&format!("SELECT {}", nested("position(@, 1)", 40, "1")), "strpos").await;
}

#[tokio::test]
async fn a_window_over_more_rows_than_fit_is_refused() {
    let sql = "SELECT max(s) FROM (SELECT sum(g) OVER () s FROM generate_series(1, 1000000000) g) t";
    assert_is_bounded(sql, "memory limit").await;
}

#[tokio::test]
async fn a_window_that_gives_every_row_all_rows_is_refused() {
    assert_is_bounded("SELECT array_agg(g) OVER () FROM generate_series(1, 100000) g", "memory limit").await;
}

#[tokio::test]
async fn a_slow_window_ends_at_the_time_limit() {
    let frame = "ORDER BY -g ROWS BETWEEN 10 PRECEDING AND UNBOUNDED FOLLOWING";
    let sql = format!("SELECT max(m) FROM (SELECT median(g) OVER ({frame}) m FROM generate_series(1, 200000) g) t");
    assert_is_bounded(&sql, "time limit").await;
}

#[tokio::test]
async fn a_join_that_finds_nothing_ends_at_the_time_limit() {
    let sql = "SELECT count(*) FROM generate_series(1, 1000000) a JOIN generate_series(1, 1000000) b ON a * b < -a";
    assert_is_bounded(sql, "time limit").await;
}

#[tokio::test]
async fn slow_planning_ends_at_the_time_limit() {
    assert_is_bounded(&vec!["SELECT * FROM penguins"; 600].join(" UNION "), "time limit").await;
}

#[tokio::test]
async fn with_queries_that_double_are_planned_once() {
    let step = "SELECT DISTINCT * FROM (SELECT * FROM @ UNION ALL SELECT * FROM @) twice";
    let sql = chained("SELECT year FROM penguins", step, 24, "SELECT count(*) FROM @");
    assert_eq!(rows_within_limits(&sql).await, json!([["3"]]));
}

#[tokio::test]
async fn wide_values_are_computed_in_small_batches() {
    let sql = "SELECT sum(length(repeat(species, 100000))) = 100000 * sum(length(species)) FROM penguins";
    assert_eq!(rows_within_limits(sql).await, json!([["true"]]));
}

#[tokio::test]
async fn a_wide_value_is_joined_in_small_batches() {
    let wide = "SELECT string_agg(repeat('x', 1000), '') AS text FROM generate_series(1, 200) n";
    let sql = format!("SELECT sum(ascii(text) + g) FROM ({wide}) wide, generate_series(1, 10000) g");
    assert_eq!(rows_within_limits(&sql).await, json!([["51205000"]]));
}

#[tokio::test]
async fn others_go_on_beside_queries_that_never_pause_and_stop_ends_those() {
    let place = Place::new().with("TOKIO_WORKER_THREADS", "2");
    let server = limited_server(&place, "600").await;
    let frame = "ORDER BY -g ROWS BETWEEN 10 PRECEDING AND UNBOUNDED FOLLOWING";
    let slow = format!("SELECT max(m) FROM (SELECT median(g) OVER ({frame}) m FROM generate_series(1, 200000) g) t");
    let chats = [server.chat().await, server.chat().await, server.chat().await];
    for chat in &chats {
        chat.send(&slow).await;
    }
    wait_until("the slow queries", async || cpu_seconds(&server) > 3.0).await;
    assert_eq!(server.chat().await.ask_for_rows("SELECT count(*) FROM penguins").await, json!([["344"]]));
    for chat in &chats {
        assert_eq!(chat.seen(1).await.status, "running");
        chat.call("POST /stop", Value::Null).await;
    }
    assert_comes_to_rest(&server).await;
}
