//! Forms of `GROUP BY`, `ORDER BY`, `LIMIT` and `WITH`, and comparisons of rows.

use super::{assert_names, assert_refused, assert_rows};

#[tokio::test]
async fn a_primary_key_stands_for_its_tables_columns() {
    let sql = "SELECT t.*, count(k.id) FROM teams t LEFT JOIN tickets k ON k.team = t.id GROUP BY t.id ORDER BY \
         t.title";
    assert_rows(sql, "2|Desktop|1|2;1|Network|null|4;3|Storage|1|0;4|null|3|1").await;
}

#[tokio::test]
async fn a_primary_key_does_not_stand_for_another_tables_columns() {
    assert_refused("SELECT k.kind FROM teams t JOIN tickets k ON k.team = t.id GROUP BY t.id", "GROUP BY").await;
}

#[tokio::test]
async fn ties_with_the_last_row_are_kept() {
    let sql = "SELECT cost FROM tickets ORDER BY 1 OFFSET 2 FETCH FIRST 2 ROWS WITH TIES";
    assert_rows(sql, "15;25;25;25").await;
}

#[tokio::test]
async fn ties_need_an_order() {
    assert_refused("SELECT id FROM tickets FETCH FIRST 2 ROWS WITH TIES", "needs an ORDER BY").await;
}

#[tokio::test]
async fn a_limit_from_a_subquery() {
    let sql = "SELECT id FROM tickets ORDER BY day DESC LIMIT (SELECT count(*) FROM owners)";
    assert_rows(sql, "8;7;6").await;
}

#[tokio::test]
async fn a_limit_with_a_fraction_is_refused() {
    assert_refused("SELECT id FROM tickets LIMIT (SELECT count(*) / 2 FROM owners)", "whole number").await;
}

#[tokio::test]
async fn distinct_on_takes_its_keys_in_any_order() {
    let sql = "SELECT DISTINCT ON (team, kind) id FROM tickets WHERE team < 3 ORDER BY kind, team, id";
    assert_rows(sql, "1;4;5;3").await;
}

#[tokio::test]
async fn distinct_on_takes_a_shorter_order() {
    let sql = "SELECT DISTINCT ON (team, kind) team FROM tickets WHERE team < 3 ORDER BY team";
    assert_rows(sql, "1;1;2;2").await;
}

#[tokio::test]
async fn rows_compare_field_by_field() {
    let sql = "SELECT (team, cost) <> (2, 25), (team, cost) <= (2, 25), (team, cost) IS NOT NULL FROM tickets WHERE \
         id BETWEEN 3 AND 6 ORDER BY id";
    assert_rows(sql, "true|false|true;null|null|false;true|true|true;null|null|false").await;
}

#[tokio::test]
async fn a_row_with_a_null_is_not_known_to_be_outside_a_list() {
    let sql = "SELECT id FROM tickets WHERE (team, cost) NOT IN ((1, 25), (2, 100)) ORDER BY 1";
    assert_rows(sql, "1;5;7").await;
}

#[tokio::test]
async fn a_rollup_takes_pairs_and_numbers() {
    let sql = "SELECT team, kind, count(*) FROM tickets WHERE team = 2 GROUP BY ROLLUP((1, 2)) ORDER BY 2";
    assert_rows(sql, "2|fault|1;2|request|1;null|null|2").await;
}

#[tokio::test]
async fn grouping_sets_hold_a_rollup() {
    let sql = "SELECT count(*) FROM tickets WHERE team = 2 GROUP BY GROUPING SETS (ROLLUP(team), (kind)) ORDER BY 1";
    assert_rows(sql, "1;1;2;2").await;
}

#[tokio::test]
async fn distinct_on_takes_a_number() {
    let sql = "SELECT DISTINCT ON (1) team, id FROM tickets ORDER BY 1, day DESC";
    assert_rows(sql, "1|8;2|4;4|7;null|6").await;
}

#[tokio::test]
async fn distinct_is_sorted_by_a_repeated_expression() {
    let sql = "SELECT DISTINCT upper(kind) FROM tickets ORDER BY upper(kind)";
    assert_rows(sql, "FAULT;QUERY;REQUEST;null").await;
}

#[tokio::test]
async fn a_sort_key_names_the_column_that_an_alias_hides() {
    let sql = "SELECT -id AS cost FROM tickets k ORDER BY k.cost LIMIT 3";
    assert_rows(sql, "-7;-1;-5").await;
}

#[tokio::test]
async fn an_inner_with_query_hides_an_outer_one() {
    let sql = "WITH a AS (SELECT 1 AS x) SELECT * FROM (WITH a AS (SELECT x + 1 AS x FROM a) SELECT a.x FROM a) b";
    assert_rows(sql, "2").await;
}

#[tokio::test]
async fn a_type_stated_in_one_row_of_values_holds_for_all() {
    let sql = "SELECT max(day) FROM (VALUES (DATE '2024-01-01'), ('2024-02-01')) v(day)";
    assert_rows(sql, "2024-02-01").await;
}

#[tokio::test]
async fn an_alias_may_name_only_the_first_columns() {
    assert_names("SELECT * FROM teams t(a)", &["a", "title", "boss"]).await;
}
