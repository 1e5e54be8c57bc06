//! Queries that were written for the first release's reader.

use super::*;
use crate::{Table, table::Findings};

/// The first release called the two columns of figures `2020` and `2020_2`.
fn renamed_table(engine: &Engine) -> Table {
    let mut findings = Findings::default();
    findings.former.columns = vec![("2020".into(), "Men 2020".into()), ("2020_2".into(), "Women 2020".into())];
    Table { findings: findings.into(), ..engine.read_text("people", "city,Men 2020,Women 2020\nUlm,1,2\n") }
}

async fn answer(sql: &str) -> crate::sql::Answer {
    let (engine, _scratch) = Engine::scratch();
    engine.query(&Catalog::of([Arc::new(renamed_table(&engine))]), sql).await.unwrap()
}

fn names(data: &Data) -> Vec<String> {
    data.columns().into_iter().map(|column| column.name).collect()
}

#[tokio::test]
async fn an_earlier_name_resolves_and_names_the_output() {
    let answer = answer(r#"SELECT p."2020_2" FROM (SELECT * FROM people) AS p WHERE "2020" = 1"#).await;
    assert_eq!(text_of(&answer.data), "2");
    assert_eq!(names(&answer.data), ["2020_2"]);
    assert_says(&answer.relevant_notes().join(" "), r#"it is now called "Women 2020""#);
}

#[tokio::test]
async fn a_star_has_only_the_names_of_today() {
    let answer = answer("SELECT * FROM people WHERE 2020 > 0").await;
    assert_eq!(names(&answer.data), ["city", "Men 2020", "Women 2020"]);
}

#[tokio::test]
async fn one_query_may_use_both_names() {
    assert_eq!(text_of(&answer(r#"SELECT "2020" + "Men 2020" FROM people"#).await.data), "2");
}

#[tokio::test]
async fn a_name_of_today_is_not_taken_for_the_earlier_one_within_it() {
    let (engine, _scratch) = Engine::scratch();
    assert!(renamed_table(&engine).with_names_used_in("y: Men 2020").unwrap().is_none());
}

#[tokio::test]
async fn a_query_that_needs_the_earlier_types_gets_them() {
    let folder = Folder::with(&[("sales.csv", "month,units\n2024-01,1\n2024-02,2\n")]);
    let opened = folder.open().await;
    let sql = "SELECT units FROM sales WHERE month = '2024-02'";
    assert_eq!(opened.rows(sql).await, "2");
}

#[tokio::test]
async fn a_query_that_needs_the_earlier_shape_gets_it() {
    let keyed = r#"{"2024-01-01": {"open": 1}, "2024-01-02": {"open": 2}, "2024-01-03": {"open": 3}}"#;
    let folder = Folder::with(&[("prices.json", keyed)]);
    let opened = folder.open().await;
    let sql = r#"SELECT "2024-01-02.open" FROM prices"#;
    assert_eq!(opened.rows(sql).await, "2");
    assert_says(&opened.notes(sql).await, "as an earlier version of Candela read it");
}
