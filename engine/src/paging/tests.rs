use crate::{Catalog, Data, Engine, Result, data::PageQuery};
use serde_json::json;

async fn run(engine: &Engine, sql: &str) -> Data {
    engine.query(&Catalog::default(), sql).await.unwrap().data
}

fn filtered(filter: &str) -> PageQuery {
    PageQuery { filters: Some(json!({ "1": filter }).to_string()), ..PageQuery::default() }
}

/// The numbers of the rows that pass, counted from 1.
async fn passing(engine: &Engine, data: &Data, filter: &str) -> Result<String> {
    let page = engine.page_of_result(data, &filtered(filter)).await?;
    Ok(page.rows.iter().filter_map(|row| row[0].clone()).collect())
}

/// `column` is computed from `x`, which takes the values in turn. Each case is a filter and the rows that pass.
async fn assert_filters(column: &str, values: &[&str], cases: &[(&str, &str)]) {
    let (engine, _folder) = Engine::scratch();
    let rows: Vec<String> = values.iter().zip(1..).map(|(value, number)| format!("({number}, {value})")).collect();
    let data = run(&engine, &format!("SELECT n, {column} FROM (VALUES {}) t(n, x) ORDER BY n", rows.join(", "))).await;
    let mut faults = Vec::new();
    for (filter, expected) in cases {
        let found = passing(&engine, &data, filter).await.unwrap_or_else(|error| error.to_string());
        let is_refused_as_expected = *expected == "refused" && found.contains("is not a filter");
        if found != *expected && !is_refused_as_expected {
            faults.push(format!("{filter} gave {found}, not {expected}"));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[tokio::test]
async fn text_is_matched_excluded_and_compared() {
    let values = ["'North'", "'North East'", "'South'", "NULL"];
    let cases = [
        ("north", "12"),
        ("=North", "1"),
        ("= North", "1"),
        ("!=North", "234"),
        ("<> North", "234"),
        ("!north", "34"),
        (">O", "3"),
        ("null", "4"),
        ("!=null", "123"),
        ("' OR true --", ""),
    ];
    assert_filters("x", &values, &cases).await;
}

#[tokio::test]
async fn text_that_starts_with_a_sign_is_found_as_it_is() {
    assert_filters("x", &["'>50K'", "'<=50K'"], &[(">50K", "1"), ("<=50k", "2"), ("!=>50K", "2")]).await;
}

#[tokio::test]
async fn numbers_and_times_in_text_are_compared_as_such() {
    assert_filters("x", &["'9:30'", "'10:15'", "'9'", "'11'"], &[(">10:00", "2"), ("<10", "3")]).await;
}

#[tokio::test]
async fn numbers_may_be_typed_as_they_are_shown() {
    let values = ["53781.28999999999", "1200.004", "-0.125", "NULL"];
    let cases = [
        ("53,781.29", "1"),
        ("1200.00", "2"),
        ("1200", ""),
        ("−0.13", "3"),
        ("> 1.5k", "1"),
        ("!=1,200.00", "134"),
        ("0..", "12"),
        ("-1...5", "3"),
        (">1e3", "12"),
        ("1,5", "refused"),
        (">5%", "refused"),
        (">", "refused"),
        ("1 OR true", "refused"),
    ];
    assert_filters("x::float", &values, &cases).await;
}

#[tokio::test]
async fn a_large_integer_is_matched_by_every_digit() {
    assert_filters("x", &["9007199254740992", "9007199254740993"], &[("9,007,199,254,740,993", "2")]).await;
}

#[tokio::test]
async fn a_share_is_filtered_in_percent() {
    assert_filters("x::float / sum(x) OVER ()", &["1", "2"], &[(">50%", "2"), ("33.3%", "1"), ("<0.5", "1")]).await;
}

const MOMENTS: [&str; 4] = ["'2024-12-30 09:00'", "'2024-12-30 12:00:00'", "'2024-12-30 12:00:30'", "'2025-01-02'"];
const MOMENT_CASES: [(&str, &str); 14] = [
    (">2024-12-30 12:00:00", "34"),
    (">=2024-12-30T12:00", "234"),
    ("2024-12-30 12:00", "23"),
    ("2024-12-30 12:00 UTC", "23"),
    (">2024-12-30 13:00+02:00", "234"),
    ("2024-12-30", "123"),
    (">2024-12-30", "4"),
    ("<=2024/12/30", "123"),
    ("Jan 2025", "4"),
    ("Q4 2024", "123"),
    ("!=2024", "4"),
    ("2024-11..2024-12", "123"),
    (">10:00", "23"),
    ("30/12/2024", "refused"),
];

#[tokio::test]
async fn timestamps_are_filtered_by_moment_period_and_time_of_day() {
    assert_filters("x::timestamp", &MOMENTS, &MOMENT_CASES).await;
}

#[tokio::test]
async fn zoned_timestamps_are_filtered_alike() {
    assert_filters("x::timestamptz", &MOMENTS, &MOMENT_CASES).await;
}

#[tokio::test]
async fn dates_are_filtered_by_period_and_moment() {
    let cases = [("2024-12", "12"), (">2024-12-30 12:00:00", "23"), (">2024", "3"), (">10:00", "refused")];
    assert_filters("x::date", &["'2024-12-30'", "'2024-12-31'", "'2025-01-01'"], &cases).await;
}

#[tokio::test]
async fn times_of_day_are_compared() {
    let cases = [(">10:00", "23"), ("9:00..10:00:30", "12"), ("10:00", "2"), ("<2:30 pm", "12"), ("23:59", "3")];
    assert_filters("x::time", &["'09:30:00'", "'10:00:30'", "'23:59:59'"], &cases).await;
}

#[tokio::test]
async fn intervals_are_compared() {
    assert_filters("x::interval", &["'9 hours'", "'2 days'"], &[(">10:00", "2"), ("<1 day", "1")]).await;
}

#[tokio::test]
async fn true_and_false_are_excluded() {
    assert_filters("x", &["true", "false"], &[("true", "1"), ("!=true", "2"), (">true", "refused")]).await;
}

#[tokio::test]
async fn the_rows_as_shown_are_all_that_pass_in_their_order_under_their_names() {
    let (engine, _folder) = Engine::scratch();
    let data = run(&engine, "SELECT n AS x, n / 4.0 AS x FROM generate_series(1, 2000) t(n)").await;
    let query = PageQuery { sort: Some(0), descending: true, limit: Some(1), ..filtered(">100") };
    let shown = engine.rows_as_shown(&data, &query).await.unwrap();
    assert_eq!(shown.rows(), 1600);
    assert_eq!(shown.numbers(0).unwrap()[0], Some(2000.0));
    assert_eq!(shown.columns(), data.columns());
}

#[tokio::test]
async fn a_long_cell_is_cut_only_on_request() {
    let (engine, _folder) = Engine::scratch();
    let data = run(&engine, "SELECT repeat('é', 5000)").await;
    for (longest_cell, length) in [(None, 5000), (Some(200), 201)] {
        let page = engine.page_of_result(&data, &PageQuery { longest_cell, ..PageQuery::default() }).await.unwrap();
        assert_eq!(page.rows[0][0].as_ref().unwrap().chars().count(), length);
    }
}

#[tokio::test]
async fn a_range_of_numbers_may_start_at_either_end() {
    assert_filters("x", &["-7", "-3", "2"], &[("-1..-5", "2"), ("-5..-1", "2"), ("..", "refused")]).await;
}

#[tokio::test]
async fn a_range_of_times_may_run_over_midnight() {
    assert_filters("x::time", &["'01:00:00'", "'12:00:00'", "'23:00:00'"], &[("22:00..2:00", "13")]).await;
}

#[tokio::test]
async fn true_and_false_have_other_names() {
    let cases = [("Yes", "1"), ("0", "2"), ("=TRUE", "1"), ("f", "2"), ("!no", "13"), ("maybe", "refused")];
    assert_filters("x", &["true", "false", "NULL"], &cases).await;
}
