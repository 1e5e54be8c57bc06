//! A query has one time zone, wherever it runs. A view keeps its database's.

use super::{
    servers::{MariaDb, Postgres},
    sql,
};
use crate::harness::{Place, assert_has};

/// Around the end of a month in Tokyo and in New York, and around New York's changes of the clocks.
const MOMENTS: [&str; 6] = [
    "2024-01-31 16:00:00",
    "2024-02-01 02:00:00",
    "2024-02-29 23:30:00",
    "2024-03-09 07:30:00",
    "2024-11-03 05:30:00",
    "2024-11-03 06:30:00",
];
/// Each is asked of `sales`, whose column `sold` has a zone. The values are written alike by psql and by Candela.
const EXPRESSIONS: [&str; 15] = [
    "sold::date",
    "extract(hour FROM sold)::int",
    "extract(dow FROM sold)::int",
    "extract(epoch FROM sold)::bigint",
    "extract(epoch FROM date_trunc('month', sold))::bigint",
    "date_trunc('week', sold)::date",
    "to_char(sold, 'YYYY-MM-DD HH24:MI')",
    "to_char(sold::timestamp, 'DD HH24')",
    "to_char(sold AT TIME ZONE 'Europe/Oslo', 'DD HH24')",
    "extract(epoch FROM sold + INTERVAL '1 day')::bigint",
    "extract(epoch FROM sold - INTERVAL '1 month 2 hours')::bigint",
    "extract(epoch FROM sold::timestamp::timestamptz)::bigint",
    "(sold >= '2024-02-01')::int",
    "(sold < DATE '2024-03-01')::int",
    "(sold > TIMESTAMP '2024-02-01 00:30:00' AND current_date = now()::date)::int",
];

fn sales(column_type: &str, suffix: &str) -> String {
    let rows: Vec<String> = MOMENTS.iter().zip(1..).map(|(moment, id)| format!("({id}, '{moment}{suffix}')")).collect();
    format!("CREATE TABLE sales (id int, sold {column_type}); INSERT INTO sales VALUES {};", rows.join(", "))
}

async fn postgres_in_tokyo() -> Postgres {
    Postgres::start(&format!(
        "{} CREATE VIEW dated AS SELECT id, sold, sold::date AS day FROM sales;
         CREATE VIEW ancient AS SELECT TIMESTAMPTZ '1800-01-01 00:00:00Z' AS moment;
         ALTER DATABASE shop SET TimeZone = 'Asia/Tokyo'",
        sales("timestamptz", "Z")
    ))
    .await
}

async fn mariadb_in_tokyo() -> MariaDb {
    MariaDb::start(&format!(
        "{} CREATE VIEW dated AS SELECT id, sold, date(sold) AS day FROM sales; SET GLOBAL time_zone = '+09:00'",
        sales("timestamp NULL", "")
    ))
    .await
}

#[tokio::test]
async fn files_and_databases_agree_with_psql_in_any_zone() {
    let postgres = postgres_in_tokyo().await;
    let mariadb = mariadb_in_tokyo().await;
    let place = Place::new();
    let lines: Vec<String> = MOMENTS.iter().zip(1..).map(|(moment, id)| format!("{id},{moment}Z\n")).collect();
    place.write("sales.csv", format!("id,sold\n{}", lines.concat()));
    let file = place.path("sales.csv").to_str().unwrap().to_string();
    let outputs: Vec<String> =
        EXPRESSIONS.iter().zip(1..).map(|(value, number)| format!("{value} AS v{number}")).collect();
    let query = format!("SELECT {} FROM sales ORDER BY id", outputs.join(", "));
    let of_view = query.replace("sales", "dated");
    for zone in ["UTC", "Asia/Tokyo", "America/New_York"] {
        let expected = postgres.run(&format!("SET TimeZone = '{zone}'; {query}")).replace('\n', ";");
        for (source, query) in [
            (&file, &query),
            (&postgres.url(), &query),
            (&postgres.url(), &of_view),
            (&mariadb.url(), &query),
            (&mariadb.url(), &of_view),
        ] {
            let outcome = sql(query, &[source, "--time-zone", zone]).await;
            assert_eq!(outcome.rows(), expected, "{zone}: {:?}", outcome.sent());
        }
    }
}

