//! Headers of several rows, and what stands above and below them.

use super::*;

#[tokio::test]
async fn merged_groups_are_part_of_the_names() {
    let csv = "Shop,Sales,,Costs,\n,Spring,Autumn,Spring,Autumn\nQuay,1,2,3,4\nMill,5,6,7,8\n";
    let table = sheet(csv, &[([0, 1], [0, 0]), ([0, 0], [1, 2]), ([0, 0], [3, 4])]).await;
    assert_eq!(shown(&table), "Shop|Sales Spring|Sales Autumn|Costs Spring|Costs Autumn / Quay|1|2|3|4 / Mill|5|6|7|8");
}

#[tokio::test]
async fn groups_need_no_merges() {
    let csv = ",Sales,,Costs,\nShop,2019,2020,2019,2020\nQuay,1,2,3,4\nMill,5,6,7,8\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "Shop|Sales 2019|Sales 2020|Costs 2019|Costs 2020 / Quay|1|2|3|4 / Mill|5|6|7|8");
}

#[tokio::test]
async fn a_survey_keeps_its_questions() {
    let csv = "Id,Pets?,,Age?\n,Cat,Dog,Response\n11,Cat,,34\n12,,Dog,51\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "Id|Pets? Cat|Pets? Dog|Age? Response / 11|Cat|∅|34 / 12|∅|Dog|51");
}

#[tokio::test]
async fn questions_under_their_codes_describe_the_columns() {
    let csv = "Start,Q1,Q2\nStart date,How old?,Why?\n2024-01-02,34,cost\n2024-01-03,51,time\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "Start|Q1|Q2 / 2024-01-02|34|cost / 2024-01-03|51|time");
    assert!(table.column_comments["Q1"].contains("How old?"));
}

#[tokio::test]
async fn facts_under_the_header_describe_the_columns() {
    let csv = ",Coal,Gas\nUnit,t,GJ\nMonth,3,3\nCode,C1,G7\n2024-01-01,10,1\n2024-02-01,25,2\n2024-03-01,30,9\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "date|Coal|Gas / 2024-01-01|10|1 / 2024-02-01|25|2 / 2024-03-01|30|9");
    assert_eq!(table.column_comments["Gas"], "Unit: GJ; Month: 3; Code: G7");
}

#[tokio::test]
async fn a_first_record_with_words_for_figures_stays() {
    let csv = "name,a,b\nAnn,absent,absent\nBob,1,2\nCy,3,5\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "name|a|b / Ann|absent|absent / Bob|1|2 / Cy|3|5");
}

#[tokio::test]
async fn a_first_record_with_no_figures_stays() {
    let csv = "name,a,b\nAnn,,\nBob,1,2\nCy,3,5\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "name|a|b / Ann|∅|∅ / Bob|1|2 / Cy|3|5");
}

#[tokio::test]
async fn an_account_block_is_set_aside() {
    let csv = "Account:,Everyday\nFrom:,2024-01-01\n\nDate,Amount\n2024-01-05,10\n2024-01-20,-4\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "Date|Amount / 2024-01-05|10 / 2024-01-20|-4");
    assert!(notes(&table).contains("Everyday"), "{}", notes(&table));
}

#[tokio::test]
async fn an_account_block_needs_no_blank_line() {
    let csv = "Konto,Giro\nSaldo,14\nTag,Text,Betrag\n2024-01-05,a,10\n2024-01-20,b,-4\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "Tag|Text|Betrag / 2024-01-05|a|10 / 2024-01-20|b|-4");
}

#[tokio::test]
async fn comments_are_skipped_wherever_they_stand() {
    let csv = "# logger 4, firmware 2\nminute,temp\n1,20\n# restarted\n2,21\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "minute|temp / 1|20 / 2|21");
    assert!(notes(&table).contains("1 comment line"), "{}", notes(&table));
}

#[tokio::test]
async fn a_header_may_start_with_a_hash() {
    let csv = "#,name\n1,Ann\n2,Bob\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "#|name / 1|Ann / 2|Bob");
}

#[tokio::test]
async fn a_first_row_with_a_missing_value_is_data() {
    let csv = "1,NA,4\n2,7,9\n3,8,5\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "column_1|column_2|column_3 / 1|∅|4 / 2|7|9 / 3|8|5");
}

