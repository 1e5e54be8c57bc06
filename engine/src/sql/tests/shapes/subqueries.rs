//! Correlated subqueries.

use super::{assert_refused, assert_rows};

#[tokio::test]
async fn a_lookup_gives_null_where_no_row_matches() {
    let sql = "SELECT (SELECT title FROM teams WHERE id = k.team) FROM tickets k WHERE id > 3 ORDER BY id";
    assert_rows(sql, "Desktop;Network;null;null;Network").await;
}

#[tokio::test]
async fn a_lookup_with_several_rows_is_an_error() {
    assert_refused("SELECT (SELECT kind FROM tickets WHERE team = teams.id) FROM teams", "more than one row").await;
}

#[tokio::test]
async fn a_lookup_that_is_not_reached_may_have_several_rows() {
    let sql = "SELECT CASE WHEN id > 2 THEN (SELECT cost FROM tickets WHERE team = t.id) END FROM teams t ORDER BY id";
    assert_rows(sql, "null;null;null;7").await;
}

#[tokio::test]
async fn the_latest_row_of_each_group() {
    let sql = "SELECT (SELECT id FROM tickets WHERE team = t.id ORDER BY day DESC LIMIT 1) FROM teams t ORDER BY t.id";
    assert_rows(sql, "8;4;null;7").await;
}

#[tokio::test]
async fn the_order_of_a_with_query_decides_a_limit() {
    let sql = "WITH s AS (SELECT * FROM tickets ORDER BY day DESC) SELECT (SELECT id FROM s WHERE team = t.id LIMIT 1 \
         OFFSET 1) FROM teams t ORDER BY t.id";
    assert_rows(sql, "5;3;null;null").await;
}

#[tokio::test]
async fn a_running_total() {
    let sql = "SELECT (SELECT sum(b.days) FROM tickets b WHERE b.day <= a.day) FROM tickets a ORDER BY a.id";
    assert_rows(sql, "1;4;11;13;18;21;21;24").await;
}

#[tokio::test]
async fn the_top_rows_of_each_group() {
    let sql = "SELECT id FROM tickets a WHERE id IN (SELECT id FROM tickets WHERE team = a.team ORDER BY day DESC \
         LIMIT 2) ORDER BY 1";
    assert_rows(sql, "3;4;5;7;8").await;
}

#[tokio::test]
async fn aggregates_of_no_rows_have_their_own_values() {
    let sql = "SELECT (SELECT count(*) * 10 + coalesce(max(cost), -1) FROM tickets WHERE team > t.id) FROM teams t \
         ORDER BY t.id";
    assert_rows(sql, "130;17;17;-1").await;
}

#[tokio::test]
async fn having_can_drop_the_row_of_an_aggregate() {
    let sql = "SELECT (SELECT count(*) FROM tickets WHERE team = t.id HAVING count(*) < 2) FROM teams t ORDER BY t.id";
    assert_rows(sql, "null;null;0;1").await;
}

#[tokio::test]
async fn a_null_outer_value_is_a_value_like_any_other() {
    let sql = "SELECT (SELECT count(*) FROM tickets b WHERE b.team = a.team OR a.team IS NULL) FROM tickets a ORDER \
         BY a.id";
    assert_rows(sql, "4;4;2;2;4;8;1;4").await;
}

#[tokio::test]
async fn exists_inside_an_aggregate() {
    let sql = "SELECT count(*) FILTER (WHERE EXISTS (SELECT 1 FROM tickets WHERE team = t.id)) FROM teams t";
    assert_rows(sql, "3").await;
}

#[tokio::test]
async fn not_in_is_null_beside_a_null() {
    let sql = "SELECT 25 NOT IN (SELECT cost FROM tickets WHERE team = t.id) FROM teams t ORDER BY t.id";
    assert_rows(sql, "false;null;true;true").await;
}

#[tokio::test]
async fn all_is_true_of_no_rows_and_null_beside_a_null() {
    let sql = "SELECT 20 >= ALL (SELECT cost FROM tickets WHERE team = t.id AND id <> 3) FROM teams t ORDER BY t.id";
    assert_rows(sql, "false;null;true;true").await;
}

