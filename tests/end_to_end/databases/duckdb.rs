//! DuckDB files, through the driver in DuckDB's own package on PyPI.

use super::{
    Runs, check,
    connections::{RUNAWAY, assert_answers, stop},
    rules,
    servers::{driver_file, python_with_drivers, run_duckdb},
    sql,
};
use crate::harness::{Place, assert_has, assert_has_all, wait_until};
use serde_json::json;

const NUMBERS: &str = "CREATE TABLE numbers AS SELECT range + 1 AS n FROM range(500)";

/// A place with `shop.duckdb`, whose commands find the driver.
struct Shop {
    place: Place,
}

impl Shop {
    fn create(setup: &str) -> Self {
        let shop = Self { place: Place::new().with("CANDELA_PYTHON", python_with_drivers().to_str().unwrap()) };
        shop.write(setup).unwrap();
        shop
    }

    fn write(&self, sql: &str) -> Result<String, String> {
        run_duckdb(&self.place.path(""), "shop.duckdb", sql)
    }

    fn path(&self) -> String {
        self.place.path("shop.duckdb").display().to_string()
    }
}

#[tokio::test]
async fn the_query_rules_hold() {
    rules::hold_in(&Shop::create(rules::TABLES).path()).await;
}

#[tokio::test]
async fn values_arrive_intact() {
    let shop = Shop::create(
        r#"CREATE TABLE kinds AS SELECT 255::UTINYINT AS tiny, 18446744073709551615::UBIGINT AS unsigned,
           12345678901234567890.123456789 AS exact, 0.30000000000000004::DOUBLE AS float, 1.5::FLOAT AS real,
           'glad'::ENUM('sad', 'glad') AS mood, 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'::UUID AS id,
           TIMESTAMPTZ '2024-07-01 12:00:00+05:30' AS moment, TIMESTAMP_NS '2024-01-02 03:04:05.678901' AS seen,
           TIMETZ '12:00:00+02' AS clock, '{"n": 1}'::JSON AS document, [1, 2] AS list, '\x00\xff'::BLOB AS bytes"#,
    );
    let values = "255|18446744073709551615|12345678901234567890.123456789|0.30000000000000004|1.5|glad|\
        a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11|2024-07-01T06:30:00Z|2024-01-02T03:04:05.678901|12:00:00+02|{\"n\": 1}|\
        [1, 2]|00ff";
    check(&shop.path(), Runs::There, &[("SELECT * FROM kinds", values)]).await;
    let here = "SELECT * EXCLUDE (n) FROM kinds, (SELECT 1 AS n) one WHERE float = 0.30000000000000004";
    check(&shop.path(), Runs::Anywhere, &[(here, values)]).await;
}

#[tokio::test]
async fn duckdbs_own_meanings_do_not_show() {
    let shop = Shop::create(
        "CREATE TABLE t (word VARCHAR COLLATE NOCASE, small TINYINT, x DOUBLE);
         INSERT INTO t VALUES ('Ab', 127, 1.005), ('ab', 100, 4), (' ab' || chr(160), -128, 9)",
    );
    let cases = [
        ("SELECT count(DISTINCT word), count(*) FILTER (WHERE word = 'ab') FROM t", "3|1"),
        ("SELECT max(length(trim(word))) FROM t", "3"),
        ("SELECT sum(small * small), max(abs(small)), min(floor(small)) FROM t", "42513|128|-128"),
        ("SELECT round(min(x), 2), sqrt(max(x)), median(x) FROM t", "1.01|3.0|4.0"),
    ];
    check(&shop.path(), Runs::There, &cases).await;
    assert!(sql("SELECT sqrt(small) FROM t", &[&shop.path()]).await.failed());
}

#[tokio::test]
async fn schemas_keys_and_comments_are_listed() {
    let shop = Shop::create(
        "CREATE TABLE teams (id INT PRIMARY KEY); COMMENT ON TABLE teams IS 'Who plays';
         CREATE TABLE people (team INT REFERENCES teams (id));
         CREATE SCHEMA old; CREATE VIEW old.teams AS SELECT 7 AS id;
         CREATE SCHEMA shop; CREATE TABLE shop.shop.tills AS SELECT 8 AS id",
    );
    let server = shop.place.serve(&["shop.duckdb"]).await;
    assert_has_all(server.get("api/tables").await, &["Who plays", "people", "old_teams"]);
    let rows = server.chat().await.ask_for_rows("SELECT * FROM old.teams, shop_tills").await;
    assert_eq!(rows, json!([["7", "8"]]));
}

