//! Functions give the values in `functions/`. Those of PostgreSQL's own are what PostgreSQL 15 gives.
//!
//! A line there is a query or an expression, ` => `, and its rows. For a refusal, `!` and a part of the message follow.
//! `¶` ends a line whose value ends in a space.

use super::{Fixture, rows};
use crate::{Catalog, Data, ErrorKind, Source, session::values::text_output::texts_of};

/// The rows as `a|b;c|d`, with each value as PostgreSQL writes it.
fn postgresql_rows(data: &Data) -> String {
    let mut lines = Vec::new();
    for batch in data.batches.iter() {
        let columns: Vec<_> = batch.columns().iter().map(|column| texts_of(column).unwrap()).collect();
        for row in 0..batch.num_rows() {
            let cells: Vec<&str> = columns.iter().map(|column| column[row].as_deref().unwrap_or("NULL")).collect();
            lines.push(cells.join("|").replace('\n', "\\n"));
        }
    }
    lines.join(";")
}

async fn check(cases: &str) {
    let mut fixture = Fixture::new();
    let tickets = fixture.engine.read_text("tickets", include_str!("functions/tickets.csv"));
    fixture.catalog = Catalog::new(&[Source::new("desk", [tickets])]);
    let mut wrong = Vec::new();
    for line in cases.lines() {
        let (sql, expected) = line.rsplit_once(" =>").unwrap();
        let expected = expected.strip_prefix(' ').unwrap_or(expected).trim_end_matches('¶');
        let is_query = sql.starts_with("SELECT") || sql.starts_with("WITH");
        let got = match fixture.query(&if is_query { sql.into() } else { format!("SELECT {sql}") }).await {
            Ok(answer) => postgresql_rows(&answer.data),
            Err(error) => format!("!{error}"),
        };
        let is_right = match expected.strip_prefix('!') {
            Some(words) => got.starts_with('!') && got.contains(words),
            None => got == expected,
        };
        if !is_right {
            wrong.push(format!("{line}\n    gave {got}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

macro_rules! families {
    ($($family:ident),*) => {$(
        #[tokio::test]
        async fn $family() {
            check(include_str!(concat!("functions/", stringify!($family), ".txt"))).await;
        }
    )*};
}

families!(maths, strings, patterns, formatting, dates, casts, arrays, aggregates, json, other_dialects, messages);
families!(names, operators);

#[tokio::test]
async fn conditions_nest_only_as_deep_as_can_be_planned() {
    let hours = "age * INTERVAL '1 hour'";
    let nested = |depth: usize| {
        let ending = format!(" > INTERVAL '1 day' THEN {hours} END");
        format!("SELECT {}{hours}{} FROM people", "CASE WHEN ".repeat(depth), ending.repeat(depth))
    };
    let fixture = Fixture::new();
    assert_eq!(postgresql_rows(&fixture.query(&nested(8)).await.unwrap().data), "36:00:00;NULL");
    assert_eq!(fixture.query(&nested(22)).await.unwrap_err().kind(), ErrorKind::Limit);
}

#[tokio::test]
async fn an_interval_is_shown_as_its_text() {
    let answer = Fixture::new().query("SELECT INTERVAL '2 days 29:05:38'").await.unwrap();
    assert_eq!(rows(&answer.data), "2 days 29:05:38");
}

#[tokio::test]
async fn a_huge_value_is_refused_before_it_is_built() {
    let fixture = Fixture::new();
    for sql in [
        "SELECT format('%2000000000s', name) FROM people",
        "SELECT format(repeat('%1$s', 20000), repeat(name, 20000)) FROM people",
        "SELECT regexp_replace(repeat(name, 20000), '.+', repeat('\\&', 20000), 1, 0) FROM people",
    ] {
        assert_eq!(fixture.query(sql).await.unwrap_err().kind(), ErrorKind::Limit, "{sql}");
    }
}

#[tokio::test]
async fn json_stays_json_in_a_result() {
    let mut fixture = Fixture::new();
    fixture.add_result("made", "SELECT jsonb_build_object('age', age) AS j FROM people").await;
    let answer = fixture.query("SELECT json_agg(j ORDER BY j) FROM made").await.unwrap();
    assert_eq!(rows(&answer.data), r#"[{"age": 7}, {"age": 36}]"#);
}

#[tokio::test]
async fn an_unknown_function_is_placed_in_the_query() {
    let error = Fixture::new().query("SELECT name,\n  uper(name) FROM people").await.unwrap_err();
    assert_eq!(error.position, Some((2, 3)));
}

#[tokio::test]
async fn a_column_of_instants_is_formatted_in_the_zone_of_the_query() {
    let mut fixture = Fixture::new();
    fixture.engine = fixture.engine.in_time_zone(Some("Asia/Tokyo".parse().unwrap()));
    let sql = "SELECT to_char(to_timestamp(age), 'HH24:MI:SS OF') FROM people";
    assert_eq!(rows(&fixture.query(sql).await.unwrap().data), "09:00:36 +09;09:00:07 +09");
}
