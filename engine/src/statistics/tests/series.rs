//! Forecasts and anomalies of series whose answer is known.

use super::{numbers, query, remarks, texts};
use crate::sql::Answer;

/// `value` is in terms of `g`, which counts the periods from 0.
async fn over(call: &str, time: &str, value: &str, periods: usize, condition: &str) -> crate::Result<Answer> {
    let rows = format!("SELECT {time} AS t, {value} AS v FROM generate_series(0, {periods} - 1) g WHERE {condition}");
    query("a\n1\n", &format!("SELECT {call} FROM ({rows}) series")).await
}

const MONTHS: &str = "make_date(2015 + CAST(floor(g / 12) AS int), CAST(g % 12 + 1 AS int), 1)";
const DAYS: &str = "DATE '2020-01-06' + CAST(g AS int)";
const GROWING_WITH_A_DECEMBER_PEAK: &str = "100 + 2 * g + CASE WHEN g % 12 = 11 THEN 60 ELSE 0 END";
const NOISE: &str = "g * g * 7919 % 101 / 25.0";

fn rounded(answer: &Answer, column: &str) -> Vec<f64> {
    numbers(answer, column).into_iter().map(f64::round).collect()
}

#[tokio::test]
async fn a_trend_and_a_season_are_continued() {
    let answer = over("forecast(t, v, 3)", MONTHS, GROWING_WITH_A_DECEMBER_PEAK, 34, "true").await.unwrap();
    assert_eq!(texts(&answer, "time"), ["2017-11-01", "2017-12-01", "2018-01-01"]);
    assert_eq!(rounded(&answer, "forecast"), [168.0, 230.0, 172.0]);
    assert_eq!(texts(&answer, "method")[0], "a straight trend, with a season of 12 months");
    assert_eq!(rounded(&answer, "naive_error")[0], 24.0);
}

#[tokio::test]
async fn gaps_are_unknown_and_said_to_be() {
    let answer = over("forecast(t, v, 2)", MONTHS, GROWING_WITH_A_DECEMBER_PEAK, 46, "g NOT IN (7, 23)").await.unwrap();
    assert_eq!(rounded(&answer, "forecast"), [192.0, 254.0]);
    assert!(remarks(&answer).contains("no value for 2 of 46 months"));
}

#[tokio::test]
async fn a_last_total_that_looks_unfinished_is_left_out() {
    let answer =
        over("forecast(t, v, 1)", MONTHS, "CASE g WHEN 30 THEN 40 ELSE 100 + g END", 31, "true").await.unwrap();
    assert_eq!(texts(&answer, "time"), ["2017-07-01"]);
    assert_eq!(rounded(&answer, "forecast"), [130.0]);
    assert!(remarks(&answer).contains("looks unfinished"));
}

#[tokio::test]
async fn today_is_left_out() {
    let answer = over("forecast(t, v, 1)", "current_date - CAST(g AS int)", "50", 30, "true").await.unwrap();
    assert!(remarks(&answer).contains("the last day is not over"));
}

#[tokio::test]
async fn month_ends_go_on_as_month_ends() {
    let answer = over("forecast(t, v, 2)", &format!("{MONTHS} - 1"), "g", 14, "true").await.unwrap();
    assert_eq!(texts(&answer, "time"), ["2016-02-29", "2016-03-31"]);
}

#[tokio::test]
async fn workdays_skip_the_weekend() {
    let answer = over("forecast(t, v, 2)", DAYS, "g % 7", 25, "g % 7 < 5").await.unwrap();
    assert_eq!(texts(&answer, "time"), ["2020-01-31", "2020-02-03"]);
    assert_eq!(rounded(&answer, "forecast"), [4.0, 0.0]);
}

#[tokio::test]
async fn a_season_is_found_in_numbered_periods() {
    let answer = over("forecast(t, v, 3)", "g", "10 + g % 5 * 3", 44, "true").await.unwrap();
    assert_eq!(texts(&answer, "time"), ["44", "45", "46"]);
    assert_eq!(rounded(&answer, "forecast"), [22.0, 10.0, 13.0]);
}

#[tokio::test]
async fn rows_of_one_period_are_added_up_and_said_to_be() {
    let answer = over("forecast(t, v, 1)", "floor(g / 3)", "2", 36, "true").await.unwrap();
    assert_eq!(rounded(&answer, "forecast"), [6.0]);
    assert!(remarks(&answer).contains("added up"));
}

#[tokio::test]
async fn a_short_series_is_refused() {
    assert!(over("forecast(t, v, 1)", MONTHS, "g", 5, "true").await.unwrap_err().message.contains("too short"));
}

#[tokio::test]
async fn uneven_times_are_refused() {
    assert!(over("forecast(t, v, 1)", "g * g", "g", 20, "true").await.unwrap_err().message.contains("date_trunc"));
}

#[tokio::test]
async fn a_spike_and_a_dip_are_found_and_the_season_is_not() {
    let planted = "CASE g WHEN 17 THEN 45 WHEN 35 THEN -50 ELSE 0 END";
    let value = format!("{GROWING_WITH_A_DECEMBER_PEAK} + {NOISE} + {planted}");
    let answer = over("anomalies(t, v)", MONTHS, &value, 48, "true").await.unwrap();
    assert_eq!(texts(&answer, "time"), ["2016-06-01", "2017-12-01"]);
    assert!((numbers(&answer, "expected")[1] - 232.0).abs() < 8.0);
}

#[tokio::test]
async fn a_plain_series_has_no_anomalies() {
    let value = format!("{GROWING_WITH_A_DECEMBER_PEAK} + {NOISE}");
    assert_eq!(over("anomalies(t, v)", MONTHS, &value, 48, "true").await.unwrap().data.rows(), 0);
}

#[tokio::test]
async fn a_constant_series_has_no_anomalies() {
    assert_eq!(over("anomalies(t, v)", DAYS, "0.1", 48, "true").await.unwrap().data.rows(), 0);
}