#[tokio::test]
async fn another_program_may_write_between_queries() {
    let shop = Shop::create(NUMBERS);
    let server = shop.place.serve(&["shop.duckdb"]).await;
    let chat = server.chat().await;
    assert_answers(&chat).await;
    wait_until("the file to be free", async || shop.write("CREATE TABLE more AS SELECT 5 AS n").is_ok()).await;
    wait_until("the new table", async || server.get("api/tables").await.to_string().contains("more")).await;
    assert_eq!(chat.ask_for_rows("SELECT * FROM more").await, json!([["5"]]));
}

#[tokio::test]
async fn stop_ends_the_query_and_lets_go_of_the_file() {
    let shop = Shop::create(NUMBERS);
    let place = shop.place.with("CANDELA_LOG", super::LOG);
    let server = place.serve(&["shop.duckdb", "--query-timeout", "3600"]).await;
    let chat = server.chat().await;
    let is_free = || run_duckdb(&place.path(""), "shop.duckdb", "SELECT 1").is_ok();
    let turn = chat.send(RUNAWAY).await;
    let is_running = || {
        let open_files = std::fs::read_dir(format!("/proc/{}/fd", server.child.as_ref().unwrap().id().unwrap()));
        let mut targets = open_files.unwrap().flatten().filter_map(|file| file.path().read_link().ok());
        place.log().contains("424242") && targets.any(|target| target.ends_with("shop.duckdb"))
    };
    wait_until("the query", async || is_running()).await;
    assert!(!is_free());
    stop(&chat, turn).await;
    wait_until("the query's end", async || is_free()).await;
    assert_answers(&chat).await;
}

#[tokio::test]
async fn the_time_limit_ends_a_query() {
    sql(RUNAWAY, &[&Shop::create(NUMBERS).path(), "--query-timeout", "2"]).await.assert_fails("time limit");
}

#[tokio::test]
async fn a_result_past_its_limit_is_refused() {
    let flood = "SELECT * FROM numbers a, numbers b, numbers c, numbers d, numbers e";
    sql(flood, &[&Shop::create(NUMBERS).path(), "--result-size", "1MB"]).await.assert_fails("limit of 1 MB");
}

#[tokio::test]
async fn a_view_cannot_write() {
    let shop = Shop::create("CREATE SEQUENCE tickets; CREATE VIEW next AS SELECT nextval('tickets') AS ticket");
    sql("SELECT * FROM next", &[&shop.path()]).await.assert_fails("read-only");
}

#[tokio::test]
async fn a_view_reads_other_files_only_when_the_address_allows_it() {
    let shop = Shop::create(NUMBERS);
    shop.place.write("more.csv", "n\n7\n");
    shop.write(&format!("CREATE VIEW more AS SELECT * FROM '{}'", shop.place.path("more.csv").display())).unwrap();
    sql("SELECT * FROM more", &[&shop.path()]).await.assert_fails("enable_external_access=true");
    let allowing = format!("duckdb:///{}?enable_external_access=true", shop.path());
    assert_eq!(sql("SELECT * FROM more", &[&allowing]).await.rows(), "7");
}

#[tokio::test]
async fn an_address_cannot_open_the_file_for_writing() {
    let shop = Shop::create(NUMBERS);
    let writing = format!("duckdb:///{}?access_mode=READ_WRITE", shop.path());
    sql("SELECT 1", &[&writing]).await.assert_fails("takes only the options");
}

#[tokio::test]
async fn a_missing_driver_says_how_to_install_it() {
    let shop = Shop::create(NUMBERS);
    let failure =
        shop.place.with("CANDELA_PYTHON", "no-such-python").failure(&["sql", "SELECT 1", "shop.duckdb"]).await;
    assert_has_all(failure, &["pip install duckdb", "--adbc-driver duckdb=PATH"]);
}

#[tokio::test]
async fn a_driver_is_named_by_a_flag() {
    let place = Shop::create(NUMBERS).place.with("CANDELA_PYTHON", "no-such-python");
    let count = "SELECT count(*) FROM numbers";
    let flag = format!("duckdb={}", driver_file("duckdb"));
    assert_eq!(place.json(&["sql", count, "shop.duckdb", "--adbc-driver", &flag]).await["rows"], json!([[500]]));
}

#[tokio::test]
async fn an_upload_is_never_opened_with_the_driver() {
    let shop = Shop::create(NUMBERS);
    let server = shop.place.serve(&[]).await;
    let (status, reply) = server.chat().await.upload("shop.duckdb", std::fs::read(shop.path()).unwrap()).await;
    assert!(status >= 400);
    assert_has(reply, "this is a DuckDB database");
}
