//! The order and century of dates, months, and lengths of time.

use super::{check, read_with};
use crate::Engine;
use serde_json::json;

#[tokio::test]
async fn a_given_type_reads_every_date_in_one_order() {
    let (engine, _folder) = Engine::scratch();
    let options = json!({"day_first": false, "types": {"d": "date"}});
    let (table, notes) = read_with(&engine, "t.csv", b"d\n01/02/2024\n25/02/2024\n", options).await;
    assert_eq!(table, "d:date / 2024-02-01 / 2024-02-25");
    assert!(notes.contains("against the order that was set, because \"25/02/2024\" on line 3"), "{notes}");
}

#[tokio::test]
async fn mixed_orders_are_refused_for_a_given_type() {
    let (engine, _folder) = Engine::scratch();
    let (_, error) = read_with(&engine, "t.csv", b"d\n02/25/2024\n25/02/2024\n", json!({"types": {"d": "date"}})).await;
    assert!(error.contains("mix two orders"), "{error}");
}

#[tokio::test]
async fn dates_that_overrule_the_given_order_say_so() {
    let (engine, _folder) = Engine::scratch();
    let (table, notes) = read_with(&engine, "t.csv", b"d\n01/02/2024\n25/02/2024\n", json!({"day_first": false})).await;
    assert_eq!(table, "d:date / 2024-02-01 / 2024-02-25");
    assert!(notes.contains("against the order that was set"), "{notes}");
}

#[tokio::test]
async fn another_column_settles_the_order() {
    let csv = b"in,out\n01/02/2024,02/25/2024\n";
    check("t.csv", &[(csv, "in:date,out:date / 2024-01-02|2024-02-25", "another column")]).await;
}

#[tokio::test]
async fn columns_that_disagree_settle_no_order() {
    let csv = b"a,b,c\n01/02/2024,02/25/2024,25/02/2024\n";
    check("t.csv", &[(csv, "a:text,b:date,c:date / 01/02/2024|2024-02-25|2024-02-25", "could be day-first")]).await;
}

#[tokio::test]
async fn nobody_is_born_in_the_future() {
    let csv = b"born\n3/14/55\n7/22/15\n";
    check("t.csv", &[(csv, "born:date / 1955-03-14 / 2015-07-22", "Two-digit years are taken as 19")]).await;
}

#[tokio::test]
async fn a_bond_may_mature_far_ahead() {
    check("t.csv", &[(b"maturity\n3/14/55\n", "maturity:date / 2055-03-14", "1969 to 2068")]).await;
}

#[tokio::test]
async fn a_month_is_its_first_day() {
    for month in ["2024-01", "2024/01", "01/2024", "2024M01", "Jan-24", "January 2024", "2024 Jan", "2024年1月"] {
        let csv = format!("month,n\n{month},1\n");
        check("t.csv", &[(csv.as_bytes(), "month:date,n:integer / 2024-01-01|1", "first of its month")]).await;
    }
}

#[tokio::test]
async fn financial_years_are_not_months() {
    check("t.csv", &[(b"year\n2009-10\n2010-11\n", "year:text / 2009-10 / 2010-11", "span of years")]).await;
}

#[tokio::test]
async fn days_without_a_year_are_not_months() {
    check("t.csv", &[(b"d\nJan-01\nJan-02\nJan-03\n", "d:text / Jan-01 / Jan-02 / Jan-03", "or a day")]).await;
}

#[tokio::test]
async fn months_among_whole_dates_stay_text() {
    check("t.csv", &[(b"d\n2024-01\n2024-02-15\n", "d:text / 2024-01 / 2024-02-15", "have a day")]).await;
}

#[tokio::test]
async fn dates_are_read_as_sas_writes_them() {
    let csv = b"d,t\n31JAN2024,01feb2024:10:30:00\n";
    check("t.csv", &[(csv, "d:date,t:timestamp / 2024-01-31|2024-02-01T10:30:00", "")]).await;
}

#[tokio::test]
async fn lengths_of_time_are_seconds() {
    for length in ["25:30:00", "1 days 01:30:00", "\"1 day, 1:30:00\"", "25h 30m", "1d 1h 30min", "P1DT1H30M"] {
        let csv = format!("a,t\nx,{length}\n");
        check("t.csv", &[(csv.as_bytes(), "a:text,t:integer / x|91800", "read as seconds")]).await;
    }
}

#[tokio::test]
async fn a_name_tells_a_length_of_time_from_a_time_of_day() {
    let csv = b"start,duration\n01:30:00,01:30:00.5\n";
    check("t.csv", &[(csv, "start:time,duration:number / 01:30:00|5400.5", "read as seconds")]).await;
}

#[tokio::test]
async fn metres_are_not_minutes() {
    check("t.csv", &[(b"race\n100m\n200m\n", "race:text / 100m / 200m", "")]).await;
}

#[tokio::test]
async fn times_that_are_given_as_numbers_are_seconds() {
    let (engine, _folder) = Engine::scratch();
    let (table, _) = read_with(&engine, "t.csv", b"lap\n0:01:30\n", json!({"types": {"lap": "integer"}})).await;
    assert_eq!(table, "lap:integer / 90");
}

#[tokio::test]
async fn two_parts_are_a_length_of_time_where_something_tells_which() {
    check(
        "t.csv",
        &[
            (b"lap\n1:23.5\n", "lap:number / 83.5", ""),
            (b"duration\n1:05:30\n4:30\n", "duration:integer / 3930 / 270", "minutes and seconds"),
            (b"Hours worked\n7:30\n", "Hours worked:integer / 27000", "hours and minutes"),
            (b"duration\n4:30\n", "duration:text / 4:30", "could be hours and minutes"),
            (b"start\n08:30\n08:30:15\n", "start:text / 08:30 / 08:30:15", ""),
        ],
    )
    .await;
}

#[tokio::test]
async fn mysqls_zero_date_is_missing() {
    check("t.csv", &[(b"d\n2024-01-31\n0000-00-00\n", "d:date / 2024-01-31 / ∅", "missing (0000-00-00)")]).await;
}