#[tokio::test]
async fn row_names_get_a_column() {
    let csv = "\"height\",\"weight\"\n\"p1\",150,50\n\"p2\",160,62\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "row_name|height|weight / p1|150|50 / p2|160|62");
}

#[tokio::test]
async fn the_number_of_header_rows_can_be_given() {
    let csv = "a,a\nx,y\np,q\n";
    let table = table_with(csv, json!({"header_rows": 2})).await;
    assert_eq!(shown(&table), "a x|a y / p|q");
}

#[tokio::test]
async fn years_can_be_turned_into_rows() {
    let csv = "land,2019,2020\nx,1,2\ny,,4\n";
    let table = table_with(csv, json!({"unpivot": true})).await;
    assert_eq!(shown(&table), "land|year|value / x|2019|1 / x|2020|2 / y|2020|4");
}

#[tokio::test]
async fn each_measure_under_the_years_stays_a_column() {
    let csv = "land,2019,,2020,\n,In,Out,In,Out\nx,1,2,3,4\n";
    let table = table_with(csv, json!({"unpivot": true})).await;
    assert_eq!(shown(&table), "land|year|In|Out / x|2019|1|2 / x|2020|3|4");
}

#[tokio::test]
async fn turning_years_into_rows_is_offered() {
    let table = table("land,2019,2020\nx,1,2\n").await;
    assert_eq!(table.notes[0].option.as_deref(), Some("unpivot"));
}

#[tokio::test]
async fn the_released_names_are_known_by_position() {
    let table = table("Shop,Sales,\n,Spring,Autumn\nQuay,1,2\nMill,5,6\n").await;
    let former: Vec<String> = table.findings.former.columns.iter().map(|(old, new)| format!("{old}={new}")).collect();
    assert_eq!(former, ["Sales=Sales Spring", "column_3=Sales Autumn"]);
}

#[tokio::test]
async fn the_name_of_an_index_heads_its_column() {
    let csv = ",a,a\n,x,y\nidx,,\nr1,1,2\nr2,4,5\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "idx|a x|a y / r1|1|2 / r2|4|5");
}

#[tokio::test]
async fn a_first_record_with_different_words_for_figures_stays() {
    let csv = "name,a,b\nAnn,absent,unknown\nBob,1,2\nCy,3,5\nDi,7,4\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "name|a|b / Ann|absent|unknown / Bob|1|2 / Cy|3|5 / Di|7|4");
}

#[tokio::test]
async fn units_beside_a_label_describe_the_columns() {
    let csv = "name,a,b\nfirst,kg,cm\nBob,1,2\nCy,3,5\nDi,7,4\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "name|a|b / Bob|1|2 / Cy|3|5 / Di|7|4");
}

#[tokio::test]
async fn a_total_of_the_years_is_not_turned_into_rows() {
    let csv = "land,2019,2020,Total\nx,1,2,3\n";
    let table = table_with(csv, json!({"unpivot": true})).await;
    assert_eq!(shown(&table), "land|year|value / x|2019|1 / x|2020|2");
    assert!(notes(&table).contains("totals of those columns: Total"), "{}", notes(&table));
}

#[tokio::test]
async fn a_quarter_beside_its_months_is_not_turned_into_rows() {
    let csv = "land,Jan 2024,Feb 2024,Q1 2024\nx,1,2,3\n";
    let table = table_with(csv, json!({"unpivot": true})).await;
    assert_eq!(shown(&table), "land|period|value / x|2024-01-01|1 / x|2024-02-01|2");
    assert!(notes(&table).contains("totals of those columns: Q1 2024"), "{}", notes(&table));
}

#[tokio::test]
async fn a_year_that_is_a_sum_by_chance_is_turned_into_rows() {
    let csv = "land,2019,2020,2021\nx,1,2,3\n";
    let table = table_with(csv, json!({"unpivot": true})).await;
    assert_eq!(shown(&table), "land|year|value / x|2019|1 / x|2020|2 / x|2021|3");
}

#[tokio::test]
async fn a_total_column_that_does_not_add_up_stays_with_a_note() {
    let csv = "land,2019,2020,Total\nx,1,2,9\n";
    let table = table_with(csv, json!({"unpivot": true})).await;
    assert_eq!(shown(&table), "land|Total|year|value / x|9|2019|1 / x|9|2020|2");
    assert!(notes(&table).contains("not to be summed: Total"), "{}", notes(&table));
}
