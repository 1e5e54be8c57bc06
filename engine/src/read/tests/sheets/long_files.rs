//! Files that go on past the rows from which their header is found.

use super::*;

const ROWS: usize = 2500;

/// The records, and their sum.
fn records(group: &str) -> (String, usize) {
    let figures = (0..ROWS).map(|row| 100 + row * 7919 % 1013);
    (figures.clone().map(|figure| format!("{group},item,{figure}\n")).collect(), figures.sum())
}

#[tokio::test]
async fn a_total_and_a_footnote_at_the_end_are_set_aside() {
    let (rows, sum) = records("a");
    let table = table(&format!("Report\n\ng,i,n\n{rows}Guztira,,{sum}\nSource: the shop\n")).await;
    assert_eq!(table.rows, Some(ROWS));
    assert_eq!(table.outline().last().unwrap().line, ROWS + 5);
}

#[tokio::test]
async fn a_total_at_the_start_is_set_aside() {
    let (rows, sum) = records("a");
    assert_eq!(table(&format!("g,i,n\nWorld,all items,{sum}\n{rows}")).await.rows, Some(ROWS));
}

#[tokio::test]
async fn subtotals_far_down_are_set_aside() {
    let (first, sum) = records("a");
    let (second, _) = records("b");
    let csv = format!("g,i,n\n{first}a Total,,{sum}\n{second}b Total,,{sum}\nGrand Total,,{}\n", 2 * sum);
    assert_eq!(table(&csv).await.rows, Some(2 * ROWS));
}

#[tokio::test]
async fn a_second_table_far_down_is_found() {
    let csv = format!("g,i,n\n{}\nRole,Hours\nCook,30\nTill,20\n", records("a").0);
    let tables = tables_with(csv.as_bytes(), json!({})).await;
    assert_eq!(tables.iter().map(|table| table.rows).collect::<Vec<_>>(), [Some(ROWS), Some(2)]);
}

#[tokio::test]
async fn comments_and_chosen_rows_far_down_are_skipped() {
    let (rows, _) = records("a");
    let table = table_with(&format!("g,i,n\n{rows}# restarted\n{rows}"), json!({"skip_rows": [4000]})).await;
    assert_eq!(table.rows, Some(2 * ROWS - 1));
}