#[tokio::test]
async fn a_filter_keeps_the_same_rows_wherever_it_runs() {
    let postgres = postgres_in_tokyo().await;
    let mariadb = mariadb_in_tokyo().await;
    for url in [postgres.url(), mariadb.url()] {
        for filter in ["sold >= '2024-02-01'", "sold >= DATE '2024-02-01'", "sold::date > '2024-01-31'"] {
            for table in ["sales", "dated"] {
                let query = format!("SELECT min(id) FROM {table} WHERE {filter}");
                assert_eq!(sql(&query, &[&url, "--time-zone", "-05:00"]).await.rows(), "3", "{query}");
            }
        }
    }
}

async fn assert_views_are_in_tokyo(url: &str) {
    let query = "SELECT day, sold, sold::date AS in_query FROM dated WHERE id = 1";
    let outcome = sql(query, &[url]).await;
    assert_eq!(outcome.rows(), "2024-02-01|2024-01-31T16:00:00Z|2024-01-31");
    assert_has(outcome.notes().join("\n"), "Days and hours are those of UTC");
    assert_eq!(sql(query, &[url, "--time-zone", "America/Lima"]).await.rows(), outcome.rows());
    let counted = sql("SELECT count(*), min(sold) FROM dated WHERE day >= '2024-02-01'", &[url]).await;
    assert_eq!(counted.rows(), "6|2024-01-31T16:00:00Z");
    assert!(!counted.ran_here());
}

#[tokio::test]
async fn a_postgres_view_keeps_its_databases_zone() {
    let server = postgres_in_tokyo().await;
    assert_views_are_in_tokyo(&server.url()).await;
    assert_eq!(sql("SELECT * FROM ancient", &[&server.url()]).await.rows(), "1800-01-01T00:00:00Z");
}

#[tokio::test]
async fn a_mariadb_view_keeps_its_databases_zone() {
    assert_views_are_in_tokyo(&mariadb_in_tokyo().await.url()).await;
}

#[tokio::test]
async fn the_zone_of_an_address_holds_for_views_and_queries() {
    let postgres = postgres_in_tokyo().await;
    let mariadb = mariadb_in_tokyo().await;
    let query = "SELECT day, sold::date AS in_query FROM dated WHERE id = 2";
    for url in [format!("{}?options=-c%20TimeZone%3DAmerica/Lima", postgres.url()), mariadb.url() + "&timezone=-05:00"]
    {
        assert_eq!(sql(query, &[&url]).await.rows(), "2024-01-31|2024-01-31");
        assert_eq!(sql(query, &[&url, "--time-zone", "UTC"]).await.rows(), "2024-01-31|2024-02-01");
    }
}

#[tokio::test]
async fn a_series_steps_by_the_zones_calendar() {
    let query = "SELECT month::timestamp
                 FROM generate_series(TIMESTAMPTZ '2024-03-01', TIMESTAMPTZ '2024-04-01', INTERVAL '1 month')
                 AS s(month)";
    let outcome = sql(query, &["--time-zone", "Europe/Oslo"]).await;
    assert_eq!(outcome.rows(), "2024-03-01T00:00:00;2024-04-01T00:00:00");
}

#[tokio::test]
async fn an_unknown_zone_is_refused() {
    let ran = Place::new().run(&["sql", "SELECT 1", "--time-zone", "Mars/Olympus"]).await;
    assert_eq!(ran.code, 2);
    assert_has(ran.stderr, "There is no time zone \"Mars/Olympus\"");
}
