//! What a file says that its numbers are, and how far that is carried.

use crate::{
    Catalog, Column, Data, Engine, Source, Table,
    read::{Progress, ReadOptions},
};

const SHOP: &str = "item,price,fee,share,Weight (kg),count\npen,$1.50,€1,12%,0.1,3\ncup,$4,€2,88%,0.3,5\n";

/// Each column's symbol, or a dash.
pub(super) fn symbols(columns: &[Column]) -> String {
    let symbols = columns.iter().map(|column| column.unit.as_ref().map_or("-", |unit| &unit.symbol));
    symbols.collect::<Vec<_>>().join(" ")
}

async fn result_of(engine: &Engine, table: Table, sql: &str) -> Data {
    engine.query(&Catalog::new([&Source::new("test", [table])]), sql).await.unwrap().data
}

async fn symbols_of(sql: &str) -> String {
    let (engine, _folder) = Engine::scratch();
    symbols(&result_of(&engine, engine.read_text("shop", SHOP), sql).await.columns())
}

#[test]
fn signs_and_headers_give_units() {
    let (engine, _folder) = Engine::scratch();
    assert_eq!(symbols(&engine.read_text("shop", SHOP).columns()), "- $ € % kg -");
}

#[test]
fn a_header_gives_a_unit_only_where_it_names_one() {
    let (engine, _folder) = Engine::scratch();
    let csv =
        "cost_usd,Rate %,Sales (£m),speed [km/h],Item(s),Total (2024),temp_min,95%,eur_per_usd\n1,1,1,1,1,1,1,x,1\n";
    assert_eq!(symbols(&engine.read_text("t", csv).columns()), "USD % £m km/h - - - - -");
}

#[tokio::test]
async fn a_plain_select_keeps_units() {
    assert_eq!(symbols_of("SELECT share, price AS cost, count FROM shop WHERE count > 1 ORDER BY 1").await, "% $ -");
}

#[tokio::test]
async fn sums_and_means_keep_units_and_counts_do_not() {
    let sql = "SELECT item, sum(price), round(avg(fee), 1), count(price) FROM shop GROUP BY item";
    assert_eq!(symbols_of(sql).await, "- $ € -");
}

#[tokio::test]
async fn arithmetic_that_changes_the_unit_drops_it() {
    let sql = "SELECT price - price AS a, price + fee AS b, share / 100 AS c, CAST(price AS TEXT) AS d FROM shop";
    assert_eq!(symbols_of(sql).await, "$ - - -");
}

#[tokio::test]
async fn a_union_keeps_only_the_units_that_its_parts_share() {
    let sql = "SELECT price, share FROM shop UNION ALL SELECT fee, share FROM shop";
    assert_eq!(symbols_of(sql).await, "- %");
}

#[tokio::test]
async fn joins_and_subqueries_keep_units() {
    let sql = "WITH fees AS (SELECT item, fee FROM shop) SELECT fees.fee, price FROM shop JOIN fees USING (item)";
    assert_eq!(symbols_of(sql).await, "€ $");
}

#[tokio::test]
async fn a_stored_result_keeps_its_units_for_later_queries() {
    let (engine, folder) = Engine::scratch();
    let path = folder.path().join("result");
    result_of(&engine, engine.read_text("shop", SHOP), "SELECT price FROM shop").await.save(&path).unwrap();
    let table = Table::in_memory("prices", &Data::load(&path).unwrap()).unwrap();
    assert_eq!(symbols(&result_of(&engine, table, "SELECT max(price) FROM prices").await.columns()), "$");
}

#[tokio::test]
async fn a_large_files_cached_copy_keeps_its_units() {
    let (engine, folder) = Engine::scratch();
    let path = folder.path().join("big.csv");
    std::fs::write(&path, format!("text,price\n{}", format!("{},$2\n", "x".repeat(9000)).repeat(1000))).unwrap();
    for _ in 0..2 {
        let tables = engine.read_file(&path, "big.csv", &ReadOptions::default(), &Progress::default()).await;
        let result = result_of(&engine, tables.unwrap().remove(0), "SELECT sum(price) FROM big").await;
        assert_eq!(symbols(&result.columns()), "$");
    }
}

#[test]
fn a_model_is_told_that_a_column_holds_seconds() {
    let (engine, _folder) = Engine::scratch();
    let columns = engine.read_text("t", "duration,price\n36:00:00,$1\n").columns();
    assert_eq!(columns.iter().map(Column::kind_in_words).collect::<Vec<_>>(), ["integer in seconds", "integer"]);
}
