//! Against SciPy, pandas and statsmodels. tests/oracles/statistics_values.py wrote the expected values.

use super::{numbers, query};
use serde_json::Value;

/// `from` gives the rows of `t` in some way.
async fn assert_agrees(table_name: &str, from: &str) {
    let mut tables = include_str!("expected.jsonl").lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let table = tables.find(|table| table["name"] == table_name).unwrap();
    for (call, fields) in table["answers"].as_object().unwrap() {
        let answer = query(table["csv"].as_str().unwrap(), &format!("SELECT {call} FROM {from}")).await.unwrap();
        // SciPy computes this one's weights with a quantile of seven digits.
        let tolerance = if call.starts_with("shapiro") { 1e-4 } else { 1e-6 };
        for (field, expected) in fields.as_object().unwrap() {
            let expected: Vec<f64> = serde_json::from_value(expected.clone()).unwrap();
            let found = numbers(&answer, field);
            let agrees = |(found, expected): (&f64, &f64)| (found - expected).abs() <= tolerance * expected.abs();
            let all_agree = found.len() == expected.len() && found.iter().zip(&expected).all(agrees);
            assert!(all_agree, "{call} {field}: {found:?}, not {expected:?}");
        }
    }
}

#[tokio::test]
async fn plain_values_agree() {
    assert_agrees("plain", "t").await;
}

#[tokio::test]
async fn ties_agree() {
    assert_agrees("ties", "t").await;
}

#[tokio::test]
async fn five_rows_agree() {
    assert_agrees("five_rows", "t").await;
}

#[tokio::test]
async fn ten_rows_agree() {
    assert_agrees("ten_rows", "t").await;
}

#[tokio::test]
async fn tiny_p_values_keep_their_digits() {
    assert_agrees("tiny_p_values", "t").await;
}

#[tokio::test]
async fn a_large_offset_costs_no_digits() {
    assert_agrees("large_offset", "t").await;
}

#[tokio::test]
async fn partial_results_merge_to_the_same_values() {
    assert_agrees("plain", "(SELECT * FROM t WHERE y < 2 UNION ALL SELECT * FROM t WHERE y >= 2) halves").await;
}

#[tokio::test]
async fn rows_with_a_missing_argument_are_skipped() {
    assert_agrees("plain", "(SELECT * FROM t UNION ALL SELECT NULL, NULL, 1, 1, 1, NULL) padded").await;
}

#[tokio::test]
async fn a_million_degrees_of_freedom_agree() {
    let sql = "SELECT t_test(g * 7919 % 1009 + g % 2 * 1.1, g % 2) FROM generate_series(1, 1000000) g";
    let answer = query("a\n1\n", sql).await.unwrap();
    assert!((numbers(&answer, "p_value")[0] / 0.058232470 - 1.0).abs() < 1e-6, "{:?}", numbers(&answer, "p_value"));
}

#[tokio::test]
async fn the_normality_of_three_rows_agrees() {
    let answer = query("x\n1\n2\n4\n", "SELECT shapiro_wilk(x) FROM t").await.unwrap();
    assert!((numbers(&answer, "p_value")[0] - 0.636_886_8).abs() < 1e-6);
}
