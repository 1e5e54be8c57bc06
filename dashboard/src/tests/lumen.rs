//! The sources, transforms and views that Lumen's specs use.

use super::*;
use crate::Registry;
use serde_json::json;

const SHOPS: &str = "id,city,price\nnorth,Oslo,9\nsouth,Rome,8\nwest,Cork,7\n";

/// What a table shows of the sales after these transforms.
async fn transformed(transforms: &str) -> String {
    let folder = SpecFolder::new();
    let spec =
        folder.load(&format!("{SOURCE}layouts: [{{views: [{{type: table, transforms: [{transforms}]}}]}}]")).await;
    shown(&spec, Visitor::default(), "0-0").await
}

/// What a table shows of the table `wanted` of the source `main`.
async fn read(folder: &SpecFolder, sources: &str) -> String {
    let text = format!("{sources}\nlayouts: [{{source: main, table: wanted, views: [{{type: table}}]}}]");
    shown(&folder.load(&text).await, Visitor::default(), "0-0").await
}

async fn chart(folder: &SpecFolder, view: &str) -> Value {
    let spec = folder.load(&format!("{SOURCE}layouts: [{{views: [{view}]}}]")).await;
    let Content::Chart { drawing, .. } = content(&spec, Visitor::default(), "0-0").await.unwrap() else { panic!() };
    drawing.spec
}

#[tokio::test]
async fn count_and_sum_give_one_row() {
    assert_eq!(transformed("{type: count, axis: 0}").await, "4,4,4,4");
    assert_eq!(transformed("{type: sum}").await, "11");
}

#[tokio::test]
async fn eval_assigns_line_by_line() {
    let eval = r#"{type: eval, expr: "half = table.price / 2\nmore = table['half'] + price"}"#;
    assert_eq!(
        transformed(&format!("{eval}, {{type: columns, columns: more}}, {{type: iloc, start: -1}}")).await,
        "1.5"
    );
}

#[tokio::test]
async fn rows_are_sliced_as_in_python() {
    for (slice, prices) in [
        ("type: iloc, start: 1, end: 3", "3 5"),
        ("type: iloc, end: -3", "2"),
        ("type: iloc, start: -9, end: 9", "2 3 5 1"),
        ("type: iloc, start: 3, end: 1", ""),
        ("type: sql_limit, limit: 2", "2 3"),
    ] {
        assert_eq!(transformed(&format!("{{type: columns, columns: price}}, {{{slice}}}")).await, prices, "{slice}");
    }
}

#[tokio::test]
async fn degrees_become_the_metres_of_web_mercator() {
    let point = "{type: sql, query: 'SELECT 180 AS longitude, 45 AS latitude'}";
    let metres = transformed(&format!("{point}, {{type: project_lnglat}}")).await;
    let metres: Vec<f64> = metres.split(',').map(|number| number.parse::<f64>().unwrap().round()).collect();
    assert_eq!(metres, [20_037_508.0, 5_621_521.0]);
}

