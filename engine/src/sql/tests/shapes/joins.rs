//! `LATERAL`, `USING` and `NATURAL`.

use super::{assert_names, assert_refused, assert_rows, warnings};

#[tokio::test]
async fn a_lateral_join_drops_the_rows_without_a_match() {
    let sql = "SELECT t.id, k.id FROM teams t, LATERAL (SELECT id FROM tickets WHERE team = t.id ORDER BY day DESC \
         LIMIT 2) k ORDER BY 1, 2";
    assert_rows(sql, "1|5;1|8;2|3;2|4;4|7").await;
}

#[tokio::test]
async fn a_left_lateral_join_keeps_them() {
    let sql = "SELECT t.id, one FROM teams t LEFT JOIN LATERAL (SELECT 1 AS one, id FROM tickets WHERE team = t.id) k \
         ON k.id > 6 ORDER BY 1";
    assert_rows(sql, "1|1;2|null;3|null;4|1").await;
}

#[tokio::test]
async fn a_lateral_aggregate_gives_a_row_for_no_input() {
    let sql = "SELECT n, total FROM teams t, LATERAL (SELECT count(*) n, sum(cost) total FROM tickets WHERE team = \
         t.id) k ORDER BY t.id";
    assert_rows(sql, "4|75;2|100;0|null;1|7").await;
}

#[tokio::test]
async fn lateral_subqueries_build_on_each_other() {
    let sql = "SELECT b FROM teams, LATERAL (SELECT id * 2 AS a) x, LATERAL (SELECT a + boss AS b) y ORDER BY id";
    assert_rows(sql, "null;5;7;11").await;
}

#[tokio::test]
async fn lateral_values() {
    let sql = "SELECT v.* FROM tickets, LATERAL (VALUES ('cost', cost), ('days', days)) v(k, x) WHERE id = 4 ORDER BY \
         1";
    assert_rows(sql, "cost|null;days|2").await;
}

#[tokio::test]
async fn an_outer_column_keeps_its_name() {
    let sql = "SELECT x.title FROM teams t, LATERAL (SELECT t.title) x WHERE id = 1";
    assert_rows(sql, "Network").await;
}

#[tokio::test]
async fn a_star_may_be_of_an_earlier_table() {
    let sql = "SELECT x.* FROM teams t, LATERAL (SELECT t.*) x WHERE t.id = 2";
    assert_rows(sql, "2|Desktop|1").await;
}

#[tokio::test]
async fn a_forgotten_lateral_is_named() {
    assert_refused("SELECT 1 FROM teams t, (SELECT * FROM tickets WHERE team = t.id) k", "write LATERAL").await;
}

#[tokio::test]
async fn using_matches_any_letter_case() {
    let sql = "SELECT id, owner FROM tickets JOIN owners USING (team) WHERE id < 4 ORDER BY 1";
    assert_rows(sql, "1|Ann;2|Ann;3|Bob").await;
}

#[tokio::test]
async fn a_natural_join_matches_any_letter_case() {
    let sql = "SELECT count(*) FROM tickets NATURAL JOIN owners";
    assert_rows(sql, "6").await;
}

#[tokio::test]
async fn the_merged_column_of_a_full_join_is_filled_from_either_side() {
    let sql = "SELECT team, count(*) FROM tickets FULL JOIN owners USING (team) GROUP BY team ORDER BY team";
    assert_rows(sql, "1|4;2|2;4|1;9|1;null|1").await;
}

#[tokio::test]
async fn a_grouped_subquery_does_not_cost_the_join_a_sort_key() {
    let sql = "SELECT d.team, cost FROM (SELECT team FROM tickets GROUP BY 1) d JOIN tickets k ON k.team = d.team \
         WHERE d.team = 1 OR cost > 50 GROUP BY 1, 2 ORDER BY 1, 2 DESC";
    assert_rows(sql, "1|25;1|15;1|10;2|100").await;
}

#[tokio::test]
async fn a_distinct_subquery_does_not_cost_the_join_a_group_key() {
    let sql = "SELECT count(DISTINCT kind) FROM (SELECT DISTINCT team FROM tickets) d JOIN tickets k ON k.team = \
         d.team GROUP BY cost, d.team ORDER BY 1";
    assert_rows(sql, "0;1;1;1;1;1").await;
}

#[tokio::test]
async fn a_grouped_join_can_be_grouped_again() {
    let sql = "SELECT team, count(*) FROM (SELECT d.team, cost FROM (SELECT team FROM tickets GROUP BY 1) d JOIN \
         tickets k ON k.team = d.team GROUP BY 1, 2) s GROUP BY team ORDER BY 1";
    assert_rows(sql, "1|3;2|2;4|1").await;
}

#[tokio::test]
async fn a_key_that_is_computed_from_two_tables_is_kept() {
    let sql = "SELECT count(*) FROM teams a JOIN teams b ON a.id < b.id JOIN tickets k ON k.id = coalesce(a.boss, \
         b.boss) AND k.team = a.id";
    assert_rows(sql, "2").await;
}

#[tokio::test]
async fn an_equality_beside_a_null_safe_one_does_not_match_nulls() {
    let sql = "SELECT count(*) FROM tickets a JOIN tickets b ON a.team IS NOT DISTINCT FROM b.team WHERE a.cost = \
         b.cost";
    assert_rows(sql, "9").await;
}

#[tokio::test]
async fn a_null_safe_join_stays_so_below_another_join() {
    let sql = "SELECT count(*) FROM tickets a JOIN tickets b ON a.team IS NOT DISTINCT FROM b.team JOIN tickets c ON \
         c.id = a.id";
    assert_rows(sql, "22").await;
}

#[tokio::test]
async fn the_merged_column_stands_first() {
    assert_names("SELECT * FROM (SELECT id, team FROM tickets) k JOIN owners USING (team)", &["team", "id", "Owner"])
        .await;
}

#[tokio::test]
async fn using_still_warns_of_repeated_rows() {
    let said = warnings("SELECT count(owner) FROM owners JOIN tickets USING (team)").await;
    assert!(said.contains("tickets"), "{said}");
}

#[tokio::test]
async fn counting_whole_rows_after_an_outer_join_is_refused() {
    assert_refused("SELECT count(k.*) FROM teams t LEFT JOIN tickets k ON k.team = t.id", "Count the column").await;
}
