use crate::{Catalog, Data, Engine, Format, FormatStyle, Table};
use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::json;
use std::sync::Arc;

#[derive(Deserialize)]
struct Example {
    format: Format,
    exact: String,
    written: String,
}

#[test]
fn the_examples_that_the_page_also_writes() {
    let examples: Vec<Example> = serde_json::from_str(include_str!("examples.json")).unwrap();
    let written: Vec<String> = examples.iter().map(|example| example.format.write(&example.exact)).collect();
    let expected: Vec<&str> = examples.iter().map(|example| example.written.as_str()).collect();
    assert_eq!(written, expected);
}

async fn run(sql: &str) -> Data {
    Engine::scratch().0.query(&Catalog::default(), sql).await.unwrap().data
}

fn first_column(data: &Data) -> String {
    let column = &data.columns()[0];
    let cells: Vec<String> = data.column_texts(0).unwrap().iter().flatten().map(|cell| column.write(cell)).collect();
    cells.join(" | ")
}

/// Each case is a select list over a column `x`, the values of `x`, and how the result is written.
async fn assert_written(cases: &[(&str, &str, &str)]) {
    let mut faults = Vec::new();
    for (item, values, expected) in cases {
        let rows: Vec<String> = values.split(", ").map(|value| format!("({value})")).collect();
        let written = first_column(&run(&format!("SELECT {item} FROM (VALUES {}) t(x)", rows.join(", "))).await);
        if written != *expected {
            faults.push(format!("{item} of {values}: {written}"));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[tokio::test]
async fn digits_suit_the_values() {
    assert_written(&[
        ("x::float", "53781.28999999999, 12.5", "53,781.29 | 12.50"),
        ("x::float", "39.1, 40", "39.1 | 40.0"),
        ("x::float", "1200, 7", "1,200 | 7"),
        ("x::float / 3", "11102, 15228", "3,700.67 | 5,076.00"),
        ("x::float / 3000", "1, 2", "0.000333 | 0.000667"),
        ("x::float / 3e9", "1, 2", "3.33e-10 | 6.67e-10"),
        ("x::float", "12.345, 1.5", "12.345 | 1.500"),
        ("1 + x::float / 30000", "1, 2", "1.000033 | 1.000067"),
        ("round(x::float / 7, 4)", "10000, 20000", "1,428.5714 | 2,857.1429"),
        ("x::float AS price", "1200.5, 3", "1,200.50 | 3.00"),
        ("x::numeric(10, 2)", "1200.5, 3", "1,200.50 | 3.00"),
    ])
    .await;
}

#[tokio::test]
async fn years_and_codes_get_no_separators() {
    assert_written(&[
        ("x AS year", "1850, 2024", "1850 | 2024"),
        ("x AS season", "2007, 2008", "2007 | 2008"),
        ("x AS \"CustomerID\"", "17850", "17850"),
        ("x::float AS postal_code", "90210", "90210"),
        ("x AS order_no", "536365", "536365"),
        ("x AS month", "202401", "202401"),
        ("x AS ym", "202401", "202401"),
        ("extract(year FROM x::date) AS y", "'1850-03-01'", "1850"),
        ("x::float AS latitude", "51.50735091", "51.50735"),
    ])
    .await;
}

#[tokio::test]
async fn amounts_that_look_like_years_or_codes_get_separators() {
    assert_written(&[
        ("sum(x) AS this_year", "1000, 1024", "2,024"),
        ("x AS revenue_last_year", "53000", "53,000"),
        ("x AS paid", "53000", "53,000"),
        ("x AS order_count", "2000", "2,000"),
    ])
    .await;
}

#[tokio::test]
async fn a_share_that_the_query_computes_is_a_percentage() {
    assert_written(&[
        ("100.0 * x / sum(x) OVER ()  AS part", "1, 2", "33.3% | 66.7%"),
        ("x::float / sum(x) OVER () AS part", "1, 2", "33.3% | 66.7%"),
        ("round((x / 80.0 - 1) * 100, 1) AS growth", "100, 60", "25% | -25%"),
        ("avg(CASE WHEN x > 1 THEN 1 ELSE 0 END) AS late", "1, 2, 3", "66.7%"),
        ("count(*) FILTER (WHERE x > 1) * 100.0 / count(*) AS late", "1, 2, 3", "66.7%"),
    ])
    .await;
}

#[tokio::test]
async fn no_scale_or_currency_is_guessed_from_a_name() {
    assert_written(&[
        ("x::float AS growth_pct", "0.12, 1.5", "0.12 | 1.50"),
        ("x::float / 4 AS share", "1", "0.25"),
        ("100 * x AS price", "12", "1,200"),
        ("100 * x / sum(x - 1) OVER () AS rate_per_100", "2", "200"),
    ])
    .await;
}

#[tokio::test]
async fn dates_are_written_at_their_grain() {
    assert_written(&[
        ("date_trunc('month', x::date) AS period", "'2017-01-09'", "Jan 2017"),
        ("date_trunc('quarter', x::date)", "'2017-05-09'", "Q2 2017"),
        ("date_trunc('year', x::date)::date AS period", "'2017-05-09'", "2017"),
        ("x::timestamp", "'2017-01-01'", "2017-01-01"),
        ("x::date", "'2017-01-01', '2017-04-01', '2017-07-01'", "Jan 2017 | Apr 2017 | Jul 2017"),
        ("x::date AS month", "'2017-01-01', '2018-01-01', '2019-01-01'", "Jan 2017 | Jan 2018 | Jan 2019"),
        ("x::date AS month", "'2017-01-31'", "2017-01-31"),
        ("x::timestamp", "'1969-01-01', '1969-01-01 09:30'", "1969-01-01 00:00 | 1969-01-01 09:30"),
        ("x::timestamptz", "'2017-01-01 09:30:05Z'", "2017-01-01 09:30:05 UTC"),
    ])
    .await;
}

#[tokio::test]
async fn a_hint_passes_through_with_and_subqueries() {
    let shares = "SELECT x::float / sum(x) OVER () AS part FROM (VALUES (1), (3)) t(x)";
    let data = run(&format!("WITH shares AS ({shares}) SELECT max(part) FROM (SELECT * FROM shares) s")).await;
    assert_eq!(first_column(&data), "75%");
}

#[tokio::test]
async fn a_slice_has_the_format_of_the_whole_column() {
    let data = run("SELECT CASE WHEN n = 5000 THEN 0.25 ELSE n END::float FROM generate_series(1, 5000) t(n)").await;
    assert_eq!(first_column(&data.slice(0, 2)), "1.00 | 2.00");
}

fn dollars_for(name: &str) -> IndexMap<String, Format> {
    serde_json::from_value(json!({ name: { "style": "currency", "symbol": "$" } })).unwrap()
}

#[tokio::test]
async fn a_choice_gets_the_decimals_that_it_leaves_open() {
    let data = run("SELECT 1200.5::float AS x").await.with_chosen_formats(&dollars_for("x"));
    assert_eq!(first_column(&data), "$1,200.50");
    assert_eq!(data.chosen_formats(), dollars_for("x"));
}

#[tokio::test]
async fn a_choice_that_does_not_fit_its_column_is_left_out() {
    let data = run("SELECT 'a' AS x").await.with_chosen_formats(&dollars_for("x"));
    assert!(data.chosen_formats().is_empty());
}

#[tokio::test]
async fn a_choice_follows_its_column_into_a_later_query_but_not_into_a_count() {
    let data = run("SELECT 1200 AS x").await.with_chosen_formats(&dollars_for("x"));
    let catalog = Catalog::of([Arc::new(Table::in_memory("earlier", &data).unwrap())]);
    let later = Engine::scratch().0.query(&catalog, "SELECT sum(x) AS total, count(x) FROM earlier").await.unwrap();
    assert_eq!(later.data.chosen_formats(), dollars_for("total"));
}

#[tokio::test]
async fn what_the_query_said_outlasts_saving() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("result.arrow");
    run("SELECT date_trunc('month', DATE '2017-01-09') AS period").await.save(&path).unwrap();
    assert_eq!(first_column(&Data::load(&path).unwrap()), "Jan 2017");
}

#[tokio::test]
async fn a_symbol_that_is_no_currency_is_refused() {
    let columns = run("SELECT 1 AS x").await.columns();
    for symbol in ["", "1", "\"", "<b>", "a\u{202e}", "dollars and cents"] {
        let format = Format { symbol: Some(symbol.into()), ..Format::new(FormatStyle::Currency) };
        assert!(format.checked(&columns[0]).is_err(), "{symbol}");
    }
}

#[test]
fn a_sentence_has_the_decimals_of_its_table_unless_all_are_zeros() {
    let number = Format::new(FormatStyle::Number).with_decimals(2);
    let dollars = dollars_for("x")["x"].clone().with_decimals(2);
    assert_eq!(["12.5", "12", "0.001"].map(|exact| number.write_in_text(exact)), ["12.50", "12", "0.001"]);
    assert_eq!(["12.5", "12"].map(|exact| dollars.write_in_text(exact)), ["$12.50", "$12"]);
}

#[tokio::test]
async fn what_is_nearly_all_is_not_shown_as_all() {
    assert_written(&[
        ("100.0 * x / (x + 1) AS uptime_pct", "30000", "99.997%"),
        ("100.0 * x / 30001 AS uptime", "30000", "99.997"),
        ("x::float / 30001", "30000, 15000", "0.99997 | 0.49998"),
        ("x::float / 3", "3, 1", "1.00 | 0.33"),
    ])
    .await;
}
