//! How many bytes the server sends for a query.

use super::*;
use std::sync::{
    Arc,
    atomic::{AtomicUsize, Ordering},
};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::{TcpListener, TcpStream},
};

/// Twenty row groups, sorted by `id`, in which `note` takes most of the room.
const RIDES: &str = "SELECT range AS id, hash(range) % 1000 AS fare, md5(range::VARCHAR) AS note FROM range(409600)";

/// Passes connections on to the server, and counts what comes back.
struct Meter {
    place: Place,
    bytes: Arc<AtomicUsize>,
}

impl Meter {
    async fn before(server: &Seaweed) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let place = server.place().with("AWS_ENDPOINT_URL", &format!("http://{}", listener.local_addr().unwrap()));
        let bytes = Arc::<AtomicUsize>::default();
        let counter = bytes.clone();
        let port = server.port();
        tokio::spawn(async move {
            while let Ok((client, _)) = listener.accept().await {
                tokio::spawn(pass_on(client, port, counter.clone()));
            }
        });
        Self { place, bytes }
    }

    /// The rows of a query, and the bytes of the whole command.
    async fn run(&self, query: &str, location: &str) -> (Value, usize) {
        let rows = rows(&self.place, query, location).await;
        let bytes = self.bytes.swap(0, Ordering::SeqCst);
        println!("{bytes} bytes: {query}");
        (rows, bytes)
    }
}

async fn pass_on(client: TcpStream, port: u16, counter: Arc<AtomicUsize>) -> std::io::Result<()> {
    let (mut requests, mut to_client) = client.into_split();
    let (mut replies, mut to_server) = TcpStream::connect(("127.0.0.1", port)).await?.into_split();
    tokio::spawn(async move { tokio::io::copy(&mut requests, &mut to_server).await });
    let mut buffer = vec![0; 1 << 16];
    while let length @ 1.. = replies.read(&mut buffer).await? {
        counter.fetch_add(length, Ordering::SeqCst);
        to_client.write_all(&buffer[..length]).await?;
    }
    Ok(())
}

#[tokio::test]
async fn a_query_fetches_only_its_columns_and_row_groups() {
    let server = Seaweed::start().await;
    let file = parquet(RIDES);
    println!("{} bytes: the file", file.len());
    server.put("lake/rides.parquet", &file).await;
    let meter = Meter::before(&server).await;
    for (query, expected, largest_share) in [
        ("SELECT count(*) FROM rides", json!([[409_600]]), 500),
        ("SELECT max(fare) FROM rides", json!([[999]]), 15),
        ("SELECT id, note FROM rides LIMIT 1 OFFSET 1", json!([[1, "c4ca4238a0b923820dcc509a6f75849b"]]), 15),
        ("SELECT id FROM rides LIMIT 2 OFFSET 20479", json!([[20_479], [20_480]]), 15),
        ("SELECT note FROM rides WHERE id = 1", json!([["c4ca4238a0b923820dcc509a6f75849b"]]), 15),
    ] {
        let (rows, bytes) = meter.run(query, "s3://lake/rides.parquet").await;
        assert_eq!(rows, expected);
        assert!(bytes < file.len() / largest_share, "{query}: {bytes} of {}", file.len());
    }
    let (_, bytes) = meter.run("SELECT min(length(note)) FROM rides", "s3://lake/rides.parquet").await;
    assert!(bytes > file.len() / 2, "the meter counts too little: {bytes}");
}

#[tokio::test]
async fn a_set_skips_partitions_and_row_groups() {
    let server = Seaweed::start().await;
    let file = parquet(RIDES);
    for year in 2022..=2024 {
        server.put(&format!("lake/rides/year={year}/part-0.parquet"), &file).await;
    }
    let meter = Meter::before(&server).await;
    let (rows, bytes) = meter.run("SELECT count(note) FROM rides WHERE year = 2024", "s3://lake/rides").await;
    assert_eq!(rows, json!([[409_600]]));
    assert!(bytes < file.len(), "{bytes} of three times {}", file.len());
    let (rows, bytes) = meter.run("SELECT count(note) FROM rides WHERE id < 10", "s3://lake/rides").await;
    assert_eq!(rows, json!([[30]]));
    assert!(bytes < file.len() / 5, "{bytes} of three times {}", file.len());
}

#[tokio::test]
async fn a_filter_holds_in_files_that_type_or_place_its_column_otherwise() {
    let server = Seaweed::start().await;
    server.put("lake/t/k=1/a.parquet", parquet("SELECT 1 AS id, 2 AS n, 'a' AS word")).await;
    server.put("lake/t/k=2/a.parquet", parquet("SELECT 'b' AS word, 2.5::DOUBLE AS \"N\", 2 AS id")).await;
    server.put("lake/t/k=3/a.parquet", parquet("SELECT 3 AS id, 'c' AS word")).await;
    let query = "SELECT word FROM t WHERE (n > 2.2 OR n IS NULL) AND id + k > 2 AND id > 0 ORDER BY 1";
    assert_eq!(rows(&server.place(), query, "s3://lake/t").await, json!([["b"], ["c"]]));
}

#[tokio::test]
async fn a_text_file_is_downloaded_once() {
    let server = Seaweed::start().await;
    let file = format!("n\n{}", "1\n".repeat(20_000));
    server.put("lake/ones.csv", &file).await;
    let meter = Meter::before(&server).await;
    assert!(meter.run("SELECT sum(n) FROM ones", "s3://lake/ones.csv").await.1 > file.len());
    let (rows, bytes) = meter.run("SELECT sum(n) FROM ones", "s3://lake/ones.csv").await;
    assert_eq!(rows, json!([[20_000]]));
    assert!(bytes < 2000, "{bytes}");
}