#[tokio::test]
async fn a_row_in_a_subquery() {
    let sql = "SELECT (cost, days) IN (SELECT cost, days FROM tickets b WHERE b.id < a.id) FROM tickets a ORDER BY \
         a.id";
    assert_rows(sql, "false;false;false;false;false;true;null;true").await;
}

#[tokio::test]
async fn a_subquery_as_a_group_key() {
    let sql = "SELECT (SELECT title FROM teams WHERE id = k.team), count(*) FROM tickets k GROUP BY 1 ORDER BY 1";
    assert_rows(sql, "Desktop|2;Network|4;null|2").await;
}

#[tokio::test]
async fn a_subquery_in_having() {
    let sql = "SELECT team FROM tickets k GROUP BY 1 HAVING count(*) > (SELECT count(*) FROM teams WHERE id <= \
         k.team) ORDER BY 1";
    assert_rows(sql, "1;null").await;
}

#[tokio::test]
async fn a_subquery_in_order_by() {
    let sql = "SELECT title FROM teams t ORDER BY (SELECT count(*) FROM tickets WHERE team = t.id)";
    assert_rows(sql, "Storage;null;Desktop;Network").await;
}

#[tokio::test]
async fn a_subquery_in_a_window() {
    let sql = "SELECT rank() OVER (ORDER BY (SELECT count(*) FROM tickets WHERE team = t.id)) FROM teams t ORDER BY \
         t.id";
    assert_rows(sql, "4;3;1;2").await;
}

#[tokio::test]
async fn a_subquery_in_the_condition_of_a_left_join() {
    let sql = "SELECT t.id, k.id FROM teams t LEFT JOIN tickets k ON k.team = t.id AND k.day = (SELECT max(day) FROM \
         tickets WHERE team = t.id) ORDER BY 1";
    assert_rows(sql, "1|8;2|4;3|null;4|7").await;
}

#[tokio::test]
async fn a_subquery_names_a_column_two_levels_out() {
    let sql = "SELECT id FROM teams t WHERE NOT EXISTS (SELECT 1 FROM tickets k WHERE team = 2 AND NOT EXISTS (SELECT \
         1 FROM tickets WHERE team = t.id AND kind = k.kind))";
    assert_rows(sql, "2").await;
}

#[tokio::test]
async fn a_set_operation_in_a_subquery() {
    let sql = "SELECT (SELECT count(*) FROM (SELECT kind FROM tickets EXCEPT ALL SELECT kind FROM tickets WHERE team \
         = t.id) s) FROM teams t ORDER BY t.id";
    assert_rows(sql, "4;6;8;7").await;
}

#[tokio::test]
async fn a_full_join_in_a_subquery() {
    let sql = "SELECT (SELECT count(*) FROM (SELECT id FROM teams WHERE id > t.id) b FULL JOIN (SELECT team FROM \
         tickets WHERE id > t.id + 3) k ON k.team = b.id) FROM teams t ORDER BY t.id";
    assert_rows(sql, "6;4;2;1").await;
}

#[tokio::test]
async fn an_array_keeps_the_order_of_its_subquery() {
    let sql = "SELECT array_to_string(ARRAY(SELECT id FROM tickets WHERE team = t.id ORDER BY id DESC), '-') FROM \
         teams t ORDER BY t.id";
    assert_rows(sql, "8-5-2-1;4-3;;7").await;
}

#[tokio::test]
async fn sorted_outer_rows_keep_their_order() {
    let sql = "SELECT id, (SELECT title FROM teams WHERE id = s.team) FROM (SELECT * FROM tickets ORDER BY day DESC \
         LIMIT 4) s";
    assert_rows(sql, "8|Network;7|null;6|null;5|Network").await;
}

#[tokio::test]
async fn outer_rows_left_to_chance_are_computed_once() {
    let sql = "SELECT count(*) FROM (SELECT random() AS r FROM tickets) s WHERE r = (SELECT s.r FROM teams LIMIT 1)";
    assert_rows(sql, "8").await;
}

