//! Labels that are written once, and remarks among the rows.

use super::*;

#[tokio::test]
async fn a_merged_label_fills_its_rows() {
    let csv = "Region,Town,n\nN,a,10\n,b,20\nS,c,7\n";
    let table = sheet(csv, &[([1, 2], [0, 0])]).await;
    assert_eq!(shown(&table), "Region|Town|n / N|a|10 / N|b|20 / S|c|7");
}

#[tokio::test]
async fn a_merged_figure_is_counted_once() {
    let csv = "Order,Item,Freight\nA,a,10\nA,b,\nB,c,7\n";
    let table = sheet(csv, &[([1, 2], [2, 2])]).await;
    assert_eq!(shown(&table), "Order|Item|Freight / A|a|10 / A|b|∅ / B|c|7");
}

#[tokio::test]
async fn an_outline_is_filled() {
    let csv = "Region,Crop,n\nN,a,10\n,b,20\nS,a,7\n,d,9\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "Region|Crop|n / N|a|10 / N|b|20 / S|a|7 / S|d|9");
    assert!(notes(&table).contains("Filled 2 cells"), "{}", notes(&table));
}

#[tokio::test]
async fn filling_can_be_turned_off() {
    let csv = "Region,Crop,n\nN,a,10\n,b,20\nS,a,7\n,d,9\n";
    let table = table_with(csv, json!({"fill_down": false})).await;
    assert_eq!(shown(&table), "Region|Crop|n / N|a|10 / ∅|b|20 / S|a|7 / ∅|d|9");
}

#[tokio::test]
async fn scattered_missing_values_are_not_filled() {
    let csv = "nick,name,n\nAl,a,10\nBo,b,20\n,c,7\nDi,d,9\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "nick|name|n / Al|a|10 / Bo|b|20 / ∅|c|7 / Di|d|9");
}

#[tokio::test]
async fn headings_become_a_column() {
    let csv = "item,n\nFruit,\nFig,1\n\nNuts,\nPecan,5\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "section|item|n / Fruit|Fig|1 / Nuts|Pecan|5");
}

#[tokio::test]
async fn records_with_no_figure_are_not_headings() {
    let csv = "name,n\nAnn,\nBob,3\nCy,\nDi,4\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "name|n / Ann|∅ / Bob|3 / Cy|∅ / Di|4");
}

#[tokio::test]
async fn blocks_with_one_header_are_sections_of_one_table() {
    let csv = "North\nitem,n\nFig,1\n\nSouth\nitem,n\nFig,5\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "section|item|n / North|Fig|1 / South|Fig|5");
}

#[tokio::test]
async fn a_note_under_a_column_of_numbers_is_set_aside() {
    let csv = "a,n\nx,1\ny,5\n,Figures are provisional\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "a|n / x|1 / y|5");
    assert!(notes(&table).contains("footnote"), "{}", notes(&table));
}

#[tokio::test]
async fn a_remark_in_place_of_a_number_is_missing() {
    let csv = "a,n\nx,1\ny,see note 3\nz,5\nw,9\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "a|n / x|1 / y|∅ / z|5 / w|9");
    assert!(notes(&table).contains("\"see note 3\" on line 3"), "{}", notes(&table));
}

#[tokio::test]
async fn a_balance_under_dated_records_is_set_aside() {
    let csv = "d,t,n\n2024-01-02,a,1\n2024-01-03,b,5\n2024-01-04,c,9\nBalance,,70\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "d|t|n / 2024-01-02|a|1 / 2024-01-03|b|5 / 2024-01-04|c|9");
}

#[tokio::test]
async fn a_last_label_with_a_colon_is_a_record() {
    let csv = "film,n\nUp,96\nHeat,170\nMission: Impossible,\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "film|n / Up|96 / Heat|170 / Mission: Impossible|∅");
}

#[tokio::test]
async fn a_subtotal_above_its_group_lends_its_label() {
    let table = table("Region,Rep,n\nEast,,351\n,Ann,150\n,Bob,201\nWest,,425\n,Cy,300\n,Di,125\n").await;
    assert_eq!(shown(&table), "Region|Rep|n / East|Ann|150 / East|Bob|201 / West|Cy|300 / West|Di|125");
}

#[tokio::test]
async fn a_remark_stays_in_a_column_that_is_given_as_text() {
    let table = table_with("a,n\nx,1\ny,see note 3\nz,5\nw,9\n", json!({"types": {"n": "text"}})).await;
    assert_eq!(shown(&table), "a|n / x|1 / y|see note 3 / z|5 / w|9");
}

#[tokio::test]
async fn a_sparse_first_column_is_left_and_filling_is_offered() {
    let csv = "code,who,n\nMAY,a,10\n,b,23\nVIP,c,47\n,d,5\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "code|who|n / MAY|a|10 / ∅|b|23 / VIP|c|47 / ∅|d|5");
    assert!(notes(&table).contains("set fill_down"), "{}", notes(&table));
}

#[tokio::test]
async fn a_sparse_first_column_is_filled_on_request() {
    let csv = "code,who,n\nMAY,a,10\n,b,23\nVIP,c,47\n,d,5\n";
    let table = table_with(csv, json!({"fill_down": true})).await;
    assert_eq!(shown(&table), "code|who|n / MAY|a|10 / MAY|b|23 / VIP|c|47 / VIP|d|5");
}

#[tokio::test]
async fn a_constant_second_column_is_no_sign_of_an_outline() {
    let csv = "code,state,n\nMAY,ok,10\n,ok,23\nVIP,ok,47\n,ok,5\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "code|state|n / MAY|ok|10 / ∅|ok|23 / VIP|ok|47 / ∅|ok|5");
}

#[tokio::test]
async fn a_last_sentence_with_no_figure_is_kept() {
    let csv = "task,hours\nPlan,3\nBuild,5\nTest,9\nWrite the guide for the next release.,\n";
    let table = table(csv).await;
    assert_eq!(table.rows, Some(4));
    assert!(notes(&table).contains("may be a footnote"), "{}", notes(&table));
}
