//! Relative dates, missing values, shared controls, row filters, and what a tile says about them.

use super::*;
use crate::Tile;
use chrono::{TimeDelta, Utc};
use serde_json::json;

const GAPS: &str = "item,shop,price\ntea,north,2\njam,,5\ncake,south,\n";
const TWO_TABLES: &str = "sources: {books: {type: file, files: [sales.csv, staff.csv]}}\n";
const STAFF: &str = "name,branch\nAda,north\nBo,west\n";

fn tiles(board: &Board) -> Vec<&Tile> {
    board.sections.iter().flat_map(|section| &section.cards).flat_map(|card| card.rows.iter().flatten()).collect()
}

async fn with_gaps(folder: &SpecFolder) -> Spec {
    folder.write("sales.csv", GAPS);
    folder.load(&format!("{SOURCE}layouts: [{{filters: auto, views: [{{type: table, columns: item}}]}}]")).await
}

async fn two_tables(folder: &SpecFolder, sales_filter: &str, staff_filter: &str) -> Spec {
    folder.write("staff.csv", STAFF);
    let text = format!(
        "{TWO_TABLES}pipelines:\n  sales: {{source: books, table: sales, filters: [{sales_filter}]}}\n  \
         staff: {{source: books, table: staff, filters: [{staff_filter}]}}\n\
         layouts: [{{views: [{{type: table, pipeline: sales, columns: item}}, {{type: table, pipeline: staff}}]}}]"
    );
    folder.load(&text).await
}

#[tokio::test]
async fn a_relative_date_counts_from_today() {
    let folder = SpecFolder::new();
    let ago = |days| (Utc::now() - TimeDelta::days(days)).date_naive();
    folder.write("sales.csv", &format!("item,day\nold,{}\nnew,{}\nlater,{}\n", ago(9), ago(2), ago(-3)));
    let filter = "{type: widget, field: day, default: last 7 days}";
    let text = format!("{SOURCE}layouts: [{{filters: [{filter}], views: [{{type: table, columns: item}}]}}]");
    let spec = folder.load(&text).await;
    assert_eq!(shown(&spec, Visitor::default(), "0-0").await, "new");
    assert_eq!(shown(&spec, choosing(json!({"day": "last 2 weeks"})), "0-0").await, "old new");
    assert!(board(&spec, json!({})).await.filters[0].period.is_some());
}

#[tokio::test]
async fn missing_values_can_be_chosen() {
    let folder = SpecFolder::new();
    let spec = with_gaps(&folder).await;
    for (state, items) in [
        (json!({"shop": ["south", null]}), "jam cake"),
        (json!({"price": [1, 3]}), "tea"),
        (json!({"price": {"range": [1, 3], "missing": "include"}}), "tea cake"),
        (json!({"price": {"missing": "exclude"}}), "tea jam"),
        (json!({"price": {"missing": "only"}}), "cake"),
        (json!({"price": {"missing": "few"}}), "In the filter on \"price\", missing must be include, exclude or only."),
    ] {
        assert_eq!(shown(&spec, choosing(state), "0-0").await, items);
    }
}

#[tokio::test]
async fn only_a_column_with_gaps_offers_missing_values() {
    let folder = SpecFolder::new();
    let filters = board(&with_gaps(&folder).await, json!({})).await.filters;
    assert_eq!(filters.iter().map(|filter| filter.has_missing).collect::<Vec<_>>(), [false, true, true]);
}

#[tokio::test]
async fn filters_with_one_key_are_one_control_with_one_default() {
    let folder = SpecFolder::new();
    let first = "{type: widget, field: shop, key: place, default: north}";
    let spec = two_tables(&folder, first, "{type: widget, field: branch, key: place}").await;
    let controls = board(&spec, json!({})).await.controls;
    let options: Vec<&str> = controls[0].options.iter().flatten().map(|option| option.label.as_str()).collect();
    assert_eq!((controls.len(), options), (1, vec!["east", "north", "south", "west"]));
    assert_eq!(shown(&spec, Visitor::default(), "0-0").await, "tea cake");
    assert_eq!(shown(&spec, Visitor::default(), "0-1").await, "Ada,north");
}

#[tokio::test]
async fn a_filter_without_a_key_does_not_take_a_later_filters() {
    let folder = SpecFolder::new();
    let spec = two_tables(&folder, "{type: widget, field: shop}", "{type: widget, field: branch, key: shop}").await;
    assert_eq!(shown(&spec, choosing(json!({"shop": "west"})), "0-0").await, "tea tea cake jam");
    assert_eq!(shown(&spec, choosing(json!({"shop": "west"})), "0-1").await, "Bo,west");
}

#[tokio::test]
async fn a_tile_names_the_filters_of_other_pipelines() {
    let folder = SpecFolder::new();
    let board = board(&two_tables(&folder, "{type: widget, field: shop}", "").await, json!({})).await;
    assert!(tiles(&board)[0].notes.is_empty());
    assert_eq!(tiles(&board)[1].notes, ["The filter Shop does not apply to this view."]);
}

