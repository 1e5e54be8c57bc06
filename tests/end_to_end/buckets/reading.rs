//! Files, globs and folders.

use super::*;

async fn lake() -> Seaweed {
    let server = Seaweed::start().await;
    server.put("lake/monthly/sales_2024_01.csv", "day,amount\n13/01/2024,\"1,200.50\"\n").await;
    server.put("lake/monthly/sales_2024_02.csv", "day,amount\n01/02/2024,3\n").await;
    server.put("lake/monthly/old/sales_2019_01.csv", "day,amount\n15/01/2019,1000\n").await;
    server.put("lake/events/_SUCCESS", "").await;
    server.put("lake/events/year=2023/city=S%C3%A3o Paulo/part-0.parquet", parquet("SELECT 1 AS n")).await;
    server.put("lake/events/year=2024/city=Oslo/part-0.parquet", parquet("SELECT 20 AS n")).await;
    server
}

#[tokio::test]
async fn files_globs_and_partitioned_folders_are_read_as_on_a_disk() {
    let server = lake().await;
    server.put("lake/odd/a b+c [1].csv", "n\n5\n").await;
    server.put("lake/athena/000000_0", parquet("SELECT 8 AS n")).await;
    let place = server.place();
    for (location, query, expected) in [
        ("monthly/sales_2024_01.csv", "SELECT * FROM sales_2024_01", json!([["2024-01-13", 1200.5]])),
        ("monthly/*.csv", "SELECT max(day), count(*) FROM sales", json!([["2024-02-01", 2]])),
        ("monthly/**/*_01.csv", "SELECT amount FROM sales_2019_01", json!([[1000]])),
        ("events", "SELECT city, year, n FROM events ORDER BY n", json!([["São Paulo", 2023, 1], ["Oslo", 2024, 20]])),
        ("events/year=202?/*/*.parquet", "SELECT sum(n) FROM events", json!([[21]])),
        ("", "SELECT sum(n) FROM events", json!([[21]])),
        ("odd/a b+c [1].csv", "SELECT n FROM a_b_c_1", json!([[5]])),
        ("athena/*", "SELECT n FROM t_000000_0", json!([[8]])),
    ] {
        assert_eq!(rows(&place, query, &format!("s3://lake/{location}")).await, expected, "{location}");
    }
}

#[tokio::test]
async fn a_spec_names_a_glob_as_one_table() {
    let server = lake().await;
    let place = server.place();
    place.write("a.yaml", "sources:\n  lake: {type: file, tables: {takings: 's3://lake/monthly/**/*.csv'}}\n");
    assert_eq!(rows(&place, "SELECT sum(amount) FROM takings", "a.yaml").await, json!([[2203.5]]));
}

#[tokio::test]
async fn a_large_set_is_fetched_when_it_is_needed() {
    let server = Seaweed::start().await;
    for number in 1..=40 {
        server.put(&format!("lake/logs/log_{number}.csv"), format!("n\n{number}\n")).await;
    }
    assert_eq!(rows(&server.place(), "SELECT sum(n), count(*) FROM log", "s3://lake/logs/").await, json!([[820, 40]]));
}

#[tokio::test]
async fn a_damaged_file_of_a_set_is_named() {
    let server = lake().await;
    server.put("lake/events/year=2025/city=Lima/part-0.parquet", "not Parquet at all").await;
    let reply = server.place().json(&["sql", "SELECT sum(n) FROM events", "s3://lake/events"]).await;
    assert_eq!(reply["rows"], json!([[21]]));
    assert_has_all(&reply["notes"], &["year=2025/city=Lima/part-0.parquet", "not a valid .parquet file"]);
}

#[tokio::test]
async fn a_set_is_refused_if_one_file_cannot_be_fetched() {
    let server = lake().await;
    server.put("lake/monthly/sales_2024_03.csv", format!("day,amount\n{}", "20/03/2024,1\n".repeat(200))).await;
    let args = ["sql", "SELECT sum(amount) FROM sales", "s3://lake/monthly/*.csv", "--upload-size", "1KB"];
    assert_has_all(server.place().failure(&args).await, &["sales_2024_03.csv", "--upload-size"]);
}

#[tokio::test]
async fn a_pin_copies_no_rows() {
    let server = Seaweed::start().await;
    server.put("lake/rides.parquet", parquet("SELECT 1 AS n")).await;
    let place = server.place();
    let candela = place.serve(&["s3://lake/rides.parquet"]).await;
    let chat = candela.chat().await;
    let seen = chat.ask("SELECT sum(n) AS total FROM rides").await;
    let pinned = chat.call(&format!("POST /items/{}/pin", seen.last("result")["id"]), json!({})).await;
    let view = format!("api/dashboards/{}/views/0-0", pinned["id"].as_str().unwrap());
    assert_has(candela.get(&view).await, "\"1\"");
    let copies = place.command("find", &[".state", "-name", "rides*.parquet"]).output().await.unwrap();
    assert_eq!(String::from_utf8_lossy(&copies.stdout), "");
}
