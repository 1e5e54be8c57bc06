use crate::{
    Catalog, Data, Engine, Table,
    data::{Rollup, Statistic},
};
use std::sync::Arc;

const SALES: &str = "SELECT * FROM (VALUES ('north', 'web', 1, 10.0, 4.0), ('north', 'shop', 2, 20.0, 5.0), \
    ('north', 'shop', 2, 60.0, NULL), ('south', 'web', 1, 30.0, 9.0)) v(region, channel, customer, amount, cost)";

async fn query(sql: &str) -> Data {
    query_after(SALES, sql).await
}

/// The result of `earlier` is the table `sales`.
async fn query_after(earlier: &str, sql: &str) -> Data {
    let (engine, _folder) = Engine::scratch();
    let sales = engine.query(&Catalog::default(), earlier).await.unwrap().data;
    let catalog = Catalog::of([Arc::new(Table::in_memory("sales", &sales).unwrap())]);
    engine.query(&catalog, sql).await.unwrap_or_else(|error| panic!("{sql}: {error}")).data
}

fn last_rollup(data: &Data) -> Rollup {
    data.rollup(data.columns().len() - 1)
}

async fn rollup_of(measure: &str) -> Rollup {
    last_rollup(&query(&format!("SELECT region, channel, {measure} AS v FROM sales GROUP BY 1, 2")).await)
}

#[tokio::test]
async fn sums_counts_and_what_is_linear_in_them_add_up() {
    for measure in [
        "sum(amount)",
        "count(*)",
        "count(cost) FILTER (WHERE amount > 5)",
        "round(sum(amount) / 1000, 1)",
        "coalesce(sum(amount), 0) - sum(cost)",
        "CAST(sum(amount) AS numeric) * 1.2",
        "100.0 * sum(amount) / sum(sum(amount)) OVER ()",
        "sum(amount) / (SELECT sum(amount) FROM sales)",
        "CASE WHEN region = 'north' THEN sum(amount) ELSE 0 END",
    ] {
        assert_eq!(rollup_of(measure).await, Rollup::Sum, "{measure}");
    }
}

#[tokio::test]
async fn other_aggregates_do_not() {
    for (measure, statistic) in [
        ("avg(amount)", Statistic::Average),
        ("round(avg(amount), 1) * 2", Statistic::Average),
        ("median(amount)", Statistic::Quantile),
        ("percentile_cont(0.9) WITHIN GROUP (ORDER BY amount)", Statistic::Quantile),
        ("count(DISTINCT customer)", Statistic::DistinctCount),
        ("sum(cost) / sum(amount)", Statistic::Ratio),
        ("sum(sum(amount)) OVER (ORDER BY region)", Statistic::Window),
        ("sum(amount) - lag(sum(amount)) OVER (ORDER BY region)", Statistic::Window),
        ("sum(sum(amount)) OVER (PARTITION BY region)", Statistic::Repeated),
        ("stddev(amount)", Statistic::Other),
        ("sum(amount) + 5", Statistic::Other),
        ("ln(sum(amount))", Statistic::Other),
    ] {
        assert_eq!(rollup_of(measure).await, Rollup::Never(statistic), "{measure}");
    }
}

#[tokio::test]
async fn extremes_combine_as_extremes() {
    assert_eq!(rollup_of("max(amount)").await, Rollup::Greatest);
    assert_eq!(rollup_of("-max(amount)").await, Rollup::Least);
}

#[tokio::test]
async fn a_share_adds_up_only_within_its_partition() {
    let share = rollup_of("sum(amount) / sum(sum(amount)) OVER (PARTITION BY region)").await;
    assert_eq!(share, Rollup::Share { within: vec![0] });
}

async fn combined(sql: &str) -> f64 {
    let data = query(sql).await;
    let aggregate = data.combining_sql(data.columns().len() - 1, &[]).unwrap();
    let (engine, _folder) = Engine::scratch();
    engine.query_rows(&data, &format!("SELECT {aggregate} FROM data")).await.unwrap().numbers(0).unwrap()[0].unwrap()
}

#[tokio::test]
async fn an_average_is_weighted_by_the_count_of_its_own_values() {
    assert_eq!(combined("SELECT region, count(amount) AS n, avg(amount) AS v FROM sales GROUP BY 1").await, 30.0);
    let with_missing_values = query("SELECT region, count(*) AS n, avg(cost) AS v FROM sales GROUP BY 1").await;
    assert_eq!(with_missing_values.combining_sql(2, &[]), None);
}

#[tokio::test]
async fn a_ratio_is_computed_again_from_its_parts() {
    let sql = "SELECT region, sum(cost) / 10 AS c, sum(amount) AS a, 100 * sum(cost) / sum(amount) AS v \
        FROM sales GROUP BY 1";
    assert!((combined(sql).await - 15.0).abs() < 1e-9);
}

#[tokio::test]
async fn it_is_known_through_with_queries_and_unions() {
    let means = "WITH m AS (SELECT region, avg(amount) AS v FROM sales GROUP BY 1)";
    for rest in [
        "SELECT * FROM (SELECT region, v AS w FROM m) inner_query ORDER BY 1 LIMIT 5",
        "SELECT a.region, b.v FROM m a JOIN m b ON a.region = b.region",
        "SELECT region, sum(amount) FROM sales GROUP BY 1 UNION ALL SELECT * FROM m",
    ] {
        assert_eq!(last_rollup(&query(&format!("{means} {rest}")).await), Rollup::Never(Statistic::Average), "{rest}");
    }
}

