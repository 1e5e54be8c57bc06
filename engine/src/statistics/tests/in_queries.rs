//! How the calls behave in a query, and what they say when they cannot answer.

use super::{query, remarks, texts};

const ROWS: &str = "x,y,team,site,same\n1,2,b,n,5\n2,1,b,n,5\n4,7,b,s,5\n3,3,a,s,5\n8,9,a,n,5\n7,6,a,s,5\n\
    5,4,b,s,5\n9,9,a,n,5\n";

async fn failure(sql: &str) -> String {
    query(ROWS, sql).await.unwrap_err().message
}

#[tokio::test]
async fn groups_are_taken_in_ascending_order() {
    let answer = query(ROWS, "SELECT t_test(x, team) FROM t").await.unwrap();
    assert_eq!(texts(&answer, "first_group"), ["a"]);
    assert_eq!(texts(&answer, "difference"), ["3.75"]);
}

#[tokio::test]
async fn a_record_spreads_beside_the_keys_of_its_groups() {
    let sql = "SELECT site, t_test(x, team) FROM t GROUP BY site ORDER BY difference";
    assert_eq!(texts(&query(ROWS, sql).await.unwrap(), "site"), ["s", "n"]);
}

#[tokio::test]
async fn a_filter_clause_is_carried_out() {
    let answer = query(ROWS, "SELECT t_test(x, team) FILTER (WHERE site = 'n') FROM t").await.unwrap();
    assert_eq!(texts(&answer, "difference"), ["7.0"]);
}

#[tokio::test]
async fn a_regression_gives_rows_for_each_group_and_names_terms_as_written() {
    let sql = "SELECT team, regression(y, X, x * x) FROM t GROUP BY team ORDER BY team, term";
    let answer = query(ROWS, sql).await.unwrap();
    assert_eq!(texts(&answer, "term"), ["X", "intercept", "x * x", "X", "intercept", "x * x"]);
    assert_eq!(texts(&answer, "team"), ["a", "a", "a", "b", "b", "b"]);
}

#[tokio::test]
async fn one_value_can_be_taken_from_a_call() {
    let answer = query(ROWS, "SELECT (t_test(x, team)).difference AS d FROM t").await.unwrap();
    assert_eq!(texts(&answer, "d"), ["3.75"]);
}

#[tokio::test]
async fn a_named_call_in_a_subquery_is_a_record_too() {
    let sql = "SELECT test.difference AS d, n FROM (SELECT t_test(x, team) AS test FROM t) tested";
    assert_eq!(texts(&query(ROWS, sql).await.unwrap(), "d"), ["3.75"]);
}

#[tokio::test]
async fn two_calls_are_told_apart_by_their_names() {
    let answer = query(ROWS, "SELECT t_test(x, team), t_test(y, team) AS y FROM t").await.unwrap();
    assert_eq!(texts(&answer, "t_test_difference"), ["3.75"]);
    assert_eq!(texts(&answer, "y_difference"), ["3.25"]);
}

#[tokio::test]
async fn a_constant_column_gives_no_p_value_and_says_why() {
    let calls = "t_test(same, team);anova(same, team);mann_whitney(same, team);kruskal_wallis(same, team);\
        pearson_test(same, x);spearman_test(same, x);shapiro_wilk(same);t_test_one(same, 1)";
    for call in calls.split(';') {
        let answer = query(ROWS, &format!("SELECT {call} FROM t")).await.unwrap();
        assert_eq!(texts(&answer, "p_value"), ["null"], "{call}");
        assert!(remarks(&answer).contains("do not vary"), "{call}");
    }
}

#[tokio::test]
async fn many_tests_are_remarked_on() {
    let answer = query(ROWS, "SELECT t_test_one(x, 0) FROM t GROUP BY team, site").await.unwrap();
    assert!(remarks(&answer).contains("These are 4 tests"));
}

#[tokio::test]
async fn one_test_of_plain_rows_has_no_remark() {
    assert_eq!(remarks(&query(ROWS, "SELECT t_test(x, team) FROM t").await.unwrap()), "");
}

#[tokio::test]
async fn skewed_values_in_few_rows_are_remarked_on() {
    let answer = query(ROWS, "SELECT t_test(exp(x * x), team) FROM t").await.unwrap();
    assert!(remarks(&answer).contains("Check with mann_whitney"));
}

#[tokio::test]
async fn what_cannot_be_answered_says_what_to_use() {
    let cases = [
        ("t_test(x, y) FROM t", "Use anova"),
        ("mann_whitney(x, y) FROM t", "Use kruskal_wallis"),
        ("t_test(x, same) FROM t", "Use t_test_one"),
        ("t_test_one(x, y) FROM t", "use t_test_paired"),
        ("anova(x, x) FROM t", "Give it rows, not averages"),
        ("pearson_test(x, y) FROM t WHERE x > 100", "needs at least 3 rows"),
        ("proportion_test(x, team) FROM t", "true or false"),
        ("t_test(team, x) FROM t", "Argument 1 of t_test(x, group) must be a number"),
        ("t_test(x) FROM t", "Write t_test(x, group)"),
        ("regression(y) FROM t", "Write regression(y, x1, x2, …)"),
        ("regression(y, x, 2 * x) FROM t", "Leave one out"),
        ("regression(y, x, same) FROM t", "cannot use same"),
        ("logistic_regression(x > 4, x) FROM t", "apart perfectly"),
        ("skewness(DISTINCT x), count(DISTINCT y) FROM t", "takes no DISTINCT"),
    ];
    for (query, advice) in cases {
        let message = failure(&format!("SELECT {query}")).await;
        assert!(message.contains(advice), "{query}: {message}");
    }
}
