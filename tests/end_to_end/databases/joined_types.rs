//! Types that are more than their text, in a query that also reads a file.

use super::{
    Outcome, Runs, check,
    servers::{MariaDb, Postgres},
    sql,
};
use crate::harness::{Place, assert_has};

const GOODS: &str = "
    CREATE EXTENSION citext; CREATE TYPE size AS ENUM ('small', 'medium', 'large');
    CREATE DOMAIN amount AS numeric(8,2); CREATE DOMAIN cost AS amount; CREATE DOMAIN fee AS cost;
    CREATE DOMAIN code AS char(5); CREATE DOMAIN short_code AS code;
    CREATE TABLE goods (id int, code char(5), alias short_code, price money, fee fee, size size, owner citext,
                        tag uuid, host inet, wait interval, slots int[]);
    INSERT INTO goods VALUES
        (1, 'AB', 'AB', 9.5, 9.25, 'small', 'Ada', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '10.0.0.9', '9 hours',
         '{1,2}'),
        (2, 'CDE', 'CDE', 1200.25, 10.5, 'large', 'ADA', NULL, '10.0.0.10', '10 days 02:00', '{10}'),
        (3, 'F', NULL, -3, 100, 'medium', 'Bo', NULL, NULL, '-1 mon', NULL);";
const LABELS: &str = "n,short\n1,AB\n2,CDE\n3,F\n";

async fn with_labels(query: &str, url: &str) -> Outcome {
    let place = Place::new();
    place.write("labels.csv", LABELS);
    sql(query, &[url, place.path("labels.csv").to_str().unwrap()]).await
}

/// Each query gives its rows with `labels` as a file, and as a table of the database.
async fn check_both_ways(url: &str, cases: &[(&str, &str)]) {
    for (query, expected) in cases {
        assert_eq!(with_labels(query, url).await.rows(), *expected, "{query}");
        check(url, Runs::Anywhere, &[(&query.replace("labels", "stored"), expected)]).await;
    }
}

const STORED: &str =
    "CREATE TABLE stored (n int, short varchar(9)); INSERT INTO stored VALUES (1, 'AB'), (2, 'CDE'), (3, 'F');";

async fn postgres() -> Postgres {
    Postgres::start(&format!("{GOODS} {STORED}")).await
}

#[tokio::test]
async fn padding_means_nothing() {
    let cases = [
        ("SELECT count(*), sum(length(code)) FROM goods JOIN labels ON code = short", "3|6"),
        ("SELECT id, alias || '.' FROM goods JOIN labels ON alias = short ORDER BY 1", "1|AB.;2|CDE."),
        ("SELECT id FROM goods JOIN labels ON n = id WHERE code = 'AB' OR code = 'F  ' ORDER BY 1", "1;3"),
        ("SELECT code, count(*) FROM goods JOIN labels ON n = id GROUP BY code HAVING code = 'AB'", "AB|1"),
    ];
    check_both_ways(&postgres().await.url(), &cases).await;
}

#[tokio::test]
async fn money_and_nested_domains_are_numbers() {
    let cases = [
        (
            "SELECT sum(price), max(price), sum(fee), max(fee) FROM goods JOIN labels ON n = id",
            "1206.75|1200.25|119.75|100.00",
        ),
        ("SELECT id FROM goods JOIN labels ON n = id WHERE price > 5 AND fee < 50 ORDER BY price DESC", "2;1"),
    ];
    check_both_ways(&postgres().await.url(), &cases).await;
}

#[tokio::test]
async fn a_filter_compares_in_the_columns_own_type() {
    let server = postgres().await;
    for (filter, expected) in [
        ("size > 'small'", "2;3"),
        ("size BETWEEN 'small' AND 'medium'", "1;3"),
        ("owner = 'ada'", "1;2"),
        ("owner LIKE 'ad%'", "1;2"),
        ("owner IN ('bo', 'x', 'y', 'z', 'zz')", "3"),
        ("tag = 'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11'", "1"),
        ("host > '10.0.0.9'", "2"),
        ("slots = '{1, 2}'", "1"),
        ("wait > INTERVAL '2 days'", "2"),
    ] {
        let query = format!("SELECT id FROM goods JOIN labels ON n = id WHERE {filter} ORDER BY 1");
        check_both_ways(&server.url(), &[(&query, expected)]).await;
    }
}

