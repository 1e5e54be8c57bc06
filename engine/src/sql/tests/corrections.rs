//! What DataFusion alone would get wrong in silence. Unless a test says otherwise, the rows are PostgreSQL 15's.

use super::rows;
use crate::{Catalog, Engine, Source};

const TICKETS: &str = "\
id,team,opened,closed
1,a,2024-01-02 08:00:00,2024-01-02 11:30:00
2,a,2024-01-05 09:00:00,2024-01-10 12:15:00
3,b,2024-02-01 10:00:00,2024-02-05 10:45:00
4,b,2024-03-20 07:00:00,
5,a,2024-03-22 09:00:00,2024-03-23 10:05:00
";

/// A query's rows or its error's message, and its warnings.
async fn ask(sql: &str) -> (Result<String, String>, Vec<String>) {
    let (engine, _folder) = Engine::scratch();
    let catalog = Catalog::new(&[Source::new("desk", [engine.read_text("tickets", TICKETS)])]);
    match engine.query(&catalog, sql).await {
        Ok(answer) => {
            let warnings = engine.review(&answer).await.warnings;
            (Ok(rows(&answer.data)), warnings.into_iter().map(|warning| warning.text).collect())
        }
        Err(error) => (Err(error.message), Vec::new()),
    }
}

async fn assert_rows(cases: &[(&str, &str)]) {
    let mut wrong = Vec::new();
    for (sql, expected) in cases {
        let (outcome, _) = ask(sql).await;
        if outcome.as_deref() != Ok(*expected) {
            wrong.push(format!("{sql}: {outcome:?}"));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

async fn assert_refused(cases: &[(&str, &str)]) {
    let mut wrong = Vec::new();
    for (sql, advice) in cases {
        let (outcome, _) = ask(sql).await;
        if !outcome.as_ref().is_err_and(|message| message.contains(advice)) {
            wrong.push(format!("{sql}: {outcome:?}"));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[tokio::test]
async fn intervals_compare_by_their_length() {
    assert_rows(&[
        ("SELECT id FROM tickets WHERE closed - opened > INTERVAL '3 days' ORDER BY 1", "2;3"),
        ("SELECT id FROM tickets WHERE closed - opened < INTERVAL '48 hours' ORDER BY 1", "1;5"),
        (
            "SELECT id FROM tickets WHERE opened - closed BETWEEN INTERVAL '-5 days' AND INTERVAL '-1 day' ORDER
             BY 1",
            "3;5",
        ),
        ("SELECT count(*) FROM tickets WHERE now() - opened > INTERVAL '30 days'", "5"),
        ("SELECT INTERVAL '1 day' = INTERVAL '24 hours', INTERVAL '1 month' < INTERVAL '31 days'", "true|true"),
        ("SELECT id FROM tickets WHERE age(closed, opened) IN (INTERVAL '25 hours 5 minutes', INTERVAL '1 year')", "5"),
        ("SELECT team FROM tickets GROUP BY 1 HAVING avg(closed - opened) > INTERVAL '3 days'", "b"),
        (
            "SELECT closed - opened > INTERVAL '3 days', count(*) FROM tickets GROUP BY 1 ORDER BY 1",
            "false|2;true|2;null|1",
        ),
        ("SELECT count(*) FILTER (WHERE closed - opened > INTERVAL '1 day') FROM tickets", "3"),
        ("SELECT count(*) FROM tickets a JOIN tickets b ON b.opened - a.closed > INTERVAL '1 month'", "6"),
        (
            "SELECT a.id FROM tickets a WHERE EXISTS (SELECT 1 FROM tickets b WHERE b.team = a.team AND b.opened
             - a.opened > INTERVAL '60 days') ORDER BY 1",
            "1;2",
        ),
    ])
    .await;
}

#[tokio::test]
async fn intervals_sort_by_their_length() {
    assert_rows(&[
        ("SELECT id FROM tickets ORDER BY coalesce(age(closed, opened), INTERVAL '100 hours')", "1;5;3;4;2"),
        (
            "SELECT id, rank() OVER (ORDER BY coalesce(age(closed, opened), INTERVAL '100 hours')) FROM tickets
             ORDER BY 1",
            "1|1;2|5;3|3;4|4;5|2",
        ),
        (
            "SELECT string_agg(id::text, '' ORDER BY coalesce(closed - opened, INTERVAL '100 hours')) FROM tickets",
            "15342",
        ),
        ("SELECT sum(id) OVER (ORDER BY age(closed, opened)) FROM tickets ORDER BY 1", "1;6;9;11;15"),
    ])
    .await;
}

#[tokio::test]
async fn extract_takes_one_field_of_an_elapsed_time() {
    assert_rows(&[
        (
            "SELECT extract(day FROM closed - opened), extract(hour FROM closed - opened), date_part('minute',
             opened - closed) FROM tickets ORDER BY id",
            "0|3|-30;5|3|-15;4|0|-45;null|null|null;1|1|-5",
        ),
        ("SELECT extract(day FROM closed - opened + INTERVAL '1 day') FROM tickets WHERE id = 2", "6"),
        ("SELECT extract(epoch FROM closed - opened)::bigint FROM tickets WHERE id = 2", "443700"),
        ("SELECT extract(epoch FROM INTERVAL '14 months 1 day 2 seconds')::bigint", "36828002"),
    ])
    .await;
}

#[tokio::test]
async fn the_order_of_a_subquery_is_kept() {
    assert_rows(&[
        ("WITH k AS (SELECT team, sum(id) AS n FROM tickets GROUP BY 1 ORDER BY n) SELECT team FROM k LIMIT 1", "b"),
        ("SELECT (array_agg(id))[1] FROM (SELECT * FROM tickets ORDER BY opened DESC) t", "5"),
        ("SELECT string_agg(id::text, '') FROM (SELECT * FROM tickets ORDER BY opened DESC) t", "54321"),
        (
            "SELECT team, array_to_string(array_agg(id), '') FROM (SELECT * FROM tickets ORDER BY opened DESC) t
             WHERE id > 1 GROUP BY 1 ORDER BY 1",
            "a|52;b|43",
        ),
        (
            "WITH k AS (SELECT id, count(*) FROM tickets GROUP BY 1 ORDER BY id DESC) SELECT (SELECT id FROM k
             LIMIT 1), (SELECT count(*) FROM k)",
            "5|5",
        ),
    ])
    .await;
}

#[tokio::test]
async fn set_operations_with_all_count_copies() {
    assert_rows(&[
        ("SELECT team FROM tickets EXCEPT ALL SELECT team FROM tickets WHERE id = 1 ORDER BY 1", "a;a;b;b"),
        ("SELECT team FROM tickets INTERSECT ALL SELECT team FROM tickets WHERE id < 4 ORDER BY 1", "a;a;b"),
        ("SELECT team FROM tickets EXCEPT ALL SELECT 'a' EXCEPT ALL SELECT 'b' ORDER BY 1", "a;a;b"),
        (
            "SELECT nullif(team, 'a'), 1 FROM tickets EXCEPT ALL SELECT NULL, 1.0::int ORDER BY 1",
            "b|1;b|1;null|1;null|1",
        ),
        ("SELECT count(*) FROM (SELECT team FROM tickets EXCEPT ALL SELECT 'a') t", "4"),
        ("SELECT DISTINCT team FROM tickets EXCEPT ALL SELECT 'a'", "b"),
        ("SELECT team FROM tickets EXCEPT SELECT 'a'", "b"),
    ])
    .await;
}

#[tokio::test]
async fn a_series_in_a_select_list_gives_rows() {
    assert_rows(&[
        ("SELECT generate_series(1, 3) * 2", "2;4;6"),
        ("SELECT id, generate_series(1, id) AS n FROM tickets WHERE id < 3 ORDER BY 1, 2", "1|1;2|1;2|2"),
        (
            "SELECT generate_series(DATE '2024-01-01', DATE '2024-02-01', INTERVAL '1 month')::date",
            "2024-01-01;2024-02-01",
        ),
        ("SELECT count(*) FROM tickets WHERE id IN (SELECT generate_series(2, 4))", "3"),
        ("SELECT sum(generate_series) FROM (SELECT generate_series(1, 4)) t", "10"),
    ])
    .await;
}

#[tokio::test]
async fn a_cast_cuts_text_to_its_length() {
    assert_rows(&[
        (
            "SELECT 'abcdef'::char(3), CAST('äbcdef' AS varchar(2)), 'ab'::char(5) || '.', NULL::varchar(2)",
            "abc|äb|ab.|null",
        ),
        ("SELECT opened::varchar(7), count(*) FROM tickets GROUP BY 1 ORDER BY 1", "2024-01|2;2024-02|1;2024-03|2"),
    ])
    .await;
}

#[tokio::test]
async fn a_range_over_dates_takes_an_interval() {
    assert_rows(&[
        (
            "SELECT count(*) OVER (ORDER BY opened RANGE INTERVAL '7 days' PRECEDING) FROM tickets ORDER BY id",
            "1;2;1;1;2",
        ),
        ("SELECT count(*) OVER (ORDER BY id RANGE 1 PRECEDING) FROM tickets ORDER BY id", "1;2;2;2;2"),
    ])
    .await;
}

#[tokio::test]
async fn dates_compare_with_dates() {
    assert_rows(&[(
        "SELECT count(*) FROM tickets WHERE opened::date + 2 > '2024-02-01' AND closed::date - opened::date > 1",
        "1",
    )])
    .await;
}

#[tokio::test]
async fn percentiles_have_all_their_digits() {
    assert_rows(&[
        (
            "SELECT round(percentile_cont(0.95) WITHIN GROUP (ORDER BY id * 100000000))::bigint FROM tickets",
            "480000000",
        ),
        (
            "SELECT team, round(percentile_cont(0.1234567) WITHIN GROUP (ORDER BY id * 100000000 DESC))::bigint
             FROM tickets GROUP BY 1 ORDER BY 1",
            "a|425925980;b|387654330",
        ),
        (
            "SELECT percentile_cont(0.1) WITHIN GROUP (ORDER BY id) FILTER (WHERE id > 9), percentile_cont(0.9)
             WITHIN GROUP (ORDER BY id::numeric(3, 0)) FROM tickets",
            "null|4.6",
        ),
    ])
    .await;
}

#[tokio::test]
async fn a_whole_double_is_written_without_a_fraction() {
    assert_rows(&[
        ("SELECT floor(extract(year FROM opened) / 10) * 10 || 's' FROM tickets WHERE id = 1", "2020s"),
        (
            "SELECT concat(id * 0.5::float8, 'x'), (id::float8)::text FROM tickets WHERE id < 3 ORDER BY id",
            "0.5x|1;1x|2",
        ),
        ("SELECT round(avg(id), 1) || '%', round(avg(id), 0) || '%' FROM tickets", "3.0%|3%"),
    ])
    .await;
}

#[tokio::test]
async fn sums_and_products_that_fit_are_exact() {
    assert_rows(&[
        (
            "SELECT team, sum(id * id), count(*), sum(DISTINCT id % 2) FROM tickets GROUP BY ROLLUP(team) ORDER BY 1",
            "a|30|3|1;b|25|2|1;null|55|5|1",
        ),
        (
            "SELECT sum(n) FROM (VALUES (9000000000000000000), (9000000000000000000), (-9000000000000000000)) t(n)",
            "9000000000000000000",
        ),
        ("SELECT team FROM tickets GROUP BY 1 HAVING sum(id * 2) > 14", "a"),
        (
            "SELECT (SELECT sum(b.id * 2) FROM tickets b WHERE b.id = a.id + 3) FROM tickets a ORDER BY a.id",
            "8;10;null;null;null",
        ),
    ])
    .await;
}

#[tokio::test]
async fn the_sum_of_a_stored_column_does_not_wrap() {
    let (engine, _folder) = Engine::scratch();
    let huge = engine.read_text("huge", "n\n9000000000000000001\n9000000000000000002\n");
    let catalog = Catalog::new(&[Source::new("desk", [huge])]);
    let error = engine.query(&catalog, "SELECT sum(n) FROM huge").await.unwrap_err();
    assert!(error.message.contains("Cast its terms to numeric"), "{error}");
    let answer = engine.query(&catalog, "SELECT sum(n::numeric) FROM huge").await.unwrap();
    assert_eq!(rows(&answer.data), "18000000000000000003");
}

#[tokio::test]
async fn doubles_are_rounded_by_their_decimal_digits() {
    assert_rows(&[(
        "SELECT floor(x * 100), ceil((x - 0.05) * 100), trunc(x, 2), round(x - 0.145, 2) FROM (SELECT 1.15 AS x) t",
        "115.0|110.0|1.15|1.01",
    )])
    .await;
}

#[tokio::test]
async fn arithmetic_on_literals_is_exact() {
    assert_rows(&[(
        "SELECT 0.1 + 0.2 = 0.3, id * 0.1 = 0.3, 1.1 * id || '' FROM tickets WHERE id = 3",
        "true|true|3.3",
    )])
    .await;
}

#[tokio::test]
async fn nanoseconds_compare_with_far_dates() {
    assert_rows(&[(
        "SELECT count(*) FROM (SELECT opened::timestamp(9) AS at FROM tickets) t
         WHERE at < '9999-12-31' AND at BETWEEN DATE '1000-01-01' AND '2030-01-01'",
        "5",
    )])
    .await;
}

#[tokio::test]
async fn a_moving_sum_forgets_a_huge_value() {
    assert_rows(&[(
        "SELECT sum(x) OVER (ORDER BY n ROWS 1 PRECEDING) FROM (VALUES (1, 1e30), (2, 1), (3, 2)) t(n, x) ORDER BY n",
        "1e30;1e30;3.0",
    )])
    .await;
}

#[tokio::test]
async fn a_number_that_is_cast_to_a_timestamp_counts_seconds() {
    assert_rows(&[("SELECT 86400::timestamp", "1970-01-02T00:00:00")]).await;
}

#[tokio::test]
async fn a_sample_of_every_row_is_the_table() {
    assert_rows(&[("SELECT count(*) FROM tickets TABLESAMPLE BERNOULLI (100)", "5")]).await;
}

/// PostgreSQL refuses these.
#[tokio::test]
async fn a_series_that_is_read_as_a_list_stays_one() {
    assert_rows(&[
        ("SELECT unnest(generate_series(1, 2))", "1;2"),
        ("SELECT array_length(generate_series(1, 3)), generate_series(1, 3)[2]", "3|2"),
    ])
    .await;
}

/// PostgreSQL compares a real as a double, and finds it unequal.
#[tokio::test]
async fn a_real_equals_the_number_that_it_is_shown_as() {
    assert_rows(&[(
        "SELECT r = 0.1, r > 0.1, r IN (0.1, 0.7), r = 0.100000002 FROM (SELECT 0.1::real AS r) t",
        "true|false|true|false",
    )])
    .await;
}

#[tokio::test]
async fn ignored_clauses_are_refused() {
    assert_refused(&[
        ("SELECT team FROM tickets GROUP BY team WITH ROLLUP", "ROLLUP("),
        ("SELECT team FROM tickets GROUP BY team WITH CUBE", "CUBE("),
        ("SELECT * FROM tickets TABLESAMPLE SYSTEM (10)", "random()"),
        ("SELECT * FROM tickets t PREWHERE id > 3", "Write WHERE"),
        ("SELECT * FROM tickets t START WITH id = 1 CONNECT BY id = 2", "WITH RECURSIVE"),
        ("SELECT * FROM tickets PARTITION (p1)", "partition"),
        ("SELECT * FROM tickets WITH ORDINALITY", "row_number()"),
        ("SELECT round(sum(id)) FILTER (WHERE id > 2) FROM tickets", "takes no FILTER"),
        ("SELECT round(sum(id)) OVER () FROM tickets", "takes no OVER"),
        ("SELECT upper(DISTINCT team) FROM tickets", "takes no DISTINCT"),
    ])
    .await;
}

#[tokio::test]
async fn a_date_is_not_compared_with_a_number() {
    assert_refused(&[
        ("SELECT id FROM tickets WHERE opened::date BETWEEN 2024 AND 2025", "extract(year"),
        ("SELECT id FROM tickets WHERE 20240102 = opened::date", "extract(year"),
        ("SELECT id FROM tickets WHERE opened::date IN (2024, 2025)", "extract(year"),
        ("SELECT id FROM tickets WHERE opened::date > id", "extract(year"),
        ("SELECT id FROM tickets WHERE opened::date IN (SELECT id FROM tickets)", "extract(year"),
        ("SELECT CASE WHEN id = 1 THEN opened::date ELSE 0 END FROM tickets", "cannot stand for a date"),
        ("SELECT 20240131::date", "to_date("),
    ])
    .await;
}

#[tokio::test]
async fn a_range_over_dates_takes_no_bare_number() {
    assert_refused(&[
        ("SELECT count(*) OVER (ORDER BY opened::date RANGE 7 PRECEDING) FROM tickets", "INTERVAL '7 days'"),
        (
            "SELECT count(*) OVER (ORDER BY opened RANGE BETWEEN CURRENT ROW AND 2 FOLLOWING) FROM tickets",
            "INTERVAL '2 days'",
        ),
    ])
    .await;
}

#[tokio::test]
async fn sums_and_products_do_not_wrap() {
    assert_refused(&[
        ("SELECT id * 4000000000000000000 FROM tickets", "product is too large"),
        ("SELECT 9223372036854775805 + id FROM tickets", "sum or difference is too large"),
        ("SELECT -9223372036854775805 - id + 9 FROM tickets", "sum or difference is too large"),
        ("SELECT sum(id + 4000000000000000000) OVER (ORDER BY id) FROM tickets", "sum is too large"),
        ("SELECT 4000000000 * 4000000000", "product is too large"),
        ("SELECT sum(id * 1000000000000000000) FROM tickets", "sum is too large"),
        ("SELECT sum(n) FROM (VALUES (9000000000000000000), (9000000000000000000)) t(n)", "sum is too large"),
    ])
    .await;
}

#[tokio::test]
async fn rounding_down_by_division_gets_a_warning() {
    let (_, warnings) = ask("SELECT (id / 10) * 10 FROM tickets").await;
    assert!(warnings.concat().contains("floor(x / 10) * 10"), "{warnings:?}");
    let (_, warnings) = ask("SELECT floor(id / 10) * 10, id / 10 * 100 FROM tickets").await;
    assert!(warnings.is_empty(), "{warnings:?}");
}

#[tokio::test]
async fn a_mysql_date_pattern_gets_a_warning() {
    let (_, warnings) = ask("SELECT date_format(opened, '%M %Y') FROM tickets").await;
    assert!(warnings.concat().contains("to_char"), "{warnings:?}");
    let (_, warnings) = ask("SELECT date_format(opened, '%Y-%m-%d %H:%M') FROM tickets").await;
    assert!(warnings.is_empty(), "{warnings:?}");
}
