//! The files of a set agree on their columns, types and ways of writing.

use super::*;
use crate::Kind;

const ALL: &str = "SELECT * FROM sales";

fn two_files(first: &str, second: &str) -> Folder {
    Folder::with(&[("sales_1.csv", first), ("sales_2.csv", second)])
}

#[tokio::test]
async fn columns_match_in_any_case_and_order() {
    let folder = two_files("item,units\nnut,1\n", "Units;ITEM;note\n2,5;bolt;late\n");
    let opened = folder.open().await;
    assert_eq!(opened.columns(ALL).await, "item:text units:number note:text source_file:text");
    assert_eq!(opened.rows(ALL).await, "nut|1.0|∅|sales_1.csv / bolt|2.5|late|sales_2.csv");
    assert_says(&opened.notes(ALL).await, "it is not in sales_1.csv");
}

#[tokio::test]
async fn parquet_files_match_by_name_too() {
    let files = [("sales_1.parquet", "item,units\nnut,1\n"), ("sales_2.parquet", "Units,note,item\n2.5,late,bolt\n")];
    let folder = Folder::with(&files);
    let rows = folder.open().await.rows("SELECT note, units, item FROM sales ORDER BY units").await;
    assert_eq!(rows, "∅|1.0|nut / late|2.5|bolt");
}

#[tokio::test]
async fn a_count_needs_no_column() {
    let folder = Folder::with(&[("sales_1.parquet", "units\n1\n2\n"), ("sales_2.csv", "units\n3\n")]);
    assert_eq!(folder.open().await.rows("SELECT count(*) FROM sales").await, "3");
}

#[tokio::test]
async fn one_file_settles_the_date_order_of_another() {
    let folder = two_files("day,units\n13/01/2024,1\n", "day,units\n01/02/2024,2\n");
    assert_eq!(folder.open().await.rows("SELECT day FROM sales").await, "2024-01-13 / 2024-02-01");
}

#[tokio::test]
async fn dates_stay_text_where_the_files_disagree() {
    let folder = two_files("day,units\n13/01/2024,1\n", "day,units\n01/14/2024,2\n");
    folder.write("sales_3.csv", "day,units\n01/02/2024,3\n");
    let opened = folder.open().await;
    assert_eq!(opened.rows("SELECT day FROM sales").await, "13/01/2024 / 01/14/2024 / 01/02/2024");
    assert_says(&opened.notes(ALL).await, "text in sales_3.csv");
}

#[tokio::test]
async fn one_file_settles_the_decimal_mark_of_another() {
    let folder = two_files("item\tunits\nnut\t1.200,5\n", "item\tunits\nbolt\t1.200\n");
    assert_eq!(folder.open().await.rows(SUM).await, "2400.5");
}

#[tokio::test]
async fn a_file_with_commas_says_nothing_of_one_with_semicolons() {
    let folder = two_files("item,units\nnut,1.5\n", "item;units\nbolt;1,750\n");
    assert_eq!(folder.open().await.rows(SUM).await, "3.25");
}

#[tokio::test]
async fn codes_in_one_file_keep_the_others_as_written() {
    let folder = two_files("code,units\n007,1\n", "code,units\n1.50,2\n");
    assert_eq!(folder.open().await.rows("SELECT code FROM sales").await, "007 / 1.50");
}

#[tokio::test]
async fn a_column_without_values_in_one_file_keeps_its_type() {
    let folder = two_files("item,units\nnut,-\nscrew,\n", "item,units\nbolt,2\n");
    assert_eq!(folder.open().await.columns("SELECT units FROM sales").await, "units:integer");
}

#[tokio::test]
async fn two_currencies_get_a_warning() {
    let folder = two_files("item,units\nnut,$1\n", "item,units\nbolt,€2\n");
    assert_says(&folder.open().await.notes(SUM).await, "$ in sales_1.csv; € in sales_2.csv");
}

#[tokio::test]
async fn a_column_of_the_files_keeps_the_name_source_file() {
    let folder = two_files("source_file,units\na,1\n", "source_file,units\nb,2\n");
    assert_eq!(folder.open().await.columns(ALL).await, "source_file:text units:integer source_file_:text");
}

#[tokio::test]
async fn a_type_may_be_given_for_a_column_that_one_file_lacks() {
    let folder = two_files("item,units\nnut,1\n", "item,units,zip\nbolt,2,12345\n");
    let options = ReadOptions { types: Some([("zip".to_string(), Kind::Text)].into()), ..ReadOptions::default() };
    let opened = folder.locate("data/*.csv", &options, Some(named_sales())).await.unwrap();
    assert_eq!(opened.rows("SELECT sum(units), max(length(zip)) FROM sales").await, "3|5");
}

#[tokio::test]
async fn a_set_can_be_read_with_other_options() {
    let folder = two_files("day,units\n03/01/2024,1\n", "day,units\n01/02/2024,2\n");
    let set = folder.open().await.catalog().await.get("sales").unwrap().clone();
    let options = ReadOptions { day_first: Some(true), ..set.reading_options().unwrap() };
    let catalog = Catalog::of([Arc::new(folder.engine.read_with(&set, &options).await.unwrap())]);
    assert_eq!(rows_in(&folder.engine, &catalog, "SELECT day FROM sales").await, "2024-01-03 / 2024-02-01");
}

#[tokio::test]
async fn percentages_beside_plain_numbers_get_a_warning() {
    let folder = two_files("item,units\nnut,12%\n", "item,units\nbolt,0.12\n");
    assert_says(&folder.open().await.notes(SUM).await, "a % sign in sales_1.csv and none in sales_2.csv");
}