#[tokio::test]
async fn duckdb_tables_are_paths_calls_and_queries() {
    let folder = SpecFolder::new();
    folder.write("a.csv", "n;m\n1;x\n");
    folder.write("b.csv", "m;n\ny;2\n");
    for (options, rows) in [
        ("tables: {wanted: a.csv}", "1,x"),
        (r#"tables: {wanted: "read_csv('a.csv', delim=';', header=true)"}"#, "1,x"),
        (r#"tables: {wanted: "SELECT sum(n) FROM read_csv(['a.csv', 'b.csv'])"}"#, "3"),
        (r#"tables: {wanted: "SELECT s.item FROM 'sales.csv' s JOIN a ON price = n", a: a.csv}"#, "jam"),
        (r#"initializers: [LOAD httpfs;, "CREATE VIEW wanted AS SELECT m FROM read_csv_auto('b.csv');"]"#, "y"),
    ] {
        assert_eq!(
            read(&folder, &format!("sources: {{main: {{type: duckdb, uri: ':memory:', {options}}}}}")).await,
            rows
        );
    }
}

#[tokio::test]
async fn a_visitor_cannot_choose_duckdbs_file() {
    let folder = SpecFolder::new();
    let text = "variables: {file: {type: url, default: sales.csv}}\n\
        sources: {main: {type: duckdb, tables: {sales: \"SELECT item FROM read_csv('$variables.file')\"}}}\n\
        layouts: [{views: [{type: table}]}]";
    let spec = folder.load(text).await;
    assert_eq!(shown(&spec, Visitor::default(), "0-0").await, "tea tea cake jam");
    assert!(shown(&spec, choosing(json!({"file": "spec.yaml"})), "0-0").await.contains("a visitor's text"));
}

#[tokio::test]
async fn two_numbers_are_a_range_on_lumens_sources() {
    let folder = SpecFolder::new();
    folder.write("places.csv", "lat\n49.5\n50.5\n52.0\n");
    let text = "sources: {main: {type: duckdb, tables: [places.csv]}}\n\
        layouts: [{filters: [{type: constant, field: lat, value: [50, 52]}], views: [{type: table}]}]";
    assert_eq!(shown(&folder.load(text).await, Visitor::default(), "0-0").await.split(' ').count(), 2);
}

#[tokio::test]
async fn json_is_read_in_chunks_of_another_sources_values() {
    let folder = SpecFolder::new();
    folder.write("east,north.json", r#"[{"id": "east", "staff": 1}, {"id": "north", "staff": 2}]"#);
    folder.write("south.json", r#"[{"staff": 3, "id": "south"}]"#);
    let main = "  main: {type: json, chunk_size: 2, tables: {wanted: './${books.sales.shop}.json'}}";
    let rows = read(&folder, &format!("{SOURCE}{main}")).await;
    let mut rows: Vec<&str> = rows.split(' ').collect();
    rows.sort_unstable();
    assert_eq!(rows, ["east,1", "north,2", "south,3"]);
}

const JOIN: &str = "  shops: {type: file, files: shops.csv}\n  main:\n    type: join\n    sources: [books, shops]\n    \
    tables: {wanted: [{source: books, table: sales, index: shop}, {source: shops, table: shops, index: id}]}";

#[tokio::test]
async fn a_join_keeps_the_first_tables_rows() {
    let folder = SpecFolder::new();
    folder.write("shops.csv", SHOPS);
    let view = "{type: table, columns: [shop, city, price_x, price_y], transforms: [{type: sort, by: price_x}]}";
    let spec = folder.load(&format!("{SOURCE}{JOIN}\nlayouts: [{{source: main, views: [{view}]}}]")).await;
    assert_eq!(shown(&spec, Visitor::default(), "0-0").await, "east,,1, north,Oslo,2,9 south,Rome,3,8 north,Oslo,5,9");
}

#[tokio::test]
async fn a_join_follows_its_files() {
    let folder = SpecFolder::new();
    folder.write("shops.csv", SHOPS);
    let view = "{type: string, field: city}";
    let spec = folder.load(&format!("{SOURCE}{JOIN}\nlayouts: [{{source: main, views: [{view}]}}]")).await;
    assert_eq!(shown(&spec, Visitor::default(), "0-0").await, "Rome");
    folder.write("shops.csv", &SHOPS.replace("Rome", "Naples"));
    assert_eq!(shown(&spec, Visitor::default(), "0-0").await, "Naples");
}

#[tokio::test]
async fn altairs_shorthand_becomes_vega_lite() {
    let channels = "x: 'month(day):O', y: {shorthand: max(price), title: Top}, encode: {color: shop}";
    let spec = chart(&SpecFolder::new(), &format!("{{type: altair, marker: bar, {channels}}}")).await;
    assert_eq!(spec["encoding"]["x"], json!({"type": "ordinal", "timeUnit": "utcmonth", "field": "day"}));
    let measure = json!({"aggregate": "max", "field": "price", "title": "Top", "type": "quantitative"});
    assert_eq!(spec["encoding"]["y"], measure);
    assert_eq!(spec["encoding"]["color"]["type"], "nominal");
}

#[tokio::test]
async fn altair_counts_all_rows_and_not_a_sample() {
    let folder = SpecFolder::new();
    folder.write("sales.csv", &format!("shop,price\n{}", "north,1\n".repeat(6000)));
    let spec = chart(&folder, "{type: altair, marker: bar, x: count(), y: 'shop:N'}").await;
    assert_eq!(spec["data"]["values"], json!([{"shop": "north", "Count of Records": 6000}]));
}

#[tokio::test]
async fn a_brush_on_a_map_filters_rows_that_hold_metres() {
    let folder = SpecFolder::new();
    folder.write("sales.csv", "city,longitude,latitude\nOslo,10.7,59.9\nRome,12.5,41.9\n");
    let map = "{type: hvplot, kind: points, x: longitude, y: latitude, tiles: OSM, selection_group: all}";
    let views = format!("[{map}, {{type: table, columns: city, selection_group: all}}]");
    let spec =
        folder.load(&format!("{SOURCE}layouts: [{{transforms: [{{type: project_lnglat}}], views: {views}}}]")).await;
    let state = json!({"selection": {"longitude": {"range": [5, 15]}, "latitude": {"range": [59.8, 60]}}});
    assert_eq!(shown(&spec, choosing(state), "0-1").await, "Oslo");
}

#[tokio::test]
async fn a_type_that_needs_python_says_what_to_use() {
    let loaded =
        SpecFolder::new().load_with("sources: {s: {type: intake, uri: a.yaml}}", &LoadOptions::default()).await;
    let message = loaded.err().unwrap().message;
    assert!(message.contains("1:21: error: The source type \"intake\" needs Python"), "{message}");
    assert!(message.contains("Use a \"file\" source"), "{message}");
}

#[tokio::test]
async fn a_programs_own_type_keeps_a_name_that_is_now_built_in() {
    #[derive(serde::Deserialize, schemars::JsonSchema)]
    struct Options {
        expr: String,
    }
    let registry =
        Registry::default().transform("eval", |options: Options, frame| Ok(frame.head(Some(options.expr.len()))));
    let options = LoadOptions { registry, ..LoadOptions::default() };
    let view = "{type: string, field: shop, transforms: [{type: eval, expr: '?$variables.more'}]}";
    let text = format!("{SOURCE}variables: {{more: x}}\nlayouts: [{{views: [{view}]}}]");
    let folder = SpecFolder::new();
    assert_eq!(shown(&folder.load_with(&text, &options).await.unwrap(), Visitor::default(), "0-0").await, "south");
}