#[tokio::test]
async fn chance_in_a_subquery_is_drawn_for_each_outer_row() {
    let sql = "SELECT count(DISTINCT (SELECT random() + length(k.kind))) FROM tickets k";
    assert_rows(sql, "7").await;
}

#[tokio::test]
async fn a_subquery_in_a_recursion() {
    let sql = "WITH RECURSIVE c(id) AS (SELECT 5::bigint UNION ALL SELECT (SELECT min(id)::bigint FROM tickets WHERE \
         id > c.id) FROM c WHERE id < 7) SELECT * FROM c";
    assert_rows(sql, "5;6;7").await;
}

#[tokio::test]
async fn an_equality_keeps_the_cost_from_growing_with_both_sides() {
    let sql = "WITH n AS (SELECT g, g % 20000 AS k FROM generate_series(1, 60000) g) SELECT sum((SELECT g FROM n \
         WHERE k = o.k AND g < o.g ORDER BY g DESC LIMIT 1)) FROM n o";
    assert_rows(sql, "800020000").await;
}

#[tokio::test]
async fn distinct_values_are_counted_in_each_group_of_a_subquery() {
    let sql = "SELECT t.id, n FROM teams t, LATERAL (SELECT count(DISTINCT kind) n FROM tickets WHERE team = t.id \
         GROUP BY cost) k ORDER BY 1";
    assert_rows(sql, "1|1;1|1;1|1;2|1;2|1;4|0").await;
}

#[tokio::test]
async fn in_takes_an_aggregate_of_a_total() {
    let sql = "SELECT id FROM tickets WHERE id IN (SELECT max(n) FROM (SELECT count(*) AS n FROM teams) s)";
    assert_rows(sql, "4").await;
}

#[tokio::test]
async fn a_subquery_names_columns_of_two_outer_tables() {
    let sql = "SELECT count(*) FROM teams t, tickets k WHERE EXISTS (SELECT count(id) FILTER (WHERE k.cost > 1) FROM \
         teams WHERE id = t.boss HAVING count(*) <> 1)";
    assert_rows(sql, "8").await;
}

#[tokio::test]
async fn any_takes_an_array_of_a_subquery() {
    let sql = "SELECT id FROM teams WHERE id = ANY (ARRAY(SELECT boss FROM teams)) ORDER BY 1";
    assert_rows(sql, "1;3").await;
}

#[tokio::test]
async fn any_takes_a_row() {
    let sql = "SELECT id FROM teams WHERE (id, boss) = ANY (SELECT team, id - 2 FROM tickets)";
    assert_rows(sql, "2").await;
}

#[tokio::test]
async fn a_whole_row_is_of_the_nearest_table_with_its_alias() {
    let sql = "SELECT (SELECT row_to_json(t)::text FROM (SELECT 1 AS a) t) FROM teams t WHERE id = 1";
    assert_rows(sql, "{\"a\":1}").await;
}

#[tokio::test]
async fn an_aggregate_of_the_outer_query_is_refused() {
    assert_refused(
        "SELECT (SELECT sum(k.cost) FROM teams WHERE id = 1) FROM tickets k",
        "only columns of the outer query",
    )
    .await;
}

#[tokio::test]
async fn a_column_that_was_grouped_away_is_refused() {
    assert_refused(
        "SELECT (SELECT title FROM teams WHERE id = k.team) FROM tickets k GROUP BY kind",
        "Add it to GROUP BY",
    )
    .await;
}

#[tokio::test]
async fn a_join_with_a_subquery_in_its_condition_keeps_the_outer_rows_apart() {
    let sql = "SELECT n FROM teams t, LATERAL (SELECT count(*) AS n FROM tickets a \
         LEFT JOIN (SELECT t.id FROM tickets b WHERE b.id = 1) c ON a.id IN (SELECT id FROM teams)) l";
    assert_rows(sql, "8;8;8;8").await;
}
