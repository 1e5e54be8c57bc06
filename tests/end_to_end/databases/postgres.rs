//! Queries and values in PostgreSQL, and what a query may read there.

use super::{Runs, check, check_values, rules, servers::Postgres, sql};

/// A column's type, a value for it, and how that is shown.
pub(super) const VALUES: &[(&str, &str, &str)] = &[
    ("boolean", "true", "true"),
    ("smallint", "-32768", "-32768"),
    ("bigint", "9223372036854775807", "9223372036854775807"),
    ("numeric(38,9)", "12345678901234567890123456789.123456789", "12345678901234567890123456789.123456789"),
    (
        "numeric(50,2)",
        "123456789012345678901234567890123456789012345.67",
        "123456789012345678901234567890123456789012345.67",
    ),
    ("price", "19.90", "19.90"),
    ("real", "1.1", "1.1"),
    ("double precision", "0.30000000000000004", "0.30000000000000004"),
    ("text", "'02134 日本'", "02134 日本"),
    ("date", "'9999-12-31'", "9999-12-31"),
    ("time", "'23:59:59.999999'", "23:59:59.999999"),
    ("timestamp", "'2500-01-02 03:04:05.678901'", "2500-01-02T03:04:05.678901"),
    ("timestamptz", "'2024-07-01 12:00:00+05:30'", "2024-07-01T06:30:00Z"),
    ("timetz", "'12:00:00+02'", "12:00:00+02"),
    ("interval", "'1 year 2 days 03:00'", "1 year 2 days 03:00:00"),
    ("uuid", "'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"),
    ("jsonb", r#"'{"n": 12345678901234567890}'"#, r#"{"n": 12345678901234567890}"#),
    ("text[]", "ARRAY['a b', NULL]", r#"{"a b",NULL}"#),
    ("mood", "'glad'", "glad"),
    ("bytea", r"'\x00ff'", r"\x00ff"),
    ("inet", "'10.0.0.1'", "10.0.0.1"),
    ("int4range", "'[1,5]'", "[1,6)"),
];

#[tokio::test]
async fn the_query_rules_hold() {
    let server = Postgres::start(rules::TABLES).await;
    rules::hold_in(&server.url()).await;
    check(
        &server.url(),
        Runs::There,
        &[
            ("SELECT median(score), mode() WITHIN GROUP (ORDER BY team) FROM people", "3.0|red"),
            ("SELECT DISTINCT ON (team) id FROM people WHERE team ~ '^[a-z]' ORDER BY team, score DESC", "4;1"),
            (
                "SELECT string_agg(name, '+' ORDER BY id DESC), (array_agg(id ORDER BY id))[2] \
                 FROM people WHERE id < 3",
                "ada+Ada|2",
            ),
            (
                "SELECT team, sum(pay) FROM people WHERE id < 3 GROUP BY ROLLUP (team) ORDER BY 1",
                "red|30.75;null|30.75",
            ),
            (
                "SELECT (seen - TIMESTAMP '2024-03-01') / 2, born + INTERVAL '1' MONTH FROM people WHERE id = 2",
                "06:15:00|1985-07-15T00:00:00",
            ),
            ("SELECT sum(n) FROM people, generate_series(1, score) n WHERE id = ANY (ARRAY[2, 5])", "13"),
            ("SELECT to_jsonb(name) #>> '{}', jsonb_build_object('a', id) ->> 'a' FROM people WHERE id = 1", "Ada|1"),
            ("SELECT label FROM people JOIN (VALUES (1, 'one')) v(id, label) USING (id)", "one"),
            (
                "WITH RECURSIVE n(i) AS (SELECT min(id) FROM people UNION ALL SELECT i + 1 FROM n WHERE i < 4) \
                 SELECT sum(i) FROM n",
                "10",
            ),
        ],
    )
    .await;
}

#[tokio::test]
async fn values_arrive_intact() {
    let server = Postgres::start(
        "CREATE TYPE mood AS ENUM ('sad', 'glad'); CREATE DOMAIN price AS numeric(6,2);
         ALTER DATABASE shop SET TimeZone = 'Asia/Tokyo'; ALTER DATABASE shop SET bytea_output = 'escape';
         CREATE TABLE odd AS SELECT 'infinity'::date AS day, 'NaN'::numeric AS amount, 1e-30::numeric AS tiny;
         CREATE TABLE moods AS SELECT unnest(enum_range(NULL::mood)) AS mood;",
    )
    .await;
    check_values(&server.url(), VALUES, async |setup| drop(server.run(setup))).await;
    check(&server.url(), Runs::There, &[("SELECT * FROM odd", "infinity|NaN|0.000000000000000000000000000001")]).await;
    sql("SELECT day FROM odd QUALIFY row_number() OVER () = 1", &[&server.url()]).await.assert_fails("Column \"day\"");
    let query = "SELECT * EXCLUDE (n) FROM moods, (SELECT 1 AS n) one WHERE mood IN ('glad', 'no mood')";
    let filtered = sql(query, &[&server.url()]).await;
    assert_eq!(filtered.rows(), "glad");
    assert!(filtered.sent()[0].contains("'no mood'"), "{:?}", filtered.sent());
}

#[tokio::test]
async fn a_query_reads_registered_tables_and_nothing_else() {
    let server = Postgres::start(
        "CREATE TABLE one AS SELECT 1 AS n; CREATE TABLE visits (n int);
         CREATE FUNCTION visit() RETURNS int LANGUAGE sql AS 'INSERT INTO visits VALUES (1) RETURNING n';
         CREATE VIEW writing AS SELECT visit();",
    )
    .await;
    sql("SELECT * FROM writing", &[&server.url()]).await.assert_fails("read-only");
    assert_eq!(server.run("SELECT count(*) FROM visits"), "0");
    for query in [
        "SELECT pg_read_file('PG_VERSION') FROM one",
        "SELECT pg_catalog.pg_read_file('PG_VERSION') FROM one",
        "SELECT f.pg_read_file FROM one, unnest(ARRAY['PG_VERSION']) f",
        "SELECT ('PG_VERSION'::text).pg_read_file FROM one",
        "SELECT n FROM one ORDER BY set_config('transaction_read_only', 'off', false)",
        "SELECT query_to_xml('SELECT * FROM pg_authid', true, true, '') FROM one",
        "SELECT 'pg_authid'::regclass FROM one",
        "SELECT (SELECT max(rolname) FROM pg_authid) FROM one",
        "SELECT visit() FROM one",
    ] {
        let outcome = sql(query, &[&server.url()]).await;
        assert!(outcome.failed() && outcome.sent().is_empty(), "{query}: {outcome:?}");
    }
}
