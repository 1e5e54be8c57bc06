//! Which stored columns a query reads, and which of them show in its output.

use super::Fixture;
use crate::{Catalog, Note, Table, sql::ColumnRef};
use std::sync::Arc;

fn fixture() -> Fixture {
    let mut fixture = Fixture::new();
    let users = fixture.engine.read_text("users", "id,name,secret\n1,Ada,s1\n2,Bo,s2\n");
    let cards = fixture.engine.read_text("cards", "pin,id,name\np1,1,Gold\n");
    fixture.catalog = Catalog::of([Arc::new(users), Arc::new(cards)]);
    fixture
}

/// The columns as `c.pin u.name`, by the first letters of their tables.
fn listed(columns: &[ColumnRef]) -> String {
    let mut names: Vec<String> = columns.iter().map(|read| format!("{:.1}.{}", read.table.name, read.column)).collect();
    names.sort();
    names.join(" ")
}

async fn origins(fixture: &Fixture, sql: &str) -> Vec<String> {
    let answer = fixture.query(sql).await.unwrap_or_else(|error| panic!("{sql}: {error}"));
    answer.origins.iter().map(|columns| listed(columns)).collect()
}

async fn assert_origins(cases: &[(&str, &str)]) {
    let fixture = fixture();
    let mut wrong = Vec::new();
    for (sql, expected) in cases {
        let found = origins(&fixture, sql).await.join("|");
        if found != *expected {
            wrong.push(format!("{sql}: {found}"));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[tokio::test]
async fn values_are_followed_through_lateral_subqueries_and_functions() {
    assert_origins(&[
        ("SELECT name, x FROM users, LATERAL (SELECT secret AS x) l", "u.name|u.secret"),
        ("SELECT name, x FROM users, LATERAL (VALUES (secret), ('a')) l(x)", "u.name|u.secret"),
        ("SELECT l.* FROM users u, LATERAL (SELECT pin FROM cards WHERE id = u.id LIMIT 1) l", "c.pin"),
        ("SELECT name, part FROM users, unnest(string_to_array(secret, '1')) part", "u.name|u.secret"),
        ("SELECT p.* FROM users, LATERAL string_to_table(secret, '1') WITH ORDINALITY p", "u.secret|"),
        ("SELECT ARRAY(SELECT pin FROM cards WHERE id = u.id) FROM users u", "c.pin"),
        ("SELECT (SELECT secret FROM cards LIMIT 1) FROM users", "u.secret"),
    ])
    .await;
}

#[tokio::test]
async fn values_are_followed_through_pivots() {
    assert_origins(&[
        ("SELECT * FROM users PIVOT (max(secret) FOR name IN ('Ada', 'Bo'))", "u.id|u.secret|u.secret"),
        ("SELECT * FROM users PIVOT (max(name) FOR id IN (1))", "u.secret|u.name"),
        ("SELECT * FROM users UNPIVOT (v FOR k IN (name, secret))", "u.id||u.name u.secret"),
    ])
    .await;
}

#[tokio::test]
async fn a_merged_column_comes_from_the_sides_that_can_fill_it() {
    assert_origins(&[
        ("SELECT name FROM users JOIN cards USING (name)", "u.name"),
        ("SELECT name FROM users RIGHT JOIN cards USING (name)", "c.name"),
        ("SELECT name FROM users FULL JOIN cards USING (name)", "c.name u.name"),
    ])
    .await;
}

#[tokio::test]
async fn an_alias_used_twice_shows_the_column_that_was_traced() {
    let fixture = fixture();
    let sql = "SELECT (WITH c AS (SELECT t.name) SELECT (SELECT name FROM c) FROM users t LIMIT 1) FROM cards t";
    assert_eq!(origins(&fixture, sql).await, ["c.name"]);
    assert_eq!(super::rows(&fixture.query(sql).await.unwrap().data), "Gold");
}

#[tokio::test]
async fn values_are_followed_to_the_output() {
    assert_origins(&[
        ("SELECT * FROM users", "u.id|u.name|u.secret"),
        ("SELECT SECRET AS name, name AS secret FROM users", "u.secret|u.name"),
        ("SELECT left(secret, 1) || name, 1 FROM users", "u.name u.secret|"),
        ("SELECT u.name, c.name FROM users u JOIN cards c ON u.id = c.id", "u.name|c.name"),
        ("SELECT c.* FROM users u, cards c", "c.pin|c.id|c.name"),
        ("SELECT max(secret), string_agg(name, ',') FROM users", "u.secret|u.name"),
        ("SELECT lag(secret) OVER (PARTITION BY name ORDER BY id) FROM users", "u.secret"),
        ("SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY id) FROM users", "u.id"),
        ("WITH t(a, b) AS (SELECT secret, name FROM users) SELECT b, a FROM t", "u.name|u.secret"),
        ("WITH users AS (SELECT secret AS name FROM users) SELECT name FROM users", "u.secret"),
        ("SELECT z FROM (SELECT * FROM users) t(x, y, z)", "u.secret"),
        ("SELECT (SELECT max(pin) FROM cards WHERE id = u.id) FROM users u", "c.pin"),
        ("SELECT name, id FROM users UNION SELECT pin, id FROM cards", "c.pin u.name|c.id u.id"),
        ("SELECT name FROM users EXCEPT SELECT pin FROM cards", "u.name"),
        ("SELECT unnest(array_agg(secret)) FROM users", "u.secret"),
        ("SELECT * EXCLUDE (name) FROM users", "u.id|u.secret"),
    ])
    .await;
}

#[tokio::test]
async fn counts_and_tests_show_no_values() {
    assert_origins(&[
        ("SELECT count(*), count(DISTINCT secret) FROM users", "|"),
        ("SELECT secret IS NULL, secret LIKE 's%', count(secret) OVER () FROM users", "||"),
        ("SELECT CASE WHEN secret = 's1' THEN name END FROM users", "u.name"),
        ("SELECT name FROM users WHERE secret > 'a' ORDER BY secret", "u.name"),
        ("SELECT row_number() OVER (ORDER BY secret) FROM users", ""),
    ])
    .await;
}

/// Each cell of the tables is unlike the others, so the rows tell where a value came from.
#[tokio::test]
async fn no_value_shows_without_its_origin() {
    let fixture = fixture();
    for sql in [
        "SELECT * FROM users JOIN cards USING (id)",
        "SELECT * FROM cards NATURAL FULL JOIN users",
        "SELECT a, b, c, d FROM (SELECT * FROM cards FULL JOIN users USING (id, name)) t(a, b, c, d)",
        "SELECT * FROM (SELECT * FROM users, cards) t, generate_series(1, 2)",
        "SELECT * REPLACE (secret AS name) FROM users",
        "SELECT b FROM (SELECT * EXCLUDE (name) FROM users) t(a, b)",
        "SELECT name AS a, secret AS b FROM users UNION ALL BY NAME SELECT pin AS b, name AS a FROM cards",
        "SELECT struct(secret, name) FROM users",
        "SELECT s['k'] FROM (SELECT named_struct('k', secret) AS s FROM users) t",
        "SELECT unnest(named_struct('a', secret, 'b', name)), id FROM users",
        "SELECT t.x FROM users u, LATERAL (SELECT pin AS x FROM cards c WHERE c.id = u.id) t",
        "WITH RECURSIVE r(n, a, b) AS (SELECT 1, name, secret FROM users
         UNION ALL SELECT n + 1, b, a FROM r WHERE n < 2) SELECT a FROM r",
    ] {
        let answer = fixture.query(sql).await.unwrap_or_else(|error| panic!("{sql}: {error}"));
        let mut shown = 0;
        for row in answer.data.texts().unwrap() {
            for (cell, columns) in row.iter().zip(&answer.origins) {
                for (value, origin) in [("s1", "u.secret"), ("Ada", "u.name"), ("p1", "c.pin"), ("Gold", "c.name")] {
                    if cell.as_ref().is_some_and(|cell| cell.contains(value)) {
                        assert!(listed(columns).contains(origin), "{sql}: {value} from {}", listed(columns));
                        shown += 1;
                    }
                }
            }
        }
        assert!(shown > 0, "{sql}");
    }
}

#[tokio::test]
async fn an_origin_may_be_a_result() {
    let mut fixture = fixture();
    fixture.add_result("recent", "SELECT secret AS code FROM users").await;
    assert_eq!(origins(&fixture, "SELECT upper(code) FROM recent").await, ["r.code"]);
}

#[tokio::test]
async fn the_columns_read_are_those_named_or_returned() {
    let fixture = fixture();
    for (sql, expected) in [
        ("SELECT count(*) FROM users", ""),
        ("SELECT count(name) FROM users WHERE id > 1", "u.id u.name"),
        ("WITH t AS (SELECT * FROM users) SELECT name AS n FROM t ORDER BY n, id", "u.id u.name"),
        ("SELECT pin FROM users JOIN cards USING (id)", "c.id c.pin u.id"),
        ("SELECT 1 FROM users GROUP BY name HAVING max(id) IN (SELECT id FROM cards)", "c.id u.id u.name"),
    ] {
        assert_eq!(listed(&fixture.query(sql).await.unwrap().columns_read), expected, "{sql}");
    }
}

#[tokio::test]
async fn a_note_is_relevant_if_its_column_is_read() {
    let mut fixture = fixture();
    let notes = vec![Note::new("Whole."), Note::on("mass", "short."), Note::on("body_mass", "long.")];
    let table = Table { notes, ..fixture.engine.read_text("t", "mass,body_mass\n1,2\n") };
    fixture.catalog = Catalog::of([Arc::new(table)]);
    let answer = fixture.query("SELECT avg(body_mass) AS mass FROM t").await.unwrap();
    assert_eq!(answer.relevant_notes(), ["Whole.", "Column \"body_mass\": long."]);
}