#[tokio::test]
async fn an_optional_filter_outlives_its_column() {
    let folder = SpecFolder::new();
    let spec = two_tables(&folder, "{type: widget, field: region, optional: true}", "").await;
    let board = board(&spec, json!({"region": ["x"]})).await;
    assert_eq!(board.controls[0].error.as_deref(), Some("The column region is no longer in the table sales."));
    assert_eq!(tiles(&board)[0].notes, ["The filter Region does not apply to this view."]);
    assert_eq!(shown(&spec, choosing(json!({"region": ["x"]})), "0-0").await, "tea tea cake jam");
}

#[tokio::test]
async fn a_tables_row_filter_is_in_its_page_and_in_the_downloads() {
    let folder = SpecFolder::new();
    let views = "[{type: table, columns: [item, price], download: csv}]";
    let spec = folder.load(&format!("{SOURCE}layouts: [{{download: csv, views: {views}}}]")).await;
    let unfiltered = board(&spec, json!({})).await;
    let state = json!({ tiles(&unfiltered)[0].row_filter.clone().unwrap(): {"price": ">2"} });
    assert_eq!(shown(&spec, choosing(state.clone()), "0-0").await, "tea,3 cake,5");
    assert_eq!(unfiltered.sections[0].downloads.len(), 2);
    for download in &unfiltered.sections[0].downloads {
        let export = spec.evaluator(choosing(state.clone())).export(&download.id).await.unwrap().unwrap();
        assert_eq!(export.data.rows(), 2);
    }
}

#[tokio::test]
async fn a_row_filter_cannot_probe_a_hidden_column() {
    let folder = SpecFolder::new();
    let spec = folder.load(&format!("{SOURCE}layouts: [{{views: [{{type: table, hidden_columns: price}}]}}]")).await;
    let filtered = shown(&spec, choosing(json!({"rows:0-0": {"price": ">2"}})), "0-0").await;
    assert_eq!(filtered, shown(&spec, Visitor::default(), "0-0").await);
}

async fn selectable(folder: &SpecFolder, chart: &str) -> Spec {
    let views = format!("[{{type: hvplot, selection_group: all, {chart}}}, {{type: table, selection_group: all}}]");
    folder.load(&format!("{SOURCE}layouts: [{{filters: [{{type: widget, field: item}}], views: {views}}}]")).await
}

#[tokio::test]
async fn two_cells_of_a_heatmap_select_no_others() {
    let folder = SpecFolder::new();
    let spec = selectable(&folder, "kind: heatmap, x: shop, y: item, C: price").await;
    let state = json!({"selection": [{"shop": "north", "item": "cake"}, {"shop": "south", "item": "tea"}]});
    assert_eq!(shown(&spec, choosing(state), "0-1").await, "south,tea,3,2024-01-02 north,cake,5,2024-02-01");
}

#[tokio::test]
async fn a_value_keeps_its_place_in_the_palette_under_a_filter() {
    let folder = SpecFolder::new();
    let spec = selectable(&folder, "kind: scatter, x: day, y: price, by: shop").await;
    let chart = content(&spec, choosing(json!({"item": ["tea"]})), "0-0").await.unwrap();
    let Content::Chart { drawing, .. } = chart else { panic!() };
    let colour = &drawing.spec["encoding"]["color"];
    assert_eq!(colour["scale"]["domain"].as_array().unwrap()[1..], ["north", "south"]);
    assert_eq!(colour["legend"]["values"], json!(["north", "south"]));
    assert!(!drawing.spec.to_string().contains("east"));
}

#[tokio::test]
async fn a_plot_with_labels_and_a_reference_can_be_selected() {
    let folder = SpecFolder::new();
    let additions = "chart: {labels: true, references: [{at: 4, label: Goal}]}";
    let spec = selectable(&folder, &format!("kind: bar, x: shop, y: price, ylabel: Euros, {additions}")).await;
    let Content::Chart { drawing, selector } = content(&spec, Visitor::default(), "0-0").await.unwrap() else {
        panic!()
    };
    assert_eq!(selector.unwrap().fields, ["shop"]);
    assert_eq!(drawing.spec["layer"][0]["encoding"]["y"]["title"], "Euros");
    assert!(drawing.spec.to_string().contains("Goal"));
}

#[tokio::test]
async fn a_charts_own_filter_may_name_the_missing_value() {
    let folder = SpecFolder::new();
    folder.write("sales.csv", GAPS);
    let chart = "{mark: bar, x: item, y: price, filters: [{column: shop, values: [null]}]}";
    let spec = folder.load(&format!("{SOURCE}layouts: [{{views: [{{type: chart, chart: {chart}}}]}}]")).await;
    let drawn = shown(&spec, Visitor::default(), "0-0").await;
    assert!(drawn.contains("jam") && !drawn.contains("tea"), "{drawn}");
}
