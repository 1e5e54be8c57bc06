//! Functions that give rows.

use super::{assert_refused, assert_rows};

#[tokio::test]
async fn unnest_names_an_earlier_table() {
    let sql = "SELECT l, count(*) FROM tickets, unnest(string_to_array(labels, ' ')) l GROUP BY l ORDER BY l";
    assert_rows(sql, "lan|4;screen|2;wifi|3").await;
}

#[tokio::test]
async fn ordinality_counts_within_each_list() {
    let sql = "SELECT id, l, n FROM tickets LEFT JOIN unnest(string_to_array(labels, ' ')) WITH ORDINALITY u(l, n) ON \
         true WHERE id IN (3, 5) ORDER BY 1, 3";
    assert_rows(sql, "3|screen|1;3|wifi|2;5|null|null").await;
}

#[tokio::test]
async fn several_lists_stand_side_by_side() {
    let sql = "SELECT u.* FROM teams, unnest(ARRAY[title], ARRAY[id, boss]) WITH ORDINALITY u WHERE id = 2";
    assert_rows(sql, "Desktop|2|1;null|1|2").await;
}

#[tokio::test]
async fn a_series_takes_its_bounds_from_subqueries() {
    let sql = "SELECT count(*) FROM generate_series((SELECT min(day) FROM tickets), (SELECT max(day) FROM tickets), \
         '1 day') g";
    assert_rows(sql, "87").await;
}

#[tokio::test]
async fn a_series_for_each_row() {
    let sql = "SELECT id, g FROM teams, generate_series(3, id) g ORDER BY 1, 2";
    assert_rows(sql, "3|3;4|3;4|4").await;
}

#[tokio::test]
async fn a_series_of_fractions_reaches_its_end() {
    let sql = "SELECT count(*), max(g) FROM generate_series(0, 0.3, 0.1) g";
    assert_rows(sql, "4|0.3").await;
}

#[tokio::test]
async fn a_series_of_dates_needs_a_step() {
    assert_refused("SELECT * FROM tickets, generate_series(day, day)", "INTERVAL '1 day'").await;
}

#[tokio::test]
async fn text_is_split_into_rows_in_a_select_list() {
    let sql = "SELECT string_to_table(labels, ' ') FROM tickets WHERE id = 1";
    assert_rows(sql, "wifi;lan").await;
}

#[tokio::test]
async fn json_elements_are_rows() {
    let sql = "SELECT e ->> 'a', n FROM json_array_elements('[{\"a\": 1}, {\"a\": \"x\"}]') WITH ORDINALITY AS t(e, \
         n)";
    assert_rows(sql, "1|1;x|2").await;
}

#[tokio::test]
async fn the_alias_of_a_function_stands_for_its_value() {
    let sql = "SELECT e, value FROM jsonb_array_elements_text('[\"a\", null]') e";
    assert_rows(sql, "a|a;null|null").await;
}

#[tokio::test]
async fn json_members_are_rows() {
    let sql = "SELECT key, value FROM json_each_text('{\"b\": 1, \"a\": \"x\"}')";
    assert_rows(sql, "b|1;a|x").await;
}

#[tokio::test]
async fn a_pattern_splits_text_for_each_row() {
    let sql = "SELECT word FROM tickets, regexp_split_to_table(labels, ' +') word WHERE id = 3";
    assert_rows(sql, "screen;wifi").await;
}

#[tokio::test]
async fn a_key_repeats_a_function_of_the_select_list() {
    let sql = "SELECT string_to_table(labels, ' '), count(*) FROM tickets GROUP BY string_to_table(labels, ' ') ORDER \
         BY 1";
    assert_rows(sql, "lan|4;screen|2;wifi|3").await;
}

#[tokio::test]
async fn a_wrong_column_of_a_series_is_named() {
    assert_refused("SELECT g.value FROM generate_series(1, 2) g", "no column").await;
}

#[tokio::test]
async fn a_function_with_two_columns_belongs_in_from() {
    assert_refused("SELECT json_each('{}')", "belongs in FROM").await;
}