#[tokio::test]
async fn an_enum_keeps_its_declared_order() {
    let cases = [
        ("SELECT id FROM goods JOIN labels ON n = id ORDER BY size", "1;3;2"),
        ("SELECT id FROM goods JOIN labels ON n = id ORDER BY size::text", "2;3;1"),
        (
            "SELECT size AS s, count(*) FROM goods JOIN labels ON n = id GROUP BY 1 ORDER BY s DESC",
            "large|1;medium|1;small|1",
        ),
        (
            "SELECT min(size), max(size), string_agg(short, '' ORDER BY size) FROM goods JOIN labels ON n = id",
            "small|large|ABFCDE",
        ),
        (
            "WITH g AS (SELECT id, size AS s FROM goods)
             SELECT rank() OVER (ORDER BY s) FROM g JOIN labels ON n = id ORDER BY id",
            "1;3;2",
        ),
        ("SELECT id FROM goods JOIN labels ON n = id WHERE size > 'medium' OR short = 'AB' ORDER BY 1", "1;2"),
    ];
    check_both_ways(&postgres().await.url(), &cases).await;
}

#[tokio::test]
async fn a_function_that_would_order_an_enum_as_text_is_refused() {
    let server = postgres().await;
    for call in ["greatest(size, 'medium')", "max(size) OVER ()", "percentile_disc(0.1) WITHIN GROUP (ORDER BY size)"] {
        let query = format!("SELECT {call} FROM goods JOIN labels ON n = id");
        with_labels(&query, &server.url()).await.assert_fails("knows an enum's order only");
    }
}

#[tokio::test]
async fn intervals_sort_by_their_length() {
    let cases = [("SELECT id FROM goods JOIN labels ON n = id ORDER BY wait", "3;1;2")];
    check_both_ways(&postgres().await.url(), &cases).await;
}

#[tokio::test]
async fn an_answer_says_where_a_type_was_taken_for_text() {
    let server = postgres().await;
    let joined = with_labels("SELECT count(DISTINCT owner) FROM goods JOIN labels ON n = id", &server.url()).await;
    assert_has(joined.notes().join("\n"), "Column \"owner\": this query ran outside its database");
    assert_eq!(sql("SELECT count(DISTINCT owner) FROM goods", &[&server.url()]).await.notes(), [""; 0]);
}

#[tokio::test]
async fn money_compares_with_its_own_spelling() {
    check(&postgres().await.url(), Runs::There, &[("SELECT id FROM goods WHERE price > '$1,000.00'", "2")]).await;
}

#[tokio::test]
async fn an_error_says_that_an_array_is_text_here() {
    let server = postgres().await;
    let joined = with_labels("SELECT id FROM goods JOIN labels ON n = slots[1]", &server.url()).await;
    joined.assert_fails("where \"slots\" is text");
}

#[tokio::test]
async fn mariadbs_numbers_and_padded_text_join() {
    let server = MariaDb::start(&format!(
        "CREATE TABLE goods (id bigint unsigned, code char(5), padded int(6) zerofill, flags bit(8), made year,
                             price decimal(8,2) unsigned);
         INSERT INTO goods VALUES (1, 'AB ', 1, b'1001', 1999, 9.5), (2, 'CDE', 2, b'1010', 2024, 10),
                                  (18446744073709551615, 'F', 3, b'0', NULL, 100); {STORED}"
    ))
    .await;
    let cases = [
        ("SELECT sum(flags), max(made), sum(price) FROM goods JOIN labels ON n = id", "19|2024|19.50"),
        ("SELECT max(id), sum(padded) FROM goods JOIN labels ON code = short AND padded = n", "18446744073709551615|6"),
        ("SELECT n FROM goods JOIN labels ON n = id WHERE flags > 9 AND made > 24 AND id > -1", "2"),
    ];
    check_both_ways(&server.url(), &cases).await;
}
