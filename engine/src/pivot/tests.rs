use super::{Pivot, PivotMethod, PivotQuery};
use crate::{Catalog, Data, Engine, Result, Table, data::PageQuery};
use std::sync::Arc;

const SALES: &str = "(VALUES ('West', 2023, 10), ('West', 2023, 20), ('West', 2024, 60), ('East', 2024, 1000)) \
    sales(region, year, amount)";

async fn run(engine: &Engine, list: &str, clauses: &str) -> Data {
    engine.query(&Catalog::default(), &format!("SELECT {list} FROM {SALES} {clauses}")).await.unwrap().data
}

async fn pivot(list: &str, clauses: &str, query: PivotQuery, paging: PageQuery) -> Result<Pivot> {
    let (engine, _folder) = Engine::scratch();
    engine.pivot(&run(&engine, list, clauses).await, &query, &paging).await
}

async fn pivot_of_summary(figures: &str, query: PivotQuery) -> Result<Pivot> {
    let clauses = "GROUP BY 1, 2 ORDER BY 1 DESC, 2";
    pivot(&format!("region, year, {figures}"), clauses, query, PageQuery::default()).await
}

/// The heading, the rows and the totals, as they are shown.
fn lines(pivot: &Pivot) -> Vec<String> {
    let columns = &pivot.page.columns;
    let mut rows = pivot.page.rows.clone();
    if !pivot.totals.is_empty() {
        rows.push([vec![None; pivot.layout.down.len()], pivot.totals.clone()].concat());
    }
    let mut lines = vec![columns.iter().map(|column| column.name.as_str()).collect::<Vec<_>>().join(" ")];
    for row in rows {
        let cells = row.iter().zip(columns).map(|(cell, column)| column.write(cell.as_deref().unwrap_or("-")));
        lines.push(cells.collect::<Vec<_>>().join(" "));
    }
    lines
}

fn crossing(across: Option<usize>, method: Option<PivotMethod>) -> PivotQuery {
    PivotQuery { down: Some("0".into()), across, value: Some(2), method }
}

#[tokio::test]
async fn sums_are_crossed_in_the_querys_order_with_totals() {
    let pivot = pivot_of_summary("sum(amount) AS amount", PivotQuery::default()).await.unwrap();
    assert_eq!(lines(&pivot), ["region 2023 2024 Total", "West 30 60 90", "East - 1,000 1,000", "- 30 1,060 1,090"]);
}

#[tokio::test]
async fn averages_get_no_totals_and_the_pivot_says_why() {
    let pivot = pivot_of_summary("avg(amount) AS typical", PivotQuery::default()).await.unwrap();
    assert_eq!(lines(&pivot), ["region 2023 2024", "West 15 60", "East - 1,000"]);
    assert!(pivot.note.unwrap().contains("\"typical\" is an average"));
}

#[tokio::test]
async fn averages_with_their_counts_get_weighted_totals() {
    let pivot = pivot_of_summary("avg(amount) AS typical, count(amount)", PivotQuery::default()).await.unwrap();
    assert_eq!(lines(&pivot)[1..], ["West 15.0 60.0 30.0", "East - 1,000.0 1,000.0", "- 15.0 530.0 272.5"]);
}

#[tokio::test]
async fn averages_are_not_put_in_one_cell() {
    let error = pivot_of_summary("avg(amount) AS typical", crossing(None, None)).await.unwrap_err();
    assert!(error.to_string().contains("cannot be put in one cell"), "{error}");
}

#[tokio::test]
async fn distinct_counts_cannot_be_summed_on_request() {
    let query = crossing(Some(1), Some(PivotMethod::Sum));
    let error = pivot_of_summary("count(DISTINCT amount) AS kinds", query).await.unwrap_err();
    assert!(error.to_string().contains("is a distinct count"), "{error}");
}

#[tokio::test]
async fn the_mean_of_stored_rows_is_taken_over_the_rows_for_each_total() {
    let pivot = pivot("*", "", crossing(Some(1), Some(PivotMethod::Mean)), PageQuery::default()).await.unwrap();
    assert_eq!(lines(&pivot)[1..], ["East - 1,000.00 1,000.00", "West 15.00 60.00 30.00", "- 15.00 530.00 272.50"]);
}

#[tokio::test]
async fn filters_apply_before_crossing_and_the_sort_after() {
    let paging = PageQuery { filters: Some(r#"{"2": ">10"}"#.into()), sort: Some(3), ..PageQuery::default() };
    let pivot = pivot("*", "", crossing(Some(1), None), paging).await.unwrap();
    assert_eq!(lines(&pivot)[1..], ["West 20 60 80", "East - 1,000 1,000", "- 20 1,060 1,080"]);
}

#[tokio::test]
async fn no_rows_make_an_empty_pivot() {
    let pivot = pivot("*", "WHERE false", crossing(Some(1), None), PageQuery::default()).await.unwrap();
    assert_eq!(lines(&pivot), ["region Total", "- -"]);
}

#[tokio::test]
async fn a_column_has_only_one_place() {
    assert!(pivot("*", "", crossing(Some(0), None), PageQuery::default()).await.is_err());
}

#[tokio::test]
async fn a_file_has_the_totals_as_its_last_row() {
    let (engine, _folder) = Engine::scratch();
    let data = run(&engine, "*", "").await;
    let rows = engine.pivot_rows(&data, &crossing(Some(1), None), &PageQuery::default()).await.unwrap();
    let last: Vec<String> = rows.texts().unwrap().pop().unwrap().into_iter().flatten().collect();
    assert_eq!(last, ["Total", "30", "1060", "1090"]);
}

async fn pivot_of_stored_rates(sql: &str, query: PivotQuery) -> Pivot {
    let (engine, _folder) = Engine::scratch();
    let stored = run(&engine, "region, year, amount AS margin_pct", "").await;
    let catalog = Catalog::of([Arc::new(Table::in_memory("margins", &stored).unwrap())]);
    let data = engine.query(&catalog, sql).await.unwrap().data;
    engine.pivot(&data, &query, &PageQuery::default()).await.unwrap()
}

#[tokio::test]
async fn a_tables_own_rates_are_averaged_but_not_summed() {
    let pivot = pivot_of_stored_rates("SELECT * FROM margins", crossing(Some(1), None)).await;
    assert_eq!(lines(&pivot)[2], "West 15.0 60.0 30.0");
    assert!(!pivot.layout.methods.contains(&PivotMethod::Sum));
}

#[tokio::test]
async fn rates_of_groups_are_not_averaged() {
    let sql = "SELECT region, year, sum(margin_pct) / sum(year) AS rate FROM margins GROUP BY 1, 2";
    let pivot = pivot_of_stored_rates(sql, crossing(Some(1), None)).await;
    assert!(!pivot.layout.methods.contains(&PivotMethod::Mean));
}
