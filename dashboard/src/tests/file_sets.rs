//! A spec's sets of files, and files that change under a dashboard.

use super::*;
use serde_json::json;

const BY_GLOB: &str = "sources: {books: {type: file, tables: {all: 'month_*.csv'}}}\n";

fn two_months() -> SpecFolder {
    let folder = SpecFolder::new();
    folder.write("month_1.csv", "shop,price\nnorth,1\nsouth,2\n");
    folder.write("month_2.csv", "Price,Shop\n3,north\n");
    folder
}

async fn first_tile(spec: &Spec) -> String {
    shown(spec, Visitor::default(), "0-0").await
}

#[tokio::test]
async fn a_filter_holds_for_every_file_of_a_named_glob() {
    let folder = two_months();
    let layout = "layouts: [{filters: [{type: constant, field: shop, value: north}], views: [{type: table}]}]";
    let spec = folder.load(&format!("{BY_GLOB}{layout}")).await;
    assert_eq!(first_tile(&spec).await, "north,1,month_1.csv north,3,month_2.csv");
}

#[tokio::test]
async fn a_view_may_still_name_one_file() {
    let folder = two_months();
    let spec = folder.load(&format!("{BY_GLOB}layouts: [{{views: [{{type: table, table: month_2}}]}}]")).await;
    assert_eq!(first_tile(&spec).await, "3,north");
}

#[tokio::test]
async fn a_column_that_is_hidden_of_one_file_is_hidden_of_the_set() {
    let folder = two_months();
    for (hidden, has_control) in [("Price", false), ("Shop", true)] {
        let layouts = format!(
            "layouts:\n- {{table: all, filters: auto, views: [{{type: table, columns: source_file}}]}}\n\
             - {{table: month_2, views: [{{type: table, hidden_columns: [{hidden}]}}]}}\n"
        );
        let spec = folder.load(&format!("{BY_GLOB}{layouts}")).await;
        let controls = board(&spec, json!({})).await.controls;
        assert_eq!(controls.iter().any(|control| control.name == "price"), has_control);
    }
}

#[tokio::test]
async fn a_tile_follows_an_edited_file() {
    let folder = SpecFolder::new();
    let spec = folder.load(&format!("{SOURCE}layouts: [{{views: [{{type: table, columns: price}}]}}]")).await;
    assert_eq!(first_tile(&spec).await, "2 3 5 1");
    folder.write("sales.csv", "price\n8\n");
    assert_eq!(first_tile(&spec).await, "8");
}

#[tokio::test]
async fn a_tile_follows_a_file_under_the_options_of_pandas() {
    let folder = SpecFolder::new();
    let source = "sources: {books: {type: file, files: [sales.csv], kwargs: {usecols: [price]}}}\n";
    let spec = folder.load(&format!("{source}layouts: [{{views: [{{type: table}}]}}]")).await;
    assert_eq!(first_tile(&spec).await, "2 3 5 1");
    folder.write("sales.csv", "shop,price\nwest,8\n");
    assert_eq!(first_tile(&spec).await, "8");
}

#[tokio::test]
async fn a_tile_says_that_its_file_is_gone() {
    let folder = SpecFolder::new();
    let spec = folder.load(&format!("{SOURCE}layouts: [{{views: [{{type: table}}]}}]")).await;
    first_tile(&spec).await;
    std::fs::remove_file(folder.0.path().join("sales.csv")).unwrap();
    assert_eq!(first_tile(&spec).await, "sales.csv is no longer there.");
}

#[tokio::test]
async fn a_tile_warns_of_a_file_that_does_not_fit() {
    let folder = two_months();
    let spec = folder.load(&format!("{BY_GLOB}layouts: [{{views: [{{type: table}}]}}]")).await;
    folder.write("month_3.csv", "city,people\nUlm,9\n");
    let board = board(&spec, json!({})).await;
    assert_eq!(
        board.sections[0].cards[0].rows[0][0].notes,
        ["The table all lacks the rows of 1 file that did not fit."]
    );
}
