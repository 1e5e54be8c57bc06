//! PostgreSQL and SQLite, through their ADBC drivers from PyPI.

use super::{
    Runs, check, check_values,
    connections::{RUNAWAY, assert_answers, keeps_limits_and_passwords, stop},
    postgres, rules,
    servers::{PASSWORD, Postgres, driver_file, python_with_drivers},
    sql,
    sqlite::Sqlite,
};
use crate::harness::{Place, wait_until};

const NUMBERS: &str = "CREATE TABLE numbers AS SELECT generate_series(1, 500) AS n;
    ALTER DATABASE shop SET max_parallel_workers_per_gather = 0;
    CREATE VIEW settings AS SELECT current_setting('statement_timeout');
    CREATE SEQUENCE tickets; CREATE VIEW next AS SELECT nextval('tickets') AS ticket";

fn address_of(server: &Postgres) -> String {
    server.url().replace("postgresql+psycopg", "adbc+postgresql")
}

#[tokio::test]
async fn the_query_rules_hold_in_postgres() {
    let server = Postgres::start(rules::TABLES).await;
    rules::hold_in(&address_of(&server)).await;
}

#[tokio::test]
async fn postgres_values_arrive_intact() {
    let server = Postgres::start("CREATE TYPE mood AS ENUM ('sad', 'glad'); CREATE DOMAIN price AS numeric(6,2)").await;
    check_values(&address_of(&server), postgres::VALUES, async |setup| drop(server.run(setup))).await;
}

#[tokio::test]
async fn postgres_has_the_limits_and_never_shows_the_password() {
    let server = Postgres::start(NUMBERS).await;
    keeps_limits_and_passwords(&address_of(&server), "777s").await;
}

#[tokio::test]
async fn postgres_is_only_read() {
    let server = Postgres::start(NUMBERS).await;
    sql("SELECT * FROM next", &[&address_of(&server)]).await.assert_fails("read-only transaction");
}

#[tokio::test]
async fn stop_cancels_the_statement_in_postgres() {
    let database = Postgres::start(NUMBERS).await;
    let place = Place::new().with("CANDELA_PYTHON", python_with_drivers().to_str().unwrap());
    let server = place.serve(&[&address_of(&database), "--query-timeout", "3600"]).await;
    let chat = server.chat().await;
    let running =
        "SELECT pid FROM pg_stat_activity WHERE usename = 'ada' AND state = 'active' AND query LIKE '%424242%'";
    let turn = chat.send(RUNAWAY).await;
    wait_until("the query", async || !database.run(running).is_empty()).await;
    stop(&chat, turn).await;
    wait_until("the query's end", async || database.run(running).is_empty()).await;
    assert_answers(&chat).await;
}

/// Under another name, PostgreSQL's driver is treated as any warehouse's is.
#[tokio::test]
async fn a_warehouse_whose_comparisons_are_ours_runs_whole_queries() {
    let server = Postgres::start(rules::TABLES).await;
    let address = server.url().replace("postgresql+psycopg", "adbc+house+postgresql");
    let driver = format!("house={}", driver_file("postgresql"));
    let query = "SELECT city, sum(score) FROM people JOIN teams USING (team) WHERE name LIKE '_da' GROUP BY city";
    let outcome = sql(query, &[&address, "--adbc-driver", &driver]).await;
    assert_eq!(outcome.rows(), "Oslo|9");
    assert!(!outcome.ran_here(), "{outcome:?}");
}

/// SQLite's LIKE ignores letter case.
#[tokio::test]
async fn a_database_with_other_meanings_is_only_asked_for_columns() {
    let file = Sqlite::create(rules::TABLES).await;
    let address = format!("adbc+sqlite+file://{}", file.path());
    check(&address, Runs::Anywhere, &[("SELECT id FROM people WHERE name LIKE 'a%' LIMIT 5", "2")]).await;
    let outcome = sql("SELECT id FROM people WHERE name LIKE 'a%'", &[&address]).await;
    assert!(!outcome.sent()[0].contains("WHERE"), "{outcome:?}");
}

#[tokio::test]
async fn a_missing_driver_says_how_to_install_it() {
    let address = format!("adbc+flightsql+grpc://ada:{PASSWORD}@127.0.0.1:1");
    sql("SELECT 1", &[&address]).await.assert_fails("pip install adbc-driver-flightsql");
}

#[tokio::test]
async fn a_library_of_the_system_is_no_driver() {
    sql("SELECT 1", &["adbc+z://127.0.0.1:1"]).await.assert_fails("The ADBC driver for z is not installed");
}

#[tokio::test]
async fn a_driver_is_found_by_its_manifest() {
    let file = Sqlite::create(rules::TABLES).await;
    let place = Place::new();
    place.write(".config/adbc/drivers/lite.toml", format!("[Driver]\nshared = '{}'\n", driver_file("sqlite")));
    let reply = place.json(&["sql", "SELECT count(*) FROM teams", &format!("adbc+lite+file://{}", file.path())]).await;
    assert_eq!(reply["rows"], serde_json::json!([[3]]), "{reply}");
}

#[tokio::test]
async fn a_missing_sqlite_file_is_not_created() {
    let place = Place::new();
    let address = format!("adbc+sqlite+file://{}", place.path("missing.db").display());
    sql("SELECT 1", &[&address]).await.assert_fails("cannot be opened");
    assert!(!place.path("missing.db").exists());
}

#[tokio::test]
async fn the_environments_password_is_not_used_for_an_address_from_the_page() {
    let database = Postgres::start(NUMBERS).await;
    let place = Place::new().with("CANDELA_PYTHON", python_with_drivers().to_str().unwrap());
    let place = place.with("PGPASSWORD", PASSWORD);
    let server = place.serve(&[]).await;
    for scheme in ["postgres", "adbc+postgresql"] {
        let address = format!("{scheme}://ada@127.0.0.1:{}/shop", database.port());
        assert_eq!(place.run(&["sql", "SELECT count(*) FROM numbers", &address]).await.code, 0);
        let source = serde_json::json!({ "address": address });
        let (status, refusal) = server.try_call("POST api/setup/source-test", source).await;
        assert!(status >= 400 && refusal.to_string().contains("password"), "{refusal}");
    }
}
