//! `PIVOT` and `UNPIVOT`. The rows and names are DuckDB's.

use super::{assert_names, assert_refused, assert_rows, warnings};

#[tokio::test]
async fn a_pivot_groups_by_the_other_columns() {
    let sql = "SELECT * FROM (SELECT team, kind, cost FROM tickets) PIVOT (sum(cost) FOR kind IN ('fault', 'query', \
         NULL)) ORDER BY team";
    assert_rows(sql, "1|60|15|null;2|null|null|null;4|null|null|7;null|null|25|null").await;
}

#[tokio::test]
async fn each_aggregate_and_value_names_a_column() {
    assert_names(
        "SELECT * FROM owners PIVOT (max(owner) AS who, count(*) AS n FOR team IN (1, 2 AS two))",
        &["1_who", "1_n", "two_who", "two_n"],
    )
    .await;
}

#[tokio::test]
async fn a_value_with_quotes_stays_a_name() {
    assert_names("SELECT * FROM owners PIVOT (max(team) FOR owner IN ('a\"\"b', 'it''s'))", &["a\"\"b", "it's"]).await;
}

#[tokio::test]
async fn a_misspelt_value_is_warned_of() {
    let said = warnings("SELECT * FROM owners PIVOT (max(team) FOR owner IN ('ann', 'Bob'))").await;
    assert!(said.contains("Ann"), "{said}");
}

#[tokio::test]
async fn values_from_the_data_are_refused() {
    assert_refused("SELECT * FROM owners PIVOT (max(team) FOR owner IN (SELECT owner FROM owners))", "values listed")
        .await;
}

#[tokio::test]
async fn unpivot_leaves_out_nulls() {
    let sql = "SELECT id, k, v FROM tickets UNPIVOT (v FOR k IN (cost, days)) WHERE id IN (3, 4)";
    assert_rows(sql, "3|cost|100;3|days|7;4|days|2").await;
}

#[tokio::test]
async fn unpivot_keeps_nulls_when_asked() {
    let sql = "SELECT k, v FROM tickets UNPIVOT INCLUDE NULLS (v FOR k IN (COST AS price, days)) WHERE id = 4";
    assert_rows(sql, "price|null;days|2").await;
}

#[tokio::test]
async fn the_review_sees_the_missing_values_that_a_pivot_skips() {
    let fixture = super::fixture();
    let answer = fixture.query("SELECT * FROM tickets PIVOT (avg(cost) FOR kind IN ('fault'))").await.unwrap();
    let notes = fixture.engine.review(&answer).await.notes.concat();
    assert!(notes.contains("cost"), "{notes}");
}

#[tokio::test]
async fn a_pivot_of_an_earlier_result_can_stand_alone() {
    let mut fixture = super::fixture();
    fixture.add_result("long", "SELECT id, k, v FROM tickets UNPIVOT (v FOR k IN (cost, days))").await;
    let answer = fixture.query("SELECT * FROM long PIVOT (sum(v) FOR id IN (1, 2)) ORDER BY k").await.unwrap();
    let alone = fixture.engine.query(&fixture.catalog, &answer.standalone_sql.unwrap()).await.unwrap();
    assert_eq!(super::rows(&alone.data), "cost|10|25;days|1|3");
}