#[tokio::test]
async fn it_is_known_through_an_earlier_result() {
    let earlier = format!("SELECT region, count(DISTINCT customer) AS v FROM ({SALES}) s GROUP BY 1");
    let data = query_after(&earlier, "SELECT region, v AS people FROM sales WHERE v > 0").await;
    assert_eq!(last_rollup(&data), Rollup::Never(Statistic::DistinctCount));
}

#[tokio::test]
async fn a_total_that_a_join_copies_does_not_add_up() {
    let totals = "WITH t AS (SELECT region, sum(amount) AS v FROM sales GROUP BY 1)";
    let copied = query(&format!("{totals} SELECT s.channel, t.v FROM sales s JOIN t ON s.region = t.region")).await;
    assert_eq!(last_rollup(&copied), Rollup::Never(Statistic::Repeated));
}

/// Of a column of orders that are joined to their lines and to their shops.
async fn rollup_over_lines(column: &str) -> Rollup {
    let (engine, _folder) = Engine::scratch();
    let mut tables = Vec::new();
    for (name, rows) in [
        ("orders", "(VALUES (1, 'a', 5.0), (2, 'a', 7.0)) v(id, shop, fee)"),
        ("lines", "(VALUES (1, 2), (1, 2), (2, 3)) v(order_id, quantity)"),
        ("shops", "(VALUES ('a', 'north')) v(shop, region)"),
    ] {
        let data = engine.query(&Catalog::default(), &format!("SELECT * FROM {rows}")).await.unwrap().data;
        tables.push(Arc::new(Table::in_memory(name, &data).unwrap()));
    }
    let joins = "orders o JOIN shops s ON s.shop = o.shop JOIN lines l ON l.order_id = o.id";
    let sql = format!("SELECT region, {column} AS v FROM {joins}");
    last_rollup(&engine.query(&Catalog::of(tables), &sql).await.unwrap().data)
}

#[tokio::test]
async fn a_stored_value_that_a_join_copies_does_not_add_up() {
    for column in ["fee", "fee * 2 + 1"] {
        assert_eq!(rollup_over_lines(column).await, Rollup::Never(Statistic::Repeated), "{column}");
    }
}

#[tokio::test]
async fn the_values_of_a_joins_many_side_add_up() {
    for column in ["quantity", "fee * quantity"] {
        assert_eq!(rollup_over_lines(column).await, Rollup::Values, "{column}");
    }
}

#[tokio::test]
async fn equal_counts_that_a_join_matches_once_add_up() {
    let sql = "WITH t AS (SELECT channel, count(*) AS v FROM sales GROUP BY 1), \
        u AS (SELECT DISTINCT channel FROM sales) SELECT u.channel, t.v FROM u JOIN t USING (channel)";
    assert_eq!(last_rollup(&query(sql).await), Rollup::Sum);
}

#[tokio::test]
async fn equal_counts_on_a_calendar_add_up() {
    let sql = "WITH t AS (SELECT customer, channel, count(*) AS n FROM sales GROUP BY 1, 2) \
        SELECT c.day, k.channel, coalesce(t.n, 0) AS v FROM generate_series(1, 3) c(day) \
        CROSS JOIN (VALUES ('web'), ('shop')) k(channel) LEFT JOIN t ON t.customer = c.day AND t.channel = k.channel";
    assert_eq!(last_rollup(&query(sql).await), Rollup::Sum);
}

#[tokio::test]
async fn rows_of_totals_are_not_added_to_their_parts() {
    for sql in [
        "SELECT region, sum(amount) FROM sales GROUP BY ROLLUP (region)",
        "SELECT region, sum(amount) FROM sales GROUP BY 1 UNION ALL SELECT 'Total', sum(amount) FROM sales",
    ] {
        assert_eq!(last_rollup(&query(sql).await), Rollup::Never(Statistic::WithTotals), "{sql}");
    }
}

#[tokio::test]
async fn a_stored_column_is_judged_by_its_name() {
    let data = query_after("SELECT 1.5 AS churn_rate, 2 AS amount", "SELECT churn_rate AS c, amount FROM sales").await;
    assert_eq!([data.rollup(0), data.rollup(1)], [Rollup::Never(Statistic::Ratio), Rollup::Values]);
}

#[tokio::test]
async fn it_is_saved_with_the_rows() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("result.arrow");
    query("SELECT region, max(amount) AS v FROM sales GROUP BY 1").await.save(&path).unwrap();
    assert_eq!(last_rollup(&Data::load(&path).unwrap().slice(0, 1).with_unique_names().unwrap()), Rollup::Greatest);
}

#[tokio::test]
async fn a_result_of_an_earlier_release_is_judged_by_its_sql() {
    let sql = "SELECT region, sum(amount) AS s, avg(amount) AS v FROM sales GROUP BY 1";
    let data = query(sql).await.with_rollups(Vec::new()).or_rollups_of_sql(Some(sql));
    assert_eq!([data.rollup(1), data.rollup(2)], [Rollup::Sum, Rollup::Never(Statistic::Average)]);
}
